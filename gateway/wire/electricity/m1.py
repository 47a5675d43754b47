"""The messages of M1."""

from gateway.wire.electricity import Messages, Writer, reading, writing
from processes.electricity.base import M1
from processes.outcome import Kind

__all__ = ()


MESSAGES = {
    M1: Messages(
        reads={
            ("01", "ModificacionDeATR"): reading.request,
            ("06", "AnulacionSolicitud"): reading.cancellation,
            ("13", "ContestacionIncidencia"): reading.incident_answer,
        },
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionModificacionDeATR", writing.acceptance),
            Kind.ACTIVATION: Writer("ActivacionModificacionDeATR", writing.activation, "ActivacionModificaciones"),
        },
    )
}
