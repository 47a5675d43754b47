"""Killed at any step, the gateway loses nothing and repeats nothing."""

import itertools
import os
import shutil
import signal
import sys

import pytest

from gateway.intake import draining, receiving
from gateway.market.messages import gas_item
from gateway.site import Site
from tests.production import sigkill
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, OLD, code, cups, query, simple_request, zipped

DISK_EVENTS = ("os.rename", "os.remove", "os.mkdir", "shutil.move")


def pass_that_dies(world, step):
    """A child makes one pass, and gets SIGKILL just before its nth act on the disk. True if it finished first."""
    world.site.close()
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 0
    try:
        steps = itertools.count()

        def act():
            if next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)

        def before(function):
            return lambda *arguments: act() or function(*arguments)

        site = Site(world.home, lambda: world.now)
        site.db.set_trace_callback(lambda sql: sql in ("BEGIN IMMEDIATE", "COMMIT") and act())
        sys.addaudithook(lambda event, arguments: event in DISK_EVENTS and act())
        os.fsync, os.write = before(os.fsync), before(os.write)
        draining.run_pass(site)
        os._exit(0)
    finally:
        os._exit(70)


def take(folder):
    """What a retailer or another system collects."""
    taken = [path for path in folder.rglob("*") if path.is_file()]
    for path in taken:
        path.unlink()
    return [path.name for path in taken]


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("collected", ["after the crash", "only at the end"])
def test_a_kill_at_each_step_between_claim_and_publish(world, tmp_path, monkeypatch, collected):
    monkeypatch.setattr(receiving, "GROUP", 3)
    world.configure(intake={"stall_seconds": 0})
    world.send(world.new.gas_switch("9", GAS, HOLDER))
    batch = [gas_item(str(n), cups(90 + n)) | {"operationtype": "A10011"} for n in range(1, 5)]
    files = {
        "1.xml": world.old.cancel("M1", code(2), LIGHT),
        "2.zip": zipped({"a.xml": simple_request(world), "b.xml": b"<"}),
        "3.xml": world.old.change("M1", code(2), LIGHT, NEWCOMER, admin="T"),
        "4.xml": world.old.gas("A1_44", "A1", batch),
        "5.zip": b"PK damaged",
        "6.xml": query(world, 1),
    }
    expected = ["02 A3 > 1002", "02 A3S > 1001", *["44 A2 > 1001 R29"] * 4, *["M1 02 > 1001"] * 2, "M1 07 > 1001"]
    world.at("2027-01-12").site.close()
    shutil.copytree(world.home, tmp_path / "start")

    for step in itertools.count():
        for name, content in files.items():
            world.drop(content, name, OLD)
        finished = pass_that_dies(world, step)
        sent, others = [], []
        if collected == "after the crash":
            sent, others = world.collect(), take(world.outbox) + take(world.handoff)
        sent += world.run()
        others += take(world.outbox) + take(world.handoff)

        assert sorted(map(repr, sent)) == expected, step
        assert sorted(name.rpartition("_")[2] for name in others) == ["5.zip.error.txt", "6.xml", "b.xml.error.txt"]
        assert sorted(os.listdir(world.rejected)) == ["5.zip", "5.zip.error.txt", "b.xml", "b.xml.error.txt"], step
        assert sorted(world.tasks()) == ["handed_on", "refused", "refused"]
        assert os.listdir(world.site.folders.spool) == os.listdir(world.site.folders.staging(world.outbox)) == []
        if finished:
            break
        assert step < 1000
        world.site.close()
        shutil.rmtree(world.home)
        shutil.copytree(tmp_path / "start", world.home)
    print(f"{step} steps")
    assert step > 50


def test_sigkill_at_random_moments_while_a_retailer_collects(tmp_path):
    result = sigkill.run(tmp_path, kills=4, seed=1)
    assert (result["lost"], result["doubled"], result["findings"]) == (0, 0, 0)
    assert result["answers"] == result["requests"] > 0
