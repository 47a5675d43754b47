"""A1_04, A1_44, A1_49 and process 50, each from its request to its end."""

import pytest
from msgspec.structs import replace

from gateway.market.messages import gas_item
from tests.gas.test_a1_41 import PRODUCT
from tests.world import GAS, HOLDER, LAST_RESORT, NEW, NEWCOMER, OLD, STRANGER, THIRD, Sent, cups, day, gas_row


def terminate(world, motive, request="4", **asked):
    return world.old.gas_termination(request, GAS, HOLDER, motive, **asked)


@pytest.mark.parametrize(("motive", "planned", "moved"), [("01", "19", "16"), ("02", "19", "16"), ("04", "18", "04")])
def test_g10_a_termination_is_carried_out_in_the_field(world, motive, planned, moved):
    [acceptance] = world.send(terminate(world, motive))
    assert acceptance.values("foreseentransferdate", "newmodeffectdate") == (f"2027-01-{planned}", moved)
    assert world.act("4", "field_incident", code="912") == ["04 A25 > 1001 912"]
    assert world.send(world.old.answer_incident("A1_04", "4", GAS, mended=False)) == []

    [activation] = world.at("2027-01-19").act("4", "field_done", reading=1040)
    assert (activation, activation["reallecture"]) == ("04 A3 > 1001", "1040")
    assert world.contract(GAS) == (OLD, HOLDER.id, "closed")


def test_g10_a_termination_can_be_cancelled_rejected_or_time_out(world):
    world.send(terminate(world, "01"))
    assert world.send(world.old.cancel("A1_04", "4", GAS)) == ["03 A2 > 1001"]
    world.send(terminate(world, "01", "5"))
    assert world.act("5", "field_reject", code="R70") == ["04 A4 > 1001 R70"]
    world.send(terminate(world, "02", "6"))
    assert world.send(terminate(world, "01", "7")) == ["04 A2 > 1001 R36"]
    world.act("6", "field_incident", code="911")
    assert world.advance_to("2027-02-11") == ["04 A4 > 1001 R76"]
    assert world.send(world.new.gas_termination("8", GAS, HOLDER, "01")) == ["04 A2 > 1002 R40"]


def test_g10_motive_09_leaves_the_point_with_its_temporary_products(world):
    assert world.send(terminate(world, "09")) == ["04 A2 > 1001 R70"]
    world.load("products", PRODUCT)
    assert world.send(terminate(world, "09", "5")) == ["04 A2 > 1001"]
    assert world.advance_to("2027-01-19") == ["04 A3 > 1001"]
    assert world.contract(GAS) == (OLD, HOLDER.id, "active")


@pytest.mark.parametrize("reply", ["yes", "silence"])
def test_g10_the_end_of_the_energy_contract_passes_the_point_to_the_cur(world, reply):
    acceptance, offer = world.send(terminate(world, "05", when=day("2027-01-25")))
    assert [acceptance, offer] == ["04 A2 > 1001", "50 A13 > 1900"]
    assert offer.values("transferreason", "reqtransferdate", "documentnum") == ("01", "2027-01-25", HOLDER.id)
    if reply == "yes":
        assert world.send(world.last_resort.reply("A13_50", offer.code, GAS)) == []

    assert world.advance_to("2027-01-24") == []
    sent = world.advance_to("2027-01-25")
    assert (sent, sent[0]["reqcode"]) == (["50 A15 > 1900", "50 A15S > 1001"], offer.code)
    assert world.contract(GAS) == (LAST_RESORT, HOLDER.id, "active")


@pytest.mark.parametrize("essential", ["0", "1"])
def test_g10_the_cur_can_refuse_only_a_supply_that_is_not_essential(world, essential):
    world.load("points", gas_row(essential=essential))
    _, offer = world.send(terminate(world, "05"))
    world.send(world.last_resort.reply("A13_50", offer.code, GAS, refusal="R97"))

    if essential == "1":
        assert world.advance_to("2027-01-19") == ["50 A15 > 1900", "50 A15S > 1001"]
    else:
        assert world.advance_to("2027-01-19") == []
        assert world.act("4", "field_done") == ["04 A3 > 1001"]
        assert world.contract(GAS) == (OLD, HOLDER.id, "closed")


def test_g10_g12_the_cur_hears_of_a_cancelled_termination(world):
    _, offer = world.send(terminate(world, "05"))
    sent = world.send(world.old.cancel("A1_04", "4", GAS))
    assert sent[1]["annulmentreqcode"] == offer.code
    assert (sent, sent[1]["annulmentreason"]) == (["03 A2 > 1001", "19 A2 > 1900"], "039")


def test_g13_a_suspension_and_its_reopening(world):
    assert world.send(world.old.gas_operation("1", GAS, "A10002")) == ["44 A2 > 1001 R88"]
    assert world.send(world.old.gas_operation("2", GAS, "A10011")) == ["44 A2 > 1001"]
    assert world.act("2", "field_incident", code="031") == ["44 A25 > 1001 031"]
    assert world.send(world.old.answer_incident("A1_44", "2", GAS, mended=True)) == []
    assert world.act("2", "field_done") == ["44 A3 > 1001"]
    assert world.contract(GAS) == (OLD, HOLDER.id, "suspended")

    assert world.send(world.old.gas_operation("3", GAS, "A10002")) == ["44 A2 > 1001"]
    assert world.act("3", "field_done") == ["44 A3 > 1001"]
    assert world.contract(GAS) == (OLD, HOLDER.id, "active")


def test_g13_a_reopening_calls_off_a_cut_that_is_not_yet_made(world):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    assert world.send(world.old.gas_operation("2", GAS, "A10002")) == [
        "44 A4 > 1001 R85",
        "44 A2 > 1001",
        "44 A3 > 1001",
    ]
    assert (world.contract(GAS), world.tasks(), world.charges()) == ((OLD, HOLDER.id, "active"), [], [])


def test_g13_an_essential_supply_is_not_cut_for_debt(world):
    world.load("points", gas_row(essential="1"))
    sent = world.send(world.old.gas_operation("1", GAS, "A10011"), terminate(world, "02"))
    assert sent == ["44 A2 > 1001 R90", "04 A2 > 1001 R90"]


def test_g13_other_operations_are_handed_on_without_the_ones_answered_here(world):
    operations = [gas_item(str(n), GAS) | {"operationtype": kind} for n, kind in enumerate(("A10005", "A10011"), 1)]
    assert world.send(world.old.gas("A1_44", "A1", operations)) == ["44 A2 > 1001"]

    [handed] = world.handoff.iterdir()
    assert Sent("", "", handed.read_bytes()).all("operationtype") == ["A10005"]
    assert world.cli("validate", handed).exit_code == 0
    assert sorted(world.tasks()) == ["field_work", "handed_on"]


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
        sent += world.act("49", "field_done")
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
    world.load("points", gas_row(since="2027-06-01", retailer=THIRD))
    assert world.send(withdraw(world, request="8")) == ["49 A2 > 1002 S06"]


@pytest.mark.parametrize(("reading", "expected"), [(1030, "1030"), (None, "1022")])
def test_g3_no_consumption_is_estimated_after_a_cut(world, reading, expected):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    world.act("1", "field_done", reading=reading)
    world.send(terminate(world, "02", when=day("2027-02-10")))
    assert world.advance_to("2027-02-10")[0]["reallecture"] == expected
