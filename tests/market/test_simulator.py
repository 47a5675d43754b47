"""Short simulated markets: on this release alone, and across the upgrade from the first."""

import json
from collections import Counter

import pytest

from processes.catalog import CATALOG
from tests.market import first_release, report
from tests.market.message import wire_name
from tests.market.year import Outcome, simulate
from tests.registry.mirror import Mirror
from tests.support.export import copied, registry_data
from tests.support.running import needs


class Follower:
    """Another system, which takes the first export and then reads the feed each day."""

    market = mirror = None

    def __init__(self):
        self.kinds = set()

    def poll(self, market):
        self.market, self.mirror = market, self.mirror or Mirror(market.world)
        self.kinds.update(entry["kind"] for entry in self.mirror.follow(market.world))


def assert_sound(outcome):
    assert outcome.violations == []
    assert report.unexercised(outcome) == []
    steps = ("R1 02", "R1 03", "R1 09", "48 A2", "48 A25")
    assert [step for step in steps if not outcome.counts[step]] == []


def test_a_market_keeps_every_invariant_and_deadlines_lists_as_late_what_the_checker_finds_late(tmp_path):
    markets = []

    def watch(market):
        market.times_limits = True
        markets.append(market)

    assert_sound(simulate(tmp_path, seed=6, requests=2000, days=100, each_day=watch))
    world = markets[0].world
    rows = json.loads(world.cli("deadlines", "--json").stdout)
    # A cut check is the gateway's own, and the checker sees no request for it.
    late = [(r["what"], r["code"], r["days_late"]) for r in rows if r["days_late"] and "CORTE" not in r["process"]]
    assert sorted(late) == markets[0].checker.lateness.found()
    assert {what for what, _, _ in late} >= {"Activation", "Field work", "Notice of activation", "Closing"}
    assert {(row["retailer"], row["code"]) for row in rows} >= set(markets[0].checker.lateness.requests)


def test_a_market_with_reviews_does_too_and_its_exports_and_feed_rebuild_the_registry(tmp_path):
    follower = Follower()
    assert_sound(simulate(tmp_path / "site", seed=1, requests=2000, days=100, each_day=follower.poll))
    market = follower.market
    follower.poll(market)
    assert {"contract", "reading", "estimate", "charge", "agent"} <= follower.kinds
    assert follower.mirror.state() == Mirror(market.world).state()

    new = copied(market.world, tmp_path, "csv")
    for point in market.points:
        assert registry_data(new, point) == registry_data(market.world, point)


def test_this_release_finishes_what_the_first_began(tmp_path):
    needs(first_release.is_in_history(), f"commit {first_release.COMMIT} in the git history")
    outcome = simulate(tmp_path, seed=2, requests=150, days=20, first_share=0.8)
    assert outcome.violations == []
    crossing = outcome.crossing
    assert {"accepted", "field_work"} <= {case.state for case in crossing.open_cases}
    assert min(crossing.waiting, crossing.uncollected, crossing.handed_on) > 0
    assert outcome.excused["gave the new retailer's first day in a 06"] == sum(
        crossing.counts[f"{process} 06"] for process in ("C1", "C2", "T1")
    )
    assert outcome.counts["C1 06"] + outcome.counts["C2 06"] > crossing.counts["C1 06"] + crossing.counts["C2 06"] > 0
    assert f"Open at the upgrade: {len(crossing.open_cases)} cases" in "".join(report.lines(outcome))


@pytest.mark.parametrize("process", ["A1_51", "D1"])
def test_a_run_names_any_process_that_it_never_carried_through(process):
    assert set(report.RESULTS) == set(CATALOG)
    counts = Counter(f"{wire_name(name)} {step}" for name, step in report.RESULTS.items() if name != process)
    assert report.unexercised(Outcome([], counts, Counter(), None)) == [process]
