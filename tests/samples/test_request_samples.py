"""Requests as public retailers' programs write them. They are not part of the project, so these skip without them."""

import pytest

from processes.registry import Sector
from tests.support.gas.a1_38 import READY
from tests.support.paths import SHARED, if_present
from tests.support.world import agent_row, cups, gas_row, light_row

SAMPLES = SHARED / "samples" / "requests"
pytestmark = if_present(SAMPLES)


@pytest.fixture
def send(world):
    world.at("2027-03-01").load("agents", *(agent_row(s, code) for s in Sector for code in ("0762", "1234")))
    company = {"holder_id": "B12345674", "holder_name": "Ejemplo SL", "telemetering": "S", "toll": "R8"}
    world.load(
        "points",
        light_row(retailer="1234"),
        light_row(cups=cups(3, "0F"), retailer="1234"),
        gas_row(cups=cups(1), retailer="1234", annual_kwh="20000000", **company),
        READY | {"cups": cups(21), "postcode": "17001", "municipality": "17079"},
    )
    return lambda name: world.send((SAMPLES / f"{name}.xml").read_bytes())


def test_a_mended_request_under_the_same_code_is_decided(send):
    assert (send("c1-wrong-id"), send("c1-mended")) == (["C1 02 > 0762 03"], ["C1 02 > 0762", "C1 11 > 1234"])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("r1-076-no-cups", "it lacks data"),
        ("r1-007-no-customer", "it lacks data"),
        ("a138-yearly", "more in a day"),
        ("a138-yearly", "no product until 2027-04-01"),
        ("m1-self-consumption", "has no technology"),
    ],
)
def test_it_is_held(world, send, name, cause):
    assert send(name) == []
    assert any(cause in said for said in world.details("case-1")["held_for"])


def test_a_product_for_the_first_of_april_is_accepted(send):
    [answer] = send("a143-april")
    assert (answer, answer["productstartdate"]) == ("43 A2 > 1234", "2027-04-01")


def test_the_generator_goes_out_with_the_reviewers_technology(world, send):
    send("m1-self-consumption")
    world.act("case-1", "review_accept", technology="b11")
    assert world.act("case-1", "field_done")[0].values("TecGenerador", "PotInstaladaGen") == ("b11", "3000")
