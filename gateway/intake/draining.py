"""One pass over the inbox: claim, decide, publish, and then the timers."""

import math
import os
import time
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from pathlib import Path

from gateway import disk, publishing, timers
from gateway.disk import Problems
from gateway.errors import Held
from gateway.host import holds, mount_marks
from gateway.intake import inbox, overtaking, spool
from gateway.intake.helper import Digest, Helper, Job
from gateway.intake.inbox import Readiness, Waiting
from gateway.intake.receiving import GROUP, Receiver
from gateway.intake.spool import Claimed
from gateway.site import Site
from gateway.store import registry

# With more files than this still waiting, a due timer is not made to wait for them all.
LONG_BACKLOG = 2 * GROUP


class Stopping(Exception):
    """Raised by a `pulse` to end the pass. What is claimed and not yet decided is taken up at the next start."""


@dataclass
class Pass:
    files: int = 0
    timers: int = 0
    not_ready: dict[Waiting, float] = field(default_factory=dict)
    problems: Problems = field(default_factory=dict)
    swept: bool = False  # it got as far as the timers


def run_pass(
    site: Site,
    pulse: Callable[[int], None] = lambda backlog: None,
    *,
    with_timers: bool = True,
    wait: bool = True,
    readiness: Readiness | None = None,
    is_fair: bool = False,
) -> Pass:
    """`pulse` is called after each commit, with the number of files still waiting.

    Without `wait`, raises BlockingIOError while another process is making a pass.
    With `is_fair`, other retailers' files can go ahead of a backlog.
    """
    readiness = readiness or Readiness(site.folders.inbox, site.config)
    with (
        disk.lock(site.folders.lock("intake"), wait=wait),
        closing(_Drain(site, pulse, with_timers, readiness, is_fair)) as drain,
    ):
        return drain.run()


def run_until_still(site: Site) -> Pass:
    """Passes until the inbox is empty, but for files whose writers may take long; and then the timers."""
    files = fired = 0
    settings, readiness = site.config.intake, Readiness(site.folders.inbox, site.config)
    time.sleep(readiness.grace_left())  # so that files that came together are one backlog
    patience = time.monotonic() + 2 * max(settings.settle_seconds, settings.grace_seconds)
    while True:
        done = run_pass(site, with_timers=False, readiness=readiness)
        files, fired = files + done.files, fired + done.timers
        wait = min(done.not_ready.values(), default=None)
        if wait is None or time.monotonic() + wait > patience:
            done = run_pass(site, readiness=readiness)
            done.files += files
            done.timers += fired
            return done
        time.sleep(min(wait, 0.25))


