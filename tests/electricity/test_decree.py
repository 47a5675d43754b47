"""RD 88/2026, article by article; and the CNMC's periods, which hold without it."""

import pytest

from gateway.errors import Refused
from gateway.market.messages import CYCLE
from tests.support.electricity.e2 import switched
from tests.support.electricity.m1 import HIGH, m1
from tests.support.world import HOLDER, LIGHT, NEW, NEWCOMER, OLD, agent_row, code, cups, day, light_row

ONE, TWO, THREE = code(1), code(2), code(3)
FRIDAY = "2027-01-15"
OLD_METER = {"smart_meter": "03"}


def limits(world, reference=ONE):
    return [(limit["what"], str(limit["date"]), limit["source"]) for limit in world.details(reference)["limits"]]


def c2(world, **asked):
    return world.new.change("C2", ONE, LIGHT, HOLDER, **asked)


def test_x14_18_2_a_switch_is_active_within_one_business_day(world):
    world.at(FRIDAY).send(world.new.c1(ONE, LIGHT, HOLDER))
    assert limits(world)[1] == ("Activation", "2027-01-18", "RD 88/2026, article 18.2")
    assert "Limit (activation): 2027-01-18, by RD 88/2026, article 18.2" in world.cli("case", ONE).stdout
    assert (world.advance_to("2027-01-16"), world.tasks()) == (["C1 05 > 1002", "C1 06 > 1001"], [])


def test_x14_18_2_with_field_work_it_has_five_and_no_estimate_lies_past_them(world):
    world.configure(rules={"field_estimate_days": 12})
    assert world.send(c2(world, voltage="06"))[0]["FechaActivacionPrevista"] == "2027-01-18"
    assert (world.advance_to("2027-01-18"), world.tasks()) == ([], ["field_work"])
    assert (world.advance_to("2027-01-19"), world.tasks()) == ([], ["field_overdue"])


def test_x14_18_2_a_held_switch_has_that_limit_too(world):
    assert world.send(c2(world, admin="D")) == []
    assert limits(world) == [("Answer", "2027-01-12", "RD 88/2026, article 18.2")]
    assert [item["due"] for item in world.worklist()] == [day("2027-01-12")]
    assert world.at("2027-01-12").act(ONE, "review_accept")[0]["FechaActivacionPrevista"] == "2027-01-12"
    assert (world.run(), world.tasks()) == (["C2 05 > 1002", "C2 06 > 1001"], [])


@pytest.mark.parametrize(("when", "date"), [(day("2027-02-03"), "2027-02-03"), (CYCLE, "2027-01-31")])
def test_x14_19_a_later_date_that_is_asked_for_is_the_limit(world, when, date):
    assert world.send(c2(world, voltage="06", when=when))[0]["FechaActivacionPrevista"] == date
    assert limits(world)[1] == ("Field work", date, "the date asked for")


@pytest.mark.parametrize("when", [None, day("2027-01-13")])
def test_x14_a_limit_missed_during_downtime_goes_to_the_worklist(world, when):
    world.send(world.new.c1(ONE, LIGHT, HOLDER, when=when))
    assert world.at("2027-01-14").run() == ["C1 05 > 1002", "C1 06 > 1001"]
    [item] = world.worklist()
    assert item["text"].startswith(f"The limit of {when or '2027-01-12'} was missed")


def test_x14_a_request_held_since_before_the_decree_gets_its_limit_when_it_is_accepted(world):
    world.configure(rules={"decree_88_2026": False, "field_estimate_days": 12})
    assert world.send(c2(world, admin="D")) == []
    world.configure(rules={"decree_88_2026": True})
    assert world.act(ONE, "review_accept", field_work=True)[0]["FechaActivacionPrevista"] == "2027-01-18"
    assert limits(world)[1] == ("Field work", "2027-01-18", "RD 88/2026, article 18.2")


