"""C1 and C2: a change of retailer, without and with changes to the contract."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from processes import planning
from processes.cases import Case
from processes.desk import Desk
from processes.electricity import changes, e1
from processes.electricity.base import (
    B1,
    C1,
    C2,
    E2,
    TWO_RETAILER_STEPS,
    ElectricityProcess,
    common_objections,
    is_open,
    is_suspension,
)
from processes.electricity.codes import FOR_DEBT, Rejection
from processes.electricity.common import decree, requested_terms
from processes.limits import Limit
from processes.outcome import Kind
from processes.registry import Contract, Reading
from processes.switching import Switch
from processes.text import Reason, Text


class PlainSwitch(ElectricityProcess, Switch):
    name = C1
    title = Text("Switch", "Cambio de comercializadora")
    answer_rule = field_rule = cancel_rule = activation_rule = "C1"
    rejection_rule = "C1, C2"
    overtaking_rule = reconnection_rule = "C2"
    steps: ClassVar[Mapping[Kind, str]] = {**TWO_RETAILER_STEPS, Kind.ACCEPTANCE_NOTICE: "11"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        if self.is_recorded(desk, case):
            return
        request, conditional = case.request, not case.request.unconditional
        yield from common_objections(desk, case)
        if desk.in_force and desk.contract.retailer == case.sender:
            yield Rejection.WRONG_RETAILER.reason("ya es la comercializadora del punto")
        yield from changes.objections(desk, case)
        if contract := desk.in_force:
            if contract.social_bonus and not (request.takes_social_bonus or requested_terms.changes_holder(request)):
                yield Rejection.SOCIAL_BONUS.reason("la solicitud pide no contratarlo en ese caso")
            if desk.is_suspended and conditional:
                yield Rejection.B1_03_OPEN.reason()
        for other in desk.earlier(case):
            if other.process == E2:
                yield Rejection.REPOSICION_PREVAILS.reason()
            elif e1.lets_a_switch_by(desk, other):
                if other.work_started:
                    yield Rejection.TERMINATION_IN_FIELD.reason()
            elif other.process != B1:
                yield is_open(other)
            elif other.work_started and not self.is_suspension(other):
                yield Rejection.TERMINATION_IN_FIELD.reason()
            elif conditional and other.request.kind in FOR_DEBT:
                yield is_open(other)

    def decree_limit(self, desk: Desk, case: Case) -> Limit:
        return decree.switch_limit(desk, case)

    def limit_while_held(self, desk: Desk, case: Case) -> Limit | None:
        return decree.while_held(desk, case)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        changes.prepare(desk, case)
        super().admit(desk, case, field_work=field_work)

    def is_suspension(self, case: Case) -> bool:
        return is_suspension(case)

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        planning.plan(desk, case, field_work=field_work or desk.is_suspended or changes.needs_field_work(desk, case))

    def changed(self, desk: Desk, case: Case, day: date) -> Contract:
        return changes.contract_after(desk, case, day)


class SwitchWithChanges(PlainSwitch):
    name = C2
    title = Text("Switch with changes", "Cambio de comercializadora con modificaciones")
    steps: ClassVar[Mapping[Kind, str]] = {**PlainSwitch.steps, Kind.INCIDENT: "03"}

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        return changes.doubts(desk, case)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        changes.apply_self_consumption(desk, case)
        super().carry_out(desk, case, day, readings)
        changes.record_debt(desk, case)
        changes.record_fees(desk, case, day)
