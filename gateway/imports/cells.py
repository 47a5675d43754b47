"""Reads the cells of one imported row. A bad cell is reported by line and column, and then counts as empty."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import TypeVar

from gateway.imports import dates
from gateway.imports.formats.sheet import NO_VALUE
from gateway.imports.headers import UNITS
from gateway.imports.layout import Layout
from gateway.imports.result import Question, Unreadable
from gateway.imports.set_and_map import YES
from gateway.registry import vocabulary
from processes.identifiers import fold
from processes.text import Text

T = TypeVar("T")
_YES_NO = {
    **dict.fromkeys(YES, True),
    **dict.fromkeys(("n", "no", "false", "falso", "0", "0.0"), False),
}
YES_OR_NO = {"S": Text("yes", "Sí"), "N": Text("no", "No")}
_GROUPED = re.compile(r"(?!0\D)\d{1,3}([., '])\d{3}(?:\1\d{3})*", re.ASCII)
_SCIENTIFIC = re.compile(r"\d([.,]\d+)?E\+?\d+", re.IGNORECASE)
_POINT_ZERO = re.compile(r"(\d+)[.,]00?", re.ASCII)
_LABELLED = re.compile(r"(\w+)(?: ?[-–:] ?| )\D.*|.* \((\w+)\)")  # "0762 - Its name", "Its name (0762)"
_SHEET_ERROR = re.compile(r"#(N/[AD]|[¡¿]?[A-ZÉÚ/0]{3,9}[!?]|#+)")
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+3?)(?:/(?:d|dia|ano))?\.?")
_SCALES = {
    "W": ("W", 0),
    "kW": ("W", 3),
    "kWp": ("W", 3),
    "MW": ("W", 6),
    "Wh": ("kWh", -3),
    "kWh": ("kWh", 0),
    "MWh": ("kWh", 3),
    "bar": ("bar", 0),
    "mbar": ("bar", -3),
    "m3": ("m3", 0),
}
_PLAIN = Layout()


class Row:
    __slots__ = ("_cells", "_report", "_separator", "failed", "layout", "line", "sector")

    def __init__(
        self,
        line: int,
        cells: dict[str, str],
        separator: str,
        report: Callable[[int, str, str, str], None],
        layout: Layout = _PLAIN,
    ) -> None:
        self.line = line
        self.failed = False
        self.layout = layout
        self.sector = ""  # once it is known: the sectors' codes differ
        self._cells = cells
        self._separator = separator
        self._report = report

    def fail(self, column: str, en: str, es: str) -> None:
        self.failed = True
        self._report(self.line, column, en, es)

    def warn(self, column: str, en: str, es: str) -> None:
        if self.layout.result:
            self.layout.result.warn(self.line, column, en, es)

    def ask(self, question: Question) -> None:
        self.failed = True
        if self.layout.result:
            self.layout.result.ask(self.line, question)
        else:
            self._report(self.line, question.column, *question.text)

    def has(self, column: str) -> bool:
        """Whether the file itself gives a value."""
        return bool(self._cells.get(column))

    def filled(self) -> list[str]:
        """The columns that the file or an answer gives a value."""
        return [*self._cells, *(column for column in self.layout.answers.sets if column not in self._cells)]

    def rename(self, column: str, name: str) -> None:
        if column in self._cells and name not in self._cells:
            self._cells[name] = self._cells.pop(column)

    def raw(self, column: str, required: bool = True) -> str:
        value, answers = self._cells.get(column, ""), self.layout.answers
        if column in answers.columns:
            value = answers.meant(column, value, self.sector)
        if required and not value and not (value := answers.remembered(column)):
            self.missing(column)
        return value

    def missing(self, column: str, choices: Mapping[str, Text] | None = None) -> None:
        if question := self.layout.question_for(column, self.sector, choices):
            self.ask(question)
        else:
            self.fail(column, "a value is needed", "falta el valor")

    def text(self, column: str, longest: int, required: bool = True) -> str:
        value = self.raw(column, required)
        if len(value) > longest:
            self.fail(
                column,
                f"it has {len(value)} characters, and at most {longest} fit",
                f"tiene {len(value)} caracteres y caben {longest}",
            )
        elif (not value.isprintable() or "\ufffd" in value) and not self.layout.is_export:  # a request may bring any
            self.fail(column, "it holds a control or damaged character", "contiene un carácter de control o dañado")
        elif value[:1] == "#":
            self._is_sheet_error(column, value)
        return value

    def serial(self, column: str, longest: int, required: bool = True) -> str:
        """Text that a spreadsheet may have taken for a number."""
        value = self.raw(column, required)
        if "+" in value and _SCIENTIFIC.fullmatch(value):
            self._lost_digits(column, value)
            return value
        return whole[1] if (whole := _POINT_ZERO.fullmatch(value)) else self.text(column, longest, False)

    def digits(self, column: str, longest: int, required: bool = True, *, pad: int = 0) -> str:
        """`pad` puts back the leading zeros that a spreadsheet drops."""
        written = self.raw(column, required)
        if not written:
            return ""
        value = written if written.isdigit() else as_digits(written)
        if _SCIENTIFIC.fullmatch(written):
            self._lost_digits(column, written)
        elif not (value.isascii() and value.isdigit() and len(value) <= longest):
            self._misfit(column, written, f"up to {longest} digits", f"un número de hasta {longest} cifras")
        return value.zfill(pad)

    def code(self, column: str, listed: Collection[str], required: bool = True) -> str:
        value = self.raw(column, required)
        if not value:
            return ""
        heading, words = self.layout.headings.get(column), vocabulary.of(self.layout.kind, column, self.sector)
        is_own = bool(heading and not heading.is_coded and value == self._cells.get(column))
        if is_own and heading and heading.unit and (code := words.code_for(f"{value} {heading.unit}")):
            return code
        if not (is_own and value.lower() in words.doubtful and not self.layout.answers.translates(column, value)):
            if value in listed:
                return value
            for spelling in _spellings(value):
                if spelling in listed:
                    return spelling
            if (code := words.code_for(value)) in listed:
                return code
            if (labelled := _LABELLED.fullmatch(value)) and (code := labelled[1] or labelled[2]) in listed:
                return code
        self.unknown(column, words.choices(listed))
        return ""

    def choice(self, column: str, options: Mapping[str, T], required: bool = True) -> T | None:
        value = self.raw(column, required)
        if not value or value in options:
            return options.get(value)
        words = vocabulary.of(self.layout.kind, column, self.sector)
        for key in (fold(value).replace(" ", "_"), words.code_for(value)):
            if key in options:
                return options[key]
        self.unknown(column, YES_OR_NO if options is _YES_NO else words.meanings or words.choices(options))
        return None

    def unknown(self, column: str, choices: Mapping[str, Text], hint: Text | None = None) -> None:
        """Ask what the cell means."""
        value, written = self.raw(column, False), self._cells.get(column, "")
        if self._is_sheet_error(column, value):
            return
        en, es = hint or ("is not a code, nor a name of exactly one", "no es un código, ni el nombre de uno solo")
        self.ask(Question(column, written, Text(f"{value!r} {en}", f"{value!r} {es}"), choices))

    def flag(self, column: str, required: bool = False) -> bool | None:
        return self.choice(column, _YES_NO, required)

    def day(self, column: str, required: bool = True) -> date | None:
        value = self.raw(column, required)
        day = dates.parse(value, self.layout.serial_zero) if value else None
        if day or not value or (dates.means_none(value) and not required):
            return day
        if self.layout.result and dates.is_month_first(value):
            # Such a file's other dates would be misread, so no row of it can be loaded.
            raise Unreadable(
                self.line,
                f"{value!r} has the month first: write the dates as 31/12/2026 or 2026-12-31",
                f"{value!r} lleva el mes delante: escriba las fechas como 31/12/2026 o 2026-12-31",
                column,
            )
        self._misfit(column, value, "a date such as 31/12/2026 or 2026-12-31", "una fecha como 31/12/2026 o 2026-12-31")
        return None

    def whole(self, column: str, longest: int, required: bool = True, *, part: str = "") -> int | None:
        """In a whole number a separator before three digits can only group thousands."""
        value = part or self.raw(column, required)
        if not value:
            return None
        plain = value if value.isdigit() else _ungrouped(value)
        if not (plain.isascii() and plain.isdigit() and len(plain) <= longest):
            self._misfit(
                column, value, f"a whole number of up to {longest} digits", f"un entero de hasta {longest} cifras"
            )
            return None
        return int(plain)

    def number(self, column: str, digits: int, decimals: int, required: bool = True) -> Decimal | None:
        """`digits` may stand before the decimal mark, and `decimals` after it."""
        value = self.raw(column, required)
        return self._number(column, value, digits, decimals) if value else None

    def amount(
        self,
        column: str,
        unit: str,
        digits: int,
        decimals: int,
        required: bool = True,
        *,
        part: str = "",
        small: bool = False,
    ) -> Decimal | None:
        """In `unit`, whichever the cell or its header gives. A `small` figure is known to have no thousands."""
        value = part or self.raw(column, required)
        if not value:
            return None
        figure, given = value, heading.unit if (heading := self.layout.headings.get(column)) else ""
        if not value.isdigit() and (found := _WITH_UNIT.fullmatch(fold(value))):
            figure, given = found[1], UNITS.get(found[2], found[2])
        base, power = _SCALES.get(given or unit, ("", 0))
        if base != unit:
            self.fail(column, f"{value!r} is in {given}, not in {unit}", f"{value!r} está en {given}, y no en {unit}")
            return None
        if power <= 0 and (not decimals or power) and (plain := _ungrouped(figure)).isdigit():
            figure = plain
        elif given in ("", "W") and unit == "W":
            self._misfit(column, value, "whole watts: if those are kW, say so", "vatios enteros: si son kW, indíquelo")
            return None
        if not power and decimals:
            return self._number(column, figure, digits, decimals)
        if (number := self._number(column, figure, digits - power, 15, small=small)) is None:
            return None
        rounded = number.scaleb(power).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP)
        return _trimmed(f"{rounded:f}")

    def _number(self, column: str, value: str, digits: int, decimals: int, *, small: bool = False) -> Decimal | None:
        grouped = _GROUPED.fullmatch(value)
        # Spanish Excel separates cells with ";" and decimals with ","; other programs with "," and ".".
        foreign_mark = "" if small else {";": ".", ",": ","}.get(self._separator, ".,")
        if grouped and value.count(grouped[1]) == 1 and grouped[1] in foreign_mark:
            whole = value.replace(grouped[1], "")
            self.fail(
                column,
                f"{value!r} could be {whole} or have three decimals: write it without a thousands separator",
                f"{value!r} puede ser {whole} o llevar tres decimales: escríbalo sin separador de miles",
            )
            return None
        if grouped and (grouped[1] in " '" or value.count(grouped[1]) > 1):
            plain = value.replace(grouped[1], "")
        elif (parts := re.fullmatch(r"(.+)([.,'])(\d+)", value)) and _GROUPED.fullmatch(parts[1]):
            plain = "" if parts[2] in parts[1] else f"{_ungrouped(parts[1])}.{parts[3]}"
        else:
            plain = value.replace(",", ".").replace("'", ".")
        if not re.fullmatch(rf"\d{{0,{digits}}}(\.\d{{1,{decimals}}}0*)?", plain, re.ASCII) or not plain:
            self._misfit(
                column,
                value,
                f"a positive number of up to {digits} digits and {decimals} decimals",
                f"un número positivo de hasta {digits} cifras y {decimals} decimales",
            )
            return None
        return _trimmed(plain)

    def _misfit(self, column: str, value: str, en: str, es: str) -> None:
        if not self._is_sheet_error(column, value):
            self.fail(column, f"{value!r} is not {en}", f"{value!r} no es {es}")

    def _is_sheet_error(self, column: str, value: str) -> bool:
        if value == NO_VALUE:
            self.fail(
                column,
                "a formula with no result: open the workbook in a spreadsheet, and save it",
                "una fórmula sin resultado: abra el libro con una hoja de cálculo y guárdelo",
            )
        elif _SHEET_ERROR.fullmatch(value):
            self.fail(column, f"{value!r} is a spreadsheet's error", f"{value!r} es un error de la hoja de cálculo")
        else:
            return False
        return True

    def _lost_digits(self, column: str, value: str) -> None:
        self.fail(
            column,
            f"the spreadsheet has turned it into {value} and lost digits: format the column as text",
            f"la hoja de cálculo lo ha convertido en {value} y ha perdido cifras: dé formato de texto a la columna",
        )


def as_digits(written: str) -> str:
    """A code that was formatted as a number, or has its name beside it."""
    if labelled := _LABELLED.fullmatch(written):
        return code if (code := labelled[1] or labelled[2]).isdigit() else written
    return _ungrouped(written)


def _ungrouped(value: str) -> str:
    plain = value if _GROUPED.fullmatch(value) else re.sub(r"[.,]0+$", "", value)
    return re.sub(r"[., ']", "", plain) if _GROUPED.fullmatch(plain) else plain


def _trimmed(plain: str) -> Decimal:
    return Decimal(plain.rstrip("0").rstrip(".") or "0") if "." in plain else Decimal(plain)


def _spellings(value: str) -> tuple[str, ...]:
    bare = whole[1] if (whole := _POINT_ZERO.fullmatch(value)) else value
    return value.upper(), value.lower(), bare, bare.zfill(2), bare.zfill(3), bare.lstrip("0") or "0"
