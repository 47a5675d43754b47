"""The marks by which the database recognises its inbox and outbox (see `gateway.host.mount_marks`)."""

import sqlite3
from typing import NamedTuple

__all__ = ()


class Known(NamedTuple):
    mark: str
    is_mount: bool  # it was not on the mount of var/


def get(db: sqlite3.Connection, name: str) -> Known | None:
    row = db.execute("SELECT mark, is_mount FROM folders WHERE name = ?", (name,)).fetchone()
    return Known(row[0], bool(row[1])) if row else None


def put(db: sqlite3.Connection, name: str, known: Known) -> None:
    db.execute("INSERT OR REPLACE INTO folders VALUES (?, ?, ?)", (name, *known))


def forget(db: sqlite3.Connection, name: str) -> None:
    db.execute("DELETE FROM folders WHERE name = ?", (name,))


def is_unused(db: sqlite3.Connection) -> bool:
    return not db.execute("SELECT EXISTS (SELECT 1 FROM files) OR EXISTS (SELECT 1 FROM publications)").fetchone()[0]
