"""Single numbers that the database keeps about itself."""

import sqlite3
from enum import StrEnum

__all__ = ()


class Mark(StrEnum):
    BACKUP = "backup"  # in a backup: one more than in the backups that were beside it when it was made
    UNSCRUBBED = "unscrubbed"  # 1 while text that retention has erased may still be in the database's files


def get(db: sqlite3.Connection, mark: Mark) -> int:
    row = db.execute("SELECT value FROM marks WHERE name = ?", (mark.value,)).fetchone()
    return int(row[0]) if row else 0


def put(db: sqlite3.Connection, mark: Mark, value: int) -> None:
    db.execute("INSERT OR REPLACE INTO marks VALUES (?, ?)", (mark.value, value))
