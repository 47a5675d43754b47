"""A schema without the named types that it never uses.

Each message's schema includes every type of its sector. Compiled whole, those of all the messages take over 200 MB.
Every element and attribute stays, so whatever is valid against the trimmed schema is valid against the whole one.
"""

from collections import defaultdict
from collections.abc import Sequence

from lxml import etree

__all__ = ()

_TYPES = ("{http://www.w3.org/2001/XMLSchema}simpleType", "{http://www.w3.org/2001/XMLSchema}complexType")
_NAMING = ("type", "base", "itemType", "memberTypes")


def trimmed(files: Sequence[etree._Element]) -> list[bytes]:
    """Of a schema's file and all those that it includes, in the same order."""
    unused, used = defaultdict(list), []
    for declaration in (child for file in files for child in file.iterchildren("*")):
        if declaration.tag in _TYPES:
            unused[declaration.get("name")].append(declaration)
        else:
            used.append(declaration)
    for declaration in used:
        for part in declaration.iter("*"):
            for name in " ".join([part.get(attribute, "") for attribute in _NAMING]).split():
                used += unused.pop(name.rpartition(":")[2], ())
    kept = set(used)
    return [_with_only(file, kept) for file in files]


def _with_only(file: etree._Element, kept: set[etree._Element]) -> bytes:
    # As text, since moving an element may drop a prefix that only an attribute's value uses.
    start, _, end = etree.tostring(_emptied(file)).rpartition(b"><")
    return b"".join([start, b">", *(etree.tostring(child) for child in file if child in kept), b"<", end])


def _emptied(file: etree._Element) -> etree._Element:
    empty = etree.Element(file.tag, dict(file.attrib), file.nsmap)
    empty.text = ""
    return empty
