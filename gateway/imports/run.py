"""Running an import."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing
from itertools import groupby, islice
from typing import IO

from gateway import disk
from gateway.effects import prorations
from gateway.host import holds
from gateway.imports import bad_rows, table
from gateway.imports.agents import Agents
from gateway.imports.cells import Row
from gateway.imports.choices import Choices
from gateway.imports.equipment import Meters, Products, SelfConsumptions
from gateway.imports.loader import Loader
from gateway.imports.municipalities import Municipalities
from gateway.imports.points import Points
from gateway.imports.readings import Readings
from gateway.imports.result import Mistake, Result, Unanswered, Unreadable
from gateway.imports.set_and_map import Answers
from gateway.registry import catalog, search
from gateway.site import Site
from gateway.store import cases, feed, import_answers, import_staging, worklist
from gateway.store.database import long_job, transaction
from gateway.store.import_differences import Sort
from gateway.store.long_jobs import Job
from processes.outcome import TaskKind
from processes.text import Text

_NAMED = 5  # of the points in conflict, on the worklist
LOADERS: dict[str, type[Loader]] = {
    loader.kind: loader for loader in (Agents, Points, Readings, Meters, Products, SelfConsumptions, Municipalities)
}


def run(
    site: Site,
    kind: str,
    file: IO[bytes],
    *,
    dry_run: bool = False,
    progress: Callable[[int], None] = lambda position: None,
    answers: Answers | None = None,
    skip_bad_rows: bool = False,
    keep_bad_rows: Callable[[str], AbstractContextManager[IO[bytes]]] | None = None,
    actor: str = "",
    language: str = "en",
    name: str = "",
    choices: Choices | None = None,
) -> Result:
    """Afterwards call `operations.resume_after_import`; if that is missed, the next sweep does the same.

    `keep_bad_rows` is given a file name's ending, and opens the file for the rows that are skipped.
    `name` is the file's, for the record of corrections.
    """
    result, answers = Result(), answers or Answers(kind)
    loader = LOADERS[kind](site, result)
    loader.actor, loader.skips = actor, skip_bad_rows
    loader.name = disk.plain_name(name) if name else ""
    if choices:
        moved = feed.points_after(site.db, choices.seen_at) if choices.seen_at is not None else ()
        loader.choices = choices.but_for(point["key"] for point in moved)
    declared = catalog.columns(kind)
    with ExitStack() as stack:
        bad = stack.enter_context(closing(import_staging.BadLines()))

        def note(mistake: Mistake) -> None:
            line, column, text = mistake
            names = (column, declared[column].label if column in declared else column)
            bad.add(line, *(f"{name}: {said}" if name else said for name, said in zip(names, text, strict=True)))

        def keep() -> None:
            result.bad_rows = bad.count()
            if result.bad_rows and keep_bad_rows:
                bad_rows.write(keep_bad_rows, file, loader, answers, bad, language)

        result.on_error = note if skip_bad_rows else None
        if not dry_run:
            holds.require_none(site)
            stack.enter_context(long_job(site.db, Job.IMPORT))
        stack.callback(import_staging.drop, site.db)
        read(loader, file, progress, answers=answers)
        if dry_run:  # it too holds the write lock, until it rolls back
            stack.enter_context(long_job(site.db, Job.IMPORT, alone=False))
        while not (result.is_unreadable or result.is_loaded):
            if result.error_count and not (skip_bad_rows and bad.count() < result.rows):
                break
            if not _apply(loader, answers, keep, commit=not dry_run):
                loader.leave_out(line for line, _, _ in bad)
    if result.is_loaded and not dry_run:
        search.index_all(site.db)
    result.on_error = None
    result.errors.sort(key=lambda mistake: mistake.line)
    return result


def _apply(loader: Loader, answers: Answers, keep_bad_rows: Callable[[], None], *, commit: bool) -> bool:
    """Returns False, with nothing changed, if it finds more errors."""
    db, result = loader.db, loader.result
    errors = result.error_count
    with transaction(db, commit=False):
        loader.apply()
        if result.error_count == errors:
            _report_conflicts(loader)
            cases.wake_after_import(db)
            prorations.settle(db, loader.site.now())
            import_answers.remember(db, answers.kind, answers.to_remember(result), loader.site.now(), loader.actor)
            keep_bad_rows()  # first, so that no row is lost
            if commit:
                db.execute("COMMIT")
            result.is_loaded = True
    return result.is_loaded


def _report_conflicts(loader: Loader) -> None:
    """Nobody reads the report of a nightly import."""
    conflicts = loader.result.differences.of(Sort.CONFLICT)
    points = (cups for cups, _ in groupby(line.cups for line in conflicts if line.is_new))
    if some := list(islice(points, _NAMED)):
        more, name = sum(1 for _ in points), f" {loader.name}" if loader.name else ""
        text = Text(
            f"The list{name} conflicts with the registry at {', '.join(some)}{f' and {more} more' * bool(more)}. "
            "Import it again, and choose which is right",
            f"La lista{name} contradice el registro en {', '.join(some)}{f' y {more} más' * bool(more)}. "
            "Impórtela de nuevo y elija qué vale",
        )
        worklist.add(loader.db, TaskKind.ATTENTION, text, loader.site.now(), due=loader.site.today())


def read(
    loader: Loader,
    file: IO[bytes],
    progress: Callable[[int], None] = lambda position: None,
    *,
    answers: Answers | None = None,
    into: Callable[[Iterator[Row]], None] | None = None,
) -> None:
    """Check and stage the rows. It writes only to temporary tables, so it holds up no other writer."""
    db, result, answers = loader.db, loader.result, answers or Answers(loader.kind)
    db.execute("PRAGMA temp_store = FILE")
    db.execute("BEGIN")
    try:
        answers.recall(import_answers.of_kind(db, loader.kind))
        limits = loader.site.config.limits
        rows = table.rows(file, loader.columns, loader.required, result, progress, answers=answers, limits=limits)
        with closing(rows):
            (into or loader.read)(rows)
    except Unanswered:
        result.is_unreadable = True
    except Unreadable as unreadable:
        line, column, text = unreadable.mistake
        result.is_unreadable = True
        result.fail(line, column, *text)
    finally:
        if db.in_transaction:
            db.execute("COMMIT")
    answers.report(result)
