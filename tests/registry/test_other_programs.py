"""A list as other programs save it gives the clean list's result, or a refusal that says what to do."""

import io
import re
from datetime import datetime
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt
from msgspec.structs import replace

from benchmarks.lists import with_shared_texts
from gateway.imports.formats import ods_file, xls_file
from tests.registry.lists import A, excel_csv, is_clean, load, repacked, said, spanish_row, table, workbook
from tests.support.export import copied, registry_data
from tests.support.meters import OLD_METER
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, as_csv, code, zipped

SHEET = "xl/worksheets/sheet1.xml"
ODF = "urn:oasis:names:tc:opendocument:xmlns"


def xls(*rows, hidden=()):
    book, content = xlwt.Workbook(), io.BytesIO()
    for name, lines in (("Viejos", hidden), ("Suministros", rows)):
        page = book.add_sheet(name)
        page.visibility = int(lines is hidden)
        for y, cells in enumerate(table(lines)):
            for x, value in enumerate(cells):
                shown = "dd/mm/yyyy" if isinstance(value, datetime) else "General"
                if value == "#N/A":
                    page.row(y).set_cell_error(x, 0x2A)
                else:
                    page.write(y, x, value, xlwt.easyxf(num_format_str=shown))
    book.save(content)
    return content.getvalue()


def ods(*rows, hidden=(), below=""):
    def cell(value):
        if isinstance(value, datetime):
            kind = f'o:value-type="date" o:date-value="{value:%Y-%m-%d}"'
        elif isinstance(value, int | float):
            kind = f'o:value-type="float" o:value="{value}"'
        else:
            kind = (
                't:formula="of:=NA()" o:value-type="string" o:string-value=""'
                if value == "#N/A"
                else 'o:value-type="string"'
            )
        return f"<t:table-cell {kind}><x:p>{escape(str(value)).replace(' ', '<x:s/>')}</x:p></t:table-cell>"

    def page(name, lines, style=""):
        rest = '<t:table-cell t:number-columns-repeated="16000"/>'
        body = "".join(f"<t:table-row>{''.join(map(cell, cells))}{rest}</t:table-row>" for cells in table(lines))
        empty = f'<t:table-row t:number-rows-repeated="1048570">{rest}</t:table-row>'
        return f'<t:table t:name="{name}" t:style-name="{style}">{body}{below or empty}</t:table>'

    names = " ".join(
        f'xmlns:{n}="{ODF}:{full}:1.0"' for n, full in zip("otxs", ("office", "table", "text", "style"), strict=True)
    )
    styles = (
        '<o:automatic-styles><s:style s:name="h"><s:table-properties t:display="false"/></s:style></o:automatic-styles>'
    )
    pages = page("Viejos", hidden, "h") + page("Suministros", rows)
    body = f"<o:body><o:spreadsheet>{pages}</o:spreadsheet></o:body>"
    content = f"<o:document-content {names}>{styles}{body}</o:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def strict(*rows):
    content = with_shared_texts(workbook(*rows))
    for part in (SHEET, "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml", "xl/sharedStrings.xml"):
        for usual, name in (
            ("spreadsheetml/2006/main", "spreadsheetml/main"),
            ("officeDocument/2006/relationships", "officeDocument/relationships"),
        ):
            old, new = f"schemas.openxmlformats.org/{usual}".encode(), f"purl.oclc.org/ooxml/{name}".encode()
            content = repacked(content, part, lambda xml, old=old, new=new: xml.replace(old, new))
    return content


def recoded(encoding):
    return lambda *rows: excel_csv(*rows).decode("cp1252").encode(encoding)


SAVERS = {
    "xls": lambda row: xls(row, hidden=[spanish_row(11)]),
    "ods": lambda row: ods(row, hidden=[spanish_row(11)]),
    "strict xlsx": strict,
    "an empty fill": lambda row: repacked(
        workbook(row), "xl/styles.xml", lambda xml: xml.replace(b"<fill>", b"<fill/><fill>", 1)
    ),
    "ms-dos": recoded("cp850"),
    "macintosh": recoded("mac_roman"),
    "csv in a zip": lambda row: zipped(
        {"a/lista.csv": excel_csv(row), "__MACOSX/a/._lista.csv": b"\0", "léeme.pdf": b""}
    ),
    "xlsx in a zip": lambda row: zipped({"lista.xlsx": workbook(row)}),
    "padded with NUL": lambda row: (
        excel_csv({k: f"{v}\0\0\0" if isinstance(v, str) else v for k, v in row.items()}) + b"\0\0"
    ),
    "230.0 volts": lambda row: excel_csv(row | {"Tensión": "230.0"}),
    "escapes": lambda row: workbook(row | {"N.I.F.": row["N.I.F."] + "_x000D_\n", "Nombre": "Bego_x00F1_a"}),
    "escapes in shared texts": lambda row: with_shared_texts(workbook(row | {"N.I.F.": row["N.I.F."] + "_x000D_"})),
}


