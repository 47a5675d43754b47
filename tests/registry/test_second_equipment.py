"""The lists of meters, products and self-consumption come again too."""

import pytest

from gateway.imports.choices import Choice, Choices
from gateway.wire.gas import a1_43
from tests.registry.lists import found
from tests.registry.mirror import Mirror
from tests.support.electricity.d1_m2 import UNIT, units
from tests.support.gas.products import MONTH, OWNED
from tests.support.meters import OLD_METER
from tests.support.world import GAS, HOLDER, LIGHT, code, gas_row, light_row, telemeter

TAKE = Choices(Choice.TAKE)
SCHEME = UNIT | {"cups": LIGHT}


def listed(world, kind, *rows, **options):
    result = world.try_load(kind, *rows, **options)
    assert result.errors == []
    return found(result)


def meters(world, point=LIGHT):
    return [(meter["number"], meter.get("seal", "")) for meter in world.point(point)["meters"]]


@pytest.fixture
def described(world):
    world.load("meters", OLD_METER)
    mirror = Mirror(world)
    yield world
    list(mirror.follow(world))
    assert mirror.state() == Mirror(world).state()


def test_a_changed_number_in_the_list_of_points_replaces_the_meter(described):
    listed(described, "points", light_row(meter_number="E2"))
    assert meters(described) == [("E2", "")]
    assert (listed(described, "meters", OLD_METER), meters(described)) == ({("behind", "meters")}, [("E2", "")])
    listed(described, "meters", OLD_METER | {"number": "E2", "seal": "P2"})
    assert meters(described) == [("E2", "P2")]


def test_and_so_does_one_in_the_list_of_meters(described):
    listed(described, "meters", OLD_METER | {"number": "E2", "seal": "P2"})
    assert (meters(described), described.point()["meter_number"]) == ([("E2", "P2")], "E2")
    assert (listed(described, "points", light_row()), meters(described)) == (
        {("behind", "meter_number")},
        [("E2", "P2")],
    )
    assert listed(described, "points", light_row(meter_number="E2")) == set()


def test_and_one_that_a_person_types(described):
    described.cli("amend", LIGHT, "meter_number=E2")
    assert meters(described) == [("E2", "")]


def test_a_first_list_of_meters_that_lags_brings_no_replaced_meter_back(world):
    listed(world, "points", light_row(meter_number="E2"))
    assert (listed(world, "meters", OLD_METER), meters(world)) == ({("behind", "meters")}, [("E2", "")])


def test_a_gas_meter_is_replaced_with_its_reading_and_its_corrector_stays(world):
    meter = {"cups": GAS, "number": "G1", "type": "fuelle", "owner": "02", "model": "G-4"}
    world.load("meters", meter, meter | {"number": "C1", "device": "corrector", "type": "01"})
    row = gas_row(meter_number="G2", meter_model="G-6", last_reading="3", last_reading_date="2027-01-10")
    listed(world, "points", row)
    point = world.point(GAS)
    assert ([n for n, _ in meters(world, GAS)], point["meter_model"], point["last_reading"]) == (["G2", "C1"], "G-6", 3)


def test_zeros_that_a_spreadsheet_dropped_make_no_new_meter(world):
    world.load("points", light_row(meter_number="00123"), gas_row(meter_number="00456", last_reading=""))
    world.load("meters", OLD_METER | {"number": "00123"})
    assert listed(world, "points", light_row(meter_number="123")) == set()
    assert listed(world, "meters", OLD_METER | {"number": "123"}) == set()
    listed(world, "points", gas_row(meter_number="456", last_reading="7", last_reading_date="2027-01-10"))
    assert (meters(world), meters(world, GAS), world.point(GAS)["last_reading"]) == (
        [("00123", "P1")],
        [("00456", "")],
        7,
    )


