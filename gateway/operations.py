"""What an operator can do. The command line and the console both call these, and add no rules."""

import dataclasses
import io
import re
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import IO

from msgspec.structs import replace

from gateway import codes, disk, publishing, timers
from gateway.engine import Session, session
from gateway.errors import NotFound, Refused
from gateway.intake import unpacking
from gateway.intake.outcomes import Outcome
from gateway.intake.receiving import Receiver
from gateway.intake.spool import Claimed
from gateway.office import complaints, consequences
from gateway.office.consequences import Consequences, Watch
from gateway.office.worklist_items import dismiss as dismiss
from gateway.office.worklist_items import find_item as find_item
from gateway.office.worklist_items import reopen as reopen
from gateway.registry import search
from gateway.site import Site
from gateway.store import cases, files, lost_in_restore, publications, registry, worklist
from gateway.store import messages as sent
from gateway.store.cases import Entry
from gateway.store.long_jobs import Busy
from gateway.wire import documents, rendering
from gateway.wire.problems import BadFile, printable
from processes import agenda
from processes.cases import Case
from processes.catalog import PROCEDURES
from processes.complaints import handling
from processes.decide import is_anothers
from processes.events import Action, TimerKind, Verb
from processes.identifiers import cups_key
from processes.outcome import Decision
from processes.registry import Sector
from processes.text import Text

MOST_LISTED = 1000
NOTE_LIMIT = 400  # the most that a gas message can carry
_OF_GENERATOR = ("technology", "scheme")
VERBS = {
    Verb.REVIEW_ACCEPT: Text("Accept the request", "Aceptar la solicitud"),
    Verb.REVIEW_REJECT: Text("Reject the request", "Rechazar la solicitud"),
    Verb.FIELD_START: Text("Start the field work", "Iniciar los trabajos"),
    Verb.FIELD_PROGRESS: Text("Report progress", "Comunicar el estado"),
    Verb.FIELD_INCIDENT: Text("Report an incident", "Comunicar una incidencia"),
    Verb.FIELD_RESOLVE: Text("Mark the incident as mended", "Dar la incidencia por subsanada"),
    Verb.FIELD_DONE: Text("Finish the field work", "Terminar los trabajos"),
    Verb.FIELD_REJECT: Text("Reject after field work", "Rechazar tras los trabajos"),
    Verb.FIELD_CUT: Text("Report that it was cut all the same", "Comunicar que se cortó de todos modos"),
    Verb.CANCEL: Text("Call it off", "Anular"),
    Verb.COMPLAINT_PROGRESS: Text("Report progress", "Comunicar el estado"),
    Verb.COMPLAINT_ASK: Text("Ask for information", "Pedir información"),
    Verb.COMPLAINT_RETYPE: Text("Retype it", "Reclasificar"),
    Verb.COMPLAINT_CLOSE: Text("Close the complaint", "Cerrar la reclamación"),
}


class Stale(Refused):
    """The case has changed since the operator looked at it."""


@dataclass
class Done:
    messages: list[sqlite3.Row] = field(default_factory=list)  # sent, or in a preview about to be
    file_ids: list[int] = field(default_factory=list)
    unpublished: list[str] = field(default_factory=list)  # why some are still only queued
    questions: list[Text] = field(default_factory=list)  # about what is unusual in a report
    waiting: set[int] = field(default_factory=set)  # the ids of the messages that are still only queued
    follows: Consequences = field(default_factory=Consequences)  # of a preview
    undecided: list[sqlite3.Row] = field(default_factory=list)  # the files that opened no case, each with its cause


def wording(case: Case, verb: Verb) -> Text:
    """What the action is called on this case."""
    return PROCEDURES[case.process].wording(case, verb) or VERBS[verb]


