"""B2: the distributor ends a contract."""

import pytest

from gateway.wire.electricity import e1
from processes.catalog import FIRST
from tests.support.editing import edited
from tests.support.world import HOLDER, LIGHT, NEW, NEWCOMER, OLD, code, day, light_row


def short(world, ends="2027-01-20", **more):
    world.load("points", light_row(contract_type="02", end_date=ends, **more))


def extension(world, ends):
    request = world.old.change("M1", code(9), LIGHT, HOLDER, powers=(4600, 4600), when=day("2027-01-22"))
    return edited(request, {"Contrato/TipoContratoATR": "02", "Contrato/FechaFinalizacion": ends})


@pytest.mark.parametrize("motive", ["02", "03", "04", "05"])
def test_x20_u1_it_ends_the_contract_at_once_and_a_person_sees_to_the_cut(world, motive):
    if motive == "05":
        world.load("points", light_row(since="2026-12-01", status="suspended"))
    [sent] = world.start("B2", motive)
    told = sent.values("CodigoDeSolicitud", "Motivo", "FechaActivacion", "CodContrato", "TipoMovimiento")
    assert (sent, told) == ("B2 05 > 1001", (code(1), motive, "2027-01-11", "5001", "B"))
    assert (world.contract()[2], world.tasks()) == ("closed", [] if motive == "05" else ["attention"])
    assert "no contract in force" in world.start("B2", motive, status=1)
    assert "B2       1001      1" in world.cli("report").stdout


def test_u1_it_can_wait_for_its_day_or_its_crew_and_be_called_off_meanwhile(world):
    assert world.start("B2", "02", "--date", "2027-01-15") == []
    assert "open B2 already" in world.start("B2", "04", status=1)
    assert world.send(world.new.c1(code(7), LIGHT, HOLDER)) == ["C1 02 > 1002 I8"]
    world.cli("cancel", "case-1")
    assert (world.advance_to("2027-01-18"), world.state("case-1")) == ([], "cancelled")

    world.send(world.old.change("M1", code(8), LIGHT, HOLDER, voltage="06"))
    assert (world.start("B2", "04", "--field-work"), world.details("case-4")["actions"]) == (
        [],
        ["field_start", "field_done", "cancel"],
    )
    assert world.act("case-4", "field_done") == ["M1 04 > 1001 02", "B2 05 > 1001"]
    assert (world.contract()[2], world.tasks()) == ("closed", [])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["09"], "04  The network's safety"),
        (["01"], "no short contract"),
        (["05"], "not cut"),
        (["02", "--date", "2029-01-01"], "over a year away"),
        (["02", "--motive", "03", "--motive", "04"], "Give one motive"),
        (["02", "--to", "1777"], "1777"),
        (["02", "--set", "essential=01"], "one motive, and a date"),
        (["02", "--set", "colour=red"], "colour is not one of"),
    ],
)
def test_x20_what_cannot_be_is_refused_and_leaves_no_case(world, arguments, said):
    assert said in world.start("B2", *arguments, status=1)
    assert "No cases" in world.cli("cases").stdout


@pytest.mark.parametrize("how", ["switch", "transfer", "subrogation", "withdrawal"])
def test_u1_a_new_retailer_or_holder_takes_away_the_cors_refusal_and_the_crew_is_called_back(world, how):
    world.load("points", light_row(since="2027-01-04", retailer=NEW, request_code=code(6), request_process="C1"))
    world.start("B2", "03", "--field-work")
    world.act("case-1", "field_start")
    if how == "switch":
        world.send(world.old.c1(code(7), LIGHT, HOLDER))
    elif how == "withdrawal":
        world.send(e1.request(world.new, code(7), LIGHT, HOLDER, code(6)))
    else:
        world.send(world.new.change("M1", code(7), LIGHT, NEWCOMER, admin=how[0].upper()))
    world.advance_to("2027-01-12")
    assert (world.state(code(7)), world.state("case-1"), world.contract()[2]) == ("activated", "cancelled", "active")
    assert "Call the crew back, and undo a cut" in [item["text"] for item in world.worklist()]


def test_u2_one_that_a_person_starts_is_never_before_the_end_date_and_is_the_only_one(world):
    short(world)
    assert "runs to 2027-01-20" in world.start("B2", "01", "--date", "2027-01-19", status=1)
    assert world.start("B2", "01", "--date", "2027-01-22") + world.advance_to("2027-01-21") == []
    assert world.advance_to("2027-01-25") == ["B2 05 > 1001"]


