"""The demo's console in headless Chromium, as a clerk would use it."""

import re
import subprocess
from datetime import datetime

import openpyxl
import pytest
from playwright.sync_api import expect

from gateway.market.messages import Retailer, person
from gateway.wire.electricity import r1
from tests.console.visitor import log_in
from tests.registry.lists import spanish_row, workbook
from tests.support.paths import ROOT
from tests.support.running import COMMAND
from tests.support.world import SCHEMAS, Sent, cups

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
