"""The sweep's look at suspensions that no case is counting (B4)."""

import sqlite3
from collections.abc import Container
from itertools import islice

from gateway.engine import Session
from gateway.errors import Refused
from gateway.store import cases, registry, worklist
from gateway.store import suspensions as store
from processes.cases import Case
from processes.electricity.base import B2
from processes.electricity.suspensions import Uncounted, for_a_person, uncounted
from processes.events import SuspensionRunsOut
from processes.outcome import TaskKind
from processes.registry import Sector

__all__ = ()


def look(opened: Session, except_cups: Container[str], most: int) -> int:
    """Returns at how many points it looked."""
    rows = list(islice((row for row in store.due(opened.db, opened.today) if row["key"] not in except_cups), most))
    for row in rows:
        _look_at(opened, row)
    return len(rows)


def _look_at(opened: Session, row: sqlite3.Row) -> None:
    db, today = opened.db, opened.today
    point, known = registry.load_point(db, row), cases.of_point(db, Sector.ELECTRICITY, row["cups"], ())
    found = uncounted(point, known, today, opened.site.rules)
    foreseen = found is not None and row["ends"] == str(found.ends)
    if not foreseen:
        store.foresee(db, row["id"], found.ends if found else None, opened.now)
    if found and found.ends <= today and not (foreseen and row["reached"]):
        item = None
        # Months that ran out before the gateway knew of them say more about the import than about the supply.
        can_end = found.is_b1s or (found.is_e1s and B2 in opened.site.runs)
        if not (foreseen and can_end and not row["doubted"] and _run_out(opened, row, known, found)):
            item = worklist.add(db, TaskKind.ATTENTION, for_a_person(row["cups"], found), opened.now, due=today)
        store.reach(db, row["id"], item)
    days = [*(version.since for version in point.history), *([found.ends] if found else ())]
    store.look_again(db, row["id"], min((day for day in days if day > today), default=None))


def _run_out(opened: Session, row: sqlite3.Row, known: list[Case], found: Uncounted) -> bool:
    try:
        opened.apply(Sector.ELECTRICITY, row["cups"], known, SuspensionRunsOut(found.ends), timer="suspension")
    except Refused:
        return False
    return True
