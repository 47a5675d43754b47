"""A lasting action is confirmed, and its confirmation says all. test_every_process.py walks the actions on cases."""

import re

import pytest

from tests.console.visitor import new_clerk
from tests.support.electricity.d1_m2 import UNIT, has, units
from tests.support.routes import routes
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, agent_row, code, cups, light_row, simple_request

ONE, POINT = code(1), f"/points/electricity/{LIGHT}"
# What each route that changes something is sent, to do its worst.
ASKING = {
    "/cases/1/field_done": {"no_reading": "Cerrado"},
    "/messages/2/resend": {},
    "/items/2/retry": {},
    "/items/2/dismiss": {},
    "/items/2/agent": {"name": "Nueva"},
    f"{POINT}/amend": {"essential": "01"},
    f"{POINT}/start/D1": {"motive": "02"},
    "/agents/electricity/1001": {"status": "disqualified"},
    "/letters": {},
    "/tokens/revoke": {"name": "erp"},
}
NEED_NOT_ASK = {
    "/upload": "its page says that the files are answered at once, as in the inbox",
    "/import": "it is the preview",
    "/import/differences": "it is a download",
    "/import/confirm": "it is the preview's confirmation",
    "/import/answers/1": "it can be changed back, and holds only from the next import",
    "/municipalities": "it can be changed back",
    "/agents/new": "it answers nothing by itself",
    "/tokens": "it can be revoked",
    "/items/2/reopen": "it undoes a dismissal",
    "/jobs/assign": "it can be changed back",
    "/jobs/print": "it only notes that the order is out",
    "/logout": "it changes nothing of the site's",
}


def test_every_route_that_posts_asks_first_or_has_a_reason_not_to(world, app, clerk):
    world.load("points", light_row(cups=cups(3)), light_row(cups=cups(4)))
    world.send(world.old.b1(ONE, cups(4), HOLDER, "01"), world.retailer("1777").c1(code(2), LIGHT, HOLDER))
    world.send(world.new.c1(code(3), cups(3), HOLDER))
    world.cli("token", "add", "erp")
    assert {path for method, path in routes(app) if method == "POST"} == {*ASKING, *NEED_NOT_ASK}

    def state():
        return world.site.db.execute("PRAGMA data_version").fetchone()[0], world.collect()

    for path, typed in ASKING.items():
        before = state()
        clerk.get("/export" if path == "/tokens/revoke" else path).send(typed, path)
        assert ('name="confirm"' in clerk.page.text, state()) == (True, before), path


def test_a_switch_with_no_field_work_does_not_offer_a_visit_first_and_says_what_one_does(world, clerk):
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    page = clerk.get("/cases/1").page.text
    assert ("button primary" in page, "Terminar los trabajos" in page.partition("<details")[0]) == (False, False)
    clerk.get("/cases/1/field_done").submit(no_reading="No hace falta")
    assert ("no necesita trabajos en campo" in clerk, "ya no podrá anular la solicitud" in clerk) == (True, True)
    assert world.send(world.new.cancel("C1", ONE, LIGHT)) == ["C1 09 > 1002", "C1 10 > 1001"]


def test_starting_a_cut_for_debt_does_not_claim_to_bar_its_cancellation(world, clerk):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, "03"))
    assert ("Trabajos en campo iniciados" in clerk.get("/cases/1/field_start"), "ya no podrá" in clerk) == (True, False)


def test_an_incidents_confirmation_has_its_reason_its_date_and_its_note(world, clerk):
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))
    clerk.get("/cases/1/field_incident").submit(code="08", day="2027-01-14", note="Por la tarde")
    assert re.search(
        "Motivo 08 · [^:]*cita.* 14/01/2027 Nota para la comercializadora.* Por la tarde Si confirma", clerk.text, re.I
    )
    assert "Saldrá en Hoy: Incidencia abierta" in clerk


def test_an_acceptance_says_that_it_orders_field_work(world):
    world.configure(rules={"review": ["M1"]})
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))
    clerk = new_clerk(world)
    clerk.get("/cases/1/review_accept").submit()
    assert ("con trabajos en campo" in clerk, "Saldrá en Hoy: Trabajos en campo pendientes" in clerk) == (True, True)
    assert "Tensión 1x230 V 3x400/230 V" in clerk


