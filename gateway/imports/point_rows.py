"""One row of a points file, checked against all that its outgoing messages will need."""

import re
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from stdnum.es.cups import calc_check_digits

from gateway.imports.cells import Row
from gateway.imports.loader import SECTORS, Loader
from gateway.wire.schemas import electricity_root
from processes.catalog import GAS_PROCESSES
from processes.electricity.base import B1
from processes.identifiers import IdType, id_key, is_valid_id
from processes.registry import Address, Contract, Holder, Installation, Meter, Sector, Status

COMMON = (
    *("sector", "cups", "since", "retailer", "status", "contract_code", "holder_id_type", "holder_id"),
    *("holder_name", "street", "street_number", "postcode", "municipality", "province", "cnae", "essential"),
    *("next_reading", "last_reading_date"),
)
COLUMNS = (
    *COMMON,
    *("request_code", "request_process", "holder_surname1", "holder_surname2", "phone", "street_type"),
    *("meter_number", "email", "holder_nationality", "essential_since"),
    *("tariff", "contract_type", "powers_w", "max_power_w", "voltage", "smart_meter", "metering_point_type"),
    *("metering_point_code", "reading_mode", "billing_period", "power_control", "end_date", "social_bonus"),
    *("verify_installation", "main_cups", "minimum_supply_since", "powers_before_w"),
    *("extension_rights_w", "supply_since"),
    *("toll", "annual_kwh", "daily_kwh", "pressure_bar", "telemetering", "gas_use", "last_inspection_date"),
    *("last_inspection_result", "meter_model", "meter_type", "meter_owner", "last_reading"),
    *("protected", "billing_method", "network", "smart_gas_meter"),
)
_STATUSES = {status.value: status for status in Status}
_ID_TYPES = {id_type.lower(): id_type for id_type in IdType} | {"dni": IdType.NIF, "cif": IdType.NIF}
_CUPS = re.compile(r"ES\d{16}[A-Z]{2}(\d[A-Z])?", re.ASCII)

Facts = dict[str, Any]


class PointRow(NamedTuple):
    sector: Sector
    cups: str
    contract: Contract
    installation: Installation
    last_reading: Decimal | None


def read(row: Row, loader: Loader) -> PointRow | None:
    sector = row.choice("sector", SECTORS)
    if sector is None:
        return None
    is_gas = sector is Sector.GAS
    cups, status = _cups(row, is_gas), row.choice("status", _STATUSES)
    terms, facts = _gas(row, loader) if is_gas else _electricity(row, loader)
    code = row.digits("request_code", 12, required=False, pad=0 if is_gas else 12)
    process = _process(row, is_gas, required=bool(code))
    contract = Contract(
        since=row.day("since") or date.min,
        retailer=row.digits("retailer", 4, required=status is not Status.CLOSED, pad=4),
        status=status or Status.CLOSED,
        holder=_holder(row, loader, is_gas),
        cnae=row.digits("cnae", 4, pad=4),
        request_code=code,
        request_process=process,
        essential_since=row.day("essential_since", required=False),
        suspension_code=code if status is Status.SUSPENDED and process == B1 else "",
        **terms,
    )
    installation = Installation(
        address=_address(row, loader, is_gas),
        next_reading=row.day("next_reading") or date.min,
        last_reading_date=row.day("last_reading_date") or date.min,
        **facts,
    )
    reading = row.number("last_reading", 9, 3, required=False) if is_gas else None
    check_reading(row, "last_reading", reading)
    return None if row.failed else PointRow(sector, cups, contract, installation, reading)


def check_reading(row: Row, column: str, value: Decimal | None, digits: int = 11) -> None:
    if value is not None and len(value.as_tuple().digits) > digits:
        row.fail(column, f"the CNMC's messages take {digits} digits", f"los mensajes admiten {digits} cifras")


def _cups(row: Row, is_gas: bool, column: str = "cups") -> str:
    cups = row.raw(column, required=column == "cups").replace(" ", "").upper()
    if not cups:
        return ""
    if not _CUPS.fullmatch(cups):
        row.fail(column, f"{cups!r} is not a CUPS of 20 or 22 characters", f"{cups!r} no es un CUPS")
    elif calc_check_digits(cups) != cups[18:20]:
        row.fail(column, f"the check letters of {cups} do not match", f"las letras de control de {cups} no cuadran")
    return cups[:20] if is_gas else cups


def _process(row: Row, is_gas: bool, *, required: bool) -> str:
    name = row.text("request_process", 8, required).upper()
    if is_gas and (number := re.fullmatch(r"(?:A\d\d?[_ -]|A1)?(\d\d?)", name)):
        return GAS_PROCESSES.get(number[1].zfill(2), f"A1_{number[1].zfill(2)}")
    return name


def _holder(row: Row, loader: Loader, is_gas: bool) -> Holder:
    id_type, number = row.choice("holder_id_type", _ID_TYPES), row.serial("holder_id", 20).upper()
    if id_type in (IdType.NIF, IdType.NIE):
        number = id_key(number.replace(".", ""))
        if number and not is_valid_id(id_type, number):
            row.fail("holder_id", f"it is not a valid {id_type}", f"no es un {id_type} válido")
    elif number and not is_gas and not 7 <= len(number) <= 14:
        row.fail("holder_id", "the CNMC's messages take 7 to 14 characters", "debe tener de 7 a 14 caracteres")
    prefix, phone = _phone(row, required=not loader.site.config.defaults.contact_phone)
    return Holder(
        id_type=id_type or IdType.OTHER,
        id=number,
        name=row.text("holder_name", 80),
        surname1=row.text("holder_surname1", 80, required=False),
        surname2=row.text("holder_surname2", 80, required=False),
        phone=phone,
        phone_prefix=prefix,
        email=row.text("email", 60, required=False),
        nationality=row.code("holder_nationality", loader.gas_codes("nationality"), required=False),
    )


