"""A gas point with no contract, and the A1_38 that asks for one."""

from gateway.wire.gas import a1_38
from processes.registry import Address
from tests.support.world import NEWCOMER, cups

FREE = cups(6)
HOME = Address("C", "del Río", "9", "08001", "08019", "08")
PLACE = {"sector": "gas", "cups": FREE, "postcode": "08001", "municipality": "08019"}
READY = PLACE | {"meter_number": "G6", "meter_model": "G-4", "meter_type": "fuelle", "pressure_bar": "0.022"}


def product(kind, toll="R1", **more):
    return {"producttype": kind, "producttolltype": toll, "productqd": 100, "productqa": 3000} | more


def ask(world, number="1", point=FREE, by=None, holder=NEWCOMER, place=HOME, products=(), **fields):
    listed = {"product": list(products)} if products else None
    return world.send(a1_38.request(by or world.new, number, point, holder, place, productlist=listed, **fields))
