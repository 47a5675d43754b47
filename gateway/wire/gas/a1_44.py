"""The messages of A1_44."""

from datetime import date
from typing import TYPE_CHECKING

from gateway.wire.gas import Messages, reading
from gateway.wire.parsing import Node
from processes.events import Request
from processes.gas.base import A1_44
from processes.gas.codes import Operation
from processes.registry import Status

if TYPE_CHECKING:
    from gateway.market.sampling import Sampling

__all__ = ()


def _request(item: Node, sent_on: date | None) -> Request | None:
    """Any operation but a cut or a reopening is handed on."""
    return reading.request(item, sent_on) if item["operationtype"] in ("", *Operation) else None


def _sample(asked: "Sampling") -> bytes:
    usual = Operation.REOPENING if asked.contract.status is Status.SUSPENDED else Operation.SUSPENSION
    return asked.present().gas_operation(asked.code, asked.cups, asked.kind or usual)


MESSAGES = {A1_44: Messages({"A1": _request, "A26": reading.incident_answer}, sample=_sample)}
