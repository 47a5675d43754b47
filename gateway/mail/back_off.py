"""How long each recipient that was refused waits for its next try, so that it holds up no other."""

import time
from collections.abc import Container
from typing import NamedTuple

from processes.text import Text

__all__ = ()

FIRST_RETRY, LONGEST_RETRY = 2.0, 900.0


class _Wait(NamedTuple):
    until: float
    seconds: float
    problem: Text


class BackOff:
    def __init__(self) -> None:
        self._waits: dict[str, _Wait] = {}

    def is_due(self, address: str) -> bool:
        return address not in self._waits or self._waits[address].until <= time.monotonic()

    def failed(self, address: str, problem: Text) -> None:
        seconds = min(2 * self._waits[address].seconds, LONGEST_RETRY) if address in self._waits else FIRST_RETRY
        self._waits[address] = _Wait(time.monotonic() + seconds, seconds, problem)

    def succeeded(self, address: str) -> None:
        self._waits.pop(address, None)

    def keep_only(self, addresses: Container[str]) -> None:
        self._waits = {address: wait for address, wait in self._waits.items() if address in addresses}

    def problem(self) -> Text | None:
        """Of the one that has failed longest."""
        return next((wait.problem for wait in self._waits.values()), None)
