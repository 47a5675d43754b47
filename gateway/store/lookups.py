"""The queries behind the lists of cases, files and messages in the command line and the console."""

import sqlite3
from collections.abc import Iterator, Sequence
from datetime import date

from gateway.store.cases import read_case
from processes.cases import Case
from processes.identifiers import cups_key

__all__ = ()


def cases_where(
    db: sqlite3.Connection, where: str, values: Sequence[object], *, newest_first: bool, limit: int, offset: int
) -> Iterator[Case]:
    sql = f"SELECT data FROM cases WHERE {where} ORDER BY id {'DESC' if newest_first else ''} LIMIT ? OFFSET ?"
    return (read_case(data) for (data,) in db.execute(sql, (*values, limit, offset)))


def overlapping(db: sqlite3.Connection, case: Case, limit: int) -> list[Case]:
    """The other cases of its point that were open at some time while it was."""
    rows = db.execute(
        "SELECT data FROM cases WHERE cups_key = ? AND cups_key != '' AND sector = ? AND id != ? AND received <= ? "
        "AND coalesce(closed, '9999') >= ? ORDER BY id LIMIT ?",
        (cups_key(case.cups), case.sector.value, case.id, str(case.closed or "9999"), str(case.received), limit),
    )
    return [read_case(data) for (data,) in rows]


def cases_of_file(db: sqlite3.Connection, file_id: int, limit: int) -> list[Case]:
    sql = "SELECT data FROM cases WHERE id IN (SELECT case_id FROM messages WHERE file_id = ?) LIMIT ?"
    return [read_case(data) for (data,) in db.execute(sql, (file_id, limit))]


def trail(db: sqlite3.Connection, case_id: int) -> Iterator[sqlite3.Row]:
    """Each line with its message, and the file that this came in."""
    return db.execute(
        """SELECT t.*, m.process, m.step, m.sender, m.recipient, f.name AS file_name
           FROM trail t LEFT JOIN messages m ON m.id = t.message_id LEFT JOIN files f ON f.id = m.file_id
           WHERE t.case_id = ? ORDER BY t.id""",
        (case_id,),
    )


def charges(db: sqlite3.Connection, case_id: int | None, first: date, last: date) -> Iterator[sqlite3.Row]:
    """Those recorded between the two days. With no case, of every one."""
    return db.execute(
        "SELECT h.*, c.sector, c.process, c.code, c.cups FROM charges h JOIN cases c ON c.id = h.case_id "
        f"WHERE recorded BETWEEN ? AND ? {'AND case_id = ?' if case_id else ''} ORDER BY h.id",
        (str(first), str(last), *([case_id] if case_id else [])),
    )


def file(db: sqlite3.Connection, file_id: int, language: str) -> sqlite3.Row | None:
    sql = f"""SELECT id, name, outcome, received_at, report_{language} AS report,
                  f.id IN (SELECT file_id FROM contents) AS has_content,
                  (SELECT max(id) FROM worklist WHERE file_id = f.id AND closed_at IS NULL) AS item
              FROM files f WHERE id = ?"""
    row: sqlite3.Row | None = db.execute(sql, (file_id,)).fetchone()
    return row


def message(db: sqlite3.Connection, message_id: int) -> sqlite3.Row | None:
    """Its file stands for it only if that holds no other: a batch outlives the erasure of one of its cases."""
    row: sqlite3.Row | None = db.execute(
        """SELECT m.id, m.at, m.sector, m.process, m.step, m.sender, m.recipient, m.code, m.cups, m.case_id, m.outcome,
               coalesce(m.content, (SELECT content FROM contents WHERE file_id = f.id
                   AND NOT EXISTS (SELECT 1 FROM messages WHERE file_id = f.id AND id != m.id))) AS content, f.name
           FROM messages m LEFT JOIN files f ON f.id = m.file_id WHERE m.id = ?""",
        (message_id,),
    ).fetchone()
    return row
