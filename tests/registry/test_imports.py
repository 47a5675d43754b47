"""The imports: all rows or none, repeatable, and as Spanish Excel saves them."""

import re
from decimal import Decimal

import pytest

from gateway.imports.choices import Choice, Choices
from tests.support.world import (
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    agent_row,
    as_csv,
    code,
    cups,
    gas_row,
    held_by,
    light_row,
)

A, B = cups(10, "0F"), cups(11)


def as_excel(text):
    text = re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3/\2/\1", text.replace(",", ";")).replace("0.022", "0,022")
    return re.sub(r"(?<=;)0+(?=\d+[;\r])", "", text)


SAVED = {
    "excel": lambda text: as_excel(text).encode("cp1252"),
    "excel utf-8": lambda text: as_excel(text).encode("utf-8-sig"),
    "unicode text": lambda text: as_excel(text).replace(";", "\t").encode("utf-16"),
    "title and gaps": lambda text: (
        "Puntos, enero;;\r\n;;\r\n" + as_excel(text).replace("\n", "\n;;;\r\n\r\n")
    ).encode(),
    "sep line": lambda text: ("sep=;\r\n" + as_excel(text)).encode(),
    "capitals": lambda text: (text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2]).encode(),
    "reversed": lambda text: "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines()).encode(),
    "padded and quoted": lambda text: ('"' + text.strip().replace(",", ' ", "').replace("\r\n", '"\r"') + '"').encode(),
    "kept as text": lambda text: text.replace(",018,", ',="018",').replace(",08001,", ",'08001,").encode(),
    "thousands": lambda text: as_excel(text).replace("9200", "9.200").replace("7800", "7.800,00").encode(),
    "short years": lambda text: re.sub(r"/20(\d\d)", r"/\1", as_excel(text)).encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_every_way_of_saving_gives_the_clean_result(world, how):
    clean = as_csv([light_row(cups=A), gas_row(cups=B)])
    world.load("points", SAVED[how](clean.decode()))

    assert world.point(A) == world.point(LIGHT) | {"cups": A}
    assert world.point(B) | {"readings": 0} == world.point(GAS) | {"cups": B, "readings": 0}
    assert world.try_load("points", clean).changed == 0


