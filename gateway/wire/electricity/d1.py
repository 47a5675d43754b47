"""The messages of D1."""

from gateway.wire import electricity_parts as parts
from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.electricity import Messages, Writer, reading
from processes.electricity.base import D1
from processes.electricity.d1 import CLOSED_BY_M2, METERING
from processes.electricity.d1_m2_terms import announced
from processes.outcome import Kind

__all__ = ()


_NOTICE = "NotificacionCambiosATRDesdeDistribuidor"


def _notice(draft: Draft) -> Fields:
    case, said = draft.case, announced(draft.case)
    motive, delay = case.request.kind, said.delay
    is_change = motive in (*CLOSED_BY_M2, *METERING) or said.essential
    present = draft.point.contract_on(draft.today)
    flagged = present and present.essential == said.essential and present.essential_since
    return {
        "MotivoCambioATRDesdeDistribuidora": motive,
        "FechaPrevistaAplicacionCambioATR": case.planned if is_change else case.request.fixed_date,
        "FechaMaximaRechazo": case.reply_due if is_change else None,
        "PeriodicidadFacturacion": METERING[motive][1] if motive in METERING else None,
        "IndEsencial": said.essential,
        "FechaUltimoMovimientoIndEsencial": said.essential and (flagged or case.planned),
        "InfoRegistroAutocons": said.unit and {"Autoconsumo": parts.units((said.unit,))},
        "InfoRetardoActivAutocons": delay
        and {
            "CodigoFiscalFactura": delay.invoice,
            "FechaInicioConteoActivAutocons": delay.counted_from,
            "FechaDesde": delay.first_day,
            "FechaHasta": delay.last_day,
            "DiasRetardoActivAutocons": delay.days,
            "ValorEnergiaAnualCalculada": delay.annual_kwh,
            "ValorEnergiaHorariaCalculada": delay.hourly_kwh,
            "PotInstaladaGen": delay.power_w,
        },
    }


def _withdrawn(draft: Draft) -> Fields:
    return {"DatosAnulacion": {"FechaAnulacion": draft.today}}


MESSAGES = {
    D1: Messages(
        reads={("02", f"Aceptacion{_NOTICE}"): reading.consent, ("02", "RechazoD1"): reading.refusal},
        writes={
            Kind.NOTICE: Writer(_NOTICE, _notice),
            Kind.CANCELLATION_NOTICE: Writer("AnulacionD1", _withdrawn, f"Anulacion{_NOTICE}"),
        },
    )
}
