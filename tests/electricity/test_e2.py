"""The reposición, with the four diagrams of its annex."""

import pytest
from msgspec.structs import replace

from tests.support.electricity.e2 import E2, SWITCH, ask, switched
from tests.support.electricity.m1 import SOLAR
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
    held_by,
    light_row,
)


def test_e4_one_point_through_a_switch_a_power_change_and_its_reposicion(world):
    world.send(world.new.change("C2", SWITCH, LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")
    world.send(world.new.change("M1", code(7), LIGHT, NEWCOMER, powers=(6900, 6900)))
    world.advance_to("2027-01-20")
    history = world.point()["history"]
    assert (world.contract(), world.point()["powers_w"]) == ((NEW, NEWCOMER.id, "active"), "6900 6900")

    assert world.send(ask(world, "outgoing")) == ["E2 14 > 1002"]
    assert world.send(world.new.reply("E2", E2, LIGHT)) == ["E2 02 > 1001"]
    restored, notice = world.advance_to("2027-01-21")

    assert [restored, notice] == ["E2 05 > 1001", "E2 06 > 1002"]
    assert restored.values("Identificador", "FechaActivacion") == (HOLDER.id, "2027-01-21")
    assert restored.all("Potencia") == ["4600", "4600"]
    assert (world.contract(), world.point()["powers_w"]) == ((OLD, HOLDER.id, "active"), "4600 4600")
    assert world.point()["history"][:-1] == history
    assert world.charges() == [
        ("reposicion_period", NEW, "2027-01-12", "2027-01-20"),
        ("reposicion_costs", NEW, "2027-01-21", "2027-01-21"),
    ]
    assert world.cli("charges").stdout.splitlines()[1].endswith("1002,reposicion_period,2027-01-12,2027-01-20")
    assert world.cli("point", LIGHT).stdout.partition("History")[2].count("active") == 4


@pytest.mark.parametrize(("by", "requester", "receiver"), [("incoming", NEW, OLD), ("outgoing", OLD, NEW)])
def test_e2_e4_annex_1_and_2_the_receiver_agrees(world, by, requester, receiver):
    switched(world)
    [consultation] = world.send(ask(world, by))
    assert (consultation, consultation["CodigoDeSolicitudRef"]) == (f"E2 14 > {receiver}", SWITCH)
    assert world.case(E2).answer_due == day("2027-02-01")

    [acceptance] = world.at("2027-01-14").send(world.retailer(receiver).reply("E2", E2, LIGHT))
    assert (acceptance, acceptance["FechaActivacionPrevista"]) == (f"E2 02 > {requester}", "2027-01-15")
    sent = world.advance_to("2027-01-15")
    assert sent == ["E2 05 > 1001", "E2 06 > 1002"]
    assert [message["ResultadoActivacion"] for message in sent] == ["01", "01"]
    assert world.contract() == (OLD, HOLDER.id, "active")


@pytest.mark.parametrize(("by", "requester", "receiver"), [("incoming", NEW, OLD), ("outgoing", OLD, NEW)])
def test_e2_annex_1_and_2_the_receiver_refuses(world, by, requester, receiver):
    switched(world)
    world.send(ask(world, by))
    [rejection] = world.send(world.retailer(receiver).reply("E2", E2, LIGHT, refusal="J2"))
    assert (rejection, rejection["Comentarios"]) == (f"E2 02 > {requester} J2", "Motivo de ejemplo")
    assert world.contract() == (NEW, NEWCOMER.id, "active")


@pytest.mark.parametrize(("region", "fires"), [("CT", "2027-04-03"), ("NC", "2027-04-07"), ("", "2027-04-02")])
def test_e3_x1_ten_business_days_of_silence_across_easter_and_regional_holidays(world, region, fires):
    # Good Friday is national. Catalonia adds Easter Monday; Navarre adds Maundy Thursday too, and here a local day.
    world.configure(site={"region": region, "holidays": ["03-19"] if region == "NC" else []})
    switched(world)
    world.at("2027-03-17").send(ask(world, "outgoing"))

    [acceptance] = world.advance_to(fires)
    assert (acceptance, acceptance["FechaAceptacion"]) == ("E2 02 > 1001", fires)


def test_e3_a_15_waiting_in_the_inbox_during_downtime_beats_the_silence(world):
    switched(world)
    world.send(ask(world, "outgoing"))
    world.at("2027-01-20").drop(world.new.reply("E2", E2, LIGHT, refusal="J5"))
    assert world.at("2027-02-10").run() == ["E2 02 > 1001 J5"]


def test_e3_a_late_15_changes_nothing(world):
    switched(world)
    world.send(ask(world))
    assert world.advance_to("2027-01-26") == ["E2 02 > 1002"]
    assert world.send(world.old.reply("E2", E2, LIGHT, refusal="J3")) == []
    assert world.advance_to("2027-01-27") == ["E2 05 > 1001", "E2 06 > 1002"]


def test_e3_a_site_can_have_a_person_decide_after_the_outgoing_retailers_silence(world):
    world.configure(rules={"silence_accepts_incoming": False})
    switched(world)
    world.send(ask(world))
    assert world.advance_to("2027-01-27") == []
    assert world.act(E2, "review_accept") == ["E2 02 > 1002"]


def test_e2_e6_only_the_receiver_replies_and_only_the_requester_cancels(world):
    switched(world)
    world.send(ask(world))
    before = world.case(E2)

    assert world.send(world.new.reply("E2", E2, LIGHT), world.third.reply("E2", E2, LIGHT, refusal="J3")) == []
    assert world.send(world.old.cancel("E2", E2, LIGHT)) == ["E2 09 > 1001 99"]
    [refusal] = world.send(world.third.cancel("E2", E2, LIGHT))
    assert refusal == "E2 09 > 1003 99"  # tabla 27 does not give D2 to an E2
    assert refusal["Comentarios"] == "No hay una solicitud abierta que anular"
    assert (world.case(E2), world.tasks()) == (before, ["set_aside", "set_aside"])


def test_e6_annex_3_a_cancellation(world):
    switched(world, voltage="06")
    world.send(ask(world))
    assert world.send(world.new.cancel("E2", E2, LIGHT)) == ["E2 09 > 1002", "E2 10 > 1001"]
    assert world.advance_to("2027-02-15") == []
    assert world.contract() == (NEW, NEWCOMER.id, "active")

    again = code(3)
    world.send(ask(world, request=again), world.old.reply("E2", again, LIGHT))
    world.act(again, "field_start")
    assert world.send(world.new.cancel("E2", again, LIGHT)) == ["E2 09 > 1002 42"]
    world.at("2027-02-16").act(again, "field_done")
    assert world.send(world.new.cancel("E2", again, LIGHT)) == ["E2 09 > 1002 43"]


@pytest.mark.parametrize("ending", ["done", "rejected", "timeout"])
def test_e4_e5_undoing_a_technical_change_needs_field_work(world, ending):
    switched(world, voltage="06")
    world.send(ask(world, "outgoing"))
    assert world.send(world.new.reply("E2", E2, LIGHT))[0]["ActuacionCampo"] == "S"
    assert world.act(E2, "field_incident", code="01") == ["E2 03 > 1001 01"]
    assert world.send(world.old.answer_incident("E2", E2, LIGHT, mended=False)) == []

    if ending == "done":
        assert world.act(E2, "field_done") == ["E2 05 > 1001", "E2 06 > 1002"]
    elif ending == "rejected":
        assert world.act(E2, "field_reject", code="I4") == ["E2 04 > 1001 I4", "E2 12 > 1002"]
    else:
        assert world.advance_to("2027-02-11") == ["E2 04 > 1001 A1", "E2 12 > 1002"]
    assert (world.point()["retailer"], world.point()["voltage"]) == ((OLD, "02") if ending == "done" else (NEW, "06"))


def test_e2_the_14_gives_the_day_after_the_receivers_period(world):
    switched(world)
    assert world.send(ask(world))[0]["FechaPrevistaAccion"] == "2027-01-26"


def test_e4_a_home_that_the_mistaken_retailer_had_cut_is_reconnected_at_its_cost(world):
    switched(world)
    world.send(world.new.b1(code(5), LIGHT, NEWCOMER, "03"))
    world.act(code(5), "field_done")
    consultation, acceptance = world.send(ask(world), world.old.reply("E2", E2, LIGHT))
    assert (consultation["ActuacionCampo"], acceptance["ActuacionCampo"]) == ("S", "S")
    assert (world.advance_to("2027-01-12"), world.tasks(), world.point()["status"]) == ([], ["field_work"], "suspended")

    sent = world.act(E2, "field_done")
    assert (sent, sent[2]["EnServicio"]) == (["B1 07 > 1002 I7", "E2 05 > 1001", "E2 06 > 1002"], "S")
    assert world.contract() == (OLD, HOLDER.id, "active")
    assert world.charges()[1:] == [("reconnection", NEW, "2027-01-12", "2027-01-12")]


@pytest.mark.parametrize(("earlier", "mistaken", "debt"), [("active", "suspended", "N"), ("suspended", "active", "S")])
def test_e7_the_cor_is_told_only_of_the_earlier_contracts_debt(world, earlier, mistaken, debt):
    switched(world, {"status": earlier}, status=mistaken)
    _, offer = world.send(ask(world), world.old.reply("E2", E2, LIGHT, refusal="J1"))
    assert offer["SuspBajaImpagoEnCurso"] == debt


@pytest.mark.parametrize("is_certified", [False, True])
@pytest.mark.parametrize("mistake", ["added", "removed"])
def test_e4_self_consumption_is_restored_unless_the_reviewer_confirms_a_certificate(world, mistake, is_certified):
    asked = SOLAR
    if mistake == "removed":
        world.load("self-consumption", {"cups": LIGHT, "cau": LIGHT + "A000", "type": "12", "subsection": "21"})
        asked = {"DatosCAU": SOLAR["DatosCAU"] | {"TipoAutoconsumo": "00"}}
    world.send(world.new.change("C2", SWITCH, LIGHT, HOLDER, powers=(4600, 4600), self_consumption=asked))
    world.act(SWITCH, "review_accept")
    world.act(SWITCH, "field_done")
    assert (world.at("2027-01-13").send(ask(world)), world.state(E2)) == ([], "held")

    world.cli("review", "accept", E2, *["--keep-self-consumption"] * is_certified)
    world.send(world.old.reply("E2", E2, LIGHT))
    restored, _ = world.advance_to("2027-01-14") if is_certified else world.act(E2, "field_done")
    has_it = (mistake == "added") == is_certified
    assert (restored["CAU"], len(world.point()["self_consumption"])) == ((LIGHT + "A000", 1) if has_it else (None, 0))


def test_e4_x15_a_protection_gained_since_the_switch_stays(world):
    switched(world, {"status": "suspended"}, essential="01")
    world.send(ask(world), world.old.reply("E2", E2, LIGHT))
    assert world.advance_to("2027-01-12")[0].values("IndEsencial", "ResultadoActivacion") == ("01", "01")


def test_e4_a_suspension_returns_once_the_crew_has_cut_again(world):
    cut = code(9)
    switched(world, {"status": "suspended", "request_code": cut, "request_process": "B1"})
    assert world.send(ask(world), world.old.reply("E2", E2, LIGHT))[1]["ActuacionCampo"] == "S"
    assert world.advance_to("2027-01-12") == []

    restored, notice = world.act(E2, "field_done")
    assert restored.values("ResultadoActivacion", "CodigoSolCorte") == ("02", cut)
    assert notice["EnServicio"] == "N"
    assert (world.contract(), world.tasks()) == ((OLD, HOLDER.id, "suspended"), [])
    assert world.send(world.old.cancel("B1", cut, LIGHT)) == ["B1 04 > 1001"]


@pytest.mark.parametrize(
    ("earlier", "later", "asked", "reason"),
    [
        ({}, {}, {"switch": code(404)}, "E1"),
        ({}, {"request_process": "A3"}, {}, "I3"),
        ({}, {"request_process": "M1"}, {}, "I3"),
        ({}, {"since": "2026-01-10"}, {}, "I6"),
        ({"voltage": "27", "tariff": "020", "powers_w": "20000 " * 6, "max_power_w": "20000"}, {}, {}, "I2"),
        ({}, {"retailer": THIRD}, {}, "11"),
    ],
)
def test_e1_rejections(world, earlier, later, asked, reason):
    switched(world, earlier, **later)
    assert world.send(ask(world, **asked)) == [f"E2 02 > 1002 {reason}"]


@pytest.mark.parametrize(
    ("by", "holder", "sent"),
    [
        ("outgoing", NEWCOMER, ["E2 02 > 1001 I1"]),
        ("incoming", NEWCOMER, ["E2 14 > 1001"]),
        ("incoming", STRANGER, []),
    ],
)
def test_e1_only_the_outgoing_retailer_must_name_the_earlier_holder(world, by, holder, sent):
    switched(world)
    assert world.send(ask(world, by, holder=holder)) == sent
    assert (world.state(E2) == "held") == (holder is STRANGER)


def test_e1_rejections_that_depend_on_other_cases(world):
    assert world.send(world.new.e2(code(10), cups(99), HOLDER, SWITCH, "01")) == ["E2 02 > 1002 01"]
    world.send(world.new.c1(SWITCH, LIGHT, HOLDER))
    assert world.send(ask(world, request=code(11))) == ["E2 02 > 1002 J6"]
    world.advance_to("2027-01-12")
    world.send(ask(world))
    assert world.send(ask(world, "outgoing", request=code(12))) == ["E2 02 > 1001 I8"]
    world.send(world.new.cancel("E2", E2, LIGHT), world.third.c1(code(13), LIGHT, HOLDER))
    assert world.send(ask(world, request=code(14))) == ["E2 02 > 1002 J6"]
    world.advance_to("2027-01-13")
    assert world.send(ask(world, request=code(15))) == ["E2 02 > 1002 I5"]


def offered_to_cor(world, cause):
    switched(world)
    if cause == "ended":
        assert world.send(ask(world)) == ["E2 14 > 1001"]
        [offer] = world.send(world.old.reply("E2", E2, LIGHT, refusal="J1"))
    else:
        if cause == "gone":
            later = light_row(since="2026-12-01", retailer=NEW, **held_by(NEWCOMER))
            world.load("points", light_row(retailer="0007"), later)
        else:
            world.load("agents", agent_row("electricity", OLD, status="disqualified"))
        [offer] = world.send(ask(world))
    assert offer == "T1 01 > 1900"
    return offer


@pytest.mark.parametrize(("cause", "motive"), [("ended", "05"), ("disqualified", "06"), ("gone", "06")])
def test_e7_annex_4_the_point_goes_to_the_cor_with_the_earlier_holder(world, cause, motive):
    offer = offered_to_cor(world, cause)
    assert offer.values("MotivoTraspaso", "Identificador") == (motive, HOLDER.id)
    assert world.case(E2).answer_due == day("2027-02-08")

    [acceptance] = world.send(world.last_resort.reply("T1", offer.code, LIGHT))
    assert (acceptance, acceptance["FechaActivacionPrevista"]) == ("E2 02 > 1002", offer["FechaPrevistaAccion"])
    sent = world.advance_to(offer["FechaPrevistaAccion"])
    assert sent == ["T1 05 > 1900", "T1 06 > 1002", "E2 06 > 1002"]
    assert sent[2]["ResultadoActivacion"] == "03"
    assert world.contract() == (LAST_RESORT, HOLDER.id, "active")


def test_e7_annex_4_the_cors_valid_refusal_rejects_the_e2(world):
    offer = offered_to_cor(world, "ended")
    [rejection] = world.send(world.last_resort.reply("T1", offer.code, LIGHT, refusal="E4"))
    assert rejection == "E2 02 > 1002 99"  # tabla 27 gives E4 to the T1 alone
    assert rejection["Comentarios"].startswith("La COR rechaza el traspaso por un impago anterior")
    assert world.contract() == (NEW, NEWCOMER.id, "active")


def test_e7_the_cors_silence_accepts(world):
    offered_to_cor(world, "disqualified")
    assert world.advance_to("2027-01-19") == ["E2 02 > 1002", "T1 05 > 1900", "T1 06 > 1002", "E2 06 > 1002"]


def test_e8_a_reposicion_prevails(world):
    switched(world)
    world.send(ask(world))
    assert world.send(world.new.b1(code(5), LIGHT, NEWCOMER, "01")) == ["B1 02 > 1002 I7"]
    assert world.send(world.third.c1(code(6), LIGHT, NEWCOMER)) == ["C1 02 > 1003 I7"]
    assert world.send(world.new.change("M1", code(8), LIGHT, STRANGER, admin="S")) == ["M1 02 > 1002 I7"]
    assert world.send(world.new.b1(code(7), LIGHT, NEWCOMER, "04")) == ["B1 02 > 1002"]
    assert world.state(code(7)) == "paused"

    world.send(world.old.reply("E2", E2, LIGHT))
    assert world.advance_to("2027-01-12") == ["B1 07 > 1002 I7", "E2 05 > 1001", "E2 06 > 1002"]


def test_e5_e8_a_cut_already_in_the_field_is_flagged_and_a_12_never_travels_without_a_04(world):
    switched(world)
    world.send(world.new.b1(code(5), LIGHT, NEWCOMER, "01"))
    world.act(code(5), "field_start")
    assert world.send(ask(world)) == ["E2 14 > 1001"]
    assert world.tasks() == ["attention", "field_work"]

    assert world.act(code(5), "field_done") == ["E2 02 > 1002 02", "B1 05 > 1002"]


def undone(world):
    world.send(ask(world, "outgoing"))
    world.send(world.new.reply("E2", E2, LIGHT))
    assert world.advance_to("2027-01-20")[0] == "E2 05 > 1001"


@pytest.mark.parametrize("how", ["M1", "amend"])
def test_e4_the_same_holder_keeps_a_telephone_that_was_corrected_since(world, how):
    world.send(world.new.c1(SWITCH, LIGHT, HOLDER))
    world.advance_to("2027-01-13")
    if how == "M1":
        world.send(world.new.change("M1", code(7), LIGHT, replace(HOLDER, phone="600111222"), admin="A"))
    else:
        world.cli("amend", LIGHT, "phone=600111222")
    undone(world)
    assert (world.contract()[0], world.point()["phone"]) == (OLD, "600111222")


def test_e4_but_not_one_that_the_undue_switch_itself_brought(world):
    world.send(world.new.change("C2", SWITCH, LIGHT, replace(HOLDER, phone="699999999"), admin="A"))
    world.advance_to("2027-01-13")
    assert world.point()["phone"] == "699999999"
    world.cli("amend", LIGHT, "email=nuria@example.org")
    undone(world)
    assert (world.point()["phone"], world.point()["email"]) == (HOLDER.phone, "nuria@example.org")


def test_e7_after_an_expired_temporary_contract_the_cor_has_it_on_the_day_announced(world):
    switched(world, {"contract_type": "02", "end_date": "2026-12-15"})
    [offer] = world.send(ask(world))
    [answer] = world.send(world.last_resort.reply("T1", offer.code, LIGHT))
    assert (answer, answer["ActuacionCampo"]) == ("E2 02 > 1002", "N")
    assert "T1 05 > 1900" in world.advance_to(offer["FechaPrevistaAccion"])
    assert (world.contract(), world.tasks()) == ((LAST_RESORT, HOLDER.id, "active"), [])
