"""The gas messages: a module for each process, named as that of its rules, and what they share.

They are flat, and use one vocabulary. So each kind of message gathers the facts that its recipient may be told, and
the loaded schema picks the fields and their order.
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
