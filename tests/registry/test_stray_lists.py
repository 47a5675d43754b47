"""Lists that are not the ERP's latest word: last month's file, another system's, or a row about an earlier holder."""

import pytest

from gateway.imports.choices import Choices
from tests.registry.lists import found
from tests.registry.second_month import FEBRUARY, MARCH, conflicts, history, listed, lower_power, switch, transfer
from tests.registry.sips_rows import LIGHT_ROW
from tests.support.meters import OLD_METER
from tests.support.world import HOLDER, LIGHT, NEW, NEWCOMER, OLD, STRANGER, THIRD, code, held_by, light_row

EMPTIED = dict.fromkeys(("since", "retailer", *held_by(HOLDER)), "")


@pytest.mark.parametrize(
    ("activate", "echo"),
    [(switch, {"retailer": NEW}), (transfer, held_by(NEWCOMER)), (lower_power, {"powers_w": "3450 3450"})],
)
def test_last_months_file_from_an_erp_that_keeps_its_dates_undoes_no_activation_that_it_had_echoed(
    world, activate, echo
):
    listed(activate(world), light_row(**echo))
    before = world.point()
    assert conflicts(world.at("2027-02-11"), light_row()) & echo.keys()
    assert (conflicts(world.at("2027-02-12"), light_row(**echo)), world.point()) == (set(), before)


def test_nor_the_erps_own_new_holder_with_all_that_came_in_that_list(world):
    listed(world.at(FEBRUARY), light_row(essential="01", cnae="0111", **held_by(STRANGER)))
    assert conflicts(world.at("2027-02-11"), light_row()) >= {"holder_id", "essential", "cnae"}
    assert (world.contract()[1], world.point()["essential"]) == (STRANGER.id, "01")


@pytest.mark.parametrize(("changes", "choices"), [({"since": "2027-03-01"}, {}), ({}, {"as_corrections": True})])
def test_but_a_landlord_comes_back_under_a_later_date_or_as_a_correction(world, changes, choices):
    listed(world.at(FEBRUARY), light_row(**held_by(STRANGER)))
    assert (conflicts(world.at(MARCH), light_row(**changes), **choices), world.contract()[1]) == (set(), HOLDER.id)


def test_the_erp_may_change_its_mind_about_its_own_change(world):
    listed(world, light_row(phone="973650001"))
    assert (conflicts(world, light_row()), world.point()["phone"]) == (set(), HOLDER.phone)


def test_b2_and_reconnect_a_cut_that_it_had_echoed(world):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.act(code(1), "field_done")
    listed(world.at(FEBRUARY), light_row(status="suspended"))
    assert (conflicts(world.at("2027-03-01"), light_row()), world.contract()[2]) == (set(), "active")


def test_x15_a_short_list_of_essential_supplies_is_not_undone_by_the_erps_unchanged_list(world):
    listed(world, {"cups": LIGHT, "essential": "01"})
    assert (conflicts(world.at(FEBRUARY), light_row()), world.point()["essential"]) == ({"essential"}, "01")
    listed(world, light_row(), keep=["all"])
    assert found(listed(world.at(MARCH), light_row())) == {("behind", "essential")}
    listed(world, {"cups": LIGHT, "essential": "01"})
    assert found(listed(world, light_row())) == {("behind", "essential")}


def test_a_mistaken_file_does_not_turn_the_lists_protection_into_a_persons(world):
    right = light_row(since="2027-02-01", social_bonus="1")
    for row in (right, light_row(social_bonus="0"), right):
        listed(world.at(FEBRUARY), row)
    ended = listed(world.at("2027-06-10"), light_row(since="2027-06-01", social_bonus="0"), take=["all"])
    assert ("protection", "social_bonus") in found(ended)


def test_x15_but_the_same_short_list_can_end_what_it_gave(world):
    listed(world, {"cups": LIGHT, "essential": "01"})
    assert found(listed(world, {"cups": LIGHT, "essential": "00"})) == {("protection", "essential")}


def test_an_echo_in_one_file_does_not_let_another_that_lags_undo_a_switch(world):
    listed(switch(world), {"cups": LIGHT, "retailer": NEW})
    assert (conflicts(world, light_row()), world.contract()[0]) == ({"retailer"}, NEW)


