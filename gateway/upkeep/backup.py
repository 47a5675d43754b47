"""Copies of the database: made while the daemon works, verified, and rotated."""

import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from operator import itemgetter
from pathlib import Path

from gateway import disk, ledger, publishing
from gateway.errors import ENVIRONMENT, Held, Refused
from gateway.host import holds
from gateway.site import Site
from gateway.store import database, marks, restore
from gateway.store.marks import Mark
from gateway.store.restore import Extent
from processes.calendar import add_months

_NAME = "gateway-%Y-%m-%d-%H%M%S"
LEDGER_MONTHS = 13  # beyond the oldest backup here, for one that was copied elsewhere


def existing(site: Site) -> list[Path]:
    """The one that holds least first. Their names come from the clock, which may have been wrong."""
    return list(extents(site))


def extents(site: Site) -> dict[Path, Extent]:
    """In the same order. One that cannot be read counts as holding what the one named before it does."""
    found, extent = {}, Extent()
    for path in sorted(site.folders.backups.glob("gateway-????-??-??-??????*.db"), key=lambda path: path.stem):
        with suppress(sqlite3.DatabaseError), closing(_opened(path)) as copy:
            extent = restore.extent(copy)
        found[path] = extent
    return dict(sorted(found.items(), key=itemgetter(1)))


def backup(site: Site) -> Path:
    folder = site.folders.backups
    site.folders.refuse_root()
    if behind := holds.against_ledger(site):
        raise Held(behind)  # or its copies would take the place of better ones
    with suppress(*ENVIRONMENT):
        publishing.note_collected(site)  # what a copy does not know to be delivered, a new machine sends again
    with suppress(*ENVIRONMENT):
        database.checkpoint(site.db)
    folder.mkdir(mode=0o700, exist_ok=True)
    with disk.lock(site.folders.lock("backup")):
        stem, earlier = site.now().strftime(_NAME), extents(site)
        same_second = max((path.stem for path in earlier if path.stem.startswith(stem)), default="")
        target = folder / f"{same_second + '+' if same_second else stem}.db"
        _copy(site, target, 1 + max((extent.backup for extent in earlier.values()), default=0))
        # Old copies go only once the new one is known to be good.
        for old in list(earlier)[::-1][site.config.upkeep.backups - 1 :]:
            old.unlink()
        oldest, extent = next(iter(extents(site).items()))
        made = min(datetime.strptime(oldest.stem.rstrip("+"), _NAME).date(), site.today())
        if not holds.find(site):
            ledger.forget_before(site, add_months(made, -LEDGER_MONTHS), extent.publications)
    return target


def _copy(site: Site, target: Path, number: int) -> None:
    unfinished = target.with_name("unfinished.tmp")
    unfinished.unlink(missing_ok=True)
    try:
        site.db.execute("VACUUM INTO ?", (str(unfinished),))
        with closing(sqlite3.connect(unfinished, isolation_level=None)) as copy:
            copy.execute("PRAGMA journal_mode = OFF")
            marks.put(copy, Mark.BACKUP, number)
        verify(unfinished)
        disk.sync(unfinished)
        unfinished.rename(target)
    finally:
        unfinished.unlink(missing_ok=True)
    disk.sync(target.parent)


def _opened(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)


def verify(path: Path) -> None:
    try:
        with closing(_opened(path)) as copy:
            verdict = copy.execute("PRAGMA integrity_check(1)").fetchone()[0]
            if verdict == "ok" and not database.format_of(copy, path):
                verdict = "it is not a database of the gateway"
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if verdict != "ok":
        raise Refused(f"{path} is not a sound copy: {verdict}", f"{path} no es una copia válida: {verdict}")
