"""Tells the office to call a crew back when a job that it was given is no longer to be done (rule X24)."""

import sqlite3
from collections.abc import Sequence
from datetime import datetime

from gateway.store import cases, jobs, worklist
from gateway.store.cases import Entry
from processes.cases import Case, Stage, Work
from processes.events import Action, Event, Verb
from processes.outcome import Decision, TaskKind
from processes.text import Text

__all__ = ()

_WHY = {
    "paused": Text("another case prevails for now", "otro caso prevalece por ahora"),
    Stage.HELD: Text("the case is held for review", "el caso está pendiente de revisión"),
    Stage.CANCELLED: Text("the case is cancelled", "el caso está anulado"),
    Stage.REJECTED: Text("the case is rejected", "el caso está rechazado"),
}
_ENDINGS = (Verb.FIELD_DONE, Verb.FIELD_REJECT, Verb.FIELD_CUT)
_NEEDLESS = Text("it is no longer needed", "ya no hace falta")
_NO_CUT = Text("the supply may not be cut", "el suministro no se puede cortar")
_DONE = Text("a technician who had it before has done it", "ya lo ha hecho un técnico que lo tuvo antes")
_ON_PAPER = Text("the crew with the printed order", "quien tenga la orden impresa")
_BEGAN_IT = Text("the crew", "quien lo haya empezado")


def follow(
    db: sqlite3.Connection, known: Sequence[Case], event: Event, decision: Decision, now: datetime, actor: str = ""
) -> None:
    """`known` are the cases as they were before the decision. `actor` is who took an action."""
    had_one = {case.id: case for case in known if case.has_job}
    for case in decision.cases if had_one else ():
        if (before := had_one.get(case.id)) is None:
            continue
        is_reported = isinstance(event, Action) and event.case_id == case.id and event.verb in _ENDINGS
        was_cut = before.work is Work.CUT
        if case.has_job and (is_reported or not was_cut or case.work is Work.CUT):
            continue
        job, item = jobs.of_case(db, case.id), None
        # A crew that began a cut has the job, even if nobody recorded giving it out.
        is_begun = was_cut and before.work_started and all(task.case_id != case.id for task in decision.tasks)
        crew = _crew(db, job) if job else []
        why = _NO_CUT if case.has_job else _WHY.get(case.state, _NEEDLESS)
        if is_reported and job and _was_taken_from(db, job, actor):
            is_reported, crew, why = False, [each for each in crew if each.en.lower() != actor.lower()], _DONE
        if not is_reported and (crew or (is_begun and why is not _DONE)):
            text = _call(crew or [_BEGAN_IT], why)
            item = worklist.add(db, TaskKind.CALL_BACK, text, now, case_id=case.id, due=now.date())
            cases.add_to_trail(db, case.id, now, Entry.DECIDED, text, rule="X24")
        if job:
            jobs.end(db, job["id"], now, item)


def _was_taken_from(db: sqlite3.Connection, job: sqlite3.Row, actor: str) -> bool:
    return actor.lower() in {name.lower() for name in jobs.holders(db, job["id"])} - {job["technician"].lower()}


def _crew(db: sqlite3.Connection, job: sqlite3.Row) -> list[Text]:
    """Everyone who has had its order."""
    return [*(Text(name, name) for name in jobs.holders(db, job["id"])), *([_ON_PAPER] if job["printed_at"] else [])]


def _call(crew: Sequence[Text], why: Text) -> Text:
    *others, last = crew
    en = " and ".join(filter(None, (", ".join(each.en for each in others), last.en)))
    es = " y a ".join(filter(None, (", a ".join(each.es for each in others), last.es)))
    return Text(
        f"Call {en} back: the job is not to be done, as {why.en}",
        f"Avise a {es} de que no {'hagan' if others else 'haga'} el trabajo: {why.es}",
    )
