"""A1_03: a retailer cancels one of its gas requests (rule G12). It opens no case of its own."""

from abc import abstractmethod
from collections.abc import Container, Mapping
from typing import ClassVar

from processes import cancellation
from processes.cases import Case
from processes.desk import Desk
from processes.events import Cancellation, Message, Received
from processes.gas.base import A1_02, A1_03, A1_04, A1_41, A1_48, ANNULMENTS, Gas
from processes.gas.codes import Rejection
from processes.identifiers import code_key
from processes.outcome import Kind
from processes.text import Text


class Annulling(Gas):
    """In gas, cancelling is a process of its own, with its own reference."""

    @abstractmethod
    def target(self, message: Message, cases: list[Case]) -> Case | None:
        """The sender's request that the message names."""

    @abstractmethod
    def is_for_another(self, message: Message, runs: Container[str]) -> bool:
        """It cancels a request that this site would have handed on."""

    def may_reuse_code(self, desk: Desk, event: Received) -> bool:
        cancellation.refuse(desk, event, Rejection.REPEATED_CODE, None)
        return False


class Cancelling(Annulling):
    name = A1_03
    title = Text("Cancellation", "Anulación")
    steps: ClassVar[Mapping[Kind, str]] = {
        Kind.CANCELLATION_ACCEPTED: "A2",
        Kind.CANCELLATION_REJECTED: "A2",
        Kind.CANCELLATION_NOTICE: "A2S",
    }

    def target(self, message: Message, cases: list[Case]) -> Case | None:
        return target(message, cases)

    def may_cancel_a_cut(self, message: Message) -> bool:
        assert isinstance(message.body, Cancellation)
        return _described(message.body) <= {A1_04}

    def is_for_another(self, message: Message, runs: Container[str]) -> bool:
        """Its reason names the process."""
        assert isinstance(message.body, Cancellation)
        described = _described(message.body)
        return bool(described) and not any(process in runs for process in described)


def target(message: Message, cases: list[Case]) -> Case | None:
    """The sender's request that the message names.

    Retailers name it in `comreferencenumanul`, or by repeating its `comreferencenum`, or only
    describe it with `annulmentreason`.
    """
    body = message.body
    assert isinstance(body, Cancellation)
    described = _described(body)
    own = [case for case in cases if case.sender == message.sender and not case.parent and case.process != A1_48]
    named = [case for case in own if code_key(case.code) == code_key(body.reference or message.code)]
    if not named and not body.reference:
        named = [case for case in own if case.process in described]
    return max(named, key=lambda case: (case.process in described, case.is_open, case.id), default=None)


def _described(body: Cancellation) -> set[str]:
    described = {process for process, reason in ANNULMENTS.items() if reason == body.reason}
    return {A1_02, A1_41} if described & {A1_02, A1_41} else described
