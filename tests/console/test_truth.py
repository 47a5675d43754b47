"""A page says only what is true, and leaves nothing out."""

import io
import re
import zipfile

import openpyxl
import pytest
from msgspec.structs import replace

from gateway import publishing
from gateway.console import loading
from gateway.office import point_terms
from gateway.registry import catalog, columns
from gateway.registry.catalog import Type
from gateway.store import registry
from processes.registry import Sector
from tests.complaints.side import Side
from tests.console.visitor import file
from tests.support.electricity import a3
from tests.support.electricity.d1_m2 import CAU, UNIT, has
from tests.support.electricity.self_consumption import solar
from tests.support.meters import NEW_METER, OLD_METER, by_period, fitting
from tests.support.world import GAS, HOLDER, LIGHT, code, cups, day, light_row, simple_request

ONE, POINT = code(1), f"/points/electricity/{LIGHT}"
ALONE = UNIT | {"collective": "N", "installation_type": "01", "scheme": "A", "power_w": "3300"}


def test_a_change_of_metering_scheme_is_a_change(world, clerk):
    has(world, ALONE)
    world.send(solar(world.old).replace(b"<EsquemaMedida>A", b"<EsquemaMedida>E"))
    assert ("en la frontera Un esquema propio" in clerk.get("/cases/1"), "No cambia ninguna" in clerk) == (True, False)


def test_so_is_a_d1_that_starts_self_consumption(world, clerk):
    world.start("D1", "15", **UNIT)
    assert ("Potencia instalada – 5 kW" in clerk.get("/cases/1"), "No cambia ninguna" in clerk) == (True, False)


def another(column, value):
    if column.name in ("holder_id_type", "holder_type", "telemetering"):
        return {"holder_id_type": "OTHER", "holder_type": "company", "telemetering": "S"}[column.name]
    if column.name == "status":
        return "suspended"
    by_type = {
        Type.DAY: day("2031-01-01"),
        Type.FLAG: not value,
        Type.WHOLE: 7777,
        Type.FIGURE: 7777,
        Type.POWERS: "7 7",
    }
    return by_type.get(column.type, "77")


@pytest.mark.parametrize(("sector", "name"), [(Sector.ELECTRICITY, LIGHT), (Sector.GAS, GAS)])
def test_no_declared_column_can_change_unseen(world, sector, name):
    site, agents = world.site, registry.agents(world.site.db)
    point = registry.load_point(site.db, registry.find_point(site.db, name))
    row = columns.point_row(sector, name, point.history[0], columns.facts_of(point))
    row |= {"certificate_kind": "CIE"} if sector is Sector.ELECTRICITY else {}

    def as_point(row):
        facts = columns.facts_from(sector, row)
        contract = columns.contract_from(sector, row, row["since"])
        meters = (facts.installation.meter,)
        return replace(
            point, installation=facts.installation, history=(contract,), meters=meters, certificate=facts.certificate
        )

    unseen = {
        column.name
        for column in catalog.columns("points").values()
        if column.fits(sector) and column.owner != catalog.ROW and column.name != "since"
        for after in [as_point(row | {column.name: another(column, row[column.name])})]
        if not any(each.differs for each in point_terms.compared(site, agents, sector, as_point(row), after))
    }
    declared = catalog.columns("points")
    assert [name for name in unseen if not (declared[name].tells_beginning or declared[name].moves_with_readings)] == []


def test_a_points_page_has_its_whole_address_and_every_code_in_words(world, clerk):
    place = {
        "duplicator": "BIS",
        "portal": "2",
        "floor": "3",
        "postcode": "25620",
        "province": "25",
        "municipality": "25234",
    }
    terms = {"tariff": "024", "powers_w": "16000 " * 6, "max_power_w": "20000", "voltage": "06"}
    world.load("points", light_row(email="nuria@example.org", essential="01", **place, **terms))
    world.cli("municipality", "25234", "Tremp")
    has(world)
    world.cli("amend", LIGHT, "essential=02", "max_power_w=25000")
    clerk.get(POINT)
    for said in (
        "Calle del Río, 7 BIS, portal 2, piso 3, 25620 Tremp (Lleida)",
        "Correo electrónico nuria@example.org",
        "Tarifa 3.0TDVE",
        "Esencial Esencial no electrodependiente",
        f"CAU {CAU} Tipo de autoconsumo Con excedentes",
        "Potencia instalada 5 kW",
        "Electrodependiente Esencial no electrodependiente",
        "20 kW 25 kW",
        f"Autoconsumo CAU: {CAU}, Tipo de autoconsumo: Con excedentes",
    ):
        assert said in clerk
    assert not re.search(r"\b(024|b11)\b|Acogido a autoconsumo", clerk.text)
    assert f"{CAU} 12 21 S 01 1 5000" in world.cli("point", LIGHT).stdout
    assert "7 BIS, portal 2, piso 3, 25620 Tremp" in clerk.get(f"/search?q={LIGHT}")