def test_u1_an_essential_supply_is_ended_only_once_a_person_confirms_it(world):
    short(world, essential="01")
    assert (world.advance_to("2027-01-22"), world.tasks()) == ([], ["review"])
    [sent] = world.act("case-1", "review_accept")
    assert sent.values("Motivo", "FechaActivacion") == ("01", "2027-01-22")


def test_x20_it_cannot_be_dated_before_the_contracts_last_change(world):
    world.load("points", light_row(since="2027-01-08", retailer=NEW))
    assert "last changed on 2027-01-08" in world.start("B2", "02", "--date", "2027-01-07", "--confirm-day", status=1)


def test_x20_a_past_date_needs_a_confirmation(world):
    assert "2026-01-20 is past: the contract ends from that day" in world.start(
        "B2", "02", "--date", "2026-01-20", status=1
    )
    assert ("--confirm-day" in world.start("M2", "08", "--date", "2027-01-10", status=1), world.contract()[2]) == (
        True,
        "active",
    )
    [ended] = world.start("B2", "02", "--date", "2026-01-20", "--confirm-day")
    assert (ended, world.point()["since"]) == ("B2 05 > 1001", day("2026-01-20"))


def test_x20_one_that_waits_for_its_date_is_on_the_worklist_and_is_no_missed_limit(world):
    world.start("B2", "02", "--date", "2027-01-12")
    assert [(item["kind"], item["due"]) for item in world.worklist()] == [("planned", day("2027-01-12"))]
    assert "VENCE PRONTO" not in world.cli("digest").stdout
    world.cli("reconcile")
    assert (world.advance_to("2027-01-12"), world.tasks()) == (["B2 05 > 1001"], ["attention"])


def test_u2_a_short_contract_ends_on_its_date_and_only_once(world):
    short(world)
    world.send(world.new.c1(code(7), LIGHT, HOLDER))
    assert world.advance_to("2027-01-19") == ["C1 05 > 1002", "C1 06 > 1001"]
    [sent] = world.at("2027-01-22").run()
    assert (sent, sent.values("Motivo", "FechaActivacion")) == ("B2 05 > 1002", ("01", "2027-01-20"))
    assert (world.advance_to("2027-01-25"), world.contract()) == ([], (NEW, HOLDER.id, "closed"))


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_u2_it_waits_for_a_request_that_extends_the_contract(world, is_cancelled):
    short(world)
    world.send(extension(world, "2027-02-05"))
    assert (world.advance_to("2027-01-21"), world.state("case-2")) == ([], "paused")
    if is_cancelled:
        assert world.send(world.old.cancel("M1", code(9), LIGHT)) == ["M1 07 > 1001", "B2 05 > 1001"]
        return
    assert (world.advance_to("2027-02-04"), world.state("case-2")) == (["M1 05 > 1001"], "cancelled")
    assert world.advance_to("2027-02-05") == ["B2 05 > 1001"]


@pytest.mark.parametrize("how", ["imported late", "turned on late", "long downtime", "restored"])
def test_u2_a_date_that_was_not_seen_coming_ends_nothing_by_itself(world, how):
    if how == "turned on late":
        world.configure(site={"processes": list(FIRST)})
    short(world, "2027-01-05" if how == "imported late" else "2027-01-13")
    if how == "turned on late":
        assert (world.advance_to("2027-01-14"), world.tasks()) == ([], [])
        assert "not in site.processes" in world.start("B2", "01", status=1)
        world.configure(site={"processes": "all"})
    if how == "restored":
        world.cli("backup")
        assert world.advance_to("2027-01-13") == ["B2 05 > 1001"]
        world.site.close()
        world.cli("restore")
    assert world.at("2027-01-21" if how == "long downtime" else "2027-01-14").run() == []
    [item] = [item for item in world.worklist() if item["kind"] == "review"]
    assert world.contract() == (OLD, HOLDER.id, "active")

    world.cli("amend", LIGHT, "end_date=2027-02-01")
    assert (world.state(item["case"]), world.advance_to("2027-02-01")) == ("cancelled", ["B2 05 > 1001"])
