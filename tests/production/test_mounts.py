"""An inbox or outbox that is not the folder that the gateway knew."""

import errno
import os
import re
import shutil
from contextlib import ExitStack, contextmanager

import pytest

from gateway.intake import draining
from tests.production.troubles import findings, mounted
from tests.support.paths import ROOT
from tests.support.running import answers, daemon, eventually
from tests.support.world import ANSWERED, HOLDER, LIGHT, NEWCOMER, OLD, code, simple_request

HELD = "is not the folder that the gateway knew"


@pytest.fixture(params=["attribute", "dot folder"])
def marked(request, monkeypatch):
    """The second is for a volume without extended attributes."""

    def unsupported(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    if request.param == "dot folder":
        monkeypatch.setattr(os, "setxattr", unsupported)
        monkeypatch.setattr(os, "getxattr", unsupported)


@contextmanager
def away(folder):
    """What is left when a volume is not mounted: an empty folder of the same name."""
    folder.rename(elsewhere := folder.with_name("away"))
    folder.mkdir()
    yield
    shutil.rmtree(folder)
    elsewhere.rename(folder)


def delivered(world, reference):
    return [line["message"]["delivered_at"] for line in world.details(reference)["timeline"] if line["kind"] == "sent"]


def test_an_outbox_that_is_mounted_after_the_daemon_gets_every_answer(world, tmp_path):
    world.configure(intake={"scan_seconds": 0.05})
    (volume := tmp_path / "volume").mkdir()
    with mounted(volume):
        with mounted(world.outbox, "--bind", volume):
            world.drop(simple_request(world, 1))
            world.cli("once")
        world.drop(simple_request(world, 2))
        with daemon(world) as process:
            eventually(lambda: HELD in process.log())
            assert any(line.startswith("folder: outbox") for line in findings(world, "--repair"))
            assert os.listdir(world.outbox) == []
            with mounted(world.outbox, "--bind", volume):
                eventually(lambda: '"recovered"' in process.log())
                assert delivered(world, code(1)) == [None]
                assert [message.code for message in answers(world, 2)] == [code(1), code(2)]


def test_nothing_is_written_to_a_strange_outbox_or_taken_for_collected_from_it(marked, world):
    world.drop(simple_request(world, 1))
    world.drop(world.old.change("M1", code(2), LIGHT, HOLDER, admin="D"))
    world.cli("once")
    with away(world.outbox):
        (world.outbox / OLD).mkdir()
        world.cli("init")
        assert HELD in world.cli("review", "accept", code(2), status=1).stderr
        assert HELD in world.cli("once", status=1).stderr
        assert HELD in world.cli("check", status=1).stdout
        assert [line.partition(":")[0] for line in findings(world, "--repair")] == ["folder", "unpublished"]
        assert (os.listdir(world.outbox / OLD), delivered(world, code(1))) == ([], [None])
    assert world.run() == ANSWERED * 2


def test_no_timer_fires_and_nothing_is_fetched_while_the_inbox_is_away(marked, world, server):
    world.configure(remotes=[server.settings(push="")])
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    world.drop(world.old.cancel("M1", code(1), LIGHT))
    (server.root / "out/m1.xml").write_bytes(simple_request(world, 2))
    with away(world.inbox):
        assert HELD in world.at("2027-01-13").cli("once", status=1).stderr
        assert not draining.run_pass(world.site).swept
        assert (world.collect(), os.listdir(world.inbox), os.listdir(server.root / "out")) == ([], [], ["m1.xml"])
    world.cli("once")
    assert world.collect() == ["M1 07 > 1001", "M1 02 > 1001"]


def test_when_the_inbox_is_back_an_answer_on_a_remote_still_beats_its_timeout(world, server):
    world.configure(remotes=[server.settings(push="", poll_seconds=3600)], intake={"scan_seconds": 0.05})
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "01"))
    world.act(code(1), "field_incident", code="01")
    (server.root / "out/16.xml").write_bytes(world.old.answer_incident("B1", code(1), LIGHT, mended=True))
    with ExitStack() as running:
        with away(world.inbox):
            process = running.enter_context(daemon(world.at("2027-03-01")))
            eventually(lambda: HELD in process.log())
        eventually(lambda: world.tasks() != ["incident"])
    assert world.collect() == []


def test_a_folder_replaced_on_purpose_is_adopted_and_gets_what_nobody_collected(marked, world):
    world.send(simple_request(world, 1))
    world.drop(simple_request(world, 2))
    world.drop(simple_request(world, 3))
    world.cli("once")
    assert "nothing to adopt" in world.cli("adopt").stdout
    copied, left = sorted(world.outbox.glob("*/*.xml"))
    world.outbox.rename(world.home / "old")
    (world.outbox / OLD).mkdir(parents=True)
    shutil.copy(world.home / "old" / OLD / copied.name, copied)
    shutil.rmtree(world.inbox)
    assert "atr-gateway adopt" in world.cli("once", status=1).stderr

    assert "1 messages" in world.cli("adopt").stdout
    assert [message.name for message in world.collect()] == [copied.name, left.name]
    assert world.send(simple_request(world, 4)) == ANSWERED
    world.cli("reconcile")


def test_a_collector_that_takes_every_file_leaves_the_mark(marked, world):
    for number in (1, 2):
        assert world.send(simple_request(world, number)) == ANSWERED
        assert [path for top in (world.inbox, world.outbox) for path in top.rglob("*") if not path.is_dir()] == []


def test_what_was_claimed_or_staged_before_a_move_to_another_volume_is_not_left_behind(world):
    (world.outbox / OLD).write_text("")
    world.drop(simple_request(world, 1))
    draining.run_pass(world.site)
    key = f"{1:020d}~20270111T090000~~m1.xml"
    (world.site.folders.spool / key).write_bytes(simple_request(world, 2))
    marks = [os.getxattr(folder, "user.atr-gateway") for folder in (world.inbox, world.outbox)]

    with mounted(world.inbox), mounted(world.outbox):
        for folder, mark in zip((world.inbox, world.outbox), marks, strict=True):
            (folder / ".atr-gateway" / mark.decode()).mkdir(parents=True)  # as a whole copy would have it
        assert [message.code for message in world.run()] == [code(1), code(2)]
        world.cli("reconcile")


@pytest.mark.parametrize("unit", ["atr-gateway", "atr-gateway-console", "atr-gateway-nightly"])
def test_the_units_wait_for_both_mounts(unit):
    text = (ROOT / "systemd" / f"{unit}.service").read_text()
    [home], [mounts] = re.findall("ATR_GATEWAY_HOME=(.*)", text), re.findall("RequiresMountsFor=(.*)", text)
    assert mounts.split() == [home, f"{home}/inbox", f"{home}/outbox"]
