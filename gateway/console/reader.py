"""A message as lines that a clerk can read: each field with its value, and what its code means."""

import re
from collections.abc import Callable
from typing import NamedTuple

from gateway.config import Limits
from gateway.wire.parsing import parse
from gateway.wire.schemas import Element
from processes.complaints import subtypes
from processes.complaints.codes import Result, Wanted, detail
from processes.electricity import codes as electricity
from processes.gas import codes as gas
from processes.text import Code, Text

MOST_LINES = 1500
_CODES: dict[tuple[str, str], type[Code]] = {
    ("Rechazo", "CodigoMotivo"): electricity.Rejection,
    ("Incidencia", "CodigoMotivo"): electricity.Incident,
    ("", "resultreason"): gas.Rejection,
    ("", "informationtype"): gas.Information,
    ("", "closingtype"): gas.Closing,
    ("", "ResultadoReclamacion"): Result,
    ("a3", "result"): Result,
    ("", "TipoInformacionAdicional"): Wanted,
    ("", "moreinformationtype"): Wanted,
}
_MEANINGS: dict[tuple[str, str], Callable[[str], Text] | None] = {
    **{key: table.describe for key, table in _CODES.items()},
    **{("", tag): lambda code: subtypes.get(code).text for tag in ("Subtipo", "claimsubtype", "newclaimsubtype")},
    **{
        key: lambda code: detail(code).text for key in (("DatosCierre", "DetalleResultado"), ("a3", "resolutiondetail"))
    },
    ("a26", "informationtype"): None,  # of a complaint: another table
}
_KEY_FIELDS = {"Fecha", "FechaActivacion", "FechaActivacionPrevista", "Potencia", "Comentarios", "extrainfo"}
_KEY_FIELDS |= {"foreseentransferdate", "transfereffectivedate", "reallecture", "correctedlecture"}
_KEY_FIELDS |= {"FechaLimiteEnvio", "limitsenddate", "IndemnizacionAbonada", "creditedcompensation"}
# The gas schemas name their fields in run-together English.
_GAS_FIELDS = {
    "heading": "Cabecera",
    "dispatchingcompany": "Emisor",
    "destinycompany": "Destinatario",
    "communicationsdate": "Fecha de envío",
    "communicationshour": "Hora de envío",
    "processcode": "Proceso",
    "messagetype": "Paso",
    "reqcode": "Código de la distribuidora",
    "comreferencenum": "Referencia de la comercializadora",
    "reqdate": "Fecha de solicitud",
    "responsedate": "Fecha de respuesta",
    "documentnum": "Documento",
    "newdocumentnum": "Documento del nuevo titular",
    "newfirstname": "Nombre del nuevo titular",
    "newfamilyname1": "Apellido del nuevo titular",
    "firstname": "Nombre",
    "familyname1": "Primer apellido",
    "cups": "CUPS",
    "result": "Resultado",
    "resultdesc": "Descripción del resultado",
    "resultreason": "Motivo",
    "resultreasondesc": "Descripción del motivo",
    "reqtransferdate": "Fecha pedida",
    "foreseentransferdate": "Fecha prevista",
    "transfereffectivedate": "Fecha de efecto",
    "informationtype": "Tipo de aviso",
    "counternumber": "Contador",
    "reallecture": "Lectura",
    "tolltype": "Peaje",
    "newreqqd": "Caudal diario pedido",
    "claimtype": "Tipo",
    "claimsubtype": "Subtipo",
    "newclaimsubtype": "Nuevo subtipo",
    "resolutiondetail": "Detalle del resultado",
    "creditedcompensation": "Indemnización abonada",
    "moreinformationtype": "Tipo de información",
    "limitsenddate": "Fecha límite de envío",
    "extrainfo": "Observaciones",
}


class Line(NamedTuple):
    depth: int
    name: Text
    value: str | None  # None for a heading
    meaning: Text | None = None
    is_key: bool = False  # worth showing before the message is sent


def outline(content: bytes, limits: Limits) -> list[Line]:
    lines: list[Line] = []
    _walk(parse(content, limits)[0], "", 0, lines)
    return lines


def _walk(parent: Element, parent_name: str, depth: int, lines: list[Line]) -> None:
    for element in parent:
        if len(lines) >= MOST_LINES:
            return
        tag = str(element.tag).rpartition("}")[2]
        spaced = " ".join((re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", tag), *element.attrib.values()))
        name = Text(spaced, _GAS_FIELDS.get(tag, spaced))
        if len(element):
            lines.append(Line(depth, name, None))
            _walk(element, tag, depth + 1, lines)
        else:
            value = (element.text or "").strip()
            if dated := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)(?:T(\d\d:\d\d).*)?", value):
                value = dated.expand(r"\3/\2/\1 \4").strip()
            describe = _MEANINGS.get((parent_name, tag), _MEANINGS.get(("", tag)))
            lines.append(Line(depth, name, value, describe(value) if describe else None, tag in _KEY_FIELDS))
