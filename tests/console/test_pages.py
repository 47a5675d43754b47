"""What a clerk sees and does."""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from string import Formatter

import pytest
from msgspec.structs import replace

from gateway.console import app as application
from gateway.console import pages, words
from processes.cases import STATES
from processes.outcome import TaskKind
from tests.console.visitor import file
from tests.support.editing import edited
from tests.support.electricity.certificates import cie
from tests.support.running import daemon
from tests.support.world import (
    GAS,
    HOLDER,
    LIGHT,
    NEWCOMER,
    OLD,
    agent_row,
    as_csv,
    code,
    cups,
    gas_row,
    light_row,
    query,
    simple_request,
    zipped,
)


def test_today_lists_what_needs_a_person_most_urgent_first(world, clerk):
    world.load("points", gas_row(telemetering="S"), light_row(cups=cups(3)), light_row(cups=cups(4)))
    world.send(
        world.old.b1(code(1), cups(3), HOLDER, "01"),
        world.old.b1(code(2), cups(4), HOLDER, "01"),
        world.old.change("M1", code(3), LIGHT, HOLDER, admin="D"),
        world.new.gas_switch("4", GAS, HOLDER),
        b"<",
        query(world, 5),
    )
    world.act(code(2), "field_incident", code="01")
    world.advance_to("2027-01-12")

    listed = clerk.get("/").text.partition("Queda")[2]
    expected = ["1 día hábil", "Falta la lectura", "4 días hábiles", "Pendiente de revisión", "Trabajos en campo"]
    expected += ["Incidencia abierta", "Fichero no admitido", "Para otro sistema"]
    assert sorted(expected, key=listed.index) == expected
    assert "Falta la lectura del" not in clerk.get("/?kind=review")
    assert "4 business days" in clerk.get("/language/en")


def test_today_shows_undelivered_messages_and_a_stopped_daemon(world, clerk):
    world.drop(simple_request(world))
    world.cli("once")
    world.at("2027-01-15")
    assert "El servicio está parado" in clerk.get("/")
    assert "Sin recoger" in clerk
    with daemon(world):
        assert "El servicio está parado" not in clerk.get("/")


@pytest.mark.parametrize("text", ["ibanez", "IBÁÑEZ iñigo", "es 22222222-j", "1", code(1), LIGHT.lower(), LIGHT[:18]])
def test_search_finds_a_case(world, clerk, text):
    world.send(
        world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"), world.old.gas_operation("77", cups(999), "A10011")
    )
    clerk.get(f"/search?q={text}")
    assert (f"M1 {code(1)}" in clerk, "A1_44 77" in clerk) == (True, False)


def test_search_finds_points_filters_pages_and_exports(world, clerk, monkeypatch):
    monkeypatch.setattr(pages, "PAGE", 2)
    world.send(*(simple_request(world, n) for n in (1, 2, 3)), world.new.c1(code(4), LIGHT, NEWCOMER))

    def found(query):
        return re.findall(r"[MC]1 0{11}(\d)", clerk.get(f"/search?{query}").text)

    assert (found(""), found("page=2"), found("process=M1&page=2")) == (["4", "3"], ["2", "1"], ["1"])
    assert found("state=rejected") == found("retailer=1002") == ["4"]
    assert found("from=2027-01-12") == found("q=%25") == found("q=' OR 1 --") == []
    assert found("page=x&to=never&endpoint=x&_external=1") == ["4", "3"]
    assert GAS in clerk.get("/search?q=nuria")
    rows = clerk.get("/search.csv?process=M1").page.data.decode("utf-8-sig").splitlines()
    assert [row.split(";")[3] for row in rows] == ["code", code(3), code(2), code(1)]


def test_a_case_shows_its_diagram_reasons_rivals_and_only_its_own_actions(world, clerk):
    world.send(world.old.gas_termination("1", GAS, HOLDER, "01"))
    _, notice = world.send(world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60))

    switch = clerk.get("/cases/2").page.text
    assert (switch.count('class="life"'), switch.count('class="arrow"')) == (3, 3)
    assert all(part in clerk for part in ("Regla G1", "A1_04 1", "Paralizada", "Plazo: respuesta 19/01/2027"))
    assert re.findall(r'href="/cases/2/(\w+)"', switch) == [
        *("field_start", "field_progress", "field_incident", "field_done", "field_reject")
    ]
    assert re.findall(r'href="/cases/1/(\w+)"', clerk.get("/cases/1").page.text) == ["field_cut"]
    assert "ya no admite esa acción" in clerk.get("/cases/1/field_done")

    assert "Fecha prevista 18/01/2027" in clerk.get("/messages/5")
    download = clerk.get("/messages/5/download").page
    assert (download.data, notice.name in download.headers["Content-Disposition"]) == (notice.content, True)
    for missing in ("/cases/99", "/messages/99", "/files/99", f"/cases/{'9' * 30}", f"/points/gas/{LIGHT}"):
        clerk.get(missing, 404)


