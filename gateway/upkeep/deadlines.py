"""Finds the distributor's own deadlines that are near or missed."""

import sqlite3
from collections.abc import Iterator

from gateway.site import Site
from gateway.store import timers, worklist


def horizon(site: Site) -> str:
    return str(site.calendar.add_business_days(site.today(), site.rules.near_limit_days))


def pressing(site: Site) -> Iterator[sqlite3.Row]:
    """Worklist items, most urgent first."""
    return worklist.pressing(site.db, horizon(site))


def unfired(site: Site) -> Iterator[sqlite3.Row]:
    """Timers that a running daemon would have fired yesterday or before."""
    return timers.unfired(site.db, site.today())


def counts(site: Site) -> tuple[int, int]:
    """Near, and missed."""
    near, missed = worklist.count_pressing(site.db, site.today(), horizon(site))
    return near, missed + sum(1 for _ in unfired(site))
