"""The queue of files to put into the outbox, var/rejected or var/handoff."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from enum import StrEnum

from gateway.store import sent_file_names
from processes.identifiers import cups_key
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


def last_id(db: sqlite3.Connection) -> int:
    row = db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'publications'").fetchone()
    return int(row[0]) if row else 0


def content(db: sqlite3.Connection, publication_id: int) -> bytes:
    """A publication holds its own, or points to that of a message or a file."""
    sql = """SELECT coalesce(p.content, (SELECT content FROM messages WHERE id = p.message_id),
                 (SELECT content FROM contents WHERE file_id = p.file_id)) FROM publications p WHERE id = ?"""
    found: bytes = db.execute(sql, (publication_id,)).fetchone()[0]
    return found


def unpublished(db: sqlite3.Connection, after: int, limit: int) -> list[sqlite3.Row]:
    sql = """SELECT id, area, mailbox, name, state, message_id FROM publications
             WHERE state != 'published' AND id > ? ORDER BY id LIMIT ?"""
    return db.execute(sql, (after, limit)).fetchall()


def undelivered(db: sqlite3.Connection, states: Sequence[str] = ("published",)) -> Iterator[sqlite3.Row]:
    sql = f"""SELECT id, sector, agent, mailbox, name, message_id FROM publications
              WHERE {UNDELIVERED} AND state IN ({", ".join("?" * len(states))}) ORDER BY id"""
    return db.execute(sql, states)


def is_out(db: sqlite3.Connection, message_id: int) -> bool:
    """Whether each of its copies is published."""
    sql = "SELECT 1 FROM publications WHERE message_id = ? AND state != 'published'"
    return db.execute(sql, (message_id,)).fetchone() is None


def count_unpublished(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT count(*) FROM publications WHERE state != 'published'").fetchone()[0])


def count_undelivered(db: sqlite3.Connection) -> int:
    return int(db.execute(f"SELECT count(*) FROM publications WHERE {UNDELIVERED}").fetchone()[0])


def to_push(db: sqlite3.Connection) -> Iterator[sqlite3.Row]:
    """Undelivered, with its message's case and point."""
    sql = f"""SELECT p.id, p.sector, p.agent, p.mailbox, p.name, p.message_id, m.case_id, m.cups
              FROM (SELECT * FROM publications WHERE {UNDELIVERED} AND state = 'published') p
              LEFT JOIN messages m ON m.id = p.message_id ORDER BY p.id"""
    return db.execute(sql)


def thread(row: sqlite3.Row) -> str:
    """Files that share it must arrive in order: the messages about one point. Any other file stands alone."""
    name: str = row["name"]
    return cups_key(sent_file_names.parts(name).cups) if row["message_id"] else name


def set_state(db: sqlite3.Connection, ids: Iterable[int], state: str) -> None:
    db.executemany("UPDATE publications SET state = ? WHERE id = ?", ((state, n) for n in ids))


def mark_published(db: sqlite3.Connection, ids: Iterable[int], at: str) -> None:
    db.executemany("UPDATE publications SET state = 'published', published_at = ? WHERE id = ?", ((at, n) for n in ids))


def erase_fileless(db: sqlite3.Connection, before: str) -> None:
    """What a restore carried over with no file or message of its own."""
    sql = """UPDATE publications SET content = NULL, name = iif(message_id IS NULL, 'file', name)
             WHERE file_id IS NULL AND (content IS NOT NULL OR (message_id IS NULL AND name != 'file'))
                AND delivered_at < ?"""
    db.execute(sql, (before,))


def mark_delivered(db: sqlite3.Connection, publication_id: int, at: datetime, to: str) -> None:
    sql = "UPDATE publications SET delivered_at = ?, delivered_to = ? WHERE id = ?"
    db.execute(sql, (at.isoformat(), to, publication_id))
