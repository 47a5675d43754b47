"""Reads a password from the file or the environment variable that the settings name."""

import os
from pathlib import Path

__all__ = ()


class Unreadable(Exception):
    pass


def read(home: Path, what: str, file: str, variable: str) -> str:
    """`what` begins the names of the two keys. Also raises OSError."""
    if file:
        try:
            return (home / os.path.expandvars(file)).read_text("utf-8-sig").rstrip("\r\n")
        except UnicodeError:
            raise Unreadable(f"{what}_file: save it as UTF-8") from None
    if variable and not os.environ.get(variable):
        raise Unreadable(f"{what}_env: the variable {variable} is not set")
    raw = os.environb.get(variable.encode(), b"")
    try:
        return raw.decode()
    except UnicodeError:
        return os.fsdecode(raw)
