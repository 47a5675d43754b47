"""The jobs that hold the write lock for long, so that whoever waits for it can be told why."""

import sqlite3
from collections.abc import Callable
from enum import Enum
from pathlib import Path

from gateway import disk
from processes.text import Text

__all__ = ()


class Job(Enum):
    """Each holds a lock file of its name in var/."""

    IMPORT = Text("An import is running", "Hay una importación en curso")
    ERASURE = Text("Old personal data is being erased", "Se están borrando datos personales antiguos")

    def lock_in(self, folder: Path) -> Path:
        return folder / f"{self.name.lower()}.lock"


# It is called again and again while a writer waits: with the seconds so far, and the job in its way if there is one.
# It returns whether to go on waiting.
Patience = Callable[[float, Job | None], bool]


class Busy(sqlite3.OperationalError):
    """A writer has given up waiting, and has changed nothing."""

    def __init__(self, job: Job | None) -> None:
        cause = job.value if job else Text("The database is locked", "La base de datos está ocupada")
        self.text = Text(f"{cause.en}: try again when it ends", f"{cause.es}: vuelva a intentarlo cuando termine")
        super().__init__(self.text.en if job else "database is locked")


def running(folder: Path, but_for: Job | None) -> Job | None:
    return next((job for job in Job if job is not but_for and disk.is_locked(job.lock_in(folder))), None)
