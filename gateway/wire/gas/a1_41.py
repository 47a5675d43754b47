"""The messages of A1_41 and A1_02."""

from gateway.wire.gas import Messages, reading
from processes.gas.base import A1_02, A1_41

__all__ = ()


MESSAGES = {
    A1_02: Messages({"A1": reading.request}),
    A1_41: Messages({"A1": reading.request, "A26": reading.incident_answer}),
}
