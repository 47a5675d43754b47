"""Records the sender, the CUPS and the answer's deadline of a file that opened no case (rule X22).

Intake calls it for a new file, and the sweep for one that was stored without them.
"""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from msgspec.structs import replace

from gateway.engine import Session
from gateway.errors import ConfigError, raise_if_environment
from gateway.logs import fault, log
from gateway.store import cases, files, messages, registry, worklist
from gateway.wire import documents
from gateway.wire.documents import Document, Envelope, Item
from gateway.wire.problems import BadFile
from processes import dry_run
from processes.catalog import CATALOG
from processes.events import Cancellation, Request
from processes.limits import Limit

__all__ = ()

_SET_ASIDE, _REQUEST_STEP = "set_aside", "A1"


def note(opened: Session, document: Envelope, items: Iterable[Item], file_id: int, received: datetime) -> date | None:
    """Give each of a file's stored messages its limit. Returns the earliest."""
    days = []
    for item in items:
        if found := _limit(opened, document, item, received):
            messages.set_limit(opened.db, file_id, item.position, *found)
            days.append(found.day)
    return min(days, default=None)


def _limit(opened: Session, document: Envelope, item: Item, received: datetime) -> Limit | None:
    """The last day for answering a message. None if it gets no answer, or its process is unknown."""
    message, sector = item.message, document.sector
    is_asking = isinstance(message.body, Request | Cancellation) if message else document.step == _REQUEST_STEP
    if not is_asking or document.process not in CATALOG:
        return None
    ctx = replace(opened.context(sector), today=received.date())
    if message and isinstance(message.body, Request):
        row = registry.point_row(opened.db, sector, message.cups)
        known = cases.to_decide(opened.db, sector, message.cups)
        try:
            return dry_run.first_limit(registry.load_point(opened.db, row) if row else None, known, message, ctx)
        except Exception as error:  # it may be the very fault for which the request failed
            raise_if_environment(error)
            log.warning("usual_limit_taken", cups=item.cups, **fault(error))
    return dry_run.usual_answer_limit(document.process, message, ctx)


def row(document: Envelope, item: Item, file_id: int, received: datetime, outcome: str) -> messages.Received:
    parties = (document.sector.value, document.process, document.step, document.sender, document.recipient)
    return messages.Received(
        received.isoformat(), *parties, item.code, item.cups, None, outcome, file_id, item.position
    )


def note_set_aside(
    opened: Session, document: Envelope, items: Sequence[Item], file_id: int, received: datetime
) -> None:
    """A whole file. One that only a distributor sends has no items read."""
    if not items and isinstance(document, Document):
        items = list(document.items())
    for item in items:
        messages.add_received(opened.db, row(document, item, file_id, received, _SET_ASIDE))


def look(opened: Session, most: int) -> int:
    """Note the same of the files that were stored without it. Returns how many."""
    db, site = opened.db, opened.site
    unread = files.take_unread(db, most)
    for file in unread:
        received = datetime.fromisoformat(file["received_at"])
        try:
            document = documents.read(files.content(db, file["id"]) or b"", site.schemas, site.config.limits)
            items = list(document.items())
        except (BadFile, ConfigError, LookupError, ValueError):
            continue  # erased, or no more readable than it was: its item stays as it is
        if not next(messages.outcomes_of(db, file["id"]), None):
            note_set_aside(opened, document, items, file["id"], received)
        outcomes = {position: outcome for position, outcome, *_ in messages.outcomes_of(db, file["id"])}
        for item in worklist.open_of_file(db, file["id"]):
            own = (each for each in items if outcomes.get(each.position) == item["kind"])
            if due := note(opened, document, own, file["id"], received):
                worklist.set_due(db, item["id"], due)
    return len(unread)
