"""Annexes 2, 3 and 4: each rival, in each order of arrival, with each end of the switch."""

from collections.abc import Callable
from dataclasses import dataclass

import pytest

from gateway.errors import Refused
from tests.support.gas.a1_41 import ACCEPTED, ACTIVATED
from tests.support.world import GAS, HOLDER, LAST_RESORT, NEW, NEWCOMER, OLD, THIRD, day, gas_row, held_by

DUE = day("2027-01-25")
LATER = day("2027-02-05")


@dataclass
class Rival:
    name: str
    request: Callable
    accepted: list
    date: str
    moved: str
    overtaken: list
    carried_out: list
    leaves: tuple
    holder: object = HOLDER


def termination(motive, moved):
    return Rival(
        f"termination {motive}",
        lambda world: world.old.gas_termination("7", GAS, HOLDER, motive, when=DUE),
        accepted=["04 A2 > 1001"],
        date=str(DUE),
        moved=moved,
        overtaken=["04 A4 > 1001 R83"],
        carried_out=["04 A3 > 1001"],
        leaves=(OLD, HOLDER.id, "closed"),
    )


def withdrawal(world):
    switch = {"since": "2027-01-04", "request_code": "6", "request_process": "A1_41"}
    world.load("points", gas_row(retailer=THIRD), gas_row(**switch | held_by(NEWCOMER)))
    return world.old.gas_withdrawal("7", GAS, NEWCOMER, "6")


RIVALS = [
    termination("01", "11"),
    termination("02", "12"),
    termination("04", "13"),
    Rival(
        "suspension",
        lambda world: world.old.gas_operation("7", GAS, "A10011"),
        accepted=["44 A2 > 1001"],
        date="2027-01-18",
        moved="04",
        overtaken=["44 A4 > 1001 R83"],
        carried_out=["44 A3 > 1001"],
        leaves=(OLD, HOLDER.id, "suspended"),
    ),
    Rival(
        "end of contract",
        lambda world: world.old.gas_termination("7", GAS, HOLDER, "05", when=DUE),
        accepted=["04 A2 > 1001", "50 A13 > 1900"],
        date=str(DUE),
        moved="14",
        overtaken=["04 A4 > 1001 R83", "19 A2 > 1900"],
        carried_out=["50 A15 > 1900", "50 A15S > 1001"],
        leaves=(LAST_RESORT, HOLDER.id, "active"),
    ),
    Rival(
        "withdrawal",
        withdrawal,
        accepted=["49 A2 > 1001", "50 A13 > 1900"],
        date="2027-01-19",
        moved="18",
        overtaken=["49 A3 > 1001", "19 A2 > 1900"],
        carried_out=["50 A15 > 1900", "50 A15S > 1001", "49 A3 > 1001"],
        leaves=(LAST_RESORT, NEWCOMER.id, "active"),
        holder=NEWCOMER,
    ),
]
each_rival = pytest.mark.parametrize("rival", RIVALS, ids=lambda rival: rival.name)
each_ending = pytest.mark.parametrize("ending", ["activated", "rejected", "timed out", "cancelled"])


def switch(world, holder=HOLDER, **asked):
    return world.new.gas_switch("41", GAS, holder, **{"daily_kwh": 60, "when": LATER} | asked)


def end_switch(world, ending, with_activation=()):
    if ending == "activated":
        sent = world.act("41", "field_done") + world.advance_to(str(world.case("41").planned))
        assert sent == [*with_activation, *ACTIVATED]
        return sent
    if ending == "rejected":
        assert world.act("41", "field_reject", code="R84") == ["41 A4 > 1002 R84", "41 A4S > 1001 R84"]
    elif ending == "timed out":
        assert world.act("41", "field_incident", code="031") == ["41 A25 > 1002 031"]
        assert world.advance_to("2027-02-10") == []
        sent = world.advance_to("2027-02-11")
        assert sent[:2] == ["41 A4 > 1002 R76", "41 A4S > 1001 R76"]
        return sent[2:]
    else:
        assert world.send(world.new.cancel("A1_41", "41", GAS)) == ["03 A2 > 1002", "03 A2S > 1001"]
    return []


@each_rival
@each_ending
@pytest.mark.parametrize("rival_is", ["accepted", "not yet accepted"])
def test_g6_g7_g11_the_switch_comes_second_and_prevails(world, rival, ending, rival_is):
    if rival_is == "accepted":
        assert world.send(rival.request(world)) == rival.accepted
        sent = world.send(switch(world, rival.holder))
    else:
        world.configure(rules={"review": ["A1_04", "A1_44", "A1_49"]})
        assert world.send(rival.request(world)) == []
        sent = world.send(switch(world, rival.holder))
        assert world.act("7", "review_accept") == rival.accepted
    assert sent == ACCEPTED
    assert sent[0].values("foreseentransferdate", "newmodeffectdate") == (rival.date, rival.moved)
    assert (sent[0]["extrainfo"] is not None) == (rival.name == "suspension")
    assert world.state("7") == "paused"

    sent = end_switch(world, ending, rival.overtaken)

    if ending == "activated":
        assert sent[-1]["transfereffectivedate"] == rival.date
        assert [m["annulmentreason"] for m in sent if m.to == LAST_RESORT] in ([], ["036"])
        assert sent[0]["resactivacion"] == ("05" if rival.name == "withdrawal" else None)
        assert world.contract(GAS) == (NEW, rival.holder.id, "active")
    else:
        if world.state("7") == "field_work":
            sent += world.advance_to(str(world.case("7").not_before or DUE)) + world.act("7", "field_done")
        assert sent + world.advance_to("2027-02-12") == rival.carried_out
        assert world.contract(GAS) == rival.leaves
    assert (world.at("2027-06-01").run(), world.tasks()) == ([], [])


