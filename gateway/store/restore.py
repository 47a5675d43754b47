"""Updates a restored backup with what is known to have happened after it was made."""

import sqlite3
from collections.abc import Container
from typing import NamedTuple

from gateway.store import marks, sent_file_names
from gateway.store.database import insert
from gateway.store.marks import Mark
from gateway.store.publications import UNDELIVERED
from processes.catalog import GAS_PROCESSES
from processes.registry import Agent, Sector

__all__ = ()

_NUMBERED = ("cases", "files", "messages", "publications", "worklist")


def last_ids(db: sqlite3.Connection) -> dict[str, int]:
    return dict.fromkeys(_NUMBERED, 0) | dict(db.execute("SELECT name, seq FROM sqlite_sequence").fetchall())


class Extent(NamedTuple):
    """How far a database has got, by numbers that only grow. Of two, the greater holds more."""

    publications: int = 0
    messages: int = 0
    files: int = 0
    changes: int = 0
    contracts: int = 0
    corrections: int = 0
    backup: int = 0


def extent(db: sqlite3.Connection) -> Extent:
    """Of a database of any format."""
    ids, tables = last_ids(db), {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
    for table in tables & {"changes", "contracts", "corrections"}:
        ids[table] = db.execute(f"SELECT coalesce(max(rowid), 0) FROM {table}").fetchone()[0]
    ids["backup"] = marks.get(db, Mark.BACKUP) if "marks" in tables else 0
    return Extent(*(ids.get(name, 0) for name in Extent._fields))


def continue_ids_from(db: sqlite3.Connection, number: int) -> None:
    db.execute("DELETE FROM sqlite_sequence")
    db.executemany("INSERT INTO sqlite_sequence VALUES (?, ?)", [(table, number) for table in _NUMBERED])


def end_logins(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM logins")


def unfinished(db: sqlite3.Connection) -> dict[int, sqlite3.Row]:
    """The publications that were still to be published or delivered."""
    sql = f"SELECT id, name, state FROM publications WHERE state != 'published' OR ({UNDELIVERED})"
    return {row["id"]: row for row in db.execute(sql)}


def carry(
    db: sqlite3.Connection,
    publication: int | None,
    message: int,
    name: str,
    to: Agent,
    content: bytes,
    at: str,
    *,
    is_published: bool,
) -> None:
    """An undelivered file of the outbox that the backup does not know. A message's name says all else of it."""
    is_new = message and not db.execute("SELECT 1 FROM messages WHERE id = ?", (message,)).fetchone()
    if is_new:
        header = sent_file_names.parts(name)
        if to.sector is Sector.GAS:
            header = header._replace(process=GAS_PROCESSES.get(header.process, header.process))
        sent = {"id": message, "at": at, "sector": to.sector.value, "outcome": "sent", "content": content}
        insert(db, "messages", **sent, **header._asdict())
    insert(
        db,
        "publications",
        id=publication,
        area="outbox",
        mailbox=to.mailbox,
        name=name,
        sector=to.sector.value,
        agent=to.code,
        message_id=message or None,
        content=None if is_new else content,  # a name is no proof that the bytes are that message's
        state="published" if is_published else "pending",
        queued_at=at,
        published_at=at if is_published else None,
    )


def hold_timers(db: sqlite3.Connection, points: Container[str], until: str) -> list[int]:
    """Returns the cases that have them."""
    sql = "SELECT DISTINCT case_id, cups_key FROM timers JOIN cases ON cases.id = case_id"
    held = [case_id for case_id, key in db.execute(sql).fetchall() if key in points]
    db.executemany("UPDATE timers SET failed_on = ? WHERE case_id = ?", ((until, case_id) for case_id in held))
    return held
