"""E1: the consumer withdraws."""

import pytest
from msgspec.structs import replace

from gateway.errors import Refused
from gateway.wire.electricity import a3, e1
from tests.support.editing import edited
from tests.support.electricity.a3 import FREE, READY, SOLAR
from tests.support.electricity.d1_m2 import has
from tests.support.world import (
    HOLDER,
    LAST_RESORT,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    THIRD,
    agent_row,
    code,
    cups,
    day,
    light_row,
)

COMPANY = replace(HOLDER, id="B12345674")


def withdraw(world, holder=HOLDER, *, by=None, reference=1, point=LIGHT, number=2):
    return world.send(e1.request(by or world.new, code(number), point, holder, code(reference)))


def switched(world, holder=None, **changes):
    request = (
        world.new.change("C2", code(1), LIGHT, holder, **changes) if holder else world.new.c1(code(1), LIGHT, HOLDER)
    )
    world.send(request)
    if world.state(code(1)) == "held":
        world.act(code(1), "review_accept")
    if world.state(code(1)) == "field_work":
        world.act(code(1), "field_done")
    world.advance_to("2027-01-12")


def connected(world):
    world.load("points", READY)
    world.send(a3.request(world.new, code(1), FREE, NEWCOMER))


def result(message):
    return message.values("ResultadoActivacion", "IndAnulable")


def test_z2_a_switch_that_is_not_active_is_cancelled_and_both_retailers_hear_it_end(world):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    sent = withdraw(world)
    assert sent == ["E1 02 > 1002", "E1 11 > 1001", "E1 05 > 1002", "E1 06 > 1001"]
    assert ([m["IndAnulable"] for m in sent], result(sent[2]), sent[2]["CodContrato"]) == (["S"] * 4, ("01", "S"), None)
    assert (world.advance_to("2027-01-14"), world.state(code(1)), world.contract()[0]) == ([], "cancelled", OLD)


def test_z2_result_01_the_earlier_contract_returns(world):
    switched(world, HOLDER, powers=(5750, 5750))
    assert withdraw(world) == ["E1 02 > 1002", "E1 11 > 1001"]
    left, back = world.advance_to("2027-01-13")
    assert (left, result(left), left["TipoMovimiento"]) == ("E1 05 > 1002", ("01", "N"), "B")
    assert (back, back.values("Fecha", "EnServicio", "Potencia")) == ("E1 06 > 1001", ("2027-01-13", "S", "4600"))
    assert (world.contract(), world.point()["powers_w"]) == ((OLD, HOLDER.id, "active"), "4600 4600")
    assert withdraw(world, number=3) == ["E1 02 > 1002 D9"]


@pytest.mark.parametrize("is_reconnected", [False, True])
def test_z2_u1_result_02_it_is_cut_again_and_two_months_later_a_b2_ends_it(world, is_reconnected):
    world.load("points", light_row(since="2027-01-05", status="suspended"))
    switched(world)
    assert withdraw(world)[0]["ActuacionCampo"] == "S"
    left, back = world.act(code(2), "field_done")
    assert (result(left), back["EnServicio"], world.contract()) == (("02", "N"), "N", (OLD, HOLDER.id, "suspended"))
    assert world.advance_to("2027-03-11") == []
    if is_reconnected:
        world.cli("amend", LIGHT, "since=2027-03-11", "status=active")
    ended = [(m, m["Motivo"]) for m in world.advance_to("2027-03-13")]
    assert (ended, world.contract()[2]) == (([], "active") if is_reconnected else ([("B2 05 > 1001", "05")], "closed"))


def test_z2_a_supply_that_the_request_says_is_essential_does_not_go_back_cut(world):
    world.load("points", light_row(since="2027-01-05", status="suspended"))
    switched(world)
    world.send(edited(e1.request(world.new, code(2), LIGHT, HOLDER, code(1)), {"IndEsencial": "01"}))
    assert (result(world.advance_to("2027-01-13")[0]), world.point()["essential"]) == (("01", "N"), "01")


def test_z2_a_new_supply_is_cancelled_before_its_connection_and_cut_after_it(world):
    connected(world)
    sent = withdraw(world, NEWCOMER, point=FREE)
    assert (sent, result(sent[1]), world.tasks()) == (["E1 02 > 1002", "E1 05 > 1002"], ("02", "S"), [])

    world.send(a3.request(world.new, code(3), FREE, NEWCOMER))
    world.act(code(3), "field_done")
    withdraw(world, NEWCOMER, point=FREE, reference=3, number=4)
    assert world.act(code(4), "field_incident", code="13") == ["E1 03 > 1002 13"]
    assert (world.advance_to("2027-01-14"), world.state(code(4))) == ([], "field_work")
    [ended] = world.act(code(4), "field_done")
    assert (result(ended), world.contract(FREE)[2]) == (("02", "N"), "closed")


