"""The entry to the rules: `decide` takes a point, its cases and an event, and returns a decision."""

from collections.abc import Callable, Container, Iterable, Mapping

from processes import (
    agenda,
    call_offs,
    cancellation,
    concurrency,
    consumer_notices,
    cut_watch,
    distributor_started,
    fieldwork,
    lifecycle,
)
from processes.cases import Case, Stage
from processes.catalog import CATALOG, PROCEDURES
from processes.complaints import handling
from processes.cut_checks import CutCheck
from processes.desk import Context, Desk
from processes.electricity import b2
from processes.electricity.common import powers, uncounted_suspensions
from processes.events import (
    Action,
    Cancellation,
    ContractRunsOut,
    Event,
    IncidentAnswer,
    Information,
    Look,
    Message,
    Received,
    Reply,
    Request,
    Start,
    SuspensionRunsOut,
    TimerDue,
    TimerKind,
    Verb,
)
from processes.gas.a1_03 import Annulling
from processes.identifiers import code_key, cups_key
from processes.outcome import Decision
from processes.planning import planned
from processes.process import Process
from processes.registry import Sector, SupplyPoint
from processes.roles import Cancellable, Consulting, Scheduled
from processes.text import Refused, SetAside

ACTIONS: Mapping[Verb, Callable[[Desk, Case, Action], None]] = {
    Verb.REVIEW_ACCEPT: lifecycle.review_accept,
    Verb.REVIEW_REJECT: lifecycle.review_reject,
    Verb.FIELD_START: fieldwork.start,
    Verb.FIELD_PROGRESS: fieldwork.progress,
    Verb.FIELD_INCIDENT: fieldwork.incident,
    Verb.FIELD_RESOLVE: fieldwork.resolve,
    Verb.FIELD_DONE: fieldwork.done,
    Verb.FIELD_REJECT: fieldwork.reject,
    Verb.CANCEL: lambda desk, case, action: Cancellable.of(desk, case).call_off(desk, case, action),
    **handling.ACTIONS,
}
_OF_A_CHECK = {Verb.REVIEW_ACCEPT: CutCheck.keep_supply, Verb.REVIEW_REJECT: CutCheck.let_go}


def decide(point: SupplyPoint | None, cases: Iterable[Case], event: Event, ctx: Context) -> Decision:
    """`cases` are the point's open cases and those that the event names. Raises `Refused`.

    Of its complaints it needs only those named, and those that a new one may repeat.
    """
    desk = Desk(point, cases, ctx, PROCEDURES)
    match event:
        case Received():
            _receive(desk, event)
            call_offs.after_the_end(desk, event.message)
        case TimerDue():
            _fire(desk, desk.case(event.case_id), event.kind)
        case Action():
            _act(desk, desk.case(event.case_id), event)
        case SuspensionRunsOut():
            uncounted_suspensions.run_out(desk, event.ends)
        case ContractRunsOut():
            b2.run_out(desk, is_foreseen=event.is_foreseen)
        case Start():
            distributor_started.start(desk, event)
        case Look(undecided=Message() as message):
            _heed(desk, message)
            call_offs.after_the_end(desk, message)
    lifecycle.release(desk)
    call_offs.follow(desk, event.case_id if isinstance(event, Action) else None)
    cut_watch.look(desk)
    concurrency.settle(desk)
    cut_watch.note_work(desk)
    powers.follow_point_type(desk)
    consumer_notices.tell(desk)
    return desk.finish()


def codes_named(message: Message) -> list[str]:
    """The request codes whose cases the decision may need, open or not."""
    named = message.body.reference if isinstance(message.body, Request | Cancellation) else ""
    numbered = [f"case-{code_key(message.code)}"] if _names_by_number(message) else []
    return [code_key(code) for code in (message.code, named) if code] + numbered


def followed_up(message: Message, cases: list[Case]) -> Case | None:
    """The case of a message that can leave its CUPS out, or give one where its case has none."""
    key = cups_key(message.cups)
    return _case_named(message, [case for case in cases if not key or cups_key(case.cups) in ("", key)])


def lacks_request(message: Message, cases: list[Case]) -> bool:
    """A follow-up whose request has not been seen: it may be further on in the same batch."""
    body = message.body
    if isinstance(body, Request):
        return bool(body.reference) and all(code_key(c.code) != code_key(body.reference) for c in cases)
    case = _case_named(message, cases)
    return case is None or (message.sequence > case.sequence and not case.is_open)


def is_anothers(message: Message, cases: list[Case], runs: Container[str]) -> bool:
    """Whether to hand a message on: this site does not run its process, and it follows up no case here (rule X19)."""
    process = CATALOG[message.process]
    if process.name in runs and not (isinstance(process, Annulling) and process.is_for_another(message, runs)):
        return False
    return isinstance(message.body, Request) or _case_named(message, cases) is None


def _names_by_number(message: Message) -> bool:
    """A gas retailer that is consulted is never told the requester's reference."""
    return isinstance(message.body, Reply) and CATALOG[message.process].sector is Sector.GAS


