"""The errors that people are meant to see. Anything else is a fault in the gateway."""

import sqlite3

from processes.text import Refused

__all__ = ["ENVIRONMENT", "ConfigError", "NotFound", "Refused"]

# A full disk, a locked database, a folder that cannot be written: no fault of the message in hand.
ENVIRONMENT = (OSError, sqlite3.OperationalError)


class ConfigError(Exception):
    """The site cannot be used as it is set up. Exit status 2."""


class Trouble(OSError):
    """An OSError whose text says what could not be done, and to which file or folder."""


class NotFound(Refused):
    """No such case, point, message or worklist item."""
