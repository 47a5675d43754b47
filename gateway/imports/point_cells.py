"""Reads one row of a points list into typed values. A row may leave columns out."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any, NamedTuple

from stdnum.es.cups import calc_check_digits

from gateway.imports import people
from gateway.imports.cells import Row, as_digits
from gateway.imports.headers import TELLING
from gateway.imports.layout import PERIODS
from gateway.imports.loader import SECTORS, Loader
from gateway.imports.merge.defaults import LOW_VOLTAGE_TARIFFS
from gateway.registry import vocabulary
from gateway.registry.columns import FISCAL, Columns
from gateway.store import registry
from gateway.wire.schemas import electricity_root
from processes.catalog import GAS_PROCESSES
from processes.identifiers import IdType, cups_key
from processes.registry import Sector, Status
from processes.text import Text

__all__ = ()

Reader = Callable[[Row, str], Any]
LONGEST = 200  # of a name or a street, which is stored whole and shortened in each message
_CUPS = re.compile(r"ES\d{16}[A-Z]{2}(\d[A-Z])?", re.ASCII)
_STATUSES = {status.value: status.value for status in Status}
_ID_TYPES = {id_type.lower(): id_type.value for id_type in IdType}
_AS_SENT = frozenset(("holder_id", "holder_name", "phone", "phone2", "phone_prefix", "email", "cnae", *FISCAL))
_INE = Text("is not the INE's five-digit code of a municipality", "no es el código INE del municipio, de cinco cifras")


class Given(NamedTuple):
    line: int
    cups: str
    since: date | None
    order: int | None  # among the versions of its day
    values: Columns  # as `records` has them
    unread: tuple[str, ...] = ()  # cells that are not empty, and were left out with a warning
    answered: tuple[str, ...] = ()  # values that come from `--set`
    is_activated: bool = False  # an export's row for a version that a request made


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


class Cells:
    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        self._agents = registry.agents(loader.db)
        self.readers = cache(self._readers)

    def sector(self, row: Row, cups: str) -> Sector | None:
        """As given; or else as the row's own columns, the registry or the site tell."""
        if row.raw("sector", required=False):
            return row.choice("sector", SECTORS)
        told = {sector for sector, columns in TELLING.items() if any(map(row.has, columns))}
        for written in filter(None, (row.raw("tariff", False), row.raw("toll", False))):
            for sector, column in ((Sector.ELECTRICITY, "tariff"), (Sector.GAS, "toll")):
                words = vocabulary.of("points", column, sector)
                told |= {sector} if written in words.meanings or words.code_for(written) else set()
        site = self._loader.site.config.site
        if len(told) != 1:
            stored = registry.points_named(self._loader.db, cups_key(cups))
            told = {Sector(point["sector"]) for point in stored if len(stored) == 1 or point["cups"] == cups}
            if not stored and "postcode" not in row.layout.headings:
                told = {Sector.ELECTRICITY}  # no point can be made of the row, in either sector
        if len(told) != 1:
            served = set(site.sectors)
            told = served if len(served) == 1 else {sector for sector in served if site.code(sector) == cups[2:6]}
        return told.pop() if len(told) == 1 else row.choice("sector", SECTORS)

    def read(self, row: Row, sector: Sector, cups: str) -> Given:
        row.sector, is_gas = sector, sector is Sector.GAS
        row.rename(*(("tariff", "toll") if is_gas else ("toll", "tariff")))  # offices use either word for both
        readers, is_activated = self.readers(sector), row.has("case") and row.layout.is_export
        values: Columns = {}
        for column in row.filled():
            if is_activated and column in _AS_SENT:
                values[column] = row.raw(column, required=False)
            elif (reader := readers.get(column)) and (value := reader(row, column)) is not None and value != "":
                values[column] = value
        if not is_gas:
            _read_powers(row, values)
        unread = () if is_activated else people.read(row, values)
        if "request_code" in values and "request_process" not in values and "request_process" in row.layout.headings:
            row.missing("request_process")
        answered = tuple(column for column in row.layout.answers.sets if not row.has(column))
        since, order = values.pop("since", None), values.pop("day_order", None)
        return Given(row.line, cups[:20] if is_gas else cups, since, order, values, unread, answered, is_activated)

    def _readers(self, sector: Sector) -> dict[str, Reader]:
        gas = self._loader.gas_codes
        address = self._address(sector)
        return {
            **address,
            **{column: address[part] for column, part in FISCAL.items() if part in address},
            **dict.fromkeys(("since", "closed_on", "essential_since", "next_reading", "last_reading_date"), _day),
            **dict.fromkeys(("holder_name", "holder_surname1", "holder_surname2", "company_name"), _text(LONGEST)),
            **dict.fromkeys(("address", "fiscal_address", "phone", "phone2", "email"), _text(LONGEST)),
            "day_order": lambda row, column: row.whole(column, 4, False),
            "retailer": partial(self._retailer, sector),
            "status": lambda row, column: row.choice(column, _STATUSES, False),
            "holder_id_type": lambda row, column: row.choice(column, _ID_TYPES, False),
            "holder_id": _serial(20),
            "holder_type": _code(("person", "company")),
            "holder_nationality": _code(gas("nationality")),
            "phone_prefix": lambda row, column: row.raw(column, False) and _prefix(row, column),
            "language": _code(gas("language")),
            "usual_home": _flag,
            "cnae": _cnae,
            "meter_number": _serial(18),
            "cadastral_reference": _serial(25),
            "fiscal_po_box": _serial(5),
            "fiscal_country": _text(25),
            **(self._gas() if sector is Sector.GAS else self._electricity()),
        }

    def _address(self, sector: Sector) -> dict[str, Reader]:
        codes = partial(self._loader.codes, electricity_root("SolicitudTraspasoCOR"))
        return {
            **dict.fromkeys(("portal", "staircase", "floor", "door"), _serial(40)),
            "street_type": _gas_street_type if sector is Sector.GAS else _code(codes("TipoVia")),
            "street": _text(LONGEST),
            "street_number": _street_number,
            "duplicator": _serial(3),
            "clarifier_type": _code(codes("TipoAclaradorFinca")),
            "clarifier": _text(40),
            "postcode": _postcode,
            "municipality": partial(_municipality, 5 if sector is Sector.GAS else 6),
            "town": lambda row, column: row.digits(column, 11, False, pad=11),
            "province": _code(self._loader.gas_codes("provinceowner")),
        }

    def _electricity(self) -> dict[str, Reader]:
        coded = {
            "essential": "IndEsencial",
            "tariff": "TarifaATR",
            "contract_type": "TipoContratoATR",
            "voltage": "TensionDelSuministro",
            "power_control": "ModoControlPotencia",
            "billing_period": "PeriodicidadFacturacion",
            "smart_meter": "TipodeTelegestion",
            "metering_point_type": "TipoPM",
            "reading_mode": "ModoLectura",
        }
        days = ("end_date", "minimum_supply_since", "supply_since", "rights_expire", "certificate_expires")
        return {
            **{column: _code(self._loader.electricity_codes(element)) for column, element in coded.items()},
            **dict.fromkeys(days, _day),
            **dict.fromkeys(("social_bonus", "verify_installation", "contractable"), _flag),
            **dict.fromkeys(
                ("request_code", "suspension_code"), lambda row, column: row.digits(column, 12, False, pad=12)
            ),
            "suspension_sequence": lambda row, column: row.digits(column, 2, False, pad=2),
            "request_process": lambda row, column: row.text(column, 8, False).upper(),
            "contract_code": lambda row, column: row.digits(column, 12, False),
            "main_cups": cups_of,
            "metering_point_code": _metering_point_code,
            "not_contractable_reason": _code(vocabulary.of("points", "not_contractable_reason").meanings),
            "open_file": _serial(10),
            "certificate_kind": lambda row, column: row.choice(
                column, {"cie": "CIE", "bie": "CIE", "apm": "APM"}, False
            ),
            "certificate_code": _serial(35),
        }

    def _gas(self) -> dict[str, Reader]:
        codes = self._loader.gas_codes
        coded = {
            "essential": "essentialtype",
            "toll": "tolltype",
            "protected": "protectedtype",
            "billing_method": "factmethod",
            "meter_owner": "counterproperty",
            "gas_use": "gasusetype",
            "last_inspection_result": "lastinspectionsresult",
        }
        return {
            **{column: _code(codes(element) or ("0",)) for column, element in coded.items()},
            "request_code": lambda row, column: row.digits(column, 12, False),
            "request_process": _gas_process,
            "contract_code": _serial(24),
            "annual_kwh": lambda row, column: _whole(row.amount(column, "kWh", 12, 0, False)),
            "daily_kwh": lambda row, column: row.amount(column, "kWh", 9, 7, False),
            "pressure_bar": lambda row, column: row.amount(column, "bar", 5, 3, False),
            "last_reading": _last_reading,
            "meter_model": _text(50),
            "meter_type": _text(50),
            "telemetering": lambda row, column: {True: "S", False: "N", None: ""}[row.flag(column)],
            "smart_gas_meter": _flag,
            "products_only": _flag,
            "last_inspection_date": _day,
            "network": _serial(14),
            "gas_station_type": _code(vocabulary.of("points", "gas_station_type").meanings),
        }

    def retailers(self, sector: Sector) -> dict[str, Text]:
        return {code: Text(agent.name, agent.name) for code, agent in self._agents[sector].items()}

    def _retailer(self, sector: Sector, row: Row, column: str) -> str:
        written = row.raw(column, required=False)
        if not written or as_digits(written).isdigit():
            return row.digits(column, 4, False, pad=4)
        named = [code for code, agent in self._agents[sector].items() if people.same_company(agent.name, written)]
        if len(named) != 1:
            row.unknown(column, self.retailers(sector), Text("is no agent's code or name", "no es ningún agente"))
        return named[0] if len(named) == 1 else ""


