"""`make simulate`: a seeded year of a market, with collisions, unreliable retailers, imports and downtime."""

import argparse
import random
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from gateway import logs
from tests.market.market import GAS_REQUESTS, LIGHT_REQUESTS, Market

# How much more often than a termination each request is made.
WEIGHTS = {"C1": 4, "C2": 4, "E2": 4, "M1 technical": 3, "M1 holder": 3, "A1_02": 4, "A1_41": 5, "A1_49": 3}
WEIGHTS |= {"E1": 4, "A1_05": 3, "A1_42": 2, "A1_43": 2, "A1_51": 4}


def simulate(home, *, seed, requests, days=365, each_day=lambda market: None, **options):
    chance = random.Random(seed)
    market = Market(home, seed=seed, **options)
    if seed % 2:
        market.world.configure(rules={"review": ["B1/01", "A1_04/01", "A1_41/03", "A1_49", "E2/02", "C2/A"]})
    daily = -(-requests // days)
    live = market.add_points(chance, 3 * daily + 4)
    empty = []  # their contracts have ended
    down_until = market.today

    for _ in range(days):
        each_day(market)
        recent = [asked[3] for asked in market.asked[-5 * daily :]] or live
        for _ in range(daily):
            # Half of the requests go to a point that had one in the last few days.
            point = chance.choice(recent if chance.random() < 0.5 else live)
            kinds = LIGHT_REQUESTS if len(point) == 22 else GAS_REQUESTS
            [what] = chance.choices(kinds, [WEIGHTS.get(kind, 1) for kind in kinds])
            if market.history(point)[-1].status == "closed" and chance.random() < 0.6:
                what = _new_supply(point)
            elif empty and chance.random() < 0.02:
                point = empty.pop()
                what = _new_supply(point)
            files = [market.request(chance, point, what)]
            if chance.random() < 0.15 and what != "W1":
                cancellation = market.cancellation(market.asked[-1])
                if delay := chance.choice((0, 0, 1, 3, 20)):
                    market.later[market.today + timedelta(delay)].append(cancellation)
                else:
                    files.insert(chance.randint(0, 1), cancellation)  # it may overtake its own request
            for file in files:
                _send(market, chance, file)
        for asked in market.complaining.chance.choices(market.asked[-10 * daily :], k=-(-daily // 10)):
            market.complaining.complain(asked)
        for question in market.questions:
            if chance.random() < 0.75:  # the rest are never answered
                delay = timedelta(chance.choice((1, 1, 2, 5, 13, 16, 35)))
                market.later[market.today + delay] += [market.answer(chance, question)] * chance.choice((1, 1, 2))
        market.questions = []

        if market.today >= down_until:
            market.run()
            market.review_in_time(chance)
            for item in market.worklist(complaints=True):
                market.complaining.work(item)
            for item in market.worklist():
                # Most incidents are left alone, so that some run out.
                if chance.random() < (0.02 if item["kind"] == "incident" else 0.25):
                    market.work(chance, item)
            for _ in range(-(-daily // 20)):
                market.flag(chance, chance.choice(recent))
            for point in chance.choices(recent, k=-(-daily // 8)):
                if len(point) == 22:
                    market.start(chance, point)
            if chance.random() < 0.08:
                market.sanction(chance)
            if chance.random() < 0.04:
                down_until = market.today + timedelta(chance.randint(2, 3))
            if market.today.weekday() == 0:
                closed = {point for point in live if market.history(point)[-1].status == "closed"}
                if closed:
                    empty += sorted(closed)
                    live = [point for point in live if point not in closed] + market.add_points(chance, len(closed))
        market.next_day()
    return market.finish(chance), market.checker.counts


def _new_supply(point):
    return "A3" if len(point) == 22 else "A1_38"


def _send(market, chance, file):
    market.drop(*file)
    if chance.random() < 0.05:
        market.later[market.today + timedelta(chance.randint(1, 40))].append(file)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the site")
    given = parser.parse_args()
    logs.configure("error")
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        site = given.keep or Path(scratch)
        violations, counts = simulate(site, seed=given.seed, requests=given.requests, days=given.days)
    print(*violations[:40], sep="\n")
    print(", ".join(f"{name}: {count}" for name, count in sorted(counts.items())))
    print(f"{len(violations)} violations, in {time.monotonic() - started:.0f} s")
    raise SystemExit(bool(violations))