@pytest.mark.parametrize("how", SAVERS)
def test_it_gives_the_clean_lists_result(world, how):
    result = load(world, SAVERS[how](spanish_row(10)))
    assert (result.errors, result.rows, result.ignored_columns, is_clean(world)) == ([], 1, [], True)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman", "utf-8"])
@pytest.mark.parametrize(
    "name", ["Muñoz", "MUÑOZ", "Sánchez", "García", "Pérez", "Gómez", "Núria", "Ángel", "Güell", "Vicenç"]
)
def test_one_accented_name_is_enough_to_tell_the_encoding(world, encoding, name):
    load(world, f"cups;holder_surname1\r\n{LIGHT};{name}\r\n".encode(encoding))
    assert world.point()["holder_surname1"] == name


@pytest.mark.parametrize(
    "street", ["Carrer d’Urgell", "l’església", "Mayor – Sol", "de\xa0la\xa0Paz", "Col·legi", "Mª Luisa"]
)
def test_windows_punctuation_is_not_taken_for_another_encodings_letters(world, street):
    load(world, f"cups;street\r\n{LIGHT};{street}\r\n".encode("cp1252"))
    assert world.point()["street"] == street.replace("\xa0", " ")


@pytest.mark.parametrize("save", [xls, ods, workbook])
def test_an_error_in_a_cell_is_never_read_as_empty_and_the_bad_row_comes_back(world, save, tmp_path):
    (tmp_path / "l.x").write_bytes(
        save(spanish_row(10, **{"Bono social": "#N/A"}), spanish_row(11, **{"Bono social": "No"}))
    )
    assert "a spreadsheet's error" in world.cli("import", "points", tmp_path / "l.x", "--skip-bad-rows").stderr
    _, row = openpyxl.load_workbook(tmp_path / "l.bad-rows.xlsx").active.values
    assert (row[1], row[2], row[19]) == (A, datetime(2021, 3, 4), 4.6)


def with_result(content, result, *, is_worked_out):
    content = repacked(content, SHEET, lambda xml: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % result, xml))
    flag = b'fullCalcOnLoad="1"'
    return repacked(content, "xl/workbook.xml", lambda xml: xml.replace(flag, b"" if is_worked_out else flag))


def test_a_formulas_result_counts_only_if_it_was_worked_out(world):
    content = workbook(spanish_row(10, Esencial="=COUNTIF(Z:Z,A2)"))
    [error] = load(world, with_result(content, 0, is_worked_out=False)).errors
    assert (error.column, "a formula with no result" in error.text.en) == ("essential", True)
    assert (load(world, with_result(content, 0, is_worked_out=True)).errors, is_clean(world)) == ([], True)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xef\xbb\xbf <html><table><tr><td>CUPS</td><td>NIF</td></tr></table></html>", "a web page (HTML)"),
        ("<table><tr><td>CUPS</td></tr></table>".encode("utf-16"), "a web page (HTML)"),
        (b'<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?><Workbook/>', "Excel 2003 XML"),
        (xls(spanish_row(10))[:700], "no .xls workbook"),
        (zipped({"content.xml": "<a><b>"}), "no .ods workbook"),
        (zipped({"content.xml": '<!DOCTYPE a [<!ENTITY e "e">]><a/>'}), "no .ods workbook"),
        (zipped({"content.xml": "<a>" + "<b/>" * 600_000 + "</a>"}), "over 2 MB"),
        (zipped({"l.csv": "cups\n" * 99}).replace(b"l.csv", b"l.csv\xff\xff", 1), "damaged"),
    ],
    ids=range(8),
)
def test_what_is_not_read_is_refused_by_its_name(world, content, cause):
    [error] = load(world, content).errors
    assert cause in error.text.en


def test_the_limits_hold_in_every_format(world, monkeypatch):
    world.configure(limits={"workbook_mb": 1})
    assert "limits.workbook_mb" in load(world, zipped({"l.csv": b"cups\n" * 300_000})).errors[0].text.en
    monkeypatch.setattr(xls_file, "LARGEST_MB", 0)
    assert "MB in the .xls format" in load(world, xls(spanish_row(10))).errors[0].text.en
    many = (
        '<t:table-row t:number-rows-repeated="999999999"><t:table-cell o:value-type="float" o:value="1"/></t:table-row>'
    )
    assert f"over {ods_file.MOST_ROWS} rows" in load(world, ods(spanish_row(10), below=many)).errors[0].text.en


