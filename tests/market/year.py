"""The days of a market, with collisions, unreliable retailers, imports, downtime, and perhaps an upgrade."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

from tests.market.first_release import FirstRelease
from tests.market.market import Market
from tests.market.office import Office
from tests.market.retailers import is_gas
from tests.market.upgrade import Crossing, upgrade
from tests.support.world import World

# How much more often than a termination each request is made.
WEIGHTS = {"C1": 4, "C2": 4, "E2": 4, "M1 technical": 3, "M1 holder": 3, "A1_02": 4, "A1_41": 5, "A1_49": 3}
WEIGHTS |= {"E1": 4, "A1_05": 3, "A1_42": 2, "A1_43": 2, "A1_51": 4}
CUTS = ("B1 01", "B1 03", "B1 04", "A1_04", "A1_44 A10011")  # which are cancelled more often, and at any moment
WEIGHTS |= {"B1 03": 3, "A1_04": 3, "A1_44 A10011": 3, "A1_44 A10002": 2}
# A market of little but debt, and of what declares a supply essential.
DEBTS = WEIGHTS | dict.fromkeys(CUTS, 15) | {"B1 03": 30, "A1_44 A10002": 15, "M1 admin": 20, "A1_05": 15}
REVIEWED = ["B1/01", "A1_04/01", "A1_41/03", "A1_49", "E2/02", "C2/A"]  # with an odd seed


@dataclass
class Outcome:
    violations: list
    counts: Counter
    excused: Counter  # of the first release's doing, by rule
    crossing: Crossing | None


def simulate(
    home, *, seed, requests, days=365, first_share=0, checker=None, each_day=lambda market: None, weights=WEIGHTS
):
    """With `first_share`, the first release has the first half of the days, and that share of the requests."""
    market = Market(FirstRelease(home) if first_share else Office(World(home)), checker=checker, seed=seed)
    if seed % 2:
        market.office.configure(rules={"review": REVIEWED})
    year, crossing = _Year(market, random.Random(seed), each_day, weights), None
    if first_share:
        early, early_days = round(requests * first_share), days // 2
        crossing = year.until_upgraded(early, early_days)
        requests, days = requests - early, days - early_days
    year.set_pace(requests, days)
    for _ in range(days):
        year.day()
    return Outcome(market.finish(year.chance), market.checker.counts, market.checker.excuses.counts, crossing)


class _Year:
    def __init__(self, market, chance, each_day, weights):
        self.market, self.chance, self.each_day, self.weights = market, chance, each_day, weights
        self.daily = 0
        self.live, self.recent = [], []
        self.empty = []  # their contracts have ended
        self.down_until = market.today

    def set_pace(self, requests, days):
        self.daily = -(-requests // days)
        if (lacking := 3 * self.daily + 4 - len(self.live)) > 0:
            self.live += self.market.staff.add_points(self.chance, lacking)

    def day(self):
        self._ask()
        if self.market.today >= self.down_until:
            self.market.run()
            self._work()
        self.market.next_day()

    def until_upgraded(self, requests, days):
        """Its last pass hands on what it cannot run, and leaves its answers uncollected and its reviews undone."""
        market = self.market
        self.set_pace(requests, days)
        for _ in range(days - 3):
            self.day()
        market.retailers.use_every_process, market.is_collecting = True, False
        self._ask()
        market.run()
        for _ in range(2):  # the site is stopped for the whole of the first
            market.next_day()
            self._ask()
        crossing = upgrade(market)
        self.down_until = market.today
        self._work()
        market.next_day()
        return crossing

    def _ask(self):
        market, chance, daily, retailers = self.market, self.chance, self.daily, self.market.retailers
        self.each_day(market)
        self.recent = [asked[3] for asked in retailers.asked[-5 * daily :]] or self.live
        for _ in range(daily):
            self._request(*self._choose())
        if retailers.use_every_process:
            for asked in market.complaining.chance.choices(retailers.asked[-10 * daily :], k=-(-daily // 10)):
                market.complaining.complain(asked)
        for question in retailers.questions:
            if chance.random() < 0.75:  # the rest are never answered
                delay = chance.choice((1, 1, 2, 5, 13, 16, 35))
                market.drop_later(delay, *[retailers.answer(chance, question)] * chance.choice((1, 1, 2)))
        retailers.questions = []

    def _choose(self):
        chance, retailers = self.chance, self.market.retailers
        # Half of the requests go to a point that had one in the last few days.
        point = chance.choice(self.recent if chance.random() < 0.5 else self.live)
        kinds = retailers.kinds(point)
        [what] = chance.choices(kinds, [self.weights.get(kind, 1) for kind in kinds])
        if not retailers.use_every_process:
            return point, what
        if self._is_closed(point) and chance.random() < 0.6:
            return point, _new_supply(point)
        if self.empty and chance.random() < 0.05:
            point = self.empty.pop()
            return point, _new_supply(point)
        return point, what

    def _request(self, point, what):
        market, chance, retailers = self.market, self.chance, self.market.retailers
        files = [retailers.request(chance, point, what)]
        is_cut = what in CUTS
        if chance.random() < (0.4 if is_cut else 0.15) and what != "W1":
            cancellation = retailers.cancellation(retailers.asked[-1])
            if delay := chance.randint(0, 14) if is_cut else chance.choice((0, 0, 1, 3, 20)):
                market.drop_later(delay, cancellation)
            else:
                files.insert(chance.randint(0, 1), cancellation)  # it may overtake its own request
        for file in files:
            market.drop(*file)
            if chance.random() < 0.05:
                market.drop_later(chance.randint(1, 40), file)

    def _work(self):
        market, chance, daily, staff = self.market, self.chance, self.daily, self.market.staff
        staff.review_in_time(chance)
        market.complaining.work()
        market.crews.work(chance)
        for item in staff.worklist():
            # Most incidents are left alone, so that some run out.
            if chance.random() < (0.02 if item["kind"] == "incident" else 0.25):
                staff.work(chance, item)
        staff.flag(chance, [chance.choice(self.recent) for _ in range(-(-daily // 20))])
        for point in chance.choices(self.recent, k=-(-daily // 8)):
            if not is_gas(point) and not market.office.is_first_release:
                staff.start(chance, point)
        if chance.random() < 0.08:
            staff.sanction(chance)
        if chance.random() < 0.04:
            self.down_until = market.today + timedelta(chance.randint(2, 3))
        if market.today.weekday() == 0 and (closed := set(filter(self._is_closed, self.live))):
            self.empty += sorted(closed)
            self.live = [point for point in self.live if point not in closed] + staff.add_points(chance, len(closed))

    def _is_closed(self, point):
        return self.market.office.history(point)[-1].status == "closed"


def _new_supply(point):
    return "A1_38" if is_gas(point) else "A3"
