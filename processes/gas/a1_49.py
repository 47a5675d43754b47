"""A1_49: the customer withdraws from a switch or a new supply (rule G14)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import concurrency, lifecycle, planning, restored_contract
from processes.calendar import add_months
from processes.cases import Case, Ground, Stage, customer
from processes.desk import Desk
from processes.gas import a1_41, base, products
from processes.gas.a13_50 import TransferToCur
from processes.gas.base import A1_02, A1_38, A1_41, A1_42, A1_49, GasProcess
from processes.gas.codes import MovedDate, Rejection, TransferMotive, WithdrawalResult
from processes.outcome import Kind
from processes.registry import Contract, Holder, PastSwitch, Reading, Status
from processes.roles import Basis
from processes.termination import Termination
from processes.text import Blocked, Reason, Text
from processes.transfer import last_resort


class Withdrawal(GasProcess, Termination):
    name = A1_49
    title = Text("Withdrawal", "Desistimiento")
    answer_rule = rejection_rule = "G14"
    transfer = TransferToCur()
    needs = (base.A1_03, transfer.name)
    steps: ClassVar[Mapping[Kind, str]] = {**base.REQUESTER_STEPS, **base.NOTICE_STEPS, Kind.INCIDENT: "A25"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        pending = _pending(desk, case)
        if pending and pending.process == A1_38:
            yield from _holder_objections(case, customer(pending))
            return
        yield from base.point_objections(desk)
        if pending:
            if pending.work_started:
                yield Rejection.NOT_APPLICABLE.reason("sus trabajos en campo ya han empezado")
            yield from _holder_objections(case, _switcher(desk, pending))
            return
        if (past := _find_switch(desk, case)) is None:
            imported = desk.point.versions_begun_by(case.request.reference)
            known = _named(desk, case) or any(version.retailer == case.sender for version in imported)
            yield (Rejection.NOT_APPLICABLE if known else Rejection.UNKNOWN_REFERENCE).reason()
            return
        _, switch, later = past
        is_refused = case.result == WithdrawalResult.TO_CUR and not desk.transfer_of(case)
        if is_refused and desk.contract.is_essential:
            yield Rejection.ESSENTIAL.reason()
        yield from _holder_objections(case, switch.holder)
        if any(_is_movement(switch, c) for c in later) or any(desk.process(c).is_movement for c in desk.earlier(case)):
            yield Rejection.LATER_MOVEMENT.reason()
        if case.received > add_months(switch.since, desk.rules.withdrawal_months):
            yield Rejection.TOO_OLD.reason()
        if not case.accepted and _goes_to_cur(desk, case) and last_resort(desk) == case.sender:
            yield Rejection.NOT_APPLICABLE.reason("el punto ya está en la CUR; puede pedirse la baja")

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        if not case.accepted and (pending := _pending(desk, case)) and (pending.crew_at_work or pending.work_done):
            yield Text(
                "the crew has gone to connect it: see that it stays off and accept, or accept once it is active",
                "el técnico ya ha ido a conectarlo: asegúrese de que queda sin gas y acepte, o acepte cuando se active",
            )

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        cuts = _is_of_new_supply(desk, case) and not desk.is_suspended
        planning.plan(desk, case, field_work=field_work or cuts)
        if _goes_to_cur(desk, case):
            planning.postpone(desk, case, base.notice_limit(desk, case), Basis.NOTICE)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if pending := _pending(desk, case):
            concurrency.withdraw(desk, case, pending)  # the acceptance is all that is sent
            return
        case.result = WithdrawalResult.TO_CUR if _goes_to_cur(desk, case) else WithdrawalResult.RETURNED
        self.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case)
        if _can_return(desk, case):
            earlier = _earlier(desk, case)
            lifecycle.tell_other(desk, case, Kind.ACCEPTANCE_NOTICE, earlier.retailer, earlier)
        elif case.result == WithdrawalResult.TO_CUR:
            self.transfer.offer(desk, case, TransferMotive.WITHDRAWAL, desk.contract)

    def diverted(self, desk: Desk, case: Case) -> bool:
        if case.result != WithdrawalResult.RETURNED or not _goes_to_cur(desk, case):
            return super().diverted(desk, case)
        reason = Rejection.INACTIVE.reason()
        if last_resort(desk) == case.sender:
            lifecycle.abandon(desk, case, "G14", Rejection.NOT_APPLICABLE.reason("el punto ya está en la CUR"))
            return True
        desk.note(case, "G14", "The earlier retailer is gone: to the CUR", "La anterior ya no está activa: a la CUR")
        desk.send(case, Kind.FIELD_REJECTION_NOTICE, to=case.other, reasons=[reason], contract=_earlier(desk, case))
        case.result, case.other_told = WithdrawalResult.TO_CUR, False
        case.stage, case.effective = Stage.ACCEPTED, None
        self.transfer.leave_time_to_reply(desk, case)
        self.transfer.offer(desk, case, TransferMotive.WITHDRAWAL, desk.contract)
        return True

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before = desk.contract
        if case.result == WithdrawalResult.RETURNED and not _is_of_new_supply(desk, case):
            past = _past(desk, case)
            earlier = replace(restored_contract.contract(case, past.earlier, before), status=before.status)
            concurrency.end_others(desk, case, "G14", Rejection.OVERTAKEN)
            products.end_those_of(desk, day, past.switch)
            after = desk.add_version(case, earlier, day)
            lifecycle.complete(desk, case, "G14", day)
            desk.send(case, Kind.ACTIVATION, contract=before, readings=readings)
            desk.send(case, Kind.ACTIVATION_NOTICE, to=after.retailer, contract=after, readings=readings)
            return
        after = self.end_contract(desk, case, day, readings)
        if after.status is Status.CLOSED and case.result == WithdrawalResult.TO_CUR:
            case.result = WithdrawalResult.TERMINATED
        desk.send(case, Kind.ACTIVATION, contract=replace(before, status=after.status), readings=readings)

    def ends_supply(self, desk: Desk, case: Case) -> bool:
        if case.stage is Stage.HELD:
            return desk.in_force is not None and _find_switch(desk, case) is not None and not _can_return(desk, case)
        return case.result == WithdrawalResult.TO_CUR or _is_of_new_supply(desk, case)

    def ground(self, desk: Desk, case: Case) -> Ground | None:
        if _is_of_new_supply(desk, case):
            return Ground.LEAVING
        is_refused = case.accepted and case.result == WithdrawalResult.TO_CUR and not desk.transfer_of(case)
        return Ground.REFUSED if is_refused else None

    def is_past_cancelling(self, desk: Desk, case: Case) -> bool:
        return case.crew_at_work if self.ground(desk, case) else case.work_started

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        # While it is held, the request that it would cancel must not activate.
        return base.is_suspension(other) or other is _pending(desk, case)

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return MovedDate.TRANSFER

    def overtaken(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        """Annex 4: the customer has left this retailer as it wished, so the withdrawal succeeds."""
        if not case.accepted:
            return
        case.result = WithdrawalResult.SWITCHED
        lifecycle.complete(desk, case, "G14", day)
        desk.send(case, Kind.ACTIVATION, contract=desk.contract, readings=readings)
        lifecycle.withdraw_transfer(desk, case, "G11", overtaken=True)


def _named(desk: Desk, case: Case) -> list[Case]:
    return [c for c in desk.referred(case) if c.sender == case.sender]


def _pending(desk: Desk, case: Case) -> Case | None:
    named = (c for c in _named(desk, case) if c.is_open and not c.behind)
    return next((c for c in named if desk.process(c).is_switch or c.process == A1_38), None)


def _switcher(desk: Desk, switch: Case) -> Holder:
    return a1_41.new_holder(switch.request) or desk.contract.holder


def _find_switch(desk: Desk, case: Case) -> PastSwitch | None:
    """A new supply counts as a switch from no contract."""
    history, reference = desk.point.history, case.request.reference
    for first in desk.point.versions_begun_by(reference):
        if (first.request_process, first.retailer) == (A1_38, case.sender):
            return PastSwitch(replace(first, status=Status.CLOSED), first, history[history.index(first) + 1 :])
    found = desk.point.switches(reference, (A1_02, A1_41, A1_42))
    return next((past for past in found if past.switch.retailer == case.sender), None)


def _is_of_new_supply(desk: Desk, case: Case) -> bool:
    """There is nothing to go back to, so the supply is cut and the contract ends."""
    past = _find_switch(desk, case) if desk.is_known else None
    return past is not None and past.switch.request_process == A1_38


def _goes_to_cur(desk: Desk, case: Case) -> bool:
    return not (_can_return(desk, case) or _is_of_new_supply(desk, case))


def _earlier(desk: Desk, case: Case) -> Contract:
    return _past(desk, case).earlier


def _past(desk: Desk, case: Case) -> PastSwitch:
    if (past := _find_switch(desk, case)) is None:
        raise Blocked(
            "An import has taken the withdrawn switch out of the contract history",
            "Una importación ha quitado del historial el cambio del que se desiste",
        )
    return past


def _can_return(desk: Desk, case: Case) -> bool:
    """A new holder never had a contract with the earlier retailer."""
    earlier = _earlier(desk, case)
    alive = earlier.status is not Status.CLOSED and desk.is_active_agent(earlier.retailer)
    return alive and earlier.holder.same_id(desk.contract.holder)


def _is_movement(switch: Contract, later: Contract) -> bool:
    """A cut and its reopening are none."""
    same_parties = later.retailer == switch.retailer and later.holder.same_id(switch.holder)
    return (
        not same_parties
        or later.status is Status.CLOSED
        or (later.daily_kwh, later.toll) != (switch.daily_kwh, switch.toll)
    )


def _holder_objections(case: Case, holder: Holder) -> Iterator[Reason]:
    named = customer(case)
    if named.is_company or holder.is_company:
        yield Rejection.COMPANY.reason()
    if not named.same_id(holder):
        yield Rejection.NOT_THE_SWITCHER.reason()
