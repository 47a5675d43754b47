"""Received files. Their bytes have a table of their own, so that setting an outcome does not rewrite them."""

import sqlite3
from datetime import datetime

from processes.text import Text

_LARGE = 2**20


def add(
    db: sqlite3.Connection, claim: str, entry: int, name: str, mailbox: str, received: datetime, content: bytes | None
) -> int:
    file_id = db.execute(
        "INSERT INTO files (claim, entry, name, mailbox, received_at, outcome) VALUES (?, ?, ?, ?, ?, 'processing')",
        (claim or None, entry, name, mailbox, received.isoformat()),
    ).lastrowid
    assert file_id
    if content is not None and len(content) > _LARGE:
        # Binding it would make two more copies in memory.
        db.execute("INSERT INTO contents VALUES (?, zeroblob(?))", (file_id, len(content)))
        with db.blobopen("contents", "content", file_id) as blob:
            blob.write(content)
    elif content is not None:
        db.execute("INSERT INTO contents VALUES (?, ?)", (file_id, content))
    return file_id


def set_outcome(db: sqlite3.Connection, file_id: int, outcome: str) -> None:
    db.execute("UPDATE files SET outcome = ? WHERE id = ?", (outcome, file_id))


def set_kept(db: sqlite3.Connection, file_id: int, outcome: str, name: str, report: Text) -> None:
    sql = "UPDATE files SET outcome = ?, kept_as = ?, report_en = ?, report_es = ? WHERE id = ?"
    db.execute(sql, (outcome, name, *report, file_id))


def is_kept_as(db: sqlite3.Connection, name: str) -> bool:
    return db.execute("SELECT 1 FROM files WHERE kept_as = ?", (name,)).fetchone() is not None


def content(db: sqlite3.Connection, file_id: int) -> bytes | None:
    """None for a file that was moved to var/rejected unread, or has been erased."""
    row = db.execute("SELECT content FROM contents WHERE file_id = ?", (file_id,)).fetchone()
    return row[0] if row else None


def get(db: sqlite3.Connection, file_id: int) -> sqlite3.Row:
    row: sqlite3.Row = db.execute("SELECT * FROM files WHERE id = ?", (file_id,)).fetchone()
    return row


def of_claim(db: sqlite3.Connection, claim: str, entry: int) -> sqlite3.Row | None:
    sql = "SELECT id, outcome, kept_as FROM files WHERE claim = ? AND entry = ?"
    row: sqlite3.Row | None = db.execute(sql, (claim, entry)).fetchone()
    return row


def take_back(db: sqlite3.Connection, file_id: int) -> bool:
    """What the file handed on no longer counts as seen. False if nothing of it did."""
    sql = "UPDATE messages SET fingerprint = NULL WHERE file_id = ? AND outcome = 'handed_on' AND fingerprint NOT NULL"
    return db.execute(sql, (file_id,)).rowcount > 0


def hands_on(db: sqlite3.Connection, file_id: int) -> int:
    """How many of its messages."""
    sql = "SELECT count(*) FROM messages WHERE file_id = ? AND outcome = 'handed_on'"
    return int(db.execute(sql, (file_id,)).fetchone()[0])


def any_unread(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT 1 FROM unread").fetchone() is not None


def take_unread(db: sqlite3.Connection, most: int) -> list[sqlite3.Row]:
    rows = db.execute("SELECT f.* FROM unread JOIN files f ON f.id = file_id ORDER BY file_id LIMIT ?", (most,))
    taken = rows.fetchall()
    db.executemany("DELETE FROM unread WHERE file_id = ?", [(row["id"],) for row in taken])
    return taken
