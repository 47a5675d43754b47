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


def listed(db: sqlite3.Connection) -> list[sqlite3.Row]:
    sql = """SELECT id, kind, name AS "column", iif(written = '', '', scope) AS sector, written, meant, at, actor
             FROM answers ORDER BY kind, name, written"""
    return db.execute(sql).fetchall()


def forget(db: sqlite3.Connection, answer_id: int) -> None:
    with transaction(db):
        if not db.execute("DELETE FROM answers WHERE id = ?", (answer_id,)).rowcount:
            raise NotFound(f"No answer {answer_id}", f"No existe la respuesta {answer_id}")


def written_for(db: sqlite3.Connection, name: str, meant: str) -> str:
    """The words that were last said to stand for a code, folded; or nothing."""
    sql = "SELECT written FROM answers WHERE name = ? AND meant = ? AND written != '' ORDER BY id DESC"
    row = db.execute(sql, (name, meant)).fetchone()
    return str(row[0]) if row else ""
