"""Finding a point by its street, a meter, or any holder, telephone or contract number that it has had."""

import sqlite3
import time
from contextlib import suppress

from gateway.registry import search_terms, towns, vocabulary
from gateway.store import registry, search_index
from gateway.store.database import transaction
from processes.registry import Address, Sector

__all__ = ()

GROUP, MOST_IN_A_BUILDING = 2000, 1000
_PAUSE_SECONDS = 0.02  # in which another writer can take its turn


def points(db: sqlite3.Connection, text: str, limit: int, offset: int = 0) -> list[sqlite3.Row]:
    """Those that have every word whole come first. A number is only ever matched whole."""
    most = offset + limit
    ids = [found for key in search_terms.holder_ids(text) for found in search_index.held_by(db, key, most)]
    if not ids or search_terms.is_number(text):  # an id without its letter could be a meter or a contract too
        index_all(db)
        ids += _by_address(db, text, most) or [
            n for words in search_terms.readings(text) for n in _with(db, words, most)
        ]
        if not ids and (building := search_terms.address(text)[0]) not in search_terms.readings(text):
            ids = _with(db, building, most)
    return [registry.point_by_id(db, point_id) for point_id in list(dict.fromkeys(ids))[offset:most]]


def _with(db: sqlite3.Connection, words: list[str], limit: int) -> list[int]:
    if not words:
        return []
    whole = [f" {word} " for word in words]
    partly = [f" {word} " if word.isdigit() or len(word) == 1 else word.rjust(3) for word in words]
    ids = search_index.containing(db, whole, limit)
    if len(ids) < limit and partly != whole:
        ids = list(dict.fromkeys((*ids, *search_index.containing(db, partly, limit))))[:limit]
    return ids


def _by_address(db: sqlite3.Connection, text: str, limit: int) -> list[int]:
    """The index has only the street and its number. The floor, door and town are compared among those it finds."""
    building, rest = search_terms.address(text)
    found = []
    for point_id in _with(db, building, MOST_IN_A_BUILDING) if rest else ():
        place = registry.imported_installation(registry.point_by_id(db, point_id)).address
        town = f"{place.postcode} {towns.name_of(db, place.municipality)} {_province(place)}"
        if search_terms.is_dwelling(building[-1], rest, place, town):
            found.append(point_id)
    return found[:limit]


def _province(place: Address) -> str:
    known = vocabulary.of("points", "province", Sector.ELECTRICITY).meanings.get(place.province)
    return known.es if known else ""


def with_meter(db: sqlite3.Connection, sector: Sector, number: str) -> list[str]:
    """The CUPS of the points at which that meter is in place."""
    index_all(db)
    key = _serial(number)
    rows = (registry.point_by_id(db, found) for found in search_index.containing(db, [f" {key} "], -1)) if key else ()
    own = (row for row in rows if row["sector"] == sector)
    return [row["cups"] for row in own if any(_serial(meter.number) == key for meter in registry.devices(row))]


def _serial(number: str) -> str:
    """As one word of the index."""
    return "".join(search_terms.words(search_terms.squeezed(number)))


def _of_point(db: sqlite3.Connection, row: sqlite3.Row) -> str:
    installation = registry.imported_installation(row)
    place, numbers = installation.address, [meter.number for meter in registry.devices(row, installation)]
    numbers += registry.replaced_meters(row)
    said = [place.street, place.street_number, place.postcode, *numbers, *map(search_terms.squeezed, numbers)]
    for _, contract in registry.versions(db, row["id"]):
        said += (contract.holder.full_name, contract.holder.phone, contract.holder.phone2, contract.contract_code)
    return f" {' '.join(dict.fromkeys(search_terms.words(' '.join(said))))} "


def index_some(db: sqlite3.Connection) -> bool:
    """Returns whether there was any to do."""
    if db.in_transaction or not search_index.any_unindexed(db):
        return False
    with transaction(db):
        search_index.put(db, {row["id"]: _of_point(db, row) for row in search_index.unindexed(db, GROUP)})
    return True


def index_all(db: sqlite3.Connection) -> None:
    """What a full disk leaves undone stays listed, for the next search or the daemon."""
    with suppress(sqlite3.OperationalError):
        while index_some(db) and search_index.any_unindexed(db):
            time.sleep(_PAUSE_SECONDS)
