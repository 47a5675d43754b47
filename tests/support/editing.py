"""Changing a valid message as a retailer's system would: each element goes where its schema wants it."""

from lxml import etree

from tests.support.world import second_validator


def edited(content, changes):
    """`changes` gives a text by path below the body or item, such as `DatosSolicitud/CNAE`. None removes it."""
    root = etree.fromstring(content)
    body = root[-1]
    declared = _child(second_validator(root.tag).maps.elements[root.tag], body.tag)
    for path, value in changes.items():
        element, declaration = body, declared
        for name in path.split("/"):
            tag = f"{{{etree.QName(root).namespace}}}{name}"
            element, declaration = _found_or_added(element, declaration, tag), _child(declaration, tag)
        if value is None:
            element.getparent().remove(element)
        else:
            element.text = str(value)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def _child(declaration, tag):
    return next(child for child in declaration if child.name == tag)


def _found_or_added(parent, declaration, tag):
    if (found := parent.find(tag)) is None:
        order = [child.name for child in declaration]
        found = etree.Element(tag)
        parent.insert(sum(order.index(child.tag) < order.index(tag) for child in parent), found)
    return found
