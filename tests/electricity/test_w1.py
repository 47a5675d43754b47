"""W1: a reading that the customer took."""

import json

import pytest

from gateway.errors import Refused
from tests.support.electricity.w1 import GOOD, read
from tests.support.world import HOLDER, LIGHT, OLD, agent_row, code, cups, light_row

METER = {"cups": LIGHT, "number": "E1", "type": "CA", "owner": "1", "brand": "132", "equipment_type": "L00"}
METER |= {"seal": "P1", "year": "2015", "digits": "5"}


def real(world, first=1000, on="2026-12-31"):
    rows = (
        {"cups": LIGHT, "date": on, "kind": "real", "period": n, "value": v}
        for n, v in enumerate((first, 2000, 3000), 1)
    )
    world.load("readings", *rows)


def kept(world):
    return [(r["period"], str(r["value"])) for r in world.point()["readings"] if r["kind"] == "customer"]


def test_l1_it_is_kept_told_to_the_erp_and_given_as_the_customers_in_the_next_activation(world):
    real(world)
    world.load("meters", METER)
    [answer] = read(world)
    assert (answer, answer["FechaAceptacion"], world.state(code(1))) == ("W1 02 > 1001", "2027-01-11", "activated")
    assert kept(world) == [("1", "1100"), ("2", "2100"), ("3", "3100")]
    fed = [(e["kind"], e["reading_kind"], e["case"]) for e in json.loads(world.cli("changes", "--json").stdout)]
    assert fed == [("reading", "customer", "case-1")] * 3

    world.send(world.new.c1(code(2), LIGHT, HOLDER))
    assert world.advance_to("2027-01-12")[0].all("Procedencia") == ["50"] * 3


@pytest.mark.parametrize(
    ("prepare", "terms", "reason"),
    [
        (None, {"point": cups(9, "0F")}, "01"),
        (("points", light_row(since="2027-01-01", retailer="1002")), {}, "11"),
        (("agents", agent_row("electricity", OLD, status="disqualified")), {}, "70"),
        (("points", light_row(since="2027-01-01", status="closed")), {}, "72"),
        (("points", light_row(tariff="019", powers_w="16000 " * 6, max_power_w="20000")), {}, "73"),
        (("meters", METER | {"number": "E2"}), {}, "74"),
        (None, {"values": {"91": 1100, "92": 2100}}, "75"),
        (None, {"values": {"91": 1100, "A2": 2100, "93": 3100}}, "75"),
        (("meters", METER), {"values": GOOD | {"93": 100000}}, "76"),
        (None, {"values": GOOD | {"92": 1999}}, "77"),
        (None, {"on": "2026-12-30"}, "79"),
        (None, {"magnitude": "R1"}, "80"),
        (("points", light_row(power_control="2")), {}, "80"),
    ],
)
def test_l1_rejections(world, prepare, terms, reason):
    real(world)
    if prepare:
        world.load(*prepare)
    assert (read(world, **terms), kept(world)) == ([f"W1 02 > 1001 {reason}"], [])


@pytest.mark.parametrize(
    ("first", "terms", "cause"),
    [
        (1000, {"values": GOOD | {"91": 2300}}, "more than the contracted power"),
        (99950, {"values": GOOD | {"91": 40}}, "may have passed zero"),
        (1000, {"on": "2027-01-12"}, "in the future"),
        (1000, {"values": {"20": 6300}}, "a tariff that has gone"),
    ],
)
def test_l1_what_is_only_unlikely_is_held_and_stops_no_other_request(world, first, terms, cause):
    real(world, first)
    assert read(world, **terms) == []
    [held] = world.details(code(1))["held_for"]
    assert (cause in held, "Reading: " in world.cli("case", code(1)).stdout) == (True, True)
    assert world.send(world.old.change("M1", code(2), LIGHT, HOLDER, admin="A")) == ["M1 02 > 1001"]
    assert (world.act(code(1), "review_reject", code="78"), kept(world)) == (["W1 02 > 1001 78"], [])


def test_l1_a_reviewer_accepts_none_before_its_date_and_none_replaces_a_real_reading(world):
    read(world, on="2027-01-12")
    with pytest.raises(Refused, match="before its date"):
        world.act(code(1), "review_accept")
    real(world.at("2027-01-12"), on="2027-01-12")
    assert (world.act(code(1), "review_accept"), world.state(code(1))) == ([], "held")
    assert (world.act(code(1), "review_accept"), kept(world)) == (["W1 02 > 1001"], [])


def test_l1_with_no_real_reading_to_compare_it_is_accepted_and_the_trail_says_so(world):
    assert read(world) == ["W1 02 > 1001"]
    assert "No real reading to compare" in world.cli("case", code(1)).stdout


def test_l1_a_point_with_no_meter_on_record_is_held(world):
    world.load("points", light_row(cups=cups(9, "0F"), meter_number=""))
    assert read(world, point=cups(9, "0F")) == []
    assert world.details(code(1))["held_for"] == ["the registry has no meter for the point"]
