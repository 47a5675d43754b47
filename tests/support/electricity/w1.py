"""A W1 with a customer's reading."""

from gateway.wire.electricity import w1
from tests.support.world import LIGHT, code, day

GOOD = {"91": 1100, "92": 2100, "93": 3100}


def read(world, values=GOOD, on="2027-01-10", point=LIGHT, by=None, number=1, **more):
    return world.send(w1.request(by or world.old, code(number), point, day(on), values, **more))
