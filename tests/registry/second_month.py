"""What the tests of a second list share."""

from gateway.imports.choices import Choices
from tests.registry.lists import found
from tests.support.world import HOLDER, LIGHT, NEWCOMER, code

FEBRUARY, MARCH = "2027-02-10", "2027-03-10"


def listed(world, *rows, take=(), keep=(), as_corrections=False):
    result = world.try_load("points", *rows, choices=Choices.parse(take, keep, as_corrections=as_corrections))
    assert result.errors == []
    return result


def conflicts(world, *rows, **choices):
    """The columns in conflict. A repeat of the list must report the same, and change nothing."""
    first, again = listed(world, *rows, **choices), listed(world, *rows, **choices)
    columns, repeated = ({column for sort, column in found(each) if sort == "conflict"} for each in (first, again))
    assert (again.changed, repeated) == (0, columns)
    return columns


def history(world, *columns, point=LIGHT):
    return [(str(v["since"]), *(v[c] for c in columns)) for v in world.point(point)["history"]]


def switch(world):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.advance_to("2027-01-12")
    return world.at(FEBRUARY)


def transfer(world):
    world.send(world.old.change("M1", code(1), LIGHT, NEWCOMER, admin="T"))
    world.advance_to("2027-01-12")
    return world.at(FEBRUARY)


def lower_power(world):
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, powers=(3450, 3450)))
    world.advance_to("2027-01-12")
    return world.at(FEBRUARY)