@pytest.mark.parametrize(("decree", "back", "listed"), [(True, 12, False), (True, 14, True), (False, 14, False)])
def test_x14_a_switch_accepted_before_the_decree_is_listed_if_it_misses_its_date(world, decree, back, listed):
    world.configure(rules={"decree_88_2026": False})
    assert world.send(world.new.c1(ONE, LIGHT, HOLDER))[0]["FechaActivacionPrevista"] == "2027-01-12"
    world.configure(rules={"decree_88_2026": decree})
    assert world.at(f"2027-01-{back}").run() == ["C1 05 > 1002", "C1 06 > 1001"]
    missed = "The limit of 2027-01-12 was missed (the date announced)"
    assert [item["text"] for item in world.worklist()] == [missed] * listed


@pytest.mark.parametrize(
    ("row", "asked", "limit"),
    [
        ({}, {"powers": (5750, 5750)}, ("Activation", "2027-01-14")),
        (OLD_METER, {"powers": (5750, 5750)}, ("Field work", "2027-01-18")),
        (HIGH | OLD_METER, {"powers": (55000,) * 6, "tariff": "020"}, ("Field work", "2027-01-25")),
        ({"max_power_w": "20000"}, {"powers": (20000,) * 6, "tariff": "019"}, ("Field work", "2027-01-18")),
    ],
)
def test_x14_38_6_a_change_of_toll_or_power(world, row, asked, limit):
    world.configure(rules={"field_estimate_days": 30})
    world.load("points", light_row(**row))
    [acceptance] = world.send(m1(world, **asked))
    assert limits(world)[1] == (*limit, "RD 88/2026, article 38.6")
    assert acceptance["FechaActivacionPrevista"] <= limit[1]


@pytest.mark.parametrize(
    ("row", "watts", "is_verified"),
    [
        ({"supply_since": "2007-01-10"}, 5750, True),
        ({"since": "2007-01-10"}, 5750, True),
        ({"since": "2007-01-10", "supply_since": "2007-01-11"}, 5750, False),
        ({"supply_since": "1990-01-01"}, 3450, False),
        (HIGH | {"supply_since": "1990-01-01"}, 55000, False),
    ],
)
def test_m13_38_7_more_power_on_an_old_low_voltage_supply_is_verified_for_a_fee(world, row, watts, is_verified):
    point = cups(7, "0F")
    world.load("points", light_row(cups=point, **row))
    terms = {"powers": (watts,) * 6, "tariff": "020"} if "tariff" in row else {"powers": (watts, watts)}
    assert world.send(m1(world, point=point, **terms))[0]["ActuacionCampo"] == "NS"[is_verified]

    assert (world.act(ONE, "field_done") if is_verified else world.advance_to("2027-01-12")) == ["M1 05 > 1001"]
    assert world.charges() == [("verification", OLD, "2027-01-11", "2027-01-11")] * is_verified


@pytest.mark.parametrize("admin", ["S", "T"])
def test_m13_39_6_age_alone_asks_for_no_visit_on_a_change_of_holder(world, admin):
    world.configure(rules={"verification_years": 20})
    world.load("points", light_row(supply_since="1970-01-01"))
    assert world.send(m1(world, NEWCOMER, admin=admin))[0]["ActuacionCampo"] == "N"


def test_m7_35_3_a_temporary_contract_keeps_its_power(world):
    world.load("points", light_row(contract_type="02", end_date="2027-06-30"))
    [rejection] = world.send(m1(world, powers=(5750, 5750)).replace(b"ATR>01<", b"ATR>02<"))
    assert (rejection, "35.3" in rejection["Comentarios"]) == ("M1 02 > 1001 99", True)


def test_m7_35_3_holds_for_a_request_held_since_before_the_decree(world):
    world.configure(rules={"decree_88_2026": False, "review": ["M1"]})
    world.load("points", light_row(contract_type="02", end_date="2027-06-30"))
    assert world.send(m1(world, powers=(5750, 5750)).replace(b"ATR>01<", b"ATR>02<")) == []
    world.configure(rules={"decree_88_2026": True})
    [rejection] = world.act(ONE, "review_accept")
    assert (rejection, "35.3" in (rejection["Comentarios"] or "")) == ("M1 02 > 1001 99", True)


