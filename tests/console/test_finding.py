"""Searching, and taking what is found to a spreadsheet."""

import io
from datetime import datetime

import openpyxl
import pytest
from msgspec.structs import replace

from gateway import queries
from gateway.wire.electricity import r1
from tests.support.running import daemon, eventually
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, code, cups, light_row

OTHER = cups(3)


@pytest.fixture
def town(world):
    own = {"street": "Ramón y Cajal", "street_number": "17", "phone": "973650001", "meter_number": "00AB-4471"}
    world.load(
        "points", light_row(cups=OTHER, contract_code="77001", holder_name="Li", holder_surname1="O'Neill", **own)
    )
    return world


def found(world, text):
    return [row["cups"] for row in queries.search_points(world.site.db, text, 20)]


@pytest.mark.parametrize(
    "text",
    [
        *("ramon y cajal", "C/ Ramón y Cajal, nº 17", "Avda. cajal 17", "CAJ"),
        *("973650001", "+34 973 65 00 01", "0034973650001", "00AB-4471", "00ab4471", "77001", "000077001"),
        *("O'Neill, Li", "o’neill,li", "li"),
    ],
)
def test_a_point_is_found_by_street_telephone_meter_contract_or_a_name_with_a_comma(town, text):
    assert found(town, text) == [OTHER]


@pytest.mark.parametrize("text", ["cajal 7", "7700", "*", "%", "[a-z]*", '"', "', --", "日本", "?"])
def test_part_of_a_number_and_signs_find_nothing(town, text):
    assert found(town, text) == []


@pytest.fixture
def block(world):
    """Flats of one building. The first two are a Catalan's and a company's, and the last has no floor on record."""
    flats = [("3", "1"), ("1", "3"), ("2º", "B"), ("BJ", "IZ"), ("", "")]
    held = [
        {"holder_id": "40003562F", "phone": "973650001"},
        {"holder_id": "B12345674", "phone": "34973650002"},
        {"holder_id": "01234567L"},
        {"holder_id": "X1234567L", "holder_id_type": "NIE"},
        {},
    ]
    street = {
        "street": "Peressall",
        "street_number": "14",
        "postcode": "25620",
        "province": "25",
        "municipality": "25234",
    }
    rows = (light_row(cups=cups(20 + n), floor=f, door=d, **street, **held[n]) for n, (f, d) in enumerate(flats))
    world.load("points", *rows, light_row(cups=cups(30), floor="14", door="3", **street | {"street_number": "1"}))
    world.cli("municipality", "25234", "Tremp")
    return world


@pytest.mark.parametrize(
    ("text", "flats"),
    [
        *((text, [20]) for text in ("C/ Peressall, 14, 3º 1ª", "peressall 14 3-1", "Calle de Peressall nº 14, 3r 1a")),
        ("C/Peressall 14, piso 3, puerta 1, 25620 Tremp (Lleida)", [20]),
        *(("Peressall 14, 1.º 3.ª", [21]), ("Peressall 14 2B", [22]), ("Peressall 14, bajo izquierda", [23])),
        *((text, [20, 21, 22, 23, 24]) for text in ("Peressall 14, Tremp", "Peressall, 14, 9º 9ª", "Av. Peressall 14")),
        *(
            (text, [20, 21, 22, 23, 24, 30])
            for text in ("Calle de Peressall", "C/ Peressall, Tremp", "Pg. Peressall, s/n")
        ),
        *((text, [20]) for text in ("40.003.562-F", "40003562", "40.003.562", "40003562 f", "ES40003562F")),
        *((text, [22]) for text in ("1234567L", "1.234.567-L", "1234567", "01234567")),
        *(("B-12.345.674", [21]), ("B1234567", [21]), ("X-1234567", [23])),
        *((text, [20]) for text in ("34973650001", "34 973 65 00 01", "+34973650001")),
        *((text, [21]) for text in ("973650002", "973 65 00 02", "34973650002")),
        *(("40003562A", []), ("Peressall 15, 3º 1ª", [])),
    ],
)
def test_an_address_an_id_or_a_telephone_is_found_as_people_write_it(block, text, flats):
    assert found(block, text) == [cups(n) for n in flats]


