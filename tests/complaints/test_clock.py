"""By when a complaint must be closed. The site is in Catalonia: 26 and 29 March 2027 are holidays."""

import json

import pytest

from processes.identifiers import IdType
from processes.registry import Holder
from tests.support.world import code, held_by, light_row

COMPANY = Holder(IdType.NIF, "B65410011", "Talleres del Río", phone="600000000")
OWNERS = Holder(IdType.NIF, "H65410011", "Comunidad del Río", phone="600000000")
DECREE, SMALL = "RD 88/2026, article 55.3", "RD 1955/2000, article 103.2.D"
GENERAL, BILLING = "Ley 10/2025, article 17.1", "Ley 10/2025, article 17.3"
USUAL, OWN = "the usual period of the CNMC's processes", "this site's own setting"


def test_q2_fifteen_business_days_across_easter(world, side):
    world.at("2027-03-24")
    side.complain("022")
    assert side.limit() == ("2027-04-16", side.either(DECREE, GENERAL))


@pytest.mark.parametrize("subtype", ["003", "028"])
def test_q2_five_business_days_for_metering_and_cuts_across_easter_in_electricity_alone(world, side, subtype):
    world.at("2027-03-24")
    side.complain(subtype)
    assert side.limit() == side.either(("2027-04-02", SMALL), ("2027-04-16", GENERAL))


def test_q2_five_days_for_a_consumers_bill_run_through_easter(world, side):
    world.at("2027-03-24")
    side.complain("009")
    assert side.limit() == ("2027-03-29", BILLING)
    assert (str(world.worklist()[0]["due"]), world.worklist()[0]["business_days_left"]) == ("2027-03-29", 1)


@pytest.mark.parametrize(
    ("holder", "claimant", "limits"),
    [
        (COMPANY, "01", (("2027-01-18", SMALL), ("2027-02-01", USUAL))),
        (OWNERS, "01", (("2027-01-16", BILLING),) * 2),
        (OWNERS, "06", (("2027-01-18", SMALL), ("2027-02-01", USUAL))),
    ],
)
def test_q2_a_company_and_the_retailer_itself_are_no_consumers(world, side, holder, claimant, limits):
    world.load("points", side.row() | held_by(holder))
    side.complain(holder=holder, claimant=claimant)
    side.complain("027", 2, holder=None, claimant=claimant)  # the registry tells who the customer is
    assert side.limit() == side.either(*limits)
    assert (side.limit(2)[1] == BILLING) == (limits[0][1] == BILLING)


@pytest.mark.parametrize(("watts", "limit"), [(14900, ("2027-01-18", SMALL)), (15000, ("2027-02-01", DECREE))])
def test_q2_the_five_business_days_are_for_less_than_15_kw(world, light, watts, limit):
    world.load("points", light_row(powers_w=f"4600 {watts}", max_power_w=15000))
    light.complain("003")
    assert light.limit() == limit


def test_q2_with_no_point_to_go_by_the_shorter_period_counts(light):
    light.complain("057", cups="", holder=COMPANY)
    assert light.limit() == ("2027-01-18", SMALL)


@pytest.mark.parametrize(
    ("day", "limits"),
    [
        ("2026-12-23", (("2026-12-31", SMALL), ("2027-01-18", USUAL))),
        ("2026-12-28", (("2027-01-02", BILLING),) * 2),
    ],
)
def test_q2_ley_10_2025_counts_from_28_december_2026(world, side, day, limits):
    world.at(day)
    side.complain()
    assert side.limit() == side.either(*limits)


def test_q2_each_period_is_a_setting_and_the_earliest_counts(world, light):
    world.configure(rules={"complaint_days": 10, "metering_complaint_days": 2, "billing_complaint_days": 3})
    for number, subtype in enumerate(("022", "009", "027"), start=1):
        light.complain(subtype, number)
    assert [light.limit(n) for n in (1, 2, 3)] == [("2027-01-25", OWN), ("2027-01-13", OWN), ("2027-01-14", OWN)]


def test_q2_the_retailers_own_date_and_priority_are_shown_and_move_nothing(world, side):
    wanted = {"DatosSolicitud/FechaLimite": "2027-01-13", "DatosSolicitud/Prioritario": "S"}
    side.complain("022", changes=side.either(wanted, {"legallimitdate": "2027-01-13", "priority": "1"}))
    [item] = world.worklist()
    assert item["text"].endswith("Marked as urgent. The retailer wants it by 2027-01-13")
    assert str(item["due"]) == "2027-02-01"


def test_q2_our_own_delay_closes_nothing_and_is_a_finding_until_a_person_closes_it(world, side):
    side.complain()
    assert world.advance_to("2027-04-01") == []
    assert (world.state(code(1)), world.worklist()[0]["overdue"]) == ("accepted", True)
    assert "deadline_missed" in world.cli("reconcile", status=1).stdout
    side.do("close", "--result", "01")
    assert f"The limit of 2027-01-16 was missed ({BILLING})" in world.cli("case", code(1)).stdout
    world.cli("reconcile")


def test_the_monthly_report_counts_by_subtype_result_and_lateness(world, side):
    for number in range(1, 8):
        side.complain("009", number, changes=side.invoice(f"F-{min(number, 6)}"))  # the last is a duplicate
    side.complain("022", 8)
    side.complain("009", 9)
    side.do("retype", "--subtype", "012", number=9)
    side.do("close", "--result", "05", number=9)
    side.do("close", "--result", "01", number=1)
    side.do("ask", "--code", "05", number=3)
    side.cancel(4)
    world.advance_to("2027-01-16")
    side.do("close", "--result", "02", "--note", "La lectura es real", number=5)  # on its last day
    world.advance_to("2027-02-01")
    side.do("close", "--result", "02", "--note", "La lectura es real", number=2)
    side.do("close", "--result", "03", "--note", "No llegó el IBAN", number=3)

    rows = json.loads(world.cli("report", "--month", "2027-01", "--complaints", "--json").stdout)
    counted = {row["subtype"]: {k: n for k, n in row.items() if n and isinstance(n, int)} for row in rows}
    assert counted == {
        "009": {"received": 7, "rejected": 1, "cancelled": 1, "open": 1, "upheld": 1, "not_upheld": 2}
        | {"unmanageable": 1, "closed_late": 2, "closed_late_after_asking": 1, "overdue": 1},
        "012": {"received": 1, "duplicate": 1},
        "022": {"received": 1, "open": 1},
    }
    assert json.loads(world.cli("report", "--month", "2027-01", "--json").stdout) == []
    assert "Disputed reading on a bill" in world.cli("report", "--month", "2027-01").stdout
    assert len(world.cli("report", "--month", "2027-01", "--complaints", "--csv").stdout.splitlines()) == 4
    assert "No complaints" in world.cli("report", "--complaints").stdout
