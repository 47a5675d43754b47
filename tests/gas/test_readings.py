"""The reading of a gas activation: what is estimated, what waits, and what is corrected afterwards."""

import json

import pytest

from gateway.errors import Refused
from gateway.market.messages import CYCLE
from gateway.upkeep import findings
from gateway.wire.gas import a1_05
from tests.support.export import copied, registry_data
from tests.support.gas.a1_38 import FREE, READY, ask
from tests.support.world import GAS, HOLDER, NEW, NEWCOMER, OLD, cups, day, gas_row

ACTIVATED = ["02 A3 > 1002", "02 A3S > 1001"]


def read(world, date, value, kind="real"):
    world.load("readings", {"cups": GAS, "date": date, "value": value, "kind": kind})
    return world.collect()


def switch(world, **asked):
    return world.send(world.new.gas_switch("2", GAS, HOLDER, **asked))


def feed(world, kind):
    entries = json.loads(world.cli("changes", "--json").stdout)
    return [(e["case"], e["date"], str(e["value"])) for e in entries if e["kind"] == kind]


def next_reading_sent(world):
    """Of a change of holder that takes effect tomorrow."""
    world.send(a1_05.request(world.old, "5", GAS, HOLDER, "01", new=NEWCOMER))
    return [message["reallecture"] for message in world.advance_to(str(world.case("5").planned))]


# A large customer.


def test_g3_a_switch_of_100_mwh_activates_on_its_date_with_a_marked_estimate_and_is_prorated_in_the_feed(world):
    world.load("points", gas_row(annual_kwh="100000", toll="R4"))
    switch(world)
    sent = world.advance_to("2027-01-12")
    assert (sent, sent[0].values("reallecture", "readingtype")) == (ACTIVATED, ("1024", "C"))
    assert (world.contract(GAS)[0], world.tasks()) == (NEW, [])

    read(world.at("2027-01-20"), "2027-01-20", "1500", "customer")
    assert feed(world, "prorated") == []
    assert read(world.at("2027-02-01"), "2027-01-31", "4100") == []
    assert feed(world, "prorated") == [("case-1", "2027-01-12", "2200")]  # 12 days of 31
    assert "is prorated at 2200" in world.cli("case", "2").stdout

    read(world.at("2027-03-01"), "2027-02-28", "9000")  # the next month changes nothing
    read(world, "2027-01-31", "1310")  # a figure that was mistyped does
    assert [value for _, _, value in feed(world, "prorated")] == ["2200", "1120"]


def test_g3_a_crews_reading_prorates_too_and_a_home_is_not_prorated(world):
    switch(world)
    world.advance_to("2027-01-12")
    world.load("points", gas_row(since="2027-01-12", retailer=NEW, annual_kwh="100000", toll="R4"))
    world.send(world.third.gas_switch("3", GAS, HOLDER))
    world.advance_to("2027-01-20")
    world.send(world.third.gas_operation("4", GAS, "A10011"))
    world.act("4", "field_done", reading=1200)
    assert feed(world, "prorated") == [("case-2", "2027-01-13", "1130")]


def test_g3_it_keeps_its_date_with_a_single_reading_and_at_the_reading_cycle(world):
    point = cups(9)
    world.load("points", gas_row(cups=point, annual_kwh="427050", toll="R5", pressure_bar="1"))  # 50 m³ a day
    world.send(world.new.gas_switch("2", point, HOLDER, when=CYCLE))
    sent = world.advance_to("2027-01-31")
    assert (sent, sent[0].values("reallecture", "readingtype")) == (ACTIVATED, ("2550", "C"))


def test_g3_one_that_cannot_be_prorated_across_a_rollover_goes_on_the_worklist_once(world):
    world.load("points", gas_row(annual_kwh="100000", toll="R4"))
    switch(world)
    world.advance_to("2027-02-01")
    rolled = {"cups": GAS, "date": "2027-01-31", "value": "183", "kind": "real", "rollover": "yes"}
    assert "183 after 1000 is no rollover" in str(list(world.try_load("readings", rolled).warnings))
    read(world, "2027-02-01", "190")
    assert (feed(world, "prorated"), world.tasks()) == ([], ["attention"])


# While an activation waits.


