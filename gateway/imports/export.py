"""`export`: the registry in the imports' columns, so that an import takes it back."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import chain
from typing import IO, NamedTuple

from gateway import export
from gateway.imports.layout import BY_PERIOD
from gateway.registry import catalog, columns
from gateway.registry.columns import Columns, Facts, as_cell, typed
from gateway.site import Site
from gateway.store import feed, import_writes, municipalities, registry
from gateway.store.cases import label
from gateway.store.database import snapshot, transaction
from processes.metering import NO_TOTALS
from processes.registry import Reading, ReadingKind, Sector

__all__ = ()

ENDINGS = (".csv", ".xlsx")
_INPUT_ONLY = (*BY_PERIOD, "province")  # of the readings, and of the municipalities


class Table(NamedTuple):
    seq: int  # the last entry of the feed that it includes
    rows: Iterator[list[str]]  # the header first

    def as_csv(self) -> Iterator[str]:
        return export.delimited((map(export.as_text, cells) for cells in self.rows), ",", "\n")

    def write(self, target: IO[bytes], ending: str, kind: str, language: str = "en") -> None:
        """A Spanish workbook is for people: it has Spanish headers, and real dates and numbers."""
        if ending == ".xlsx":
            # A workbook needs no guard against formulas, but the import takes one off wherever it seems to be.
            guarded = ([export.as_text(cell) if cell[:1] == "'" else cell for cell in cells] for cells in self.rows)
            export.write_workbook(target, {kind: _for_people(kind, guarded) if language == "es" else guarded})
        else:
            target.writelines(line.encode() for line in self.as_csv())


def _for_people(kind: str, rows: Iterator[list[str]]) -> Iterator[Sequence[object]]:
    declared = [catalog.columns(kind)[name] for name in next(rows)]
    yield [f"{column.label} ({column.unit})" if column.unit else column.label for column in declared]
    yield from (list(map(typed, (column.type for column in declared), cells)) for cells in rows)


@contextmanager
def opened(site: Site, kind: str, actor: str) -> Iterator[Table]:
    """The registry at one moment. It holds up no writer."""
    db = site.db
    with transaction(db):  # from here on, imports go in the feed too
        feed.note_export(db, kind, site.now(), actor)
    with snapshot(db):
        header = point_columns(site) if kind == "points" else [c for c in catalog.columns(kind) if c not in _INPUT_ONLY]
        rows = ([as_cell(row.get(column)) for column in header] for row in _ROWS[kind](db))
        yield Table(feed.last(db), chain([header], rows))


def point_columns(site: Site) -> list[str]:
    sectors = [sector for sector in Sector if sector in site.config.site.sectors or registry.count(site.db, sector)]
    stored = {"day_order", "case"}.union(
        *(columns.point_row(s, "", None, Facts(columns.NO_INSTALLATION)) for s in sectors)
    )
    return [column for column in catalog.columns("points") if column in stored]


def _agents(db: sqlite3.Connection) -> Iterator[Columns]:
    return map(columns.agent_row, registry.everyone(registry.agents(db)))


def _points(db: sqlite3.Connection) -> Iterator[Columns]:
    for row in registry.every_point(db):
        sector, point = Sector(row["sector"]), registry.load_point(db, row)
        facts = columns.facts_of(point)
        if not point.history:
            yield columns.point_row(sector, point.cups, None, facts)
        for order, contract in columns.day_orders(point.history):
            case = contract.case_id and label(contract.case_id)
            yield columns.point_row(sector, point.cups, contract, facts) | {"day_order": order, "case": case}


def _readings(db: sqlite3.Connection) -> Iterator[Columns]:
    for row in registry.every_point(db):
        in_place = {meter.number for meter in registry.devices(row)} or {""}
        stored = list(import_writes.every_reading(db, row["id"]))
        readings = list(map(registry.read_reading, stored))
        unchecked = {r for r, each in zip(readings, stored, strict=True) if each["source"] == registry.FROM_REQUEST}
        unchecked |= _misfits([reading for reading in readings if reading not in unchecked])
        for reading in readings:
            flags = {"removed_meter": reading.meter not in in_place, "unchecked": reading in unchecked}
            yield _named(row) | columns.reading_columns(reading) | flags


def _misfits(readings: list[Reading]) -> set[Reading]:
    """Those that an import would refuse: one below the last real one, and a customer's above the next."""
    found: set[Reading] = set()
    latest: dict[tuple[str, str, str], Decimal] = {}
    unconfirmed: dict[tuple[str, str, str], list[Reading]] = {}
    for reading in (reading for reading in readings if reading.magnitude not in NO_TOTALS):
        series = reading.meter, reading.period, reading.magnitude
        if reading.value < latest.get(series, 0) and not reading.reset:
            found.add(reading)
        elif reading.kind is ReadingKind.REAL or reading.reset:
            latest[series] = reading.value
            found.update(r for r in unconfirmed.pop(series, ()) if r.value > reading.value and not reading.reset)
        elif reading.kind is ReadingKind.CUSTOMER:
            unconfirmed.setdefault(series, []).append(reading)
    return found


def _meters(db: sqlite3.Connection) -> Iterator[Columns]:
    for row in registry.every_point(db, "meters"):
        yield from (_named(row) | meter for meter in columns.meter_rows(registry.listed_meters(row)))


def _products(db: sqlite3.Connection) -> Iterator[Columns]:
    for row in registry.every_point(db, "products"):
        yield from (_named(row) | product for product in columns.product_rows(registry.load_point(db, row).products))


def _self_consumption(db: sqlite3.Connection) -> Iterator[Columns]:
    for row in registry.every_point(db, "self_consumption"):
        point = registry.load_point(db, row)
        for unit in columns.self_consumption_rows(point.self_consumption):
            yield _named(row) | unit | {"since": point.self_consumption_since}


def _municipalities(db: sqlite3.Connection) -> Iterator[Columns]:
    return ({**row, "by_hand": bool(row["by_hand"])} for row in municipalities.every(db))


def _named(row: sqlite3.Row) -> Columns:
    return {"cups": row["cups"], "sector": row["sector"]}


_ROWS: dict[str, Callable[[sqlite3.Connection], Iterator[Columns]]] = {
    "agents": _agents,
    "points": _points,
    "readings": _readings,
    "meters": _meters,
    "products": _products,
    "self-consumption": _self_consumption,
    "municipalities": _municipalities,
}
