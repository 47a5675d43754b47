"""What was true on arrival may no longer be at acceptance or at activation."""

import pytest

from tests.support.electricity.e2 import E2, ask, switched
from tests.support.electricity.m1 import m1
from tests.support.gas.a1_41 import ACCEPTED, ACTIVATED
from tests.support.world import (
    GAS,
    HOLDER,
    LAST_RESORT,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    THIRD,
    agent_row,
    code,
    day,
    gas_row,
    light_row,
)

ONE = code(5)
LATER = day("2027-01-20")


def sanction(world, agent, status="disqualified", sector="electricity"):
    world.load("agents", agent_row(sector, agent, status=status))


@pytest.mark.parametrize("when", ["consulting", "accepted"])
@pytest.mark.parametrize("by", ["incoming", "outgoing"])
def test_x12_e7_an_outgoing_retailer_disqualified_during_the_e2_does_not_get_the_point(world, by, when):
    switched(world)
    world.send(ask(world, by))
    reply = (world.old if by == "incoming" else world.new).reply("E2", E2, LIGHT)
    if when == "accepted":
        world.send(reply)
    sanction(world, OLD)

    [offer] = world.send(reply) if when == "consulting" else world.advance_to("2027-01-12")
    assert (offer, offer["MotivoTraspaso"], offer["Identificador"]) == ("T1 01 > 1900", "06", HOLDER.id)
    sent = world.advance_to("2027-01-25")
    assert [m["ResultadoActivacion"] for m in sent if m.process == "E2" and m.step != "02"] in (["03"], ["03", "03"])
    assert (world.contract(), world.state(E2)) == ((LAST_RESORT, HOLDER.id, "active"), "activated")


@pytest.mark.parametrize(("status", "reason"), [("disqualified", "70"), ("blocked", "C3")])
def test_x12_a_switch_to_a_retailer_sanctioned_since_does_not_activate(world, status, reason):
    world.send(world.new.c1(ONE, LIGHT, HOLDER, when=LATER))
    sanction(world, NEW, status)
    assert world.advance_to("2027-01-20") == [f"C1 04 > 1002 {reason}", "C1 12 > 1001"]
    assert world.contract() == (OLD, HOLDER.id, "active")


@pytest.mark.parametrize("field_work", [False, True])
def test_x12_nor_does_a_gas_switch(world, field_work):
    world.send(world.new.gas_switch("41", GAS, HOLDER, new_holder=NEWCOMER, daily_kwh=60 if field_work else None))
    sanction(world, NEW, sector="gas")
    sent = world.act("41", "field_start") if field_work else world.advance_to("2027-01-12")
    assert sent == ["41 A4 > 1002 R77", "41 A4S > 1001 R77"]
    assert world.contract(GAS) == (OLD, HOLDER.id, "active")


def test_x12_what_a_disqualified_retailer_had_asked_for_its_own_customer_is_still_done(world):
    world.send(m1(world, powers=(5750, 5750)))
    sanction(world, OLD)
    assert world.advance_to("2027-01-12") == ["M1 05 > 1001"]


def test_x12_a_last_resort_retailer_that_is_disqualified_makes_way_for_another(world):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, "02"))
    sanction(world, LAST_RESORT)
    world.load("agents", agent_row("electricity", THIRD, role="last_resort"))
    assert world.advance_to("2027-01-19") == ["T1 10 > 1900", "T1 01 > 1003"]
    assert world.advance_to("2027-01-27") == ["T1 05 > 1003", "T1 06 > 1001"]


def test_x12_g14_a_withdrawal_goes_to_the_cur_when_the_earlier_retailer_is_disqualified(world):
    world.send(world.new.gas_switch("2", GAS, HOLDER))
    world.advance_to("2027-01-12")
    assert world.send(world.new.gas_withdrawal("3", GAS, HOLDER, "2")) == ["49 A2 > 1002", "49 A2S > 1001"]
    sanction(world, OLD, sector="gas")
    assert world.advance_to("2027-01-13") == ["49 A4S > 1001 R77", "50 A13 > 1900"]
    assert world.advance_to("2027-01-21") == ["50 A15 > 1900", "50 A15S > 1002", "49 A3 > 1002"]


def test_x12_e1_an_e2_that_would_replace_a_later_tenant_is_held_with_i5_offered(world):
    switched(world)
    world.send(world.new.change("M1", ONE, LIGHT, STRANGER, admin="T"))
    world.advance_to("2027-01-12")

    assert world.send(ask(world)) == []
    assert "I5" in world.details(E2)["held_for"][0]
    assert world.act(E2, "review_reject", code="I5") == ["E2 02 > 1002 I5"]
    assert world.contract() == (NEW, STRANGER.id, "active")


def test_x12_e1_so_is_one_whose_point_gets_a_new_tenant_while_it_waits(world):
    switched(world)
    world.send(ask(world))
    tenant = {"holder_id": STRANGER.id, "holder_name": STRANGER.name}
    world.load("points", light_row(since="2027-01-11", retailer=NEW, **tenant))

    assert (world.send(world.old.reply("E2", E2, LIGHT)), world.state(E2)) == ([], "held")
    assert world.act(E2, "review_accept") == ["E2 02 > 1002"]
    assert world.advance_to("2027-01-12") == ["E2 05 > 1001", "E2 06 > 1002"]


@pytest.mark.parametrize(("end", "offered"), [("2027-01-10", "2027-01-11"), ("2027-01-20", "2027-01-26")])
def test_x12_e7_a_contract_whose_end_date_has_passed_is_not_revived(world, end, offered):
    switched(world, {"contract_type": "02", "end_date": end}, contract_type="02", end_date="2027-06-30")
    offer = (world.send(ask(world)) + world.advance_to(offered))[-1]
    assert (offer, offer["MotivoTraspaso"], offer["FechaFinalizacion"]) == ("T1 01 > 1900", "05", None)


def test_x12_g6_a_switch_prevails_over_a_gas_termination_whose_crew_has_left(world):
    world.send(world.old.gas_termination("4", GAS, HOLDER, "01"))
    world.act("4", "field_start")
    assert world.send(world.third.gas_switch("1", GAS, HOLDER, daily_kwh=60)) == ["41 A2 > 1003 R95"]
    world.act("4", "field_incident", code="031")

    assert world.send(world.new.gas_switch("41", GAS, HOLDER, new_holder=NEWCOMER)) == ACCEPTED
    assert world.advance_to("2027-01-12") == ["04 A4 > 1001 R83", *ACTIVATED]


@pytest.mark.parametrize(("row", "reason"), [({"essential": "01"}, "32"), ({"social_bonus": "S"}, "D1")])
@pytest.mark.parametrize("motive", ["03", "04"])
def test_x12_x15_an_import_that_protects_a_home_stops_its_cut_at_once(world, motive, row, reason):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, motive))
    world.act(ONE, "field_start")
    world.load("points", light_row(**row))
    assert world.collect() == [f"B1 07 > 1001 {reason}"]
    assert "call the crew back" in world.worklist()[0]["text"]


def test_x12_x15_the_same_in_gas(world):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    world.load("points", gas_row(essential="1"))
    assert (world.collect(), world.tasks()) == (["44 A4 > 1001 R90"], [])


def test_x12_a_power_is_checked_again_before_it_takes_effect(world):
    world.send(m1(world, powers=(9200, 9200), when=LATER))
    world.load("points", light_row(max_power_w="5750"))
    assert world.advance_to("2027-01-20") == ["M1 04 > 1001 14"]
