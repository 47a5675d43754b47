"""Each kind of finding, planted."""

from datetime import timedelta

import pytest

from gateway.intake import draining
from gateway.upkeep import findings
from tests.production.troubles import findings as found
from tests.support.running import daemon, eventually
from tests.support.world import (
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    STRANGER,
    as_csv,
    code,
    cups,
    gas_row,
    held_by,
    light_row,
    simple_request,
)


def kinds(world):
    return [finding.partition(":")[0] for finding in found(world)]


def test_a_healthy_site_has_no_findings_with_or_without_the_daemon(world):
    world.send(world.old.gas_termination("1", GAS, HOLDER, "05"), world.new.gas_switch("2", GAS, HOLDER, daily_kwh=50))
    world.send(world.old.change("M1", code(3), LIGHT, HOLDER, admin="D"), b"<refused/>")

    assert world.cli("reconcile", "--quiet").output == ""
    with daemon(world):
        assert "No findings." in world.cli("reconcile", "--repair").stdout
    [report] = world.site.folders.reports.iterdir()
    assert (report.name, report.read_text().split("\n")[2]) == ("reconcile-2027-01-11-090000.txt", "No findings.")


def test_files_never_processed(world, monkeypatch):
    monkeypatch.setattr(findings, "ABANDONED", timedelta(0))
    world.drop(simple_request(world), "waiting.xml", OLD)
    world.drop(b"<", "upload.filepart")
    (world.site.folders.spool / "left").write_text("")
    assert [finding.split(": ")[1] for finding in found(world)] == [
        "inbox/1001/waiting.xml",
        "inbox/upload.filepart",
        "var/spool/left",
    ]


def test_an_unpublished_message_is_found_and_repaired(world):
    (world.outbox / OLD).write_text("")
    world.drop(simple_request(world))
    draining.run_pass(world.site)
    assert kinds(world) == ["folder", "unpublished"]

    (world.outbox / OLD).unlink()
    assert (kinds(world), world.collect()) == (["unpublished"], [])
    assert "repaired unpublished" in world.cli("reconcile", "--repair", "--quiet").stdout
    assert world.collect() == ["M1 02 > 1001"]


def test_a_message_long_uncollected(world):
    world.drop(simple_request(world))
    world.cli("once")
    world.at("2027-01-13").cli("reconcile")
    assert kinds(world.at("2027-01-14")) == ["uncollected"]
    world.collect()
    world.cli("reconcile")
    assert world.details(code(1))["timeline"][2]["message"]["delivered_at"] is not None


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM timers",
        "DELETE FROM worklist",
        """UPDATE cases SET data = json_set(data, '$.paused_by', 77, '$.paused_on', received) WHERE id = 1""",
    ],
)
def test_an_open_case_that_nothing_will_move_is_found_and_repaired(world, damage):
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "01"))
    world.site.db.execute(damage)
    assert kinds(world) == ["stranded"]

    world.cli("reconcile", "--repair")
    assert (world.advance_to("2027-01-27"), world.tasks()) == ([], ["field_overdue"])


def test_deadlines_near_and_missed_are_reported_and_never_repaired(world):
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, admin="D"))
    world.advance_to("2027-01-14")
    assert kinds(world) == ["deadline_near"]
    world.advance_to("2027-01-19")
    assert found(world, "--repair") == ["deadline_missed: case-1: due on 2027-01-18: The answer has missed its limit"]


def test_a_timer_that_nobody_fired(world):
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    assert "activation timer was due on 2027-01-12" in found(world.at("2027-01-13"), "--repair")[0]
    assert world.collect() == []


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("DELETE FROM agents WHERE code = '1001'", "not a known agent"),
        ("UPDATE cases SET closed = NULL", "two switches are open"),
        ("UPDATE contracts SET data = json_set(data, '$.status', 'closed')", "no contract in force"),
        ("UPDATE contracts SET superseded = 1 WHERE case_id", "activated switch is not in the contract history"),
        ("PRAGMA foreign_keys = OFF; DELETE FROM files", "refer to rows that are gone"),
        ("UPDATE cases SET data = '{}'", "cannot be read"),
    ],
)
def test_a_broken_registry(world, damage, said):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.advance_to("2027-01-12")
    world.send(world.third.c1(code(2), LIGHT, HOLDER))
    world.site.db.executescript(damage)
    assert any(finding.startswith("registry") and said in finding for finding in found(world))


def test_a_daemon_that_cannot_work(world):
    (world.outbox / OLD).write_text("")
    world.drop(simple_request(world))
    with daemon(world):
        eventually(lambda: world.site.folders.status.exists())
        assert kinds(world) == ["daemon", "folder"]


def test_differences_from_the_erp(world, tmp_path):
    export = tmp_path / "erp.csv"
    export.write_bytes(
        as_csv([light_row(since="2010-01-01", retailer=NEW), light_row(next_reading="2027-03-01"), gas_row()])
    )
    world.cli("reconcile", "--against", export)

    export.write_bytes(as_csv([light_row(cups=cups(7)), gas_row(retailer=NEW, **held_by(STRANGER))]))
    differences = found(world, "--against", export)
    assert f"erp: {GAS}: retailer is 1001 here and 1002 in the ERP" in differences
    assert f"erp: {GAS}: holder_id differs" in differences
    assert f"erp: {cups(7)}: the ERP has the point, and the gateway does not" in differences
    assert f"erp: {LIGHT}: the gateway has the point, and the ERP does not" in differences
    assert STRANGER.id not in "".join(differences)
    assert world.contract(GAS) == (OLD, HOLDER.id, "active")
