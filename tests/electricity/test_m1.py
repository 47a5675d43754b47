"""M1, and the common rules as M1 meets them."""

import pytest
from msgspec.structs import replace

from gateway.errors import Refused
from gateway.market.messages import CYCLE
from processes.identifiers import IdType
from processes.registry import Holder
from tests.support.electricity.m1 import HIGH, ONE, SOLAR, TWO, m1, with_field_work
from tests.support.world import BARRED, HOLDER, LIGHT, NEWCOMER, OLD, STRANGER, code, cups, day, held_by, light_row

BIG = {"max_power_w": "50000"}


def transfer(world, **asked):
    return m1(world, NEWCOMER, admin="T", **asked)


def test_m1_the_answer_is_due_in_five_business_days(world):
    assert world.send(transfer(world)) == ["M1 02 > 1001"]
    assert (world.case(ONE).answer_due, world.case(ONE).answered) == (day("2027-01-18"), day("2027-01-11"))


def test_m2_a_subrogation_takes_effect_with_the_02_and_ignores_technical_data(world):
    [acceptance] = world.send(m1(world, NEWCOMER, admin="S", kind="S", powers=(1000, 2000), self_consumption=SOLAR))

    assert acceptance.values("FechaActivacionPrevista", "ActuacionCampo") == ("2027-01-01", "N")
    assert acceptance.all("Potencia") == ["4600", "4600"]
    point = world.point()
    assert (point["holder_id"], point["powers_w"], point["self_consumption"]) == (NEWCOMER.id, "4600 4600", ())
    assert world.advance_to("2027-02-15") == []


@pytest.mark.parametrize(("since", "start"), [("2020-01-01", "2027-01-01"), ("2027-01-05", "2027-01-05")])
def test_m2_a_subrogation_runs_from_the_close_of_the_last_cycle(world, since, start):
    world.load("points", light_row(since=since))
    [acceptance] = world.send(m1(world, NEWCOMER, admin="S"))
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == ("L0", start)
    assert (world.point()["since"], world.point()["holder_id"]) == (day(start), NEWCOMER.id)


@pytest.mark.parametrize(
    ("next_reading", "received", "state"),
    [
        ("2027-01-31", "2027-02-28", "activated"),
        ("2027-01-31", "2027-03-01", "held"),
        ("2027-04-30", "2027-04-01", "activated"),
    ],
)
def test_m2_a_subrogation_is_held_rather_than_dated_back_over_two_reading_rounds(world, next_reading, received, state):
    world.load("points", light_row(next_reading=next_reading))
    world.at(received).send(m1(world, NEWCOMER, admin="S"))
    assert world.state(ONE) == state


def test_m2_a_held_subrogation_runs_from_a_reading_imported_meanwhile(world):
    assert world.at("2027-11-15").send(m1(world, NEWCOMER, admin="S")) == []
    world.load("readings", {"cups": LIGHT, "date": "2027-10-31", "value": "900", "kind": "real"})
    assert world.act(ONE, "review_accept")[0]["FechaActivacionPrevista"] == "2027-11-01"


def test_m2_a_sharing_agreement_has_a_planned_date_and_a_05(world):
    world.send(m1(world, admin="R"))
    [acceptance] = world.act(ONE, "review_accept")
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == ("C1", "2027-01-12")
    assert world.advance_to("2027-01-12") == ["M1 05 > 1001"]


@pytest.mark.parametrize("cause", ["flag", "age"])
def test_m2_a_subrogation_that_needs_verifying_waits_for_the_05(world, cause):
    if cause == "flag":
        world.load("points", light_row(verify_installation="sí"))
    else:
        world.configure(rules={"verification_years": 5, "decree_88_2026": False})
    [acceptance] = world.send(m1(world, NEWCOMER, admin="S"))

    assert acceptance["TipoActivacionPrevista"] == "C0"
    assert world.point()["holder_id"] == HOLDER.id
    assert world.act(ONE, "field_done") == ["M1 05 > 1001"]
    assert world.point()["holder_id"] == NEWCOMER.id


def test_m2_a_correction_and_new_details_change_only_their_own_data(world):
    world.send(m1(world, replace(HOLDER, surname1="Muñiz"), admin="C"))
    world.send(m1(world, replace(HOLDER, name="Ignorado", phone="699999999"), TWO, admin="A"))

    point = world.point()
    assert (point["holder_name"], point["holder_surname1"], point["phone"]) == ("Núria", "Muñiz", "699999999")


