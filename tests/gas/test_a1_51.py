"""A1_51: the gas reposición."""

import pytest
from msgspec.structs import replace

from gateway.wire.gas import a1_51
from tests.support.world import (
    GAS,
    HOLDER,
    LAST_RESORT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    THIRD,
    agent_row,
    cups,
    day,
    gas_row,
)


@pytest.fixture
def switched(world):
    world.send(world.new.gas_switch("71", GAS, HOLDER, new_holder=NEWCOMER))
    world.advance_to("2027-01-14")
    return world


def ask(world, kind="01", by=None, holder=HOLDER, switch="71", number="72"):
    by = by or (world.old if kind == "03" else world.new)
    return world.send(a1_51.request(by, number, GAS, holder, switch, kind))


def reply(world, question, refusal=""):
    process = "A13_50" if question.process == "50" else "A1_51"
    return world.send(world.retailer(question.to).reply(process, question["reqcode"], GAS, refusal=refusal))


@pytest.mark.parametrize(("kind", "asker", "receiver"), [("01", NEW, OLD), ("02", NEW, OLD), ("03", OLD, NEW)])
def test_g19_result_01_the_earlier_contract_returns_at_the_incoming_retailers_cost(switched, kind, asker, receiver):
    [question] = ask(switched, kind)
    told = question.values("solicitudreferencia", "tiporeposicion", "foreseentransferdate", "street")
    assert (question, told) == (f"51 A28 > {receiver}", ("71", kind, "2027-01-29", "del Río"))
    assert reply(switched, question) == [f"51 A2 > {asker}"]
    back, gone = sent = switched.advance_to("2027-01-15")
    assert sent == ["51 A3 > 1001", "51 A3S > 1002"]
    assert (back.values("resactivacion", "documentnum", "enservicio"), gone["documentnum"]) == (
        ("01", HOLDER.id, "S"),
        NEWCOMER.id,
    )
    assert [m.to for m in sent if m["comreferencenum"]] == [asker]
    assert switched.contract(GAS) == (OLD, HOLDER.id, "active")
    assert switched.charges() == [("reposicion_period", NEW, "2027-01-12", "2027-01-14")]
    assert (reply(switched, question, "S37"), switched.tasks()) == ([], [])


def test_g19_silence_accepts_and_only_the_receiver_can_reply(switched):
    [question] = ask(switched)
    assert switched.send(switched.third.reply("A1_51", question["reqcode"], GAS, refusal="S37")) == []
    assert (switched.advance_to("2027-01-29"), switched.tasks()) == (["51 A2 > 1002"], ["set_aside"])


@pytest.mark.parametrize("refusal", ["S37", "S38", None])
def test_g19_the_receivers_refusal_is_passed_on(switched, refusal):
    [question] = ask(switched, "03")
    item = {"reqcode": question["reqcode"], "cups": GAS, "result": "05", "resultreason": refusal}
    assert switched.send(switched.new.gas("A1_51", "A29", [item])) == [f"51 A2 > 1001 {refusal or 'S38'}"]


def test_g19_a_cut_comes_back_by_field_work_with_its_incident_rejection_and_cancellation(world):
    world.load("points", gas_row(since="2027-01-05", status="suspended"))
    world.send(world.new.gas_switch("71", GAS, HOLDER))
    world.act("71", "field_done", reading=1001)
    ask(world)
    sent = world.send(world.new.cancel("A1_51", "72", GAS))
    assert (sent, sent[1]["annulmentreason"]) == (["03 A2 > 1002", "03 A2S > 1001"], "040")

    assert reply(world, *ask(world, number="73"))[0]["indactcampo"] == "S"
    assert world.act("73", "field_incident", code="031") == ["51 A25 > 1002 031"]
    assert (world.send(world.new.answer_incident("A1_51", "73", GAS, mended=True)), world.tasks()) == (
        [],
        ["field_work"],
    )
    assert world.act("73", "field_reject", code="S32") == ["51 A4 > 1002 S32", "51 A4S > 1001 S32"]

    reply(world, *ask(world, number="74"))
    assert world.act("74", "field_done", reading=1001)[0].values("enservicio", "StatusPS") == ("N", "0")
    assert world.contract(GAS) == (OLD, HOLDER.id, "suspended")


def passing(world):
    [offer] = reply(world, *ask(world), refusal="S36")
    assert (offer, offer.values("transferreason", "documentnum")) == ("50 A13 > 1900", ("05", HOLDER.id))
    return offer


def test_g19_result_02_a_contract_that_cannot_return_goes_to_the_cur(switched):
    assert reply(switched, passing(switched)) == ["51 A2 > 1002"]
    sent = switched.advance_to("2027-01-22")
    assert (sent, sent[2]["resactivacion"]) == (["50 A15 > 1900", "50 A15S > 1002", "51 A3S > 1002"], "02")
    assert switched.contract(GAS) == (LAST_RESORT, HOLDER.id, "active")


