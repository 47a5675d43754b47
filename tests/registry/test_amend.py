"""Correcting a point, by `amend` or by an import, and what a stale list cannot undo."""

import json
import re

import pytest

from gateway.imports import run as imports
from tests.registry.lists import found
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, OLD, as_csv, code, cups, day, held_by, light_row

SWITCHED = light_row(since="2027-01-12", retailer=NEW, **held_by(NEWCOMER))


@pytest.fixture
def switched(world):
    """The gateway has activated a change of retailer and holder."""
    world.send(world.new.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")
    return world


def test_amend_corrects_an_activated_version_and_records_who_did(switched):
    world = switched
    done = world.cli("amend", LIGHT, "holder_surname1=Ibañez", "Teléfono=973 65 00 01", env={"SUDO_USER": "oficina"})
    assert "holder_surname1: 'Ibáñez' is now 'Ibañez' (the contract of 2027-01-12)" in done.stdout

    point = world.point()
    assert (point["holder_surname1"], point["phone"], point["case"]) == ("Ibañez", "973650001", "case-1")
    assert [version["holder_surname1"] for version in point["history"]] == ["Muñoz", "Ibañez"]
    assert "oficina  amend   2027-01-12  phone" in world.cli("point", LIGHT).stdout
    assert "by oficina" in world.cli("case", code(1)).stdout
    entry = json.loads(world.cli("changes", "--json").stdout)[-1]
    assert (entry["actor"], entry["corrected"]) == ("oficina", ["holder_surname1", "phone"])
    assert "already" in world.cli("amend", LIGHT, "phone=973650001").stdout


def test_a_corrected_switch_can_still_be_undone(switched):
    world = switched
    world.cli("amend", LIGHT, "phone=973650001")
    assert world.send(world.new.e2(code(2), LIGHT, NEWCOMER, code(1), "01")) == ["E2 14 > 1001"]


def test_amend_sets_facts_takes_units_and_clears_a_column(world):
    world.cli("amend", LIGHT, "max_power_w=14,49 kW", "floor=2", "p2_w=5750", "email=a@example.org")
    world.cli("amend", LIGHT, "floor=", "email=")
    assert [world.point()[key] for key in ("max_power_w", "floor", "powers_w", "email")] == [14490, "", "4600 5750", ""]


def test_amend_with_a_day_adds_a_version(world):
    assert "since: '' is now '2027-01-10'" in world.cli("amend", LIGHT, "since=10/01/2027", f"retailer={NEW}").stdout
    history = [(version["since"], version["retailer"]) for version in world.point()["history"]]
    assert history == [(day("2020-01-01"), OLD), (day("2027-01-10"), NEW)]


@pytest.mark.parametrize(
    ("point", "values", "cause"),
    [
        (LIGHT, ["phnoe=1"], "is it phone"),
        (LIGHT, ["toll=R2", "daily_kwh=4"], "no column"),
        (LIGHT, ["cups=" + cups(9)], "cannot be amended"),
        (LIGHT, ["powers_w=20 20"], "no supply has 20 W"),
        (LIGHT, ["tariff=casa"], "018 2.0TD"),
        (LIGHT, ["retailer=0404"], "not a known"),
        (LIGHT, ["holder_id="], "holder_id: a value is needed"),
        (LIGHT, ["essential="], "essential: a value is needed"),
        (LIGHT, ["phone=pronto"], "no telephone number"),
        (LIGHT, ["phone=97365000"], "nine digits"),
        (LIGHT, ["phone2=1234567890"], "nine digits"),
        (LIGHT, ["email=nuria.example.org"], "no address"),
        (LIGHT, ["email=nuria@gmail"], "no address"),
        (LIGHT, ["email=a@example.org, b@example.org"], "no address"),
        (LIGHT, ["end_date=12/31/2027"], "month first"),
        (GAS, ["last_reading_date=2026-01-01"], "comes from the point's readings"),
        (cups(9), ["phone=973650001"], "No point"),
    ],
)
def test_a_bad_amendment_says_why_and_changes_nothing(world, point, values, cause):
    before = world.point(LIGHT), world.point(GAS)
    assert cause in world.cli("amend", point, "door=B", *values, status=1).stderr
    assert (world.point(LIGHT), world.point(GAS), world.cli("changes").stdout) == (*before, "No changes.\n")


def test_x15_amending_a_supply_to_essential_stops_its_cut_and_only_a_person_ends_that(world):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.cli("amend", LIGHT, "essential=01")
    assert (world.collect(), world.tasks()) == (["B1 07 > 1001 32"], [])
    world.load("points", light_row())
    assert world.point()["essential"] == "01"
    world.cli("amend", LIGHT, "essential=00")
    assert world.point()["essential"] == "00"


def test_an_import_corrects_an_activated_version_and_that_is_recorded(switched):
    result = switched.try_load("points", SWITCHED | {"email": "a@example.org"}, actor="erp", name="enero.csv")
    assert (result.changed, switched.point()["email"], len(switched.point()["history"])) == (1, "a@example.org", 2)
    assert re.search("erp +import +2027-01-12 +email +a@example.org +enero.csv", switched.cli("point", LIGHT).stdout)
    assert "by erp" in switched.cli("case", code(1)).stdout


def test_the_erps_echo_changes_nothing_and_is_no_difference(switched):
    result = switched.try_load("points", SWITCHED)
    assert (result.changed, list(result.differences)) == (0, [])


@pytest.mark.parametrize(
    "row",
    [
        light_row(),
        light_row(since="2027-01-12"),
        SWITCHED | {"retailer": OLD},
        {"cups": LIGHT, "retailer": OLD, "holder_id": HOLDER.id, "phone": HOLDER.phone},
        SWITCHED | {"since": "2020-01-01"},
    ],
)
def test_a_stale_list_undoes_no_activation_and_rewrites_no_past(switched, row):
    before = switched.point()
    assert (switched.try_load("points", row).errors, switched.point()) == ([], before)


def test_a_stale_export_undoes_no_amendment(switched):
    stale = switched.cli("export", "points").stdout_bytes
    switched.cli("amend", LIGHT, "phone=973650001", "street=Nova")
    before = switched.point()
    result = switched.try_load("points", stale)
    assert (switched.point(), {("behind", "phone"), ("behind", "street")} <= found(result)) == (before, True)


def test_what_changes_while_a_file_is_being_read_is_not_overwritten(world, tmp_path):
    path, amended = tmp_path / "p.csv", []
    path.write_bytes(as_csv([{"cups": LIGHT, "email": "a@example.org"}]))
    apply = imports._apply

    def late(*arguments, **options):
        amended.append(world.cli("amend", LIGHT, "phone=973650001"))
        return apply(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(imports, "_apply", late)
        world.cli("import", "points", path)
    assert (len(amended), world.point()["phone"], world.point()["email"]) == (1, "973650001", "a@example.org")


def test_b2_a_cut_that_a_protection_ended_gets_no_further_message_when_a_new_holder_reconnects(world):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "03"))
    world.act(code(1), "field_done")
    world.cli("amend", LIGHT, "essential=01")
    assert world.collect() == ["B1 07 > 1001 32"]
    world.send(world.old.change("M1", code(2), LIGHT, NEWCOMER, admin="T"))
    assert (world.act(code(2), "field_done"), world.contract()[2]) == (["M1 05 > 1001"], "active")


def test_a_foreign_telephone_is_taken_and_a_lists_odd_contacts_still_load(world):
    world.cli("amend", LIGHT, "phone=+33 123456789", "email=nuria.m+luz@correo.example.org")
    assert (world.point()["phone_prefix"], world.point()["phone"]) == ("33", "123456789")
    assert world.try_load("points", {"cups": GAS, "phone": "12345678", "email": "no tiene"}).errors == []