def test_of_two_lists_in_a_zip_a_person_chooses(world):
    content = zipped({"enero.csv": excel_csv(spanish_row(11)), "x/febrero.csv": excel_csv(spanish_row(10))})
    assert list(load(world, content).questions["file", ""].choices) == ["enero.csv", "x/febrero.csv"]
    assert (load(world, content, {"file": "febrero.csv"}).rows, is_clean(world)) == (1, True)


@pytest.mark.parametrize("column", ["Piso", "Puerta", "Nº"])
@pytest.mark.parametrize("shown", [datetime(2027, 2, 1), "01-feb", "1-Feb", "feb-01", "1/2/27"])
def test_a_part_of_an_address_that_became_a_date_is_an_error(world, column, shown):
    [error] = load(world, workbook(spanish_row(10, **{column: shown}))).errors
    assert "turned it into the date" in error.text.en


def test_but_one_that_only_has_a_dash_is_not(world):
    assert load(world, workbook(spanish_row(10, Piso="1-izq", Puerta="12-14"))).errors == []


def dials(world):
    return [(reading.get("period", ""), reading["value"]) for reading in world.point()["readings"]]


@pytest.mark.parametrize("headers", [("P1", "P2", "P3", "P4"), ("Punta", "Llano", "Valle", "Lectura P4 (kWh)")])
def test_readings_with_a_column_for_each_period(world, headers):
    def row(day, *values):
        return {"CUPS": LIGHT, "Fecha": day, "Tipo": "Real", **dict(zip(headers, values, strict=True))}

    assert load(world, workbook(row("02/01/2027", 10, 20.5, 30, 0)), kind="readings").changed == 3
    assert sorted(dials(world)) == [("1", "10"), ("2", "20.5"), ("3", "30")]

    rows = row("03/01/2027", 11, 19, 31, 0), row("04/01/2027", 12, 22, 32, 0)
    result = load(world, workbook(*rows), kind="readings", skip_bad_rows=True)
    assert (result.bad_rows, result.changed, len(dials(world))) == (1, 3, 6)  # a row is loaded whole or not at all
    assert "no period" in load(world, workbook(rows[1] | {"CUPS": GAS}), kind="readings").errors[-1].text.en


def test_a_meters_brand_is_read_by_its_name_and_asked_about_like_any_code(world):
    world.load("meters", OLD_METER | {"brand": "sagemcom"})
    assert world.point()["meters"][0]["brand"] == "135"

    content = as_csv([OLD_METER | {"brand": "Medidores SA"}])
    assert load(world, content, kind="meters").questions["brand", "medidores sa"].choices["132"].es == "ZIV"
    load(world, content, maps={("brand", "Medidores SA"): "199"}, kind="meters")
    assert (load(world, content, kind="meters").errors, world.point()["meters"][0]["brand"]) == ([], "199")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_sites_own_export_loads_whatever_characters_a_request_brought(world, tmp_path, ending):
    odd = replace(NEWCOMER, name="A\x7fna_x0041_", surname1="Ib\x9fáñez", surname2="Sa\u00adnz")
    world.send(world.old.change("M1", code(1), LIGHT, odd, admin="T"))
    world.advance_to("2027-01-12")
    world.cli("amend", LIGHT, "since=2027-01-13", "cnae=0111")
    assert registry_data(copied(world, tmp_path, ending), LIGHT) == registry_data(world, LIGHT)


def test_sips_says_which_points_have_self_consumption_and_that_is_told_until_the_cau_is_imported(world):
    sips = {
        "cups": LIGHT,
        "codigoTarifaATREnVigor": "18.0",
        "acogimientoAutoconsumo": "1",
        "codigoLecturaRemota": "2.0",
    }
    result = load(world, as_csv([sips | {"codigoComercializadorVigente": "1001", "fechaAltaSuministro": "2020-01-01"}]))
    assert (said(result.warnings), world.point()["smart_meter"]) == ({("has_self_consumption", 1)}, "03")
    assert "self-consumption, but no CAU" in world.cli("check").stdout
    world.load("self-consumption", {"cups": LIGHT, "cau": LIGHT + "A000", "type": "11", "subsection": "10"})
    assert "no CAU" not in world.cli("check").stdout


def test_a_gas_meters_owner_of_one_digit_in_sips_is_asked_about(world):
    sips = {"cups": GAS, "codigoPeajeEnVigor": "R2", "propiedadEquipoMedida": "2", "idTitular": HOLDER.id}
    assert list(load(world, as_csv([sips])).questions) == [("meter_owner", "sips 2")]
