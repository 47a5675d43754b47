"""Work orders, giving them out, finishing them, and calling a crew back."""

import json

import pytest

from gateway.console import access
from tests.console.visitor import PASSWORD, Visitor
from tests.support.editing import edited
from tests.support.electricity import a3
from tests.support.gas.a1_38 import READY, ask
from tests.support.meters import NEW_METER, by_period, devices, fitting
from tests.support.world import GAS, HOLDER, LIGHT, code, cups, day, light_row

ONE = code(1)


@pytest.fixture
def ana(world, app):
    for name in ("ana", "luis"):
        access.set_user(world.site.db, name, access.TECHNICIAN, PASSWORD)
    return Visitor(app).log_in("ana")


def cut(world):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, "03"))


def calls(world):
    return [item["text"] for item in world.worklist() if item["kind"] == "call_back"]


def test_x24_an_order_has_all_that_the_crew_needs_and_no_id(world, clerk, ana):
    world.load("points", light_row(smart_meter="03", essential="01", staircase="B", floor="2", door="4"))
    said = {"Contrato/Contacto/PersonaDeContacto": "Portería", "Contrato/Contacto/Telefono/PrefijoPais": "34"}
    said |= {"Contrato/Contacto/Telefono/Numero": "611222333", "Comentarios": "Hay perro"}
    world.send(edited(world.old.change("M1", ONE, LIGHT, HOLDER, powers=(5750, 5750)), said))
    clerk.get("/jobs/1").submit("/jobs/assign", technician="ana", day="2027-01-13")
    for part in (
        *("SUMINISTRO ESENCIAL", "Ajustar el contador o el limitador", "Plazo: 18/01/2027 · 5 días hábiles"),
        *("Calle del Río, 7, escalera B, piso 2, puerta 4 08001 (Barcelona)", "Núria Muñoz", "600000000"),
        *("Portería +34 611222333", "Contador E1", "Hay perro", "4,6 / 4,6 kW 5,75 / 5,75 kW", "ana · 13/01/2027"),
    ):
        assert part in ana.get("/jobs/1")
    assert HOLDER.id not in ana.page.text


def test_x24_jobs_are_listed_by_technician_and_by_day(world, clerk, ana):
    world.load("points", *(light_row(cups=cups(n)) for n in (11, 12, 13)))
    world.send(*(world.old.change("M1", code(n), cups(n), HOLDER, voltage="06") for n in (11, 12, 13)))
    clerk.get("/jobs").submit("/jobs/assign", case=["1", "2"], technician="ana", day="2027-01-12")
    assert "Tell ana" in world.cli("field", "assign", code(12), "--to", "LUIS", "--date", "13/01/2027").stdout

    def listed(query):
        return [n for n in (11, 12, 13) if cups(n) in clerk.get(f"/jobs?{query}")]

    assert [listed(q) for q in ("", "technician=ana", "day=2027-01-13", "technician=*")] == [
        [11, 12, 13],
        [11],
        [12],
        [13],
    ]
    assert listed("technician=ana&day=2027-01-13") == []
    [job] = json.loads(world.cli("jobs", "--technician", "luis", "--json").stdout)
    assert (job["cups"], job["day"], job["to_do"][0]) == (cups(12), "2027-01-13", "Change the voltage")
    assert "Change the voltage" in world.cli("jobs").stdout
    assert "Marque al menos un trabajo" in clerk.get("/jobs").submit("/jobs/assign", technician="ana")
    assert "is no technician" in world.cli("field", "assign", code(11), "--to", "oficina", status=1).stderr


@pytest.mark.parametrize(
    ("motive", "when", "why"),
    [
        ("03", "2027-01-15", "article 47.2"),
        ("01", "2027-01-19", "not be cut before 2027-01-20"),
        ("01", "2027-01-08", "passed"),
    ],
)
def test_x24_a_cut_cannot_be_planned_for_a_day_on_which_it_may_not_be_made(world, ana, motive, when, why):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, motive, when=day("2027-01-20") if motive == "01" else None))
    assert why in world.cli("field", "assign", ONE, "--to", "ana", "--date", when, status=1).stderr
    assert "No hay trabajos" in ana.get("/jobs")


