"""T1: the distributor passes a point to the last-resort retailer (COR)."""

from collections.abc import Mapping
from datetime import date
from typing import ClassVar

from processes.calendar import DAY
from processes.cases import Case
from processes.desk import Desk
from processes.electricity.base import B1, T1, Electricity
from processes.electricity.codes import FOR_DEBT
from processes.outcome import Kind
from processes.planning import postpone
from processes.roles import Basis
from processes.text import Text
from processes.transfer import Transfer


class TransferToCor(Electricity, Transfer):
    name = T1
    title = Text("Transfer to the COR", "Traspaso a la COR")
    answer_rule = rejection_rule = field_rule = cancel_rule = "T1"
    code_digits = 12
    steps: ClassVar[Mapping[Kind, str]] = {
        Kind.CONSULTATION: "01",
        Kind.ACTIVATION: "05",
        Kind.ACTIVATION_NOTICE: "06",
        Kind.CANCELLATION_NOTICE: "10",
    }

    def has_debt(self, desk: Desk, parent: Case) -> bool:
        return desk.is_suspended or any(c.process == B1 and c.request.kind in FOR_DEBT for c in desk.others(parent))

    def reply_limit(self, desk: Desk, parent: Case) -> date:
        return desk.ctx.calendar.add_business_days(desk.today, desk.rules.last_resort_reply_days)

    def leave_time_to_reply(self, desk: Desk, parent: Case) -> None:
        postpone(desk, parent, self.reply_limit(desk, parent) + DAY, Basis.NOTICE)
