"""What a crew reports of the meters."""

import json

import pytest

from tests.support.electricity.a3 import READY, ask
from tests.support.meters import NEW_METER, OLD_METER, by_period, devices, fitting
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, code, cups, gas_row, light_row

ONE = code(1)


@pytest.fixture
def job(world):
    """Its dials have each counted 10 kWh a day."""
    read = (("2026-12-01", 700), ("2026-12-31", 1000))
    world.load(
        "readings",
        *({"cups": LIGHT, "date": d, "value": v, "kind": "real", "period": p} for d, v in read for p in "123"),
    )
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))
    return world


def test_x23_the_activation_carries_the_old_meter_and_the_new_one_each_with_its_readings(job):
    job.load("meters", OLD_METER)
    first = [*by_period("--reading", 0, 0, 1), *by_period("--reading", 0, 0, "0,5", magnitude="AS/")]
    said = job.cli(
        "field", "done", ONE, *by_period("--last-reading", 1100, 1110, 1120), *fitting("E2", NEW_METER), *first
    )
    [activation] = job.collect()
    assert devices(activation) == [
        ("E1", "DX", "P1", ["AE 91 1100", "AE 92 1110", "AE 93 1120"]),
        ("E2", "MO", "P2", ["AE 91 0", "AE 92 0", "AE 93 1", "AS 91 0", "AS 92 0", "AS 93 0.5"]),
    ]
    assert (set(activation.all("Procedencia")), "Warning" in said.stderr) == ({"30"}, False)

    entries = json.loads(job.cli("changes", "--json").stdout)
    assert [row["seal"] for entry in entries if entry["kind"] == "meters" for row in entry["rows"]][-1] == "P2"
    assert "P2" in job.cli("export", "meters").stdout
    job.load("meters", OLD_METER)  # the ERP does not know yet
    job.load("points", light_row())
    job.send(job.new.c1(code(2), LIGHT, HOLDER))
    assert [device[:3] for device in devices(job.advance_to("2027-01-12")[0])] == [("E2", "CX", "P2")]


def test_x23_a_meter_known_by_its_number_has_its_readings_in_the_comment_and_imports_still_rule(job):
    job.cli(
        "field", "done", ONE, *by_period("--last-reading", 1100, 1110, 1120), *fitting("E2", NEW_METER), "--reading", 0
    )
    [activation] = job.collect()
    assert activation["Comentarios"] == "Contador retirado: E1 (AE P1 1100; AE P2 1110; AE P3 1120)"
    assert devices(activation) == [("E2", "MO", "P2", ["AE 90 0"])]
    job.load("points", light_row(meter_number="E2"))
    assert [meter["seal"] for meter in job.point()["meters"]] == ["P2"]
    job.load("points", light_row(meter_number="E3"))
    assert job.point()["meters"] == ({"number": "E3"},)


def test_x23_a_gas_activation_has_the_new_meter_and_names_the_old_one(world):
    world.send(world.new.gas_switch("1", GAS, HOLDER, new_holder=NEWCOMER))
    described = fitting("G2", {"model": "G-6", "type": "turbina", "owner": "02"})
    world.cli("field", "start", "1")
    world.at("2027-01-12").cli("field", "done", "1", "--last-reading", 1020, *described, "--reading", 3)
    for message in world.collect():
        said = message.values("counternumber", "countermodel", "reallecture", "extrainfo")
        assert said == ("G2", "G-6", "3", "Contador retirado: G1, con lectura 1020")
    world.load("points", gas_row())
    assert [world.point(GAS)[column] for column in ("retailer", "meter_number", "meter_model")] == ["1002", "G2", "G-6"]


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        (by_period("--reading", 1100, 1100), "Give every period of meter E1"),
        (by_period("--reading", 1100, 999, 1100), "below the previous one (1000 on 2026-12-31) of E1 P2"),
        ([*by_period("--reading", 1100, 1100, 1100), "--reading", "P1:1101"], "Period 1 is given twice"),
        (["--last-reading", "5"], "--new-meter"),
        (fitting("E2", NEW_METER), "first reading"),
        ([*fitting("E2", NEW_METER | {"seal": ""}), "--reading", "0"], "seal: "),
        ([*fitting("E2", NEW_METER | {"type": "ZZ"}), "--reading", "0"], "type: "),
        (fitting("E2", {"colour": "red"}), "no column 'colour'"),
        ([*fitting("E1", NEW_METER), "--reading", "0"], "in place: E1"),
    ],
)
def test_x23_a_report_that_cannot_be_right_changes_nothing(job, typed, why):
    before = job.point()
    assert why in job.cli("field", "done", ONE, *typed, status=1).stderr
    assert (job.point(), job.state(ONE), job.collect()) == (before, "field_work", [])


@pytest.mark.parametrize(
    ("second", "question"),
    [
        (1110, ""),
        (1430, ""),
        (11100, "E1 P2: 10100 kWh in 11 days, where about 110 is usual"),
        (1005, "E1 P2: 5 kWh in"),
    ],
)
def test_x23_a_reading_far_from_the_usual_is_questioned_and_kept(job, second, question):
    warning = job.cli("field", "done", ONE, *by_period("--reading", 1110, second, 1110)).stderr
    assert (question in warning, warning.count("Warning")) == (True, bool(question))
    assert f"AE P2 {second}" in job.collect()[0]["Comentarios"]


