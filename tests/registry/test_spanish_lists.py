"""An ERP's own list goes in as it is, and what could mean two things is asked."""

import json
from datetime import datetime

import pytest

from gateway.imports import headers, template
from gateway.imports.run import LOADERS
from gateway.market.messages import person
from gateway.registry import catalog
from tests.registry.lists import A, excel_csv, is_clean, load, said, spanish_row, without, workbook
from tests.support.world import GAS, LIGHT, NEW, OLD, code, cups, day, gas_row

POWERS = ("Pot. P1 (kW)", "Pot. P2 (kW)", "Pot. P3 (kW)")


@pytest.mark.parametrize("save", [workbook, excel_csv])
def test_a_spanish_list_gives_the_point_that_the_manuals_columns_give(world, save):
    result = load(world, save(spanish_row(10), below=[["Total", *[None] * 17, 4.6, 5]]))
    assert (result.errors, result.rows, result.ignored_columns, is_clean(world)) == ([], 1, [], True)
    inferred = {"", "holder_id_type", "contract_type", "province", "metering_point_type", "next_reading"}
    assert {column for column, _ in result.notes} == inferred


@pytest.mark.parametrize("save", [workbook, excel_csv])
@pytest.mark.parametrize(
    ("dropped", "cells"),
    [
        ((), {"F. alta contrato": 44259, "Últ. lectura": "31-dic-2026"}),
        ((), {"Tarifa": "2.0 TD", "Tensión": "1x230 V", "Situación": "EN SERVICIO", "Tipo de vía": "C/"}),
        ((), {"Comercializadora": "Agente 1001, S.L.", "Provincia": "Barcelona", "Tipo contrato": "Anual"}),
        ((), {"Nº": "12.0", "Nº póliza": "7010.0", "CNAE": "98.20", "C.P.": "8001.0"}),
        ((), {"N.I.F.": "0000.0010-x", "CUPS": f" {A[:10]} {A[10:].lower()}"}),
        ((), {"Pot. P1 (kW)": "4,6E+00", "Pot. máx.": "9 200", "Últ. lectura": 46387}),
        (("Nº",), {"Número": 12}),
        (POWERS, {"P1": "4,6 kW", "P2": "5000 W"}),
        (POWERS, {"P1": 4600, "P2": 5000, "P3": None}),
        (POWERS, {"Potencia P1": 4.6, "Potencia P2": 5}),
        (POWERS, {"Potencias contratadas": "4,6 / 5 kW"}),
        (("Tipo de vía", "Calle", "Nº", "Piso"), {"Dirección": "C/ Nuestra Señora de los Desamparados, 12, 2º B"}),
        (("Nombre", "1er apellido"), {"Titular": "Peña, Begoña"}),
    ],
)
def test_values_as_people_write_them(world, save, dropped, cells):
    assert load(world, save(without(spanish_row(10), *dropped) | cells)).errors == []
    assert is_clean(world)


def test_whole_kw_are_not_taken_for_watts_and_the_report_says_how_each_column_was_read(world, tmp_path):
    path = tmp_path / "lista.csv"
    path.write_bytes(excel_csv(without(spanish_row(10), *POWERS) | {"P1": 4, "P2": 5, "Color": "rojo"}))
    lines = [" ".join(line.split()) for line in world.cli("import", "points", path).stdout.splitlines()]

    assert world.point(A)["powers_w"] == "4000 5000"
    assert {"P1 p1_w kW, judging by the figures", "Tfno. phone", "Color (not read)"} <= set(lines)
    assert "Note: contract_type: not given: taken to be annual (1 row)" in lines
    assert world.send(world.old.change("M1", code(1), A, person(10), powers=(5750, 5750))) == ["M1 02 > 1001"]


