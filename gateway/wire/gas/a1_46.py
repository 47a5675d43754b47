"""The messages of A1_46."""

from datetime import date
from typing import TYPE_CHECKING

from gateway.errors import Refused
from gateway.wire.building import Fields
from gateway.wire.gas import Messages
from gateway.wire.parsing import Node
from processes.events import Cancellation
from processes.gas.a1_46 import TARGETS
from processes.gas.base import A1_46

if TYPE_CHECKING:
    from gateway.market.messages import Retailer
    from gateway.market.sampling import Sampling

__all__ = ()


def _cancellation(item: Node, sent_on: date | None) -> Cancellation:
    return Cancellation(item["comreferencenumdes"], item["annulmentreason"], operation=item["operationtype"])


def request(asker: "Retailer", code: str, cups: str, process: str, named: str, operation: str = "") -> bytes:
    reason = next(reason for reason, target in TARGETS.items() if target == process)
    item: Fields = {"comreferencenum": code, "comreferencenumdes": named, "annulmentreason": reason}
    return asker.gas(A1_46, "A1", [item | {"operationtype": operation, "cups": cups}])


def _sample(asked: "Sampling") -> bytes:
    if not (named := [case for case in (*asked.pending, *asked.complaints) if case.process in TARGETS.values()]):
        raise Refused(f"{asked.cups} has no open complaint or A1_44", f"{asked.cups} no tiene reclamaciones ni A1_44")
    case = named[-1]
    return request(asked.retailer(case.sender), asked.code, asked.cups, case.process, case.code)


MESSAGES = {A1_46: Messages({"A1": _cancellation}, sample=_sample)}
