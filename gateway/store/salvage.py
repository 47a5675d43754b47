"""Reads what it can from the database that a restore replaces. That may be damaged, missing, or of an older format."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from gateway.store import feed, lost_in_restore, mount_marks, publications, restore, tokens
from gateway.store.lost_in_restore import Answered
from gateway.store.mount_marks import Known
from gateway.store.restore import Extent

__all__ = ()


class Salvage:
    """Each answer is as much as could be read."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._db = db

    def folder(self, name: str) -> Known | None:
        with suppress(sqlite3.DatabaseError):
            return mount_marks.get(self._db, name)
        return None

    def extent(self) -> Extent:
        with suppress(sqlite3.DatabaseError):
            return restore.extent(self._db)
        return Extent()

    def is_sound(self) -> bool:
        with suppress(sqlite3.DatabaseError):
            return bool(self._db.execute("PRAGMA integrity_check(1)").fetchone()[0] == "ok")
        return False

    def is_new(self) -> bool:
        """As `init` leaves it."""
        with suppress(sqlite3.DatabaseError):
            return mount_marks.is_unused(self._db)
        return False

    def last_change(self) -> int:
        with suppress(sqlite3.DatabaseError):
            return feed.last(self._db)
        return 0

    def tokens(self) -> list[sqlite3.Row]:
        with suppress(sqlite3.DatabaseError):
            return tokens.listed(self._db)
        return []

    def publications_from(self, first: int) -> Iterator[sqlite3.Row]:
        sql = """SELECT id, area, mailbox, name, message_id, state, queued_at, published_at, delivered_at, delivered_to
                 FROM publications WHERE id >= ?"""
        return self._rows(sql, first)

    def content(self, publication: int) -> bytes | None:
        with suppress(sqlite3.DatabaseError):
            return publications.content(self._db, publication)
        return None

    def answered_by(self, ids: Sequence[int]) -> Iterator[Answered]:
        with suppress(sqlite3.DatabaseError):
            yield from lost_in_restore.answered_by(self._db, ids)

    def letter_done_at(self, letter_id: int, queued_at: str) -> str | None:
        rows = self._rows("SELECT at, done_at FROM letters WHERE id = ?", letter_id)
        return next((row["done_at"] for row in rows if row["at"] == queued_at), None)

    def cups_after(self, file_id: int) -> Iterator[str]:
        return (row["cups"] for row in self._rows("SELECT cups FROM messages WHERE file_id > ?", file_id))

    def files_after(self, file_id: int) -> Iterator[sqlite3.Row]:
        sql = "SELECT id, mailbox, name, content FROM files JOIN contents ON file_id = id WHERE id > ?"
        return self._rows(sql, file_id)

    def _rows(self, sql: str, value: int) -> Iterator[sqlite3.Row]:
        with suppress(sqlite3.DatabaseError):
            yield from self._db.execute(sql, (value,))


@contextmanager
def opened(path: Path) -> Iterator[Salvage]:
    db = sqlite3.connect(path if path.exists() else ":memory:")
    db.row_factory = sqlite3.Row
    try:
        yield Salvage(db)
    finally:
        db.close()
