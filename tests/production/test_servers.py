"""Remote servers and credentials as they come."""

import os
import re
import subprocess
import time

import asyncssh
import pytest

from gateway.cli import environment
from tests.production.sftp_server import PASSWORD, on, pushed, refuse
from tests.support.paths import ROOT
from tests.support.running import COMMAND, daemon, eventually
from tests.support.world import ANSWERED, OLD, simple_request

UNITS = ROOT / "systemd"


def exchanges(world, server):
    (server.root / "out/m1.xml").write_bytes(simple_request(world))
    world.cli("check")
    world.cli("once")
    return pushed(server) == ANSWERED and os.listdir(server.root / "out") == []


def refusal(world):
    [line] = (line for line in world.cli("check", status=1).stdout.splitlines() if "FAIL" in line)
    return line


def with_key(world, server, kind="ssh-ed25519", *form, settings=(), **options):
    server.stop()
    server.client_key = asyncssh.generate_private_key(kind)
    server.start()
    server.client_key.write_private_key(world.home / "key", *form, **options)
    world.configure(remotes=[server.settings(key_file="key", **{"password_env": ""} | dict(settings))])


def test_a_latin_1_name_is_fetched_like_any_other(world, server):
    for name, content in ((b"modificaci\xf3n.xml", simple_request(world, 2)), (b"a\xf1o.txt", b"")):
        (server.root / "out" / os.fsdecode(name)).write_bytes(content)
    (server.root / "out/m1.xml").write_bytes(simple_request(world))
    world.configure(intake={"stall_seconds": 0})
    world.cli("once")
    assert (pushed(server), os.listdir(server.root / "out"), list(world.reports())) == (ANSWERED * 2, [], ["año.txt"])


def test_a_folder_that_cannot_be_listed_fails_the_check_and_delays_no_push(world, server):
    world.configure(remotes=[server.settings(poll_seconds=3600)])
    server.before = on("list", refuse)
    assert "cannot list out" in refusal(world)
    impatient = "import gateway.remote.workers as w, gateway.cli as c; w.FIRST_RETRY = 900; c.main()"
    with daemon(world, command=[COMMAND[0], "-c", impatient]) as process:
        eventually(lambda: "cannot list out" in process.log())
        world.drop(simple_request(world))
        assert eventually(lambda: pushed(server), 20) == ANSWERED
        assert "remote_recovered" not in process.log()


def test_a_file_that_costs_the_connection_each_time_keeps_no_other_waiting(world, server):
    (server.root / "out/big.xml").write_bytes(simple_request(world, 1) + b" " * 200_000)
    os.utime(server.root / "out/big.xml", (0, 0))
    (server.root / "out/m1.xml").write_bytes(simple_request(world, 2))
    server.before = on("read", lambda offset, drop: offset > 60_000 and drop())
    for _ in range(3):
        assert "cannot fetch big.xml" in world.cli("once", status=1).stderr
    assert (pushed(server), os.listdir(server.root / "out")) == (ANSWERED, ["big.xml"])


def test_under_once_a_malformed_file_is_refused_when_it_has_lain_still_over_several_runs(world, server, monkeypatch):
    (server.root / "out/cut.xml").write_bytes(b"<a")
    now = time.time
    for seconds, reports in ((0, []), (200, []), (400, ["cut.xml"])):
        monkeypatch.setattr(time, "time", lambda seconds=seconds: now() + seconds)
        world.cli("once")
        assert list(world.reports()) == reports


@pytest.mark.parametrize("refused", [["stat"], ["stat", "list in"]])
def test_a_server_that_refuses_stat(world, server, refused):
    server.before = lambda operation, path, drop: (
        (operation in refused or f"{operation} {path}" in refused) and refuse()
    )
    assert exchanges(world, server)


def test_a_copy_that_cannot_be_removed_from_the_outbox_is_pushed_once(world, server):
    server.stop()
    world.drop(simple_request(world))
    world.cli("once", status=1)
    [copy] = (world.outbox / OLD).iterdir()
    copy.unlink()
    copy.mkdir()
    server.start()
    assert "delivered, but cannot remove" in world.cli("once", status=1).stderr
    (server.root / "in" / copy.name).unlink()
    world.cli("once")
    assert len(server.renamed) == 1


@pytest.mark.parametrize("kind", ["ssh-ed25519", "ssh-rsa", "ecdsa-sha2-nistp256"])
@pytest.mark.parametrize(
    ("form", "cipher"),
    [("pkcs8-pem", None), ("pkcs8-der", None), ("pkcs8-pem", "aes256-cbc"), ("openssh", "aes256-gcm@openssh.com")],
)
def test_keys_in_each_usual_form(world, server, kind, form, cipher):
    locked = {"passphrase": PASSWORD, "cipher_name": cipher, "rounds": 1, "ignore_few_rounds": True} if cipher else {}
    with_key(world, server, kind, form, settings={"password_env": "SFTP_PASSWORD"} if cipher else {}, **locked)
    world.cli("check")
    assert server.passwords == []