def test_figures_that_could_be_kw_or_w_are_asked_about(world):
    periods = {f"P{n}": 450 for n in range(1, 7)}
    row = without(spanish_row(10), *POWERS, "Pot. máx.") | periods | {"Tarifa": "6.1TD", "Tensión": "20 kV"}
    [question] = load(world, workbook(row)).questions.values()
    assert (question.column, list(question.choices)) == ("power_unit", ["kW", "W"])

    load(world, workbook(row), {"power_unit": "kW"})
    assert (world.point(A)["powers_w"].split()[0], world.point(A)["metering_point_type"]) == ("450000", "03")


def test_a_header_that_could_mean_two_things_is_asked_about(world):
    content = workbook(without(spanish_row(10), "Pot. máx.") | {"Potencia": 9.2})
    result = load(world, content, skip_bad_rows=True)
    [question] = result.questions.values()
    assert (result.is_loaded, set(question.choices)) == (False, {"power_w", "max_power_w", "ignore"})

    load(world, content, maps={("header", "Potencia"): "max_power_w"})
    assert is_clean(world)


def test_each_unknown_value_is_asked_once_with_the_codes_and_the_answer_is_remembered(world, tmp_path):
    def listed(*numbers):
        rows = [spanish_row(n, **{"Cód. municipio": "Tremp" if n % 2 else "TREMP", "Tarifa": "Casa"}) for n in numbers]
        path.write_bytes(workbook(*rows))

    path = tmp_path / "lista.xlsx"
    listed(11, 12, 13)
    asked = world.cli("import", "points", path, status=1).stderr
    assert (asked.count("Question (3 rows)"), "018 2.0TD" in asked) == (2, True)
    assert "--map municipality:Tremp=" in asked

    answers = ("--map", "municipality:tremp=25234", "--map", "tariff:Casa=2.0TD")
    world.cli("import", "points", path, *answers, "--dry-run")
    assert "No answers" in world.cli("answers").stdout
    world.cli("import", "points", path, *answers)
    listed(14)
    assert "as answered before" in world.cli("import", "points", path).stdout
    assert [world.point(cups(n, "0F"))["municipality"] for n in (11, 12, 14)] == ["25234"] * 3

    [town, _] = json.loads(world.cli("answers", "--json").stdout)
    world.cli("answers", "--forget", town["id"])
    assert "'TREMP' is not" in world.cli("import", "points", path, status=1).stderr


def test_whether_a_supply_is_essential_is_never_assumed_nor_remembered(world):
    def listed(number):
        return workbook(without(spanish_row(number), "Esencial"))

    assert list(load(world, listed(10)).questions) == [("essential", "")]
    assert load(world, listed(10), {"essential": "no"}).is_loaded
    assert list(load(world, listed(11)).questions) == [("essential", "")]


def test_nor_is_what_a_yes_under_essential_means(world):
    assert load(world, workbook(spanish_row(10, Esencial="Sí")), maps={("essential", "Sí"): "01"}).is_loaded
    assert list(load(world, workbook(spanish_row(11, Esencial="SI"))).questions) == [("essential", "si")]


def test_set_fills_only_what_is_empty_and_takes_no_protection_away(world):
    content = workbook(spanish_row(10, Esencial="Sí"), spanish_row(11, Esencial=None))
    assert list(load(world, content, {"essential": "00"}).questions["essential", "sí"].choices) == ["00", "01", "02"]
    load(world, content, {"essential": "00"}, {("essential", "Sí"): "01"})
    assert [world.point(cups(n, "0F"))["essential"] for n in (10, 11)] == ["01", "00"]

    result = load(world, workbook(without(spanish_row(10), "Esencial")), {"essential": "00"})
    assert (world.point(A)["essential"], said(result.warnings)) == ("01", {("essential", 1)})


@pytest.mark.parametrize("option", [("--set", "colour=red"), ("--set", "essential"), ("--map", "tariff=018")])
def test_an_answer_that_makes_no_sense_is_wrong_usage(world, tmp_path, option):
    (tmp_path / "p.csv").write_bytes(excel_csv(spanish_row(10)))
    assert option[1].partition("=")[0] in world.cli("import", "points", tmp_path / "p.csv", *option, status=2).stderr


