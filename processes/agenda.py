"""Derives an open case's timers, worklist item, deadline and allowed actions from its state.

No rule sets or clears these itself, so no rule can forget to.
"""

from datetime import date

from processes import fieldwork
from processes.calendar import DAY, Calendar
from processes.cases import Case, Stage
from processes.catalog import PROCEDURES
from processes.complaints import handling
from processes.electricity.base import B2, M2
from processes.events import TimerKind, Verb
from processes.limits import Source
from processes.outcome import Kind, Task, TaskKind
from processes.registry import Sector
from processes.roles import Cancellable, Procedure, Scheduled
from processes.settings import Rules
from processes.text import Text

NEAR = Text("The answer is near its limit", "La respuesta está cerca de su plazo")
MISSED = Text("The answer has missed its limit", "La respuesta está fuera de plazo")
_PLANNED = {
    B2: Text("The contract will end by itself", "El contrato causará baja por sí solo"),
    M2: Text("The change will be made by itself", "El cambio se aplicará por sí solo"),
}


def timers(case: Case, calendar: Calendar, rules: Rules) -> dict[TimerKind, date]:
    """The day on which each timer fires. A period runs to the end of its last day (rule X1)."""
    due: dict[TimerKind, date] = {}
    if case.stage in (Stage.HELD, Stage.CONSULTING):
        if case.answer_due and not (case.answer_missed or case.accepted):
            due[TimerKind.ANSWER_MISSED] = case.answer_due + DAY
            if not case.answer_near:
                near = calendar.add_business_days(case.answer_due, -rules.near_limit_days)
                due[TimerKind.ANSWER_NEAR] = max(near, case.received + DAY)
        if case.stage is Stage.CONSULTING and case.reply_due:
            due[TimerKind.REPLY_LIMIT] = case.reply_due + DAY
    elif case.paused_by or case.parent:
        pass
    elif case.stage is Stage.SUSPENDED and case.suspension_ends:
        due[TimerKind.SUSPENSION_LIMIT] = case.suspension_ends
    elif case.state == "incident" and case.incident_due:
        due[TimerKind.INCIDENT_LIMIT] = case.incident_due + DAY
    elif case.state == "field_work" and case.field_due and not case.field_overdue:
        due[TimerKind.FIELD_OVERDUE] = case.field_due + DAY
    elif case.stage is Stage.AWAITING_READING and case.estimate_on:
        due[TimerKind.READING_LIMIT] = case.estimate_on
    elif case.state == Stage.ACCEPTED and case.planned:
        due[TimerKind.ACTIVATION] = case.planned
    return due


def task(case: Case, calendar: Calendar, rules: Rules) -> Task | None:
    """What a person has to do, or to watch."""
    state = case.state
    is_unanswered = case.stage in (Stage.HELD, Stage.CONSULTING) and not case.accepted
    if is_unanswered and case.answer_missed:
        return Task(case.id, TaskKind.ANSWER_MISSED, MISSED, case.answer_due)
    if is_unanswered and case.answer_near:
        return Task(case.id, TaskKind.ANSWER_NEAR, NEAR, case.answer_due)
    if state == Stage.HELD and (case.behind or PROCEDURES[case.process].is_check):
        question = Text(*(said[0].upper() + said[1:] for said in case.doubts[-1]))
        return Task(case.id, TaskKind.REVIEW, question, case.answer_due or case.received)
    if state == Stage.HELD:
        text = Text("Accept or reject the request", "Acepte o rechace la solicitud")
        return Task(case.id, TaskKind.REVIEW, text, case.planned if case.accepted else case.answer_due)
    if case.is_open and PROCEDURES[case.process].is_complaint:
        return Task(case.id, TaskKind.COMPLAINT, handling.to_do(case), case.limit)
    if state == "incident":
        what = PROCEDURES[case.process].codes.incidents.describe(case.incident_code)
        text = Text(f"Open incident: {what.en}", f"Incidencia abierta: {what.es}")
        return Task(case.id, TaskKind.INCIDENT, text, case.incident_due)
    if case.is_open and case.reconnecting:
        kind = TaskKind.FIELD_OVERDUE if case.field_overdue else TaskKind.FIELD_WORK
        return Task(case.id, kind, Text("Reconnect the supply", "Reenganche el suministro"), case.field_due)
    if state == "field_work" and case.field_overdue:
        text = Text("The field work is overdue", "Trabajos en campo fuera de plazo")
        return Task(case.id, TaskKind.FIELD_OVERDUE, text, case.field_due)
    if state == "field_work":
        text = Text("Field work to do", "Trabajos en campo pendientes")
        return Task(case.id, TaskKind.FIELD_WORK, text, case.field_due)
    if state == Stage.ANNOUNCED:
        text = Text("Make the change that was announced: start its M2", "Aplique el cambio anunciado: inicie su M2")
        return Task(case.id, TaskKind.ANNOUNCED, text, case.planned)
    if state == Stage.ACCEPTED and case.process in _PLANNED:
        return Task(case.id, TaskKind.PLANNED, _PLANNED[case.process], case.planned)
    if state == Stage.AWAITING_READING and (day := case.effective):
        text = Text(f"The reading of {day} is missing", f"Falta la lectura del {day:%d/%m/%Y}")
        due = case.reading_due or calendar.add_business_days(day, rules.activation_notice_days)
        return Task(case.id, TaskKind.READING, text, due)
    return None


