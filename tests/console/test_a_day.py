"""A day of the office and its crew in headless Chromium, and axe on every page. `make pictures` saves the guide's."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from gateway import operations
from gateway.console import access
from gateway.imports.set_and_map import Answers
from gateway.wire.electricity import r1
from processes.events import Action, Verb
from tests.console.visitor import PASSWORD, log_in
from tests.registry.lists import spanish_row, workbook
from tests.support.editing import edited
from tests.support.electricity.d1_m2 import UNIT
from tests.support.electricity.self_consumption import solar
from tests.support.meters import OLD_METER, devices
from tests.support.routes import VALUES, routes
from tests.support.running import COMMAND, daemon, needs
from tests.support.world import GAS, HOLDER, as_csv, code, cups, gas_row, light_row, query

AXE = Path(sys.prefix) / "axe/node_modules/axe-core/axe.min.js"
DESK, PHONE = {"width": 1100, "height": 760}, {"width": 375, "height": 740}


@pytest.fixture
def address(world, dials):
    """The console and the daemon, as processes, with a request for self-consumption that is held."""
    access.set_user(world.site.db, "oficina", access.OPERATOR, PASSWORD)
    access.set_user(world.site.db, "ana", access.TECHNICIAN, PASSWORD)
    world.load("meters", OLD_METER)
    said = {"Comentarios": "Llamar antes de ir. El contador está en el garaje."}
    said |= {"RegistrosDocumento/RegistroDoc/TipoDocAportado": "10"}
    world.send(
        edited(solar(world.old), said | {"RegistrosDocumento/RegistroDoc/DireccionUrl": "https://example.org/cie.pdf"})
    )
    arguments = [*COMMAND, "--home", world.home, "--now", world.now.isoformat(), "console", "--port", "0"]
    with daemon(world), subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as console:
        try:
            yield re.fullmatch(r"Console: (\S+)/\n", console.stdout.readline())[1]
        finally:
            console.terminate()


def logged_in(browser, address, name, screen):
    page = browser.new_context(viewport=screen, locale="es-ES", base_url=address).new_page()
    log_in(page, "/", name)
    return page


def picture(page, name):
    if folder := os.environ.get("PICTURES"):
        page.screenshot(path=f"{folder}/{name}.png")


def fill(group, *values):
    for period, value in enumerate(values, start=1):
        group.get_by_label(f"P{period}").fill(str(value))


def test_a_browser_plays_a_day_from_a_held_request_to_a_new_meter(world, browser, address):
    clerk = logged_in(browser, address, "oficina", DESK | {"height": 308})
    picture(clerk, "hoy")
    clerk.set_viewport_size(DESK)
    clerk.get_by_role("link", name="Abrir el caso").click()
    expect(clerk.locator(".why").first).to_contain_text("modifica el autoconsumo")
    expect(clerk.locator("mark", has_text="3,3 kW")).to_be_visible()
    picture(clerk, "decidir")
    clerk.get_by_role("link", name="Aceptar la solicitud").click()
    clerk.get_by_label("Tecnología del generador").select_option("b11")
    clerk.get_by_role("button", name="Continuar").click()
    clerk.get_by_role("button", name="Confirmar y enviar").click()
    clerk.get_by_role("link", name="Trabajos", exact=True).click()
    clerk.get_by_label("Orden de trabajo 1").check()
    clerk.get_by_label(re.compile("^Asignar a")).select_option("ana")
    clerk.get_by_label("Para el día").fill("2027-01-11")
    clerk.get_by_role("button", name="Asignar").click()
    expect(clerk.get_by_role("status")).to_contain_text("Guardado", timeout=60_000)

    ana = logged_in(browser, address, "ana", PHONE)
    ana.get_by_role("link", name="Revisar el autoconsumo").click()
    expect(ana.get_by_role("main")).to_contain_text("El contador está en el garaje")
    picture(ana, "orden")
    ana.get_by_role("link", name="Iniciar los trabajos").click()
    ana.get_by_role("button", name="Confirmar").click()
    ana.get_by_role("link", name="Terminar los trabajos").click()
    consumed = ana.get_by_role("group", name="Energía consumida")
    fill(consumed.first, 1110, 1095, 1120)
    ana.get_by_text("He puesto un contador nuevo").click()
    for label, value in {"Número del contador nuevo": "E2", "Precinto": "P2", "Año de fabricación": "2026"}.items():
        ana.get_by_label(label).fill(value)
    ana.get_by_label("Tipo de aparato").select_option("TG")
    fill(consumed.last, 0, 0, 1)
    fill(ana.get_by_role("group", name="Energía vertida"), 0, 0, 0)
    ana.get_by_role("button", name="Continuar").click()
    expect(ana.get_by_role("main")).to_contain_text("P1: 1110 · P2: 1095 · P3: 1120")
    ana.get_by_role("button", name="Confirmar y enviar").click()
    expect(ana.get_by_role("main")).to_contain_text("No hay trabajos pendientes", timeout=60_000)

    acceptance, activation = world.collect()
    assert (acceptance, activation, activation["TipoAutoconsumo"]) == ("M1 02 > 1001", "M1 05 > 1001", "12")
    assert devices(activation) == [
        ("E1", "DX", "P1", ["AE 91 1110", "AE 92 1095", "AE 93 1120"]),
        ("E2", "MO", "P2", ["AE 91 0", "AE 92 0", "AE 93 1", "AS 91 0", "AS 92 0", "AS 93 0"]),
    ]


@pytest.mark.exhaustive
@pytest.mark.parametrize("screen", [DESK, PHONE], ids=["desk", "phone"])
def test_axe_finds_nothing_and_no_page_is_wider_than_the_screen(world, app, browser, address, screen, tmp_path):
    needs(AXE.exists(), "axe-core, which `make exhaustive` installs with npm")
    world.load("points", light_row(cups=cups(3), essential="01"), *(light_row(cups=cups(n)) for n in (4, 5, 6)))
    world.load("self-consumption", UNIT | {"cups": cups(6)})
    world.cli("amend", cups(6), "essential=01", "portal=2")
    for request in (
        world.old.change("M1", code(2), cups(3), HOLDER, voltage="06"),
        world.old.b1(code(3), cups(4), HOLDER, "03"),
        world.retailer("1777").gas_switch("4", GAS, HOLDER),
        r1.request(world.old, code(5), cups(5), HOLDER, "004"),
        *(query(world, 6), b"<"),
    ):
        operations.upload(world.site, "solicitud.xml", io.BytesIO(request), "oficina")
    world.cli("field", "assign", code(2), code(3), "--to", "ana", "--date", "2027-01-12")
    operations.upload(world.site, "c1.xml", io.BytesIO(world.new.c1(code(7), cups(4), HOLDER)), "oficina")
    (tmp_path / "lista.xlsx").write_bytes(
        workbook(spanish_row(11, **{"Cód. municipio": "Tremp"}), spanish_row(12, CUPS="x"))
    )
    found = {}

    def judge(page, name):
        page.evaluate("() => document.querySelectorAll('details').forEach(each => each.open = true)")
        page.evaluate(AXE.read_text())
        faults = [(each["id"], each["nodes"][0]["html"][:120]) for each in page.evaluate("axe.run()")["violations"]]
        faults += ["too wide"] * (page.evaluate("document.documentElement.scrollWidth") > screen["width"])
        found.update({name: faults} if faults else {})
        if folder := os.environ.get("PICTURES"):
            page.screenshot(path=f"{folder}/{screen['width']}{re.sub(r'[^a-z0-9]+', '-', name)}.png", full_page=True)

    def visit(page, *paths):
        for path in paths:
            assert page.goto(path).status == (404 if path == "/none" else 200), path
            judge(page, path)

    def press(page, button):
        with page.expect_navigation():
            page.get_by_role("button", name=button).click()
        judge(page, f"{page.url.removeprefix(address)} {button}")

    visit(browser.new_page(viewport=screen, base_url=address), "/login")
    clerk = logged_in(browser, address, "oficina", screen)
    values = VALUES | {"verb": "review_accept", "message_id": 3, "item_id": 4, "file_id": 4}
    pages = (path for method, path in routes(app, values) if method == "GET")
    visit(clerk, *(path for path in pages if not re.search(r"\.\w+$|download$|template", path)))
    visit(
        clerk,
        "/search?q=rio",
        f"/search?q={GAS}",
        "/jobs/2",
        "/cases/3",
        "/cases/4",
        "/cases/4/complaint_close",
        "/none",
    )
    visit(clerk, "/cases/2/field_incident", "/cases/1/review_reject", f"/points/gas/{GAS}", "/jobs/2")
    press(clerk, "Imprimir")
    visit(clerk, "/cases/2/field_incident")
    clerk.get_by_label("Motivo").select_option("08")
    clerk.get_by_label("Fecha de la cita").fill("2027-01-13")
    clerk.get_by_label("Nota para").fill("De 16 a 18 h. Llamar antes al portero.")
    press(clerk, "Continuar")
    press(clerk, "Confirmar y enviar")
    visit(clerk, "/items/6/dismiss")
    press(clerk, "Confirmar")
    visit(clerk, "/dismissed?one", "/files?one", "/files/6", "/cases/5", "/cases/5/field_start", "/jobs?appointment")
    visit(clerk, f"/points/electricity/{cups(5)}/start/B2")
    clerk.get_by_label("Motivo").select_option("02")
    clerk.get_by_label("El cambio empieza el").fill("2027-02-01")
    press(clerk, "Continuar")
    press(clerk, "Confirmar")
    visit(
        clerk,
        "/?planned",
        f"/points/electricity/{cups(6)}",
        f"/points/electricity/{cups(6)}/start/M2",
        "/cases/4/complaint_close",
    )
    clerk.get_by_label("Resultado").select_option("01")
    clerk.get_by_label("Texto para").fill("Revisado el contador.\n\nPagamos la reparación.")
    operations.act(world.site, Action(4, Verb.COMPLAINT_CLOSE, code="01", note="Hecho.\n\nUn saludo."), "otra")
    press(clerk, "Continuar")
    clerk.goto("/import")
    clerk.get_by_label("Qué contiene").select_option("points")
    clerk.get_by_label("Fichero", exact=True).set_input_files(tmp_path / "lista.xlsx")
    press(clerk, "Comprobar el fichero")
    world.try_load("points", light_row(tariff="Casa"), answers=Answers("points", {}, {("tariff", "Casa"): "018"}))
    visit(clerk, "/import/answers?one", "/import")
    world.cli("amend", GAS, "door=A", "floor=1")
    second = gas_row(door="B", phone="973650001"), light_row(cups=cups(3)), light_row(cups=cups(8))
    clerk.get_by_label("Qué contiene").select_option("points")
    clerk.get_by_label("Fichero", exact=True).set_input_files(
        {"name": "b.csv", "mimeType": "", "buffer": as_csv(second)}
    )
    press(clerk, "Comprobar el fichero")

    ana = logged_in(browser, address, "ana", screen)
    visit(ana, "/jobs?ana", "/jobs/2?ana", "/cases/2/field_done")
    fill(ana.get_by_role("group", name="Energía consumida").first, 1, 2, 3)
    press(ana, "Continuar")
    assert found == {}
