"""Process 50: the distributor passes a point to the last-resort retailer, the CUR (rules G10 and G11)."""

from collections.abc import Mapping
from datetime import date
from typing import ClassVar

from processes.calendar import DAY
from processes.cases import Case
from processes.desk import Desk
from processes.gas.base import A2_19, A13_50, Gas, is_suspension
from processes.gas.codes import Annulment, Rejection
from processes.outcome import Kind
from processes.planning import planned, postpone
from processes.roles import Basis
from processes.text import Text
from processes.transfer import Transfer


class TransferToCur(Gas, Transfer):
    name = A13_50
    title = Text("Transfer to the CUR", "Traspaso a la CUR")
    answer_rule = rejection_rule = "G10"
    code_digits = 10
    steps: ClassVar[Mapping[Kind, str]] = {
        Kind.CONSULTATION: "A13",
        Kind.ACTIVATION: "A15",
        Kind.ACTIVATION_NOTICE: "A15S",
    }

    def address(self, kind: Kind) -> tuple[str, str]:
        return (A2_19, "A2") if kind is Kind.CANCELLATION_NOTICE else super().address(kind)

    def reply_limit(self, desk: Desk, parent: Case) -> date:
        return planned(parent) - DAY

    def leave_time_to_reply(self, desk: Desk, parent: Case) -> None:
        notice = desk.ctx.calendar.add_business_days(desk.today, desk.rules.gas_termination_notice_days)
        postpone(desk, parent, max(notice, desk.today + DAY), Basis.NOTICE)

    def has_debt(self, desk: Desk, parent: Case) -> bool:
        return desk.is_suspended or any(is_suspension(other) for other in desk.others(parent))

    def cancellation_reason(self, case: Case, *, overtaken: bool) -> str:
        """Its `reasons` are those for which the case that began it has ended."""
        if any(reason.code == Rejection.REPOSICION_PREVAILS for reason in case.reasons):
            return Annulment.TRANSFER_DISPLACED
        return Annulment.TRANSFER_OVERTAKEN if overtaken else Annulment.TRANSFER_CALLED_OFF
