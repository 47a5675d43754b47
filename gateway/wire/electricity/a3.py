"""The messages of A3."""

from collections.abc import Sequence
from datetime import date

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Attributed, Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading, writing
from gateway.wire.sender import Sender, When
from processes.electricity.base import A3
from processes.electricity.codes import ANNUAL, Tariff
from processes.outcome import Kind
from processes.registry import Holder

__all__ = ()

_HOMES = "9820"  # the CNAE


def _acceptance(draft: Draft) -> Fields:
    return {
        "DatosAceptacion": {"FechaAceptacion": draft.today, "ActuacionCampo": draft.case.field_work},
        "Contrato": {"CondicionesContractuales": parts.conditions(draft.contract), **writing.planned(draft)},
    }


def _activation(draft: Draft) -> Fields:
    return {
        "DatosActivacion": {"Fecha": draft.case.effective, **parts.essential(draft)},
        "Contrato": parts.whole_contract(draft),
        "PuntosDeMedida": parts.metering_points(draft, parts.ADDED),
    }


def request(
    asker: Sender,
    code: str,
    cups: str,
    holder: Holder,
    *,
    powers: Sequence[int] = (3450, 3450),
    tariff: str = Tariff.T20,
    contract_type: str = ANNUAL,
    end_date: date | None = None,
    self_consumption: Fields | None = None,
    when: When = None,
) -> bytes:
    listed = [Attributed(watts, {"Periodo": str(n)}) for n, watts in enumerate(powers, start=1)]
    contract = {
        "FechaFinalizacion": end_date,
        "Autoconsumo": self_consumption,
        "TipoContratoATR": contract_type,
        "CondicionesContractuales": {"TarifaATR": tariff, "PotenciasContratadas": {"Potencia": listed}},
        "Contacto": {"PersonaDeContacto": holder.full_name, "Telefono": parts.telephone(holder, holder.phone, "34")},
    }
    customer = {**parts.customer(holder, "34"), **parts.fiscal_address(holder)}
    body = {"DatosSolicitud": {"CNAE": _HOMES, **asker.timing(when)}, "Contrato": contract, "Cliente": customer}
    return asker.electricity(A3, "01", "Alta", code, cups, {"Alta": body})


MESSAGES = {
    A3: Messages(
        reads={
            ("01", "Alta"): reading.request,
            ("06", "AnulacionSolicitud"): reading.cancellation,
            ("13", "ContestacionIncidencia"): reading.incident_answer,
        },
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionAlta", _acceptance),
            Kind.ACTIVATION: Writer("ActivacionAlta", _activation),
        },
    )
}
