"""The queries that show when each request came, and when each of its answers left and was delivered."""

import sqlite3
from collections.abc import Iterator, Sequence
from datetime import date

from gateway.store.cases import get, read_case
from processes.cases import Case
from processes.identifiers import code_key, cups_key

__all__ = ()

# A message that was sent again counts from its first copy.
_SENT = """SELECT m.id, m.at, m.kind, m.recipient,
               min(p.published_at) AS published_at, min(p.delivered_at) AS delivered_at
           FROM messages m LEFT JOIN publications p ON p.message_id = m.id WHERE m.outcome = 'sent'"""
_NEXT_FEW = 20  # a decision's messages are stored just after the one that caused it


def cases_received(db: sqlite3.Connection, first: date, last: date) -> Iterator[Case]:
    """Only the numbers are sorted, from the index, so that a first page does not read a whole day's cases."""
    sql = "SELECT id FROM cases WHERE received BETWEEN ? AND ? ORDER BY received, id"
    return (get(db, case_id) for (case_id,) in db.execute(sql, (str(first), str(last))))


def cases_open_on(db: sqlite3.Connection, day: date) -> Iterator[Case]:
    """Those received before that day, and not closed before it."""
    sql = "SELECT data FROM cases WHERE received < ?1 AND coalesce(closed, ?1) >= ?1 ORDER BY received, id"
    return (read_case(data) for (data,) in db.execute(sql, (str(day),)))


def sent_in_case(db: sqlite3.Connection, case_id: int) -> list[sqlite3.Row]:
    return db.execute(f"{_SENT} AND m.case_id = ? GROUP BY m.id ORDER BY m.id", (case_id,)).fetchall()


def received_without_a_case(db: sqlite3.Connection, first: date, last: date) -> Iterator[sqlite3.Row]:
    """The messages of those days that are no repeats, and opened no case. One that was tried again counts once."""
    return db.execute(
        """SELECT m.id, m.at, m.sector, m.process, m.step, m.sender, m.recipient, m.code, m.cups, m.case_id, m.outcome,
               m.due, m.due_source, iif(w.dismissed, w.closed_at, NULL) AS dismissed_at
           FROM messages m INDEXED BY messages_received
           LEFT JOIN worklist w ON m.outcome != 'decided' AND w.file_id = m.file_id
               AND (w.kind = 'handed_on') = (m.outcome = 'handed_on')
           WHERE m.file_id NOT NULL AND m.at BETWEEN ? AND ? AND m.outcome != 'duplicate'
               AND NOT EXISTS (SELECT 1 FROM messages WHERE file_id = w.retried_as AND outcome != 'duplicate'
                               AND m.code IN (code, ''))
               AND (m.step NOT IN ('01', 'A1') OR m.case_id IS NULL
                    OR m.id > (SELECT min(id) FROM messages WHERE case_id = m.case_id AND file_id NOT NULL)
                    OR m.process != (SELECT process FROM cases WHERE id = m.case_id))
               AND (m.outcome != 'failed' OR m.file_id NOT IN (SELECT file_id FROM forgotten WHERE file_id NOT NULL))
           ORDER BY m.at, m.id""",
        (str(first), f"{last}U"),  # a time begins with T
    )


def answer_to(db: sqlite3.Connection, asked: sqlite3.Row, kinds: Sequence[str]) -> sqlite3.Row | None:
    """The first of those kinds that went to its sender under its code, at once or later."""
    sql = f"""{_SENT} AND m.id IN (
                  SELECT id FROM messages WHERE id BETWEEN :id AND :id + {_NEXT_FEW}
                  UNION SELECT id FROM messages WHERE case_id IN (SELECT id FROM cases WHERE cups_key = :cups))
              AND m.id > :id AND m.process = :process AND m.recipient = :sender AND ltrim(m.code, '0') = :code
              GROUP BY m.id ORDER BY m.id"""
    values = {"cups": cups_key(asked["cups"]), "code": code_key(asked["code"]).lstrip("0")}
    found = db.execute(sql, values | {key: asked[key] for key in ("id", "process", "sender")})
    return next((row for row in found if row["kind"] in kinds), None)


def deliveries(db: sqlite3.Connection, message_id: int) -> list[sqlite3.Row]:
    """A row for each time that it was sent."""
    sql = """SELECT name, state, queued_at, published_at, delivered_at, delivered_to
             FROM publications WHERE message_id = ? ORDER BY id"""
    return db.execute(sql, (message_id,)).fetchall()
