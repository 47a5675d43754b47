"""The messages of A1_03."""

from typing import TYPE_CHECKING

from gateway.errors import Refused
from gateway.wire.gas import Messages, reading
from processes.gas.base import A1_03

if TYPE_CHECKING:
    from gateway.market.sampling import Sampling

__all__ = ()


def _sample(asked: "Sampling") -> bytes:
    if not asked.pending:
        raise Refused(f"{asked.cups} has no open request to cancel", f"{asked.cups} no tiene solicitudes abiertas")
    case = asked.pending[-1]
    return asked.retailer(case.sender).cancel(case.process, case.code, asked.cups, own_code=asked.code)


MESSAGES = {A1_03: Messages({"A1": reading.cancellation}, sample=_sample)}
