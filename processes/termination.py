"""The end of a contract, the same in both sectors (rules B1, B2 and G10)."""

from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import concurrency, lifecycle
from processes.cases import Case, Ground, Stage
from processes.desk import Desk
from processes.outcome import Kind
from processes.process import Process
from processes.registry import Contract, Reading, Status
from processes.text import Reason
from processes.transfer import Transfer, last_resort, last_resorts


class Termination(Process):
    transfer: ClassVar[Transfer]
    end_of_contract: ClassVar[str]  # its motive code
    may_cut = True

    def passes_on(self, desk: Desk, case: Case) -> bool:
        """The end of the energy contract goes to the last-resort retailer, unless it is that one that leaves."""
        return case.request.kind == self.end_of_contract and last_resort(desk) != case.sender

    def is_passing_on(self, desk: Desk, case: Case) -> bool:
        """The same, but not once the last-resort retailer has refused."""
        return desk.transfer_of(case) is not None if case.accepted else self.passes_on(desk, case)

    def diverted(self, desk: Desk, case: Case) -> bool:
        if (motive := self.transfer.withdraw_if_disqualified(desk, case)) is None:
            return False
        case.stage, case.effective = Stage.ACCEPTED, None
        self.transfer.leave_time_to_reply(desk, case)
        if last_resort(desk) != case.sender:
            self.transfer.offer(desk, case, motive, desk.contract)
        return True

    def ends_supply(self, desk: Desk, case: Case) -> bool:
        return True

    def transfer_settled(self, desk: Desk, case: Case, refusal: list[Reason]) -> None:
        if refusal and desk.in_force and not desk.is_suspended:
            case.not_before = case.planned
            lifecycle.require_field_work(desk, case)

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        """A point that was cut when the termination was accepted may have been reconnected since."""
        return self.cuts(desk, case) and not desk.transfer_of(case) and not desk.is_suspended

    def cuts(self, desk: Desk, case: Case) -> bool:
        return self.ends_supply(desk, case)

    def ground_of_ending(self, desk: Desk, case: Case) -> Ground | None:
        """Of the end of an energy contract, which cuts only where no last-resort retailer takes the point."""
        if case.accepted:
            return None if desk.transfer_of(case) else Ground.REFUSED
        # With no last-resort retailer at all, it cannot be accepted.
        is_own = last_resorts(desk.ctx.sector, desk.ctx.agents, desk.rules) == [case.sender]
        return Ground.REFUSED if is_own else None

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before = desk.contract
        if self.end_contract(desk, case, day, readings).status is Status.CLOSED:
            desk.send(case, Kind.ACTIVATION, contract=before, readings=readings)

    def end_contract(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> Contract:
        """Pass the point to the last-resort retailer where it has not refused, or else close it."""
        transfer = desk.transfer_of(case)
        ending = self.codes.overtaken if transfer else self.codes.no_contract
        concurrency.end_others(desk, case, self.answer_rule, ending)
        lifecycle.complete(desk, case, self.answer_rule, day)
        if transfer:
            self.transfer.hand_over(desk, transfer, desk.contract, day, readings)
            return desk.contract
        return desk.add_version(case, replace(desk.contract, status=Status.CLOSED), day)
