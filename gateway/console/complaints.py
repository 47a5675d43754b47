"""The forms of the actions on a complaint."""

from datetime import date
from typing import Any

from flask import g, request

from gateway import operations, queries
from gateway.office import complaints
from processes.cases import Case
from processes.complaints import clock, codes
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
        note=" ".join(form.get("note", "").split()),
        field_work="field_work" in form,
        day=day,
        paid=complaints.parse_amount(paid) if paid else None,
        document=form.get("document", "").strip(),
    )


def page(case: Case, verb: Verb) -> dict[str, Any]:
    site = g.site
    draft = complaints.draft(site, case) if verb is Verb.COMPLAINT_CLOSE else None
    offered = {"day": str(clock.reply_by(site.today(), site.calendar, site.rules))}
    if draft:
        offered |= {"note": draft.text, "code": f"detail:{draft.detail}" if draft.detail else draft.result}
    return {
        "details": queries.case_details(site, case, g.language),
        "groups": _groups(case, verb),
        "values": request.form or offered,
        "is_drafted": bool(draft),
        "longest": operations.note_limit(verb),
    }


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
    subtypes = {
        f"subtype:{code}": Text(*(f"{code} · {said}" for said in text))
        for code, text in complaints.other_subtypes(site, case).items()
    }
    if verb is Verb.COMPLAINT_ASK:
        return {
            Text("Information", "Información"): complaints.wanted(),
            Text("What is needed to retype it as", "Lo necesario para reclasificarla como"): subtypes,
        }
    return {Text("Subtypes", "Subtipos"): subtypes} if verb is Verb.COMPLAINT_RETYPE else {}
