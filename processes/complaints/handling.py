"""The actions on an accepted complaint: report, ask, retype and close (rules Q3 to Q5). Only a person closes it."""

from collections.abc import Callable, Iterator, Mapping

from msgspec.structs import replace

from processes.cases import Case, Handling, Stage, Waited
from processes.complaints import clock, codes, subtypes
from processes.complaints.admission import Complaint
from processes.complaints.codes import Result, Wanted
from processes.desk import Desk
from processes.events import Action, Information, Verb
from processes.limits import Source, missed
from processes.outcome import Kind
from processes.text import Refused, Text

__all__ = ()


def progress(desk: Desk, case: Case, action: Action) -> None:
    if action.field_work and not case.work_started:
        case.work_started = True
        desk.note(case, "Q6", "It can no longer be cancelled", "Ya no se puede anular")
    _tell(desk, case, Kind.PROGRESS, action.note or "La reclamación sigue en trámite")


def ask(desk: Desk, case: Case, action: Action) -> None:
    """For information, or for what another subtype needs. Our own period runs on meanwhile."""
    if action.subtype and action.code:
        raise Refused("Ask for a kind of information, or for a subtype's data", "Pida una información, o un subtipo")
    if not (action.subtype or action.code or action.note):
        raise Refused("Say what is wanted: by its kind, or in a note", "Diga qué necesita: elíjalo o escríbalo")
    calendar = desk.ctx.calendar
    day = action.day or clock.reply_by(desk.today, calendar, desk.rules)
    is_protected = clock.is_consumers(desk, case)
    least = calendar.add_business_days(desk.today, clock.LEAST_REPLY_DAYS if is_protected else 1)
    if day < least or (day - desk.today).days > 366:
        law = Text(" (Ley 10/2025, article 13.3)", " (Ley 10/2025, artículo 13.3)") if is_protected else Text("", "")
        raise Refused(
            f"The time to reply cannot end before {least}{law.en}, nor over a year away",
            f"El plazo para responder no puede acabar antes del {least:%d/%m/%Y}{law.es}, ni a más de un año",
        )
    if action.subtype:
        _check_other(case, action.subtype)
        subtype = subtypes.get(action.subtype)
        lacking = Complaint.of(desk, case).lacking(subtype, case)
        needed = f" necesitamos {subtypes.in_words(lacking).es}" if lacking else " necesitamos su conformidad"
        text = f"Para pasarla al subtipo {subtype.code}{needed}. {action.note}".strip()
        kind, wanted = Kind.RETYPING_QUESTION, ""
    else:
        wanted = action.code or Wanted.PAPERS
        kind, text = Kind.QUESTION, action.note or Wanted.describe(wanted).es
    proposed = action.subtype or _handling(case).proposed
    case.handling = replace(_handling(case), wanted=wanted, proposed=proposed, waited=Waited.STILL)
    case.stage, case.reply_due = Stage.CONSULTING, day
    desk.note(case, "Q3", f"The retailer has until {day}", f"La comercializadora tiene hasta el {day:%d/%m/%Y}")
    _tell(desk, case, kind, text)


def informed(desk: Desk, case: Case, information: Information) -> None:
    """Whenever it comes, it is kept, and a person hears of it."""
    if case.stage in (Stage.REJECTED, Stage.CANCELLED):
        desk.note(case, "Q3", "The complaint has ended: nothing changes", "La reclamación ya terminó: nada cambia")
        return
    if not case.is_open:
        en, es = "Information came after the closing: read it", "Llegó información después del cierre: léala"
        desk.ask_attention(case, "Q3", en, es)
        return
    handling = case.handling or Handling()
    handling = replace(handling, supplied=tuple(sorted({*handling.supplied, *information.given})))
    if information.is_reply and handling.waited in (Waited.STILL, Waited.IN_VAIN):
        case.stage, handling = Stage.ACCEPTED, replace(handling, waited=Waited.ANSWERED)
    else:
        desk.ask_attention(case, "Q3", "Information came unasked: read it", "Llegó información no pedida: léala")
    case.handling = handling


def retype(desk: Desk, case: Case, action: Action) -> None:
    if not action.subtype:
        raise Refused("Give the new subtype", "Elija el nuevo subtipo")
    _check_other(case, action.subtype)
    subtype, handling = subtypes.get(action.subtype), _handling(case)
    if (lacking := Complaint.of(desk, case).lacking(subtype, case)) and handling.proposed != subtype.code:
        words = subtypes.in_words(lacking)
        raise Refused(
            f"The subtype {subtype.code} needs {words.en}: first use `complaint ask --subtype {subtype.code}`",
            f"El subtipo {subtype.code} requiere {words.es}: pida antes esa información",
        )
    now = subtypes.of(case)
    case.handling = replace(handling, retyped=subtype.code, before=(now.type, now.code))
    desk.note(
        case,
        "Q4",
        f"Retyped as {subtype.code}: {subtype.text.en}",
        f"Reclasificada como {subtype.code}: {subtype.text.es}",
    )
    if case.limit and (limit := clock.limit(desk, case)).day < case.limit:  # retyping never buys time
        case.limit, case.limit_source = limit
        en, es = limit.source.text
        desk.note(case, "Q2", f"Now to be closed by {limit.day} ({en})", f"Ahora vence el {limit.day:%d/%m/%Y} ({es})")
    _tell(desk, case, Kind.RETYPING, action.note or f"Pasa al subtipo {subtype.code}: {subtype.text.es}")


