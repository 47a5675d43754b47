"""A market of debts is sound, and the checker finds each breach that is planted in the gateway itself."""

import pytest

from processes import call_offs, cut_checks, cut_reports, interlock
from tests.market.crews import Hasty
from tests.market.market import Market
from tests.market.office import Office
from tests.market.year import DEBTS, simulate
from tests.support.editing import edited
from tests.support.world import HOLDER, LIGHT, OLD, code, day

HABITS = ("cuts made early or on a forbidden day", "cuts made by an old order", "cuts reported late")


def test_a_market_of_debts_keeps_every_supply_as_it_should_be(tmp_path):
    outcome = simulate(tmp_path, seed=6, requests=1000, days=60, weights=DEBTS)
    assert outcome.violations == []
    assert [habit for habit in (*HABITS, "cuts that had to be confirmed") if not outcome.counts[habit]] == []


def cut_early(world):
    return world.old.b1(code(1), LIGHT, HOLDER, "03", when=day("2027-01-26")), None


def called_off(world):
    return world.old.b1(code(1), LIGHT, HOLDER, "04"), world.old.cancel("B1", code(1), LIGHT)


def declared(world):
    change = world.old.change("M1", code(2), LIGHT, HOLDER, admin="A")
    return world.old.b1(code(1), LIGHT, HOLDER, "03"), edited(change, {"DatosSolicitud/IndEsencial": "01"})


@pytest.mark.parametrize("is_planted", [False, True])
@pytest.mark.parametrize(
    ("story", "module", "function", "found"),
    [
        (cut_early, cut_reports, "turn", "the registry is not what the crews left"),
        (cut_early, cut_checks, "reconnect", "off with no cause, and no reconnection is due"),
        (called_off, call_offs, "_mark", "cut after its retailer called it off"),
        (declared, interlock, "is_unseen_declaration", "cut after it was declared essential"),
    ],
)
def test_the_checker_finds_a_rule_that_does_nothing(world, monkeypatch, story, module, function, found, is_planted):
    if is_planted:
        monkeypatch.setattr(module, function, lambda *arguments: None)
    market = Market(Office(world))
    market.add_point(LIGHT)
    request, then = story(world)
    market.drop(OLD, request)
    market.run()
    if then:
        market.act(market.office.case(code(1)), "field_start", {}, ())
        market.drop(OLD, then)
        market.run()
    if (case := market.office.case(code(1))).state == "field_work":
        market.crews.visit(Hasty(), case, {})
    market.run()
    assert [violation.partition(":")[0] for violation in market.checker.violations] == [found] * is_planted
