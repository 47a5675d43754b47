"""The private spool. A file is claimed by renaming it here, and stays until its outcome is committed.

The name that it gets holds all that must survive a crash: its turn, its receipt, its mailbox and its own name.
"""

import os
import shutil
import stat
import subprocess
import time
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from gateway import disk
from gateway.intake.inbox import Readiness, Waiting
from gateway.site import Site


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


def claim(site: Site, files: Iterable[Waiting], readiness: Readiness, problems: dict[Path, OSError]) -> Claims:
    claims = Claims()
    inbox = site.folders.inbox.resolve()
    turn = time.time_ns()
    with ExitStack() as stack:
        spool = stack.enter_context(disk.folder(site.folders.spool))
        folders: dict[str, int] = {}
        for file in files:
            try:
                if file.mailbox not in folders:
                    folders[file.mailbox] = stack.enter_context(disk.folder(inbox / file.mailbox))
                folder = folders[file.mailbox]
                if wait := readiness.seconds_to_wait(folder, file.name):
                    claims.not_ready[file] = wait
                    continue
                turn += 1
                received, name = site.arrival(file.changed_ns / 1e9), disk.plain_name(file.name)
                mailbox = _mailbox_label(file.mailbox)
                key = f"{turn:020d}~{received:%Y%m%dT%H%M%S}~{mailbox}~{name}"
                os.rename(file.name, key, src_dir_fd=folder, dst_dir_fd=spool)
                claims.claimed.append(Claimed(key, received, mailbox, name))
            except FileNotFoundError:
                continue
            except OSError as error:
                problems[inbox / file.mailbox] = error
        if claims.claimed:
            for descriptor in (spool, *folders.values()):
                os.fsync(descriptor)
    return claims


def _mailbox_label(mailbox: str) -> str:
    """A folder whose name had to be changed must not pass for an agent's mailbox."""
    plain = mailbox and disk.plain_name(mailbox, 40)
    return plain if plain == mailbox else f"({plain})"


class Releaser:
    """Takes files out of the spool once their outcomes are committed. One that stays is released by the next pass."""

    MANY = 100

    def __init__(self, site: Site, problems: dict[Path, OSError]) -> None:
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
                self._problems[folders.rejected if claimed.keep_as else folders.spool] = error

    def wait(self) -> None:
        if self._deleting:
            self._deleting.wait()
            self._deleting = None


def _keep(site: Site, claimed: Claimed) -> None:
    path = site.folders.spool / claimed.key
    target = site.folders.rejected / claimed.keep_as
    mode = path.lstat().st_mode
    can_copy = stat.S_ISREG(mode) or stat.S_ISLNK(mode) or stat.S_ISDIR(mode)
    if can_copy or disk.can_rename(path.parent, target.parent):
        shutil.move(path, target)
    else:
        path.unlink()  # a pipe or a device holds nothing to keep
