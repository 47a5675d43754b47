"""The answers that clerks gave to earlier imports' questions."""

import sqlite3
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from gateway.errors import NotFound
from gateway.store.database import transaction

__all__ = ()


class Answer(NamedTuple):
    column: str
    scope: str
    written: str
    meant: str


def of_kind(db: sqlite3.Connection, kind: str) -> list[Answer]:
    return [
        Answer(*row) for row in db.execute("SELECT name, scope, written, meant FROM answers WHERE kind = ?", (kind,))
    ]


def remember(db: sqlite3.Connection, kind: str, answers: Iterable[Answer], at: datetime, actor: str) -> None:
    rows = ((kind, *answer, at.isoformat(), actor) for answer in answers)
    db.executemany(
        "INSERT OR REPLACE INTO answers (kind, name, scope, written, meant, at, actor) VALUES (?, ?, ?, ?, ?, ?, ?)",
        rows,
    )


_LISTED = """SELECT id, kind, name AS "column", iif(written = '', '', scope) AS sector, written, meant, at, actor
             FROM answers"""


def listed(db: sqlite3.Connection) -> list[sqlite3.Row]:
    return db.execute(f"{_LISTED} ORDER BY kind, name, written").fetchall()


def get(db: sqlite3.Connection, answer_id: int) -> sqlite3.Row:
    row: sqlite3.Row | None = db.execute(f"{_LISTED} WHERE id = ?", (answer_id,)).fetchone()
    if row is None:
        raise NotFound(f"No answer {answer_id}", f"No existe la respuesta {answer_id}")
    return row


def change(db: sqlite3.Connection, answer_id: int, meant: str, at: datetime, actor: str) -> None:
    with transaction(db):
        sql = "UPDATE answers SET meant = ?, at = ?, actor = ? WHERE id = ?"
        db.execute(sql, (meant, at.isoformat(), actor, answer_id))


def forget(db: sqlite3.Connection, answer_id: int) -> None:
    with transaction(db):
        db.execute("DELETE FROM answers WHERE id = ?", (get(db, answer_id)["id"],))


def written_for(db: sqlite3.Connection, name: str, meant: str) -> str:
    """The words that were last said to stand for a code, folded; or nothing."""
    sql = "SELECT written FROM answers WHERE name = ? AND meant = ? AND written != '' ORDER BY id DESC"
    row = db.execute(sql, (name, meant)).fetchone()
    return str(row[0]) if row else ""
