"""Erasing the personal data of old closed cases and old files.

The contract history is left whole, but for the versions that were corrected: it is the registry, and all that a
reposición needs. Codes, dates and fingerprints stay too, so an old file that comes again is still not answered twice.
"""

import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from msgspec.structs import replace

from gateway import ledger
from gateway.host import holds
from gateway.imports.merge import last_list
from gateway.intake.outcomes import REPORT
from gateway.registry import search
from gateway.site import Site
from gateway.store import cases, database, last_lists, marks, registry, retention
from gateway.store.database import transaction
from gateway.store.long_jobs import Job
from gateway.store.marks import Mark
from processes.calendar import add_months
from processes.events import Terms
from processes.registry import Sector
from processes.text import Reason

GROUP = 500
PREVIEWS, PREVIEW_SECONDS = "previews", 3600


def erase_previews(site: Site) -> None:
    """The files that the console keeps while they are being imported."""
    for path in (site.folders.var / PREVIEWS).glob("*"):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > PREVIEW_SECONDS:
                path.unlink()


def erase_old(site: Site, on_obstacle: Callable[[str], None] = lambda why: None) -> tuple[int, int]:
    """Returns how many cases and files were erased. `on_obstacle` hears why erased text may still be in the files."""
    erase_previews(site)
    counts = _erase(site, months) if (months := site.config.upkeep.retention_months) else (0, 0)
    if why := _scrub(site):
        on_obstacle(why)
    return counts


def _erase(site: Site, months: int) -> tuple[int, int]:
    holds.require_none(site)  # under a wrong clock it would erase too much
    db, cutoff = site.db, str(add_months(site.today(), -months))
    case_count = _erase_each(site, retention.old_cases(db, cutoff), _erase_case)
    file_count = _erase_each(site, retention.old_files(db, cutoff), _erase_file)
    with _erasing(db):
        retention.erase_the_rest(db, cutoff)
    _erase_each(site, retention.old_versions(db), _erase_version)
    ledger.erase_names_before(site, cutoff)
    for report in site.folders.reports.glob("reconcile-*.txt"):  # they name files
        if report.name < f"reconcile-{cutoff}":
            report.unlink()
    return case_count, file_count


def _scrub(site: Site) -> str:
    """Rewrites the database's files, if they may still hold erased text. Returns why it could not, if so.

    SQLite leaves old copies of a row in free space, and in the WAL while anybody is reading.
    """
    db = site.db
    if not marks.get(db, Mark.UNSCRUBBED):
        return ""
    try:
        with database.long_job(db, Job.ERASURE):
            search.index_all(db)
            if not database.rewrite(db):
                return "another program is reading the database"
            with transaction(db):
                marks.put(db, Mark.UNSCRUBBED, 0)
    except sqlite3.OperationalError as error:
        return str(error)
    return ""


@contextmanager
def _erasing(db: sqlite3.Connection) -> Iterator[None]:
    with transaction(db):
        before = db.total_changes
        yield
        if db.total_changes > before:
            marks.put(db, Mark.UNSCRUBBED, 1)


def _erase_each(site: Site, ids: Sequence[int], erase: Callable[[Site, sqlite3.Connection, int], None]) -> int:
    for start in range(0, len(ids), GROUP):
        with _erasing(site.db):
            for row_id in ids[start : start + GROUP]:
                erase(site, site.db, row_id)
    return len(ids)


def _erase_version(site: Site, db: sqlite3.Connection, version_id: int) -> None:
    point_id = retention.erase_version(db, version_id)
    if stored := last_lists.get(db, point_id, last_lists.POINTS):
        last, sector = last_list.from_json(stored["data"]), Sector(registry.point_by_id(db, point_id)["sector"])
        last_list.forget_mistakes(sector, last, [version for version, _ in last_lists.versions_after(db, point_id, 0)])
        last_lists.rewrite(db, point_id, last_lists.POINTS, last.to_json())


def _erase_case(site: Site, db: sqlite3.Connection, case_id: int) -> None:
    case = cases.get(db, case_id)
    case.request = replace(case.request, customer=None, new_holder=None, contact_phone="", terms=Terms())
    case.request = replace(case.request, particulars=(), certificates=(), own_reading=None, details=None)
    case.new_contact = case.report_note = ""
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