@pytest.mark.parametrize(
    ("cipher", "passphrase", "cause"),
    [
        ("aes256-gcm@openssh.com", "otra", "the passphrase is wrong"),
        ("aes256-ctr", "otra", "the passphrase is wrong"),
        ("aes256-ctr", "", "it is encrypted"),
        ("aes128-cbc", PASSWORD, "ssh-keygen -p -Z"),
    ],
)
def test_a_key_that_cannot_be_opened_is_refused_with_the_cause(world, server, cipher, passphrase, cause):
    (world.home / "phrase").write_text(passphrase)
    locked = {"passphrase": PASSWORD, "cipher_name": cipher, "rounds": 1, "ignore_few_rounds": True}
    with_key(world, server, settings={"password_file": "phrase"}, **locked)
    assert cause in refusal(world)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("PuTTY-User-Key-File-3: ssh-rsa\n", "PuTTYgen"),
        ("ssh-ed25519 AAAA", "not a private key"),
        ("", "not a private"),
    ],
)
def test_a_file_that_is_no_key_is_refused_with_the_cause(world, server, content, cause):
    with_key(world, server)
    (world.home / "key").write_text(content)
    assert cause in refusal(world)


@pytest.mark.parametrize("line_ends", ["\n", "\r\n"])
def test_a_key_saved_on_windows(world, server, line_ends):
    with_key(world, server)
    (world.home / "key").write_text((world.home / "key").read_text(), encoding="utf-8-sig", newline=line_ends)
    world.cli("check")


def test_a_server_that_signs_only_with_sha_1_is_refused_with_the_cause(world, server):
    server.stop()
    server.host_key = asyncssh.generate_private_key("ssh-rsa")
    [pair] = asyncssh.load_keypairs([server.host_key])
    pair.host_key_algorithms = (b"ssh-rsa",)
    server.start(server_host_keys=[pair])
    world.configure(remotes=[server.settings()])
    assert re.search("offers only ssh-rsa.*SHA-1", refusal(world))


def test_the_wrapper_and_the_cron_file_give_a_command_the_units_variables(world, server, tmp_path):
    [path] = set(re.findall(r"EnvironmentFile=-(.*)", "".join(unit.read_text() for unit in UNITS.glob("*.service"))))
    (tmp_path / "units.env").write_text(f"# The hub\nSFTP_PASSWORD = {PASSWORD} \n")
    (tmp_path / "sudo").write_text('#!/bin/sh\nshift 2\nexec "$@"\n')
    (tmp_path / "sudo").chmod(0o755)
    bare = {"PATH": f"{tmp_path}:/usr/bin:/bin", "LC_ALL": "C", "PYTHONUTF8": "0"}

    def here(name):
        text = (UNITS / name).read_text().replace(path, str(tmp_path / "units.env"))
        text = text.replace("/opt/atr-gateway/bin/atr-gateway", " ".join(COMMAND))
        return text.replace("/var/lib/atr-gateway", str(world.home))

    checked = subprocess.run(["sh", "-c", here("atr"), "atr", "check"], env=bare, capture_output=True, text=True)
    assert "ok    remote hub" in checked.stdout
    variables = dict(re.findall(r"(?m)^(\w+)=(.*)", cron := here("atr-gateway.cron")))
    command = cron.splitlines()[-1].split(maxsplit=6)[-1]
    nightly = subprocess.run(["sh", "-c", command], env=bare | variables, capture_output=True, text=True)
    assert (nightly.returncode, nightly.stdout + nightly.stderr) == (0, "")


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("A=pa$$ #word\r\n", "pa$$ #word"),
        ("A='a \\ \"b\"\nB=c'", 'a \\ "b"\nB=c'),
        ('A = "a\\"\\$\\n " ', 'a"$\\n '),
        ("A=one\\\ntwo\\\\", "onetwo\\"),
        ("#A=1\n; A=2\nexport A=3\nA=it's", "it's"),
        ("A=", ""),
    ],
)
def test_variables_are_read_as_systemd_reads_them(written, value):
    assert environment.parse(written) == {"A": value}


def test_a_missing_file_of_variables_is_none_and_an_unreadable_one_a_warning(world, tmp_path):
    assert world.cli("--env-file", tmp_path / "none", "backup", "--quiet").output == ""
    assert "was not read" in world.cli("--env-file", tmp_path, "backup", "--quiet").stderr
