"""E2: the reposición, which undoes a mistaken switch (E1 to E8).

"Incoming" and "outgoing" are the retailers of that switch. Either may ask; the other is the receiver.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import concurrency, lifecycle, planning
from processes.calendar import DAY, add_months
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import changes, t1
from processes.electricity.base import C1, C2, E2, TWO_RETAILER_STEPS, ElectricityProcess, customer, point_objections
from processes.electricity.codes import (
    LOW_VOLTAGES,
    Rejection,
    ReposicionResult,
    ReposicionType,
    TransferMotive,
)
from processes.events import Reply
from processes.identifiers import code_key
from processes.outcome import ChargeKind, Kind
from processes.registry import Contract, PastSwitch, Reading, Status
from processes.settings import Rules
from processes.text import Blocked, Reason, Text


class Reposicion(ElectricityProcess):
    name = E2
    title = Text("Reposición", "Reposición")
    answer_rule, rejection_rule, field_rule, cancel_rule = "E2", "E1", "E5", "E6"
    transfer = t1.TransferToCor()
    steps: ClassVar[Mapping[Kind, str]] = {**TWO_RETAILER_STEPS, Kind.INCIDENT: "03", Kind.CONSULTATION: "14"}

    def answer_days(self, rules: Rules) -> int:
        return rules.reposicion_answer_days

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from point_objections(desk)
        if not desk.is_known:
            return
        if mistake := _find_mistake(desk, case):
            yield from _mistake_objections(desk, case, mistake)
        else:
            yield _why_no_mistake(desk, case).reason()
        if any(other.process == E2 for other in desk.earlier(case)):
            yield Rejection.E2_OPEN.reason()

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        mistake = _mistake(desk, case)
        case.field_work = field_work or self.needs_visit_now(desk, case)
        for other in desk.others(case):
            if other.work_started and not other.work_done and desk.process(other).ends_supply(desk, other):
                desk.ask_attention(
                    case,
                    "E8",
                    f"A crew is out to cut this supply (case-{other.id}), maybe from the wrong home: check first",
                    f"Hay un corte en marcha (case-{other.id}), quizá en la vivienda equivocada: compruébelo antes",
                )
        if case.other_told:  # held after the receiver's silence
            self._accept(desk, case)
        elif not desk.is_active_agent(mistake.earlier.retailer):
            self._offer_to_cor(desk, case, TransferMotive.EARLIER_RETAILER_GONE)
        else:
            receiver = mistake.switch.retailer if _by_outgoing(case) else mistake.earlier.retailer
            case.stage = Stage.CONSULTING
            case.reply_due = desk.ctx.calendar.add_business_days(desk.today, desk.rules.reposicion_reply_days)
            planning.plan(desk, case, field_work=case.field_work)
            desk.note(case, "E2", f"Consults {receiver}", f"Se consulta a {receiver}")
            lifecycle.tell_other(desk, case, Kind.CONSULTATION, receiver, desk.contract)

    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        case.reply_due = None
        if reply is None and not (_by_outgoing(case) or desk.rules.silence_accepts_incoming):
            lifecycle.hold(desk, case, "E3", Text("the receiver did not reply", "la receptora no respondió"))
        elif reply is None:
            desk.note(case, "E3", "No reply in time: silence accepts", "Sin respuesta en plazo: se da por aceptada")
            self._accept(desk, case)
        elif reply.accepted:
            self._accept(desk, case)
        elif not _by_outgoing(case) and any(r.code == Rejection.CONTRACT_ENDED for r in reply.reasons):
            case.other_told = False  # it has stepped out of the case
            self._offer_to_cor(desk, case, TransferMotive.EARLIER_CONTRACT_ENDED)
        else:
            lifecycle.reject(desk, case, "E2", list(reply.reasons))

    def transfer_settled(self, desk: Desk, case: Case, refusal: list[Reason]) -> None:
        if refusal:
            lifecycle.reject(desk, case, "E7", refusal)
            return
        # Annex 4: the transfer takes effect on the day that the COR was told.
        case.planned = case.not_before = max(planning.planned(case), desk.today)
        lifecycle.accept(desk, case)

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        return changes.needs_visit(desk.point, desk.contract, _mistake(desk, case).earlier)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before, mistake = desk.contract, _mistake(desk, case)
        concurrency.end_others(desk, case, "E8", Rejection.REPOSICION_PREVAILS)
        lifecycle.complete(desk, case, "E4", day)
        if transfer := desk.transfer_of(case):
            case.result = ReposicionResult.TO_COR
            self.transfer.hand_over(desk, transfer, _for_cor(mistake), day, readings)
        else:
            is_cut = mistake.earlier.status is Status.SUSPENDED
            case.result = ReposicionResult.SUSPENDED if is_cut else ReposicionResult.IN_SERVICE
            after = desk.add_version(case, mistake.earlier, day)
            desk.send(case, Kind.ACTIVATION, to=after.retailer, contract=after, detail=case.result)
        desk.send(case, Kind.ACTIVATION_NOTICE, to=before.retailer, contract=before, detail=case.result)
        _record_consequences(desk, case, mistake, before, day)

    def still_applies(self, desk: Desk, case: Case) -> bool:
        mistake = _find_mistake(desk, case)
        return mistake is not None and mistake.switch.retailer == desk.contract.retailer

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        return True

    def _accept(self, desk: Desk, case: Case) -> None:
        if desk.in_force is None:
            lifecycle.abandon(desk, case, "E1", Rejection.NO_CONTRACT.reason())
            return
        planning.plan(desk, case, field_work=case.field_work)
        lifecycle.accept(desk, case)

    def _offer_to_cor(self, desk: Desk, case: Case, motive: TransferMotive) -> None:
        calendar = desk.ctx.calendar
        case.stage = Stage.CONSULTING
        case.answer_due = calendar.add_business_days(case.received, desk.rules.reposicion_transfer_answer_days)
        case.answer_near = False
        planning.plan(desk, case, field_work=case.field_work)
        self.transfer.leave_time_to_reply(desk, case)
        desk.note(
            case,
            "E7",
            "The earlier contract cannot return: the point goes to the COR",
            "El contrato anterior no puede volver: el punto pasa a la COR",
        )
        self.transfer.offer(desk, case, motive, _for_cor(_mistake(desk, case)))


def _by_outgoing(case: Case) -> bool:
    return case.request.kind == ReposicionType.BY_OUTGOING


def _for_cor(mistake: PastSwitch) -> Contract:
    return replace(mistake.earlier, end_date=None)


def _find_mistake(desk: Desk, case: Case) -> PastSwitch | None:
    # A new connection has nothing to go back to.
    found = desk.point.switches(case.request.reference, (C1, C2))
    return next((past for past in found if past.earlier.status is not Status.CLOSED), None)


def _mistake(desk: Desk, case: Case) -> PastSwitch:
    if (mistake := _find_mistake(desk, case)) is None:
        raise Blocked(
            "An import has taken the switch to undo out of the contract history",
            "Una importación ha quitado del historial el cambio que se repone",
        )
    return mistake


def _why_no_mistake(desk: Desk, case: Case) -> Rejection:
    reference = case.request.reference
    named = [c for c in desk.cases if c is not case and code_key(c.code) == code_key(reference)]
    if any(c.is_open and desk.process(c).is_switch for c in named):
        return Rejection.NOT_YET_ACTIVE
    if named or desk.point.versions_begun_by(reference):
        return Rejection.NOT_A_SWITCH
    return Rejection.UNKNOWN_REFERENCE


def _mistake_objections(desk: Desk, case: Case, mistake: PastSwitch) -> Iterator[Reason]:
    earlier, switch, since_then = mistake
    if switch.since > desk.today:
        yield Rejection.NOT_YET_ACTIVE.reason()
    moved_on = any(c.retailer != switch.retailer or c.status is Status.CLOSED for c in since_then)
    if moved_on or any(desk.process(other).is_switch for other in desk.earlier(case)):
        yield Rejection.LATER_SWITCH.reason()
    if case.received > add_months(switch.since, desk.rules.reposicion_months):
        yield Rejection.TOO_OLD.reason()
    if earlier.voltage not in LOW_VOLTAGES:
        yield Rejection.HIGH_VOLTAGE.reason()
    if not earlier.holder.same_id(customer(case)):
        yield Rejection.NOT_EARLIER_HOLDER.reason()
    if case.sender != (earlier.retailer if _by_outgoing(case) else switch.retailer):
        yield Rejection.WRONG_RETAILER.reason()
    elif _by_outgoing(case) and not desk.is_active_agent(case.sender):
        yield Rejection.DISQUALIFIED.reason()


def _record_consequences(desk: Desk, case: Case, mistake: PastSwitch, before: Contract, day: date) -> None:
    """§4.1: until the reposición, every cost falls on the incoming retailer."""
    payer, since = mistake.switch.retailer, mistake.switch.since
    if day > since:
        desk.charge(case, "E4", ChargeKind.REPOSICION_PERIOD, payer, since, day - DAY)
    if case.field_work or changes.technical_terms(before) != changes.technical_terms(mistake.earlier):
        desk.charge(case, "E4", ChargeKind.REPOSICION_COSTS, payer, day, day)
    if before.status is not desk.contract.status:
        if desk.is_suspended:
            en, es = (
                "Cut the supply, as it was before the switch",
                "Corte el suministro, como antes del cambio",
            )
        else:
            en, es = "Reconnect the supply", "Reenganche el suministro"
        desk.ask_attention(case, "E4", en, es)
