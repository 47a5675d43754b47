"""An address as it goes on an envelope or a work order, in Spanish."""

import sqlite3

from gateway.registry import towns, vocabulary
from processes.registry import Address, Sector

__all__ = ()


def lines(place: Address, sector: Sector, db: sqlite3.Connection | None = None) -> list[str]:
    """An address has only its municipality's code. With `db`, it gets the name too."""
    number = " ".join(filter(None, (place.street_number, place.duplicator)))
    street = " ".join(filter(None, (_meaning("street_type", place.street_type, sector), place.street)))
    named = (("portal", place.portal), ("escalera", place.staircase), ("piso", place.floor), ("puerta", place.door))
    parts = [street, number, *(f"{name} {value}" for name, value in named if value), place.clarifier]
    parts.append(place.po_box and f"apartado de correos {place.po_box}")
    town = towns.name_of(db, place.municipality) if db and place.is_in_spain else ""
    province = _meaning("province", place.province, sector)
    where = " ".join(filter(None, (place.postcode, town, f"({province})" if province else "")))
    abroad = "" if place.is_in_spain else place.country
    return [line for line in (", ".join(filter(None, parts)), where, abroad) if line]


def address(place: Address, sector: Sector, db: sqlite3.Connection | None = None) -> str:
    return ", ".join(lines(place, sector, db))


def _meaning(column: str, code: str, sector: Sector) -> str:
    known = vocabulary.of("points", column, sector).meanings.get(code)
    return known.es if known else code
