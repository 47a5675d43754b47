"""Rule X25: `deadlines`, and the monthly report's two shares."""

import csv
import io
import json

import pytest

from gateway import operations, publishing
from gateway.intake import draining
from gateway.store import cases
from gateway.store.migrations import MIGRATIONS
from tests.complaints.side import Side
from tests.support.electricity import a3
from tests.support.old_databases import opened
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, agent_row, code, day, query, simple_request

ONE = code(1)


def listed(world, *options):
    return json.loads(world.cli("deadlines", "--json", *options).stdout)


def brief(world, *options):
    return [(r["what"], r["due"][5:], r["done"] and r["done"][5:], r["days_late"]) for r in listed(world, *options)]


def shares(world):
    rows = json.loads(world.cli("report", "--month", "2027-01", "--json").stdout)
    return [(row["process"], row["within_limit_percent"], row["executed_within_limit_percent"]) for row in rows]


def test_x25_a_switch_has_a_row_for_each_limit_with_its_source_and_its_delivery(world):
    world.send(world.new.c1(ONE, LIGHT, HOLDER))
    publishing.note_collected(world.site)
    world.advance_to("2027-01-12")
    assert listed(world)[1]["delivered"] is None
    publishing.note_collected(world.at("2027-01-14").site)
    about = {
        "case": "case-1",
        "code": ONE,
        "cups": LIGHT,
        "process": "C1",
        "retailer": "1002",
        "received": "2027-01-11",
    }
    answer = {"what": "Answer", "source": "the usual period of the CNMC's processes", "due": "2027-01-18"}
    activation = {"what": "Activation", "source": "RD 88/2026, article 18.2", "due": "2027-01-12"}
    in_time = {"days_late": 0, "remark": None}
    assert listed(world) == [
        about | answer | {"done": "2027-01-11", "delivered": "2027-01-11"} | in_time,
        about | activation | {"done": "2027-01-12", "delivered": "2027-01-14"} | in_time,
    ]
    assert (listed(world, "--from", "2027-01-12"), listed(world, "--to", "2027-01-10"), listed(world, "--late")) == (
        [],
    ) * 3
    assert len(listed(world, "--from", "11/01/2027", "--to", "11/01/2027")) == 2
    [_, row] = csv.DictReader(io.StringIO(world.cli("deadlines", "--excel").stdout.lstrip("\ufeff")), delimiter=";")
    assert (row["source"], "article 18.2" in world.cli("deadlines").stdout) == (activation["source"], True)
    assert "before --from" in world.cli("deadlines", "--from", "2027-02-01", "--to", "2027-01-01", status=2).stderr


@pytest.fixture
def new_supply(world):
    world.load("points", a3.READY)
    world.send(a3.ask(world))


def test_a_connection_made_15_days_late_was_answered_in_time_and_not_executed_in_time(world, new_supply):
    assert shares(world) == [("A3", 100, None)]
    world.advance_to("2027-01-20")
    assert (brief(world, "--late"), shares(world)) == ([("Field work", "01-18", None, 2)], [("A3", 100, 0)])
    world.advance_to("2027-02-02")
    world.act(ONE, "field_done", no_reading="Sin contador")
    world.at("2027-03-01")
    assert (brief(world, "--late"), shares(world)) == ([("Field work", "01-18", "02-02", 15)], [("A3", 100, 0)])


def test_a_connection_made_in_time_and_reported_late_misses_only_its_notice(world, new_supply):
    world.at("2027-01-21").act(ONE, "field_done", day=day("2027-01-15"), no_reading="Sin contador")
    assert brief(world)[1:] == [("Field work", "01-18", "01-15", 0), ("Notice of activation", "01-18", "01-21", 3)]
    assert (shares(world), world.tasks()) == ([("A3", 100, 100)], [])


@pytest.mark.parametrize(("when", "late", "share"), [("2027-01-14", 0, None), ("2027-01-29", 3, 0)])
def test_a_request_that_is_cancelled_is_late_only_if_it_was_by_then(world, when, late, share):
    world.send(world.old.change("M1", ONE, LIGHT, HOLDER, voltage="06"))
    world.at(when).send(world.old.cancel("M1", ONE, LIGHT))
    world.at("2027-03-01")
    _, work, cancellation = listed(world)
    assert (work["done"], work["days_late"], work["remark"], shares(world)) == (
        None,
        late,
        "Cancelled",
        [("M1", 100, share)],
    )
    assert (cancellation["what"], cancellation["received"], cancellation["done"]) == (
        "Answer to a cancellation",
        when,
        when,
    )