def test_z2_an_m1_gives_back_its_terms_and_keeps_its_new_holder(world):
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T", powers=(5750, 5750)))
    world.advance_to("2027-01-12")
    assert withdraw(world, NEWCOMER, by=world.old) == ["E1 02 > 1001"]
    sent = world.advance_to("2027-01-13")
    assert (sent, [m["TipoMovimiento"] for m in sent]) == (["E1 05 > 1001", "E1 06 > 1001"], ["M", "M"])
    assert (world.contract()[1], world.point()["powers_w"]) == (NEWCOMER.id, "4600 4600")


@pytest.mark.parametrize(("how", "motive"), [("new holder", "02"), ("self-consumption", "04"), ("retailer gone", "02")])
def test_z2_result_03_it_goes_to_the_cor_on_its_present_terms(world, how, motive):
    holder = NEWCOMER if how == "new holder" else HOLDER
    changes = {"admin": "T"} if how == "new holder" else {"self_consumption": SOLAR} if motive == "04" else {}
    switched(world, holder, powers=(5750, 5750), **changes)
    if how == "retailer gone":
        world.load("agents", agent_row("electricity", OLD, status="disqualified"))
    sent = withdraw(world, holder)
    assert (sent, sent[1]["MotivoTraspaso"]) == (["E1 02 > 1002", "T1 01 > 1900"], motive)
    sent = world.advance_to("2027-01-20")
    assert (sent, result(sent[2])) == (["T1 05 > 1900", "T1 06 > 1002", "E1 05 > 1002"], ("03", "N"))
    assert (world.contract(), world.point()["powers_w"]) == ((LAST_RESORT, holder.id, "active"), "5750 5750")


def test_z2_an_earlier_retailer_that_is_disqualified_meanwhile_gains_nothing(world):
    switched(world)
    withdraw(world)
    world.load("agents", agent_row("electricity", OLD, status="disqualified"))
    assert world.advance_to("2027-01-13") == ["E1 12 > 1001", "T1 01 > 1900"]
    assert (world.advance_to("2027-01-21")[-1], world.contract()[0]) == ("E1 05 > 1002", LAST_RESORT)


@pytest.fixture
def passing(world):
    switched(world, NEWCOMER, admin="T")
    withdraw(world, NEWCOMER)
    return world


@pytest.mark.parametrize("is_protected", [False, True])
def test_z2_result_04_the_cor_refuses_and_the_supply_is_cut_unless_it_is_essential(passing, is_protected):
    passing.send(passing.last_resort.reply("T1", code(3), LIGHT, refusal="E4"))
    if is_protected:
        passing.cli("amend", LIGHT, "essential=01")
        assert (passing.collect(), passing.contract()[2]) == (["E1 04 > 1002 99"], "active")
        return
    assert passing.advance_to("2027-01-21") == []
    [ended] = passing.act(code(2), "field_done")
    assert (result(ended), passing.contract()[2]) == (("04", "N"), "closed")


def test_z3_result_05_an_end_of_activity_prevails_over_the_transfer(passing):
    assert passing.send(passing.new.b1(code(5), LIGHT, NEWCOMER, "01")) == ["B1 02 > 1002"]
    assert (passing.advance_to("2027-01-21"), passing.state(code(2))) == ([], "paused")
    sent = passing.act(code(5), "field_done")
    assert (sent, result(sent[0])) == (["E1 05 > 1002", "T1 10 > 1900", "B1 05 > 1002"], ("05", "N"))
    assert passing.contract() == (NEW, NEWCOMER.id, "closed")


def test_z3_result_06_a_switch_prevails_and_takes_the_transfers_date(passing):
    accepted, _ = passing.send(passing.third.c1(code(5), LIGHT, NEWCOMER, when=day("2027-02-01")))
    assert accepted.values("TipoActivacionPrevista", "FechaActivacionPrevista") == ("T1", "2027-01-20")
    sent = passing.advance_to("2027-01-20")
    assert (sent, result(sent[0])) == (["E1 05 > 1002", "T1 10 > 1900", "C1 05 > 1003", "C1 06 > 1002"], ("06", "N"))
    assert passing.contract()[0] == THIRD


def test_z2_incident_answer_field_rejection_and_cancellation_reach_the_earlier_retailer(world):
    switched(world, HOLDER, voltage="06")
    withdraw(world)
    assert world.send(world.new.cancel("E1", code(2), LIGHT)) == ["E1 09 > 1002", "E1 10 > 1001"]
    withdraw(world, number=3)
    with pytest.raises(Refused, match="only for a withdrawn new supply"):
        world.act(code(3), "field_incident", code="13")
    assert world.act(code(3), "field_incident", code="01") == ["E1 03 > 1002 01"]
    assert world.send(world.new.cancel("E1", code(3), LIGHT)) == ["E1 09 > 1002 42"]
    assert (world.send(world.new.answer_incident("E1", code(3), LIGHT, mended=True)), world.tasks()) == (
        [],
        ["field_work"],
    )
    assert (world.act(code(3), "field_reject", code="D8"), world.contract()[0]) == (
        ["E1 04 > 1002 D8", "E1 12 > 1001"],
        NEW,
    )


