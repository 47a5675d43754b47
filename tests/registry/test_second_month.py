"""The ERP's list comes again, a month later. It brings the ERP's changes, and undoes nothing of ours."""

import csv

import openpyxl
import pytest

from tests.registry.lists import found
from tests.registry.second_month import FEBRUARY, history, listed, lower_power, switch, transfer
from tests.support.world import (
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    THIRD,
    as_csv,
    code,
    cups,
    gas_row,
    held_by,
    light_row,
)


@pytest.fixture
def switched(world):
    return switch(world)


@pytest.fixture
def lowered(world):
    return lower_power(world)


@pytest.fixture
def transferred(world):
    return transfer(world)


# Protections.


@pytest.mark.parametrize("since", ["2020-01-01", "2027-02-01"])
def test_x15_a_hand_set_essential_mark_stays_and_the_next_cut_is_rejected(world, since):
    world.cli("amend", LIGHT, "essential=01")
    result = listed(world.at(FEBRUARY), light_row(since=since, phone="973650001"))
    assert (("behind", "essential") in found(result), world.point()["phone"]) == (True, "973650001")
    assert world.send(world.old.b1(code(1), LIGHT, HOLDER, "03")) == ["B1 02 > 1001 32"]


@pytest.mark.parametrize("take", [(), ["all"], [f"{LIGHT}:essential"]])
def test_x15_nor_can_a_list_end_it_after_having_echoed_it(world, take):
    world.cli("amend", LIGHT, "essential=01")
    listed(world, light_row(essential="01"))
    [line] = listed(world.at(FEBRUARY), light_row(), take=take).differences
    assert (line.sort, line.is_locked, world.point()["essential"]) == ("conflict", True, "01")

    world.cli("amend", LIGHT, "essential=00")
    assert found(listed(world, light_row())) == set()


@pytest.mark.parametrize(
    ("row", "column", "on", "off"),
    [(light_row, "essential", "01", "00"), (light_row, "social_bonus", "S", ""), (gas_row, "protected", "1", "0")],
)
def test_x15_a_protection_that_a_list_gave_a_list_can_end_and_its_cups_is_named(world, row, column, on, off):
    assert found(listed(world, row(**{column: on}))) == {("change", column)}
    result = listed(world.at(FEBRUARY), row(**{column: off}))
    [item] = world.worklist()
    assert (found(result), row()["cups"] in item["text"]) == ({("protection", column)}, True)
    assert (found(listed(world, row(**{column: off}))), len(world.worklist())) == (set(), 1)


def test_x15_a_list_that_gives_a_protection_which_was_ended_here_is_never_passed_over(world):
    world.cli("amend", LIGHT, "essential=01")
    world.cli("amend", LIGHT, "essential=00")
    assert (found(listed(world, light_row(essential="01"))), world.tasks()) == (
        {("conflict", "essential")},
        ["attention"],
    )


def test_a_protection_that_goes_with_the_retailer_ends_only_if_a_list_gave_it(world):
    other = cups(3, "0F")
    listed(world, light_row(cups=other, social_bonus="S"))
    world.cli("amend", LIGHT, "social_bonus=S")
    result = listed(world.at(FEBRUARY), {"cups": LIGHT, "retailer": NEW}, {"cups": other, "retailer": NEW})
    assert [line.cups for line in result.differences if line.sort == "protection"] == [other]
    assert (world.point()["social_bonus"], world.point(other)["social_bonus"]) == (True, None)


# Days to come.


def test_a_correction_dated_in_the_future_stays(world):
    world.cli("amend", LIGHT, "since=2027-03-01", "essential=01")
    listed(world.at(FEBRUARY), light_row(phone="973650001"))
    assert history(world, "essential", "phone") == [
        ("2020-01-01", "00", "973650001"),
        ("2027-03-01", "01", "973650001"),
    ]
    assert found(listed(world.at("2027-03-10"), light_row(phone="973650001"))) >= {("behind", "essential")}


def test_a_list_withdraws_or_changes_a_future_version_that_a_list_brought(world):
    listed(world, light_row(), light_row(since="2072-01-01", retailer=NEW))
    listed(world, light_row(), light_row(since="2027-03-01", retailer=NEW, phone="973650001"))
    listed(world, light_row(), light_row(since="2027-03-01", retailer=THIRD))
    assert history(world, "retailer", "phone") == [
        ("2020-01-01", OLD, HOLDER.phone),
        ("2027-03-01", THIRD, HOLDER.phone),
    ]
    assert found(listed(world.at("2027-03-10"), light_row(since="2027-03-01", retailer=THIRD))) == set()


