"""Meters and their readings, as a crew types them and as a message tells them."""

from tests.support.world import LIGHT

OLD_METER = {"cups": LIGHT, "number": "E1", "type": "CA", "owner": "2", "brand": "101", "equipment_type": "L06"}
OLD_METER |= {"seal": "P1", "year": "2009"}
NEW_METER = {"type": "TG", "owner": "1", "brand": "199", "equipment_type": "L09", "seal": "P2", "year": "2026"}


def options(name, *values):
    return [part for value in values for part in (name, value)]


def by_period(name, *values, magnitude=""):
    return options(name, *(f"{magnitude}P{n}:{value}" for n, value in enumerate(values, start=1)))


def fitting(number, description):
    return ["--new-meter", number, *options("--meter", *(f"{name}={value}" for name, value in description.items()))]


def devices(message):
    return [
        (
            *(device.findtext(f".//{{*}}{name}") for name in ("NumeroSerie", "TipoMovimiento", "CodPrecinto")),
            [
                " ".join(each.findtext(f"{{*}}{n}") for n in ("MagnitudMedida", "Periodo", "UltimaLecturaFirme"))
                for each in device.iter("{*}Medida")
            ],
        )
        for device in message.root.iter("{*}Aparato")
    ]
