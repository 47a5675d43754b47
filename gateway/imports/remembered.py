"""Changes an answer that the site remembers, with the checks that an import would make of it."""

import sqlite3
from collections.abc import Mapping

from gateway.errors import Refused
from gateway.imports import headers
from gateway.imports.cells import Row
from gateway.imports.layout import Layout
from gateway.imports.readers import Readers
from gateway.imports.result import HEADER, Result
from gateway.imports.run import LOADERS
from gateway.imports.set_and_map import DAILY_UNIT, POWER_UNIT
from gateway.registry import catalog, vocabulary
from gateway.site import Site
from gateway.store import import_answers
from processes.registry import Sector
from processes.text import Text

__all__ = ()

_UNITS = {POWER_UNIT: ("kW", "W"), DAILY_UNIT: ("kWh", "Wh")}


def choices(site: Site, answer: sqlite3.Row) -> Mapping[str, Text]:
    """Empty where the column takes any value."""
    kind, name = answer["kind"], answer["column"]
    if name == HEADER:
        return {c.name: c.text for c in catalog.columns(kind).values()} | {
            headers.NOT_READ: Text("Not read", "No se lee")
        }
    if name in _UNITS:
        return {unit: Text(unit, unit) for unit in _UNITS[name]}
    if name == "retailer" and answer["sector"]:
        return Readers(LOADERS[kind](site, Result()), kind).retailers(Sector(answer["sector"]))
    return vocabulary.of(kind, name, answer["sector"]).meanings


def change(site: Site, answer_id: int, meant: str, actor: str) -> None:
    answer, meant = import_answers.get(site.db, answer_id), " ".join(meant.split())
    offered = choices(site, answer)
    if meant not in offered and not (meant and _is_read(site, answer, meant)):
        raise Refused(f"{meant!r} is no value for {answer['column']}", f"«{meant}» no es un valor de esa columna")
    import_answers.change(site.db, answer_id, meant, site.now(), actor)


def _is_read(site: Site, answer: sqlite3.Row, meant: str) -> bool:
    kind, name = answer["kind"], answer["column"]
    if name == HEADER:
        return headers.meaning(kind, meant) is not None
    readers = Readers(LOADERS[kind](site, Result()), kind)
    for sector in [Sector(answer["sector"])] if answer["sector"] else Sector:
        row = Row(0, {name: meant}, "", lambda *_: None, Layout(kind))
        row.sector = sector
        if read := readers.of(sector).get(name):
            read(row)
        if not row.failed and (read or vocabulary.of(kind, name, sector).code_for(meant) or not choices(site, answer)):
            return True
    return False
