"""Notices a wrong clock: one that jumps while the daemon runs, or that is behind the database's last entry.

A jump is a change in the clock's lead over the time since boot. That time goes on while the machine is suspended, so
neither a suspension nor plain downtime looks like a jump. What was noticed is kept in var/clock.json, so that a
restart does not forget it, and so that commands and the console know it too.
"""

import time
from contextlib import suppress
from datetime import datetime, timedelta

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from gateway import disk
from gateway.host import daemon_status
from gateway.site import Site
from gateway.store import last_entries
from processes.text import Text

__all__ = ()

JUMP = timedelta(days=1)
SLACK = timedelta(hours=2)  # the site's time goes back by one hour each autumn
LONGEST_REPAIR = timedelta(days=31)  # after a reboot, a clock within this of the jump's start counts as put right
_WAY_OUT = Text(
    "All work is held until the clock is put right. If it is right already, run `atr-gateway clock --confirm`",
    "Todo el trabajo está detenido hasta que se corrija el reloj. Si ya es correcto, el administrador debe ejecutar "
    "`atr-gateway clock --confirm`",
)


class Reading(Struct, frozen=True):
    shown: datetime  # in the site's time
    lead: float  # of the clock over the time since boot, in seconds

    def agrees_with(self, other: "Reading | None") -> bool:
        return other is not None and abs(self.lead - other.lead) < JUMP.total_seconds()


class Record(Struct, omit_defaults=True):
    right: Reading | None = None  # the last before a jump, or the one that an administrator confirmed
    jumped_to: datetime | None = None  # while that jump holds the work
    floor: datetime | None = None  # a file that seems older than this was dated by a clock that was behind
    ahead: timedelta = timedelta(0)  # a file that seems to come from the future was dated by a clock this far ahead
    confirmed: dict[str, int] = {}  # by table, the last entry that an administrator has ruled out

    def true_date(self, stamped: datetime, now: datetime) -> datetime:
        """Of a file that may have come while the clock was wrong."""
        if stamped > now + SLACK:
            return stamped - self.ahead
        return max(stamped, self.floor) if self.floor and self.floor <= now + SLACK else stamped

    def after_jump(self, right: Reading, to: datetime) -> "Record":
        if to < right.shown:
            return replace(self, right=right, jumped_to=to, floor=right.shown)
        return replace(self, right=right, jumped_to=to, ahead=to - right.shown)

    def is_put_right(self, now: Reading) -> bool:
        assert self.right and self.jumped_to
        latest = self.right.shown + LONGEST_REPAIR
        if self.jumped_to > self.right.shown:
            latest = min(latest, self.jumped_to - SLACK)
        return now.agrees_with(self.right) or self.right.shown - SLACK <= now.shown < latest


def _read(site: Site) -> Reading:
    return Reading(site.now(), time.time() - time.clock_gettime(time.CLOCK_BOOTTIME))


def _load(site: Site) -> Record:
    try:
        return msgspec.json.decode(site.folders.clock.read_bytes(), type=Record)
    except (FileNotFoundError, msgspec.DecodeError):
        return Record()


def _save(site: Site, record: Record) -> None:
    with disk.whole_file(site.folders.clock) as file:
        file.write(msgspec.json.encode(record))


def trouble(site: Site) -> Text | None:
    """It only reads. A sandbox's clock is never wrong."""
    if site.config.site.sandbox:
        return None
    record, now = _load(site), _read(site)
    site.true_date = record.true_date
    if not record.jumped_to and (daemon := daemon_status.read(site)) and daemon.clock_lead is not None:
        # The daemon may not have looked since.
        expected = Reading(now.shown - timedelta(seconds=now.lead - daemon.clock_lead), daemon.clock_lead)
        if not (now.agrees_with(expected) or now.agrees_with(record.right)):
            record = record.after_jump(expected, now.shown)
    return _jump(record, now) or _lag(_last_entry(site, record), now)


def _jump(record: Record, now: Reading) -> Text | None:
    if not (record.right and record.jumped_to) or record.is_put_right(now):
        return None
    was, to = record.right.shown, record.jumped_to
    return Text(
        f"The clock jumped from {was:%Y-%m-%d %H:%M} to {to:%Y-%m-%d %H:%M}. {_WAY_OUT.en}",
        f"El reloj saltó del {was:%d/%m/%Y %H:%M} al {to:%d/%m/%Y %H:%M}. {_WAY_OUT.es}",
    )


def _last_entry(site: Site, record: Record) -> datetime:
    entries = last_entries.of(site.db).items()
    return max((at for table, (n, at) in entries if n > record.confirmed.get(table, 0)), default=datetime.min)


def _lag(last: datetime, now: Reading) -> Text | None:
    if last <= now.shown + SLACK:
        return None
    return Text(
        f"The clock is behind the database's last entry, of {last:%Y-%m-%d %H:%M}. {_WAY_OUT.en}",
        f"El reloj va por detrás del último apunte de la base de datos, del {last:%d/%m/%Y %H:%M}. {_WAY_OUT.es}",
    )


def confirm(site: Site) -> None:
    """An administrator says that the clock is right."""
    site.folders.refuse_root()
    confirmed = {table: number for table, (number, _) in last_entries.of(site.db).items()}
    _save(site, Record(_read(site), confirmed=confirmed))


class Watch:
    """The daemon's. It looks before each decision, so that it sees a jump in the middle of a pass too."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._good: Reading | None = None  # the last at which the clock was not known to be wrong
        self._was_behind = False

    @property
    def lead(self) -> float | None:
        return self._good.lead if self._good else None

    def trouble(self) -> Text | None:
        site = self._site
        if site.config.site.sandbox:
            return None
        record, now = (known := _load(site)), _read(site)
        lag = _lag(entry := _last_entry(site, record), now)
        if record.jumped_to:
            if record.is_put_right(now):
                record, self._good = replace(record, jumped_to=None), None
        elif not now.agrees_with(record.right):
            if self._good and not now.agrees_with(self._good):
                record = record.after_jump(self._good, now.shown)
            elif self._was_behind and not self._good and entry + LONGEST_REPAIR < now.shown:
                # It was behind from the start, and whoever set it may have mistyped the year.
                record = replace(record, right=Reading(entry, 0), jumped_to=now.shown)
        if lag and not record.jumped_to:
            record = replace(record, floor=entry)
        if not (found := _jump(record, now) or lag):
            self._good = now
        self._was_behind = bool(lag) or (self._was_behind and bool(found))
        if record != known:
            with suppress(OSError):  # on a full disk the next look finds the same again
                _save(site, record)
        site.true_date = record.true_date
        return found