@each_rival
@each_ending
def test_g9_the_switch_comes_first_and_the_rival_is_rejected(world, rival, ending):
    request = rival.request(world)
    assert world.send(switch(world, rival.holder)) == ACCEPTED
    reason = "S06" if rival.name == "withdrawal" else "R46"
    assert world.send(request) == [f"{rival.accepted[0]} {reason}"]

    end_switch(world, ending)

    assert world.contract(GAS) == (NEW if ending == "activated" else OLD, rival.holder.id, "active")
    assert world.at("2027-06-01").run() == []


@each_rival
def test_g6_an_earlier_switch_keeps_its_date_and_a_rejected_one_pauses_nothing(world, rival):
    world.send(rival.request(world))
    assert world.send(world.third.gas_switch("1", GAS, rival.holder, daily_kwh=1)) == ["41 A2 > 1003 S12"]
    assert world.state("7") != "paused"

    acceptance, _ = world.send(world.new.gas_switch("2", GAS, rival.holder))
    assert acceptance.values("foreseentransferdate", "newmodeffectdate") == ("2027-01-12", None)
    assert world.advance_to("2027-01-12") == [*rival.overtaken, "02 A3 > 1002", "02 A3S > 1001"]


def test_g6_a_paused_termination_cannot_be_carried_out(world):
    world.send(RIVALS[0].request(world), switch(world))
    with pytest.raises(Refused, match="paused"):
        world.act("7", "field_done")
    assert [item["code"] for item in world.worklist()] == ["41"]


def test_g6_annex_2_progress_notices_do_not_stop_a_switch_but_a_crew_on_site_does(world):
    world.send(RIVALS[0].request(world))
    assert world.act("7", "field_progress", code="005") == ["04 A25 > 1001 005"]
    assert world.send(switch(world)) == ACCEPTED
    world.send(world.new.cancel("A1_41", "41", GAS))
    world.at("2027-01-25").act("7", "field_start")
    assert world.send(world.new.gas_switch("2", GAS, HOLDER)) == ["02 A2 > 1002 R95"]
    world.act("7", "field_done")
    assert world.send(world.new.gas_switch("3", GAS, HOLDER)) == ["02 A2 > 1002 R34"]


@each_rival
def test_g8_a_conditional_switch(world, rival):
    world.send(rival.request(world))
    refused = rival.name in ("termination 01", "termination 02", "suspension")
    assert world.send(switch(world, rival.holder, unconditional=False)) == (
        ["41 A2 > 1002 R93"] if refused else ACCEPTED
    )


def test_g8_a_suspended_point_is_reconnected_in_the_field(world):
    world.configure(rules={"field_estimate_days": 0, "reconnection_days": 3})
    world.load("points", gas_row(status="suspended"))
    assert world.send(world.third.gas_switch("1", GAS, HOLDER, unconditional=False)) == ["02 A2 > 1003 S18"]
    acceptance, _ = world.send(switch(world, when=None, daily_kwh=None, new_holder=NEWCOMER))
    assert acceptance.values("foreseentransferdate", "newmodeffectdate", "StatusPS") == ("2027-01-14", "15", "0")
    assert world.advance_to("2027-01-15") == []

    assert world.act("41", "field_done", reading=1000)[0]["StatusPS"] == "1"
    assert world.contract(GAS) == (NEW, NEWCOMER.id, "active")
    assert world.charges() == [("reconnection", NEW, "2027-01-15", "2027-01-15")]


@pytest.mark.parametrize(
    ("today", "expected"), [("2027-01-12", ("2027-01-25", "11")), ("2027-01-24", ("2027-01-26", "15"))]
)
def test_g6_g8_on_a_cut_point_a_later_switch_moves_to_the_termination_or_the_reconnection(world, today, expected):
    world.load("points", gas_row(status="suspended"))
    world.send(RIVALS[0].request(world))
    acceptance, _ = world.at(today).send(switch(world, daily_kwh=None, new_holder=NEWCOMER))
    assert acceptance.values("foreseentransferdate", "newmodeffectdate") == expected


def test_g8_annex_3_once_the_crew_is_out_the_switch_depends_on_reconnecting(world):
    world.send(RIVALS[3].request(world))
    world.act("7", "field_start")
    assert world.send(world.new.gas_switch("2", GAS, HOLDER))[0]["newmodeffectdate"] == "15"
    assert world.act("7", "field_done") == ["44 A3 > 1001"]

    assert world.act("2", "field_reject", code="R89") == ["02 A4 > 1002 R89", "02 A4S > 1001 R89"]
    assert (world.contract(GAS), world.charges()) == ((OLD, HOLDER.id, "suspended"), [])


@pytest.mark.parametrize("refusal", ["", "R97"])
def test_g11_annex_4_the_switch_prevails_whatever_the_cur_replies(world, refusal):
    _, offer = world.send(RIVALS[4].request(world))
    world.send(world.new.gas_switch("2", GAS, HOLDER, when=LATER))
    assert world.send(world.last_resort.reply("A13_50", offer.code, GAS, refusal=refusal)) == []

    told_cur = [] if refusal else ["19 A2 > 1900"]
    assert world.advance_to(str(DUE)) == ["04 A4 > 1001 R83", *told_cur, "02 A3 > 1002", "02 A3S > 1001"]
    assert world.contract(GAS) == (NEW, HOLDER.id, "active")
