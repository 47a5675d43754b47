"""A request that opens no case keeps its deadline."""

from gateway.host import daemon_status
from gateway.service import metrics
from gateway.wire.electricity import r1
from processes.catalog import FIRST
from processes.electricity import m1
from tests.support.world import GAS, HOLDER, LIGHT, agent_row, code, query, simple_request


def due(world):
    return sorted((item["kind"], str(item["due"])) for item in world.worklist())


def test_x22_a_switch_from_a_retailer_not_yet_registered_has_the_decrees_limit_and_is_counted(world):
    world.send(world.retailer("1777").c1(code(1), LIGHT, HOLDER))
    [item] = world.worklist()
    assert (item["sender"], item["cups"], due(world)) == ("1777", LIGHT, [("set_aside", "2027-01-12")])
    said = world.cli("reconcile", status=1).stdout
    assert "deadline_near: item-1: due on 2027-01-12: see the worklist (set_aside)" in said

    world.advance_to("2027-02-20")
    assert "deadline_missed: item-1" in world.cli("reconcile", status=1).stdout
    metrics.write(world.site, daemon_status.Status())
    assert "atr_gateway_deadlines_missed 1\n" in (world.home / "var/metrics.prom").read_text()

    world.load("agents", agent_row("electricity", "1777"))
    world.cli("retry", "item-1")
    assert (world.collect()[0], str(world.case(code(1)).limit)) == ("C1 02 > 1777", "2027-01-12")


def test_x22_each_kind_of_message_gets_its_own_period_or_none(world):
    stranger = world.retailer("1777")
    world.send(stranger.gas_switch("1", GAS, HOLDER), stranger.cancel("C1", code(2), LIGHT))
    world.send(stranger.reply("E2", code(3), LIGHT), query(world, 4))
    assert due(world) == [("handed_on", "None"), *(("set_aside", day) for day in ("2027-01-18", "2027-01-19", "None"))]


def test_x22_a_request_that_is_handed_on_has_it_too(world):
    world.configure(site={"processes": list(FIRST)})
    world.send(r1.request(world.old, code(1), LIGHT, HOLDER, "004"), world.old.gas_operation("2", GAS, "A10005"))
    assert due(world) == [("handed_on", "2027-01-18"), ("handed_on", "2027-01-19")]
    assert world.site.db.execute("SELECT count(*) FROM cases").fetchone()[0] == 0


def test_x22_a_request_that_meets_a_fault_has_the_usual_period(world, monkeypatch):
    monkeypatch.setattr(m1.ContractChange, "admit", lambda *given, **named: 1 / 0)
    assert (world.send(simple_request(world)), due(world)) == ([], [("failed", "2027-01-18")])


def test_x22_so_has_one_that_uses_a_code_again(world):
    world.send(simple_request(world))
    assert world.send(world.old.change("M1", code(1), LIGHT, HOLDER, admin="P")) == []
    assert due(world) == [("set_aside", "2027-01-18")]
