"""Fires a point's timers that fell due before a file arrived, ahead of that file's messages (rule X17)."""

import sqlite3
from datetime import date

from gateway import timers
from gateway.engine import Session
from gateway.intake.spool import Claimed
from processes.cases import Case
from processes.events import Message, Request, TimerKind
from processes.identifiers import code_key
from processes.registry import Sector

__all__ = ()

# The timers that a retailer's message can still prevent by having come in time.
_TIMEOUTS = (TimerKind.REPLY_LIMIT, TimerKind.INCIDENT_LIMIT, TimerKind.SUSPENSION_LIMIT)


def first_due(
    opened: Session, sector: Sector, message: Message, claimed: Claimed, known: list[Case]
) -> sqlite3.Row | None:
    """The first timer of the point that goes before the message."""
    open_cases = {case.id: case for case in known if case.is_open}
    if not open_cases or (arrival := _arrival(opened, sector, message, claimed)) is None:
        return None
    due = timers.due_for(opened, list(open_cases), arrival)
    return next((t for t in due if not _may_be_answered(opened, t, open_cases[t["case_id"]], message)), None)


def _arrival(opened: Session, sector: Sector, message: Message, claimed: Claimed) -> date | None:
    """None for a follow-up that may have waited on a remote: nobody knows since when."""
    received = claimed.received.date()
    if isinstance(message.body, Request) or claimed.actor:
        return received
    for remote in opened.site.config.remotes:
        if remote.fetch and (not claimed.mailbox if remote.hub else remote.serves(sector, message.sender)):
            return None
    if opened.site.clock and message.dated:
        return min(message.dated, received)  # a sandbox's clock cannot date a file, so its header does
    return received


def _may_be_answered(opened: Session, timer: sqlite3.Row, case: Case, message: Message) -> bool:
    """Whether a timeout must wait for the sweep, since the message that would stop it may be on a remote."""
    party = (timer["kind"] == TimerKind.REPLY_LIMIT and case.other) or case.sender
    is_that_message = (message.sender, code_key(message.code)) == (party, code_key(case.code))
    if timer["kind"] not in _TIMEOUTS or is_that_message:
        return False
    return any(remote.fetch and remote.serves(case.sector, party) for remote in opened.site.config.remotes)
