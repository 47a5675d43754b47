"""Events in the order in which they happened: a timer that fell due before a file arrived fires before it (X17)."""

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


def fire_one_due(opened: Session, sector: Sector, message: Message, claimed: Claimed, known: list[Case]) -> bool:
    """Fire the first timer of the point that goes before the message. False if none is left."""
    open_cases = {case.id: case for case in known if case.is_open}
    if not open_cases or (arrival := _arrival(opened, sector, message, claimed)) is None:
        return False
    for timer in timers.due_for(opened, list(open_cases), arrival):
        if not _may_be_answered(opened, timer, open_cases[timer["case_id"]], message):
            timers.fire(opened, timer)
            return True
    return False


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