def _text(longest: int) -> Reader:
    return lambda row, column: row.text(column, longest, False)


def _serial(longest: int) -> Reader:
    return lambda row, column: row.serial(column, longest, False)


def _code(listed: Any) -> Reader:
    return lambda row, column: row.code(column, listed, False)


def _day(row: Row, column: str) -> date | None:
    return row.day(column, False)


def _flag(row: Row, column: str) -> bool | None:
    return row.flag(column)


def _whole(value: Decimal | None) -> int | None:
    return None if value is None else int(value)


def _prefix(row: Row, column: str) -> str:
    if found := re.fullmatch(r"\+?(\d{1,4})(?:\.0)?", written := row.raw(column), re.ASCII):
        return found[1]
    row.fail(column, f"{written!r} is not a country's prefix", f"{written!r} no es el prefijo de un país")
    return ""


def _cnae(row: Row, column: str) -> str:
    if dotted := re.fullmatch(r"(\d\d)\.(\d\d)", row.raw(column, False), re.ASCII):
        return dotted[1] + dotted[2]
    return row.digits(column, 4, False, pad=4)


def _postcode(row: Row, column: str) -> str:
    postcode = row.digits(column, 5, False, pad=5)
    if column == "postcode" and postcode.isdigit() and len(postcode) == 5 and not "01" <= postcode[:2] <= "52":
        row.fail(column, f"{postcode} is not a Spanish postcode", f"{postcode} no es un código postal español")
    return postcode


