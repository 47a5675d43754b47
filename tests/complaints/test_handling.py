"""Each step after a complaint's acceptance, in both sectors."""

import pytest

from gateway.upkeep.retention import erase_old
from gateway.wire.gas import a1_46
from processes.catalog import FIRST
from processes.complaints.subtypes import Datum
from tests.support.editing import edited
from tests.support.world import GAS, HOLDER, code, cups, simple_request


def test_q3_progress_is_told_as_often_as_needed(world, side):
    side.complain()
    [first], [second] = (
        side.do("progress"),
        side.do("progress", "--note", "Iremos el <martes> & miraremos " + "x" * 350),
    )
    assert [first, second] == [side.step("03", "A25")] * 2
    kind, text = side.either(("TipoComunicacion", "Comentarios"), ("interventiontype", "extrainfo"))
    assert first.values(kind, text) == (side.either("02", "04"), "La reclamación sigue en trámite")
    assert (second[text][:30], len(second[text])) == ("Iremos el <martes> & miraremos", 381)
    assert (first["sequential"], second["sequential"]) == side.either((None, None), ("1", "2"))


def test_q3_information_is_asked_for_and_its_reply_is_shown(world, side):
    side.complain("022")
    [question] = side.do("ask", "--code", "factura de una reparación", "--note", "La de la nevera")
    names = side.either(
        ("TipoComunicacion", "TipoInformacionAdicional", "FechaLimiteEnvio", "Comentarios"),
        ("interventiontype", "moreinformationtype", "limitsenddate", "moreinformation"),
    )
    assert question.values(*names) == (side.either("01", "02"), "01", "2027-01-31", "La de la nevera")
    [item] = world.worklist()
    assert (world.state(code(1)), str(item["due"])) == ("consulting", "2027-02-01")  # our clock runs on
    assert item["text"].endswith("The retailer has until 2027-01-31 to reply")

    assert side.inform("Son 80 euros", Datum.AMOUNT) == []
    assert (world.state(code(1)), world.worklist()[0]["text"].endswith("has replied")) == ("accepted", True)
    shown = world.cli("case", code(1)).stdout
    assert ("Son 80 euros" in shown, "Importe reclamado (€): 100" in shown) == (True, True)
    assert (world.advance_to("2027-02-02"), world.tasks()) == ([], ["complaint"])


def test_q3_silence_closes_nothing_and_a_late_reply_still_counts(world, side):
    side.complain()
    side.do("ask", "--code", "05")
    assert "has until 2027-01-31" in side.do("close", "--result", "03", "--note", "Sin datos", status=1)
    assert (world.advance_to("2027-01-31"), world.state(code(1))) == ([], "consulting")
    assert (world.advance_to("2027-02-01"), world.state(code(1))) == ([], "accepted")
    assert world.worklist()[0]["text"].endswith("has not replied in time")
    side.inform("Perdón por el retraso")
    assert [item["text"].endswith("has replied") for item in world.worklist()] == [True]


def test_q3_a_consumer_has_at_least_ten_business_days_even_across_easter(world, side):
    world.configure(rules={"complaint_reply_days": 7})
    world.at("2027-03-24")
    side.complain()
    assert "before 2027-04-09 (Ley 10/2025" in side.do("ask", "--code", "05", "--until", "2027-04-08", status=1)
    assert "over a year" in side.do("ask", "--code", "05", "--until", "2029-01-01", status=1)
    assert side.do("ask", "--code", "05")[0][side.either("FechaLimiteEnvio", "limitsenddate")] == "2027-04-09"
    side.complain("012", 2, claimant="06")
    assert side.do("ask", "--code", "05", "--until", "2027-03-30", number=2) == [side.step("03", "A25")]


