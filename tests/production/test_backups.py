"""Backup, restore, retention, and the database's formats."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from gateway.intake import draining
from gateway.store import database
from gateway.store.migrations import MIGRATIONS
from tests.support.editing import edited
from tests.support.running import daemon
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, OLD, STRANGER, code, simple_request


def test_backups_are_made_beside_the_daemon_verified_and_rotated(world):
    world.configure(upkeep={"backups": 2})
    world.send(simple_request(world))
    with daemon(world):
        made = [Path(world.at(f"2027-01-{day}").cli("backup").stdout.strip()) for day in (12, 13, 13)]
        assert "Stop the daemon" in world.cli("restore", status=1).stderr

    assert sorted(world.site.folders.backups.iterdir()) == sorted(made[1:])
    with closing(sqlite3.connect(made[2])) as copy:
        assert copy.execute("SELECT code FROM cases").fetchall() == [(code(1),)]


def test_a_damaged_backup_is_not_restored(world):
    path = Path(world.cli("backup").stdout.strip())
    path.write_bytes(path.read_bytes()[:20_000])
    assert "not a sound copy" in world.cli("restore", path, status=1).stderr
    assert world.contract() == (OLD, HOLDER.id, "active")


@pytest.mark.parametrize("old_database", ["readable", "destroyed"])
def test_restore_lists_what_was_sent_since_and_holds_what_it_cannot_know(world, old_database):
    world.send(world.new.c1(code(1), LIGHT, HOLDER), world.new.gas_switch("2", GAS, HOLDER))
    world.cli("backup")
    since = world.send(world.new.cancel("C1", code(1), LIGHT))
    world.site.close()
    if old_database == "destroyed":
        world.site.folders.database.write_bytes(b"noise" * 1000)
        world.cli("once", status=2)

    said = world.cli("restore").stdout

    assert [line.rpartition("/")[2] for line in said.splitlines() if "outbox/" in line] == [m.name for m in since]
    saved = list(world.site.folders.var.glob("replaced-*/received/*"))
    assert len(saved) == (old_database == "readable")
    # The cancelled switch must not activate; the untouched one does, under names never used before.
    sent = world.advance_to("2027-01-13")
    assert sent == ["02 A3 > 1002", "02 A3S > 1001"]
    assert min(m.name.split("_")[6] for m in sent) > max(m.name.split("_")[6] for m in since)
    assert sorted(world.tasks()) == ["attention", "timer_failed"]
    assert world.send(world.new.cancel("C1", code(1), LIGHT)) == since
    assert world.tasks() == ["attention"]


@pytest.mark.parametrize("published_since", [True, False])
def test_a_message_queued_in_the_backup_is_published_once(world, published_since):
    (world.outbox / OLD).write_text("")
    world.drop(simple_request(world))
    draining.run_pass(world.site)
    world.cli("backup")
    (world.outbox / OLD).unlink()
    sent = world.run() if published_since else []
    world.site.close()

    world.cli("restore")
    assert sent + world.run() == ["M1 02 > 1001"]


def test_retention_erases_old_cases_and_keeps_what_a_reposicion_needs(world):
    world.configure(upkeep={"retention_months": 13})
    rejected = world.old.change("M1", code(1), LIGHT, STRANGER, admin="A")
    rejected = edited(rejected, {"Comentarios": f"Es {STRANGER.id}"})
    world.send(rejected, rejected.replace(STRANGER.id.encode(), STRANGER.id.encode() * 2))
    world.cli("dismiss", world.worklist()[0]["id"])
    world.at("2027-06-01").send(world.new.change("C2", code(2), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-06-02")
    world.cli("reconcile")

    copy = Path(world.at("2028-02-12").cli("backup").stdout.strip())

    for path in (copy, *world.site.folders.var.glob("gateway.db*"), *world.rejected.iterdir()):
        assert STRANGER.id.encode() not in path.read_bytes(), path
    assert (world.details(code(1))["reasons"], world.case(code(2)).request.customer.id) == (["03"], NEWCOMER.id)
    assert world.send(rejected) == []
    world.cli("resend", code(1), status=1)
    assert world.send(world.old.e2(code(3), LIGHT, HOLDER, code(2), "03")) == [f"E2 14 > {NEW}"]


def test_a_database_from_a_newer_release_is_refused_untouched(world):
    world.site.db.execute(f"PRAGMA user_version = {len(MIGRATIONS) + 1}")
    world.site.close()
    before = world.site.folders.database.read_bytes()
    waiting = world.drop(simple_request(world))

    for command in ("once", "run", "cases", "init", "backup"):
        assert "newer release" in world.cli(command, status=2).stderr
    assert (world.site.folders.database.read_bytes(), waiting.exists()) == (before, True)


def test_a_migration_is_applied_once_and_whole_or_not_at_all(world, monkeypatch):
    world.send(simple_request(world))
    world.site.close()
    monkeypatch.setattr(database, "MIGRATIONS", [*MIGRATIONS, ["CREATE TABLE later (a)", "NOT SQL"]])
    with pytest.raises(sqlite3.OperationalError):
        database.connect(world.site.folders.database)

    monkeypatch.setattr(database, "MIGRATIONS", [*MIGRATIONS, ["CREATE TABLE later (a)"]])
    for _ in range(2):
        assert world.site.db.execute("PRAGMA user_version").fetchone()[0] == len(MIGRATIONS) + 1
        assert world.state(code(1)) == "activated"
        world.site.close()
