"""The turns that every case can take: opened, held, accepted, rejected, activated."""

from collections.abc import Iterable
from datetime import date

from processes import readings
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.events import Action, Received, Request
from processes.outcome import Kind
from processes.planning import planned
from processes.registry import Contract
from processes.text import Reason, Text


def open_request(desk: Desk, event: Received, request: Request) -> None:
    message = event.message
    process = desk.catalog[message.process]
    if event.earlier and not process.may_reuse_code(desk, event):
        return
    case = desk.open_case(process.name, request, sender=message.sender, code=message.code, cups=message.cups)
    case.sequence = message.sequence
    case.received = event.on
    case.answer_due = desk.ctx.calendar.add_business_days(event.on, process.answer_days(desk.rules))
    desk.decision.subject = case.id
    if _rejected_on_objections(desk, case):
        return
    if cause := process.needs_review(desk, case) or _site_reviews(desk, case):
        hold(desk, case, "X11", cause)
    else:
        process.admit(desk, case, field_work=False)


def hold(desk: Desk, case: Case, rule: str, cause: Text) -> None:
    case.stage = Stage.HELD
    desk.note(case, rule, f"Held for review: {cause.en}", f"Retenida para revisión: {cause.es}")


def review_accept(desk: Desk, case: Case, action: Action) -> None:
    # The registry may have changed while the request was held.
    if not _rejected_on_objections(desk, case):
        desk.process(case).admit(desk, case, field_work=action.field_work)


def review_reject(desk: Desk, case: Case, action: Action) -> None:
    reject(desk, case, "X11", [operator_reason(desk, case, action)])


def operator_reason(desk: Desk, case: Case, action: Action) -> Reason:
    text = desk.process(case).codes.rejections.describe(action.code).es
    return Reason(action.code, f"{text}: {action.note}" if action.note else text)


def accept(desk: Desk, case: Case, contract: Contract | None = None, *, answer: bool = True) -> None:
    """Commit to the planned date. `contract` is what the acceptance shows."""
    process = desk.process(case)
    day = planned(case)
    case.stage = Stage.ACCEPTED
    case.accepted = desk.today
    en, es = "", ""
    if case.field_work:
        case.field_due = process.field_limit(desk, case)
        en, es = ", with field work", ", con trabajos en campo"
    desk.note(case, process.answer_rule, f"Accepted for {day}{en}", f"Aceptada para el {day:%d/%m/%Y}{es}")
    if answer:
        case.answered = desk.today
        desk.send(case, Kind.ACCEPTANCE, contract=contract or desk.contract)


def tell_other(desk: Desk, case: Case, kind: Kind, retailer: str, contract: Contract) -> None:
    case.other = retailer
    case.other_told = True
    desk.send(case, kind, to=retailer, contract=contract)


def reject(desk: Desk, case: Case, rule: str, reasons: list[Reason]) -> None:
    case.answered = desk.today
    _close_rejected(desk, case, rule, reasons)
    desk.send(case, Kind.REJECTION, reasons=reasons)


def abandon(desk: Desk, case: Case, rule: str, reason: Reason, *, closing: str = "") -> None:
    """End an open case against its requester's wish, and tell everyone who knows of it."""
    process = desk.process(case)
    if case.accepted:
        _close_rejected(desk, case, rule, [reason])
        closing = closing or process.closing_type(reason)
        desk.send(case, Kind.FIELD_REJECTION, reasons=[reason], detail=closing, contract=_last_contract(desk))
    else:
        reject(desk, case, rule, [reason])
    if case.other_told and case.accepted:  # its notice travels only with a rejection after acceptance
        # An operator's note may speak of the new holder, so the other retailer gets the bare code.
        bare = Reason(reason.code, process.codes.rejections.describe(reason.code).es)
        contract = desk.point.last_contract_of(case.other)
        desk.send(case, Kind.FIELD_REJECTION_NOTICE, to=case.other, reasons=[bare], contract=contract)
    withdraw_transfer(desk, case, rule, overtaken=True)


def withdraw_transfer(desk: Desk, case: Case, rule: str, *, overtaken: bool) -> None:
    if transfer := desk.transfer_of(case):
        desk.close(transfer, Stage.CANCELLED)
        desk.note(
            transfer,
            rule,
            "Withdrawn: the case that began it has ended",
            "Retirado: el caso que lo inició ha terminado",
        )
        reason = desk.process(transfer).cancellation_reason(transfer, overtaken=overtaken)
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
        case.field_due = max(desk.process(case).field_limit(desk, case), desk.today)
        desk.note(case, "X7", "It needs field work after all", "Finalmente necesita trabajos en campo")


def activate(desk: Desk, case: Case, day: date) -> None:
    """X7. The case takes effect from `day`, or waits for that day's meter reading (G3)."""
    process = desk.process(case)
    if desk.in_force is None or not process.still_applies(desk, case):
        abandon(desk, case, "X7", process.codes.no_contract.reason())
        return
    if not case.field_work and process.needs_visit_now(desk, case):
        case.stage = Stage.ACCEPTED
        require_field_work(desk, case)
        return
    day = max(day, desk.contract.since)
    found = readings.for_activation(desk, case, day) if process.needs_reading(case) else []
    if found is None:
        if case.stage is not Stage.AWAITING_READING:
            desk.note(case, "G3", f"Waits for the reading of {day}", f"Espera la lectura del {day:%d/%m/%Y}")
        case.stage = Stage.AWAITING_READING
        case.effective = day
        return
    process.carry_out(desk, case, day, found)


def complete(desk: Desk, case: Case, rule: str, day: date) -> None:
    case.effective = day
    desk.close(case, Stage.ACTIVATED)
    desk.note(case, rule, f"Activated with effect from {day}", f"Activada con efecto del {day:%d/%m/%Y}")


def _last_contract(desk: Desk) -> Contract | None:
    return desk.point.contract_on(desk.today)


def _rejected_on_objections(desk: Desk, case: Case) -> bool:
    process = desk.process(case)
    reasons = process.reasons_to_send(process.objections(desk, case))
    if reasons:
        reject(desk, case, process.rejection_rule, reasons)
    return bool(reasons)


def _site_reviews(desk: Desk, case: Case) -> Text | None:
    if not desk.rules.review:
        return None
    kind, subkind = case.request.kind, case.request.subkind
    name = case.process
    for entry in (name, f"{name}/{kind}", f"{name}/{kind}/{subkind}", f"{name}/*/{subkind}"):
        if entry in desk.rules.review:
            return Text(f"this site reviews {entry}", f"esta distribuidora revisa {entry}")
    return None


def _close_rejected(desk: Desk, case: Case, rule: str, reasons: Iterable[Reason]) -> None:
    case.reasons = tuple(reasons)
    desk.close(case, Stage.REJECTED)
    described = [(r.code, desk.process(case).codes.rejections.describe(r.code)) for r in case.reasons]
    desk.note(
        case,
        rule,
        "Rejected: " + "; ".join(f"{code} {text.en}" for code, text in described),
        "Rechazada: " + "; ".join(f"{code} {text.es}" for code, text in described),
        private="; ".join(r.text for r, (_, t) in zip(case.reasons, described, strict=True) if r.text != t.es),
    )