def _case_named(message: Message, cases: list[Case]) -> Case | None:
    """Only a party can act on a case: the consulted retailer replies, the requester does the rest."""
    if isinstance(process := CATALOG[message.process], Annulling):
        return process.target(message, cases)
    is_reply = isinstance(message.body, Reply)
    own = [
        case
        for case in cases
        if case.process == message.process
        and (str(case.id) if _names_by_number(message) else code_key(case.code)) == code_key(message.code)
        and message.sender == (case.other if is_reply else case.sender)
    ]
    return max(own, key=lambda c: (c.sequence == message.sequence, c.is_open, c.id), default=None)


def _receive(desk: Desk, event: Received) -> None:
    message, body = event.message, event.message.body
    desk.received = event.on
    if isinstance(body, Request):
        lifecycle.open_request(desk, event, body)
        if all(map(desk.before, desk.cases)):  # it has opened no case
            _heed(desk, message)
        return
    case = _case_named(message, desk.cases)
    if isinstance(body, Cancellation):
        if not event.earlier or desk.catalog[message.process].may_reuse_code(desk, event):
            cancellation.requested(desk, event, body, case)
        return
    if case is None:
        name = f"{message.process} {message.code}"
        raise SetAside(
            f"Step {message.step} fits no case: this CUPS has no request {name} in which {message.sender} can send it",
            f"El paso {message.step} no corresponde a ninguna solicitud {name} de este CUPS "
            f"en la que {message.sender} pueda enviarlo",
        )
    desk.decision.subject = case.id
    if isinstance(body, IncidentAnswer):
        fieldwork.answered(desk, case, body)
    elif isinstance(body, Information):
        handling.informed(desk, case, body)
    elif case.stage is Stage.CONSULTING and case.reply_due:
        Consulting.of(desk, case).replied(desk, case, body)
    else:
        rule = desk.process(case).answer_rule
        desk.note(case, rule, "The reply is late or repeated: nothing changes", "Respuesta tardía: nada cambia")


def _heed(desk: Desk, message: Message) -> None:
    """A message that has no effect may still stop a cut."""
    cut_watch.note_declaration(desk, message)
    named = _case_named(message, desk.cases) if isinstance(message.body, Cancellation) else None
    call_offs.unanswered(desk, message, named)


def _fire(desk: Desk, case: Case, kind: TimerKind) -> None:
    desk.decision.subject = case.id
    if kind is not TimerKind.NEW_READING and kind not in agenda.timers(case, desk.ctx.calendar, desk.rules):
        return
    match kind:
        case TimerKind.NEW_READING | TimerKind.READING_LIMIT:
            if case.state == Stage.AWAITING_READING and case.effective:
                lifecycle.activate(desk, case, case.effective)
            elif case.is_open and not case.reconnecting:
                lifecycle.protect(desk, case)
            elif not case.is_open:
                cut_watch.recover_declaration(desk, case)
        case TimerKind.ACTIVATION:
            lifecycle.activate(desk, case, planned(case))
        case TimerKind.INCIDENT_LIMIT:
            fieldwork.incident_expired(desk, case)
        case TimerKind.FIELD_OVERDUE:
            fieldwork.overdue(desk, case)
        case TimerKind.REPLY_LIMIT:
            Consulting.of(desk, case).replied(desk, case, None)
        case TimerKind.SUSPENSION_LIMIT:
            Process.of(desk, case).suspension_expired(desk, case)
        case TimerKind.ANSWER_NEAR | TimerKind.ANSWER_MISSED if case.answer_due and case.answer_due < desk.today:
            case.answer_missed = True
            desk.note(case, "X9", *agenda.MISSED)
        case TimerKind.ANSWER_NEAR:
            case.answer_near = True
            desk.note(case, "X9", *agenda.NEAR)


def _act(desk: Desk, case: Case, action: Action) -> None:
    desk.decision.subject = case.id
    allowed, process = agenda.actions(case), desk.process(case)
    is_cut_report = action.verb is Verb.FIELD_CUT or (action.verb is Verb.FIELD_DONE and action.verb not in allowed)
    if is_cut_report and case.may_have_cut and desk.in_force:
        fieldwork.cut_all_the_same(desk, case, action)
        return
    if action.verb is Verb.REVIEW_ACCEPT and case.is_open and case.behind:
        raise Refused(*case.doubts[-1])
    if action.verb not in allowed:
        possible = ", ".join(verb.replace("_", " ") for verb in allowed) or "nothing"
        raise Refused(
            f"`{action.verb.replace('_', ' ')}` is not possible: this {case.process} is {case.state} "
            f"(possible now: {possible})",
            "El estado actual del caso no permite esta acción",
        )
    if isinstance(process, Scheduled):
        process.check(desk, case, action)
    if isinstance(process, CutCheck) and action.verb in _OF_A_CHECK:
        _OF_A_CHECK[action.verb](process, desk, case, action)
    else:
        ACTIONS[action.verb](desk, case, action)
