"""Whether SQLite and the database are fit to work with, for `check` and `reconcile`."""

import sqlite3
from contextlib import closing

from gateway.host import holds
from gateway.site import Site
from gateway.store import audit
from gateway.store.database import Unreadable

__all__ = ()

LEAST_SQLITE = (3, 34)
_FEATURES = {
    "FTS5": "CREATE VIRTUAL TABLE probe USING fts5 (words, tokenize = 'trigram')",
    "the JSON functions": "SELECT json_extract('{}', '$.probe')",
}


def sqlite_fault() -> str:
    if sqlite3.sqlite_version_info < LEAST_SQLITE:
        return f"it is too old: {'.'.join(map(str, LEAST_SQLITE))} or later is needed"
    with closing(sqlite3.connect(":memory:")) as db:
        for name, probe in _FEATURES.items():
            try:
                db.execute(probe)
            except sqlite3.OperationalError:
                return f"it was built without {name}"
    return ""


def database_fault(site: Site) -> str:
    """That it is damaged, or behind the ledger."""
    try:
        if damage := audit.damage(site.db, with_indexes=site.folders.damaged.exists()):
            holds.note_damage(site, damage)
        else:
            site.folders.damaged.unlink(missing_ok=True)  # it has been mended by other means
            if found := holds.against_ledger(site):
                return found.en
    except (sqlite3.DatabaseError, Unreadable) as error:
        if not holds.note_if_damage(site, error):
            raise
    return holds.damaged(site.damage[0]).en if site.damage else ""
