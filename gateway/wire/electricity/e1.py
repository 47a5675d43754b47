"""The messages of E1."""

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender
from processes.electricity.base import E1
from processes.events import Request, Terms
from processes.outcome import Kind
from processes.registry import Holder, Status

__all__ = ()

_ROOT = "SolicitudDesistimiento"


def _request(body: Node) -> Request:
    terms = Terms(essential=body["IndEsencial"], essential_since=body.day("FechaUltimoMovimientoIndEsencial"))
    return Request(
        body["TipoDeSolicitud"], reference=body["CodigoDeSolicitudRef"], customer=reading.holder(body), terms=terms
    )


def _acceptance(draft: Draft) -> Fields:
    case = draft.case
    return {
        **writing.accepted_today(draft),
        "IndAnulable": not case.result,
        "ActuacionCampo": case.field_work,
        "FechaActivacionPrevista": case.planned,
    }


def _stays(draft: Draft) -> bool:
    """The point has not changed hands."""
    now = draft.point.contract_on(draft.today)
    is_senders = now is not None and now.retailer == draft.case.sender and now.status is not Status.CLOSED
    return is_senders or not draft.case.result


def _withdrawn(draft: Draft) -> Fields:
    """It has no contract where it only cancels a request, or where another process's message ends that."""
    case = draft.case
    data = {"FechaActivacion": case.effective, "ResultadoActivacion": draft.out.detail, "IndAnulable": not case.result}
    if draft.out.contract is None:
        return {"DatosNotificacion": data}
    points = parts.metering_points(draft, parts.CHANGED if _stays(draft) else parts.REMOVED)
    return {"DatosNotificacion": data, "Contrato": parts.contract_id(draft), "PuntosDeMedida": points}


def _returned(draft: Draft) -> Fields:
    return {
        "DatosActivacion": {
            "Fecha": draft.case.effective,
            "EnServicio": draft.contract.status is Status.ACTIVE,
            "IndAnulable": not draft.case.result,
            **parts.essential(draft),
        },
        "Contrato": parts.whole_contract(draft, with_end=False),
        "PuntosDeMedida": parts.metering_points(draft, parts.CHANGED if _stays(draft) else parts.ADDED),
    }


def request(asker: Sender, code: str, cups: str, holder: Holder, reference: str, kind: str = "01") -> bytes:
    body = {"CodigoDeSolicitudRef": reference, "TipoDeSolicitud": kind, "IdCliente": parts.identity(holder)}
    return asker.electricity(E1, "01", _ROOT, code, cups, {_ROOT: body})


_ACCEPTANCE = Writer("AceptacionDesistimiento", _acceptance)
MESSAGES = {
    E1: Messages(
        reads={
            ("01", _ROOT): _request,
            ("08", "AnulacionSolicitud"): reading.cancellation,
            ("13", "ContestacionIncidencia"): reading.incident_answer,
        },
        writes={
            Kind.ACCEPTANCE: _ACCEPTANCE,
            Kind.ACCEPTANCE_NOTICE: _ACCEPTANCE,
            Kind.ACTIVATION: Writer("ActivacionDesistimiento", _withdrawn),
            Kind.ACTIVATION_NOTICE: Writer("NotificacionActivacionPorDesistimiento", _returned),
            Kind.FIELD_REJECTION_NOTICE: Writer("RechazoDesistimiento", writing.rejected_today),
        },
    )
}
