"""Carries an activation into the contract versions that a list or a clerk has dated in the future.

Such a version is a whole contract, copied from the one before it. Left as it was, it would undo the activation on its
day: a new telephone from next month would bring the old retailer back.
"""

import sqlite3
from datetime import datetime

from gateway.registry import columns, feed
from gateway.store import feed as feed_store
from gateway.store import registry
from gateway.store.feed import Kind, Origin, Source
from processes.outcome import Decision
from processes.registry import Sector, SupplyPoint

__all__ = ()


def follow(db: sqlite3.Connection, row: sqlite3.Row, before: SupplyPoint, decision: Decision, now: datetime) -> None:
    today, point = now.date(), decision.point
    if not (point and decision.contracts and before.history and before.history[-1].since > today):
        return
    sector, activated, earlier = Sector(row["sector"]), decision.contracts[-1], before.contract_on(today)
    if earlier is None:
        return
    old, new = (columns.contract_columns(sector, contract) for contract in (earlier, activated))
    versions = registry.versions(db, row["id"])
    for (number, later), (order, _) in zip(versions, columns.day_orders(c for _, c in versions), strict=True):
        if later.case_id or later.since <= max(today, activated.since):
            continue
        values = columns.contract_columns(sector, later)
        if carried := {c: value for c, value in columns.carried(old, new, values).items() if value != values[c]}:
            added = registry.add_version(
                db, row["id"], columns.contract_from(sector, values | carried, later.since, later), number
            )
            data = registry.to_json(feed.Row(columns.facts_of(point), tuple(carried)))
            feed_store.add(db, Origin(now, Source.CASE), Kind.CONTRACT, row["id"], data, ref=added, day_order=order)
