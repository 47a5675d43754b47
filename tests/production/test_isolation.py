"""One bad file or mailbox stops nothing else."""

import errno
import os
import re
import shutil
import zipfile

import pytest

from gateway.intake import draining, unpacking
from gateway.service.daemon import Daemon
from gateway.wire.schemas import Schemas
from tests.production.troubles import bound, findings, mode, mounted, run_bound
from tests.support.running import daemon, eventually
from tests.support.world import (
    ANSWERED,
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    code,
    cups,
    light_row,
    simple_request,
    zipped,
)


def transfer(world, number=1, point=LIGHT):
    """It activates tomorrow."""
    return world.old.change("M1", code(number), point, NEWCOMER, admin="T")


def unreadable(monkeypatch, name):
    real = unpacking.open_regular

    def failing(path):
        if str(path).endswith(name):
            raise OSError(errno.EIO, "Input/output error")
        return real(path)

    monkeypatch.setattr(unpacking, "open_regular", failing)


def test_a_folder_that_cannot_be_claimed_stops_no_timer(world):
    world.send(transfer(world))
    (world.inbox / "lote.zip").mkdir(mode=0o555)  # moving a folder writes to it
    world.drop(world.old.gas_termination("2", GAS, HOLDER, "01"))

    said = run_bound(world.at("2027-01-12"), "once", status=1)
    assert re.search("cannot take .*inbox/lote.zip: Permission denied", said)
    assert world.collect() == ["04 A2 > 1001", "M1 05 > 1001"]
    assert findings(world) == ["unprocessed: inbox/lote.zip: it is still waiting in the inbox"]


def test_the_sweeps_time_stands_still_while_the_timers_wait(world, monkeypatch):
    def failing(path):
        raise OSError(errno.EIO, "Input/output error")

    service = Daemon(world.site)
    with monkeypatch.context() as patched:
        patched.setattr(os, "scandir", failing)
        service._pass()
    assert (service.status.last_sweep, len(service.status.problems)) == (0, 1)
    service._pass()
    assert (service.status.last_sweep > 0, service.status.problems) == (True, [])


def test_a_spool_file_that_cannot_be_read_is_named_and_waits_alone(world, monkeypatch):
    world.send(transfer(world))
    world.drop(simple_request(world, 2, cups(9)), "sick.xml")
    world.drop(world.old.gas_termination("3", GAS, HOLDER, "01"))
    with monkeypatch.context() as patched:
        unreadable(patched, "sick.xml")
        assert re.search("cannot read .*sick.xml: Input/output", world.at("2027-01-12").cli("once", status=1).stderr)
        assert world.collect() == ["04 A2 > 1001", "M1 05 > 1001"]
        assert draining.run_pass(world.site).files == 0  # or the daemon would never rest
        assert "sick.xml" in findings(world)[0]
    assert [message.code for message in world.at("2027-01-13").run()] == [code(2)]
    assert str(world.case(code(2)).received) == "2027-01-12"


def test_schemas_that_cannot_be_read_for_a_moment_turn_no_file_away(world, monkeypatch):
    def failing(*_):
        raise OSError(errno.EMFILE, "Too many open files")

    world.drop(simple_request(world))
    with monkeypatch.context() as patched:
        patched.setattr(Schemas, "validate", failing)
        assert "Too many open files" in world.cli("once", status=1).stderr
    assert (world.run(), world.tasks()) == (ANSWERED, [])


def test_a_file_that_breaks_its_reader_is_kept_for_a_retry(world, monkeypatch):
    world.drop(zipped({"a.xml": simple_request(world, 1)}), "odd.zip", OLD)
    with monkeypatch.context() as patched:
        patched.setattr(zipfile.ZipFile, "infolist", lambda *_: 1 / 0)
        assert world.send(simple_request(world, 2)) == ANSWERED
    assert (world.tasks(), os.listdir(world.outbox / OLD)) == (["failed"], [])
    world.cli("retry", "odd.zip")
    assert world.collect() == ANSWERED


def test_a_cancellation_that_cannot_be_claimed_holds_its_own_points_timers_alone(world, monkeypatch):
    world.load("points", light_row(cups=cups(3, "0F")))
    world.send(transfer(world), transfer(world, 2, cups(3, "0F")))
    world.drop(world.old.cancel("M1", code(1), LIGHT), "stuck.xml")
    rename = os.rename

    def failing(source, *rest, **options):
        if source == "stuck.xml":
            raise OSError(errno.EPERM, "Operation not permitted")
        rename(source, *rest, **options)

    with monkeypatch.context() as patched:
        patched.setattr(os, "rename", failing)
        draining.run_pass(world.at("2027-01-12").site)
    assert [(message, message.code) for message in world.collect()] == [("M1 05 > 1001", code(2))]
    assert world.run() == ["M1 07 > 1001"]