@pytest.mark.parametrize(
    ("asked", "planned"),
    [
        ("2027-01-21", "2027-01-21"),
        ("2027-01-22", "2027-01-25"),  # a Friday
        ("2027-01-24", "2027-01-25"),
        ("2027-01-26", "2027-01-28"),  # the eve of a local holiday
    ],
)
def test_b3_47_2_no_cut_for_debt_is_planned_for_a_closed_day_or_its_eve(world, asked, planned):
    world.configure(site={"holidays": ["01-27"]})
    [acceptance] = world.send(world.old.b1(ONE, LIGHT, HOLDER, "04", when=day(asked)))
    assert acceptance["FechaActivacionPrevista"] == planned


@pytest.mark.parametrize("motive", ["03", "04"])
def test_b3_47_2_a_cut_made_on_such_a_day_needs_confirming(world, motive):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, motive))
    with pytest.raises(Refused, match=r"article 47\.2"):
        world.at("2027-01-25").act(ONE, "field_done", day=day("2027-01-22"))
    assert world.point()["status"] == "active"

    world.cli("field", "done", ONE, "--date", "2027-01-22", "--confirm-day")
    assert (world.collect(), world.point()["status"], world.state(ONE)) == ([], "suspended", "paused")
    assert "Cut by mistake on 2027-01-22" in world.cli("case", ONE).stdout


def test_b3_47_2_an_end_of_activity_can_be_on_any_day(world):
    [acceptance] = world.send(world.old.b1(ONE, LIGHT, HOLDER, "01", when=day("2027-01-22")))
    assert acceptance["FechaActivacionPrevista"] == "2027-01-22"
    assert world.at("2027-01-22").act(ONE, "field_done") == ["B1 05 > 1001"]


def test_b2_51_2_a_reconnection_is_a_job_due_in_24_hours_that_cannot_be_dismissed(world):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, "03"))
    world.act(ONE, "field_done")
    world.at(FRIDAY).send(world.old.cancel("B1", ONE, LIGHT))
    [job] = world.worklist()
    assert (job["due"], job["can_dismiss"]) == (day("2027-01-16"), False)
    assert limits(world) == [("Field work", "2027-01-16", "RD 88/2026, article 51.2")]

    assert (world.advance_to("2027-04-01"), world.tasks()) == ([], ["field_overdue"])
    assert world.send(m1(world, request=TWO, admin="A")) == ["M1 02 > 1001 12"]
    world.act(ONE, "field_done")
    assert (world.contract(), world.tasks()) == ((OLD, HOLDER.id, "active"), [])


def test_b2_51_2_a_switch_that_reconnects_first_takes_the_job_over(world):
    world.load("points", light_row(status="suspended", request_code=ONE, request_process="B1"))
    world.send(world.old.cancel("B1", ONE, LIGHT), world.new.c1(TWO, LIGHT, HOLDER))
    assert world.act(TWO, "field_done") == ["C1 05 > 1002", "C1 06 > 1001"]
    assert (world.tasks(), [charge[:2] for charge in world.charges()]) == ([], [("reconnection", NEW)])


def test_c1_14_5_a_blocked_retailer_gains_no_point_and_keeps_its_own(world):
    world.load("agents", *(agent_row("electricity", agent, status="blocked") for agent in (OLD, NEW)))
    assert world.send(world.new.c1(TWO, LIGHT, HOLDER), c2(world, admin="A")) == ["C1 02 > 1002 C3", "C2 02 > 1002 C3"]
    assert world.send(m1(world, request=THREE, admin="A")) == ["M1 02 > 1001"]
    assert world.send(world.old.b1(code(4), LIGHT, HOLDER, "01")) == ["B1 02 > 1001"]
    assert world.try_load("agents", agent_row("gas", OLD, status="blocked")).errors[0].column == "status"


@pytest.mark.parametrize("motive", ["01", "04"])
@pytest.mark.parametrize(
    ("when", "expected"),
    [
        (None, ("P0", "2027-01-18")),
        (day(FRIDAY), ("P0", "2027-01-18")),
        (day("2027-01-19"), ("C0", "2027-01-19")),
    ],
)
def test_b1_40_1_a_termination_has_five_business_days_of_notice(world, motive, when, expected):
    world.configure(rules={"field_estimate_days": 0})
    [acceptance] = world.send(world.old.b1(ONE, LIGHT, HOLDER, motive, when=when))
    assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == expected


