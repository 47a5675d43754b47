"""A1_44: suspension for non-payment, and reopening once the debt is paid (rules G6 and G13)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import lifecycle, planning, reconnection
from processes.calendar import DAY
from processes.cases import Case, Ground
from processes.desk import Desk
from processes.events import Request
from processes.gas import base
from processes.gas.base import A1_04, A1_44, GasProcess, is_suspension
from processes.gas.codes import MovedDate, Operation, Rejection
from processes.limits import Limit
from processes.outcome import Kind
from processes.registry import Reading, Status
from processes.roles import Basis
from processes.text import Reason, Text


class SuspensionOrReopening(GasProcess):
    name = A1_44
    title = Text("Suspension or reopening", "Corte o reapertura")
    kinds: ClassVar[Mapping[str, Text]] = {
        Operation.SUSPENSION: Text("Cut for non-payment", "Corte por impago"),
        Operation.REOPENING: Text("Reopening", "Reapertura"),
    }
    answer_rule = rejection_rule = "G13"
    may_cut, is_movement = True, False
    steps: ClassVar[Mapping[Kind, str]] = {**base.REQUESTER_STEPS, Kind.INCIDENT: "A25"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from base.retailer_objections(desk, case)
        operations = [other for other in desk.earlier(case) if other.process == A1_44]
        if any(other.request.kind == case.request.kind for other in operations):
            yield Rejection.OPERATION_OPEN.reason()
        if is_suspension(case):
            yield from base.ending_objections(desk, case)
            if desk.contract.is_essential:
                yield Rejection.ESSENTIAL.reason()
            if desk.is_suspended or operations:
                yield Rejection.CUT_OR_REOPENING.reason("ya está cortado o pendiente de reapertura")
        elif any(_is_being_terminated(other) for other in desk.earlier(case)):
            yield Rejection.CUT_OR_REOPENING.reason("la baja se está ejecutando")
        elif not (desk.is_suspended or operations or any(map(base.is_for_debt, desk.earlier(case)))):
            yield Rejection.CUT_OR_REOPENING.reason("no está cortado")

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if is_suspension(case):
            planning.plan(desk, case, field_work=True)
            planning.keep_to_lawful_days(desk, case)
            return
        case.field_work = field_work or desk.is_suspended
        days = desk.rules.reconnection_days if case.field_work else 0
        planning.set_date(desk, case, desk.today + DAY * days, Basis.RECONNECTION)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if not is_suspension(case):
            # The debt is paid, so a cut that has not been made must not be.
            for other in filter(base.is_for_debt, desk.earlier(case)):
                lifecycle.abandon(desk, other, "G13", Rejection.CUT_CALLED_OFF.reason())
        self.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case)

    def limit(self, desk: Desk, case: Case) -> Limit | None:
        is_reopening = case.field_work and not is_suspension(case)
        return base.reopening_limit(case.received) if is_reopening else super().limit(desk, case)

    def ground(self, desk: Desk, case: Case) -> Ground | None:
        return Ground.DEBT if is_suspension(case) else None

    def is_reopening(self, request: Request) -> bool:
        return request.kind != Operation.SUSPENSION

    def reconnects(self, desk: Desk, case: Case) -> bool:
        return self.is_reopening(case.request) and desk.is_suspended

    def is_past_cancelling(self, desk: Desk, case: Case) -> bool:
        return case.work_started and not is_suspension(case)

    def needs_reading(self, case: Case) -> bool:
        return False

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        status = Status.SUSPENDED if is_suspension(case) else Status.ACTIVE
        lifecycle.complete(desk, case, "G13", day)
        if desk.contract.status is not status:
            desk.add_version(case, replace(desk.contract, status=status), day)
            if status is Status.ACTIVE:
                reconnection.charge(desk, case, "G13", case.sender, day)
        desk.send(case, Kind.ACTIVATION, contract=desk.contract)

    def ends_supply(self, desk: Desk, case: Case) -> bool:
        return is_suspension(case)

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return MovedDate.ANOTHER_DATE


def _is_being_terminated(case: Case) -> bool:
    """Its crew is out to end the supply for debt, or has cut it for any cause."""
    return case.process == A1_04 and (case.cut_made or (case.crew_at_work and base.is_for_debt(case)))
