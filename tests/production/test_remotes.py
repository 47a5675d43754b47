"""Remote mailboxes."""

import asyncio
import json
import os
import socket

import asyncssh
import pytest

from gateway.remote.workers import Worker
from tests.production.sftp_server import PASSWORD, on, pushed, refuse
from tests.support.running import answers, daemon, eventually
from tests.support.world import GAS, HOLDER, LIGHT, NEW, NEWCOMER, OLD, code, simple_request


def behave(server):
    server.before = lambda *_: None


def test_a_request_is_fetched_answered_and_pushed_without_posix_rename(world, server):
    (server.root / "out/m1.xml").write_bytes(simple_request(world))
    (server.root / "out/next.xml.part").write_bytes(b"<")
    world.cli("once")

    assert pushed(server) == ["M1 02 > 1001"]
    [(temporary, final)] = server.renamed
    assert temporary == final.replace("in/", "in/.") + ".part"
    assert (os.listdir(server.root / "out"), world.collect()) == (["next.xml.part"], [])
    assert world.details(code(1))["timeline"][2]["message"]["delivered_at"] is not None
    world.cli("once")
    assert len(server.renamed) == 1


@pytest.mark.parametrize("how", ["password_file", "key", "key with passphrase", "wrong"])
def test_credentials_come_from_files_or_the_environment(world, server, how):
    (world.home / "secret").write_text(f"{PASSWORD}\n" if how != "wrong" else "otra")
    passphrase = PASSWORD if how == "key with passphrase" else None
    server.client_key.write_private_key(world.home / "key", passphrase=passphrase)
    given = {"password_env": "", "password_file": "" if how == "key" else "secret"}
    world.configure(remotes=[server.settings(**given, key_file="key" if "key" in how else "")])

    said = world.cli("check", status=int(how == "wrong")).stdout
    assert ("FAIL  remote hub: Authentication failed" if how == "wrong" else "ok    remote hub") in said
    assert PASSWORD not in said


@pytest.mark.parametrize("kind", ["ssh-ed25519", "ssh-rsa"])
def test_a_changed_host_key_is_refused_before_any_login(world, server, kind):
    server.stop()
    server.host_key = asyncssh.generate_private_key(kind)
    server.start()
    world.drop(simple_request(world))

    assert "host key is not the pinned one" in world.cli("once", status=1).stderr
    assert (server.logins, pushed(server)) == (0, [])
    world.configure(remotes=[server.settings()])
    world.cli("once")
    assert pushed(server) == ["M1 02 > 1001"]


def test_a_connection_dropped_in_mid_download_loses_nothing(world, server):
    (server.root / "out/big.xml").write_bytes(simple_request(world) + b" " * 200_000)
    server.before = on("read", lambda offset, drop: offset > 60_000 and drop())
    world.cli("once", status=1)
    assert (os.listdir(server.root / "out"), os.listdir(world.inbox), world.reports()) == (["big.xml"], [], {})

    behave(server)
    world.cli("once")
    assert pushed(server) == ["M1 02 > 1001"]


def test_a_connection_dropped_in_mid_upload_shows_no_half_file(world, server):
    world.drop(simple_request(world))
    server.before = on("write", lambda path, drop: drop())
    world.cli("once", status=1)
    assert [name.endswith(".part") for name in os.listdir(server.root / "in")] == [True]

    behave(server)
    world.cli("once")
    assert (pushed(server), len(os.listdir(server.root / "in"))) == (["M1 02 > 1001"], 1)


@pytest.mark.parametrize(("collected_meanwhile", "copies"), [(False, 1), (True, 2)])
def test_the_one_window_for_a_repeat(world, server, collected_meanwhile, copies):
    world.drop(simple_request(world))
    server.after_rename = lambda drop: drop()
    world.cli("once", status=1)
    server.after_rename = lambda drop: None
    if collected_meanwhile:
        (server.root / server.renamed[0][1]).unlink()

    world.cli("once")
    assert server.renamed == [server.renamed[0]] * copies


def test_a_file_that_cannot_be_removed_there_is_answered_once(world, server):
    (server.root / "out/m1.xml").write_bytes(simple_request(world))
    server.before = on("remove", refuse)
    assert "cannot fetch m1.xml" in world.cli("once", status=1).stderr
    behave(server)
    world.cli("once")
    assert (pushed(server), os.listdir(server.root / "out")) == (["M1 02 > 1001"], [])


def test_a_file_is_not_fetched_while_it_grows_or_looks_cut_short(world, server):
    content, path = simple_request(world), server.root / "out/slow.xml"
    worker = Worker(world.site, world.site.config.remotes[0])
    for size in (0, 100, 200, 200, 200, len(content)):
        if not path.exists() or size != path.stat().st_size:
            path.write_bytes(content[:size])
        assert worker.exchange(fetch=True)
        assert os.listdir(world.inbox) == []
    worker.exchange(fetch=True)
    assert ((world.inbox / "slow.xml").read_bytes(), path.exists()) == (content, False)


