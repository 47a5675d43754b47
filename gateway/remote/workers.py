"""A thread for each remote, so that a dead one delays nothing else."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from gateway import disk
from gateway.config import Remote
from gateway.errors import ENVIRONMENT
from gateway.host import holds, mount_marks
from gateway.logs import fault, log
from gateway.site import Site
from gateway.wire.problems import printable

if TYPE_CHECKING:
    from gateway.remote.connection import Connection

FIRST_RETRY, LONGEST_RETRY = 1.0, 900.0


def _back_off(failures: int) -> float:
    return float(min(FIRST_RETRY * 2 ** min(failures - 1, 20), LONGEST_RETRY))


class Worker:
    def __init__(self, site: Site, remote: Remote) -> None:
        # paramiko is slow to import, and many sites have no remote.
        from gateway.remote.fetching import Fetcher
        from gateway.remote.pushing import Pusher

        self.site = site.twin()
        self.remote = remote
        self.problem = ""
        self.has_looked = not remote.fetch
        self.fetcher = Fetcher(self.site, remote)
        self.pusher = Pusher(self.site, remote)
        self.nudged = threading.Event()
        self.stopping = threading.Event()
        self._connection: Connection | None = None
        self._push_problems: list[str] = []  # with those of connecting
        self._fetch_problems: list[str] = []
        self._fetch_broke = False

    def exchange(self, *, fetch: bool) -> bool:
        """Returns whether the remote could be used at all. Trouble in fetching alone delays no push."""
        from gateway.remote.connection import Connection

        reached = False
        self._push_problems = []
        with self._noting(self._push_problems):
            if not fetch and not self.pusher.waiting():
                return True
            self._connection = Connection(self.remote, self.site.folders.home)
            with self._connection as connection:
                self.pusher.push(connection, self._push_problems)
                reached = True
                if fetch:
                    self._fetch(connection)
        self._report(printable("; ".join([*self._push_problems, *self._fetch_problems][:3]), 1000))
        return reached

    def _fetch(self, connection: "Connection") -> None:
        self._fetch_problems, self._fetch_broke = [], True
        with self._noting(self._fetch_problems):
            if count := self.fetcher.fetch(connection, self._fetch_problems):
                log.info("fetched", remote=self.remote.name, files=count)
            self._fetch_broke = False

    @contextmanager
    def _noting(self, problems: list[str]) -> Iterator[None]:
        from gateway.remote.connection import RemoteError

        try:
            yield
        except (RemoteError, *ENVIRONMENT) as error:
            problems.insert(0, str(error))
        except Exception as error:
            holds.note_if_damage(self.site, error)
            log.error("fault", remote=self.remote.name, **fault(error))
            problems.insert(0, f"internal fault: {type(error).__name__}")

    def run(self, wake: Callable[[], None]) -> None:
        next_fetch, failures, broken_fetches = 0.0, 0, 0
        with disk.lock(self.site.folders.lock(f"remote-{self.remote.name}")):
            while not self.stopping.is_set():
                if self._is_held():
                    self.has_looked, next_fetch = not self.remote.fetch, 0.0  # as after downtime
                    self.stopping.wait(FIRST_RETRY)
                    continue
                self.nudged.clear()
                fetch = bool(self.remote.fetch) and time.monotonic() >= next_fetch
                reached = self.exchange(fetch=fetch)
                if fetch:
                    broken_fetches = broken_fetches + 1 if reached and self._fetch_broke else 0
                    waiting = reached and not broken_fetches and self.fetcher.is_waiting
                    # The first look ends with the second listing, which fetches what the first one found.
                    self.has_looked = self.has_looked or not waiting or next_fetch > 0
                    pause = self.remote.settle_seconds if waiting else self.remote.poll_seconds
                    pause = min(_back_off(broken_fetches), pause) if broken_fetches else pause
                    next_fetch = time.monotonic() + (max(pause, 0.05) if reached else 0)
                    wake()
                failures = 0 if reached else failures + 1
                if failures:
                    self.stopping.wait(_back_off(failures))
                    continue
                pause = next_fetch - time.monotonic() if self.remote.fetch else self.remote.poll_seconds
                # While the server refuses some message, new ones do not make us ask again at once.
                (self.stopping if self._push_problems else self.nudged).wait(max(pause, 0))
        self.site.close()

    def _is_held(self) -> bool:
        with suppress(Exception):
            site = self.site
            return bool(holds.find(site) or mount_marks.verify(site, site.folders.inbox, site.folders.outbox))
        return False  # the exchange meets the same trouble, and reports it

    def stop(self) -> None:
        self.stopping.set()
        self.nudged.set()

    def abort(self) -> None:
        if self._connection:
            self._connection.close()

    def _report(self, problem: str) -> None:
        if problem and problem != self.problem:
            log.error("remote_failed", remote=self.remote.name, problem=problem)
        elif self.problem and not problem:
            log.info("remote_recovered", remote=self.remote.name)
        self.problem = problem


class Workers:
    def __init__(self, site: Site, wake: Callable[[], None]) -> None:
        self._workers = [Worker(site, remote) for remote in site.config.remotes]
        self._threads = [threading.Thread(target=worker.run, args=(wake,), daemon=True) for worker in self._workers]

    def __enter__(self) -> None:
        for thread in self._threads:
            thread.start()

    def __exit__(self, *exception: object) -> None:
        for worker in self._workers:
            worker.stop()
        for worker, thread in zip(self._workers, self._threads, strict=True):
            thread.join(2)
            worker.abort()
            thread.join(1)

    def nudge(self) -> None:
        for worker in self._workers:
            worker.nudged.set()

    def have_looked(self) -> bool:
        """After downtime an answer may be waiting on a remote, so the timers give each one a single try."""
        return all(w.has_looked or not t.is_alive() for w, t in zip(self._workers, self._threads, strict=True))

    def problems(self) -> dict[str, str]:
        pairs = zip(self._workers, self._threads, strict=True)
        return {w.remote.name: w.problem if t.is_alive() else "its thread has died: restart" for w, t in pairs}


def exchange_once(site: Site, *, fetch: bool) -> dict[str, str]:
    """For `once`. A remote that a running daemon serves is left to it. Returns the problems, by remote."""

    def visit(remote: Remote) -> str:
        worker, looks = Worker(site, remote), fetch and bool(remote.fetch)
        with suppress(BlockingIOError), disk.lock(site.folders.lock(f"remote-{remote.name}"), wait=False):
            if worker.exchange(fetch=looks) and worker.fetcher.is_waiting:
                time.sleep(remote.settle_seconds)
                worker.exchange(fetch=True)
        worker.site.close()
        return worker.problem

    remotes = () if holds.find(site) else site.config.remotes
    with ThreadPoolExecutor(len(remotes) or 1) as pool:
        return {r.name: problem for r, problem in zip(remotes, pool.map(visit, remotes), strict=True) if problem}
