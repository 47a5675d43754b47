"""The tokens with which a program reads the feed. Only their hashes are stored."""

import hashlib
import re
import secrets
import sqlite3
from collections.abc import Iterable, Sequence
from datetime import datetime

from gateway.errors import NotFound, Refused
from gateway.store.database import transaction

__all__ = ()


def add(db: sqlite3.Connection, name: str, at: datetime, actor: str) -> str:
    if not re.fullmatch(r"[\w.@-]{1,40}", name):
        raise Refused(
            "A name has up to 40 letters, digits or . _ - @", "El nombre lleva hasta 40 letras, cifras o . _ - @"
        )
    token = f"atr_{secrets.token_urlsafe(32)}"
    with transaction(db):
        sql = "INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?)"
        if not db.execute(sql, (name, digest(token), at.isoformat(), actor)).rowcount:
            raise Refused(f"There is a token {name}: revoke it first", f"Ya hay una clave {name}: revóquela antes")
    return token


def revoke(db: sqlite3.Connection, name: str) -> None:
    with transaction(db):
        if not db.execute("DELETE FROM tokens WHERE name = ?", (name,)).rowcount:
            raise NotFound(f"No token {name}", f"No existe la clave {name}")


def is_valid(db: sqlite3.Connection, token: str) -> bool:
    return db.execute("SELECT 1 FROM tokens WHERE hash = ?", (digest(token),)).fetchone() is not None


def listed(db: sqlite3.Connection) -> list[sqlite3.Row]:
    return db.execute("SELECT * FROM tokens ORDER BY name").fetchall()


def replace_all(db: sqlite3.Connection, rows: Iterable[Sequence[str]]) -> None:
    db.execute("DELETE FROM tokens")
    db.executemany("INSERT INTO tokens VALUES (?, ?, ?, ?)", map(tuple, rows))


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
