"""Workbooks: their sheets, formulas and limits, and the templates."""

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from benchmarks.lists import with_shared_texts
from gateway.imports.formats import any_file, xlsx_file
from gateway.imports.run import LOADERS
from tests.registry.lists import A, is_clean, load, repacked, saved, spanish_row, table, workbook
from tests.support.world import GAS, LIGHT, OLD, zipped


def test_a_title_empty_rows_and_other_sheets_are_passed_over(world):
    notes = [["Tarifa", "Tensión"], ["2.0TD", "230"]]
    content = workbook(spanish_row(10), above=[["Listado de suministros"], []], below=[[], ["Total: 1"]], Notas=notes)
    assert (load(world, with_shared_texts(content)).errors, is_clean(world)) == ([], True)


def test_of_two_sheets_of_points_a_person_chooses(world):
    content = workbook(spanish_row(11), Nuevos=table([spanish_row(10)]))
    assert list(load(world, content).questions["sheet", ""].choices) == ["Suministros", "Nuevos"]
    assert (load(world, content, {"sheet": "nuevos"}).rows, is_clean(world)) == (1, True)


def test_a_workbook_that_counts_days_from_1904(world):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for cells in table([spanish_row(10, **{"F. alta contrato": 44259 - 1462})]):
        book.active.append(cells)
    assert (load(world, saved(book)).errors, is_clean(world)) == ([], True)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"Piso": "=A1"}, "a formula with no result"),
        ({"Nombre": "#N/A"}, "a spreadsheet's error"),
        ({"Contador": 123456789012345678}, "lost digits"),
    ],
)
def test_a_cell_that_has_lost_its_value_is_an_error(world, cells, cause):
    [error] = load(world, workbook(spanish_row(10, **cells))).errors
    assert (error.line, cause in error.text.en) == (2, True)


SHEET = "xl/worksheets/sheet1.xml"
PAST_A_LIMIT = {
    "limits.workbook_mb": lambda book: repacked(book, "xl/media/a.bin", lambda _: bytes(9_000_000)),
    "limits.zip_entries": lambda book: zipped({f"{n}.xml": b"" for n in range(30)}),
    "a row of over 2 MB": lambda book: repacked(
        book, SHEET, lambda xml: xml.replace(b"</row>", b"<c/>" * 1_000_000 + b"</row>", 1)
    ),
    "over 50 rows": lambda book: repacked(book, SHEET, lambda xml: xml.replace(b"</row>", b"</row>" + b"<row/>" * 50)),
    "damaged": lambda book: book[:-200],
    "no .xlsx workbook": lambda book: repacked(book, SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY e "e">]>' + xml),
    "no .xls workbook": lambda book: any_file.OLD_EXCEL + bytes(500),
}


@pytest.mark.parametrize("cause", PAST_A_LIMIT)
def test_a_workbook_past_a_limit_or_damaged_is_refused_whole(world, monkeypatch, cause):
    world.configure(limits={"workbook_mb": 8, "zip_entries": 20})
    monkeypatch.setattr(xlsx_file, "MOST_ROWS", 50)
    result = load(world, PAST_A_LIMIT[cause](workbook(spanish_row(10))), skip_bad_rows=True)
    assert ([cause in error.text.en for error in result.errors], result.is_loaded) == ([True], False)


@pytest.mark.parametrize("text", [b"<si><t>a</t></si>", b"<x:si><x:t>a</x:t></x:si>", b"<si/>", b"<si><t/></si>"])
@pytest.mark.parametrize("count", [50, 51])
def test_texts_are_counted_however_they_are_written(world, monkeypatch, text, count):
    monkeypatch.setattr(xlsx_file, "MOST_TEXTS", 50)
    [error] = load(world, zipped({"xl/sharedStrings.xml": b"<sst>" + text * count + b"</sst>"})).errors
    assert ("over 50 rows or distinct texts" in error.text.en) is (count > 50)


FILLED = {
    "agents": {"Sector": "Gas", "Código": "31", "Nombre": "Nueva", "Papel": "Comercializadora", "Estado": "Activa"},
    "points": {"CUPS": A, "Fecha de inicio": "04/03/2021", "Comercializadora": OLD, "NIF": "11111111H"}
    | {"Nombre": "Núria", "Esencial": "No", "Código postal": "08001", "Municipio": "08019", "Tarifa": "2.0TD"}
    | {"P1 (kW)": "4,6", "P2 (kW)": "4,6", "Tensión": "230", "Telegestión": "Sí"}
    | {"Fecha de la última lectura": "31/12/2026"},
    "readings": {"CUPS": GAS, "Fecha": "05/01/2027", "Lectura": "1010,5", "Tipo de lectura": "Real"},
    "meters": {"CUPS": GAS, "Número de serie": "G2", "Tipo de aparato": "fuelle", "Propiedad": "01", "Modelo": "G-6"},
    "products": {"CUPS": GAS, "Tipo de producto": "Mensual", "Peaje": "RL.2", "Fecha de inicio": "01/02/2027"}
    | {"Caudal diario (kWh)": "40", "Consumo anual (kWh)": "7.800"},
    "municipalities": {"Código INE": "25234", "Nombre": "Tremp"},
    "self-consumption": {"CUPS": LIGHT, "CAU": LIGHT + "A000", "Tipo de autoconsumo": "11", "Subsección": "10"},
}


@pytest.mark.parametrize("kind", LOADERS)
def test_each_template_can_be_filled_in_and_imported(world, tmp_path, kind):
    path = tmp_path / "plantilla.xlsx"
    world.cli("template", kind, "-o", path)
    book = openpyxl.load_workbook(path)
    header = [cell.value for cell in book["Datos"][1]]
    book["Datos"].append([FILLED[kind].get(name) for name in header])
    book.save(path)

    result = load(world, path.read_bytes(), kind=kind)
    assert (result.errors, result.ignored_columns, result.changed) == ([], [], 1)
    assert set(FILLED[kind]) <= set(header)
    assert "may have been filled in" in world.cli("template", kind, "-o", path, status=1).stderr


def test_a_template_for_one_sector_has_its_columns_and_codes(world, tmp_path):
    world.cli("template", "points", "--sector", "gas", "-o", tmp_path / "g.xlsx")
    book = openpyxl.load_workbook(tmp_path / "g.xlsx")
    header = next(book["Datos"].values)
    assert ("Peaje" in header, "Tarifa" in header) == (True, False)
    assert ("Peaje", "R2", "RL.2") in book["Ayuda"].values
