"""The pages that load, correct and take out the registry, and the feed's route."""

import csv
import io
import json
import os
import re

import openpyxl
import pytest

from tests.console.visitor import file
from tests.registry.lists import A, spanish_row, without, workbook
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, code

AMEND = f"/points/electricity/{LIGHT}/amend"


def send_back(clerk, path, **changes):
    form = clerk.get(path).hidden() | clerk.filled() | changes
    clerk.page = clerk.client.post(path, data=form, follow_redirects=True)
    return clerk


def test_questions_are_answered_in_a_form_and_bad_rows_can_be_downloaded(world, clerk):
    rows = [without(spanish_row(n, **{"Cód. municipio": "<b>Tremp"}), "Esencial") for n in (10, 11)]
    clerk.get("/import").submit(kind="points", file=file(workbook(*rows, spanish_row(12, CUPS="=x")), "l.xlsx"))
    assert ("Responda a estas preguntas" in clerk, "«<b>Tremp»" in clerk, "<b>" in clerk.page.text) == (
        True,
        True,
        False,
    )
    assert "00 · No esencial" in clerk.submit(answerq1="25234")

    clerk.submit(answerq1="00", answerg1="25234")
    assert "Filas correctas: 2; nuevas o modificadas: 2. Filas con errores: 1" in clerk
    assert "Importado. Filas: 2" in clerk.submit("/import/confirm", skip="1")
    assert (world.point(A)["municipality"], world.point(A)["essential"]) == ("25234", "00")

    [link] = re.findall(r'href="(/import/bad-rows[^"]+)"', clerk.page.text)
    with clerk.client.get(link) as response:
        _, row = openpyxl.load_workbook(io.BytesIO(response.data)).active.values
    assert row[0].startswith("línea 4: CUPS:")


def test_without_skipping_nothing_loads_and_a_kept_file_goes_within_the_hour(world, clerk):
    clerk.get("/import").submit(
        kind="points", file=file(workbook(spanish_row(10), spanish_row(11, CNAE="x")), "l.xlsx")
    )
    assert "No se ha importado nada" in clerk.submit("/import/confirm")
    world.cli("point", A, status=1)

    [kept] = (world.site.folders.var / "previews").iterdir()
    os.utime(kept, (0, 0))
    world.cli("backup")
    assert not kept.exists()


def test_a_column_can_be_read_as_another(world, clerk):
    clerk.get("/import").submit(kind="points", file=file(workbook({"CUPS": LIGHT, "Aviso": "973650001"}), "l.xlsx"))
    clerk.submit(**clerk.filled() | {"kind": "points", "answerh2": "phone"}).submit("/import/confirm")
    assert world.point()["phone"] == "973650001"


def test_a_template_is_offered(clerk):
    assert "/import/templates/points.xlsx?sector=gas" in clerk.get("/import").page.text
    with clerk.client.get("/import/templates/points.xlsx?sector=gas") as response:
        assert "Peaje" in next(openpyxl.load_workbook(io.BytesIO(response.data)).active.values)


@pytest.mark.parametrize("page", [AMEND, f"/points/gas/{GAS}/amend"])
def test_the_correction_form_changes_only_what_was_changed(world, clerk, page):
    assert "No había ningún cambio" in send_back(clerk, page)
    send_back(clerk, page, phone="973 65 00 01", door="<i>")
    assert ("oficina Teléfono" in clerk, "<i>" in clerk.page.text) == (True, False)
    [entry] = json.loads(world.cli("changes", "--json").stdout)
    assert (entry["actor"], entry["corrected"]) == ("oficina", ["phone", "door"])


def test_the_form_keeps_for_another_holder_what_it_shows_kept(world, clerk):
    send_back(clerk, AMEND, holder_id=NEWCOMER.id, holder_name="Pau").confirm()
    assert [world.point()[key] for key in ("holder_name", "holder_surname1", "phone")] == ["Pau", "Muñoz", HOLDER.phone]


def test_a_bad_correction_is_explained_and_what_was_typed_stays(world, clerk):
    clerk.get(AMEND).submit(powers_w="20 20", door="B", status=422)
    assert ("ningún suministro tiene 20 W" in clerk, clerk.filled()["door"], world.point()["door"]) == (True, "B", "")


