"""The readers that columns.txt names. Each takes one cell of a row, and gives its value or reports why it cannot.

A reader gives None or "" for an empty cell. Its arguments after `cell` are the words that follow its name there.
"""

import re
from collections.abc import Callable, Collection
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple, TypeVar

from stdnum.es.cups import calc_check_digits

from gateway.imports import people
from gateway.imports.cells import Row, as_digits
from gateway.imports.loader import Loader
from gateway.registry import catalog, columns, vocabulary
from gateway.registry.catalog import Column
from gateway.registry.towns import Names
from gateway.store import registry
from gateway.wire.schemas import electricity_root, gas_root
from processes.catalog import GAS_PROCESSES
from processes.electricity.codes import Tariff
from processes.identifiers import IdType
from processes.missing_data import LEAST_POWER_W
from processes.registry import Sector, Status, full_year
from processes.text import Text

__all__ = ()

OWN = "own"  # in place of a reader: the import's own code reads the column
Reader = Callable[[Row], Any]
_CUPS = re.compile(r"ES\d{16}[A-Z]{2}(\d[A-Z])?", re.ASCII)
_MONTH = "(ene|jan|gen|feb|mar|abr|apr|ma[yi]|jun|jul|ago|aug|se[pt]t?|oct|nov|dic|de[cs])\\.?"
_DATE = re.compile(rf"\d{{4}}-\d\d-\d\d|\d\d?/\d\d?/(\d\d){{1,2}}|\d\d?-{_MONTH}(-\d+)?|{_MONTH}-\d\d", re.IGNORECASE)
_STATUSES = {status.value: status.value for status in Status}
_ID_TYPES = {id_type.lower(): id_type.value for id_type in IdType}
_UNKNOWN_IN_EXPORTS = ("scheme", "technology")  # a request need not give them, so the registry may lack them
_INE = Text(
    "is not the INE's five-digit code of a municipality, nor the name of one that is known",
    "no es el código INE de un municipio, de cinco cifras, ni el nombre de uno conocido",
)
_ELSEWHERE = Text(
    "is no municipality of the postcode's province", "no es un municipio de la provincia del código postal"
)
F = TypeVar("F", bound=Callable[..., Any])
_READERS: dict[str, Callable[..., Any]] = {}


class Cell(NamedTuple):
    """A column of one sector, as its reader needs it."""

    name: str
    is_needed: bool
    sector: Sector
    readers: "Readers"


class Readers:
    """The declared readers of one import."""

    def __init__(self, loader: Loader, kind: str) -> None:
        self.loader, self.kind = loader, kind
        self.of = cache(self._of)

    def _of(self, sector: Sector) -> dict[str, Reader]:
        declared = (c for c in catalog.columns(self.kind).values() if c.readers.get(sector, OWN) != OWN)
        return {column.name: self.bound(column, sector) for column in declared}

    def bound(self, column: Column, sector: Sector) -> Reader:
        name, *words = column.readers[sector].split()
        if name not in _READERS:
            raise ValueError(f"columns.txt gives {column.name} the reader {name}, and there is none")
        read, cell = _READERS[name], Cell(column.name, "needed" in words, sector, self)
        arguments = [int(word) if word.isdigit() else word for word in words if word != "needed"]
        return lambda row: read(row, cell, *arguments)

    def fields(self, row: Row, owner: str) -> dict[str, Any]:
        """Those of one structure, from a row whose sector is known."""
        sector = Sector(row.sector)
        values = {column.name: self.of(sector)[column.name](row) for column in catalog.owned(self.kind, owner, sector)}
        return columns.owner(owner, sector, self.kind).fields(values)

    @cached_property
    def agents(self) -> registry.Agents:
        return registry.agents(self.loader.db)

    @cached_property
    def towns(self) -> Names:
        return Names(self.loader.db)

    def retailers(self, sector: Sector) -> dict[str, Text]:
        return {code: Text(agent.name, agent.name) for code, agent in self.agents[sector].items()}


def _reader(function: F) -> F:
    _READERS[function.__name__.lstrip("_")] = function
    return function


# For any column.


@_reader
def _text(row: Row, cell: Cell, longest: int) -> str:
    return row.text(cell.name, longest, cell.is_needed)


@_reader
def _capitals(row: Row, cell: Cell, longest: int) -> str:
    return row.text(cell.name, longest, cell.is_needed).upper()


@_reader
def _serial(row: Row, cell: Cell, longest: int) -> str:
    """Text that a spreadsheet may have taken for a number."""
    return row.serial(cell.name, longest, cell.is_needed)


@_reader
def _no_date(row: Row, cell: Cell, longest: int) -> str:
    """Text such as 1-2, which a spreadsheet may have taken for a date."""
    value = row.serial(cell.name, longest, cell.is_needed)
    if len(value) > 4 and _DATE.fullmatch(value) and not row.layout.is_export:
        row.fail(
            cell.name,
            f"the spreadsheet has turned it into the date {value}: format the column as text",
            f"la hoja de cálculo lo ha convertido en la fecha {value}: dé formato de texto a la columna",
        )
    return value