def test_m3_x7_a_transfer_with_new_powers_activates_with_the_whole_contract(world):
    [acceptance] = world.send(transfer(world, powers=(5750, 3450)))
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == ("A0", "2027-01-12")
    assert world.contract() == (OLD, HOLDER.id, "active")

    [activation] = world.advance_to("2027-01-12")

    assert activation == "M1 05 > 1001"
    assert activation.all("Potencia") == ["5750", "3450"]
    assert activation.values("Fecha", "CodContrato", "TensionDelSuministro") == ("2027-01-12", "5001", "02")
    assert world.contract() == (OLD, NEWCOMER.id, "active")
    assert world.case(ONE).debt_passes is False


@pytest.mark.parametrize(
    ("meter", "asked", "field_work"),
    [
        ("01", {"powers": (9200, 9200)}, "N"),
        ("02", {"powers": (3450, 3450)}, "N"),
        ("03", {"powers": (3450, 3450)}, "S"),
        ("01", {"voltage": "06"}, "S"),
    ],
)
def test_m3_only_a_power_change_on_a_smart_meter_needs_no_field_work(world, meter, asked, field_work):
    world.load("points", light_row(smart_meter=meter))
    [acceptance] = world.send(m1(world, **asked))
    assert acceptance["ActuacionCampo"] == field_work


@pytest.mark.parametrize(
    ("when", "next_reading", "expected"),
    [
        (None, "2027-01-31", ("A0", "2027-01-12")),
        (CYCLE, "2027-01-31", ("L0", "2027-01-31")),
        (CYCLE, "2026-08-31", ("L0", "2027-01-31")),
        (day("2027-02-10"), "2027-01-31", ("F0", "2027-02-10")),
    ],
)
def test_x6_the_planned_date(world, when, next_reading, expected):
    world.load("points", light_row(next_reading=next_reading))
    [acceptance] = world.send(transfer(world, when=when))
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == expected


def test_x6_a_date_is_ignored_unless_a_fixed_date_is_asked_for(world):
    request = transfer(world, when=day("2001-01-01")).replace(b"<IndActivacion>F", b"<IndActivacion>A")
    assert world.send(request)[0]["FechaActivacionPrevista"] == "2027-01-12"


def test_x6_x7_field_work_is_estimated_a_week_ahead_and_never_activates_by_itself(world):
    acceptance = with_field_work(world)
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == ("C0", "2027-01-18")
    assert world.advance_to("2027-01-20") == []

    [activation] = world.act(ONE, "field_done", day=day("2027-01-19"))
    assert activation["Fecha"] == "2027-01-19"


@pytest.mark.parametrize("when", [day("2027-01-31"), CYCLE])
def test_x7_finished_work_waits_for_a_fixed_date_or_the_reading_cycle(world, when):
    with_field_work(world, when=when)
    assert (world.advance_to("2027-01-28"), world.tasks()) == ([], ["field_work"])
    assert world.act(ONE, "field_done") == []
    assert world.advance_to("2027-01-30") == []
    assert world.advance_to("2027-01-31") == ["M1 05 > 1001"]


def test_x7_a_fixed_date_of_today_activates_at_once(world):
    assert world.send(transfer(world, when=day("2027-01-11"))) == ["M1 02 > 1001", "M1 05 > 1001"]


def test_x7_after_downtime_the_effective_date_is_the_planned_one(world):
    world.send(transfer(world))
    [activation] = world.at("2027-01-25").run()
    assert activation["Fecha"] == "2027-01-12"
    assert world.run() == []


def test_x7_a_done_date_must_be_possible(world):
    with_field_work(world)
    for wrong in ("2027-01-12", "2027-01-10"):
        with pytest.raises(Refused, match="The date is"):
            world.act(ONE, "field_done", day=day(wrong))
    assert world.state(ONE) == "field_work"


def test_x8_m4_an_open_incident_rejects_after_thirty_days(world):
    with_field_work(world)
    [notice] = world.at("2027-01-12").act(ONE, "field_incident", code="1", note="Nadie <abre> & llueve\x07")
    assert notice == "M1 03 > 1001 01"
    assert notice["Comentarios"].endswith("Nadie <abre> & llueve")

    assert world.advance_to("2027-02-11") == []
    [rejection] = world.advance_to("2027-02-12")
    assert rejection == "M1 04 > 1001 A1"
    assert rejection["Comentarios"].startswith("Incidencia no subsanada")
    assert (world.point()["powers_w"], world.tasks()) == ("4600 4600", [])


