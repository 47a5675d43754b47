"""Putting queued files into their folders exactly once.

A file is written durably to a staging folder, that is recorded, and only then is it renamed into place.
So a staged file that is gone after a crash was published, even if it has already been collected.
"""

import errno
import os
import sqlite3
from collections import defaultdict
from pathlib import Path

from gateway import disk, ledger
from gateway.logs import log
from gateway.site import Site
from gateway.store import publications
from gateway.store.database import transaction
from gateway.store.publications import Area

GROUP = 1000

Problems = dict[Path, OSError]


def publish(site: Site) -> Problems:
    """Publish all that is queued. A folder that fails holds up no other, and keeps its files' order."""
    problems: Problems = {}
    with disk.lock(site.folders.lock("publish")):
        after = 0
        while rows := site.db.execute(
            "SELECT id, area, mailbox, name, state, message_id FROM publications WHERE state != 'published' AND id > ? "
            "ORDER BY id LIMIT ?",
            (after, GROUP),
        ).fetchall():
            after = rows[-1]["id"]
            by_area = defaultdict(list)
            for row in rows:
                by_area[row["area"]].append(row)
            for area, group in by_area.items():
                _publish_area(site, Area(area), group, problems)
    return problems


def describe(problems: Problems) -> list[str]:
    return [f"cannot write to {folder}: {error.strerror}" for folder, error in problems.items()]


def _publish_area(site: Site, area: Area, rows: list[sqlite3.Row], problems: Problems) -> None:
    folders, db = site.folders, site.db
    top = {Area.OUTBOX: folders.outbox, Area.REJECTED: folders.rejected, Area.HANDOFF: folders.handoff}[area]
    if top in problems:
        return
    try:
        top.mkdir(exist_ok=True)
        staging = folders.staging(top)
        _stage(db, staging, [row["id"] for row in rows if row["state"] == "pending"])
    except OSError as error:
        problems[top] = error
        return
    by_folder = defaultdict(list)
    for row in rows:
        by_folder[row["mailbox"]].append(row)
    published: list[int] = []
    for mailbox, group in by_folder.items():
        target = top / mailbox if mailbox else top.resolve()
        try:
            if target not in problems:
                _move(site, staging, target, group)
                published += (row["id"] for row in group)
        except OSError as error:
            problems[target] = error
    if published:
        disk.sync(staging)
        now = site.now().isoformat()
        with transaction(db):
            sql = "UPDATE publications SET state = 'published', published_at = ? WHERE id = ?"
            db.executemany(sql, ((now, publication) for publication in published))
        log.info("published", folder=area.value, files=len(published))


def _stage(db: sqlite3.Connection, staging: Path, pending: list[int]) -> None:
    if not pending:
        return
    # Whoever may open the folder may read the file: a mailbox is guarded by its folder.
    disk.write_all(staging, ((str(n), publications.content(db, n)) for n in pending), len(pending), 0o644)
    with transaction(db):
        db.executemany("UPDATE publications SET state = 'staged' WHERE id = ?", ((n,) for n in pending))


def _move(site: Site, staging: Path, target: Path, rows: list[sqlite3.Row]) -> None:
    disk.make_mailbox(target)
    with disk.folder(staging) as source, disk.folder(target) as destination:
        if not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))  # before the ledger says otherwise
        ledger.append(site, rows)
        for row in rows:
            try:
                os.rename(str(row["id"]), row["name"], src_dir_fd=source, dst_dir_fd=destination)
            except FileNotFoundError:
                if (staging / str(row["id"])).exists():
                    raise  # it is the target folder that has gone
        os.fsync(destination)


def note_collected(site: Site) -> None:
    """Record as delivered the messages that have left the outbox, where no remote is to be given them."""
    gone = []
    listed: dict[str, set[str] | None] = {}
    sql = f"SELECT * FROM publications WHERE {publications.UNDELIVERED} AND state = 'published'"
    with disk.lock(site.folders.lock("publish")):
        for row in site.db.execute(sql):
            if row["mailbox"] not in listed:
                listed[row["mailbox"]] = _names(site.folders.outbox / row["mailbox"])
            names = listed[row["mailbox"]]
            if names is not None and row["name"] not in names and not site.config.route(row["sector"], row["agent"]):
                gone.append(row["id"])
    if gone:
        now = site.now()
        with transaction(site.db):
            for publication in gone:
                publications.mark_delivered(site.db, publication, now, "collected")


def _names(folder: Path) -> set[str] | None:
    try:
        return set(os.listdir(folder))
    except OSError:
        return None  # a folder that cannot be read proves nothing
