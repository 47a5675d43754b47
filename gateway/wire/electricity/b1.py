"""The messages of B1."""

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from processes.electricity.base import B1
from processes.outcome import Kind

__all__ = ()


def _termination_accepted(draft: Draft) -> Fields:
    return {
        "DatosAceptacion": {
            "FechaAceptacion": draft.today,
            "ActuacionCampo": draft.case.field_work,
            "FechaUltimaLecturaFirme": parts.last_firm_reading(draft),
            **writing.planned(draft),
        }
    }


def _terminated(draft: Draft) -> Fields:
    return {"DatosActivacionBaja": {"FechaActivacion": draft.case.effective}, **writing.leaving(draft)}


MESSAGES = {
    B1: Messages(
        reads={
            ("01", "BajaSuspension"): reading.request,
            ("03", "AnulacionSolicitud"): reading.cancellation,
            ("16", "ContestacionIncidencia"): reading.incident_answer,
        },
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionBajaSuspension", _termination_accepted),
            Kind.ACTIVATION: Writer("ActivacionBajaSuspension", _terminated, "ActivacionBaja"),
            Kind.CANCELLATION_ACCEPTED: Writer(
                "AceptacionAnulacionBaja", writing.accepted_today, "AceptacionAnulacion"
            ),
        },
    )
}