def _phone(row: Row, *, required: bool) -> tuple[str, str]:
    written = row.raw("phone", required)
    found = re.fullmatch(r"(?:(?:\+|00)(34|\d{1,3}(?= )))?([\d .()-]*)", written.removesuffix(".0"), re.ASCII)
    number = re.sub(r"\D", "", found[2]) if found else ""
    if written and not 6 <= len(number) <= 12:
        row.fail("phone", "it is not a number such as 600123456 or +33 612345678", "no es un teléfono")
    return (found and found[1]) or "", number


def _address(row: Row, loader: Loader, is_gas: bool) -> Address:
    if is_gas:
        street_type = row.text("street_type", 5)
    else:
        street_type = row.code("street_type", loader.codes(electricity_root("SolicitudTraspasoCOR"), "TipoVia"), False)
    return Address(
        street_type=street_type,
        street=row.text("street", 60 if is_gas else 30),
        street_number=row.text("street_number", 4 if is_gas else 5),
        postcode=row.digits("postcode", 5, pad=5),
        municipality=row.digits("municipality", 5 if is_gas else 6, pad=5),
        province=row.code("province", loader.gas_codes("provinceowner")),
    )


def _electricity(row: Row, loader: Loader) -> tuple[Facts, Facts]:
    codes = loader.electricity_codes
    powers, powers_before = _powers(row, "powers_w", required=True), _powers(row, "powers_before_w", required=False)
    minimum_since = row.day("minimum_supply_since", required=False)
    if powers_before and not (minimum_since and len(powers_before) == len(powers)):
        row.fail(
            "powers_before_w",
            "it needs minimum_supply_since, and as many figures as powers_w",
            "necesita minimum_supply_since, y tantas cifras como powers_w",
        )
    if len(powers) > 6:
        row.fail("powers_w", "there are at most six periods", "hay como mucho seis periodos")
    point_code = row.text("metering_point_code", 22, required=False).upper()
    if point_code and not re.fullmatch(r"[A-Z0-9]{22}", point_code):
        row.fail("metering_point_code", "it must be 22 letters and digits", "debe tener 22 letras y cifras")
    number = row.serial("meter_number", 18, required=False)
    terms = {
        "contract_code": row.digits("contract_code", 12),
        "essential": row.code("essential", codes("IndEsencial")),
        "tariff": row.code("tariff", codes("TarifaATR")),
        "contract_type": row.code("contract_type", codes("TipoContratoATR")),
        "powers_w": powers,
        "voltage": row.code("voltage", codes("TensionDelSuministro")),
        "power_control": row.code("power_control", codes("ModoControlPotencia"), required=False),
        "billing_period": row.code("billing_period", codes("PeriodicidadFacturacion"), required=False),
        "end_date": row.day("end_date", required=False),
        "social_bonus": row.flag("social_bonus"),
        "main_cups": _cups(row, False, "main_cups"),
        "minimum_supply_since": minimum_since,
        "powers_before_w": powers_before,
    }
    facts = {
        "meter": Meter(number) if number else None,
        "max_power_w": row.whole("max_power_w", 14) or 0,
        "smart_meter": row.code("smart_meter", codes("TipodeTelegestion")),
        "metering_point_type": row.code("metering_point_type", codes("TipoPM")),
        "metering_point_code": point_code,
        "reading_mode": row.code("reading_mode", codes("ModoLectura"), required=False),
        "verify_installation": bool(row.flag("verify_installation")),
        "extension_rights_w": row.whole("extension_rights_w", 14, required=False),
        "supply_since": row.day("supply_since", required=False),
    }
    return terms, facts


def _powers(row: Row, column: str, *, required: bool) -> tuple[int, ...]:
    return tuple(row.whole(column, 14, part=part) or 0 for part in row.raw(column, required).split())


def _gas(row: Row, loader: Loader) -> tuple[Facts, Facts]:
    codes = loader.gas_codes
    terms = {
        "contract_code": row.serial("contract_code", 24),
        "essential": row.code("essential", codes("essentialtype") or ("0",)),
        "toll": row.code("toll", codes("tolltype")),
        "annual_kwh": row.whole("annual_kwh", 12),
        "daily_kwh": row.number("daily_kwh", 9, 7),
        "protected": row.code("protected", codes("protectedtype"), required=False),
        "billing_method": row.code("billing_method", codes("factmethod"), required=False),
    }
    facts = {
        "meter": Meter(
            number=row.serial("meter_number", 18),
            model=row.text("meter_model", 50),
            type=row.text("meter_type", 50),
            owner=row.code("meter_owner", codes("counterproperty")),
        ),
        "pressure_bar": row.number("pressure_bar", 5, 3),
        "telemetered": bool(row.flag("telemetering", required=True)),
        "smart_gas_meter": bool(row.flag("smart_gas_meter")),
        "gas_use": row.code("gas_use", codes("gasusetype")),
        "last_inspection_date": row.day("last_inspection_date"),
        "last_inspection_result": row.code("last_inspection_result", codes("lastinspectionsresult")),
        "network": row.text("network", 14, required=False),
    }
    return terms, facts