def act(site: Site, action: Action, actor: str, *, revision: int | None = None, preview: bool = False) -> Done:
    """`revision` is the case's when the operator saw it. A preview decides, and then rolls back."""
    action = replace(action, meter_also_at=_elsewhere(site, action))
    with session(site, commit=not preview) as opened:
        case = cases.get(opened.db, action.case_id)
        _check_revision(opened, case.id, revision)
        tidy = _paragraphs if action.verb is Verb.COMPLAINT_CLOSE else _plain_note
        action = replace(action, note=tidy(action.note, note_limit(action.verb)))
        action = replace(action, no_reading=_plain_note(action.no_reading, note_limit(action.verb)))
        action = replace(action, **{c: codes.checked_generator(site, c, getattr(action, c)) for c in _OF_GENERATOR})
        if action.verb in handling.ACTIONS and action.verb in agenda.actions(case):
            action = complaints.checked(site, case, action)
        else:
            action = replace(action, code=codes.checked(site, case, action))

        def record(decision: Decision) -> None:
            cases.add_to_trail(opened.db, case.id, opened.now, Entry.ACTION, wording(case, action.verb), actor=actor)

        known = opened.open_cases(case)
        watch = Watch(opened, case.sector, case.cups, known) if preview else None
        decision = opened.apply(case.sector, case.cups, known, action, record, actor=actor)
        messages, follows = sent_in(opened), watch.after(decision) if watch else Consequences()
    done = Done(messages, follows=follows) if preview else published(site, messages)
    done.questions = decision.questions
    return done


def _elsewhere(site: Site, action: Action) -> str:
    """Another point that has the meter which the crew has fitted, or with which a new supply begins."""
    if action.verb is not Verb.FIELD_DONE:
        return ""
    case = cases.get(site.db, action.case_id)
    numbers = [action.new_meter.rpartition("=")[2]] if action.new_meter else []
    if not numbers and PROCEDURES[case.process].begins_contract and not case.work_done:
        row = registry.point_row(site.db, case.sector, case.cups)
        numbers = [meter.number for meter in registry.devices(row)] if row else []
    found = (cups for number in numbers for cups in search.with_meter(site.db, case.sector, number))
    return next((cups for cups in found if cups_key(cups) != cups_key(case.cups)), "")


def upload(site: Site, name: str, file: IO[bytes], actor: str) -> Done:
    """As if staff had put it directly in inbox/."""
    return upload_all(site, [(name, file)], actor)


def upload_all(site: Site, given: Iterable[tuple[str, IO[bytes]]], actor: str) -> Done:
    """As one batch, so that a cancellation may come ahead of its request."""
    now = site.now()
    return _submit(site, ((Claimed("", now, "", disk.plain_name(name), actor=actor), file) for name, file in given))


def retry(site: Site, reference: str, actor: str, *, preview: bool = False) -> Done:
    """Decide a kept or handed-on file again, as received when it first was, or fire again a timer that failed."""
    item = find_item(site.db, reference, or_handed_on=True)
    if item["kind"] == worklist.TIMER_FAILED:
        return _retry_timer(site, item, actor, preview)
    if item["kind"] not in (Outcome.REFUSED, Outcome.SET_ASIDE, Outcome.FAILED, Outcome.HANDED_ON):
        raise Refused(f"item-{item['id']} is neither a kept file nor a failed timer", "No se puede reintentar")
    file = files.get(site.db, item["file_id"])
    name, received = file["name"].rpartition("/")[2], datetime.fromisoformat(file["received_at"])
    # What was decided of it the first time is now a duplicate, so nothing is answered twice.
    again = Claimed("", received, file["mailbox"], name, actor=actor)
    content = files.content(site.db, file["id"])
    if item["kind"] == Outcome.HANDED_ON:
        return _take_back(site, item, again, content, preview)
    if content is not None:
        return _submit(site, [(again, io.BytesIO(content))], item, actor, preview)
    try:
        with unpacking.open_regular(site.folders.kept(file["kept_as"])) as kept:
            next(unpacking.entries(kept, name, site.config.limits))
            return _submit(site, [(again, kept)], item, actor, preview)
    except BadFile as bad:
        raise Refused(*bad.problems[0].text) from None
    except FileNotFoundError:
        raise Refused("The kept file is gone from var/rejected", "El fichero ya no está guardado") from None


