"""What the console's page of a point shows, all in words."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from gateway import queries
from gateway.imports.differences import LISTS, is_items, items_in_words
from gateway.office import point_terms
from gateway.queries import Data
from gateway.registry import catalog, columns, in_words
from gateway.registry.addresses import address
from gateway.registry.in_words import joined, same
from gateway.site import Site
from gateway.store import corrections, registry
from gateway.store.registry import Agents
from processes.registry import Contract, Sector, SupplyPoint
from processes.text import Text

__all__ = ()

Facts = list[tuple[Text, Text]]  # each a label and a value
# The first panel has these, in this order. Every other column that has a value is under its owner.
_MAIN = (
    *("holder", "phone", "email", "address", "fiscal_address", "retailer", "contract_code"),
    *("tariff", "powers_w", "max_power_w", "toll", "daily_kwh", "essential"),
)
_SECTIONS = {
    "holder": Text("Holder", "Titular"),
    "contract": Text("Contract", "Contrato"),
    "installation": Text("Installation", "Instalación"),
}


class Dial(NamedTuple):
    """One magnitude of a meter on one day."""

    day: date
    meter: str
    magnitude: Text
    kind: str
    values: dict[str, Decimal]  # by period


class Page(NamedTuple):
    details: Data
    main: Facts
    sections: dict[Text, Facts]
    lists: dict[Text, list[Facts]]  # its meters, products and self-consumption
    history: list[Data]
    corrections: list[Data]
    readings: list[Dial]


def find(site: Site, cups: str, sector: str) -> sqlite3.Row:
    return registry.find_point(site.db, cups, sector)


def summary(site: Site, row: sqlite3.Row) -> Data:
    """For a list of points."""
    details = queries.point_details(site, row)
    return details | {"address": address(registry.imported_installation(row).address, Sector(row["sector"]), site.db)}


def of(site: Site, row: sqlite3.Row) -> Page:
    point, sector, agents = registry.load_point(site.db, row), Sector(row["sector"]), registry.agents(site.db)
    details = queries.point_details(site, row)
    contract = point.contract_on(site.today()) or next(iter(point.history), None)
    terms = {term.key: term for term in point_terms.of(site, agents, sector, point, contract) if term.said.en}
    if point.self_consumption or not point.installation.has_self_consumption:
        terms.pop("has_self_consumption", None)  # it only says that a list told of one whose data are missing
    main = [(terms[key].label, terms.pop(key).said) for key in _MAIN if key in terms]
    sections: dict[Text, Facts] = {title: [] for title in _SECTIONS.values()}
    for term in (term for term in terms.values() if term.owner not in ("group", "meter")):
        sections[_SECTIONS.get(term.owner, _SECTIONS["installation"])].append((term.label, term.said))
    history = [
        version | {"terms": _terms(sector, each, agents), "holder": each.holder.full_name}
        for version, each in zip(details["history"], point.history, strict=True)
    ]
    return Page(
        details,
        main,
        {title: facts for title, facts in sections.items() if facts},
        dict(_lists(sector, point, agents)),
        history,
        worded(site, sector, corrections.of_point(site.db, row["id"])),
        list(_dials(sector, point, {reading["day"] for reading in details["readings"]}, agents)),
    )


def _terms(sector: Sector, contract: Contract, agents: Agents) -> Text:
    said = in_words.described("points", columns.contract_columns(sector, contract), sector, agents)
    return joined(" · ", *(text for column, text in said if column.name in ("tariff", "powers_w", "toll", "daily_kwh")))


def _lists(sector: Sector, point: SupplyPoint, agents: Agents) -> Iterator[tuple[Text, list[Facts]]]:
    for name, rows in (
        ("self_consumption", columns.self_consumption_rows(point.self_consumption)),
        ("meters", columns.meter_rows(point.meters)),
        ("products", columns.product_rows(point.products)),
    ):
        items = (in_words.described(name.replace("_", "-"), row, sector, agents) for row in rows)
        if found := [[(column.text, said) for column, said in item] for item in items]:
            yield LISTS[name], found


def worded(site: Site, sector: Sector, made: Iterable[sqlite3.Row]) -> list[Data]:
    """Corrections, each with its label and its values in words."""
    agents = registry.agents(site.db)
    return [_correction(sector, each, agents) for each in made]


def _correction(sector: Sector, made: sqlite3.Row, agents: Agents) -> Data:
    name = made["column"]
    column = catalog.columns("points").get(name)

    def said(cell: str | None) -> Text:
        with suppress(ValueError, KeyError, ArithmeticError):  # an earlier release may have written it otherwise
            if cell and is_items(name, cell):
                return items_in_words(name, cell, sector, agents)
            if column:
                return in_words.value("points", column, sector, cell, agents)
        return same(cell or "")

    label = column.text if column else LISTS.get(name, same(name))
    return {**made, "label": label, "old": said(made["old"]), "new": said(made["new"])}


def _dials(sector: Sector, point: SupplyPoint, days: set[str], agents: Agents) -> Iterator[Dial]:
    """Newest first."""
    column = catalog.columns("readings")["magnitude"]
    latest = sorted(
        (r for r in point.readings if str(r.day) in days), key=lambda r: (r.meter, r.magnitude, r.kind, r.period)
    )
    latest.sort(key=lambda reading: reading.day, reverse=True)
    for (day, meter, magnitude, kind), own in groupby(latest, lambda r: (r.day, r.meter, r.magnitude, r.kind)):
        said = in_words.value("readings", column, sector, magnitude or ("" if sector is Sector.GAS else "AE"), agents)
        yield Dial(day, meter, said, kind, {reading.period: reading.value for reading in own})
