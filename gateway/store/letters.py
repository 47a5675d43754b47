"""The notices to consumers, until each is mailed or printed."""

import sqlite3
from datetime import datetime

from gateway.store.database import insert

__all__ = ()

_WAITING = "FROM letters INDEXED BY letters_waiting WHERE done_at IS NULL"
_ON_PAPER = f"{_WAITING} AND (email = '' OR NOT ?)"  # the site may have turned its mail off since


def add(db: sqlite3.Connection, case_id: int, at: datetime, news: str, addressee: str, text: str, email: str) -> None:
    insert(db, "letters", case_id=case_id, at=at.isoformat(), news=news, addressee=addressee, text=text, email=email)


def to_mail(db: sqlite3.Connection) -> list[sqlite3.Row]:
    """Without their texts."""
    return db.execute(f"SELECT id, case_id, at, email {_WAITING} AND email != '' ORDER BY id").fetchall()


def to_print(db: sqlite3.Connection, limit: int, *, is_mailing: bool) -> list[sqlite3.Row]:
    return db.execute(f"SELECT * {_ON_PAPER} ORDER BY id LIMIT ?", (is_mailing, limit)).fetchall()


def count_to_print(db: sqlite3.Connection, *, is_mailing: bool) -> int:
    return int(db.execute(f"SELECT count(*) {_ON_PAPER}", (is_mailing,)).fetchone()[0])


def get(db: sqlite3.Connection, letter_id: int) -> sqlite3.Row | None:
    row: sqlite3.Row | None = db.execute("SELECT * FROM letters WHERE id = ? AND NOT dropped", (letter_id,)).fetchone()
    return row


def of_case(db: sqlite3.Connection, case_id: int) -> list[sqlite3.Row]:
    return db.execute("SELECT * FROM letters WHERE case_id = ? AND NOT dropped ORDER BY id", (case_id,)).fetchall()


def finish(db: sqlite3.Connection, letter_id: int, at: datetime) -> bool:
    """False if it was finished already."""
    sql = "UPDATE letters SET done_at = ? WHERE id = ? AND done_at IS NULL"
    return db.execute(sql, (at.isoformat(), letter_id)).rowcount == 1


def drop_waiting(db: sqlite3.Connection, case_id: int, news: str, at: datetime) -> bool:
    """False if the case had no such letter that was still to be sent."""
    sql = "UPDATE letters SET dropped = 1, done_at = ? WHERE case_id = ? AND news = ? AND done_at IS NULL"
    return db.execute(sql, (at.isoformat(), case_id, str(news))).rowcount > 0


def put_on_paper(db: sqlite3.Connection, letter_id: int) -> None:
    db.execute("UPDATE letters SET email = '' WHERE id = ?", (letter_id,))
