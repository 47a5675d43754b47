"""Lists of points as a Spanish ERP gives them."""

import csv
import io
import zipfile
from datetime import datetime

import openpyxl

from gateway.imports.set_and_map import Answers
from gateway.market.messages import person
from tests.support.world import OLD, cups, light_row, zipped

A = cups(10, "0F")
CLEAN = light_row(cups=A, since="2021-03-04", contract_code="7010", powers_w="4600 5000", meter_number="")
CLEAN |= {"holder_id": person(10).id, "holder_name": "Begoña", "holder_surname1": "Peña", "floor": "2º B"}
CLEAN |= {"phone": "973650001", "phone2": "600112233", "street": "Nuestra Señora de los Desamparados"}
CLEAN |= {"street_number": "12"}


def spanish_row(number, **changes):
    """`changes` are by header. The point is `cups(number, "0F")`, and its holder `person(number)`."""
    return {
        "CUPS": cups(number, "0F"),
        "F. alta contrato": datetime(2021, 3, 4),
        "Comercializadora": int(OLD),
        "Situación": "Alta",
        "Nº póliza": 7000 + number,
        "N.I.F.": person(number).id,
        "Nombre": "Begoña",
        "1er apellido": "Peña",
        "Tfno.": "973 65 00 01 / 600 11 22 33",
        "Tipo de vía": "Calle",
        "Calle": "Nuestra Señora de los Desamparados",
        "Nº": 12,
        "Piso": "2º B",
        "C.P.": 8001,
        "Cód. municipio": 8019,
        "CNAE": 9820,
        "Esencial": "No",
        "Tarifa": "2.0TD",
        "Pot. P1 (kW)": 4.6,
        "Pot. P2 (kW)": 5,
        "Pot. P3 (kW)": 0,
        "Pot. máx.": 9.2,
        "Tensión": 230,
        "Telegestión": "Sí",
        "Últ. lectura": datetime(2026, 12, 31),
    } | changes


def table(rows):
    header = list(dict.fromkeys(name for row in rows for name in row))
    return [header, *([row.get(name) for name in header] for row in rows)]


def without(row, *headers):
    return {header: value for header, value in row.items() if header not in headers}


def workbook(*rows, above=(), below=(), **sheets):
    book = openpyxl.Workbook()
    book.active.title = "Suministros"
    for cells in (*above, *table(rows), *below):
        book.active.append(cells)
    for title, lines in sheets.items():
        page = book.create_sheet(title)
        for cells in lines:
            page.append(cells)
    return saved(book)


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def excel_csv(*rows, below=()):
    def shown(value):
        if isinstance(value, datetime):
            return f"{value:%d/%m/%Y}"
        return str(value).replace(".", ",") if isinstance(value, float) else value

    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows(map(shown, cells) for cells in (*table(rows), *below))
    return text.getvalue().encode("cp1252")


def load(world, content, sets=None, maps=None, kind="points", **options):
    return world.try_load(kind, content, answers=Answers(kind, sets, maps), **options)


def is_clean(world):
    """The same row in the manual's own terms changes nothing."""
    return bool(world.point(A)) and world.try_load("points", CLEAN).changed == 0


def said(groups):
    """Each cause's column and count."""
    return {(group.examples[0].column, group.count) for group in groups}


def found(result):
    """How the list differed from the registry: each line's sort and column."""
    return {(line.sort.value, line.column) for line in result.differences}


def repacked(content, part, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped(parts | {part: change(parts.get(part, b""))})
