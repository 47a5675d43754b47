"""Hosted mailboxes under a real sshd, set up by the printed commands; and OpenSSH as a remote.

It all happens in a mount namespace with its own /etc and /run, so the machine gains no user and no mount.
"""

import io
import os
import shutil
import socket
import subprocess
import time

import paramiko
import pytest

from gateway.intake import draining
from tests.production.sftp_server import PASSWORD
from tests.support.running import answers, daemon, eventually, needs
from tests.support.world import NEW, OLD, Sent, World, code, simple_request

SSHD = "/usr/sbin/sshd"
CHROOTS, KEYS = "/run/atr-sftp", "/run/atr-keys"


class Host:
    def __init__(self, world, folder):
        self.world, self.folder = world, folder
        for name in ("host", OLD, NEW):
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name], check=True)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.host_key = (folder / "host.pub").read_text().strip()
        (folder / "known").write_text(f"[127.0.0.1]:{self.port} {self.host_key}\n")

    def printed(self, agent, part):
        return self.world.cli("mailbox", agent, "--only", part, "--chroots", CHROOTS, "--keys", KEYS).stdout

    def start(self, methods="publickey"):
        folder = self.folder
        # The site is root's here, so its logins have uid 0; a real site's have the service's.
        general = f"ListenAddress 127.0.0.1:{self.port}\nHostKey {folder}/host\nPidFile none\nPermitRootLogin yes\n"
        matches = "".join(self.printed(agent, "sshd") for agent in (OLD, NEW))
        matches = matches.replace("AuthenticationMethods publickey", f"AuthenticationMethods {methods}")
        (folder / "sshd_config").write_text(f"{general}Subsystem sftp internal-sftp\n{matches}")
        script = [f"cp -a /etc {folder}/etc", f"mount --bind {folder}/etc /etc", "mount -t tmpfs -o mode=755 none /run"]
        for agent in (OLD, NEW, OLD):
            script += [self.printed(agent, "layout"), f"cp {folder}/{agent}.pub {KEYS}/atr-{agent}"]
        script += [f"echo atr-{OLD}:{PASSWORD} | chpasswd --crypt-method SHA512"]
        script += ["mkdir /run/sshd", f"exec {SSHD} -D -E {folder}/sshd.log -f {folder}/sshd_config"]
        self.process = subprocess.Popen(["unshare", "--mount", "sh", "-ec", "\n".join(script)])
        log = folder / "sshd.log"
        eventually(lambda: self.process.poll() is not None or (log.exists() and "listening" in log.read_text()))
        assert self.process.poll() is None

    def options(self, key):
        known = ("-o", f"UserKnownHostsFile={self.folder}/known", "-o", f"Port={self.port}")
        return ["-F", "none", *known, "-o", "BatchMode=yes", "-o", "IdentitiesOnly=yes", "-i", self.folder / key]

    def sftp(self, agent, commands, *extra, key=None):
        arguments = ["sftp", *self.options(key or agent), *extra, "-b", "-", f"atr-{agent}@127.0.0.1"]
        return subprocess.run(arguments, input=commands, capture_output=True, text=True, cwd=self.folder, timeout=120)


@pytest.fixture
def host(world, tmp_path, request):
    needs(os.geteuid() == 0 and os.path.exists(SSHD) and shutil.which("sftp"), "root and OpenSSH")
    needs(subprocess.run(["unshare", "--mount", "true"]).returncode == 0, "a mount namespace")
    started = Host(world, tmp_path)
    started.start(*getattr(request, "param", ()))
    yield started
    started.process.terminate()
    started.process.wait()


def test_a_slow_upload_into_the_chroot_is_answered_and_collected(world, host):
    # With no patience at all, only the sight of the open file keeps it from being refused half written.
    world.configure(intake={"settle_seconds": 0, "scan_seconds": 0.05})
    content = simple_request(world).replace(b"<Cliente>", b" " * 60_000 + b"<Cliente>")
    (host.folder / "slow.xml").write_bytes(content)
    (host.folder / "slow.xml").chmod(0o600)
    with daemon(world):
        assert host.sftp(OLD, "put slow.xml in/", "-l", "240", "-B", "2048", "-R", "1").returncode == 0
        [answer] = eventually(lambda: list(world.outbox.glob("*/*")))

    assert host.sftp(OLD, "get out/*.xml\nrm out/*.xml").returncode == 0
    assert Sent("", "", (host.folder / answer.name).read_bytes()) == "M1 02 > 1001"
    assert (answer.exists(), world.reports()) == (False, {})


def drop_the_line_in_mid_upload(world, host):
    (host.folder / "m1.xml").write_bytes(simple_request(world).replace(b"<Cliente>", b" " * 900_000 + b"<Cliente>"))
    arguments = ["sftp", *host.options(OLD), "-l", "80", "-B", "2048", "-R", "1", "-b", "-", f"atr-{OLD}@127.0.0.1"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, cwd=host.folder, start_new_session=True) as client:
        client.stdin.write(b"put m1.xml in/\n")
        client.stdin.flush()
        arriving = world.inbox / OLD / "m1.xml"
        eventually(lambda: arriving.exists() and arriving.stat().st_size)
        os.killpg(client.pid, 9)
    eventually(lambda: list(draining.run_pass(world.site).not_ready.values()) != [float("inf")])


