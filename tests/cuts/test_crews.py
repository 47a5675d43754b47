"""Crews that come early, on a forbidden day, after being called back, or to a locked door."""

import json

import pytest

from gateway.errors import Refused
from tests.cuts.supplies import (
    CUT,
    GAS_CUT,
    GAS_TERMINATION,
    SUSPENSION,
    TERMINATION,
    check,
    due_today,
    each,
    ready,
    status,
)
from tests.support.world import GAS, HOLDER, LIGHT, OLD, code, day, gas_row

ASKED = day("2027-01-26")


def jobs(world):
    return json.loads(world.cli("jobs", "--json").stdout)


@each(SUSPENSION, TERMINATION, GAS_TERMINATION)
def test_k1_k4_a_cut_a_week_early_needs_confirming_and_is_then_recorded_and_undone_for_free(world, debt):
    world.send(debt.ask(world, ASKED))
    world.advance_to("2027-01-20")
    assert "may not be cut before 2027-01-26" in world.cli("field", "start", CUT, status=1).stderr
    assert "may not be cut before 2027-01-26" in world.cli("field", "done", CUT, status=1).stderr
    assert (status(world, debt), jobs(world)[0]["stop"] is not None) == ("active", True)

    warned = world.cli("field", "done", CUT, "--date", "2027-01-19", "--confirm-day").stderr
    assert ("Cut by mistake on 2027-01-19" in warned, world.collect()) == (True, [])
    assert (status(world, debt), world.point(debt.cups)["since"]) == ("suspended", day("2027-01-19"))
    assert (due_today(world), [job["is_cut"] for job in jobs(world)]) == (["field_work"], [False])

    world.act(check(world), "field_done")
    assert (status(world, debt), world.charges(), world.state(CUT)) == ("active", [], "field_work")
    world.advance_to("2027-01-26")
    world.act(CUT, "field_done", reading=1060 if debt.is_gas else None)
    assert status(world, debt) == debt.ends


@each(SUSPENSION, TERMINATION, GAS_TERMINATION)
def test_k4_after_an_early_cut_the_retailer_can_still_cancel_and_the_reconnection_stays_due(world, debt):
    world.send(debt.ask(world, ASKED))
    world.at("2027-01-19").act(CUT, "field_done", confirmed_day=True)
    [answer] = world.send(debt.cancel(world))
    assert (answer.reasons, due_today(world)) == ([], ["field_work"])
    world.act(check(world), "field_done")
    assert (status(world, debt), world.charges(), world.tasks()) == ("active", [], [])


@each()
def test_k4_a_crew_that_did_not_hear_of_the_cancellation_reports_its_cut(world, debt):
    ready(world, debt)
    world.send(debt.cancel(world))
    assert "--confirm-day" in world.cli("field", "cut", CUT, status=1).stderr
    world.cli("field", "cut", CUT, "--confirm-cut")
    assert (status(world, debt), due_today(world), world.collect()) == ("suspended", ["call_back", "field_work"], [])
    assert "off already" in world.cli("field", "cut", CUT, "--confirm-cut", status=1).stderr
    assert world.advance_to("2027-04-01") == []  # no two months run
    world.act(check(world), "field_done")
    assert (status(world, debt), world.charges()) == ("active", [])


def test_k4_a_cut_made_after_the_switch_that_overtook_it_is_recorded_on_the_new_contract(world):
    ready(world, SUSPENSION)
    world.send(world.new.c1(code(8), LIGHT, HOLDER))
    world.advance_to("2027-01-21")
    world.cli("field", "cut", CUT, "--confirm-cut")
    assert world.contract() == ("1002", HOLDER.id, "suspended")
    world.act(check(world), "field_done")
    assert (world.contract(), world.charges()) == (("1002", HOLDER.id, "active"), [])


def test_k4_only_a_case_that_was_to_cut_takes_such_a_report(world):
    world.send(world.old.change("M1", CUT, LIGHT, HOLDER, voltage="06"))
    with pytest.raises(Refused, match="is not possible"):
        world.act(CUT, "field_cut", confirmed_day=True)


@pytest.mark.parametrize(
    ("asked", "planned"),
    [("2027-01-22", "2027-01-25"), ("2027-01-23", "2027-01-25"), ("2027-01-21", "2027-01-21")],
)
def test_b3_k1_a_gas_home_is_not_planned_for_a_friday_or_a_saturday(world, asked, planned):
    [acceptance] = world.send(GAS_TERMINATION.ask(world, day(asked)))
    assert acceptance["foreseentransferdate"] == planned


def test_b3_k1_nor_is_a_gas_suspension_that_is_asked_for_on_a_friday(world):
    world.at("2027-01-15").send(GAS_CUT.ask(world))
    assert world.case(CUT).planned == day("2027-01-25")


@each(GAS_CUT, GAS_TERMINATION)
@pytest.mark.parametrize("forbidden", ["2027-03-19", "2027-03-20", "2027-03-25", "2027-03-26"])
def test_b3_k1_nor_is_it_assigned_begun_or_cut_then_or_on_good_friday_and_its_eve(world, debt, forbidden):
    ready(world, debt)
    world.at(forbidden)
    for command in (("assign", CUT, "--to", "ana", "--date", forbidden), ("start", CUT), ("done", CUT)):
        assert "RD 1434/2002, article 57.3" in world.cli("field", *command, status=1).stderr
    assert (jobs(world)[0]["avoids_rest_days"], "NOT TODAY" in world.cli("jobs").stdout) == (True, True)


