"""The messages of A1_49."""

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading
from processes.gas.base import A1_49
from processes.outcome import Kind

__all__ = ()


def _facts(draft: Draft) -> Fields:
    """It cancels a switch that is not yet active exactly when there is no result to come."""
    case = draft.case
    if draft.out.kind is Kind.REJECTION:  # it cancels nothing, and sends no crew
        return {}
    return {"indanulable": not case.result, "indactcampo": case.field_work, "resactivacion": case.result}


MESSAGES = {A1_49: Messages({"A1": reading.request, "A26": reading.incident_answer}, _facts)}
