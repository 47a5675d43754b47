"""A1_42: a gas switch that brings products."""

import pytest

from gateway.errors import Refused
from gateway.wire.gas import a1_42
from gateway.wire.gas.a1_42 import new_product
from tests.support.gas.products import MONTH, OWNED, following, products
from tests.support.world import GAS, HOLDER, NEW, NEWCOMER, OLD, day, gas_row, telemeter


@pytest.fixture(autouse=True)
def telemetered(world):
    telemeter(world)


def switch(world, *listed, number="1", **terms):
    return world.send(a1_42.request(world.new, number, GAS, HOLDER, listed, **terms))


def test_g17_g18_it_carries_on_changes_and_adds_products_and_can_bring_a_new_holder(world):
    world.load("products", OWNED, OWNED | {"code": "P2"})
    sent = switch(world, following("01", productqd=99), following("02", "P2", productqd=20), MONTH, new=NEWCOMER)
    assert (sent, sent[0].all("productqa")) == (["42 A2 > 1002", "42 A2S > 1001"], ["900", "900", "2800"])
    assert len(products(world)) == 2
    sent = world.advance_to("2027-01-12")
    assert (sent, sent[0].all("productcode")) == (["42 A3 > 1002", "42 A3S > 1001"], ["P1", "P2", "G0000000001-3"])
    quarter = ("2027-01-01", "2027-03-31")
    assert products(world) == [
        ("03", "10", *quarter),
        ("03", "20", *quarter),
        ("04", "100", "2027-02-01", "2027-02-28"),
    ]
    assert world.contract(GAS) == (NEW, NEWCOMER.id, "active")


def test_g18_it_meets_a_termination_as_an_a1_41_does(world):
    world.send(world.old.gas_termination("7", GAS, HOLDER, "01"))
    assert switch(world, MONTH, when=day("2027-02-01"))[0]["newmodeffectdate"] == "11"
    assert world.advance_to("2027-01-19") == ["04 A4 > 1001 R83", "42 A3 > 1002", "42 A3S > 1001"]


def test_g18_incident_field_rejection_and_cancellation_reach_the_outgoing_retailer(world):
    switch(world, MONTH)
    sent = world.send(world.new.cancel("A1_42", "1", GAS))
    assert (sent, sent[1]["annulmentreason"]) == (["03 A2 > 1002", "03 A2S > 1001"], "037")
    switch(world, MONTH, number="2")
    assert world.act("2", "field_incident", code="907") == ["42 A25 > 1002 907"]
    assert (world.send(world.new.answer_incident("A1_42", "2", GAS, mended=True)), world.tasks()) == (
        [],
        ["field_work"],
    )
    assert (world.act("2", "field_reject", code="S25"), products(world)) == (
        ["42 A4 > 1002 S25", "42 A4S > 1001 S25"],
        [],
    )


def test_g18_a_withdrawal_takes_back_the_products_that_it_brought(world):
    world.load("products", OWNED)
    switch(world, MONTH)
    world.advance_to("2027-01-12")
    world.send(world.new.gas_withdrawal("2", GAS, HOLDER, "1"))
    assert world.advance_to("2027-01-13") == ["49 A3 > 1002", "49 A3S > 1001"]
    assert (world.contract(GAS)[0], [kind for kind, *_ in products(world)]) == (OLD, ["03"])


@pytest.mark.parametrize(
    ("product", "reason"),
    [(new_product("01", "R2"), "S19"), (new_product("04", "R1"), "S20"), (MONTH | {"productqd": None}, "R61")],
)
def test_g18_rejections(world, product, reason):
    assert switch(world, product) == [f"42 A2 > 1002 {reason}"]


@pytest.mark.parametrize(
    ("product", "cause", "capacity"),
    [
        (following("02", productqd=20), "the registry lacks", 40),
        (new_product("02", "R2"), "may not overlap", 40),
        (new_product("04", "R2") | {"productqa": 50}, "more in a day", 40),
        (new_product("04", "R2") | {"productqa": 800000}, "toll R2 does not fit 800000", 40),
        (following("02", "", "01", productqd=55), "changes the open-ended product", 55),
    ],
)
def test_g17_what_no_source_settles_is_held(world, product, cause, capacity):
    assert switch(world, product) == []
    [held] = world.details("1")["held_for"]
    assert (cause in held, len(world.act("1", "review_accept") + world.advance_to("2027-01-12"))) == (True, 4)
    assert (world.point(GAS)["daily_kwh"], len(products(world))) == (capacity, capacity == 40)


def test_g17_a_product_with_no_capacity_of_its_own_cannot_be_accepted_until_its_forerunner_is_known(world):
    switch(world, following("01"))
    with pytest.raises(Refused, match="import that one"):
        world.act("1", "review_accept")
    world.load("products", OWNED)
    assert world.act("1", "review_accept") == ["42 A2 > 1002", "42 A2S > 1001"]


def test_g17_without_telemetering_a_new_monthly_product_is_held_and_one_that_carries_on_is_not(world):
    world.load("points", gas_row(telemetering="N"))
    world.load("products", OWNED)
    assert switch(world, MONTH) == []
    world.act("1", "review_reject", code="R70")
    assert switch(world, following("01"), number="2")[0] == "42 A2 > 1002"
