"""Drafts a complaint's closing text from the dates of the case that it names (rule Q7). Only a person sends it."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from processes import deadlines
from processes.calendar import Calendar
from processes.cases import Case, Stage
from processes.catalog import COMPLAINTS, PROCEDURES
from processes.complaints import codes, subtypes
from processes.complaints.codes import Finding, Result
from processes.complaints.subtypes import About
from processes.deadlines import Deadline, Duty
from processes.gas.codes import Operation
from processes.identifiers import cups_key
from processes.limits import Source
from processes.request_details import Grievance
from processes.settings import Rules

__all__ = ()

_UPHELD = (Finding.LATE, Finding.OVERDUE, Finding.EXPLAINED)


class Draft(NamedTuple):
    text: str  # in Spanish
    result: str = ""  # empty where the dates do not settle it
    detail: str = ""


_VERBS = {
    Duty.ANSWER: "responder",
    Duty.CLOSING: "cerrarla",
    Duty.RECONNECTION: "reenganchar",
    Duty.FIELD_WORK: "hacer los trabajos",
    Duty.ACTIVATION: "activarla",
    Duty.NOTICE: "comunicar su activación",
}


def cases_named(complaint: Case, with_codes: Callable[[Iterable[str]], list[Case]]) -> list[Case]:
    """The requests and complaints under the codes that it gives. Its retailer hears of none but its own."""
    if not isinstance(grievance := complaint.request.details, Grievance):
        return []
    key, retailer = cups_key(complaint.cups), complaint.sender
    found = [c for c in with_codes(grievance.requests) if c.process not in COMPLAINTS and key in ("", cups_key(c.cups))]
    found += [c for c in with_codes(grievance.complaints) if c.process in COMPLAINTS and c.id != complaint.id]
    return [c for c in found if retailer == c.sender or (retailer == c.other and _was_told(c))]


def draft(complaint: Case, found: list[Case], today: date, calendar: Calendar, rules: Rules) -> Draft | None:
    """From the last case that it names, of the kind that its subtype is about."""
    subtype = subtypes.of(complaint)
    fitting = [c for c in found if (c.process in COMPLAINTS) == (subtype.about in (About.COMPLAINT, About.CLOSING))]
    if not (complaint.is_open and subtype.about and fitting):
        return None
    named = max(fitting, key=lambda other: (other.sender == complaint.sender, other.id))
    sentences, finding = _history(complaint, named), None
    duty = _duty(subtype.about, named, calendar, rules)
    if duty and (duty.done or named.is_open):
        finding, said = _judged(duty, today)
        sentences += said
        if finding is not Finding.IN_TIME and named.incident_code and subtype.about is not About.ANSWER:
            incident = PROCEDURES[named.process].codes.incidents.describe(named.incident_code).es
            sentences.append(f"Durante los trabajos se comunicó la incidencia {named.incident_code} ({incident}).")
            finding = None  # the delay may be the customer's
        elif finding is not Finding.IN_TIME and named.handling and named.handling.waited:
            sentences.append("Durante su trámite se pidió información a la comercializadora.")
            finding = None
    elif subtype.about is About.EXPLANATION:
        finding = Finding.EXPLAINED if named.stage is Stage.REJECTED else Finding.NOT_REJECTED
    if finding is None:
        return Draft(" ".join(sentences))
    detail = next((each.code for each in codes.details_of(subtype.code) if each.finding == finding), "")
    return Draft(" ".join(sentences), Result.UPHELD if finding in _UPHELD else Result.NOT_UPHELD, detail)


def _was_told(case: Case) -> bool:
    return case.other_told or PROCEDURES[case.process].is_own or case.parent is not None


def _history(complaint: Case, named: Case) -> list[str]:
    process = PROCEDURES[named.process]
    name = f"{'La reclamación' if process.is_complaint else 'La solicitud'} {named.process} {named.code}"
    sentences = [f"{name} se {'inició' if process.is_own or named.parent else 'recibió'} el {_day(named.received)}."]
    if named.accepted and named.answer_due and named.answered:
        sentences.append(f"Se aceptó el {_day(named.answered)}.")
    if named.stage is Stage.REJECTED and named.closed:
        # An operator's note was for its own sender, and may speak of another's customer.
        is_own = complaint.sender == named.sender
        reasons = (
            f"{r.code} ({(is_own and r.text) or process.codes.rejections.describe(r.code).es})" for r in named.reasons
        )
        sentences.append(f"Se rechazó el {_day(named.closed)} por {'; '.join(reasons)}.")
    elif named.stage is Stage.ACTIVATED and named.closed and named.effective:
        sentences.append(f"Se activó el {_day(named.closed)}, con efecto del {_day(named.effective)}.")
    elif named.closed:
        sentences.append(f"Se {'anuló' if named.stage is Stage.CANCELLED else 'cerró'} el {_day(named.closed)}.")
    return sentences


def _duty(about: About, named: Case, calendar: Calendar, rules: Rules) -> Deadline | None:
    """What the complaint says was late, if the case had such a duty."""
    if about is About.ANSWER:
        return deadlines.answer(named)
    process = PROCEDURES[named.process]
    found = deadlines.execution(named, process)
    if about is About.CLOSING:
        return found
    if about is About.RECONNECTION and found:
        is_asked = found.duty is Duty.RECONNECTION or named.request.kind == Operation.REOPENING
        return found._replace(duty=Duty.RECONNECTION) if is_asked else None
    if about is not About.ACTIVATION or named.reconnecting or named.paused_by:
        return None
    if notice := None if found else deadlines.notice(named, process, calendar, rules):
        return notice._replace(source=Source.ANNOUNCED)
    return found


def _judged(duty: Deadline, today: date) -> tuple[Finding, list[str]]:
    limit, source = duty.due, f", según {Source(duty.source).text.es}" if duty.source else ""
    period = f"El plazo para {_VERBS[duty.duty]} {'acababa' if limit < today else 'acaba'} el {_day(limit)}{source}."
    if duty.done and duty.done > limit:
        days = (duty.done - limit).days
        delay = f"{days} días naturales" if days > 1 else "1 día natural"
        return Finding.LATE, [period, f"Se hizo el {_day(duty.done)}, con {delay} de retraso."]
    if duty.done:
        return Finding.IN_TIME, [period, f"Se hizo el {_day(duty.done)}, dentro de plazo."]
    if today > limit:
        return Finding.OVERDUE, [period, "El plazo ha vencido y sigue pendiente."]
    return Finding.IN_TIME, [period, "El plazo no ha vencido."]


def _day(day: date) -> str:
    return f"{day:%d/%m/%Y}"
