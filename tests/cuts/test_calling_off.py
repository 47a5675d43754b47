"""A retailer calls a cut off: in time, too late, in the wrong order, or under the wrong name."""

import json

import pytest

from gateway.errors import Refused
from gateway.wire.gas import a1_05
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
    spoilt,
    status,
)
from tests.support.world import GAS, HOLDER, LIGHT, OLD, as_csv, code, day, gas_row, light_row


def crew(world, debt, how):
    if how == "started":
        world.act(CUT, "field_start")
    else:
        world.act(CUT, "field_incident", code="911" if debt.is_gas else "01")


def reopening(world, number=9):
    return world.old.gas_operation(code(number), GAS, "A10002")


@each(SUSPENSION, GAS_CUT)
@pytest.mark.parametrize("how", ["started", "turned away"])
def test_k2_a_suspension_is_cancelled_until_it_is_made_and_its_crew_is_called_back(world, debt, how):
    ready(world, debt)
    crew(world, debt, how)
    [answer] = world.send(debt.cancel(world))
    assert (answer.reasons, world.state(CUT), due_today(world)) == ([], "cancelled", ["call_back"])
    with pytest.raises(Refused, match="--confirm-day"):
        world.act(CUT, "field_done")
    assert status(world, debt) == "active"


def test_k2_a_crew_that_nobody_assigned_is_called_back_too(world):
    world.send(SUSPENSION.ask(world))
    world.act(CUT, "field_start")
    world.send(SUSPENSION.cancel(world))
    assert world.tasks() == ["call_back"]


@pytest.mark.parametrize("by", ["cancellation", "reopening"])
def test_k2_a_gas_termination_for_debt_whose_crew_was_told_that_it_is_paid_can_be_stopped(world, by):
    ready(world, GAS_TERMINATION)
    crew(world, GAS_TERMINATION, "turned away")
    if by == "cancellation":
        assert world.send(GAS_TERMINATION.cancel(world)) == ["03 A2 > 1001"]
    else:
        assert world.send(reopening(world)) == ["04 A4 > 1001 R85", "44 A2 > 1001", "44 A3 > 1001"]
    assert (world.case(CUT).is_open, due_today(world), world.charges()) == (False, ["call_back"], [])


def test_k2_a_reopening_stops_a_gas_cut_whose_crew_is_on_site(world):
    ready(world, GAS_CUT)
    world.act(CUT, "field_start")
    assert world.send(reopening(world)) == ["44 A4 > 1001 R85", "44 A2 > 1001", "44 A3 > 1001"]
    assert due_today(world) == ["call_back"]


def too_late(world, debt):
    ready(world, debt)
    world.act(CUT, "field_start")
    [answer] = world.send(debt.cancel(world))
    assert answer.reasons == ["R42" if debt.is_gas else "42"]


@each(TERMINATION, GAS_TERMINATION)
def test_k1_k2_a_termination_whose_cancellation_is_rejected_stops_until_a_person_decides(world, debt):
    too_late(world, debt)
    assert (world.state(CUT), due_today(world)) == ("paused", ["call_back", "review"])
    assert json.loads(world.cli("jobs", "--json").stdout) == []
    assert "tried to call the cut off" in world.cli("field", "done", CUT, status=1).stderr
    assert (world.advance_to("2027-04-01"), status(world, debt)) == ([], "active")


@each(TERMINATION, GAS_TERMINATION)
def test_k2_the_person_calls_it_off_and_the_retailer_is_told(world, debt):
    too_late(world, debt)
    world.cli("review", "accept", check(world))
    assert world.collect() == ["04 A4 > 1001 R70" if debt.is_gas else "B1 07 > 1001 A4"]
    assert (status(world, debt), world.tasks()) == ("active", ["call_back"])


@each(TERMINATION, GAS_TERMINATION)
def test_k2_the_person_lets_it_go_on_and_a_second_attempt_stops_it_again(world, debt):
    too_late(world, debt)
    world.cli("review", "reject", check(world), "--note", "La anulación era de otro cliente")
    world.act(CUT, "field_start")
    world.now = world.now.replace(hour=12)
    world.send(world.old.cancel(debt.process, CUT, debt.cups, own_code=code(99) if debt.is_gas else ""))
    assert world.state(CUT) == "paused"
    world.act(check(world), "review_reject")
    world.act(CUT, "field_done", reading=1100 if debt.is_gas else None)
    assert status(world, debt) == "closed"


