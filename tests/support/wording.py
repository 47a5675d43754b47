"""Whether the console has words for an element, and for its code."""

from functools import cache

from gateway.wire import labels, meanings
from processes.catalog import GAS_PROCESSES
from processes.registry import Sector

# Their values say what they are: a step's number, a country's letters, a place on the map.
PLAIN = {"CodigoDePaso", "nationality", "newnationality", "Huso", "Banda"}
_coded = {}  # by root alone, so that no schema is kept alive


def sector_of(root):
    return Sector.GAS if "/sctd/" in root else Sector.ELECTRICITY


def declared(schema, root):
    """Each element below the header and the body, with its parent's name and its codes."""
    for part in schema.maps.elements[root]:
        for parent in part.iter():
            for element in parent if parent.local_name else ():
                if element.local_name:
                    codes = element.type.is_simple() and element.type.enumeration
                    yield parent.local_name, element.local_name, tuple(str(code).strip() for code in codes or ())


def coded(schema, root):
    if root not in _coded:
        _coded[root] = {(parent, name) for parent, name, codes in declared(schema, root) if codes}
    return _coded[root]


@cache
def lacks_words(sector, process, parent, name, code):
    process = GAS_PROCESSES.get(process, process)
    label = labels.find(sector, process, parent, name)
    return not label or bool(code and name not in PLAIN and not meanings.of_code(sector, process, label, code))


def unworded(schema, root, process):
    """Of a message."""
    sector, listed = sector_of(root.tag), coded(schema, root.tag)
    for element in (element for part in root for element in part.iterdescendants()):
        place = tuple(each.tag.rpartition("}")[2] for each in (element.getparent(), element))
        code = element.text.strip() if place in listed else ""
        if lacks_words(sector, process, *place, code):
            yield (*place, code)
