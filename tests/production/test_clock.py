"""The machine's clock is wrong. libfaketime moves it under the real command, on a site that is no sandbox."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from glob import glob

import pytest

from gateway.host import daemon_status
from gateway.site import Site
from tests.support.running import answers, eventually, needs
from tests.support.world import GAS, HOLDER, LIGHT, NEW, OLD, code, day, simple_request

ACTIVATED = [f"C1 05 > {NEW}", f"C1 06 > {OLD}"]
# libfaketime 0.9.10 breaks the system call that `time.sleep` makes.
LAUNCH = "import select, time, gateway.cli as c; time.sleep = lambda s: select.select([], [], [], s); {}; c.main()"
COMMAND = [sys.executable, "-c", LAUNCH.format("pass")]


class Machine:
    """It has a switch that is to be activated on 20 January."""

    def __init__(self, world):
        self.world, self.file = world, world.home.parent / "faketime"
        library = glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
        needs(library, "libfaketime")
        self.variables = {"LD_PRELOAD": library[0], "FAKETIME_TIMESTAMP_FILE": str(self.file), "FAKETIME_NO_CACHE": "1"}
        self.variables |= {"FAKETIME_DONT_FAKE_MONOTONIC": "1", "FAKETIME_FORCE_MONOTONIC_FIX": "0"}
        world.send(world.new.c1(code(1), LIGHT, HOLDER, when=day("2027-01-20")))
        world.configure(intake={"scan_seconds": 0.1})
        config = world.home / "config/gateway.toml"
        config.write_text(config.read_text().replace("sandbox = true", "sandbox = false"))
        self.site = Site(world.home)
        self.shows("2027-01-11 10:00")

    def shows(self, moment):
        lead = datetime.fromisoformat(moment).replace(tzinfo=self.world.site.zone) - datetime.now(UTC)
        self.file.with_suffix(".new").write_text(f"{round(lead.total_seconds()):+}\n")
        self.file.with_suffix(".new").replace(self.file)

    def run(self, *arguments, status=0):
        command = [*COMMAND, "--home", self.world.home, *arguments]
        done = subprocess.run(command, env=os.environ | self.variables, capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    @contextmanager
    def daemon(self, command=COMMAND):
        self.site.folders.status.unlink(missing_ok=True)
        arguments = [*command, "--home", self.world.home, "run"]
        with subprocess.Popen(arguments, env=os.environ | self.variables, stderr=subprocess.DEVNULL) as process:
            try:
                eventually(self.site.folders.status.exists)
                yield
            finally:
                process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(30)
                process.kill()

    def hold(self):
        status = daemon_status.read(self.site)
        return status.hold.en if status and status.hold else ""


@pytest.fixture
def machine(world):
    return Machine(world)


def test_with_the_clock_put_back_the_timers_go_on_and_no_file_has_to_arrive(world, machine):
    world.site.db.execute("UPDATE timers SET due = '2027-01-12', failed_on = '9999-12-31'")
    machine.shows("2027-01-20 22:00")
    with machine.daemon():
        machine.shows("2027-01-20 10:00")
        swept = daemon_status.read(machine.site).last_sweep
        eventually(lambda: 0 < daemon_status.read(machine.site).last_sweep < swept - 3600, 10)
        world.site.db.execute("UPDATE timers SET failed_on = NULL")
        assert answers(world, 2) == ACTIVATED


def test_a_jump_of_a_year_holds_everything_even_over_a_restart_until_the_clock_is_right_again(world, machine):
    with machine.daemon():
        machine.shows("2028-01-11 10:00")
        assert re.match("The clock jumped from 2027-01-11 .* to 2028-01-11", eventually(machine.hold))
    waiting = world.drop(world.new.gas_switch("7", GAS, HOLDER))
    with machine.daemon():
        eventually(machine.hold)
        assert "FAIL  clock: The clock jumped" in machine.run("check", status=1)
        assert machine.run("reconcile", status=1).startswith("clock: clock: The clock jumped")
        for command in (["once"], ["clock"], ["amend", LIGHT, "door=A"], ["resend", code(1)]):
            assert "clock --confirm" in machine.run(*command, status=1)
        assert (waiting.exists(), world.collect(), world.state(code(1))) == (True, [], "accepted")

        machine.shows("2027-01-11 11:00")
        answer, _ = answers(world, 2)
        assert (answer["responsedate"], world.state(code(1))) == ("2027-01-11", "accepted")
        eventually(lambda: not machine.hold())


def test_an_administrator_confirms_a_jump_that_was_a_correction(world, machine):
    with machine.daemon():
        machine.shows("2027-01-21 10:00")
        eventually(machine.hold)
        assert "Confirmed" in machine.run("clock", "--confirm")
        assert answers(world, 2) == ACTIVATED
        machine.shows("2028-01-21 10:00")
        assert "from 2027-01-21" in eventually(lambda: "2028" in machine.hold() and machine.hold())


def test_retention_erases_nothing_early_under_a_clock_that_has_jumped(world, machine):
    with open(world.home / "config/gateway.toml", "a") as config:
        config.write("[upkeep]\nretention_months = 13\n")
    config = world.home / "config/gateway.toml"  # so that the daemon has not looked since the jump
    config.write_text(config.read_text().replace("scan_seconds = 0.1", "scan_seconds = 60"))
    machine.shows("2027-01-21 10:00")
    machine.run("once")
    world.collect()
    world.site.db.execute("UPDATE worklist SET closed_at = opened_at")
    with machine.daemon():
        eventually(lambda: daemon_status.read(machine.site).clock_lead)
        machine.shows("2037-01-21 10:00")
        assert "The clock jumped" in machine.run("backup", status=1)
    assert world.case(code(1)).request.customer.id == HOLDER.id
    assert [len(list(folder.iterdir())) for folder in (world.site.folders.backups, world.site.folders.ledger)] == [1, 1]

    machine.run("clock", "--confirm")
    machine.run("backup")
    assert world.case(code(1)).request.customer is None


def test_a_machine_that_boots_with_an_old_date_waits_for_the_right_one_and_needs_no_step(world, machine):
    machine.shows("2020-06-01 10:00")
    with machine.daemon():
        assert "behind the database's last entry, of 2027-01-11 09:00" in eventually(machine.hold)
        machine.shows("2027-01-21 10:00")
        assert answers(world, 2) == ACTIVATED


def test_a_year_that_is_mistyped_in_mending_it_is_a_jump(world, machine):
    machine.shows("2020-06-01 10:00")
    with machine.daemon():
        eventually(machine.hold)
        machine.shows("2028-01-11 10:00")
        eventually(lambda: "jumped" in machine.hold())
        assert world.collect() == []
        machine.shows("2027-01-21 10:00")
        assert answers(world, 2) == ACTIVATED


def test_x17_a_cancellation_that_came_in_time_under_a_clock_that_was_ahead_still_wins(world, machine):
    with machine.daemon():
        machine.shows("2028-01-11 10:00")
        eventually(machine.hold)
    world.drop(world.new.cancel("C1", code(1), LIGHT))
    # libfaketime dates a file anew at each look, so the reading of its time is set to the year that it came in.
    stamp = datetime.fromisoformat("2028-01-12 10:00").timestamp()
    patch = f"import gateway.site as s; a = s.Site.arrival; s.Site.arrival = lambda site, changed: a(site, {stamp})"
    machine.shows("2027-01-22 10:00")
    with machine.daemon([sys.executable, "-c", LAUNCH.format(patch)]):
        assert answers(world, 2) == [f"C1 09 > {NEW}", f"C1 10 > {OLD}"]


def test_a_file_that_came_meanwhile_is_not_taken_for_years_old(world, machine):
    machine.variables["NO_FAKE_STAT"] = "1"  # so the file has this machine's real date, which is before 2127
    world.site.db.execute("UPDATE messages SET at = '2127-01-13T09:00:00'")
    world.drop(simple_request(world, 2))
    machine.run("once", status=1)
    machine.shows("2127-01-13 10:00")
    machine.run("once")
    assert str(world.case(code(2)).received) == "2127-01-13"


def test_entries_made_under_a_clock_that_was_ahead_are_ruled_out_by_a_confirmation(world, machine):
    machine.shows("2027-01-04 10:00")
    assert "behind the database's last entry" in machine.run("once", status=1)
    machine.run("clock", "--confirm")
    world.drop(world.new.gas_switch("7", GAS, HOLDER))
    machine.run("once")
    assert (len(world.collect()), "No work is held" in machine.run("clock")) == (2, True)


def test_plain_downtime_needs_no_step(world, machine):
    with machine.daemon():
        pass
    machine.shows("2027-02-21 10:00")
    with machine.daemon():
        assert answers(world, 2) == ACTIVATED


def test_nor_does_a_suspension_in_which_the_time_since_boot_goes_on_too(world, machine):
    with machine.daemon([sys.executable, "-c", LAUNCH.format("time.clock_gettime = lambda clock: time.time()")]):
        machine.shows("2027-02-21 10:00")
        assert answers(world, 2) == ACTIVATED
