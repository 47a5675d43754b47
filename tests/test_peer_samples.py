"""Messages written by another implementation. They are not part of the project, so these skip without them."""

from pathlib import Path

import pytest

from gateway.store import registry
from tests.world import agent_row

SAMPLES = Path(__file__).parents[2] / "shared" / "samples"
LIGHT, GAS = "ES1234000000000001JN0F", "ES1234000000000001JN"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the peer's samples are not beside the checkout")


@pytest.fixture
def send(world):
    world.load("agents", *(agent_row(sector, "1900", role="retailer") for sector in registry.Sector))
    for path in sorted((SAMPLES / "registry").iterdir()):
        world.cli("import", path.stem.partition("-")[0], path)
    return lambda name: world.send((SAMPLES / "peer" / name).read_bytes(), name=name)


def test_m101_changes_the_holder_with_no_05(world, send):
    assert send("m101.xml") == ["M1 02 > 1234"]
    assert world.contract(LIGHT) == ("1234", "B36385870", "active")
    assert world.advance_to("2027-03-01") == []


def test_m101r_is_rejected(send):
    assert send("m101r.xml") == ["M1 02 > 1234 03"]


def test_m101r_is_held_where_the_holder_is_its_own(world, send):
    points = (SAMPLES / "registry" / "points-electricity.csv").read_bytes()
    world.load("points", points.replace(b"11111111H", b"B36385870"))
    assert (send("m101r.xml"), world.tasks()) == ([], ["review"])


def test_r101_is_handed_on_and_a441_bad_is_refused(world, send):
    assert send("r101.xml") + send("a441_bad.xml") == []
    assert world.tasks() == ["handed_on", "refused"]
    assert "Line: 13\n  Element: badtag" in world.reports()["a441_bad.xml"]


def test_a141_activates_once_a_reading_is_in(world, send):
    sent = send("a141.xml")
    assert (sent, sent[0]["result"]) == (["41 A2 > 1234", "41 A2S > 0762"], "01")
    assert world.advance_to("2027-01-13") == []
    world.load("readings", {"cups": GAS, "date": "2027-01-12", "value": "1580", "kind": "real"})
    assert world.collect() == ["41 A3 > 1234", "41 A3S > 0762"]


@pytest.mark.parametrize(("name", "reason"), [("e201.xml", "E1"), ("c101.xml", "11"), ("b101.xml", "01")])
def test_the_electricity_requests_are_rejected(send, name, reason):
    [rejection] = send(name)
    assert reason in rejection.reasons


def test_what_a_distributor_sends_is_valid(world):
    world.cli("validate", *(SAMPLES / "peer" / name for name in ("m105.xml", "a241.xml", "e214.xml")))
    world.cli("validate", SAMPLES / "peer" / "a104.xml", status=1)
