"""A request says that a supply is essential, while its cut is pending or made."""

import pytest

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
from tests.support.editing import edited
from tests.support.world import HOLDER, LIGHT, STRANGER, code, light_row


def is_essential(world, debt):
    return bool(world.point(debt.cups)["essential"].strip("0"))


def rejected_declaration(world, debt):
    """In gas nothing but a wrong id rejects it while a suspension is pending."""
    wrong = {"documentnum": STRANGER.id} if debt.is_gas else {}
    [answer] = world.send(edited(debt.declaration(world), wrong))
    assert answer.reasons


@each()
def test_k1_k3_a_rejected_declaration_stops_the_cut_and_asks_a_person_that_day(world, debt):
    ready(world, debt)
    world.act(CUT, "field_start")
    rejected_declaration(world, debt)
    assert (world.state(CUT), due_today(world)) == ("paused", ["call_back", "review"])
    assert "declared the supply essential" in world.cli("field", "done", CUT, status=1).stderr

    [ended] = world.act(check(world), "review_accept")
    assert ended.reasons == ["R90" if debt.is_gas else "32"]
    assert (status(world, debt), is_essential(world, debt), world.tasks()) == ("active", True, ["call_back"])


@each()
def test_k3_a_person_finds_that_it_is_not_essential_and_the_cut_goes_on(world, debt):
    ready(world, debt)
    rejected_declaration(world, debt)
    world.act(check(world), "review_reject")
    world.act(CUT, "field_done", reading=1040 if debt.is_gas else None)
    assert (status(world, debt), is_essential(world, debt)) == (debt.ends, False)


@each(SUSPENSION, GAS_CUT)
def test_k3_k5_a_supply_that_is_already_cut_is_reconnected_at_once_with_no_fee(world, debt):
    ready(world, debt)
    world.act(CUT, "field_done")
    rejected_declaration(world, debt)
    job = check(world)
    assert "WHICH IS CUT" in world.worklist()[0]["text"]
    assert world.act(job, "review_accept") == ([] if debt.is_gas else ["B1 07 > 1001 32"])
    assert due_today(world) == ["field_work"]
    world.act(job, "field_done")
    assert (status(world, debt), world.charges(), world.tasks()) == ("active", [], [])
    assert world.advance_to("2027-04-01") == []


def test_k3_the_two_months_end_no_contract_while_nobody_has_looked(world):
    ready(world, SUSPENSION)
    world.act(CUT, "field_done")
    rejected_declaration(world, SUSPENSION)
    assert (world.advance_to("2027-04-01"), world.contract()[2]) == ([], "suspended")
    assert world.act(check(world), "review_reject") + world.run() == ["B1 05 > 1001"]


@each()
def test_k3_a_declaration_that_was_rejected_before_the_cut_was_asked_for_still_stops_it(world, debt):
    wrong = {"documentnum": STRANGER.id} if debt.is_gas else {"Cliente/IdCliente/Identificador": STRANGER.id}
    [answer] = world.send(edited(debt.declaration(world), wrong))
    assert (bool(answer.reasons), due_today(world)) == (True, ["review"])
    world.at("2027-01-12").send(debt.ask(world))
    assert world.state(CUT) == "paused"


def test_k3_so_does_one_from_another_retailer_in_a_switch_that_fails(world):
    ready(world, TERMINATION)
    [answer] = world.send(edited(world.new.c1(code(8), LIGHT, STRANGER), {"DatosSolicitud/IndEsencial": "01"}))
    assert (bool(answer.reasons), world.state(CUT)) == (True, "paused")


@each()
def test_k3_so_does_one_that_repeats_a_code(world, debt):
    ready(world, debt)
    if debt.is_gas:
        world.send(edited(debt.declaration(world), {"documentnum": STRANGER.id, "newessentialtype": "0"}))
    else:
        world.send(world.old.change("M1", code(8), LIGHT, HOLDER, admin="A"), SUSPENSION.declaration(world, 9))
        world.act(check(world), "review_reject")
    world.send(debt.declaration(world))
    assert world.state(CUT) == "paused"


def test_k3_an_accepted_declaration_with_no_cut_in_sight_troubles_nobody(world):
    world.send(SUSPENSION.declaration(world))
    world.advance_to("2027-01-13")
    assert (is_essential(world, SUSPENSION), world.tasks()) == (True, [])


def test_k3_an_import_that_confirms_it_settles_the_question(world):
    ready(world, SUSPENSION)
    rejected_declaration(world, SUSPENSION)
    world.load("points", light_row(essential="01"))
    assert (world.collect(), world.tasks()) == (["B1 07 > 1001 32"], ["call_back"])


@pytest.mark.parametrize(("verb", "left"), [("review_accept", "active"), ("review_reject", "closed")])
def test_k3_the_end_of_an_essential_supplys_activity_is_confirmed_by_a_person(world, verb, left):
    world.load("points", light_row(essential="01"))
    assert world.send(world.old.b1(CUT, LIGHT, HOLDER, "01")) == ["B1 02 > 1001"]
    world.advance_to("2027-01-19")
    world.act(check(world), verb)
    if left == "closed":
        world.act(CUT, "field_done")
    assert (world.contract()[2], world.tasks()) == (left, [])


@each(SUSPENSION, GAS_CUT)
def test_k3_an_essential_supply_that_is_imported_as_cut_is_asked_about_once(world, debt):
    row = debt.row(status="suspended", since="2027-01-05", essential="1" if debt.is_gas else "01")
    world.load("points", row)
    world.run()
    world.act(check(world), "review_reject", note="Cortado por seguridad")
    world.load("points", row | {"phone": "600000001"})
    assert (world.advance_to("2027-01-20"), world.tasks()) == ([], [])


def test_k3_a_declaration_that_comes_after_a_persons_consent_asks_again(world):
    world.load("points", light_row(essential="01"))
    world.send(world.old.b1(CUT, LIGHT, HOLDER, "01"))
    world.act(check(world), "review_reject")
    assert world.state(CUT) == "field_work"
    rejected_declaration(world, SUSPENSION)
    assert (world.state(CUT), due_today(world)) == ("paused", ["review"])


@each()
def test_k3_a_declaration_that_fails_its_schema_stops_the_cut(world, debt):
    world.send(debt.ask(world))
    assert (world.send(spoilt(debt.declaration(world))), world.state(CUT)) == ([], "paused")


@each(SUSPENSION, GAS_CUT)
def test_k3_so_does_one_that_is_handed_on_to_another_system(world, debt):
    world.configure(site={"processes": ["B1", "T1", "A1_44", "A1_03"]})
    world.send(debt.ask(world), debt.declaration(world))
    assert (world.state(CUT), sorted(world.tasks())) == ("paused", ["handed_on", "review"])


@each(TERMINATION, GAS_TERMINATION)
def test_k3_one_that_comes_just_after_the_contract_was_ended_is_told_to_the_office(world, debt):
    ready(world, debt)
    world.act(CUT, "field_done", reading=1040 if debt.is_gas else None)
    world.send(debt.declaration(world))
    [item] = world.worklist()
    assert "declares the supply essential, but the contract has ended" in item["text"]