def warnings(world, *typed, case=ONE):
    said = world.cli("field", "done", case, *typed).stderr
    return "\n".join(line for line in said.splitlines() if line.startswith("Warning"))


@pytest.fixture
def gas_job(world):
    world.load("readings", {"cups": GAS, "date": "2027-01-10", "value": "1620", "kind": "real"})
    world.send(world.old.gas_operation(ONE, GAS, "A10011"))
    return world


@pytest.mark.parametrize("typed", ["012.345", "01.835", "001,835", "1.835"])
def test_x23_a_figure_that_may_have_a_thousands_mark_is_refused_with_or_without_zeros_in_front(gas_job, typed):
    assert "is ambiguous" in gas_job.cli("field", "done", ONE, "--reading", typed, status=2).stderr
    listed = f"cups;date;value;kind\n{GAS};2027-01-11;{typed.replace(',', '.')};real\n".encode()
    assert "could be" in gas_job.try_load("readings", listed).errors[0][2].en


@pytest.mark.parametrize("typed", ["01625.125", "1625,1250", "0001625"])
def test_x23_a_whole_dial_is_not(gas_job, typed):
    gas_job.cli("field", "done", ONE, "--reading", typed)
    assert gas_job.collect()[0]["reallecture"] == "1625"


def test_x23_the_rollover_tick_does_not_turn_off_the_question(gas_job):
    assert "183 after 1620 is no rollover" in warnings(gas_job, "--reading", 183, "--rollover")


@pytest.mark.parametrize(("value", "question"), [(12, ""), (40000, "40010 m³ in 1 days")])
def test_x23_a_true_rollover_is_judged_by_what_was_used(world, value, question):
    read = (("2026-12-31", "99900"), ("2027-01-10", "99990"))
    world.load("readings", *({"cups": GAS, "date": d, "value": v, "kind": "real"} for d, v in read))
    world.load("readings", {"cups": GAS, "date": "2026-12-01", "value": "99700", "kind": "real"})
    world.send(world.old.gas_operation(ONE, GAS, "A10011"))
    said = warnings(world, "--reading", value, "--rollover")
    assert (question in said, bool(said)) == (True, bool(question))


def test_x23_a_reconnection_on_the_day_of_the_cut_keeps_the_cuts_reading(gas_job):
    gas_job.act(ONE, "field_done", reading=1630)
    gas_job.send(gas_job.old.gas_operation("2", GAS, "A10002"))
    assert "below that of the same day's cut" in gas_job.cli("field", "done", "2", "--reading", 1625, status=1).stderr
    assert "The cut's reading is kept" in warnings(gas_job, "--reading", 1631, case="2")
    assert (gas_job.point(GAS)["last_reading"], gas_job.contract(GAS)[2]) == (1630, "active")


def test_x23_a_crew_on_site_gives_a_reading_or_says_why_it_cannot(gas_job):
    assert "gave no reading" in warnings(gas_job)
    gas_job.send(gas_job.old.gas_operation("2", GAS, "A10002"))
    assert warnings(gas_job, "--no-reading", "Esfera empañada", case="2") == ""
    assert "Esfera empañada" in gas_job.cli("case", "2").stdout


@pytest.mark.parametrize(("smart_meter", "is_asked"), [("01", False), ("03", True)])
def test_x23_in_electricity_only_where_the_meter_sends_none(job, smart_meter, is_asked):
    job.load("points", light_row(smart_meter=smart_meter))
    assert ("gave no reading" in warnings(job)) == is_asked


def test_x23_a_meter_that_is_changed_with_no_last_readings_is_questioned(job):
    assert "E1 is taken away with no last reading" in warnings(job, *fitting("E2", NEW_METER), "--reading", 0)


def test_x23_a_serial_number_that_is_in_place_at_another_point_is_questioned(job):
    job.load("points", light_row(cups=cups(3, "0F"), meter_number="ZIV-0042"), gas_row(meter_number="ZIV0042"))
    said = warnings(job, *by_period("--last-reading", 1100, 1110, 1120), *fitting("ziv0042", NEW_METER), "--reading", 0)
    assert (said.count("Warning"), f"also in place at {cups(3, '0F')}" in said) == (1, True)


@pytest.mark.parametrize(
    ("typed", "sent", "is_asked"), [("26", "2026", False), ("98", "1998", False), ("2062", "2062", True)]
)
def test_x23_a_year_of_two_digits_goes_out_whole(job, typed, sent, is_asked):
    last = by_period("--last-reading", 1100, 1110, 1120)
    said = warnings(job, *last, *fitting("E2", NEW_METER | {"year": typed}), "--reading", 0)
    assert (job.collect()[0]["PeriodoFabricacion"], bool(said)) == (sent, is_asked)


def test_n2_x23_a_new_supply_with_no_meter_is_questioned(world):
    world.load("points", READY)
    world.send(ask(world))
    assert "The new supply has no meter" in warnings(world)


def test_n2_x23_so_is_one_whose_meter_the_office_has_put_at_two_points(world):
    world.load("points", READY | {"meter_number": "E1"})
    world.send(ask(world))
    assert f"also in place at {LIGHT}" in warnings(world)
