"""Field work and incidents, the same for every process (rules X7 to X9, M4, E5 and G4)."""

from datetime import date

from processes import cut_reports, interlock, lifecycle, limits, metering, readings, reconnection
from processes.calendar import DAY
from processes.cases import Case, Check, Stage, Work
from processes.desk import Desk
from processes.events import Action, IncidentAnswer
from processes.outcome import Kind
from processes.planning import planned
from processes.registry import Status
from processes.roles import Procedure, Scheduled
from processes.text import Reason, Refused


def start(desk: Desk, case: Case, action: Action) -> None:
    if lifecycle.may_go_on(desk, case):
        cut_reports.check_start(desk, case, action)
        _begin(desk, case)


def progress(desk: Desk, case: Case, action: Action) -> None:
    if action.code not in desk.process(case).codes.progress:
        raise Refused(
            f"{action.code} is an incident, not progress: use `field incident`",
            f"{action.code} es una incidencia, no un estado de los trabajos",
        )
    _report(desk, case, action)


def incident(desk: Desk, case: Case, action: Action) -> None:
    codes = desk.process(case).codes
    if is_kept_in_house(case, desk.process(case)):
        _could_not_reconnect(desk, case, action)
        return
    _begin(desk, case)
    if action.code not in codes.progress:
        if codes.unwanted in (action.code, case.incident_code) and action.code != case.incident_code:
            case.incident_due = None  # its limit is of another kind
        case.visits += 1
        case.incident_code = action.code
        limit = desk.today + DAY * desk.rules.incident_days
        if action.code == codes.unwanted:
            limit = desk.ctx.calendar.add_business_days(desk.today, desk.rules.unwanted_termination_days)
            case.work_started = False  # tabla 28: meanwhile the retailer can cancel, or bring a new holder
        # Rule X8: a further notice does not move the limit.
        case.incident_due = case.incident_due or limit
    _report(desk, case, action)


def is_kept_in_house(case: Case, process: Procedure) -> bool:
    """An incident of a reconnection for which there is no message: its request has ended, or its process has none."""
    return case.reconnecting or (case.work is Work.RECONNECT and Kind.INCIDENT not in process.steps)


def _could_not_reconnect(desk: Desk, case: Case, action: Action) -> None:
    """Rule K5. The job stays, with its limit, and never times out."""
    en, es = desk.process(case).codes.incidents.describe(action.code)
    case.visits += 1
    case.incident_code = action.code
    desk.note(case, "K5", f"Reported {action.code}: {en}", f"Comunicado {action.code}: {es}", private=action.note)
    _tell_crew(desk, case, action)
    desk.ask_attention(
        case,
        "K5",
        f"The crew could not reconnect the supply ({en}): call the customer, and send it again",
        f"El técnico no ha podido reenganchar ({es}): llame al cliente y vuelva a enviarlo",
    )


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
    case.new_contact = (answer.contact if case.is_open else "") or case.new_contact
    desk.note(case, "X8", en, es, private=answer.contact)


def done(desk: Desk, case: Case, action: Action) -> None:
    is_due = not case.field_work and planned(case) <= desk.today
    if case.stage is Stage.AWAITING_READING or is_due:
        _supply_reading(desk, case, action)
        return
    if case.reconnecting and action.confirmed_day:
        raise Refused(
            "That confirms a cut, and this case's job is now the reconnection: the cut is in the registry already",
            "Eso confirma un corte, y el trabajo de este caso es ahora el reenganche: el corte ya consta",
        )
    day = _day_of_work(desk, case, action)
    is_cut, reconnects = (
        interlock.cuts(desk, case),
        bool(desk.in_force) and Scheduled.of(desk, case).reconnects(desk, case),
    )
    if is_cut and interlock.why_not(desk, case, day):
        cut_reports.record_wrongful(desk, case, action, day)
        return
    if is_cut:
        cut_reports.warn_if_early(desk, case, day)
        case.cut_made, case.ground = True, interlock.ground_of(desk, case)
    _begin(desk, case)
    case.work_done = day
    case.visits += 1
    case.incident_due = None
    desk.note(case, "X7", f"Field work done on {day}", f"Trabajos terminados el {day:%d/%m/%Y}")
    metering.record_visit(desk, case, action, day)
    case.planned = max(day, case.not_before or day)
    if case.reconnecting:
        limits.note_if_missed(desk, case)
        if desk.in_force and desk.is_suspended:
            reconnection.record(desk, case, day)
    elif case.planned <= desk.today:
        lifecycle.activate(desk, case, case.planned)
    else:
        lifecycle.may_go_on(desk, case)
    # The case may be waiting for its date or a reading, or may have just been rejected.
    if desk.in_force and is_cut and not desk.is_suspended:
        cut_reports.turn(desk, case, Status.SUSPENDED, day)
    elif desk.in_force and reconnects and desk.is_suspended:
        case.reconnected = not reconnection.is_free(desk)
        cut_reports.turn(desk, case, Status.ACTIVE, day)


def cut_all_the_same(desk: Desk, case: Case, action: Action) -> None:
    """Rule K4: the supply was cut, whatever has become of the case."""
    if case.work is Work.CUT:
        done(desk, case, action)
    else:
        cut_reports.record_wrongful(desk, case, action, _day_of_work(desk, case, action))


