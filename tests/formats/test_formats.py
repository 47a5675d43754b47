"""Data stored by a release opens, whole, in every later one. Each format has a frozen database here."""

import json
import shutil
import sqlite3
from contextlib import closing
from decimal import Decimal

import msgspec
import pytest

from gateway import queries
from gateway.store import cases, files, registry, tokens
from gateway.store.migrations import MIGRATIONS
from gateway.upkeep import findings
from gateway.wire.gas import a1_05
from processes.cases import STATES
from processes.catalog import FIRST
from tests.registry.lists import found, spanish_row, workbook
from tests.support.electricity.d1_m2 import UNIT, units
from tests.support.old_databases import opened
from tests.support.world import (
    GAS,
    HOLDER,
    LAST_RESORT,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    THIRD,
    code,
    cups,
    day,
    gas_row,
    held_by,
    light_row,
    simple_request,
)


def light(number):
    return cups(number, "0F")


@pytest.mark.parametrize(
    "name", [*range(1, len(MIGRATIONS) + 1), "1-every-state", "1-handed-on", "7-cuts", "7-lists", "7-second-list"]
)
def test_no_stored_field_is_dropped_in_reading(world, name):
    db = opened(world, name).site.db
    assert db.execute("PRAGMA user_version").fetchone()[0] == len(MIGRATIONS)
    for table, read in (("cases", cases.read_case), ("contracts", registry.read_contract)):
        for (data,) in db.execute(f"SELECT data FROM {table}"):
            assert msgspec.json.decode(data) == msgspec.json.decode(registry.to_json(read(data)))


def test_format_1_open_cases_run_to_their_ends_and_its_messages_are_still_known(world):
    """An E2 that waits for its 15, and a gas switch with an incident that has paused a transfer to the CUR."""
    old = opened(world, 1)
    repeated = files.content(old.site.db, 1)
    assert (old.send(repeated), sorted(old.tasks())) == ([], ["incident", "refused"])
    old.cli("reconcile")

    assert old.send(old.new.reply("E2", code(3), LIGHT)) == ["E2 02 > 1001"]
    restored, _ = old.advance_to("2027-01-13")
    assert restored.values("Potencia", "CodPrecinto", "TecGenerador") == ("4600", "P77", "b11")
    assert old.contract() == (OLD, HOLDER.id, "active")
    sent = old.advance_to("2027-02-12")
    assert sent == ["41 A4 > 1002 R76", "41 A4S > 1001 R76", "50 A15 > 1900", "50 A15S > 1001"]
    assert len(old.point(GAS)["products"]) == 1


