"""The messages of A1_04."""

from typing import TYPE_CHECKING

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading
from processes.gas.base import A1_04
from processes.gas.codes import Motive
from processes.outcome import Kind

if TYPE_CHECKING:
    from gateway.market.sampling import Sampling

__all__ = ()


def _facts(draft: Draft) -> Fields:
    return {"moreinformation": False} if draft.out.kind is Kind.ACTIVATION else {}


def _sample(asked: "Sampling") -> bytes:
    motive = asked.kind or Motive.END_OF_ACTIVITY
    return asked.present().gas_termination(asked.code, asked.cups, asked.contract.holder, motive, when=asked.when)


MESSAGES = {A1_04: Messages({"A1": reading.request, "A26": reading.incident_answer}, _facts, _sample)}
