"""The feed: a reader who keeps its last seq misses and repeats nothing."""

import json
import sqlite3

import pytest

from gateway.store import feed as store
from tests.registry.mirror import Mirror
from tests.support.old_databases import opened
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, OLD, agent_row, code, cups, light_row


def changes(world, *options):
    return json.loads(world.cli("changes", "--json", *options).stdout)


def switch(world):
    world.send(world.new.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")


def test_an_activation_is_told_once_with_the_imports_columns(world):
    assert changes(world) == []
    switch(world)
    [entry] = changes(world)
    told = ("kind", "cups", "case", "since", "retailer", "holder_id", "powers_w", "street", "request_process")
    assert [entry[key] for key in told] == [
        *("contract", LIGHT, "case-1", "2027-01-12", NEW, NEWCOMER.id, "4600 4600", "del Río", "C2")
    ]
    assert changes(world, "--after", entry["seq"]) == []
    assert f"contract  {LIGHT}  case-1  2027-01-12 C2 1002 active" in world.cli("changes").stdout
    assert "not of this database" in world.cli("changes", "--after", 99).stderr


def test_field_work_tells_its_new_meter_reading_contract_and_charge(world):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    world.advance_to("2027-01-13")
    world.act("1", "field_done", reading=7, new_meter="G2")
    meter, reading, contract = changes(world)[:3]
    assert (meter["replaces"], meter["number"], reading["meter"], reading["value"]) == ("G1", "G2", "G2", 7)
    assert (contract["status"], contract["meter_number"]) == ("suspended", "G2")
    assert changes(world, "--after", meter["seq"], "--limit", 1) == [reading]


def test_a_change_and_its_entry_are_stored_together_or_not_at_all(world, monkeypatch):
    def full_disk(*arguments, **options):
        raise sqlite3.OperationalError("database or disk is full")

    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    with monkeypatch.context() as patch:
        patch.setattr(store, "add", full_disk)
        world.at("2027-01-12").cli("once", status=1)
    assert (world.contract()[0], changes(world), world.collect()) == (OLD, [], [])
    world.run()
    assert (world.contract()[0], len(changes(world))) == (NEW, 1)


def test_once_somebody_has_a_copy_imports_and_corrections_are_told_too(world):
    mirror = Mirror(world)
    world.load("agents", agent_row("gas", "0031"))
    world.load("points", light_row(cups=cups(3)), light_row(cups=cups(3), since="2072-01-01", retailer=NEW))
    world.load("points", light_row(cups=cups(3), floor="2"))
    world.load("points", {"cups": cups(4), "sector": "gas", "postcode": "08001", "municipality": "08019"})
    world.load("readings", {"cups": GAS, "date": "2027-01-05", "value": "1010.125", "kind": "real"})
    world.load("meters", {"cups": GAS, "number": "G1", "type": "turbina", "owner": "01", "model": "G-6"})
    product = {"cups": GAS, "type": "04", "toll": "R2", "daily_kwh": "10", "annual_kwh": "0", "start": "2027-02-01"}
    world.load("products", product)
    world.load("self-consumption", {"cups": LIGHT, "cau": LIGHT + "A000", "type": "11", "subsection": "10"})
    world.cli("amend", LIGHT, "phone=973650001", "door=B")

    kinds = {entry["kind"] for entry in mirror.follow(world)}
    assert kinds == {*store.Kind} - {"restore", "charge", "meter", "estimate", "prorated"}
    assert mirror.state() == Mirror(world).state()


@pytest.mark.parametrize("name", [1, 2, "1-every-state"])
def test_it_begins_with_what_was_activated_before_the_upgrade(world, name):
    old = opened(world, name)
    activated = {
        (cups_, str(version["since"]), version["case"], version["retailer"])
        for (cups_,) in old.site.db.execute("SELECT cups FROM points").fetchall()
        for version in old.point(cups_)["history"]
        if version["case"]
    }
    told = {(e["cups"], e["since"], e["case"], e["retailer"]) for e in changes(old) if e["kind"] == "contract"}
    assert told == activated != set()
    assert len([entry for entry in changes(old) if entry["kind"] == "charge"]) == len(old.charges())


def test_retention_erases_an_old_entrys_personal_data_and_leaves_its_place(world):
    world.configure(upkeep={"retention_months": 13})
    switch(world)
    world.cli("amend", LIGHT, "phone=973650001")
    world.cli("reconcile")
    before = changes(world)
    world.at("2028-03-01").cli("backup")

    after = changes(world)
    assert [(entry["seq"], entry["erased"], entry["retailer"]) for entry in after] == [
        (e["seq"], True, NEW) for e in before
    ]
    assert NEWCOMER.id not in json.dumps(after)
    assert NEWCOMER.phone not in world.cli("point", LIGHT).stdout


@pytest.mark.parametrize("is_lost", [False, True])
def test_a_restore_is_told_to_a_reader_who_had_gone_past_the_backup(world, is_lost):
    world.cli("amend", LIGHT, "door=A")
    world.cli("backup")
    switch(world)
    seen = changes(world)[-1]["seq"]
    world.site.close()
    if is_lost:
        world.site.folders.database.write_bytes(b"noise" * 1000)
    world.cli("restore")
    world.cli("amend", LIGHT, "door=B")

    result = world.cli("changes", "--after", seen, "--json")
    restore, amendment = json.loads(result.stdout)
    assert (restore["kind"], restore["last_kept"], amendment["door"]) == ("restore", 1, "B")
    assert "Start again from an export" in result.stderr


def test_a_restore_brings_back_no_revoked_token(world):
    for name in ("old", "kept"):
        world.cli("token", "add", name)
    world.cli("backup")
    world.cli("token", "revoke", "old")
    world.site.close()
    assert "no longer work: old" in world.cli("restore").stdout
    assert world.cli("token", "list").stdout.split()[3::3] == ["kept"]