def test_a_d1s_has_its_motive_its_power_and_its_letter(world, clerk):
    clerk.get(f"{POINT}/start/D1").submit(motive="15", **UNIT | {"power_w": "5 kW"})
    for said in (
        "Motivo 15 · Alta en autoconsumo",
        "Potencia instalada (W) 5 kW",
        "Potencia instalada – 5 kW",
        "El consumidor recibe",
    ):
        assert said in clerk


def test_a_dated_m2_is_shown_first_and_is_then_on_today(world, clerk):
    has(world)
    clerk.get(f"{POINT}/start/M2").submit(motive="03", day="2027-02-01", power_w="7000")
    assert ("Potencia instalada 5 kW 7 kW" in clerk, world.tasks()) == (True, [])
    clerk.confirm()
    assert ("El cambio se aplicará por sí solo" in clerk.get("/"), units(world)) == (True, [("12", [5000])])


def test_a_past_date_needs_a_tick_of_its_own_which_holds_for_no_other_date(world, clerk):
    clerk.get(f"{POINT}/start/B2").submit(motive="02", day="2026-01-20", status=422)
    assert "El 20/01/2026 ya ha pasado: el contrato causa baja desde ese día" in clerk
    clerk.submit(motive="02", day="2026-01-20", confirm="1", status=422)
    clerk.submit(motive="02", day="2026-02-20", confirmed_day="2026-01-20", status=422)
    clerk.submit(motive="02", day="2026-02-20", confirmed_day="2026-02-20")
    assert ("Esa fecha ya ha pasado, y es correcta Sí" in clerk, world.contract()[2]) == (True, "active")
    clerk.confirm()
    assert world.collect() == ["B2 05 > 1001"]


def test_a_dismissal_is_asked_about_shown_apart_and_can_be_reopened(world, clerk):
    world.send(world.retailer("1777").c1(ONE, LIGHT, HOLDER), world.retailer("1778").c1(code(2), LIGHT, HOLDER))
    assert "no se responderá desde aquí" in clerk.get("/items/1/dismiss")
    assert (f"C1 {ONE}" in clerk, "Plazo 12/01/2027" in clerk, len(world.worklist())) == (True, True, 2)
    clerk.confirm()
    world.load("agents", agent_row("electricity", "1778"))
    clerk.get("/items/2/retry").confirm()

    def listed(standing):
        return re.findall(r'class="long"><a href="/files/(\d)"', clerk.get(f"/files?standing={standing}").page.text)

    assert [listed(standing) for standing in ("dismissed", "answered", "waiting")] == [["1"], ["2"], []]
    assert ("Respondido al reintentarlo" in clerk.get("/files/2"), "Reabrir" in clerk) == (True, False)
    assert "Reabrir" in clerk.get("/files/1")
    assert ("oficina" in clerk.get("/dismissed").text.partition("Cuándo")[2], code(2) in clerk) == (True, False)
    assert "hasta el 12/01/2027" in clerk.submit("/items/1/reopen")
    assert "no consta como dado por atendido" in clerk.submit("/items/2/reopen")
    assert (listed("waiting"), [item["code"] for item in world.worklist()]) == (["1"], [ONE])


def test_reopen_takes_a_files_name_and_tells_a_cases_trail(world):
    world.send(b"<", name="roto.xml")
    world.start("B2", "02")
    world.cli("dismiss", "roto.xml", "item-2")
    assert world.cli("reopen", "roto.xml", "item-2").stdout == "Reopened item-1\nReopened item-2\n"
    assert (sorted(world.tasks()), "Reopen: The contract has ended" in world.cli("case", "case-1").stdout) == (
        ["attention", "refused"],
        True,
    )
    assert "Nothing that was dismissed" in world.cli("reopen", "item-1", status=1).stderr


def test_a_correction_asks_only_where_it_could_do_harm(world, clerk):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, "03"))
    assert "Guardado" in clerk.get(f"{POINT}/amend").submit(door="B")
    assert "Esencial No esencial Electrodependiente" in clerk.get(f"{POINT}/amend").submit(essential="01")
    assert world.state(ONE) == "field_work"
    clerk.confirm()
    assert world.point()["essential"] == "01"
    assert "Comercializadora 1001 Agente 1001 1002 Agente 1002" in clerk.get(f"{POINT}/amend").submit(retailer=NEW)