def test_a_dropped_upload_can_be_resumed(world, host):
    drop_the_line_in_mid_upload(world, host)
    assert host.sftp(OLD, "reput m1.xml in/m1.xml").returncode == 0
    assert (eventually(world.run), world.reports()) == (["M1 02 > 1001"], {})


def test_a_dropped_upload_that_is_not_resumed_is_refused_with_a_notice_and_can_be_sent_again(world, host):
    drop_the_line_in_mid_upload(world, host)
    world.configure(intake={"stall_seconds": 0})
    eventually(lambda: world.run() or world.reports())

    assert "m1.xml.error.txt" in host.sftp(OLD, "ls out\nput m1.xml in/").stdout
    assert eventually(world.run) == ["M1 02 > 1001"]


def test_a_client_can_look_at_its_upload_and_set_its_mode_after_closing_it(world, host):
    class OnASlowLine(paramiko.SFTPClient):
        def stat(self, path):
            time.sleep(0.2)
            return super().stat(path)

    world.configure(intake={"grace_seconds": 2})
    (host.folder / "m1.xml").write_bytes(simple_request(world, 1))
    with daemon(world), paramiko.Transport(("127.0.0.1", host.port)) as line:
        assert host.sftp(OLD, "put m1.xml in/\n!sleep 0.2\nchmod 600 in/m1.xml").returncode == 0
        line.connect(username=f"atr-{OLD}", pkey=paramiko.PKey.from_path(host.folder / OLD))
        OnASlowLine.from_transport(line).putfo(io.BytesIO(simple_request(world, 2)), "in/m2.xml")
        assert [message.code for message in answers(world, 2)] == [code(1), code(2)]


@pytest.mark.parametrize("host", [["publickey,password"], ["password,publickey"]], indirect=True)
def test_a_server_that_wants_both_key_and_password(world, host, monkeypatch):
    remote = {"name": "both", "host": "127.0.0.1", "port": host.port, "user": f"atr-{OLD}", "hub": True}
    remote |= {"key_file": str(host.folder / OLD), "fetch": "out", "host_keys": [host.host_key]}
    for name, value in {"PASSWORD": PASSWORD, "PHRASE": "una frase"}.items():
        monkeypatch.setenv(name, value)

    def said(status, **secrets):
        world.configure(remotes=[remote | secrets])
        return world.cli("check", status=status).stdout

    assert "wants password" in said(1)
    assert "refuses the password" in said(1, password_env="PHRASE")
    said(0, password_env="PASSWORD")
    subprocess.run(
        ["ssh-keygen", "-q", "-p", "-P", "", "-N", "una frase", "-a", "1", "-f", host.folder / OLD], check=True
    )
    assert "passphrase_file" in said(1, password_env="PHRASE")
    said(0, password_env="PASSWORD", passphrase_env="PHRASE")


def test_one_retailer_cannot_reach_anothers_mailbox(world, host):
    (host.folder / "forged.xml").write_bytes(simple_request(world))
    (world.outbox / OLD / "theirs.xml").write_text("for the other retailer")

    assert host.sftp(NEW, "ls -1 /").stdout.split()[-2:] == ["/in", "/out"]
    for attempt in (
        f"get out/../../{OLD}/out/theirs.xml",
        f"get {world.outbox}/{OLD}/theirs.xml",
        f"put forged.xml ../{OLD}/in/",
        f"ln -s {world.outbox}/{OLD}/theirs.xml in/link.xml",
        "mkdir in/folder",
    ):
        assert host.sftp(NEW, attempt).returncode != 0, attempt
    assert host.sftp(OLD, "ls", key=NEW).returncode != 0

    assert host.sftp(NEW, "put forged.xml in/").returncode == 0
    (world.outbox / OLD / "theirs.xml").unlink()
    assert eventually(lambda: world.run() or world.reports()).keys() == {"forged.xml"}


def test_openssh_as_a_remote_and_its_changed_host_key(world, host, tmp_path):
    client = World(tmp_path / "client")
    remote = {"name": "openssh", "host": "127.0.0.1", "port": host.port, "user": f"atr-{OLD}", "hub": True}
    remote |= {"key_file": str(host.folder / OLD), "fetch": "out", "push": "in", "settle_seconds": 0}
    (world.outbox / OLD / "m1.xml").write_bytes(simple_request(client))

    client.configure(remotes=[remote | {"host_keys": [(host.folder / f"{NEW}.pub").read_text().strip()]}])
    assert "host key is not the pinned one" in client.cli("once", status=1).stderr

    client.configure(remotes=[remote | {"host_keys": [f"[127.0.0.1]:{host.port} {host.host_key}"]}])
    client.cli("once")
    assert [Sent("", "", path.read_bytes()) for path in (world.inbox / OLD).iterdir()] == ["M1 02 > 1001"]
    assert os.listdir(world.outbox / OLD) == []
