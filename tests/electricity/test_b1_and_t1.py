"""Terminations, suspensions, the transfer to the COR, and annex 2 of the M1 text."""

import pytest
from msgspec.structs import replace

from gateway import operations
from tests.support.world import HOLDER, LAST_RESORT, LIGHT, NEWCOMER, OLD, STRANGER, agent_row, code, day, light_row

ONE, TWO = code(1), code(2)


def b1(world, motive, request=ONE, **asked):
    return world.old.b1(request, LIGHT, HOLDER, motive, **asked)


def cut(world):
    assert world.send(b1(world, "03")) == []
    assert world.at("2027-01-13").act(ONE, "field_done") == ["B1 02 > 1001"]


def offered(world):
    acceptance, offer = world.send(b1(world, "02"))
    assert [acceptance, offer] == ["B1 02 > 1001", "T1 01 > 1900"]
    return offer


@pytest.mark.parametrize("motive", ["01", "04"])
def test_b1_a_termination_runs_through_an_incident_to_its_05(world, motive):
    assert world.send(b1(world, motive)) == ["B1 02 > 1001"]
    assert world.act(ONE, "field_incident", code="01") == ["B1 06 > 1001 01"]
    answer = world.old.answer_incident("B1", ONE, LIGHT, mended=True)
    assert b"<CodigoDePaso>16<" in answer
    assert world.send(answer) == []
    assert world.state(ONE) == "field_work"

    [activation] = world.at("2027-01-18").act(ONE, "field_done")
    assert (activation, activation["FechaActivacion"]) == ("B1 05 > 1001", "2027-01-18")
    assert world.contract() == (OLD, HOLDER.id, "closed")


def test_b1_cancellation_field_rejection_and_timeout(world):
    world.send(b1(world, "01"))
    assert world.send(world.old.cancel("B1", ONE, LIGHT)) == ["B1 04 > 1001"]
    world.send(b1(world, "01", TWO))
    assert world.act(TWO, "field_reject", code="C7") == ["B1 07 > 1001 C7"]
    world.send(b1(world, "01", code(3)))
    world.act(code(3), "field_incident", code="01")
    assert world.advance_to("2027-02-11") == ["B1 07 > 1001 A1"]
    assert world.contract() == (OLD, HOLDER.id, "active")


def unwanted(world):
    world.send(b1(world, "01"))
    assert world.at("2027-01-21").act(ONE, "field_incident", code="13") == ["B1 06 > 1001 13"]


def test_b1_an_unwanted_termination_waits_two_business_days_and_then_goes_ahead(world):
    unwanted(world)
    assert (world.advance_to("2027-01-25"), world.state(ONE)) == ([], "incident")
    assert (world.advance_to("2027-03-01"), world.state(ONE)) == ([], "field_work")
    assert world.act(ONE, "field_done") == ["B1 05 > 1001"]


@pytest.mark.parametrize("by", ["cancelling", "a new holder"])
def test_b1_meanwhile_its_retailer_can_still_keep_the_supply(world, by):
    unwanted(world)
    if by == "cancelling":
        assert world.send(world.old.cancel("B1", ONE, LIGHT)) == ["B1 04 > 1001"]
    else:
        world.send(world.old.change("M1", TWO, LIGHT, NEWCOMER, admin="T"))
        assert world.advance_to("2027-01-22") == ["B1 07 > 1001 C1", "M1 05 > 1001"]
    assert (world.advance_to("2027-01-29"), world.tasks(), world.point()["status"]) == ([], [], "active")


@pytest.mark.parametrize(
    ("motive", "sent"),
    [("01", ["B1 02 > 1001"]), ("04", ["B1 02 > 1001", "B1 07 > 1001 C8"]), ("02", ["B1 02 > 1001 B7"])],
)
def test_b1_a_pending_suspension_does_not_stop_motives_01_and_04(world, motive, sent):
    world.send(b1(world, "03"))
    assert world.send(b1(world, motive, TWO)) == sent


def test_b1_an_end_of_activity_needs_a_telephone_for_the_crew(world):
    assert world.send(world.old.b1(ONE, LIGHT, replace(HOLDER, phone=""), "01")) == ["B1 02 > 1001 58"]


