"""Finding a point by its street, a meter, or any holder, telephone or contract number that it has had."""

import re
import sqlite3
import time
from contextlib import suppress

from gateway.registry import vocabulary
from gateway.store import registry, search_index
from gateway.store.database import transaction
from processes.identifiers import fold, id_key
from processes.registry import Sector

__all__ = ()

GROUP, MOST_WORDS = 2000, 8
_PAUSE_SECONDS = 0.02  # in which another writer can take its turn
_WORD = re.compile(r"[^\W_]+")
_TELEPHONE = re.compile(r"(?:(?:\+|00)?34)?(\d{9})")


def points(db: sqlite3.Connection, text: str, limit: int) -> list[sqlite3.Row]:
    """Those that have every word whole come first. A number is only ever matched whole."""
    ids = search_index.held_by(db, id_key(text), limit) if id_key(text) else []
    if not ids and (words := _asked(text)):
        index_all(db)
        whole = [f" {word} " for word in words]
        partly = [f" {word} " if word.isdigit() or len(word) == 1 else word.rjust(3) for word in words]
        ids = search_index.containing(db, whole, limit)
        if len(ids) < limit and partly != whole:
            ids = list(dict.fromkeys((*ids, *search_index.containing(db, partly, limit))))[:limit]
    return [registry.point_by_id(db, point_id) for point_id in ids]


def with_meter(db: sqlite3.Connection, sector: Sector, number: str) -> list[str]:
    """The CUPS of the points at which that meter is in place."""
    index_all(db)
    key = _serial(number)
    rows = (registry.point_by_id(db, found) for found in search_index.containing(db, [f" {key} "], -1)) if key else ()
    own = (row for row in rows if row["sector"] == sector)
    return [row["cups"] for row in own if any(_serial(meter.number) == key for meter in registry.devices(row))]


def _serial(number: str) -> str:
    """As one word of the index."""
    return "".join(_words("".join(_WORD.findall(number))))


def _asked(text: str) -> list[str]:
    if number := _TELEPHONE.fullmatch(re.sub(r"[\s().-]", "", text)):
        is_prefixed = not text.strip().isdigit() or text.startswith("00")
        return _words(number[1] if is_prefixed else text)
    words = _words(re.sub(r"(?i)\bn\.?[º°]", " ", text))
    kinds = (vocabulary.of("points", "street_type", sector) for sector in Sector)
    if len(words) > 1 and any(kind.code_for(words[0]) for kind in kinds):
        del words[0]  # the registry has the kind of street as a code
    return words[:MOST_WORDS]


def _words(text: str) -> list[str]:
    return [word.lstrip("0") or "0" if word.isdigit() else word for word in _WORD.findall(fold(text))]


def _of_point(db: sqlite3.Connection, row: sqlite3.Row) -> str:
    installation = registry.imported_installation(row)
    place, numbers = installation.address, [meter.number for meter in registry.devices(row, installation)]
    numbers += registry.replaced_meters(row)
    said = [place.street, place.street_number, place.postcode, *numbers, *("".join(_WORD.findall(n)) for n in numbers)]
    for _, contract in registry.versions(db, row["id"]):
        said += (contract.holder.full_name, contract.holder.phone, contract.holder.phone2, contract.contract_code)
    return f" {' '.join(dict.fromkeys(_words(' '.join(said))))} "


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
