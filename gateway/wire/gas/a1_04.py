"""The messages of A1_04."""

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading
from processes.gas.base import A1_04
from processes.outcome import Kind

__all__ = ()


def _facts(draft: Draft) -> Fields:
    return {"moreinformation": False} if draft.out.kind is Kind.ACTIVATION else {}


MESSAGES = {A1_04: Messages({"A1": reading.request, "A26": reading.incident_answer}, _facts)}
