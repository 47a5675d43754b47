"""B1: the retailer ends the contract, or has the supply suspended for non-payment (rules B1 to B3)."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import takewhile
from typing import ClassVar

from msgspec.structs import replace

from processes import cut_checks, lifecycle, planning, reconnection
from processes.calendar import DAY, add_months
from processes.cases import Case, Check, Ground, Stage, customer
from processes.desk import Desk
from processes.electricity import t1
from processes.electricity.base import B1, E1, E2, ElectricityProcess, common_objections, is_open, is_suspension
from processes.electricity.codes import FOR_DEBT, Motive, PlannedType, Rejection, TransferMotive
from processes.electricity.common import decree, social_bonus
from processes.events import Message, Received, Request
from processes.identifiers import code_key
from processes.limits import Limit, Source
from processes.outcome import Kind
from processes.process import Process
from processes.registry import Reading, Status
from processes.roles import Basis
from processes.termination import Termination
from processes.text import Reason, Text


class TerminationOrSuspension(ElectricityProcess, Termination):
    name = B1
    title = Text("Termination or suspension", "Baja o suspensión")
    kinds: ClassVar[Mapping[str, Text]] = {
        Motive.END_OF_ACTIVITY: Text("End of activity", "Cese de actividad"),
        Motive.END_OF_CONTRACT: Text("End of the energy contract", "Fin del contrato de energía"),
        Motive.SUSPENSION: Text("Cut for non-payment", "Corte por impago"),
        Motive.NON_PAYMENT: Text("Termination for non-payment", "Baja por impago"),
    }
    answer_rule = rejection_rule = field_rule = cancel_rule = "B1"
    transfer: ClassVar[t1.TransferToCor] = t1.TransferToCor()
    needs = (transfer.name,)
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
        request, motive = case.request, case.request.kind
        if case.stage is Stage.SUSPENDED:  # rule M10: the cut outlives its holder
            if desk.contract.is_essential:
                yield Rejection.ESSENTIAL.reason()
            return
        yield from common_objections(desk, case)
        if motive == Motive.END_OF_ACTIVITY and not request.contact_phone:
            yield Rejection.NO_PHONE.reason()
        if contract := desk.in_force:
            if contract.retailer != case.sender:
                yield Rejection.WRONG_RETAILER.reason()
            if not contract.holder.same_id(customer(case)):
                yield Rejection.OTHER_HOLDER.reason()
            if contract.is_essential and motive != Motive.END_OF_ACTIVITY and not self.is_passing_on(desk, case):
                yield Rejection.ESSENTIAL.reason()
            if motive in FOR_DEBT:
                yield from social_bonus.cut_objections(desk)
            if desk.is_suspended and motive == Motive.SUSPENSION:
                yield Rejection.ALREADY_CUT.reason()
        for other in desk.earlier(case):
            if other.process == E2:
                if motive == Motive.END_OF_ACTIVITY:
                    yield Rejection.REPOSICION_PREVAILS.reason()
            elif not _may_follow(motive, other):
                yield is_open(other)

    def decree_limit(self, desk: Desk, case: Case) -> Limit | None:
        return decree.reconnection_limit(desk.received) if case.reconnecting else None

    def limit(self, desk: Desk, case: Case) -> Limit | None:
        limit = super().limit(desk, case)
        if limit and case.decree and case.planned and case.planned > limit.day and not case.reconnecting:
            return Limit(case.planned, Source.ANNOUNCED)  # the notice, or a forbidden day, has moved it
        return limit

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        transfers = self.passes_on(desk, case)
        # The gateway operates no meter, so a person confirms every cut.
        planning.plan(desk, case, field_work=field_work or not (transfers or desk.is_suspended))
        if earliest := self.notice_ends(desk, case):
            _keep_notice(desk, case, earliest)
        planning.keep_to_lawful_days(desk, case)
        if transfers:
            self.transfer.leave_time_to_reply(desk, case)

    def notice_ends(self, desk: Desk, case: Case) -> date | None:
        """Article 40.1."""
        if not case.decree or is_suspension(case):
            return None
        return desk.ctx.calendar.add_business_days(case.received, desk.rules.electricity_termination_notice_days)

    def ground(self, desk: Desk, case: Case) -> Ground | None:
        if case.stage is Stage.SUSPENDED and not desk.is_suspended:
            return None  # something else has reconnected it, and its two months will end nothing
        if case.request.kind == Motive.END_OF_CONTRACT:
            return self.ground_of_ending(desk, case)
        return Ground.DEBT if case.request.kind in FOR_DEBT else Ground.LEAVING

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        self.plan(desk, case, field_work=field_work)
        # Rule B2: a suspension is answered when the cut is made.
        lifecycle.accept(desk, case, answer=not is_suspension(case))
        if is_suspension(case):
            case.answer_due = None
        _end_suspensions(desk, case, (o for o in desk.others(case) if not o.crew_at_work and not o.suspension_ends))
        if self.passes_on(desk, case):
            self.transfer.offer(desk, case, TransferMotive.END_OF_CONTRACT, desk.contract)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        if case.request.kind != Motive.SUSPENSION:
            _end_suspensions(desk, case, desk.others(case))
            for other in desk.others(case):
                Process.of(desk, other).overtaken(desk, other, day, readings)
            super().carry_out(desk, case, day, readings)
            return
        cut = replace(desk.contract, suspension_code=case.code, suspension_sequence=case.sequence)
        desk.add_version(case, replace(cut, status=Status.SUSPENDED), day)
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
            if lifecycle.may_go_on(desk, case):
                super().carry_out(desk, case, max(case.suspension_ends, contract.since), [])
        else:
            # An import has shown that the suspension is over: ending the contract would cut a live supply.
            lifecycle.abandon(desk, case, "B2", Rejection.OTHER.reason("el punto ya no consta como cortado"))

    def is_past_cancelling(self, desk: Desk, case: Case) -> bool:
        """Tabla 27, 42: a suspension never is, since its own order ends no contract."""
        return case.work_started and not is_suspension(case)

    def may_cancel_a_cut(self, message: Message) -> bool:
        return True

    def holds_cancellation(self, desk: Desk, event: Received) -> bool:
        """Rule K6. The registry names no B1 for the cut, so it cannot tell that this is not the one."""
        message = event.message
        if not cut_checks.is_left_off(desk) or desk.contract.retailer != message.sender:
            return False
        if any(case.stage is Stage.SUSPENDED for case in desk.cases) or _is_named(desk):
            return False
        question = Text(
            f"{message.sender} cancels suspension {message.code}, and the registry names no B1 for this cut. "
            "Accept to order the reconnection; reject if the cut has another cause",
            f"{message.sender} anula la suspensión {message.code}, y no consta el B1 de este corte. "
            "Ordene el reenganche, salvo que el corte tenga otra causa",
        )
        check = cut_checks.ask(desk, Check.CANCELLATION, question)
        check.code, check.sequence, check.received = message.code, message.sequence, event.on
        desk.decision.subject = check.id
        return True

    def cancel(self, desk: Desk, case: Case) -> None:
        if not (case.stage is Stage.SUSPENDED and desk.in_force and desk.is_suspended):
            super().cancel(desk, case)
        elif desk.rules.decree_88_2026:
            reconnection.order(desk, case)
        else:
            reconnection.record(desk, case, desk.today)
            desk.ask_attention(case, "B2", "Reconnect the supply", "Reenganche el suministro")

    def reopened_by(self, desk: Desk, event: Received) -> Case | None:
        contract, message = desk.in_force, event.message
        named = contract and (contract.retailer, code_key(contract.suspension_code))
        return suspension(desk) if named == (message.sender, code_key(message.code)) else None

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        """Tabla 118: an end of activity comes ahead of a withdrawal's transfer."""
        is_later = other.process == E1 and other.id < case.id
        return is_later and (desk.transfer_of(other) is not None or case.crew_at_work)

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return PlannedType[Motive(case.request.kind).name]