def test_g19_a_disqualified_retailer_is_not_asked_and_the_curs_refusal_rejects_it(switched):
    switched.load("agents", agent_row("gas", OLD, status="disqualified"))
    [offer] = ask(switched)
    assert (offer["transferreason"], reply(switched, offer, "R97")) == ("06", ["51 A2 > 1002 S42"])


def test_g19_result_03_an_end_of_activity_prevails_over_its_transfer(switched):
    reply(switched, passing(switched))
    assert switched.send(switched.new.gas_termination("75", GAS, NEWCOMER, "01")) == ["04 A2 > 1002"]
    assert switched.advance_to("2027-01-25") == []
    sent = switched.act("75", "field_done", reading=1060)
    assert (sent, sent[0]["resactivacion"]) == (["51 A3S > 1002", "19 A2 > 1900", "04 A3 > 1002"], "03")
    assert switched.contract(GAS)[2] == "closed"


def test_g19_result_04_a_switch_prevails_and_takes_its_date(switched):
    reply(switched, passing(switched))
    accepted, _ = switched.send(switched.third.gas_switch("75", GAS, NEWCOMER, when=day("2027-02-01")))
    assert accepted.values("newmodeffectdate", "foreseentransferdate") == ("18", "2027-01-22")
    sent = switched.advance_to("2027-01-22")
    assert (sent, sent[0]["resactivacion"]) == (
        ["51 A3S > 1002", "19 A2 > 1900", "02 A3 > 1003", "02 A3S > 1002"],
        "04",
    )
    assert switched.contract(GAS)[0] == THIRD


def test_g19_it_displaces_a_terminations_transfer(switched):
    switched.send(switched.new.gas_termination("75", GAS, NEWCOMER, "05"))
    reply(switched, *ask(switched))
    sent = switched.advance_to("2027-01-15")
    assert (sent[:2], sent[1]["annulmentreason"]) == (["04 A4 > 1002 S35", "19 A2 > 1900"], "041")


def third_switch(world, cancelled=False):
    world.send(world.third.gas_switch("75", GAS, NEWCOMER))
    if cancelled:
        world.send(world.third.cancel("A1_02", "75", GAS))


@pytest.mark.parametrize(
    ("then", "terms", "reason"),
    [
        (None, {"switch": "9"}, "R98"),
        (None, {"kind": "03", "holder": STRANGER}, "S29"),
        (None, {"kind": "03", "holder": replace(STRANGER, id="33333333A")}, "R64"),
        (lambda w: w.load("agents", agent_row("gas", OLD, status="disqualified")), {"kind": "03"}, "R77"),
        (lambda w: w.send(w.new.gas_operation("75", GAS, "A10011")), {"switch": "75"}, "S31"),
        (lambda w: third_switch(w) or w.advance_to("2027-01-15"), {}, "S33"),
        (lambda w: w.at("2028-01-13"), {}, "S34"),
        (lambda w: third_switch(w, cancelled=True), {"switch": "75"}, "S39"),
        (third_switch, {}, "S40"),
        (third_switch, {"switch": "75"}, "S41"),
    ],
)
def test_g19_rejections(switched, then, terms, reason):
    if then:
        then(switched)
    assert [m.reasons for m in ask(switched, **terms)] == [[reason]]


def test_g19_a_stranger_is_rejected_and_an_unknown_holder_or_a_large_toll_is_held(switched):
    assert ask(switched, by=switched.third, number="76") == ["51 A2 > 1003 R70"]
    switched.load("points", gas_row(toll="R4"))
    assert ask(switched, holder=STRANGER) == []
    assert [cause.split()[1] for cause in switched.details("72")["held_for"]] == ["id", "toll"]
    assert switched.act("72", "review_accept") == ["51 A28 > 1001"]


def test_g19_an_unknown_cups_a_used_reference_and_an_incident_that_is_not_mended(switched):
    assert switched.send(a1_51.request(switched.new, "76", cups(9), HOLDER, "71", "01")) == ["51 A2 > 1002 R29"]
    reply(switched, *ask(switched))
    assert ask(switched, "02") == ["51 A2 > 1002 R78"]
    switched.act("72", "field_incident", code="031")
    assert switched.advance_to("2027-02-14") == ["51 A4 > 1002 R76", "51 A4S > 1001 R76"]
    assert switched.contract(GAS) == (NEW, NEWCOMER.id, "active")


def test_g19_result_02_the_outgoing_retailer_that_asked_hears_it_too(switched):
    [question] = ask(switched, "03")
    reply(switched, question)
    switched.load("agents", agent_row("gas", OLD, status="disqualified"))
    sent = switched.advance_to("2027-02-01")
    assert sent == ["50 A13 > 1900", "50 A15 > 1900", "50 A15S > 1002", "51 A3 > 1001", "51 A3S > 1002"]
    assert (sent[3]["resactivacion"], switched.contract(GAS)) == ("02", (LAST_RESORT, HOLDER.id, "active"))
