"""Turns the registry's structures into the import's columns, and back, by the owners that columns.txt declares.

`export`, `changes`, `point` and `amend` all show the registry in these columns.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple

from msgspec.structs import replace

from gateway.registry import catalog
from gateway.registry.catalog import Type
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

ADDRESS = tuple(column.name for column in catalog.owned("points", "address"))
FISCAL = {column.name: column.field for column in catalog.owned("points", "fiscal")}
OF_THE_HOLDER = (*(column.name for column in catalog.owned("points", "holder")), *FISCAL)
TECHNICAL = ("tariff", "powers_w", "voltage")  # they must suit each other
PARTIES = ("holder_id", "retailer", "status")  # a change of one of these is a new version, and not a correction
GENERATOR = tuple(column.name for column in catalog.owned("self-consumption", "generator"))
NO_CONTRACT = Contract(date.min, "", Status.CLOSED, "", Holder(IdType.OTHER, ""), "", "")
NO_INSTALLATION = Installation(Address(), date.min, date.min)
_NO_ADDRESS, _NO_METER, _NO_CERTIFICATE = Address(), Meter(""), Certificate("")


class _Form(NamedTuple):
    """How a field that is not stored as its column shows it is turned into the column, and back."""

    shown: Callable[[Any], Any]
    stored: Callable[[Any], Any]


_POWERS = _Form(lambda watts: " ".join(map(str, watts)), lambda text: tuple(map(int, text.split())))
_KNOWN_DAY = _Form(lambda day: None if day == date.min else day, lambda day: day or date.min)
_FORMS = {
    "status": _Form(str, Status),
    "holder_id_type": _Form(str, lambda name: IdType(name or IdType.OTHER)),
    "holder_type": _Form({None: "", True: "company", False: "person"}.get, {"company": True, "person": False}.get),
    "powers_w": _POWERS,
    "powers_before_w": _POWERS,
    "next_reading": _KNOWN_DAY,
    "last_reading_date": _KNOWN_DAY,
    "max_power_w": _Form(lambda watts: watts or None, lambda watts: watts or 0),
    "telemetering": _Form(lambda flag: "S" if flag else "N", lambda letter: letter == "S"),
    "device": _Form(lambda corrector: "corrector" if corrector else "meter", lambda name: name == "corrector"),
}


class _Owner:
    """The columns that one structure stores."""

    def __init__(self, kind: str, owner: str, sector: str) -> None:
        owned = catalog.owned(kind, owner, sector)
        self._fields = {column.name: column.field for column in owned}
        self._getters = [(name, attrgetter(field)) for name, field in self._fields.items()]
        self._forms = [(name, field, _FORMS[name]) for name, field in self._fields.items() if name in _FORMS]

    def columns(self, structure: object) -> Columns:
        found = {name: get(structure) for name, get in self._getters}
        for name, _, form in self._forms:
            found[name] = form.shown(found[name])
        return found

    def fields(self, columns: Columns) -> dict[str, Any]:
        found = {field: columns[name] for name, field in self._fields.items()}
        for _, field, form in self._forms:
            found[field] = form.stored(found[field])
        return found


@cache
def owner(name: str, sector: str = "", kind: str = "points") -> _Owner:
    return _Owner(kind, name, sector)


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
    return {
        **owner("contract", sector).columns(contract),
        **owner("holder", sector).columns(contract.holder),
        **owner("fiscal", sector).columns(contract.holder.address or _NO_ADDRESS),
    }


def contract_from(sector: Sector, columns: Columns, since: date, like: Contract = NO_CONTRACT) -> Contract:
    """The inverse of `contract_columns`. What has no column is as in `like`."""
    fiscal = Address(**owner("fiscal", sector).fields(columns))
    holder = Holder(**owner("holder", sector).fields(columns), address=None if fiscal == _NO_ADDRESS else fiscal)
    return replace(like, **owner("contract", sector).fields(columns | {"since": since}), holder=holder)


def fact_columns(sector: Sector, facts: Facts) -> Columns:
    installation = facts.installation
    return {
        **owner("address", sector).columns(installation.address),
        **owner("installation", sector).columns(installation),
        **owner("meter", sector).columns(installation.meter or _NO_METER),
        **owner("certificate", sector).columns(facts.certificate or _NO_CERTIFICATE),
        **owner("facts", sector).columns(facts),
    }


def facts_from(sector: Sector, columns: Columns, like: Installation = NO_INSTALLATION) -> Facts:
    """The inverse of `fact_columns`, but for the last reading, which is stored with the readings."""
    address = Address(**owner("address", sector).fields(columns))
    meter = Meter(**owner("meter", sector).fields(columns))
    paper = Certificate(**owner("certificate", sector).fields(columns)) if columns.get("certificate_kind") else None
    own = owner("installation", sector).fields(columns)
    return Facts(replace(like, address=address, meter=meter if meter.number else None, **own), paper)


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
        "register_code": agent.register_code,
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
    return map(owner("meter", kind="meters").columns, meters)


def product_rows(products: Iterable[Product]) -> Iterator[Columns]:
    return map(owner("product", kind="products").columns, products)


def self_consumption_rows(units: Iterable[SelfConsumption]) -> Iterator[Columns]:
    for unit in units:
        own = owner("unit", kind="self-consumption").columns(unit)
        if not unit.generators:
            yield own | dict.fromkeys(("generator", *GENERATOR))
        for number, generator in enumerate(unit.generators, start=1):
            yield own | {"generator": number} | owner("generator", kind="self-consumption").columns(generator)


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


def typed(kind: Type, cell: str) -> object:
    """A cell as a workbook's date or number, where it is of that type and the workbook would keep it exactly."""
    if kind is Type.DAY and re.fullmatch(r"\d{4}-\d\d-\d\d", cell, re.ASCII) and cell >= "1901":
        with suppress(ValueError):
            return date.fromisoformat(cell)
    # Three decimals could be thousands, and `as_cell` never writes them.
    is_number = len(cell) <= 15 and re.fullmatch(r"(0|[1-9]\d*)(\.(\d\d?|\d{4,}))?", cell, re.ASCII)
    return Decimal(cell) if kind in (Type.WHOLE, Type.FIGURE) and is_number else cell


def carried(before: Columns, after: Columns, later: Columns) -> Columns:
    """Of a change to a contract version, what a version that has not begun takes too: it had the same values.

    It takes nothing about another holder. Nor does a contract's end close a later one with another party.
    """
    left = {"since", "request_code", "request_process"}
    if later["holder_id"] != before["holder_id"]:
        left |= {*OF_THE_HOLDER}
    if after["status"] == Status.CLOSED and any(later[party] != before[party] for party in ("holder_id", "retailer")):
        left.add("status")
    if any(later.get(column) != before.get(column) for column in TECHNICAL):
        left |= {*TECHNICAL}
    changed = {column for column in after if after[column] != before[column]} - left
    is_new_holder = "holder_id" in changed
    return {
        column: after[column]
        for column in after
        if (column in changed and later[column] == before[column]) or (is_new_holder and column in OF_THE_HOLDER)
    }