def test_an_old_sips_file_does_not_bring_back_the_holder(world):
    sips = LIGHT_ROW | {"cups": LIGHT, "aplicacionBonoSocial": "0"}
    listed(world, sips)
    listed(world, light_row(), take=["all"])
    listed(world.at(FEBRUARY), light_row(**held_by(STRANGER)))
    assert ("holder_id" in conflicts(world, sips), world.contract()[1]) == (True, STRANGER.id)


def test_x15_an_old_export_undoes_neither_a_switch_nor_a_protection(world):
    export = world.cli("export", "points").stdout.encode()
    listed(switch(world), light_row(retailer=NEW, essential="01"))
    assert conflicts(world, export) == {"retailer", "essential"}
    assert (world.contract()[0], world.point()["essential"]) == (NEW, "01")


@pytest.mark.parametrize(
    ("changes", "column"),
    [
        ({"status": "Baja"}, "status"),
        ({"status": "closed", "closed_on": "2027-01-31"}, "status"),
        ({"status": "closed", "closed_on": "2027-03-01"}, "status"),
        ({"status": "suspended", "since": "2027-01-05"}, "status"),
        ({"retailer": THIRD, "since": "2027-01-05"}, "retailer"),
        (EMPTIED | {"status": "closed"}, "status"),
    ],
)
def test_the_earlier_holders_end_cut_or_switch_does_not_fall_on_the_present_one(world, changes, column):
    assert conflicts(transfer(world), light_row(**changes)) == {column}
    assert world.at(MARCH).contract() == (OLD, NEWCOMER.id, "active")


def test_a_holder_in_conflict_takes_the_rows_retailer_along(world):
    row = light_row(since="2027-02-01", retailer=THIRD, **held_by(STRANGER))
    assert conflicts(transfer(world), row) >= {"holder_id", "retailer"}
    assert world.contract() == (OLD, NEWCOMER.id, "active")
    listed(world, row, take=[f"{LIGHT}:holder_id"])
    assert world.contract() == (THIRD, STRANGER.id, "active")


def test_b2_a_new_tenant_does_not_inherit_the_last_ones_cut_in_silence(world):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.act(code(1), "field_done")
    assert conflicts(world.at(FEBRUARY), light_row(**held_by(STRANGER))) == {"status"}
    listed(world, light_row(**held_by(STRANGER)), take=["all"])
    world.advance_to("2027-04-15")
    assert world.contract() == (OLD, STRANGER.id, "active")


def test_x15_a_new_holders_mark_is_put_to_a_person_if_the_last_ones_was_ended_here(world):
    listed(world, light_row(essential="01"))
    world.cli("amend", LIGHT, "essential=00")
    row = light_row(since="2027-02-01", essential="01", **held_by(STRANGER))
    assert (conflicts(world.at(FEBRUARY), row), world.tasks()) == ({"essential"}, ["attention"])


def test_a_row_that_the_erp_has_emptied_and_closed_ends_the_contract(world):
    assert conflicts(world.at(FEBRUARY), light_row(**EMPTIED, status="closed")) == set()
    assert history(world, "holder_id", "status")[-1] == (FEBRUARY, HOLDER.id, "closed")


def test_one_that_is_only_emptied_is_put_to_a_person(world):
    assert (conflicts(world, light_row(**EMPTIED, status="")), world.contract()[2]) == ({"status"}, "active")


def test_a_meter_that_was_mistyped_and_mended_gets_its_description_back(world):
    world.load("meters", OLD_METER)
    listed(world, light_row(meter_number="E11"))
    listed(world, light_row())
    world.try_load("meters", OLD_METER)
    assert [(meter["number"], meter["seal"]) for meter in world.point()["meters"]] == [("E1", "P1")]


def test_a_listed_meter_that_is_taken_against_a_clerks_replaces_it(world):
    world.load("meters", OLD_METER)
    world.cli("amend", LIGHT, "meter_number=E5")
    [line] = world.try_load("meters", OLD_METER | {"number": "E7"}).differences
    world.try_load("meters", OLD_METER | {"number": "E7"}, choices=Choices.parse(["all"], []))
    assert ("E5" in line.ours, [meter["number"] for meter in world.point()["meters"]]) == (True, ["E7"])
