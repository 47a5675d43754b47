"""Tracks one valid document while its messages are decided, and records each message's outcome."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from gateway.engine import Session
from gateway.intake import outcomes
from gateway.intake.outcomes import Arrived, Outcome
from gateway.intake.spool import Claimed
from gateway.store import cases, messages
from gateway.store.cases import Entry
from gateway.sweeps import answer_limits
from gateway.wire import fields
from gateway.wire.documents import Document, Envelope, Item
from gateway.wire.problems import Problem
from processes.catalog import CATALOG
from processes.events import Cancellation, IncidentAnswer, Information, Message, Reply, Request
from processes.text import Text

__all__ = ()

_WORST_FIRST = (Outcome.FAILED, Outcome.SET_ASIDE, Outcome.DECIDED, Outcome.HANDED_ON, Outcome.DUPLICATE)
_ARRIVALS = {
    Request: Text("Request", "Solicitud"),
    Cancellation: Text("Cancellation", "Anulación"),
    IncidentAnswer: Text("Answer to the incident", "Contestación a la incidencia"),
    Information: Text("Information", "Información"),
}


def _arrival(message: Message) -> Text:
    if not isinstance(reply := message.body, Reply):
        return _ARRIVALS[type(reply)]
    if reply.accepted:
        return Text("It accepts", "Acepta")
    table = CATALOG[message.process].codes.rejections
    en, es = ("; ".join(f"{r.code} {table.describe(r.code)[n]}" for r in reply.reasons) for n in range(2))
    return Text(f"It refuses{en and f' ({en})'}", f"Rechaza{es and f' ({es})'}")


@dataclass(slots=True)
class Progress:
    file: Arrived
    document: Envelope
    claimed: Claimed
    unfinished: int = 1
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    problems: list[tuple[Outcome, Problem]] = field(default_factory=list)
    handed_due: date | None = None  # the earliest limit of what is handed on
    kept_due: date | None = None  # and of what is set aside or has failed

    def record(
        self,
        opened: Session,
        item: Item,
        outcome: Outcome,
        case_id: int | None = None,
        cause: Text | None = None,
    ) -> None:
        document, file = self.document, self.file
        # A message that was turned away leaves no fingerprint, so it can be sent again.
        counts = outcome in (Outcome.DECIDED, Outcome.HANDED_ON)
        received = answer_limits.row(document, item, file.id, file.received, outcome.value)._replace(
            case_id=case_id,
            fingerprint=item.fingerprint if counts else None,
            cause_en=cause.en if cause else None,
            cause_es=cause.es if cause else None,
            content=self._own_xml(item) if case_id else None,
        )
        message_id = messages.add_received(opened.db, received)
        self.outcomes[item.position] = outcome
        if cause:
            self.problems.append((outcome, Problem(cause)))
        if case_id and item.message:
            what = _arrival(item.message)
            if outcome is Outcome.DUPLICATE:
                what = Text("Seen before, so not answered again", "Repetido: no se vuelve a responder")
            # The rules note an answer to an incident themselves.
            is_known = outcome is Outcome.DUPLICATE or isinstance(item.message.body, IncidentAnswer)
            step = f"{document.process} {document.step}"
            text = Text(f"{step} from {document.sender}: {what.en}", f"{step} de {document.sender}: {what.es}")
            cases.add_to_trail(
                opened.db,
                case_id,
                file.received,
                Entry.RECEIVED,
                text,
                actor=self.claimed.actor or document.sender,
                rule="X4" if outcome is Outcome.DUPLICATE else "",
                message_id=message_id,
                private="" if is_known else fields.as_line(document.sector, item.message.particulars),
            )

    def note_limit(self, opened: Session, item: Item, outcome: Outcome) -> None:
        if due := answer_limits.note(opened, self.document, [item], self.file.id, self.file.received):
            if outcome is Outcome.HANDED_ON:
                self.handed_due = min(due, self.handed_due or due)
            else:
                self.kept_due = min(due, self.kept_due or due)

    def _own_xml(self, item: Item) -> bytes | None:
        """One request of a batch, so that a case shows no other customer's."""
        document = self.document
        if document.is_batch and isinstance(document, Document) and item.element is not None:
            return document.excerpt([item.element])
        return None

    def recall(self, opened: Session, items: Iterable[Item] = ()) -> None:
        """What was committed of a large file before a crash."""
        for position, outcome, en, es in messages.outcomes_of(opened.db, self.file.id):
            self.outcomes[position] = Outcome(outcome)
            if en:
                self.problems.append((Outcome(outcome), Problem(Text(en, es))))
        for item in items:
            if (outcome := self.outcomes.get(item.position)) in (Outcome.HANDED_ON, Outcome.SET_ASIDE, Outcome.FAILED):
                self.note_limit(opened, item, outcome)

    def finish(self, opened: Session) -> None:
        file, found = self.file, self.outcomes
        if handed := [position for position, outcome in found.items() if outcome is Outcome.HANDED_ON]:
            assert isinstance(self.document, Document)
            outcomes.hand_on(opened, file, self.document, handed, len(found), self.handed_due)
        worst = next(outcome for outcome in _WORST_FIRST if outcome in found.values())
        if self.problems:
            theirs = [problem for outcome, problem in self.problems if outcome is Outcome.SET_ASIDE]
            every = [problem for _, problem in self.problems]
            outcomes.keep(opened, file, worst, "messages", every, for_sender=theirs, due=self.kept_due)
        else:
            outcomes.finish(opened, file, worst)
