"""The messages of W1."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from gateway.wire.building import Fields
from gateway.wire.electricity import Messages, Writer, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender
from processes.electricity.base import W1
from processes.events import Request
from processes.outcome import Kind
from processes.request_details import OwnReadings, Register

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
    asker: Sender, code: str, cups: str, day: date, values: Mapping[str, Decimal | int], magnitude: str = "AE"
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


MESSAGES = {
    W1: Messages(
        reads={("01", _ROOT): _request},
        writes={
            Kind.ACCEPTANCE: Writer("AceptacionAportacionLectura", writing.accepted_today, "DatosAceptacionLectura")
        },
    )
}
