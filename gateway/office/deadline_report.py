"""`deadlines`: a row for each limit of each request, with the day on which it was met and delivered (rule X25)."""

import heapq
import sqlite3
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypedDict

from gateway.site import Site
from gateway.store import evidence
from gateway.store.cases import label
from gateway.wire.messages import CANCELLATIONS, REQUESTS
from processes import deadlines
from processes.cases import Case, Stage
from processes.catalog import CATALOG, GAS_PROCESSES, PROCEDURES
from processes.deadlines import Deadline, Duty
from processes.limits import Source
from processes.outcome import Kind
from processes.registry import Sector
from processes.text import Text

__all__ = ()


class Row(TypedDict):
    case: str | None
    code: str
    cups: str
    process: str
    retailer: str
    what: str
    source: str | None
    received: date
    due: date
    done: date | None
    delivered: date | None
    days_late: int
    remark: str | None


COLUMNS = tuple(Row.__annotations__)
_ANSWERS = (Kind.ACCEPTANCE, Kind.REJECTION)
_ACTIVATIONS = (Kind.ACTIVATION, Kind.ACTIVATION_NOTICE)
_OF_CANCELLATIONS = (Kind.CANCELLATION_ACCEPTED, Kind.CANCELLATION_REJECTED)
_ON_SITE = (Duty.FIELD_WORK, Duty.RECONNECTION)
_ENDINGS = {Stage.CANCELLED: Text("Cancelled", "Anulada"), Stage.REJECTED: Text("Rejected", "Rechazada")}
_UNDECIDED = {
    "set_aside": Text("Set aside", "Apartada"),
    "failed": Text("It could not be answered", "No se pudo responder"),
    "handed_on": Text("For another system", "Para otro sistema"),
}
_PAUSED = Text("Paused", "Paralizada")
_INCIDENT = Text("It had an incident", "Tuvo una incidencia")
_UNPUBLISHED = Text("Decided, but not in the outbox yet", "Decidida, pero aún no está en el buzón")


def rows(site: Site, first: date = date.min, last: date = date.max, language: str = "en") -> Iterator[Row]:
    """Of the requests received between the two days, in their order of arrival."""
    of_cases = (row for case in evidence.cases_received(site.db, first, last) for row in of_case(site, case, language))
    others = (_of_message(site, asked, language) for asked in evidence.received_without_a_case(site.db, first, last))
    return heapq.merge(of_cases, filter(None, others), key=lambda row: row["received"])


def of_case(site: Site, case: Case, language: str = "en") -> Iterator[Row]:
    process = PROCEDURES[case.process]
    found = list(deadlines.of(case, process, site.calendar, site.rules))
    sent = evidence.sent_in_case(site.db, case.id) if any(deadline.done for deadline in found) else []
    about = (label(case.id), case.code, case.cups, case.process, case.other if process.is_own else case.sender)
    for deadline in found:
        remarks = [_INCIDENT] if case.incident_code and deadline.duty is not Duty.ANSWER else []
        if deadline.stopped and not deadline.done:
            remarks.append(_ENDINGS.get(case.stage) or _PAUSED)
        yield _row(site, about, case.received, deadline, _told_by(case, deadline, sent), remarks, language)


def _told_by(case: Case, deadline: Deadline, sent: Sequence[sqlite3.Row]) -> list[sqlite3.Row]:
    """The messages that met the limit, or that told of the crew's having met it."""

    def of(*kinds: Kind) -> list[sqlite3.Row]:
        return [message for message in sent if message["kind"] in kinds]

    if not deadline.done or (deadline.duty is Duty.RECONNECTION and case.reconnecting):
        return []
    if deadline.duty is Duty.ANSWER:
        return of(*_ANSWERS)[:1]
    if deadline.duty is Duty.CLOSING:
        return of(Kind.CLOSING)
    if not case.answer_due and of(Kind.ACCEPTANCE):  # a suspension is answered when its cut is made
        return of(Kind.ACCEPTANCE)
    return of(*_ACTIVATIONS) or ([] if deadline.duty in _ON_SITE else of(Kind.ACCEPTANCE))


def _of_message(site: Site, asked: sqlite3.Row, language: str) -> Row | None:
    """A cancellation, or a request that opened no case (rule X22). None for any other message."""
    name = GAS_PROCESSES.get(asked["process"].removeprefix("gas "), asked["process"])  # format 1 has "gas 05"
    step, received = (name, asked["step"]), _day(asked["at"])
    cancels = step in CANCELLATIONS
    if not (cancels or step in REQUESTS) or asked["recipient"] != site.config.site.code(Sector(asked["sector"])):
        return None
    process = CATALOG[name]
    usual = deadlines.usual_answer(process, received, site.calendar, site.rules, is_cancellation=cancels)
    due = _day(asked["due"]) if asked["due"] else usual.day
    answer = evidence.answer_to(site.db, asked, _OF_CANCELLATIONS if cancels else _ANSWERS)
    dismissed = _day(asked["dismissed_at"]) if asked["dismissed_at"] else None
    deadline = Deadline(
        Duty.CANCELLATION if cancels else Duty.ANSWER,
        due,
        asked["due_source"] or (usual.source if due == usual.day else ""),
        _day(answer["at"]) if answer else None,
        dismissed,
    )
    remarks = [_UNDECIDED[asked["outcome"]]] if asked["outcome"] in _UNDECIDED else []
    if dismissed and not answer:
        remarks.append(
            Text(
                f"Dismissed on {dismissed}, with no answer from here",
                f"Dada por atendida el {dismissed:%d/%m/%Y}, sin respuesta desde aquí",
            )
        )
    case = label(asked["case_id"]) if asked["case_id"] else None
    about = (case, asked["code"], asked["cups"], name, asked["sender"])
    return _row(site, about, received, deadline, [answer] if answer else [], remarks, language)


def _row(
    site: Site,
    about: tuple[str | None, str, str, str, str],
    received: date,
    deadline: Deadline,
    messages: Sequence[sqlite3.Row],
    remarks: list[Text],
    language: str,
) -> Row:
    """A limit for sending something is met only once that is in the outbox."""
    if deadline.done and messages and deadline.duty not in _ON_SITE:
        published = _last(messages, "published_at")
        if not published or published > deadline.done:
            deadline = deadline._replace(done=published, stopped=None)
        remarks += [] if published else [_UNPUBLISHED]
    case, code, cups, process, retailer = about
    return Row(
        case=case,
        code=code,
        cups=cups,
        process=process,
        retailer=retailer,
        what=getattr(deadline.duty.text, language),
        source=getattr(Source(deadline.source).text, language) if deadline.source else None,
        received=received,
        due=deadline.due,
        done=deadline.done,
        delivered=_last(messages, "delivered_at"),
        days_late=deadline.days_late(site.today()),
        remark=". ".join(getattr(remark, language) for remark in remarks) or None,
    )


def _last(messages: Sequence[sqlite3.Row], column: str) -> date | None:
    """None until it has happened to them all."""
    times = [message[column] for message in messages]
    return _day(max(times)) if times and all(times) else None


def _day(moment: str) -> date:
    return date.fromisoformat(moment[:10])
