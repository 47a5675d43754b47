"""A message as lines that a clerk can read: each field with its value, and what its code means."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from gateway.config import Limits
from gateway.wire import labels, meanings
from gateway.wire.parsing import Node, parse
from gateway.wire.schemas import ELECTRICITY, Element, Schemas, in_force
from processes.catalog import GAS_PROCESSES
from processes.registry import Sector
from processes.text import Text

MOST_LINES = 1500
_KEY_FIELDS = {"Fecha", "FechaActivacion", "FechaActivacionPrevista", "Potencia", "Comentarios", "extrainfo"}
_KEY_FIELDS |= {"foreseentransferdate", "transfereffectivedate", "reallecture", "correctedlecture"}
_KEY_FIELDS |= {"FechaLimiteEnvio", "limitsenddate", "IndemnizacionAbonada", "creditedcompensation"}
_KEY_FIELDS |= {"CodigoMotivo", "resultreason", "informationtype", "closingtype", "Subtipo", "newclaimsubtype"}
_KEY_FIELDS |= {"ResultadoReclamacion", "DetalleResultado", "result", "resolutiondetail"}
_KEY_FIELDS |= {"TipoInformacionAdicional", "moreinformationtype"}
_BODY = labels.Label(Text("Content", "Contenido"))
# An electricity reply says yes or no only by the name of its root.
_VERDICTS = {
    "MensajeAceptacion": labels.Label(Text("Acceptance", "Aceptación")),
    "MensajeRechazo": labels.Label(Text("Rejection", "Rechazo")),
}


class Line(NamedTuple):
    depth: int
    name: Text
    value: str | None  # None for a heading
    meaning: Text | None = None
    is_key: bool = False  # worth showing before the message is sent


def outline(content: bytes, limits: Limits, schemas: Schemas | None = None) -> list[Line]:
    """Raises BadFile."""
    root = parse(content, limits)[0]
    header = Node(root[0] if len(root) else None)
    is_gas = not str(root.tag).startswith(f"{{{ELECTRICITY}}}")
    sector = Sector.GAS if is_gas else Sector.ELECTRICITY
    process = GAS_PROCESSES.get(header["processcode"], "") if is_gas else header["CodigoDelProceso"]

    verdict = next((label for word, label in _VERDICTS.items() if _name(root).startswith(word)), None)

    def label_of(parent: Element, element: Element) -> labels.Label:
        name = _name(element)
        if parent is root and len(element) and element is not root[0]:
            return verdict or _BODY
        own = labels.find(sector, process, _name(parent), name)
        return own or labels.documented(schemas or in_force(), str(root.tag), sector, name)

    def below(parent: Element, depth: int) -> Iterator[Line]:
        for element in parent:
            label = label_of(parent, element)
            name = Text(*(" ".join((said, *element.attrib.values())) for said in label.text))
            if len(element):
                yield Line(depth, name, None)
                yield from below(element, depth + 1)
                continue
            value = (element.text or "").strip()
            if dated := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)(?:T(\d\d:\d\d).*)?", value):
                value = dated.expand(r"\3/\2/\1 \4").strip()
            meaning = meanings.of_code(sector, process, label, value)
            yield Line(depth, name, value, meaning, _name(element) in _KEY_FIELDS)

    lines = list(islice(below(root, 0), MOST_LINES))
    return [*lines, Line(0, verdict.text, None)] if verdict and len(root) == 1 else lines


def _name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]