def test_a_lagging_row_of_a_day_to_come_brings_only_its_own_change(switched):
    rows = light_row(), light_row(since="2027-03-01", phone="973650001")
    listed(switched, *rows)
    assert history(switched, "retailer", "phone")[-1] == ("2027-03-01", NEW, "973650001")
    assert listed(switched, *rows).changed == listed(switched.at("2027-03-10"), *rows).changed == 0


def test_an_activation_reaches_a_version_that_was_already_waiting(world):
    listed(world, light_row(), light_row(since="2027-03-01", phone="973650001"))
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.advance_to("2027-01-12")
    assert (world.at("2027-03-01").contract()[0], world.point()["phone"]) == (NEW, "973650001")


# Activations.


@pytest.mark.parametrize(
    "rows",
    [
        [light_row(retailer=NEW)],
        [light_row(retailer=NEW, since="2027-01-11")],
        [light_row(retailer=NEW, since="2027-02-01", phone="973650001")],
        [light_row(), light_row(retailer=NEW, since="2027-01-10")],
        [
            light_row(retailer=NEW),
            light_row(retailer=NEW, since="2027-01-10"),
            light_row(since="2027-01-20", retailer=NEW),
        ],
        [light_row(since="2027-02-01")],
    ],
)
@pytest.mark.parametrize("as_corrections", [False, True])
def test_a_switch_stays_in_the_history_and_can_be_undone_however_the_erp_dates_it(switched, rows, as_corrections):
    listed(switched, *rows, as_corrections=as_corrections)
    assert switched.contract()[0] == NEW
    assert switched.send(switched.new.e2(code(2), LIGHT, HOLDER, code(1), "01")) == ["E2 14 > 1001"]


def test_a_row_with_a_later_date_undoes_no_power_change(lowered):
    result = listed(lowered, light_row(since="2027-02-01", email="a@example.org"))
    assert history(lowered, "powers_w", "email")[-1] == ("2027-02-01", "3450 3450", "a@example.org")
    assert ("behind", "powers_w") in found(result)


def test_a_late_echo_of_a_switch_does_not_undo_its_reposicion(switched):
    switched.send(switched.new.e2(code(2), LIGHT, HOLDER, code(1), "01"))
    switched.send(switched.old.reply("E2", code(2), LIGHT))
    switched.advance_to("2027-02-12")
    assert found(listed(switched, light_row(retailer=NEW, since="2027-01-12"))) == {("behind", "retailer")}
    assert (found(listed(switched, light_row(since="2027-02-11"))), switched.contract()[0]) == (set(), OLD)


@pytest.mark.parametrize(
    ("changes", "since"),
    [
        ({"phone": "973650001"}, "2027-01-12"),
        ({"powers_w": "5750 5750"}, "2027-01-12"),
        (held_by(STRANGER), FEBRUARY),
        ({"status": "closed"}, FEBRUARY),
        ({"status": "closed", "closed_on": "2027-02-03"}, "2027-02-03"),
    ],
)
def test_the_erps_own_change_reaches_the_contract_that_an_activation_made(switched, changes, since):
    listed(switched, light_row(**changes))
    point = switched.point()
    assert all(point[column] == value for column, value in changes.items() if column != "closed_on")
    assert (point["retailer"], str(point["since"])) == (NEW, since)
    assert history(switched, "retailer", "holder_id", "powers_w")[0] == ("2020-01-01", OLD, HOLDER.id, "4600 4600")
    assert listed(switched, light_row(**changes)).changed == 0


def test_even_on_the_very_day_of_the_activation(switched):
    listed(switched.at("2027-01-12"), light_row(**held_by(STRANGER)))
    listed(switched, light_row(**held_by(STRANGER) | {"phone": "973650001"}))
    assert history(switched, "holder_id")[1:] == [("2027-01-12", HOLDER.id), ("2027-01-12", STRANGER.id)]
    assert (switched.contract(), switched.point()["phone"]) == ((NEW, STRANGER.id, "active"), "973650001")


def test_the_earlier_holders_new_address_does_not_go_to_the_present_one(transferred):
    result = listed(transferred, light_row(email="antes@example.org"), take=["all"])
    assert (("conflict", "email") in found(result), transferred.point()["email"]) == (True, "")
    assert transferred.contract()[1] == NEWCOMER.id


def test_the_end_of_the_old_retailers_contract_does_not_close_the_new_ones(switched):
    result = listed(switched, light_row(status="closed", closed_on="2027-01-11"))
    assert (("conflict", "status") in found(result), switched.contract()) == (True, (NEW, HOLDER.id, "active"))


def test_a_new_tariff_is_not_put_over_powers_that_the_list_does_not_know(lowered):
    row = light_row(tariff="019", powers_w="20000 " * 6)
    assert found(listed(lowered, row)) == {("conflict", "tariff"), ("conflict", "powers_w")}
    listed(lowered, row, take=[f"{LIGHT}:tariff"])
    assert (lowered.point()["tariff"], lowered.point()["powers_w"][:5]) == ("019", "20000")


