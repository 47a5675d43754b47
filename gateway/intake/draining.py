"""One pass over the inbox: claim, decide, publish, and then the timers."""

import time
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from gateway import disk, publishing, timers
from gateway.intake import inbox, spool, unpacking
from gateway.intake.inbox import Waiting
from gateway.intake.receiving import GROUP, Receiver
from gateway.intake.spool import Claimed
from gateway.site import Site
from gateway.wire.parsing import parse
from gateway.wire.problems import BadFile
from processes.identifiers import cups_key

# With more files than this still waiting, a due timer is not made to wait for them all.
LONG_BACKLOG = 4 * GROUP


class Stopping(Exception):
    """Raised by a `pulse` to end the pass. What is claimed and not yet decided is taken up at the next start."""


@dataclass
class Pass:
    files: int = 0
    timers: int = 0
    not_ready: dict[Waiting, float] = field(default_factory=dict)
    problems: dict[Path, OSError] = field(default_factory=dict)


def run_pass(
    site: Site, pulse: Callable[[int], None] = lambda backlog: None, *, with_timers: bool = True, wait: bool = True
) -> Pass:
    """`pulse` is called after each commit, with the number of files still waiting.

    Without `wait`, raises BlockingIOError while another process is making a pass.
    """
    with disk.lock(site.folders.lock("intake"), wait=wait):
        return _Drain(site, pulse, with_timers).run()


def run_until_still(site: Site) -> Pass:
    """Passes until the inbox is empty, but for files whose writers may take long; and then the timers."""
    files = 0
    patience = time.monotonic() + 2 * site.config.intake.settle_seconds
    while True:
        done = run_pass(site, with_timers=False)
        files += done.files
        wait = min(done.not_ready.values(), default=None)
        if wait is None or time.monotonic() + wait > patience:
            done = run_pass(site)
            done.files += files
            return done
        time.sleep(min(wait, 0.25))


class _Drain:
    def __init__(self, site: Site, pulse: Callable[[int], None], with_timers: bool) -> None:
        self.site = site
        self.with_timers = with_timers
        self.pulse = pulse
        self.done = Pass()
        self.receiver = Receiver(site, after_commit=self._after_commit)
        self.waiting: list[Waiting] = []  # the next one last
        self.named: dict[date, set[str]] = {}

    def run(self) -> Pass:
        site, done = self.site, self.done
        today = site.today()
        readiness = inbox.Readiness(site.folders.inbox, site.config)
        with self.receiver:
            self._take(spool.left_over(site))
            self.waiting = inbox.scan(site.folders.inbox, done.problems)[::-1]
            while self.waiting:
                group = [self.waiting.pop() for _ in range(min(GROUP, len(self.waiting)))]
                claims = spool.claim(site, group, readiness, done.problems)
                done.not_ready |= claims.not_ready
                self._take(claims.claimed)
                if len(self.waiting) > LONG_BACKLOG and self.with_timers and timers.any_due(site):
                    self._serve_timers()
        # An answer that arrived in time beats its timeout. So the timers wait if the inbox could not be
        # read, or if the day has turned since it was.
        if self.with_timers and site.folders.inbox not in done.problems and site.today() == today:
            self._sweep(())
        return done

    def _take(self, claimed: list[Claimed]) -> None:
        self.receiver.take_claimed(claimed)
        self.done.files += len(claimed)
        if self.waiting:
            self.receiver.commit()

    def _after_commit(self, finished: list[Claimed]) -> None:
        self.done.problems |= publishing.publish(self.site)
        for claimed in finished:
            try:
                spool.release(self.site, claimed)
            except OSError as error:
                self.done.problems[self.site.folders.rejected] = error
        self.pulse(len(self.waiting))

    def _serve_timers(self) -> None:
        """Fire the timers of the points that no waiting file is about."""
        site, today = self.site, self.site.today()
        if today not in self.named:
            self.named = {today: self._cups_in(inbox.scan(site.folders.inbox, self.done.problems))}
        if site.today() == today:
            self.named[today].update(self.receiver.deferred_cups())
            self._sweep(self.named[today])

    def _sweep(self, except_cups: Container[str]) -> None:
        self.done.timers += timers.sweep(
            self.site, except_cups=except_cups, after_commit=lambda: self._after_commit([])
        )

    def _cups_in(self, files: list[Waiting]) -> set[str]:
        limits, found = self.site.config.limits, set()
        for count, file in enumerate(files, start=1):
            path = self.site.folders.inbox / file.mailbox / file.name
            with suppress(BadFile, OSError), unpacking.open_regular(path) as opened:
                for entry in unpacking.entries(opened, file.name, limits):
                    with suppress(BadFile):
                        root, _ = parse(entry.data, limits)
                        found |= {cups_key(e.text or "") for e in root.iter("{*}CUPS", "{*}cups")}
            if count % GROUP == 0:
                self.pulse(len(self.waiting))
        return found
