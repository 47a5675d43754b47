"""The ledger: a plain-text list of the files published, kept outside the database so that it survives its loss.

`restore` reads it to tell what was sent after a backup was made. A line of six fields is a file. A line of three is
the fingerprint of a received message that such a file answers. A line of two ends each writing, with the highest number
that the database had then given to a file.
"""

import os
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from gateway import disk
from gateway.site import Site
from gateway.store import lost_in_restore
from gateway.store.lost_in_restore import Answered
from gateway.store.publications import last_id

_TAIL = 2**16
_SENDERS_NAME = re.compile(rb"^([^\t\n]*\t\d+\t0\t[^\t\n]*\t[^\t\n]*\t)[^\t\n]+$", re.MULTILINE)


class Line(NamedTuple):
    at: str
    publication: int
    message: int
    area: str
    mailbox: str
    name: str


def append(site: Site, publications: Iterable[sqlite3.Row]) -> None:
    """Synced just before the files are renamed into place, so it can list too much but not too little."""
    if not (rows := list(publications)):
        return
    now, folder = site.now(), site.folders.ledger
    at = now.isoformat()
    lines = [f"{at}\t{p['id']}\t{p['message_id'] or 0}\t{p['area']}\t{p['mailbox']}\t{p['name']}\n" for p in rows]
    answered = lost_in_restore.answered_by(site.db, [row["id"] for row in rows])
    lines += (f"{at}\t{publication}\t{fingerprint.hex()}\n" for _, publication, fingerprint in answered)
    lines.append(f"{at}\t{last_id(site.db)}\n")
    folder.mkdir(mode=0o700, exist_ok=True)
    with open(folder / f"{now:%Y-%m}.tsv", "a+b") as file:
        if not (size := file.tell()):
            disk.sync(folder)
            disk.sync(folder.parent)
        elif os.pread(file.fileno(), 1, size - 1) != b"\n":
            file.write(b"\t\n")  # a crash cut the last line short: it must neither spoil the next, nor pass for whole
        file.write("".join(lines).encode())
        file.flush()
        os.fsync(file.fileno())


def read(site: Site) -> Iterator[Line]:
    for fields in _lines(site):
        with suppress(ValueError):
            at, publication, message, area, mailbox, name = fields
            if name:
                yield Line(at, int(publication), int(message), area, mailbox, name)


def read_answered(site: Site) -> Iterator[Answered]:
    for fields in _lines(site):
        with suppress(ValueError):
            at, publication, fingerprint = fields
            yield Answered(at, int(publication), bytes.fromhex(fingerprint))


def _lines(site: Site) -> Iterator[list[str]]:
    for path in sorted(site.folders.ledger.glob("*.tsv")):
        with open(path, encoding="utf-8", errors="replace") as file:
            yield from (text[:-1].split("\t") for text in file if text.endswith("\n"))


def last_publication(site: Site) -> int:
    """The highest number that it knows. The month in a file's name may come from a wrong clock, so all are read."""
    return max(map(_last_in, site.folders.ledger.glob("*.tsv")), default=0)


def _last_in(path: Path) -> int:
    with suppress(FileNotFoundError), open(path, "rb") as file:
        start = file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
        whole = file.read().split(b"\n")[bool(start) : -1]
        fields = (line.split(b"\t") for line in whole)
        return max((int(each[1]) for each in fields if len(each) > 1 and each[1].isdigit()), default=0)
    return 0


def erase_names_before(site: Site, day: str) -> None:
    """Those that a sender gave, which may hold an id. A message's name is our own, and `restore` reads it."""
    for path in (path for path in site.folders.ledger.glob("*.tsv") if path.stem <= day[:7]):
        with disk.lock(site.folders.lock("publish")):
            content = path.read_bytes()
            erased = _SENDERS_NAME.sub(
                lambda line: line[1] + b"file" if line[1][:10] < day.encode() else line[0], content
            )
            if erased != content:
                with disk.whole_file(path) as file:
                    file.write(erased)


def forget_before(site: Site, day: date, publication: int | None = None) -> None:
    """A month stays if it lists a file after `publication`, whatever the clock says."""
    for path in site.folders.ledger.glob("*.tsv"):
        if path.stem < f"{day:%Y-%m}" and (publication is None or _last_in(path) <= publication):
            path.unlink()
