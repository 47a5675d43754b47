"""An error at each file operation of a pass in turn.

A clean pass is recorded first, as pairs of an operation and the file or folder that it is on. Each pair then fails,
for as long as two passes last, with an error that the seed picks.
"""

import builtins
import errno
import io
import os
import random
import re
import shutil
from collections import Counter
from contextlib import contextmanager

import pytest

from gateway import publishing
from gateway.errors import ENVIRONMENT
from gateway.intake import draining
from gateway.upkeep.reconcile import reconcile
from tests.support.world import HOLDER, NEW, NEWCOMER, OLD, THIRD, code, cups, light_row, zipped

SEED = int(os.environ.get("ERROR_SEED", 11))
ERRORS = (errno.EIO, errno.ESTALE, errno.EBUSY, errno.EACCES, errno.EPERM)
CALLS = "open stat lstat fstat scandir listdir pread write fsync rename unlink mkdir chmod getxattr".split()  # noqa: SIM905
# By request number: its mailbox, and its file. The last is not a request: its activation is due.
REQUESTS = {1: (OLD, "a.xml"), 2: (OLD, "b.zip"), 3: (OLD, "b.zip"), 4: (NEW, "c.xml"), 5: (NEW, "d.xml")}
REQUESTS |= {6: ("", "e.xml"), 7: (None, None)}
SENDERS = {1: OLD, 2: OLD, 3: OLD, 4: NEW, 5: NEW, 6: THIRD, 7: THIRD}
BAD = "f.zip"


class Disk:
    """Stands between the gateway and the system, for the paths of one site."""

    def __init__(self, home, monkeypatch):
        self.home, self.seen, self.failing, self.error, self.is_on = str(home), {}, None, 0, False
        for name in CALLS:
            monkeypatch.setattr(os, name, self._wrapped(name, getattr(os, name)))
        real_open, disk = builtins.open, self

        class File(io.FileIO):
            def read(self, size=-1):
                disk.meet("read", self.fileno())
                return super().read(size)

        def opening(file, mode="r", *rest, **options):
            if self.is_on and isinstance(file, int) and mode == "rb":
                return File(file, closefd=options.get("closefd", True))
            self.meet("open", file)
            return real_open(file, mode, *rest, **options)

        monkeypatch.setattr(builtins, "open", opening)

    def _wrapped(self, name, real):
        def call(first, *rest, **options):
            self.meet(name, first, options.get("dir_fd", options.get("src_dir_fd")))
            if name == "rename":
                self.meet("rename to", rest[0], options.get("dst_dir_fd"))
            return real(first, *rest, **options)

        return call

    def meet(self, operation, target, folder=None):
        if not self.is_on:
            return
        path = os.readlink(f"/proc/self/fd/{target}") if isinstance(target, int) else os.fspath(target)
        path = os.path.join(os.readlink(f"/proc/self/fd/{folder}"), path) if folder is not None else path
        if path.startswith(f"{self.home}/") and ".probe-" not in path:
            step = operation, re.sub(r"\d{20}~\w+~\w*~", "", path.removeprefix(f"{self.home}/"))
            self.seen[step] = None
            if step == self.failing:
                raise OSError(self.error, os.strerror(self.error), path)

    @contextmanager
    def on(self, failing=None, error=0):
        self.failing, self.error, self.is_on = failing, error, True
        try:
            yield
        finally:
            self.is_on = False


def point(number):
    return cups(100 + number, "0F")


def drop_all(world):
    made = {n: world.retailer(SENDERS[n]).change("M1", code(n), point(n), HOLDER, admin="A") for n in range(1, 7)}
    for number in (1, 4, 5, 6):
        world.drop(made[number], *reversed(REQUESTS[number]))
    world.drop(zipped({"2.xml": made[2], "3.xml": made[3]}), "b.zip", OLD)
    world.drop(zipped({"../outside.xml": b""}), BAD, OLD)


def concerned(world, path):
    """The requests that may wait, and the name to blame; None for a folder or file that all of them share."""
    *folders, name = path.split("/")
    if folders in (["inbox"], ["outbox"]) and name in (OLD, NEW, THIRD):
        theirs = {n for n in REQUESTS if (REQUESTS[n][0] if folders == ["inbox"] else SENDERS[n]) == name}
        return theirs, path
    if folders == ["var", "staging"]:
        row = world.site.db.execute("SELECT name FROM publications WHERE id = ?", (name,)).fetchone()
        name = row[0] if row else name
    if BAD in name or name in {file for _, file in REQUESTS.values()}:
        return {n for n in REQUESTS if REQUESTS[n][1] == name}, name
    return ({int(name.split("_")[4])}, name) if name.startswith("M1_") else None


def collect(world):
    taken = list(world.outbox.glob("*/*"))
    for path in taken:
        path.unlink()
    return Counter(int(path.name.split("_")[4]) if path.suffix == ".xml" else path.name for path in taken)


@pytest.mark.exhaustive
@pytest.mark.parametrize("synced", ["one by one", "together"])
def test_an_error_at_each_file_operation_holds_up_only_its_own_file_or_mailbox(world, tmp_path, monkeypatch, synced):
    monkeypatch.setattr("gateway.disk.SYNC_ONE_BY_ONE", 1 if synced == "together" else 100)
    world.configure(intake={"settle_seconds": 3600, "stall_seconds": 0})  # so that each file is read to see if whole
    world.load("points", *(light_row(cups=point(n), retailer=sender) for n, sender in SENDERS.items()))
    world.send(world.third.change("M1", code(7), point(7), NEWCOMER, admin="T"))
    world.at("2027-01-12").site.close()
    shutil.copytree(world.home, tmp_path / "start")
    chance, disk, isolated = random.Random(SEED), Disk(world.home, monkeypatch), 0
    drop_all(world)
    with disk.on():
        draining.run_pass(world.site)
    everything = collect(world)
    assert everything == Counter([*REQUESTS, f"{BAD}.error.txt"])

    for step in (steps := sorted(disk.seen)):
        world.site.close()
        shutil.rmtree(world.home)
        shutil.copytree(tmp_path / "start", world.home)
        world.site.in_ledger.clear()
        drop_all(world)
        said, sent, error = [], Counter(), chance.choice(ERRORS)
        for _ in range(2):
            try:
                with disk.on(step, error):
                    said += publishing.describe(draining.run_pass(world.site).problems)
            except ENVIRONMENT as failure:
                assert concerned(world, step[1]) is None, (step, failure)
            sent += collect(world)

        if culprit := concerned(world, step[1]):
            isolated += 1
            may_wait, name = culprit
            waiting = REQUESTS.keys() - sent
            assert waiting <= may_wait, step
            with disk.on(step, error):
                named = [*reconcile(world.site).lines(), *(item["file"] or "" for item in world.worklist())]
            assert not waiting or any(name in line for line in named), (step, named)
            assert not waiting or any(name in line for line in said) or name in world.reports(), (step, said)

        for item in world.worklist():
            if item["file"] != BAD:  # one that the gateway was not allowed to read is refused
                world.cli("retry", item["id"])
                sent.pop(f"{item['file']}.error.txt", None)
        assert draining.run_pass(world.site).problems == {}, step
        assert sent + collect(world) == everything, step
        assert (reconcile(world.site).findings, (world.rejected / BAD).exists()) == ([], True), step
    print(f"{len(steps)} operations, {isolated} of them on one file or mailbox")
    assert isolated > 100