@pytest.mark.parametrize(("motive", "answer"), [("01", ""), ("03", " 32"), ("04", " 32")])
def test_b1_an_essential_supply_is_protected(world, motive, answer):
    world.load("points", light_row(essential="01"))
    assert world.send(b1(world, motive)) == [f"B1 02 > 1001{answer}"]


def test_b1_only_the_retailer_can_ask_and_only_for_its_holder(world):
    assert world.send(world.new.b1(ONE, LIGHT, STRANGER, "01")) == ["B1 02 > 1002 11 03"]


def test_b2_a_suspension_is_answered_at_the_cut_and_a_cancellation_reconnects(world):
    cut(world)
    assert world.contract() == (OLD, HOLDER.id, "suspended")

    assert world.at("2027-01-20").send(world.old.cancel("B1", ONE, LIGHT)) == ["B1 04 > 1001"]
    assert world.contract() == (OLD, HOLDER.id, "suspended")
    [job] = world.worklist()
    assert (job["kind"], job["text"], job["due"]) == ("field_work", "Reconnect the supply", day("2027-01-21"))

    assert world.at("2027-01-21").act(ONE, "field_done") == []
    assert (world.contract(), world.state(ONE), world.tasks()) == ((OLD, HOLDER.id, "active"), "cancelled", [])
    assert world.charges() == [("reconnection", OLD, "2027-01-21", "2027-01-21")]
    assert world.at("2027-04-01").run() == []


def test_b2_two_months_of_suspension_end_the_contract(world):
    cut(world)
    assert world.advance_to("2027-03-12") == []
    assert world.advance_to("2027-03-13") == ["B1 05 > 1001"]
    assert world.contract() == (OLD, HOLDER.id, "closed")


def test_b2_a_supply_that_an_import_shows_live_again_is_not_terminated(world):
    cut(world)
    world.load("points", light_row(status="suspended"))
    world.at("2027-02-01").load("points", light_row(since="2027-02-01"))
    assert world.at("2027-03-13").run() == ["B1 07 > 1001 99"]
    assert world.contract() == (OLD, HOLDER.id, "active")


def test_b2_an_imported_suspension_can_be_cancelled_by_its_own_code(world):
    world.load("points", light_row(since="2027-01-04", status="suspended", request_code=ONE, request_process="B1"))
    assert world.send(world.old.cancel("B1", TWO, LIGHT)) == ["B1 04 > 1001 D2"]
    assert world.send(world.old.cancel("B1", ONE, LIGHT)) == ["B1 04 > 1001"]
    world.act(ONE, "field_done")
    assert world.point()["status"] == "active"


def test_b2_a_termination_of_a_suspended_point_needs_no_visit_and_ends_the_suspension(world):
    cut(world)
    assert world.send(b1(world, "03", code(3))) == ["B1 02 > 1001 35 B7"]
    assert world.send(b1(world, "04", TWO))[0]["ActuacionCampo"] == "N"
    ended, activation = world.advance_to("2027-01-20")
    assert [(ended, ended.code), (activation, activation.code)] == [("B1 07 > 1001 C8", ONE), ("B1 05 > 1001", TWO)]


@pytest.mark.parametrize("reply", ["yes", "silence"])
def test_t1_b2_the_end_of_the_energy_contract_passes_the_point_to_the_cor(world, reply):
    offer = offered(world)
    assert offer.values("MotivoTraspaso", "FechaPrevistaAccion", "Identificador") == ("01", "2027-01-19", HOLDER.id)
    if reply == "yes":
        assert world.send(world.last_resort.reply("T1", offer.code, LIGHT)) == []

    assert world.advance_to("2027-01-18") == []
    assert world.advance_to("2027-01-19") == ["T1 05 > 1900", "T1 06 > 1001"]
    assert world.contract() == (LAST_RESORT, HOLDER.id, "active")
    assert (world.state(ONE), world.state("case-2")) == ("activated", "activated")


def test_t1_a_valid_refusal_leads_to_the_termination(world):
    offer = offered(world)
    assert world.send(world.last_resort.reply("T1", offer.code, LIGHT, refusal="E4")) == []
    assert world.advance_to("2027-01-20") == []
    assert world.act(ONE, "field_done") == ["B1 05 > 1001"]
    assert world.contract() == (OLD, HOLDER.id, "closed")


