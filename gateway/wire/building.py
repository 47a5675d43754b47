"""From nested dictionaries to XML."""

from decimal import Decimal
from typing import NamedTuple

from lxml import etree

from gateway.wire.schemas import Element

Fields = dict[str, object]


class Attributed(NamedTuple):
    value: object
    attributes: dict[str, str]


def build(root: str, fields: Fields) -> Element:
    """A list repeats its element, None or "" leaves it out, and a bool is S or N."""
    namespace = root[1 : root.index("}")]
    element = etree.Element(root, nsmap={None: namespace})
    _fill(element, f"{{{namespace}}}", fields)
    return element


def serialise(root: Element, encoding: str = "UTF-8") -> bytes:
    """A character that the encoding lacks is written as a character reference."""
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>\n'.encode()
    return declaration + etree.tostring(root, encoding=encoding, xml_declaration=False, pretty_print=True)


def _fill(parent: Element, namespace: str, fields: Fields) -> None:
    for name, content in fields.items():
        for value in content if isinstance(content, list) else (content,):
            if value is None or value == "":
                continue
            child = etree.SubElement(parent, namespace + name)
            if isinstance(value, str):
                child.text = value
            elif isinstance(value, dict):
                _fill(child, namespace, value)
            elif isinstance(value, Attributed):
                child.attrib.update(value.attributes)
                child.text = _text(value.value)
            else:
                child.text = _text(value)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "S" if value else "N"
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