def _take_back(site: Site, item: sqlite3.Row, again: Claimed, content: bytes | None, preview: bool) -> Done:
    """Decide a handed-on file here after all, and take it out of var/handoff so that it is answered once (rule X19)."""
    if content is None:
        raise Refused("Retention has erased the file", "El fichero ya se ha borrado")
    try:
        document = documents.read(content, site.schemas, site.config.limits, site.runs)
    except BadFile as bad:
        raise Refused(*bad.problems[0].text) from None
    listed = [each.message for each in document.items()] if document.is_run else []
    still = sum(message is None or is_anothers(message, [], site.runs) for message in listed)
    if not listed or still >= files.hands_on(site.db, item["file_id"]):
        raise Refused(
            f"This {document.process} is not run here either now: see site.processes",
            f"Este {document.process} sigue sin tramitarse aquí: el administrador puede activarlo en site.processes",
        )
    done = _submit(site, [(again, io.BytesIO(content))], item, again.actor, preview)
    if not preview:
        (site.folders.handoff / f"{item['file_id']:09d}_{again.name}").unlink(missing_ok=True)
    return done


def _submit(
    site: Site,
    given: Iterable[tuple[Claimed, IO[bytes]]],
    item: sqlite3.Row | None = None,
    actor: str = "",
    preview: bool = False,
) -> Done:
    done = Done()

    def note(opened: Session, file_ids: list[int]) -> None:
        done.file_ids += file_ids
        if preview:  # which is one transaction
            done.undecided, done.follows = (
                worklist.of_files(opened.db, file_ids),
                consequences.of_files(opened, file_ids),
            )
        if item and file_ids:
            worklist.note_retried(opened.db, item["id"], file_ids[0])
        done.messages += _messages(opened.db, opened.sent[: MOST_LISTED - len(done.messages)])

    with Receiver(site, before_commit=note, preview=preview) as receiver:
        if item:
            _take_item(receiver.opened, item, actor)
            lost_in_restore.release(receiver.opened.db, item["file_id"])
        for claimed, file in given:
            receiver.take_stream(claimed, file)
    if preview:
        return done
    return dataclasses.replace(
        published(site, done.messages, done.file_ids), undecided=worklist.of_files(site.db, done.file_ids)
    )


def _retry_timer(site: Site, item: sqlite3.Row, actor: str, preview: bool) -> Done:
    case_id = item["case_id"]
    with session(site, commit=not preview) as opened:
        db = opened.db
        _take_item(opened, item, actor)
        cases.add_to_trail(db, case_id, opened.now, Entry.ACTION, Text("Try again", "Reintentar"), actor=actor)
        timer = cases.release_timers(db, case_id, opened.today)
        if failure := timer and timers.fire(opened, timer):
            raise failure
        messages = sent_in(opened)
    return Done(messages) if preview else published(site, messages)


def resend(site: Site, reference: str, actor: str, *, copies: int | None = None) -> Done:
    """Publish the same bytes again, under a new name. `copies` is how many there were when the operator looked."""
    with session(site) as opened:
        db = opened.db
        message = find_message(db, reference)
        if message["content"] is None:
            raise Refused("The message's content has been erased", "El contenido del mensaje se ha borrado")
        count = sent.copies(db, message["id"])
        if copies not in (None, count):
            raise Stale("It has just been sent again, so nothing was done", "Acaba de reenviarse: no se ha repetido")
        if message["case_id"]:
            what = f"{message['process']} {message['step']}"
            text = Text(f"Send {what} to {message['recipient']} again", f"Reenviar {what} a {message['recipient']}")
            cases.add_to_trail(db, message["case_id"], opened.now, Entry.ACTION, text, actor=actor)
        parts = (message[key] for key in ("process", "step", "sender", "recipient", "code", "cups", "id"))
        # The time keeps the name new even after a restore has forgotten earlier copies.
        name = rendering.file_name(*parts).replace(".xml", f"_copy{count}-{opened.now:%Y%m%d%H%M%S}.xml")
        # A restore can carry a message over, and not its agent.
        if not (agent := opened.agents[Sector(message["sector"])].get(to := message["recipient"])):
            raise Refused(f"The agent {to} is not in the registry", f"El agente {to} no está en el registro")
        opened.publish(name, agent, message["id"])
        opened.log("info", "resent", message=f"msg-{message['id']}", cups=message["cups"], actor=actor)
    return published(site, [message])


def resume_after_import(site: Site) -> Done:
    """Activate the cases whose reading has now come, and stop the cuts of supplies that are now protected."""
    with suppress(Busy):  # the daemon's next sweep does it
        timers.sweep(site, only=TimerKind.NEW_READING)
    return published(site, [])