def test_x8_a_new_contact_or_a_further_notice_does_not_move_the_limit(world):
    with_field_work(world)
    world.act(ONE, "field_incident", code="12")
    assert world.at("2027-01-20").send(world.old.answer_incident("M1", ONE, LIGHT, mended=False)) == []
    assert world.act(ONE, "field_incident", code="01") == ["M1 03 > 1001 01"]

    assert world.advance_to("2027-02-11") == ["M1 04 > 1001 A1"]
    assert any("+34 600000000" in (line["detail"] or "") for line in world.details(ONE)["timeline"])


@pytest.mark.parametrize("by", ["retailer", "operator"])
def test_x8_m4_a_mended_incident_no_longer_runs_out(world, by):
    with_field_work(world)
    world.act(ONE, "field_incident", code="09")
    if by == "retailer":
        world.send(world.old.answer_incident("M1", ONE, LIGHT, mended=True))
    else:
        world.act(ONE, "field_resolve")

    assert world.advance_to("2027-03-01") == []
    assert world.act(ONE, "field_done") == ["M1 05 > 1001"]


def test_m4_an_appointment_needs_its_date(world):
    with_field_work(world)
    with pytest.raises(Refused, match="needs its date"):
        world.act(ONE, "field_incident", code="08")
    world.cli("field", "incident", ONE, "--code", "08", "--date", "2027-01-14")
    [notice] = world.collect()
    assert (notice, notice["FechaPrevistaAccion"]) == ("M1 03 > 1001 08", "2027-01-14")


def test_x8_an_answer_waiting_during_downtime_beats_the_timeout(world):
    with_field_work(world)
    world.act(ONE, "field_incident", code="09")
    world.drop(world.old.answer_incident("M1", ONE, LIGHT, mended=True))

    assert world.at("2027-03-01").run() == []
    assert world.state(ONE) == "field_work"


def test_m4_a_field_rejection_takes_a_code_of_its_process(world):
    with_field_work(world)
    with pytest.raises(Refused, match="not one of the codes"):
        world.act(ONE, "field_reject", code="ZZ")
    assert world.act(ONE, "field_reject", code="27") == ["M1 04 > 1001 27"]


def test_x9_overdue_field_work_is_listed_and_never_rejected(world):
    with_field_work(world)
    world.advance_to("2027-01-18")
    assert world.tasks() == ["field_work"]

    assert world.advance_to("2027-04-01") == []
    assert [(i["kind"], i["due"], i["overdue"]) for i in world.worklist()] == [
        ("field_overdue", day("2027-01-18"), True)
    ]


def test_x9_a_later_fixed_date_or_an_incident_is_not_overdue(world):
    with_field_work(world, when=day("2027-02-05"))
    world.advance_to("2027-02-05")
    assert world.tasks() == ["field_work"]
    world.act(ONE, "field_incident", code="01")
    world.advance_to("2027-02-20")
    assert world.tasks() == ["incident"]


def test_x9_a_limit_that_passed_while_the_daemon_was_down_is_never_called_near(world):
    world.send(m1(world, admin="D"))
    world.at("2027-02-20").run()
    said = [line["text"] for line in world.details(ONE)["timeline"] if line["rule"] == "X9"]
    assert (said, world.tasks()) == (["The answer has missed its limit"], ["answer_missed"])
    assert "near" not in world.cli("reconcile", status=1).stdout


def test_x9_x11_a_held_request_nears_its_limit_and_is_never_rejected(world):
    assert world.send(m1(world, admin="D")) == []
    assert [(i["kind"], i["business_days_left"]) for i in world.worklist()] == [("review", 5)]

    assert world.advance_to("2027-01-14") == []
    assert world.tasks() == ["answer_near"]
    assert (world.advance_to("2027-01-18"), world.tasks()) == ([], ["answer_near"])
    assert (world.advance_to("2027-01-19"), world.tasks()) == ([], ["answer_missed"])
    assert "missed its limit" in world.worklist()[0]["text"]
    assert world.advance_to("2027-02-01") == []
    assert world.act(ONE, "review_accept") == ["M1 02 > 1001"]
    assert world.tasks() == []


