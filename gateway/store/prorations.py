"""The estimated gas readings that wait for a real one, to be prorated."""

import sqlite3

from processes.outcome import Provisional

__all__ = ()


def add(db: sqlite3.Connection, point_id: int, sent: Provisional) -> None:
    sql = "INSERT OR REPLACE INTO prorations (case_id, meter, point_id, day) VALUES (?, ?, ?, ?)"
    db.execute(sql, (sent.case_id, sent.meter, point_id, str(sent.day)))


def with_real_reading(db: sqlite3.Connection, point_id: int | None) -> list[sqlite3.Row]:
    """Of that day or a later one. With no point, those of every point."""
    sql = """SELECT * FROM prorations p WHERE (?1 IS NULL OR point_id = ?1) AND EXISTS (
                 SELECT 1 FROM readings r
                 WHERE r.point_id = p.point_id AND r.day >= p.day AND r.meter = p.meter AND r.kind = 'real')"""
    return db.execute(sql, (point_id,)).fetchall()


def note(db: sqlite3.Connection, row: sqlite3.Row, value: str) -> None:
    sql = "UPDATE prorations SET value = ? WHERE case_id = ? AND meter = ?"
    db.execute(sql, (value, row["case_id"], row["meter"]))