def test_errors_are_grouped_by_cause(world, tmp_path):
    path = tmp_path / "lista.csv"
    path.write_bytes(excel_csv(*(spanish_row(n, **{"F. alta contrato": f"día {n}"}) for n in range(10, 510))))
    lines = world.cli("import", "points", path, status=1).stderr.splitlines()
    assert (lines[0], len(lines)) == ("Error in 500 rows, such as:", 5)
    assert lines[1].startswith("  lista.csv: line 2, column since: 'día 10' is not a date")


@pytest.mark.parametrize(("save", "ending"), [(workbook, "xlsx"), (excel_csv, "csv")])
def test_bad_rows_are_skipped_on_request_into_a_file_that_can_be_mended(world, tmp_path, save, ending):
    path, rest = tmp_path / f"lista.{ending}", tmp_path / f"lista.bad-rows.{ending}"
    later = {"F. alta contrato": datetime(2024, 1, 1), "Comercializadora": 404, "Nombre": "'=1+1"}
    path.write_bytes(save(spanish_row(10), spanish_row(11), spanish_row(11, **later), spanish_row(12, CUPS="ES1")))
    assert "--skip-bad-rows" in world.cli("import", "points", path, status=1).stderr
    world.cli("import", "points", path, "--skip-bad-rows", "--dry-run")
    world.cli("point", A, status=1)
    assert not rest.exists()

    assert (
        f"1 good rows, and 3 left out. Mend them in {rest}"
        in world.cli("import", "points", path, "--skip-bad-rows").stdout
    )
    assert is_clean(world)
    world.cli("point", cups(11, "0F"), status=1)  # half a history would be a wrong one

    mended = ("--map", f"retailer:404={NEW}", "--map", f"cups:ES1={cups(12, '0F')}")
    assert "3 rows read; 3 new" in world.cli("import", "points", rest, *mended).stdout
    assert [version["retailer"] for version in world.point(cups(11, "0F"))["history"]] == [OLD, NEW]
    assert (world.point(cups(11, "0F"))["holder_name"], world.point(cups(12, "0F"))["max_power_w"]) == ("=1+1", 9200)


def test_the_file_of_bad_rows_gives_the_causes_and_replaces_no_other(world, tmp_path):
    (tmp_path / "l.bad-rows.csv").write_text("half mended")
    (tmp_path / "l.csv").write_bytes(excel_csv(spanish_row(10), spanish_row(11, CNAE="x", Nombre="=A1")))
    world.cli("import", "points", tmp_path / "l.csv", "--skip-bad-rows")

    _, row = (tmp_path / "l.bad-rows-2.csv").read_text("utf-8-sig").splitlines()
    assert (row.startswith("line 3: cnae: 'x' is not"), ";'=A1;" in row) == (True, True)
    assert (tmp_path / "l.bad-rows.csv").read_text() == "half mended"


def test_a_file_with_no_good_row_fails_even_with_skip(world, tmp_path):
    (tmp_path / "l.csv").write_bytes(excel_csv(spanish_row(10, CNAE="x")))
    assert (
        "Nothing was imported" in world.cli("import", "points", tmp_path / "l.csv", "--skip-bad-rows", status=1).stderr
    )


def test_a_reading_that_only_fails_against_the_registry_can_be_skipped(world):
    too_low = {"CUPS": GAS, "Fecha": "02/01/2027", "Lectura": "5 m3", "Tipo": "Real"}
    good = {"CUPS": LIGHT, "Fecha": "02/01/2027", "Lectura": "7 kWh", "Tipo": "Estimada"}
    result = load(world, workbook(too_low, good), kind="readings", skip_bad_rows=True)
    assert (result.bad_rows, result.changed, world.point(GAS)["last_reading"]) == (1, 1, 1000)


