"""The full-text index of the points. SQL triggers list the points that must be indexed again."""

import sqlite3
from collections.abc import Sequence

__all__ = ()


def any_unindexed(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT 1 FROM unindexed").fetchone() is not None


def unindexed(db: sqlite3.Connection, limit: int) -> list[sqlite3.Row]:
    sql = "SELECT p.* FROM unindexed CROSS JOIN points p ON p.id = point_id ORDER BY point_id LIMIT ?"
    return db.execute(sql, (limit,)).fetchall()


def put(db: sqlite3.Connection, words: dict[int, str]) -> None:
    """By point. The reading comes first, since a read between two writes makes the index write a segment."""
    read = "SELECT words FROM finder WHERE rowid = ?"
    known = {point_id: db.execute(read, (point_id,)).fetchone() for point_id in words}
    changed = [(point_id, text) for point_id, text in words.items() if not (row := known[point_id]) or row[0] != text]
    db.executemany("DELETE FROM finder WHERE rowid = ?", [(point_id,) for point_id, _ in changed if known[point_id]])
    db.executemany("INSERT INTO finder (rowid, words) VALUES (?, ?)", changed)
    db.executemany("DELETE FROM unindexed WHERE point_id = ?", [(point_id,) for point_id in words])


def containing(db: sqlite3.Connection, parts: Sequence[str], limit: int) -> list[int]:
    """Each part has at least three characters, all letters, digits or spaces."""
    sql = f"SELECT rowid FROM finder WHERE {' AND '.join('words GLOB ?' for _ in parts)} LIMIT ?"
    return [point_id for (point_id,) in db.execute(sql, (*(f"*{part}*" for part in parts), limit))]


def held_by(db: sqlite3.Connection, holder_id: str, limit: int) -> list[int]:
    sql = """SELECT DISTINCT point_id FROM contracts INDEXED BY contracts_holder
             WHERE superseded = 0 AND holder_id = ? LIMIT ?"""
    return [point_id for (point_id,) in db.execute(sql, (holder_id, limit))]


def starting(db: sqlite3.Connection, key: str, limit: int, offset: int = 0) -> list[sqlite3.Row]:
    sql = "SELECT * FROM points WHERE key BETWEEN ? AND ? ORDER BY key, sector LIMIT ? OFFSET ?"
    return db.execute(sql, (key, key + "~", limit, offset)).fetchall()
