"""For `restore`: finds out whether each answer was published, from the ledger, the old database and the outbox."""

import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import chain
from pathlib import Path

from gateway import ledger, publishing
from gateway.config import MEGABYTE
from gateway.intake import unpacking
from gateway.ledger import Line
from gateway.site import Site
from gateway.store import lost_in_restore, publications, registry, restore, sent_file_names
from gateway.store.lost_in_restore import Answered
from gateway.store.publications import Area
from gateway.store.salvage import Salvage
from gateway.upkeep.adopt import requeue_missing
from gateway.wire.problems import BadFile
from processes.registry import Agent, Sector

__all__ = ()

_MESSAGE = re.compile(r"(?:[A-Za-z\d]+_){5}[A-Za-z\d]*_(?P<number>\d{9})(?:_copy[\d-]+)?\.xml")
_MOST_SINCE = 10**8
_UNLISTED = 0  # as the publication number of a message that only the outbox shows


class Answers:
    """`db` is the backup's copy."""

    def __init__(self, site: Site, db: sqlite3.Connection, old: Salvage) -> None:
        self._site, self._db, self._old = site, db, old
        self._agents = registry.agents(db)
        self.last = restore.last_ids(db)
        self._unfinished = restore.unfinished(db)
        first = min((*self._unfinished, self.last["publications"] + 1))
        self._rows = {row["id"]: row for row in old.publications_from(first) if self._matters(row["id"])}
        self._lines = {line.publication: line for line in ledger.read(site) if self._matters(line.publication)}
        self.since = self._made_since()
        self.unreadable: list[Line] = []

    def settle_the_backups_own(self, *, same_outbox: bool | None) -> int:
        """Returns how many are published again. `same_outbox` is None where the backup does not say."""
        db, folders = self._db, self._site.folders
        for number, own in self._unfinished.items():
            row, line = self._rows.get(number), self._lines.get(number)
            row = row if row and row["name"] == own["name"] else None
            if own["state"] != "published":
                if row and row["state"] == "published":
                    publications.mark_published(db, [number], row["published_at"])
                elif line and line.name == own["name"] and not self._is_queued(line):
                    publications.mark_published(db, [number], line.at)
                else:
                    publications.set_state(db, [number], "pending")
            if row and row["delivered_at"]:
                publications.mark_delivered(
                    db, number, datetime.fromisoformat(row["delivered_at"]), row["delivered_to"]
                )
        if same_outbox is not False:
            # One that has left its mailbox was collected or pushed, and must not be pushed again.
            for row in publishing.gone_from(db, folders.outbox):
                publications.mark_delivered(db, row["id"], self._site.now(), "before a restore")
        return 0 if same_outbox else requeue_missing(db, folders)

    def carry_the_later_ones(self) -> int:
        """Have those delivered that are not yet, and remember what all of them answer. Returns how many those are."""
        numbers = {line.publication for line in self.since}
        listed = (answered for answered in ledger.read_answered(self._site) if answered.publication in numbers)
        named = (_request_named(line) for line in self.since if line.message)
        lost_in_restore.remember(self._db, chain(listed, self._old.answered_by(sorted(numbers)), named))
        return sum(self._carry(line) for line in self.since if line.area == Area.OUTBOX)

    def _matters(self, publication: int) -> bool:
        return publication > self.last["publications"] or publication in self._unfinished

    def _made_since(self) -> list[Line]:
        after = self.last["publications"]
        lines = {
            number: Line(row["queued_at"], number, row["message_id"] or 0, row["area"], row["mailbox"], row["name"])
            for number, row in self._rows.items()
        } | self._lines
        # A file that was still to be kept or handed on has gone nowhere: it can be given again.
        later = [
            line
            for number, line in sorted(lines.items())
            if number > after and (line.area == Area.OUTBOX or not self._is_queued(line))
        ]
        listed = {line.name for line in later}
        return later + sorted((line for line in self._in_outbox() if line.name not in listed), key=lambda x: x.message)

    def _in_outbox(self) -> Iterator[Line]:
        """The ledger may be a copy from before them. A retailer can write to its mailbox, so not any name counts."""
        now, last = self._site.now().isoformat(), self.last["messages"]
        for mailbox in {agent.mailbox for agent in registry.everyone(self._agents)}:
            with suppress(OSError):
                for parts in filter(None, map(_MESSAGE.fullmatch, os.listdir(self._site.folders.outbox / mailbox))):
                    line = Line(now, _UNLISTED, int(parts["number"]), Area.OUTBOX, mailbox, parts[0])
                    to = self._recipient(line)
                    is_theirs = to and self._agents[to.sector].get(to.code, to).mailbox == mailbox
                    if is_theirs and last < line.message < last + _MOST_SINCE:
                        yield line

    def _staged(self, line: Line) -> Path | None:
        """The ledger is written before the rename, which may not have followed."""
        folders = self._site.folders
        path = folders.staging(folders.outbox if line.area == Area.OUTBOX else folders.var) / str(line.publication)
        return path if os.path.exists(path) else None

    def _is_queued(self, line: Line) -> bool:
        row = self._rows.get(line.publication)
        return row["state"] == "pending" if row and row["state"] != "staged" else self._staged(line) is not None

    def _carry(self, line: Line) -> bool:
        row, is_queued = self._rows.get(line.publication), self._is_queued(line)
        path = self._staged(line) or self._site.folders.outbox / line.mailbox / line.name
        if (row and row["delivered_at"]) or not (is_queued or _may_exist(path)):
            return False
        content, to = (row and self._old.content(line.publication)) or _read(path), self._recipient(line)
        if not content or not to:
            self.unreadable.append(line)
            return False
        number = line.publication or None
        restore.carry(self._db, number, line.message, line.name, to, content, line.at, is_published=not is_queued)
        return True

    def _recipient(self, line: Line) -> Agent | None:
        """A message's may have been imported since the backup. A notice is for its mailbox's owner."""
        if line.message:
            named = sent_file_names.parts(line.name)
            sector = Sector.GAS if named.process.isdigit() else Sector.ELECTRICITY
            return Agent(sector=sector, code=named.recipient, name="", mailbox=line.mailbox)
        return next((agent for agent in registry.everyone(self._agents) if agent.mailbox == line.mailbox), None)


def _request_named(line: Line) -> Answered:
    named = sent_file_names.parts(line.name)
    key = lost_in_restore.request_key(named.process, named.recipient, named.code, named.cups)
    return Answered(line.at, line.publication, key)


def _may_exist(path: Path) -> bool:
    try:
        return path.name in os.listdir(path.parent) if not os.access(path.parent, os.X_OK) else os.path.lexists(path)
    except OSError as error:
        return not isinstance(error, FileNotFoundError | NotADirectoryError)


def _read(path: Path) -> bytes | None:
    with suppress(OSError, BadFile), unpacking.open_regular(path) as file:
        return content if len(content := file.read(MEGABYTE)) < MEGABYTE else None
    return None
