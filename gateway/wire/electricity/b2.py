"""The message of B2."""

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, writing
from processes.electricity.base import B2
from processes.outcome import Kind

__all__ = ()


def _terminated(draft: Draft) -> Fields:
    case = draft.case
    data = {"Motivo": case.request.kind, "FechaActivacion": case.effective}
    return {"DatosActivacionBaja": data, **writing.leaving(draft)}


MESSAGES = {B2: Messages({}, {Kind.ACTIVATION: Writer("ActivacionBajaUnidireccional", _terminated, "ActivacionBaja")})}