@pytest.mark.parametrize(
    ("row", "column", "value"),
    [
        (light_row, "cups", "ES4321000000000010AA0F"),
        (light_row, "since", "31/02/2026"),
        (light_row, "retailer", "0404"),
        (light_row, "status", "regular"),
        (light_row, "holder_id", ""),
        (light_row, "holder_name", "a\x00b"),
        (light_row, "street", "x" * 201),
        (light_row, "tariff", "2.0A"),
        (light_row, "powers_w", "20 20"),
        (light_row, "powers_w", "4600 4600 4600"),
        (light_row, "powers_w", "20000 20000"),
        (light_row, "max_power_w", "9"),
        (light_row, "powers_w", "4,6 4,6"),
        (light_row, "contract_code", "2,02611E+11"),
        (light_row, "voltage", ""),
        (gas_row, "meter_number", ""),
        (gas_row, "last_inspection_result", "77"),
        (gas_row, "last_reading", "1,500"),
        (gas_row, "pressure_bar", "-1"),
    ],
)
def test_one_bad_value_is_named_by_line_and_column_and_nothing_is_imported(world, row, column, value):
    result = world.try_load("points", light_row(cups=A), row(**{"cups": B, column: value}))
    assert {(line, name) for line, name, _ in result.errors} == {(3, column)}
    assert world.site.db.execute("SELECT count(*) FROM points").fetchone()[0] == 2


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "no header"),
        (b"PK\x03\x04....", "save it as CSV"),
        (b"cups,date,value\n", "missing"),
        (b"cups,date,value,kind,value\n", "twice"),
        (b"cups,date,value,kind\n" + b"x" * 30_000, "over 20000 characters"),
        (f"cups,date,value,kind\n{GAS},2027-01-01,1010,5,real\n".encode(), "more cells"),
        (f"cups;date;value;kind\n{GAS};01/01/2027;1.010;real\n".encode(), "could be 1010"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(world, content, said):
    [error] = world.try_load("readings", content).errors
    assert said in error.text.en


def test_the_command_reports_errors_and_a_dry_run_changes_nothing(world, tmp_path):
    path = tmp_path / "points.csv"
    path.write_bytes(as_csv([light_row(cups=A, colour="red")]))
    result = world.cli("import", "points", path, "--dry-run")
    assert ("1 would be new" in result.stdout, "colour" in result.stderr) == (True, True)
    world.cli("point", A, status=1)

    path.write_bytes(as_csv([light_row(cups=A, tariff="9", cnae="x")]))
    errors = world.cli("import", "points", path, status=1).stderr
    assert "line 2, column tariff" in errors
    assert "line 2, column cnae" in errors


def test_an_import_never_undoes_a_later_activation(world):
    world.send(world.new.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")

    world.load("points", light_row(max_power_w="11500"))
    world.load(
        "points", light_row(since="2026-06-01", max_power_w="11500"), light_row(since="2027-01-12", max_power_w="11500")
    )
    assert (world.contract(), world.point()["max_power_w"]) == ((NEW, NEWCOMER.id, "active"), 11500)
    assert [str(version["since"]) for version in world.point()["history"]] == ["2020-01-01", "2027-01-12"]


def test_a_row_can_be_corrected_and_a_mistyped_year_taken_back(world):
    world.load("points", light_row(**held_by(STRANGER)), light_row(since="2072-01-01", retailer=NEW))
    assert world.contract() == (OLD, STRANGER.id, "active")
    world.load("points", light_row())
    assert [version["holder_id"] for version in world.point()["history"]] == [HOLDER.id]


def test_older_history_alone_leaves_the_points_facts(world):
    world.load("points", light_row(since="2001-01-01", max_power_w="3300", retailer=NEW))
    assert (world.point()["max_power_w"], len(world.point()["history"])) == (9200, 2)


def test_two_versions_of_one_day_are_refused(world):
    assert world.try_load("points", light_row(), light_row()).errors == []
    assert [error[:2] for error in world.try_load("points", light_row(), light_row(retailer=NEW)).errors] == [
        (3, "since")
    ]


def test_an_open_case_ends_safely_when_an_import_gives_the_point_to_another(world):
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    world.load("points", light_row(since="2027-01-11", retailer=NEW))
    assert world.advance_to("2027-01-12") == ["M1 04 > 1001 02"]
    assert world.contract() == (NEW, HOLDER.id, "active")


def test_agents_lose_leading_zeros_and_cannot_share_a_mailbox_by_accident(world):
    world.load("agents", "Sector;Code;Name;Role;Status\nelectricity;31;Eléctrica;retailer;active\n".encode("cp1252"))
    assert tuple(world.site.db.execute("SELECT name, mailbox FROM agents WHERE code = '0031'").fetchone()) == (
        "Eléctrica",
        "0031",
    )

    for mailbox in ("", "../x", "a.xml"):
        [error] = world.try_load("agents", agent_row("gas", "31", mailbox=mailbox)).errors
        assert error.column == "mailbox"


def test_a_reading_below_the_previous_one_needs_confirming(world):
    reading = {"cups": GAS, "date": "2027-01-05", "value": "12,5", "kind": "real"}
    assert "below the previous" in world.try_load("readings", reading).errors[0].text.en
    assert (
        "above the next"
        in world.try_load("readings", reading | {"date": "2026-12-15", "value": "2000"}).errors[0].text.en
    )
    world.load("readings", reading | {"rollover": "sí"})
    assert world.point(GAS)["last_reading"] == Decimal("12.5")


def test_one_cups_in_both_sectors_is_told_apart_by_its_spelling(world):
    world.load("points", gas_row(cups=LIGHT[:20]))
    assert (world.point(LIGHT)["sector"], world.point(LIGHT[:20].lower())["sector"]) == ("electricity", "gas")
    assert "toll" in world.cli("point", LIGHT[:20] + "1P", "--sector", "gas").stdout
    assert "give the sector" in world.cli("point", LIGHT[:20] + "1P", status=1).stderr


def test_a_list_is_replaced_or_emptied_but_an_activated_self_consumption_stays(world):
    unit = {"cups": LIGHT, "cau": LIGHT + "A000", "type": "11", "subsection": "10"}
    world.load("self-consumption", unit)
    world.load("self-consumption", unit | {"cau": "", "type": "", "subsection": ""})
    assert world.point()["self_consumption"] == ()

    asked = {"DatosCAU": {"CAU": LIGHT + "A001", "TipoAutoconsumo": "12", "TipoSubseccion": "21"}}
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, powers=(4600, 4600), self_consumption=asked))
    world.act(code(1), "review_accept")
    world.act(code(1), "field_done")
    world.load("self-consumption", unit)
    assert [held["cau"] for held in world.point()["self_consumption"]] == [LIGHT + "A001"]
    world.try_load("self-consumption", unit, choices=Choices(Choice.TAKE))
    assert [held["cau"] for held in world.point()["self_consumption"]] == [LIGHT + "A000"]


def test_a_switch_that_the_erp_recorded_first_still_tells_both_and_can_be_undone(world):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.load("points", light_row(since="2027-01-12", retailer=NEW))
    assert world.advance_to("2027-01-12") == ["C1 05 > 1002", "C1 06 > 1001"]

    assert world.send(world.new.e2(code(2), LIGHT, HOLDER, code(1), "01")) == ["E2 14 > 1001"]
    world.send(world.old.reply("E2", code(2), LIGHT))
    world.load("points", light_row(since="2027-01-13"))
    assert world.advance_to("2027-01-13") == ["E2 04 > 1002 02", "E2 12 > 1001"]


def test_a_gas_switch_ends_for_both_when_an_import_closes_the_point(world):
    world.send(world.new.gas_switch("1", GAS, HOLDER))
    world.load("points", gas_row(since="2027-01-11", status="closed"))
    assert world.advance_to("2027-01-12") == ["02 A4 > 1002 R34", "02 A4S > 1001 R34"]


def test_a_point_that_an_import_shows_cut_is_not_reconnected_on_paper(world):
    world.send(world.new.gas_switch("1", GAS, HOLDER), world.old.change("M1", code(2), LIGHT, NEWCOMER, admin="T"))
    world.load("points", *(row(since="2027-01-11", status="suspended") for row in (gas_row, light_row)))
    assert (world.advance_to("2027-01-12"), world.tasks()) == ([], ["field_work", "field_work"])
