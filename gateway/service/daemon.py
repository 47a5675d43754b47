"""The daemon. One loop does all the work; file events only wake it early."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from queue import Empty, SimpleQueue

from watchdog import events
from watchdog.observers import Observer

from gateway import disk, publishing
from gateway.errors import ENVIRONMENT, Held, Refused
from gateway.host import clock_watch, daemon_status, holds
from gateway.intake import draining
from gateway.intake.inbox import Readiness
from gateway.logs import log
from gateway.registry import search
from gateway.remote.workers import Workers
from gateway.service import metrics
from gateway.service.notify import notify, watchdog_seconds
from gateway.site import Site
from gateway.store import database

# inotify reports our own claim as half a move, and watchdog may then hold later events back for
# half a second. So for a moment after any work the loop looks for itself.
ALERT_SECONDS, ALERT_POLL = 0.6, 0.05
RETRY_SECONDS = 1.0
METRICS_SECONDS, COLLECTED_SECONDS, CHECKPOINT_SECONDS = 15.0, 300.0, 2.0
_EVENTS: list[type[events.FileSystemEvent]] = [
    events.FileClosedEvent,
    events.FileCreatedEvent,
    events.FileMovedEvent,
    events.DirCreatedEvent,
]


class _Waker(events.FileSystemEventHandler):
    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake

    def dispatch(self, event: events.FileSystemEvent) -> None:
        if "/.lease-" not in str(event.src_path):
            self._wake()


class Daemon:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.status = daemon_status.Status()
        self.passes = 0
        self._wakes: SimpleQueue[None] = SimpleQueue()  # its `put` is safe in a signal handler
        self._stopping = False
        self._alert_until = 0.0
        self._chores: dict[str, float] = {}
        self._readiness = Readiness(site.folders.inbox, site.config)
        self._workers = Workers(site, self.wake)
        self._clock = clock_watch.Watch(site)
        site.watch_clock = self._clock.trouble

    def wake(self) -> None:
        if self._wakes.empty():
            self._wakes.put(None)

    def stop(self) -> None:
        """The commit in hand is finished and published first."""
        self._stopping = True
        self._wakes.put(None)

    def run(self) -> None:
        site = self.site
        with self._only_daemon(), self._watching(), self._workers, self._mailing():
            log.info("started", home=str(site.folders.home), schemas=len(site.schemas.roots))
            self.status.last_progress = time.time()
            notify("READY=1")
            with suppress(draining.Stopping):
                while not self._stopping:
                    self._sleep(self._pass_unless_damaged())
            notify("STOPPING=1")
        site.close()
        log.info("stopped")

    def _pass_unless_damaged(self) -> float | None:
        """Once it has met damage it writes no more: what it decided then could be lost in the restore."""
        if not self.site.damage:
            try:
                return self._pass()
            except (sqlite3.DatabaseError, database.Unreadable) as error:
                if not holds.note_if_damage(self.site, error):
                    raise
        self.status.last_progress = time.time()
        held = Held(holds.damaged(self.site.damage[0]))
        self._report([str(held)], held)
        return None

    def _pass(self) -> float | None:
        """Returns how soon to look again, if sooner than the next wake-up."""
        with_timers = self._workers.have_looked()
        try:
            done = draining.run_pass(
                self.site, self._pulse, with_timers=with_timers, wait=False, readiness=self._readiness, is_fair=True
            )
        except BlockingIOError:
            self._pulse(self.status.backlog)  # `once` is doing the work
            return RETRY_SECONDS
        except ENVIRONMENT as error:
            # Everything is still in the inbox, the spool or the database, for the next pass.
            self._report([str(error) if isinstance(error, Held) else f"{type(error).__name__}: {error}"], error)
            return RETRY_SECONDS
        finally:
            self.passes += 1
        if done.swept:
            self.status.last_sweep = time.time()
        self.status.backlog = len(done.not_ready)
        if done.files:
            self._alert_until = time.monotonic() + ALERT_SECONDS
        self._report(publishing.describe(done.problems), *done.problems.values(), is_idle=True)
        if time.monotonic() < self._alert_until or self._index_some():
            return ALERT_POLL
        return min(*done.not_ready.values(), RETRY_SECONDS) if done.not_ready else None

    def _index_some(self) -> bool:
        """So that no search has to. Returns whether it did any."""
        try:
            return search.index_some(self.site.db)
        except ENVIRONMENT:
            return False  # the next pass meets the same trouble, and reports it

    def _sleep(self, seconds: float | None) -> None:
        """The wait is on the monotonic clock, so putting the site's clock back stops nothing."""
        limits = (seconds, self.site.config.intake.scan_seconds, (watchdog_seconds() or 0) / 3)
        with suppress(Empty):
            self._wakes.get(timeout=min(filter(None, limits)))

    def _pulse(self, backlog: int) -> None:
        """Called by the loop itself after each commit, so a hung loop falls silent and systemd restarts it."""
        self.status.last_progress = time.time()
        self.status.backlog = backlog
        self._workers.nudge()
        notify("WATCHDOG=1")
        if self._stopping:
            raise draining.Stopping
        if backlog:
            self._do_chores()

    def _report(self, problems: list[str], *errors: BaseException, is_idle: bool = False) -> None:
        self.status.hold = next((error.text for error in errors if isinstance(error, Held)), None)
        if problems != self.status.problems:
            for problem in problems:
                log.error("cannot_work", problem=problem)
            if not problems:
                log.info("recovered")
            self.status.problems = problems
            self._chores.pop("status", None)
            self._chores.pop("metrics", None)
        # A restart would not empty a disk, so a loop that is waiting for one still counts as alive.
        notify("WATCHDOG=1", f"STATUS={'; '.join(problems) or 'Working'}")
        self._do_chores(is_idle=is_idle)

    def _do_chores(self, *, is_idle: bool = False) -> None:
        site, now = self.site, time.monotonic()
        self.status.remotes, self.status.clock_lead = self._workers.problems(), self._clock.lead
        chores: list[tuple[str, float, Callable[[], None]]] = [
            ("status", 1.0, lambda: daemon_status.write(site, self.status)),
            ("metrics", METRICS_SECONDS, lambda: metrics.write(site, self.status)),
        ]
        if is_idle and now >= self._alert_until:
            # Or days of work could be in the WAL alone, and a copy of the database's file would lack them.
            chores.append(("checkpoint", CHECKPOINT_SECONDS, lambda: database.checkpoint(site.db)))
        if is_idle:
            chores.insert(1, ("collected", COLLECTED_SECONDS, lambda: publishing.note_collected(site)))
        for name, interval, chore in chores:
            if now >= self._chores.get(name, 0):
                self._chores[name] = now + interval
                try:
                    chore()
                except ENVIRONMENT as error:
                    if not self.status.problems:
                        log.warning("chore_failed", chore=name, problem=str(error))

    @contextmanager
    def _only_daemon(self) -> Iterator[None]:
        # A site that cannot work fails here, before it is said to be ready. Damage is for the first pass to report.
        try:
            self.site.db.execute("SELECT 1")
        except (sqlite3.DatabaseError, database.Unreadable) as error:
            if not holds.note_if_damage(self.site, error):
                raise
        with ExitStack() as stack:
            for _ in range(10):  # whoever asks if a daemon runs holds the lock for an instant
                with suppress(BlockingIOError):
                    stack.enter_context(disk.lock(self.site.folders.lock("daemon"), wait=False))
                    break
                time.sleep(0.05)
            else:
                raise Refused("A daemon is already running on this site", "El servicio ya está en marcha")
            self.site.folders.create()
            with suppress(OSError):
                self.site.folders.status.unlink()  # an earlier daemon's
            yield

    def _mailing(self) -> AbstractContextManager[None]:
        if not self.site.config.mail.host:
            return nullcontext()
        from gateway.mail.postman import Postman

        return Postman(self.site)

    @contextmanager
    def _watching(self) -> Iterator[None]:
        observer = Observer()
        try:
            observer.schedule(_Waker(self.wake), str(self.site.folders.inbox), recursive=True, event_filter=_EVENTS)
            observer.start()
        except OSError as error:
            log.warning("no_file_events", problem=str(error))  # the scan still finds every file
            yield
            return
        try:
            yield
        finally:
            observer.stop()
            observer.join()
