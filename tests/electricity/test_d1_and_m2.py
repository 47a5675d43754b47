"""D1 announces a change, and M2 makes one of self-consumption."""

import pytest

from processes.electricity.d1 import Subject
from tests.registry.mirror import Mirror
from tests.support.editing import edited
from tests.support.electricity.d1_m2 import CAU, SECOND, UNIT, has, units
from tests.support.world import HOLDER, LIGHT, code, day, light_row

ALONE = UNIT | {"collective": "N", "installation_type": "01", "scheme": "A"}
DELAY = {"invoice": "F-1", "counted_from": "1/10/2026", "first_day": "1/12/2026", "last_day": "31/12/2026"}
DELAY |= {"days": "31", "annual_kwh": "6000", "hourly_kwh": "0,68", "installed_w": "5 kW"}


def reply(world, number=1, point=LIGHT, refusal=""):
    return world.send(world.old.reply("D1", code(number), point, refusal=refusal))


def test_u3_u4_a_collective_is_announced_and_made_for_all_its_points_at_once(world):
    world.load("points", light_row(cups=SECOND, retailer="1002"))
    mirror = Mirror(world)
    sent = world.start("D1", "15", on=(LIGHT, SECOND), **UNIT | {"power_w": "3 kW+5000"})
    assert (sent, sent[0].all("PotInstaladaGen")) == (["D1 01 > 1001", "D1 01 > 1002"], ["3000", "5000"])
    assert sent[1].values("FechaMaximaRechazo", "FechaPrevistaAplicacionCambioATR") == ("2027-01-25", "2027-01-26")
    assert (reply(world), world.state("case-1"), units(world)) == ([], "announced", [])
    assert f"{SECOND}: The consumer can object to case-2 until" in world.start("M2", "04", on=(CAU,), status=1)

    assert (world.advance_to("2027-01-26"), world.tasks()) == ([], ["announced"] * 2)
    sent = world.start("M2", "04", on=(CAU,))
    assert sent == ["M2 05 > 1001", "M2 05 > 1002"]
    told = sent[0].values("CodigoDeSolicitud", "Motivo", "Fecha", "CAU", "TipoCUPS", "SSAA", "TipoMovimiento")
    assert told == (code(3), "04", "2027-01-26", CAU, "01", "N", "M")
    assert units(world) == units(world, SECOND) == [("12", [3000, 5000])]
    assert (world.state("case-2"), world.tasks()) == ("activated", [])
    mirror.follow(world)
    assert mirror.state() == Mirror(world).state()


@pytest.mark.parametrize(
    ("before", "notice", "values", "motives", "sent", "after"),
    [
        (None, "04", ALONE, "08", "12", [("12", [5000])]),
        (None, "19", UNIT, "04", "12", [("12", [5000])]),
        (UNIT, "05", {"type": "11", "subsection": "11"}, "01 02", "11", [("11", [5000])]),
        (UNIT, "06", {}, "02", "12", [("12", [5000])]),
        (UNIT, "22", {}, "02", "12", [("12", [5000])]),
        (UNIT, "07", {"power_w": "7000"}, "03", "12", [("12", [7000])]),
        (ALONE, "12", {"power_w": "7000"}, "03", "12", [("12", [7000])]),
        (UNIT, "18", {"scheme": "C"}, "07", "12", [("12", [5000])]),
        (UNIT, "23", {}, "05", "00", []),
        (UNIT, "17", {}, "06", "0C", []),
        (ALONE, "08", {}, "08", "00", []),
    ],
)
def test_u4_each_motive_closes_its_notice(world, before, notice, values, motives, sent, after):
    if before:
        has(world, before)
    [announced] = world.start("D1", notice, **values)
    assert announced.values("MotivoCambioATRDesdeDistribuidora", "TipoAutoconsumo") == (notice, sent)
    reply(world)
    first, *second = motives.split()
    assert (world.start("M2", first, *(f"--motive={n}" for n in second)), world.state("case-1")) == ([], "paused")
    [made] = world.advance_to("2027-01-26")
    assert (made, made.all("Motivo"), made["TipoAutoconsumo"]) == ("M2 05 > 1001", motives.split(), sent)
    assert (units(world), world.state("case-1")) == (after, "activated")


