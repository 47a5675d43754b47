"""The steps that any case can take: it is opened, held for a person, accepted, rejected or activated."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from processes import (
    conditions,
    deadlines,
    essential_supply,
    interlock,
    limits,
    queued_requests,
    readings,
    restored_contract,
)
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.events import Action, Received, Request
from processes.outcome import Kind
from processes.planning import keep_to_lawful_days, planned
from processes.process import Process
from processes.registry import Contract
from processes.roles import Notice, Requested, Scheduled
from processes.text import Reason, Text


def open_request(desk: Desk, event: Received, request: Request) -> None:
    message = event.message
    process = desk.catalog[message.process]
    assert isinstance(process, Requested)
    if event.earlier and not process.may_reuse_code(desk, event):
        return
    case = desk.open_case(process.name, request, sender=message.sender, code=message.code, cups=message.cups)
    case.sequence = message.sequence
    case.received = event.on
    case.answer_due = desk.ctx.calendar.add_business_days(event.on, process.answer_days(desk.rules))
    case.answer_source = limits.source_of(desk.rules, process.answer_setting, case)
    desk.decision.subject = case.id
    _judge(desk, case)


def release(desk: Desk) -> None:
    """Decide the requests that were held behind a reading, in their order of arrival."""
    for case in list(desk.cases):
        if case.behind and case.is_open and queued_requests.is_over(desk, case):
            case.behind, case.doubts = None, ()
            _judge(desk, case)


def _judge(desk: Desk, case: Case) -> None:
    process = Requested.of(desk, case)
    restored_contract.note_brought(desk, case)
    if (ahead := queued_requests.activation_ahead(desk, case)) and conditions.objections(desk, case):
        case.behind = ahead.id
        hold(desk, case, "G3", queued_requests.why(ahead))
    elif may_go_on(desk, case):
        process.admit(desk, case, field_work=False)
    elif case.is_open and case.answer_due and case.answer_source != limits.Source.SITE:
        limit = process.limit_while_held(desk, case)
        if limit and limit.day <= case.answer_due:
            case.answer_due, case.answer_source = limit


def may_go_on(desk: Desk, case: Case) -> bool:
    """Whether the case's conditions still hold. If they do not, it is rejected or held (rule X12)."""
    if isinstance(process := desk.process(case), Notice):
        process.keep_up(desk, case)
        if not case.is_open:
            return False
    elif reasons := conditions.objections(desk, case):
        _stop(desk, case, reasons)
        return False
    doubts = conditions.new_doubts(desk, case)
    for doubt in doubts:
        hold(desk, case, "X11", doubt)
    return not doubts


def protect(desk: Desk, case: Case) -> None:
    """An import may have shown that the supply cannot be cut."""
    if case.accepted and not desk.process(case).stands_aside and (reasons := conditions.protections(desk, case)):
        _stop(desk, case, reasons)


def enforce_protection(desk: Desk, case: Case) -> None:
    """Kept for outside callers. `cut_watch` does this after each event, and has a cut supply reconnected."""
    for other in desk.others(case):
        protect(desk, other)


def hold(desk: Desk, case: Case, rule: str, cause: Text) -> None:
    case.stage = Stage.HELD
    case.doubts += (cause,)
    desk.note(case, rule, f"Held for review: {cause.en}", f"Retenida para revisión: {cause.es}")


def review_accept(desk: Desk, case: Case, action: Action) -> None:
    case.keeps_self_consumption |= action.keep_self_consumption
    if not case.accepted:
        case.decree |= desk.under_decree  # one held since before it applied has been promised nothing
    if not case.doubts and not conditions.objections(desk, case):
        case.doubts = tuple(conditions.new_doubts(desk, case))  # format 1 kept its causes only in the trail
    if not may_go_on(desk, case):
        return
    if not case.accepted:
        desk.process(case).reviewed(desk, case, action)
        Requested.of(desk, case).admit(desk, case, field_work=action.field_work)
        return
    case.stage, case.planned = Stage.ACCEPTED, max(planned(case), desk.today)
    if action.field_work:
        require_field_work(desk, case)
    if desk.process(case).is_own:
        case.cut_confirmed = bool(desk.in_force and desk.contract.is_essential)  # that was among its doubts
        activate_if_due(desk, case)


