"""The columns of each import, as columns.txt declares them."""

from collections.abc import Mapping
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from processes import data_files
from processes.registry import Sector
from processes.text import Text

__all__ = ()

ROW = "row"  # the owner of a column that is not stored
_UNITS = {"_w": "W", "_kwh": "kWh", "_bar": "bar"}


class Type(StrEnum):
    TEXT = "text"
    CODE = "code"
    DAY = "day"
    FLAG = "flag"
    WHOLE = "whole"
    FIGURE = "figure"
    POWERS = "powers"


class Column(NamedTuple):
    name: str
    type: Type
    owner: str
    field: str  # of its owner
    readers: Mapping[str, str]  # by sector: only those that have the column
    marks: str
    text: Text
    aliases: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.text.es

    @property
    def unit(self) -> str:
        """In which it is stored."""
        return next((unit for ending, unit in _UNITS.items() if self.name.endswith(ending)), "")

    @property
    def is_asked(self) -> bool:
        return "a" in self.marks

    @property
    def is_remembered(self) -> bool:
        """Whether one value for every row of a file can be taken to hold for the next file too."""
        return self.is_asked and "o" not in self.marks

    @property
    def in_template(self) -> bool:
        return "t" in self.marks

    @property
    def is_protection(self) -> bool:
        return "p" in self.marks

    @property
    def is_personal(self) -> bool:
        return "d" in self.marks

    @property
    def moves_with_readings(self) -> bool:
        return "m" in self.marks

    @property
    def tells_beginning(self) -> bool:
        return "b" in self.marks

    def fits(self, sector: str) -> bool:
        return sector in self.readers


@cache
def columns(kind: str) -> dict[str, Column]:
    return {row["name"]: declared(row) for row in data_files.read(__package__, "columns.txt") if row.section == kind}


def declared(row: data_files.DataRow) -> Column:
    name, (owner, _, field) = row["name"], row["owner"].partition(".")
    electricity, gas = row["electricity reader"], row["gas reader"]
    by_sector = {Sector.ELECTRICITY: electricity, Sector.GAS: electricity if gas == "=" else gas}
    if not (readers := {sector.value: reader for sector, reader in by_sector.items() if reader}):
        raise ValueError(f"columns.txt gives {name} no reader, so its value would be dropped")
    aliases = listed(row["other headers"])
    return Column(name, Type(row["type"]), owner, field or name, readers, row["marks"], row.text, aliases)


@cache
def owned(kind: str, owner: str, sector: str = "") -> tuple[Column, ...]:
    """The columns that one structure stores: in that sector, or else in either."""
    return tuple(c for c in columns(kind).values() if c.owner == owner and (not sector or c.fits(sector)))


def listed(cell: str) -> tuple[str, ...]:
    return tuple(filter(None, cell.split(", ")))
