"""A1_49: the customer withdraws from a gas switch."""

import pytest
from msgspec.structs import replace

from gateway.upkeep import findings
from gateway.wire.gas import a1_05
from tests.support.gas.a1_38 import FREE, READY, ask
from tests.support.world import GAS, HOLDER, LAST_RESORT, NEW, NEWCOMER, OLD, STRANGER, THIRD, cups, gas_row


def switched(world, **changes):
    world.send(world.new.gas_switch("41", GAS, HOLDER, **changes))
    world.advance_to("2027-01-14")


def withdraw(world, holder=HOLDER, switch="41", request="49"):
    return world.new.gas_withdrawal(request, GAS, holder, switch)


def test_g14_a_switch_not_yet_active_is_cancelled(world):
    world.send(world.new.gas_switch("41", GAS, HOLDER))
    sent = world.send(withdraw(world))
    assert (sent, sent[0]["indanulable"]) == (["49 A2 > 1002", "49 A2S > 1001"], "S")
    assert (world.advance_to("2027-01-20"), world.state("41")) == ([], "cancelled")


@pytest.mark.parametrize("origin", ["gateway", "import"])
def test_g14_an_active_switch_goes_back(world, origin):
    if origin == "gateway":
        switched(world)
    else:
        world.at("2027-01-14").load(
            "points", gas_row(since="2027-01-04", retailer=NEW, request_code="041", request_process="2")
        )
    assert world.send(withdraw(world)) == ["49 A2 > 1002", "49 A2S > 1001"]

    sent = world.advance_to("2027-01-15")
    assert (sent, [m["resactivacion"] for m in sent]) == (["49 A3 > 1002", "49 A3S > 1001"], ["01", "01"])
    assert world.contract(GAS) == (OLD, HOLDER.id, "active")


def test_g14_a_withdrawal_can_itself_be_cancelled_or_fail_in_the_field(world):
    switched(world)
    world.send(withdraw(world))
    assert world.send(world.new.cancel("A1_49", "49", GAS)) == ["03 A2 > 1002", "03 A2S > 1001"]
    world.send(withdraw(world, request="50"))
    assert world.act("50", "field_incident", code="031") == ["49 A25 > 1002 031"]
    assert world.send(world.new.answer_incident("A1_49", "50", GAS, mended=True)) == []
    assert world.act("50", "field_reject", code="R70") == ["49 A4 > 1002 R70", "49 A4S > 1001 R70"]


@pytest.mark.parametrize("refusal", ["", "R97"])
def test_g14_a_new_holder_goes_to_the_cur(world, refusal):
    switched(world, new_holder=NEWCOMER)
    acceptance, offer = world.send(withdraw(world, NEWCOMER))
    assert [acceptance, offer] == ["49 A2 > 1002", "50 A13 > 1900"]
    assert offer.values("transferreason", "documentnum") == ("02", NEWCOMER.id)
    world.send(world.last_resort.reply("A13_50", offer.code, GAS, refusal=refusal))
    sent = world.advance_to(offer["reqtransferdate"])

    if refusal:
        sent += world.advance_to("2027-01-25") + world.act("49", "field_done")  # not on the Friday
        assert (sent, sent[0].values("resactivacion", "enservicio")) == (["49 A3 > 1002"], ("03", "N"))
        assert world.contract(GAS) == (NEW, NEWCOMER.id, "closed")
    else:
        assert (sent, sent[2]["resactivacion"]) == (["50 A15 > 1900", "50 A15S > 1002", "49 A3 > 1002"], "02")
        assert world.contract(GAS) == (LAST_RESORT, NEWCOMER.id, "active")


def test_g14_rejections(world):
    world.send(world.new.gas_switch("40", GAS, STRANGER))
    switched(world)
    asked = [
        (withdraw(world, switch="404", request="1"), "R98"),
        (withdraw(world, switch="40", request="2"), "R99"),
        (withdraw(world, replace(HOLDER, company=True), request="3"), "S01"),
        (withdraw(world, STRANGER, request="4"), "S02"),
        (world.new.gas_withdrawal("5", cups(99), HOLDER, "41"), "R29"),
    ]
    for request, reason in asked:
        assert world.send(request) == [f"49 A2 > 1002 {reason}"]
    assert world.send(world.third.gas_withdrawal("6", GAS, HOLDER, "41")) == ["49 A2 > 1003 R98"]
    assert world.at("2028-01-13").send(withdraw(world, request="7")) == ["49 A2 > 1002 S16"]
    world.cli("amend", GAS, "since=2027-06-01", f"retailer={THIRD}")
    assert world.send(withdraw(world, request="8")) == ["49 A2 > 1002 S06"]


# From a new supply.


@pytest.fixture
def ordered(world):
    world.load("points", READY)
    ask(world, "38")
    return world


def leave(world, holder=NEWCOMER, request="49"):
    return world.send(world.new.gas_withdrawal(request, FREE, holder, "38"))


def test_g14_a_new_supply_that_is_not_connected_is_cancelled_with_its_job(ordered):
    ordered.cli("user", "add", "ana", "--role", "technician", "--password-stdin", input="una clave larga\n")
    ordered.cli("field", "assign", "38", "--to", "ana")
    assert leave(ordered, STRANGER, "48") == ["49 A2 > 1002 S02"]
    [answer] = leave(ordered)
    assert (answer, answer["indanulable"]) == ("49 A2 > 1002", "S")
    assert (ordered.state("38"), ordered.tasks(), ordered.point(FREE)["history"]) == ("cancelled", ["call_back"], [])


@pytest.mark.parametrize("is_connected", [False, True])
def test_g14_with_its_crew_on_site_a_person_decides(ordered, is_connected):
    ordered.act("38", "field_start")
    assert (leave(ordered), list(findings.invariants(ordered.site))) == ([], [])
    if is_connected:
        assert ordered.act("38", "field_done", reading=0) == ["38 A3 > 1002"]
    assert ordered.act("49", "review_accept") == ["49 A2 > 1002"]
    assert ordered.state("49") == ("field_work" if is_connected else "activated")


def test_g14_one_that_is_in_service_is_cut_and_its_contract_ends(ordered):
    ordered.act("38", "field_done", reading=0)
    [answer] = leave(ordered.at("2027-01-15"))
    assert (answer, answer["indactcampo"], ordered.advance_to("2027-01-20")) == ("49 A2 > 1002", "S", [])
    [done] = ordered.act("49", "field_done", reading=12)
    assert (done, done.values("enservicio", "reallecture")) == ("49 A3 > 1002", ("N", "12"))
    assert (ordered.contract(FREE)[2], ordered.tasks()) == ("closed", [])


def test_g14_the_customer_can_change_its_mind_again_until_the_cut(ordered):
    ordered.act("38", "field_done", reading=0)
    leave(ordered)
    assert ordered.send(ordered.new.cancel("A1_49", "49", FREE)) == ["03 A2 > 1002"]
    assert (ordered.contract(FREE)[2], ordered.tasks()) == ("active", [])


def test_g14_e4_the_same_holder_keeps_a_telephone_that_was_corrected_since(world):
    switched(world)
    world.send(a1_05.request(world.new, "5", GAS, HOLDER, "04", newtelephone="600111222"))
    world.advance_to("2027-01-15")
    world.send(withdraw(world))
    world.advance_to("2027-01-16")
    assert (world.contract(GAS)[0], world.point(GAS)["phone"]) == (OLD, "600111222")
