"""The commands that give the registry to other systems: `export`, `changes` and `token`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from gateway import disk, export
from gateway.cli import output
from gateway.cli.loading import kind_argument
from gateway.cli.root import Place, json_option, main, operator
from gateway.registry import feed
from gateway.store import feed as store
from gateway.store import tokens

__all__ = ()


@main.command("export")
@kind_argument
@click.option(
    "--output",
    "-o",
    "path",
    type=click.Path(dir_okay=False, allow_dash=True, path_type=Path),
    help="A .csv or .xlsx file. Default: CSV on standard output.",
)
@click.pass_obj
def export_(place: Place, kind: str, path: Path | None) -> None:
    """Write the registry in a form that `import` takes back."""
    from gateway.imports.export import ENDINGS, opened

    path = None if path == Path("-") else path
    if path and path.suffix.lower() not in ENDINGS:
        raise click.BadParameter("the name must end in .csv or .xlsx", param_hint="--output")
    with opened(place.site(), kind, operator()) as table:
        if path:
            with disk.whole_file(path) as file:
                table.write(file, path.suffix.lower(), kind)
        else:
            sys.stdout.writelines(table.as_csv())
    click.echo(f"Exported. What comes next is in: changes --after {table.seq}", err=True)


@main.command()
@click.option(
    "--after", type=click.IntRange(0, store.LARGEST), default=0, metavar="N", help="The last seq that was read."
)
@click.option("--limit", type=click.IntRange(1, store.LARGEST), help="At most this many entries.")
@json_option
@click.pass_obj
def changes(place: Place, after: int, limit: int | None, as_json: bool) -> None:
    """List what has changed in the registry, in order."""
    db = place.site().db
    if after > (last := store.last(db)):
        click.echo(f"Warning: {feed.beyond_the_end(after, last)}", err=True)

    def listed() -> Iterator[dict[str, Any]]:
        for entry in feed.entries(db, after, limit or -1):
            if entry["kind"] == store.Kind.RESTORE:
                click.echo(f"Warning: {feed.summary(entry)}", err=True)
            yield entry

    if as_json:
        sys.stdout.writelines(export.as_json_list(listed()))
        return
    columns = ("seq", "at", "kind", "cups", "by", "what")
    lines = (
        {key: entry[key] for key in columns[:4]} | {"by": entry["actor"] or entry["case"], "what": feed.summary(entry)}
        for entry in listed()
    )
    output.table(columns, lines, "No changes.")


@main.group()
def token() -> None:
    """Manage the tokens with which a program reads the changes from the console."""


@token.command("add")
@click.argument("name")
@click.pass_obj
def add_token(place: Place, name: str) -> None:
    """Make a token, and print it. It cannot be shown again."""
    site = place.site()
    click.echo(tokens.add(site.db, name, site.now(), operator()))


@token.command("revoke")
@click.argument("name")
@click.pass_obj
def revoke_token(place: Place, name: str) -> None:
    """End a token at once."""
    tokens.revoke(place.site().db, name)
    click.echo(f"Revoked {name}.")


@token.command("list")
@click.pass_obj
def list_tokens(place: Place) -> None:
    """List the tokens' names."""
    output.table(("name", "made_at", "made_by"), map(dict, tokens.listed(place.site().db)), "No tokens.")
