"""The errors that people are meant to see. Anything else is a fault in the gateway."""

import sqlite3

from processes.text import Refused, Text

__all__ = ["ENVIRONMENT", "ConfigError", "NotFound", "Refused"]

# A full disk, a locked database, a folder that cannot be written: no fault of the message in hand.
ENVIRONMENT = (OSError, sqlite3.OperationalError)


class ConfigError(Exception):
    """The site cannot be used as it is set up. Exit status 2."""


class Trouble(OSError):
    """An OSError whose text says what could not be done, and to which file or folder."""


class Held(Trouble):
    """All work waits for an administrator: the database is behind or damaged, or the clock is wrong."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


class NotFound(Refused):
    """No such case, point, message or worklist item."""


def is_damage(error: BaseException) -> bool:
    """SQLite has this one class for a damaged file, and a subclass for every other error."""
    return type(error) is sqlite3.DatabaseError


def raise_if_environment(error: Exception) -> None:
    """For code that outlives any fault in one message: these are no fault of that message."""
    if isinstance(error, ENVIRONMENT) or is_damage(error):
        raise error
