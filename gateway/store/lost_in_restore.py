"""The received messages that a restore lost although they were answered, so that a repeat is not answered again."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from processes.identifiers import code_key, cups_key

__all__ = ()

# All that its case had received; or with no case, the message decided just before it; or what it hands on.
_ANSWERED = """
    SELECT p.queued_at, p.id, i.fingerprint FROM json_each(?1) n CROSS JOIN publications p ON p.id = n.value
    CROSS JOIN messages m ON m.id = p.message_id CROSS JOIN messages i ON i.case_id = m.case_id
    WHERE i.id < m.id AND i.fingerprint IS NOT NULL
    UNION ALL
    SELECT p.queued_at, p.id, i.fingerprint FROM json_each(?1) n CROSS JOIN publications p ON p.id = n.value
    CROSS JOIN messages m ON m.id = p.message_id CROSS JOIN messages i ON i.id = m.id - 1
    WHERE m.case_id IS NULL AND i.fingerprint IS NOT NULL
    UNION ALL
    SELECT p.queued_at, p.id, i.fingerprint FROM json_each(?1) n CROSS JOIN publications p ON p.id = n.value
    CROSS JOIN messages i ON i.file_id = p.file_id WHERE p.area = 'handoff' AND i.outcome = 'handed_on'"""


class Answered(NamedTuple):
    at: str
    publication: int
    fingerprint: bytes


def request_key(process: str, sender: str, code: str, cups: str) -> bytes:
    """In place of a fingerprint: a retailer's system may write its request anew, with another date."""
    return f"{process[-2:]} {sender} {code_key(code)} {cups_key(cups)}".encode()


def answered_by(db: sqlite3.Connection, publications: Sequence[int]) -> Iterator[Answered]:
    return map(Answered._make, db.execute(_ANSWERED, (json.dumps(publications),)))


def remember(db: sqlite3.Connection, answered: Iterable[Answered]) -> None:
    sql = """INSERT INTO forgotten (fingerprint, answered_at) SELECT ?1, ?2
             WHERE NOT EXISTS (SELECT 1 FROM forgotten WHERE fingerprint = ?1)
               AND NOT EXISTS (SELECT 1 FROM messages WHERE fingerprint = ?1)"""
    db.executemany(sql, ((fingerprint, at) for at, _, fingerprint in answered))


def seen(
    db: sqlite3.Connection, fingerprint: bytes, key: bytes | None, of_file: bytes = b""
) -> tuple[int | None, str | None] | None:
    """The case of a message that was received before; or, if a restore forgot that, when it was answered."""
    sql = """SELECT case_id, NULL FROM messages WHERE fingerprint = ?1
             UNION ALL SELECT NULL, answered_at FROM forgotten WHERE fingerprint = ?1
             UNION ALL SELECT NULL, answered_at FROM forgotten WHERE fingerprint = ?2 LIMIT 1"""
    row = db.execute(sql, (fingerprint, key)).fetchone()
    if not row and of_file:
        row = db.execute(sql, (of_file, None)).fetchone()
    return (row[0], row[1]) if row else None


def note_repeat(db: sqlite3.Connection, fingerprint: bytes, key: bytes | None, answered_at: str, file_id: int) -> None:
    rows = ((mark, answered_at, file_id) for mark in (fingerprint, key) if mark)
    db.executemany("INSERT INTO forgotten VALUES (?, ?, ?)", rows)


def release(db: sqlite3.Connection, file_id: int) -> None:
    """A person wants the repeats that this file held to be decided after all."""
    sql = "DELETE FROM forgotten WHERE fingerprint IN (SELECT fingerprint FROM forgotten WHERE file_id = ?)"
    db.execute(sql, (file_id,))
