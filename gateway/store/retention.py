"""Finds the rows that are past their retention period, and erases their personal data."""

import sqlite3

from gateway.store import corrections, feed, publications
from gateway.store.registry import to_json
from processes.cases import Case

__all__ = ()

_IN_USE = "(p.state != 'published' OR (p.area = 'outbox' AND p.delivered_at IS NULL))"
_OLD_CASES = f"""SELECT id FROM cases c WHERE closed < ? AND NOT erased
    AND NOT EXISTS (SELECT 1 FROM worklist WHERE case_id = c.id AND closed_at IS NULL)
    AND NOT EXISTS (SELECT 1 FROM messages m JOIN publications p ON p.message_id = m.id
                    WHERE m.case_id = c.id AND {_IN_USE})"""
_OLD_FILES = f"""SELECT id FROM files f WHERE received_at < ?
    AND (report_en IS NOT NULL OR id IN (SELECT file_id FROM contents))
    AND outcome != 'processing'
    AND id NOT IN (SELECT file_id FROM worklist WHERE closed_at IS NULL AND file_id IS NOT NULL)
    AND NOT EXISTS (SELECT 1 FROM messages m JOIN cases c ON c.id = m.case_id WHERE m.file_id = f.id AND NOT c.erased)
    AND NOT EXISTS (SELECT 1 FROM publications p WHERE p.file_id = f.id AND {_IN_USE})"""
_OLD_ANSWERS = f"""UPDATE messages SET content = NULL WHERE case_id IS NULL AND at < ? AND content IS NOT NULL
    AND NOT EXISTS (SELECT 1 FROM publications p WHERE p.message_id = messages.id AND {_IN_USE})"""


def old_cases(db: sqlite3.Connection, cutoff: str) -> list[int]:
    return [row[0] for row in db.execute(_OLD_CASES, (cutoff,))]


def old_files(db: sqlite3.Connection, cutoff: str) -> list[int]:
    return [row[0] for row in db.execute(_OLD_FILES, (cutoff,))]


def erase_case(db: sqlite3.Connection, emptied: Case) -> None:
    case_id = emptied.id
    sql = "UPDATE cases SET holder_id = '', holder_name = '', erased = 1, data = ? WHERE id = ?"
    db.execute(sql, (to_json(emptied), case_id))
    db.execute("UPDATE trail SET private = NULL WHERE case_id = ? AND private IS NOT NULL", (case_id,))
    db.execute("UPDATE messages SET content = NULL WHERE case_id = ?", (case_id,))
    db.execute("DELETE FROM letters WHERE case_id = ?", (case_id,))
    db.execute("UPDATE worklist SET text_en = '', text_es = '' WHERE case_id = ? AND kind = 'timer_failed'", (case_id,))


def erase_file(db: sqlite3.Connection, file_id: int) -> str | None:
    """Returns the name under which a copy of it is kept, if one is."""
    kept: str | None = db.execute("SELECT kept_as FROM files WHERE id = ?", (file_id,)).fetchone()[0]
    if kept:
        db.execute("UPDATE worklist SET text_en = '', text_es = '' WHERE file_id = ?", (file_id,))
    db.execute("DELETE FROM contents WHERE file_id = ?", (file_id,))
    db.execute("UPDATE files SET report_en = NULL, report_es = NULL WHERE id = ?", (file_id,))
    db.execute("UPDATE messages SET content = NULL, cause_en = NULL, cause_es = NULL WHERE file_id = ?", (file_id,))
    db.execute("UPDATE publications SET content = NULL WHERE file_id = ?", (file_id,))
    return kept


def erase_the_rest(db: sqlite3.Connection, cutoff: str) -> None:
    """What belongs to no case and no file."""
    db.execute(_OLD_ANSWERS, (cutoff,))
    publications.erase_fileless(db, cutoff)
    feed.erase_before(db, cutoff)
    corrections.erase_before(db, cutoff)
