"""X24: a job that was given out or printed never just disappears."""

import sqlite3
from collections.abc import Sequence
from datetime import datetime

from gateway.store import cases, jobs, worklist
from gateway.store.cases import Entry
from processes.cases import Case, Stage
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
_ENDINGS = (Verb.FIELD_DONE, Verb.FIELD_REJECT)
_NEEDLESS = Text("it is no longer needed", "ya no hace falta")


def follow(db: sqlite3.Connection, known: Sequence[Case], event: Event, decision: Decision, now: datetime) -> None:
    """`known` are the cases as they were before the decision."""
    had_one = {case.id for case in known if case.has_job}
    for case in decision.cases if had_one else ():
        if case.id not in had_one or case.has_job or not (job := jobs.of_case(db, case.id)):
            continue
        is_reported = isinstance(event, Action) and event.case_id == case.id and event.verb in _ENDINGS
        item = None
        if not is_reported and (job["technician"] or job["printed_at"]):
            why, name = _WHY.get(case.state, _NEEDLESS), job["technician"]
            text = Text(
                f"Call {name or 'the crew with the printed order'} back: the job is not to be done, as {why.en}",
                f"Avise a {name or 'quien tenga la orden impresa'} de que no haga el trabajo: {why.es}",
            )
            item = worklist.add(db, TaskKind.CALL_BACK, text, now, case_id=case.id, due=now.date())
            cases.add_to_trail(db, case.id, now, Entry.DECIDED, text, rule="X24")
        jobs.end(db, job["id"], now, item)