@pytest.mark.parametrize(("days", "date"), [(15, "2027-01-26"), (3, "2027-01-14")])
def test_x14_a_period_that_the_site_has_set_itself_still_counts(world, days, date):
    world.configure(rules={"field_work_days": days})
    world.send(c2(world, voltage="06"))
    assert limits(world)[1] == ("Field work", date, "this site's own setting")
    assert "ahead of RD 88/2026's: field_work_days" in world.cli("check").stdout


def test_x14_so_does_its_own_time_to_answer(world):
    world.configure(rules={"electricity_answer_days": 3})
    world.send(c2(world, admin="D"))
    assert limits(world) == [("Answer", "2027-01-14", "this site's own setting")]


def test_x14_an_open_case_keeps_its_limits_when_the_setting_changes(world):
    world.configure(rules={"decree_88_2026": False})
    world.send(c2(world, voltage="06"))
    world.configure(rules={"decree_88_2026": True})
    assert (world.advance_to("2027-01-26"), world.tasks()) == ([], ["field_work"])


class TestWithoutTheDecree:
    @pytest.fixture(autouse=True)
    def off(self, world):
        world.configure(rules={"decree_88_2026": False})

    @pytest.mark.parametrize(
        ("process", "source"),
        [("M1", "the CNMC's process descriptions"), ("C2", "the usual period of the CNMC's processes")],
    )
    def test_x14_an_answer_has_five_business_days_and_field_work_fifteen_days(self, world, process, source):
        world.load("points", light_row(**OLD_METER))
        sender = world.old if process == "M1" else world.new
        world.send(sender.change(process, ONE, LIGHT, HOLDER, admin="D", powers=(5750, 5750)))
        assert limits(world) == [("Answer", "2027-01-18", source)]

        assert world.at(FRIDAY).act(ONE, "review_accept")[0]["FechaActivacionPrevista"] == "2027-01-22"
        assert limits(world)[1] == ("Field work", "2027-01-30", source)
        assert (world.advance_to("2027-01-30"), world.tasks()) == ([], ["field_work"])
        assert (world.advance_to("2027-01-31"), world.tasks()) == ([], ["field_overdue"])

    def test_x14_a_late_activation_is_no_breach(self, world):
        world.send(world.new.c1(ONE, LIGHT, HOLDER))
        assert (len(world.at(FRIDAY).run()), world.tasks()) == (2, [])

    def test_x14_a_termination_needs_no_notice_and_a_cut_can_be_on_any_day(self, world):
        world.configure(rules={"field_estimate_days": 0})
        [acceptance] = world.send(world.old.b1(ONE, LIGHT, HOLDER, "04", when=day(FRIDAY)))
        assert acceptance.values("TipoActivacionPrevista", "FechaActivacionPrevista") == ("C0", FRIDAY)
        assert world.at(FRIDAY).act(ONE, "field_done") == ["B1 05 > 1001"]

    def test_x14_a_cancelled_suspension_is_recorded_at_once(self, world):
        world.load("points", light_row(status="suspended", request_code=ONE, request_process="B1"))
        assert world.send(world.old.cancel("B1", ONE, LIGHT)) == ["B1 04 > 1001"]
        assert (world.point()["status"], world.tasks()) == ("active", ["attention"])

    def test_x14_an_old_supply_needs_no_visit_for_more_power(self, world):
        world.load("points", light_row(supply_since="1970-01-01"))
        assert world.send(m1(world, powers=(5750, 5750)))[0]["ActuacionCampo"] == "N"


@pytest.mark.parametrize("decree", [True, False])
def test_x14_the_periods_of_the_reposicion_and_of_gas_do_not_depend_on_it(world, decree):
    world.configure(rules={"decree_88_2026": decree})
    switched(world)
    world.send(world.new.e2(TWO, LIGHT, HOLDER, ONE, "01"), world.new.gas_switch("3", cups(2), HOLDER, daily_kwh=60))
    world.act("3", "field_incident", code="031")

    dates = world.case(TWO).reply_due, world.case(TWO).answer_due, world.case("3").answer_due
    assert (*map(str, dates), str(world.case("3").incident_due)) == (
        "2027-01-25",
        "2027-02-01",
        "2027-01-19",
        "2027-02-10",
    )