def test_x24_a_cut_that_a_switch_overtakes_is_called_back_and_the_technician_sees_it(world, clerk, ana):
    cut(world)
    world.cli("field", "assign", ONE, "--to", "ana", "--date", "2027-01-12")
    assert "Cortar el suministro" in ana.get("/jobs")
    ana.get("/cases/1/field_done")
    form = ana.hidden()
    world.send(world.new.c1(code(2), LIGHT, HOLDER))
    assert calls(world) == ["Call ana back: the job is not to be done, as another case prevails for now"]
    assert "Avise a ana de que no haga el trabajo" in clerk.get("/")
    assert "ya no es suyo" in ana.submit("/cases/1/field_done", confirm="1", **form)
    assert ("No haga este trabajo" in ana, "Cortar el suministro" in ana, world.state(ONE)) == (True, False, "paused")

    world.send(world.new.cancel("C1", code(2), LIGHT))
    assert "Sin asignar" in clerk.get("/cases/1")
    world.cli("dismiss", *(item["id"] for item in world.worklist() if item["kind"] == "call_back"))
    assert "No haga" not in ana.get("/jobs")


@pytest.mark.parametrize("ending", ["cancelled", "essential"])
def test_x24_so_is_one_that_was_only_printed(world, clerk, ending):
    cut(world)
    assert "Impresa el 11/01/2027" in clerk.get("/jobs/1").submit("/jobs/print")
    if ending == "cancelled":
        world.send(world.old.cancel("B1", ONE, LIGHT))
    else:
        world.cli("amend", LIGHT, "essential=01")
    [call] = calls(world)
    assert call.startswith("Call the crew with the printed order back")
    assert "no tiene trabajos" in clerk.get("/jobs/1")


def test_x24_nobody_is_called_for_a_job_that_never_left_the_office_or_that_is_done(world, clerk, ana):
    cut(world)
    clerk.get("/jobs/1")
    world.send(world.old.cancel("B1", ONE, LIGHT))
    world.send(world.old.b1(code(2), LIGHT, HOLDER, "03"))
    world.cli("field", "assign", code(2), "--to", "ana")
    world.act(code(2), "field_done")
    world.send(world.old.cancel("B1", code(2), LIGHT))
    [job] = json.loads(world.cli("jobs", "--json").stdout)
    assert (calls(world), job["to_do"][0], job["technician"]) == ([], "Reconnect the supply", None)


def test_x23_a_technician_starts_reports_and_finishes_and_confirms_what_was_typed(world, ana, dials):
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))
    world.cli("field", "assign", ONE, "--to", "ana")
    assert "Empezada" in ana.get("/cases/1/field_start").confirm()
    assert "Incidencia abierta" in ana.get("/cases/1/field_incident").submit(code="01").submit(confirm="1")

    typed = {f"meter_{name}": value for name, value in NEW_METER.items()} | {"new_meter": "E2"}
    typed |= {f"first_AE_{n}": "0" for n in "123"} | {"reading0_AE_1": "1110", "reading0_AE_2": "11100,5"}
    assert "Faltan periodos del contador E1" in ana.get("/cases/1/field_done").submit(status=422, **typed)
    typed["reading0_AE_3"] = "1110"
    assert "Precinto:" in ana.submit(status=422, **typed | {"meter_seal": ""})
    assert "número del contador nuevo" in ana.submit(status=422, **typed | {"new_meter": ""})
    assert "Contador retirado E1 · Energía consumida (kWh) P1: 1110 · P2: 11100,5 · P3: 1110" in ana.submit(**typed)
    assert "E1 P2: 10100 kWh en 11 días, cuando lo normal son unos 110" in ana
    assert "Tipo de aparato Contador de telegestión" in ana
    assert "¿Es correcto?" in ana.submit(confirm="1")
    assert world.collect() == ["M1 03 > 1001 01"]

    assert 'value="11100,5"' in ana.submit(edit="1").page.text
    ana.submit(**typed | {"reading0_AE_2": "1110"})
    assert "No hay trabajos" in ana.submit(confirm="1")
    assert devices(world.collect()[0]) == [("E2", "MO", "P2", ["AE 91 0", "AE 92 0", "AE 93 0"])]
    assert {line["actor"] for line in world.details(ONE)["timeline"] if line["kind"] == "action"} >= {"ana"}


def test_x23_a_questioned_reading_is_taken_with_a_tick_and_the_technician_sees_no_customers_id(world, ana):
    world.send(world.new.gas_switch("1", GAS, HOLDER, daily_kwh=60))
    world.cli("field", "assign", "1", "--to", "ana")
    assert "¿Es correcto?" in ana.get("/cases/1/field_done").submit(reading0="9000")
    assert HOLDER.id not in ana.page.text
    ana.submit(confirm="1", checked="on")
    assert world.collect()[0]["reallecture"] == "9000"


