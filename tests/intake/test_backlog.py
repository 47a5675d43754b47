"""A backlog is read ahead by a helper process, and ends as it would without one."""

import os

import pytest

from gateway.intake import draining, helper, spool
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, World, code, cups, light_row, simple_request, zipped


@pytest.fixture(autouse=True)
def short_groups(monkeypatch):
    monkeypatch.setattr(draining, "GROUP", 2)
    monkeypatch.setattr(draining, "LONG_BACKLOG", 2)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})


def mixed_backlog(world):
    """All that a pass over every kind of file leaves behind."""
    points = [cups(n, "0F") for n in range(10, 16)]
    world.load("points", *(light_row(cups=point) for point in points))
    transfer = world.old.change("M1", code(2), points[0], NEWCOMER, admin="T")
    for content in (
        simple_request(world, 1),
        transfer,
        transfer,
        b"<broken",
        world.new.c1(code(3), points[1], HOLDER),
        world.old.cancel("M1", code(2), points[0]),
        world.new.gas_switch("41", GAS, HOLDER, new_holder=NEWCOMER, daily_kwh=60),
        world.old.change("M1", code(4), points[2], HOLDER, powers=(3450, 3450)),
        world.old.b1(code(5), points[3], HOLDER, "01"),
        world.retailer("9999").c1(code(6), points[4], HOLDER),
        simple_request(world, 7, points[4]).replace(b"</Cabecera>", b"</Cabecera>" + b" " * helper.LARGEST),
    ):
        world.drop(content)
    world.drop(zipped({"a.xml": simple_request(world, 8, points[5])}), "x.zip")
    world.drop(simple_request(world, 9), "y.xml", mailbox="1002")
    (world.inbox / "z.xml").symlink_to(world.home / "gateway.toml")
    sent = [(message.name, message.content) for message in world.run()]
    tables = (
        "SELECT * FROM cases",
        "SELECT process, step, code, outcome, fingerprint FROM messages ORDER BY id",
    )
    return sent, world.reports(), [list(map(tuple, world.site.db.execute(sql))) for sql in tables]


@pytest.mark.parametrize("dies", [False, True])
def test_the_helper_changes_no_result(world, tmp_path, monkeypatch, dies):
    digests, answer = {}, helper.Helper.answer

    def watched(self):
        if dies:
            self._process.kill()
        digests.update(found := answer(self))
        return found

    monkeypatch.setattr(helper.Helper, "answer", watched)
    helped = mixed_backlog(world)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0})
    alone = World(tmp_path / "alone")
    assert mixed_backlog(alone) == helped
    alone.site.close()

    assert len(digests) == (0 if dies else 8)
    assert (len(helped[0]), len(helped[1])) == (11, 4)


@pytest.mark.parametrize("path", [os.environ["PATH"], "/nowhere"], ids=["with rm", "without"])
def test_the_spool_is_empty_after_a_large_group(world, monkeypatch, path):
    monkeypatch.setattr(spool.Releaser, "MANY", 1)
    monkeypatch.setenv("PATH", path)
    world.drop(b"<broken", "-rf.xml")

    assert len(world.send(*(simple_request(world, n, cups(99)) for n in range(1, 6)))) == 5
    assert os.listdir(world.site.folders.spool) == []
    assert (world.rejected / next(iter(world.reports()))).read_bytes() == b"<broken"


@pytest.mark.parametrize("place", [1, 10], ids=["claimed ahead", "in the inbox"])
def test_timers_are_served_during_a_backlog_but_never_ahead_of_their_own_points_files(world, place):
    other = cups(3, "0F")
    world.load("points", light_row(cups=other))
    world.send(*(world.old.change("M1", code(n), p, NEWCOMER, admin="T") for n, p in ((1, LIGHT), (2, other))))

    backlog = [simple_request(world, n, cups(99)) for n in range(10, 20)]
    backlog.insert(place, world.old.cancel("M1", code(2), other))
    sent = world.at("2027-01-13").send(*backlog)

    assert sent[1] == "M1 05 > 1001"
    assert (sent[place + 1], world.state(code(2))) == ("M1 07 > 1001", "cancelled")