@_reader
def _digits(row: Row, cell: Cell, longest: int) -> str:
    return row.digits(cell.name, longest, cell.is_needed)


@_reader
def _padded(row: Row, cell: Cell, length: int) -> str:
    """Digits, which get back the leading zeros that a spreadsheet drops."""
    return row.digits(cell.name, length, cell.is_needed, pad=length)


@_reader
def _key(row: Row, cell: Cell, length: int) -> str:
    return key_of(row, cell.name, length, required=cell.is_needed)


@_reader
def _day(row: Row, cell: Cell) -> date | None:
    return row.day(cell.name, cell.is_needed)


@_reader
def _flag(row: Row, cell: Cell) -> bool | None:
    return row.flag(cell.name, cell.is_needed)


@_reader
def _whole(row: Row, cell: Cell, longest: int) -> int | None:
    return row.whole(cell.name, longest, cell.is_needed)


@_reader
def _amount(row: Row, cell: Cell, unit: str, digits: int, decimals: int) -> Decimal | int | None:
    value = row.amount(cell.name, unit, digits, decimals, cell.is_needed)
    return value if decimals or value is None else int(value)


@_reader
def _code(row: Row, cell: Cell, *where: str) -> str:
    """One of those that a schema lists for an element. `where` is the element, after its message if that is needed."""
    is_needed = cell.is_needed and not (row.layout.is_export and cell.name in _UNKNOWN_IN_EXPORTS)
    return row.code(cell.name, _codes(cell, *where), is_needed)


def _codes(cell: Cell, *where: str) -> Collection[str]:
    loader = cell.readers.loader
    if len(where) == 2:
        return loader.codes((gas_root if where[0][1].isdigit() else electricity_root)(where[0]), where[1])
    if cell.sector is Sector.GAS:
        return loader.gas_codes(where[0]) or ("0",)  # an older schema lacks the element
    return loader.electricity_codes(where[0])


@_reader
def _listed(row: Row, cell: Cell) -> str:
    """A code of values.txt, where no schema lists them."""
    return row.code(cell.name, vocabulary.of(cell.readers.kind, cell.name, cell.sector).meanings, cell.is_needed)


@_reader
def _watts(row: Row, cell: Cell, part: str = "") -> int | None:
    written, heading = part or row.raw(cell.name, False), row.layout.headings.get(cell.name)
    if written.isascii() and written.isdigit() and len(written) < 15 and heading and heading.unit == "W":
        return int(written)
    tariff = row.raw("tariff", False)
    is_small = _is_low_voltage(tariff)  # so 4.600 kW has no thousands
    value = row.amount(cell.name, "W", 14, 0, False, part=part, small=is_small)
    return None if value is None else int(value)


@lru_cache(maxsize=256)
def _is_low_voltage(tariff: str) -> bool:
    code = vocabulary.of("points", "tariff", Sector.ELECTRICITY).code_for(tariff) or as_digits(tariff).zfill(3)
    return code in tuple(Tariff)


@_reader
def _powers(row: Row, cell: Cell) -> str:
    """A figure for each period. A unit at the end is that of them all."""
    parts = re.findall(r"([^\s/;|]*\d) ?([a-zA-Z]*)|([^\s/;|-]+)", row.raw(cell.name, False))
    unit = parts[-1][1] if parts else ""
    listed = [_watts(row, cell, other or figure.rstrip(",") + (own or unit)) for figure, own, other in parts]
    return "" if None in listed else " ".join(map(str, listed))


# For one column.


@_reader
def _cups(row: Row, cell: Cell) -> str:
    return cups_of(row, cell.name)


@_reader
def _status(row: Row, cell: Cell) -> str | None:
    return row.choice(cell.name, _STATUSES, False)


@_reader
def _id_type(row: Row, cell: Cell) -> str | None:
    return row.choice(cell.name, _ID_TYPES, False)


@_reader
def _certificate_kind(row: Row, cell: Cell) -> str | None:
    return row.choice(cell.name, {"cie": "CIE", "bie": "CIE", "apm": "APM"}, False)


@_reader
def _s_or_n(row: Row, cell: Cell) -> str:
    return {True: "S", False: "N", None: ""}[row.flag(cell.name)]


@_reader
def _retailer(row: Row, cell: Cell) -> str:
    written = row.raw(cell.name, required=False)
    if not written or as_digits(written).isdigit():
        return row.digits(cell.name, 4, False, pad=4)
    agents = cell.readers.agents[cell.sector]
    named = [code for code, agent in agents.items() if people.same_company(agent.name, written)]
    if len(named) != 1:
        hint = Text("is no agent's code or name", "no es ningún agente")
        row.unknown(cell.name, cell.readers.retailers(cell.sector), hint)
    return named[0] if len(named) == 1 else ""


@_reader
def _phone_prefix(row: Row, cell: Cell) -> str:
    written = row.raw(cell.name, False)
    if found := re.fullmatch(r"\+?(\d{1,4})(?:\.0)?", written, re.ASCII):
        return found[1]
    if written:
        row.fail(cell.name, f"{written!r} is not a country's prefix", f"{written!r} no es el prefijo de un país")
    return ""


