"""`export`, and an import of it on a new site."""

import openpyxl
import pytest

from tests.registry.mirror import KINDS
from tests.support.editing import edited
from tests.support.electricity.certificates import cie
from tests.support.export import copied, registry_data
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, agent_row, code, cups, gas_row, light_row


@pytest.fixture
def points(world):
    """Something of every kind, as imported and as changed by cases."""
    odd = {"holder_name": "=1+1", "holder_surname1": "'-x", "street": 'a "b", c; d', "floor": "-", "door": "NULL"}
    world.load("agents", agent_row("electricity", "0031", encoding="ISO-8859-1", mailbox="007", status="blocked"))
    world.load("points", light_row(cups=cups(3, "0F")), gas_row(cups=cups(4), daily_kwh="1.125", last_reading="0.5"))
    world.cli("amend", cups(3, "0F"), *(f"{column}={value}" for column, value in odd.items()), "phone=")
    world.load("points", {"cups": cups(5), "sector": "electricity", "postcode": "01001", "municipality": "01059"})
    world.load("points", light_row(cups=cups(6)), light_row(cups=cups(6), since="2027-06-01", retailer=NEW))
    meter = {"cups": LIGHT, "number": "E1", "type": "CG", "owner": "1", "brand": "036", "equipment_type": "L09"}
    world.load("meters", meter | {"seal": "007", "year": "2019", "digits": "6"})
    corrector = {"cups": GAS, "number": "C9", "type": "01", "owner": "01", "model": "PTZ", "device": "corrector"}
    world.load("meters", corrector | {"pressure_bar": "0.022"})
    product = {"cups": GAS, "type": "04", "toll": "R2", "daily_kwh": "10.500", "annual_kwh": "0", "start": "2027-02-01"}
    world.load("products", product | {"end": "2027-02-28"})
    unit = {"cups": LIGHT, "cau": LIGHT + "A000", "type": "12", "subsection": "21", "collective": "N"}
    generator = {"power_w": "3000", "installation_type": "01", "scheme": "A", "technology": "b11"}
    world.load("self-consumption", unit | generator | {"generator": 1}, unit | generator | {"generator": 2})
    reading = {"cups": LIGHT, "date": "2026-12-31", "kind": "real", "period": "P1"}
    world.load("readings", reading | {"value": "1234.5"}, reading | {"value": "4600", "magnitude": "PM"})

    more_power = edited(world.old.change("M1", code(1), LIGHT, HOLDER, powers=(11500, 11500)), cie(14490))
    world.send(more_power, world.old.b1(code(2), cups(3, "0F"), HOLDER, "03"))
    world.send(world.old.gas_operation("3", cups(4), "A10011"))
    world.act(code(1), "review_accept")
    world.advance_to("2027-01-13")
    world.act(code(2), "field_done")
    world.act("3", "field_done", reading=7, new_meter="G2")
    world.send(world.new.change("C2", code(4), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-14")
    assert {world.state(reference) for reference in (code(1), code(2), "3", code(4))} == {"activated", "suspended"}
    return [LIGHT, GAS, cups(3, "0F"), cups(4), cups(5), cups(6)]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_export_gives_the_same_registry_on_a_new_site(world, points, tmp_path, ending):
    new = copied(world, tmp_path, ending)
    for point in points:
        assert registry_data(new, point) == registry_data(world, point)
    for kind in ("agents", "readings", "meters", "products"):
        assert new.cli("export", kind).stdout == world.cli("export", kind).stdout


@pytest.mark.parametrize("kind", KINDS)
def test_an_export_changes_nothing_on_its_own_site(world, points, kind):
    before = world.cli("changes", "--json").stdout
    result = world.try_load(kind, world.cli("export", kind).stdout_bytes)
    assert (result.errors, result.ignored_columns, result.changed, result.rows > 0) == ([], [], 0, True)
    assert world.cli("changes", "--json").stdout == before


def test_the_new_site_can_undo_a_switch_and_cancel_a_cut_of_the_old_one(world, points, tmp_path):
    new = copied(world, tmp_path, "csv")
    assert new.send(new.new.e2(code(5), LIGHT, NEWCOMER, code(4), "01")) == ["E2 14 > 1001"]
    assert new.send(new.old.cancel("B1", code(2), cups(3, "0F"))) == ["B1 04 > 1001"]


def test_text_stays_text_in_a_spreadsheet(world, points, tmp_path):
    assert ",'=1+1," in world.cli("export", "points").stdout
    world.cli("export", "points", "-o", tmp_path / "p.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "p.xlsx").active for cell in row if cell.value]
    assert ({cell.data_type for cell in cells}, "=1+1" in [cell.value for cell in cells]) == ({"s"}, True)


def test_an_export_to_a_place_that_cannot_take_it_says_so(world, tmp_path):
    assert ".csv or .xlsx" in world.cli("export", "points", "-o", tmp_path / "p.pdf", status=2).stderr
    assert "cannot write" in world.cli("export", "points", "-o", tmp_path / "none" / "p.csv", status=1).stderr
