"""How a list differs from the registry, line by line, while an import reports it."""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from enum import StrEnum
from typing import NamedTuple

import msgspec

from processes.identifiers import cups_key
from processes.text import Text

__all__ = ()


class Sort(StrEnum):
    CONFLICT = "conflict"  # both have changed it: the registry stays, and a person chooses
    PROTECTION = "protection"  # a change that ends a protection
    CHANGE = "change"
    BEHIND = "behind"  # the registry has changed it, and the list does not show that yet
    READING = "reading"  # a change that comes with each round of readings
    NEW = "new"  # a point


class Difference(NamedTuple):
    sort: Sort
    sector: str
    cups: str
    column: str  # of a point; or the kind of a list, such as `meters`
    ours: str  # as a cell; or for such a list, its JSON
    theirs: str
    day: date | None = None  # on which the contract version begins, where it is about one
    choice: str = ""  # of a conflict: the column by which it is settled, with others that go with it
    why: Text | None = None
    is_locked: bool = False  # a conflict in which the list's value cannot be taken
    is_new: bool = False  # a conflict that no earlier import reported


_decode = msgspec.msgpack.Decoder(Difference).decode


class Differences:
    """They have a database of their own, on disk: a million need no memory, and no rollback loses them."""

    def __init__(self) -> None:
        self._db: sqlite3.Connection | None = None

    def add(self, lines: Iterable[Difference]) -> None:
        for line in lines:
            row = (line.sort.value, cups_key(line.cups), msgspec.msgpack.encode(line))
            self._opened().execute("INSERT INTO lines VALUES (?, ?, ?)", row)

    def forget(self, key: str) -> None:
        """Those of one CUPS, which is to be compared again."""
        if self._db:
            self._db.execute("CREATE INDEX IF NOT EXISTS lines_key ON lines (key)")
            self._db.execute("DELETE FROM lines WHERE key = ?", (key,))

    def of(self, sort: Sort) -> Iterator[Difference]:
        """By CUPS."""
        sql = "SELECT line FROM lines WHERE sort = ? ORDER BY key, rowid"
        for (line,) in self._db.execute(sql, (sort.value,)) if self._db else ():
            yield _decode(line)

    def __iter__(self) -> Iterator[Difference]:
        return (line for sort in Sort for line in self.of(sort))

    def count(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM lines").fetchone()[0]) if self._db else 0

    def points(self) -> Counter[Sort]:
        """How many have lines of each sort."""
        sql = "SELECT sort, count(DISTINCT key) FROM lines GROUP BY sort"
        return Counter({Sort(sort): count for sort, count in self._db.execute(sql)} if self._db else {})

    def _opened(self) -> sqlite3.Connection:
        if self._db is None:
            self._db = sqlite3.connect("", check_same_thread=False)
            self._db.execute("CREATE TABLE lines (sort TEXT, key TEXT, line BLOB)")
        return self._db

    def __del__(self) -> None:
        if self._db:
            self._db.close()