def test_format_1_cases_in_every_state_reach_their_ends_under_the_deadlines_that_they_were_given(world):
    """Electricity request n is about `light(n)`, but for the C1 21, which has paused the B1 20."""
    old = opened(world, "1-every-state")
    db = old.site.db
    assert {state for (state,) in db.execute("SELECT state FROM cases")} == set(STATES) - {"announced", "resolved"}
    assert (old.run(), list(findings.stranded_cases(old.site))) == ([], [])
    due = {item["code"]: str(item["due"]) for item in old.worklist()}
    assert [due[code(n)] for n in (11, 12, 14, 15, 17, 22)] == [
        *("2027-01-18", "2027-01-18", "2027-01-26", "2027-02-10", "2027-02-10", "2027-01-26")
    ]

    # Held.
    assert old.act(code(11), "review_accept") == ["M1 02 > 1001"]
    assert old.act(code(12), "review_accept") == ["C2 02 > 1002", "C2 11 > 1001"]
    # Waiting for a reading.
    assert old.act("32", "field_done", reading=1020) == ["02 A3 > 1002", "02 A3S > 1001"]
    # Accepted, and paused.
    assert old.advance_to("2027-01-13") == ["C2 05 > 1002", "C2 06 > 1001"]
    assert old.advance_to("2027-01-15") == ["B1 07 > 1001 C1", "C1 05 > 1002", "C1 06 > 1001"]
    # Transfers that wait for a reply.
    assert old.advance_to("2027-01-19") == ["T1 05 > 1900", "T1 06 > 1001", "50 A15 > 1900", "50 A15S > 1001"]
    # A power that would now be refused was promised.
    [activation] = old.advance_to("2027-01-20")
    assert (activation, activation["Potencia"]) == ("M1 05 > 1001", "4321")
    # Field work has its 15 days, not the decree's 5.
    assert old.advance_to("2027-01-26") == ["E2 02 > 1002"]
    assert old.case(code(14)).field_overdue is False
    assert old.act(code(14), "field_done") == ["M1 05 > 1001"]
    assert old.act(code(22), "field_done") == ["B1 02 > 1001"]
    assert old.act("35", "field_done") == ["44 A3 > 1001"]
    assert old.advance_to("2027-01-27") == ["E2 05 > 1001", "E2 06 > 1002"]
    assert old.advance_to("2027-02-10") == ["02 A3 > 1002", "02 A3S > 1001"]
    # Incidents keep their 30 days, and one has a code that is now withdrawn. Incident 13 no longer rejects.
    assert old.advance_to("2027-02-11") == ["M1 04 > 1001 A1", "41 A4 > 1002 R76", "41 A4S > 1001 R76"]
    assert old.act(code(17), "field_done") == ["B1 05 > 1001"]
    # Suspended.
    assert old.advance_to("2027-03-11") == old.advance_to("2027-03-26") == ["B1 05 > 1001"]

    assert db.execute("SELECT count(*) FROM cases WHERE closed IS NULL").fetchone()[0] == 0
    assert sorted(item["text"] for item in old.worklist()) == [
        "Reconnect the supply",  # a note of the release's
        "The limit of 2027-01-12 was missed (RD 88/2026, article 18.2)",  # by the C2 that it left held
    ]
    retailers = [old.contract(point)[0] for point in (*map(light, (12, 13, 18, 20)), *map(cups, (31, 32, 33, 34)))]
    assert retailers == [NEW, OLD, LAST_RESORT, NEW, NEW, NEW, LAST_RESORT, OLD]
    assert [old.contract(light(n))[2] for n in (17, 19, 22, 25)] == ["closed", "closed", "closed", "active"]
    assert old.case(code(23)).closed == old.case(code(24)).closed == day("2027-01-11")


def test_x19_u2_a_site_of_format_1_hands_on_and_ends_nothing_until_it_is_told_to(world):
    """It has handed on an A3 and an A1_05. One short contract has run out, and another ends on 1 February."""
    world.configure(site={"processes": list(FIRST)})
    old = opened(world, "1-handed-on")
    repeats = [files.content(old.site.db, number) for number in (1, 2)]
    assert (old.send(*repeats), old.tasks()) == ([], ["handed_on"] * 2)
    assert (old.send(a1_05.request(old.old, "3", GAS, HOLDER, "13", newreqqd=30)), len(old.tasks())) == ([], 3)

    old.configure(site={"processes": "all"})
    assert old.send(*repeats) == []  # the other system may have answered them
    [ended] = [item for item in old.worklist() if item["kind"] == "review"]
    assert (ended["cups"], old.contract(light(11))[2]) == (light(11), "active")
    for name in ("a3.xml", "a105.xml"):
        old.cli("retry", name)
    [change] = queries.list_cases(old.site.db, queries.CaseFilter(process="A1_05"))
    assert "does not fit" in old.details(f"case-{change.id}")["held_for"][0]  # its toll
    sent = old.act(f"case-{change.id}", "review_accept")
    assert (sent, old.send(*repeats)) == (["A3 02 > 1002", "05 A2 > 1001"], [])
    assert old.advance_to("2027-02-01") == ["05 A3 > 1001", "B2 05 > 1001"]
    assert [old.contract(light(n))[2] for n in (11, 12)] == ["active", "closed"]


