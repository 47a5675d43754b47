"""Finds the point that a message is about, and loads the cases that are needed to decide it."""

import sqlite3

from gateway.store import cases
from processes.cases import Case
from processes.catalog import CATALOG
from processes.decide import codes_named, followed_up
from processes.events import Message, Request
from processes.registry import Sector

__all__ = ()


def cups_of(db: sqlite3.Connection, sector: Sector, message: Message) -> str:
    """A complaint and its follow-ups need not all give one."""
    if isinstance(message.body, Request) or not CATALOG[message.process].may_lack_cups:
        return message.cups
    case = followed_up(message, cases.with_codes(db, sector, codes_named(message)))
    return case.cups if case else message.cups


def known(db: sqlite3.Connection, sector: Sector, cups: str, message: Message) -> list[Case]:
    found = cases.to_decide(db, sector, cups, codes_named(message))
    if CATALOG[message.process].is_complaint and isinstance(message.body, Request):
        found += [case for case in cases.alike(db, sector, message.body, cups) if case not in found]
    return found