def test_a_suspension_shows_the_day_it_runs_out_and_then_its_item(world, clerk):
    world.load("points", light_row(status="suspended", since="2027-01-05"))
    assert "La suspensión vence 05/03/2027" in clerk.get(f"/points/electricity/{LIGHT}")
    world.at("2027-03-05").run()
    assert f"{LIGHT} consta cortado desde el 05/01/2027" in clerk.get("/")


def test_a_point_shows_its_history(world, clerk):
    world.send(world.new.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")
    history = clerk.get(f"/points/electricity/{LIGHT}").text.partition("Historial")[2]
    assert history.index("12/01/2027 1002 · Agente 1002 Íñigo") < history.index("01/01/2020 1001 · Agente 1001 Núria")


def test_an_action_shows_who_gets_what_asks_first_and_names_who_acted(world, clerk):
    world.send(world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60))
    assert "R84 · La instalación tiene un defecto" in clerk.get("/cases/1/field_reject")
    clerk.submit(code="R84", closing="028", note="Fuga")

    assert all(part in clerk for part in ("Para 1002 · Agente 1002 A1_41 A4", "Para 1001 · Agente 1001 A1_41 A4S"))
    assert (world.collect(), world.state("2")) == ([], "field_work")
    assert ">Fuga</textarea>" in clerk.submit(edit="1").page.text
    clerk.submit(code="R84", closing="028").submit(confirm="1")
    assert world.collect() == ["41 A4 > 1002 R84", "41 A4S > 1001 R84"]
    assert "Rechazar tras los trabajos oficina" in clerk


def test_a_held_case_shows_its_cause_its_limit_and_what_the_retailer_sent_as_text(world, clerk):
    request = world.old.change("M1", code(1), LIGHT, HOLDER, powers=(9900, 9900))
    world.send(edited(request, cie(11500) | {"Comentarios": "<b>Urge</b>"}))
    clerk.get("/cases/1")
    for part in ("se apoya en un certificado nuevo", "Certificado (CIE) CIE-77", "RD 88/2026, artículo 38.6"):
        assert part in clerk
    assert "&lt;b&gt;Urge&lt;/b&gt;" in clerk.page.text


def test_the_form_offers_the_processs_own_codes_and_takes_an_appointments_date(world, clerk):
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, voltage="06"))
    offered = re.findall(r'<option value="(\w+)"', clerk.get("/cases/1/field_incident").page.text)
    assert offered == ["01", "08", "09", "10", "11", "12", "14"]
    assert "08 necesita una fecha" in clerk.submit(code="08", status=422)
    clerk.submit(code="08", day="2027-01-14").submit(confirm="1")
    assert world.collect()[0]["FechaPrevistaAccion"] == "2027-01-14"


def test_a_cut_on_a_forbidden_day_is_questioned_in_the_form(world, clerk):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.at("2027-01-15")
    assert "Confirmo" not in clerk.log_in("oficina").get("/cases/1/field_done")
    assert "Confirmo que el corte se hizo ese día" in clerk.submit(day="2027-01-15", status=422)
    assert "Cortado por error el 15/01/2027" in clerk.submit(day="2027-01-15", confirmed_day="on")
    clerk.submit(confirm="1", checked="on")
    assert (world.collect(), world.contract()[2]) == ([], "suspended")
    assert "Reenganche el suministro" in clerk.get("/")


def test_a_refused_reading_is_explained_in_the_form(world, clerk):
    world.send(world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60))
    assert "menor que la anterior" in clerk.get("/cases/1/field_done").submit(reading0="5", status=422)
    assert "es ambiguo" in clerk.submit(reading0="1.500", status=422)
    assert "diga por qué no puede leerlo" in clerk.submit(status=422)
    assert "se retira sin su última lectura" in clerk.submit(reading0="5", new_meter="G2")
    clerk.submit(confirm="1", checked="on")
    assert world.collect()[0].values("counternumber", "reallecture") == ("G2", "5")


