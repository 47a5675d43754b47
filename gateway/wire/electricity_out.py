"""Writing the electricity messages that a distributor sends."""

from collections.abc import Callable
from datetime import date, datetime
from typing import NamedTuple

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields, build
from gateway.wire.draft import Draft
from gateway.wire.schemas import electricity_root
from processes.calendar import DAY
from processes.outcome import Kind
from processes.registry import Status


class Writer(NamedTuple):
    root: str  # without its "Mensaje"
    content: Callable[[Draft], Fields]
    body: str | None = None  # the element after the header, if not named as the root; "" if there are several


def header(sender: str, to: str, process: str, step: str, code: str, sequence: str, at: datetime, cups: str) -> Fields:
    return {
        "CodigoREEEmpresaEmisora": sender,
        "CodigoREEEmpresaDestino": to,
        "CodigoDelProceso": process,
        "CodigoDePaso": step,
        "CodigoDeSolicitud": code,
        "SecuencialDeSolicitud": sequence,
        "FechaSolicitud": at.isoformat(),
        "CUPS": cups,
    }


def writer(process: str, kind: Kind) -> Writer:
    return WRITERS.get((process, kind)) or SHARED[kind]


def write(draft: Draft) -> str:
    out = draft.out
    root, content, body = writer(out.process, out.kind)
    fields = content(draft) if body == "" else {body or root: content(draft)}
    head = header(draft.distributor, out.to, out.process, out.step, out.code, out.sequence, draft.now, out.cups)
    return build(electricity_root(root), {"Cabecera": head, **fields})


def _listed(draft: Draft) -> list[Fields]:
    note = draft.out.detail if draft.out.kind is Kind.INCIDENT else ""
    return [
        {"Secuencial": n, "CodigoMotivo": r.code, "Comentarios": f"{r.text}: {note}" if note else r.text}
        for n, r in enumerate(draft.out.reasons, start=1)
    ]


def _rejection(draft: Draft) -> Fields:
    return {"FechaRechazo": draft.today, "Rechazo": _listed(draft)}


def _incident(draft: Draft) -> Fields:
    return {"FechaIncidencia": draft.today, "FechaPrevistaAccion": draft.out.day, "Incidencia": _listed(draft)}


def _accepted_today(draft: Draft) -> Fields:
    return {"FechaAceptacion": draft.today}


def _rejected_today(draft: Draft) -> Fields:
    return {"FechaRechazo": draft.today}


def _planned(draft: Draft) -> Fields:
    return {"TipoActivacionPrevista": draft.case.date_code, "FechaActivacionPrevista": draft.case.planned}


def _acceptance(draft: Draft) -> Fields:
    """M1, C1 and C2."""
    contract, process = draft.contract, draft.out.process
    present = draft.point.contract_on(draft.today) or contract
    return {
        "DatosAceptacion": {
            "FechaAceptacion": draft.today,
            "PotenciaActual": max(present.powers_w) if process == "C2" else None,
            "ActuacionCampo": draft.case.field_work,
            "FechaUltimaLecturaFirme": None if process == "M1" else parts.last_firm_reading(draft),
            "BonoSocial": parts.social_bonus(contract),
        },
        "Contrato": {
            "TipoContratoATR": contract.contract_type,
            "CondicionesContractuales": parts.conditions(contract),
            **_planned(draft),
        },
    }


def _activation(draft: Draft) -> Fields:
    """M1, C1 and C2."""
    movement = parts.CHANGED if draft.out.process == "M1" else parts.ADDED
    return {
        "DatosActivacion": {
            "Fecha": draft.case.effective,
            "BonoSocial": parts.social_bonus(draft.contract),
            **parts.essential(draft),
        },
        "Contrato": parts.whole_contract(draft),
        "PuntosDeMedida": parts.metering_points(draft, movement),
    }


def _switch_accepted(draft: Draft) -> Fields:
    return {"FechaActivacionPrevista": draft.case.planned, "IndBonoSocial": bool(draft.contract.social_bonus)}


def _leaving(draft: Draft, day: date | None = None) -> Fields:
    return {
        "Contrato": parts.contract_id(draft),
        "PuntosDeMedida": parts.metering_points(draft, parts.REMOVED, removed_on=day),
    }


def _leaving_day(draft: Draft) -> date:
    """In the 06 of a C1, C2 or T1. The retailer bills up to and including it."""
    assert draft.case.effective
    return draft.case.effective - DAY if draft.leaving_date == "last_day" else draft.case.effective


def _switched_away(draft: Draft) -> Fields:
    day = _leaving_day(draft)
    data = {"FechaActivacion": day, "IndBonoSocial": bool(draft.contract.social_bonus)}
    return {"DatosNotificacion": data, **_leaving(draft, day)}


def _termination_accepted(draft: Draft) -> Fields:
    return {
        "DatosAceptacion": {
            "FechaAceptacion": draft.today,
            "ActuacionCampo": draft.case.field_work,
            "FechaUltimaLecturaFirme": parts.last_firm_reading(draft),
            **_planned(draft),
        }
    }


def _terminated(draft: Draft) -> Fields:
    return {"DatosActivacionBaja": {"FechaActivacion": draft.case.effective}, **_leaving(draft)}