def test_it_has_every_reading_of_a_changed_meter(world, clerk):
    world.load("points", light_row(tariff="019", powers_w="16000 " * 6, max_power_w="20000", voltage="06"))
    world.load("meters", OLD_METER)
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="07"))
    options = []
    for n, (name, magnitude) in enumerate((o, m) for o in ("--last-reading", "--reading") for m in ("", "R1/", "PM/")):
        options += by_period(name, *range(100 * n + 101, 100 * n + 107), magnitude=magnitude)
    world.cli("field", "done", ONE, *fitting("E2", NEW_METER), *options)
    figures = re.findall(r"P\d: (\d+)", clerk.get(POINT).text)
    assert (len(set(figures)), len(world.point()["readings"])) == (36, 36)
    assert "E1 Reactiva 1 P1: 201" in clerk


def test_a_retry_that_is_refused_again_is_not_called_done(world, clerk):
    world.send(b"<")
    assert "Sigue sin poder responderse" in clerk.get("/items/1/retry")
    assert ("Sigue sin poder responderse" in clerk.confirm(), "Hecho" in clerk) == (True, False)


def test_nothing_looks_sent_while_the_outbox_cannot_be_written(world, clerk):
    (world.outbox / "1001").write_text("a file where the folder should be")
    request = world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06")
    assert "esto no se ha enviado: M1 02 → 1001" in clerk.get("/upload").submit(files=[file(request, "a.xml")])
    assert "La comercializadora aún no lo sabe. M1 02" in clerk.get("/cases/1")
    clerk.get("/cases/1/field_incident").submit(code="01").confirm()
    assert ("esto no se ha enviado: M1 03" in clerk, "Hecho." in clerk, "Enviado" in clerk) == (True, False, False)
    said = world.cli("field", "reject", ONE, "--code", "99", status=1).stdout
    assert ("Queued M1 04" in said, "Sent" in said) == (True, False)
    (world.outbox / "1001").unlink()
    world.run()
    assert "aún no lo sabe" not in clerk.get("/cases/1")


@pytest.mark.parametrize(
    ("refusal", "said", "heading"), [("", "Acepta", "Aceptación"), ("J1", "Rechaza (J1 ", "Rechazo")]
)
def test_a_reply_says_whether_it_accepts(world, clerk, refusal, said, heading):
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    world.advance_to("2027-01-13")
    world.send(world.old.e2(code(2), LIGHT, HOLDER, ONE, "03"))
    world.send(world.new.reply("E2", code(2), LIGHT, refusal=refusal))
    assert f"E2 15 de 1002: {said}" in clerk.get("/cases/2")
    assert (said in clerk.get("/messages/8"), heading in clerk) == (True, True)


def test_a_closed_case_has_no_planned_date(world, clerk):
    world.send(world.new.c1(ONE, LIGHT, HOLDER, when=day("2027-01-20")))
    assert "Fecha prevista 20/01/2027" in clerk.get("/cases/1")
    world.send(world.new.cancel("C1", ONE, LIGHT))
    assert ("Fecha prevista" in clerk.get("/cases/1"), "Cerrada el 11/01/2027" in clerk) == (False, True)


def test_no_page_has_a_retailer_by_its_code_alone(world, clerk):
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"), world.new.gas_switch("2", GAS, HOLDER))
    world.drop(world.old.electricity("P0", "01", "SolicitudInformacionAlRegistroDePS", code(3), LIGHT, {}))
    world.cli("once")
    world.cli("resend", ONE)
    world.at("2027-01-20")
    pages = ("/", "/search", "/search?q=rio", "/report", "/deadlines", "/files", "/files/3", POINT, "/messages/1")
    for page in pages:
        text = re.split("Fichero 0|Qué contiene|Cabecera", clerk.get(page).text)[0]
        assert ("Agente 100" in text, re.findall(r"\b100[12]\b(?! · Agente|:)(?<!Agente 100.)", text)) == (True, []), (
            page
        )


def test_a_closing_keeps_its_paragraphs(world, clerk):
    Side(world, "electricity").complain()
    text = "Revisado el contador.\r\n\r\n\r\n  Puede   reclamar ante:\r\n- Consumo\r\n"
    clerk.get("/cases/1/complaint_close").submit(code="01", note=text).confirm()
    kept = "Revisado el contador.\n\nPuede reclamar ante:\n- Consumo"
    assert (world.collect()[0]["Comentarios"], f'lines">«{kept}»' in clerk.page.text) == (kept, True)


def test_a_closing_of_the_greatest_length_is_taken_with_a_browsers_line_ends(world, clerk):
    Side(world, "gas").complain()
    clerk.get("/cases/1/complaint_close").submit(code="01", note="\r\n".join(["x" * 39] * 100)).confirm()
    assert world.state("case-1") == "resolved"