def test_a_cut_keeps_its_limit_once_its_case_is_the_reconnection(world):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, "03"))
    world.at("2027-01-28").act(ONE, "field_done")
    world.at("2027-02-01").send(world.old.cancel("B1", ONE, LIGHT))
    world.at("2027-02-02").act(ONE, "field_done")
    assert brief(world)[:2] == [("Field work", "01-26", "01-28", 2), ("Reconnection", "02-02", "02-02", 0)]
    assert shares(world) == [("B1", None, 0)]
    assert (
        json.loads(world.cli("report", "--requests", "--month", "2027-01", "--json").stdout)[0]["activation_delay"]
        == "05"
    )


def test_the_days_of_a_pause_in_which_a_case_ends_are_not_ours(world):
    world.send(world.old.b1(ONE, LIGHT, HOLDER, "03"))
    world.at("2027-01-12").send(world.new.change("C2", code(2), LIGHT, HOLDER, voltage="06"))
    world.advance_to("2027-02-05")
    assert [listed(world)[0][key] for key in ("due", "remark", "days_late")] == ["2027-01-26", "Paused", 0]
    world.act(code(2), "field_done")
    assert [listed(world)[0][key] for key in ("due", "remark", "days_late")] == ["2027-01-26", "Rejected", 0]


def test_an_answer_that_cannot_reach_the_outbox_has_not_met_its_limit(world):
    (world.outbox / "1001").write_text("a file where the folder should be")
    world.drop(simple_request(world))
    draining.run_pass(world.site)
    world.at("2027-01-20")
    assert (brief(world), "not in the outbox" in listed(world)[0]["remark"]) == ([("Answer", "01-18", None, 2)], True)
    (world.outbox / "1001").unlink()
    world.run()
    assert brief(world.at("2027-02-01")) == [("Answer", "01-18", "01-20", 2)]


def test_a_request_that_was_set_aside_counts_once_from_its_first_receipt(world):
    world.send(world.retailer("1777").c1(ONE, LIGHT, HOLDER))
    [row] = listed(world.at("2027-01-14"))
    assert [row[key] for key in ("case", "source", "days_late", "remark")] == [
        None,
        "RD 88/2026, article 18.2",
        2,
        "Set aside",
    ]
    world.cli("retry", "item-1", status=1)
    assert listed(world) == [row]
    world.load("agents", agent_row("electricity", "1777"))
    world.cli("retry", "item-2")
    world.advance_to("2027-01-15")
    assert brief(world) == [("Answer", "01-18", "01-14", 0), ("Activation", "01-12", "01-15", 3)]


def test_one_that_was_dismissed_or_sent_again_says_so(world):
    requests = world.retailer("1777").gas_switch("1", GAS, HOLDER), world.retailer("1778").c1(code(2), LIGHT, NEWCOMER)
    world.send(*requests)
    world.at("2027-01-21").cli("dismiss", "item-1")
    world.load("agents", agent_row("electricity", "1778"))
    world.send(requests[1])
    dismissed, first, second = listed(world.at("2027-03-01"))
    assert dismissed["remark"] == "Set aside. Dismissed on 2027-01-21, with no answer from here"
    assert (dismissed["done"], dismissed["days_late"]) == (None, 2)
    assert (first["done"], first["days_late"], second["received"]) == ("2027-01-21", 3, "2027-01-21")


def test_what_asks_us_for_no_answer_has_no_row_and_a_repeat_has_one(world):
    world.send(query(world), b"<", world.retailer("1001", to="9999").c1(code(3), LIGHT, HOLDER))
    world.start("B2", "02", "--date", "2027-02-01", "--field-work", on=(LIGHT,))
    assert listed(world) == []
    world.send(*[world.new.gas_switch("4", GAS, NEWCOMER)] * 2)
    assert brief(world) == [("Answer", "01-19", "01-11", 0)]


def test_answers_that_need_no_case_and_requests_for_another_system_have_theirs(world):
    world.configure(site={"processes": ["M1", "A1_02", "A1_03", "A1_49", "50"]})
    world.send(world.old.cancel("M1", code(9), LIGHT), world.new.c1(code(2), LIGHT, HOLDER))
    world.send(world.new.gas_switch("4", GAS, NEWCOMER), world.new.gas_switch("4", GAS, HOLDER))
    found = [(row["process"], row["what"], row["done"], row["remark"]) for row in listed(world)]
    assert sorted(found, key=str) == [
        *[("A1_02", "Answer", "2027-01-11", None)] * 2,
        ("C1", "Answer", None, "For another system"),
        ("M1", "Answer to a cancellation", "2027-01-11", None),
    ]


