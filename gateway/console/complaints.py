"""The forms of the actions on a complaint."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from flask import g, request

from gateway import operations
from gateway.console.forms import Field, field
from gateway.console.words import say
from gateway.office import complaints
from processes.cases import Case
from processes.complaints import clock, codes, subtypes
from processes.events import Action, Verb
from processes.text import Text

__all__ = ()


def action(case: Case, verb: Verb, day: date | None) -> Action:
    """One list holds a closing's results and their details, and one what can be asked for."""
    form = request.form
    chosen, paid = form.get("code", ""), form.get("paid", "").strip()
    kind, _, code = chosen.rpartition(":")
    return Action(
        case.id,
        verb,
        code="" if kind else code,
        subtype=code if kind == "subtype" else "",
        detail=code if kind == "detail" else "",
        note=form.get("note", "") if verb is Verb.COMPLAINT_CLOSE else " ".join(form.get("note", "").split()),
        field_work="field_work" in form,
        day=day,
        paid=complaints.parse_amount(paid) if paid else None,
        document=form.get("document", "").strip(),
    )


def fields(case: Case, verb: Verb) -> Iterator[Field]:
    site = g.site
    draft = complaints.draft(site, case) if verb is Verb.COMPLAINT_CLOSE else None
    if groups := _groups(case, verb):
        labels = {Verb.COMPLAINT_CLOSE: say("Result"), Verb.COMPLAINT_ASK: say("What is needed")}
        chosen = (f"detail:{draft.detail}" if draft.detail else draft.result) if draft else ""
        choices = {code: text for group in groups.values() for code, text in group.items()}
        listed = field("code", labels.get(verb, say("New subtype")), choices=choices, default=chosen, needed=True)
        yield listed._replace(groups=groups)
    closes = verb is Verb.COMPLAINT_CLOSE
    yield field(
        "note",
        say("Text for the retailer (in Spanish)"),
        "textarea",
        default=draft.text if draft else "",
        hint=say("If it is not upheld, answer each point, and tell a consumer where else to turn.") if closes else "",
        rows=8 if closes else 4,
        maxlength=operations.note_limit(verb),
    )
    if verb is Verb.COMPLAINT_ASK:
        until, hint = (
            clock.reply_by(site.today(), site.calendar, site.rules),
            say("Our own period does not stop meanwhile."),
        )
        yield field(
            "day", say("Last day for the reply"), "date", default=until, needed=True, hint=hint, min=site.today()
        )
    elif verb is Verb.COMPLAINT_PROGRESS:
        label = say("Work has begun that cannot be undone, so the retailer can no longer cancel it")
        yield field("field_work", label, "checkbox")
    elif closes:
        yield field("paid", say("Compensation paid (€, optional)"), inputmode="decimal")
        yield field("document", say("Link to a document (optional)"), "url", maxlength=255)


def page(case: Case, verb: Verb) -> dict[str, Any]:
    """What the form's page says of a complaint besides."""
    is_drafted = verb is Verb.COMPLAINT_CLOSE and complaints.draft(g.site, case) is not None
    return {"subject": say(subtypes.of(case).text), "is_drafted": is_drafted}


def _groups(case: Case, verb: Verb) -> dict[Text, dict[str, Text]]:
    site = g.site
    if verb is Verb.COMPLAINT_CLOSE:
        details = complaints.details(site, case)
        return {
            meaning: {
                **{
                    f"detail:{code}": Text(f"{meaning.en}: {text.en}", f"{meaning.es}: {text.es}")
                    for code, text in details.items()
                    if codes.detail(code).result == result
                },
                result: Text(f"{meaning.en}, with no detail", f"{meaning.es}, sin más detalle"),
            }
            for result, meaning in complaints.results(site, case).items()
        }
    others = {
        f"subtype:{code}": Text(*(f"{code} · {said}" for said in text))
        for code, text in complaints.other_subtypes(site, case).items()
    }
    if verb is Verb.COMPLAINT_ASK:
        return {
            Text("Information", "Información"): complaints.wanted(),
            Text("What is needed to retype it as", "Lo necesario para reclasificarla como"): others,
        }
    return {Text("Subtypes", "Subtipos"): others} if verb is Verb.COMPLAINT_RETYPE else {}
