"""Opening the database, bringing it up to date, and transactions."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gateway import disk
from gateway.errors import ConfigError
from gateway.store import long_jobs
from gateway.store.long_jobs import Busy, Job, Patience
from gateway.store.migrations import MIGRATIONS

BUSY_SECONDS = 30.0
_READERS_SECONDS = 5.0  # no other writer can work while `rewrite` waits for them
_TRY_MILLISECONDS = 100  # for the write lock, before a writer's patience is asked

# They change no value. Without them the driver searches for an adapter at each of these, in vain and slowly.
sqlite3.register_adapter(type(None), lambda nothing: nothing)
sqlite3.register_adapter(bytes, bytes)


class Unreadable(ConfigError):
    """The file is damaged at its very start, or is no database."""


def usual_patience(seconds: float, job: Job | None) -> bool:
    return seconds < BUSY_SECONDS


class _Connection(sqlite3.Connection):
    folder: Path
    patience: Patience
    job: Job | None = None  # its own


def connect(path: Path, patience: Patience = usual_patience) -> sqlite3.Connection:
    db = sqlite3.connect(path, timeout=BUSY_SECONDS, isolation_level=None, factory=_Connection, cached_statements=256)
    db.folder, db.patience = path.parent, patience
    try:
        version = format_of(db, path)
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")
        db.execute("PRAGMA foreign_keys = ON")
        db.execute("PRAGMA temp_store = MEMORY")  # or each message's savepoint would be written to a file
        db.execute("PRAGMA cache_size = -32000")
        # Each checkpoint writes the same hot index pages again, so fewer and larger ones cost less.
        db.execute("PRAGMA wal_autocheckpoint = 8000")
        db.execute("PRAGMA journal_size_limit = 67108864")
        if version < len(MIGRATIONS):
            with disk.lock(path.with_name("migrate.lock")):
                _migrate(db)
    except BaseException:
        db.close()
        raise
    db.row_factory = sqlite3.Row
    return db


def format_of(db: sqlite3.Connection, path: Path) -> int:
    """It only reads, so a database that is refused is left as it was."""
    try:
        version: int = db.execute("PRAGMA user_version").fetchone()[0]
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError as error:
        raise Unreadable(f"{path} cannot be read ({error}): see `atr-gateway restore`") from error
    if version > len(MIGRATIONS):
        raise ConfigError(
            f"{path} was written by a newer release (format {version}; this one reads up to "
            f"{len(MIGRATIONS)}). It was not changed: install the newer atr-gateway"
        )
    return version


def _migrate(db: sqlite3.Connection) -> None:
    import sqlite_utils  # slow to import, and needed once per release

    migrations = sqlite_utils.Migrations("atr-gateway")
    for number, statements in enumerate(MIGRATIONS, start=1):

        def apply(db: sqlite_utils.Database, number: int = number, steps: list[str] = statements) -> None:
            for statement in steps:
                db.execute(statement)
            db.execute(f"PRAGMA user_version = {number}")

        migrations(name=f"{number:04d}")(apply)
    migrations.apply(sqlite_utils.Database(db, execute_plugins=False))


@contextmanager
def transaction(db: sqlite3.Connection, *, commit: bool = True) -> Iterator[None]:
    """The write lock is taken first, so what is read inside cannot go stale."""
    _begin(db)
    try:
        yield
        if commit:
            db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")


def _begin(db: sqlite3.Connection) -> None:
    if not isinstance(db, _Connection):
        db.execute("BEGIN IMMEDIATE")
        return
    started = time.monotonic()
    with waiting_at_most(db, _TRY_MILLISECONDS):
        while True:
            try:
                db.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                    raise
            job = long_jobs.running(db.folder, db.job)
            if not db.patience(time.monotonic() - started, job):
                raise Busy(job)


@contextmanager
def waiting_at_most(db: sqlite3.Connection, milliseconds: int) -> Iterator[None]:
    """For a lock, in each statement."""
    db.execute(f"PRAGMA busy_timeout = {milliseconds}")
    try:
        yield
    finally:
        db.execute(f"PRAGMA busy_timeout = {round(BUSY_SECONDS * 1000)}")


@contextmanager
def long_job(db: sqlite3.Connection, job: Job, *, alone: bool = True) -> Iterator[None]:
    """Marks the job as running. With `alone` it first waits for another of its kind to end, however long that takes.

    A writer whose patience ends within a few seconds gives up instead.
    """
    assert isinstance(db, _Connection)
    started = time.monotonic()
    with ExitStack() as stack:
        while True:
            try:
                stack.enter_context(disk.lock(job.lock_in(db.folder), wait=False))
            except BlockingIOError:
                if not alone:
                    break
                if not db.patience(min(time.monotonic() - started, BUSY_SECONDS / 2), job):
                    raise Busy(job) from None
                time.sleep(_TRY_MILLISECONDS / 1000)
            else:
                db.job = job
                stack.callback(setattr, db, "job", None)
                break
        yield


@contextmanager
def savepoint(db: sqlite3.Connection) -> Iterator[None]:
    db.execute("SAVEPOINT step")
    try:
        yield
    except BaseException:
        if db.in_transaction:  # a full disk ends the whole transaction by itself
            db.execute("ROLLBACK TO step")
            db.execute("RELEASE step")
        raise
    db.execute("RELEASE step")


@contextmanager
def snapshot(db: sqlite3.Connection) -> Iterator[None]:
    """Several reads of one moment, which hold up no writer."""
    db.execute("BEGIN")
    try:
        yield
    finally:
        db.execute("ROLLBACK")


def checkpoint(db: sqlite3.Connection) -> None:
    """Copies what the WAL holds into the database's own file, as far as readers allow. It waits for nobody."""
    db.execute("PRAGMA wal_checkpoint(PASSIVE)")


def rewrite(db: sqlite3.Connection) -> bool:
    """Writes the file anew and empties the WAL. False if a reader keeps the old pages in use."""
    db.execute("PRAGMA temp_store = FILE")  # the copy is as large as the database
    try:
        db.execute("VACUUM")
    finally:
        db.execute("PRAGMA temp_store = MEMORY")
    with waiting_at_most(db, round(min(_READERS_SECONDS, BUSY_SECONDS) * 1000)):
        return not db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]


def insert(db: sqlite3.Connection, table: str, **values: object) -> int:
    sql = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({'?, ' * (len(values) - 1)}?)"
    row_id = db.execute(sql, tuple(values.values())).lastrowid
    assert row_id
    return row_id
