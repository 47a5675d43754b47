"""The deadlines that are the distributor's own to keep, and which are near or missed."""

import sqlite3
from collections.abc import Iterator

from gateway.site import Site

# An open incident's limit is the customer's, not ours.
_OURS = "closed_at IS NULL AND kind != 'incident' AND due <= ?"


def horizon(site: Site) -> str:
    return str(site.calendar.add_business_days(site.today(), site.rules.near_limit_days))


def pressing(site: Site) -> Iterator[sqlite3.Row]:
    """Worklist items, most urgent first."""
    sql = f"SELECT * FROM worklist INDEXED BY worklist_open WHERE {_OURS} ORDER BY due, id"
    return site.db.execute(sql, (horizon(site),))


def unfired(site: Site) -> Iterator[sqlite3.Row]:
    """Timers that a running daemon would have fired yesterday or before."""
    sql = "SELECT * FROM timers WHERE due < ? AND failed_on IS NULL AND kind != 'new_reading' ORDER BY due"
    return site.db.execute(sql, (str(site.today()),))


def counts(site: Site) -> tuple[int, int]:
    """Near, and missed."""
    sql = f"SELECT count(*), total(due < ?) FROM worklist INDEXED BY worklist_open WHERE {_OURS}"
    both, missed = site.db.execute(sql, (str(site.today()), horizon(site))).fetchone()
    return both - int(missed), int(missed) + sum(1 for _ in unfired(site))