def activate_if_due(desk: Desk, case: Case) -> None:
    """A notice that has no field work, and no other case to wait for."""
    if not case.field_work and planned(case) <= desk.today and not Notice.of(desk, case).waits_for(desk, case):
        activate(desk, case, planned(case))


def review_reject(desk: Desk, case: Case, action: Action) -> None:
    abandon(desk, case, "X11", operator_reason(desk, case, action))


def operator_reason(desk: Desk, case: Case, action: Action) -> Reason:
    text = desk.process(case).codes.rejections.describe(action.code).es
    return Reason(action.code, f"{text}: {action.note}" if action.note else text)


def accept(desk: Desk, case: Case, contract: Contract | None = None, *, answer: bool = True) -> None:
    """Commit to the planned date. `contract` is what the acceptance shows."""
    process = desk.process(case)
    day = planned(case)
    case.stage = Stage.ACCEPTED
    case.accepted = desk.today
    essential_supply.report_unapplied(desk, case)
    readings.take_customers(desk, case)
    limits.fix(desk, case)
    en, es = "", ""
    if case.field_work:
        case.field_due = case.limit
        en, es = ", with field work", ", con trabajos en campo"
    desk.note(case, process.answer_rule, f"Accepted for {day}{en}", f"Aceptada para el {day:%d/%m/%Y}{es}")
    if answer:
        case.answered = desk.today
        desk.send(case, Kind.ACCEPTANCE, contract=contract or desk.in_force)


def tell_other(desk: Desk, case: Case, kind: Kind, retailer: str, contract: Contract) -> None:
    case.other = retailer
    case.other_told = True
    desk.send(case, kind, to=retailer, contract=contract)


def reject(desk: Desk, case: Case, rule: str, reasons: list[Reason]) -> None:
    case.answered = desk.today
    _close_rejected(desk, case, rule, reasons)
    desk.send(case, Kind.REJECTION, reasons=case.reasons)


def abandon(desk: Desk, case: Case, rule: str, reason: Reason, *, closing: str = "") -> None:
    """End an open case against its requester's wish, and tell everyone who knows of it."""
    _end(desk, case, rule, [reason], closing)


def withdraw_transfer(desk: Desk, case: Case, rule: str, *, overtaken: bool) -> None:
    if transfer := desk.transfer_of(case):
        desk.close(transfer, Stage.CANCELLED)
        desk.note(
            transfer,
            rule,
            "Withdrawn: the case that began it has ended",
            "Retirado: el caso que lo inició ha terminado",
        )
        reason = desk.process(transfer).cancellation_reason(
            replace(transfer, reasons=case.reasons), overtaken=overtaken
        )
        desk.send(
            transfer,
            Kind.CANCELLATION_NOTICE,
            to=transfer.other,
            detail=reason,
            contract=_last_contract(desk),
        )


def require_field_work(desk: Desk, case: Case) -> None:
    """A case planned without field work turns out to need it, and no longer activates by itself."""
    if not case.field_work:
        case.field_work = True
        keep_to_lawful_days(desk, case)
        limits.fix(desk, case)
        case.field_due = max(case.limit or desk.today, desk.today)
        desk.note(case, "X7", "It needs field work after all", "Finalmente necesita trabajos en campo")


def visit_again_if_needed(desk: Desk, case: Case) -> bool:
    """Rule K4. The supply is no longer as the case's crew left it, and must not be turned on paper."""
    before = desk.before(case)
    if not (case.work_done and before and before.work_done and desk.in_force) or case.stage is Stage.SUSPENDED:
        return False
    if not (interlock.cuts(desk, case) or Scheduled.of(desk, case).reconnects(desk, case)):
        return False
    if case.stage is Stage.AWAITING_READING:
        case.stage, case.effective = Stage.ACCEPTED, None
    case.work_done, case.planned = None, max(planned(case), desk.today)
    case.field_work = case.work_started = case.cut_made = case.field_overdue = False
    require_field_work(desk, case)
    return True


