"""The columns of each import, from columns.txt."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from gateway.registry.columns import FISCAL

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
    found = {}
    for section, (name, marks, label, aliases) in sections("columns.txt"):
        if section == kind:
            found[name] = Column(name, marks, label, listed(aliases))
    if kind == "points":
        labels = {"po_box": "Apartado de correos", "country": "País"}
        for name, part in FISCAL.items():
            found[name] = Column(name, "", f"{labels.get(part) or found[part].label} (fiscal)")
        found["fiscal_address"] = Column("fiscal_address", "", "Dirección fiscal")
    return found


def sections(name: str) -> Iterator[tuple[str, list[str]]]:
    section = ""
    for line in files(__package__).joinpath(name).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            section = line.strip("[]")
        elif line and not line.startswith("#"):
            yield section, line.split("|")


def listed(cell: str) -> tuple[str, ...]:
    return tuple(filter(None, cell.split(", ")))