def test_q3_information_that_nobody_waits_for_is_kept_and_brought_to_a_person(world, side):
    side.complain()
    side.inform("Un dato más")
    assert sorted(world.tasks()) == ["attention", "complaint"]
    side.do("close", "--result", "01")
    assert (side.inform("Y otro"), world.tasks()) == ([], ["attention"] * 2)
    assert "Y otro" in world.cli("case", code(1)).stdout


def test_q3_gas_information_sent_unprompted_is_not_the_reply(world, gas):
    gas.complain()
    gas.do("ask", "--code", "05")
    world.send(edited(gas.wire.information(world.old, code(1), GAS, "Otra cosa"), {"informationtype": "01"}))
    assert (world.state(code(1)), sorted(world.tasks())) == ("consulting", ["attention", "complaint"])


def test_x3_only_its_sender_can_add_to_it_or_cancel_it_with_its_cups_or_none(world, side):
    side.complain()
    side.do("ask", "--code", "05")
    assert side.inform("Ajeno", by=world.new) + side.inform("Otro punto", cups=cups(9)) == []
    assert side.cancel(by=world.new, cups="") == [side.cancelled("G3", "R41", "1002")]
    assert side.cancel(cups=cups(9)) == [side.cancelled("G3", "R41")]
    assert (world.state(code(1)), world.tasks().count("set_aside")) == ("consulting", 2)
    assert (side.inform("Sin CUPS", cups=""), world.state(code(1))) == ([], "accepted")
    assert (side.cancel(cups="", own=901), world.state(code(1))) == ([side.cancelled()], "cancelled")
    side.complain("026", 2, cups="", holder=None)
    assert (side.cancel(2, own=902), world.state(code(2))) == ([side.cancelled()], "cancelled")


def test_q4_retyping_is_told_and_can_only_shorten_the_period(world, side):
    side.complain("022")
    [retyping] = side.do("retype", "--subtype", "descuento por calidad")
    names = side.either(
        ("TipoComunicacion", "Tipo", "Subtipo"), ("interventiontype", "newclaimtype", "newclaimsubtype")
    )
    assert retyping.values(*names) == (side.either("03", "01"), "07", "027")
    assert retyping["claimsubtype"] == side.either(None, "022")
    assert side.limit()[0] == "2027-01-16"
    side.do("retype", "--subtype", "45")
    assert (side.limit()[0], str(world.worklist()[0]["due"])) == ("2027-01-16", "2027-01-16")
    assert "not exactly one" in side.do("retype", "--subtype", "045", status=1)
    [closing] = side.do("close", "--result", "duplicate")
    assert closing.values(*side.either(("Tipo", "Subtipo"), ("claimtype", "claimsubtype"))) == ("03", "045")


def test_q4_what_the_new_subtype_needs_is_asked_for_first(world, side):
    side.complain("022")
    assert "needs the invoice's number: first" in side.do("retype", "--subtype", "009", status=1)
    [question] = side.do("ask", "--subtype", "009")
    names = side.either(
        ("TipoComunicacion", "Subtipo", "Comentarios"), ("interventiontype", "newclaimsubtype", "extrainfo")
    )
    said = "Para pasarla al subtipo 009 necesitamos el número de factura."
    assert question.values(*names) == (side.either("04", "05"), "009", said)
    side.inform("La factura", Datum.INVOICE)
    assert side.do("retype", "--subtype", "012") == [side.step("03", "A25")]  # which needs the same
    assert world.details(code(1))["complaint"]["sent_as"]["code"] == "022"


def test_q4_the_longest_note_goes_whole_after_a_long_list_of_what_is_needed(side):
    side.complain("026", cups="", holder=None)
    [question] = side.do("ask", "--subtype", "001", "--note", "x" * 400)
    assert question[side.either("Comentarios", "moreinformation")].endswith("atención incorrecta. " + "x" * 400)


