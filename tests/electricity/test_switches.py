"""C1 and C2."""

import pytest

from gateway.errors import Refused
from tests.support.world import HOLDER, LIGHT, NEW, NEWCOMER, OLD, STRANGER, code, day, light_row

SWITCH, B1 = code(1), code(2)


def ask(world, process, **asked):
    if process == "C1":
        return world.new.c1(SWITCH, LIGHT, HOLDER, **asked)
    return world.new.change("C2", SWITCH, LIGHT, NEWCOMER, admin="T", **asked)


@pytest.mark.parametrize(("process", "holder"), [("C1", HOLDER), ("C2", NEWCOMER)])
def test_c1_a_switch_tells_both_retailers_at_each_step(world, process, holder):
    sent = world.send(ask(world, process))
    assert sent == [f"{process} 02 > 1002", f"{process} 11 > 1001"]
    sent += world.advance_to("2027-01-12")

    assert sent[2:] == [f"{process} 05 > 1002", f"{process} 06 > 1001"]
    assert world.contract() == (NEW, holder.id, "active")
    assert all(NEWCOMER.id.encode() not in message.content for message in sent if message.to == OLD)


@pytest.mark.parametrize("process", ["C1", "C2"])
def test_c1_a_cancellation_and_a_field_rejection_reach_the_outgoing_retailer(world, process):
    world.send(ask(world, process))
    assert world.send(world.new.cancel(process, SWITCH, LIGHT)) == [f"{process} 09 > 1002", f"{process} 10 > 1001"]
    world.send(ask(world, process).replace(SWITCH.encode() + b"<", code(5).encode() + b"<"))
    assert world.act(code(5), "field_reject", code="26") == [f"{process} 04 > 1002 26", f"{process} 12 > 1001"]
    assert world.contract() == (OLD, HOLDER.id, "active")


@pytest.mark.parametrize(("setting", "left"), [("last_day", "2027-01-18"), ("activation_day", "2027-01-19")])
@pytest.mark.parametrize("process", ["C1", "C2", "T1"])
def test_c1_t1_the_06_gives_the_leaving_retailers_last_day(world, process, setting, left):
    world.configure(rules={"leaving_date": setting})
    world.send(
        world.old.b1(B1, LIGHT, HOLDER, "02") if process == "T1" else ask(world, process, when=day("2027-01-19"))
    )
    activation, notice = world.advance_to("2027-01-19")
    assert (activation["Fecha"] or activation["FechaActivacion"]) == "2027-01-19"
    assert notice.values("FechaActivacion", "FechaBaja") == (left, left)


def test_c1_only_a_c2_has_incidents(world):
    world.send(ask(world, "C1"))
    with pytest.raises(Refused, match="not possible"):
        world.act(SWITCH, "field_incident", code="01")
    world.send(world.new.cancel("C1", SWITCH, LIGHT), world.new.change("C2", code(5), LIGHT, HOLDER, voltage="06"))
    assert world.act(code(5), "field_incident", code="01") == ["C2 03 > 1002 01"]
    assert world.send(world.new.answer_incident("C2", code(5), LIGHT, mended=False)) == []
    assert world.advance_to("2027-02-11") == ["C2 04 > 1002 A1", "C2 12 > 1001"]


def test_c1_rejections(world):
    assert world.send(world.old.c1(code(5), LIGHT, STRANGER)) == ["C1 02 > 1001 11 03"]
    assert world.send(world.new.change("C2", code(6), LIGHT, HOLDER, powers=(9300, 9300))) == ["C2 02 > 1002 14"]
    world.send(ask(world, "C1"))
    assert world.send(world.third.c1(code(7), LIGHT, HOLDER)) == ["C1 02 > 1003 38"]


@pytest.mark.parametrize("motive", ["01", "03", "04"])
def test_c2_a_switch_prevails_over_an_open_b1(world, motive):
    world.send(world.old.b1(B1, LIGHT, HOLDER, motive))
    acceptance, _ = world.send(ask(world, "C1", when=day("2027-02-01")))
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == (f"B{motive[1]}", "2027-01-18")
    with pytest.raises(Refused, match="paused"):
        world.act(B1, "field_done")

    assert world.advance_to("2027-01-18") == ["B1 07 > 1001 C1", "C1 05 > 1002", "C1 06 > 1001"]
    assert world.contract() == (NEW, HOLDER.id, "active")


