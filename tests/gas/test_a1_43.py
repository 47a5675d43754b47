"""A1_43: products for the present contract."""

import pytest

from gateway.wire.gas import a1_43
from gateway.wire.gas.a1_42 import new_product
from tests.registry.mirror import Mirror
from tests.support.gas.products import MONTH, OWNED, following, products
from tests.support.world import GAS, HOLDER, day, gas_row, telemeter


@pytest.fixture(autouse=True)
def telemetered(world):
    telemeter(world)


def add(world, *listed, number="1", by=None, **terms):
    return world.send(a1_43.request(by or world.old, number, GAS, HOLDER, listed, **terms))


def test_g20_it_is_activated_as_its_first_product_starts_and_a_successor_follows_its_forerunner(world):
    world.load("products", OWNED)
    mirror, history = Mirror(world), world.point(GAS)["history"]
    [answer] = add(world, MONTH, following("02", productqd=30))
    assert (answer, answer.all("productstartdate")) == ("43 A2 > 1001", ["2027-02-01", "2027-04-01"])
    assert (world.advance_to("2027-01-31"), len(products(world))) == ([], 1)
    [done] = world.advance_to("2027-02-01")
    assert (done, done.all("productcode")) == ("43 A3 > 1001", answer.all("productcode"))
    assert products(world)[1:] == [("04", "100", "2027-02-01", "2027-02-28"), ("03", "30", "2027-04-01", "2027-06-30")]
    mirror.follow(world)
    assert (mirror.state(), world.point(GAS)["history"]) == (Mirror(world).state(), history)


def test_g20_one_within_the_day_starts_at_once_and_a_daily_one_tomorrow(world):
    world.load("points", gas_row(telemetering="S"))
    now = new_product("06", "R2") | {"productqd": None, "productqi": 70, "productstarthour": "14:00:00"}
    sent = add(world, now, new_product("05", "R2"))
    told = sent[1].values("productqi", "productstarthour", "productqd")
    assert (sent, told) == (["43 A2 > 1001", "43 A3 > 1001"], ("70", "14:00:00", "100"))
    assert products(world) == [("06", "70", "2027-01-11", "2027-01-11"), ("05", "100", "2027-01-12", "2027-01-12")]


@pytest.mark.parametrize(("how", "closing"), [("switch", "020"), ("termination", "026")])
def test_g20_a_switch_or_a_termination_ends_a_product_that_has_not_begun(world, how, closing):
    add(world, MONTH)
    world.send(
        world.new.gas_switch("2", GAS, HOLDER) if how == "switch" else world.old.gas_termination("2", GAS, HOLDER, "01")
    )
    ended = (world.advance_to("2027-01-12") or world.act("2", "field_done", reading=1024))[0]
    assert (ended, ended["closingtype"], products(world)) == ("43 A4 > 1001 S23", closing, [])


def test_g20_incident_field_rejection_and_cancellation(world):
    add(world, MONTH)
    assert world.send(world.old.cancel("A1_43", "1", GAS)) == ["03 A2 > 1001"]
    add(world, MONTH, number="2")
    assert world.act("2", "field_incident", code="909") == ["43 A25 > 1001 909"]
    assert (world.send(world.old.answer_incident("A1_43", "2", GAS, mended=True)), world.tasks()) == (
        [],
        ["field_work"],
    )
    assert (world.act("2", "field_reject", code="S11"), products(world)) == (["43 A4 > 1001 S11"], [])


@pytest.mark.parametrize(
    ("product", "terms", "reason"),
    [
        (new_product("05", "R2"), {"when": day("2027-01-11")}, "S21"),
        (MONTH, {"when": day("2027-01-20")}, "S22"),
        (new_product("03", "R2"), {"when": day("2027-02-01")}, "S22"),
        (new_product("01", "R2"), {}, "S24"),
        (new_product("04", "R3"), {}, "S20"),
        (MONTH | {"productqd": None}, {}, "R70"),
    ],
)
def test_g20_rejections(world, product, terms, reason):
    assert add(world, product, **terms) == [f"43 A2 > 1001 {reason}"]


def test_g20_only_the_points_retailer_asks_and_on_a_cut_supply_a_person_decides(world):
    assert add(world, MONTH, by=world.new) == ["43 A2 > 1002 R40"]
    world.load("points", gas_row(since="2027-01-05", status="suspended"))
    assert (add(world, MONTH, number="2"), world.tasks()) == ([], ["review"])


@pytest.mark.parametrize(
    ("kind", "asked", "answer"),
    [("04", "2027-04-01", ""), ("03", "2027-04-01", ""), ("04", "2027-05-01", " R94")],
)
def test_g20_a_products_next_start_is_never_too_far_ahead(world, kind, asked, answer):
    assert add(world.at("2027-03-01"), new_product(kind, "R2"), when=day(asked)) == [f"43 A2 > 1001{answer}"]


@pytest.mark.parametrize("kind", ["03", "04", "05"])
def test_g17_a_product_of_under_a_year_is_held_without_telemetering(world, kind):
    world.load("points", gas_row(telemetering="N"))
    assert add(world, new_product(kind, "R2")) == []
    assert "needs telemetering" in world.details("1")["held_for"][0]
