"""The sweep: fire the timers that are due, each once and in order."""

import sqlite3
from collections.abc import Callable, Container, Sequence
from datetime import date

from gateway import suspensions
from gateway.engine import Session, session
from gateway.errors import Refused
from gateway.site import Site
from gateway.store import cases, worklist
from gateway.store import suspensions as watched
from processes.events import TimerDue, TimerKind
from processes.text import Text

GROUP = 300

# On one day a limit that ran out the night before comes ahead of an activation.
_ORDER = "due, kind = 'activation', case_id, kind"
_DUE = f"""SELECT case_id, kind, due, cups_key FROM timers JOIN cases ON cases.id = case_id
          WHERE due <= :today AND coalesce(failed_on, '') < :today
            AND ({_ORDER}) > (:due, :late, :case_id, :kind) AND due >= :due
          ORDER BY {_ORDER} LIMIT :limit"""
_START: dict[str, object] = {"due": "", "late": 0, "case_id": 0, "kind": ""}


def any_due(site: Site) -> bool:
    sql = "SELECT 1 FROM timers WHERE due <= ?1 AND coalesce(failed_on, '') < ?1 LIMIT 1"
    today = site.today()
    return site.db.execute(sql, (str(today),)).fetchone() is not None or watched.any_due(site.db, today)


def due_for(opened: Session, case_ids: Sequence[int], by: date) -> list[sqlite3.Row]:
    """In the order of the sweep, and without those that have failed today or are held."""
    return opened.db.execute(
        f"SELECT case_id, kind, due FROM timers WHERE case_id IN ({', '.join('?' * len(case_ids))}) AND due <= ? "
        f"AND coalesce(failed_on, '') < ? ORDER BY {_ORDER}",
        (*case_ids, str(by), str(opened.today)),
    ).fetchall()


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
            looked = suspensions.look(opened, except_cups, GROUP)
            fired = _fire_some(opened, except_cups, only)
        if not (fired or looked):
            break
        total += fired
        after_commit()
    return total


def _fire_some(opened: Session, except_cups: Container[str], only: TimerKind | None) -> int:
    """It stops at a point's second timer, which firing the first may have changed."""
    touched: set[str] = set()
    place = _START
    while rows := opened.db.execute(_DUE, {**place, "today": str(opened.today), "limit": GROUP}).fetchall():
        for row in rows:
            if row["cups_key"] in touched or len(touched) == GROUP:
                return len(touched)
            if row["cups_key"] not in except_cups and only in (None, row["kind"]):
                touched.add(row["cups_key"])
                fire(opened, row)
        place = {**rows[-1], "late": rows[-1]["kind"] == TimerKind.ACTIVATION}
    return len(touched)


def fire(opened: Session, timer: sqlite3.Row) -> Refused | None:
    db, key = opened.db, (timer["case_id"], timer["kind"])
    case = cases.get(db, timer["case_id"])
    db.execute("DELETE FROM timers WHERE case_id = ? AND kind = ?", key)
    try:
        event = TimerDue(case.id, TimerKind(timer["kind"]))
        opened.apply(case.sector, case.cups, opened.open_cases(case), event, timer=timer["kind"])
    except Refused as failure:
        db.execute("INSERT INTO timers VALUES (?, ?, ?, ?)", (*key, timer["due"], str(opened.today)))
        opened.log("error", "timer_failed", case=cases.label(case.id), cups=case.cups, timer=timer["kind"])
        text = Text(f"The {key[1]} timer failed. {failure.text.en}", f"Falló un vencimiento. {failure.text.es}")
        worklist.timer_failed(db, case.id, text, opened.now)
        return failure
    return None