def test_k2_a_gas_reopening_that_is_rejected_stops_the_termination_all_the_same(world):
    ready(world, GAS_TERMINATION)
    world.act(CUT, "field_start")
    assert world.send(reopening(world)) == ["44 A2 > 1001 R88"]
    assert (world.state(CUT), due_today(world)) == ("paused", ["call_back", "review"])


@each()
def test_k2_a_cancellation_with_a_mistyped_code_stops_the_cut(world, debt):
    ready(world, debt)
    world.send(debt.cancel(world, code(70)))
    assert world.state(CUT) in ("paused", "cancelled")  # a gas one may be matched by its reason
    assert "call_back" in due_today(world)


@each()
def test_k2_another_retailer_cannot_stop_it(world, debt):
    ready(world, debt)
    world.send(world.new.cancel(debt.process, CUT, debt.cups))
    assert (world.state(CUT), world.tasks()) == ("field_work", [world.tasks()[0]])
    assert world.tasks()[0] in ("field_work", "field_overdue")


@each(SUSPENSION, TERMINATION, GAS_TERMINATION)
def test_k2_a_cancellation_that_overtakes_its_request_by_a_day_still_stops_it(world, debt):
    request = debt.ask(world)
    [answer] = world.send(debt.cancel(world))
    assert answer.reasons in (["D2"], ["R41"])
    world.at("2027-01-12").send(request)
    assert (world.state(CUT), due_today(world)) == ("paused", ["review"])


def test_k2_a_gas_reopening_that_overtakes_its_cut_stops_it_and_an_old_one_does_not(world):
    cut = GAS_CUT.ask(world)
    assert world.at("2027-01-12").send(reopening(world)) == ["44 A2 > 1001 R88"]
    world.at("2027-01-13").send(cut)
    assert world.state(CUT) == "paused"
    world.act(check(world), "review_accept")

    assert world.send(reopening(world, 10)) == ["44 A2 > 1001 R88"]
    world.at("2027-01-18").send(world.old.gas_operation(code(11), GAS, "A10011"))
    assert world.state(code(11)) == "field_work"


def test_k2_a_cut_for_safety_goes_on_and_the_office_hears_of_the_attempt(world):
    world.send(world.old.gas_termination(CUT, GAS, HOLDER, "04"))
    world.act(CUT, "field_start")
    assert world.send(world.old.cancel("A1_04", CUT, GAS)) == ["03 A2 > 1001 R42"]
    assert (world.state(CUT), due_today(world)) == ("field_work", ["attention"])
    assert world.act(CUT, "field_done", reading=1030) == ["04 A3 > 1001"]


@each(TERMINATION, GAS_TERMINATION)
def test_k2_a_cancellation_after_the_contract_has_ended_does_not_pass_in_silence(world, debt):
    ready(world, debt)
    world.act(CUT, "field_done", reading=1040 if debt.is_gas else None)
    [answer] = world.send(debt.cancel(world))
    [item] = world.worklist()
    assert (bool(answer.reasons), "a new supply must be asked for" in item["text"]) == (True, True)


def test_k2_a_gas_cut_that_is_made_and_then_cancelled_instead_of_reopened_goes_to_a_person(world):
    ready(world, GAS_CUT)
    world.act(CUT, "field_done")
    assert world.send(GAS_CUT.cancel(world)) == ["03 A2 > 1001 R42"]
    assert due_today(world) == ["review"]
    job = check(world)
    world.act(job, "review_accept")
    world.at("2027-01-20").act(job, "field_done")
    assert (world.contract(GAS)[2], world.charges()) == ("active", [("reconnection", OLD, *["2027-01-20"] * 2)])


def test_k2_a_paid_suspension_puts_the_termination_that_followed_it_in_doubt(world):
    ready(world, SUSPENSION)
    world.act(CUT, "field_done")
    world.send(world.old.b1(code(8), LIGHT, HOLDER, "04"))
    world.send(SUSPENSION.cancel(world))
    assert "review" in due_today(world)
    assert (world.advance_to("2027-02-15"), world.contract()[2]) == ([], "suspended")
    assert world.act(check(world), "review_accept") == ["B1 07 > 1001 A4"]
    world.act(CUT, "field_done")
    assert (world.contract()[2], world.tasks()) == ("active", [])


# A cut that was imported with no B1 code.


def imported_cut(world):
    return world.try_load("points", light_row(status="suspended", since="2027-01-05"))


