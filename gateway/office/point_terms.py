"""All that the registry says of a point, in words, and what differs between two states of it.

The terms are the columns that columns.txt declares, so a new column is shown and compared without a line here.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from gateway.imports.differences import LISTS
from gateway.registry import catalog, columns, in_words
from gateway.registry.addresses import address
from gateway.registry.in_words import NOTHING, joined, same
from gateway.site import Site
from gateway.store.registry import Agents
from processes.registry import Contract, Sector, SelfConsumption, Status, SupplyPoint
from processes.text import Text

__all__ = ()

SELF_CONSUMPTION = "self-consumption"
_STATES = {
    Status.ACTIVE: Text("In service", "En servicio"),
    Status.SUSPENDED: Text("Cut", "Cortado"),
    Status.CLOSED: Text("No contract", "Sin contrato"),
}
# These are said as one, under the first's name.
_GROUPS = {
    "status": ("status",),
    "retailer": ("retailer",),
    "holder": ("holder_name", "holder_surname1", "holder_surname2", "holder_id"),
    "address": columns.ADDRESS,
    "fiscal_address": tuple(columns.FISCAL),
}
_GROUP_OF = {name: group for group, names in _GROUPS.items() for name in names}
_ALWAYS = (
    "status",
    "retailer",
    "holder",
    "tariff",
    "toll",
    "powers_w",
    "voltage",
    "daily_kwh",
    "self-consumption.type",
)
_FOR_THE_CREW = ("status", "tariff", "toll", "powers_w", "voltage", "power_control", "daily_kwh")


class Term(NamedTuple):
    key: str  # a column's name; or a group's; or `self-consumption.` and the name of a column of that import
    owner: str
    label: Text
    said: Text


class Row(NamedTuple):
    key: str
    label: Text
    now: Text
    asked: Text

    @property
    def differs(self) -> bool:
        return self.now != self.asked

    @property
    def is_technical(self) -> bool:
        """A crew needs it, and may see it."""
        return self.key in _FOR_THE_CREW or self.key.startswith(SELF_CONSUMPTION)


def of(site: Site, agents: Agents, sector: Sector, point: SupplyPoint, contract: Contract | None) -> Iterator[Term]:
    """The groups, and then every column of the point's own row that is in none. Each is there, even if it is empty."""
    yield from _groups(site, agents, sector, point, contract)
    yield from (term for term in _columns(agents, sector, point, contract) if term.key not in _GROUP_OF)


def compared(site: Site, agents: Agents, sector: Sector, point: SupplyPoint, after: SupplyPoint) -> list[Row]:
    """The main terms, and every other that changes. Of a contract that ends, only that is said."""
    today = site.today()
    states = [(each, _in_force(each, today)) for each in (point, after)]
    now, asked = (
        [
            *_groups(site, agents, sector, *state),
            *_columns(agents, sector, *state),
            *_lists(agents, sector, state[0], today),
        ]
        for state in states
    )
    changed = {one.key for one, other in zip(now, asked, strict=True) if one.owner == "group" and one != other}
    rows = []
    for one, other in zip(now, asked, strict=True):
        is_of_contract = one.key != "status" and one.key in _of_a_contract()
        if _is_bookkeeping(one) or (one.owner != "group" and _GROUP_OF.get(one.key) in changed):
            continue
        row = Row(one.key, one.label, one.said, other.said)
        is_main = one.key in _ALWAYS and (one.owner == "group" or one.key not in _GROUP_OF)
        if (row.differs or (is_main and row.now.en)) and not (is_of_contract and states[1][1] is None):
            rows.append(row)
    return rows


def _of_a_contract() -> set[str]:
    declared = catalog.columns("points").values()
    return {"holder", "fiscal_address", *(c.name for c in declared if c.owner in ("contract", "holder", "fiscal"))}


def _is_bookkeeping(term: Term) -> bool:
    """It changes with every version or reading. The main meter is compared with the other meters."""
    column = catalog.columns("points").get(term.key) if term.owner != "group" else None
    if column is None:
        return False
    return column.name == "since" or column.tells_beginning or column.moves_with_readings or column.owner == "meter"


def _in_force(point: SupplyPoint, today: date) -> Contract | None:
    contract = point.contract_on(today)
    return contract if contract and contract.status is not Status.CLOSED else None


def _groups(site: Site, agents: Agents, sector: Sector, point: SupplyPoint, contract: Contract | None) -> list[Term]:
    own = contract or columns.NO_CONTRACT
    agent, holder, fiscal = agents[sector].get(own.retailer), own.holder, own.holder.fiscal_address
    said = (
        ("status", Text("Supply", "Suministro"), _STATES[own.status]),
        (
            "retailer",
            Text("Retailer", "Comercializadora"),
            same(f"{agent.code} · {agent.name}" if agent else own.retailer),
        ),
        ("holder", Text("Holder", "Titular"), same(f"{holder.full_name} {holder.id}".strip())),
        ("address", Text("Address", "Dirección"), same(address(point.installation.address, sector, site.db))),
        (
            "fiscal_address",
            Text("Fiscal address", "Dirección fiscal"),
            same(address(fiscal, sector, site.db) if fiscal else ""),
        ),
    )
    return [Term(key, "group", label, text) for key, label, text in said]


def _columns(agents: Agents, sector: Sector, point: SupplyPoint, contract: Contract | None) -> Iterator[Term]:
    row = columns.point_row(sector, point.cups, contract, columns.facts_of(point))
    for column in catalog.columns("points").values():
        if column.fits(sector) and column.owner != catalog.ROW:
            said = in_words.value("points", column, sector, row[column.name], agents)
            yield Term(column.name, column.owner, column.text, said)


def _lists(agents: Agents, sector: Sector, point: SupplyPoint, today: date) -> Iterator[Term]:
    for name, rows in (
        ("meters", columns.meter_rows(point.meters)),
        ("products", columns.product_rows(point.products_on(today))),
    ):
        yield Term(name, "list", LISTS[name], in_words.listed(name, rows, sector, agents))
    yield from self_consumption(agents, point.self_consumption)


def self_consumption(agents: Agents, units: tuple[SelfConsumption, ...]) -> Iterator[Term]:
    """A term for each column, with a value for each unit or each generator."""
    rows = list(columns.self_consumption_rows(units))
    for column in sorted(catalog.columns(SELF_CONSUMPTION).values(), key=lambda each: each.name != "type"):
        if column.owner != catalog.ROW:
            own = (row for row in rows if column.owner == "generator" or row["generator"] in (None, 1))
            values = [
                in_words.value(SELF_CONSUMPTION, column, Sector.ELECTRICITY, row[column.name], agents) for row in own
            ]
            said = joined("; ", *(v if v.en else same("–") for v in values)) if any(v.en for v in values) else NOTHING
            label = LISTS["self_consumption"] if column.name == "type" else column.text
            yield Term(f"{SELF_CONSUMPTION}.{column.name}", column.owner, label, said)
