"""The days in a second list: rows of a day to come, dates that the ERP mends, and rows of the past."""

import pytest

from tests.registry.lists import found, without
from tests.registry.second_month import FEBRUARY, MARCH, conflicts, history, listed, switch, transfer
from tests.support.world import (
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    THIRD,
    code,
    day,
    gas_row,
    held_by,
    light_row,
)

ENDING = [light_row(status="closed", closed_on="2027-03-01")]
NEXT_TENANT = [light_row(), light_row(since="2027-03-01", **held_by(STRANGER))]
NEXT_RETAILER = [light_row(), light_row(since="2027-03-01", retailer=THIRD)]


def tenant(since):
    return light_row(since=since, **held_by(STRANGER))


# Days to come.


@pytest.mark.parametrize("rows", [ENDING, NEXT_TENANT])
def test_the_erp_changes_its_mind_after_a_clerk_corrected_something_else(world, rows):
    listed(world, *rows)
    world.cli("amend", LIGHT, "cnae=0111")
    assert conflicts(world.at(FEBRUARY), light_row()) == set()
    assert (world.at(MARCH).contract(), world.point()["cnae"]) == ((OLD, HOLDER.id, "active"), "0111")


def test_a_withdrawn_end_is_taken_out_of_a_clerks_later_version_too(world):
    listed(world, *ENDING)
    world.cli("amend", LIGHT, "since=2027-04-01", "cnae=0111")
    listed(world, light_row())
    assert history(world, "status", "cnae")[1:] == [("2027-04-01", "active", "0111")]


@pytest.mark.parametrize(("choices", "holder"), [({"take": [f"{LIGHT}:since"]}, HOLDER), ({"keep": ["all"]}, STRANGER)])
def test_a_version_that_a_clerk_has_corrected_is_withdrawn_only_if_a_person_says_so(world, choices, holder):
    listed(world, *NEXT_TENANT)
    world.cli("amend", LIGHT, "since=2027-03-01", "phone=973650001")
    assert (conflicts(world, light_row()), len(history(world)), world.tasks()) == ({"since"}, 2, ["attention"])
    listed(world, light_row(), **choices)
    assert (conflicts(world, light_row()), world.at(MARCH).contract()[1]) == (set(), holder.id)


def test_a_row_to_come_that_differs_from_what_a_clerk_set_for_that_day_is_a_conflict(world):
    world.cli("amend", LIGHT, "since=2027-03-01", "phone=973650001")
    rows = light_row(), light_row(since="2027-03-01", phone="973650002")
    assert (conflicts(world, *rows), history(world, "phone")[-1][1]) == ({"phone"}, "973650001")
    listed(world, *rows, take=["all"])
    assert (conflicts(world, *rows), history(world, "phone")[-1][1]) == (set(), "973650002")


def test_an_old_export_withdraws_nothing(world):
    export = world.cli("export", "points").stdout.encode()
    listed(world, *NEXT_TENANT)
    assert (conflicts(world, export), world.at(MARCH).contract()[1]) == ({"since"}, STRANGER.id)


@pytest.mark.parametrize("imported_on", [FEBRUARY, MARCH])
@pytest.mark.parametrize("rows", [ENDING, NEXT_TENANT, NEXT_RETAILER])
@pytest.mark.parametrize(("activate", "parties"), [(switch, (NEW, HOLDER.id)), (transfer, (OLD, NEWCOMER.id))])
def test_a_new_party_cancels_the_end_or_change_that_was_waiting_and_a_person_is_told(
    world, rows, activate, parties, imported_on
):
    listed(world, *rows)
    [item] = activate(world).worklist()
    assert "2027-03-01 is cancelled" in item["text"]
    assert conflicts(world.at(imported_on), *rows) & {"status", "holder_id", "retailer"}
    assert conflicts(world.at("2027-03-11"), *rows) & {"status", "holder_id", "retailer"}
    assert world.contract() == (*parties, "active")