def test_a_complaint_has_its_answer_and_its_closing(world):
    Side(world, "electricity").complain(subtype="003")
    world.at("2027-01-20").act("case-1", "complaint_close", code="01", note="Revisado")
    assert brief(world) == [("Answer", "01-18", "01-11", 0), ("Closing", "01-18", "01-20", 2)]


@pytest.mark.parametrize("name", ["1-every-state", "1-handed-on", *range(1, 11), "7-cuts"])
def test_cases_from_before_the_upgrade_are_covered_and_the_report_agrees(world, name):
    old = opened(world, name).at("2027-03-01")
    db, rows = old.site.db, listed(old)
    asked = db.execute("SELECT 'case-' || id FROM cases WHERE answer_due NOT NULL").fetchall()
    assert {row["case"] for row in rows} >= {label for (label,) in asked}
    assert all(row["source"] for row in rows if row["case"])
    migrated = db.execute("SELECT id, limit_due, limit_ended FROM cases ORDER BY id").fetchall()
    for number, _, _ in migrated:
        cases.save(db, cases.get(db, number), None)
    assert db.execute("SELECT id, limit_due, limit_ended FROM cases ORDER BY id").fetchall() == migrated


def test_the_first_releases_late_field_work_and_handed_on_requests_are_listed(world):
    old = opened(world, "1-every-state").at("2027-01-28")
    [work] = [row for row in listed(old, "--late") if row["code"] == code(14)]
    assert (work["what"], work["due"], work["days_late"]) == ("Field work", "2027-01-26", 2)
    old = opened(world, "1-handed-on")
    old.run()
    assert {row["process"] for row in listed(old) if row["remark"] == "For another system"} >= {"A3", "A1_05"}


def test_a_new_date_does_not_erase_a_limit_that_was_missed(world):
    world.send(world.old.gas_termination("1", GAS, HOLDER, "01"))
    world.act("1", "field_progress", code="060", day=day("2027-01-25"))
    world.at("2027-02-15").act("1", "field_progress", code="060", day=day("2027-02-20"))
    world.at("2027-02-18").act("1", "field_done", reading=1100)
    assert (brief(world, "--late"), shares(world)) == ([("Field work", "01-25", "02-18", 24)], [("A1_04", 100, 0)])


def test_a_late_notice_counts_in_the_report_and_no_later_setting_moves_its_limit(world):
    world.send(world.new.gas_switch("1", GAS, HOLDER))
    world.start("B2", "02", "--field-work")
    world.at("2027-02-19").run()
    late = [("Notice of activation", "01-13", "02-19", 37)]
    assert (brief(world, "--late"), shares(world)) == (late, [("A1_02", 100, 0), ("B2", None, None)])
    world.configure(rules={"activation_notice_days": 40})
    assert brief(world, "--late") == late


def test_retrying_a_request_that_was_sent_again_meanwhile_keeps_its_first_receipt(world):
    world.send(request := world.retailer("1777").c1(ONE, LIGHT, HOLDER))
    world.load("agents", agent_row("electricity", "1777"))
    world.at("2027-01-25").send(request)
    world.cli("retry", "item-1")
    assert brief(world, "--late") == [("Answer", "01-12", "01-25", 13)]


def test_the_upgrade_tells_a_retried_file_from_dismissed_ones_of_the_same_name_and_second(world):
    senders = ("1777", "1778", "1779")
    for number, sender in enumerate(senders, start=1):
        operations.upload(
            world.site, "sol.xml", io.BytesIO(world.retailer(sender).c1(code(number), LIGHT, HOLDER)), "a"
        )
    for name in ("roto.xml", "otro roto.xml"):
        operations.upload(world.site, name, io.BytesIO(b"<"), "a")
    world.cli("dismiss", "item-1", "item-3", "item-5")
    world.cli("retry", "item-2", status=1)
    world.cli("retry", "item-4", status=1)
    db, closed = world.site.db, "SELECT id, dismissed, retried_as FROM worklist ORDER BY id"
    recorded = [tuple(row) for row in db.execute(closed)]
    db.execute("UPDATE worklist SET dismissed = 0, retried_as = NULL")
    for statement in (each for each in MIGRATIONS[10] if each.startswith("UPDATE worklist")):
        db.execute(statement)
    assert [tuple(row) for row in db.execute(closed)] == recorded