def test_format_2_keeps_its_certificate_minimum_supply_reconnection_and_earlier_self_consumption(world):
    old = opened(world, 2)
    assert old.act(code(11), "field_done") == ["M1 05 > 1001"]
    assert (old.point(light(11))["max_power_w"], old.charges()[-1][0]) == (9200, "verification")
    assert old.point(light(12))["powers_before_w"] == "4600 4600"
    assert (old.act(code(13), "field_done"), old.contract(light(13))[2]) == ([], "active")

    assert old.act(code(15), "review_accept") == ["E2 14 > 1002"]
    old.send(old.new.reply("E2", code(15), light(14)))
    assert old.act(code(15), "field_done") == ["E2 05 > 1001", "E2 06 > 1002"]
    assert old.point(light(14))["self_consumption"] == ()
    assert old.advance_to("2027-02-08")[0].values("language", "portalowner") == ("02", "B")


@pytest.mark.parametrize("name", [1, 2])
def test_an_upgraded_site_takes_its_folders_as_they_are_and_knows_them_from_then_on(world, name):
    for folder in (world.inbox, world.outbox):
        shutil.rmtree(folder)
        folder.mkdir()
    old = opened(world, name)
    old.cli("once")
    shutil.rmtree(world.outbox)
    assert "is not the folder that the gateway knew" in old.cli("once", status=1).stderr


def test_b4_a_suspension_that_an_earlier_format_imported_gets_its_two_months(world):
    old = opened(world, 2)
    with closing(sqlite3.connect(old.site.folders.database)) as db, db:
        cut = "'$.status', 'suspended', '$.since', '2027-01-05', '$.suspension_code', '000000000007'"
        db.execute(f"UPDATE contracts SET since = '2027-01-05', data = json_set(data, {cut}) WHERE point_id = 1")
    assert "B1 05 > 1001" not in old.advance_to("2027-03-04")
    assert (old.advance_to("2027-03-05"), old.contract()[2]) == (["B1 05 > 1001"], "closed")


def test_format_3_keeps_what_a_restore_forgot_and_the_suspensions_that_it_watches(world):
    old = opened(world, 3)
    assert old.send(simple_request(old, 2)) == []
    old.cli("retry", "again.xml")
    assert old.collect() == ["M1 02 > 1001"]
    assert old.advance_to("2027-03-05") == ["B1 05 > 1001"]
    assert sorted(old.tasks()) == ["attention", "attention", "failed"]


def test_format_4_keeps_its_feed_corrections_answers_token_and_a_point_without_a_contract(world):
    old = opened(world, 4)
    old.cli("amend", LIGHT, "door=C")
    entries = json.loads(old.cli("changes", "--json").stdout)
    assert [(e["seq"], e["kind"], e["source"], e["door"]) for e in entries] == [
        (1, "contract", "import", ""),
        (2, "point", "import", ""),
        (3, "contract", "case", ""),
        (4, "contract", "amend", "B"),
        (5, "contract", "amend", "C"),
    ]
    assert (entries[3]["fiscal_street"], old.point()["phone"], old.point(cups(4))["history"]) == (
        "Mayor",
        "973650001",
        [],
    )
    assert "600000000" in old.cli("point", LIGHT).stdout  # as the corrected value
    assert tokens.is_valid(old.site.db, "atr_FNl6CQcxeBzYrZQd0gYvJmqJU4Nvp71IAiBc4f0WvR8")
    old.load("points", workbook(spanish_row(11, **{"Cód. municipio": "Tremp"})))
    assert old.point(light(11))["municipality"] == "25234"


