"""The form of an action on a case: its fields, what it explains, and the action that it stands for."""

from collections.abc import Iterator
from typing import Any

from flask import g, request

from gateway import codes, operations
from gateway.console import complaints, forms, job_form
from gateway.console.forms import Field, field
from gateway.console.words import say
from gateway.office import case_page
from processes import fieldwork
from processes.cases import Case, Stage
from processes.catalog import PROCEDURES
from processes.complaints import handling
from processes.electricity.base import E2
from processes.events import Action, Verb
from processes.registry import Sector
from processes.roles import Scheduled

__all__ = ()

_REPORTS = (Verb.FIELD_INCIDENT, Verb.FIELD_PROGRESS)


class Form:
    def __init__(self, case: Case, verb: Verb) -> None:
        self.case, self.verb, self.process = case, verb, PROCEDURES[case.process]
        self.job = job_form.Form(case) if verb in (Verb.FIELD_DONE, Verb.FIELD_CUT) else None
        self.asks_day = verb is Verb.FIELD_CUT or "confirmed_day" in request.form  # the rules may ask for it too

    def fields(self) -> list[Field]:
        """But for the readings and the new meter."""
        if self.verb in handling.ACTIONS:
            return list(complaints.fields(self.case, self.verb))
        if choices := codes.choices(g.site, self.case, self.verb):
            return [field("code", say("Reason"), choices=choices, needed=True), *self._with_a_reason()]
        if self.process.is_check and self.verb in (Verb.REVIEW_REJECT, Verb.CANCEL):
            return [field("note", say("Why (for the office)"), "textarea", needed=True, **self._note_limits())]
        if self.verb is Verb.REVIEW_ACCEPT and not self.process.is_check:
            return list(self._of_an_acceptance())
        return list(self._of_a_visit())

    def _note_limits(self) -> dict[str, Any]:
        return {"rows": 3, "maxlength": operations.note_limit(self.verb)}

    def _with_a_reason(self) -> Iterator[Field]:
        is_in_house = fieldwork.is_kept_in_house(self.case, self.process)
        if self.case.sector is Sector.GAS and self.verb is Verb.FIELD_REJECT:
            closings = {closing.value: closing.text for closing in codes.CLOSINGS}
            yield field("closing", say("Whose cause"), choices=closings, needed=True)
        if self.verb in _REPORTS and not is_in_house:
            yield field("day", say("Date of the appointment, or new expected date"), "date", min=g.site.today())
        label = (
            say("Note for the office (optional)")
            if is_in_house
            else say("Note for the retailer (optional, in Spanish)")
        )
        hint = say("It is shown on the work order too.") if self.verb in _REPORTS else ""
        yield field("note", label, "textarea", hint=hint, **self._note_limits())

    def _of_an_acceptance(self) -> Iterator[Field]:
        if isinstance(self.process, Scheduled):
            yield field("field_work", say("It needs field work"), "checkbox")
        labels = {"technology": say("The generator's technology"), "scheme": say("Its metering scheme")}
        for name in case_page.undescribed(g.site, self.case):
            yield field(name, labels[name], choices=codes.of_generator(g.site, name))
        if self.case.process == E2:
            label = say("A certificate covers a change of self-consumption, so it stays as it is")
            yield field("keep_self_consumption", label, "checkbox")

    def _of_a_visit(self) -> Iterator[Field]:
        case, today = self.case, g.site.today()
        if self.job:
            is_reading = case.state == Stage.AWAITING_READING
            label = say("Date of the reading") if is_reading else say("Date on which the work was finished")
            default = case.effective if case.effective and self.verb is Verb.FIELD_DONE else today
            yield field("day", label, "date", default=default, needed=True, max=today)
        if self.asks_day and (self.job or self.verb is Verb.FIELD_START):
            label = say("The supply really was cut on that day") if self.job else say("The work has begun all the same")
            yield field("confirmed_day", label, "checkbox")

    def explanation(self) -> str:
        """What the action does, where its name does not say it all."""
        if self.process.is_check and self.verb is Verb.REVIEW_ACCEPT:
            return say("The supply stays on: its cuts are ended, and if it is off, its reconnection becomes a job.")
        if self.process.is_check and self.verb in (Verb.REVIEW_REJECT, Verb.CANCEL):
            return say("Nothing more will stop the cut, and a supply that is off stays off.")
        if self.verb is Verb.CANCEL:
            return say("The case ends, and what it was to change stays as it is.")
        if self.verb is Verb.FIELD_RESOLVE:
            return say("The incident is closed, and no longer rejects the request when its time runs out.")
        return ""

    def question(self) -> str:
        """That of a cut check."""
        is_asked = self.process.is_check and self.verb in (Verb.REVIEW_ACCEPT, Verb.REVIEW_REJECT)
        return say(self.case.doubts[-1]) if is_asked and self.case.doubts else ""

    def action(self) -> Action:
        form, when = request.form, forms.posted_day()
        if self.verb in handling.ACTIONS:
            return complaints.action(self.case, self.verb, when)
        action = Action(
            self.case.id,
            self.verb,
            code=form.get("code", ""),
            note=" ".join(form.get("note", "").split()),
            closing=form.get("closing", ""),
            field_work="field_work" in form,
            day=when,
            rollover="rollover" in form,
            no_reading=" ".join(form.get("no_reading", "").split()),
            confirmed_day="confirmed_day" in form,
            technology=form.get("technology", ""),
            scheme=form.get("scheme", ""),
            keep_self_consumption="keep_self_consumption" in form,
        )
        return self.job.completed(action) if self.job else action

    def typed(self, action: Action | None = None) -> list[tuple[str, str]]:
        """All that was typed. With the action, the readings are as they were understood."""
        own = [*forms.typed(self.fields())]
        return [*own, *self.job.typed(action)] if self.job else own

    def has_text(self) -> bool:
        """Anything that would be work to type again."""
        kept = (
            value
            for name, value in request.form.items()
            if name.startswith(("note", "reading", "first", "no_", "new_meter"))
        )
        return any(value.strip() for value in kept)