def parse_reading(text: str) -> Decimal:
    """As a person types it. "1.500" or "012.345" could be either of two numbers, so it is refused."""
    text = text.strip()
    if re.fullmatch(r"(?!0[.,])\d{1,3}[.,]\d{3}", text, re.ASCII):
        whole = int(re.sub(r"\D", "", text))
        raise Refused(
            f"{text} is ambiguous: write {whole}, or {text}0 if those are decimals",
            f"{text} es ambiguo: escriba {whole}, o {text}0 si son decimales",
        )
    found = re.fullmatch(r"(\d{1,10})(?:[.,](\d{1,3}?)0*)?", text, re.ASCII)
    if not found or len(found[1].lstrip("0") + (found[2] or "")) > 11:
        raise Refused(f"{text!r} is not a meter reading", f"{text!r} no es una lectura de contador")
    return Decimal(f"{found[1]}.{found[2]}" if (found[2] or "").strip("0") else found[1])


def find_message(db: sqlite3.Connection, reference: str, to: str = "") -> sqlite3.Row:
    """A sent message, by its id or its file's name; or the last one sent in a case. `to` is the retailer it went to."""
    name = reference.rpartition("/")[2]
    if (number := cases.number_in(reference, "msg")) is not None:
        row = sent.get(db, number)
    elif name.endswith(".xml") and (digits := name.removesuffix(".xml").split("_")[6:7]):
        row = sent.get(db, cases.number_in(f"msg-{digits[0]}", "msg") or 0)
    else:
        listed = reversed(sent.of_case(db, cases.find(db, reference).id))
        row = next((each for each in listed if not to or each["recipient"] == to.zfill(4)), None)
    if to and not (row and row["recipient"] == to.zfill(4)):
        raise NotFound(f"No message of {reference} went to {to}", f"Ningún mensaje de {reference} fue a {to}")
    if row is None:
        raise NotFound(f"No sent message is {reference}", f"No hay un mensaje enviado {reference}")
    return row


def _take_item(opened: Session, item: sqlite3.Row, actor: str) -> None:
    is_taken = worklist.close(opened.db, item["id"], opened.now, actor)
    if item["kind"] == Outcome.HANDED_ON:  # it may have been dismissed
        is_taken = files.take_back(opened.db, item["file_id"])
    if not is_taken:
        raise Stale("Somebody has just dealt with it", "Alguien acaba de atenderlo")


def _check_revision(opened: Session, case_id: int, revision: int | None) -> None:
    if revision is not None and revision != cases.revision(opened.db, case_id):
        raise Stale(
            "The case has changed since this page was loaded, so nothing was done. Look at it again",
            "El caso ha cambiado desde que se cargó la página, así que no se ha hecho nada. Revíselo",
        )


def note_limit(verb: Verb) -> int:
    return complaints.CLOSING_LIMIT if verb is Verb.COMPLAINT_CLOSE else NOTE_LIMIT


def _plain_note(note: str, limit: int) -> str:
    return " ".join(_paragraphs(note, limit).split())


def _paragraphs(note: str, limit: int) -> str:
    """Its line breaks stay, but no more than one empty line in a row. A browser sends each as two characters."""
    lines = note.strip().splitlines()
    if len("\n".join(lines)) > limit:
        raise Refused(f"The note is over {limit} characters", f"La nota supera los {limit} caracteres")
    return re.sub(r"\n{3,}", "\n\n", "\n".join(" ".join(printable(line, limit).split()) for line in lines))


def sent_in(opened: Session) -> list[sqlite3.Row]:
    return _messages(opened.db, opened.sent)


def _messages(db: sqlite3.Connection, ids: list[int]) -> list[sqlite3.Row]:
    return [row for message_id in ids if (row := sent.get(db, message_id))]


def published(site: Site, messages: list[sqlite3.Row], file_ids: list[int] | None = None) -> Done:
    try:
        unpublished = publishing.describe(publishing.publish(site))
    except Busy as busy:  # the decision is committed, so this must not look like its failure
        unpublished = [str(busy)]
    waiting = {m["id"] for m in messages if not publications.is_out(site.db, m["id"])} if unpublished else set()
    return Done(messages, file_ids or [], unpublished, waiting=waiting)
