"""The feed of changes to the registry. SQLite has one writer at a time, so `seq` rises in the order of the commits."""

import sqlite3
from collections.abc import Iterator
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from gateway.store.database import insert

__all__ = ()

LARGEST = 2**62  # that may be asked for as a seq


class Kind(StrEnum):
    CONTRACT = "contract"
    CONTRACT_WITHDRAWN = "contract_withdrawn"
    POINT = "point"
    READING = "reading"
    ESTIMATE = "estimate"
    PRORATED = "prorated"
    METER = "meter"
    METERS = "meters"
    PRODUCTS = "products"
    SELF_CONSUMPTION = "self_consumption"
    AGENT = "agent"
    CHARGE = "charge"
    RESTORE = "restore"


class Source(StrEnum):
    CASE = "case"
    IMPORT = "import"
    AMEND = "amend"
    RESTORE = "restore"


class Origin(NamedTuple):
    at: datetime
    source: Source
    actor: str = ""
    file: str = ""  # the name of an imported one


def add(
    db: sqlite3.Connection,
    origin: Origin,
    kind: Kind,
    point_id: int | None,
    data: str | None = None,
    *,
    case_id: int | None = None,
    ref: int | None = None,
    day_order: int | None = None,
) -> None:
    db.execute(
        "INSERT INTO changes (at, source, actor, kind, point_id, data, case_id, ref, day_order) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (origin.at.isoformat(), origin.source.value, origin.actor, kind.value, point_id, data, case_id, ref, day_order),
    )


def last(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT coalesce(max(seq), 0) FROM changes").fetchone()[0])


def points_after(db: sqlite3.Connection, seq: int) -> list[sqlite3.Row]:
    sql = "SELECT * FROM points WHERE id IN (SELECT point_id FROM changes WHERE seq > ?)"
    return db.execute(sql, (seq,)).fetchall()


def lists_set_by_cases(db: sqlite3.Connection, point_id: int, kind: Kind, seq: int) -> list[str]:
    """The point's products or self-consumption, as each case after `seq` left them."""
    sql = """SELECT data FROM changes INDEXED BY changes_lists WHERE kind IN ('products', 'self_consumption')
             AND point_id = ? AND kind = ? AND seq > ? AND source = 'case' AND data IS NOT NULL ORDER BY seq"""
    return [data for (data,) in db.execute(sql, (point_id, kind.value, seq))]


def takes(db: sqlite3.Connection, origin: Origin) -> bool:
    """The first loading of a registry is no change to anybody's copy, and would double the database."""
    sql = "SELECT EXISTS (SELECT 1 FROM changes) OR EXISTS (SELECT 1 FROM exports)"
    return origin.source is not Source.IMPORT or bool(db.execute(sql).fetchone()[0])


def note_export(db: sqlite3.Connection, kind: str, at: datetime, actor: str) -> None:
    insert(db, "exports", at=at.isoformat(), kind=kind, actor=actor)


def after(db: sqlite3.Connection, seq: int, limit: int) -> Iterator[sqlite3.Row]:
    """With the point's `sector` and `cups`, a contract's JSON, and a charge's columns."""
    return db.execute(
        """SELECT n.*, p.sector, p.cups, v.data AS contract, h.kind AS charge_kind, h.payer, h.first_day, h.last_day
           FROM changes n LEFT JOIN points p ON p.id = n.point_id
           LEFT JOIN contracts v ON n.kind IN ('contract', 'contract_withdrawn') AND v.id = n.ref
           LEFT JOIN charges h ON n.kind = 'charge' AND h.id = n.ref
           WHERE n.seq > ? ORDER BY n.seq LIMIT ?""",
        (seq, limit),
    )


def erase_before(db: sqlite3.Connection, cutoff: str) -> None:
    """The entry stays, so that a late reader learns that it has missed something. A charge names no person."""
    db.execute(
        """UPDATE changes SET erased = 1, data = NULL
           WHERE at < ? AND NOT erased AND kind NOT IN ('charge', 'agent', 'restore')
           AND (case_id IS NULL OR (SELECT erased FROM cases WHERE id = case_id))""",
        (cutoff,),
    )


def mark_restore(db: sqlite3.Connection, at: datetime, seq: int, last_kept: int) -> None:
    insert(db, "changes", seq=seq, at=at.isoformat(), source="restore", actor="", kind="restore", ref=last_kept)
