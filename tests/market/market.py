"""Retailers and staff that use a real site through its folders. The checker is shown all that passes between them."""

import os
from collections import defaultdict
from datetime import timedelta

from tests.market.checker import Checker
from tests.market.complaining import Complaining
from tests.market.crews import Crews
from tests.market.grievances import COMPLAINTS
from tests.market.retailers import Retailers
from tests.market.staff import URGENT, Staff
from tests.support.world import LAST_RESORT, code

_JOBS = ("field_work", "field_overdue", "incident")


class Market:
    def __init__(self, office, *, checker=None, seed=0):
        self.office = office
        self.checker = checker or Checker(LAST_RESORT, first_release=office.is_first_release)
        self.retailers, self.staff, self.complaining = Retailers(self), Staff(self), Complaining(self, seed)
        self.crews = Crews(self)
        self.points, self._by_key = [], {}
        self._unknown = set()  # the points whose true state the crews do not know yet
        self.later = defaultdict(list)  # files still on their way, by day
        self.handed_on = {}  # the files that the site has left to another system, and the day of each
        self.is_collecting = True
        self.times_limits = False  # whether the checker is shown all that it needs to find what is late
        self._uncollected = {}  # by path: the content that the checker has seen, and its message
        self._unseen = []
        self._codes = 0

    @property
    def world(self):
        return self.office.world

    @property
    def today(self):
        return self.office.now.date()

    def new_code(self):
        self._codes += 1
        return code(10**6 + self._codes)

    def add_point(self, point):
        self.points.append(point)
        self._by_key[point[:20]] = point
        self.checker.add_point(self.office.printed(point))
        if self.office.is_first_release:
            self._unknown.add(point)
        else:
            self.crews.take_on(point)

    # Files.

    def drop(self, sender, content):
        mailbox = self.office.home / "inbox" / sender
        mailbox.mkdir(exist_ok=True)
        (mailbox / f"{self.new_code()}.xml").write_bytes(content)
        self._unseen.append(content)

    def drop_later(self, days, *files):
        self.later[self.today + timedelta(days)] += files

    def handoff(self):
        return sorted((self.office.home / "var" / "handoff").iterdir())

    def run(self):
        """One pass of the gateway."""
        self.office.run_pass()
        left = {path.read_bytes() for path in self.handoff()} if self.office.is_first_release else self.handed_on
        for content in self._unseen:
            if content in left:
                self.handed_on.setdefault(content, self.today)
            else:
                self.checker.received(content, self.today)
        self._unseen = []
        self.collect()
        self._show_states()
        self.checker.look_at(worklist := self.office.worklist(), self.today)
        if not self.office.is_first_release:
            self._show_supplies(worklist)

    def _show_states(self):
        if self.times_limits:
            self.checker.lateness.see_all(self.office.open_cases(), self.today)

    def _show_supplies(self, worklist):
        """The first release kept no crew's deed, so a point is followed once the cases that it left have ended."""
        office, items = self.office, defaultdict(list)
        if self._unknown:
            quiet = self._unknown - {case.cups for case in office.open_cases()} - set(self.crews.unreported)
            for point in sorted(quiet):
                self.crews.take_on(point)
            self._unknown -= quiet
        for item in worklist:
            items[(item["cups"] or "")[:20]].append(item)
        views = []
        for cups in self.checker.supplies.watched():
            status = office.status(self._by_key[cups])
            own = items[cups] if status == "suspended" else ()
            jobs = [office.order(item["case"]) for item in own if item["kind"] in _JOBS]
            is_asked = any(item["kind"] in URGENT and _is_about_the_supply(office.case(item["case"])) for item in own)
            views.append({"cups": cups, "status": status, "jobs": jobs, "is_asked": is_asked})
        self.checker.supplies_seen(views)

    def collect(self, typed=None):
        """The checker sees each file once, as it appears, even while the retailers leave it in the outbox."""
        outbox = self.office.home / "outbox"
        paths = [entry.path for box in os.scandir(outbox) if box.is_dir() for entry in os.scandir(box)]
        paths.sort(key=lambda path: path.rpartition("_")[2])
        found = {path: _read(path) for path in paths if path.endswith(".xml")}
        for path, (content, _) in self._uncollected.items():
            if found.pop(path, None) != content:
                self.checker.wrong("an uncollected message was lost or changed", path)
        files = [(path.split(os.sep)[-2], content) for path, content in found.items()]
        messages = self.checker.sent(files, self.today, typed)
        self._uncollected |= dict(zip(found, zip(found.values(), messages, strict=True), strict=True))
        if self.is_collecting:
            for path in paths:
                os.unlink(path)
            for _, message in self._uncollected.values():
                (self.complaining if message.process in ("R1", "48") else self.retailers).hear(message)
            self._uncollected = {}

    # What a person does.

    def act(self, case, verb, details, rightly_refused):
        """Returns why not, if it is refused."""
        refusal = self.office.act(case, verb, **details)
        if refusal and not any(said in refusal for said in rightly_refused):
            self.checker.wrong("the gateway failed", f"{case.id} {verb}: {refusal}")
        is_no = verb in ("review_reject", "field_reject", "cancel") and _is_about_the_supply(case)
        if not refusal and (is_no or (verb, case.process) == ("review_accept", "B2")):
            self.checker.decided(case.cups)
        is_done = not refusal and verb in ("field_done", "field_cut") and "confirmed_day" not in details
        if is_done and case.state != "awaiting_reading":
            self.checker.lateness.worked(case.key, details.get("day", self.today))
        self.collect((case.process, details.get("code")))
        if self.times_limits:
            self.checker.lateness.see([self.office.case(case.id)], self.today)
        return refusal

    # Time.

    def next_day(self):
        self._show_states()
        self.office.now += timedelta(1)
        for file in self.later.pop(self.today, ()):
            self.drop(*file)

    def finish(self, chance):
        """Stop asking, and let the staff do only what the worklist shows, until nothing is left."""
        for _ in range(400):
            self.run()
            items = self.office.worklist()
            for item in items:
                if item["process"] not in COMPLAINTS:
                    self.staff.work(chance, item)
            self.complaining.work(always=True)
            self.crews.work(chance)
            if not (items or self.later or self.crews.later or self.office.has_timers()):
                break
            self.next_day()
        for case in self.office.open_cases():
            self.checker.wrong("a case still open at the end", f"{case.id} {case.process} {case.state}")
        violations = self.checker.finish([self.office.printed(point) for point in self.points])
        self.office.close()
        return violations


def _is_about_the_supply(case):
    """A cut check, or a gas reopening."""
    return case.process.startswith("CORTE") or case.kind == "A10002"


def _read(path):
    with open(path, "rb") as file:
        return file.read()