@pytest.mark.parametrize(("closed", "sent"), [("", []), (NEW, ["M1 05 > 1001"])], ids=["the inbox", "its mailbox"])
def test_a_retailer_cannot_hold_a_points_timers_by_closing_its_mailbox(world, closed, sent):
    world.send(transfer(world))
    world.drop(world.new.cancel("M1", code(1), LIGHT), mailbox=NEW)
    with mode(world.inbox / NEW, 0o555), mode(world.inbox / closed, 0o555):
        run_bound(world.at("2027-01-12"), "once", status=1)
    assert world.collect() == sent


def test_a_ledger_that_cannot_be_written_is_named_and_nothing_leaves_without_it(world):
    (obstacle := world.site.folders.ledger / "2027-01.tsv").mkdir()
    world.drop(simple_request(world))
    assert ("var/ledger: Is a directory" in world.cli("once", status=1).stderr, world.collect()) == (True, [])
    obstacle.rmdir()
    assert world.run() == ANSWERED


def test_an_answer_that_cannot_be_put_in_place_holds_only_the_later_ones_on_its_point(world):
    (world.outbox / OLD / f"M1_02_4321_1001_{code(1)}_{LIGHT}_000000002.xml").mkdir(parents=True)
    [obstacle] = (world.outbox / OLD).iterdir()
    world.drop(transfer(world))
    world.drop(world.old.gas_termination("2", GAS, HOLDER, "01"))
    for day in ("2027-01-11", "2027-01-12", "2027-01-12"):
        assert list(draining.run_pass(world.at(day).site).problems) == [obstacle]
    assert [path.name[:5] for path in (world.outbox / OLD).iterdir() if path != obstacle] == ["04_A2"]
    assert (world.site.folders.ledger / "2027-01.tsv").read_text().count(obstacle.name) == 1

    obstacle.rmdir()
    assert world.run() == ["M1 02 > 1001", "04 A2 > 1001", "M1 05 > 1001"]


@pytest.mark.parametrize("upload", ["over the limit", "folder"])
def test_a_refused_upload_is_not_copied_from_its_own_volume_into_var(world, tmp_path, upload):
    world.configure(limits={"xml_mb": 1}, upkeep={"retention_months": 13})
    content = simple_request(world) + b" " * 12 * 2**20
    world.site.close()
    shutil.move(world.site.folders.var, tmp_path / "var")
    world.site.folders.var.mkdir()
    with mounted(world.site.folders.var) as var:
        shutil.copytree(tmp_path / "var", var, dirs_exist_ok=True)
        (world.inbox / "big.zip").mkdir()
        world.drop(content, "big.xml", OLD if upload == "over the limit" else "big.zip")
        if upload == "over the limit":
            (world.inbox / "big.zip").rmdir()

        assert world.send(simple_request(world, 2)) == ANSWERED
        [(name, report)] = world.reports().items()
        assert "inbox/.rejected/" in report
        assert [path.read_bytes() for path in (world.inbox / ".rejected").rglob("big.xml")] == [content]
        assert not any(".rejected" in path.read_text() for path in world.outbox.glob("*/*"))
        world.cli("reconcile")
        assert ("limits.xml_mb" if upload == "over the limit" else "regular") in world.cli(
            "retry", name, status=1
        ).stderr

        world.cli("dismiss", name)
        for notice in world.outbox.glob("*/*"):
            notice.unlink()
        world.cli("once")
        world.at("2028-03-01").cli("backup")
        assert os.listdir(world.inbox / ".rejected") == []
        world.site.close()


@pytest.mark.parametrize("bits", [0o644, 0o000, 0o555])
@pytest.mark.parametrize("top", ["inbox", "outbox"])
def test_a_retailers_chmod_on_its_own_folder_stops_neither_the_others_nor_reconcile_nor_restore(world, top, bits):
    world.cli("backup")
    world.drop(simple_request(world, 1), mailbox=OLD)
    world.cli("once")
    world.drop(simple_request(world, 2), mailbox=OLD)
    world.drop(world.new.gas_switch("3", cups(9), HOLDER), mailbox=NEW)

    with mode(world.home / top / OLD, bits):
        assert f"{top}/{OLD}: Permission denied" in run_bound(world, "once", status=1)
        [theirs] = (world.outbox / NEW).iterdir()
        theirs.unlink()
        with daemon(world, command=bound()):
            eventually(lambda: world.details("3")["timeline"][-1]["message"]["delivered_at"])
        assert f"folder: {top}/{OLD}: " in run_bound(world, "reconcile", status=1)
        assert f"{top}/{OLD} is not a folder that" in run_bound(world, "check", status=1)
        assert "Restored" in run_bound(world, "restore")
    assert [message.code for message in world.run()] == [code(1), code(2)]