def test_format_5_keeps_each_familys_details_and_the_end_dates_that_it_has_seen_coming(world):
    old = opened(world, 5)
    [changed] = old.run()
    assert (changed, changed["tolltype"]) == ("05 A3 > 1001", "R3")
    assert old.act(code(13), "review_accept") == ["W1 02 > 1001"]
    assert [str(reading["value"]) for reading in old.point(light(11))["readings"]] == ["1100", "2100", "3100"]
    [connected] = old.act("16", "field_done", reading=0)
    assert connected.values("street", "productstartdate") == ("del Río", "2027-02-01")
    [made] = old.start("M2", "04", "--date", "2027-01-12")
    assert (made, made["PotInstaladaGen"]) == ("M2 05 > 1001", "5000")
    assert old.case("case-2").request.details.delay.invoice == "F-1"
    assert sorted(map(repr, old.advance_to("2027-02-01"))) == ["43 A3 > 1001", "B2 05 > 1001"]


def test_format_6_keeps_what_was_done_about_each_complaint_and_the_references_of_its_cancellations(world):
    old = opened(world, 6)
    assert old.details(code(1))["complaint"]["paid"] == Decimal("30.05")
    assert old.details(code(2))["complaint"]["draft"]["detail"] == "0290201"
    assert (old.advance_to("2027-02-01"), old.state(code(3))) == ([], "accepted")
    assert old.act(code(3), "complaint_retype", subtype="012") == ["48 A25 > 1001"]  # its invoice came later
    assert old.send(old.old.cancel("A1_48", code(3), "", own_code=code(900))) == ["46 A2 > 1001 R78"]


def test_format_7_keeps_its_jobs_letters_fitted_meter_digest_and_index(world, smtp):
    """A switch has overtaken the cut 3, which ana was given with the job 2. Today's digest has gone."""
    old = opened(world, 7)
    [job] = json.loads(old.cli("jobs", "--technician", "ana", "--json").stdout)
    assert (job["code"], job["day"], "call_back" in old.tasks()) == (code(2), "2027-01-12", True)
    assert "Hemos aceptado su cambio" in old.cli("letters").stdout
    assert [(meter["number"], meter["seal"]) for meter in old.point(light(11))["meters"]] == [("N77", "P2")]
    assert [[row["cups"] for row in queries.search_points(old.site.db, meter, 5)] for meter in ("E11", "N77")] == [
        [light(11)]
    ] * 2
    old.cli("once")
    assert smtp.take() == []
    old.advance_to("2027-01-19")
    assert "answer_missed" in old.tasks()


def test_format_8_keeps_its_cut_checks_its_prorations_and_what_waits_behind_a_reading(world):
    """The B1 1 is stopped, the B1 2 was cut early, and the B1 3 was cancelled before it came. The gas
    switch 4 is to be prorated, and the cut 6 is held behind the switch 5, which waits for its reading."""
    old = opened(world, 8)
    assert old.act("case-2", "review_accept") == ["B1 07 > 1001 A4"]
    old.act("case-4", "field_done")
    assert (old.contract(light(12))[2], old.state(code(2)), old.charges()) == ("active", "field_work", [])
    old.send(old.old.b1(code(3), light(13), HOLDER, "03"))
    assert old.state(code(3)) == "paused"
    old.load("readings", *({"cups": cups(n), "date": "2027-01-12", "value": "1300", "kind": "real"} for n in (21, 22)))
    assert old.collect() == ["02 A3 > 1002", "02 A3S > 1001", "44 A2 > 1002"]
    assert "prorated" in old.cli("changes").stdout


def test_k1_g3_what_format_7_left_unsafe_is_put_right_by_the_first_pass(world):
    """The B1 1 was cut a week early, point 12 is essential and cut, and the switch 3 of 400 MWh waits for a reading.
    The M1 4 declared point 13 essential, and was rejected."""
    old = opened(world, "7-cuts")
    assert (old.contract(light(11))[2], old.run()) == ("active", ["02 A3 > 1002", "02 A3S > 1001"])
    asked = sorted(item["cups"] for item in old.worklist() if item["kind"] == "review")
    assert (old.contract(light(11))[2], asked) == ("suspended", [light(12), light(13)])
    assert old.send(old.old.cancel("B1", code(1), light(11))) == ["B1 04 > 1001"]
    assert [item["cups"] for item in old.worklist() if item["text"] == "Reconnect the supply"] == [light(11)]


