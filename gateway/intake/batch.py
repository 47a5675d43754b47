"""Gathers messages that share no point and no request, so that the engine can decide them together."""

from typing import NamedTuple

from gateway.engine import Turn
from gateway.intake.progress import Progress
from gateway.wire.documents import Item
from processes.catalog import CATALOG
from processes.decide import codes_named
from processes.events import Message, Request
from processes.identifiers import code_key, cups_key

__all__ = ()

LONGEST = 100


class Queued(NamedTuple):
    progress: Progress
    item: Item
    turn: Turn


class Queue:
    """Nothing of what waits here is stored yet, so a message that it could bear on must not be looked up meanwhile."""

    def __init__(self) -> None:
        self._queued: list[Queued] = []
        self._names: set[str] = set()  # of their points and requests

    def admits(self, message: Message) -> bool:
        # Only the stored cases can tell which point such a follow-up is about.
        is_placed = isinstance(message.body, Request) or not CATALOG[message.process].may_lack_cups
        return is_placed and len(self._queued) < LONGEST and self._names.isdisjoint(_names(message, message.cups))

    def add(self, progress: Progress, item: Item, turn: Turn) -> None:
        assert item.message
        self._queued.append(Queued(progress, item, turn))
        # It may end any case of its point, whose code can then be used again on another (rule X4).
        self._names.update(_names(item.message, turn.cups), (code_key(case.code) for case in turn.known))

    def take(self) -> list[Queued]:
        taken, self._queued, self._names = self._queued, [], set()
        return taken


def _names(message: Message, cups: str) -> list[str]:
    return [cups_key(cups), *codes_named(message)]
