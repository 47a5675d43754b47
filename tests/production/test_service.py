"""systemd's view of the daemon, its metrics, and the troubles that it outlives."""

import os
import re
import resource
import shutil
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import pytest

from gateway import disk
from gateway.remote import hosting
from tests.production.troubles import mounted
from tests.support.paths import ROOT
from tests.support.running import COMMAND, answers, daemon, eventually, needs
from tests.support.world import GAS, HOLDER, LIGHT, NEW, OLD, World, code, simple_request

UNITS = ROOT / "systemd"
IMPATIENT = [
    *(sys.executable, "-c"),
    "import gateway.store.database as d, gateway.cli as c; d.BUSY_SECONDS = 0.2; c.main()",
]


class Systemd:
    """The other end of NOTIFY_SOCKET."""

    def __init__(self):
        self.channel = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.channel.bind("")  # the kernel picks an abstract address
        self.channel.settimeout(60)
        address = "@" + self.channel.getsockname()[1:].decode()
        self.environment = os.environ | {"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "300000"}

    def hears(self, pattern):
        for _ in range(5000):
            if re.search(pattern, said := self.channel.recv(4096).decode()):
                return said
        pytest.fail(f"systemd was never told {pattern}")

    def falls_silent(self, seconds=1):
        self.channel.settimeout(seconds)
        try:
            self.hears("^$")
        except TimeoutError:
            self.channel.settimeout(60)
            return True


@pytest.fixture
def systemd():
    listening = Systemd()
    with listening.channel:
        yield listening


def test_readiness_the_watchdog_and_stopping(world, systemd):
    with daemon(world, env=systemd.environment) as process:
        assert systemd.hears(".") == "READY=1"
        for _ in range(3):
            systemd.hears("WATCHDOG=1")
        # The process lives, and its other threads run, but the working loop is stuck.
        with disk.lock(world.site.folders.lock("publish")):
            assert systemd.falls_silent()
        systemd.hears("WATCHDOG=1")
        process.terminate()
        systemd.hears("STOPPING=1")


def test_a_site_that_cannot_work_is_never_ready(world, systemd):
    world.site.close()
    world.site.folders.database.unlink()
    with daemon(world, env=systemd.environment) as process:
        assert (process.wait(), "is missing" in process.log()) == (2, True)
    systemd.channel.setblocking(False)
    with pytest.raises(BlockingIOError):
        systemd.channel.recv(100)


@contextmanager
def locked_database(world, process):
    with closing(sqlite3.connect(world.site.folders.database, timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield "database is locked"


@contextmanager
def unwritable_outbox(world, process):
    if os.geteuid():
        world.outbox.chmod(0o500)
        yield "cannot write to .*outbox"
        world.outbox.chmod(0o700)
    else:  # no mode stops root
        (world.outbox / OLD).write_text("")
        yield "cannot write to .*outbox"
        (world.outbox / OLD).unlink()


@contextmanager
def failing_writes(world, process):
    """What a full disk does to a process, without needing root."""
    before = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, before[1]))
    yield "I/O error|full"
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, before)


def outlives(world, systemd, trouble, drop=None):
    with daemon(world, command=IMPATIENT, env=systemd.environment) as process:
        systemd.hears("STATUS=Working")
        with trouble(world, process) as report:
            (drop or (lambda: world.drop(simple_request(world))))()
            systemd.hears(f"STATUS=.*({report})")
            assert world.collect() == []
        systemd.hears("STATUS=Working")
        assert answers(world, 1) == ["M1 02 > 1001"]
        assert process.poll() is None
    assert (world.run(), world.tasks()) == ([], [])
    return process.log()


@pytest.mark.parametrize("trouble", [locked_database, unwritable_outbox, failing_writes])
def test_trouble_loses_nothing_is_reported_and_passes_without_a_restart(world, systemd, trouble):
    log = outlives(world, systemd, trouble)
    assert '"recovered"' in log
    assert '"cannot_work"' in log or trouble is failing_writes  # then the log cannot be written either


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    with mounted(disk):
        yield disk


def test_a_really_full_disk(small_disk, tmp_path, systemd):
    (tmp_path / "site").symlink_to(small_disk)
    world = World(tmp_path / "site")
    world.drop(simple_request(world), "m1.part")
    world.site.close()

    @contextmanager
    def full_disk(world, process):
        with pytest.raises(OSError, match="No space"), open(small_disk / "filler", "wb", buffering=0) as filler:
            for _ in range(4096):
                filler.write(bytes(4096))
        yield "full|No space"
        (small_disk / "filler").unlink()

    log = outlives(world, systemd, full_disk, lambda: (world.inbox / "m1.part").rename(world.inbox / "m1.xml"))
    assert '"cannot_work"' in log


