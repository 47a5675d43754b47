"""The spool: a private folder into which a file is renamed to claim it. It stays there until its outcome is committed.

Its name in the spool holds all that must survive a crash: its place in the queue, its time of receipt, its mailbox
and its original name.
"""

import os
import stat
import subprocess
import time
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache

from gateway import disk
from gateway.config import MEGABYTE
from gateway.disk import Problems
from gateway.intake.inbox import READ_FLAGS, Readiness, Waiting
from gateway.site import Site

LARGEST_COPY = MEGABYTE


@dataclass(slots=True)
class Claimed:
    key: str
    received: datetime
    mailbox: str
    name: str
    actor: str = ""  # who uploaded or retried it
    recovered: bool = False  # from before a crash or a failure: part of it may be committed
    unfinished: int = 1  # its own unpacking, and each of its documents that is still being decided
    keep_as: str = ""  # it is to be moved to var/rejected, not deleted


@dataclass
class Claims:
    claimed: list[Claimed] = field(default_factory=list)
    not_ready: dict[Waiting, float] = field(default_factory=dict)  # seconds until it is worth a new look


def left_over(site: Site) -> list[Claimed]:
    found = []
    for key in sorted(os.listdir(site.folders.spool)):
        try:
            _, received, mailbox, name = key.split("~", 3)
            found.append(Claimed(key, datetime.fromisoformat(received), mailbox, name, recovered=True))
        except ValueError:
            continue  # not one of ours: `reconcile` reports it
    return found


def gather_strays(site: Site, problems: Problems) -> None:
    """Bring back what was claimed before the inbox moved to another mount."""
    spool = site.folders.locate_spool()
    former = site.folders.other_place(spool, site.folders.inbox)
    for key in os.listdir(former) if os.path.isdir(former) else ():
        try:
            if not stat.S_ISREG((former / key).lstat().st_mode):
                raise OSError("it is not a regular file")
            disk.move_across(former / key, spool / key)
        except OSError as error:
            disk.note(problems, "take", former / key, error)


def claim(site: Site, files: Iterable[Waiting], readiness: Readiness, problems: Problems) -> Claims:
    """A file that cannot be claimed is put in `problems`, and holds up no other."""
    claims, files = Claims(), list(files)
    inbox, real_inbox = site.folders.inbox, site.folders.inbox.resolve()
    turn = time.time_ns()

    @cache
    def receipt(second: int) -> tuple[datetime, str]:
        return (received := site.arrival(second)), f"{received:%Y%m%dT%H%M%S}"

    with ExitStack() as stack:
        spool = stack.enter_context(disk.folder(site.folders.spool))
        folders: dict[str, int] = {}
        for mailbox in dict.fromkeys(file.mailbox for file in files):
            try:
                # One that its retailer has closed is one problem. In a read-only inbox, each file is.
                if mailbox and os.access(real_inbox, os.W_OK):
                    disk.check_usable(real_inbox / mailbox)
                folders[mailbox] = stack.enter_context(disk.folder(real_inbox / mailbox))
            except FileNotFoundError:
                continue
            except OSError as error:
                disk.note(problems, "take files from", inbox / mailbox, error)
        # Few uploaders sync. A power cut must not leave the claim on the disk, and the file's bytes not.
        together = len(files) > disk.SYNC_ONE_BY_ONE and disk.sync_volume(spool)
        for file in files:
            if (folder := folders.get(file.mailbox)) is None:
                continue
            try:
                if wait := readiness.seconds_to_wait(folder, file.name, mailbox=file.mailbox):
                    claims.not_ready[file] = wait
                    continue
                if not together:
                    _sync_upload(folder, file.name)
                turn += 1
                received, stamp = receipt(file.changed_ns // 10**9)
                mailbox, name = _mailbox_label(file.mailbox), disk.plain_name(file.name)
                key = f"{turn:020d}~{stamp}~{mailbox}~{name}"
                os.rename(file.name, key, src_dir_fd=folder, dst_dir_fd=spool)
                claims.claimed.append(Claimed(key, received, mailbox, name))
            except FileNotFoundError:
                continue
            except OSError as error:
                disk.note(problems, "take", inbox / file.mailbox / file.name, error)
        # The second sync of the volume also covers a file that was finished after the first.
        if claims.claimed and not (together and disk.sync_volume(spool)):
            os.fsync(spool)
            for mailbox, descriptor in folders.items():
                try:
                    os.fsync(descriptor)
                except OSError as error:  # at worst a file comes back after a power cut, and is a duplicate
                    disk.note(problems, "sync", inbox / mailbox, error)
    return claims


def _sync_upload(folder: int, name: str) -> None:
    if not stat.S_ISREG(os.lstat(name, dir_fd=folder).st_mode):
        return
    try:
        descriptor = os.open(name, READ_FLAGS, dir_fd=folder)
    except PermissionError:
        return  # it is about to be refused as unreadable
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _mailbox_label(mailbox: str) -> str:
    """A folder whose name had to be changed must not pass for an agent's mailbox."""
    plain = mailbox and disk.plain_name(mailbox, 40)
    return plain if plain == mailbox else f"({plain})"


class Releaser:
    """Takes files out of the spool once their outcomes are committed. One that stays is released by the next pass."""

    MANY = 100

    def __init__(self, site: Site, problems: Problems) -> None:
        self._site = site
        self._problems = problems
        self._deleting: subprocess.Popen[bytes] | None = None

    def release(self, finished: list[Claimed]) -> None:
        folders = self._site.folders
        self.wait()
        if len(done := [claimed.key for claimed in finished if not claimed.keep_as]) >= self.MANY:
            # Deleting is a tenth of the work of a backlog. Another process does it on another core,
            # where a thread would spend as much in passing the interpreter's lock to and fro.
            with suppress(OSError):
                self._deleting = subprocess.Popen(["rm", "-f", "--", *done], cwd=folders.spool)
                finished = [claimed for claimed in finished if claimed.keep_as]
        for claimed in finished:
            try:
                if claimed.keep_as:
                    _keep(self._site, claimed)
                else:
                    (folders.spool / claimed.key).unlink(missing_ok=True)
            except OSError as error:
                disk.note(self._problems, "clear away", folders.spool / claimed.key, error)

    def wait(self) -> None:
        if self._deleting:
            self._deleting.wait()
            self._deleting = None


def stays_on_its_volume(site: Site, claimed: Claimed) -> bool:
    """Copying a refused upload of any size from another mount could fill the disk that holds the database."""
    folders = site.folders
    if folders.spool.parent == folders.var:
        return False
    with suppress(OSError):
        status = (path := folders.spool / claimed.key).lstat()
        return not (stat.S_ISREG(status.st_mode) and status.st_size <= LARGEST_COPY and os.access(path, os.R_OK))
    return True


def _keep(site: Site, claimed: Claimed) -> None:
    folders = site.folders
    path = folders.spool / claimed.key
    if stays_on_its_volume(site, claimed):
        folders.uncopied.mkdir(mode=0o700, exist_ok=True)
        path.rename(folders.uncopied / claimed.keep_as)
    elif disk.can_rename(folders.spool, folders.rejected):
        path.rename(folders.rejected / claimed.keep_as)
    else:
        disk.move_across(path, folders.rejected / claimed.keep_as)