@pytest.mark.parametrize("is_done_first", [False, True])
def test_z1_with_the_crew_out_a_person_decides_and_it_outlives_the_switch(world, is_done_first):
    world.send(world.new.change("C2", code(1), LIGHT, HOLDER, voltage="06"))
    world.act(code(1), "field_start")
    assert withdraw(world) == []
    if is_done_first:
        assert world.act(code(1), "field_done") == ["C2 05 > 1002", "C2 06 > 1001"]
    assert world.act(code(2), "review_accept")[0]["IndAnulable"] == ("N" if is_done_first else "S")


@pytest.mark.parametrize(
    ("then", "terms", "reasons"),
    [
        (None, {"point": cups(9, "0F")}, "01"),
        (None, {"reference": 8}, "E1"),
        (None, {"holder": STRANGER}, "D6 03"),
        (None, {"holder": COMPANY}, "D6 E3 03"),
        (None, {"holder": replace(HOLDER, id="11111111A")}, "36 D6 03"),
        (lambda w: w.send(w.new.change("M1", code(4), LIGHT, NEWCOMER, admin="S")), {}, "03 D9"),
        (
            lambda w: w.send(w.new.change("M1", code(4), LIGHT, NEWCOMER, admin="S")),
            {"reference": 4, "holder": NEWCOMER},
            "E2",
        ),
        (
            lambda w: w.send(w.new.change("M1", code(4), LIGHT, NEWCOMER, admin="T")),
            {"reference": 4, "holder": NEWCOMER},
            "E2",
        ),
        (lambda w: w.send(w.new.b1(code(4), LIGHT, HOLDER, "01")), {"reference": 4}, "E2 I8"),
        (lambda w: w.send(w.third.c1(code(4), LIGHT, HOLDER)), {"reference": 4}, "11 I8"),
        (lambda w: w.send(w.new.e2(code(4), LIGHT, HOLDER, code(1), "01")), {}, "I7"),
        (lambda w: w.load("agents", agent_row("electricity", NEW, status="disqualified")), {}, "70"),
    ],
)
def test_z1_rejections(world, then, terms, reasons):
    switched(world)
    if then:
        then(world)
    assert withdraw(world, **terms) == [f"E1 02 > 1002 {reasons}"]


def test_z1_a_switch_that_the_history_may_lack_is_held_until_it_is_imported(world):
    world.load("points", light_row(since="2027-01-04", retailer=NEW))
    assert (withdraw(world), world.tasks()) == ([], ["review"])
    with pytest.raises(Refused, match="import them, with their request_code"):
        world.act(code(2), "review_accept")
    world.cli("amend", LIGHT, f"request_code={code(1)}", "request_process=C1")
    assert world.act(code(2), "review_accept") == ["E1 02 > 1002", "E1 11 > 1001"]


def test_z1_an_imported_switch_on_a_point_with_self_consumption_is_held(world):
    world.load("points", light_row(since="2027-01-04", retailer=NEW, request_code=code(1), request_process="C2"))
    has(world)
    assert withdraw(world) == []
    assert "may have begun the point's self-consumption" in world.details(code(2))["held_for"][0]


def test_z1_the_cors_own_customer_cannot_be_passed_to_the_cor(world):
    world.send(world.last_resort.change("C2", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")
    assert withdraw(world, NEWCOMER, by=world.last_resort) == ["E1 02 > 1900 E2"]


def test_z1_u4_a_coming_sharing_agreement_rejects_it(world):
    has(world)
    switched(world)
    world.start("M2", "02", "--field-work", "--date", "2027-01-12")
    assert withdraw(world) == ["E1 02 > 1002 H8"]


def test_z2_an_incident_that_is_not_mended_rejects_it_and_once_done_it_cannot_be_cancelled(world):
    switched(world, HOLDER, voltage="06")
    withdraw(world)
    world.act(code(2), "field_incident", code="01")
    assert (world.advance_to("2027-02-12"), world.contract()[0]) == (["E1 04 > 1002 A1", "E1 12 > 1001"], NEW)
    withdraw(world, number=3)
    world.act(code(3), "field_done")
    assert (world.send(world.new.cancel("E1", code(3), LIGHT)), world.contract()[0]) == (["E1 09 > 1002 43"], OLD)


def test_z2_an_m1_that_kept_its_holder_gives_back_the_rest_too(world):
    world.send(
        edited(
            world.old.change("M1", code(1), LIGHT, HOLDER, admin="A", powers=(5750, 5750)),
            {"DatosSolicitud/CNAE": "4711"},
        )
    )
    world.advance_to("2027-01-12")
    assert world.point()["cnae"] == "4711"
    withdraw(world, by=world.old)
    world.advance_to("2027-01-13")
    assert (world.point()["cnae"], world.point()["powers_w"]) == ("9820", "4600 4600")
