"""The values of one imported row. A bad one is reported by line and column, and reads as empty."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from processes.identifiers import fold

T = TypeVar("T")
_YES_NO = {
    **dict.fromkeys(("s", "si", "y", "yes", "true", "verdadero", "1"), True),
    **dict.fromkeys(("n", "no", "false", "falso", "0"), False),
}
_TIME = r"(?:[ T]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?)?"
_ISO = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})" + _TIME, re.ASCII)
_DAY_FIRST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)" + _TIME, re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*", re.ASCII)
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?E\+?\d+", re.IGNORECASE)
_CENTURY_TURNS = 50


class Row:
    __slots__ = ("_cells", "_report", "_separator", "failed", "line")

    def __init__(
        self, line: int, cells: dict[str, str], separator: str, report: Callable[[int, str, str, str], None]
    ) -> None:
        self.line = line
        self.failed = False
        self._cells = cells
        self._separator = separator
        self._report = report

    def fail(self, column: str, en: str, es: str) -> None:
        self.failed = True
        self._report(self.line, column, en, es)

    def raw(self, column: str, required: bool = True) -> str:
        value = self._cells.get(column, "")
        if required and not value:
            self.fail(column, "a value is needed", "falta el valor")
        return value

    def text(self, column: str, longest: int, required: bool = True) -> str:
        value = self.raw(column, required)
        if len(value) > longest:
            self.fail(
                column,
                f"it has {len(value)} characters, and the CNMC's messages take {longest}",
                f"tiene {len(value)} caracteres y los mensajes de la CNMC admiten {longest}",
            )
        elif not value.isprintable() or "\ufffd" in value:
            self.fail(column, "it holds a control or damaged character", "contiene un carácter de control o dañado")
        return value

    def serial(self, column: str, longest: int, required: bool = True) -> str:
        value = self.text(column, longest, required)
        if "+" in value and _SCIENTIFIC.fullmatch(value):
            self._lost_digits(column, value)
        return value

    def digits(self, column: str, longest: int, required: bool = True, *, pad: int = 0) -> str:
        """`pad` puts back the leading zeros that a spreadsheet drops."""
        value = self.raw(column, required).removesuffix(".0")
        if not value:
            return ""
        if _SCIENTIFIC.fullmatch(value):
            self._lost_digits(column, value)
        elif not (value.isascii() and value.isdigit() and len(value) <= longest):
            self.fail(column, f"{value!r} is not up to {longest} digits", f"{value!r} no son hasta {longest} cifras")
        return value.zfill(pad)

    def code(self, column: str, listed: Collection[str], required: bool = True) -> str:
        value = self.raw(column, required)
        if not value or value in listed:
            return value
        bare = value.removesuffix(".0")
        for spelling in (
            value.upper(),
            value.lower(),
            bare,
            bare.zfill(2),
            bare.zfill(3),
            bare.lstrip("0") or "0",
        ):
            if spelling in listed:
                return spelling
        self._not_listed(column, value, listed)
        return ""

    def choice(self, column: str, options: Mapping[str, T], required: bool = True) -> T | None:
        value = self.raw(column, required)
        key = value if value in options else fold(value).replace(" ", "_")
        if value and key not in options:
            self._not_listed(column, value, options)
        return options.get(key)

    def flag(self, column: str, required: bool = False) -> bool | None:
        return self.choice(column, _YES_NO, required)

    def day(self, column: str, required: bool = True) -> date | None:
        value = self.raw(column, required)
        day = _parse_day(value) if value else None
        if value and day is None:
            self.fail(
                column,
                f"{value!r} is not a date such as 31/12/2026 or 2026-12-31",
                f"{value!r} no es una fecha como 31/12/2026 o 2026-12-31",
            )
        return day

    def whole(self, column: str, longest: int, required: bool = True, *, part: str = "") -> int | None:
        """In a whole number a separator before three digits can only group thousands."""
        value = part or self.raw(column, required)
        if not value:
            return None
        plain = value
        if not value.isdigit():
            plain = value if _GROUPED.fullmatch(value) else re.sub(r"[.,]0+$", "", value)
            plain = re.sub(r"[., ]", "", plain) if _GROUPED.fullmatch(plain) else plain
        if not (plain.isascii() and plain.isdigit() and len(plain) <= longest):
            self.fail(
                column,
                f"{value!r} is not a whole number of up to {longest} digits",
                f"{value!r} no es un entero de hasta {longest} cifras",
            )
            return None
        return int(plain)

    def number(self, column: str, digits: int, decimals: int, required: bool = True) -> Decimal | None:
        """`digits` may stand before the decimal mark, and `decimals` after it."""
        value = self.raw(column, required)
        if not value:
            return None
        grouped = _GROUPED.fullmatch(value)
        # Spanish Excel separates cells with ";" and decimals with ","; other programs with "," and ".".
        foreign_mark = {";": ".", ",": ","}.get(self._separator, ".,")
        if grouped and value.count(grouped[1]) == 1 and grouped[1] in foreign_mark:
            whole = value.replace(grouped[1], "")
            self.fail(
                column,
                f"{value!r} could be {whole} or have three decimals: write it without a thousands separator",
                f"{value!r} puede ser {whole} o llevar tres decimales: escríbalo sin separador de miles",
            )
            return None
        if grouped and (grouped[1] == " " or value.count(grouped[1]) > 1):
            plain = value.replace(grouped[1], "")
        elif (parts := re.fullmatch(r"(.+)([.,])(\d+)", value)) and _GROUPED.fullmatch(parts[1]):
            plain = "" if parts[2] in parts[1] else f"{re.sub(r'[., ]', '', parts[1])}.{parts[3]}"
        else:
            plain = value.replace(",", ".")
        if not re.fullmatch(rf"\d{{0,{digits}}}(\.\d{{1,{decimals}}}0*)?", plain, re.ASCII) or not plain:
            self.fail(
                column,
                f"{value!r} is not a positive number of up to {digits} digits and {decimals} decimals",
                f"{value!r} no es un número positivo de hasta {digits} cifras y {decimals} decimales",
            )
            return None
        return Decimal(plain.rstrip("0").rstrip(".") or "0") if "." in plain else Decimal(plain)

    def _not_listed(self, column: str, value: str, listed: Collection[str]) -> None:
        shown = " ".join(list(listed)[:70])
        self.fail(column, f"{value!r} is not one of: {shown}", f"{value!r} no es ninguno de: {shown}")

    def _lost_digits(self, column: str, value: str) -> None:
        self.fail(
            column,
            f"the spreadsheet has turned it into {value} and lost digits: format the column as text",
            f"la hoja de cálculo lo ha convertido en {value} y ha perdido cifras: dé formato de texto a la columna",
        )


@lru_cache(maxsize=20_000)
def _parse_day(value: str) -> date | None:
    if found := _ISO.fullmatch(value):
        year, month, day = map(int, found.groups())
    elif found := _DAY_FIRST.fullmatch(value):
        day, month, year = map(int, found.groups())
        if len(found[3]) == 2:
            year += 2000 if year < _CENTURY_TURNS else 1900
    else:
        return None
    try:
        return date(year, month, day) if 1900 <= year <= 2200 else None
    except ValueError:
        return None
