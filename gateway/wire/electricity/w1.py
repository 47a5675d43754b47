"""The messages of W1."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from gateway.wire.building import Fields
from gateway.wire.electricity import Messages, Writer, writing
from gateway.wire.parsing import Node
from processes.details import OwnReadings, Register
from processes.electricity.base import W1
from processes.events import Request
from processes.outcome import Kind
from processes.registry import ReadingKind

if TYPE_CHECKING:
    from gateway.market.messages import Retailer
    from gateway.market.sampling import Sampling

__all__ = ()

_ROOT = "SolicitudAportacionLectura"


def _request(data: Node) -> Request:
    """Its readings stand beside the element that follows the header, not in it."""
    assert data.element is not None
    registers = tuple(
        Register(each["Integrador"], each["TipoCodigoPeriodoDH"], Decimal(each["LecturaPropuesta"]))
        for each in Node(data.element.getparent()).all("LecturaAportada")
    )
    return Request(details=OwnReadings(data.day("FechaLectura") or date.min, data["TipoDHEdM"], registers))


def request(
    asker: "Retailer", code: str, cups: str, day: date, values: Mapping[str, Decimal | int], magnitude: str = "AE"
) -> bytes:
    """`values` go by the periods of tabla 42."""
    body: Fields = {
        "DatosSolicitudAportacionLectura": {"FechaLectura": day, "TipoDHEdM": next(iter(values))[0]},
        "LecturaAportada": [
            {"Integrador": magnitude, "TipoCodigoPeriodoDH": period, "LecturaPropuesta": value}
            for period, value in values.items()
        ],
    }
    return asker.electricity(W1, "01", _ROOT, code, cups, body)


def _sample(asked: "Sampling") -> bytes:
    last = {r.period: r.value for r in asked.point.readings if r.kind is ReadingKind.REAL and not r.magnitude}
    values = {f"9{period}": int(last.get(period, 0)) + 10 for period in "123"}
    return request(
        asked.present(), asked.code, asked.cups, asked.when if isinstance(asked.when, date) else asked.today, values
    )


MESSAGES = {
    W1: Messages(
        reads={("01", _ROOT): _request},
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionAportacionLectura", writing.accepted_today, "DatosAceptacionLectura")
        },
        sample=_sample,
    )
}
