"""A change of retailer, the same in both sectors (rules C1, C2, G1, G2, G6 to G8, and G11)."""

from abc import abstractmethod
from copy import copy
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import concurrency, lifecycle, limits, reconnection
from processes.calendar import DAY
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.outcome import Kind
from processes.planning import planned, set_date
from processes.process import Process
from processes.registry import Contract, Reading, Status
from processes.roles import Basis


class Switch(Process):
    is_switch = True
    activation_rule: ClassVar[str]
    overtaking_rule: ClassVar[str]
    reconnection_rule: ClassVar[str]

    @abstractmethod
    def changed(self, desk: Desk, case: Case, day: date) -> Contract:
        """The contract with the changes that the request brings."""

    @abstractmethod
    def is_suspension(self, case: Case) -> bool: ...

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        rivals = self.rivals(desk, case)
        # Gas annex 3: once the crew is out to cut, the switch depends on reconnecting.
        reconnects = desk.is_suspended or any(r.crew_at_work for r in rivals if self.is_suspension(r))
        self.plan(desk, case, field_work=field_work or reconnects)
        moved = self._meet_earliest(desk, case, [r for r in rivals if not r.crew_at_work])
        earliest = limits.capped(desk, case, desk.today + DAY * desk.rules.reconnection_days)
        if reconnects and not (moved and planned(case) >= earliest):
            set_date(desk, case, max(planned(case), earliest), Basis.RECONNECTION)
            case.date_note = ""
        lifecycle.accept(desk, case, self.changed(desk, case, planned(case)))
        lifecycle.tell_other(desk, case, Kind.ACCEPTANCE_NOTICE, desk.contract.retailer, desk.contract)

    def still_applies(self, desk: Desk, case: Case) -> bool:
        # The ERP may have recorded the switch ahead of us. Both retailers must still be told.
        return desk.contract.retailer in (case.other, case.sender)

    def is_recorded(self, desk: Desk, case: Case) -> bool:
        """The ERP has made the switch already, so none of its conditions is left to check."""
        return case.accepted is not None and desk.contract.retailer == case.sender

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        return desk.is_suspended

    def reconnects(self, desk: Desk, case: Case) -> bool:
        return desk.is_suspended

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before = desk.point.last_contract_of(case.other) or desk.contract
        for rival in self.rivals(desk, case):
            Process.of(desk, rival).overtaken(desk, rival, day, readings)
        concurrency.end_others(desk, case, self.overtaking_rule, self.codes.overtaken)
        after = replace(self.changed(desk, case, day), retailer=case.sender, status=Status.ACTIVE)
        after = desk.add_version(case, after, day)
        lifecycle.complete(desk, case, self.activation_rule, day)
        if before.status is Status.SUSPENDED or case.reconnected:
            reconnection.charge(desk, case, self.reconnection_rule, case.sender, day)
        desk.send(case, Kind.ACTIVATION, contract=after, readings=readings)
        desk.send(case, Kind.ACTIVATION_NOTICE, to=before.retailer, contract=before, readings=readings)

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        return desk.process(other).ends_supply(desk, other)

    def rivals(self, desk: Desk, case: Case) -> list[Case]:
        """The open cases that would cut the supply or end the contract."""
        return [other for other in desk.others(case) if self.prevails_over(desk, case, other)]

    def _meet_earliest(self, desk: Desk, case: Case, rivals: list[Case]) -> bool:
        """A later switch moves to the date of what it overtakes, so no day is left uncovered."""
        if not rivals:
            return False
        rival = min((_with_date(desk, rival) for rival in rivals), key=planned)
        day = max(planned(rival), desk.today)
        if moves := day < planned(case):
            case.planned = day
            case.not_before = case.not_before and min(case.not_before, day)
            case.date_code = Process.of(desk, rival).date_code_when_overtaken(desk, rival)
            if self.is_suspension(rival):
                case.date_note = "La fecha se adelanta a la de un corte por impago pendiente"
            name = f"{rival.process} case-{rival.id}"
            desk.note(case, self.pause_rule, f"Moved to the date of {name}", f"Adelantada a la fecha de {name}")
        return moves


def _with_date(desk: Desk, case: Case) -> Case:
    """Annexes 2 and 3: one that is not yet accepted counts too, with the date that it would be given."""
    if case.stage is Stage.HELD:
        case = copy(case)
        Process.of(desk, case).plan(desk, case, field_work=False)
    elif case.stage is Stage.SUSPENDED:
        case = replace(case, planned=case.suspension_ends)
    return case