@pytest.mark.parametrize(
    "asked",
    [
        *({"admin": kind} for kind in "RUDG"),
        {"powers": (4600, 4600), "self_consumption": SOLAR},
    ],
)
def test_x11_what_needs_judgement_is_held(world, asked):
    assert world.send(m1(world, **asked)) == []
    assert world.state(ONE) == "held"
    assert world.act(ONE, "review_reject", code="99", note="Falta el acuerdo") == ["M1 02 > 1001 99"]


@pytest.mark.parametrize(("entry", "held"), [("M1", True), ("M1/S", True), ("M1/*/T", True), ("M1/N", False)])
def test_x11_a_site_can_hold_more(world, entry, held):
    world.configure(rules={"review": [entry]})
    assert world.send(transfer(world)) == ([] if held else ["M1 02 > 1001"])


def test_x11_plain_rejections_stay_automatic_and_a_review_checks_again(world):
    assert world.send(m1(world, STRANGER, admin="R")) == ["M1 02 > 1001 03"]
    world.send(m1(world, request=TWO, admin="R"))
    world.load("points", light_row(since="2027-01-11", **held_by(STRANGER)))
    assert world.act(TWO, "review_accept") == ["M1 02 > 1001 03"]


def test_x11_accepted_self_consumption_reaches_the_05(world):
    world.send(m1(world, powers=(4600, 4600), self_consumption=SOLAR))
    assert world.act(ONE, "review_accept", field_work=True)[0]["ActuacionCampo"] == "S"
    assert world.act(ONE, "field_done")[0]["CAU"] == LIGHT + "A000"


def test_m5_a_cancellation_before_activation_is_accepted(world):
    world.send(transfer(world))
    assert world.send(world.old.cancel("M1", ONE, LIGHT)) == ["M1 07 > 1001"]
    assert world.advance_to("2027-01-20") == []
    assert (world.state(ONE), world.point()["holder_id"]) == ("cancelled", HOLDER.id)


def test_m5_a_cancellation_is_refused_when_late_or_unknown(world):
    with_field_work(world)
    assert world.send(world.new.cancel("M1", ONE, LIGHT)) == ["M1 07 > 1002 D2"]
    assert world.send(world.old.cancel("M1", TWO, LIGHT)) == ["M1 07 > 1001 D2"]
    world.act(ONE, "field_start")
    assert world.send(world.old.cancel("M1", ONE, LIGHT)) == ["M1 07 > 1001 42"]
    world.at("2027-01-12").act(ONE, "field_done")
    assert world.send(world.old.cancel("M1", ONE, LIGHT)) == ["M1 07 > 1001 43"]


@pytest.mark.parametrize(
    ("row", "asked", "reasons"),
    [
        ({}, {"point": cups(99, "0F"), "admin": "A"}, "01"),
        ({"status": "closed"}, {"admin": "A"}, "02"),
        ({"retailer": "1002"}, {"admin": "A"}, "11"),
        ({}, {"holder": STRANGER, "admin": "A"}, "03"),
        ({}, {"holder": replace(NEWCOMER, id="22222222A"), "admin": "T"}, "36"),
        ({}, {"admin": "T"}, "55"),
        ({}, {"holder": STRANGER, "admin": "C"}, "G1"),
        ({}, {"kind": "S"}, "85"),
        ({}, {"kind": "N"}, "85"),
        ({}, {"admin": "P"}, "85"),
        ({}, {"admin": "A", "when": "no date"}, "85"),
        ({}, {"admin": "A", "when": day("2027-01-10")}, "46"),
        ({}, {"admin": "A", "when": day("2027-02-11")}, "C5"),
        ({"status": "suspended"}, {"powers": (3450, 3450)}, "12"),
    ],
)
def test_m6_rejections(world, row, asked, reasons):
    world.load("points", light_row(**row))
    before = world.point()
    assert world.send(m1(world, **asked)) == [f"M1 02 > 1001 {reasons}"]
    assert world.point() == before


def test_m6_a_disqualified_sender_and_a_named_missing_field(world):
    world.load("points", light_row(retailer=BARRED))
    [rejection] = world.send(world.barred.change("M1", ONE, LIGHT, HOLDER, admin="F"))
    assert rejection == "M1 02 > 1666 70 85"
    assert "FechaFinalizacion" in rejection.all("Comentarios")[1]


