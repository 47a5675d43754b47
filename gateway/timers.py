"""The sweep: fires the timers that are due, each once and in order, and runs the checks in `gateway.sweeps`."""

import sqlite3
from collections.abc import Callable, Container, Sequence
from datetime import date

from gateway.engine import Session, session
from gateway.errors import Refused
from gateway.site import Site
from gateway.store import cases, files, worklist
from gateway.store import timers as store
from gateway.sweeps import answer_limits, contract_ends, suspension_ends
from processes.events import TimerDue, TimerKind
from processes.text import Text

GROUP = 300


def any_due(site: Site) -> bool:
    today = site.today()
    return (
        store.any_due(site.db, today)
        or suspension_ends.any_due(site)
        or contract_ends.any_due(site)
        or files.any_unread(site.db)
    )


def due_for(opened: Session, case_ids: Sequence[int], by: date) -> list[sqlite3.Row]:
    """In the order of the sweep, and without those that have failed today or are held."""
    return store.due_for(opened.db, case_ids, by, opened.today)


def sweep(
    site: Site,
    *,
    except_cups: Container[str] = (),
    only: TimerKind | None = None,
    after_commit: Callable[[], None] = lambda: None,
) -> int:
    """Returns how many fired. A point in `except_cups` has a file waiting, so intake orders its timers."""
    total, today = 0, site.today()
    while any_due(site):
        with session(site) as opened:
            # A new day's timers wait for a new look at the inbox.
            if opened.today != today:
                break
            looked = suspension_ends.look(opened, except_cups, GROUP) + answer_limits.look(opened, GROUP)
            fired = _fire_some(opened, except_cups, only)
            if not fired:  # an activation that is due may extend the contract
                looked += contract_ends.look(opened, except_cups, GROUP)
        if not (fired or looked):
            break
        total += fired
        after_commit()
    return total


def _fire_some(opened: Session, except_cups: Container[str], only: TimerKind | None) -> int:
    """It stops at a point's second timer, which firing the first may have changed."""
    touched: set[str] = set()
    for row in store.due(opened.db, opened.today, GROUP):
        if row["cups_key"] in touched or len(touched) == GROUP or (touched and opened.is_overlong):
            break
        if row["cups_key"] not in except_cups and only in (None, row["kind"]):
            touched.add(row["cups_key"])
            fire(opened, row)
    return len(touched)


def fire(opened: Session, timer: sqlite3.Row) -> Refused | None:
    db = opened.db
    case = cases.get(db, timer["case_id"])
    store.remove(db, timer)
    try:
        event = TimerDue(case.id, TimerKind(timer["kind"]))
        opened.apply(case.sector, case.cups, opened.open_cases(case), event, timer=timer["kind"])
    except Refused as failure:
        store.put_back(db, timer, opened.today)
        opened.log("error", "timer_failed", case=cases.label(case.id), cups=case.cups, timer=timer["kind"])
        text = Text(f"The {timer['kind']} timer failed. {failure.text.en}", f"Falló un vencimiento. {failure.text.es}")
        worklist.timer_failed(db, case.id, text, opened.now)
        return failure
    return None
