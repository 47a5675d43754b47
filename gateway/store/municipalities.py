"""The municipalities' names, by their INE codes."""

import sqlite3
from collections.abc import Iterator

__all__ = ()


def name_of(db: sqlite3.Connection, code: str) -> str:
    row = db.execute("SELECT name FROM municipalities WHERE code = ?", (code,)).fetchone()
    return str(row[0]) if row else ""


def every(db: sqlite3.Connection) -> Iterator[sqlite3.Row]:
    return db.execute("SELECT * FROM municipalities ORDER BY code")


def save(db: sqlite3.Connection, code: str, name: str, *, by_hand: bool) -> bool:
    """A list does not replace a name that a person gave. Returns whether anything changed."""
    sql = """INSERT INTO municipalities VALUES (?, ?, ?) ON CONFLICT (code) DO UPDATE
             SET name = excluded.name, by_hand = excluded.by_hand
             WHERE excluded.by_hand >= by_hand AND (name, by_hand) != (excluded.name, excluded.by_hand)"""
    return bool(db.execute(sql, (code, name, by_hand)).rowcount)


def in_use(db: sqlite3.Connection) -> list[sqlite3.Row]:
    """Those of the points, each with its `code`, its `name` if it has one, a `postcode`, and how many `points`."""
    return db.execute(
        """SELECT used.*, name FROM (
               SELECT substr(json_extract(installation, '$.address.municipality'), 1, 5) AS code,
                   json_extract(installation, '$.address.postcode') AS postcode, count(*) AS points
               FROM points GROUP BY 1 HAVING code IS NOT NULL
           ) used LEFT JOIN municipalities USING (code) ORDER BY name IS NOT NULL, code"""
    ).fetchall()
