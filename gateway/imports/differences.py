"""Puts into words how a list differs from the registry, for the command line, the console and the download."""

from collections.abc import Iterable, Iterator
from typing import IO, NamedTuple

import msgspec

from gateway import export
from gateway.registry import catalog, columns, in_words
from gateway.registry.catalog import Column
from gateway.registry.columns import Columns, as_cell
from gateway.store.import_differences import Difference, Sort
from gateway.store.registry import Agents
from processes.registry import Meter, Product, SelfConsumption
from processes.text import Text

__all__ = ()

ENDINGS = (".csv", ".xlsx")
TITLES = {
    Sort.CONFLICT: Text("Conflict: the registry stays", "Conflicto: se mantiene el registro"),
    Sort.PROTECTION: Text("A protection ends", "Termina una protección"),
    Sort.CHANGE: Text("Change", "Cambio"),
    Sort.BEHIND: Text("The ERP is behind", "El ERP va con retraso"),
    Sort.READING: Text("New reading", "Nueva lectura"),
    Sort.NEW: Text("New point", "Punto nuevo"),
}
LISTS = {
    "meters": Text("Meters", "Contadores"),
    "products": Text("Products", "Productos"),
    "self_consumption": Text("Self-consumption", "Autoconsumo"),
}
_HEADER = (
    *(Text("CUPS", "CUPS"), Text("What happens", "Qué ocurre"), Text("Datum", "Dato")),
    *(Text("In the registry", "En el registro"), Text("In the list", "En la lista")),
    *(Text("Contract of", "Contrato del"), Text("Why", "Motivo")),
)
_VERSION = Text("Contract version", "Versión del contrato")
_NOTHING, _NONE = Text("", ""), Text("nothing", "nada")


class Worded(NamedTuple):
    line: Difference
    label: Text
    ours: Text
    theirs: Text


def worded(lines: Iterable[Difference], agents: Agents) -> Iterator[Worded]:
    for line in lines:
        if line.sort is Sort.NEW:
            yield Worded(line, _NOTHING, _NOTHING, _NOTHING)
        elif line.column in LISTS:
            ours, theirs = (_listed(line, items, agents) for items in (line.ours, line.theirs))
            yield Worded(line, LISTS[line.column], ours, theirs)
        else:
            column = catalog.columns("points")[line.column]
            ours, theirs = (value("points", column, line.sector, cell, agents) for cell in (line.ours, line.theirs))
            yield Worded(line, _VERSION if column.name == "since" else column.text, ours, theirs)


def value(kind: str, column: Column, sector: str, cell: str, agents: Agents) -> Text:
    return in_words.value(kind, column, sector, cell, agents) if cell else _NONE


def _rows(column: str, items: str) -> Iterator[Columns]:
    if column == "meters":
        return columns.meter_rows(msgspec.json.decode(items, type=list[Meter]))
    if column == "products":
        return columns.product_rows(msgspec.json.decode(items, type=list[Product]))
    return columns.self_consumption_rows(msgspec.json.decode(items, type=list[SelfConsumption]))


def items_in_words(column: str, items: str, sector: str, agents: Agents) -> Text:
    """`items` is the JSON of a point's meters, products or self-consumption, as `column` says."""
    return in_words.listed(column.replace("_", "-"), _rows(column, items), sector, agents)


def _listed(line: Difference, items: str, agents: Agents) -> Text:
    said = items_in_words(line.column, items, line.sector, agents)
    return said if said.en else _NONE


def is_items(column: str, value: str | None) -> bool:
    """Of a value in the record of corrections. Formats 9 and 10 kept a list there only as its codes."""
    return column in LISTS and (value or "").startswith("[")


def in_codes(column: str, value: str | None) -> str | None:
    """A value in the record of corrections, as its import would have it."""
    if not (value and is_items(column, value)):
        return value
    return "; ".join(" ".join(filter(None, map(as_cell, row.values()))) for row in _rows(column, value))


def write(target: IO[bytes], ending: str, lines: Iterable[Difference], agents: Agents, language: str) -> None:
    """A row for each line."""

    def said(text: Text) -> str:
        return text.es if language == "es" else text.en

    def rows() -> Iterator[list[object]]:
        yield [said(title) for title in _HEADER]
        for line, *words in worded(lines, agents):
            yield [line.cups, said(TITLES[line.sort]), *map(said, words), line.day, said(line.why or _NOTHING)]

    if ending == ".xlsx":
        export.write_workbook(target, {said(Text("Differences", "Diferencias")): rows()})
    else:
        cells = ([export.as_text(as_cell(cell)) for cell in row] for row in rows())
        target.write("\ufeff".encode() if language == "es" else b"")
        target.writelines(line.encode() for line in export.delimited(cells, ";" if language == "es" else ","))