@pytest.mark.parametrize(
    ("first", "reason"),
    [
        (lambda w: transfer(w), "40"),
        (lambda w: w.new.c1(ONE, LIGHT, HOLDER), "38"),
        (lambda w: w.new.change("C2", ONE, LIGHT, NEWCOMER, admin="T"), "39"),
        *((lambda w, m=motive: w.old.b1(ONE, LIGHT, HOLDER, f"0{m}"), f"B{motive + 4}") for motive in (1, 2, 3, 4)),
    ],
)
def test_m6_another_process_is_open(world, first, reason):
    world.send(first(world))
    assert world.send(m1(world, request=TWO, admin="A")) == [f"M1 02 > 1001 {reason}"]


@pytest.mark.parametrize(
    ("row", "asked", "reasons"),
    [
        (BIG, {"powers": (15001, 4600)}, "52"),
        ({}, {"powers": (4600, 4600, 4600)}, "52"),
        (BIG, {"powers": (15000,) * 6, "tariff": "019"}, "52"),
        (BIG, {"powers": (20000, 20000, 19000, 20000, 20000, 20000), "tariff": "019"}, "15"),
        (BIG, {"powers": (20000,) * 6, "tariff": "020"}, "17"),
        ({}, {"voltage": "15"}, "17"),
        ({}, {"powers": (9201, 4600)}, "14"),
        (HIGH, {"powers": (70000,) * 6, "tariff": "020"}, "A9"),
        ({}, {"powers": (4600, 4600)}, "J4"),
    ],
)
def test_m7_technical_rejections(world, row, asked, reasons):
    world.load("points", light_row(**row))
    assert world.send(m1(world, **asked)) == [f"M1 02 > 1001 {reasons}"]


@pytest.mark.parametrize(("months", "answer"), [(0, "M1 02 > 1001"), (12, "M1 02 > 1001 65")])
def test_m7_a_second_power_change_is_refused_only_where_the_site_says_so(world, months, answer):
    world.configure(rules={"power_change_months": months})
    world.send(m1(world, powers=(5750, 5750)))
    world.at("2028-01-11").run()
    assert world.send(m1(world, request=TWO, powers=(3450, 3450))) == [answer]


def test_x10_a_rejection_lists_every_reason(world):
    request = world.new.change("M1", ONE, LIGHT, STRANGER, powers=(16000, 4600), when=day("2026-01-01"))
    [rejection] = world.send(request)
    assert sorted(rejection.reasons) == ["03", "11", "14", "46", "52"]
    assert rejection.all("Secuencial") == ["1", "2", "3", "4", "5"]


def test_x5_a_cups_matches_on_twenty_characters_and_is_echoed_as_sent(world):
    as_sent = LIGHT[:20].lower()
    assert world.send(transfer(world, point=as_sent))[0]["CUPS"] == as_sent
    assert world.advance_to("2027-01-12")[0].values("CUPS", "CodPM") == (as_sent, LIGHT)


def test_x5_identifiers_match_loosely_and_only_nif_and_nie_are_checked(world):
    assert world.send(m1(world, replace(HOLDER, id="es 11111111-h"), admin="A")) == ["M1 02 > 1001"]
    assert world.send(m1(world, Holder(IdType.NIE, "X1234567A", "A", "B"), TWO, admin="S")) == ["M1 02 > 1001 36"]
    assert world.send(m1(world, Holder(IdType.PASSPORT, "X1234567A", "A", "B"), code(3), admin="S")) == ["M1 02 > 1001"]


@pytest.mark.parametrize("sequence", ["02", "03"])
def test_x4_the_same_sequence_or_a_higher_one_after_a_rejection_is_a_new_attempt(world, sequence):
    rejected = m1(world, STRANGER, admin="A", sequence="02")
    assert world.send(rejected) == ["M1 02 > 1001 03"]
    assert world.send(transfer(world)) == []  # a lower one
    [acceptance] = world.send(transfer(world, sequence=sequence))
    assert (acceptance, acceptance["SecuencialDeSolicitud"]) == ("M1 02 > 1001", sequence)

    assert world.send(rejected, m1(world, STRANGER, admin="T", sequence="04")) == []  # its case is alive
    assert (world.state(ONE), world.tasks()) == ("accepted", ["set_aside", "set_aside"])
