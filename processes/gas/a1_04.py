"""A1_04: the retailer ends the access contract (rules G9 and G10)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import lifecycle, planning
from processes.cases import Case, Ground
from processes.desk import Desk
from processes.gas import base
from processes.gas.a13_50 import TransferToCur
from processes.gas.base import A1_04, GasProcess
from processes.gas.codes import Motive, MovedDate, Rejection, TransferMotive
from processes.outcome import Kind
from processes.registry import Reading
from processes.roles import Basis
from processes.termination import Termination
from processes.text import Reason, Text

_GROUNDS: Mapping[str, Ground] = {Motive.NON_PAYMENT: Ground.DEBT, Motive.SAFETY: Ground.IMPERATIVE}


class GasTermination(GasProcess, Termination):
    name = A1_04
    title = Text("Termination", "Baja")
    kinds: ClassVar[Mapping[str, Text]] = {
        Motive.END_OF_ACTIVITY: Text("End of activity", "Cese de actividad"),
        Motive.NON_PAYMENT: Text("Termination for non-payment", "Baja por impago"),
        Motive.SAFETY: Text("Termination for safety", "Baja por seguridad"),
        Motive.END_OF_CONTRACT: Text("End of the energy contract", "Fin del contrato de energía"),
        Motive.PRODUCTS_ONLY: Text("End of the open-ended product", "Fin del producto indefinido"),
    }
    answer_rule, rejection_rule = "G10", "G5, G9"
    transfer = TransferToCur()
    needs = (base.A1_03, transfer.name)
    end_of_contract = Motive.END_OF_CONTRACT
    steps: ClassVar[Mapping[Kind, str]] = {**base.REQUESTER_STEPS, Kind.INCIDENT: "A25"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        motive, contract = case.request.kind, desk.in_force
        yield from base.retailer_objections(desk, case)
        yield from base.ending_objections(desk, case)
        yield from base.document_objections(desk, case)
        yield from base.date_objections(desk, case)
        assert contract
        cuts_for_money = motive in (Motive.NON_PAYMENT, Motive.END_OF_CONTRACT)
        if cuts_for_money and contract.is_essential and not self.is_passing_on(desk, case):
            yield Rejection.ESSENTIAL.reason()
        if motive == Motive.PRODUCTS_ONLY and (contract.products_only or not desk.point.products_on(desk.today)):
            yield Rejection.OTHER.reason("hacen falta un producto indefinido y otro temporal en vigor")

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        motive = case.request.kind
        cuts = self.cuts(desk, case) and not (self.passes_on(desk, case) or desk.is_suspended)
        planning.plan(desk, case, field_work=field_work or cuts)
        if motive != Motive.SAFETY:
            planning.postpone(desk, case, base.notice_limit(desk, case), Basis.NOTICE)
        planning.keep_to_lawful_days(desk, case)

    def notice_ends(self, desk: Desk, case: Case) -> date | None:
        days = desk.rules.gas_termination_notice_days
        return None if case.request.kind == Motive.SAFETY else desk.ctx.calendar.add_business_days(case.received, days)

    def ground(self, desk: Desk, case: Case) -> Ground | None:
        if case.request.kind == Motive.END_OF_CONTRACT:
            return self.ground_of_ending(desk, case)
        return _GROUNDS.get(case.request.kind, Ground.LEAVING) if self.cuts(desk, case) else None

    def is_past_cancelling(self, desk: Desk, case: Case) -> bool:
        """After an incident the crew has left, with the supply on."""
        return case.work_started if case.request.kind == Motive.SAFETY else case.crew_at_work

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        self.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case)
        if self.passes_on(desk, case):
            self.transfer.offer(desk, case, TransferMotive.END_OF_CONTRACT, desk.contract)

    def cuts(self, desk: Desk, case: Case) -> bool:
        return case.request.kind != Motive.PRODUCTS_ONLY

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        if case.request.kind != Motive.PRODUCTS_ONLY:
            for other in desk.others(case):
                if self.prevails_over(desk, case, other):
                    GasProcess.of(desk, other).overtaken(desk, other, day, readings)
            super().carry_out(desk, case, day, readings)
            return
        after = desk.add_version(case, replace(desk.contract, products_only=True), day)
        lifecycle.complete(desk, case, self.answer_rule, day)
        desk.send(case, Kind.ACTIVATION, contract=after, readings=readings)

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        """A reposición lets it in only to come ahead of its transfer."""
        return other.process == base.A1_51 and other.id < case.id and desk.process(other).ends_supply(desk, other)

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return MovedDate.__members__.get(Motive(case.request.kind).name, MovedDate.ANOTHER_DATE)
