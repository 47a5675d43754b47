"""The queries of the nightly audit."""

import sqlite3
from collections.abc import Iterator
from datetime import date, datetime

from gateway.store import publications, registry
from processes.catalog import CATALOG, PROCEDURES
from processes.electricity.base import E1
from processes.gas.base import A1_49

__all__ = ()

_PUBLICATIONS = "SELECT id, area, mailbox, name, sector, agent, message_id, queued_at FROM publications WHERE "
_SWITCHES = ", ".join(f"'{name}'" for name, process in CATALOG.items() if process.is_switch)
# A withdrawal that is held can be of a new supply that is not yet active.
_CONTRACTLESS = (name for name, process in PROCEDURES.items() if process.begins_contract or process.stands_aside)
_NEED_NONE = ", ".join(f"'{name}'" for name in (*_CONTRACTLESS, E1, A1_49))
_NOT_BEHIND = "json_extract(data, '$.behind') IS NULL"  # such a request has not been judged yet
_INVARIANTS = {
    "the point's retailer is not a known agent": f"""
        SELECT cups FROM (SELECT cups, sector, {registry.IN_FORCE} AS data FROM points p LIMIT -1)
        WHERE json_extract(data, '$.status') != 'closed'
          AND (sector, json_extract(data, '$.retailer')) NOT IN (SELECT sector, code FROM agents)""",
    "two switches are open on the point": f"""
        SELECT cups FROM cases WHERE closed IS NULL AND process IN ({_SWITCHES}) AND {_NOT_BEHIND}
        GROUP BY sector, cups_key HAVING count(*) > 1""",
    "a case is open on a point with no contract in force": f"""
        SELECT c.cups FROM cases c LEFT JOIN points p ON p.key = c.cups_key AND p.sector = c.sector
        WHERE c.closed IS NULL AND c.process NOT IN ({_NEED_NONE}) AND {_NOT_BEHIND}
          AND coalesce(json_extract({registry.IN_FORCE}, '$.status'), 'closed') = 'closed'""",
    "an activated switch is not in the contract history": f"""
        SELECT c.cups FROM cases c WHERE state = 'activated' AND process IN ({_SWITCHES}) AND NOT EXISTS (
            SELECT 1 FROM points p JOIN contracts v ON v.point_id = p.id
            WHERE p.key = c.cups_key AND p.sector = c.sector AND v.case_id = c.id AND v.superseded = 0)""",
}


def damage(db: sqlite3.Connection, *, with_indexes: bool) -> str:
    """The first that is found, if any. It reads every page; comparing each index with its table takes much longer."""
    verdict: str = db.execute(f"PRAGMA {'integrity' if with_indexes else 'quick'}_check(1)").fetchone()[0]
    return "" if verdict == "ok" else verdict


def breaches(db: sqlite3.Connection, today: date) -> Iterator[tuple[str, str]]:
    """Each with its subject first."""
    for table in {row[0] for row in db.execute("PRAGMA foreign_key_check")}:
        yield "database", f"rows of {table} refer to rows that are gone"
    for text, sql in _INVARIANTS.items():
        for (cups,) in db.execute(sql, {"today": str(today)}):
            yield cups, text


def cut_short(db: sqlite3.Connection, before: datetime) -> list[str]:
    """The names of uploads and retries that never finished."""
    sql = "SELECT name FROM files WHERE outcome = 'processing' AND claim IS NULL AND received_at < ?"
    return [name for (name,) in db.execute(sql, (before.isoformat(),))]


def unpublished(db: sqlite3.Connection, queued_by: str) -> Iterator[sqlite3.Row]:
    return db.execute(f"{_PUBLICATIONS} state != 'published' AND queued_at <= ?", (queued_by,))


def undelivered(db: sqlite3.Connection, queued_by: str) -> Iterator[sqlite3.Row]:
    sql = f"{_PUBLICATIONS} {publications.UNDELIVERED} AND state = 'published' AND queued_at <= ?"
    return db.execute(sql, (queued_by,))


def open_cases(db: sqlite3.Connection) -> set[int]:
    return {case_id for (case_id,) in db.execute("SELECT id FROM cases WHERE closed IS NULL")}


def timers_of(db: sqlite3.Connection, case_id: int) -> set[str]:
    return {kind for (kind,) in db.execute("SELECT kind FROM timers WHERE case_id = ?", (case_id,))}


def is_listed(db: sqlite3.Connection, case_id: int) -> bool:
    sql = "SELECT 1 FROM worklist WHERE case_id = ? AND closed_at IS NULL AND follows_case"
    return db.execute(sql, (case_id,)).fetchone() is not None
