"""A1_44: suspension for non-payment, and reopening once the debt is paid (G6, G13)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import lifecycle, planning
from processes.calendar import DAY
from processes.cases import Case
from processes.desk import Desk
from processes.gas import base
from processes.gas.base import A1_44, GasProcess, is_suspension
from processes.gas.codes import MovedDate, Operation, Rejection
from processes.outcome import ChargeKind, Kind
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
        elif any(other.crew_at_work for other in operations):
            yield Rejection.CUT_OR_REOPENING.reason("el corte se está ejecutando")
        elif not desk.is_suspended and not operations:
            yield Rejection.CUT_OR_REOPENING.reason("no está cortado")

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if is_suspension(case):
            planning.plan(desk, case, field_work=True)
            return
        case.field_work = field_work or desk.is_suspended
        days = desk.rules.reconnection_days if case.field_work else 0
        planning.set_date(desk, case, desk.today + DAY * days, Basis.RECONNECTION)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if not is_suspension(case):
            # The debt is paid, so a cut that has not been made must not be.
            for other in filter(is_suspension, desk.others(case)):
                lifecycle.abandon(desk, other, "G13", Rejection.CUT_CALLED_OFF.reason())
        self.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case)

    def needs_reading(self, case: Case) -> bool:
        return False

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        status = Status.SUSPENDED if is_suspension(case) else Status.ACTIVE
        lifecycle.complete(desk, case, "G13", day)
        if desk.contract.status is not status:
            desk.add_version(case, replace(desk.contract, status=status), day)
            if status is Status.ACTIVE:
                desk.charge(case, "G13", ChargeKind.RECONNECTION, case.sender, day, day)
        desk.send(case, Kind.ACTIVATION, contract=desk.contract)

    def ends_supply(self, desk: Desk, case: Case) -> bool:
        return is_suspension(case)

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return MovedDate.ANOTHER_DATE