@pytest.mark.parametrize("days", [(), (FEBRUARY,), (MARCH,), (FEBRUARY, MARCH)])
def test_x15_the_cancelled_tenants_terms_do_not_fall_on_the_holder_who_stays(world, days):
    rows = light_row(essential="01"), tenant("2027-03-01") | {"powers_w": "3450 3450"}
    listed(world, *rows)
    switch(world)
    for today in days:
        assert conflicts(world.at(today), *rows) >= {"holder_id", "essential", "powers_w"}
    point = world.at("2027-03-11").point()
    assert (point["holder_id"], point["essential"], point["powers_w"]) == (HOLDER.id, "01", "4600 4600")


@pytest.mark.parametrize("end", ["2027-03-02", "2027-02-08"])
def test_nor_does_the_cancelled_end_come_back_under_another_day(world, end):
    listed(world, *ENDING)
    assert conflicts(switch(world), light_row(status="closed", closed_on=end)) == {"status"}
    assert world.at(MARCH).contract() == (NEW, HOLDER.id, "active")


def test_b2_a_conflict_in_a_row_to_come_is_still_open_after_its_day(world):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.act(code(1), "field_done")
    rows = light_row(), tenant("2027-02-20")
    assert conflicts(world.at(FEBRUARY), *rows) == conflicts(world.at("2027-02-22"), *rows) == {"status"}
    listed(world, *rows, take=["all"])
    assert world.contract() == (OLD, STRANGER.id, "active")


def test_the_cancelled_end_can_be_taken_after_all(world):
    listed(world, *ENDING)
    listed(switch(world), *ENDING, take=["all"])
    assert (conflicts(world.at(MARCH), *ENDING), world.contract()) == (set(), (NEW, HOLDER.id, "closed"))


def test_a_row_that_foretells_an_accepted_switch_troubles_nobody(world):
    world.send(world.new.c1(code(1), LIGHT, HOLDER, when=day("2027-01-20")))
    listed(world, light_row(), light_row(since="2027-01-21", retailer=NEW))
    assert (world.advance_to("2027-01-22"), world.tasks()) == (["C1 05 > 1002", "C1 06 > 1001"], [])


@pytest.mark.parametrize("days", [("2027-01-11", FEBRUARY), (FEBRUARY, MARCH)])
def test_x15_a_mark_that_a_clerk_dated_in_the_future_is_the_clerks_although_a_list_showed_it_early(world, days):
    world.cli("amend", LIGHT, "since=2027-03-01", "essential=01")
    listed(world.at(days[0]), light_row(essential="01"))
    listed(world.at(days[1]), light_row())
    assert world.at(MARCH).point()["essential"] == "01"


def test_the_meter_and_the_authorised_power_of_a_day_to_come_wait_for_it(world):
    rows = light_row(), light_row(since="2027-03-01", meter_number="E2", max_power_w="14490")
    for today, facts in ((FEBRUARY, ("E1", 9200)), (MARCH, ("E2", 14490))):
        listed(world.at(today), *rows)
        assert (world.point()["meter_number"], world.point()["max_power_w"]) == facts


# Mended dates.


@pytest.mark.parametrize("since", ["2027-01-05", "2027-02-05", "2027-04-01"])
@pytest.mark.parametrize(("earlier", "choices"), [([light_row()], {}), ([], {"as_corrections": True})])
def test_a_history_or_a_correction_moves_the_day_of_a_new_holder(world, since, earlier, choices):
    listed(world.at(FEBRUARY), *earlier, tenant("2027-01-20"))
    assert conflicts(world, *earlier, tenant(since), **choices) == set()
    assert history(world, "holder_id") == [("2020-01-01", HOLDER.id), (since, STRANGER.id)]


@pytest.mark.parametrize("since", ["2027-01-05", "2027-04-01"])
@pytest.mark.parametrize("choice", ["take", "keep"])
def test_one_row_that_moves_it_back_or_to_a_day_to_come_is_put_to_a_person(world, since, choice):
    listed(world.at(FEBRUARY), tenant("2027-01-20"))
    assert conflicts(world, tenant(since)) == {"since"}
    listed(world, tenant(since), **{choice: ["all"]})
    assert conflicts(world, tenant(since)) == set()
    assert history(world, "holder_id")[1:] == [(since if choice == "take" else "2027-01-20", STRANGER.id)]


