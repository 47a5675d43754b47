"""The causes that A1_05, A1_38, A1_42 and A1_43 share with the other gas requests, each in its own answer."""

import pytest
from msgspec.structs import replace

from gateway import queries
from gateway.wire.gas import a1_05, a1_38, a1_42, a1_43
from processes.identifiers import IdType
from tests.support.editing import edited
from tests.support.gas.a1_38 import FREE, HOME, READY
from tests.support.gas.products import MONTH
from tests.support.world import (
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    agent_row,
    code,
    cups,
    day,
    gas_row,
    held_by,
    light_row,
    telemeter,
)

SENDERS = {"05": OLD, "38": NEW, "42": NEW, "43": OLD}
each = pytest.mark.parametrize("process", SENDERS)


@pytest.fixture(autouse=True)
def free(world):
    world.load("points", READY)
    telemeter(world)


def request(world, process, point=None, holder=HOLDER, number="1", **terms):
    by, point = world.retailer(SENDERS[process]), point or (FREE if process == "38" else GAS)
    if process == "05":
        return a1_05.request(by, number, point, holder, "11", newtolltype="R3", newreqestimatedqa=16000, **terms)
    if process == "38":
        return a1_38.request(by, number, point, holder, HOME, **terms)
    return (a1_42 if process == "42" else a1_43).request(by, number, point, holder, [MONTH], **terms)


def rejection(process, reason, step="A2"):
    return [f"{process} {step} > {SENDERS[process]} {reason}"]


def registry(world):
    return [{key: world.point(point)[key] for key in ("history", "products")} for point in (GAS, FREE)]


@each
@pytest.mark.parametrize(
    ("reason", "terms", "changes"),
    [
        ("R29", {"point": cups(9)}, {}),
        ("R07", {}, {"modeffectdate": "04"}),
        ("R08", {"when": day("2027-01-10")}, {}),
        ("R32", {"when": day("2026-09-01")}, {}),
        ("R94", {"when": day("2027-06-01")}, {}),
        ("R64", {}, {"documentnum": "22222222A"}),
        ("R77", {}, {}),
    ],
)
def test_g5_a_request_is_rejected_and_changes_nothing(world, process, reason, terms, changes):
    before, now = registry(world), world.now
    if reason == "R77":
        world.load("agents", agent_row("gas", SENDERS[process], status="disqualified"))
    if reason == "R32":
        world.at("2026-09-01")  # it was written then
    content = edited(request(world, process, **terms), changes)
    world.now = now
    assert (world.send(content), registry(world)) == (rejection(process, reason), before)


@each
def test_x4_a_used_reference_is_rejected_and_the_first_request_goes_on(world, process):
    world.send(request(world, process))
    assert world.send(request(world, process, holder=STRANGER)) == rejection(process, "R78")
    assert world.case("1").is_open


@each
def test_x8_an_incident_that_is_not_mended_rejects_it(world, process):
    before = registry(world)
    world.send(request(world, process))
    world.act("1", "field_incident", code="031")
    assert world.advance_to("2027-02-10") == []
    assert (world.advance_to("2027-02-11")[:1], registry(world)) == (rejection(process, "R76", "A4"), before)


@pytest.mark.parametrize("process", ["05", "42", "43"])
def test_g5_it_must_name_the_holder(world, process):
    assert world.send(request(world, process, holder=STRANGER)) == rejection(process, "R12")


@pytest.mark.parametrize(("first", "later"), [("05", "43"), ("43", "05")])
def test_g20_a_new_toll_and_new_products_do_not_go_on_together(world, first, later):
    world.send(request(world, first))
    assert world.send(request(world, later, number="2")) == rejection(later, "R38")


@pytest.mark.parametrize("process", ["38", "42"])
def test_g5_over_16_bar(world, process):
    world.load("points", gas_row(pressure_bar="17"), READY | {"pressure_bar": "17"})
    assert world.send(request(world, process)) == rejection(process, "R49")


def test_g18_a_switch_with_products_is_rejected_as_any_switch(world):
    assert world.send(request(world, "42", new=HOLDER)) == rejection("42", "R19")
    assert world.send(a1_42.request(world.old, "2", GAS, HOLDER, [MONTH])) == ["42 A2 > 1001 R43"]
    world.load("points", gas_row(since="2027-01-05", status="suspended"))
    unwilling = edited(request(world, "42", number="3", new=NEWCOMER), {"disconnectedserviceaccepted": "N"})
    assert world.send(unwilling) == rejection("42", "S18")


@pytest.mark.parametrize(
    ("kind", "stored", "asked"), [("NIE", "X01234567L", "X1234567L"), ("NIF", "1234567L", "01234567L")]
)
@pytest.mark.parametrize("is_swapped", [False, True])
def test_x5_an_old_nie_and_a_short_dni_match_their_usual_form(world, kind, stored, asked, is_swapped):
    stored, asked = (asked, stored) if is_swapped else (stored, asked)
    holder = replace(HOLDER, id_type=IdType[kind], id=stored)
    world.load("points", gas_row(**held_by(holder)), light_row(**held_by(holder)))
    named = replace(holder, id=asked)
    sent = world.send(world.new.gas_switch("1", GAS, named), world.new.c1(code(2), LIGHT, named))
    assert (sent[0], sent[2]) == ("02 A2 > 1002", "C1 02 > 1002")
    assert len(queries.search_points(world.site.db, asked, 5)) == 2
