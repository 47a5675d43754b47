"""The A1_04 that ends the usual gas contract."""

from tests.support.world import GAS, HOLDER


def terminate(world, motive, request="4", **asked):
    return world.old.gas_termination(request, GAS, HOLDER, motive, **asked)
