"""The demo's console in headless Chromium, as a clerk would use it."""

import io
import re
import subprocess
from datetime import datetime

import openpyxl
import pytest
from playwright.sync_api import expect

from gateway.console import access
from gateway.market.messages import Retailer, person
from gateway.wire.electricity import r1
from tests.console.visitor import PASSWORD, log_in
from tests.registry.lists import spanish_row, workbook
from tests.support.paths import ROOT
from tests.support.running import COMMAND
from tests.support.world import NEW, SCHEMAS, Sent, code, cups

EXAMPLE = ROOT / "config/examples/m1-less-power.xml"


@pytest.fixture
def demo(tmp_path):
    """The console's address, and its one-time login."""
    arguments = [*COMMAND, "demo", "--console", "--keep", tmp_path / "site"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            said = "".join(
                iter(lambda: process.stdout.readline() or pytest.fail("it ended"), "Ctrl-C ends the demo.\n")
            )
            yield re.search(
                r"Console: (http://127.0.0.1:\d+/)\nOne-time login: user (demo), password (\S+)", said
            ).groups()
        finally:
            process.terminate()
    assert process.returncode == 0


def upload(page, path, case):
    page.get_by_role("link", name="Subir").click()
    page.get_by_label("Ficheros XML o ZIP").set_input_files(path)
    page.get_by_role("button", name="Subir y responder").click()
    page.get_by_role("link", name=case).click()


def send(page, state):
    page.get_by_role("button", name="Continuar").click()
    page.get_by_role("button", name="Confirmar y enviar").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(state, timeout=60_000)


def test_a_clerk_takes_an_m1_from_upload_to_activation(page, demo, tmp_path):
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    # A change of voltage, which needs field work, for a point of the demo that has no open case.
    request = EXAMPLE.read_text().replace("ES4321000000000101QQ0F", "ES4321000000000104QL0F")
    voltage = "</IndActivacion><SolicitudTension>S</SolicitudTension><TensionSolicitada>06</TensionSolicitada>"
    (tmp_path / "m1.xml").write_text(request.replace("10000001S", "10000004H").replace("</IndActivacion>", voltage))

    log_in(page, *demo)
    upload(page, tmp_path / "m1.xml", "M1 202701110001")

    page.get_by_role("link", name="Comunicar una incidencia").click()
    page.get_by_label("Motivo").select_option(label="01 · No había nadie en el suministro")
    page.get_by_role("button", name="Continuar").click()
    page.get_by_role("button", name="Confirmar y enviar").dblclick()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Incidencia abierta", timeout=60_000)

    page.get_by_role("link", name="Terminar los trabajos").click()
    send(page, "Activada")

    sent = [Sent("", "", path.read_bytes()) for path in sorted(tmp_path.glob("site/outbox/1001/*202701110001*"))]
    assert sent == ["M1 02 > 1001", "M1 03 > 1001 01", "M1 05 > 1001"]
    assert (sent[2]["TensionDelSuministro"], complaints) == ("06", [])


def test_a_clerk_takes_a_complaint_from_upload_through_a_request_for_information_to_its_closing(page, demo, tmp_path):
    retailer, number, point = Retailer("1001", "4321", SCHEMAS, datetime.now), "202701110009", "ES4321000000000104QL0F"

    def receive(content):
        (tmp_path / "r1.xml").write_bytes(content)
        upload(page, tmp_path / "r1.xml", f"R1 {number}")

    log_in(page, *demo)
    receive(r1.request(retailer, number, point, person(10000004), "004"))
    expect(page.get_by_role("main")).to_contain_text("RD 1955/2000, artículo 103.2.D")
    page.get_by_role("link", name="Pedir información").click()
    page.get_by_label("Qué se necesita").select_option(label="La factura de una reparación")
    send(page, "Esperando respuesta")

    receive(r1.information(retailer, number, point, "La reparación costó 80 €"))
    expect(page.get_by_role("main")).to_contain_text("La reparación costó 80 €")
    page.get_by_role("link", name="Cerrar la reclamación").click()
    page.get_by_label("Resultado").select_option(label="Procede: Se da la razón a quien reclama")
    page.get_by_label("Texto para la comercializadora").fill("Pagamos la reparación.")
    page.get_by_label("Indemnización abonada").fill("80")
    send(page, "Resuelta")

    sent = [Sent("", "", path.read_bytes()) for path in sorted(tmp_path.glob(f"site/outbox/1001/*{number}*"))]
    assert sent == ["R1 02 > 1001", "R1 03 > 1001", "R1 05 > 1001"]
    closing = sent[2].values("DetalleResultado", "IndemnizacionAbonada", "Comentarios")
    assert (sent[1]["TipoInformacionAdicional"], closing) == ("01", ("0040101", "80.00", "Pagamos la reparación."))


def test_a_clerk_loads_a_workbook_with_one_answer_and_a_request_is_answered(page, demo, tmp_path):
    rows = [spanish_row(n, **{"Cód. municipio": "Tremp", "C.P.": 25620}) for n in range(5001, 5301)]
    for place, bad in ((7, {"CUPS": "ES4321"}), (70, {"C.P.": None}), (170, {"Comercializadora": 555})):
        rows[place] |= bad
    (tmp_path / "lista.xlsx").write_bytes(workbook(*rows, below=[["Total", 300]]))
    request = EXAMPLE.read_text().replace("ES4321000000000101QQ0F", cups(5001, "0F"))
    (tmp_path / "m1.xml").write_text(request.replace("10000001S", person(5001).id))

    log_in(page, *demo)
    page.get_by_role("link", name="Importar").click()
    page.get_by_label("Qué contiene").select_option("points")
    page.get_by_label("Fichero", exact=True).set_input_files(tmp_path / "lista.xlsx")
    page.get_by_role("button", name="Comprobar el fichero").click()
    expect(page.get_by_label("Se lee como: Pot. P1 (kW)")).to_have_value("p1_w", timeout=60_000)
    page.get_by_label("«Tremp»").fill("25234")
    page.get_by_role("button", name="Comprobar con estas respuestas").click()
    page.get_by_role("button", name="Importar solo las filas correctas").click()
    expect(page.get_by_role("status")).to_contain_text("Filas: 297; nuevas o modificadas: 297", timeout=60_000)
    with page.expect_download() as download:
        page.get_by_role("link", name="Descargar las filas con errores").click()
    download.value.save_as(tmp_path / "resto.xlsx")
    assert openpyxl.load_workbook(tmp_path / "resto.xlsx").active.max_row == 1 + 3

    upload(page, tmp_path / "m1.xml", "M1 202701110001")
    [answer] = tmp_path.glob("site/outbox/1001/*202701110001*")
    assert Sent("", "", answer.read_bytes()) == "M1 02 > 1001"


def test_a_clerk_imports_the_second_months_list(page, world, address):
    access.set_user(world.site.db, "oficina", access.OPERATOR, PASSWORD)
    first, second, third = (cups(n, "0F") for n in (10, 11, 12))
    january = [spanish_row(10), spanish_row(11), spanish_row(12, Esencial="Electrodependiente")]

    def check(name, *rows):
        page.get_by_role("link", name="Importar").click()
        page.get_by_label("Qué contiene").select_option("points")
        page.get_by_label("Fichero", exact=True).set_input_files(
            {"name": name, "mimeType": "", "buffer": workbook(*rows)}
        )
        page.get_by_role("button", name="Comprobar el fichero").click()

    def under(heading):
        return page.get_by_role("heading", name=heading).locator("xpath=following-sibling::table[1]")

    log_in(page, address, "oficina")
    check("enero.xlsx", *january)
    page.get_by_role("button", name="Importar ahora").click()
    expect(page.get_by_role("status")).to_contain_text("Filas: 3")

    world.send(world.new.c1(code(1), first, person(10)))
    world.advance_to("2027-01-12")
    world.cli("amend", second, "essential=01", "floor=3", "cnae=0111")
    world.at("2027-02-10")
    february = [
        january[0] | {"Pot. P1 (kW)": 3.45},
        january[1] | {"Piso": "4", "CNAE": 112},
        january[2] | {"Esencial": "No"},
    ]
    check("febrero.xlsx", *february)
    expect(under("Qué cambiaría")).to_contain_text(re.compile(f"{first}.*4,6 / 5 kW.*3,45 / 5 kW", re.DOTALL))
    expect(under("Protecciones que terminarían")).to_contain_text(third)
    expect(under("Donde el ERP va con retraso")).to_contain_text("1002 Agente 1002")
    expect(under("Donde el ERP va con retraso")).to_contain_text("Electrodependiente")
    with page.expect_download() as download:
        page.get_by_role("button", name="Descargar las diferencias").click()
    assert openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes())).active.max_row == 1 + 6

    page.get_by_label("Para todos los conflictos").select_option(label="Mantener el registro")
    page.get_by_label(f"{second}: Piso").select_option(label="Tomar el de la lista")
    page.get_by_role("button", name="Importar ahora").click()
    expect(page.get_by_role("main")).to_contain_text("Puntos que han perdido una protección: 1")
    assert [world.point(first)[column] for column in ("retailer", "powers_w")] == [NEW, "3450 5000"]
    assert [world.point(second)[column] for column in ("essential", "floor", "cnae")] == ["01", "4", "0111"]
    page.get_by_role("link", name="Hoy").click()
    expect(page.get_by_role("main")).to_contain_text(f"febrero.xlsx quita una protección a {third}")

    check("febrero.xlsx", *february)
    expect(page.get_by_role("heading", name="Donde el ERP va con retraso")).to_be_visible()
    expect(page.get_by_role("heading", name=re.compile("Conflictos|Qué cambiaría|Protecciones"))).to_have_count(0)
