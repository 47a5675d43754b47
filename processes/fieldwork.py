"""Field work and incidents, the same for every process (X7 to X9; M4, E5, G4)."""

from processes import lifecycle, readings
from processes.calendar import DAY
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.events import Action, IncidentAnswer
from processes.outcome import Kind
from processes.planning import planned
from processes.text import Reason, Refused


def start(desk: Desk, case: Case, action: Action) -> None:
    if case.work_started:
        return
    if not case.field_work:
        case.not_before = planned(case)  # the date that the retailers were told
    lifecycle.require_field_work(desk, case)
    case.work_started = True
    desk.note(case, desk.process(case).field_rule, "Field work began", "Trabajos en campo iniciados")


def progress(desk: Desk, case: Case, action: Action) -> None:
    if action.code not in desk.process(case).codes.progress:
        raise Refused(
            f"{action.code} is an incident, not progress: use `field incident`",
            f"{action.code} es una incidencia, no un estado de los trabajos",
        )
    _report(desk, case, action)


def incident(desk: Desk, case: Case, action: Action) -> None:
    start(desk, case, action)
    if action.code not in desk.process(case).codes.progress:
        case.visits += 1
        case.incident_code = action.code
        # X8: a further notice does not move the limit.
        case.incident_due = case.incident_due or desk.today + DAY * desk.rules.incident_days
    _report(desk, case, action)


def resolve(desk: Desk, case: Case, action: Action) -> None:
    case.incident_due = None
    desk.note(case, "X8", "The incident is mended", "Incidencia subsanada", private=action.note)


def answered(desk: Desk, case: Case, answer: IncidentAnswer) -> None:
    if not case.incident_due:
        en, es = "No incident is open: nothing changes", "No hay incidencia abierta: nada cambia"
    elif answer.mended:
        case.incident_due = None
        en, es = "The retailer says that the incident is mended", "La comercializadora la da por subsanada"
    else:
        en, es = "New contact details; the limit stands", "Nuevos datos de contacto; el plazo no cambia"
    desk.note(case, "X8", en, es, private=answer.contact)


def done(desk: Desk, case: Case, action: Action) -> None:
    if action.day and action.day > desk.today:
        raise Refused("The date is in the future", "La fecha es futura")
    is_due = not case.field_work and planned(case) <= desk.today
    if case.stage is Stage.AWAITING_READING or is_due:
        _supply_reading(desk, case, action)
        return
    day = action.day or desk.today
    if case.accepted and day < case.accepted:
        raise Refused(
            f"The date is before the request was accepted ({case.accepted})",
            f"La fecha es anterior a la aceptación ({case.accepted:%d/%m/%Y})",
        )
    start(desk, case, action)
    case.work_done = day
    case.visits += 1
    case.incident_due = None
    desk.note(case, "X7", f"Field work done on {day}", f"Trabajos terminados el {day:%d/%m/%Y}")
    readings.record(desk, case, action, day)
    case.planned = max(day, case.not_before or day)
    if case.planned <= desk.today:
        lifecycle.activate(desk, case, case.planned)


def reject(desk: Desk, case: Case, action: Action) -> None:
    reason = lifecycle.operator_reason(desk, case, action)
    lifecycle.abandon(desk, case, desk.process(case).field_rule, reason, closing=action.closing)


def incident_expired(desk: Desk, case: Case) -> None:
    days = f"han pasado {desk.rules.incident_days} días naturales desde su apertura"
    lifecycle.abandon(desk, case, "X8", desk.process(case).codes.timeout.reason(days))


def overdue(desk: Desk, case: Case) -> None:
    # X9: the distributor's own delay never rejects a request.
    case.field_overdue = True
    desk.note(case, "X9", "The field work is overdue", "Los trabajos en campo están fuera de plazo")


def _supply_reading(desk: Desk, case: Case, action: Action) -> None:
    """The date has come and no work is left: at most the reading is missing."""
    effective = case.effective or planned(case)
    if case.stage is Stage.AWAITING_READING and not action.readings:
        raise Refused(
            f"The case waits for the reading of {effective}: give it with --reading",
            f"El caso espera la lectura del {effective:%d/%m/%Y}: indíquela",
        )
    readings.record(desk, case, action, action.day or effective)
    lifecycle.activate(desk, case, effective)


def _report(desk: Desk, case: Case, action: Action) -> None:
    process = desk.process(case)
    text = process.codes.incidents.describe(action.code)
    en, es = f"Reported {action.code}: {text.en}", f"Comunicado {action.code}: {text.es}"
    desk.note(case, process.field_rule, en, es, private=action.note)
    desk.send(case, Kind.INCIDENT, reasons=[Reason(action.code, text.es)], detail=action.note)