def test_a_new_tenant_after_a_termination_that_the_list_never_showed_is_put_to_a_person(world):
    world.cli("amend", LIGHT, "since=2027-01-11", "status=closed")
    row = light_row(since="2027-02-01", **held_by(NEWCOMER))
    assert ("conflict", "status") in found(listed(world.at(FEBRUARY), row))
    listed(world, row, take=[LIGHT])
    assert world.contract() == (OLD, NEWCOMER.id, "active")


def test_b2_a_cut_supply_that_a_later_row_shows_live_is_put_to_a_person(world):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.act(code(1), "field_done")
    assert found(listed(world.at(FEBRUARY), light_row())) == {("behind", "status")}
    assert found(listed(world, light_row(since="2027-02-01"))) == {("conflict", "status")}
    listed(world, light_row(since="2027-02-01"), take=["all"])
    assert world.at("2027-03-13").run() == ["B1 07 > 1001 99"]


# The past.


@pytest.mark.parametrize("changes", [held_by(NEWCOMER), {"status": "Cortado"}, {"retailer": NEW}])
def test_under_an_unchanged_date_a_new_holder_retailer_or_status_begins_today(world, changes):
    listed(world.at(FEBRUARY), light_row(**changes))
    past, present = history(world, "holder_id", "status", "retailer")
    assert (past, present[0], present[1:] != past[1:]) == (("2020-01-01", HOLDER.id, "active", OLD), FEBRUARY, True)


def test_as_corrections_it_holds_for_the_past_too(world):
    listed(world.at(FEBRUARY), light_row(**held_by(NEWCOMER)), as_corrections=True)
    assert history(world, "holder_id") == [("2020-01-01", NEWCOMER.id)]


def test_a_list_that_gives_the_history_rewrites_it_but_for_what_a_person_set(world):
    world.cli("amend", LIGHT, "phone=973650001")
    rows = [light_row(since="2015-01-01", retailer=THIRD), light_row(cnae="0111")]
    rows += [light_row(since="2027-01-20", status="suspended"), light_row(since="2027-01-25")]
    listed(world.at(FEBRUARY), *rows)
    assert history(world, "retailer", "status", "cnae") == [
        ("2015-01-01", THIRD, "active", "9820"),
        ("2020-01-01", OLD, "active", "0111"),
        ("2027-01-20", OLD, "suspended", "9820"),
        ("2027-01-25", OLD, "active", "9820"),
    ]
    assert [phone for _, phone in history(world, "phone")] == [HOLDER.phone, *["973650001"] * 3]
    assert listed(world, *rows).changed == 0


def test_last_months_file_imported_by_mistake_takes_nothing_back(world):
    listed(world.at(FEBRUARY), light_row(since="2027-02-01", retailer=NEW))
    assert (found(listed(world, light_row())), world.contract()[0]) == ({("conflict", "retailer")}, NEW)
    assert found(listed(world, light_row(since="2027-02-01", retailer=NEW))) == set()


def test_an_edited_export_is_the_clerks_doing_and_the_erps_next_list_does_not_undo_it(switched):
    export = switched.cli("export", "points").stdout.replace("del Río", "Nova").encode()
    assert listed(switched, export).changed == 2
    assert found(listed(switched, light_row())) == {("behind", "street"), ("behind", "retailer")}


# Conflicts.


@pytest.fixture
def disputed(world, tmp_path):
    """Returns a function that imports a list which conflicts in two columns of one point, and one of another."""
    world.cli("amend", LIGHT, "phone=973650001", "door=A")
    world.cli("amend", GAS, "phone=973650001")
    path = tmp_path / "febrero.csv"
    path.write_bytes(as_csv([light_row(phone="973650002", door="B", floor="2"), gas_row(phone="973650002")]))
    return lambda *options, **more: world.at(FEBRUARY).cli("import", "points", path, *options, **more)


def phones(world):
    return world.point()["phone"][-1], world.point()["door"], world.point(GAS)["phone"][-1]


def test_in_a_conflict_the_registry_stays_and_it_is_reported_until_it_is_settled(world, disputed):
    said = disputed().stdout
    assert "Telephone [phone]: 973650001 here, 973650002 in the list: both have changed it" in said
    assert (phones(world), world.point()["floor"]) == (("1", "A", "1"), "2")
    assert "Conflicts, in which the registry stays (2 points)" in disputed("--conflicts", "keep").stdout
    [item] = world.worklist()
    assert f"febrero.csv conflicts with the registry at {LIGHT}, {GAS}" in item["text"]

    assert "Conflicts" not in disputed("--conflicts", "take").stdout
    assert (phones(world), "0 new or changed" in disputed().stdout) == (("2", "B", "2"), True)


