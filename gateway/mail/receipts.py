"""What became of each mail, from the moment that the server has answered until the database has recorded it.

The database may be locked or its disk full just then. So only the recording is tried again, and never the mail. The
receipts are also kept in a file, for a restart or the next `once`. It is written in place, which a full disk allows.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import TypeVar

import msgspec
from msgspec import Struct

from gateway.effects import consumer_letters
from gateway.errors import ENVIRONMENT
from gateway.site import Site
from gateway.store import letters, mail
from gateway.store.database import transaction

__all__ = ()

_FILE_SIZE = 2**16


class OfLetter(Struct, tag=True):
    id: int
    at: str  # when it was queued: a restore may give its id to another
    is_mailed: bool  # or else it is to be printed

    def record(self, site: Site) -> None:
        letter = letters.get(site.db, self.id)
        if letter and letter["at"] == self.at and letter["email"]:
            (consumer_letters.note_mailed if self.is_mailed else consumer_letters.put_on_paper)(site, letter)


class OfOffice(Struct, tag=True):
    at: datetime
    alerted: list[tuple[str, str]]
    last_item: int | None  # of a digest
    refused: list[str] = []  # the addresses that are still owed it
    written: tuple[str, str] = ("", "")

    def record(self, site: Site) -> None:
        with transaction(db := site.db):
            mail.note_alerted(db, self.alerted)
            if self.last_item is not None:
                mail.note_digest(db, self.at, self.last_item)
            for recipient in self.refused:
                mail.owe(db, recipient, self.at, *self.written)


class OfOwed(Struct, tag=True):
    id: int

    def record(self, site: Site) -> None:
        with transaction(site.db):
            mail.settle(site.db, self.id)


Receipt = OfLetter | OfOffice | OfOwed
R = TypeVar("R", OfLetter, OfOffice, OfOwed)


class _Kept(Struct):
    receipts: list[Receipt] = []
    hold: str = ""  # the one that the office is being told of
    told: list[str] = []  # the addresses that know of it


class Receipts:
    """Use it under the mail's lock, and call `begin` each time that is taken."""

    def __init__(self, site: Site) -> None:
        self._site, self._path = site, site.folders.var / "mail-receipts.json"
        self._kept, self._is_in_file = _Kept(), True
        self.failure: BaseException | None = None  # why some could not be recorded this time

    def begin(self) -> None:
        self.failure = None
        if self._is_in_file:
            with suppress(OSError, msgspec.DecodeError):
                self._kept = msgspec.json.decode(self._path.read_bytes(), type=_Kept)
        if not (self._is_in_file and self._path.exists()):
            self._write()

    def told_of(self, hold: str) -> list[str]:
        return self._kept.told if hold == self._kept.hold else []

    def note_hold(self, hold: str, address: str) -> None:
        self._kept.hold, self._kept.told = hold, [*self.told_of(hold), address]
        self._write()

    def end_hold(self) -> None:
        if self._kept.hold:
            self._kept.hold, self._kept.told = "", []
            self._write()

    def of(self, kind: type[R]) -> Iterator[R]:
        return (receipt for receipt in self._kept.receipts if isinstance(receipt, kind))

    def add(self, receipt: Receipt) -> None:
        self._kept.receipts.append(receipt)
        self._write()
        self.record()

    def record(self) -> bool:
        """Returns whether there were any. After one failure it leaves the rest, so that no mail waits for that."""
        waiting = self._kept.receipts
        if self.failure or not waiting:
            return bool(waiting)
        try:
            while waiting:
                waiting[0].record(self._site)
                del waiting[0]
        except ENVIRONMENT as error:
            self.failure = error
        self._write()
        return True

    def _write(self) -> None:
        content, self._is_in_file = msgspec.json.encode(self._kept), False
        with suppress(OSError), open(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
            file.write(content.ljust(max(_FILE_SIZE, os.fstat(file.fileno()).st_size)))
            file.flush()
            self._is_in_file = True
