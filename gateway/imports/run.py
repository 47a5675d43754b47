"""Running an import."""

from collections.abc import Callable
from typing import IO

from gateway.imports import table
from gateway.imports.agents import Agents
from gateway.imports.equipment import Meters, Products, SelfConsumptions
from gateway.imports.loader import Loader
from gateway.imports.points import Points
from gateway.imports.readings import Readings
from gateway.imports.table import Result
from gateway.site import Site
from gateway.store import cases
from gateway.store.database import transaction

LOADERS: dict[str, type[Loader]] = {
    "agents": Agents,
    "points": Points,
    "readings": Readings,
    "meters": Meters,
    "products": Products,
    "self-consumption": SelfConsumptions,
}


def run(
    site: Site,
    kind: str,
    file: IO[bytes],
    *,
    dry_run: bool = False,
    progress: Callable[[int], None] = lambda position: None,
) -> Result:
    """Afterwards call `operations.resume_after_import`; if that is missed, the next sweep does the same."""
    result = Result()
    loader, db = LOADERS[kind](site, result), site.db
    try:
        read(loader, file, progress)
        if not result.error_count:
            with transaction(db, commit=False):
                loader.apply()
                cases.wake_after_import(db)
                if not result.error_count and not dry_run:
                    db.execute("COMMIT")
    finally:
        db.execute("DROP TABLE IF EXISTS temp.stage")
    result.errors.sort(key=lambda mistake: mistake.line)
    return result


def read(loader: Loader, file: IO[bytes], progress: Callable[[int], None] = lambda position: None) -> None:
    """Check and stage the rows. It writes only to temporary tables, so it holds up no other writer."""
    db = loader.db
    db.execute("PRAGMA temp_store = FILE")
    db.execute("BEGIN")
    try:
        loader.read(table.rows(file, loader.columns, loader.required, loader.result, progress))
    except table.Unreadable as unreadable:
        line, column, text = unreadable.mistake
        loader.result.fail(line, column, *text)
    finally:
        if db.in_transaction:
            db.execute("COMMIT")
