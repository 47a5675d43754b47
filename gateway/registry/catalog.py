"""The columns of each import, from columns.txt."""

from functools import cache
from typing import NamedTuple

from gateway.registry.columns import FISCAL
from processes import data_files

__all__ = ()


class Column(NamedTuple):
    name: str
    marks: str
    label: str
    aliases: tuple[str, ...] = ()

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

    def fits(self, sector: str) -> bool:
        return ("g" if sector == "electricity" else "e") not in self.marks


@cache
def columns(kind: str) -> dict[str, Column]:
    found = {
        row["name"]: Column(row["name"], row["marks"], row["Spanish header"], listed(row["other headers"]))
        for row in data_files.read(__package__, "columns.txt")
        if row.section == kind
    }
    if kind == "points":
        labels = {"po_box": "Apartado de correos", "country": "País"}
        for name, part in FISCAL.items():
            found[name] = Column(name, "", f"{labels.get(part) or found[part].label} (fiscal)")
        found["fiscal_address"] = Column("fiscal_address", "", "Dirección fiscal")
    return found


def listed(cell: str) -> tuple[str, ...]:
    return tuple(filter(None, cell.split(", ")))