@pytest.fixture
def waiting(world):
    world.load("points", gas_row(telemetering="S"))
    switch(world)
    world.advance_to("2027-01-14")
    return world


def test_g3_the_new_retailers_requests_are_held_and_then_decided_in_their_order(waiting):
    asked = [a1_05.request(waiting.new, n, GAS, HOLDER, "04", newtelephone="600111222") for n in "56"]
    assert waiting.send(*asked, waiting.new.gas_switch("7", GAS, HOLDER)) == []
    assert [waiting.state(n) for n in "567"] == ["held"] * 3
    assert "waits for its reading" in waiting.cli("review", "accept", "5", status=1).stderr
    assert list(findings.invariants(waiting.site)) == []

    answers = ["05 A2 > 1002", "05 A2 > 1002 R38", "02 A2 > 1002 R43"]
    assert read(waiting, "2027-01-12", "1050") == [*ACTIVATED, *answers]


def test_g3_nobody_elses_are_and_the_held_one_stands_in_nobodys_way(waiting):
    waiting.send(waiting.new.gas_termination("5", GAS, HOLDER, "01"))
    assert waiting.send(waiting.old.gas_operation("6", GAS, "A10011")) == ["44 A2 > 1001 R46"]
    assert waiting.send(waiting.third.gas_operation("7", GAS, "A10011")) == ["44 A2 > 1003 R40"]
    assert waiting.state("2") == "awaiting_reading"


def test_g3_a_held_request_is_rejected_if_the_switch_fails_and_can_be_cancelled_meanwhile(waiting):
    waiting.send(waiting.new.gas_operation("5", GAS, "A10011"), waiting.new.gas_termination("6", GAS, HOLDER, "01"))
    assert waiting.send(waiting.new.cancel("A1_04", "6", GAS)) == ["03 A2 > 1002"]
    assert waiting.act("2", "field_reject", code="R70")[2:] == ["44 A2 > 1002 R40"]


def test_g3_its_deadline_keeps_running(waiting):
    waiting.send(waiting.new.gas_operation("5", GAS, "A10011"))
    waiting.advance_to("2027-01-21")
    assert sorted(waiting.tasks()) == ["answer_near", "reading"]


def test_g3_a_new_supply_is_held_behind_the_termination_that_waits_for_its_reading(world):
    world.load("points", gas_row(telemetering="S"))
    world.send(world.old.gas_termination("2", GAS, HOLDER, "01"))
    world.at("2027-01-19").act("2", "field_done")
    assert ask(world, "5", GAS, telemetering="S", reqqd=40) == []
    assert read(world, "2027-01-19", "1040") == ["04 A3 > 1001", "38 A2 > 1002"]


def test_g3_a_reading_of_another_day_that_activates_nothing_says_so(waiting):
    said = waiting.cli("field", "done", "2", "--date", "2027-01-14", "--reading", 1030)
    assert ("still waits for every device's reading of 2027-01-12" in said.stderr, waiting.collect()) == (True, [])


# Estimates.


def terminated(world, when):
    world.send(world.old.gas_termination("4", GAS, HOLDER, "02", when=day(when)))
    return [message["reallecture"] for message in world.advance_to(when)]


@pytest.mark.parametrize(("cut", "expected"), [("2026-12-31", "1000"), ("2027-01-05", "1010"), ("2026-12-20", "1000")])
def test_g3_an_estimate_stops_at_an_imported_cut(world, cut, expected):
    world.load("points", gas_row(), gas_row(status="suspended", since=cut))
    assert terminated(world, "2027-02-09") == [expected]


@pytest.mark.parametrize("estimated_on", ["2027-01-31", "2027-02-09"])
def test_g3_nor_does_the_erps_own_estimate_run_through_it(world, estimated_on):
    world.load("points", gas_row(), gas_row(status="suspended", since="2027-01-05"))
    read(world, estimated_on, "1171", "estimated")
    assert terminated(world, "2027-02-09") == ["1010"]


def test_g3_it_leaves_out_a_cut_that_is_over(world):
    off, on = gas_row(status="suspended", since="2027-01-02"), gas_row(since="2027-01-09")
    world.load("points", gas_row(), off, on)
    assert next_reading_sent(world) == ["1010"]  # 2 days before, and 3 after


