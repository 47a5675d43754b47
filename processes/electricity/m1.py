"""M1: the retailer changes the access contract (M1 to M10)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import lifecycle, planning
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import b1, changes
from processes.electricity.base import E2, M1, REQUESTER_STEPS, ElectricityProcess, common_objections, is_open
from processes.electricity.codes import Administrative, Change, Rejection
from processes.outcome import ChargeKind, Kind
from processes.process import Basis
from processes.registry import Reading, Status
from processes.text import Reason, Text


class ContractChange(ElectricityProcess):
    name = M1
    title = Text("Change of contract", "Modificación del contrato")
    answer_rule, rejection_rule, field_rule, cancel_rule, pause_rule = "M1", "M6, M7", "M4", "M5", "E8"
    steps: ClassVar[Mapping[Kind, str]] = {
        **REQUESTER_STEPS,
        Kind.INCIDENT: "03",
        Kind.CANCELLATION_ACCEPTED: "07",
        Kind.CANCELLATION_REJECTED: "07",
    }

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        request = case.request
        yield from common_objections(desk, case)
        if desk.in_force and desk.contract.retailer != case.sender:
            yield Rejection.WRONG_RETAILER.reason()
        yield from changes.objections(desk, case)
        for other in desk.earlier(case):
            # §4.3: the holder can change once the cut is made (M9, M10), but not before (M8).
            after_cut = other.stage is Stage.SUSPENDED and changes.changes_holder(request)
            if other.process != E2 and not after_cut:
                yield is_open(other)
        if desk.in_force and desk.is_suspended and changes.is_technical(request) and not _is_transfer(case):
            yield Rejection.SUSPENDED.reason()

    def needs_review(self, desk: Desk, case: Case) -> Text | None:
        return changes.needs_review(desk, case)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        reconnects = desk.is_suspended and _is_transfer(case)
        field_work = field_work or reconnects or changes.needs_field_work(desk, case)
        if case.request.kind == Change.ADMINISTRATIVE and not _is_transfer(case) and not field_work:
            # §4.1: the acceptance is the activation.
            today = max(desk.today, desk.contract.since)
            planning.set_date(desk, case, today, Basis.SOON)
            self._apply(desk, case, today)
            lifecycle.accept(desk, case)
            lifecycle.complete(desk, case, "M2", today)
            changes.record_debt(desk, case)
            return
        planning.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case, changes.changed(desk.contract, case, planning.planned(case)))

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        return desk.is_suspended and _is_transfer(case)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        reconnects = desk.is_suspended and _is_transfer(case)
        suspension = b1.suspension(desk) if reconnects else None
        self._apply(desk, case, day, reconnects=reconnects)
        lifecycle.complete(desk, case, "M3", day)
        changes.record_debt(desk, case)
        desk.send(case, Kind.ACTIVATION, contract=desk.contract)
        if reconnects:
            desk.charge(case, "M9", ChargeKind.RECONNECTION, case.sender, day, day)
        if suspension:
            desk.close(suspension, Stage.CANCELLED)
            en, es = "Reconnected for a new holder", "Reenganchado para un nuevo titular"
            desk.note(suspension, "M9", f"{en}, by case-{case.id}", f"{es}, por case-{case.id}")
            desk.send(suspension, Kind.CANCELLATION_ACCEPTED)

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        # The suspension must not end the contract while the reconnection for a new holder is under way.
        return _is_transfer(case) and other.stage is Stage.SUSPENDED

    def _apply(self, desk: Desk, case: Case, day: date, *, reconnects: bool = False) -> None:
        after = changes.changed(desk.contract, case, day)
        desk.add_version(case, replace(after, status=Status.ACTIVE) if reconnects else after, day)
        changes.apply_self_consumption(desk, case)


def _is_transfer(case: Case) -> bool:
    return changes.administrative(case.request) == Administrative.TRANSFER