@pytest.mark.parametrize(("earlier", "later", "told"), [("active", "closed", 1), ("closed", "active", 2)])
def test_u4_a_caus_points_are_not_changed_by_correcting_the_earlier_version_of_a_day(world, earlier, later, told):
    first = light_row(cups=SECOND, since="2027-01-04", day_order="1", status=earlier)
    second = first | {"day_order": "2", "status": later}
    world.load("points", first, second)
    world.load("self-consumption", *(UNIT | {"cups": point} for point in (LIGHT, SECOND)))
    world.load("points", first | {"phone": "973000111"}, second)
    assert world.start("D1", "06", on=(CAU,), **UNIT) == ["D1 01 > 1001"] * told


def test_u4_it_needs_no_notice_and_lists_every_cau_with_the_one_that_ends(world):
    other = SECOND + "A001"
    world.load("self-consumption", UNIT | {"cups": LIGHT}, ALONE | {"cups": LIGHT, "cau": other, "cups_type": ""})
    assert f"The point has {CAU}, {other}" in world.start("M2", "06", status=1)
    [made] = world.start("M2", "06", cau=CAU)
    assert (made.all("CAU"), made.all("TipoAutoconsumo"), len(units(world))) == ([other, CAU], ["12", "0C"], 1)
    assert "Not known, and so not sent: kind of CUPS" in world.cli("case", "case-1").stdout


@pytest.mark.parametrize(("how", "reason"), [("cancel", "H7"), ("field_reject", "26"), ("termination", "99")])
def test_u4_the_02_says_that_the_change_is_not_made(world, how, reason):
    world.start("D1", "15", **UNIT)
    reply(world)
    world.start("M2", "04", "--field-work")
    assert "Cancel its M2" in world.cli("cancel", "case-1", status=1).stderr
    assert "26 H0 H4 H7 99" in world.cli("cancel", "case-2", status=1).stderr
    sent = world.start("B2", "04")[1:] if how == "termination" else world.act("case-2", how, code=reason)
    assert (sent, world.state("case-1"), units(world)) == ([f"M2 02 > 1001 {reason}"], "cancelled", [])


def test_u3_an_objection_ends_it_and_a_late_one_changes_nothing(world):
    world.start("D1", "15", **UNIT)
    assert (reply(world, refusal="F1"), world.state("case-1"), world.tasks()) == ([], "rejected", ["attention"])
    assert "F1 Motivo de ejemplo" in world.cli("case", "case-1").stdout
    world.start("D1", "15", **UNIT)
    world.advance_to("2027-01-26")
    assert (reply(world, 2, refusal="F1"), world.state("case-2")) == ([], "announced")
    [withdrawn] = world.act("case-2", "cancel")
    assert (withdrawn, withdrawn.values("CodigoDeSolicitud", "FechaAnulacion")) == (
        "D1 10 > 1001",
        (code(2), "2027-01-26"),
    )
    assert (world.send(world.new.reply("D1", code(2), LIGHT)), world.tasks()[-1]) == ([], "set_aside")


def test_u3_a_switch_withdraws_it_and_the_retailers_own_request_closes_it(world):
    world.start("D1", "04", **ALONE)
    world.send(world.new.c1(code(7), LIGHT, HOLDER))
    assert (world.advance_to("2027-01-12")[-1], world.tasks()) == ("D1 10 > 1001", ["attention"])

    assert world.start("D1", "04", **ALONE) == ["D1 01 > 1002"]
    solar = {"DatosCAU": {"CAU": CAU, "TipoAutoconsumo": "12", "TipoSubseccion": "21", "Colectivo": False}}
    world.send(world.new.change("M1", code(8), LIGHT, HOLDER, powers=(4600, 4600), self_consumption=solar))
    world.act(code(8), "review_accept")
    assert (world.act(code(8), "field_done"), world.state("case-3")) == (["M1 05 > 1002"], "activated")


@pytest.mark.parametrize(("motive", "meter", "period"), [("01", "01", "01"), ("02", "03", "02"), ("03", "02", "01")])
def test_u3_a_change_of_metering_is_made_on_its_date_and_an_older_list_does_not_undo_it(world, motive, meter, period):
    [sent] = world.start("D1", motive, "--date", "2027-02-01")
    assert sent.values("PeriodicidadFacturacion", "FechaPrevistaAplicacionCambioATR") == (period, "2027-02-01")
    assert "announces that already" in world.start("D1", "02", status=1)
    assert (world.advance_to("2027-01-31"), world.point()["billing_period"]) == ([], "")
    world.advance_to("2027-02-01")
    world.load("points", light_row())
    point = world.point()
    assert (point["smart_meter"], point["billing_period"], world.state("case-1")) == (meter, period, "activated")


