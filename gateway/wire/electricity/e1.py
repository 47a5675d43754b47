"""The messages of E1."""

from typing import TYPE_CHECKING

from gateway.errors import Refused
from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from gateway.wire.parsing import Node
from processes.electricity.base import A3, C1, C2, E1, M1
from processes.events import Request, Terms
from processes.outcome import Kind
from processes.registry import Holder, Status

if TYPE_CHECKING:
    from gateway.market.messages import Retailer
    from gateway.market.sampling import Sampling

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


def request(asker: "Retailer", code: str, cups: str, holder: Holder, reference: str, kind: str = "01") -> bytes:
    body = {"CodigoDeSolicitudRef": reference, "TipoDeSolicitud": kind, "IdCliente": parts.identity(holder)}
    return asker.electricity(E1, "01", _ROOT, code, cups, {_ROOT: body})


def _sample(asked: "Sampling") -> bytes:
    kind, last = asked.kind or "01", asked.pending[-1] if asked.pending else None
    if last and last.request.customer:
        return request(asked.retailer(last.sender), asked.code, asked.cups, last.request.customer, last.code, kind)
    if (contract := asked.contract).request_process not in (C1, C2, A3, M1):
        raise Refused(f"{asked.cups} has no request to withdraw from", f"{asked.cups} no tiene de qué desistir")
    return request(asked.present(), asked.code, asked.cups, contract.holder, contract.request_code, kind)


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
        sample=_sample,
    )
}
