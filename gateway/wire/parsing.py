"""From a file's bytes to an XML tree, and from a tree to its values."""

import hashlib
import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from unicodedata import normalize

from lxml import etree

from gateway.config import MEGABYTE, Limits
from gateway.decoding import decode
from gateway.wire.problems import BadFile, printable
from gateway.wire.schemas import Element

# The densest real message has a tag every 20 bytes. Far more would only fill the memory.
BYTES_PER_TAG = 14
_DECLARATION = re.compile(r"[\s\ufeff]*<\?xml\s[^>]*\?>")
_DOCTYPE = re.compile(r"(?s)(?:\s++|<!--.*?-->|<\?.*?\?>)*+<!DOCTYPE")
_DATE = re.compile(r"(-?\d+)-(\d\d)-(\d\d)")


def too_large(limits: Limits) -> BadFile:
    return BadFile.of(
        "too_large",
        f"The XML is over the limit of {limits.xml_mb} MB (limits.xml_mb)",
        f"El XML supera el límite de {limits.xml_mb} MB",
    )


def parse(data: bytes, limits: Limits) -> tuple[Element, str]:
    """The root element, and a warning about the encoding. Lines keep their numbers."""
    limit = limits.xml_mb * MEGABYTE
    if len(data) > limit:
        raise too_large(limits)
    if data.count(b"<") > (tags := limit // BYTES_PER_TAG):
        raise BadFile.of("too_large", f"The XML has over {tags} tags", f"El XML tiene más de {tags} etiquetas")
    plain, warning = _as_utf8(data)
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=len(data) > MEGABYTE,  # indentation would take a third of a large tree's memory
    )
    try:
        return etree.fromstring(plain, parser), warning
    except etree.XMLSyntaxError as error:
        raise BadFile.of(
            "malformed",
            f"The file is not well-formed XML: {error.msg}",
            "El fichero no es un XML bien formado: está incompleto o tiene un error de sintaxis",
            error.lineno,
        ) from None


def _as_utf8(data: bytes) -> tuple[bytes, str]:
    """Without its declaration, which may name another encoding or stand after blank lines."""
    try:
        text, warning = decode(data)
    except (UnicodeError, LookupError) as error:
        said = printable(str(error), 200)
        raise BadFile.of(
            "malformed", f"The text cannot be decoded: {said}", "La codificación es desconocida o el texto está dañado"
        ) from None
    if not text or text.isspace():
        raise BadFile.of("empty", "The file is empty", "El fichero está vacío")
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    if _DOCTYPE.match(text):
        raise BadFile.of("doctype", "A DOCTYPE is not allowed", "No se admite una declaración DOCTYPE")
    # Ctrl-Z ends a text file for some old Windows programs.
    return text.rstrip("\x1a").encode(errors="replace"), warning


def fingerprint(elements: Iterable[Element], prefix: str = "") -> bytes:
    """A hash that is equal for equal content, whatever the encoding, prefixes, comments or layout (rule X4)."""
    parts = [prefix]
    for top in elements:
        for element in top.iter():
            parts.append(element.tag)  # type: ignore[arg-type]
            if (text := element.text) and not text.isspace():
                parts.append("=" + " ".join(text.split()))
            if attributes := element.items():
                # xsi:schemaLocation is layout.
                parts += (f"@{name}={value}" for name, value in sorted(attributes) if not name.startswith("{"))
    return hashlib.sha256("\x00".join(parts).encode()).digest()[:20]


class Node:
    """An element of a valid message. What is absent reads as empty."""

    __slots__ = ("_children", "element")

    def __init__(self, element: Element | None) -> None:
        self.element = element
        self._children: dict[str, list[Element]] = {}
        for child in () if element is None else element:
            self._children.setdefault(str(child.tag).rpartition("}")[2], []).append(child)

    def __bool__(self) -> bool:
        return self.element is not None

    def __getitem__(self, name: str) -> str:
        found = self._children.get(name)
        return normalize("NFC", " ".join((found[0].text or "").split())) if found else ""

    def __truediv__(self, name: str) -> "Node":
        found = self._children.get(name)
        return Node(found[0]) if found else _ABSENT

    def has(self, name: str) -> bool:
        """Whether such a child holds any text, at any depth."""
        return any(part.text and not part.text.isspace() for child in self.elements(name) for part in child.iter())

    def elements(self, name: str) -> list[Element]:
        return self._children.get(name, [])

    def all(self, name: str) -> list["Node"]:
        return [Node(element) for element in self.elements(name)]

    def day(self, name: str) -> date | None:
        if not (found := _DATE.match(self[name])):
            return None
        year, month, day = map(int, found.groups())
        # The schema allows any year. One out of range only has to compare as long past or far ahead.
        return date(year, month, day) if 1 <= year <= 9999 else date.max if year > 0 else date.min

    def number(self, name: str) -> Decimal | None:
        return Decimal(text) if (text := self[name]) else None

    def flag(self, name: str, yes: str = "S") -> bool | None:
        return text == yes if (text := self[name]) else None


_ABSENT = Node(None)
