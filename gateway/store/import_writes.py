"""The writes that imports and corrections make to the registry."""

import sqlite3
from collections.abc import Iterator

from gateway.store.registry import FROM_REQUEST, NO_POWER, to_json
from processes.identifiers import cups_key
from processes.registry import Certificate, Installation, Reading, Sector

__all__ = ()

FROM_POINTS = "points"  # the source of a gas point's `last_reading`


def add_point(db: sqlite3.Connection, sector: Sector, cups: str, installation: Installation) -> int:
    sql = "INSERT INTO points (sector, key, cups, installation) VALUES (?, ?, ?, ?)"
    point_id = db.execute(sql, (sector.value, cups_key(cups), cups, to_json(installation))).lastrowid
    assert point_id
    return point_id


def set_installation(db: sqlite3.Connection, point_id: int, cups: str, installation: Installation) -> None:
    db.execute("UPDATE points SET cups = ?, installation = ? WHERE id = ?", (cups, to_json(installation), point_id))


def set_certificate(db: sqlite3.Connection, point_id: int, certificate: Certificate | None) -> None:
    """The installation's own authorised power then counts."""
    stored = to_json((certificate, NO_POWER)) if certificate else None
    db.execute("UPDATE points SET certificate = ? WHERE id = ?", (stored, point_id))


def set_replaced_meters(db: sqlite3.Connection, point_id: int, replaced: dict[str, str]) -> None:
    db.execute(
        "UPDATE points SET replaced_meters = ? WHERE id = ?", (to_json(replaced) if replaced else None, point_id)
    )


def set_list(db: sqlite3.Connection, point_id: int, column: str, items: str | None) -> bool:
    sql = f"UPDATE points SET {column} = ?1 WHERE id = ?2 AND {column} IS NOT ?1"
    return bool(db.execute(sql, (items, point_id)).rowcount)


def withdraw(db: sqlite3.Connection, contract_id: int) -> None:
    db.execute("UPDATE contracts SET superseded = 1 WHERE id = ?", (contract_id,))


def save_last_reading(db: sqlite3.Connection, point_id: int, reading: Reading) -> bool:
    """It gives way to one that the readings import or an operator gave."""
    saved = db.execute(
        f"""INSERT INTO readings VALUES (?, ?, ?, '', '', ?, 'real', 0, '{FROM_POINTS}')
            ON CONFLICT (point_id, day, meter, period, magnitude) DO UPDATE
            SET value = excluded.value, kind = excluded.kind, source = excluded.source
            WHERE source IN ('{FROM_POINTS}', '{FROM_REQUEST}') AND (value, kind) != (excluded.value, excluded.kind)""",
        (point_id, str(reading.day), reading.meter, str(reading.value)),
    )
    return bool(saved.rowcount)


def save_agent(db: sqlite3.Connection, agent: dict[str, str]) -> bool:
    saved = db.execute(
        """INSERT INTO agents VALUES (:sector, :code, :name, :role, :status, :encoding, :mailbox, :register_code)
           ON CONFLICT (sector, code) DO UPDATE
           SET name = :name, role = :role, status = :status, encoding = :encoding,
               mailbox = :mailbox, register_code = :register_code
           WHERE (name, role, status, encoding, mailbox, register_code)
               != (:name, :role, :status, :encoding, :mailbox, :register_code)""",
        agent,
    )
    return bool(saved.rowcount)


def every_reading(db: sqlite3.Connection, point_id: int) -> Iterator[sqlite3.Row]:
    return db.execute("SELECT * FROM readings WHERE point_id = ? ORDER BY day, meter, period, magnitude", (point_id,))
