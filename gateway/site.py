"""A site: its folders, settings, clock, database and schemas."""

import os
import sqlite3
from collections.abc import Callable
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from gateway import config, disk
from gateway.errors import ConfigError
from gateway.store import database
from gateway.store.long_jobs import Patience
from processes.calendar import Calendar
from processes.text import Text

if TYPE_CHECKING:
    from gateway.wire.schemas import Schemas


class Folders:
    def __init__(self, home: Path) -> None:
        self.home = home
        self.inbox = home / "inbox"
        self.outbox = home / "outbox"
        self.xsd = home / "xsd"
        self.var = home / "var"
        self.database = self.var / "gateway.db"
        self.rejected = self.var / "rejected"
        self.uncopied = self.inbox / ".rejected"  # what is too large to copy there from another mount
        self.handoff = self.var / "handoff"
        self.reports = self.var / "reports"
        self.backups = self.var / "backups"
        self.ledger = self.var / "ledger"
        self.damaged = self.var / "damaged.txt"
        self.clock = self.var / "clock.json"
        self.status = self.var / "status.json"

    def refuse_root(self, *, or_home: bool = False) -> None:
        """Files made by root would lock the service out of its own site. `or_home` is for a site with no var/ yet."""
        judged = self.var if self.var.exists() or not or_home else self.home
        if os.geteuid() == 0 and judged.exists() and (owner := judged.stat().st_uid):
            try:
                name = judged.owner()
            except KeyError:
                name = str(owner)
            raise ConfigError(f"This site belongs to user {name}: run the command as that user (sudo -u), not as root")

    def create(self) -> None:
        self.refuse_root()
        for shared in (self.inbox, self.outbox, self.xsd):
            if not shared.is_symlink():  # it may lead to a volume that is not mounted yet
                shared.mkdir(parents=True, exist_ok=True)
        for private in (self.var, self.rejected, self.handoff, self.reports, self.backups, self.ledger):
            private.mkdir(mode=0o700, exist_ok=True)

    def lock(self, name: str) -> Path:
        self.refuse_root()
        return self.var / f"{name}.lock"

    @cached_property
    def spool(self) -> Path:
        return self._private("spool", self.inbox)

    def locate_spool(self) -> Path:
        """Anew: the inbox may be on another mount than it was."""
        self.__dict__.pop("spool", None)
        return self.spool

    def staging(self, area: Path) -> Path:
        return self._private("staging", area)

    def _private(self, name: str, beside: Path) -> Path:
        """In var/, unless `beside` is another mount (NFS, say): a rename cannot cross mounts."""
        path = self.var / name if disk.can_rename(beside, self.var) else beside / f".{name}"
        path.mkdir(mode=0o700, exist_ok=True)
        return path

    def other_place(self, private: Path, beside: Path) -> Path:
        """Where the spool or a staging folder would be under the other layout of mounts."""
        return beside / f".{private.name}" if private.parent == self.var else self.var / private.name.lstrip(".")

    def kept(self, name: str) -> Path:
        """A file that was turned away."""
        uncopied = self.uncopied / name
        return uncopied if os.path.lexists(uncopied) else self.rejected / name


class Site:
    """For one thread. `clock` replaces the real one, in site-local time, on a sandbox."""

    def __init__(self, home: Path, clock: Callable[[], datetime] | None = None) -> None:
        self.folders = Folders(home.resolve())
        self.config = config.load(self.folders.home)
        settings = self.config.site
        if clock and not settings.sandbox:
            raise ConfigError("--now works only on a sandbox site (site.sandbox = true)")
        self.clock = clock
        self.zone = settings.zone
        self.rules = self.config.rules
        self.runs = settings.runs
        self.calendar = Calendar(settings.region, settings.holidays, settings.working_days)
        self.in_ledger: set[int] = set()  # listed and not yet published: a stuck file is not listed at each try
        self.level_with_ledger: sqlite3.Connection | None = None  # the connection that was found not to be behind
        self.damage: list[str] = []  # what this process has met in the database. Its twins share the list.
        self.watch_clock: Callable[[], Text | None] | None = None  # set by the process that looks out for jumps
        self.patience: Patience = database.usual_patience  # for the write lock. Set it before `db` is first used.
        # Given a file's time and the present one. `gateway.host.clock_watch` sets it once a clock has been wrong.
        self.true_date: Callable[[datetime, datetime], datetime] = lambda stamped, now: stamped

    def twin(self) -> "Site":
        """The same site, for another thread."""
        twin = Site(self.folders.home, self.clock)
        twin.damage = self.damage
        return twin

    def now(self) -> datetime:
        """Site-local, without a zone, to the second."""
        now = self.clock() if self.clock else datetime.now(self.zone)
        return now.replace(tzinfo=None, microsecond=0)

    def today(self) -> date:
        return self.now().date()

    def arrival(self, changed: float) -> datetime:
        """When a file arrived, from its inode's change time, which no client can set (rule X1)."""
        if self.clock:
            return self.now()
        stamped = datetime.fromtimestamp(int(changed), self.zone).replace(tzinfo=None)
        return min(self.true_date(stamped, now := self.now()), now)

    @cached_property
    def db(self) -> sqlite3.Connection:
        if not self.folders.database.exists():
            # An empty one made on the quiet would hide a lost disk.
            raise ConfigError(f"{self.folders.database} is missing: run `atr-gateway init`, or `restore`")
        self.folders.refuse_root()
        return database.connect(self.folders.database, self.patience)

    @cached_property
    def schemas(self) -> "Schemas":
        from gateway.wire import schemas

        return schemas.in_force(self.folders.xsd)

    def close(self) -> None:
        if db := self.__dict__.pop("db", None):
            db.close()