def suspension(desk: Desk) -> Case | None:
    """The B1 that keeps the point cut, about to be ended by the caller.

    A suspension that was imported, or that a reposición brought back, has no open case until now.
    """
    for case in desk.cases:
        if case.stage is Stage.SUSPENDED:
            return case
        if case.is_open and case.reconnecting:
            return None  # its retailer has cancelled it already
    contract = desk.contract
    if not _is_named(desk):
        return None
    request = Request(kind=Motive.SUSPENSION)
    case = desk.open_case(B1, request, sender=contract.retailer, code=contract.suspension_code, cups=desk.point.cups)
    case.sequence = contract.suspension_sequence or "01"
    case.stage = Stage.SUSPENDED
    return case


def _is_named(desk: Desk) -> bool:
    """The registry names the B1 that keeps the point cut."""
    return desk.is_suspended and bool(desk.contract.suspension_code) and not _has_ended(desk)


def _has_ended(desk: Desk) -> bool:
    """A B1 that made this cut here, and is open no more, has had its last message: the supply became essential."""
    now, history = desk.contract, desk.point.history
    begun = reversed(history[: history.index(now) + 1])
    since_the_cut = takewhile(lambda c: (c.status, c.retailer) == (now.status, now.retailer), begun)
    return any(c.case_id and (c.request_process, c.request_code) == (B1, now.suspension_code) for c in since_the_cut)


def _may_follow(motive: str, other: Case) -> bool:
    """Tabla 27, B7: a suspension never stands in the way of motives 01 and 04. Nor does an E1 in that of 01."""
    if other.process == E1:
        return motive == Motive.END_OF_ACTIVITY
    if motive == Motive.END_OF_CONTRACT:
        return other.stage is Stage.SUSPENDED
    return motive != Motive.SUSPENSION and is_suspension(other)


def _keep_notice(desk: Desk, case: Case, earliest: date) -> None:
    """Tabla 55 wants P0 wherever the request gave less notice."""
    if (case.not_before or desk.today + DAY) < earliest:
        planning.set_date(desk, case, max(planning.planned(case), earliest), Basis.NOTICE)
        case.not_before = case.not_before and earliest


def _end_suspensions(desk: Desk, case: Case, others: Iterable[Case]) -> None:
    if case.request.kind == Motive.NON_PAYMENT:
        for other in filter(is_suspension, others):
            lifecycle.abandon(desk, other, "B1", Rejection.TERMINATION_PREVAILS.reason())