def close(desk: Desk, case: Case, action: Action) -> None:
    detail = codes.detail(action.detail) if action.detail else None
    result = action.code or (detail.result if detail else "")
    _check_closing(case, result, action)
    meaning = Result.describe(result)
    said = Text(f"{meaning.en}: {detail.text.en}", f"{meaning.es}: {detail.text.es}") if detail else meaning
    case.result = result
    case.handling = replace(_handling(case), detail=action.detail, paid=action.paid, document=action.document)
    desk.close(case, Stage.RESOLVED)
    desk.note(case, "Q5", f"Closed. {said.en}", f"Cerrada. {said.es}", private=action.note)
    if case.limit and desk.today > case.limit:
        desk.note(case, "Q2", *missed(case.limit, Source(case.limit_source)))
    desk.send(case, Kind.CLOSING, detail=action.note or said.es)


def _check_closing(case: Case, result: str, action: Action) -> None:
    if not result:
        raise Refused("Give the result", "Elija el resultado")
    if action.detail and codes.detail(action.detail).result != result:
        raise Refused(
            f"The detail {action.detail} is not one of the result {result}", "Ese detalle no es de ese resultado"
        )
    if result in (Result.NOT_UPHELD, Result.UNMANAGEABLE) and not action.note:
        raise Refused(
            "A complaint that is not upheld needs its reasons in a note (Ley 10/2025, article 13.1)",
            "Si no procede, hay que explicar los motivos (Ley 10/2025, artículo 13.1)",
        )
    if result == Result.UNMANAGEABLE and case.stage is Stage.CONSULTING and (day := case.reply_due):
        raise Refused(
            f"The retailer has until {day} to reply, so it cannot yet be put down to the customer",
            f"La comercializadora puede responder hasta el {day:%d/%m/%Y}: aún no puede achacarse al cliente",
        )
    if result == Result.DUPLICATE and not _handling(case).retyped:
        raise Refused("That result is for a complaint that was retyped", "Ese resultado exige haberla reclasificado")
    if action.paid and result != Result.UPHELD:
        raise Refused("Compensation goes with a complaint that is upheld", "Solo se indemniza si procede")


def _check_other(case: Case, subtype: str) -> None:
    now = subtypes.of(case)
    if (subtype, subtypes.get(subtype).type) == (now.code, now.type):
        raise Refused(f"Its subtype is {subtype} already", f"Su subtipo ya es el {subtype}")


def _handling(case: Case) -> Handling:
    assert case.handling, "an accepted complaint has one"
    return case.handling


def _tell(desk: Desk, case: Case, kind: Kind, text: str) -> None:
    case.handling = replace(_handling(case), told=_handling(case).told + 1)
    desk.note(case, "Q3", "The retailer is told", "Se comunica a la comercializadora", private=text)
    desk.send(case, kind, detail=text)


ACTIONS: Mapping[Verb, Callable[[Desk, Case, Action], None]] = {
    Verb.COMPLAINT_CLOSE: close,
    Verb.COMPLAINT_ASK: ask,
    Verb.COMPLAINT_PROGRESS: progress,
    Verb.COMPLAINT_RETYPE: retype,
}


def to_do(case: Case) -> Text:
    """For the worklist, where it stays until it is closed."""
    en, es = subtypes.of(case).text
    parts = (Text(f"Close the complaint: {en}", f"Cierre la reclamación: {es}"), *remarks(case))
    return Text(*(". ".join(words) for words in zip(*parts, strict=True)))


def remarks(case: Case) -> Iterator[Text]:
    """On one that is accepted and open."""
    grievance = clock.grievance(case)
    if grievance.is_urgent:
        yield Text("Marked as urgent", "Marcada como prioritaria")
    if (day := grievance.wanted_by) and case.limit and day < case.limit:
        yield Text(f"The retailer wants it by {day}", f"La comercializadora la quiere para el {day:%d/%m/%Y}")
    match _handling(case).waited:
        case Waited.STILL:
            day = case.reply_due
            yield Text(f"The retailer has until {day} to reply", f"Se espera respuesta hasta el {day:%d/%m/%Y}")
        case Waited.ANSWERED:
            yield Text("The retailer has replied", "La comercializadora ha respondido")
        case Waited.IN_VAIN:
            yield Text("The retailer has not replied in time", "La comercializadora no respondió a tiempo")