def test_x5_an_old_nie_that_an_earlier_format_stored_is_found_in_either_form(world):
    old = opened(world, 7, {HOLDER.id: "X01234567L"})
    assert [len(queries.search_points(old.site.db, nie, 9)) for nie in ("X01234567L", "X1234567L")] == [6, 6]
    assert queries.list_cases(old.site.db, queries.CaseFilter("X1234567L"))


def test_x9_x22_an_upgraded_site_gets_its_missed_limits_and_its_index(world):
    old = opened(world, "1-every-state")
    assert light(11) in [row["cups"] for row in queries.search_points(old.site.db, "calle del rio 7", 50)]
    old.advance_to("2027-01-19")
    missed = [item["code"] for item in old.worklist() if item["kind"] == "answer_missed"]
    assert (missed, "answer_near" in old.tasks()) == ([code(11), code(12)], False)


def test_x22_what_an_earlier_format_handed_on_gets_its_limit(world):
    world.configure(site={"processes": list(FIRST)})
    old = opened(world, "1-handed-on")
    assert old.run() == []
    assert [str(item["due"]) for item in old.worklist()] == ["2027-01-18", "2027-01-19"]  # the A3, and the A1_05


def old_row(number, **changes):
    return light_row(cups=light(number), meter_number=f"E{number}", **changes)


def test_format_7_takes_its_last_imported_values_as_its_last_list(world):
    """Since that import: 11 has switched, 12 has less power, 13 and 15 are corrected, and 14 will be on 1 March.

    An M2 has changed 16's generator. The list had a row of June for 17, and made 18 essential.
    """
    old = opened(world, "7-lists").at("2027-02-10")
    rows = {n: old_row(n) for n in range(11, 18)} | {18: old_row(18, essential="01")}
    before = [old.point(light(n)) for n in rows]
    same = old.try_load("points", *rows.values(), old_row(17, since="2027-06-01", retailer=THIRD), dry_run=True)
    behind = [(11, "retailer"), (12, "powers_w"), (13, "essential"), (13, "door"), (15, "phone")]
    assert {(line.sort, line.cups, line.column) for line in same.differences} <= {
        ("behind", light(n), c) for n, c in behind
    }
    assert (same.changed, same.differences.count(), [old.point(light(n)) for n in rows]) == (0, 4, before)

    rows[11] |= {"retailer": NEW, "phone": "973650009"}
    rows[12] |= {"since": "2027-02-01", "status": "suspended"}
    rows[15] |= {"phone": "973650009"}
    rows[18] |= {"essential": "00"}
    result = old.try_load("points", *rows.values())
    assert [(line.sort, line.cups) for line in result.differences][:2] == [
        ("conflict", light(15)),
        ("protection", light(18)),
    ]
    now = {n: old.point(light(n)) for n in rows}
    assert (now[11]["retailer"], now[11]["phone"], len(now[11]["history"])) == (NEW, "973650009", 2)
    assert (now[12]["powers_w"], now[12]["status"], str(now[12]["since"])) == ("3450 3450", "suspended", "2027-02-01")
    assert (now[13]["essential"], now[13]["door"], now[15]["phone"]) == ("01", "A", "973650001")
    assert (len(now[14]["history"]), len(now[17]["history"])) == (2, 1)
    assert old.send(old.new.e2(code(3), light(11), HOLDER, code(1), "01")) == ["E2 14 > 1001"]


def test_format_7_may_have_copied_our_values_into_a_listed_version_and_the_next_list_ends_none(world):
    """A clerk made 21 to 23 essential, and retention erased 23's correction. An M1 lowered 24's power.

    A list of 20 January then gave 21 and 24 a telephone, and showed 22 as essential.
    """
    old = opened(world, "7-second-list").at("2027-02-10")
    rows = [old_row(n, since="2027-01-20", phone="973650001") for n in (21, 22, 24)]
    result = old.try_load("points", *rows, old_row(23))
    assert {(line.cups, line.column) for line in result.differences if line.sort == "conflict"} == {
        *((light(n), "essential") for n in (21, 22, 23)),
        (light(24), "powers_w"),
    }
    assert [old.point(light(n))["essential"] for n in (21, 22, 23)] == ["01"] * 3
    assert old.point(light(24))["powers_w"] == "3450 3450"


