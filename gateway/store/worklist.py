"""The worklist: the cases, files and warnings that need a person."""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date, datetime

from gateway.store.database import insert
from processes.outcome import Task
from processes.text import Text

TIMER_FAILED = "timer_failed"
# An open incident's limit is the customer's, not ours, and what is planned needs nobody.
NOT_OURS = ("incident", "planned")
_OURS = f"FROM worklist INDEXED BY worklist_open WHERE closed_at IS NULL AND kind NOT IN {NOT_OURS} AND due <= ?"
_NAMED = "(w.id = ?1 OR f.kept_as = ?2 OR f.name = ?2 OR printf('%09d_%s', f.id, f.name) = ?2)"


def add(
    db: sqlite3.Connection,
    kind: str,
    text: Text,
    at: datetime,
    *,
    case_id: int | None = None,
    file_id: int | None = None,
    due: date | None = None,
    follows_case: bool = False,
) -> int:
    return insert(
        db,
        "worklist",
        kind=str(kind),
        case_id=case_id,
        file_id=file_id,
        follows_case=follows_case,
        text_en=text.en,
        text_es=text.es,
        due=due and str(due),
        opened_at=at.isoformat(),
    )


def add_once(db: sqlite3.Connection, kind: str, text: Text, at: datetime, case_id: int) -> None:
    """Due at once, unless the same item is open already."""
    sql = "SELECT 1 FROM worklist WHERE case_id = ? AND closed_at IS NULL AND text_en = ?"
    if not db.execute(sql, (case_id, text.en)).fetchone():
        add(db, kind, text, at, case_id=case_id, due=at.date())


def follow(db: sqlite3.Connection, case_id: int, task: Task | None, at: datetime, *, is_new: bool) -> None:
    """Make the case's own item match its state. A timer's failure is over too, once the case has moved."""
    if not is_new:
        db.execute(
            "UPDATE worklist SET closed_at = ?, closed_by = 'gateway' "
            "WHERE case_id = ? AND closed_at IS NULL AND follows_case",
            (at.isoformat(), case_id),
        )
    if task:
        add(db, task.kind, task.text, at, case_id=case_id, due=task.due, follows_case=True)


def timer_failed(db: sqlite3.Connection, case_id: int, text: Text, at: datetime) -> None:
    """One item for the case, however often it fails."""
    sql = "UPDATE worklist SET text_en = ?, text_es = ? WHERE case_id = ? AND kind = ? AND closed_at IS NULL"
    if not db.execute(sql, (*text, case_id, TIMER_FAILED)).rowcount:
        add(db, TIMER_FAILED, text, at, case_id=case_id, due=at.date(), follows_case=True)


def close(db: sqlite3.Connection, item_id: int, at: datetime, by: str) -> bool:
    """False if it was closed already."""
    sql = "UPDATE worklist SET closed_at = ?, closed_by = ? WHERE id = ? AND closed_at IS NULL"
    return db.execute(sql, (at.isoformat(), by, item_id)).rowcount == 1


def dismiss(db: sqlite3.Connection, item_id: int, at: datetime, by: str) -> None:
    sql = "UPDATE worklist SET closed_at = ?, closed_by = ?, dismissed = 1 WHERE id = ?"
    db.execute(sql, (at.isoformat(), by, item_id))


def reopen(db: sqlite3.Connection, item_id: int) -> None:
    db.execute("UPDATE worklist SET closed_at = NULL, closed_by = NULL, dismissed = 0 WHERE id = ?", (item_id,))


def note_retried(db: sqlite3.Connection, item_id: int, file_id: int) -> None:
    """Its file has been stored again under that id."""
    sql = "UPDATE worklist SET retried_as = coalesce(retried_as, ?), dismissed = 0 WHERE id = ?"
    db.execute(sql, (file_id, item_id))


def find(db: sqlite3.Connection, number: int | None, name: str) -> sqlite3.Row | None:
    """By its id or its file's name: an open item, or else one of a file that was handed on."""
    row: sqlite3.Row | None = db.execute(
        "SELECT w.* FROM worklist w LEFT JOIN files f ON f.id = w.file_id "
        "WHERE (w.closed_at IS NULL OR w.kind = 'handed_on') "
        f"AND {_NAMED} "
        "ORDER BY w.closed_at IS NOT NULL, f.kept_as IS NOT ?2, w.id DESC",
        (number, name),
    ).fetchone()
    return row


