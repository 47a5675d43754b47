"""Watches cut supplies that no open case follows, such as imported ones.

It ends a suspension that has lasted two months (rule B4), and has an essential supply reconnected (rule K3).
"""

import sqlite3
from collections.abc import Container
from itertools import islice

from gateway.engine import Session
from gateway.errors import Refused
from gateway.site import Site
from gateway.store import cases, registry, worklist
from gateway.store import suspension_ends as store
from processes.cases import Case
from processes.electricity.base import B2
from processes.electricity.common.uncounted_suspensions import Uncounted, for_a_person, uncounted
from processes.events import Look, SuspensionRunsOut
from processes.outcome import TaskKind
from processes.registry import Sector, Status
from processes.text import Text

__all__ = ()


def any_due(site: Site) -> bool:
    return store.any_due(site.db, site.today())


def look(opened: Session, except_cups: Container[str], most: int) -> int:
    """Returns at how many points it looked."""
    rows = list(islice((row for row in store.due(opened.db, opened.today) if row["key"] not in except_cups), most))
    for row in rows:
        _look_at(opened, row)
    return len(rows)


def _look_at(opened: Session, row: sqlite3.Row) -> None:
    db, today, sector = opened.db, opened.today, Sector(row["sector"])
    point, known = registry.load_point(db, row), cases.to_decide(db, sector, row["cups"])
    if (contract := point.contract_on(today)) and contract.is_essential and contract.status is Status.SUSPENDED:
        _look_at_essential(opened, row, known)
        known = cases.to_decide(db, sector, row["cups"])
    found = uncounted(point, known, today, opened.site.rules) if sector is Sector.ELECTRICITY else None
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


def _look_at_essential(opened: Session, row: sqlite3.Row, known: list[Case]) -> None:
    cups = row["cups"]
    try:
        opened.apply(Sector(row["sector"]), cups, known, Look(), timer="essential")
    except Refused as failure:
        text = Text(
            f"{cups} is essential and cut: have it reconnected. {failure.text.en}",
            f"{cups} es esencial y consta cortado: hay que reengancharlo. {failure.text.es}",
        )
        worklist.add(opened.db, TaskKind.ATTENTION, text, opened.now, due=opened.today)


def _run_out(opened: Session, row: sqlite3.Row, known: list[Case], found: Uncounted) -> bool:
    try:
        opened.apply(Sector.ELECTRICITY, row["cups"], known, SuspensionRunsOut(found.ends), timer="suspension")
    except Refused:
        return False
    return True
