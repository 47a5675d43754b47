"""Parses the name of a sent file, which `gateway.wire.rendering.file_name` writes."""

from typing import NamedTuple

__all__ = ()


class Parts(NamedTuple):
    process: str  # its last two characters
    step: str
    sender: str
    recipient: str
    code: str
    cups: str


def parts(name: str) -> Parts:
    return Parts(*name.split("_")[:6])