def test_conflicts_are_settled_one_by_one(world, disputed):
    disputed("--take", f"{LIGHT}:door", "--keep", GAS)
    said = disputed().stdout
    assert (phones(world), "stays (1 point)" in said.partition("Conflicts")[2]) == (("1", "B", "1"), True)
    disputed("--keep", "all")
    assert ("Conflicts" in disputed("--conflicts", "take").stdout, phones(world)) == (False, ("1", "B", "1"))


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        (("--take", "phone"), 2, "is not `all`, a CUPS"),
        (("--take", LIGHT, "--keep", LIGHT), 2, "both to be taken and to be kept"),
        (("--take", f"{LIGHT}:phnoe"), 0, "has no conflict to settle"),
        (("--differences", "list.pdf"), 2, ".csv or .xlsx"),
    ],
)
def test_a_mistyped_choice_is_told_and_takes_nothing(world, disputed, options, status, said):
    assert (said in disputed(*options, status=status).stderr, phones(world)) == (True, ("1", "A", "1"))


def test_the_preview_says_by_cups_what_would_change_and_shows_the_rest_apart(switched, tmp_path):
    listed(switched, gas_row(essential="1"))
    switched.cli("amend", GAS, "daily_kwh=50")
    rows = light_row(powers_w="5750 5750", status="Cortado"), gas_row(daily_kwh="60,5"), light_row(cups=cups(3, "0F"))
    (tmp_path / "l.csv").write_bytes(as_csv(rows))
    before = switched.point(), switched.point(GAS), switched.worklist()
    said = switched.cli(
        "import", "points", tmp_path / "l.csv", "--dry-run", "--differences", tmp_path / "d.xlsx"
    ).stdout
    assert said[said.index("New (") :].splitlines()[:-2] == [
        "New (1 point):",
        f"  {cups(3, '0F')}",
        "Changes (1 point):",
        f"  {LIGHT}",
        f"    a contract version begins on {FEBRUARY}",
        f"    Status: from in service to cut, with its contract (the contract of {FEBRUARY})",
        f"    Powers: from 4.6 / 4.6 kW to 5.75 / 5.75 kW (the contract of {FEBRUARY})",
        "The ERP is behind, and the registry stays (1 point):",
        f"  {LIGHT}",
        "    Retailer: 1002 Agente 1002 here, 1001 Agente 1001 in the list",
        "Protections that end (1 point):",
        f"  {GAS}",
        "    Essential supply: from a hospital or health centre to not essential (the contract of 2020-01-01)",
        "Conflicts, in which the registry stays (1 point):",
        f"  {GAS}",
        "    Daily capacity [daily_kwh]: 50 kWh here, 60.5 kWh in the list: both have changed it",
    ]
    assert (switched.point(), switched.point(GAS), switched.worklist()) == before
    first = list(openpyxl.load_workbook(tmp_path / "d.xlsx").active.values)[1]
    assert first[:5] == (GAS, "Conflict: the registry stays", "Daily capacity", "50 kWh", "60.5 kWh")


def test_the_list_of_differences_keeps_a_users_text_as_text(world, tmp_path):
    (tmp_path / "l.csv").write_bytes(as_csv([light_row(street="=1+1")]))
    world.cli("import", "points", tmp_path / "l.csv", "--differences", tmp_path / "d.csv")
    [row] = csv.DictReader((tmp_path / "d.csv").read_text().splitlines())
    assert (row["In the registry"], row["In the list"]) == ("del Río", "'=1+1")


def test_every_change_is_in_the_record_of_corrections_with_the_files_name(world, disputed):
    disputed()
    [line] = (line for line in world.cli("point", LIGHT).stdout.splitlines() if "febrero.csv" in line)
    assert line.split()[-4:] == ["import", "floor", "2", "febrero.csv"]


def test_reconcile_tells_the_erps_changes_from_its_lag_and_its_conflicts(switched, tmp_path):
    switched.cli("amend", LIGHT, "cnae=0111")
    (tmp_path / "l.csv").write_bytes(as_csv([light_row(cnae="0112", tariff="2.0TD", door="B"), gas_row()]))
    said = switched.cli("reconcile", "--against", tmp_path / "l.csv", status=1).stdout.splitlines()
    assert [line.partition(f"{LIGHT}: ")[2] for line in said if line.startswith("erp")] == [
        "cnae is 0111 here and 0112 in the ERP: a conflict, since both have changed it",
        "door differs",
        "retailer is 1002 here and 1001 in the ERP: the ERP is behind",
    ]
    assert switched.point()["door"] == ""