@pytest.mark.parametrize(("essential", "refusal"), [("01", "E4"), ("00", "08")])
def test_t1_any_other_refusal_does_not_stop_the_transfer(world, essential, refusal):
    world.load("points", light_row(essential=essential))
    offer = offered(world)
    world.send(world.last_resort.reply("T1", offer.code, LIGHT, refusal=refusal))

    assert world.tasks() == ["attention"]
    assert world.advance_to("2027-01-19") == ["T1 05 > 1900", "T1 06 > 1001"]


def test_t1_only_the_cor_can_reply_and_it_hears_of_a_cancellation(world):
    offer = offered(world)
    assert world.send(world.new.reply("T1", offer.code, LIGHT, refusal="E4")) == []
    assert (world.state("case-2"), world.tasks()) == ("consulting", ["set_aside"])
    assert world.send(world.old.cancel("B1", ONE, LIGHT)) == ["B1 04 > 1001", "T1 10 > 1900"]


def test_t1_without_a_cor_the_request_waits_for_a_retry(world):
    world.load("agents", agent_row("electricity", LAST_RESORT, status="disqualified"))
    assert world.send(b1(world, "02"), name="baja.xml") == []
    [item] = world.worklist()
    assert (item["kind"], "last-resort" in item["text"]) == ("failed", True)

    world.at("2027-01-13").load("agents", agent_row("electricity", LAST_RESORT))
    operations.retry(world.site, "baja.xml", "tester")
    assert world.collect() == ["B1 02 > 1001", "T1 01 > 1900"]
    assert (world.case(ONE).received, world.tasks()) == (day("2027-01-11"), [])


def test_t1_a_holder_without_a_telephone_is_not_given_somebody_elses(world):
    silent = replace(NEWCOMER, phone="")
    world.send(world.old.change("M1", TWO, LIGHT, silent, admin="S"))
    assert world.send(world.old.b1(ONE, LIGHT, silent, "02")) == []

    world.configure(defaults={"contact_phone": "900100200"})
    operations.retry(world.site, world.worklist()[0]["id"], "tester")
    assert world.collect()[1].all("Numero") == ["900100200"]


@pytest.mark.parametrize(("motive", "reason"), [("03", "B7"), ("04", "B8")])
@pytest.mark.parametrize("admin", ["T", "S"])
def test_m8_annex_2_a_change_of_holder_before_the_cut_is_rejected(world, motive, reason, admin):
    world.send(b1(world, motive))
    assert world.send(world.old.change("M1", TWO, LIGHT, NEWCOMER, admin=admin)) == [f"M1 02 > 1001 {reason}"]
    assert world.act(ONE, "field_done") == ["B1 02 > 1001" if motive == "03" else "B1 05 > 1001"]
    assert world.contract() == (OLD, HOLDER.id, "suspended" if motive == "03" else "closed")


def test_m9_annex_2_a_transfer_after_the_cut_reconnects(world):
    cut(world)
    assert world.at("2027-03-10").send(world.old.change("M1", TWO, LIGHT, NEWCOMER, admin="T")) == ["M1 02 > 1001"]
    assert world.advance_to("2027-03-16") == []  # the two months do not run out under the new holder

    activation, reconnection = world.act(TWO, "field_done")
    assert [activation, reconnection, reconnection.code] == ["M1 05 > 1001", "B1 04 > 1001", ONE]
    assert world.contract() == (OLD, NEWCOMER.id, "active")
    assert world.charges() == [("reconnection", OLD, "2027-03-16", "2027-03-16")]
    assert world.at("2027-06-01").run() == []


@pytest.mark.parametrize(("decree", "debt_passes"), [(True, False), (False, True)])
def test_m10_annex_2_a_subrogation_after_the_cut_leaves_the_point_cut(world, decree, debt_passes):
    world.configure(rules={"decree_88_2026": decree})
    cut(world)
    assert world.send(world.old.change("M1", TWO, LIGHT, NEWCOMER, admin="S")) == ["M1 02 > 1001"]

    assert world.contract() == (OLD, NEWCOMER.id, "suspended")
    assert world.details(TWO)["debt_passes"] is debt_passes
    assert world.advance_to("2027-03-13") == ["B1 05 > 1001"]


def test_b1_a_point_reconnected_before_its_termination_must_be_cut_again(world):
    cut(world)
    world.send(b1(world, "01", TWO), world.old.cancel("B1", ONE, LIGHT))
    world.act(ONE, "field_done")
    assert (world.advance_to("2027-01-20"), world.state(TWO)) == ([], "field_work")
