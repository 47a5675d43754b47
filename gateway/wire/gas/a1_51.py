"""The messages of A1_51."""

from datetime import date

from msgspec.structs import replace

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender
from processes.events import Request
from processes.gas.base import A1_51
from processes.outcome import Kind
from processes.registry import Holder

__all__ = ()


def _request(item: Node, sent_on: date | None) -> Request:
    return replace(reading.request(item, sent_on), kind=item["tiporeposicion"], reference=item["solicitudreferencia"])


def _facts(draft: Draft) -> Fields:
    case = draft.case
    if draft.out.kind is Kind.REJECTION:  # it sends no crew, whatever its consultation foresaw
        return {}
    facts: Fields = {"indactcampo": case.field_work, "resactivacion": case.result}
    if draft.out.to != case.sender:
        facts["comreferencenum"] = None  # it is the requester's own
    if draft.out.kind is Kind.CONSULTATION:
        facts |= {"solicitudreferencia": case.request.reference, "tiporeposicion": case.request.kind}
        facts |= {"foreseentransferdate": case.planned, **writing.flat_place(draft.point.installation.address)}
    return facts


def request(asker: Sender, code: str, cups: str, holder: Holder, switch: str, kind: str) -> bytes:
    return asker.gas(
        A1_51, "A1", [asker.gas_item(code, cups, holder) | {"solicitudreferencia": switch, "tiporeposicion": kind}]
    )


MESSAGES = {A1_51: Messages({"A1": _request, "A26": reading.incident_answer, "A29": reading.reply}, _facts)}
