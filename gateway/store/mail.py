"""Which mail the office has been sent, and the last error in sending."""

import sqlite3
from collections.abc import Iterable
from datetime import date, datetime

from processes.text import Text

__all__ = ()


def has_digest(db: sqlite3.Connection, day: date) -> bool:
    return db.execute("SELECT 1 FROM digests WHERE day = ?", (str(day),)).fetchone() is not None


def last_item(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM worklist").fetchone()[0])


def seen_up_to(db: sqlite3.Connection, today: date, eve: date) -> int:
    """The last item of the last digest before today's; with no such digest, the last one opened before `eve`."""
    sql = """SELECT coalesce((SELECT last_item FROM digests WHERE day < ? ORDER BY day DESC),
                             (SELECT id FROM worklist WHERE opened_at < ? ORDER BY id DESC), 0)"""
    return int(db.execute(sql, (str(today), str(eve))).fetchone()[0])


def was_listed(db: sqlite3.Connection, item: sqlite3.Row, up_to: int) -> bool:
    """A case's own item is replaced whenever the case changes, and that alone is not mailed again."""
    if item["id"] <= up_to or not item["follows_case"]:
        return bool(item["id"] <= up_to)
    sql = "SELECT 1 FROM worklist WHERE case_id = ? AND kind = ? AND id <= ?"
    return db.execute(sql, (item["case_id"], item["kind"], up_to)).fetchone() is not None


def note_digest(db: sqlite3.Connection, at: datetime, item: int) -> None:
    db.execute("INSERT OR REPLACE INTO digests VALUES (?, ?, ?)", (str(at.date()), at.isoformat(), item))


def alert_key(item: sqlite3.Row) -> tuple[str, str]:
    return item["due"], f"case-{item['case_id']}" if item["follows_case"] else f"item-{item['id']}"


def is_alerted(db: sqlite3.Connection, item: sqlite3.Row) -> bool:
    return db.execute("SELECT 1 FROM alerts WHERE due = ? AND subject = ?", alert_key(item)).fetchone() is not None


def note_alerted(db: sqlite3.Connection, keys: Iterable[tuple[str, str]]) -> None:
    db.executemany("INSERT OR IGNORE INTO alerts VALUES (?, ?)", keys)


def owe(db: sqlite3.Connection, recipient: str, at: datetime, subject: str, body: str) -> None:
    db.execute("INSERT INTO owed_mail VALUES (NULL, ?, ?, ?, ?)", (recipient, at.isoformat(), subject, body))


def owed(db: sqlite3.Connection) -> list[sqlite3.Row]:
    return db.execute("SELECT * FROM owed_mail ORDER BY id").fetchall()


def settle(db: sqlite3.Connection, owed_id: int) -> None:
    db.execute("DELETE FROM owed_mail WHERE id = ?", (owed_id,))


def trouble(db: sqlite3.Connection) -> sqlite3.Row | None:
    row: sqlite3.Row | None = db.execute("SELECT * FROM mail_trouble").fetchone()
    return row


def set_trouble(db: sqlite3.Connection, text: Text | None, at: datetime) -> None:
    since = known["since"] if (known := trouble(db)) else at.isoformat()
    db.execute("DELETE FROM mail_trouble")
    if text:
        db.execute("INSERT INTO mail_trouble VALUES (?, ?, ?)", (since, *text))
