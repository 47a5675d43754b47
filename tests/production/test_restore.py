"""After a restore each answer is delivered once, on the same machine or a new one."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from gateway import ledger
from gateway.intake import draining
from tests.production.sftp_server import pushed
from tests.production.troubles import mounted
from tests.support.paths import ROOT
from tests.support.restore import restore
from tests.support.world import (
    ANSWERED,
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    World,
    code,
    cups,
    query,
    simple_request,
)

LOSSES = ["nothing", "the database", "the ledger", "both"]


def moved(world, home, *, init=True):
    """What the manual says to copy to a new machine."""
    new = World(home)
    new.site.close()
    shutil.rmtree(home)
    shutil.copytree(world.home / "config", home / "config")
    if init:
        new.cli("init")
    for name in ("backups", "ledger"):
        shutil.copytree(world.home / "var" / name, home / "var" / name, dirs_exist_ok=True)
    return new


@pytest.mark.parametrize("lost", LOSSES)
def test_an_answer_made_since_the_backup_and_still_in_the_outbox_is_pushed_once(world, server, lost):
    world.cli("backup")
    world.drop(simple_request(world, 1))
    world.cli("once")
    server.stop()
    world.drop(world.old.change("M1", code(2), LIGHT, NEWCOMER, admin="T", when=world.now.date()))
    world.drop(world.new.gas_switch("3", GAS, HOLDER))
    world.cli("once", status=1)
    waiting = {path.name: path.read_bytes() for path in world.outbox.glob("*/*")}

    assert "4 of them have not been delivered yet" in restore(world, lost)
    assert "4 of them have not been delivered yet" in restore(world)
    server.start()
    for _ in range(2):
        world.cli("once")
    assert pushed(server) == [*ANSWERED * 2, "02 A2 > 1002", "02 A2S > 1001", "M1 05 > 1001"]
    assert ({message.name: message.content for message in pushed(server)[1:]}, world.collect()) == (waiting, [])
    world.cli("resend", pushed(server)[-2].name)
    assert world.collect() == ["02 A2S > 1001"]


@pytest.mark.parametrize("lost", LOSSES[:2])
def test_a_notice_and_an_answer_that_never_left_staging_are_delivered_too(world, server, lost):
    world.cli("backup")
    obstacle = world.outbox / OLD / f"M1_02_4321_1001_{code(1)}_{LIGHT}_000000002.xml"
    obstacle.mkdir(parents=True)
    world.drop(simple_request(world))
    world.drop(b"<a/>", "bad.xml", OLD)
    draining.run_pass(world.site)
    obstacle.rmdir()

    restore(world, lost)
    world.cli("once")
    assert sorted(os.listdir(server.root / "in")) == [obstacle.name, "bad.xml.error.txt"]


def test_a_file_that_a_retailer_left_in_its_mailbox_gets_it_no_other_message_and_moves_no_number(world, server):
    world.cli("backup")
    world.drop(simple_request(world))
    draining.run_pass(world.site)
    (world.outbox / NEW).mkdir()
    for to, number in ((NEW, "000000002"), (OLD, "000000003"), (NEW, "999999999")):
        (world.outbox / NEW / f"M1_02_4321_{to}_9_{LIGHT}_{number}.xml").write_text("<suyo/>")
    restore(world)
    world.drop(simple_request(world, 2))
    world.cli("once")
    names = {path.name.split("_", 3)[3]: path.read_bytes() for path in (server.root / "in").iterdir()}
    assert names.pop(f"{NEW}_9_{LIGHT}_000000002.xml") == b"<suyo/>"
    assert sorted(name[-13:-4] for name in names) == ["000000002", "002000002"]


def take_back_to_format_2(path):
    """Drops whatever the frozen database of that format lacks."""
    with closing(sqlite3.connect(":memory:")) as old, closing(sqlite3.connect(path, isolation_level=None)) as db:
        old.executescript((ROOT / "tests/formats/2.sql").read_text())
        objects = "SELECT type, name FROM sqlite_master WHERE sql IS NOT NULL ORDER BY type = 'table', name"
        columns = "SELECT m.name, c.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table'"
        kept = {*old.execute(objects), *old.execute(columns)}
        for kind, name in [each for each in db.execute(objects) if each not in kept]:
            db.execute(f"DROP {kind} IF EXISTS {name}")
        db.execute("DROP INDEX cases_received")  # it has gained columns
        for table, column in set(db.execute(columns)) - kept:
            db.execute(f"ALTER TABLE {table} DROP COLUMN {column}")
        db.execute(*old.execute("SELECT sql FROM sqlite_master WHERE name = 'cases_received'").fetchone())
        db.executescript("DELETE FROM _sqlite_migrations WHERE name > '0002'; PRAGMA user_version = 2;")


@pytest.mark.parametrize("init", [True, False])
@pytest.mark.parametrize("backup_format", [2, "the present"])
def test_on_a_new_machine_what_nobody_collected_is_published(world, tmp_path, init, backup_format):
    world.send(simple_request(world, 1))
    world.drop(simple_request(world, 2))
    draining.run_pass(world.site)
    copy = world.cli("backup").stdout.strip()
    if backup_format == 2:
        take_back_to_format_2(copy)
    [uncollected] = world.collect()

    new = moved(world, tmp_path / "new", init=init)
    if init:
        (new.outbox / OLD).mkdir()  # a hosted mailbox's layout
    assert "1 messages of the backup are not in this outbox" in restore(new)
    new.cli("once")
    new.cli("backup")
    assert new.details(code(2))["timeline"][2]["message"]["delivered_at"] is None
    assert [(message.name, message.content) for message in new.collect()] == [(uncollected.name, uncollected.content)]
    new.site.close()


@pytest.mark.parametrize("machine", ["the same", "a new one, with the same outbox"])
def test_what_was_collected_since_the_backup_is_not_published_again(world, tmp_path, machine):
    world.drop(simple_request(world))
    world.cli("once")
    world.cli("backup")
    assert world.collect() == ANSWERED
    if machine != "the same":
        outbox, world = world.outbox, moved(world, tmp_path / "new", init=False)
        world.outbox.symlink_to(outbox)
        world.cli("init")
    restore(world, "the database")
    assert world.run() == []
    world.site.close()


@pytest.mark.parametrize("lost", LOSSES[:2])
def test_restore_waits_for_the_outbox_to_be_mounted_or_adopted(world, lost):
    with mounted(world.outbox):
        world.drop(simple_request(world))
        world.cli("once")
        world.cli("backup")
    assert "Nothing was restored" in restore(world, lost, status=1)
    assert [*world.site.folders.var.glob("replaced*"), *world.site.folders.var.glob("restoring*")] == []

    if lost == "nothing":
        world.cli("adopt")
    world.cli("restore", "--adopt")
    assert world.run() == ANSWERED


@pytest.mark.parametrize("lost", LOSSES[:3])
def test_a_repeat_of_what_was_answered_since_the_backup_goes_to_a_person(world, lost):
    world.cli("backup")
    answered = [
        simple_request(world, 1),
        world.old.cancel("M1", code(77), LIGHT),
        world.new.gas_switch("3", cups(9), HOLDER),
        query(world, 4),
    ]
    held = world.old.change("M1", code(5), LIGHT, HOLDER, admin="D")
    assert len(world.send(*answered, held, mailbox=OLD)) == 2
    assert len(world.send(answered[2])) == 1
    for notice in world.outbox.glob("*/*"):
        notice.unlink()
    restore(world, lost)
    world.cli("backup")
    restore(world)

    assert world.send(*answered, held) == []
    assert world.send(answered[0], name="again.xml", mailbox=OLD) == []
    assert (list(world.outbox.glob("*/*")), len(os.listdir(world.handoff))) == ([], 1)
    assert sorted(world.tasks()) == ["attention", *["failed"] * 5, "review"]
    assert "it was answered on 2027-01-11" in world.reports()["again.xml"]

    world.act(code(5), "review_reject", code="99", note="No procede")
    world.cli("retry", "again.xml")
    assert (world.collect(), world.state(code(1))) == (ANSWERED, "activated")
    assert world.send(answered[0]) == []


def test_a_request_written_anew_is_known_by_its_code_also_from_a_ledger_of_names_alone(world):
    world.cli("backup")
    world.send(simple_request(world), world.new.gas_switch("2", GAS, HOLDER))
    path = world.site.folders.ledger / "2027-01.tsv"
    path.write_text("".join(line for line in path.read_text().splitlines(True) if line.count("\t") == 5))
    restore(world, "the database")

    assert world.at("2027-01-12").send(simple_request(world), world.new.gas_switch("2", GAS, HOLDER)) == []
    assert world.send(simple_request(world, 3)) == ANSWERED


def test_an_upload_is_synced_before_its_claim_and_the_ledger_before_the_answer_is_seen(world, monkeypatch):
    acts, fsync, rename = [], os.fsync, os.rename

    def synced(descriptor):
        fsync(descriptor)
        path = Path(os.readlink(f"/proc/self/fd/{descriptor}"))
        acts.append(f"sync {path.name}" + (" with it" if path.is_file() and b"M1_02" in path.read_bytes() else ""))

    monkeypatch.setattr(os, "fsync", synced)
    monkeypatch.setattr(os, "rename", lambda a, b, **k: acts.append(f"rename {str(b)[-6:]}") or rename(a, b, **k))
    world.send(simple_request(world), name="m1.xml")

    wanted = ["sync m1.xml", "rename m1.xml", "sync spool", "sync ledger", "sync 2027-01.tsv with it", "rename 02.xml"]
    assert [act for act in acts if act in wanted] == wanted


def test_a_ledger_line_that_a_power_cut_tore_spoils_no_other(world):
    world.send(simple_request(world, 1))
    path = world.site.folders.ledger / "2027-01.tsv"
    with open(path, "a") as file:
        file.write("2027-01-11T09:00:00\t9\t9\toutbox\t1001\tM1_0")
    world.send(simple_request(world, 2))
    assert [line.name.split("_")[4] for line in ledger.read(world.site)] == [code(1), code(2)]
    assert len(list(ledger.read_answered(world.site))) == 2
