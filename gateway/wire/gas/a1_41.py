"""The messages of A1_41 and A1_02."""

from typing import TYPE_CHECKING

from gateway.wire.gas import Messages, reading
from processes.gas.base import A1_02, A1_41
from processes.gas.codes import Update

if TYPE_CHECKING:
    from gateway.market.sampling import Sampling

__all__ = ()


def _sample(asked: "Sampling") -> bytes:
    contract, update = asked.contract, "" if asked.process == A1_02 else asked.kind or Update.HOLDER
    more = int(contract.daily_kwh or 0) + 10 if update in (Update.CAPACITY, Update.BOTH) else None
    new = asked.newcomer if update in (Update.HOLDER, Update.BOTH) else None
    return asked.rival().gas_switch(
        asked.code, asked.cups, contract.holder, new_holder=new, daily_kwh=more, when=asked.when
    )


MESSAGES = {
    A1_02: Messages({"A1": reading.request}, sample=_sample),
    A1_41: Messages({"A1": reading.request, "A26": reading.incident_answer}, sample=_sample),
}
