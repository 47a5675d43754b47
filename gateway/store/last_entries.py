"""The latest rows of the tables that record when something happened."""

import sqlite3
from datetime import datetime

__all__ = ()

_SQL = " UNION ALL ".join(
    f"SELECT * FROM (SELECT '{table}', rowid, at FROM {table} ORDER BY rowid DESC LIMIT 1)"
    for table in ("messages", "trail", "changes", "corrections")
)


def of(db: sqlite3.Connection) -> dict[str, tuple[int, datetime]]:
    """By table: the row's number and its time."""
    return {table: (number, datetime.fromisoformat(at)) for table, number, at in db.execute(_SQL)}