@pytest.fixture
def replaced(described):
    described.load("points", light_row(smart_meter="03"))
    described.send(described.old.change("M1", code(1), LIGHT, HOLDER, powers=(5750, 5750)))
    fitting = ("type=TG", "owner=1", "brand=ZIV", "equipment_type=L09", "seal=P9", "year=2026")
    options = [part for each in fitting for part in ("--meter", each)]
    described.cli("field", "done", code(1), "--new-meter", "E9", "--last-reading", "5", "--reading", "0", *options)
    return described


def test_a_crews_new_meter_outlives_lists_that_lag_and_takes_its_echos_description(replaced):
    assert listed(replaced, "meters", OLD_METER | {"seal": "P2"}) == {("behind", "meters")}
    assert ("behind", "meter_number") in listed(replaced, "points", light_row(smart_meter="03"))
    assert meters(replaced) == [("E9", "P9")]
    listed(replaced, "meters", OLD_METER | {"number": "E9", "seal": "P10"})
    assert meters(replaced) == [("E9", "P10")]


def test_another_number_than_the_crews_is_a_conflict(replaced):
    other = OLD_METER | {"number": "E7"}
    assert (listed(replaced, "meters", other), meters(replaced)) == ({("conflict", "meters")}, [("E9", "P9")])
    listed(replaced, "meters", other, choices=TAKE)
    assert meters(replaced) == [("E7", "P1")]


@pytest.fixture
def grown(world):
    """An M2 has raised the generator's power."""
    world.load("self-consumption", SCHEME)
    world.start("M2", "04", **UNIT | {"power_w": "8000"})
    assert units(world) == [("12", [8000])]
    return world


def test_a_self_consumption_that_a_case_changed_outlives_the_old_row_whatever_its_date(grown):
    assert listed(grown, "self-consumption", SCHEME | {"since": "2027-02-01"}) == {("behind", "self_consumption")}
    assert listed(grown, "self-consumption", SCHEME | {"power_w": "8000"}) == set()
    assert listed(grown, "self-consumption", SCHEME | {"power_w": "9000"}) == {("change", "self_consumption")}
    assert (units(grown), "9000" in grown.cli("point", LIGHT).stdout.partition("Corrections")[2]) == (
        [("12", [9000])],
        True,
    )


def test_and_a_third_value_is_a_conflict(grown, tmp_path):
    assert listed(grown, "self-consumption", SCHEME | {"power_w": "9000"}) == {("conflict", "self_consumption")}
    assert (units(grown), grown.tasks()) == ([("12", [8000])], ["attention"])
    listed(grown, "self-consumption", SCHEME | {"power_w": "9000"}, choices=TAKE)
    assert units(grown) == [("12", [9000])]


@pytest.fixture
def booked(world):
    """Returns the row of a product that the gateway has activated, beside an imported one."""
    telemeter(world)
    world.load("products", OWNED)
    world.send(a1_43.request(world.old, "43", GAS, HOLDER, [MONTH]))
    world.advance_to("2027-02-02")
    [_, product] = world.point(GAS)["products"]
    return {"cups": GAS, **product}


def kinds(world):
    return [(p["type"], p["annual_kwh"]) for p in world.point(GAS)["products"]]


def test_a_product_that_the_gateway_activated_stays_beside_the_erps_own_change(world, booked):
    assert listed(world, "products", OWNED | {"annual_kwh": "950"}) == {("change", "products"), ("behind", "products")}
    assert kinds(world) == [("03", 950), ("04", booked["annual_kwh"])]


def test_its_echo_under_the_erps_own_code_is_no_second_product_and_dropping_it_is_a_conflict(world, booked):
    assert listed(world, "products", OWNED, booked | {"code": "ERP-7"}) == set()
    assert [p["code"] for p in world.point(GAS)["products"]] == ["P1", booked["code"]]
    assert (listed(world, "products", OWNED), len(kinds(world))) == ({("conflict", "products")}, 2)
    listed(world, "products", OWNED, choices=TAKE)
    assert kinds(world) == [("03", 900)]


def test_its_code_with_an_earlier_end_ends_it(world, booked):
    listed(world, "products", OWNED, booked | {"end": "2027-02-10"})
    assert world.point(GAS)["products"][1]["end"] == "2027-02-10"