class _Drain:
    def __init__(
        self, site: Site, pulse: Callable[[int], None], with_timers: bool, readiness: Readiness, is_fair: bool
    ) -> None:
        self.site = site
        self.with_timers = with_timers
        self.pulse = pulse
        self.done = Pass()
        self.receiver = Receiver(site, after_commit=self._between_commits)
        self.overtaking = overtaking.Overtaking(site, self._pulse) if is_fair else None
        self.releaser = spool.Releaser(site, self.done.problems)
        self.waiting: list[Waiting] = []  # the next one last
        self.ahead: list[Claimed] = []
        self.is_at_large_file = False  # nothing is claimed ahead of its turn, so that it can still be overtaken
        self.helper: Helper | None = None
        self.readiness = readiness
        self.named: dict[date, set[str]] = {}

    def run(self) -> Pass:
        site, done = self.site, self.done
        today = site.today()
        if self._is_held():
            self._after_commit([])
            return done
        self.readiness.begin_pass()
        spool.gather_strays(site, done.problems)
        with self.receiver:
            self.receiver.take_claimed(left_over := spool.left_over(site), {})
            self.waiting = inbox.scan(site.folders.inbox, done.problems)[::-1]
            if len(self.waiting) > GROUP and len(os.sched_getaffinity(0)) > 1:
                self.helper = Helper()
            self._work_through()
        done.timers += self.receiver.timers_fired
        done.problems |= self.receiver.problems
        done.files += sum(site.folders.spool / claimed.key not in done.problems for claimed in left_over)
        # An answer that arrived in time beats its timeout. So the timers wait if the inbox could not be
        # read, or if the day has turned since it was.
        if self.with_timers and site.folders.inbox not in done.problems and site.today() == today:
            if not timers.any_due(site):
                done.swept = True
            elif not self._is_held():  # the mount may have gone since the pass began
                self._sweep(self._cups_in(self._left_waiting()))
                done.swept = True
        return done

    def _is_held(self) -> bool:
        if held := holds.find(self.site):
            self.done.problems[self.site.folders.database] = Held(held)
            return True
        strangers = mount_marks.verify(self.site, self.site.folders.inbox, self.site.folders.outbox)
        self.done.problems |= strangers
        return bool(strangers)

    def _left_waiting(self) -> Iterator[Path]:
        """The files that may have come before today, and are not decided yet.

        None that a retailer can keep waiting, by touching it or by closing its mailbox: it could name any point.
        """
        site, top = self.site, self.site.folders.inbox
        fetched = {
            agent.mailbox
            for agent in registry.everyone(registry.agents(site.db))
            if any(r.fetch and not r.hub and r.serves(agent.sector, agent.code) for r in site.config.remotes)
        }
        for file, wait in self.done.not_ready.items():
            is_undated = site.clock or file.mailbox in fetched  # neither a sandbox's clock nor a fetch dates a file
            if math.isfinite(wait) and (is_undated or site.arrival(file.changed_ns / 1e9).date() < site.today()):
                yield top / file.mailbox / file.name
        yield from self.receiver.problems
        unclaimed = (path for path in self.done.problems if path.parent != site.folders.spool)
        yield from (path for path in unclaimed if top in (path.parent, path.parent.parent))

    def _work_through(self) -> None:
        """The next group is claimed ahead, for the helper to read while this one is decided."""
        site = self.site
        digests: dict[str, Digest] = {}
        # The first is small, since it is read here while the helper starts.
        group = self._claim(GROUP // 2 or 1 if self.helper else GROUP)
        while group or self.waiting:
            self.ahead = self._claim(GROUP)
            if self.helper and self.ahead:
                keys = [claimed.key for claimed in self.ahead]
                folders = site.folders
                self.helper.ask(Job(str(folders.xsd), site.config.limits, str(folders.spool), keys, site.runs))
            self.receiver.take_claimed(group, digests)
            self.done.files += len(group)
            if self.ahead or self.waiting:
                self.receiver.commit()
            if len(self.waiting) > LONG_BACKLOG and self.with_timers and timers.any_due(site):
                self._serve_timers()
            group, digests = self.ahead, self.helper.answer() if self.helper else {}

    def _claim(self, most: int) -> list[Claimed]:
        if not self.waiting or self.is_at_large_file:
            self.is_at_large_file = False
            return []
        files = [self.waiting.pop() for _ in range(min(most, len(self.waiting)))]
        if self.overtaking and (kept := self.overtaking.up_to_a_large_one(files)) < len(files):
            self.waiting += reversed(files[kept:])
            files, self.is_at_large_file = files[:kept], True
        claims = spool.claim(self.site, files, self.readiness, self.done.problems)
        self.done.not_ready |= claims.not_ready
        return claims.claimed

    def close(self) -> None:
        self.releaser.wait()
        if self.helper:
            self.helper.close()

    def _after_commit(self, finished: list[Claimed]) -> None:
        self.done.problems |= publishing.publish(self.site)
        self.releaser.release(finished)
        self._pulse()

    def _pulse(self) -> None:
        self.pulse(len(self.waiting) + len(self.ahead))

    def _between_commits(self, finished: list[Claimed]) -> None:
        self._after_commit(finished)
        has_backlog = self.waiting or self.ahead or self.receiver.is_within_file
        if self.overtaking and has_backlog and (files := self.overtaking.next_files()):
            # It has its own memory, since a mailbox's grace is otherwise remembered until the pass ends.
            readiness = Readiness(self.site.folders.inbox, self.site.config)
            claims = spool.claim(self.site, files, readiness, self.done.problems)
            gone = set(files) - claims.not_ready.keys()
            self.waiting[:] = (file for file in self.waiting if file not in gone)
            with Receiver(self.site, after_commit=self._after_commit) as receiver:
                receiver.take_claimed(claims.claimed, {})
            self.done.files += len(claims.claimed)
            self.done.timers += receiver.timers_fired
            self.done.problems |= receiver.problems

    def _serve_timers(self) -> None:
        """Fire the timers of the points that no waiting file is about."""
        site, today = self.site, self.site.today()
        if today not in self.named:
            waiting = inbox.scan(site.folders.inbox, self.done.problems)
            paths = chain(
                (site.folders.spool / claimed.key for claimed in self.ahead),
                self.receiver.problems,
                (site.folders.inbox / file.mailbox / file.name for file in waiting),
            )
            self.named = {today: self._cups_in(paths)}
        if site.today() == today:
            self.named[today].update(self.receiver.deferred_cups())
            self._sweep(self.named[today])

    def _sweep(self, except_cups: Container[str]) -> None:
        self.done.timers += timers.sweep(
            self.site, except_cups=except_cups, after_commit=lambda: self._after_commit([])
        )

    def _cups_in(self, paths: Iterable[Path]) -> set[str]:
        return overtaking.points_in(paths, self.site.config.limits, self._pulse)