def test_x23_a_new_gas_supply_gets_its_first_meter_from_the_crew(world, ana):
    world.load("points", {column: value for column, value in READY.items() if not column.startswith("meter")})
    ask(world)
    world.cli("field", "assign", "1", "--to", "ana")
    assert "Dar servicio" in ana.get("/jobs/1")
    typed = {"new_meter": "G9", "meter_model": "G-4", "meter_type": "fuelle", "meter_owner": "02", "first": "2"}
    ana.get("/cases/1/field_done").submit(**typed).submit(confirm="1")
    assert world.collect()[0].values("counternumber", "countermodel", "reallecture") == ("G9", "G-4", "2")


def test_x24_a_new_electricity_supply_has_its_order_and_is_finished_with_its_first_meter(world, ana):
    world.load("points", a3.READY)
    world.send(a3.ask(world))
    world.cli("field", "assign", ONE, "--to", "ana")
    assert "Dar servicio" in ana.get("/jobs/1")
    assert "No haga nada" not in ana
    world.cli("field", "done", ONE, *fitting("E9", NEW_METER), *by_period("--reading", 0, 0, 1))
    [activation] = world.collect()
    assert (activation, devices(activation)) == (
        "A3 05 > 1002",
        [("E9", "MO", "P2", ["AE 91 0", "AE 92 0", "AE 93 1"])],
    )


def visit(world):
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))


def given(world):
    [job] = json.loads(world.cli("jobs", "--json").stdout)
    return job["technician"], job["day"]


@pytest.mark.parametrize("command", [("remove", "ANA"), ("add", "ana", "--role", "viewer", "--password-stdin")])
def test_x24_a_removed_technicians_jobs_are_nobodys(world, clerk, ana, command):
    visit(world)
    world.cli("field", "assign", ONE, "--to", "ana", "--date", "2027-01-13")
    world.cli("user", "add", "ana", "--role", "technician", "--password-stdin", input=PASSWORD)
    assert given(world) == ("ana", "2027-01-13")
    assert "nobody's now: case-1" in world.cli("user", *command, input=PASSWORD).stdout
    assert "Sin asignar 13/01/2027" in clerk.get("/jobs?technician=*")


def test_x24_changing_the_day_keeps_the_technician_and_the_other_way_round(world, clerk, ana):
    visit(world)
    world.cli("field", "assign", ONE, "--to", "ana", "--date", "2027-01-13")
    for form, expected in (
        ({"day": "2027-01-14"}, ("ana", "2027-01-14")),
        ({"technician": "luis"}, ("luis", "2027-01-14")),
        ({"technician": "*"}, (None, None)),
    ):
        clerk.get("/jobs").submit("/jobs/assign", **{"case": "1", "technician": "", "day": ""} | form)
        assert given(world) == expected
    assert "Elija un técnico o un día" in clerk.submit("/jobs/assign", case="1")
    world.cli("field", "assign", ONE, "--to", "ana")
    world.cli("field", "assign", ONE, "--date", "2027-01-15")
    assert given(world) == ("ana", "2027-01-15")


def test_x24_an_appointment_reaches_the_order_and_the_list_until_another_report_replaces_it(world, clerk, ana):
    visit(world)
    world.cli("field", "assign", ONE, "--to", "ana", "--date", "2027-01-13")
    world.act(ONE, "field_incident", code="08", day=day("2027-01-14"), note="De 16 a 18 h")
    for page in ("/jobs", "/jobs/1"):
        assert ("Cita: 14/01/2027" in ana.get(page), "«De 16 a 18 h»" in ana) == (True, True)
    assert ("puesto para otro día" in ana, "appointment on 2027-01-14; De 16" in world.cli("jobs").stdout) == (
        True,
        True,
    )
    world.at("2027-01-14").act(ONE, "field_incident", code="01")
    assert ("Cita" in ana.get("/jobs/1"), "De 16" in ana) == (False, False)


def test_x24_a_call_back_names_everyone_who_had_the_order(world, clerk, ana):
    cut(world)
    for name in ("ana", "luis", ""):
        world.cli("field", "assign", ONE, "--to", name)
    clerk.get("/jobs/1").submit("/jobs/print")
    world.send(world.old.cancel("B1", ONE, LIGHT))
    assert "Avise a ana, a luis y a quien tenga la orden impresa de que no hagan el trabajo" in clerk.get("/")
    assert ("ana, luis" in clerk.get("/jobs"), "No haga este trabajo" in ana.get("/jobs")) == (True, True)
    ana.get("/cases/1/field_cut")


def test_x24_a_cut_that_its_earlier_holder_reports_calls_the_present_one_back(world, ana):
    cut(world)
    for name in ("ana", "luis"):
        world.cli("field", "assign", ONE, "--to", name)
    ana.get("/cases/1/field_cut").submit(no_reading="Cerrado").confirm()
    assert calls(world) == ["Call luis back: the job is not to be done, as a technician who had it before has done it"]