def test_format_7_wrote_the_erps_changes_behind_an_activation_and_the_next_list_brings_them_into_force(world):
    old = opened(world, "7-second-list").at("2027-02-10")
    assert (old.point(light(25))["essential"], old.contract(light(26))[1]) == ("00", HOLDER.id)
    old.try_load("points", old_row(25, phone="973650001", essential="01"), old_row(26, **held_by(STRANGER)))
    assert [old.point(light(25))[column] for column in ("retailer", "phone", "essential")] == [NEW, "973650001", "01"]
    assert old.contract(light(26)) == (NEW, STRANGER.id, "active")


def test_format_7_keeps_a_self_consumption_that_a_case_changed_and_forgets_what_a_yes_meant(world):
    old = opened(world, "7-lists")
    unit = UNIT | {"cups": light(16), "cau": light(16) + "A000"}
    assert (found(old.try_load("self-consumption", unit)), units(old, light(16))) == (
        {("behind", "self_consumption")},
        [("12", [8000])],
    )
    assert list(old.try_load("points", old_row(18, essential="Sí")).questions) == [("essential", "sí")]


def test_format_9_remembers_its_last_list_its_conflict_and_whose_protection_it_is(world):
    """On the day of a switch the list gave a new holder, and a row of March. It echoed a hand-set essential mark."""
    old = opened(world, 9).at("2027-03-10")
    assert (old.contract(), old.point()["cnae"], old.point()["has_self_consumption"]) == (
        (NEW, NEWCOMER.id, "active"),
        "0111",
        True,
    )
    result = old.try_load("points", light_row(**held_by(NEWCOMER), since="2027-03-01", cnae="0111"), gas_row(door="B"))
    assert found(result) == {("behind", "retailer"), ("conflict", "door"), ("conflict", "essential")}
    assert (
        "enero.csv" in old.cli("point", LIGHT).stdout,
        "Barcelona" in old.cli("export", "municipalities").stdout,
    ) == (True, True)


def test_format_11_keeps_an_appointment_its_crews_a_cuts_limit_and_what_was_dismissed(world):
    old = opened(world, 11).at("2027-02-01")
    [job] = json.loads(old.cli("jobs", "--json", "--technician", "luis").stdout)
    assert (job["appointment"], job["note"]) == ("2027-02-03", "Por la tarde")
    old.act(code(3), "field_reject", code="99")
    assert old.act(code(1), "field_done") == []
    late = json.loads(old.cli("deadlines", "--late", "--json").stdout)
    assert (code(1), "Field work", "2027-01-28") in [(row["code"], row["what"], row["done"]) for row in late]
    assert "Reopened" in old.cli("reopen", "roto.xml").stdout
    assert "R2-415" in old.cli("export", "agents").stdout


def test_format_10_remembers_what_its_list_had_left_and_the_mail_that_it_owes(world, smtp):
    """The list has echoed a switch."""
    world.configure(mail={"digest_hour": 23})
    old = opened(world, 10).at("2027-01-12")
    assert [message.get_content().strip() for message in smtp.after_once()] == ["Resumen"]
    assert (found(old.try_load("points", light_row())), old.contract()[0]) == ({("conflict", "retailer")}, NEW)


def test_an_open_complaint_of_an_earlier_format_is_found_as_the_twin_of_a_new_one(world):
    old = opened(world, 6)
    [(data,)] = old.site.db.execute(
        "SELECT data FROM cases WHERE closed IS NULL AND process IN ('R1', 'A1_48') LIMIT 1"
    )
    case = cases.read_case(data)
    assert cases.alike(old.site.db, case.sector, case.request, case.cups) == [case]
