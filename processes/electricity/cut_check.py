"""The cut check in electricity: its codes, its limit, and the B1 cancellation that it may hold (rule K6)."""

from datetime import date

from processes.cases import Case, Check
from processes.cut_checks import NAMES, CutCheck
from processes.desk import Desk
from processes.electricity import b1
from processes.electricity.base import B1, Electricity
from processes.electricity.codes import Rejection
from processes.electricity.common import decree
from processes.limits import Limit
from processes.outcome import Kind
from processes.reconnection import ASKED_FOR
from processes.registry import Sector
from processes.text import Reason

__all__ = ()


class ElectricityCutCheck(CutCheck, Electricity):
    name = NAMES[Sector.ELECTRICITY]
    reading_months = Electricity.reading_months

    def address(self, kind: Kind) -> tuple[str, str]:
        return B1, b1.TerminationOrSuspension.steps[kind]

    def reconnection_limit(self, asked: date) -> Limit:
        return decree.reconnection_limit(asked)

    def reason(self, kind: str) -> Reason:
        return (Rejection.CALLED_OFF if kind in ASKED_FOR else Rejection.ESSENTIAL).reason()

    def open_suspension(self, desk: Desk) -> None:
        if case := b1.suspension(desk):
            case.accepted = case.accepted or desk.today  # its retailer has had the 02

    def answer_cancellation(self, desk: Desk, case: Case, *, accepted: bool) -> None:
        assert case.request.kind == Check.CANCELLATION
        case.answered = desk.today
        if accepted:
            desk.send(case, Kind.CANCELLATION_ACCEPTED)
        else:
            desk.send(case, Kind.CANCELLATION_REJECTED, reasons=[Rejection.NO_REQUEST.reason()])
