"""The messages that were received, and those that were sent."""

import sqlite3
from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from processes.outcome import Outgoing
from processes.registry import Sector

__all__ = ()


class Received(NamedTuple):
    """Its fields are the columns."""

    at: str
    sector: str
    process: str
    step: str
    sender: str
    recipient: str
    code: str
    cups: str
    case_id: int | None
    outcome: str
    file_id: int
    position: int
    fingerprint: bytes | None = None
    cause_en: str | None = None
    cause_es: str | None = None
    content: bytes | None = None


_RECEIVE = f"INSERT INTO messages ({', '.join(Received._fields)}) VALUES ({', '.join('?' * len(Received._fields))})"


def add_received(db: sqlite3.Connection, received: Received) -> int | None:
    return db.execute(_RECEIVE, received).lastrowid


def set_limit(db: sqlite3.Connection, file_id: int, position: int, due: date, source: str) -> None:
    """Of one that opened no case. A file's rows are the newest, so the search for it begins at the end."""
    sql = """UPDATE messages SET due = ?, due_source = ?
             WHERE id = (SELECT id FROM messages WHERE file_id = ? AND position = ? ORDER BY id DESC LIMIT 1)"""
    db.execute(sql, (str(due), str(source), file_id, position))


def outcomes_of(db: sqlite3.Connection, file_id: int) -> Iterator[sqlite3.Row]:
    return db.execute("SELECT position, outcome, cause_en, cause_es FROM messages WHERE file_id = ?", (file_id,))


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


def of_case(db: sqlite3.Connection, case_id: int | None) -> list[sqlite3.Row]:
    """Those that were sent, oldest first."""
    return db.execute(
        "SELECT * FROM messages WHERE outcome = 'sent' AND case_id = ? ORDER BY id", (case_id,)
    ).fetchall()


def copies(db: sqlite3.Connection, message_id: int) -> int:
    return int(db.execute("SELECT count(*) FROM publications WHERE message_id = ?", (message_id,)).fetchone()[0])
