"""The M1 of the usual point, with and without field work."""

from tests.support.world import HOLDER, LIGHT, code, light_row

ONE, TWO = code(1), code(2)
SOLAR = {"DatosCAU": {"CAU": LIGHT + "A000", "TipoAutoconsumo": "12", "TipoSubseccion": "21"}}
HIGH = {"tariff": "020", "voltage": "27", "powers_w": "50000 " * 6, "max_power_w": "60000"}


def m1(world, holder=HOLDER, request=ONE, point=LIGHT, **asked):
    return world.old.change("M1", request, point, holder, **asked)


def with_field_work(world, **asked):
    world.load("points", light_row(smart_meter="03"))
    [acceptance] = world.send(m1(world, powers=(5750, 5750), **asked))
    return acceptance