def test_a_gas_list_in_spanish(world):
    row = {"CUPS": cups(10), "Desde": "01/01/2020", "Comercializadora": OLD, "Contrato": 5001, "DNI": "11111111H"}
    row |= {"Nombre": "Núria", "Apellidos": "Muñoz", "Teléfono": gas_row()["phone"], "Dirección": "Carrer del Río 7"}
    row |= {"CP": 8001, "INE": 8019, "CNAE": 9820, "Esencial": "No", "Peaje": "RL.2", "Qa (MWh/año)": 7.8}
    row |= {"Qd (kWh/día)": 40, "Presión (mbar)": 22, "Telemedida": "No", "Uso del gas": "01", "Contador": "G1"}
    row |= {"Última inspección": "12/03/2025", "Resultado inspección": "01", "Calibre": "G-4", "Lectura": 1000}
    row |= {"Tipo de contador": "fuelle", "Propiedad contador": "02", "Fecha lectura": "31/12/2026"}
    row |= {"Próx. lectura": "31/01/2027"}
    assert load(world, workbook(row)).errors == []
    assert world.point(cups(10)) | {"readings": 0} == world.point(GAS) | {"cups": cups(10), "readings": 0}


def test_a_file_of_a_cups_and_a_few_columns_updates_just_those(world):
    before = world.point()
    result = load(world, workbook({"CUPS": LIGHT, "Teléfono": "973650001", "Puerta": "B", "Correo": None}))
    changed = {key for key, value in world.point().items() if value != before[key]}
    assert (result.changed, changed, len(world.point()["history"])) == (1, {"phone", "door", "history"}, 1)

    [error] = load(world, workbook({"CUPS": A, "Teléfono": "973650001"})).errors
    assert "not in the registry" in error.text.en


def test_the_day_of_a_termination_closes_the_contract(world):
    load(world, workbook(spanish_row(10, **{"Situación": "Baja", "Fecha de baja": datetime(2025, 6, 30)})))
    history = [(version["since"], version["status"]) for version in world.point(A)["history"]]
    assert history == [(day("2021-03-04"), "active"), (day("2025-06-30"), "closed")]


def test_dates_with_the_month_first_stop_the_whole_file(world):
    rows = [spanish_row(10, **{"Últ. lectura": "12/01/2026"}), spanish_row(11, **{"Últ. lectura": "12/31/2026"})]
    result = load(world, excel_csv(*rows), skip_bad_rows=True)
    assert (result.is_loaded, "month first" in result.errors[0].text.en) == (False, True)


@pytest.mark.parametrize("kind", LOADERS)
def test_every_spanish_name_of_a_column_is_read_as_that_column(kind):
    for name, column in catalog.columns(kind).items():
        assert headers.meaning(kind, template.header(column)).columns[0] == name or name == "toll", column.label
        for alias in column.aliases:
            assert name in headers.meaning(kind, alias.lstrip("~?")).columns, alias


def test_where_no_date_shows_which_comes_first_the_report_says_that_the_day_does(world):
    result = load(world, excel_csv(spanish_row(10, **{"Últ. lectura": "01/12/2026"})))
    assert "the day is taken to come first: 04/03/2021 is 2021-03-04" in [text.en for _, text in result.notes]


def test_a_name_in_one_cell_with_its_surnames_first_is_still_the_holders(world):
    load(world, workbook(without(spanish_row(10), "Nombre", "1er apellido") | {"Apellidos y nombre": "PEÑA BEGOÑA"}))
    correction = world.old.change("M1", code(1), A, person(11, "Begoña", "Peña"), admin="C")
    assert world.send(correction) == ["M1 02 > 1001"]


def test_reconcile_reads_the_same_list_with_the_remembered_answers(world, tmp_path):
    path = tmp_path / "lista.xlsx"
    row = spanish_row(10, **{"Cód. municipio": "Tremp"})
    load(world, workbook(row), maps={("municipality", "Tremp"): "25234"})
    path.write_bytes(workbook(row | {"Pot. P2 (kW)": 5.75}))
    found = [line for line in world.cli("reconcile", "--against", path, status=1).stdout.splitlines() if A in line]
    assert [line.endswith("powers_w is 4600 5000 here and 4600 5750 in the ERP") for line in found] == [True]
