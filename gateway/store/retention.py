"""Finds the rows that are past their retention period, and erases their personal data."""

import sqlite3

from gateway.store import corrections, feed, publications
from gateway.store.registry import to_json
from processes.cases import Case
from processes.identifiers import IdType
from processes.registry import Holder

__all__ = ()

_IN_USE = "(p.state != 'published' OR (p.area = 'outbox' AND p.delivered_at IS NULL))"
_OLD_CASES = f"""SELECT id FROM cases c WHERE closed < ? AND NOT erased
    AND NOT EXISTS (SELECT 1 FROM worklist WHERE case_id = c.id AND closed_at IS NULL)
    AND NOT EXISTS (SELECT 1 FROM messages m JOIN publications p ON p.message_id = m.id
                    WHERE m.case_id = c.id AND {_IN_USE})"""
_OLD_FILES = f"""SELECT id FROM files f WHERE received_at < ?
    AND name != 'file-' || id
    AND outcome != 'processing'
    AND id NOT IN (SELECT file_id FROM worklist WHERE closed_at IS NULL AND file_id IS NOT NULL)
    AND NOT EXISTS (SELECT 1 FROM messages m JOIN cases c ON c.id = m.case_id WHERE m.file_id = f.id AND NOT c.erased)
    AND NOT EXISTS (SELECT 1 FROM publications p WHERE p.file_id = f.id AND {_IN_USE})"""
_OLD_ANSWERS = f"""UPDATE messages SET content = NULL WHERE case_id IS NULL AND at < ? AND content IS NOT NULL
    AND NOT EXISTS (SELECT 1 FROM publications p WHERE p.message_id = messages.id AND {_IN_USE})"""

# A version that was corrected or withdrawn goes with the last record of that: its correction, or its entry in the feed.
# A row has no date, but each recent correction of its day accounts for one of that day's latest rows.
_OLD_VERSIONS = """SELECT id FROM contracts v WHERE superseded AND (holder_id != '' OR holder_name != '')
    AND (SELECT count(*) FROM contracts WHERE point_id = v.point_id AND since = v.since AND superseded AND id > v.id)
        >= (SELECT count(DISTINCT at) FROM corrections WHERE point_id = v.point_id AND since = v.since AND old NOT NULL)
    AND id NOT IN (SELECT ref FROM changes WHERE kind IN ('contract', 'contract_withdrawn') AND NOT erased)"""


def old_cases(db: sqlite3.Connection, cutoff: str) -> list[int]:
    return [row[0] for row in db.execute(_OLD_CASES, (cutoff,))]


def old_files(db: sqlite3.Connection, cutoff: str) -> list[int]:
    return [row[0] for row in db.execute(_OLD_FILES, (cutoff,))]


def old_versions(db: sqlite3.Connection) -> list[int]:
    return [row[0] for row in db.execute(_OLD_VERSIONS)]


def erase_version(db: sqlite3.Connection, version_id: int) -> int:
    """Its holder. Returns its point's id."""
    sql = (
        "UPDATE contracts SET holder_id = '', holder_name = '', data = json_set(data, '$.holder', json(?)) WHERE id = ?"
    )
    db.execute(sql, (to_json(Holder(IdType.OTHER, "")), version_id))
    return int(db.execute("SELECT point_id FROM contracts WHERE id = ?", (version_id,)).fetchone()[0])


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
    name = f"file-{file_id}"  # senders put ids and names in a file's name too
    db.execute("UPDATE worklist SET text_en = '', text_es = '' WHERE file_id = ?", (file_id,))
    db.execute("DELETE FROM contents WHERE file_id = ?", (file_id,))
    sql = "UPDATE files SET name = ?, claim = NULL, kept_as = NULL, report_en = NULL, report_es = NULL WHERE id = ?"
    db.execute(sql, (name, file_id))
    db.execute("UPDATE messages SET content = NULL, cause_en = NULL, cause_es = NULL WHERE file_id = ?", (file_id,))
    db.execute("UPDATE publications SET content = NULL, name = ? WHERE file_id = ?", (name, file_id))
    return kept


def erase_the_rest(db: sqlite3.Connection, cutoff: str) -> None:
    """What belongs to no case and no file."""
    db.execute(_OLD_ANSWERS, (cutoff,))
    publications.erase_fileless(db, cutoff)
    feed.erase_before(db, cutoff)
    corrections.erase_before(db, cutoff)
