"""Messages that are decided together end as they would one by one."""

import random

import pytest
from msgspec.structs import replace

from gateway.intake import batch
from gateway.store import cases
from gateway.wire import rendering
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, World, code, cups, light_row, query, simple_request

POINTS = [cups(n, "0F") for n in range(10, 18)]
TABLES = ("cases", "contracts", "messages", "trail", "timers", "worklist", "changes", "publications")


def tangled_backlog(world, seed):
    """Few points and few codes, so that many messages bear on those just before them."""
    world.load("points", *(light_row(cups=point) for point in POINTS))
    chance = random.Random(seed)
    makers = (
        lambda n, point: simple_request(world, n, point),
        lambda n, point: world.old.change("M1", code(n), point, NEWCOMER, admin="T"),
        lambda n, point: world.old.change("M1", code(n), point, HOLDER, powers=(3450, 3450)),
        lambda n, point: world.old.cancel("M1", code(n), point),
        lambda n, point: world.new.c1(code(n), point, HOLDER),
        lambda n, point: world.new.cancel("C1", code(n), point),
        lambda n, point: world.old.b1(code(n), point, HOLDER, "01"),
        lambda n, point: world.new.gas_switch(str(n), GAS, replace(HOLDER, phone=f"60000000{n % 10}")),
        lambda n, point: world.retailer("9999").c1(code(n), point, HOLDER),
        lambda n, point: query(world, n),
    )
    for day in ("2027-01-11", "2027-01-13"):
        world.at(day)
        world.send(*(chance.choice(makers)(chance.randint(1, 12), chance.choice(POINTS)) for _ in range(40)))
    return {table: list(map(tuple, world.site.db.execute(f"SELECT * FROM {table}"))) for table in TABLES}


@pytest.mark.parametrize("seed", range(3))
def test_a_backlog_leaves_what_its_messages_would_one_by_one(world, tmp_path, monkeypatch, seed):
    lengths, take = [], batch.Queue.take
    monkeypatch.setattr(batch.Queue, "take", lambda queue: lengths.append(len(taken := take(queue))) or taken)
    together = tangled_backlog(world, seed)
    assert max(lengths) > 2

    monkeypatch.setattr(batch, "LONGEST", 1)
    lengths.clear()
    alone = World(tmp_path / "alone")
    assert tangled_backlog(alone, seed) == together
    assert max(lengths) == 1
    alone.site.close()


def test_one_code_on_two_points_is_seen_though_the_first_is_not_stored_yet(world):
    world.load("points", light_row(cups=POINTS[0]))
    [answer] = world.send(simple_request(world, 1, LIGHT), simple_request(world, 1, POINTS[0]))
    assert (answer["CUPS"], world.tasks()) == (LIGHT, ["set_aside"])


@pytest.mark.parametrize(("module", "name"), [(rendering, "render"), (cases, "add_to_trail")])
def test_a_fault_in_one_leaves_nothing_of_it_and_all_of_its_neighbours(world, monkeypatch, module, name):
    world.load("points", *(light_row(cups=point) for point in POINTS[:3]))
    real = getattr(module, name)

    def faulty(first, second, *others, **options):
        assert (first.out.case_id if module is rendering else second) != 2
        return real(first, second, *others, **options)

    monkeypatch.setattr(module, name, faulty)
    sent = world.send(*(world.old.change("M1", code(n), POINTS[n], NEWCOMER, admin="S") for n in range(3)))

    assert [message.code for message in sent] == [code(0), code(2)]
    assert [world.contract(point)[1] for point in POINTS[:3]] == [NEWCOMER.id, HOLDER.id, NEWCOMER.id]
    assert world.tasks() == ["failed"]
    assert world.send(simple_request(world, 9)) == ["M1 02 > 1001"]
    assert world.case(code(9)).id == 4
