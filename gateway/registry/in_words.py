"""The registry's values as a person would say them, by the types and codes that its columns declare."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from gateway.registry import catalog, vocabulary
from gateway.registry.catalog import Column, Type
from gateway.registry.columns import Columns, as_cell
from gateway.store.registry import Agents
from processes.registry import Sector
from processes.text import Text

__all__ = ()

NOTHING = Text("", "")
_YES_NO = {"S": Text("yes", "Sí"), "N": Text("no", "No")}


def value(kind: str, column: Column, sector: str, given: object, agents: Agents) -> Text:
    """`given` is the column's value, or its cell."""
    if not (cell := as_cell(given)):
        return NOTHING
    if column.type is Type.DAY:
        return Text(cell, f"{date.fromisoformat(cell):%d/%m/%Y}")
    if column.type is Type.FLAG:
        return _YES_NO[cell]
    if column.name == "retailer":
        agent = agents[Sector(sector)].get(cell)
        return same(f"{cell} {agent.name}" if agent else cell)
    if column.type is Type.CODE:
        meanings = vocabulary.of(kind, column.name, sector).meanings
        return meanings.get(cell) or meanings.get(cell.lower()) or same(cell)
    if column.type is Type.TEXT:
        return same(cell)
    return amounts(column.unit, *map(Decimal, cell.split()))


def amounts(unit: str, *values: int | Decimal) -> Text:
    """Watts are said as kilowatts."""
    scale, unit = (1000, "kW") if unit == "W" else (1, unit)
    figures = " / ".join(f"{(Decimal(each) / scale).normalize():f}" for each in values)
    return Text(f"{figures} {unit}".strip(), f"{figures.replace('.', ',')} {unit}".strip()) if values else NOTHING


def described(kind: str, row: Columns, sector: str, agents: Agents) -> list[tuple[Column, Text]]:
    """Each stored column that the row has a value for."""
    declared = (c for c in catalog.columns(kind).values() if c.fits(sector) and c.owner != catalog.ROW)
    return [(c, said) for c in declared if (said := value(kind, c, sector, row.get(c.name), agents)) != NOTHING]


def listed(kind: str, rows: Iterable[Columns], sector: str, agents: Agents) -> Text:
    """A point's meters, products or self-consumption, in one line."""
    items = (described(kind, row, sector, agents) for row in rows)
    return joined("; ", *(joined(", ", *(joined(": ", c.text, said) for c, said in item)) for item in items))


def same(text: str) -> Text:
    """In both languages."""
    return Text(text, text)


def joined(mark: str, *parts: Text) -> Text:
    return Text(mark.join(part.en for part in parts if part.en), mark.join(part.es for part in parts if part.es))