def test_a_file_that_stays_cut_short_is_fetched_in_the_end_and_refused(world, server):
    world.configure(intake={"stall_seconds": 0})
    (server.root / "out/cut.xml").write_bytes(b"<a")
    world.cli("once")
    assert "not well-formed" in world.reports()["cut.xml"]


def test_the_messages_of_a_case_leave_in_order_and_hold_up_no_other_case(world, server):
    world.drop(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T", when=world.now.date()))
    world.drop(world.old.gas_termination("2", GAS, HOLDER, "01"))
    server.before = on("write", lambda path, drop: "M1_02" in path and refuse())
    world.cli("once", status=1)
    assert pushed(server) == ["04 A2 > 1001"]

    behave(server)
    world.cli("once")
    assert pushed(server) == ["04 A2 > 1001", "M1 02 > 1001", "M1 05 > 1001"]


def test_routing_by_sector_and_by_agent(world, server):
    for folder in ("own", OLD):
        (server.root / folder).mkdir()
    own = server.settings(name="own", hub=False, agents=[NEW], fetch="", push="own")
    world.configure(remotes=[server.settings(sectors=["gas"], push="{agent}"), own])
    world.drop(world.new.gas_switch("1", GAS, HOLDER))
    world.drop(world.new.c1(code(2), LIGHT, HOLDER))
    world.cli("once")

    assert pushed(server, "own") == ["02 A2 > 1002", "C1 02 > 1002"]
    assert (pushed(server, OLD), world.collect()) == (["02 A2S > 1001"], ["C1 11 > 1001"])


def test_only_a_hub_speaks_for_any_agent(world, server):
    world.configure(remotes=[server.settings(hub=False, agents=[NEW])])
    (server.root / "out/forged.xml").write_bytes(simple_request(world))
    world.cli("once")
    assert os.listdir(server.root / "in") == ["forged.xml.error.txt"]


def test_a_server_that_stops_answering_times_out(world, server):
    world.configure(remotes=[server.settings(timeout_seconds=1)])
    (server.root / "out/m1.xml").write_bytes(simple_request(world))
    server.before = on("read", lambda *_: asyncio.sleep(3600))
    assert "no answer in 1 seconds" in world.cli("once", status=1).stderr


def test_a_dead_remote_delays_nothing_else(world, server):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        dead = server.settings(name="dead", port=silent.getsockname()[1], agents=[NEW], timeout_seconds=3600)
        world.configure(remotes=[dead, server.settings(sectors=["gas"])])
        with daemon(world) as process:
            (server.root / "out/gas.xml").write_bytes(world.new.gas_switch("1", GAS, HOLDER))
            assert eventually(lambda: pushed(server)) == ["02 A2S > 1001"]
            world.drop(simple_request(world))
            eventually(lambda: list(world.outbox.glob(f"{OLD}/M1*")))
            process.terminate()
            assert process.wait() == 0


def test_the_daemon_backs_off_and_recovers(world, server):
    server.stop()
    with daemon(world) as process:
        world.drop(simple_request(world))
        eventually(lambda: "remote_failed" in process.log() and list(world.outbox.glob("*/*")))
        server.start()
        assert eventually(lambda: pushed(server)) == ["M1 02 > 1001"]
        eventually(lambda: "remote_recovered" in process.log())


def test_retries_wait_longer_each_time(world, server):
    server.stop()
    worker, waits = Worker(world.site, world.site.config.remotes[0]), []
    worker.stopping.wait = lambda seconds: waits.append(seconds) or (len(waits) == 12 and worker.stop())
    worker.run(lambda: None)
    assert waits == [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 900, 900]


def test_after_downtime_an_answer_waiting_on_the_remote_beats_its_timeout(world, server):
    world.configure(remotes=[server.settings(push="", settle_seconds=0.3)])
    world.send(world.old.b1(code(1), LIGHT, HOLDER, "01"))
    world.act(code(1), "field_incident", code="01")
    (server.root / "out/16.xml").write_bytes(world.old.answer_incident("B1", code(1), LIGHT, mended=True))

    with daemon(world.at("2027-03-01")):
        eventually(lambda: world.tasks() == ["field_overdue"])
        world.drop(world.old.gas_termination("2", GAS, HOLDER, "01"))
        assert answers(world, 1) == ["04 A2 > 1001"]


def test_reconcile_finds_a_dead_remote_an_undelivered_message_and_an_unfetched_file(world, server):
    def found():
        return [f["kind"] for f in json.loads(world.cli("reconcile", "--json", status=1).stdout)["findings"]]

    world.cli("reconcile")
    (server.root / "out/old.xml").write_bytes(b"<a/>")
    os.utime(server.root / "out/old.xml", (0, 0))
    assert found() == ["unprocessed"]

    server.stop()
    world.drop(simple_request(world))
    world.cli("once", status=1)
    world.at("2027-01-12")
    assert found() == ["undelivered", "remote"]