def test_k6_its_cancellation_is_held_that_day_and_a_person_orders_the_reconnection(world):
    imported_cut(world)
    assert (world.send(SUSPENSION.cancel(world)), due_today(world)) == ([], ["review"])
    [answer] = world.act(CUT, "review_accept")
    assert (answer, answer.code, [item["due"] for item in world.worklist()]) == (
        "B1 04 > 1001",
        CUT,
        [day("2027-01-12")],
    )
    assert world.act(CUT, "field_done") == []
    assert (world.contract()[2], world.charges()) == ("active", [("reconnection", OLD, *["2027-01-11"] * 2)])


def test_k6_a_person_can_say_that_the_cut_has_another_cause(world):
    imported_cut(world)
    world.send(SUSPENSION.cancel(world))
    assert (world.act(CUT, "review_reject"), world.contract()[2]) == (["B1 04 > 1001 D2"], "suspended")


def test_k6_an_import_that_shows_the_supply_on_answers_it(world):
    imported_cut(world)
    world.send(SUSPENSION.cancel(world))
    world.at("2027-01-12").load("points", light_row(since="2027-01-12"))
    assert (world.collect(), world.tasks()) == (["B1 04 > 1001"], [])


def test_k6_a_cancellation_that_names_another_code_than_the_import_did_goes_to_a_person_too(world):
    world.load("points", light_row(status="suspended", since="2027-01-05", suspension_code=code(70)))
    assert (world.send(SUSPENSION.cancel(world)), due_today(world)) == (["B1 04 > 1001 D2"], ["review"])


def test_k6_the_import_and_check_count_such_points_and_no_gas_one(world):
    world.load("points", gas_row(status="suspended", since="2027-01-05"))
    assert "no B1 code" not in world.cli("check").stdout
    (world.home / "list.csv").write_bytes(as_csv([light_row(status="suspended", since="2027-01-05")]))
    imported = world.cli("import", "points", world.home / "list.csv")
    assert "a cut with no B1 code" in imported.output
    assert "a cut with no B1 code" in world.cli("check").stdout


def test_a_check_is_no_request_in_the_monthly_report(world):
    too_late(world, TERMINATION)
    assert {row["process"] for row in json.loads(world.cli("report", "--json").stdout)} == {"B1"}


def test_k6_one_that_names_a_request_that_was_rejected_is_answered_and_goes_to_a_person(world):
    imported_cut(world)
    assert world.send(SUSPENSION.ask(world)) == ["B1 02 > 1001 35"]
    assert (world.send(SUSPENSION.cancel(world)), due_today(world)) == (["B1 04 > 1001 D2"], ["review"])


# Attempts that get no case.


@each(GAS_CUT, GAS_TERMINATION)
def test_k2_a_gas_reopening_under_a_used_reference_stops_the_cut(world, debt):
    world.send(reopening(world))
    ready(world.at("2027-01-11"), debt)
    assert world.send(reopening(world)) == ["44 A2 > 1001 R78"]
    assert (world.state(CUT), due_today(world)) == ("paused", ["call_back", "review"])


def test_k2_or_has_the_cut_supply_looked_at(world):
    ready(world, GAS_CUT)
    world.act(CUT, "field_done")
    assert (world.send(reopening(world, 7)), due_today(world)) == (["44 A2 > 1001 R78"], ["review"])


def test_k2_a_gas_cancellation_of_a_termination_that_names_another_kind_of_request_stops_it(world):
    world.send(a1_05.request(world.old, code(5), GAS, HOLDER, "04", newtelephone="600111222"))
    world.advance_to("2027-01-12")
    world.send(GAS_TERMINATION.ask(world))
    assert world.send(world.old.cancel("A1_04", code(5), GAS, own_code=code(6))) == ["03 A2 > 1001 R42"]
    assert world.state(CUT) == "paused"


@each()
@pytest.mark.parametrize(("mailbox", "state"), [("1001", "paused"), ("1002", "field_work")])
def test_k2_a_cancellation_that_fails_its_schema_stops_the_cut_if_it_is_in_its_senders_mailbox(
    world, debt, mailbox, state
):
    world.send(debt.ask(world))
    assert world.send(spoilt(debt.cancel(world)), mailbox=mailbox) == []
    assert (world.state(CUT), "refused" in world.tasks()) == (state, True)


def test_k2_a_gas_reopening_after_the_contract_has_ended_does_not_pass_in_silence(world):
    ready(world, GAS_TERMINATION)
    world.act(CUT, "field_done", reading=1040)
    assert (world.send(reopening(world)), due_today(world)) == (["44 A2 > 1001 R34"], ["attention"])
    world.cli("dismiss", world.worklist()[0]["id"])
    assert (world.at("2027-04-01").send(reopening(world, 10)), world.tasks()) == (["44 A2 > 1001 R34"], [])
