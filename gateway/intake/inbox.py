"""Finding the files in the inbox, and telling when their writers have finished."""

import errno
import fcntl
import os
import signal
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from gateway import disk
from gateway.config import Config
from gateway.disk import Problems
from gateway.intake import file_complete
from gateway.intake.file_complete import ZIP_START as ZIP_START
from gateway.intake.file_complete import is_whole as is_whole

UNFINISHED = (".part", ".filepart", ".tmp", ".partial", ".crdownload")
ENDINGS = (".xml", ".zip")
READ_FLAGS = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK


class Waiting(NamedTuple):
    """Sorts in order of arrival."""

    changed_ns: int
    mailbox: str  # empty for a file directly in inbox/
    name: str


class Writer(Enum):
    OPEN = auto()
    NONE = auto()
    UNKNOWN = auto()


def is_ignored(name: str) -> bool:
    return name.startswith(".") or name.lower().endswith(UNFINISHED)


def scan(inbox: Path, problems: Problems) -> list[Waiting]:
    """A mailbox or file that cannot be looked at is put in `problems`, and holds up no other."""
    return sorted(_scan(inbox, "", problems))


def mailboxes(inbox: Path) -> list[str]:
    with os.scandir(inbox) as entries:
        return [entry.name for entry in entries if _is_mailbox(entry)]


def _scan(inbox: Path, mailbox: str, problems: Problems) -> Iterator[Waiting]:
    folder = inbox / mailbox
    try:
        with os.scandir(folder) as entries:
            for entry in entries:
                if is_ignored(entry.name) or (not mailbox and entry.name == "lost+found"):
                    continue
                try:
                    if not mailbox and _is_mailbox(entry):
                        yield from _scan(inbox, entry.name, problems)
                    else:
                        yield Waiting(entry.stat(follow_symlinks=False).st_ctime_ns, mailbox, entry.name)
                except FileNotFoundError:
                    continue
                except OSError as error:
                    disk.check_usable(folder.resolve())
                    disk.note(problems, "read", folder / entry.name, error)
    except OSError as error:
        if not (mailbox and isinstance(error, FileNotFoundError)):
            disk.note(problems, "read", folder, error)


def _is_mailbox(entry: os.DirEntry[str]) -> bool:
    name = entry.name
    return entry.is_dir(follow_symlinks=False) and not (name.lower().endswith(ENDINGS) or is_ignored(name))


@dataclass(slots=True)
class _Watched:
    """What earlier looks at a waiting file showed."""

    was_open: bool = False
    closed_at: float | None = None  # closing a file leaves no time in its inode
    version: tuple[int, int, Writer] | None = None
    patience: float = 0  # for that version


class Readiness:
    """A file is ready when no process has it open for writing, and it is either whole or long still.

    Keep one from pass to pass: it remembers when a file was closed, and does not read an unchanged one again.
    """

    def __init__(self, inbox: Path, config: Config) -> None:
        self._inbox = inbox
        self._config = config
        self._leases_work: bool | None = None
        self._watched: dict[int, _Watched] = {}  # by inode
        self._earlier: dict[int, _Watched] = {}
        self._in_grace: dict[str, float] = {}  # by mailbox, in this pass

    def begin_pass(self) -> None:
        """Forget the files that the last pass did not meet."""
        self._earlier, self._watched, self._in_grace = self._watched, {}, {}
        self._leases_work = None  # the probe may have failed for a moment, or the inbox be another volume now

    def grace_left(self) -> float:
        """Until each file that is now in a mailbox has had its grace."""
        grace, newest = self._config.intake.grace_seconds, 0
        with suppress(OSError):
            for mailbox in mailboxes(self._inbox) if grace else ():
                newest = max((newest, *(file.changed_ns for file in _scan(self._inbox, mailbox, {}))))
        return max(grace - abs(time.time() - newest / 1e9), 0)

    def seconds_to_wait(self, folder: int, name: str, *, mailbox: str = "") -> float:
        """0 when it is ready; infinite while a writer has it open."""
        settings = self._config.intake
        status = os.lstat(name, dir_fd=folder)
        if not stat.S_ISREG(status.st_mode):
            # A folder may be in the middle of being copied in.
            return max(settings.settle_seconds - _age(status), 0) if stat.S_ISDIR(status.st_mode) else 0
        try:
            descriptor = os.open(name, READ_FLAGS, dir_fd=folder)
        except PermissionError:
            return max(settings.stall_seconds - _age(status), 0)
        try:
            watched = self._earlier.pop(status.st_ino, None) or _Watched()
            if wait := self._wait(descriptor, name, watched, mailbox):
                self._watched[status.st_ino] = watched
            return wait
        finally:
            os.close(descriptor)

    def _wait(self, descriptor: int, name: str, watched: _Watched, mailbox: str) -> float:
        settings, writer = self._config.intake, self._writer(descriptor)
        if writer is Writer.OPEN:
            watched.was_open = True
            return float("inf")
        if watched.was_open:
            watched.was_open, watched.closed_at = False, time.monotonic()
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            return 0
        still = _age(status) if watched.closed_at is None else min(_age(status), time.monotonic() - watched.closed_at)
        # A client looks at its upload, or sets its mode, after closing it. No later file of its mailbox goes ahead.
        if mailbox and (still < settings.grace_seconds or mailbox in self._in_grace):
            wait = self._in_grace[mailbox] = max(settings.grace_seconds - still, self._in_grace.get(mailbox, 0))
            return wait
        closed, size = writer is Writer.NONE, status.st_size
        usual = settings.settle_seconds if closed else settings.stall_seconds
        # An upload whose line dropped can be resumed.
        longest = max(usual, settings.stall_seconds) if mailbox and name.lower().endswith(ENDINGS) else usual
        if still >= longest:
            return 0
        if watched.version != (version := (status.st_ctime_ns, size, writer)):
            # Its two ends are looked at first, so that a mailbox's backlog need not be parsed here too.
            patience = longest if longest > usual and file_complete.may_be_first_part(descriptor, size) else usual
            if still >= patience or is_whole(descriptor, size, self._config.limits, closed=closed):
                return 0
            watched.version, watched.patience = version, patience
        return max(watched.patience - still, 0)

    def _writer(self, descriptor: int) -> Writer:
        writer = _ask_kernel(descriptor)
        if writer is Writer.OPEN and self._leases_work is None:
            # NFS denies leases with the same answer, so ask about a file that nobody is writing.
            self._leases_work = False
            with suppress(OSError):
                created, path = tempfile.mkstemp(prefix=".lease-", dir=self._inbox)
                os.close(created)
                with open(path, "rb") as probe:
                    self._leases_work = _ask_kernel(probe.fileno()) is Writer.NONE
                os.unlink(path)
        return Writer.UNKNOWN if writer is Writer.OPEN and not self._leases_work else writer


def _age(status: os.stat_result) -> float:
    # A change time in the future (a file server's clock) must not hold a file for longer than its patience.
    return abs(time.time() - status.st_ctime)


def _ask_kernel(descriptor: int) -> Writer:
    """Linux grants a read lease only on a file that nobody has open for writing."""
    try:
        # A writer that opens the file during the lease sends us a signal: make it a harmless one.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except AttributeError:
        return Writer.UNKNOWN
    except OSError as error:
        return Writer.OPEN if error.errno == errno.EAGAIN else Writer.UNKNOWN
    return Writer.NONE
