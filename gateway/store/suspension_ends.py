"""The points that may be cut while no open case follows them, and the day on which the sweep must next check each."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date, datetime

from gateway.store import worklist
from processes.registry import Contract, Status

__all__ = ()

# An empty `look_on` is before any day.
_WATCH = "INSERT INTO suspensions (point_id, look_on) VALUES (?, '') ON CONFLICT (point_id) DO UPDATE SET look_on = ''"


def follow(db: sqlite3.Connection, point_id: int, before: Contract, after: Contract, at: datetime) -> None:
    """A decision has changed an electricity point's contract."""
    if after.status is Status.SUSPENDED:
        db.execute(_WATCH, (point_id,))
    elif before.status is Status.SUSPENDED:
        foresee(db, point_id, None, at)


def watch_imported(db: sqlite3.Connection, point_id: int, *, is_cut: bool) -> None:
    """An import has changed a point that has a suspended version, or that may be watched already."""
    if is_cut:
        db.execute(_WATCH, (point_id,))
    else:
        db.execute("UPDATE suspensions SET look_on = '' WHERE point_id = ?", (point_id,))


def due(db: sqlite3.Connection, today: date) -> Iterator[sqlite3.Row]:
    """Rows of `points`, with `ends`, `reached` and `doubted`."""
    sql = (
        "SELECT p.*, ends, reached, doubted FROM suspensions CROSS JOIN points p ON p.id = point_id WHERE look_on <= ?"
    )
    return db.execute(sql, (str(today),))


def any_due(db: sqlite3.Connection, today: date) -> bool:
    return db.execute("SELECT 1 FROM suspensions WHERE look_on <= ? LIMIT 1", (str(today),)).fetchone() is not None


def look_again(db: sqlite3.Connection, point_id: int, on: date | None) -> None:
    db.execute("UPDATE suspensions SET look_on = ? WHERE point_id = ?", (on and str(on), point_id))
    db.execute("DELETE FROM suspensions WHERE point_id = ? AND look_on IS NULL AND ends IS NULL", (point_id,))


def foresee(db: sqlite3.Connection, point_id: int, ends: date | None, at: datetime) -> None:
    """What a person was told of another end is no longer true."""
    for (item,) in db.execute("SELECT item FROM suspensions WHERE point_id = ? AND item", (point_id,)).fetchall():
        worklist.close(db, item, at, "gateway")
    sql = "UPDATE suspensions SET ends = ?, reached = 0, item = NULL WHERE point_id = ?"
    db.execute(sql, (ends and str(ends), point_id))


def reach(db: sqlite3.Connection, point_id: int, item: int | None) -> None:
    db.execute("UPDATE suspensions SET reached = 1, item = ? WHERE point_id = ?", (item, point_id))


def doubt(db: sqlite3.Connection, points: Iterable[str]) -> None:
    """A restore has lost messages about these, so when their months end a person is asked, whatever is imported."""
    sql = "UPDATE suspensions SET doubted = 1 WHERE point_id IN (SELECT id FROM points WHERE key = ?)"
    db.executemany(sql, ((key,) for key in points))
