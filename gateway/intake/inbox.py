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
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from gateway.config import MEGABYTE, Config, Limits
from gateway.intake import archives
from gateway.wire.parsing import parse
from gateway.wire.problems import BadFile

UNFINISHED = (".part", ".filepart", ".tmp", ".partial", ".crdownload")
ENDINGS = (".xml", ".zip")
ZIP_START = b"PK"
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


def scan(inbox: Path, problems: dict[Path, OSError]) -> list[Waiting]:
    """A mailbox that cannot be listed is put in `problems`, and holds up no other."""
    return sorted(_scan(inbox, "", problems))


def _scan(inbox: Path, mailbox: str, problems: dict[Path, OSError]) -> Iterator[Waiting]:
    try:
        with os.scandir(inbox / mailbox) as entries:
            for entry in entries:
                if is_ignored(entry.name):
                    continue
                if not mailbox and entry.is_dir(follow_symlinks=False) and not entry.name.lower().endswith(ENDINGS):
                    if entry.name != "lost+found":
                        yield from _scan(inbox, entry.name, problems)
                    continue
                with suppress(FileNotFoundError):
                    yield Waiting(entry.stat(follow_symlinks=False).st_ctime_ns, mailbox, entry.name)
    except OSError as error:
        problems[inbox / mailbox] = error


class Readiness:
    """A file is ready when no process has it open for writing, and it is either whole or long still."""

    def __init__(self, inbox: Path, config: Config) -> None:
        self._inbox = inbox
        self._config = config
        self._leases_work: bool | None = None

    def seconds_to_wait(self, folder: int, name: str) -> float:
        """0 when it is ready; infinite while a writer has it open."""
        settings = self._config.intake
        status = os.lstat(name, dir_fd=folder)
        if not stat.S_ISREG(status.st_mode):
            # A folder may be in the middle of being copied in.
            return self._remaining(status, settings.settle_seconds) if stat.S_ISDIR(status.st_mode) else 0
        try:
            descriptor = os.open(name, READ_FLAGS, dir_fd=folder)
        except PermissionError:
            return self._remaining(status, settings.stall_seconds)
        try:
            writer = self._writer(descriptor)
            if writer is Writer.OPEN:
                return float("inf")
            status = os.fstat(descriptor)
            patience = settings.settle_seconds if writer is Writer.NONE else settings.stall_seconds
            remaining = self._remaining(status, patience)
            if not remaining or not stat.S_ISREG(status.st_mode):
                return 0
            closed = writer is Writer.NONE
            return 0 if is_whole(descriptor, status.st_size, self._config.limits, closed=closed) else remaining
        finally:
            os.close(descriptor)

    @staticmethod
    def _remaining(status: os.stat_result, patience: float) -> float:
        # A change time in the future (a file server's clock) must not hold a file for longer than that.
        return max(patience - abs(time.time() - status.st_ctime), 0)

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


def is_whole(descriptor: int, size: int, limits: Limits, *, closed: bool = True) -> bool:
    """A well-formed document is never the first part of a longer one, and a ZIP's index comes last.

    A `closed` file that more bytes could not mend counts as whole too, to be refused at once.
    """
    if os.pread(descriptor, 2, 0) == ZIP_START:
        with open(descriptor, "rb", closefd=False) as file:
            return archives.has_index(file) or (closed and size > limits.zip_mb * MEGABYTE)
    if size > limits.xml_mb * MEGABYTE:
        return closed
    try:
        parse(os.pread(descriptor, size, 0), limits)
    except BadFile as bad:
        return closed and bad.cause in ("doctype", "too_large")
    return True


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
