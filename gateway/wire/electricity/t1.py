"""The messages of T1."""

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from processes.electricity.base import T1
from processes.outcome import Kind
from processes.registry import Status

__all__ = ()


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
    day = writing.leaving_day(draft)
    return {"DatosNotificacion": {"FechaActivacion": day}, **writing.leaving(draft, day)}


MESSAGES = {
    T1: Messages(
        reads={
            ("02", "AceptacionTraspasoCOR"): reading.consent,
            ("02", "RechazoTraspasoCOR"): reading.refusal,
            ("02", "Rechazo"): reading.refusal,
        },
        writes={
            Kind.CONSULTATION: Writer("SolicitudTraspasoCOR", _transfer_offer),
            Kind.ACTIVATION: Writer("ActivacionTraspasoCOR", _transferred),
            Kind.ACTIVATION_NOTICE: Writer(
                "ActivacionComercializadorSalienteT1", _transferred_away, "NotificacionComercializadorSalienteT1"
            ),
        },
    )
}