def deadline(case: Case, calendar: Calendar, rules: Rules) -> tuple[date, Text] | None:
    """The next day that matters, and why."""
    if case.is_open and case.limit and PROCEDURES[case.process].is_complaint:
        return case.limit, Text("The closing is due", "Vence el cierre")
    if case.stage is Stage.CONSULTING and case.reply_due:
        return case.reply_due, Text(f"{case.other} must reply", f"Debe responder {case.other}")
    if case.stage is Stage.HELD and PROCEDURES[case.process].is_check:
        return case.received, Text("A person must decide", "Hay que decidir")
    if (pending := task(case, calendar, rules)) and pending.due:
        return pending.due, pending.text
    if case.stage is Stage.CONSULTING and case.answer_due and not case.accepted:
        return case.answer_due, Text("The answer is due", "Vence la respuesta")
    if case.state == Stage.SUSPENDED and case.suspension_ends:
        return case.suspension_ends, Text("The suspension ends the contract", "Baja por fin de la suspensión")
    if case.state == Stage.ACCEPTED and case.planned:
        return case.planned, Text("Activation", "Activación")
    return None


def limits(case: Case) -> list[tuple[Text, date, Source | None]]:
    """The limits that it has been given, each with the text that gives it. Format 1 did not record that."""
    last = Text("Field work", "Trabajos en campo") if case.field_work else Text("Activation", "Activación")
    if PROCEDURES[case.process].is_complaint:
        last = Text("Closing", "Cierre")
    given = (
        (Text("Answer", "Respuesta"), case.answer_due, case.answer_source),
        (last, case.limit or case.field_due, case.limit_source),
    )
    return [(what, day, Source(source) if source else None) for what, day, source in given if day]


def actions(case: Case) -> list[Verb]:
    """What an operator may do now."""
    process = PROCEDURES[case.process]
    is_ours = process.is_own and not process.is_check
    can_cancel = isinstance(process, Cancellable) and case.is_open and (is_ours or case.accepted)
    return [*_work(case, process), *([Verb.CANCEL] if can_cancel else [])]


def _work(case: Case, process: Procedure) -> list[Verb]:
    if case.stage is Stage.HELD:
        can_reject = process.is_check or not process.is_own
        return [*([] if case.behind else [Verb.REVIEW_ACCEPT]), *([Verb.REVIEW_REJECT] if can_reject else [])]
    if process.is_complaint and case.is_open:
        return list(handling.ACTIONS)
    if case.paused_by or not (isinstance(process, Scheduled) and process.has_field_work):
        return []
    if case.stage is Stage.AWAITING_READING:
        return [Verb.FIELD_DONE, Verb.FIELD_REJECT]
    if case.stage is not Stage.ACCEPTED:
        return []
    if case.reconnecting:
        return [Verb.FIELD_INCIDENT, Verb.FIELD_DONE]
    reports, rejects = Kind.INCIDENT in process.steps, Kind.FIELD_REJECTION in process.steps
    if case.work_done:
        return [Verb.FIELD_REJECT] if rejects else []
    allowed = {
        Verb.FIELD_START: not case.work_started,
        Verb.FIELD_PROGRESS: reports and case.sector is Sector.GAS,
        Verb.FIELD_INCIDENT: reports or fieldwork.is_kept_in_house(case, process),
        Verb.FIELD_RESOLVE: case.incident_due is not None,
        Verb.FIELD_DONE: True,
        Verb.FIELD_REJECT: rejects,
    }
    return [verb for verb, possible in allowed.items() if possible]
