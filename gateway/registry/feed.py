"""The feed, which is the numbered list of changes to the registry: adds a decision's changes, and reads them."""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any

import msgspec

from gateway.registry import columns
from gateway.registry.columns import Columns, Facts
from gateway.store import corrections, registry
from gateway.store import feed as store
from gateway.store.cases import label
from gateway.store.corrections import Change
from gateway.store.feed import Kind, Origin, Source
from gateway.store.registry import to_json
from processes.outcome import Decision
from processes.registry import Agent, Meter, Product, Reading, Sector, SelfConsumption, SupplyPoint, Value

__all__ = ()

COMMON = ("seq", "at", "kind", "source", "actor", "sector", "cups", "case", "erased")
_NOT_PERSONAL = ("since", "retailer", "status", "request_process", "request_code")
_LISTS: dict[Kind, tuple[Any, Callable[[Any], Iterator[Columns]]]] = {
    Kind.METERS: (tuple[Meter, ...], columns.meter_rows),
    Kind.PRODUCTS: (tuple[Product, ...], columns.product_rows),
    Kind.SELF_CONSUMPTION: (tuple[SelfConsumption, ...], columns.self_consumption_rows),
}


class Row(Value, frozen=True):
    """What a `contract` or `point` entry stores. The version itself never changes, so the entry only names it."""

    facts: Facts
    corrected: tuple[str, ...] = ()


def record(
    db: sqlite3.Connection,
    point_id: int,
    before: SupplyPoint,
    decision: Decision,
    contract_ids: Sequence[int],
    now: datetime,
) -> None:
    """In the decision's own transaction, once the registry has it."""
    after, origin = decision.point or before, Origin(now, Source.CASE)

    def add(kind: Kind, data: object, case_id: int | None = decision.subject, **where: int) -> None:
        store.add(db, origin, kind, point_id, to_json(data), case_id=case_id, **where)

    for old, new in decision.replaced_meters.items():
        add(Kind.METER, {"replaces": old, "number": new})
    if decision.fitted and (listed := registry.listed_meters(registry.point_by_id(db, point_id))):
        add(Kind.METERS, listed)
    for reading in decision.readings:
        add(Kind.READING, reading)
    sent = {reading: out.case_id for out in decision.messages for reading in out.readings}
    for reading, case_id in sent.items():
        if reading not in after.readings:
            add(Kind.ESTIMATE, reading, case_id)
    if after.products != before.products:
        add(Kind.PRODUCTS, after.products)
    if after.self_consumption != before.self_consumption:
        add(Kind.SELF_CONSUMPTION, after.self_consumption)
    for contract, contract_id in zip(decision.contracts, contract_ids, strict=True):
        order = next(order for order, version in columns.day_orders(after.history) if version is contract)
        add(Kind.CONTRACT, Row(columns.facts_of(after)), contract.case_id, ref=contract_id, day_order=order)
    if not decision.contracts and (after.certificate, after.installation) != (before.certificate, before.installation):
        add(Kind.POINT, Row(columns.facts_of(after)))


def record_facts(
    db: sqlite3.Connection, row: sqlite3.Row, before: SupplyPoint, decision: Decision, now: datetime
) -> None:
    """What a case sets of the installation counts as a correction, so that a list's echo of it is known for one."""
    after, sector = decision.point or before, Sector(row["sector"])
    if after.installation == before.installation:
        return
    old, new = (columns.fact_columns(sector, Facts(point.installation)) for point in (before, after))
    differing = (column for column in new if new[column] != old[column] and column != "max_power_w")
    changed = [Change(None, column, columns.as_cell(old[column]), columns.as_cell(new[column])) for column in differing]
    corrections.add(db, row["id"], Origin(now, Source.CASE, label(decision.subject or 0)), changed)


def entries(db: sqlite3.Connection, after: int = 0, limit: int = -1) -> Iterator[Columns]:
    for row in store.after(db, after, limit):
        yield {
            **{key: row[key] for key in ("seq", "at", "kind", "source", "sector", "cups")},
            "actor": row["actor"] or None,
            "case": row["case_id"] and label(row["case_id"]),
            "erased": bool(row["erased"]),
            **_content(db, Kind(row["kind"]), row),
        }


def _content(db: sqlite3.Connection, kind: Kind, row: sqlite3.Row) -> Columns:
    data = row["data"]
    if kind is Kind.RESTORE:
        return {"last_kept": row["ref"]}
    if kind is Kind.CHARGE:
        return {key: row[key] for key in ("charge_kind", "payer", "first_day", "last_day")}
    if kind is Kind.CONTRACT_WITHDRAWN or (kind is Kind.CONTRACT and row["erased"]):
        values = columns.contract_columns(Sector(row["sector"]), registry.read_contract(row["contract"]))
        return {key: values[key] for key in _NOT_PERSONAL} | {"day_order": row["day_order"]}
    if row["erased"]:
        return {}
    if kind in (Kind.CONTRACT, Kind.POINT):
        return _row(db, row)
    if kind in (Kind.READING, Kind.ESTIMATE, Kind.PRORATED):
        values = columns.reading_columns(msgspec.json.decode(data, type=Reading))
        return {"reading_kind": values.pop("kind"), **values}
    if kind is Kind.AGENT:
        return columns.agent_row(msgspec.json.decode(data, type=Agent))
    if kind is Kind.METER:
        return msgspec.json.decode(data, type=dict[str, str])
    listed, rows = _LISTS[kind]
    return {"rows": list(rows(msgspec.json.decode(data, type=listed)))}


def _row(db: sqlite3.Connection, row: sqlite3.Row) -> Columns:
    sector = Sector(row["sector"])
    if row["data"]:
        stored = msgspec.json.decode(row["data"], type=Row)
    else:  # it is older than the feed, and the point's facts of that day were not kept
        stored = Row(columns.facts_of(registry.load_point(db, registry.find_point(db, row["cups"], sector))))
    if row["contract"]:
        values = columns.point_row(sector, row["cups"], registry.read_contract(row["contract"]), stored.facts)
        values["day_order"] = row["day_order"]
    else:
        values = columns.fact_columns(sector, stored.facts)
        if stored.facts.installation.voltage:
            values["voltage"] = stored.facts.installation.voltage
    return values | {"corrected": list(stored.corrected)}


def beyond_the_end(after: int, last: int) -> str:
    return f"the feed ends at {last}, so {after} is not of this database: start again from an export"


def summary(entry: Columns) -> str:
    """An entry in a line."""
    if entry["kind"] == Kind.RESTORE:
        return f"a backup was restored: what came after {entry['last_kept']} is undone. Start again from an export"
    if entry["erased"]:
        return "erased by retention"
    if corrected := entry.get("corrected"):
        return ", ".join(f"{column}={columns.as_cell(entry[column])}" for column in corrected)
    if "rows" in entry:
        return f"{len(entry['rows'])} rows"
    shown = (
        *("since", "request_process", "code", "retailer", "status", "tariff", "powers_w", "toll", "date", "meter"),
        *("period", "value", "replaces", "number", "charge_kind", "payer", "first_day", "last_day"),
    )
    return " ".join(str(entry[key]) for key in shown if entry.get(key) not in (None, ""))
