"""Copies of the database: made while the daemon works, verified, and rotated."""

import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from gateway import disk, ledger, publishing
from gateway.errors import ENVIRONMENT, Refused
from gateway.site import Site
from gateway.store import database
from processes.calendar import add_months

_NAME = "gateway-%Y-%m-%d-%H%M%S"
LEDGER_MONTHS = 13  # beyond the oldest backup here, for one that was copied elsewhere


def existing(site: Site) -> list[Path]:
    """Oldest first."""
    return sorted(site.folders.backups.glob("gateway-????-??-??-??????*.db"), key=lambda path: path.stem)


def backup(site: Site) -> Path:
    folder = site.folders.backups
    site.folders.refuse_root()
    with suppress(*ENVIRONMENT):
        publishing.note_collected(site)  # what a copy does not know to be delivered, a new machine sends again
    folder.mkdir(mode=0o700, exist_ok=True)
    with disk.lock(site.folders.lock("backup")):
        stem = site.now().strftime(_NAME)
        same_second = [path.stem for path in existing(site) if path.stem.startswith(stem)]
        target = folder / f"{same_second[-1] + '+' if same_second else stem}.db"
        unfinished = folder / "unfinished.tmp"
        unfinished.unlink(missing_ok=True)
        try:
            site.db.execute("VACUUM INTO ?", (str(unfinished),))
            verify(unfinished)
            disk.sync(unfinished)
            unfinished.rename(target)
        finally:
            unfinished.unlink(missing_ok=True)
        disk.sync(folder)
        # Old copies go only once the new one is known to be good.
        for old in existing(site)[: -site.config.upkeep.backups]:
            if old != target:
                old.unlink()
        oldest = datetime.strptime(existing(site)[0].stem.rstrip("+"), _NAME).date()
        ledger.forget_before(site, add_months(oldest, -LEDGER_MONTHS))
    return target


def verify(path: Path) -> None:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)) as copy:
            verdict = copy.execute("PRAGMA integrity_check(1)").fetchone()[0]
            if verdict == "ok" and not database.format_of(copy, path):
                verdict = "it is not a database of the gateway"
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if verdict != "ok":
        raise Refused(f"{path} is not a sound copy: {verdict}", f"{path} no es una copia válida: {verdict}")