def test_g3_and_takes_its_rate_from_the_days_in_service(world):
    off, on = gas_row(status="suspended", since="2026-12-31"), gas_row(since="2027-01-09")
    world.load("points", gas_row(), off, on)
    read(world, "2027-01-09", "1000")
    assert next_reading_sent(world) == ["1006"]


@pytest.mark.parametrize(("today", "expected"), [("2027-04-28", ["1238"]), ("2027-08-03", [])])
def test_g3_one_from_a_reading_over_two_rounds_old_waits_for_a_person(world, today, expected):
    read(world.at(today), "2027-04-20", "1220", "estimated")
    assert next_reading_sent(world) == expected
    assert world.tasks() == ([] if expected else ["reading"])


def test_g3_but_a_supply_that_has_been_off_since_needs_no_newer_one(world):
    world.load("points", gas_row(), gas_row(status="suspended", since="2027-01-05"))
    assert terminated(world.at("2027-08-03"), "2027-08-20") == ["1010"]


@pytest.mark.parametrize("kind", ["estimated", "customer"])
@pytest.mark.parametrize("source", ["crew", "import"])
def test_g3_a_real_reading_below_an_earlier_estimate_supersedes_it(world, tmp_path, source, kind):
    read(world, "2027-01-08", "1200", kind)
    if source == "crew":
        world.send(world.old.gas_operation("1", GAS, "A10011"))
        assert "Warning" not in world.cli("field", "done", "1", "--reading", 1022).stderr
        world.send(world.old.gas_operation("2", GAS, "A10002"))
        world.act("2", "field_done", no_reading="Ya leído hoy")
    else:
        read(world, "2027-01-11", "1022")
    assert next_reading_sent(world) == ["1024"]
    assert "1022,real,gas,G1,,,N,N,N" in world.cli("export", "readings").stdout  # not as unchecked
    assert registry_data(copied(world, tmp_path, "csv"), GAS) == registry_data(world, GAS)


def test_g3_the_erps_estimate_does_not_replace_what_a_crew_read_and_one_below_a_real_reading_is_refused(world):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    world.act("1", "field_done", reading=1022)
    read(world, "2027-01-11", "1200", "estimated")
    assert world.point(GAS)["last_reading"] == 1022
    low = {"cups": GAS, "date": "2027-01-05", "value": "103", "kind": "estimated"}
    assert world.try_load("readings", low).error_count == 1


# A new supply.


def test_g16_a_later_reading_activates_it_from_that_day_with_a_question(world):
    world.load("points", READY)
    ask(world)
    world.act("1", "field_done", no_reading="Sin luz en el cuarto")
    said = world.at("2027-01-13").cli("field", "done", "1", "--date", "2027-01-13", "--reading", 2)
    [done] = world.collect()
    assert ("begins with its first reading, on 2027-01-13" in said.stderr, done["reallecture"]) == (True, "2")
    assert world.point(FREE)["since"] == day("2027-01-13")


# A change that bills nothing.


def correction(world, **asked):
    return world.send(a1_05.request(world.old, "5", GAS, HOLDER, "04", newtelephone="600111222", **asked))


def test_g15_a_correction_of_a_telephone_waits_for_no_reading(world):
    world.load("points", gas_row(telemetering="S"))
    correction(world)
    [done] = world.advance_to("2027-01-12")
    said = done.values("reallecture", "extrainfo")
    assert (said, world.point(GAS)["phone"]) == (("1000", "Última lectura conocida, del 31/12/2026"), "600111222")
    assert feed(world, "estimate") == []


def test_g15_nor_does_it_hold_up_a_switch(world):
    correction(world)
    assert switch(world) == ["02 A2 > 1002", "02 A2S > 1001"]
    assert world.advance_to("2027-01-12") == ["05 A3 > 1001", *ACTIVATED]
    assert (world.contract(GAS)[0], world.point(GAS)["phone"]) == (NEW, "600111222")


def test_g15_a_new_holder_still_waits_for_one(world):
    world.load("points", gas_row(telemetering="S"))
    assert (next_reading_sent(world), world.contract(GAS)[:2]) == ([], (OLD, HOLDER.id))
    with pytest.raises(Refused, match="give it with --reading"):
        world.act("5", "field_done")