def test_the_index_follows_corrections_new_holders_and_new_meters(town):
    town.cli("amend", OTHER, "street=Mayor")
    assert (found(town, "cajal"), found(town, "mayor")) == ([], [OTHER])
    town.send(town.old.change("M1", code(1), LIGHT, replace(NEWCOMER, phone="699111222"), admin="T", voltage="06"))
    town.act(code(1), "field_done", new_meter="NUEVO9")
    assert [found(town, text) for text in ("Ibáñez, Íñigo", "699111222", "nuevo9", "E1")] == [[LIGHT]] * 4
    assert found(town, "Muñoz, Núria") == [LIGHT, GAS]


def test_the_daemon_brings_the_index_up_to_date_when_it_is_idle(town):
    town.send(town.old.change("M1", code(1), LIGHT, NEWCOMER, admin="S"))
    waiting = "SELECT count(*) FROM unindexed"
    assert town.site.db.execute(waiting).fetchone()[0] == 1
    with daemon(town):
        eventually(lambda: town.site.db.execute(waiting).fetchone()[0] == 0)


def test_the_page_has_the_cases_of_the_points_that_it_finds(town, clerk):
    town.send(town.old.b1(code(1), OTHER, HOLDER, "01"), town.old.b1(code(2), LIGHT, HOLDER, "01"))
    assert (code(1) in clerk.get("/search?q=973650001"), code(2) in clerk) == (True, False)
    assert code(2) in clerk.get("/search?q=caso 2")
    assert code(2) in town.cli("cases", "Muñoz, Núria").stdout


def sheets(clerk, path):
    book = openpyxl.load_workbook(io.BytesIO(clerk.client.get(path).data))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d"}
    return {
        sheet.title: [dict(zip(next(sheet.values), row, strict=True)) for row in list(sheet.values)[1:]]
        for sheet in book
    }


def test_workbooks_are_in_the_pages_language_and_the_csv_keeps_its_columns(world, clerk):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.act(code(1), "field_done")
    world.send(world.old.cancel("B1", code(1), LIGHT))
    world.act(code(1), "field_done")
    world.send(world.new.change("M1", code(2), LIGHT, replace(NEWCOMER, name="=1+1"), admin="T"))

    case = sheets(clerk, "/search.xlsx?state=rejected")["Casos"][0]
    assert [case[key] for key in ("Solicitud", "Cliente en la solicitud", "Estado", "Recibida")] == [
        *(code(2), "=1+1 Ibáñez", "Rechazada", datetime(2027, 1, 11))
    ]
    report = sheets(clerk, "/report.xlsx")
    assert [(row["Proceso"], row["Rechazadas"]) for row in report["Solicitudes"]] == [("B1", 0), ("M1", 1)]
    [charge] = report["Cargos"]
    assert (charge["Para facturar"], charge["Nombre"], charge["CUPS"]) == (
        "Derechos de reenganche",
        "Agente 1001",
        LIGHT,
    )
    assert sheets(clerk, "/charges.xlsx?month=2026-12") == {"Cargos": []}
    assert clerk.get("/search.csv").text.startswith("\ufeffid;process;sender;code;cups;holder_id;holder;received;state")

    clerk.get("/language/en")
    assert sheets(clerk, "/charges.xlsx")["Charges"][0]["To be billed"] == "Reconnection fee"


def test_in_english_requests_and_complaints_are_each_counted_under_their_own_name(world, clerk):
    world.send(r1.request(world.old, code(1), cups(999), HOLDER, "004"))
    report = openpyxl.load_workbook(io.BytesIO(clerk.get("/language/en").client.get("/report.xlsx").data))
    requests, complaints = (" ".join(next(report[title].values)).lower() for title in ("Requests", "Complaints"))
    assert ("complaints" in requests, "requests" in complaints) == (False, False)
    assert "Rejected complaints: 1" in clerk.get("/report")
