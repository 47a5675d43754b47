"""The timers that are due."""

import sqlite3
from collections.abc import Iterator, Sequence
from datetime import date

__all__ = ()

# On one day a limit that ran out the night before comes ahead of an activation.
_ORDER = "due, kind = 'activation', case_id, kind"
_DUE = f"""SELECT case_id, kind, due, cups_key FROM timers JOIN cases ON cases.id = case_id
          WHERE due <= :today AND coalesce(failed_on, '') < :today
            AND ({_ORDER}) > (:due, :late, :case_id, :kind) AND due >= :due
          ORDER BY {_ORDER} LIMIT :limit"""
_START: dict[str, object] = {"due": "", "late": 0, "case_id": 0, "kind": ""}


def any_due(db: sqlite3.Connection, today: date) -> bool:
    sql = "SELECT 1 FROM timers WHERE due <= ?1 AND coalesce(failed_on, '') < ?1 LIMIT 1"
    return db.execute(sql, (str(today),)).fetchone() is not None


def due(db: sqlite3.Connection, today: date, group: int) -> Iterator[sqlite3.Row]:
    """In the order of the sweep, and with their `cups_key`. They are read a group at a time."""
    place = _START
    while rows := db.execute(_DUE, {**place, "today": str(today), "limit": group}).fetchall():
        yield from rows
        place = {**rows[-1], "late": rows[-1]["kind"] == "activation"}


def due_for(db: sqlite3.Connection, case_ids: Sequence[int], by: date, today: date) -> list[sqlite3.Row]:
    return db.execute(
        f"SELECT case_id, kind, due FROM timers WHERE case_id IN ({', '.join('?' * len(case_ids))}) AND due <= ? "
        f"AND coalesce(failed_on, '') < ? ORDER BY {_ORDER}",
        (*case_ids, str(by), str(today)),
    ).fetchall()


def unfired(db: sqlite3.Connection, before: date) -> Iterator[sqlite3.Row]:
    """Without those that have failed or are held."""
    sql = "SELECT * FROM timers WHERE due < ? AND failed_on IS NULL AND kind != 'new_reading' ORDER BY due"
    return db.execute(sql, (str(before),))


def remove(db: sqlite3.Connection, timer: sqlite3.Row) -> None:
    db.execute("DELETE FROM timers WHERE case_id = ? AND kind = ?", (timer["case_id"], timer["kind"]))


def put_back(db: sqlite3.Connection, timer: sqlite3.Row, failed_on: date) -> None:
    db.execute(
        "INSERT INTO timers VALUES (?, ?, ?, ?)", (timer["case_id"], timer["kind"], timer["due"], str(failed_on))
    )