@_reader
def _cnae(row: Row, cell: Cell) -> str:
    if dotted := re.fullmatch(r"(\d\d)\.(\d\d)", row.raw(cell.name, False), re.ASCII):
        return dotted[1] + dotted[2]
    return row.digits(cell.name, 4, False, pad=4)


@_reader
def _postcode(row: Row, cell: Cell) -> str:
    postcode = row.digits(cell.name, 5, False, pad=5)
    if cell.name == "postcode" and postcode.isdigit() and len(postcode) == 5 and not "01" <= postcode[:2] <= "52":
        row.fail(cell.name, f"{postcode} is not a Spanish postcode", f"{postcode} no es un código postal español")
    return postcode


@_reader
def _municipality(row: Row, cell: Cell, longest: int) -> str:
    """Its code or its name. Up to three digits are its number within the province, which is put before them later."""
    written = row.raw(cell.name, False)
    if written and not as_digits(written).isdigit():
        named = cell.readers.towns.find(written)
        postcode = as_digits(row.raw(cell.name.replace("municipality", "postcode"), False))
        # A village may bear the name of a municipality that is in another province.
        near = [code for code in named if not postcode or code[:2] == postcode.zfill(5)[:2]]
        if len(near) != 1:
            row.unknown(cell.name, {}, _ELSEWHERE if named and not near else _INE)
        return near[0] if len(near) == 1 else ""
    code = row.digits(cell.name, 6, False)
    return code.zfill(5)[:longest] if len(code) > 3 else code


@_reader
def _gas_street_type(row: Row, cell: Cell) -> str:
    written, words = row.text(cell.name, 200, False), vocabulary.of("points", cell.name, Sector.GAS)
    heading = row.layout.headings.get(cell.name)
    if len(written) <= 5 and (not written or written.isupper() or (heading and heading.is_coded)):
        return written
    if not (code := words.code_for(written)) and len(written) > 5:
        row.unknown(cell.name, words.meanings)
    return code or written.upper()


@_reader
def _gas_process(row: Row, cell: Cell) -> str:
    name = row.text(cell.name, 8, False).upper()
    if number := re.fullmatch(r"(?:A\d\d?[_ -]|A1)?(\d\d?)", name):
        return GAS_PROCESSES.get(number[1].zfill(2), f"A1_{number[1].zfill(2)}")
    return name


@_reader
def _reading(row: Row, cell: Cell) -> Decimal | None:
    reading = row.amount(cell.name, "m3", 9, 3, False)
    check_reading(row, cell.name, reading)
    return reading


@_reader
def _gas_device_type(row: Row, cell: Cell) -> str:
    """A corrector's type is a code, and a meter's is free text."""
    device = row.raw("device", False)
    if "corrector" in (device.lower(), vocabulary.of("meters", "device").code_for(device)):
        return row.code(cell.name, _codes(cell, "correctortype"))
    return row.text(cell.name, 50)


@_reader
def _brand(row: Row, cell: Cell) -> str:
    """Any three digits, since the schemas take them all; or a maker's name."""
    if as_digits(row.raw(cell.name, False)).isdigit():
        return row.digits(cell.name, 3, pad=3)
    return _listed(row, cell)


@_reader
def _year(row: Row, cell: Cell) -> int | None:
    return full_year(row.whole(cell.name, 4, cell.is_needed))


@_reader
def _generating_power(row: Row, cell: Cell) -> int:
    return generating_power(row)


# These are also called by name.


def check_reading(row: Row, column: str, value: Decimal | None, digits: int = 11) -> None:
    if value is not None and len(value.as_tuple().digits) > digits:
        row.fail(column, f"the CNMC's messages take {digits} digits", f"los mensajes admiten {digits} cifras")


def cups_of(row: Row, column: str = "cups") -> str:
    cups = row.raw(column, required=column == "cups").upper()
    if cups and not _CUPS.fullmatch(cups) and not _CUPS.fullmatch(cups := re.sub("[ .-]", "", cups)):
        row.fail(column, f"{cups!r} is not a CUPS of 20 or 22 characters", f"{cups!r} no es un CUPS")
    elif cups and calc_check_digits(cups) != cups[18:20]:
        row.fail(column, f"the check letters of {cups} do not match", f"las letras de control de {cups} no cuadran")
    else:
        return cups
    return ""


def key_of(row: Row, column: str, length: int, *, required: bool) -> str:
    value = row.raw(column, required).upper()
    if value and not re.fullmatch(rf"[A-Z0-9]{{{length}}}", value):
        row.fail(column, f"it must be {length} letters and digits", f"debe tener {length} letras y cifras")
    return value


def generating_power(row: Row) -> int:
    watts = int(row.amount("power_w", "W", 14, 0) or 0)
    if 0 < watts < LEAST_POWER_W and not row.layout.is_export:
        row.fail("power_w", f"no generator has {watts} W: if those are kW, say so", f"{watts} W: si son kW, indíquelo")
    return watts
