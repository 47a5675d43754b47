"""The daemon's status file, which the daemon writes and the console and the nightly audit read."""

import time

import msgspec
from msgspec import Struct

from gateway import disk
from gateway.site import Site
from processes.text import Text

__all__ = ()

STALLED_SECONDS = 300


class Status(Struct):
    last_progress: float = 0  # Unix time of the last commit or finished pass
    last_sweep: float = 0  # and of the last pass that got as far as the timers
    backlog: int = 0
    problems: list[str] = []
    remotes: dict[str, str] = {}  # by name: what is wrong, or ""
    hold: Text | None = None  # why all work is held, if it is
    clock_lead: float | None = None  # see `gateway.host.clock_watch`

    @property
    def is_stalled(self) -> bool:
        return time.time() - self.last_progress > STALLED_SECONDS


def write(site: Site, status: Status) -> None:
    disk.replace_file(site.folders.status, msgspec.json.encode(status))


def read(site: Site) -> Status | None:
    """None when no daemon is running: its lock tells, since a killed one leaves its file behind."""
    if not disk.is_locked(site.folders.lock("daemon")):
        return None
    try:
        return msgspec.json.decode(site.folders.status.read_bytes(), type=Status)
    except (OSError, msgspec.DecodeError):
        return Status(last_progress=time.time())
