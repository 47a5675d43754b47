"""What it takes to write a message on a retailer's behalf.

The gateway itself only reads retailers' messages. But `sample`, `demo` and the tests need to write them, and the
code that does so stands beside each message's reader. `gateway.market.messages.Retailer` is the one `Sender`.
"""

from collections.abc import Callable
from datetime import date, datetime
from typing import Protocol

from gateway.wire.building import Fields
from processes.registry import Holder

__all__ = ()

When = date | str | None  # a fixed date, "cycle" for the next reading, or None for as soon as possible


class Sender(Protocol):
    @property
    def now(self) -> Callable[[], datetime]:
        """The clock by which its messages are dated."""

    def timing(self, when: When) -> Fields:
        """The fields in which an electricity request asks for its date."""

    def electricity(self, process: str, step: str, root: str, code: str, cups: str, body: Fields) -> bytes:
        """A whole electricity message around `body`."""

    def gas_item(self, code: str, cups: str, holder: Holder | None = None, when: When = None) -> Fields:
        """The fields with which most gas requests begin."""

    def gas(self, process: str, step: str, items: list[Fields]) -> bytes:
        """A whole gas file of `items`."""
