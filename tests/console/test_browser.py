"""The demo's console in headless Chromium, as a clerk would use it."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.running import COMMAND, needs
from tests.world import Sent

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
EXAMPLE = Path(__file__).parents[2] / "config/examples/m1-less-power.xml"


@pytest.fixture
def demo(tmp_path):
    """The console's address, and its one-time password."""
    arguments = [*COMMAND, "demo", "--console", "--keep", tmp_path / "site"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            said = "".join(
                iter(lambda: process.stdout.readline() or pytest.fail("it ended"), "Ctrl-C ends the demo.\n")
            )
            yield re.search(
                r"Console: (http://127.0.0.1:\d+/)\nOne-time login: user demo, password (\S+)", said
            ).groups()
        finally:
            process.terminate()
    assert process.returncode == 0


@pytest.fixture
def page():
    needs(CHROMIUM, "Chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser.new_page()
        browser.close()


def test_a_clerk_takes_an_m1_from_upload_to_activation(page, demo, tmp_path):
    address, password = demo
    complaints = []
    page.on("console", lambda message: complaints.append(message.text))
    # A change of voltage, which needs field work, for a point of the demo that has no open case.
    request = EXAMPLE.read_text().replace("ES4321000000000101QQ0F", "ES4321000000000104QL0F")
    voltage = "</IndActivacion><SolicitudTension>S</SolicitudTension><TensionSolicitada>06</TensionSolicitada>"
    (tmp_path / "m1.xml").write_text(request.replace("10000001S", "10000004H").replace("</IndActivacion>", voltage))

    page.goto(address)
    page.get_by_label("Usuario").fill("demo")
    page.get_by_label("Contraseña").fill(password)
    page.get_by_role("button", name="Entrar").click()
    page.get_by_role("link", name="Subir").click()
    page.get_by_label("Ficheros XML o ZIP").set_input_files(tmp_path / "m1.xml")
    page.get_by_role("button", name="Subir y responder").click()
    page.get_by_role("link", name="M1 202701110001").click()

    page.get_by_role("link", name="Comunicar una incidencia").click()
    page.get_by_label("Motivo").select_option(label="01 · No había nadie en el suministro")
    page.get_by_role("button", name="Continuar").click()
    page.get_by_role("button", name="Confirmar y enviar").dblclick()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Incidencia abierta", timeout=60_000)

    page.get_by_role("link", name="Terminar los trabajos").click()
    page.get_by_role("button", name="Continuar").click()
    page.get_by_role("button", name="Confirmar y enviar").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Activada", timeout=60_000)

    sent = [Sent("", "", path.read_bytes()) for path in sorted(tmp_path.glob("site/outbox/1001/*202701110001*"))]
    assert sent == ["M1 02 > 1001", "M1 03 > 1001 01", "M1 05 > 1001"]
    assert (sent[2]["TensionDelSuministro"], complaints) == ("06", [])