def test_a_program_can_still_post_a_resend_as_before(world, clerk):
    world.send(simple_request(world))
    token = clerk.get("/").hidden()["csrf"]
    clerk.client.post("/messages/2/resend", data={"csrf": token, "revision": "1"})
    assert world.collect() == ["M1 02 > 1001"]


def test_an_acceptance_that_has_become_a_rejection_is_asked_about_again(world):
    world.configure(rules={"review": ["C1"]})
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    clerk = new_clerk(world).get("/cases/1/review_accept").submit()
    world.cli("amend", LIGHT, f"holder_id={NEWCOMER.id}")
    assert ("Algo ha cambiado" in clerk.confirm(), "Rechazada: 03" in clerk, world.collect()) == (True, True, [])
    clerk.confirm()
    assert world.collect() == ["C1 02 > 1002 03"]


@pytest.mark.parametrize("when", ["", "2027-02-01"])
def test_a_b2_names_whose_supply_it_ends_and_asks_again_if_that_changes(world, clerk, when):
    clerk.get(f"{POINT}/start/B2").submit(motive="04", day=when)
    assert "1001 · Agente 1001 Titular Núria Muñoz 11111111H Dirección Calle del Río, 7" in clerk
    world.send(world.new.change("C2", ONE, LIGHT, NEWCOMER, admin="T"))
    assert f"Sus casos abiertos C2 {ONE}" in clerk.confirm()
    world.advance_to("2027-01-12")
    assert ("Algo ha cambiado" in clerk.confirm(), "Íñigo" in clerk, world.contract()[2]) == (True, True, "active")
    assert (world.collect(), world.tasks()) == ([], [])


def test_a_case_opened_on_another_point_meanwhile_asks_nothing_again(world, clerk):
    clerk.get(f"{POINT}/start/B2").submit(motive="04")
    world.send(world.new.gas_switch("7", GAS, HOLDER))
    clerk.confirm()
    assert world.collect() == ["B2 05 > 1001"]


def test_another_action_from_a_second_tab_is_no_double_click(world, clerk):
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))
    first = clerk.get("/cases/1/field_incident").submit(code="08", day="2027-01-14", note="Por la tarde").hidden()
    clerk.get("/cases/1/field_incident").submit(code="01").confirm()
    clerk.submit("/cases/1/field_incident", confirm="1", **first)
    assert ("Acababa de hacerlo" in clerk, clerk.filled()["note"]) == (False, "Por la tarde")
    first = clerk.get(f"{POINT}/start/B2").submit(motive="02", day="2027-02-01").hidden()
    clerk.get(f"{POINT}/start/D1").submit(motive="02").confirm()
    clerk.submit(f"{POINT}/start/B2", confirm="1", **first)
    assert ("se ha iniciado otro proceso" in clerk, clerk.filled()["day"]) == (True, "2027-02-01")


@pytest.mark.parametrize(
    ("path", "typed"), [(f"{POINT}/amend", {"essential": "01"}), ("/agents/electricity/1002", {"status": "blocked"})]
)
def test_a_double_click_on_a_correction_does_not_say_that_nothing_was_saved(clerk, path, typed):
    form = clerk.get(path).send(typed).hidden() | {"confirm": "1"}
    assert "Guardado" in clerk.send(form, path)
    assert ("Acababa de hacerlo" in clerk.send(form, path), "no se ha guardado" in clerk) == (True, False)


def test_a_retry_says_that_it_orders_a_cut(world, clerk):
    world.send(world.retailer("1777").b1(code(2), cups(3), HOLDER, "03"))
    assert f"B1 {code(2)} Baja o suspensión · {cups(3)}" in clerk.get("/items/1/agent").submit(name="Nueva")
    world.load("agents", agent_row("electricity", "1777"))
    world.load("points", light_row(cups=cups(3), retailer="1777"))
    assert ("impago" in clerk.get("/items/1/retry"), "Saldrá en Hoy: Trabajos en campo" in clerk) == (True, True)


def test_a_tick_for_a_past_date_is_not_shown_beside_a_future_one(clerk):
    clerk.get(f"{POINT}/start/B2").submit(motive="02", day="2027-02-01", confirmed_day="2027-01-05")
    assert "ya ha pasado" not in clerk
