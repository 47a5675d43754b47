"""What follows from an action besides its messages, in words, for the page that asks before it is taken."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gateway.engine import Session
from gateway.office import case_preview
from gateway.office.point_terms import Row
from gateway.store import registry
from processes import agenda, dry_run
from processes.cases import Case
from processes.outcome import Decision, Note
from processes.registry import Sector, SupplyPoint
from processes.text import Text

__all__ = ()

_NO_CANCELLING = Text(
    "The retailer will no longer be able to cancel the request",
    "La comercializadora ya no podrá anular la solicitud",
)
_NO_CREW_NEEDED = Text(
    "This request needs no field work, and would take effect by itself. Go on only if a crew has to go, or has gone",
    "Esta solicitud no necesita trabajos en campo, y se activaría sola. Siga solo si un técnico tiene que ir, o ha ido",
)


class Consequences(NamedTuple):
    warnings: tuple[Text, ...] = ()
    lines: tuple[Text, ...] = ()  # what is recorded, and what is left to do
    changes: tuple[Row, ...] = ()  # to the point, now or when the case takes effect


class Watch:
    """Made before an event is applied, in its transaction."""

    def __init__(self, opened: Session, sector: Sector, cups: str, known: Sequence[Case]) -> None:
        self._opened, self._sector, self._known = opened, sector, {case.id: case for case in known}
        row = registry.point_row(opened.db, sector, cups)
        self._point: SupplyPoint | None = registry.load_point(opened.db, row) if row else None

    def after(self, decision: Decision) -> Consequences:
        own = next((case for case in decision.cases if case.id == decision.subject), None)
        changes: list[Row] = []
        if self._point and decision.point:
            is_set_going = own and own.is_open and self._is_news(own)
            foreseen = case_preview.foresee(self._opened, own)[1] if own and is_set_going else None
            changes = case_preview.rows(self._opened, self._sector, self._point, foreseen or decision.point)
        return Consequences(
            tuple(self._warnings(own, decision)) if own else (),
            tuple(dict.fromkeys(self._lines(decision))),
            tuple(row for row in changes if row.differs),
        )

    def _is_news(self, case: Case) -> bool:
        """It has just been begun or accepted, or its work has just been done."""
        before = self._known.get(case.id)
        return before is None or (before.stage, before.work_done) != (case.stage, case.work_done)

    def _warnings(self, case: Case, decision: Decision) -> Iterator[Text]:
        if (before := self._known.get(case.id)) is None:
            return
        if before.state == "accepted" and case.field_work and not before.field_work:
            yield _NO_CREW_NEEDED
        ctx, now = self._opened.context(self._sector), self._known | {each.id: each for each in decision.cases}
        could = dry_run.can_be_cancelled(self._point, self._known.values(), case.id, ctx)
        if could and case.is_open and not dry_run.can_be_cancelled(decision.point, now.values(), case.id, ctx):
            yield _NO_CANCELLING

    def _lines(self, decision: Decision) -> Iterator[Text]:
        site, named = self._opened.site, {case.id: case for case in (*self._known.values(), *decision.cases)}
        for note in (entry for entry in decision.journal if isinstance(entry, Note)):
            other = named.get(note.case_id) if note.case_id != decision.subject else None
            if note.text not in decision.questions:
                yield Text(*(f"{other.process} {other.code}: {said}" for said in note.text)) if other else note.text
        for letter in decision.letters:
            yield Text(
                f"The consumer gets a notice of the {letter.news.text.en}",
                f"El consumidor recibe un aviso de {letter.news.text.es}",
            )
        for case in decision.cases:
            before, task = self._known.get(case.id), agenda.task(case, site.calendar, site.rules)
            if task and not (before and agenda.task(before, site.calendar, site.rules) == task):
                en, es = (f" ({task.due})", f" ({task.due:%d/%m/%Y})") if task.due else ("", "")
                yield Text(f"On Today: {task.text.en}{en}", f"Saldrá en Hoy: {task.text.es}{es}")
