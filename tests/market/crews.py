"""The crews of a market. They know whether each supply really is on, whatever the registry says.

They do what a work order says, but some come early or on a forbidden day, some cut by an order that they printed days
ago, some report days later, and some find the door locked.
"""

import random
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

_TURNS = {"Connect": True, "Reconnect": True, "Cut": False, "Disconnect": False}


@dataclass
class Cut:
    case: object
    order: dict
    details: dict
    made: date | None = None


def turn_of(order):
    """True to turn the supply on, False to turn it off, and None to leave it."""
    return _TURNS.get(order["to_do"][0].split()[0])


class Crews:
    def __init__(self, market):
        self.market = market
        self.is_on = {}  # by CUPS
        self.connected = set()  # for a new supply
        self.printed = {}  # by case: the cuts whose order is in a crew's pocket
        self.unreported = {}  # by CUPS
        self.later = defaultdict(list)  # by day: the cuts to make, or to report

    def take_on(self, point):
        self.is_on[point] = self.market.office.status(point) == "active"
        self.market.checker.supply_known(point, self.is_on[point])

    def visit(self, chance, case, details):
        """Do the case's job, or set out to."""
        market, counts = self.market, self.market.checker.counts
        if case.cups in self.unreported:
            self._report(self.unreported[case.cups])
            return
        order = market.office.order(case.id)
        if order["to_do"][0].startswith("Do nothing"):  # it asks the office, which finds the case past saving
            verb = "field_start" if "field_start" in case.actions else "field_reject"
            market.act(case, verb, {"code": "R70" if case.is_gas else "99"}, ("is not possible",))
        elif not order["is_cut"]:
            if not market.act(case, "field_done", details, ("is not possible", "import them", "First run")):
                self._turn(case.cups, turn_of(order))
                self.connected |= {case.cups} if case.process == "A3" else set()
                market.checker.reported(case.cups, order, False)
        elif order["stop"] and chance.random() < 0.8:
            counts["crews that waited for the day"] += 1
        elif chance.random() < 0.25 and case.id not in self.printed:
            self.printed[case.id] = cut = Cut(case, market.office.print_order(case.id), details)
            self._put_off(chance, cut)
        else:
            counts["cuts made early or on a forbidden day"] += bool(order["stop"])
            self._make(chance, Cut(case, order, details), "field_done")

    def call_back(self, chance, case_id):
        """Now and then the office does not reach the crew."""
        if chance.random() < 0.7:
            self.printed.pop(case_id, None)

    def see_to(self, item):
        """A B2 can end a contract with no crew, and then asks for the cut. A new customer may be connected by then."""
        point, is_asked = item["cups"], item["process"] == "B2" and "see that the supply is cut" in item["text"]
        if is_asked and self.market.office.status(point) == "closed" and point not in self.connected:
            self._turn(point, False)
            self.market.checker.reported(point, None, False)

    def work(self, chance):
        """What was put off until today."""
        for day in sorted(day for day in self.later if day <= self.market.today):
            for cut in self.later.pop(day):
                if cut.made and self.unreported.get(cut.case.cups) is cut:
                    self._report(cut)
                elif self.printed.pop(cut.case.id, None) is cut and cut.case.cups not in self.unreported:
                    self.market.checker.counts["cuts made by an old order"] += 1
                    self._make(chance, cut)

    def _put_off(self, chance, cut):
        self.later[self.market.today + timedelta(chance.randint(1, 4))].append(cut)

    def _make(self, chance, cut, verb="field_cut"):
        self.printed.pop(cut.case.id, None)
        if not self.is_on.get(cut.case.cups, True):
            return
        cut.made, self.unreported[cut.case.cups] = self.market.today, cut
        self._turn(cut.case.cups, False)
        if chance.random() < 0.2:
            self.market.checker.counts["cuts reported late"] += 1
            self._put_off(chance, cut)
        else:
            self._report(cut, verb)

    def _report(self, cut, verb="field_cut"):
        """It confirms only what it is asked to."""
        market, details = self.market, {"day": cut.made} | (cut.details if cut.made == self.market.today else {})
        del self.unreported[cut.case.cups]
        is_news = market.office.status(cut.case.cups) == "active"
        if is_asked := is_news and bool(market.act(cut.case, verb, details, ("Unconfirmed:",))):
            market.act(cut.case, verb, details | {"confirmed_day": True}, ())
        market.checker.reported(cut.case.cups, cut.order, is_asked)

    def _turn(self, point, is_on):
        if is_on is not None:
            self.is_on[point] = is_on
            self.market.checker.turned(point, is_on)


class Hasty(random.Random):
    """Its crew cuts at once whatever the day, and reports at once."""

    def random(self):
        return 0.9
