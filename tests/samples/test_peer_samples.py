"""Messages written by another implementation. They are not part of the project, so these skip without them."""

import pytest

from gateway.wire.electricity import r1
from processes.registry import Sector
from tests.support.editing import edited
from tests.support.paths import SHARED, if_present
from tests.support.world import HOLDER, Sent, agent_row, gas_row, light_row

SAMPLES = SHARED / "samples"
LIGHT, GAS = "ES1234000000000001JN0F", "ES1234000000000001JN"
pytestmark = if_present(SAMPLES)


@pytest.fixture
def send(world):
    world.load("agents", *(agent_row(sector, "1900", role="retailer") for sector in Sector))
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


def test_r101_is_another_distributors_and_a441_bad_is_refused(world, send):
    assert send("r101.xml") + send("a441_bad.xml") == []
    assert world.tasks() == ["set_aside", "refused"]
    assert "Line: 13\n  Element: badtag" in world.reports()["a441_bad.xml"]


def test_a141_activates_once_a_reading_is_in(world, send):
    sent = send("a141.xml")
    assert (sent, sent[0]["result"]) == (["41 A2 > 1234", "41 A2S > 0762"], "01")
    assert world.advance_to("2027-01-13") == []
    world.load("readings", {"cups": GAS, "date": "2027-01-12", "value": "1580", "kind": "real"})
    assert world.collect() == ["41 A3 > 1234", "41 A3S > 0762"]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        *(("e201.xml", "E1"), ("c101.xml", "11"), ("b101.xml", "01"), ("a301.xml", "21"), ("e101.xml", "E1")),
        *(("w101.xml", "79"), ("a105.xml", "R40"), ("a142.xml", "R64"), ("a143.xml", "R40")),
    ],
)
def test_a_request_that_does_not_fit_the_registry_is_rejected(send, name, reason):
    [rejection] = send(name)
    assert reason in rejection.reasons


@pytest.fixture
def send_then(world):
    """On the sample's own date, to a registry made for it."""

    def send(name, when, *rows, changes=None):
        world.at(when).cli("import", "agents", SAMPLES / "registry" / "agents.csv")
        known = {"retailer": "1234", "since": "2010-01-01", "last_reading_date": "2015-01-20"}
        shapes = {LIGHT: light_row, GAS: gas_row}
        world.load("points", *(shapes[row["cups"]](**known | row) for row in rows))
        content = (SAMPLES / "peer" / name).read_bytes()
        return world.send(edited(content, changes) if changes else content, name=name)

    return send


def test_a301_is_reviewed_and_connected(world, send_then):
    assert send_then("a301.xml", "2017-06-01", {"cups": LIGHT, "status": "closed"}) == []
    assert world.act("201412111009", "review_accept") == ["A3 02 > 1234"]
    assert world.act("201412111009", "field_done") == ["A3 05 > 1234"]
    assert world.contract(LIGHT) == ("1234", "B36385870", "active")


def test_e101_gives_the_point_back(world, send_then):
    switch = {"cups": LIGHT, "since": "2016-07-10", "request_code": "201605219400", "request_process": "C1"}
    sent = send_then("e101.xml", "2016-07-21", {"cups": LIGHT, "retailer": "0762"}, switch)
    assert sent + world.advance_to("2016-07-22") == ["E1 02 > 1234", "E1 11 > 0762", "E1 05 > 1234", "E1 06 > 0762"]
    assert world.contract(LIGHT) == ("0762", "11111111H", "active")


def test_w101_is_held_for_its_periods(world, send_then):
    assert send_then("w101.xml", "2015-02-19", {"cups": LIGHT}) == []
    assert world.act("201412111009", "review_accept") == ["W1 02 > 1234"]


def test_a105_changes_the_holder(world, send_then):
    assert send_then("a105.xml", "2018-05-02", {"cups": GAS}) + world.advance_to("2018-05-03") == ["05 A2 > 1234"]
    assert world.act("000123456789", "field_done", reading=1100) == ["05 A3 > 1234"]
    assert world.contract(GAS) == ("1234", "00000000T", "active")


def test_a143_lists_two_tolls(send_then):
    assert send_then("a143.xml", "2018-05-02", {"cups": GAS}) == ["43 A2 > 1234 S20"]


def test_a138_lacks_three_required_fields_and_with_them_names_a_town_of_another_province(world, send_then):
    ended = {"cups": GAS, "status": "closed"}
    assert (send_then("a138.xml", "2020-03-02", ended), world.tasks()) == ([], ["refused"])
    assert "cnae" in world.reports()["a138.xml"]
    added = {"cnae": "9820", "protectedtype": "0", "essentialtype": "0"}
    assert send_then("a138.xml", "2020-03-02", ended, changes=added) == ["38 A2 > 1234 R11"]


def readdressed(name):
    return (SAMPLES / "peer" / name).read_bytes().replace(b">0321<", b">1234<").replace(b">0123<", b">4321<")


def test_r101_readdressed_names_another_holder_and_is_accepted_once_that_is_the_registrys(world, send):
    assert world.send(readdressed("r101.xml")) == ["R1 02 > 1234 03"]
    points = (SAMPLES / "registry" / "points-electricity.csv").read_bytes()
    world.load("points", points.replace(b"11111111H", b"B36385870"))
    again = readdressed("r101.xml").replace(b"Solicitud>01<", b"Solicitud>02<")
    assert world.send(again) == ["R1 02 > 1234"]
    shown = world.cli("case", "201650008314").stdout
    assert ("Poor treatment by: Network staff" in shown, "MILLAN Y MUÑOZ" in shown) == (True, True)
    cancellation = readdressed("r108.xml").replace(b">201607211259<", b">201650008314<")
    assert world.send(cancellation.replace(b"Solicitud>01<", b"Solicitud>02<")) == ["R1 09 > 1234"]


def test_a148_has_an_invalid_id_and_with_a_valid_one_is_accepted_and_cancelled_by_a146(world, send):
    assert send("a148.xml") == ["48 A2 > 1234 R64"]
    mended = {
        "comreferencenum": "999123456789",
        "claimreferencelist/claimreference/client/document/documentnum": "11111111H",
    }
    assert world.send(edited((SAMPLES / "peer/a148.xml").read_bytes(), mended)) == ["48 A2 > 1234"]
    assert (send("a146.xml"), world.state("999123456789")) == (["46 A2 > 1234"], "cancelled")


def test_r104_adds_to_a_complaint(world, send):
    content = readdressed("r104.xml")
    code = Sent("", "", content).code
    assert world.send(r1.request(world.retailer("1234"), code, LIGHT, HOLDER, "007")) == ["R1 02 > 1234"]
    assert (world.send(content), sorted(world.tasks())) == ([], ["attention", "complaint"])


def test_what_a_distributor_sends_is_valid(world):
    names = ("m105.xml", "a241.xml", "e214.xml", "b205.xml", "d101.xml", "m205.xml", "r105.xml")
    world.cli("validate", *(SAMPLES / "peer" / name for name in names))
    world.cli("validate", SAMPLES / "peer" / "a104.xml", status=1)
