"""A complaint in the console."""

import csv
import io

import pytest

from gateway.console import access
from tests.complaints.side import Side
from tests.console.visitor import PASSWORD
from tests.support.world import code


@pytest.fixture(params=["electricity", "gas"])
def side(world, request):
    return Side(world, request.param)


def act(clerk, verb, status=200, case=1, **fields):
    clerk.get(f"/cases/{case}/complaint_{verb}").submit(status=status, **fields)
    return clerk if status != 200 else clerk.submit(confirm="1")


def test_its_page_says_in_words_all_that_the_retailer_sent(world, side, clerk):
    side.complain("001", changes={side.either("Comentarios", "extrainfo"): "<b>Muy mal</b>"})
    clerk.get("/cases/1")
    for said in (
        "Asunto Trato inadecuado 001",
        f"Trato inadecuado de {side.either('Atención al cliente', 'Operarios de contadores')}",
        "Fecha del incidente 11/01/2027",
        "Quién reclama El titular o el usuario",
        "Cliente Núria Muñoz",
        "Plazo: cierre 01/02/2027 según " + side.either("RD 88/2026, artículo 55.3", "Ley 10/2025, artículo 17.1"),
        "Nuestra referencia 0000000001",
    ):
        assert said in clerk
    assert "&lt;b&gt;Muy mal" in clerk.page.text
    assert "Cierre la reclamación: Trato inadecuado" in clerk.get("/")


def test_each_action_shows_its_message_first_and_its_codes_are_chosen_by_their_meaning(world, side, clerk):
    side.complain("022")
    act(clerk, "progress", note="Lo estamos mirando", field_work="on")
    assert "2027-01-31" in clerk.get("/cases/1/complaint_ask").page.text
    act(clerk, "ask", code="subtype:009", day="2027-02-05")
    assert "Se espera respuesta hasta el 05/02/2027" in clerk
    act(clerk, "retype", code="subtype:009")
    assert "La estimación queda anulada" in clerk.get("/cases/1/complaint_close")
    clerk.submit(code="detail:0090102", note="Se anula", paid="30,05")
    assert ("Procede" in clerk, "La estimación queda anulada" in clerk, world.state(code(1))) == (
        True,
        True,
        "consulting",
    )
    clerk.submit(confirm="1")
    assert world.collect() == [*[side.step("03", "A25")] * 3, side.step("05", "A3")]
    for said in ("Resuelta", "Llegó como Interrupción, sin petición", "Resultado Procede", "abonada 30,05 €"):
        assert said in clerk


def test_a_refusal_keeps_what_was_typed(world, side, clerk):
    side.complain()
    assert "no es un importe" in act(clerk, "close", 422, code="01", note="Un texto largo", paid="mucho")
    assert ("Un texto largo" in clerk, 'value="01" selected' in clerk.page.text) == (True, True)
    assert "explicar los motivos" in act(clerk, "close", 422, code="02", note="")
    assert "artículo 13.3" in act(clerk, "ask", 422, code="05", day="2027-01-12")
    assert "Elija una opción de la lista" in act(clerk, "retype", 422, code="subtype:103")
    assert world.collect() == []


def test_q7_the_case_that_it_names_is_linked_and_the_form_holds_the_draft(world, side, clerk):
    side.switch(50)
    side.complain("058", by=world.new, named=code(50))
    assert "Borrador del cierre" in clerk.get("/cases/2")
    assert 'href="/cases/1"' in clerk.page.text.partition("Casos que cita")[2].partition("Borrador")[0]
    assert "dentro de plazo" in clerk.get("/cases/2/complaint_close")
    assert ('value="detail:0580202" selected' in clerk.page.text, world.collect()) == (True, [])


def test_the_report_and_one_with_no_cups(world, side, clerk):
    side.complain("026", cups="", holder=None)
    assert "CUPS No lo indica" in clerk.get("/cases/1")
    assert "Estado de las instalaciones de la red" in clerk.get("/report")
    text = clerk.get("/complaints.csv").page.text.lstrip("\ufeff")
    [row] = csv.DictReader(io.StringIO(text), delimiter=";")
    assert (row["process"], row["received"], row["open"], "026" in row["subtype"]) == (side.process, "1", "1", True)


def test_a_viewer_sees_it_and_cannot_act(world, side, visitor):
    side.complain()
    access.set_user(world.site.db, "mirón", access.VIEWER, PASSWORD)
    assert "Cerrar la reclamación" not in visitor.log_in("mirón").get("/cases/1")
    visitor.submit("/cases/1/complaint_close", 403, code="01", revision="3", confirm="1")
    assert world.state(code(1)) == "accepted"
