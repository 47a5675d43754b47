"""The command line as a script or an administrator meets it."""

import json
import os
import pty
import re
import shutil
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from gateway import config, setup
from gateway.cli import main
from gateway.cli.loading import IMPORT_KINDS
from gateway.imports.run import LOADERS
from gateway.market.demo import load_sample_registry
from gateway.market.samples import PROCESSES
from processes.catalog import CATALOG
from tests.support.paths import ROOT
from tests.support.running import COMMAND, answers, daemon, eventually
from tests.support.world import (
    GAS,
    HOLDER,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    as_csv,
    code,
    cups,
    gas_row,
    light_row,
    simple_request,
    zipped,
)


def run(*arguments, status=0, **options):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result.output


def test_init_makes_a_site_and_never_overwrites_one(tmp_path):
    run("--home", tmp_path, "init", "--electricity", "31", "--region", "cn")
    site = config.load(tmp_path).site
    assert (site.electricity, site.gas, str(site.zone), site.sandbox) == ("0031", "", "Atlantic/Canary", False)
    assert (tmp_path / "var").stat().st_mode & 0o777 == 0o700

    assert "already a site" in run("--home", tmp_path, "init", "--gas", "1", status=1)
    assert "only on a sandbox" in run("--home", tmp_path, "--now", "2027-01-11T09:00", "once", status=2)
    assert run("cases", "--json", env={"ATR_GATEWAY_HOME": str(tmp_path)}).strip() == "[]"
    assert "is not a site" in run("--home", tmp_path / "other", "once", status=2)


def test_the_commented_defaults_are_the_real_ones_and_cover_every_key():
    text = (setup.bundled_config() / "gateway.toml").read_text().partition("# One table")[0]
    uncommented = re.sub(r"(?m)^# (?=\w+ = )", "", text)
    written = config.parse(uncommented.encode(), "")
    assert replace(written, rules=replace(written.rules, _written=frozenset())) == config.parse(text.encode(), "")
    for table in set(config.Config.__struct_fields__) - {"remotes"}:
        for key in getattr(config.Config(), table).__struct_encode_fields__:
            assert key.startswith("_") or f"\n{key} = " in uncommented


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("[rules]\nincident_dayz = 3", "rules.incident_dayz: no such key"),
        ("[rules]\nincident_days = 0", "rules.incident_days"),
        ("[rules]\nreview = ['Z9']", "rules.review"),
        ("[limits]\nxml_mb = 'big'", "limits.xml_mb"),
        ("region = 'XX'", "site.region"),
        ("gas = 31", "site.gas: write it in quotes"),
        ("holidays = ['31/12']", "site.holidays"),
        ("[upkeep]\nretention_months = 12", "upkeep.retention_months"),
        ("[[remotes]]\nname = 'a'\nhost = 'h'\nuser = 'u'", "remotes[0].host_keys: missing"),
        ("oops", "line 3"),
    ],
)
def test_a_mistake_in_the_configuration_is_reported_by_key(world, text, key):
    config.path_in(world.home).write_text(f'[site]\nelectricity = "4321"\n{text}\n', encoding="utf-8-sig")
    assert key in run("--home", world.home, "once", status=2)


def test_cases_are_named_by_code_sender_or_id(world):
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"), world.new.c1(code(1), LIGHT, HOLDER))

    ambiguous = world.cli("case", code(1), status=1).stderr
    assert ("case-1  M1" in ambiguous, "case-2  C1" in ambiguous) == (True, True)
    assert json.loads(world.cli("case", f"{NEW}/{code(1)}", "--json").stdout)["reasons"] == ["40"]
    shown = world.cli("case", "case-1").stdout
    assert ("M1 02 to 1001: Acceptance" in shown, "Next deadline: 2027-01-12  Activation" in shown) == (True, True)
    assert re.findall(r"\[.*\]", shown + world.cli("case", "case-2").stdout) == ["[rule M1]", "[rules C1, C2]"]
    world.cli("case", "404", status=1)

    first = json.loads(world.cli("cases", "--json").stdout)[0]
    assert [first[key] for key in ("id", "process", "sender", "code", "cups", "state")] == [
        *("case-1", "M1", OLD, code(1), LIGHT, "accepted")
    ]


@pytest.mark.parametrize("row", [light_row(), gas_row()])
def test_point_json_has_the_import_columns(world, row):
    printed = json.loads(world.cli("point", row["cups"], "--json").stdout)
    assert {column: str(printed[column]) for column in row} == row


