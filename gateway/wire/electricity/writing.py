"""Writers for the parts that several electricity processes' messages share."""

from datetime import date

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Writer
from processes.calendar import DAY
from processes.outcome import Kind

__all__ = ()


def _listed(draft: Draft) -> list[Fields]:
    note = draft.out.detail if draft.out.kind is Kind.INCIDENT else ""
    return [
        {"Secuencial": n, "CodigoMotivo": r.code, "Comentarios": f"{r.text}: {note}" if note else r.text}
        for n, r in enumerate(draft.out.reasons, start=1)
    ]


def rejection(draft: Draft) -> Fields:
    return {"FechaRechazo": draft.today, "Rechazo": _listed(draft)}


def incident(draft: Draft) -> Fields:
    return {"FechaIncidencia": draft.today, "FechaPrevistaAccion": draft.out.day, "Incidencia": _listed(draft)}


def accepted_today(draft: Draft) -> Fields:
    return {"FechaAceptacion": draft.today}


def rejected_today(draft: Draft) -> Fields:
    return {"FechaRechazo": draft.today}


def planned(draft: Draft) -> Fields:
    return {"TipoActivacionPrevista": draft.case.date_code, "FechaActivacionPrevista": draft.case.planned}


def acceptance(draft: Draft) -> Fields:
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
            **planned(draft),
        },
    }


def activation(draft: Draft) -> Fields:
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


def leaving(draft: Draft, day: date | None = None) -> Fields:
    return {
        "Contrato": parts.contract_id(draft),
        "PuntosDeMedida": parts.metering_points(draft, parts.REMOVED, removed_on=day),
    }


def leaving_day(draft: Draft) -> date:
    """In the 06 of a C1, C2 or T1. The retailer bills up to and including it."""
    assert draft.case.effective
    return draft.case.effective - DAY if draft.leaving_date == "last_day" else draft.case.effective


_REJECTION = Writer("Rechazo", rejection, "Rechazos")
_CANCELLED = Writer("AceptacionAnulacion", accepted_today)
SHARED = {
    Kind.REJECTION: _REJECTION,
    Kind.FIELD_REJECTION: _REJECTION,
    Kind.CANCELLATION_REJECTED: _REJECTION,
    Kind.CANCELLATION_ACCEPTED: _CANCELLED,
    Kind.CANCELLATION_NOTICE: _CANCELLED,
    Kind.INCIDENT: Writer("IncidenciasATRDistribuidor", incident),
}
