"""The messages of M2."""

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer
from processes.electricity.base import M2
from processes.electricity.codes import NO_SELF_CONSUMPTION
from processes.electricity.d1_m2_terms import unit_of
from processes.outcome import Kind

__all__ = ()


def _changed(draft: Draft) -> Fields:
    case, unit = draft.case, unit_of(draft.case)
    ended = (unit,) if unit.type in NO_SELF_CONSUMPTION else ()
    motives = dict.fromkeys(filter(None, (case.request.kind, case.request.subkind)))
    return {
        "DatosActivacion": {
            "MotivoActivacionUnidireccional": [{"Motivo": motive} for motive in motives],
            "Fecha": case.effective,
            "BonoSocial": parts.social_bonus(draft.contract),
            **parts.essential(draft),
        },
        "Contrato": {
            **parts.contract_id(draft),
            "FechaFinalizacion": draft.contract.end_date,
            "Autoconsumo": parts.units((*draft.point.self_consumption, *ended)),
        },
        "PuntosDeMedida": parts.metering_points(draft, parts.CHANGED),
    }


MESSAGES = {
    M2: Messages(
        {}, {Kind.ACTIVATION: Writer("ActivacionModificacionDeATRUnidir", _changed, "ActivacionModificaciones")}
    )
}
