"""Gas products, as the registry has them and as a request lists them."""

from gateway.wire.gas.a1_42 import new_product
from tests.support.world import GAS

OWNED = {"cups": GAS, "type": "03", "toll": "R2", "daily_kwh": "10", "annual_kwh": "900", "code": "P1"}
OWNED |= {"start": "2027-01-01", "end": "2027-03-31"}
MONTH = new_product("04", "R2")


def following(reqtype, code="P1", kind="03", **more):
    return {"reqtype": reqtype, "productcode": code, "producttype": kind, "producttolltype": "R2"} | more


def products(world):
    return [(p["type"], str(p["daily_kwh"]), str(p["start"]), str(p["end"])) for p in world.point(GAS)["products"]]
