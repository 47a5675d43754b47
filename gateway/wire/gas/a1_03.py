"""The messages of A1_03."""

from gateway.wire.gas import Messages, reading
from processes.gas.base import A1_03

__all__ = ()


MESSAGES = {A1_03: Messages({"A1": reading.cancellation})}
