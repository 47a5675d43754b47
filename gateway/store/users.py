"""The console's users and their logins. Of a login's token only the hash is stored."""

import sqlite3

from gateway.store.tokens import digest

__all__ = ()


def put(db: sqlite3.Connection, name: str, role: str, password_hash: str, *, single_use: bool) -> None:
    """A user of that name is replaced, and their logins end."""
    remove(db, name)
    db.execute("INSERT INTO users VALUES (?, ?, ?, ?)", (name, role, password_hash, single_use))


def remove(db: sqlite3.Connection, name: str) -> bool:
    """False if there was none."""
    return db.execute("DELETE FROM users WHERE name = ?", (name,)).rowcount > 0


def get(db: sqlite3.Connection, name: str) -> sqlite3.Row | None:
    row: sqlite3.Row | None = db.execute("SELECT * FROM users WHERE name = ?", (name,)).fetchone()
    return row


def listed(db: sqlite3.Connection) -> list[sqlite3.Row]:
    return db.execute("SELECT name, role FROM users ORDER BY name").fetchall()


def any_exist(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT 1 FROM users").fetchone() is not None


def use_password(db: sqlite3.Connection, name: str, password_hash: str) -> bool:
    """A single-use one is spent. False if it is no longer the user's."""
    sql = "UPDATE users SET password_hash = iif(single_use, '', ?1) WHERE name = ?2 AND password_hash = ?1"
    return db.execute(sql, (password_hash, name)).rowcount > 0


def add_login(db: sqlite3.Connection, token: str, name: str, now: float, seconds: float) -> None:
    """Those that have expired are dropped."""
    db.execute("DELETE FROM logins WHERE expires < ?", (now,))
    db.execute("INSERT INTO logins VALUES (?, ?, ?)", (digest(token), name, now + seconds))


def logged_in(db: sqlite3.Connection, token: str, now: float) -> sqlite3.Row | None:
    sql = "SELECT name, role FROM logins JOIN users ON name = user WHERE token_hash = ? AND expires > ?"
    row: sqlite3.Row | None = db.execute(sql, (digest(token), now)).fetchone()
    return row


def end_login(db: sqlite3.Connection, token: str) -> None:
    db.execute("DELETE FROM logins WHERE token_hash = ?", (digest(token),))