def activate(desk: Desk, case: Case, day: date) -> None:
    """Make the case take effect from `day`, or have it wait for that day's meter reading (rules X7 and G3)."""
    process = Scheduled.of(desk, case)
    if not may_go_on(desk, case) or interlock.needs_a_person(desk, case) or process.diverted(desk, case):
        return
    if visit_again_if_needed(desk, case):
        return
    if not case.field_work and process.needs_visit_now(desk, case):
        case.stage = Stage.ACCEPTED
        require_field_work(desk, case)
        return
    day = max(day, desk.last_change)
    found = readings.for_activation(desk, case, day) if process.needs_reading(case) else []
    if found is None:
        if case.stage is not Stage.AWAITING_READING:
            desk.note(case, "G3", f"Waits for the reading of {day}", f"Espera la lectura del {day:%d/%m/%Y}")
        case.stage = Stage.AWAITING_READING
        readings.await_reading(desk, case, day)
        deadlines.take_effect_on(case, day, process, desk.ctx.calendar, desk.rules)
        return
    process.carry_out(desk, case, day, found)


def complete(desk: Desk, case: Case, rule: str, day: date) -> None:
    desk.close(case, Stage.ACTIVATED)
    deadlines.take_effect_on(case, day, desk.process(case), desk.ctx.calendar, desk.rules)
    desk.note(case, rule, f"Activated with effect from {day}", f"Activada con efecto del {day:%d/%m/%Y}")
    limits.note_if_missed(desk, case)


def _last_contract(desk: Desk) -> Contract | None:
    return desk.point.contract_on(desk.today)


def _stop(desk: Desk, case: Case, reasons: list[Reason]) -> None:
    is_touched = case.work_started and not case.cut_made  # a cut that was made gets its reconnection by rule K4
    _end(desk, case, "X12" if case.accepted else desk.process(case).rejection_rule, reasons)
    if is_touched:
        desk.ask_attention(
            case,
            "X12",
            "Rejected after its field work began: call the crew back, and undo a cut or any other work done",
            "Rechazada con los trabajos ya empezados: avise al técnico y deshaga el corte o lo que se haya hecho",
        )


def _end(desk: Desk, case: Case, rule: str, reasons: list[Reason], closing: str = "") -> None:
    process = desk.process(case)
    if case.accepted:
        _close_rejected(desk, case, rule, reasons)
        if isinstance(process, Process):
            closing = closing or process.closing_type(reasons[0])
        desk.send(case, Kind.FIELD_REJECTION, reasons=case.reasons, detail=closing, contract=_last_contract(desk))
    else:
        reject(desk, case, rule, reasons)
    if case.other_told and case.accepted:  # its notice travels only with a rejection after acceptance
        # An operator's note may speak of the new holder, so the other retailer gets the bare code.
        bare = [Reason(r.code, process.codes.rejections.describe(r.code).es) for r in case.reasons]
        contract = desk.point.last_contract_of(case.other)
        desk.send(case, Kind.FIELD_REJECTION_NOTICE, to=case.other, reasons=bare, contract=contract)
    withdraw_transfer(desk, case, rule, overtaken=True)


def _close_rejected(desk: Desk, case: Case, rule: str, reasons: Iterable[Reason]) -> None:
    table = desk.process(case).table
    case.reasons = tuple(table.fitted(reason, case.process, case.request.kind) for reason in reasons)
    desk.close(case, Stage.REJECTED)
    described = [(r.code, desk.process(case).codes.rejections.describe(r.code)) for r in case.reasons]
    desk.note(
        case,
        rule,
        "Rejected: " + "; ".join(f"{code} {text.en}" for code, text in described),
        "Rechazada: " + "; ".join(f"{code} {text.es}" for code, text in described),
        private="; ".join(r.text for r, (_, t) in zip(case.reasons, described, strict=True) if r.text != t.es),
    )
