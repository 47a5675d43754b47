"""Received files. Their bytes have a table of their own, so that setting an outcome does not rewrite them."""

import sqlite3
from datetime import datetime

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


def content(db: sqlite3.Connection, file_id: int) -> bytes | None:
    """None for a file that was moved to var/rejected unread, or has been erased."""
    row = db.execute("SELECT content FROM contents WHERE file_id = ?", (file_id,)).fetchone()
    return row[0] if row else None
