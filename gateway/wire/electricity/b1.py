"""The messages of B1."""

from typing import TYPE_CHECKING

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from processes.electricity.base import B1
from processes.electricity.codes import Motive
from processes.outcome import Kind

if TYPE_CHECKING:
    from gateway.market.sampling import Sampling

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


def _sample(asked: "Sampling") -> bytes:
    motive = asked.kind or Motive.END_OF_ACTIVITY
    return asked.present().b1(asked.code, asked.cups, asked.contract.holder, motive, when=asked.when)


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
        sample=_sample,
    )
}
