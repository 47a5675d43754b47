"""The record of corrections: who changed which value of a point, and what it was before."""

import sqlite3
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from gateway.store.feed import Origin, Source

__all__ = ()


class Change(NamedTuple):
    since: date | None  # of the version; None for a fact of the point
    column: str
    old: str
    new: str


def add(db: sqlite3.Connection, point_id: int, origin: Origin, made: Iterable[Change]) -> None:
    by = origin.at.isoformat(), origin.source.value, origin.actor, origin.file or None
    db.executemany(
        "INSERT INTO corrections (point_id, at, source, actor, file, since, name, old, new) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        ((point_id, *by, since and str(since), *rest) for since, *rest in made),
    )


def of_point(db: sqlite3.Connection, point_id: int) -> list[sqlite3.Row]:
    sql = """SELECT id, at, source, actor, file, since, name AS "column", old, new FROM corrections
             WHERE point_id = ? ORDER BY id"""
    return db.execute(sql, (point_id,)).fetchall()


def by_hand(made: Sequence[sqlite3.Row]) -> list[sqlite3.Row]:
    """Of one point's, those that a person typed: without the copies that went on into later versions."""
    amended = [each for each in made if each["source"] == Source.AMEND]
    first: dict[tuple[object, ...], str] = {}
    return [
        each
        for each in amended
        if first.setdefault((each["at"], each["column"], each["old"], each["new"]), each["since"]) == each["since"]
    ]


def erase_before(db: sqlite3.Connection, cutoff: str) -> None:
    db.execute("UPDATE corrections SET old = NULL, new = NULL, file = NULL WHERE at < ? AND old IS NOT NULL", (cutoff,))
