"""A thread for each remote, so that a dead one delays nothing else."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING

from gateway import disk
from gateway.config import Remote
from gateway.errors import ENVIRONMENT
from gateway.logs import fault, log
from gateway.site import Site

if TYPE_CHECKING:
    from gateway.remote.connection import Connection

FIRST_RETRY, LONGEST_RETRY = 1.0, 900.0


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

    def exchange(self, *, fetch: bool) -> bool:
        """Returns whether the remote could be used at all."""
        from gateway.remote.connection import Connection, RemoteError

        problems: list[str] = []
        reached = False
        try:
            if not fetch and not self.pusher.waiting():
                return True
            self._connection = Connection(self.remote, self.site.folders.home)
            with self._connection as connection:
                self.pusher.push(connection, problems)
                if fetch and (count := self.fetcher.fetch(connection, problems)):
                    log.info("fetched", remote=self.remote.name, files=count)
            reached = True
        except (RemoteError, *ENVIRONMENT) as error:
            problems.insert(0, str(error))
        except Exception as error:
            log.error("fault", remote=self.remote.name, **fault(error))
            problems.insert(0, f"internal fault: {type(error).__name__}")
        self._report("; ".join(problems[:3]))
        return reached

    def run(self, wake: Callable[[], None]) -> None:
        next_fetch, failures = 0.0, 0
        with disk.lock(self.site.folders.lock(f"remote-{self.remote.name}")):
            while not self.stopping.is_set():
                self.nudged.clear()
                fetch = bool(self.remote.fetch) and time.monotonic() >= next_fetch
                reached = self.exchange(fetch=fetch)
                waiting = reached and self.fetcher.is_waiting
                if fetch:
                    # The first look ends with the second listing, which fetches what the first one found.
                    self.has_looked = self.has_looked or not waiting or next_fetch > 0
                    pause = self.remote.settle_seconds if waiting else self.remote.poll_seconds
                    next_fetch = time.monotonic() + (max(pause, 0.05) if reached else 0)
                    wake()
                failures = 0 if reached else failures + 1
                if failures:
                    self.stopping.wait(min(FIRST_RETRY * 2 ** min(failures - 1, 20), LONGEST_RETRY))
                    continue
                pause = next_fetch - time.monotonic() if self.remote.fetch else self.remote.poll_seconds
                # While the server refuses some file, new messages do not make us ask again at once.
                (self.stopping if self.problem else self.nudged).wait(max(pause, 0))
        self.site.close()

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

    remotes = site.config.remotes
    with ThreadPoolExecutor(len(remotes) or 1) as pool:
        return {r.name: problem for r, problem in zip(remotes, pool.map(visit, remotes), strict=True) if problem}