@pytest.mark.parametrize("page", ["/cases/1/field_incident", "/messages/2/resend", "/items/2/retry"])
def test_a_double_click_sends_once(world, clerk, page):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "01"), world.retailer("0077").c1(code(2), LIGHT, HOLDER))
    world.load("agents", agent_row("electricity", "77"))
    clerk.get(page)
    if "incident" in page:
        clerk.submit(code="01")
    assert ("Aún no se ha enviado nada" in clerk, world.collect()) == (True, [])

    form = clerk.hidden() | {"confirm": "1"}
    with ThreadPoolExecutor(4) as pool:
        statuses = list(pool.map(lambda _: clerk.client.post(page, data=form).status_code, range(4)))
    assert statuses == [302] * 4
    assert len(world.collect()) == (2 if "retry" in page else 1)


def test_a_stale_page_does_nothing(world, clerk):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "01"))
    clerk.get("/cases/1/field_done").submit()
    world.act(code(1), "field_incident", code="13")
    assert "El caso ha cambiado" in clerk.submit(confirm="1")
    assert (world.collect(), world.state(code(1))) == ([], "incident")


def test_an_upload_shows_each_outcome(world, clerk):
    archive = zipped({"a.xml": simple_request(world), "b.xml": simple_request(world), "c.xml": b"<"})
    clerk.get("/upload").submit(files=[file(archive, "../lote.zip"), file(b"PK", "roto.zip")])

    for outcome in ("a.xml Procesado", "b.xml Repetido", "c.xml Fichero no admitido", "El ZIP está dañado"):
        assert outcome in clerk
    assert (world.collect(), world.details(code(1))["timeline"][0]["actor"]) == (["M1 02 > 1001"], "oficina")
    assert (world.rejected / "roto.zip").read_bytes() == b"PK"
    clerk.get("/items/1/dismiss").confirm()
    assert world.tasks() == ["refused"]


def test_an_import_is_previewed_first(world, clerk):
    bad = as_csv([light_row(cups=cups(3), since="ayer")])
    assert "2 since 'ayer' no es una fecha" in clerk.get("/import").submit(kind="points", file=file(bad, "p.csv"))
    assert "Importar ahora" not in clerk

    clerk.submit(kind="points", file=file(as_csv([light_row(cups=cups(3))]), "p.csv"))
    form = clerk.hidden()
    world.cli("point", cups(3), status=1)
    assert "Importado" in clerk.submit("/import/confirm")
    assert world.point(cups(3))["retailer"] == OLD
    assert "ya se importó" in clerk.submit("/import/confirm", **form)
    clerk.submit("/import/confirm", token="../gateway", kind="db", status=400)


def test_the_report_has_charts_and_the_commands_figures(world, clerk):
    world.send(simple_request(world), world.new.c1(code(2), LIGHT, NEWCOMER))
    assert "Solicitudes recibidas 2 Aceptadas 1 Rechazadas 1" in clerk.get("/report")
    assert ("03 El identificador no es el del titular" in clerk, '<rect class="activated" x=' in clerk.page.text) == (
        True,
        True,
    )
    assert clerk.get("/report.csv").page.data == world.cli("report", "--excel").stdout_bytes
    assert "ninguna solicitud" in clerk.get("/report?month=2020-01")


def test_text_from_retailers_stays_text(world, clerk):
    hostile = replace(NEWCOMER, name="=1+<script>alert(1)</script>{{7*7}}")
    world.send(world.old.change("M1", code(1), LIGHT, hostile, admin="S"))
    world.send(simple_request(world, 2).replace(b">A<", b">&lt;script&gt;<"), name="<script>.xml")

    for path in (
        "/",
        "/search",
        "/search?q=<script>",
        "/cases/1",
        "/messages/1",
        "/files/2",
        f"/points/electricity/{LIGHT}",
    ):
        assert "<script" not in clerk.get(path).page.text, path
    assert hostile.name in clerk
    [row] = csv.DictReader(io.StringIO(clerk.get("/search.csv").page.data.decode("utf-8-sig")), delimiter=";")
    assert row["holder"] == f"'{hostile.full_name}"


def test_every_text_has_its_spanish_and_nothing_else_has():
    folder = Path(words.__file__).parent
    source = "".join(path.read_text() for path in (*folder.glob("*.py"), *folder.glob("templates/*")))
    used = {a or b for a, b in re.findall(r"""(?:\b_|say)\(\s*(?:"([^"]+)"|'([^']+)')""", source)}
    tables = (words.NAMES, application._ERRORS)
    assert used | {text for table in tables for text in table.values()} == set(words.SPANISH)
    assert {*STATES, *TaskKind} <= set(words.NAMES)

    def fields(text):
        return {name for _, name, _, _ in Formatter().parse(text) if name}

    assert all(fields(english) == fields(spanish) for english, spanish in words.SPANISH.items())
