"""The electricity messages. Each process has a module here with the same name as the module of its rules."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.parsing import Node
from processes.events import Body
from processes.outcome import Kind

__all__ = ()

Reader = Callable[[Node], Body]  # of the element after the header


class Writer(NamedTuple):
    root: str  # without its "Mensaje"
    content: Callable[[Draft], Fields]
    body: str | None = None  # the element after the header, if not named as the root; "" if there are several


class Messages(NamedTuple):
    reads: Mapping[tuple[str, str], Reader]  # by step and root
    writes: Mapping[Kind, Writer]  # besides those of `writing.SHARED`
    header: str = "Cabecera"
