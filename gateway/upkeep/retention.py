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
from gateway.store import cases, retention
from gateway.store.database import transaction
from processes.calendar import add_months
from processes.events import Terms
from processes.text import Reason

GROUP = 500
PREVIEWS, PREVIEW_SECONDS = "previews", 3600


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
    for find, erase in ((retention.old_cases, _erase_case), (retention.old_files, _erase_file)):
        ids = find(db, cutoff)
        for start in range(0, len(ids), GROUP):
            with transaction(db):
                for row_id in ids[start : start + GROUP]:
                    erase(site, db, row_id)
        counts.append(len(ids))
    with transaction(db):
        retention.erase_the_rest(db, cutoff)
    db.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # the log still holds the pages as they were
    return counts[0], counts[1]


def _erase_case(site: Site, db: sqlite3.Connection, case_id: int) -> None:
    case = cases.get(db, case_id)
    case.request = replace(case.request, customer=None, new_holder=None, contact_phone="", terms=Terms())
    case.request = replace(case.request, particulars=(), certificates=(), own_reading=None, details=None)
    case.new_contact = ""
    case.handling = case.handling and replace(case.handling, document="")
    case.reasons = tuple(Reason(reason.code, "") for reason in case.reasons)
    retention.erase_case(db, case)


def _erase_file(site: Site, db: sqlite3.Connection, file_id: int) -> None:
    if kept := retention.erase_file(db, file_id):
        _remove(site.folders.kept(kept))
        _remove(site.folders.rejected / (kept + REPORT))


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
