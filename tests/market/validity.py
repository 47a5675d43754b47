"""Holds each message to the CNMC's whole schema. In batches, since all the schemas together take over 200 MB."""

from collections import defaultdict
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from lxml import etree

XSD = Path(find_spec("gateway").origin).parent / "_xsd"
_BATCH = 500


@cache
def _schema_files():
    found = {}
    for path in XSD.glob("*.xsd"):
        root = etree.parse(path).getroot()
        found |= {f"{{{root.get('targetNamespace')}}}{e.get('name')}": path for e in root.findall("{*}element")}
    return found


class Validity:
    def __init__(self, wrong):
        self.wrong = wrong
        self._waiting = defaultdict(list)  # by root element

    def sent(self, tag, content, message):
        self._waiting[tag].append((content, str(message)))
        if len(self._waiting[tag]) == _BATCH:
            self._judge(tag)

    def finish(self):
        for tag in list(self._waiting):
            self._judge(tag)

    def _judge(self, tag):
        schema = etree.XMLSchema(etree.parse(_schema_files()[tag]))
        for content, name in self._waiting.pop(tag):
            if not schema.validate(etree.fromstring(content)):
                self.wrong("invalid", name)