def test_a_day_that_was_kept_against_one_date_is_asked_about_again_for_another(world):
    listed(world.at(FEBRUARY), tenant("2027-01-20"))
    listed(world, tenant("2027-01-05"), keep=["all"])
    assert conflicts(world, tenant("2027-04-01")) == {"since"}


def test_x15_a_protection_that_ends_because_its_holder_is_postponed_is_named(world):
    listed(world.at(FEBRUARY), light_row(), tenant("2027-01-20") | {"essential": "01"})
    assert ("protection", "essential") in found(listed(world, light_row(), tenant("2027-04-01") | {"essential": "01"}))
    assert world.tasks() == ["attention"]


def test_a_version_that_is_moved_keeps_what_the_new_list_has_no_column_for(world):
    listed(world.at(FEBRUARY), light_row(), tenant("2027-01-20") | {"request_code": code(9), "request_process": "M1"})
    listed(world, *(without(row, "request_code", "request_process") for row in (light_row(), tenant("2027-01-25"))))
    assert history(world, "request_code")[1:] == [("2027-01-25", code(9))]


def test_a_date_that_only_moves_on_changes_nothing(world):
    listed(world.at(FEBRUARY), tenant("2027-01-20"))
    assert (found(listed(world, tenant("2027-02-05"))), history(world)[1:]) == (set(), [("2027-01-20",)])


def test_the_day_of_an_end_is_mended(world):
    listed(world.at(FEBRUARY), light_row(status="closed", closed_on="2027-02-03"))
    listed(world, light_row(status="closed", closed_on="2027-03-03"))
    assert (history(world, "status")[1:], world.contract()[2]) == ([("2027-03-03", "closed")], "active")


@pytest.mark.parametrize("besides", [{}, {"cnae": "0111"}])
def test_a_conflict_that_is_taken_days_later_begins_on_its_rows_day(world, besides):
    row = light_row(since="2027-01-25", retailer=THIRD, **besides)
    listed(switch(world), row)
    listed(world.at("2027-02-15"), row, take=["all"])
    assert history(world, "retailer")[1:] == [("2027-01-12", NEW), ("2027-01-25", THIRD)]


def test_a_reading_date_that_goes_back_is_not_reported_as_a_change(world):
    listed(world.at(FEBRUARY), gas_row(last_reading="1100", last_reading_date="2027-02-01"))
    result = listed(world, gas_row(last_reading="1100", last_reading_date="2027-01-02"))
    assert ("reading", "last_reading_date") not in found(result)
    assert any("a later reading" in str(warning) for warning in result.warnings)
    assert str(world.point(GAS)["last_reading_date"]) == "2027-02-01"


# The past.


def test_a_tenancy_that_came_and_went_between_two_lists_is_in_the_history(world):
    listed(world.at(FEBRUARY), tenant("2027-01-15") | {"closed_on": "2027-02-05", "status": "closed"})
    assert history(world, "holder_id", "status") == [
        ("2020-01-01", HOLDER.id, "active"),
        ("2027-01-15", STRANGER.id, "active"),
        ("2027-02-05", STRANGER.id, "closed"),
    ]


def test_a_contract_may_end_on_the_day_that_the_next_begins(world):
    listed(world.at(FEBRUARY), light_row(closed_on="2027-01-20", status="closed"), tenant("2027-01-20"))
    assert history(world, "holder_id", "status")[1:] == [("2027-01-20", STRANGER.id, "active")]


@pytest.mark.parametrize(("end", "start"), [("01-11", "01-12"), ("01-12", "01-12"), ("01-14", "01-15")])
def test_the_end_of_the_old_retailers_contract_in_a_history_does_not_stop_the_reposicion(world, end, start):
    rows = light_row(closed_on=f"2027-{end}", status="closed"), light_row(since=f"2027-{start}", retailer=NEW)
    assert conflicts(switch(world), *rows) == set()
    assert {status for _, status in history(world, "status")} == {"active"}
    assert world.send(world.new.e2(code(2), LIGHT, HOLDER, code(1), "01")) == ["E2 14 > 1001"]
