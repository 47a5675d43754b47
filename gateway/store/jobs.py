"""Who has been given each field job, and for which day."""

import sqlite3
from collections.abc import Iterator
from datetime import date, datetime

__all__ = ()

NOBODY = "*"  # as a filter: it can be no user's name
_KINDS = "('field_work', 'field_overdue', 'incident', 'reading')"


def of_case(db: sqlite3.Connection, case_id: int) -> sqlite3.Row | None:
    sql = "SELECT * FROM jobs WHERE case_id = ? AND ended_at IS NULL"
    row: sqlite3.Row | None = db.execute(sql, (case_id,)).fetchone()
    return row


def _opened(db: sqlite3.Connection, case_id: int) -> int:
    db.execute("INSERT INTO jobs (case_id, technician) VALUES (?, '') ON CONFLICT DO NOTHING", (case_id,))
    row = of_case(db, case_id)
    assert row
    return int(row["id"])


def give(db: sqlite3.Connection, case_id: int, technician: str, day: date | None) -> None:
    job_id = _opened(db, case_id)
    db.execute("UPDATE jobs SET technician = ?, day = ? WHERE id = ?", (technician, day and str(day), job_id))
    if technician:
        db.execute("INSERT OR IGNORE INTO job_holders VALUES (?, ?)", (job_id, technician))


def holders(db: sqlite3.Connection, job_id: int) -> list[str]:
    """Everyone who has had it, and so may still have its order."""
    sql = "SELECT technician FROM job_holders WHERE job_id = ? ORDER BY rowid"
    return [name for (name,) in db.execute(sql, (job_id,))]


def take_back(db: sqlite3.Connection, technician: str) -> list[int]:
    """All of a technician's jobs, which keep their days. Returns their cases."""
    where = "WHERE technician = ? AND ended_at IS NULL"
    found = [case_id for (case_id,) in db.execute(f"SELECT case_id FROM jobs {where} ORDER BY id", (technician,))]
    db.execute(f"UPDATE jobs SET technician = '' {where}", (technician,))
    return found


def note_printed(db: sqlite3.Connection, case_id: int, at: datetime) -> None:
    db.execute("UPDATE jobs SET printed_at = ? WHERE id = ?", (at.isoformat(), _opened(db, case_id)))


def end(db: sqlite3.Connection, job_id: int, at: datetime, item: int | None) -> None:
    db.execute("UPDATE jobs SET ended_at = ?, item = ? WHERE id = ?", (at.isoformat(), item, job_id))


def listed(db: sqlite3.Connection, technician: str, day: date | None, limit: int, offset: int) -> Iterator[sqlite3.Row]:
    """Each job's case: those not yet planned first, then by day, technician and limit."""
    return db.execute(
        f"""SELECT w.case_id FROM worklist w INDEXED BY worklist_open
            LEFT JOIN jobs j ON j.case_id = w.case_id AND j.ended_at IS NULL
            WHERE w.closed_at IS NULL AND w.follows_case AND w.kind IN {_KINDS} AND (?2 IS NULL OR j.day = ?2)
              AND (?1 = '' OR j.technician = ?1 OR (?1 = '{NOBODY}' AND coalesce(j.technician, '') = ''))
            ORDER BY j.day, j.technician, w.due, w.id LIMIT ?3 OFFSET ?4""",
        (technician, day and str(day), limit, offset),
    )


def recalled(db: sqlite3.Connection, technician: str) -> list[sqlite3.Row]:
    """Those whose call back is still on the worklist. With no technician, everybody's."""
    sql = """SELECT j.* FROM worklist w INDEXED BY worklist_open JOIN jobs j ON j.item = w.id
             WHERE w.closed_at IS NULL AND w.kind = 'call_back'
               AND (?1 = '' OR j.id IN (SELECT job_id FROM job_holders WHERE job_id = j.id AND technician = ?1))
             ORDER BY j.id"""
    return db.execute(sql, (technician,)).fetchall()


def was_given(db: sqlite3.Connection, case_id: int, technician: str) -> bool:
    sql = "SELECT 1 FROM jobs j JOIN job_holders h ON h.job_id = j.id WHERE case_id = ? AND h.technician = ?"
    return db.execute(sql, (case_id, technician)).fetchone() is not None


def technicians(db: sqlite3.Connection) -> list[str]:
    return [name for (name,) in db.execute("SELECT name FROM users WHERE role = 'technician' ORDER BY name")]
