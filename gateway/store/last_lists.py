"""What the last list of each kind said of each point. `gateway.imports.merge.last_list` gives it its meaning."""

import sqlite3

from gateway.store.registry import read_contract
from processes.registry import Contract

__all__ = ()

POINTS = "points"
_MARKS = """(SELECT coalesce(max(id), 0) FROM contracts WHERE point_id = {0}),
            (SELECT coalesce(max(id), 0) FROM corrections WHERE point_id = {0})"""
_PUT = f"INSERT OR REPLACE INTO last_lists VALUES (?1, ?2, ?3, ?4, {_MARKS.format('?1')})"
_UNTOUCHED = f"""SELECT 1 FROM points p JOIN last_lists l ON l.kind = '{POINTS}' AND l.point_id = p.id
    WHERE key = ? AND sector = ? AND digest = ? AND (version_id, correction_id) = ({_MARKS.format("p.id")})"""


def get(db: sqlite3.Connection, point_id: int, kind: str) -> sqlite3.Row | None:
    sql = "SELECT * FROM last_lists WHERE kind = ? AND point_id = ?"
    row: sqlite3.Row | None = db.execute(sql, (kind, point_id)).fetchone()
    return row


def put(db: sqlite3.Connection, point_id: int, kind: str, data: str, digest: bytes | None = None) -> None:
    """Whatever is written to the point after this is the registry's own doing."""
    db.execute(_PUT, (point_id, kind, data, digest))


def rewrite(db: sqlite3.Connection, point_id: int, kind: str, data: str) -> None:
    """It is still the same list, so what was written to the point since then stays the registry's own doing."""
    db.execute("UPDATE last_lists SET data = ?, digest = NULL WHERE kind = ? AND point_id = ?", (data, kind, point_id))


def is_as_listed(db: sqlite3.Connection, key: str, sector: str, digest: bytes) -> bool:
    """Whether the last list had these very rows, agreed with the registry, and the point has not changed since."""
    return db.execute(_UNTOUCHED, (key, sector, digest)).fetchone() is not None


def versions_after(db: sqlite3.Connection, point_id: int, version_id: int) -> list[tuple[Contract, bool]]:
    """In the order in which they were written, even those corrected since. Each says whether it corrects another."""
    sql = "SELECT data, place IS NOT NULL FROM contracts WHERE point_id = ? AND id > ? ORDER BY id"
    return [(read_contract(data), bool(corrects)) for data, corrects in db.execute(sql, (point_id, version_id))]