def test_field_and_review_publish_before_they_return(world):
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, admin="D"))
    assert json.loads(world.cli("worklist", "--json").stdout)[0]["due"] == "2027-01-18"
    assert "is held (possible now: review accept" in world.cli("field", "done", code(1), status=1).stderr
    world.cli("review", "accept", code(1), "--field-work")
    world.cli("field", "start", code(1))
    world.cli("field", "incident", code(1), "--code", "09", "--note", "Cuadro roto")
    assert "Open incident" in world.cli("worklist").stdout
    world.cli("field", "resolve", code(1))
    world.cli("field", "done", code(1), "--reading", "1.500", status=2)
    world.cli("field", "done", code(1), "--date", "11/01/2027")
    assert world.collect() == ["M1 02 > 1001", "M1 03 > 1001 09", "M1 05 > 1001"]


def test_resend_publishes_the_same_bytes_under_a_new_name(world):
    [first] = world.send(simple_request(world))
    assert re.fullmatch(rf"M1_02_4321_1001_{code(1)}_{LIGHT}_\d+\.xml", first.name)
    for reference in (first.name, "msg-2", code(1)):
        world.cli("resend", reference)
    again = world.collect()
    assert [message.content for message in again] == [first.content] * 3
    assert len({first.name, *(message.name for message in again)}) == 4
    world.cli("resend", "msg-1", status=1)


def test_validate_needs_no_site_and_changes_nothing(world, tmp_path):
    good, bad = tmp_path / "good.xml", tmp_path / "two.zip"
    good.write_bytes(simple_request(world))
    bad.write_bytes(zipped({"a.xml": simple_request(world), "b.xml": b"<a/>"}))
    assert "good.xml: valid, M1 01" in run("--home", tmp_path / "none", "validate", good)
    said = run("--home", tmp_path / "none", "validate", bad, tmp_path / "gone.xml", status=1)
    assert all(part in said for part in ("a.xml: valid", "b.xml: invalid", "gone.xml: unreadable"))
    assert not (tmp_path / "none").exists()


def test_the_report_counts_by_process_and_retailer(world):
    held = world.old.change("M1", code(3), LIGHT, HOLDER, admin="D")
    world.send(simple_request(world), world.old.change("M1", code(2), LIGHT, HOLDER, admin="T"), held)
    world.at("2027-01-20").act(code(3), "review_accept")
    [row] = json.loads(world.cli("report", "--json").stdout)
    assert [row[key] for key in ("received", "accepted", "rejected", "activated")] == [3, 2, 1, 2]
    assert (row["rejected_by_reason"], row["mean_business_days"], row["within_limit_percent"]) == (["55=1"], 2.3, 66.6)
    assert world.cli("report", "--excel").stdout.strip().endswith(";2,3;66,6;")
    assert "No requests" in world.cli("report", "--month", "2026-12").stdout


def test_every_process_that_a_retailer_begins_has_a_sample():
    transfers = {"T1", "A13_50"}  # another case begins these
    assert set(PROCESSES) == {name for name, process in CATALOG.items() if not process.is_own} - transfers


@pytest.mark.parametrize("process", PROCESSES)
def test_sample_writes_a_request_that_the_registry_accepts(world, process):
    switch = {"since": "2027-01-04", "retailer": NEW, "request_code": "9"}
    world.load("points", light_row(**switch, request_process="C1"), gas_row(**switch, request_process="A1_02"))
    if CATALOG[process].begins_contract:
        world.load("points", light_row(cups=cups(7, "0F"), status="closed"), gas_row(cups=cups(8), status="closed"))
    if process == "A1_43":
        world.load("points", gas_row(cups=cups(8), telemetering="S"))
    if process == "A1_03":
        world.send(world.third.gas_switch("1", GAS, HOLDER))
    if process == "A1_46":
        world.send(world.new.gas_operation("1", GAS, "A10011"))
    world.cli("sample", process, "-o", world.inbox / "sample.xml")
    sent = world.run()
    assert sent[0].process == process[-2:]
    assert sent[0].reasons == []


