"""The messages of A1_46."""

from datetime import date

from gateway.wire.building import Fields
from gateway.wire.gas import Messages
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender
from processes.events import Cancellation
from processes.gas.a1_46 import TARGETS
from processes.gas.base import A1_46

__all__ = ()


def _cancellation(item: Node, sent_on: date | None) -> Cancellation:
    return Cancellation(item["comreferencenumdes"], item["annulmentreason"], operation=item["operationtype"])


def request(asker: Sender, code: str, cups: str, process: str, named: str, operation: str = "") -> bytes:
    reason = next(reason for reason, target in TARGETS.items() if target == process)
    item: Fields = {"comreferencenum": code, "comreferencenumdes": named, "annulmentreason": reason}
    return asker.gas(A1_46, "A1", [item | {"operationtype": operation, "cups": cups}])


MESSAGES = {A1_46: Messages({"A1": _cancellation})}