def test_u3_a_protection_counts_at_once_and_its_end_waits_and_takes_no_newer_one(world):
    world.send(world.old.b1(code(7), LIGHT, HOLDER, "04"))
    sent, stopped = world.start("D1", "21", essential="01")
    assert (stopped, sent["IndEsencial"], world.point()["essential"]) == ("B1 07 > 1001 32", "01", "01")
    reply(world, 2)
    world.start("D1", "21", essential="00")
    world.cli("amend", LIGHT, "essential=02")
    assert (world.advance_to("2027-01-26"), world.point()["essential"]) == ([], "02")
    world.start("D1", "21", essential="00")
    assert (world.advance_to("2027-02-09"), world.point()["essential"]) == ([], "02")
    assert (world.advance_to("2027-02-10"), world.point()["essential"]) == ([], "00")


@pytest.mark.parametrize("motive", ["09", "10", "11", "13", "14", "20"])
def test_u3_the_other_motives_only_inform(world, motive):
    has(world)
    world.load("points", {"sector": "electricity", "cups": SECOND, "postcode": "08001", "municipality": "08019"})
    point, before = SECOND if motive == "20" else LIGHT, world.point()
    values = DELAY if motive in ("13", "14") else {}
    [sent] = world.start("D1", motive, "--to", "1001", on=(point,), **values)
    assert (sent, sent["FechaMaximaRechazo"]) == ("D1 01 > 1001", None)
    assert sent.values("FechaHasta", "ValorEnergiaHorariaCalculada") == (
        ("2026-12-31", "0.68") if values else (None, None)
    )
    assert (reply(world, point=point), world.state("case-1"), world.point()) == ([], "activated", before)


def test_u3_every_motive_of_the_schema_can_be_started(world):
    root = "{http://localhost/elegibilidad}MensajeNotificacionCambiosATRDesdeDistribuidor"
    assert set(world.site.schemas.codes(root, "MotivoCambioATRDesdeDistribuidora")) == set(Subject)


@pytest.mark.parametrize(
    ("arguments", "values", "said"),
    [
        (["D1", "04"], {}, "--set cau="),
        (["D1", "04"], {"cau": CAU, "type": "12"}, "lacks subsection, collective, power_w"),
        (["D1", "04"], UNIT | {"power_w": "5"}, "if those are kW"),
        (["D1", "04"], UNIT | {"power_w": "3000+4000+5000", "technology": "b11+b12"}, "one for each generator"),
        (["D1", "04"], UNIT | {"subsection": "10"}, "does not go with type 12"),
        (["D1", "04"], UNIT | {"collective": "N"}, "only for a collective"),
        (["D1", "04"], UNIT | {"type": "11", "subsection": "10", "installation_type": "03"}, "type 01 or 02"),
        (["D1", "04", "--date", "2027-01-20"], UNIT, "can object until 2027-01-25"),
        (["D1", "05"], UNIT, "no part of"),
        (["D1", "01"], UNIT, "takes no such data"),
        (["D1", "01", "--to", "1002"], {}, "own retailer"),
        (["D1", "13"], {"invoice": "F-1"}, "counted_from: a value is needed"),
        (["D1", "13"], {}, "Give the discount's figures"),
        (["D1", "01", "--field-work"], {}, "no field work"),
        (["M2", "04"], UNIT | {"essential": "01"}, "only about self-consumption"),
        (["M2", "04"], ALONE, "not for an individual"),
        (["M2", "08"], UNIT, "not for a collective"),
        (["M2", "03"], UNIT, "no part of"),
    ],
)
def test_x20_what_cannot_be_true_is_refused_with_its_cause(world, arguments, values, said):
    assert (said in world.start(*arguments, status=1, **values), world.collect()) == (True, [])


@pytest.mark.parametrize("process", ["D1", "M2"])
def test_u4_a_new_sharing_agreement_rejects_a_switch_that_would_come_after_it(world, process):
    has(world)
    world.start(process, "06" if process == "D1" else "02", "--date", "2027-02-01")
    late = world.new.c1(code(7), LIGHT, HOLDER, when=day("2027-02-02"))
    assert world.send(late) == ["C1 02 > 1002 H8"]
    early = edited(
        late.replace(code(7).encode(), code(8).encode()), {"DatosSolicitud/FechaPrevistaAccion": "2027-02-01"}
    )
    assert world.send(early)[0] == "C1 02 > 1002"
