"""Erasing the personal data of old closed cases and old files.

The contract history is left whole: it is the registry, and all that a reposición needs. Codes, dates and
fingerprints stay too, so an old file that comes again is still not answered twice.
"""

import shutil
import sqlite3
import time
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from gateway.intake.outcomes import REPORT
from gateway.site import Site
from gateway.store import cases, changes, corrections, publications
from gateway.store.database import transaction
from gateway.store.registry import to_json
from processes.calendar import add_months
from processes.events import Terms
from processes.text import Reason

GROUP = 500
PREVIEWS, PREVIEW_SECONDS = "previews", 3600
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


def erase_previews(site: Site) -> None:
    """The files that the console keeps while they are being imported."""
    for path in (site.folders.var / PREVIEWS).glob("*"):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > PREVIEW_SECONDS:
                path.unlink()


def erase_old(site: Site) -> tuple[int, int]:
    """Returns how many cases and files were erased."""
    erase_previews(site)
    if not (months := site.config.upkeep.retention_months):
        return 0, 0
    db, cutoff = site.db, str(add_months(site.today(), -months))
    db.execute("PRAGMA secure_delete = ON")
    counts = []
    for sql, erase in ((_OLD_CASES, _erase_case), (_OLD_FILES, _erase_file)):
        ids = [row[0] for row in db.execute(sql, (cutoff,))]
        for start in range(0, len(ids), GROUP):
            with transaction(db):
                for row_id in ids[start : start + GROUP]:
                    erase(site, db, row_id)
        counts.append(len(ids))
    with transaction(db):
        db.execute(_OLD_ANSWERS, (cutoff,))
        publications.erase_fileless(db, cutoff)
        changes.erase_before(db, cutoff)
        corrections.erase_before(db, cutoff)
    db.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # the log still holds the pages as they were
    return counts[0], counts[1]


def _erase_case(site: Site, db: sqlite3.Connection, case_id: int) -> None:
    case = cases.get(db, case_id)
    case.request = replace(case.request, customer=None, new_holder=None, contact_phone="", terms=Terms())
    case.request = replace(case.request, particulars=(), certificates=(), own_reading=None, details=None)
    case.new_contact = ""
    case.reasons = tuple(Reason(reason.code, "") for reason in case.reasons)
    sql = "UPDATE cases SET holder_id = '', holder_name = '', erased = 1, data = ? WHERE id = ?"
    db.execute(sql, (to_json(case), case_id))
    db.execute("UPDATE trail SET private = NULL WHERE case_id = ? AND private IS NOT NULL", (case_id,))
    db.execute("UPDATE messages SET content = NULL WHERE case_id = ?", (case_id,))
    db.execute("UPDATE worklist SET text_en = '', text_es = '' WHERE case_id = ? AND kind = 'timer_failed'", (case_id,))


def _erase_file(site: Site, db: sqlite3.Connection, file_id: int) -> None:
    if kept := db.execute("SELECT kept_as FROM files WHERE id = ?", (file_id,)).fetchone()[0]:
        _remove(site.folders.kept(kept))
        _remove(site.folders.rejected / (kept + REPORT))
        db.execute("UPDATE worklist SET text_en = '', text_es = '' WHERE file_id = ?", (file_id,))
    db.execute("DELETE FROM contents WHERE file_id = ?", (file_id,))
    db.execute("UPDATE files SET report_en = NULL, report_es = NULL WHERE id = ?", (file_id,))
    db.execute("UPDATE messages SET content = NULL, cause_en = NULL, cause_es = NULL WHERE file_id = ?", (file_id,))
    db.execute("UPDATE publications SET content = NULL WHERE file_id = ?", (file_id,))


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