def test_q4_a_type_that_is_not_its_subtypes_is_echoed_and_can_be_put_right(world, side):
    assert side.complain(changes={side.either("DatosSolicitud/Tipo", "claimtype"): "05"}) == [side.accepted()]
    assert (side.limit()[0], world.details(code(1))["complaint"]["type"]) == ("2027-01-16", "05")
    assert side.do("retype", "--subtype", "009")[0][side.either("Tipo", "newclaimtype")] == "02"


def test_q5_a_closing_carries_its_result_detail_compensation_and_document(world, side):
    side.complain()
    text = "Se corrige la lectura. " * 170
    options = ("--paid", "1.030,05", "--document", "https://example.org/a?b=1&c=2", "--note", text)
    [closing] = side.do("close", "--detail", "the reader made a mistake", *options)
    names = side.either(
        ("ResultadoReclamacion", "DetalleResultado", "IndemnizacionAbonada", "DireccionUrl", "Comentarios"),
        ("result", "resolutiondetail", "creditedcompensation", "url", "extrainfo"),
    )
    assert closing.values(*names) == ("01", "0090104", "1030.05", "https://example.org/a?b=1&c=2", text.strip())
    assert (closing, world.state(code(1)), world.worklist()) == (side.step("05", "A3"), "resolved", [])
    assert "Detail: 0090104 The reader made a mistake" in world.cli("case", code(1)).stdout
    assert "this " + side.process + " is resolved" in side.do("close", "--result", "01", status=1)


@pytest.mark.parametrize(("typed", "result"), [("1", "01"), ("UPHELD", "01"), ("no procede", "02"), ("03", "03")])
def test_q5_each_result_by_its_code_or_its_meaning(side, typed, result):
    side.complain()
    [closing] = side.do("close", "--result", typed, "--note", "Los motivos")
    assert closing[side.either("ResultadoReclamacion", "result")] == result


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "Give the result"),
        (("--result", "04"), "02  Not upheld"),
        (("--result", "02"), "needs its reasons"),
        (("--result", "05"), "was retyped"),
        (("--result", "01", "--detail", "0090203"), "0090102  The estimate is cancelled"),
        (("--detail", "0030101"), "not exactly one"),
        (("--detail", "is right"), "0090203  The estimate is right"),
        (("--result", "02", "--note", "No", "--paid", "30"), "upheld"),
        (("--result", "01", "--paid", "1.500"), "not an amount"),
        (("--result", "01", "--paid", "-3"), "not an amount"),
        (("--result", "01", "--document", "file:///etc/passwd"), "http or https"),
        (("--result", "01", "--note", "x" * 4001), "over 4000"),
        (("--draft",), "no draft"),
    ],
)
def test_q5_a_closing_that_does_not_hold_together_is_refused_with_the_cause(world, light, options, cause):
    light.complain()
    assert cause in light.do("close", *options, status=1)
    assert world.state(code(1)) == "accepted"


def test_the_commands_of_a_complaint_and_of_a_request_do_not_cross(world, light):
    world.send(world.old.change("M1", code(1), light.point, HOLDER, voltage="06"))
    assert "is no complaint" in light.do("close", "--result", "01", status=1)
    assert "is not possible" in light.do("progress", status=1)
    light.complain(number=2)
    assert "possible now: complaint close" in world.cli("field", "done", code(2), status=1).stderr
    assert "Say what is wanted" in light.do("ask", number=2, status=1)


def test_q6_a_complaint_is_cancelled_until_it_is_closed_or_work_has_begun(world, side):
    for number, subtype in enumerate(("009", "012", "003"), start=1):
        side.complain(subtype, number)
    side.do("ask", "--code", "05")
    [answer] = side.cancel(1)
    assert (answer, world.state(code(1))) == (side.cancelled(), "cancelled")
    assert answer.values("annulmentreason", "reqcodetoanul") == side.either((None, None), ("102", "0000000001"))
    side.do("close", "--result", "01", number=2)
    assert side.cancel(2, own=901) == [side.cancelled("43", "R42")]
    side.do("progress", "--work-begun", number=3)
    assert side.cancel(3, own=902) == [side.cancelled("42", "R42")]
    assert side.cancel(4, own=903) == [side.cancelled("G3", "R41")]
    assert (world.advance_to("2027-02-02"), world.tasks()) == ([], ["complaint"])


