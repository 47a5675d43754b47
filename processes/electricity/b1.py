"""B1: the retailer ends the contract, or has the supply suspended for non-payment (B1, B2)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import lifecycle, planning
from processes.calendar import add_months
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import t1
from processes.electricity.base import B1, E2, ElectricityProcess, common_objections, customer, is_open
from processes.electricity.codes import Motive, PlannedType, Rejection, TransferMotive
from processes.events import Received, Request
from processes.identifiers import code_key
from processes.outcome import ChargeKind, Kind
from processes.registry import Reading, Status
from processes.termination import Termination
from processes.text import Reason, Text


class TerminationOrSuspension(ElectricityProcess, Termination):
    name = B1
    title = Text("Termination or suspension", "Baja o suspensión")
    answer_rule = rejection_rule = field_rule = cancel_rule = "B1"
    transfer: ClassVar[t1.TransferToCor] = t1.TransferToCor()
    end_of_contract = Motive.END_OF_CONTRACT
    steps: ClassVar[Mapping[Kind, str]] = {
        Kind.ACCEPTANCE: "02",
        Kind.REJECTION: "02",
        Kind.CANCELLATION_ACCEPTED: "04",
        Kind.CANCELLATION_REJECTED: "04",
        Kind.ACTIVATION: "05",
        Kind.INCIDENT: "06",
        Kind.FIELD_REJECTION: "07",
    }

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        motive = case.request.kind
        yield from common_objections(desk, case)
        if contract := desk.in_force:
            if contract.retailer != case.sender:
                yield Rejection.WRONG_RETAILER.reason()
            if not contract.holder.same_id(customer(case)):
                yield Rejection.OTHER_HOLDER.reason()
            if contract.is_essential and motive != Motive.END_OF_ACTIVITY and not self.passes_on(desk, case):
                yield Rejection.ESSENTIAL.reason()
            if desk.is_suspended and motive == Motive.SUSPENSION:
                yield Rejection.ALREADY_CUT.reason()
        for other in desk.earlier(case):
            if other.process == E2:
                if motive == Motive.END_OF_ACTIVITY:
                    yield Rejection.REPOSICION_PREVAILS.reason()
            elif other.stage is not Stage.SUSPENDED or motive == Motive.SUSPENSION:
                yield is_open(other)

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        transfers = self.passes_on(desk, case)
        # The gateway operates no meter, so a person confirms every cut.
        planning.plan(desk, case, field_work=field_work or not (transfers or desk.is_suspended))
        if transfers:
            self.transfer.leave_time_to_reply(desk, case)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        self.plan(desk, case, field_work=field_work)
        # B2: a suspension is answered when the cut is made.
        is_suspension = case.request.kind == Motive.SUSPENSION
        lifecycle.accept(desk, case, answer=not is_suspension)
        if is_suspension:
            case.answer_due = None
        if self.passes_on(desk, case):
            self.transfer.offer(desk, case, TransferMotive.END_OF_CONTRACT, desk.contract)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        if case.request.kind != Motive.SUSPENSION:
            super().carry_out(desk, case, day, readings)
            return
        desk.add_version(case, replace(desk.contract, status=Status.SUSPENDED, suspension_code=case.code), day)
        case.stage = Stage.SUSPENDED
        case.answered = desk.today
        case.planned = day
        case.work_started = False  # from here a cancellation reconnects
        case.suspension_ends = add_months(day, desk.rules.suspension_months)
        desk.note(case, "B2", f"Supply suspended on {day}", f"Suministro cortado el {day:%d/%m/%Y}")
        desk.send(case, Kind.ACCEPTANCE, contract=desk.contract)

    def suspension_expired(self, desk: Desk, case: Case) -> None:
        assert case.suspension_ends
        contract = desk.in_force
        if contract and desk.is_suspended and contract.retailer == case.sender:
            super().carry_out(desk, case, max(case.suspension_ends, contract.since), [])
        else:
            # An import has shown that the suspension is over: ending the contract would cut a live supply.
            lifecycle.abandon(desk, case, "B2", Rejection.OTHER.reason("el punto ya no consta como cortado"))

    def cancel(self, desk: Desk, case: Case) -> None:
        if case.stage is Stage.SUSPENDED and desk.in_force and desk.is_suspended:
            day = max(desk.today, desk.contract.since)
            desk.add_version(case, replace(desk.contract, status=Status.ACTIVE), day)
            desk.charge(case, "B2", ChargeKind.RECONNECTION, case.sender, day, day)
            desk.ask_attention(case, "B2", "Reconnect the supply", "Reenganche el suministro")
        super().cancel(desk, case)

    def reopened_by(self, desk: Desk, event: Received) -> Case | None:
        contract, message = desk.in_force, event.message
        named = contract and (contract.retailer, code_key(contract.suspension_code))
        return suspension(desk) if named == (message.sender, code_key(message.code)) else None

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return PlannedType[Motive(case.request.kind).name]


def suspension(desk: Desk) -> Case | None:
    """The B1 that keeps the point cut, about to be ended by the caller.

    A suspension that was imported, or that a reposición brought back, has no open case until now.
    """
    for case in desk.cases:
        if case.stage is Stage.SUSPENDED:
            return case
    contract = desk.contract
    if not (desk.is_suspended and contract.suspension_code):
        return None
    request = Request(kind=Motive.SUSPENSION)
    case = desk.open_case(B1, request, sender=contract.retailer, code=contract.suspension_code, cups=desk.point.cups)
    case.sequence = "01"
    case.stage = Stage.SUSPENDED
    return case
