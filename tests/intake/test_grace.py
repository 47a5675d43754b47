"""A file in an agent's mailbox is left there for a moment, and one that is cut short for longer."""

import errno
import tempfile
import time

import pytest
from lxml import etree

from gateway.intake import draining
from gateway.intake.inbox import Readiness
from tests.support.world import ANSWERED, LIGHT, NEWCOMER, OLD, code, simple_request, zipped


@pytest.fixture
def later(world, monkeypatch):
    """Moves the real clocks on."""
    world.configure(intake={"grace_seconds": 100, "settle_seconds": 500, "stall_seconds": 3000})
    ahead, wall, steady = [0], time.time, time.monotonic
    monkeypatch.setattr(time, "time", lambda: wall() + sum(ahead))
    monkeypatch.setattr(time, "monotonic", lambda: steady() + sum(ahead))
    return ahead.append


def test_a_whole_file_stays_in_a_mailbox_for_its_grace_and_not_in_the_inbox_itself(world, later):
    waiting = world.drop(simple_request(world, 1), mailbox=OLD)
    assert [message.code for message in world.send(simple_request(world, 2))] == [code(2)]
    later(50)
    assert (world.run(), waiting.exists()) == ([], True)
    later(51)
    assert world.run() == ANSWERED


def test_the_grace_runs_from_the_close_and_keeps_a_mailboxs_order(world, later):
    readiness = Readiness(world.inbox, world.site.config)

    def run():
        draining.run_pass(world.site, readiness=readiness)
        return [message.code for message in world.collect()]

    with open(world.drop(b"", "first.xml", OLD), "wb", buffering=0) as file:
        file.write(simple_request(world, 1))
        later(1000)
        assert run() == []
    world.drop(simple_request(world, 2), "second.xml", OLD)
    assert run() == []
    later(101)
    assert run() == [code(1), code(2)]


def test_one_failed_look_for_leases_does_not_blind_the_daemon_to_open_files(world, monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    readiness = Readiness(world.inbox, world.site.config)
    with open(world.drop(b""), "wb", buffering=0) as file:
        with monkeypatch.context() as patched:
            patched.setattr(tempfile, "mkstemp", full)
            draining.run_pass(world.site, readiness=readiness)
        file.write(simple_request(world))
        assert list(draining.run_pass(world.site, readiness=readiness).not_ready.values()) == [float("inf")]


def test_a_cancellation_in_its_grace_beats_the_activation(world, later):
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    world.drop(world.old.cancel("M1", code(1), LIGHT), mailbox=OLD)
    assert world.at("2027-01-12").run() == []
    later(101)
    assert world.run() == ["M1 07 > 1001"]


def test_once_waits_out_the_grace_and_takes_what_came_together_as_one_backlog(world):
    world.configure(intake={"grace_seconds": 0.6})
    world.drop(world.old.cancel("M1", code(1), LIGHT), mailbox=OLD)
    time.sleep(0.3)
    world.drop(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"), mailbox=OLD)
    world.cli("once")
    assert world.collect() == ["M1 02 > 1001", "M1 07 > 1001"]


def test_only_what_more_bytes_could_mend_is_kept_for_its_upload_to_be_resumed(world, later):
    good = simple_request(world)
    cut = {"cut.xml": good[:300], "empty.xml": b"", "wide.xml": good.decode().encode("utf-16")[:301]}
    cut["cut.zip"] = zipped({"a.xml": good})[:-30]
    bad = {"text.xml": b"hola", "cut.txt": good[:300], "hole.xml": good[:300] + bytes(200) + good[500:]}
    for name, inside in {
        "comment": b"<!--",
        "cdata": b"<![CDATA[",
        "pi": b"<?a ",
        "inner": good.split()[3] + b">",
    }.items():
        bad[f"{name}.xml"] = good.replace(b"<Cliente>", b"<Cliente>" + inside)  # its last tag does not end its root
    ended = {"amp.xml": good.replace(b"<Cliente>", b"<Cliente>&")}
    for name, content in (cut | bad | ended).items():
        world.drop(content, name, OLD)
    world.drop(good[:300], "staff.xml")

    for seconds, refused in ((400, []), (101, [*bad, "staff.xml"]), (2400, [*bad, "staff.xml"])):
        later(seconds)
        assert (world.run(), sorted(world.reports())) == ([], sorted([*ended, *refused]))
    later(100)
    assert (world.run(), world.reports().keys()) == ([], {*cut, *bad, *ended, "staff.xml"})


def test_a_fresh_file_is_parsed_once(world, monkeypatch):
    parsed, parse = [], etree.fromstring
    monkeypatch.setattr(etree, "fromstring", lambda data, *a, **k: parsed.append(data) or parse(data, *a, **k))
    assert world.send(simple_request(world)) == ANSWERED
    assert sum(b"<MensajeModificacionDeATR" in data for data in parsed) == 1
