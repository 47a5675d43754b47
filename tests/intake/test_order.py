"""After downtime, files and timers are decided in the order in which they happened."""

import os
from datetime import datetime

import pytest

from gateway.intake import draining
from gateway.site import Site
from tests.support.electricity.e2 import E2, ask, switched
from tests.support.electricity.m1 import ONE, with_field_work
from tests.support.world import HOLDER, LIGHT, code


def consulted(world):
    """The receiver may reply until 25 January."""
    switched(world)
    world.send(ask(world, "outgoing"))


def refusal(world):
    return world.new.reply("E2", E2, LIGHT, refusal="J5")


@pytest.mark.parametrize(("arrives", "answer"), [("2027-01-25", "E2 02 > 1001 J5"), ("2027-01-26", "E2 02 > 1001")])
def test_x17_only_a_reply_that_came_in_time_beats_its_timeout(world, arrives, answer):
    consulted(world)
    world.at(arrives).drop(refusal(world))
    world.at("2027-02-02").cli("once")
    assert world.collect() == [answer]


def test_x17_a_retailer_hears_of_its_activation_and_its_m1_is_then_accepted(world):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.at("2027-01-12").drop(world.new.change("M1", code(2), LIGHT, HOLDER, admin="A"))
    world.cli("once")
    assert world.collect() == ["C1 05 > 1002", "C1 06 > 1001", "M1 02 > 1002"]


@pytest.mark.parametrize(
    ("arrives", "sent"),
    [
        ("2027-01-11", ["C1 09 > 1002", "C1 10 > 1001"]),
        ("2027-01-12", ["C1 05 > 1002", "C1 06 > 1001", "C1 09 > 1002 43"]),
    ],
)
def test_x17_a_cancellation_stops_only_an_activation_that_was_still_to_come(world, arrives, sent):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.at(arrives).drop(world.new.cancel("C1", code(1), LIGHT))
    assert world.at("2027-01-12").run() == sent


def test_x17_a_late_answer_does_not_mend_an_incident_that_had_run_out(world):
    with_field_work(world)
    world.act(ONE, "field_incident", code="09")
    assert world.at("2027-02-11").send(world.old.answer_incident("M1", ONE, LIGHT, mended=True)) == ["M1 04 > 1001 A1"]


def test_x17_on_a_real_clock_the_files_own_arrival_counts_and_not_the_date_that_it_claims(world):
    switched(world, since="2020-06-01")
    world.at("2020-07-01").send(ask(world, "outgoing"))
    path = world.at("2020-07-02").drop(refusal(world))
    long_ago = datetime(2020, 7, 2).timestamp()
    os.utime(path, (long_ago, long_ago))

    real = Site(world.home)
    draining.run_pass(real)
    real.close()
    assert world.collect() == ["E2 02 > 1001"]


def test_x17_a_reply_that_waited_on_a_remote_beats_its_timeout(world, server):
    consulted(world)
    world.at("2027-02-02")
    (server.root / "out/a.xml").write_bytes(world.third.c1(code(7), LIGHT, HOLDER))
    (server.root / "out/b.xml").write_bytes(refusal(world))
    world.cli("once")
    assert [reason.code for reason in world.case(E2).reasons] == ["J5"]
