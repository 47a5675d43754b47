"""A rejection says nothing of what its request would have done. These need no peer."""

from gateway.wire.gas import a1_51
from tests.support.world import GAS, HOLDER, NEW, gas_row


def test_g14_a_rejected_withdrawal_does_not_say_that_the_switch_is_cancelled(world):
    [rejection] = world.send(world.new.gas_withdrawal("2", GAS, HOLDER, "1"))
    assert (rejection, rejection.values("indanulable", "indactcampo")) == ("49 A2 > 1002 R98", (None, None))


def test_g19_a_refused_reposicion_does_not_announce_the_visit_that_its_consultation_did(world):
    world.load("points", gas_row(since="2026-12-20", status="suspended"))
    world.load("points", gas_row(since="2027-01-04", retailer=NEW, request_code="1", request_process="2"))
    [question] = world.send(a1_51.request(world.new, "2", GAS, HOLDER, "1", "01"))
    [rejection] = world.send(world.old.reply("A1_51", question["reqcode"], GAS, refusal="S37"))
    assert (question["indactcampo"], rejection, rejection["indactcampo"]) == ("S", "51 A2 > 1002 S37", None)
