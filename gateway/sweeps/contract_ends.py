"""Starts a B2 when a short contract reaches its end date (rule U2)."""

import sqlite3
from collections.abc import Container
from itertools import islice

from gateway.engine import Session
from gateway.errors import Refused
from gateway.site import Site
from gateway.store import cases, registry, worklist
from gateway.store import contract_ends as store
from processes.calendar import DAY
from processes.electricity.b2 import end_date
from processes.electricity.base import B2
from processes.events import ContractRunsOut
from processes.outcome import TaskKind
from processes.registry import Sector
from processes.text import Text

__all__ = ()

_STILL_IN_TIME = 7 * DAY  # after longer, whoever stood in for the gateway may have dealt with it


def any_due(site: Site) -> bool:
    return B2 in site.runs and store.any_due(site.db, site.today())


def look(opened: Session, except_cups: Container[str], most: int) -> int:
    """Returns at how many points it looked."""
    due = store.due(opened.db, opened.today) if B2 in opened.site.runs else iter(())
    rows = list(islice((row for row in due if row["key"] not in except_cups), most))
    for row in rows:
        _look_at(opened, row)
    return len(rows)


def _look_at(opened: Session, row: sqlite3.Row) -> None:
    today, point = opened.today, registry.load_point(opened.db, row)
    contract = point.contract_on(today)
    ends, reached = contract and end_date(contract), row["reached"]
    if ends and ends <= today and str(ends) != reached:
        _run_out(opened, row, row["foreseen"] == str(ends) and today <= ends + _STILL_IN_TIME)
        reached = str(ends)
    coming = ends if ends and ends > today else None
    days = [version.since for version in point.history if version.since > today] + ([coming] if coming else [])
    store.looked(opened.db, row["id"], min(days, default=None), coming, None if coming else reached)


def _run_out(opened: Session, row: sqlite3.Row, is_foreseen: bool) -> None:
    cups = row["cups"]
    known = cases.to_decide(opened.db, Sector.ELECTRICITY, cups)
    try:
        opened.apply(Sector.ELECTRICITY, cups, known, ContractRunsOut(is_foreseen), timer="end_date")
    except Refused as failure:
        text = Text(
            f"The contract of {cups} has run out, and its B2 failed: mend this, and start it. {failure.text.en}",
            f"El contrato de {cups} ha llegado a su fin y su B2 ha fallado: corríjalo e inícielo. {failure.text.es}",
        )
        worklist.add(opened.db, TaskKind.ATTENTION, text, opened.now, due=opened.today)
