"""A mistaken switch, and the E2 that undoes it."""

from tests.support.world import HOLDER, LIGHT, NEW, NEWCOMER, code, held_by, light_row

SWITCH, E2 = code(1), code(2)


def switched(world, earlier=None, **later):
    """A mistaken switch from before the gateway's time."""
    mistake = {"since": "2026-11-02", "retailer": NEW, "request_code": SWITCH, "request_process": "C2"}
    world.load("points", light_row(**earlier or {}), light_row(**mistake | held_by(NEWCOMER) | later))


def ask(world, by="incoming", *, holder=HOLDER, switch=SWITCH, request=E2):
    sender, kind = (world.new, "01") if by == "incoming" else (world.old, "03")
    return sender.e2(request, LIGHT, holder, switch, kind)
