"""A1_46: a retailer cancels its complaint, or its A1_44 (rule Q6). It opens no case of its own."""

from collections.abc import Container, Mapping
from typing import ClassVar

from processes.cases import Case
from processes.events import Cancellation, Message
from processes.gas.a1_03 import Annulling
from processes.gas.base import A1_44, A1_46, A1_48
from processes.gas.codes import Operation
from processes.identifiers import code_key
from processes.outcome import Kind
from processes.text import Text

__all__ = ()

TARGETS = {"101": A1_44, "102": A1_48}  # by `annulmentreason`


class CancellingComplaintOrJob(Annulling):
    name = A1_46
    title = Text("Cancellation of a complaint or a job", "Anulación de una reclamación o actuación")
    may_lack_cups = True
    steps: ClassVar[Mapping[Kind, str]] = {Kind.CANCELLATION_ACCEPTED: "A2", Kind.CANCELLATION_REJECTED: "A2"}

    def target(self, message: Message, cases: list[Case]) -> Case | None:
        body = _body(message)
        wanted = (TARGETS.get(body.reason), message.sender, code_key(body.reference))
        return next((case for case in cases if (case.process, case.sender, code_key(case.code)) == wanted), None)

    def may_cancel_a_cut(self, message: Message) -> bool:
        body = _body(message)
        return TARGETS.get(body.reason) == A1_44 and body.operation in ("", Operation.SUSPENSION)

    def is_for_another(self, message: Message, runs: Container[str]) -> bool:
        """Any job but a cut or a reopening is another system's, and so may be one that does not say which it is."""
        body = _body(message)
        process = TARGETS.get(body.reason, "")
        return process not in runs or (process == A1_44 and body.operation not in tuple(Operation))


def _body(message: Message) -> Cancellation:
    assert isinstance(message.body, Cancellation)
    return message.body
