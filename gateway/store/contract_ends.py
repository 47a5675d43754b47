"""The contracts that have an end date, and the day on which the sweep must next check each."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date

__all__ = ()


def watch(db: sqlite3.Connection, point_id: int) -> None:
    """An empty `look_on` is before any day."""
    db.execute(
        "INSERT INTO endings (point_id, look_on) VALUES (?, '') ON CONFLICT (point_id) DO UPDATE SET look_on = ''",
        (point_id,),
    )


def due(db: sqlite3.Connection, today: date) -> Iterator[sqlite3.Row]:
    """Rows of `points`, with `foreseen` and `reached`."""
    sql = "SELECT p.*, foreseen, reached FROM endings CROSS JOIN points p ON p.id = point_id WHERE look_on <= ?"
    return db.execute(sql, (str(today),))


def any_due(db: sqlite3.Connection, today: date) -> bool:
    return db.execute("SELECT 1 FROM endings WHERE look_on <= ? LIMIT 1", (str(today),)).fetchone() is not None


def looked(
    db: sqlite3.Connection, point_id: int, again: date | None, foreseen: date | None, reached: str | None
) -> None:
    sql = "UPDATE endings SET look_on = ?, foreseen = ?, reached = ? WHERE point_id = ?"
    db.execute(sql, (str(again or date.max), foreseen and str(foreseen), reached, point_id))


def doubt(db: sqlite3.Connection, points: Iterable[str]) -> None:
    """A restore has lost messages about these, which may have ended or extended the contract."""
    sql = "UPDATE endings SET foreseen = NULL WHERE point_id IN (SELECT id FROM points WHERE key = ?)"
    db.executemany(sql, ((key,) for key in points))
