"""A point's self-consumption, as a D1 or an M2 finds and leaves it."""

from tests.support.world import LIGHT, cups

SECOND, CAU = cups(3, "0F"), LIGHT + "A000"
UNIT = {"cau": CAU, "type": "12", "subsection": "21", "collective": "S", "cups_type": "01", "power_w": "5000"}
UNIT |= {"installation_type": "02", "scheme": "B", "technology": "b11", "ancillary_services": "N"}


def has(world, unit=UNIT):
    world.load("self-consumption", unit | {"cups": LIGHT})


def units(world, point=LIGHT):
    return [(u["type"], [g["power_w"] for g in u["generators"]]) for u in world.point(point)["self_consumption"]]
