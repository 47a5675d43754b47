"""Suspensions that the gateway did not make."""

import pytest

from tests.production.troubles import findings
from tests.support.world import HOLDER, LIGHT, NEW, NEWCOMER, OLD, code, day, gas_row, light_row


def cut(world, since="2027-01-05", **changes):
    named = {"request_code": code(7), "request_process": "B1"}
    world.load("points", light_row(status="suspended", since=since, **named | changes))


def test_b4_an_imported_suspension_ends_the_contract_after_its_two_months(world):
    cut(world)
    assert (world.point()["suspension_ends"], world.tasks()) == (day("2027-03-05"), [])
    assert world.advance_to("2027-03-04") == []
    cut(world)  # the ERP's nightly export
    cut(world, "2027-02-01", phone="600000001")

    [ending] = world.advance_to("2027-03-05")
    assert (ending, ending.code, ending["FechaActivacion"]) == ("B1 05 > 1001", code(7), "2027-03-05")
    assert (world.contract()[2], world.point()["suspension_ends"], world.tasks()) == ("closed", None, [])
    assert world.advance_to("2027-03-07") == []
    world.cli("reconcile")


@pytest.mark.parametrize("how", ["cancelled", "imported", "cancelled while the daemon was down"])
def test_b4_one_that_is_over_ends_nothing(world, how):
    cut(world)
    if how == "imported":
        world.load("points", light_row(since="2027-01-10"))
    else:
        world.drop(world.old.cancel("B1", code(7), LIGHT))
    sent = world.at("2027-03-09" if "down" in how else "2027-01-11").run() + world.at("2027-03-10").run()
    assert (sent, "attention" in world.tasks()) == (["B1 04 > 1001"] * (how != "imported"), False)


def test_b4_x15_the_contract_of_an_essential_supply_is_not_ended(world):
    cut(world, essential="01")
    assert world.advance_to("2027-03-05") == ["B1 07 > 1001 32"]
    assert (world.contract()[2], world.tasks()) == ("suspended", ["review"])


def test_b4_a_new_holder_on_the_way_prevails_over_its_end(world):
    cut(world)
    world.at("2027-03-04").send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    assert world.advance_to("2027-03-08") == []
    assert world.act(code(1), "field_done") == ["M1 05 > 1001", "B1 04 > 1001"]
    assert world.contract() == (OLD, NEWCOMER.id, "active")


@pytest.mark.parametrize(
    ("since", "changes", "told_on"),
    [
        ("2026-11-11", {}, "2027-01-11"),
        ("2027-01-05", {"request_code": "", "request_process": ""}, "2027-03-05"),
        ("2027-02-01", {"request_code": "", "request_process": ""}, "2027-04-01"),
    ],
    ids=["run out before the import", "no request is named", "a future row"],
)
def test_b4_where_the_end_would_be_a_guess_a_person_is_told_once(world, since, changes, told_on):
    cut(world, since, **changes)
    world.load("points", gas_row(status="suspended"))
    assert world.advance_to(told_on) == []
    [item] = world.worklist()
    assert (item["kind"], item["due"]) == ("attention", day(told_on))
    assert f"{LIGHT} has been suspended since {since}" in findings(world)[0]

    world.cli("dismiss", item["id"])
    cut(world, since, **changes)
    assert (world.at("2027-06-01").run(), world.tasks(), world.contract()[2]) == ([], [], "suspended")


@pytest.mark.parametrize("since", ["2027-01-10", "2026-11-01"], ids=["reconnected", "a mistaken status"])
def test_b4_the_item_closes_when_an_import_shows_the_supply_in_service(world, since):
    cut(world, "2026-11-01")
    assert world.tasks() == ["attention"]
    world.load("points", light_row(since=since))
    assert world.tasks() == []


def test_b4_one_that_a_reposicion_brought_back_counts_from_then_and_goes_to_a_person(world):
    cut(world)
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.act(code(1), "field_done")
    world.advance_to("2027-01-20")
    world.send(world.old.e2(code(2), LIGHT, HOLDER, code(1), "03"))
    world.send(world.new.reply("E2", code(2), LIGHT))
    assert world.act(code(2), "field_done") == [f"E2 05 > {OLD}", f"E2 06 > {NEW}"]

    assert (world.advance_to("2027-03-19"), world.tasks()) == ([], [])
    assert (world.advance_to("2027-03-20"), world.tasks()) == ([], ["attention"])


@pytest.mark.parametrize("imported_again", [False, True])
def test_b4_after_a_restore_that_forgot_its_cancellation_it_goes_to_a_person(world, imported_again):
    cut(world)
    world.cli("backup")
    world.send(world.old.cancel("B1", code(7), LIGHT))
    world.site.close()
    world.cli("restore")
    if imported_again:  # the ERP has not heard of the cancellation either
        cut(world)
    assert (world.advance_to("2027-03-06"), world.tasks()) == ([], ["attention"] * 2)
