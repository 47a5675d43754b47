"""A power cut, on a real ext4: a copy of its image while it is mounted holds only what has reached the disk."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest

from gateway.intake import draining, receiving
from tests.production.troubles import mounted
from tests.support.world import World, cups, simple_request


@pytest.fixture
def cut(tmp_path):
    """A site on such a disk, and a way to cut its power and start it again."""
    if os.geteuid() or not shutil.which("mkfs.ext4") or not os.path.exists("/dev/loop-control"):
        pytest.skip("this test needs root, mkfs.ext4 and loop devices")
    image, disk = tmp_path / "image", tmp_path / "disk"
    disk.mkdir()
    subprocess.run(["mkfs.ext4", "-q", image, "32M"], check=True)
    with mounted(disk, "-o", "loop,commit=600", image):
        world = World(disk / "site")

        @contextmanager
        def after_the_cut():
            shutil.copyfile(image, tmp_path / "after")
            world.site.close()
            with mounted(disk, "-o", "loop", tmp_path / "after"):
                world.configure()
                yield
                world.site.close()

        world.cli("backup")
        subprocess.run(["sync", "--file-system", disk], check=True)
        yield world, after_the_cut


@pytest.mark.parametrize("count", [1, 40])
def test_a_claimed_upload_is_whole_after_a_power_cut(cut, monkeypatch, count):
    world, after_the_cut = cut
    for number in range(1, count + 1):
        world.drop(simple_request(world, number, cups(9)))

    def stop(self, claimed, digests):
        if claimed:
            raise draining.Stopping

    with monkeypatch.context() as patched, pytest.raises(draining.Stopping):
        patched.setattr(receiving.Receiver, "take_claimed", stop)
        draining.run_pass(world.site)
    with after_the_cut():
        assert (len(world.run()), world.reports()) == (count, {})


def test_restore_knows_what_was_published_before_a_power_cut(cut):
    world, after_the_cut = cut
    [answer] = world.send(request := simple_request(world))
    with after_the_cut():
        for path in world.site.folders.var.glob("gateway.db*"):
            path.unlink()
        assert answer.name in world.cli("restore").stdout
        assert {message.name for message in world.send(request)} <= {answer.name}  # its collection was not synced
        assert "failed" in world.tasks()
