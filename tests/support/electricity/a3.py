"""An electricity point with no contract, and the A3 that asks for one."""

from gateway.wire.electricity import a3
from tests.support.world import NEWCOMER, code, cups

FREE = cups(7, "0F")
PLACE = {"sector": "electricity", "cups": FREE, "postcode": "08001", "municipality": "08019"}
READY = PLACE | {"voltage": "02", "max_power_w": "9200", "smart_meter": "01"}
SOLAR = {"DatosCAU": {"CAU": FREE + "A000", "TipoAutoconsumo": "12", "TipoSubseccion": "21", "Colectivo": False}}


def ask(world, number=1, point=FREE, by=None, holder=NEWCOMER, **terms):
    return a3.request(by or world.new, code(number), point, holder, **terms)