def test_b3_an_industrial_gas_customer_and_a_home_that_is_left_have_no_such_days(world):
    world.send(world.old.gas_termination(CUT, GAS, HOLDER, "01", when=day("2027-01-22")))
    assert world.case(CUT).planned == day("2027-01-22")
    world.send(world.old.cancel("A1_04", CUT, GAS))
    world.load("points", gas_row(annual_kwh="900000", toll="R5"))
    world.send(world.old.gas_operation(code(8), GAS, "A10011"))
    assert world.at("2027-01-15").act(code(8), "field_done") == ["44 A3 > 1001"]


@each(TERMINATION, GAS_TERMINATION)
def test_k1_a_termination_that_is_cut_within_its_notice_is_taken_with_a_warning(world, debt):
    world.send(debt.ask(world))
    warned = world.cli("field", "done", CUT, *(("--reading", 1020) if debt.is_gas else ())).stderr
    assert ("was not due to be until" in warned, status(world, debt)) == (True, "closed")


def test_k1_a_gas_cut_whose_case_waits_for_a_reading_is_in_the_registry_at_once(world):
    world.load("points", gas_row(telemetering="S"))
    ready(world, GAS_TERMINATION)
    world.act(CUT, "field_done")
    assert (world.state(CUT), status(world, GAS_TERMINATION)) == ("awaiting_reading", "suspended")
    world.act(CUT, "field_reject", code="R70")
    assert (due_today(world), jobs(world)[0]["is_cut"]) == (["field_work"], False)


# Reconnections.


def reconnecting(world, debt):
    ready(world, debt)
    world.act(CUT, "field_done")
    if debt.is_gas:
        world.send(world.old.gas_operation(code(8), GAS, "A10002"))
        return code(8)
    world.send(debt.cancel(world))
    return CUT


def test_k5_a_crew_reports_that_it_could_not_get_in_and_the_job_never_times_out(world):
    job = reconnecting(world, SUSPENSION)
    world.cli("field", "incident", job, "--code", "01", "--note", "No abren")
    assert (world.collect(), "attention" in due_today(world), jobs(world)[0]["incident"]) == (
        [],
        True,
        "Customer absent",
    )
    assert (world.advance_to("2027-04-01"), world.contract()[2]) == ([], "suspended")
    assert "field_overdue" in world.tasks()
    world.act(job, "field_done")
    assert (world.contract()[2], world.charges()) == ("active", [("reconnection", OLD, *["2027-04-01"] * 2)])


def test_k5_a_gas_reopening_that_times_out_at_a_locked_door_goes_to_a_person(world):
    job = reconnecting(world, GAS_CUT)
    assert world.act(job, "field_incident", code="031") == ["44 A25 > 1001 031"]
    assert world.advance_to("2027-02-22") == ["44 A4 > 1001 R76"]
    assert (status(world, GAS_CUT), due_today(world)) == ("suspended", ["review"])


def test_k5_a_gas_reopening_is_due_in_48_hours(world):
    job = reconnecting(world, GAS_CUT)
    [limit] = [limit for limit in world.details(job)["limits"] if limit["what"] == "Field work"]
    assert (limit["date"], "57.4" in limit["source"]) == (day("2027-01-21"), True)


def test_k5_the_office_can_leave_the_supply_off(world):
    ready(world, SUSPENSION)
    world.send(SUSPENSION.cancel(world))
    world.act(CUT, "field_cut", confirmed_day=True)
    world.cli("cancel", check(world), "--note", "La instalación es peligrosa")
    assert (world.advance_to("2027-01-25"), world.tasks(), world.contract()[2]) == ([], ["call_back"], "suspended")


def test_k4_a_switch_whose_crew_has_been_does_not_reconnect_on_paper_a_supply_that_was_cut_since(world):
    world.send(world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60, when=ASKED))
    world.act("2", "field_done", reading=1022)
    world.at("2027-01-13").load("points", gas_row(status="suspended", since="2027-01-13"))
    assert (world.advance_to("2027-01-27"), jobs(world)[0]["to_do"][0]) == ([], "Reconnect the supply")
    assert world.act("2", "field_done", reading=1026) == ["41 A3 > 1002", "41 A3S > 1001"]
    assert world.contract(GAS) == ("1002", HOLDER.id, "active")


def test_k4_a_repeated_report_of_the_cut_is_not_taken_for_its_reconnection(world):
    reconnecting(world, SUSPENSION)
    assert "now the reconnection" in world.cli("field", "done", CUT, "--confirm-cut", status=1).stderr
    assert (world.contract()[2], world.charges()) == ("suspended", [])


@each(SUSPENSION, GAS_CUT)
def test_k4_a_mistake_that_was_undone_before_it_was_reported_keeps_both_its_dates(world, debt):
    world.send(debt.ask(world))
    world.at("2027-01-18").act(CUT, "field_done", day=day("2027-01-15"), confirmed_day=True)
    assert "before the cut" in world.cli("field", "done", check(world), "--date", "2027-01-14", status=1).stderr
    world.act(check(world), "field_done", day=day("2027-01-15"))
    assert (status(world, debt), world.point(debt.cups)["since"]) == ("active", day("2027-01-15"))


def test_k4_after_a_cut_for_safety_that_was_cancelled_a_person_orders_the_reconnection(world):
    world.send(world.old.gas_termination(CUT, GAS, HOLDER, "04"), world.old.cancel("A1_04", CUT, GAS))
    world.act(CUT, "field_cut", confirmed_day=True)
    assert world.tasks() == ["review"]
    job = check(world)
    world.act(job, "review_accept")
    world.act(job, "field_done")
    assert (world.contract(GAS)[2], world.charges()) == ("active", [])