def _day_of_work(desk: Desk, case: Case, action: Action) -> date:
    day = _not_in_the_future(desk, action.day or desk.today)
    if case.reconnecting and case.request.kind == Check.WRONGFUL:  # it may be undone before it is reported
        if day < desk.last_change:
            cut = desk.last_change
            raise Refused(f"The date is before the cut ({cut})", f"La fecha es anterior al corte ({cut:%d/%m/%Y})")
    elif case.accepted and day < case.accepted:
        raise Refused(
            f"The date is before the request was accepted ({case.accepted})",
            f"La fecha es anterior a la aceptación ({case.accepted:%d/%m/%Y})",
        )
    return day


def _not_in_the_future(desk: Desk, day: date) -> date:
    if day > desk.today:
        raise Refused("The date is in the future", "La fecha es futura")
    return day


def reject(desk: Desk, case: Case, action: Action) -> None:
    reason = lifecycle.operator_reason(desk, case, action)
    lifecycle.abandon(desk, case, desk.process(case).field_rule, reason, closing=action.closing)


def incident_expired(desk: Desk, case: Case) -> None:
    if case.incident_code == desk.process(case).codes.unwanted:
        case.incident_due = None
        case.field_due = max(case.field_due or desk.today, desk.today)
        desk.note(case, "B1", "Nobody has called it off: the termination goes ahead", "Nadie la anuló: la baja sigue")
        return
    days = f"han pasado {desk.rules.incident_days} días naturales desde su apertura"
    lifecycle.abandon(desk, case, "X8", desk.process(case).codes.timeout.reason(days))


def overdue(desk: Desk, case: Case) -> None:
    # Rule X9: the distributor's own delay never rejects a request.
    case.field_overdue = True
    desk.note(case, "X9", "The field work is overdue", "Los trabajos en campo están fuera de plazo")


def _begin(desk: Desk, case: Case) -> None:
    if case.work_started:
        return
    if not case.field_work:
        case.not_before = planned(case)  # the date that the retailers were told
    lifecycle.require_field_work(desk, case)
    case.work_started = True
    desk.note(case, desk.process(case).field_rule, "Field work began", "Trabajos en campo iniciados")


def _supply_reading(desk: Desk, case: Case, action: Action) -> None:
    """The date has come and no work is left: at most the reading is missing."""
    effective = case.effective or planned(case)
    if case.stage is Stage.AWAITING_READING and not (action.readings or action.registers):
        raise Refused(
            f"The case waits for the reading of {effective}: give it",
            f"El caso espera la lectura del {effective:%d/%m/%Y}: indíquela",
            in_terminal=f"The case waits for the reading of {effective}: give it with --reading",
        )
    metering.record(desk, case, action, _not_in_the_future(desk, action.day or effective))
    if desk.process(case).begins_contract and (first := readings.first_read(desk, effective)) != effective:
        desk.question(
            case,
            "G3",
            f"The contract begins with its first reading, on {first}, and not on {effective}",
            f"El contrato empieza con su primera lectura, el {first:%d/%m/%Y}, y no el {effective:%d/%m/%Y}",
        )
        effective = first
    lifecycle.activate(desk, case, effective)
    if case.stage is Stage.AWAITING_READING:
        desk.question(
            case,
            "G3",
            f"Nothing is activated: the case still waits for every device's reading of {effective}",
            f"No se activa nada: el caso sigue esperando la lectura del {effective:%d/%m/%Y} de todos los aparatos",
        )


def _report(desk: Desk, case: Case, action: Action) -> None:
    process, day = desk.process(case), action.day
    text = process.codes.incidents.describe(action.code)
    if day is None and action.code in process.codes.dated:
        needs = f"{action.code} ({text.en}) needs its date"
        raise Refused(needs, f"{action.code} necesita una fecha", in_terminal=f"{needs}: give it with --date")
    if day and day < desk.today:
        raise Refused("The date has passed", "La fecha ya ha pasado")
    en, es = f"Reported {action.code}: {text.en}", f"Comunicado {action.code}: {text.es}"
    if day:
        en, es = f"{en}, for {day}", f"{es}, para el {day:%d/%m/%Y}"
    desk.note(case, process.field_rule, en, es, private=action.note)
    _tell_crew(desk, case, action)
    if day and action.code == process.codes.new_date:
        _move(desk, case, day)
    desk.send(case, Kind.INCIDENT, reasons=[Reason(action.code, text.es)], detail=action.note, day=day)


def _tell_crew(desk: Desk, case: Case, action: Action) -> None:
    """The work order shows the last report's note. An appointment still to come stands until another is made."""
    is_ahead = case.appointment is not None and case.appointment > desk.today
    case.appointment = action.day or (case.appointment if is_ahead else None)
    case.report_note = action.note or (case.report_note if is_ahead and not action.day else "")


def _move(desk: Desk, case: Case, day: date) -> None:
    """Move the activation to a new date (rule G4).

    Only an estimated date of field work can be brought forward, and not ahead of the date asked for.
    """
    transfer = desk.transfer_of(case)
    earliest = case.not_before if case.field_work and not transfer else planned(case)
    if earliest and day < earliest:
        raise Refused(
            f"The activation cannot be brought forward from {earliest}",
            f"La activación no puede adelantarse del {earliest:%d/%m/%Y}",
        )
    case.planned = day
    if transfer:
        transfer.planned = day
    if case.field_work:
        if case.field_due and case.field_due < desk.today:
            case.missed_limit = case.missed_limit or case.limit or case.field_due
        limits.fix(desk, case)
        case.field_due, case.field_overdue = case.limit, False
