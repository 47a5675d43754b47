"""The second month's list in the console: its differences, its conflicts, and the answers that are remembered."""

import io
from datetime import datetime

import openpyxl
import pytest

from tests.console.visitor import file
from tests.registry.lists import A, load, spanish_row, workbook
from tests.support.export import KINDS, Empty, registry_data
from tests.support.meters import OLD_METER
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, as_csv, code, gas_row, held_by, light_row


def check(clerk, content, name="febrero.csv"):
    return clerk.get("/import").submit(kind="points", file=file(content, name))


def sheet(response):
    with response:
        return list(openpyxl.load_workbook(io.BytesIO(response.data)).active.values)


@pytest.fixture
def disputed(world, clerk):
    world.cli("amend", LIGHT, "phone=973650001", "door=A")
    world.cli("amend", GAS, "phone=973650001")
    return check(clerk, as_csv([light_row(phone="973650002", door="<b>B"), gas_row(phone="973650002")]))


def settled(world):
    return world.point()["phone"][-1], world.point()["door"], world.point(GAS)["phone"][-1]


def test_conflicts_are_settled_all_together_but_for_those_chosen_apart(world, disputed):
    assert ("Puntos con un conflicto: 2" in disputed, "<b>B" in disputed.page.text) == (True, False)
    disputed.submit("/import/confirm", conflicts="take", **{f"conflict:{LIGHT}:door": "keep"})
    assert (settled(world), world.tasks()) == (("2", "A", "2"), [])
    assert "febrero.csv" in disputed.get(f"/points/electricity/{LIGHT}")


def test_those_left_open_are_told(world, disputed):
    assert "Puntos con un conflicto sin resolver: 2" in disputed.submit("/import/confirm")
    assert (settled(world), world.tasks()) == (("1", "A", "1"), ["attention"])


def test_a_choice_does_not_reach_a_point_that_changed_after_the_preview(world, disputed):
    world.cli("amend", GAS, "phone=973650003")
    assert "sin resolver: 1" in disputed.submit("/import/confirm", conflicts="take")
    assert settled(world) == ("2", "<b>B", "3")


def test_the_differences_are_downloaded_in_spanish_and_nothing_is_imported(world, disputed):
    header, first, *_ = sheet(disputed.client.post("/import/differences", data=disputed.hidden()))
    assert header[:5] == ("CUPS", "Qué ocurre", "Dato", "En el registro", "En la lista")
    assert (first[0], first[1], settled(world)) == (LIGHT, "Conflicto: se mantiene el registro", ("1", "A", "1"))
    assert "Importado" in disputed.submit("/import/confirm")


def test_rewriting_the_past_is_previewed_before_it_is_done(world, clerk):
    check(clerk, as_csv([light_row(**held_by(NEWCOMER))]))
    assert "Revise el resultado" in clerk.submit("/import/confirm", as_corrections="1")
    assert world.contract()[1] == HOLDER.id
    clerk.submit("/import/confirm", as_corrections="1")
    assert [version["holder_id"] for version in world.point()["history"]] == [NEWCOMER.id]


def test_answers_chosen_on_the_page_survive_importing_only_the_good_rows(world, clerk):
    rows = spanish_row(10, Tarifa="Casa"), spanish_row(11), spanish_row(12, CNAE="x")
    check(clerk, workbook(*rows), "l.xlsx").submit("/import/confirm", skip="1", answerq1="018")
    assert (world.point(A)["tariff"], "casa" in clerk.get("/import/answers")) == ("018", True)


def test_the_file_of_bad_rows_is_in_spanish_and_can_be_imported_once_mended(world, clerk):
    check(clerk, workbook(spanish_row(10, CNAE="x"), spanish_row(11)), "l.xlsx")
    header, row = sheet(clerk.client.get(f"/import/bad-rows?token={clerk.hidden()['token']}"))
    cells = dict(zip(header, row, strict=True))
    assert cells["Error de importación"].startswith("línea 2: CNAE: ")
    assert (cells["F. alta contrato"], cells["Pot. P1 (kW)"], cells["C.P."]) == (datetime(2021, 3, 4), 4.6, "8001")
    result = load(world, workbook(cells | {"CNAE": "9820"}))
    assert (result.errors, result.ignored_columns) == ([], [])


def test_a_remembered_answer_is_seen_changed_and_forgotten(world, clerk):
    content = workbook(spanish_row(10, **{"Cód. municipio": "Centro"}))
    load(world, content, maps={("municipality", "Centro"): "08020"})
    assert "«centro»" in clerk.get("/import/answers")
    assert "no es un valor" in clerk.submit("/import/answers/1", meant="el de siempre")
    clerk.submit("/import/answers/1", meant="08019")
    assert (load(world, content).changed, world.point(A)["municipality"]) == (1, "08019")
    assert "No hay nada" in clerk.submit("/import/answers/1", forget="1")


def test_a_town_is_named_by_hand_and_the_pages_show_it(world, clerk):
    clerk.get("/municipalities").submit(name="Barcelona")
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    assert all("08001 Barcelona" in clerk.get(path) for path in (f"/points/electricity/{LIGHT}", "/cases/1"))


def test_a_spanish_workbook_of_the_registry_has_real_dates_and_numbers_and_loads_again(world, clerk, tmp_path):
    world.load("meters", OLD_METER)
    world.send(world.new.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")
    header, *rows = sheet(clerk.client.get("/export/points.xlsx"))
    light, gas = (dict(zip(header, row, strict=True)) for row in rows[1:])
    assert (light["Fecha de inicio"], light["Comercializadora"]) == (datetime(2027, 1, 12), NEW)
    assert (light["Potencia máxima autorizada (W)"], gas["Presión (bar)"], gas["Código postal"]) == (
        9200,
        0.022,
        "08001",
    )

    new = Empty(tmp_path / "new").at("2027-01-12")
    for kind in KINDS:
        with clerk.client.get(f"/export/{kind}.xlsx") as response:
            result = new.try_load(kind, response.data)
        assert (result.errors, result.ignored_columns) == ([], [])
    assert [registry_data(new, point) for point in (LIGHT, GAS)] == [
        registry_data(world, point) for point in (LIGHT, GAS)
    ]


def test_an_answer_that_was_refused_is_not_remembered(world, clerk):
    check(clerk, workbook(spanish_row(10, **{"Cód. municipio": "Centro"}), spanish_row(11)), "lista.xlsx")
    clerk.submit("/import/confirm", skip="1", answerq1="2523400x")
    assert "No hay nada" in clerk.get("/import/answers")


@pytest.mark.parametrize("written", ["SI.", "Sí esencial", "Esencial"])
def test_nor_is_any_way_of_saying_only_that_a_supply_is_essential(world, clerk, written):
    check(clerk, as_csv([light_row(essential=written), gas_row()])).submit("/import/confirm", skip="1", answerq1="01")
    assert (world.point()["essential"], "No hay nada" in clerk.get("/import/answers")) == ("01", True)


def test_a_list_whose_only_news_is_a_later_day_can_be_taken_as_a_correction(world, clerk):
    assert "La lista corrige" in check(clerk, as_csv([light_row(since="2021-01-01")]))
