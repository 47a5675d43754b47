"""The label under which people see a message's element: from `labels.txt`, or else from its schema's documentation."""

import re
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from processes import data_files
from processes.registry import Sector
from processes.text import Text

if TYPE_CHECKING:
    from gateway.wire.schemas import Schemas

__all__ = ()

_LONGEST = 60
_AFFIXES = {
    r"new(.+)": Text("{} (new)", "{} (dato nuevo)"),
    r"claimer(.+)": Text("{} (claimant)", "{} (reclamante)"),
    r"(.+)owner": Text("{} (holder)", "{} (titular)"),
    r"(.+)desc": Text("{}, in words", "{}, en palabras"),
}


class Label(NamedTuple):
    text: Text
    codes: str = ""  # the table that explains its value
    element: str = ""


@cache
def _rows(sector: Sector) -> dict[str, Label]:
    return {
        name: Label(row.text, row["codes"] or name, name)
        for row in data_files.read(__package__, "labels.txt")
        if row.section == sector
        for name in row["elements"].split()
    }


def keys(process: str, parent: str, name: str) -> tuple[str, ...]:
    """How a row of `labels.txt` or `fields.txt` can name an element, the most particular first."""
    return f"{process}:{parent}/{name}", f"{process}:{name}", f"{parent}/{name}", name


def find(sector: Sector, process: str, parent: str, name: str) -> Label | None:
    if own := next(filter(None, map(_rows(sector).get, keys(process, parent, name))), None):
        return own
    for pattern, form in _AFFIXES.items() if sector is Sector.GAS else ():
        if (rest := re.fullmatch(pattern, name)) and (base := find(sector, process, parent, rest[1])):
            return Label(Text(*map(str.format, form, base.text)), "" if name.endswith("desc") else base.codes)
    return None


def documented(schemas: "Schemas", root: str, sector: Sector, name: str) -> Label:
    """For an element of a process that is handed on, or of a newer schema. Electricity's names are Spanish already."""
    text = _documentation(schemas, root).get(name) if sector is Sector.GAS else None
    text = text or re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return Label(Text(text, text))


@lru_cache(maxsize=16)
def _documentation(schemas: "Schemas", root: str) -> dict[str, str]:
    import xmlschema  # slow to import

    if root not in schemas.roots:
        return {}
    schema = xmlschema.XMLSchema(str(schemas.roots[root]), validation="lax", allow="local", uri_mapper=schemas.locate)
    found: dict[str, str] = {}
    for element in schema.maps.elements[root].iter():
        if isinstance(element, xmlschema.XsdElement) and element.annotation:
            said = " ".join(str(element.annotation).split()).partition(". ")[0].rstrip(".")
            found.setdefault(element.local_name, said if len(said) <= _LONGEST else f"{said[:_LONGEST]}…")
    return found
