"""Lets a message that was not decided still stop a cut: it may declare the supply essential, or call the cut off.

See rules K2 and K3.
"""

from collections.abc import Iterable
from contextlib import suppress

from gateway.engine import Session
from gateway.intake import admission, case_lookup
from gateway.intake.outcomes import Arrived
from gateway.wire import documents
from processes import call_offs
from processes.catalog import CATALOG
from processes.events import Look, Message, Request
from processes.text import Refused

__all__ = ()


def heed(opened: Session, messages: Iterable[Message | None], file: str, *, is_handed_on: bool = False) -> None:
    """What is handed on is another system's to answer, so it only stops the cuts that the gateway has."""
    for message in filter(None, messages):
        process = CATALOG[message.process]
        declares = isinstance(message.body, Request) and message.body.terms.is_essential
        if not (declares or call_offs.is_attempt(process, message)):
            continue
        cups = case_lookup.cups_of(opened.db, process.sector, message)
        known = case_lookup.known(opened.db, process.sector, cups, message)
        if declares or not is_handed_on or any(case.is_open and case.ground for case in known):
            with suppress(Refused):  # the file is on the worklist all the same
                opened.apply(process.sector, cups, known, Look(message), file=file)


def heed_invalid(opened: Session, file: Arrived, data: bytes) -> None:
    """As far as a file that fails its schema can be read. Its mailbox must still be its sender's."""
    document, messages = documents.glimpse(data, opened.site.config.limits)
    if document and not admission.objection(opened, file, document):
        heed(opened, messages, file.name)
