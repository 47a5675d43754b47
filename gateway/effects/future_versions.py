"""Carries an activation into the contract versions that a list or a clerk has dated in the future.

Such a version is a whole contract, copied from the one before it. Left as it was, it would undo the activation on its
day: a new telephone from next month would bring the old retailer back.

Where the activation brings a new holder or retailer, an end or a change of party that was waiting is cancelled with all
its terms, and a person is told: it was agreed with somebody who no longer has the contract.
"""

import sqlite3
from datetime import datetime

from gateway.registry import columns, feed
from gateway.registry.columns import PARTIES
from gateway.store import feed as feed_store
from gateway.store import registry, worklist
from gateway.store.feed import Kind, Origin, Source
from processes.outcome import Decision, TaskKind
from processes.registry import Sector, SupplyPoint
from processes.text import Text

__all__ = ()


def follow(db: sqlite3.Connection, row: sqlite3.Row, before: SupplyPoint, decision: Decision, now: datetime) -> None:
    today, point = now.date(), decision.point
    if not (point and decision.contracts and before.history and before.history[-1].since > today):
        return
    sector, activated, earlier = Sector(row["sector"]), decision.contracts[-1], before.contract_on(today)
    if earlier is None:
        return
    old, new = (columns.contract_columns(sector, contract) for contract in (earlier, activated))
    versions, cancelled = registry.versions(db, row["id"]), []
    has_new_party = any(old[party] != new[party] for party in PARTIES[:2])
    for (number, later), (order, _) in zip(versions, columns.day_orders(c for _, c in versions), strict=True):
        if later.case_id or later.since <= max(today, activated.since):
            continue
        values = columns.contract_columns(sector, later)
        carried = columns.carried(old, new, values)
        if has_new_party and any(values[party] not in (old[party], new[party]) for party in PARTIES):
            carried = new | {"since": later.since, "request_code": "", "request_process": ""}
            cancelled.append(later.since)
        if carried := {column: value for column, value in carried.items() if value != values[column]}:
            added = registry.add_version(
                db, row["id"], columns.contract_from(sector, values | carried, later.since, later), number
            )
            data = registry.to_json(feed.Row(columns.facts_of(point), tuple(carried)))
            feed_store.add(db, Origin(now, Source.CASE), Kind.CONTRACT, row["id"], data, ref=added, day_order=order)
    if cancelled:
        text = Text(
            f"{row['cups']} has a new holder or retailer, so the end or the change of party that was set for "
            f"{cancelled[0]} is cancelled. If it still holds, amend the point",
            f"{row['cups']} tiene otro titular u otra comercializadora: queda sin efecto la baja o el cambio previsto "
            f"para el {cancelled[0]:%d/%m/%Y}. Si sigue en pie, corrija el punto",
        )
        worklist.add(db, TaskKind.ATTENTION, text, now, due=today)
