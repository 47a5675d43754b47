"""A1_05: a change of the gas contract."""

import pytest
from msgspec.structs import replace

from gateway.wire.gas import a1_05
from processes.gas.a1_05 import PARTS
from tests.support.world import GAS, HOLDER, NEWCOMER, OLD, STRANGER, day, gas_row

ADDRESS = {"newprovinceowner": "25", "newcityowner": "25234", "newzipcodeowner": "25620"}
ADDRESS |= {"newstreettypeowner": "C", "newstreetowner": "Mayor", "newstreetnumberowner": "3", "newfloorowner": "2"}
ALL = ADDRESS | {"newtolltype": "R3", "newreqqd": 30, "newreqestimatedqa": 16000, "newfactmethod": "2"}
ALL |= {"gasstationtype": "01", "newcaecode": "77"}
TO_R3 = {"newtolltype": "R3", "newreqestimatedqa": 16000}
PRODUCT = {"cups": GAS, "type": "04", "toll": "R2", "daily_kwh": "10", "annual_kwh": "0", "start": "2027-02-01"}


def change(world, reason, number="1", by=None, holder=HOLDER, **fields):
    return world.send(a1_05.request(by or world.old, number, GAS, holder, reason, **fields))


@pytest.mark.parametrize("reason", [reason for reason in PARTS if reason not in ("04", "28")])
def test_g15_each_reason_applies_its_own_data_and_no_other(world, reason):
    before = world.point(GAS)
    sent = change(world, reason, new=NEWCOMER, **ALL) or world.act("1", "review_accept")
    assert (sent, sent[0]["updatereason"]) == (["05 A2 > 1001"], reason)
    [done] = world.advance_to("2027-01-12")
    assert (done, done["reallecture"], done["caecode"]) == ("05 A3 > 1001", "1024", "77" if reason == "09" else None)
    columns = {"HOLDER": {"holder_id", "fiscal_street"}, "ADDRESS": {"fiscal_street"}, "TOLL": {"toll", "annual_kwh"}}
    columns |= {"CAPACITY": {"daily_kwh", "annual_kwh"}, "BILLING": {"billing_method"}, "STATION": {"gas_station_type"}}
    after, watched = world.point(GAS), set().union(*columns.values())
    expected = set().union(*(columns.get(part.name, set()) for part in PARTS[reason]))
    assert {column for column in watched if after[column] != before[column]} == expected
    assert done.values("tolltype", "documentnum") == (after["toll"], after["holder_id"])


def test_g15_a_correction_changes_only_what_it_gives_and_a_new_id_is_held(world):
    change(world, "04", newemail="n@example.org", newfirstname="Nuria", newfamilyname1="Muñoz", newfamilyname2="Gil")
    world.advance_to("2027-01-12")
    point = world.point(GAS)
    assert [point[key] for key in ("holder_id", "holder_surname2", "email", "phone")] == [
        *(HOLDER.id, "Gil", "n@example.org", HOLDER.phone)
    ]
    assert change(world, "04", "2", newdocumenttype="01", newdocumentnum=STRANGER.id) == []
    assert world.act("2", "review_accept") + world.advance_to("2027-01-13") == ["05 A2 > 1001", "05 A3 > 1001"]
    assert (world.contract(GAS)[1], world.point(GAS)["holder_surname2"]) == (STRANGER.id, "Gil")


def test_g15_a_protection_stops_a_pending_cut_as_it_takes_effect(world):
    world.send(world.old.gas_operation("7", GAS, "A10011"))
    change(world, "28", newprotectedtype="1", newessentialtype="1")
    assert world.advance_to("2027-01-12") == ["05 A3 > 1001", "44 A4 > 1001 R90"]
    assert (world.point(GAS)["protected"], world.point(GAS)["essential"]) == ("1", "1")


@pytest.mark.parametrize(("subrogation", "ending"), [(False, ["44 A4 > 1001 S08"]), (True, [])])
def test_g15_a_new_holder_is_not_cut_for_a_debt_that_it_does_not_take_on(world, subrogation, ending):
    world.send(world.old.gas_operation("7", GAS, "A10011"))
    change(world, "01", new=NEWCOMER, surrogacy=subrogation)
    assert world.advance_to("2027-01-12") == [*ending, "05 A3 > 1001"]
    assert world.details("1")["debt_passes"] is subrogation


