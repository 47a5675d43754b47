"""A command typed as root on the service's site."""

import os
import shutil

import pytest

from tests.production.troubles import mode, run_bound
from tests.support.running import needs
from tests.support.world import simple_request

SERVICE = 54321


def contents(home):
    return {path: path.stat().st_uid for path in home.rglob("*")}


@pytest.fixture
def backup(world, tmp_path):
    needs(os.geteuid() == 0, "root")
    world.send(simple_request(world))
    copy = shutil.move(world.cli("backup").stdout.strip(), tmp_path)
    world.site.close()
    for lock in world.site.folders.var.glob("*.lock"):
        lock.unlink()
    for path in (world.home, *world.home.rglob("*")):
        os.chown(path, SERVICE, SERVICE)
    return copy


@pytest.mark.parametrize(
    "command", ["backup", "restore", "init", "adopt", "once", "run", "reconcile", "check", "console"]
)
def test_it_is_refused_before_anything_is_written(world, backup, command):
    before = contents(world.home)
    arguments = [command, backup] if command == "restore" else [command]
    assert "not as root" in world.cli(*arguments, status=2).stderr
    assert contents(world.home) == before


def test_the_refusal_names_the_owner(world, backup):
    assert f"belongs to user {SERVICE}:" in world.cli("once", status=2).stderr
    shutil.chown(world.site.folders.var, "nobody")
    assert "belongs to user nobody:" in world.cli("once", status=2).stderr


def test_restore_on_a_new_machine_goes_by_the_owner_of_the_site(world, backup):
    shutil.rmtree(world.site.folders.var)
    assert "not as root" in world.cli("restore", backup, status=2).stderr
    assert not world.site.folders.var.exists()


@pytest.mark.parametrize("left", ["backup.lock", "gateway.db", "ledger/2027-01.tsv"])
def test_check_names_a_file_that_locks_the_service_out(world, left):
    world.send(simple_request(world))
    world.cli("backup")
    world.site.close()
    with mode(world.site.folders.var / left, 0o444):
        assert f"FAIL  folders: this user cannot write var/{left}" in run_bound(world, "check", status=1)
