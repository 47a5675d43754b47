"""What follows from an action besides its messages, in words, for the page that asks before it is taken."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from gateway.engine import Session
from gateway.office import case_preview, point_terms
from gateway.office.point_terms import Row
from gateway.registry.in_words import NOTHING, joined, same
from gateway.store import lookups, registry
from processes import agenda, dry_run
from processes.cases import Case
from processes.catalog import PROCEDURES
from processes.outcome import Decision, Note, Task
from processes.registry import Sector, SupplyPoint
from processes.text import Text

__all__ = ()

MOST_CASES = 20  # of one file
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
    about: tuple[tuple[Text, Text], ...] = ()  # whose supply it is, for an action that has no case's page before it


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
            tuple(self._about()) if decision.subject not in self._known else (),
        )

    def _about(self) -> Iterator[tuple[Text, Text]]:
        opened, point = self._opened, self._point
        terms = (
            point_terms.of(opened.site, opened.agents, self._sector, point, point.contract_on(opened.today))
            if point
            else ()
        )
        yield from ((term.label, term.said) for term in terms if term.key in ("holder", "address", "retailer"))
        if others := [
            joined(" ", same(f"{c.process} {c.code}:"), PROCEDURES[c.process].title) for c in self._known.values()
        ]:
            yield Text("Its open cases", "Sus casos abiertos"), joined("; ", *others)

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
                yield _on_today(task)


def of_files(opened: Session, file_ids: Iterable[int]) -> Consequences:
    """Of files that have just been decided: what each request asks for, and how its case stands."""
    lines, site = [], opened.site
    for case in (case for file_id in file_ids for case in lookups.cases_of_file(opened.db, file_id, MOST_CASES)):
        process = PROCEDURES[case.process]
        name, kind = same(f"{case.process} {case.code}"), process.kinds.get(case.request.kind, NOTHING)
        decided = [
            line for line in lookups.trail(opened.db, case.id) if line["rule"] and line["at"] == opened.now.isoformat()
        ]
        lines.append(joined(" · ", name, process.title, kind, same(case.cups)))
        lines += (joined(": ", name, Text(line["text_en"], line["text_es"])) for line in decided)
        if task := agenda.task(case, site.calendar, site.rules):
            lines.append(joined(": ", name, _on_today(task)))
    return Consequences(lines=tuple(lines))


def _on_today(task: Task) -> Text:
    en, es = (f" ({task.due})", f" ({task.due:%d/%m/%Y})") if task.due else ("", "")
    return Text(f"On Today: {task.text.en}{en}", f"Saldrá en Hoy: {task.text.es}{es}")
