"""Lets a retailer's few files go ahead of another's backlog, where that can change no decision.

A mailbox's files go ahead together or not at all, so that a cancellation is never parted from its request. They go
only if no file that stays behind is about any of their points.
"""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from gateway.config import Limits
from gateway.intake import inbox, spool, unpacking
from gateway.intake.inbox import Waiting
from gateway.site import Site
from gateway.wire.parsing import parse
from gateway.wire.problems import BadFile
from processes.identifiers import cups_key

__all__ = ()

FEW = 100  # files in a mailbox, and points in a file
LARGE = 2**17  # bytes
_FILES_TO_A_PULSE = 1000


def points_in(paths: Iterable[Path], limits: Limits, pulse: Callable[[], None]) -> set[str]:
    """The keys of the CUPS that the files name. One that cannot be read names none."""
    found = set()
    for count, path in enumerate(paths, start=1):
        with suppress(Exception), unpacking.open_regular(path) as opened:
            for entry in unpacking.entries(opened, path.name, limits):
                with suppress(BadFile):
                    root, _ = parse(entry.data, limits)
                    found |= {cups_key(e.text or "") for e in root.iter("{*}CUPS", "{*}cups")}
        if count % _FILES_TO_A_PULSE == 0:
            pulse()
    return found


class Overtaking:
    """For one pass. It reads each file of the backlog once, and only if some other file is waiting."""

    def __init__(self, site: Site, pulse: Callable[[], None]) -> None:
        self._site, self._pulse = site, pulse
        self._taken: set[str] = set()  # the points of the backlog
        self._read_up_to: dict[str, int] = {}  # the mailboxes of the backlog, each with the time of its last file read
        self._read_in_spool: set[str] = set()

    def next_files(self) -> list[Waiting]:
        folders, claimed = self._site.folders, spool.left_over(self._site)
        busy = {each.mailbox for each in claimed}
        if not (quiet := self._quiet_mailboxes() - busy - self._read_up_to.keys()):
            return []
        keys = {each.key for each in claimed}
        self._taken |= self._points(folders.spool / key for key in keys - self._read_in_spool)
        self._read_in_spool = keys
        waiting = inbox.scan(folders.inbox, {})
        unread = (f for f in waiting if f.mailbox not in quiet and f.changed_ns >= self._read_up_to.get(f.mailbox, 0))
        self._taken |= self._points(folders.inbox / file.mailbox / file.name for file in unread)
        self._read_up_to |= {file.mailbox: file.changed_ns for file in waiting if file.mailbox not in quiet}
        few = [file for file in waiting if file.mailbox in quiet]
        points = {file: self._points([folders.inbox / file.mailbox / file.name]) for file in few}
        while stays := next((f for f in few if not (0 < len(points[f]) <= FEW) or points[f] & self._taken), None):
            for file in (file for file in few if file.mailbox == stays.mailbox):
                self._taken |= points[file]
                self._read_up_to[file.mailbox] = file.changed_ns
            few = [file for file in few if file.mailbox != stays.mailbox]
        return few

    def up_to_a_large_one(self, files: Sequence[Waiting]) -> int:
        """How many to claim together. A large file is a backlog by itself, and what is claimed cannot go ahead."""
        for count, file in enumerate(files if len({each.mailbox for each in files}) > 1 else (), start=1):
            with suppress(OSError):
                if os.lstat(self._site.folders.inbox / file.mailbox / file.name).st_size > LARGE:
                    return count
        return len(files)

    def _points(self, paths: Iterable[Path]) -> set[str]:
        return points_in(paths, self._site.config.limits, self._pulse)

    def _quiet_mailboxes(self) -> set[str]:
        """Those with a few files. A large one is not listed to its end."""
        quiet, top = set(), self._site.folders.inbox
        with suppress(OSError):
            for mailbox in inbox.mailboxes(top):
                with suppress(OSError), os.scandir(top / mailbox) as entries:
                    names = (entry.name for entry in entries if not inbox.is_ignored(entry.name))
                    if 0 < len(list(islice(names, FEW + 1))) <= FEW:
                        quiet.add(mailbox)
        return quiet