def find_dismissed(db: sqlite3.Connection, number: int | None, name: str) -> sqlite3.Row | None:
    sql = f"""SELECT w.*, coalesce(c.erased, w.text_en = '') AS is_erased FROM worklist w
              LEFT JOIN files f ON f.id = w.file_id LEFT JOIN cases c ON c.id = w.case_id
              WHERE w.dismissed AND {_NAMED} ORDER BY f.kept_as IS NOT ?2, w.id DESC"""
    row: sqlite3.Row | None = db.execute(sql, (number, name)).fetchone()
    return row


def open_of_file(db: sqlite3.Connection, file_id: int) -> list[sqlite3.Row]:
    return db.execute("SELECT * FROM worklist WHERE file_id = ? AND closed_at IS NULL", (file_id,)).fetchall()


def of_files(db: sqlite3.Connection, file_ids: Iterable[int]) -> list[sqlite3.Row]:
    return [item for file_id in file_ids for item in open_of_file(db, file_id)]


def dismissed(db: sqlite3.Connection, limit: int, offset: int) -> Iterator[sqlite3.Row]:
    """Those that can still be reopened, the last to be dismissed first."""
    chosen = """SELECT * FROM worklist WHERE dismissed AND text_en != ''
                    AND NOT coalesce((SELECT erased FROM cases WHERE id = case_id), 0)
                ORDER BY closed_at DESC, id DESC LIMIT ? OFFSET ?"""
    return db.execute(_about(chosen) + " ORDER BY w.closed_at DESC, w.id DESC", (limit, offset))


def described(db: sqlite3.Connection, item_id: int) -> sqlite3.Row:
    row: sqlite3.Row = db.execute(_about("SELECT * FROM worklist WHERE id = ?"), (item_id,)).fetchone()
    return row


def set_due(db: sqlite3.Connection, item_id: int, due: date) -> None:
    db.execute("UPDATE worklist SET due = ? WHERE id = ?", (str(due), item_id))


def counts(db: sqlite3.Connection) -> dict[str, int]:
    sql = "SELECT kind, count(*) FROM worklist INDEXED BY worklist_open WHERE closed_at IS NULL GROUP BY kind"
    return dict(db.execute(sql).fetchall())


def pressing(db: sqlite3.Connection, due_by: str) -> Iterator[sqlite3.Row]:
    """The open items whose limit is the distributor's to keep, most urgent first."""
    return db.execute(f"SELECT * {_OURS} ORDER BY due, id", (due_by,))


def count_pressing(db: sqlite3.Connection, today: date, due_by: str) -> tuple[int, int]:
    """Those that are still in time, and those that are overdue."""
    both, overdue = db.execute(f"SELECT count(*), total(due < ?) {_OURS}", (str(today), due_by)).fetchone()
    return both - int(overdue), int(overdue)


def listed(
    db: sqlite3.Connection, kind: str = "", limit: int = -1, offset: int = 0, due_by: date | None = None
) -> Iterator[sqlite3.Row]:
    """The open items, most urgent first."""
    chosen = """SELECT * FROM worklist INDEXED BY worklist_open WHERE closed_at IS NULL AND ?1 IN ('', kind)
                AND (?4 IS NULL OR due <= ?4) ORDER BY due IS NULL, due, id LIMIT ?2 OFFSET ?3"""
    sql = _about(chosen) + " ORDER BY w.due IS NULL, w.due, w.id"
    return db.execute(sql, (kind, limit, offset, due_by and str(due_by)))


def _about(items: str) -> str:
    """Gives each of those items what its case, or else its file's first message, is about."""
    columns = ("sector", "process", "sender", "code", "cups")
    about = ", ".join(f"coalesce(c.{column}, m.{column}) AS {column}" for column in columns)
    return f"""SELECT w.*, {about}, c.other, f.name, f.kept_as FROM ({items}) w
               LEFT JOIN cases c ON c.id = w.case_id LEFT JOIN files f ON f.id = w.file_id
               LEFT JOIN messages m
                   ON m.id = (SELECT min(id) FROM messages WHERE file_id = f.id AND outcome = w.kind)"""
