"""The queue of files to put into the outbox, var/rejected or var/handoff."""

import sqlite3
from datetime import datetime
from enum import StrEnum

from processes.registry import Agent

UNDELIVERED = "area = 'outbox' AND delivered_at IS NULL"


class Area(StrEnum):
    OUTBOX = "outbox"
    REJECTED = "rejected"
    HANDOFF = "handoff"


def queue(
    db: sqlite3.Connection,
    area: Area,
    name: str,
    at: datetime,
    *,
    agent: Agent | None = None,
    message_id: int | None = None,
    file_id: int | None = None,
    content: bytes | None = None,
) -> None:
    to = (agent.mailbox, agent.sector.value, agent.code) if agent else ("", "", "")
    db.execute(
        "INSERT INTO publications (area, name, mailbox, sector, agent, message_id, file_id, content, state, "
        "queued_at) VALUES (?, ?, ?, ?, ?, ?, ?, ?, 'pending', ?)",
        (area.value, name, *to, message_id, file_id, content, at.isoformat()),
    )


def content(db: sqlite3.Connection, publication_id: int) -> bytes:
    """A publication holds its own, or points to that of a message or a file."""
    sql = """SELECT coalesce(p.content, (SELECT content FROM messages WHERE id = p.message_id),
                 (SELECT content FROM contents WHERE file_id = p.file_id)) FROM publications p WHERE id = ?"""
    found: bytes = db.execute(sql, (publication_id,)).fetchone()[0]
    return found


def mark_delivered(db: sqlite3.Connection, publication_id: int, at: datetime, to: str) -> None:
    sql = "UPDATE publications SET delivered_at = ?, delivered_to = ? WHERE id = ?"
    db.execute(sql, (at.isoformat(), to, publication_id))
