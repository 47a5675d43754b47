"""An M1 that asks for self-consumption."""

from tests.support.world import HOLDER, LIGHT, code

GENERATOR = {"PotInstaladaGen": 3300, "TipoInstalacion": "01", "EsquemaMedida": "A"}
UNIT = {"CAU": LIGHT + "A000", "TipoAutoconsumo": "12", "TipoSubseccion": "21", "Colectivo": False}


def solar(retailer, number=1, point=LIGHT, holder=HOLDER):
    asked = {"DatosCAU": UNIT | {"CAU": point + "A000", "DatosInstGen": GENERATOR}}
    return retailer.change("M1", code(number), point, holder, powers=(4600, 4600), self_consumption=asked)
