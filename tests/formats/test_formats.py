"""Data stored by a release opens, whole, in every later one. Each format has a frozen database here."""

import sqlite3
from contextlib import closing
from pathlib import Path

import msgspec
import pytest

from gateway.store import cases, registry
from gateway.store.migrations import MIGRATIONS
from tests.world import GAS, HOLDER, LIGHT, OLD, code, simple_request


@pytest.fixture(params=range(1, len(MIGRATIONS) + 1))
def old(request, world):
    """An E2 that waits for its 15, and a gas switch with an incident that has paused a transfer to the CUR."""
    world.site.close()
    world.site.folders.database.unlink()
    with closing(sqlite3.connect(world.site.folders.database)) as db:
        db.executescript(Path(__file__).with_name(f"{request.param}.sql").read_text())
    return world


def test_no_stored_field_is_dropped_in_reading(old):
    for table, read in (("cases", cases.read_case), ("contracts", registry.read_contract)):
        for (data,) in old.site.db.execute(f"SELECT data FROM {table}"):
            assert msgspec.json.decode(data) == msgspec.json.decode(registry.to_json(read(data)))


def test_its_open_cases_run_to_their_ends_and_its_messages_are_still_known(old):
    repeated = simple_request(old)
    assert (old.at("2027-01-12").send(repeated), sorted(old.tasks())) == ([], ["incident", "refused"])
    old.cli("reconcile")

    assert old.send(old.new.reply("E2", code(3), LIGHT)) == ["E2 02 > 1001"]
    restored, _ = old.advance_to("2027-01-13")
    assert restored.values("Potencia", "CodPrecinto", "TecGenerador") == ("4600", "P77", "b11")
    assert old.contract() == (OLD, HOLDER.id, "active")
    sent = old.advance_to("2027-02-12")
    assert sent == ["41 A4 > 1002 R76", "41 A4S > 1001 R76", "50 A15 > 1900", "50 A15S > 1001"]
    assert len(old.point(GAS)["products"]) == 1
