"""The messages of E2."""

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from gateway.wire.parsing import Node
from processes.electricity.base import E2
from processes.events import Request
from processes.outcome import Kind
from processes.registry import Status

__all__ = ()


def _reposicion(body: Node) -> Request:
    return Request(kind=body["TipoDeReposicion"], reference=body["CodigoDeSolicitudRef"], customer=reading.holder(body))


def _consultation(draft: Draft) -> Fields:
    case = draft.case
    return {
        "SolicitudReposicion": {
            "CodigoDeSolicitudRef": case.request.reference,
            "TipoDeReposicion": case.request.kind,
            "FechaPrevistaAccion": case.planned,
            "ActuacionCampo": case.field_work,
        },
        "DireccionPS": parts.point_address(draft.point.installation.address),
    }


def _reposicion_accepted(draft: Draft) -> Fields:
    case = draft.case
    return {
        **writing.accepted_today(draft),
        "ActuacionCampo": case.field_work,
        "FechaActivacionPrevista": case.planned,
    }


def _restored(draft: Draft) -> Fields:
    return {
        "DatosNotificacion": {
            "FechaActivacion": draft.case.effective,
            "ResultadoActivacion": draft.out.detail,
            "CodigoSolCorte": draft.contract.suspension_code,
            **parts.essential(draft),
        },
        "Contrato": parts.whole_contract(draft, with_end=False),
        "PuntosDeMedida": parts.metering_points(draft, parts.ADDED),
        "IdCliente": parts.identity(draft.contract.holder),
    }


def _restored_away(draft: Draft) -> Fields:
    now = draft.point.contract_on(draft.today) or draft.contract
    data = {
        "Fecha": draft.case.effective,
        "ResultadoActivacion": draft.out.detail,
        "EnServicio": now.status is Status.ACTIVE,
    }
    return {"DatosActivacion": data, **writing.leaving(draft)}


MESSAGES = {
    E2: Messages(
        reads={
            ("01", "SolicitudReposicion"): _reposicion,
            ("08", "AnulacionSolicitud"): reading.cancellation,
            ("13", "ContestacionIncidencia"): reading.incident_answer,
            ("15", "AceptacionReposicionReceptor"): reading.consent,
            ("15", "RechazoReposicionReceptor"): reading.refusal,
        },
        writes={
            Kind.CONSULTATION: Writer("ConsultaSolicitudReposicion", _consultation, ""),
            Kind.ACCEPTANCE: Writer("AceptacionReposicion", _reposicion_accepted),
            Kind.ACTIVATION: Writer("ActivacionReposicion", _restored),
            Kind.ACTIVATION_NOTICE: Writer("NotificacionActivacionPorReposicion", _restored_away),
            Kind.FIELD_REJECTION_NOTICE: Writer("RechazoReposicion", writing.rejected_today),
        },
    )
}