@pytest.mark.parametrize("language", ["es", "en"])
def test_the_d1_and_m2_forms_speak_in_words(world, clerk, language):
    clerk.get(f"/language/{language}")
    pages = [clerk.get(f"{POINT}/start/{process}").text for process in ("D1", "M2")]
    for typed in (
        {"motive": "15"},
        {"motive": "13"},
        {"motive": "15", "cau": CAU},
        {"motive": "15", **UNIT, "power_w": "5"},
    ):
        pages.append(clerk.get(f"{POINT}/start/D1").submit(status=422, **typed).text)
    has(world, UNIT | {"cups_type": ""})
    pages.append(clerk.get(f"{POINT}/start/M2").submit(motive="03", power_w="1+2+3", scheme="A+B", status=422).text)
    pages.append(clerk.submit(motive="03", power_w="6000").text)
    assert re.findall(r"--\w+|\b[a-z]+_[a-z_]+\b", " ".join(pages)) == []


@pytest.mark.parametrize(
    ("unit", "announced", "changes", "motive"),
    [
        (None, "15", UNIT, "04"),
        (None, "04", ALONE, "08"),
        (UNIT, "12", {"power_w": "7000"}, "03"),
        (UNIT, "22", {}, "02"),
        (UNIT, "17", {}, "06"),
        (UNIT, "08", {}, "05"),
        (ALONE, "08", {}, "08"),
        (UNIT, "18", {"technology": "b21"}, "07"),
    ],
)
def test_the_m2_form_proposes_a_motive_that_the_rules_take(world, clerk, unit, announced, changes, motive):
    if unit:
        has(world, unit)
    world.start("D1", announced, **changes)
    world.advance_to("2027-01-26")
    assert clerk.get(f"{POINT}/start/M2").filled()["motive"] == motive
    assert ("Potencia instalada (W) Ahora: 5 kW. Anunciado: 7 kW." in clerk) == (announced == "12")
    clerk.submit(**clerk.filled()).confirm()
    assert (world.collect(), world.state("case-1")) == (["M2 05 > 1001"], "activated")


def test_an_upload_of_a_thousand_files_works_and_shows_the_bad_one_first(world, clerk):
    request = simple_request(world)
    files = [file(request, f"{n}.xml") for n in range(999)] + [file(b"<", "roto.xml")]
    assert "Ficheros: 1000. Los que necesitan a una persona, 1, salen primero. roto.xml" in clerk.get("/upload").submit(
        files=files
    )
    assert world.collect() == ["M1 02 > 1001"]
    files = [file(b"", "a.xml") for _ in range(loading.MOST_FILES + 20)]
    assert "son demasiados" in clerk.get("/upload").submit(files=files, status=413)


def test_search_has_a_next_page_of_points(world, clerk):
    world.load("points", *(light_row(cups=cups(n), street="Larga") for n in range(100, 145)))
    for text in ("larga", cups(100)[:16]):
        seen = [set(re.findall(r"ES43210{9}1[0-4]\d", clerk.get(f"/search?q={text}&page={n}").text)) for n in (1, 2, 3)]
        assert (len(set.union(*seen)), sum(map(len, seen)), "Siguiente" in clerk) == (45, 45, False)
        assert "Siguiente" in clerk.get(f"/search?q={text}")


def test_the_report_tells_answering_in_time_from_carrying_out_in_time(world, clerk):
    world.load("points", a3.READY)
    world.send(a3.ask(world))
    world.at("2027-02-02").act(ONE, "field_done", no_reading="Sin contador")
    assert "Respondidas en plazo 100,0 % Ejecutadas en plazo 0,0 %" in clerk.get("/report?month=2027-01")
    [link] = re.findall(r'href="([^"]*)">Plazos incumplidos', clerk.page.text)
    assert "Trabajos en campo 18/01/2027 según RD 1955/2000, artículo 103.2 02/02/2027 – 15" in clerk.get(
        link.replace("&amp;", "&")
    )
    assert "Respuesta" not in clerk
    with clerk.client.get("/deadlines.xlsx?from=2027-01-01&to=2027-01-31") as response:
        header, _, work, _ = openpyxl.load_workbook(io.BytesIO(response.data)).active.values
    row = dict(zip(header, work, strict=True))
    assert [row[key] for key in ("Nombre", "Días de retraso")] + [row["Hecho el"].date()] == [
        "Agente 1002",
        15,
        day("2027-02-02"),
    ]
    assert (
        clerk.get("/requests.csv?month=2027-01").page.data
        == world.cli("report", "--requests", "--month", "2027-01", "--excel").stdout_bytes
    )


def test_a_case_and_a_message_show_every_delivery_and_the_case_is_a_download(world, clerk):
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    publishing.note_collected(world.site)
    world.at("2027-01-15").cli("resend", "msg-2")
    for page in ("/cases/1", "/messages/2"):
        assert "recogido el 11/01/2027 09:00 Reenviado el 15/01/2027 09:00 · aún sin recoger" in clerk.get(page)
    for query, count in (("", 5), ("?for=1001", 2)):
        with clerk.client.get(f"/cases/1.zip{query}") as response:
            assert len(zipfile.ZipFile(io.BytesIO(response.data)).namelist()) == count
    clerk.get("/cases/1.zip?for=1003", status=409)
