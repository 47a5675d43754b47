"""A1_51: the reposición of a gas switch (rule G19). The steps are in `processes.reposicion`."""

from collections.abc import Iterator, Mapping
from datetime import date
from enum import StrEnum
from typing import ClassVar

from processes import lifecycle, reposicion_target
from processes.calendar import add_months
from processes.cases import Case, Stage, customer
from processes.desk import Desk
from processes.gas import base, products
from processes.gas.a13_50 import TransferToCur
from processes.gas.base import A1_03, A1_04, A1_51, GasProcess
from processes.gas.codes import Motive, MovedDate, Rejection
from processes.identifiers import is_valid_id
from processes.outcome import Kind
from processes.registry import Contract, PastSwitch, Reading
from processes.reposicion import Undoing
from processes.text import Reason, Text

__all__ = ()

_SMALL_TOLLS = ("R1", "R2", "R3")


class Result(StrEnum):
    """`resactivacion`."""

    RESTORED = "01"
    TO_CUR = "02"
    END_OF_ACTIVITY = "03"
    SWITCHED = "04"


class GasReposicion(GasProcess, Undoing):
    name = A1_51
    title = Text("Reposición", "Reposición")
    answer_rule = rejection_rule = pause_rule = silence_rule = effect_rule = transfer_rule = "G19"
    answer_setting = "reposicion_answer_days"
    prevails, contract_ended = Rejection.REPOSICION_PREVAILS, Rejection.CONTRACT_ENDED
    later_movement = Rejection.LATER_SWITCH
    no_ground, last_resort_refuses = Rejection.NO_GROUND, Rejection.CUR_REFUSES
    transfer = TransferToCur()
    needs = (A1_03, transfer.name)
    is_movement = False  # it bars a withdrawal itself
    steps: ClassVar[Mapping[Kind, str]] = {
        **base.REQUESTER_STEPS,
        Kind.CONSULTATION: "A28",
        Kind.INCIDENT: "A25",
        Kind.ACTIVATION_NOTICE: "A3S",
        Kind.FIELD_REJECTION_NOTICE: "A4S",
    }

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from base.point_objections(desk)
        if mistake := reposicion_target.find(desk, case):
            yield from _objections(desk, case, mistake)
        else:
            yield _why_none(desk, case).reason()

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        yield from super().doubts(desk, case)
        if not case.other and reposicion_target.of(desk, case).earlier.toll not in _SMALL_TOLLS:
            yield Text(
                "its toll is above RL.3, and may have no reposición", "su peaje supera el RL.3, y quizá no se repone"
            )

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        after, now = reposicion_target.restored(desk, case), desk.contract
        return after.status is not now.status or (after.daily_kwh or 0) > (now.daily_kwh or 0)

    def result(self, restored: Contract | None) -> str:
        return Result.RESTORED if restored else Result.TO_CUR

    def terms_of(self, contract: Contract) -> tuple[object, ...]:
        return contract.toll, contract.daily_kwh

    def restore_point(self, desk: Desk, case: Case, day: date) -> None:
        mistake = reposicion_target.of(desk, case)
        products.end_those_of(desk, day, mistake.switch)
        products.set_toll(desk, day, mistake.earlier.toll)

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        return other.id < case.id and not desk.process(other).is_reopening(other.request)

    def bars(self, desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
        """`resactivacion` shows that a switch and an end of activity can prevail over its transfer."""
        leaves = desk.process(later).is_switch or (later.process, later.request.kind) == (A1_04, Motive.END_OF_ACTIVITY)
        if later.process == A1_51:
            yield Rejection.ANOTHER_OPEN.reason()
        elif not (desk.process(later).is_reopening(later.request) or (leaves and self.ends_supply(desk, case))):
            yield Rejection.REPOSICION_PREVAILS.reason()

    def ends_supply(self, desk: Desk, case: Case) -> bool:
        return case.accepted is not None and desk.transfer_of(case) is not None

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return MovedDate.TRANSFER

    def overtaken(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        by_switch = any(desk.process(other).is_switch for other in desk.others(case))
        case.result = Result.SWITCHED if by_switch else Result.END_OF_ACTIVITY
        lifecycle.complete(desk, case, "G19", day)
        self.tell_of_no_return(desk, case, desk.contract, reposicion_target.restored(desk, case), readings)
        self.charge_period(desk, case, reposicion_target.of(desk, case), day)
        lifecycle.withdraw_transfer(desk, case, "G19", overtaken=True)


def _why_none(desk: Desk, case: Case) -> Rejection:
    named = desk.referred(case)
    if switches := [other for other in named if desk.process(other).is_switch]:
        if any(other.is_open for other in switches):
            return Rejection.NOT_YET_ACTIVE
        if all(other.stage is not Stage.ACTIVATED for other in switches):
            return Rejection.SWITCH_REJECTED
    is_known = named or desk.point.versions_begun_by(case.request.reference)
    return Rejection.NOT_A_SWITCH if is_known else Rejection.UNKNOWN_REFERENCE


def _objections(desk: Desk, case: Case, mistake: PastSwitch) -> Iterator[Reason]:
    earlier, switch, _ = mistake
    named = customer(case)
    if case.sender != reposicion_target.asker(case, mistake):
        yield Rejection.OTHER.reason("ese tipo de reposición no lo puede pedir esta comercializadora")
    if switch.since > desk.today:
        yield Rejection.NOT_YET_ACTIVE.reason()
    if reposicion_target.has_moved_on(mistake):
        yield Rejection.LATER_SWITCH.reason()
    if any(desk.process(other).is_switch for other in desk.earlier(case)):
        yield Rejection.ANOTHER_OPEN.reason()
    if case.received > add_months(switch.since, desk.rules.reposicion_months):
        yield Rejection.TOO_OLD_TO_UNDO.reason()
    if not reposicion_target.by_outgoing(case):
        return
    if not case.other and not desk.is_active_agent(case.sender):
        yield Rejection.INACTIVE.reason()
    if not earlier.holder.same_id(named) and not is_valid_id(named.id_type, named.id):
        yield Rejection.INVALID_DOCUMENT.reason()
    if not earlier.holder.same_id(named) and reposicion_target.has_true_id(earlier.holder):
        yield Rejection.NOT_EARLIER_HOLDER.reason()