def test_a_correction_meant_for_the_earlier_holder_is_not_saved(world, clerk):
    clerk.get(AMEND)
    world.send(world.new.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")
    assert "El punto ha cambiado" in clerk.submit(phone="973650001")
    assert world.point()["phone"] == NEWCOMER.phone


def test_a_point_without_a_contract_is_shown_and_can_be_given_one(world, clerk):
    world.load("points", {"cups": A, "sector": "electricity", "postcode": "08001", "municipality": "08019"})
    assert "Nunca ha tenido contrato" in clerk.get(f"/search?q={A}")
    assert "Nunca ha tenido contrato" in clerk.get(f"/points/electricity/{A}")
    terms = {"retailer": NEW, "holder_id": NEWCOMER.id, "holder_name": "Ana", "essential": "00", "tariff": "018"}
    terms |= {"powers_w": "4600 4600", "voltage": "02", "smart_meter": "01", "last_reading_date": "2027-01-10"}
    send_back(clerk, f"/points/electricity/{A}/amend", **terms, since="2027-01-10").confirm()
    assert world.contract(A) == (NEW, NEWCOMER.id, "active")


def test_retailers_are_listed_added_and_edited(world, clerk):
    assert "1900 Agente 1900 De referencia" in clerk.get("/agents")
    assert "ya hay un agente" in clerk.get("/agents/new").submit(code="1001", name="Agente 1001", status=422)
    assert "0031 Nueva Luz" in clerk.submit(code="31", name="Nueva Luz")
    assert world.send(world.retailer("0031").c1(code(1), LIGHT, NEWCOMER)) == ["C1 02 > 0031 03"]

    assert "compartirían el buzón" in clerk.get("/agents/electricity/0031").submit(mailbox="1001", status=422)
    assert (
        "Nueva Luz Electricidad Bloqueada" in send_back(clerk, "/agents/electricity/0031", status="blocked").confirm()
    )
    assert [entry["actor"] for entry in json.loads(world.cli("changes", "--json").stdout)] == ["oficina"] * 2


def test_the_registry_and_the_changes_are_downloads(world, clerk):
    world.cli("amend", LIGHT, "door==1+1")
    with clerk.client.get("/export/points.csv") as response:
        assert response.text == world.cli("export", "points").stdout
        assert "points-at-seq-1.csv" in response.headers["Content-Disposition"]
    with clerk.client.get("/export/agents.xlsx") as response:
        assert world.try_load("agents", response.data).rows == 10
    [row] = csv.DictReader(io.StringIO(clerk.get("/changes.csv").page.text.lstrip("\ufeff")), delimiter=";")
    assert (row["seq"], row["cups"], row["door"]) == ("1", LIGHT, "'=1+1")
    assert clerk.get("/changes.json?after=0").page.text == world.cli("changes", "--json").stdout


def test_a_token_reads_the_feed_and_nothing_else_until_it_is_revoked(world, app, clerk):
    def read(path, status, token=None):
        response = app.test_client().get(path, headers={"Authorization": f"Bearer {token}"} if token else {})
        assert response.status_code == status
        return response.json

    for door in "AB":
        world.cli("amend", LIGHT, f"door={door}")
    [token] = re.findall(r"atr_[\w-]{40,}", clerk.get("/export").submit("/tokens", name="erp").text)
    assert token not in clerk.get("/export").text + "".join(world.site.db.iterdump())

    assert read("/api/changes", 200, token) == json.loads(world.cli("changes", "--json").stdout)
    assert [[e["door"] for e in read(f"/api/changes?{q}", 200, token)] for q in ("limit=1", "after=1", "after=2")] == [
        *(["A"], ["B"], [])
    ]
    assert "start again from an export" in read("/api/changes?after=3", 409, token)["error"]
    for path, status in (("/api/changes?after=x", 400), ("/api/points", 404), ("/export/points.csv", 302)):
        read(path, status, token)
    assert app.test_client().post("/api/changes", headers={"Authorization": f"Bearer {token}"}).status_code == 405

    assert clerk.client.get("/api/changes").status_code == 401
    assert "deja de poder leer" in clerk.submit("/tokens/revoke", name="erp")
    read("/api/changes", 200, token)
    clerk.confirm()
    for wrong in (token, None, "ñ"):
        read("/api/changes", 401, wrong)