def _transfer_offer(draft: Draft) -> Fields:
    contract, holder, prefix = draft.contract, draft.contract.holder, draft.defaults.phone_prefix
    return {
        "DatosSolicitud": {
            "MotivoTraspaso": draft.case.request.kind,
            "FechaPrevistaAccion": draft.case.planned,
            "CNAE": contract.cnae,
            **parts.essential(draft),
            "SuspBajaImpagoEnCurso": draft.out.detail,
        },
        "Contrato": {
            "FechaFinalizacion": contract.end_date,
            "Autoconsumo": parts.self_consumption(draft, is_offer=True),
            "TipoContratoATR": contract.contract_type,
            "CUPSPrincipal": contract.main_cups,
            "CondicionesContractuales": parts.conditions(contract),
            "PeriodicidadFacturacion": contract.billing_period,
            "Contacto": {
                "PersonaDeContacto": holder.full_name[:150],
                "Telefono": parts.telephone(holder, draft.phone(holder), prefix),
                "CorreoElectronico": holder.email,
            },
        },
        "Cliente": {**parts.customer(holder, prefix), **parts.fiscal_address(holder)},
        "DireccionPS": parts.point_address(draft.point.installation.address),
    }


def _transferred(draft: Draft) -> Fields:
    in_service = draft.contract.status is Status.ACTIVE
    return {
        "DatosActivacion": {
            "FechaActivacion": draft.case.effective,
            "EnServicio": in_service,
            **parts.essential(draft),
        },
        "Contrato": parts.whole_contract(draft),
        "PuntosDeMedida": parts.metering_points(draft, parts.ADDED),
    }


def _transferred_away(draft: Draft) -> Fields:
    day = _leaving_day(draft)
    return {"DatosNotificacion": {"FechaActivacion": day}, **_leaving(draft, day)}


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
        **_accepted_today(draft),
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
    return {"DatosActivacion": data, **_leaving(draft)}


_REJECTION = Writer("Rechazo", _rejection, "Rechazos")
_CANCELLED = Writer("AceptacionAnulacion", _accepted_today)
SHARED = {
    Kind.REJECTION: _REJECTION,
    Kind.FIELD_REJECTION: _REJECTION,
    Kind.CANCELLATION_REJECTED: _REJECTION,
    Kind.CANCELLATION_ACCEPTED: _CANCELLED,
    Kind.CANCELLATION_NOTICE: _CANCELLED,
    Kind.INCIDENT: Writer("IncidenciasATRDistribuidor", _incident),
    # The notices to the outgoing retailer of a C1 or C2.
    Kind.ACCEPTANCE_NOTICE: Writer(
        "AceptacionCambiodeComercializadorSaliente",
        _switch_accepted,
        "AceptacionCambioComercializadorSaliente",
    ),
    Kind.ACTIVATION_NOTICE: Writer(
        "ActivacionComercializadorSaliente", _switched_away, "NotificacionComercializadorSaliente"
    ),
    Kind.FIELD_REJECTION_NOTICE: Writer(
        "RechazoCambiodeComercializadorSaliente", _rejected_today, "RechazoCambioComercializadorSaliente"
    ),
}
WRITERS = {
    ("M1", Kind.ACCEPTANCE): Writer("AceptacionModificacionDeATR", _acceptance),
    ("M1", Kind.ACTIVATION): Writer("ActivacionModificacionDeATR", _activation, "ActivacionModificaciones"),
    ("C1", Kind.ACCEPTANCE): Writer("AceptacionCambiodeComercializadorSinCambios", _acceptance),
    ("C1", Kind.ACTIVATION): Writer("ActivacionCambiodeComercializadorSinCambios", _activation),
    ("C2", Kind.ACCEPTANCE): Writer("AceptacionCambiodeComercializadorConCambios", _acceptance),
    ("C2", Kind.ACTIVATION): Writer("ActivacionCambiodeComercializadorConCambios", _activation),
    ("B1", Kind.ACCEPTANCE): Writer("AceptacionBajaSuspension", _termination_accepted),
    ("B1", Kind.ACTIVATION): Writer("ActivacionBajaSuspension", _terminated, "ActivacionBaja"),
    ("B1", Kind.CANCELLATION_ACCEPTED): Writer("AceptacionAnulacionBaja", _accepted_today, "AceptacionAnulacion"),
    ("T1", Kind.CONSULTATION): Writer("SolicitudTraspasoCOR", _transfer_offer),
    ("T1", Kind.ACTIVATION): Writer("ActivacionTraspasoCOR", _transferred),
    ("T1", Kind.ACTIVATION_NOTICE): Writer(
        "ActivacionComercializadorSalienteT1", _transferred_away, "NotificacionComercializadorSalienteT1"
    ),
    ("E2", Kind.CONSULTATION): Writer("ConsultaSolicitudReposicion", _consultation, ""),
    ("E2", Kind.ACCEPTANCE): Writer("AceptacionReposicion", _reposicion_accepted),
    ("E2", Kind.ACTIVATION): Writer("ActivacionReposicion", _restored),
    ("E2", Kind.ACTIVATION_NOTICE): Writer("NotificacionActivacionPorReposicion", _restored_away),
    ("E2", Kind.FIELD_REJECTION_NOTICE): Writer("RechazoReposicion", _rejected_today),
}
