"""What retention has erased is in none of the site's files."""

import sqlite3
from contextlib import closing

import pytest

from gateway.store import database
from tests.registry.lists import found
from tests.support.editing import edited
from tests.support.world import HOLDER, LIGHT, STRANGER, code, light_row, query

LATER = "2028-03-01"
MISTAKEN = "Zorrotzaurre"


@pytest.fixture(autouse=True)
def retention(world):
    world.configure(upkeep={"retention_months": 13, "backups": 1})


def holding(world, text):
    """The hand-off folder is the other system's to clear."""
    paths = (path for path in (world.home / "var").rglob("*") if path.is_file() and path.parent != world.handoff)
    return [path.name for path in paths if text.lower().encode() in (path.name.encode() + path.read_bytes()).lower()]


def by_hand(world):
    world.cli("amend", LIGHT, f"holder_surname1={MISTAKEN}")
    world.cli("amend", LIGHT, f"holder_surname1={HOLDER.surname1}")


def by_lists(world):
    world.try_load("points", light_row(holder_surname1=MISTAKEN))
    world.try_load("points", light_row())


def by_a_list_and_then_by_hand(world):
    world.try_load("points", light_row(holder_surname1=MISTAKEN))
    world.cli("amend", LIGHT, f"holder_surname1={HOLDER.surname1}")


@pytest.mark.parametrize("mistake_and_mend", [by_hand, by_lists, by_a_list_and_then_by_hand])
def test_a_mistaken_name_goes_once_its_correction_is_old(world, mistake_and_mend):
    mistake_and_mend(world)
    before = world.point()["history"]
    world.at("2028-01-11").cli("backup")
    assert holding(world, MISTAKEN)

    world.at(LATER).cli("backup")
    assert (holding(world, MISTAKEN), world.point()["history"]) == ([], before)
    world.cli("reconcile")
    world.cli("changes")


def test_later_corrections_of_other_data_do_not_keep_it(world):
    by_hand(world)
    for number, today in enumerate(("2027-06-01", "2028-02-01")):
        world.at(today).cli("amend", LIGHT, f"phone=97365000{number}")
    world.at(LATER).cli("backup")
    assert holding(world, MISTAKEN) == []
    assert ("behind", "phone") in found(world.try_load("points", light_row()))


def test_an_erp_that_still_has_it_does_not_bring_it_back(world):
    by_a_list_and_then_by_hand(world)
    world.at(LATER).cli("backup")
    assert ("conflict", "holder_surname1") in found(world.try_load("points", light_row(holder_surname1=MISTAKEN)))
    assert world.point()["holder_surname1"] == HOLDER.surname1


def test_an_id_in_a_files_name_goes_with_the_file(world):
    files = (world.old.change("M1", code(1), LIGHT, HOLDER, admin="A"), b"not XML", query(world, 2))
    for number, content in enumerate(files):
        world.drop(content, f"{STRANGER.id}-{number}.xml", "1001")
    world.cli("reconcile", status=1)
    world.run()
    for item in world.worklist():
        world.cli("dismiss", item["id"])
    for notice in world.outbox.glob("*/*"):
        notice.unlink()
    world.cli("backup")
    assert len(holding(world, STRANGER.id)) >= 4

    world.at(LATER).cli("backup")
    assert holding(world, STRANGER.id) == []
    assert (world.send(files[0]), "Erased" in world.cli("backup").stderr) == ([], False)
    world.cli("check")


@pytest.fixture
def old_case(world):
    """Each change of the case has left a copy of its row in free space, as a SQLite without secure delete does."""
    world.site.db.execute("PRAGMA secure_delete = OFF")
    request = edited(world.new.c1(code(1), LIGHT, HOLDER), {"Comentarios": f"{MISTAKEN} " * 300})
    world.send(request)
    world.advance_to("2027-01-12")
    world.cli("backup")
    return world.at(LATER)


def test_copies_in_free_space_go_too(old_case):
    assert holding(old_case, MISTAKEN)
    old_case.cli("backup")
    assert holding(old_case, MISTAKEN) == []


def test_a_reader_that_keeps_erased_text_in_the_files_makes_backup_fail_until_it_has_gone(old_case, monkeypatch):
    monkeypatch.setattr(database, "BUSY_SECONDS", 0.2)
    with closing(sqlite3.connect(old_case.site.folders.database)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM cases").fetchone()
        for _ in range(2):
            assert "erased text may still be in" in old_case.cli("backup", status=1).stderr
        assert {"gateway.db"} <= set(holding(old_case, MISTAKEN)) <= {"gateway.db", "gateway.db-wal"}
    old_case.cli("backup")
    assert holding(old_case, MISTAKEN) == []
