"""Turns the registry's structures into the import's columns, as `export`, `changes`, `point` and `amend` show them."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from processes.identifiers import IdType
from processes.registry import (
    Address,
    Agent,
    Certificate,
    Contract,
    Holder,
    Installation,
    Meter,
    Product,
    Reading,
    ReadingKind,
    Sector,
    SelfConsumption,
    Status,
    SupplyPoint,
    Value,
)

__all__ = ()

Columns = dict[str, Any]

ADDRESS = (
    *("street_type", "street", "street_number", "duplicator", "portal", "staircase", "floor", "door"),
    *("clarifier_type", "clarifier", "postcode", "municipality", "town", "province"),
)
FISCAL = {f"fiscal_{part}": part for part in (*ADDRESS, "po_box", "country")}
NO_CONTRACT = Contract(date.min, "", Status.CLOSED, "", Holder(IdType.OTHER, ""), "", "")
NO_INSTALLATION = Installation(Address(), date.min, date.min)
_NO_FISCAL = dict.fromkeys(FISCAL, "")
_TERMS = {
    Sector.ELECTRICITY: (
        *("tariff", "contract_type", "voltage", "power_control", "billing_period", "end_date", "social_bonus"),
        *("main_cups", "minimum_supply_since", "suspension_code", "suspension_sequence"),
    ),
    Sector.GAS: ("toll", "annual_kwh", "daily_kwh", "protected", "billing_method", "products_only"),
}
_FACTS = {
    Sector.ELECTRICITY: (
        *("smart_meter", "metering_point_type", "metering_point_code", "reading_mode", "verify_installation"),
        *("extension_rights_w", "access_rights_w", "rights_expire", "supply_since", "contractable"),
        *("not_contractable_reason", "open_file"),
    ),
    Sector.GAS: (
        *("pressure_bar", "smart_gas_meter", "gas_use", "last_inspection_date", "last_inspection_result"),
        *("network", "gas_station_type"),
    ),
}
GENERATOR = ("power_w", "installation_type", "scheme", "technology", "cil", "ancillary_services", "single_contract")


class Facts(Value, frozen=True):
    """What a point's row holds besides its contract, as it stands. The feed stores it as JSON."""

    installation: Installation
    certificate: Certificate | None = None
    last_reading: Decimal | None = None


def facts_of(point: SupplyPoint) -> Facts:
    """Only a real reading counts as the last, since an import takes that one for firm."""
    installation, meter = point.installation, point.meters[0] if point.meters else None
    real = (r for r in reversed(point.readings) if r.kind is ReadingKind.REAL)
    last = next((r for r in real if meter and r.meter == meter.number), None)
    if last and last.day < installation.last_reading_date:
        last = None
    day = last.day if last else installation.last_reading_date
    return Facts(
        replace(installation, meter=meter, last_reading_date=day), point.certificate, last.value if last else None
    )


def point_row(sector: Sector, cups: str, contract: Contract | None, facts: Facts) -> Columns:
    """`contract` is None for a point that has never had one."""
    terms = contract_columns(sector, contract or NO_CONTRACT)
    if contract is None:
        terms |= {"since": None, "holder_id_type": ""}
        if sector is Sector.ELECTRICITY:
            terms["voltage"] = facts.installation.voltage
    return {"sector": sector.value, "cups": cups, **terms, **fact_columns(sector, facts)}


def contract_columns(sector: Sector, contract: Contract) -> Columns:
    holder = contract.holder
    columns: Columns = {
        "since": contract.since,
        "request_code": contract.request_code,
        "request_process": contract.request_process,
        "retailer": contract.retailer,
        "status": contract.status.value,
        "contract_code": contract.contract_code,
        "holder_id_type": holder.id_type.value,
        "holder_id": holder.id,
        "holder_name": holder.name,
        "holder_surname1": holder.surname1,
        "holder_surname2": holder.surname2,
        "holder_type": {None: "", True: "company", False: "person"}[holder.company],
        "holder_nationality": holder.nationality,
        "phone": holder.phone,
        "phone_prefix": holder.phone_prefix,
        "phone2": holder.phone2,
        "email": holder.email,
        "language": holder.language,
        "usual_home": holder.usual_home,
        "cnae": contract.cnae,
        "essential": contract.essential,
        "essential_since": contract.essential_since,
    }
    for key in _TERMS[sector]:
        columns[key] = getattr(contract, key)
    if sector is Sector.ELECTRICITY:
        columns |= {key: " ".join(map(str, getattr(contract, key))) for key in ("powers_w", "powers_before_w")}
    return columns | _fiscal(holder.address)


def _fiscal(address: Address | None) -> Columns:
    return {column: getattr(address, part) for column, part in FISCAL.items()} if address else _NO_FISCAL


