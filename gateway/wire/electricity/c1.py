"""The messages of C1 and C2."""

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from processes.electricity.base import C1, C2
from processes.outcome import Kind

__all__ = ()


def _switch_accepted(draft: Draft) -> Fields:
    return {"FechaActivacionPrevista": draft.case.planned, "IndBonoSocial": bool(draft.contract.social_bonus)}


def _switched_away(draft: Draft) -> Fields:
    day = writing.leaving_day(draft)
    data = {"FechaActivacion": day, "IndBonoSocial": bool(draft.contract.social_bonus)}
    return {"DatosNotificacion": data, **writing.leaving(draft, day)}


_TO_OUTGOING = {
    Kind.ACCEPTANCE_NOTICE: Writer(
        "AceptacionCambiodeComercializadorSaliente", _switch_accepted, "AceptacionCambioComercializadorSaliente"
    ),
    Kind.ACTIVATION_NOTICE: Writer(
        "ActivacionComercializadorSaliente", _switched_away, "NotificacionComercializadorSaliente"
    ),
    Kind.FIELD_REJECTION_NOTICE: Writer(
        "RechazoCambiodeComercializadorSaliente", writing.rejected_today, "RechazoCambioComercializadorSaliente"
    ),
}
MESSAGES = {
    C1: Messages(
        reads={
            ("01", "CambiodeComercializadorSinCambios"): reading.request,
            ("08", "AnulacionSolicitud"): reading.cancellation,
        },
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionCambiodeComercializadorSinCambios", writing.acceptance),
            Kind.ACTIVATION: Writer("ActivacionCambiodeComercializadorSinCambios", writing.activation),
            **_TO_OUTGOING,
        },
    ),
    C2: Messages(
        reads={
            ("01", "CambiodeComercializadorConCambios"): reading.request,
            ("08", "AnulacionSolicitud"): reading.cancellation,
            ("13", "ContestacionIncidencia"): reading.incident_answer,
        },
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionCambiodeComercializadorConCambios", writing.acceptance),
            Kind.ACTIVATION: Writer("ActivacionCambiodeComercializadorConCambios", writing.activation),
            **_TO_OUTGOING,
        },
    ),
}
