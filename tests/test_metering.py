"""What a crew reports of the meters."""

import json

import pytest

from tests.world import GAS, HOLDER, LIGHT, NEWCOMER, code, gas_row, light_row

ONE = code(1)
OLD_METER = {"cups": LIGHT, "number": "E1", "type": "CA", "owner": "2", "brand": "101", "equipment_type": "L06"}
OLD_METER |= {"seal": "P1", "year": "2009"}
NEW_METER = {"type": "TG", "owner": "1", "brand": "199", "equipment_type": "L09", "seal": "P2", "year": "2026"}


def options(name, *values):
    return [part for value in values for part in (name, value)]


def by_period(name, *values, magnitude=""):
    return options(name, *(f"{magnitude}P{n}:{value}" for n, value in enumerate(values, start=1)))


def fitting(number, description):
    return ["--new-meter", number, *options("--meter", *(f"{name}={value}" for name, value in description.items()))]


def devices(message):
    return [
        (
            *(device.findtext(f".//{{*}}{name}") for name in ("NumeroSerie", "TipoMovimiento", "CodPrecinto")),
            [
                " ".join(each.findtext(f"{{*}}{n}") for n in ("MagnitudMedida", "Periodo", "UltimaLecturaFirme"))
                for each in device.iter("{*}Medida")
            ],
        )
        for device in message.root.iter("{*}Aparato")
    ]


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