def test_the_import_command_knows_every_import_and_shows_progress_on_a_terminal(world, tmp_path):
    assert tuple(LOADERS) == IMPORT_KINDS
    (tmp_path / "p.csv").write_bytes(as_csv([light_row()]))
    ours, theirs = pty.openpty()
    arguments = [*COMMAND, "--home", world.home, "import", "points", tmp_path / "p.csv"]
    subprocess.run(arguments, stderr=theirs, check=True, env=os.environ | {"TERM": "xterm"})
    assert b"Importing points" in os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)


def test_the_daemon_answers_works_beside_commands_is_alone_and_stops_cleanly(world):
    world.configure(intake={"scan_seconds": 60})
    world.drop(simple_request(world))  # while it was stopped
    with daemon(world) as process:
        assert answers(world, 1) == ["M1 02 > 1001"]
        world.drop(world.old.b1(code(2), LIGHT, HOLDER, "01"), mailbox=OLD)
        assert answers(world, 1) == ["B1 02 > 1001"]
        world.cli("field", "done", code(2))
        assert world.collect() == ["B1 05 > 1001"]
        world.cli("once")
        with daemon(world) as second:
            assert (second.wait(), "already running" in second.log()) == (1, True)

        process.send_signal(signal.SIGTERM)
        assert process.wait() == 0
        assert [json.loads(line)["event"] for line in process.log().splitlines()][-1] == "stopped"


def test_the_daemon_fires_a_timer_when_the_day_turns(world):
    world.configure(intake={"scan_seconds": 0.1})
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    world.now = world.now.replace(hour=23, minute=59, second=58)
    with daemon(world):
        assert answers(world, 1) == ["M1 05 > 1001"]


def test_the_scan_finds_what_no_event_announces(world, tmp_path):
    world.configure(intake={"scan_seconds": 0.1})
    with daemon(world):
        world.inbox.rename(tmp_path / "watched")
        world.inbox.mkdir()
        world.cli("adopt")
        world.drop(simple_request(world))
        assert answers(world, 1) == ["M1 02 > 1001"]


def test_the_readmes_example_gets_the_answer_that_it_shows(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    run("--home", tmp_path, "init", "--sample-registry")
    shutil.copy(ROOT / "config/examples/m1-less-power.xml", tmp_path / "inbox")
    run("--home", tmp_path, "once")
    [answer] = eventually(lambda: list(tmp_path.glob("outbox/*/*.xml")))
    readme = (ROOT / "README.md").read_text()
    assert str(answer.relative_to(tmp_path)) in readme
    for line in ("<ActuacionCampo>N</ActuacionCampo>", "<TipoActivacionPrevista>A0</TipoActivacionPrevista>"):
        assert (line in readme, line in answer.read_text()) == (True, True)


@pytest.mark.parametrize("process", ["A3", "A1_38"])
def test_the_sample_registry_has_a_point_for_a_new_supply(world, process):
    load_sample_registry(world.site)
    world.cli("sample", process, "-o", world.inbox / "sample.xml")
    [accepted] = world.run()
    [connected] = world.act(accepted.code, "field_done", **{"reading": 0} if process == "A1_38" else {})
    assert (connected.step in ("05", "A3"), connected.reasons) == (True, [])


def test_the_demo_plays_every_ending_from_an_installed_wheel(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "installed", "zip")

    def installed(*arguments):
        return subprocess.run(arguments, cwd=tmp_path / "installed", check=True, capture_output=True, text=True).stdout

    assert str(tmp_path) in installed(sys.executable, "-c", "import gateway, processes; print(gateway, processes)")
    assert "ready" in installed(*COMMAND, "--home", tmp_path / "site", "init", "--gas", "31")
    story = installed(*COMMAND, "demo")
    endings = ("M1 02 to 1001: Acceptance", "M1 02 to 1001: Rejection", "M1 05 to 1001", "Incidencia no subsanada")
    for ending in (*endings, "Paused: A1_41", "Rejected: R83", "A1_41 A3S to 1001", "E2 05 to 1001", "E2 06 to 1002"):
        assert ending in story

    [supply], [complaint] = (
        [case for case in story.split("\n\n") if f"  {name} " in case[:12]] for name in ("A3", "R1")
    )
    assert re.search("(?s)activated.*A3 01.*A3 02.*Field work began.*Meter E-0006 installed.*A3 05 to 1003", supply)
    assert re.search("(?s)resolved.*R1 01.*R1 02.*R1 03 to 1002.*R1 04 from 1002.*Upheld.*R1 05 to 1002", complaint)
    assert "was missed" not in supply + complaint
