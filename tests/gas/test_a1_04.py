"""A1_04: a gas termination, and the transfer to the CUR that it can begin."""

import pytest

from tests.support.gas.a1_04 import terminate
from tests.support.gas.a1_41 import PRODUCT
from tests.support.world import GAS, HOLDER, LAST_RESORT, OLD, day, gas_row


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


@pytest.mark.parametrize(("reading", "expected"), [(1030, "1030"), (None, "1022")])
def test_g3_no_consumption_is_estimated_after_a_cut(world, reading, expected):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    world.act("1", "field_done", reading=reading)
    world.send(terminate(world, "02", when=day("2027-02-10")))
    assert world.advance_to("2027-02-10")[0]["reallecture"] == expected
