"""Records a received file's outcome: decided, handed on to another system, or kept with a report."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from gateway.engine import Session
from gateway.store import files, publications, registry, worklist
from gateway.store.publications import Area
from gateway.wire import problems
from gateway.wire.documents import Document
from gateway.wire.problems import Problem
from processes.text import Text

REPORT = ".error.txt"


class Outcome(StrEnum):
    """Of a file, or of one message in it."""

    PROCESSING = "processing"
    DECIDED = "decided"
    DUPLICATE = "duplicate"  # rule X4
    HANDED_ON = "handed_on"
    REFUSED = "refused"  # rule X2, or the wrong mailbox
    SET_ASIDE = "set_aside"  # rules X3 and X4
    FAILED = "failed"  # on the gateway's side: the sender is not told


@dataclass(slots=True)
class Arrived:
    """A row of `files`."""

    id: int
    name: str
    mailbox: str
    received: datetime
    has_content: bool = True


def finish(opened: Session, file: Arrived, outcome: Outcome) -> None:
    files.set_outcome(opened.db, file.id, outcome.value)


def keep(
    opened: Session,
    file: Arrived,
    outcome: Outcome,
    cause: str,
    found: Sequence[Problem],
    *,
    for_sender: Sequence[Problem] | None = None,
    more: int = 0,
    due: date | None = None,
) -> str:
    """Keep the file in var/rejected with its report, tell its mailbox, and list it. Returns its name there."""
    db, now = opened.db, opened.now
    name = _unused_name(opened, file)
    received = file.received.isoformat(" ")
    report = problems.report(file.name, received, found, more)
    files.set_kept(db, file.id, outcome.value, name, report)
    if file.has_content:
        publications.queue(db, Area.REJECTED, name, now, file_id=file.id)
    publications.queue(db, Area.REJECTED, name + REPORT, now, file_id=file.id, content=report.en.encode())
    owner = next((a for a in registry.everyone(opened.agents) if a.mailbox == file.mailbox), None)
    for_sender = found if for_sender is None else for_sender
    if owner and for_sender:
        notice = problems.report(file.name, received, for_sender, more).es.encode()
        publications.queue(db, Area.OUTBOX, name + REPORT, now, agent=owner, file_id=file.id, content=notice)
    first = found[0]
    place = Text(f" (line {first.line})", f" (línea {first.line})") if first.line else Text("", "")
    text = Text(*(problems.printable(said + where) for said, where in zip(first.text, place, strict=True)))
    if due is None and outcome is Outcome.FAILED:
        due = file.received.date()  # somebody may be waiting for it, and nothing says until when
    worklist.add(db, outcome, text, now, file_id=file.id, due=due)
    level = "error" if outcome is Outcome.FAILED else "warning"
    opened.log(level, outcome.value, file=file.name, mailbox=file.mailbox, cause=cause, kept_as=name)
    return name


def hand_on(
    opened: Session, file: Arrived, document: Document, positions: Sequence[int], total: int, due: date | None = None
) -> None:
    """Of a mixed gas batch only the requests that the gateway did not answer are handed on."""
    name = f"{file.id:09d}_{file.name.rpartition('/')[2]}"
    children = list(document.root)
    content = document.excerpt(children[n] for n in sorted(positions)) if len(positions) < total else None
    publications.queue(opened.db, Area.HANDOFF, name, opened.now, file_id=file.id, content=content)
    what = f"{document.process} {document.step}".strip() or str(document.root.tag).rpartition("}")[2]
    text = Text(
        f"{what} is not run here: it is in var/handoff/{name}",
        f"{what} no se tramita aquí: está en var/handoff/{name}",
    )
    worklist.add(opened.db, Outcome.HANDED_ON, text, opened.now, file_id=file.id, due=due)
    opened.log("info", "handed_on", file=file.name, process=document.process, cups=document.header["CUPS"])


def _unused_name(opened: Session, file: Arrived) -> str:
    """The file's own name where it is free. A name is never used twice, so a report never replaces another."""
    name = file.name.rpartition("/")[2]
    stem, suffix = os.path.splitext(name)
    while name.endswith(REPORT) or os.path.lexists(opened.site.folders.kept(name)) or files.is_kept_as(opened.db, name):
        stem += f"-{file.id}"
        name = stem + suffix
    return name
