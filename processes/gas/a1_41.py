"""A1_41 and A1_02: a change of retailer, with and without changes to the contract (rules G1 to G8, and G11)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import essential_supply, planning
from processes.calendar import DAY
from processes.cases import Case
from processes.desk import Desk
from processes.events import Request, Timing
from processes.gas import base
from processes.gas.base import A1_02, A1_04, A1_41, A1_49, GasProcess
from processes.gas.base import MAX_PRESSURE_BAR as MAX_PRESSURE_BAR  # released under this module
from processes.gas.codes import Motive, Rejection, Update
from processes.outcome import Kind
from processes.registry import Contract, Holder, Reading
from processes.switching import Switch
from processes.text import Reason, Text


class PlainSwitch(GasProcess, Switch):
    name = A1_02
    title = Text("Switch", "Cambio de comercializadora")
    answer_rule, rejection_rule = "G1", "G5, G8"
    activation_rule, overtaking_rule, reconnection_rule = "G2", "G7", "G8"
    # The schemas have no A25 or A26 for this process.
    steps: ClassVar[Mapping[Kind, str]] = {**base.REQUESTER_STEPS, **base.NOTICE_STEPS}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        if self.is_recorded(desk, case):
            return
        yield from base.point_objections(desk)
        contract = desk.contract
        if any(p.retailer not in ("", contract.retailer) for p in desk.point.products_on(desk.today)):
            yield Rejection.SEVERAL_RETAILERS.reason()
        if contract.retailer == case.sender:
            yield Rejection.ALREADY_RETAILER.reason()
        if not desk.is_active_agent(case.sender):
            yield Rejection.INACTIVE.reason()
        for other in desk.earlier(case):
            # A withdrawal that returns the point to its earlier retailer is a switch too.
            process = desk.process(other)
            if process.is_switch or (other.process == A1_49 and not process.ends_supply(desk, other)):
                yield (Rejection.OWN_SWITCH_OPEN if other.sender == case.sender else Rejection.SWITCH_OPEN).reason()
        yield from base.document_objections(desk, case)
        yield from base.date_objections(desk, case)
        yield from _change_objections(contract, case.request)
        yield from base.pressure_objections(desk)
        yield from self._cut_objections(desk, case)

    def _cut_objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        rivals = self.rivals(desk, case)
        if any(rival.crew_at_work and not self.is_suspension(rival) for rival in rivals):
            yield Rejection.TERMINATION_IN_FIELD.reason()
        if case.request.unconditional:
            return
        if desk.is_suspended:
            yield Rejection.SUSPENDED.reason()
        for rival in rivals:
            motive = rival.request.kind if rival.process == A1_04 else ""
            if self.is_suspension(rival) or motive in (Motive.END_OF_ACTIVITY, Motive.NON_PAYMENT):
                yield Rejection.BEING_CUT.reason()

    def is_suspension(self, case: Case) -> bool:
        return base.is_suspension(case)

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        planning.plan(desk, case, field_work=field_work or _raises_capacity(case.request), retroactive=True)
        if case.request.timing is Timing.SOON:
            limit = max(case.received + DAY * desk.rules.gas_soon_days, desk.today)
            case.planned = min(planning.planned(case), limit)

    def changed(self, desk: Desk, case: Case, day: date) -> Contract:
        contract, request, terms = desk.contract, case.request, case.request.terms
        return replace(
            essential_supply.flagged(contract, terms, day),
            holder=new_holder(request) or contract.holder,
            daily_kwh=terms.daily_kwh if _raises_capacity(request) else contract.daily_kwh,
            cnae=terms.cnae or contract.cnae,
            protected=terms.protected or contract.protected,
        )


class SwitchWithChanges(PlainSwitch):
    name = A1_41
    title = Text("Switch with changes", "Cambio de comercializadora con modificaciones")
    kinds: ClassVar[Mapping[str, Text]] = {
        Update.HOLDER: Text("New holder", "Nuevo titular"),
        Update.BOTH: Text("New holder", "Nuevo titular"),
    }
    steps: ClassVar[Mapping[Kind, str]] = {**PlainSwitch.steps, Kind.INCIDENT: "A25"}

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        if _changes_holder(case.request):
            case.debt_passes = case.request.subrogation
        super().carry_out(desk, case, day, readings)


def new_holder(request: Request) -> Holder | None:
    """Holder fields in a request for more capacity alone are not applied."""
    return request.new_holder if _changes_holder(request) else None


def _changes_holder(request: Request) -> bool:
    return request.kind in (Update.HOLDER, Update.BOTH)


def _raises_capacity(request: Request) -> bool:
    return request.kind in (Update.CAPACITY, Update.BOTH)


def _change_objections(contract: Contract, request: Request) -> Iterator[Reason]:
    if _changes_holder(request):
        if request.new_holder is None:
            yield Rejection.MISSING_FIELDS.reason("newdocumenttype, newdocumentnum")
        elif not request.new_holder.full_name:
            yield Rejection.MISSING_FIELDS.reason("newfirstname, newfamilyname1")
        elif request.new_holder.same_id(contract.holder):
            yield Rejection.SAME_HOLDER.reason("el nuevo titular ya es el titular")
    if _raises_capacity(request):
        if (asked := request.terms.daily_kwh) is None:
            yield Rejection.MISSING_FIELDS.reason("newreqqd")
        elif asked == contract.daily_kwh:
            yield Rejection.SAME_CAPACITY.reason()
        elif asked < (contract.daily_kwh or 0):
            yield Rejection.LOWER_CAPACITY.reason()