def test_an_inbox_and_outbox_on_another_mount(world, small_disk):
    for folder in (world.inbox, world.outbox):
        folder.rmdir()
        (small_disk / folder.name).mkdir()
        folder.symlink_to(small_disk / folder.name)
    world.configure()
    world.drop(b"PK", "bad.zip")
    assert world.send(simple_request(world), mailbox=OLD) == ["M1 02 > 1001"]
    assert (world.rejected / "bad.zip").read_bytes() == b"PK"


def test_one_unwritable_mailbox_holds_up_no_other(world):
    (world.outbox / OLD).write_text("")
    world.drop(world.new.gas_switch("1", GAS, HOLDER))
    assert "cannot write to" in world.cli("once", status=1).stderr
    assert [path.parent.name for path in world.outbox.glob("*/*")] == [NEW]


def test_metrics(world):
    world.drop(world.old.change("M1", code(1), LIGHT, HOLDER, admin="D"))
    world.drop(world.old.gas_termination("2", GAS, HOLDER, "01"))
    world.cli("once")
    path = world.home / "var/metrics.prom"
    with daemon(world.at("2027-01-19")):
        text = eventually(lambda: path.exists() and path.read_text())

    gauges = {name: float(value) for name, value in re.findall(r"(?m)^atr_gateway_(\w+) (\S+)$", text)}
    assert gauges.pop("last_sweep_timestamp_seconds") > 0
    assert gauges == {
        "backlog_files": 0,
        "unpublished_files": 0,
        "undelivered_messages": 1,
        "worklist_items": 2,
        "deadlines_near": 1,
        "deadlines_missed": 1,
        "problems": 0,
        "letters_waiting": 0,
        "mail_failing": 0,
    }


def test_check_names_what_is_wrong(world):
    assert "FAIL" not in world.cli("check").stdout
    (world.home / "xsd/Rechazo.xsd").write_text("<broken")
    world.site.folders.var.chmod(0o755)
    (world.inbox / OLD).symlink_to(world.outbox)
    said = world.cli("check", status=1).stdout
    assert all(fault in said for fault in ("Rechazo.xsd is not XML", "chmod 700", "is a symlink"))


@pytest.fixture
def units(tmp_path):
    """As installed, but for the place of the command."""
    needs(shutil.which("systemd-analyze"), "systemd-analyze")
    for unit in (*UNITS.glob("*.service"), *UNITS.glob("*.timer")):
        (tmp_path / unit.name).write_text(unit.read_text().replace("/opt/atr-gateway/bin/atr-gateway", "/bin/true"))
    return sorted(tmp_path.iterdir())


def test_the_units_verify(units):
    verified = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert (verified.returncode, "atr-gateway" in verified.stderr + verified.stdout) == (0, False), verified.stderr


def test_each_services_exposure_is_at_most_2(units):
    for unit in (unit for unit in units if unit.suffix == ".service"):
        said = subprocess.run(["systemd-analyze", "security", "--offline=true", unit], capture_output=True, text=True)
        assert float(re.search(r"exposure level for \S+: ([\d.]+)", said.stdout)[1]) <= 2.0


def test_the_timer_and_the_cron_line_run_the_same_commands(world):
    def commands(name):
        return re.findall(r"bin/atr-gateway ([\w -]+)", (UNITS / name).read_text())

    assert commands("atr-gateway.cron") == commands("atr-gateway-nightly.service")
    assert [world.cli(*command.split()).output for command in commands("atr-gateway.cron")] == ["", ""]


def test_the_sshd_example_is_what_the_command_prints(world):
    assert hosting.sshd_config(OLD) in (UNITS / "sshd-example.conf").read_text()
    assert hosting.sshd_config(OLD) in world.cli("mailbox", OLD).stdout
    world.cli("mailbox", "0404", status=1)


def test_a_new_mailbox_is_as_open_as_the_outbox(world):
    world.outbox.chmod(0o770)
    world.send(simple_request(world))
    assert (world.outbox / OLD).stat().st_mode & 0o777 == 0o770


def test_the_console_serves_behind_a_proxy_and_tells_systemd(world, systemd):
    world.configure(console={"behind_proxy": True})
    arguments = [*COMMAND, "--home", world.home, "console", "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, env=systemd.environment) as process:
        try:
            systemd.hears("READY=1")
            port = int(re.fullmatch(r"Console: http://127.0.0.1:(\d+)/\n", process.stdout.readline())[1])
            with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                connection.request("GET", "/", headers={"X-Forwarded-For": "127.0.0.9", "X-Forwarded-Proto": "https"})
                assert connection.getresponse().getheader("Location").startswith("/login")
            assert (
                "Stop the daemon and the console"
                in world.cli("restore", world.cli("backup").stdout.strip(), status=1).stderr
            )
        finally:
            process.terminate()
    assert process.returncode == 0
