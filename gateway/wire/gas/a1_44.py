"""The messages of A1_44."""

from datetime import date

from gateway.wire.gas import Messages, reading
from gateway.wire.parsing import Node
from processes.events import Request
from processes.gas.base import A1_44
from processes.gas.codes import Operation

__all__ = ()


def _request(item: Node, sent_on: date | None) -> Request | None:
    """Any operation but a cut or a reopening is handed on."""
    return reading.request(item, sent_on) if item["operationtype"] in ("", *Operation) else None


MESSAGES = {A1_44: Messages({"A1": _request, "A26": reading.incident_answer})}
