"""Prorates a large gas customer's estimated reading once the next real one is in, and tells the feed (rule G3)."""

import sqlite3
from datetime import date, datetime

from gateway.store import cases, feed, prorations, registry, worklist
from gateway.store.cases import Entry
from gateway.store.feed import Kind, Origin, Source
from processes import estimates
from processes.outcome import Decision, TaskKind
from processes.text import Text

__all__ = ()


def follow(db: sqlite3.Connection, point_id: int, decision: Decision, now: datetime) -> None:
    for sent in decision.provisional:
        prorations.add(db, point_id, sent)
    settle(db, now, point_id)


def settle(db: sqlite3.Connection, now: datetime, point_id: int | None = None) -> None:
    """In the transaction that brings readings, of one point or of any. A corrected reading prorates again."""
    for row in prorations.with_real_reading(db, point_id):
        point = registry.load_point(db, registry.point_by_id(db, row["point_id"]))
        day, meter = date.fromisoformat(row["day"]), row["meter"]
        reading = estimates.prorated(point, meter, day)
        if reading is None and row["value"] is None:
            prorations.note(db, row, "")
            text = Text(
                f"Meter {meter} has passed zero or been reset, so prorate its reading of {day} by hand",
                f"El contador {meter} ha dado la vuelta: prorratee a mano su lectura del {day:%d/%m/%Y}",
            )
            worklist.add(db, TaskKind.ATTENTION, text, now, case_id=row["case_id"], due=now.date())
        if reading is None or str(reading.value) == row["value"]:
            continue
        prorations.note(db, row, str(reading.value))
        origin = Origin(now, Source.CASE)
        feed.add(db, origin, Kind.PRORATED, row["point_id"], registry.to_json(reading), case_id=row["case_id"])
        text = Text(
            f"The reading of meter {meter} on {day} is prorated at {reading.value}",
            f"La lectura del contador {meter} del {day:%d/%m/%Y} se prorratea en {reading.value}",
        )
        cases.add_to_trail(db, row["case_id"], now, Entry.DECIDED, text, rule="G3")
