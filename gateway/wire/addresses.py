"""Fits a stored address to the lengths and codes that a message's schema allows."""

import re

from msgspec.structs import replace

from processes.identifiers import fold
from processes.registry import Address, Sector

__all__ = ()

_ABBREVIATED = {
    "nuestra señora": "Ntra. Sra.",
    "urbanización": "Urb.",
    "polígono industrial": "Pol. Ind.",
    "polígono": "Pol.",
    "carretera": "Ctra.",
    "avenida": "Avda.",
    "presidente": "Pdte.",
    "general": "Gral.",
    "francisco": "Fco.",
    "doctor": "Dr.",
    "santa": "Sta.",
    "santo": "Sto.",
}
_NUMBERED = re.compile(r"(\d{1,3})(?:o|a|er|ro|do|to)?")
# Tablas 14, 15 and 13.
_FLOORS = {
    **dict.fromkeys(("bajo", "bajos", "baja", "bj", "bjo", "pb", "baixos"), "BA"),
    **dict.fromkeys(("atico", "atc"), "AT"),
    **dict.fromkeys(("entresuelo", "entlo"), "ES"),
    **dict.fromkeys(("principal", "pral"), "PR"),
    **dict.fromkeys(("sotano", "sot"), "S1"),
    "entreplanta": "EP",
    "local": "LO",
    "patio": "PA",
    "sobreatico": "SA",
    "semisotano": "SS",
}
_LEFT, _RIGHT, _CENTRE = ("izquierda", "izq", "izda", "izqda"), ("derecha", "dcha", "dch", "der"), ("centro", "ctro")
_DOORS = {**dict.fromkeys(_LEFT, "ZD"), **dict.fromkeys(_RIGHT, "ZP"), **dict.fromkeys(_CENTRE, "ZJ")}
_DOORS |= {"exterior": "ZH", "interior": "ZL"}
_STAIRCASES = {**dict.fromkeys(_LEFT, "IZQ"), **dict.fromkeys(_RIGHT, "DCH"), **dict.fromkeys(_CENTRE, "CTR")}
_STAIRCASES |= {"exterior": "EXT", "interior": "INT"}


def fitted(address: Address, sector: Sector) -> Address:
    """What electricity has no room for goes in its note on the building."""
    street_width, number_width, width = (60, 4, 5) if sector is Sector.GAS else (30, 5, 3)
    floor, door = address.floor, address.door
    if not door and len(floor) > 2 and (both := re.fullmatch(r"(\d+[ºª°]|\w+[ºª°.]?[ ,-])[ .,-]*(\w+)\.?", floor)):
        floor, door = both[1].rstrip(" ,-"), both[2]
    coded = {
        "staircase": _coded(address.staircase, _STAIRCASES, width),
        "floor": _coded(floor, _FLOORS, width),
        "door": _coded(door, _DOORS, width),
        "portal": address.portal if len(address.portal) <= 5 else "",
    }
    number = address.street_number
    if len(number) > number_width:
        number = found[0][:number_width] if (found := re.search(r"\d+", number)) else "S/N"
    written = {"staircase": address.staircase, "floor": floor, "door": door, "portal": address.portal}
    left_out = [address.street_number] if number != address.street_number else []
    left_out += (written[part] for part, value in coded.items() if written[part] and not value)
    return replace(
        address,
        street=shortened(address.street, street_width),
        street_number=number,
        clarifier=", ".join(filter(None, (address.clarifier, *left_out)))[:40],
        **coded,
    )


def shortened(street: str, width: int) -> str:
    for words, short in _ABBREVIATED.items():
        if len(street) <= width:
            return street
        street = re.sub(rf"\b{words}\b", short, street, flags=re.IGNORECASE)
    return street[:width].rstrip()


def _coded(written: str, names: dict[str, str], width: int) -> str:
    if len(written) <= width and written.isascii() and written.isalnum() and fold(written) not in names:
        return written
    word = re.sub(r"[ .°]", "", fold(written))
    if numbered := _NUMBERED.fullmatch(word):
        return numbered[1].zfill(3)
    return names.get(word) or (written if len(written) <= width else "")
