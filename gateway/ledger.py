"""A plain list of the files published, kept outside the database so that it outlives it.

`restore` reads it to tell what was sent after a backup was made.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from gateway.site import Site


class Line(NamedTuple):
    at: str
    publication: int
    message: int
    area: str
    mailbox: str
    name: str


def append(site: Site, publications: Iterable[sqlite3.Row]) -> None:
    """Written just before the files are renamed into place, so it can list too much but not too little."""
    now = site.now()
    lines = (
        f"{now.isoformat()}\t{p['id']}\t{p['message_id'] or 0}\t{p['area']}\t{p['mailbox']}\t{p['name']}\n"
        for p in publications
    )
    site.folders.ledger.mkdir(mode=0o700, exist_ok=True)
    with open(site.folders.ledger / f"{now:%Y-%m}.tsv", "a", encoding="utf-8") as file:
        file.write("".join(lines))


def read(site: Site) -> Iterator[Line]:
    for path in sorted(site.folders.ledger.glob("*.tsv")):
        with open(path, encoding="utf-8", errors="replace") as file:
            for text in file:
                try:
                    at, publication, message, area, mailbox, name = text.rstrip("\n").split("\t")
                    yield Line(at, int(publication), int(message), area, mailbox, name)
                except ValueError:
                    continue  # cut short by a crash


def forget_before(site: Site, day: date) -> None:
    for path in site.folders.ledger.glob("*.tsv"):
        if path.stem < f"{day:%Y-%m}":
            path.unlink()
