"""The gas messages. Each process has a module here with the same name as the module of its rules.

Gas messages are flat, and all use the same element names. So a writer gathers every value that the recipient may be
told, and the message's schema decides which of them are written, and in which order.
"""

from collections.abc import Callable, Mapping
from datetime import date
from typing import NamedTuple

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.parsing import Node
from processes.events import Body

__all__ = ()

Reader = Callable[[Node, date | None], Body | None]  # of an item and its heading's date. None hands it on


class Messages(NamedTuple):
    reads: Mapping[str, Reader]  # by step
    facts: Callable[[Draft], Fields] = lambda draft: {}  # of any of its cases' messages, over those of `writing`
