"""The messages of M1."""

from typing import TYPE_CHECKING

from gateway.wire.electricity import Messages, Writer, reading, writing
from processes.electricity.base import M1
from processes.electricity.codes import Administrative
from processes.outcome import Kind

if TYPE_CHECKING:
    from gateway.market.messages import Retailer
    from gateway.market.sampling import Sampling

__all__ = ()


def changing(asked: "Sampling", asker: "Retailer") -> bytes:
    """A sample M1 or C2."""
    contract, head = asked.contract, (asked.process, asked.code, asked.cups)
    if asked.kind == "power":
        powers = [max((watts - 1) // 100 * 100, 100) for watts in contract.powers_w]
        return asker.change(*head, contract.holder, powers=powers, tariff=contract.tariff, when=asked.when)
    admin = asked.kind or Administrative.TRANSFER
    named = asked.newcomer if admin in (Administrative.TRANSFER, Administrative.SUBROGATION) else contract.holder
    return asker.change(*head, named, admin=admin, when=asked.when)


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
        sample=lambda asked: changing(asked, asked.present()),
    )
}
