"""A retailer cancels its own request, the same for every process (rules M5, E6 and G12)."""

from processes import call_offs, interlock, lifecycle
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.events import Cancellation, Received
from processes.outcome import Kind, Outgoing
from processes.roles import Requested
from processes.text import Code


def requested(desk: Desk, event: Received, cancellation: Cancellation, case: Case | None) -> None:
    """`case` is the sender's own request that the message names, if there is one."""
    process = desk.catalog[event.message.process]
    if (case is None or not case.is_open) and isinstance(process, Requested):
        case = process.reopened_by(desk, event) or case
    if case is None and isinstance(process, Requested) and process.holds_cancellation(desk, event):
        return
    desk.decision.subject = case.id if case else None
    if case is None or case.stage in (Stage.REJECTED, Stage.CANCELLED) or case.reconnecting:
        refuse(desk, event, process.codes.nothing_to_cancel, case)
    elif case.stage in (Stage.ACTIVATED, Stage.RESOLVED):
        refuse(desk, event, process.codes.cancel_activated, case)
    elif Requested.of(desk, case).is_past_cancelling(desk, case):
        refuse(desk, event, process.codes.cancel_started, case)
    else:
        own, is_for_debt = Requested.of(desk, case), interlock.ground_of(desk, case) in interlock.FOR_DEBT
        desk.note(case, own.cancel_rule, "Cancelled by its sender", "Anulada por su solicitante")
        own.cancel(desk, case)
        _answer(desk, event, Kind.CANCELLATION_ACCEPTED, case, None)
        if case.other_told:
            reason = own.cancellation_reason(case, overtaken=False)
            contract = desk.point.last_contract_of(case.other)
            desk.send(case, Kind.CANCELLATION_NOTICE, to=case.other, detail=reason, contract=contract)
        lifecycle.withdraw_transfer(desk, case, own.cancel_rule, overtaken=False)
        if is_for_debt:
            call_offs.debt_settled(desk, case.sender)


def refuse(desk: Desk, event: Received, code: Code, case: Case | None) -> None:
    if case:
        desk.note(
            case,
            desk.process(case).cancel_rule,
            f"Cancellation rejected: {code.text.en}",
            f"Anulación rechazada: {code.text.es}",
        )
    _answer(desk, event, Kind.CANCELLATION_REJECTED, case, code)
    call_offs.cancellation_refused(desk, event.message, case)


def _answer(desk: Desk, event: Received, kind: Kind, case: Case | None, code: Code | None) -> None:
    """The answer echoes the cancellation's own header, which need not belong to any case."""
    message = event.message
    assert isinstance(message.body, Cancellation)
    own = desk.catalog[message.process]
    process, step = own.address(kind)
    desk.decision.journal.append(
        Outgoing(
            kind=kind,
            to=message.sender,
            process=process,
            step=step,
            code=message.code,
            sequence=message.sequence,
            cups=message.cups,
            case_id=case.id if case else None,
            customer=message.body.customer,
            reasons=(own.table.fitted(code.reason(), own.name, ""),) if code else (),
            detail=message.body.reason,
        )
    )
