"""What becomes of each element that a retailer can send, from `fields.txt`; and those kept for a person (rule X16).

A row names an element as `name` or `parent/name`, after `PROCESS:` if it holds only in that process. Its treatment
is `applied`, `checked`, `shown` or `ignored`, or several. Its text says how or why, or is the label of one that is
shown. A group that is shown becomes one line. An element with no row, as a newer schema may bring, is shown under its
own name.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from gateway.wire import labels, meanings
from processes import data_files
from processes.events import Particular
from processes.registry import Sector
from processes.text import Text

if TYPE_CHECKING:
    from gateway.wire.schemas import Element

__all__ = ()


class Row(NamedTuple):
    element: str
    treatment: tuple[str, ...]
    text: Text

    @property
    def is_shown(self) -> bool:
        return "shown" in self.treatment


@cache
def rows(sector: Sector) -> dict[str, Row]:
    return {
        row["element"]: Row(row["element"], tuple(row["treatment"].split()), row.text)
        for row in data_files.read(__package__, "fields.txt")
        if row["sector"] == sector
    }


@cache
def row_of(sector: Sector, parent_tag: str, tag: str, process: str = "") -> Row | None:
    parent, name = (tag.rpartition("}")[2] for tag in (parent_tag, tag))
    return next(filter(None, map(rows(sector).get, labels.keys(process, parent, name))), None)


def particulars(sector: Sector, parent: "Element", process: str = "") -> Iterator[Particular]:
    """All below `parent` that is for a person to read."""
    parent_tag = str(parent.tag)
    for element in parent:
        row = row_of(sector, parent_tag, str(element.tag), process)
        if row is None and len(element):
            yield from particulars(sector, element, process)
        elif (row is None or row.is_shown) and (value := _words(element)):
            yield Particular(row.element if row else str(element.tag).rpartition("}")[2], value)


def label(sector: Sector, particular: Particular) -> Text:
    row = rows(sector).get(particular.field)
    return row.text if row and row.is_shown else Text(particular.field, particular.field)


def as_line(sector: Sector, found: Iterable[Particular]) -> str:
    """In Spanish, as the values are."""
    return "; ".join(f"{label(sector, particular).es}: {meanings.of(sector, particular).es}" for particular in found)


def _words(element: "Element") -> str:
    words = []
    for part in element.iter():
        sign = "+" if str(part.tag).endswith("}PrefijoPais") else ""
        words += (sign + (part.text or "").strip()).split()
    return " ".join(words)