def fact_columns(sector: Sector, facts: Facts) -> Columns:
    installation, meter = facts.installation, facts.installation.meter or Meter("")
    columns: Columns = {part: getattr(installation.address, part) for part in ADDRESS}
    for key in ("next_reading", "last_reading_date"):
        columns[key] = None if getattr(installation, key) == date.min else getattr(installation, key)
    columns |= {"meter_number": meter.number, "cadastral_reference": installation.cadastral_reference}
    for key in _FACTS[sector]:
        columns[key] = getattr(installation, key)
    if sector is Sector.GAS:
        columns |= {"meter_model": meter.model, "meter_type": meter.type, "meter_owner": meter.owner}
        return columns | {"telemetering": "S" if installation.telemetered else "N", "last_reading": facts.last_reading}
    paper = facts.certificate or Certificate("")
    columns |= {f"certificate_{key}": getattr(paper, key) for key in ("kind", "code", "power_w", "expires")}
    return columns | {"max_power_w": installation.max_power_w or None}


def day_orders(history: Iterable[Contract]) -> Iterator[tuple[int, Contract]]:
    """Each version with its place among those of its day, from 1."""
    day, order = None, 0
    for version in history:
        day, order = version.since, order + 1 if version.since == day else 1
        yield order, version


def agent_row(agent: Agent) -> Columns:
    return {
        "sector": agent.sector.value,
        "code": agent.code,
        "name": agent.name,
        "role": "last_resort" if agent.last_resort else "retailer",
        "status": "blocked" if agent.blocked else "active" if agent.active else "disqualified",
        "encoding": agent.encoding,
        "mailbox": agent.mailbox,
    }


def reading_columns(reading: Reading) -> Columns:
    return {
        "date": reading.day,
        "value": reading.value,
        "kind": reading.kind.value,
        "meter": reading.meter,
        "period": reading.period and f"P{reading.period}",
        "magnitude": reading.magnitude,
        "rollover": reading.reset,
    }


def meter_rows(meters: Iterable[Meter]) -> Iterator[Columns]:
    plain = ("number", "type", "owner", "model", "pressure_bar", "brand", "equipment_type", "seal", "year", "digits")
    for meter in meters:
        device = "corrector" if meter.corrector else "meter"
        yield {key: getattr(meter, key) for key in (*plain, "owner_name")} | {"device": device}


def product_rows(products: Iterable[Product]) -> Iterator[Columns]:
    for product in products:
        yield {key: getattr(product, key) for key in Product.__struct_fields__}


def self_consumption_rows(units: Iterable[SelfConsumption]) -> Iterator[Columns]:
    for unit in units:
        own = {key: getattr(unit, key) for key in ("cau", "type", "subsection", "collective", "cups_type")}
        if not unit.generators:
            yield own | dict.fromkeys(("generator", *GENERATOR))
        for number, generator in enumerate(unit.generators, start=1):
            yield own | {"generator": number} | {key: getattr(generator, key) for key in GENERATOR}


def as_cell(value: object) -> str:
    """As the import reads it back, whatever the file's separator: a fourth decimal tells them from thousands."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "S" if value else "N"
    if isinstance(value, Decimal):
        text = f"{value:f}"
        return text + "0" if text[-4:-3] == "." else text
    return "" if value is None else str(value)


def contract_from(sector: Sector, columns: Columns, since: date, like: Contract = NO_CONTRACT) -> Contract:
    """The inverse of `contract_columns`. What has no column is as in `like`."""
    fiscal = {part: value for column, part in FISCAL.items() if (value := columns[column])}
    holder = Holder(
        id_type=IdType(columns["holder_id_type"] or IdType.OTHER),
        id=columns["holder_id"],
        name=columns["holder_name"],
        surname1=columns["holder_surname1"],
        surname2=columns["holder_surname2"],
        company=columns["holder_type"] == "company" if columns["holder_type"] else None,
        nationality=columns["holder_nationality"],
        address=Address(**fiscal) if fiscal else None,
        **{key: columns[key] for key in ("phone", "phone_prefix", "phone2", "email", "language", "usual_home")},
    )
    plain = ("request_code", "request_process", "retailer", "contract_code", "cnae", "essential", "essential_since")
    terms = {key: columns[key] for key in (*plain, *_TERMS[sector])}
    if sector is Sector.ELECTRICITY:
        terms |= {key: tuple(map(int, columns[key].split())) for key in ("powers_w", "powers_before_w")}
    return replace(like, since=since, status=Status(columns["status"]), holder=holder, **terms)


def facts_from(sector: Sector, columns: Columns, like: Installation = NO_INSTALLATION) -> Facts:
    """The inverse of `fact_columns`."""
    facts = {key: columns[key] for key in ("cadastral_reference", *_FACTS[sector])}
    facts |= {key: columns[key] or date.min for key in ("next_reading", "last_reading_date")}
    meter, paper = Meter(columns["meter_number"]), None
    if sector is Sector.GAS:
        meter = replace(meter, model=columns["meter_model"], type=columns["meter_type"], owner=columns["meter_owner"])
        facts["telemetered"] = columns["telemetering"] == "S"
    else:
        facts["max_power_w"] = columns["max_power_w"] or 0
        if columns["certificate_kind"]:
            paper = Certificate(*(columns[f"certificate_{key}"] for key in ("kind", "code", "power_w", "expires")))
    address = Address(**{part: columns[part] for part in ADDRESS})
    return Facts(replace(like, address=address, meter=meter if meter.number else None, **facts), paper)