def test_q6_a_cancellation_that_overtakes_its_complaint_waits_for_it(world, side):
    cancellation = world.old.cancel(side.process, code(1), "", own_code=code(2))
    assert world.send(cancellation, side.file()) == [side.accepted(), side.cancelled()]


def test_q6_an_a1_46_cannot_use_its_reference_twice(world, gas):
    gas.complain("009", 1)
    gas.complain("012", 2)
    assert gas.cancel(1) + gas.cancel(2) == ["46 A2 > 1001", "46 A2 > 1001 R78"]
    assert world.state(code(2)) == "accepted"


def cut_off(world, own, named, operation="", cups=GAS):
    return a1_46.request(world.old, own, cups, "A1_44", named, operation)


def test_q6_an_a1_46_cancels_a_cut_until_it_is_made(world):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    assert world.send(a1_46.request(world.old, "7", GAS, "A1_48", "1")) == ["46 A2 > 1001 R41"]  # it is no complaint
    [answer] = world.send(cut_off(world, "8", "1", cups=""))
    assert (answer, answer["annulmentreason"], world.state("1"), world.tasks()) == (
        "46 A2 > 1001",
        "101",
        "cancelled",
        [],
    )
    world.send(world.old.gas_operation("2", GAS, "A10011"))
    world.act("2", "field_start")
    assert (world.send(cut_off(world, "9", "2")), world.tasks()) == (["46 A2 > 1001"], ["call_back"])
    world.send(world.old.gas_operation("3", GAS, "A10011"))
    assert (world.act("3", "field_done"), world.contract(GAS)[2]) == (["44 A3 > 1001"], "suspended")
    assert world.send(cut_off(world, "10", "3")) == ["46 A2 > 1001 R42"]


def test_q6_x19_an_a1_46_of_a_job_that_may_be_another_systems_is_handed_on(world):
    assert world.send(cut_off(world, "7", "1", "A20002"), cut_off(world, "8", "1")) == []
    assert world.tasks() == ["handed_on"] * 2
    assert world.send(cut_off(world, "9", "1", "A10011")) == ["46 A2 > 1001 R41"]


@pytest.mark.parametrize("processes", ["all", list(FIRST)])
def test_q6_x19_a_cut_that_the_gateway_runs_is_cancelled_even_where_a1_46_is_off(world, processes):
    world.configure(site={"processes": processes})
    sent = world.send(cut_off(world, "7", "1"), world.old.gas_operation("1", GAS, "A10011"))
    assert (sent, world.tasks()) == (["44 A2 > 1001", "46 A2 > 1001"], [])


def test_retention_erases_all_that_was_said_and_keeps_the_counts(world, side):
    world.configure(upkeep={"retention_months": 13})
    comments = side.either("Comentarios", "extrainfo")
    side.complain("014", holder=HOLDER, changes={comments: "SECRETO uno"})
    side.do("ask", "--note", "SECRETO dos")
    side.inform("SECRETO tres")
    side.do("close", "--result", "01", "--note", "SECRETO cuatro", "--document", "https://example.org/SECRETO")
    report = world.cli("report", "--month", "2027-01", "--complaints").stdout
    world.cli("once")
    world.at("2028-03-01").send(simple_request(world, 2))
    erase_old(world.site)
    stored = b"".join(path.read_bytes() for path in world.site.folders.database.parent.glob("*.db*"))
    assert (len(stored) > 10**5, b"SECRETO" in stored, b"ES00000000000000" in stored) == (True, False, False)
    assert world.cli("report", "--month", "2027-01", "--complaints").stdout == report
    assert "Subtype: 014" in world.cli("case", code(1)).stdout