def _municipality(longest: int, row: Row, column: str) -> str:
    """Up to three digits are its number within the province, which is put before them later."""
    written = row.raw(column, False)
    if written and not as_digits(written).isdigit():
        row.unknown(column, {}, _INE)
        return ""
    code = row.digits(column, 6, False)
    return code.zfill(5)[:longest] if len(code) > 3 else code


def _street_number(row: Row, column: str) -> str:
    number = row.serial(column, 40, False)
    if re.fullmatch(r"\d{4}-\d\d-\d\d|\d\d/\d\d/\d{4}|\d\d?-[a-z]{3}", number):
        row.fail(
            column,
            f"the spreadsheet has turned it into the date {number}: format the column as text",
            f"la hoja de cálculo lo ha convertido en la fecha {number}: dé formato de texto a la columna",
        )
    return number


def _gas_street_type(row: Row, column: str) -> str:
    written, words = row.text(column, LONGEST, False), vocabulary.of("points", column, Sector.GAS)
    heading = row.layout.headings.get(column)
    if len(written) <= 5 and (not written or written.isupper() or (heading and heading.is_coded)):
        return written
    if not (code := words.code_for(written)) and len(written) > 5:
        row.unknown(column, words.meanings)
    return code or written.upper()


def _metering_point_code(row: Row, column: str) -> str:
    code = row.text(column, 22, False).upper()
    if code and not re.fullmatch(r"[A-Z0-9]{22}", code):
        row.fail(column, "it must be 22 letters and digits", "debe tener 22 letras y cifras")
    return code


def _gas_process(row: Row, column: str) -> str:
    name = row.text(column, 8, False).upper()
    if number := re.fullmatch(r"(?:A\d\d?[_ -]|A1)?(\d\d?)", name):
        return GAS_PROCESSES.get(number[1].zfill(2), f"A1_{number[1].zfill(2)}")
    return name


def _last_reading(row: Row, column: str) -> Decimal | None:
    reading = row.amount(column, "m3", 9, 3, False)
    check_reading(row, column, reading)
    return reading


def _read_powers(row: Row, values: Columns) -> None:
    small = values.get("tariff") in LOW_VOLTAGE_TARIFFS

    def watts(column: str, part: str = "") -> int | None:
        written = part or row.raw(column, False)
        heading = row.layout.headings.get(column)
        if written.isascii() and written.isdigit() and len(written) < 15 and heading and heading.unit == "W":
            return int(written)
        return _whole(row.amount(column, "W", 14, 0, False, part=part, small=small))

    for column in row.filled():
        if column in ("powers_w", "powers_before_w"):
            # A unit at the end is that of every figure.
            parts = re.findall(r"([^\s/;|]*\d) ?([a-zA-Z]*)|([^\s/;|-]+)", row.raw(column, False))
            unit = parts[-1][1] if parts else ""
            listed = [watts(column, other or figure.rstrip(",") + (own or unit)) for figure, own, other in parts]
            if listed and None not in listed:
                values[column] = " ".join(map(str, listed))
        elif column.endswith("_w") and (power := watts(column)) is not None:
            values[column] = power
    for column in ("max_power_w", "certificate_power_w"):
        if values.get(column) == 0:  # it is not known
            del values[column]
    if "powers_w" in values and any(map(row.has, (*PERIODS, "power_w"))) and not row.has("powers_w"):
        del values["powers_w"]  # it came from `--set`
