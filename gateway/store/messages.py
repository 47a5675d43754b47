"""The messages that were sent."""

import sqlite3
from datetime import datetime

from processes.outcome import Outgoing
from processes.registry import Sector

__all__ = ()


def add(db: sqlite3.Connection, at: datetime, sector: Sector, sender: str, out: Outgoing, content: bytes) -> int:
    message_id = db.execute(
        "INSERT INTO messages (at, sector, process, step, sender, recipient, code, cups, case_id, outcome, "
        "kind, content) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 'sent', ?, ?)",
        (
            *(at.isoformat(), sector.value, out.process, out.step, sender, out.to),
            *(out.code, out.cups, out.case_id, out.kind.value, content),
        ),
    ).lastrowid
    assert message_id
    return message_id


def get(db: sqlite3.Connection, message_id: int) -> sqlite3.Row | None:
    row: sqlite3.Row | None = db.execute(
        "SELECT * FROM messages WHERE id = ? AND outcome = 'sent'", (message_id,)
    ).fetchone()
    return row


def last_of_case(db: sqlite3.Connection, case_id: int) -> sqlite3.Row | None:
    sql = "SELECT * FROM messages WHERE outcome = 'sent' AND case_id = ? ORDER BY id DESC LIMIT 1"
    row: sqlite3.Row | None = db.execute(sql, (case_id,)).fetchone()
    return row


def copies(db: sqlite3.Connection, message_id: int) -> int:
    return int(db.execute("SELECT count(*) FROM publications WHERE message_id = ?", (message_id,)).fetchone()[0])