def test_c2_a_switch_prevails_over_a_transfer_to_the_cor(world):
    world.send(world.old.b1(B1, LIGHT, HOLDER, "02"))
    assert world.send(ask(world, "C1", when=day("2027-02-01")))[0]["TipoActivacionPrevista"] == "B2"
    assert world.advance_to("2027-02-02") == ["B1 07 > 1001 C1", "T1 10 > 1900", "C1 05 > 1002", "C1 06 > 1001"]
    assert world.point()["since"] == day("2027-01-19")


def test_c2_the_b1_resumes_when_the_switch_is_cancelled(world):
    world.send(world.old.b1(B1, LIGHT, HOLDER, "01"), ask(world, "C2"))
    assert world.state(B1) == "paused"
    world.send(world.new.cancel("C2", SWITCH, LIGHT))
    assert world.act(B1, "field_done") == ["B1 05 > 1001"]


def test_c2_a_switch_reconnects_a_suspended_point_at_the_new_retailers_cost(world):
    world.send(world.old.b1(B1, LIGHT, HOLDER, "03"))
    world.act(B1, "field_done")
    assert world.send(ask(world, "C1"))[0]["ActuacionCampo"] == "S"

    assert world.act(SWITCH, "field_done") == ["B1 07 > 1001 C1", "C1 05 > 1002", "C1 06 > 1001"]
    assert world.contract() == (NEW, HOLDER.id, "active")
    assert world.charges() == [("reconnection", NEW, "2027-01-11", "2027-01-11")]


@pytest.mark.parametrize(("motive", "reason"), [("cut", " B7"), ("03", " B7"), ("04", " B8"), ("01", "")])
def test_c2_a_conditional_switch_is_rejected_over_unpaid_debt(world, motive, reason):
    if motive == "cut":
        world.load("points", light_row(status="suspended"))
    else:
        world.send(world.old.b1(B1, LIGHT, HOLDER, motive))
    assert world.send(ask(world, "C1", unconditional=False))[0] == f"C1 02 > 1002{reason}"


@pytest.mark.parametrize("process", ["C1", "C2"])
@pytest.mark.parametrize("motive", ["01", "02", "04"])
def test_c2_a_termination_already_in_the_field_stops_a_switch(world, process, motive):
    sent = world.send(world.old.b1(B1, LIGHT, HOLDER, motive))
    if motive == "02":
        world.send(world.last_resort.reply("T1", sent[1].code, LIGHT, refusal="E4"))
    world.at("2027-01-19").act(B1, "field_start")
    assert world.send(ask(world, process)) == [f"{process} 02 > 1002 B9"]


@pytest.mark.parametrize(("process", "reason"), [("C1", "38"), ("C2", "39")])
def test_c2_a_b1_during_a_switch_is_rejected(world, process, reason):
    world.send(ask(world, process))
    assert world.send(world.old.b1(B1, LIGHT, HOLDER, "04")) == [f"B1 02 > 1001 {reason}"]


def test_an_activation_carries_what_billing_needs(world):
    meter = {"number": "E1", "type": "TG", "owner": "1", "brand": "132", "equipment_type": "L09", "seal": "P77"}
    world.load("meters", {"cups": LIGHT, "year": "2018", **meter})
    solar = {"cau": LIGHT + "A000", "type": "12", "subsection": "21", "installation_type": "1", "scheme": "A"}
    world.load("self-consumption", {"cups": LIGHT, "power_w": "3000", "technology": "b11", **solar})
    readings = [("2026-12-31", "P1", "10", "real"), ("2027-01-10", "P1", "15,5", "real")]
    readings += [("2027-01-10", "P2", "25", "estimated"), ("2027-01-20", "P2", "99", "real")]
    world.load("readings", *({"cups": LIGHT, "date": d, "period": p, "value": v, "kind": k} for d, p, v, k in readings))
    world.send(ask(world, "C1"))

    for message in world.advance_to("2027-01-12"):
        assert message.values("CodContrato", "CodPM", "NumeroSerie", "CodPrecinto") == ("5001", LIGHT, "E1", "P77")
        measures = zip(*map(message.all, ("Periodo", "UltimaLecturaFirme", "Procedencia")), strict=True)
        assert list(measures) == [("91", "15.5", "60"), ("92", "25", "40")]
        if message.to == NEW:
            assert message.values("CAU", "TecGenerador", "PotInstaladaGen") == (LIGHT + "A000", "b11", "3000")
    assert world.state(SWITCH) == "activated"
