"""The commands that load and correct the registry."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import chain, count
from pathlib import Path
from typing import IO

import click

from gateway import disk
from gateway.cli import acting, output
from gateway.cli.root import Place, json_option, main, operator, sector_option
from gateway.errors import Refused
from gateway.store import import_answers, registry

IMPORT_KINDS = ("agents", "points", "readings", "meters", "products", "self-consumption", "municipalities")
kind_argument = click.argument("kind", type=click.Choice(IMPORT_KINDS))


@contextmanager
def _as_usage() -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        raise click.UsageError(str(refusal)) from None


@main.command("import")
@kind_argument
@click.argument("path", metavar="FILE", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--dry-run", is_flag=True, help="Check the file, and change nothing.")
@click.option("--skip-bad-rows", is_flag=True, help="Load the good rows, and write the bad ones to a file beside FILE.")
@click.option("--set", "sets", metavar="COLUMN=VALUE", multiple=True, help="Fill a column that is missing or empty.")
@click.option("--map", "maps", metavar="COLUMN:FROM=TO", multiple=True, help="Say what a value means.")
@click.option(
    "--conflicts",
    type=click.Choice(("keep", "take")),
    default="keep",
    help="Where the list and the registry have both changed: keep the registry's value (default), or take the list's.",
)
@click.option("--take", "take", metavar="CUPS[:COLUMN]", multiple=True, help="Settle a conflict with the list's value.")
@click.option("--keep", "keep", metavar="CUPS[:COLUMN]", multiple=True, help="Or with the registry's. `all` for all.")
@click.option("--as-corrections", is_flag=True, help="A new holder, retailer or status corrects the past too.")
@click.option(
    "--differences",
    "listing",
    metavar="FILE",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write how the list differs from the registry to a .csv or .xlsx file.",
)
@click.pass_obj
def import_(
    place: Place,
    kind: str,
    path: Path,
    dry_run: bool,
    skip_bad_rows: bool = False,
    sets: tuple[str, ...] = (),
    maps: tuple[str, ...] = (),
    conflicts: str = "keep",
    take: tuple[str, ...] = (),
    keep: tuple[str, ...] = (),
    as_corrections: bool = False,
    listing: Path | None = None,
) -> None:
    """Load a CSV file or a workbook into the registry: all its rows or none."""
    from rich.console import Console
    from rich.progress import Progress

    from gateway import operations
    from gateway.cli import import_report
    from gateway.imports import differences
    from gateway.imports import run as imports
    from gateway.imports.choices import ALL, Choices
    from gateway.imports.set_and_map import Answers

    with _as_usage():
        answers = Answers.parse(kind, sets, maps)
        choices = Choices.parse((*take, ALL) if conflicts == "take" else take, keep, as_corrections=as_corrections)
    if listing and (listing.suffix.lower() not in differences.ENDINGS or listing.resolve() == path.resolve()):
        raise click.BadParameter("give another file, whose name ends in .csv or .xlsx", param_hint="--differences")
    if listing and not os.access(listing.parent, os.W_OK):
        raise click.BadParameter(f"{listing.parent} is no folder that can be written", param_hint="--differences")
    site, console = place.site(), Console(stderr=True)
    kept = _BadRows(path, [path.parent, site.folders.var])
    with open(path, "rb") as file, Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(f"Importing {kind}", total=path.stat().st_size)
        result = imports.run(
            site,
            kind,
            file,
            dry_run=dry_run,
            progress=lambda at: bar.update(task, completed=at),
            answers=answers,
            skip_bad_rows=skip_bad_rows,
            keep_bad_rows=None if dry_run else kept.open,
            actor=operator(),
            name=path.name,
            choices=choices,
        )
    import_report.show(result, path.name)
    if not result.is_loaded:
        can_skip = not (skip_bad_rows or result.is_unreadable or result.questions) and result.error_count < result.rows
        hint = " --skip-bad-rows loads the other rows." if can_skip else ""
        raise click.ClickException(f"{result.error_count} errors. Nothing was imported.{hint}")
    agents = registry.agents(site.db)
    import_report.show_differences(result, agents, choices, in_full=dry_run)
    click.echo(f"{result.rows} rows read; {result.changed} {'would be ' * dry_run}new or changed.")
    if result.bad_rows:
        where = "would be left out." if dry_run else f"left out. Mend them in {kept.path}, and import that."
        click.echo(output.plain(f"{result.rows - result.bad_rows} good rows, and {result.bad_rows} {where}"))
    if not dry_run:
        acting.show(site, operations.resume_after_import(site))
    if listing:
        with disk.whole_file(listing) as target:
            differences.write(target, listing.suffix.lower(), result.differences, agents, "en")


class _BadRows:
    """In the first folder that can be written. No file is replaced: somebody may be mending it."""

    def __init__(self, source: Path, folders: list[Path]) -> None:
        self._stem, self._folders = source.stem.partition(".bad-rows")[0][:100], folders
        self.path = source

    def open(self, ending: str) -> AbstractContextManager[IO[bytes]]:
        folder = next((folder for folder in self._folders if os.access(folder, os.W_OK)), self._folders[-1])
        paths = (
            folder / f"{self._stem}.bad-rows{number}{ending}" for number in chain([""], map("-{}".format, count(2)))
        )
        self.path = next(path for path in paths if not os.path.lexists(path))
        return disk.whole_file(self.path)


@main.command()
@click.argument("cups")
@click.argument("values", metavar="COLUMN=VALUE...", nargs=-1, required=True)
@sector_option
@click.pass_obj
def amend(place: Place, cups: str, values: tuple[str, ...], sector: str | None) -> None:
    """Correct a point. COLUMN= empties a column, and since=DATE picks or adds a contract version."""
    from gateway import operations
    from gateway.cli import import_report
    from gateway.imports.amend import amend as amend_point
    from gateway.imports.set_and_map import assignments

    with _as_usage():
        given = assignments(values)
    site = place.site()
    point = registry.find_point(site.db, cups, sector or given.pop("sector", None))
    result, made = amend_point(site, point, given, operator())
    import_report.show_for_one(result)
    if not result.is_loaded:
        raise click.ClickException("Nothing was changed.")
    for change in made:
        version = f" (the contract of {change['since']})" if change["since"] else ""
        click.echo(output.plain(f"{change['column']}: {change['old']!r} is now {change['new']!r}{version}"))
    if not made:
        click.echo("The point has those values already.")
    acting.show(site, operations.resume_after_import(site))


@main.command()
@click.argument("code")
@click.argument("name")
@click.pass_obj
def municipality(place: Place, code: str, name: str) -> None:
    """Name a municipality, by its five-digit INE code. No list replaces a name given here."""
    from gateway.cli import import_report
    from gateway.imports.amend import name_municipality

    result = name_municipality(place.site(), code, name, operator())
    import_report.show_for_one(result)
    if not result.is_loaded:
        raise click.ClickException("Nothing was changed.")
    click.echo("Saved.")


@main.command()
@kind_argument
@sector_option
@click.option("--output", "-o", "path", type=click.Path(dir_okay=False, path_type=Path), help="Default: KIND.xlsx.")
@click.pass_obj
def template(place: Place, kind: str, sector: str | None, path: Path | None) -> None:
    """Write an empty workbook, in Spanish, to fill in and import."""
    from gateway.imports import template as templates

    site, path = place.site(), path or Path(f"{kind}.xlsx")
    if path.suffix.lower() != ".xlsx":
        raise click.BadParameter("the name must end in .xlsx", param_hint="--output")
    if os.path.lexists(path):
        raise click.ClickException(f"{path} exists, and may have been filled in: give another name with -o")
    with disk.whole_file(path) as file:
        templates.write(site, kind, sector or "", file)
    click.echo(f"Wrote {path}")


@main.command()
@click.option("--forget", "forgotten", metavar="ID", type=click.IntRange(1, 2**62), multiple=True, help="Ask it again.")
@json_option
@click.pass_obj
def answers(place: Place, forgotten: tuple[int, ...], as_json: bool) -> None:
    """List the answers to imports' questions that the site remembers."""
    db = place.site().db
    for answer_id in forgotten:
        import_answers.forget(db, answer_id)
    listed = list(map(dict, import_answers.listed(db)))
    if as_json:
        output.json(listed)
    else:
        output.table(("id", "kind", "column", "sector", "written", "meant", "at", "actor"), listed, "No answers.")
