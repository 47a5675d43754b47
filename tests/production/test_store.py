"""A database that is behind the ledger, damaged, or on an old SQLite does no harm in silence."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from gateway.host import daemon_status
from gateway.intake import draining
from gateway.store.migrations import MIGRATIONS
from gateway.upkeep import store_checks
from tests.production.sftp_server import pushed
from tests.production.troubles import damage, fall_behind, findings
from tests.support.paths import ROOT
from tests.support.running import answers, daemon, eventually
from tests.support.world import GAS, HOLDER, LIGHT, NEW, OLD, code, simple_request


@pytest.fixture(params=["the WAL is lost", "an old copy"])
def behind(request, world):
    """It has an accepted gas switch, and lacks an M1 that was answered."""
    world.send(world.new.gas_switch("7", GAS, HOLDER))
    world.lost = fall_behind(world, request.param, lambda: world.send(simple_request(world)))
    return world


def test_check_and_reconcile_say_that_it_is_behind(behind):
    assert re.search(r"FAIL  database: .*behind the ledger.*restore", behind.cli("check", status=1).stdout)
    assert re.match(r"registry: database: .*behind the ledger", findings(behind, "--repair")[0])


def test_all_work_is_held_and_commands_that_only_read_go_on(behind):
    repeat = behind.at("2027-02-15").drop(simple_request(behind))
    for command in (["once"], ["backup"], ["resend", "7"], ["amend", LIGHT, "door=A"]):
        assert "behind the ledger" in behind.cli(*command, status=1).stderr, command
    assert (repeat.exists(), behind.collect(), behind.state("7")) == (True, [], "accepted")
    assert (GAS in behind.cli("cases").stdout, behind.point()["door"]) == (True, "")


def test_the_daemon_stays_up_and_says_so(behind):
    repeat = behind.drop(simple_request(behind))
    with daemon(behind) as process:
        eventually(lambda: (status := daemon_status.read(behind.site)) and status.hold)
        assert re.search("cannot_work|behind the ledger", process.log())
        assert (process.poll(), repeat.exists(), behind.collect()) == (None, True, [])


def test_restore_goes_on_from_it_and_a_repeat_is_not_answered_again(behind):
    behind.site.close()
    said = behind.cli("restore").stdout
    assert ("gateway.db" in said, behind.lost[0].name in said) == (True, True)

    assert (behind.send(simple_request(behind)), behind.state("7")) == ([], "accepted")
    [answer] = behind.send(simple_request(behind, 2))
    assert answer.name.split("_")[6] > behind.lost[0].name.split("_")[6]
    behind.cli("check")


@pytest.mark.parametrize(("backup_first", "kept"), [(True, ["7"]), (False, ["7", code(1)])])
def test_it_goes_on_from_a_backup_instead_only_if_that_holds_more(world, backup_first, kept):
    def work():
        world.send(simple_request(world))
        backup_first or world.cli("backup")
        world.send(simple_request(world, 2))

    backup_first and world.cli("backup")
    world.send(world.new.gas_switch("7", GAS, HOLDER))
    fall_behind(world, "an old copy", work)
    world.cli("restore")
    assert [row["code"] for row in world.site.db.execute("SELECT code FROM cases ORDER BY id")] == kept


def test_what_an_old_copy_has_as_undelivered_is_not_pushed_again(world, server):
    world.drop(simple_request(world))
    draining.run_pass(world.site)
    world.drop(simple_request(world, 2))
    fall_behind(world, "an old copy", lambda: world.cli("once"))
    for message in pushed(server):
        (server.root / "in" / message.name).unlink()

    world.cli("once", status=1)
    world.cli("restore")
    world.cli("once")
    assert (len(server.renamed), list((server.root / "in").iterdir())) == (2, [])


def test_a_second_and_a_third_restore_of_one_backup_leave_it_level(world):
    copy = world.cli("backup").stdout.strip()
    for number in (1, 2, 3):
        world.send(simple_request(world, number))
        world.site.close()
        world.cli("restore", copy)
        world.cli("check")


def in_the_file_alone(world):
    copy = shutil.copyfile(world.site.folders.database, world.home.parent / "alone.db")
    with closing(sqlite3.connect(f"file:{copy}?immutable=1", uri=True)) as db:
        return db.execute("SELECT count(*) FROM cases").fetchone()[0]


@pytest.mark.parametrize("command", ["backup", "once"])
def test_a_command_moves_the_wal_into_the_file_although_the_console_has_it_open(world, command):
    world.send(simple_request(world))
    assert in_the_file_alone(world) == 0
    world.cli(command)
    assert in_the_file_alone(world) == 1


def test_so_does_the_idle_daemon(world):
    world.configure(intake={"scan_seconds": 0.1})
    with daemon(world):
        world.drop(simple_request(world))
        answers(world, 1)
        assert eventually(lambda: in_the_file_alone(world)) == 1


PAGES = ["the header", "the schema", "timers", "contracts", "worklist_open", "agents"]


@pytest.mark.parametrize("table", PAGES)
def test_with_a_damaged_page_check_fails_and_reconcile_says_it_first(world, table):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.drop(b"waiting")
    damage(world, table)
    assert re.search(r"FAIL  database: .*damaged.*restore", world.cli("check", status=1).stdout)
    assert re.match(r"registry: database: .*damaged.*restore", findings(world, "--repair")[0])


@pytest.mark.parametrize("table", PAGES)
def test_the_daemon_stays_up_blames_no_request_and_restore_mends_it(world, table):
    world.cli("backup")
    damage(world, table)
    world.drop(world.new.c1(code(1), LIGHT, HOLDER))
    with daemon(world) as process:
        status = eventually(lambda: (status := daemon_status.read(world.site)) and status.hold and status)
        assert re.search("damaged.*restore", status.problems[0])
        metrics = world.home / "var/metrics.prom"
        eventually(lambda: metrics.exists() and "atr_gateway_problems 1" in metrics.read_text())
        assert (process.poll(), world.reports()) == (None, {})
    sent = world.collect()

    world.cli("restore")
    assert sent + world.run() == [f"C1 02 > {NEW}", f"C1 11 > {OLD}"]


def test_damage_that_one_program_has_met_holds_the_others_until_it_is_mended(world):
    world.send(simple_request(world))
    world.site.close()
    sound = world.site.folders.database.read_bytes()
    damage(world, "charges")
    world.cli("check", status=1)
    waiting = world.drop(simple_request(world, 2))
    for command in (["once"], ["resend", code(1)], ["amend", LIGHT, "door=A"]):
        assert "damaged" in world.cli(*command, status=1).stderr
    assert (waiting.exists(), world.collect()) == (True, [])

    world.site.folders.database.write_bytes(sound)
    world.cli("check")
    assert world.run() == ["M1 02 > 1001"]


def test_with_no_backup_at_all_restore_says_how_to_go_on(world):
    world.send(simple_request(world))
    world.site.close()
    world.site.folders.database.unlink()
    world.cli("init")
    assert f"restore {world.site.folders.database}" in world.cli("restore", status=1).stderr
    world.cli("restore", world.site.folders.database)
    world.cli("once")


def test_a_command_that_meets_damage_names_restore(world):
    damage(world, "contracts")
    assert "atr-gateway restore" in world.cli("point", LIGHT, status=1).stderr


def test_check_gives_sqlites_version_and_the_databases_format(world):
    said = world.cli("check").stdout
    assert f"ok    SQLite: version {sqlite3.sqlite_version}, with FTS5" in said
    assert f"ok    database: format {len(MIGRATIONS)}," in said


def test_check_fails_on_a_sqlite_that_is_too_old(world, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    assert "3.34 or later is needed" in world.cli("check", status=1).stdout


def test_or_that_lacks_a_module(world, monkeypatch):
    monkeypatch.setitem(store_checks._FEATURES, "FTS5", "CREATE VIRTUAL TABLE probe USING not_built (words)")
    assert "built without FTS5" in world.cli("check", status=1).stdout


def test_no_sql_needs_more_than_sqlite_3_34():
    later = re.compile(
        r"ON CONFLICT\s+DO UPDATE|\bRETURNING\b|DROP COLUMN|\bMATERIALIZED\b|->>|\) STRICT\b|DISTINCT FROM"
        r"|(RIGHT|FULL)( OUTER)? JOIN|\b(unixepoch|concat|octet_length|jsonb\w*)\("
    )
    sources = list((ROOT / "gateway").rglob("*.py"))
    assert len(sources) > 100
    assert [(path.name, found[0]) for path in sources if (found := later.search(path.read_text()))] == []


def backups(world):
    return {path.name[8:18] for path in world.site.folders.backups.iterdir()}


@pytest.mark.parametrize("work", [lambda world: world.send(simple_request(world)), lambda world: None])
def test_a_backup_made_under_a_clock_a_year_ahead_is_not_taken_for_the_latest(world, work):
    world.at("2028-01-11").cli("backup")
    work(world.at("2027-01-12"))
    latest = Path(world.cli("backup").stdout.strip())
    world.site.close()
    assert f"Restored {latest}." in world.cli("restore").stdout


def test_nor_does_it_outlive_later_ones(world):
    world.configure(upkeep={"backups": 2})
    for day in ("2028-01-11", "2027-01-12", "2027-01-13"):
        world.at(day).cli("backup")
    assert backups(world) == {"2027-01-12", "2027-01-13"}


def test_the_backup_after_a_restore_is_the_latest_although_it_holds_fewer_cases(world):
    first = world.cli("backup").stdout.strip()
    world.send(simple_request(world))
    world.at("2027-01-12").cli("backup")
    world.site.close()
    world.cli("restore", first)
    latest = world.at("2027-01-13").cli("backup").stdout.strip()
    assert f"Restored {latest}." in world.cli("restore").stdout