def test_g15_more_capacity_is_field_work_with_its_incidents_rejection_and_cancellation(world):
    change(world, "13", newreqqd=60)
    assert world.send(world.old.cancel("A1_05", "1", GAS)) == ["03 A2 > 1001"]
    change(world, "13", "2", newreqqd=60)
    assert world.act("2", "field_incident", code="031") == ["05 A25 > 1001 031"]
    assert (world.send(world.old.answer_incident("A1_05", "2", GAS, mended=True)), world.tasks()) == (
        [],
        ["field_work"],
    )
    assert world.act("2", "field_reject", code="S11") == ["05 A4 > 1001 S11"]
    change(world, "13", "3", newreqqd=60)
    assert (world.act("3", "field_done", reading=1030), world.point(GAS)["daily_kwh"]) == (["05 A3 > 1001"], 60)
    assert change(world, "13", "4", newreqqd=50) == ["05 A2 > 1001 R73"]
    assert change(world.at("2028-01-11"), "13", "5", newreqqd=50) == ["05 A2 > 1001"]


@pytest.mark.parametrize(
    ("reason", "fields", "rejection"),
    [
        ("01", {"holder": STRANGER, "new": NEWCOMER}, "R12"),
        ("01", {"new": HOLDER}, "R19"),
        ("01", {"new": replace(NEWCOMER, id="22222222A")}, "R64"),
        ("12", {"new": NEWCOMER}, "R61"),
        ("10", {"newstreetowner": "Mayor"}, "R61"),
        ("10", ADDRESS | {"newprovinceowner": "08"}, "R11"),
        ("11", {"newtolltype": "R2"}, "R24"),
        ("13", {"newreqqd": 40}, "R26"),
        ("04", {"new": NEWCOMER}, "S17"),
        ("04", {"newtelephone": HOLDER.phone}, "S27"),
        ("11", {"newtolltype": "R3", "when": day("2027-03-01")}, "R94"),
    ],
)
def test_g15_rejections(world, reason, fields, rejection):
    assert change(world, reason, **fields) == [f"05 A2 > 1001 {rejection}"]


def test_g15_rejections_on_the_contract(world):
    assert change(world, "13", by=world.new, newreqqd=9) == ["05 A2 > 1002 R40"]
    world.load("points", gas_row(products_only="S"))
    assert change(world, "13", "2", newreqqd=9) == ["05 A2 > 1001 S09"]
    assert change(world, "13", "2", newreqqd=8) == ["05 A2 > 1001 R78"]


@pytest.mark.parametrize(
    ("rows", "reason", "fields", "cause"),
    [
        (("points", gas_row(since="2026-12-01", status="suspended")), "01", {"new": NEWCOMER}, "supply is cut"),
        (("points", gas_row(since="2026-06-01", toll="R1")), "11", TO_R3, "under a year ago"),
        (("products", PRODUCT), "11", TO_R3, "products would change"),
        (None, "11", {"newtolltype": "R3"}, "toll R3 does not fit 7800 kWh a year, which give R2"),
        (None, "13", {"newreqqd": 30, "newreqestimatedqa": 15001}, "toll R2 does not fit 15001"),
        (None, "26", {"newfactmethod": "1"}, "needs telemetering"),
        (None, "24", {}, "no field for the supply's address"),
    ],
)
def test_g15_what_no_source_settles_is_held(world, rows, reason, fields, cause):
    if rows:
        world.load(*rows)
    assert change(world, reason, **fields) == []
    [held] = world.details("1")["held_for"]
    assert (cause in held, world.act("1", "review_accept")) == (True, ["05 A2 > 1001"])
    assert world.advance_to("2027-01-12") == ["05 A3 > 1001"]
    point = world.point(GAS)
    assert ({product["toll"] for product in point["products"]} <= {point["toll"]}, point["retailer"]) == (True, OLD)


def test_g15_in_2026_a_lower_capacity_within_the_year_may_be_allowed(world):
    world.load("points", gas_row(since="2026-06-01", daily_kwh="50"))
    assert (change(world.at("2026-12-31"), "13", newreqqd=45), world.tasks()) == ([], ["review"])
