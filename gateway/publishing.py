"""Putting queued files into their folders exactly once.

A file is written durably to a staging folder, that is recorded, and only then is it renamed into place.
So a staged file that is gone after a crash was published, even if it has already been collected.
"""

import errno
import os
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

from gateway import disk, ledger
from gateway.disk import Problems as Problems
from gateway.errors import Held, Trouble
from gateway.host import holds, mount_marks
from gateway.logs import log
from gateway.site import Site
from gateway.store import publications
from gateway.store.database import transaction
from gateway.store.publications import Area
from gateway.wire.problems import printable

GROUP = 1000
MOST_DESCRIBED = 20
_WHOLE_FOLDER = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EFBIG, errno.EXDEV, errno.ENOENT)  # not one file's


def publish(site: Site) -> Problems:
    """Publish all that is queued.

    A folder that fails holds up no other. A file that fails holds up only its folder's later messages on its point.
    """
    if held := holds.find(site):
        return {site.folders.database: Held(held)}
    with disk.lock(site.folders.lock("publish")):
        return _Publisher(site).run()


def describe(problems: Problems) -> list[str]:
    lines = [
        printable(str(error) if isinstance(error, Trouble) else f"cannot write to {path}: {error.strerror}")
        for path, error in problems.items()
    ]
    return lines[:MOST_DESCRIBED] + [f"{len(lines) - MOST_DESCRIBED} more problems"] * (len(lines) > MOST_DESCRIBED)


class _Publisher:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._problems: Problems = {}
        self._failed: dict[tuple[str, str], int] = {}  # the first of each mailbox and thread

    def run(self) -> Problems:
        folders, after = self._site.folders, 0
        tops = {Area.OUTBOX: folders.outbox, Area.REJECTED: folders.rejected, Area.HANDOFF: folders.handoff}
        while rows := publications.unpublished(self._site.db, after, GROUP):
            after = rows[-1]["id"]
            for area, group in _grouped(rows, "area").items():
                top = tops[Area(area)]
                try:
                    if top not in self._problems:
                        self._publish(top, group)
                except Trouble as trouble:
                    self._problems[top] = trouble
                except OSError as error:
                    disk.note(self._problems, "write to", top, error)
        return self._problems

    def _publish(self, top: Path, rows: list[sqlite3.Row]) -> None:
        site = self._site
        staging = site.folders.staging(top)
        # Only now: had the mount gone meanwhile, that would be another staging folder.
        if top == site.folders.outbox:
            mount_marks.require(site, top)
        top.mkdir(exist_ok=True)
        published: list[int] = []
        for mailbox, group in _grouped(self._stage(top, staging, rows), "mailbox").items():
            target = top / mailbox if mailbox else top.resolve()
            try:
                if target not in self._problems:
                    published += self._move(staging, target, group)
            except OSError as error:
                disk.note(self._problems, "write to", target, error)
        if published:
            disk.sync(staging)
            with transaction(site.db):
                publications.mark_published(site.db, published, site.now().isoformat())
            site.in_ledger.difference_update(published)
            log.info("published", folder=rows[0]["area"], files=len(published))

    def _stage(self, top: Path, staging: Path, rows: list[sqlite3.Row]) -> list[sqlite3.Row]:
        """Returns those that are staged."""
        db = self._site.db
        # One that was staged under another layout of mounts is not gone, though it is not here.
        former = self._site.folders.other_place(staging, top)
        strays = [row["id"] for row in rows if row["state"] == "staged" and os.path.exists(former / str(row["id"]))]
        if strays:
            with transaction(db):
                publications.set_state(db, strays, "pending")
            for stray in strays:
                (former / str(stray)).unlink()
        pending = {row["id"] for row in rows if row["state"] == "pending"}.union(strays)

        def write(*some: int) -> None:
            # Whoever may open the folder may read the file: a mailbox is guarded by its folder.
            disk.write_all(staging, ((str(n), publications.content(db, n)) for n in some), len(some), 0o644)

        try:
            if pending:
                write(*sorted(pending))
        except OSError:
            rows = self._each(rows, lambda row: write(row["id"]) if row["id"] in pending else None, top)
        if staged := [row["id"] for row in rows if row["id"] in pending]:
            with transaction(db):
                publications.set_state(db, staged, "staged")
        return rows

    def _move(self, staging: Path, target: Path, rows: list[sqlite3.Row]) -> list[int]:
        site = self._site
        disk.make_mailbox(target)
        disk.check_usable(target)  # before the ledger says that they are published
        with disk.folder(staging) as source, disk.folder(target) as destination:
            try:
                ledger.append(site, [row for row in rows if row["id"] not in site.in_ledger])
            except OSError as error:
                disk.note(self._problems, "write to", site.folders.ledger, error)
                return []
            site.in_ledger.update(row["id"] for row in rows)

            def rename(row: sqlite3.Row) -> None:
                try:
                    os.rename(str(row["id"]), row["name"], src_dir_fd=source, dst_dir_fd=destination)
                except FileNotFoundError:
                    if (staging / str(row["id"])).exists():
                        raise  # it is the target folder that has gone

            moved = self._each(rows, rename, target.parent if rows[0]["mailbox"] else target)
            os.fsync(destination)
        return [row["id"] for row in moved]

    def _each(self, rows: list[sqlite3.Row], act: Callable[[sqlite3.Row], None], top: Path) -> list[sqlite3.Row]:
        """Returns those for which it was done."""
        done = []
        for row in rows:
            if self._failed and row["id"] > self._failed.get((row["mailbox"], publications.thread(row)), row["id"]):
                continue
            try:
                act(row)
            except OSError as error:
                if error.errno in _WHOLE_FOLDER:
                    raise
                self._failed[row["mailbox"], publications.thread(row)] = row["id"]
                disk.note(self._problems, "write", top / row["mailbox"] / row["name"], error)
            else:
                done.append(row)
        return done


def _grouped(rows: Iterable[sqlite3.Row], column: str) -> dict[str, list[sqlite3.Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def note_collected(site: Site) -> None:
    """Record as delivered the messages that have left the outbox, where no remote is to be given them."""
    outbox = site.folders.outbox
    with disk.lock(site.folders.lock("publish")):
        # Before and after: a mount that came or went in between would make every message look collected.
        if holds.find(site) or mount_marks.verify(site, outbox):
            return
        gone = [row["id"] for row in gone_from(site.db, outbox) if not site.config.route(row["sector"], row["agent"])]
        if gone and not mount_marks.verify(site, outbox):
            with transaction(site.db):
                for publication in gone:
                    publications.mark_delivered(site.db, publication, site.now(), "collected")


def gone_from(db: sqlite3.Connection, outbox: Path) -> list[sqlite3.Row]:
    """The undelivered messages that are no longer in their mailboxes."""
    listed: dict[str, set[str] | None] = {}
    gone = []
    for row in publications.undelivered(db):
        if row["mailbox"] not in listed:
            listed[row["mailbox"]] = _names(outbox / row["mailbox"])
        if (names := listed[row["mailbox"]]) is not None and row["name"] not in names:
            gone.append(row)
    return gone


def _names(folder: Path) -> set[str] | None:
    try:
        return set(os.listdir(folder))
    except OSError:
        return None  # a folder that cannot be read proves nothing
