"""The pages that act on a case or a worklist item. An action that sends a message shows it and asks first."""

from typing import Any

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway import codes, operations, queries
from gateway.console import complaints, job_form, jobs, reader
from gateway.console.forms import Field, posted_day, posted_revision
from gateway.console.pages import ID
from gateway.console.words import day, say
from gateway.errors import Refused
from gateway.operations import Done, Stale
from gateway.store import cases, registry
from processes import agenda, fieldwork
from processes.cases import Case
from processes.catalog import PROCEDURES
from processes.complaints import handling
from processes.electricity.base import E2
from processes.electricity.common import self_consumption
from processes.events import Action, Verb
from processes.outcome import Kind
from processes.registry import Sector
from processes.roles import Scheduled
from processes.text import Unconfirmed

blueprint = Blueprint("actions", __name__)
_VERBS = ", ".join(Verb)


@blueprint.route(f"/cases/<{ID}:case_id>/<any({_VERBS}):verb>", methods=["GET", "POST"])
def act(case_id: int, verb: str) -> ResponseReturnValue:
    site, chosen = g.site, Verb(verb)
    case = cases.get(site.db, case_id)
    back = redirect(jobs.case_page(case_id))
    finish = job_form.Form(case) if chosen in (Verb.FIELD_DONE, Verb.FIELD_CUT) else None
    process, title = PROCEDURES[case.process], say(operations.wording(case, chosen))
    revision = posted_revision() if request.method == "POST" else cases.revision(site.db, case_id)
    error, asks_day = "", False
    try:
        if request.method == "POST" and "edit" not in request.form:
            action = finish.completed(_action(case, chosen)) if finish else _action(case, chosen)
            is_confirmed = "confirm" in request.form
            if not is_confirmed or (finish and "checked" not in request.form):
                preview = operations.act(site, action, g.user.name, revision=revision, preview=True)
                if preview.questions or (
                    not is_confirmed and (preview.messages or action.registers or action.new_meter)
                ):
                    typed = [(say("Date"), day(action.day or site.today())), *finish.typed(action)] if finish else []
                    return ask(title, case_id, preview, can_edit=True, typed=typed)
            tell(operations.act(site, action, g.user.name, revision=revision))
            return redirect(url_for("jobs.listed")) if finish and g.user.is_technician else back
        if chosen not in agenda.actions(case) and not (chosen is Verb.FIELD_CUT and case.may_have_cut):
            flash(say("The case no longer allows that action."), "error")
            return back
    except Stale as stale:
        flash(say(stale.text), "error")
        return back
    except Refused as refusal:
        error, asks_day = say(refusal.text), isinstance(refusal, Unconfirmed)
    common = {"case": queries.case_summary(case), "number": case_id, "verb": chosen, "revision": revision}
    common |= {"title": title, "error": error}
    if chosen in handling.ACTIONS:
        return render_template("complaint.html", **common, **complaints.page(case, chosen)), (422 if error else 200)
    return render_template(
        "action.html",
        **common,
        choices=codes.choices(site, case, chosen),
        closings=codes.CLOSINGS if case.sector is Sector.GAS and chosen is Verb.FIELD_REJECT else (),
        **(finish.page() if finish else {}),
        asks_day=asks_day or "confirmed_day" in request.form or chosen is Verb.FIELD_CUT,
        is_reposicion=case.process == E2,
        default_day=case.effective if case.effective and chosen is Verb.FIELD_DONE else site.today(),
        has_field_work=isinstance(process, Scheduled),
        generator=_generator_fields(case) if chosen is Verb.REVIEW_ACCEPT else [],
        is_check=process.is_check,
        question=case.doubts[-1] if process.is_check and case.doubts else None,
        is_in_house=fieldwork.is_kept_in_house(case, process),
    ), (422 if error else 200)


@blueprint.route(f"/messages/<{ID}:message_id>/resend", methods=["GET", "POST"])
def resend(message_id: int) -> ResponseReturnValue:
    site, reference = g.site, f"msg-{message_id}"
    if request.method == "GET":
        message = operations.find_message(site.db, reference)
        copies = queries.message(site.db, message_id)["copies"]
        return ask(say("Send again"), message["case_id"], Done([message]), revision=copies)
    try:
        tell(operations.resend(site, reference, g.user.name, copies=posted_revision()))
    except Stale as stale:
        flash(say(stale.text), "error")
    return redirect(url_for("pages.message", message_id=message_id))


@blueprint.route(f"/items/<{ID}:item_id>/retry", methods=["GET", "POST"])
def retry(item_id: int) -> ResponseReturnValue:
    site, reference = g.site, f"item-{item_id}"
    try:
        if request.method == "GET":
            item = operations.find_item(site.db, reference)
            preview = operations.retry(site, reference, g.user.name, preview=True)
            return ask(say("Try again"), item["case_id"], preview, revision=0)
        done = operations.retry(site, reference, g.user.name)
    except Refused as refusal:
        flash(say(refusal.text), "error")
        return redirect(url_for("pages.today"))
    tell(done)
    return redirect(url_for("pages.file", file_id=done.file_ids[0]) if done.file_ids else url_for("pages.today"))


@blueprint.post(f"/items/<{ID}:item_id>/dismiss")
def dismiss(item_id: int) -> ResponseReturnValue:
    try:
        operations.dismiss(g.site, f"item-{item_id}", g.user.name)
        flash(say("Done."), "done")
    except Refused as refusal:
        flash(say(refusal.text), "error")
    return redirect(url_for("pages.today"))


def _generator_fields(case: Case) -> list[Field]:
    """For what the request's generators lack."""
    db = g.site.db
    row = registry.point_row(db, case.sector, case.cups)
    known = registry.load_point(db, row).self_consumption if row else ()
    labels = {"technology": say("The generator's technology"), "scheme": say("Its metering scheme")}
    return [
        Field(name, labels[name], request.form.get(name, ""), codes.of_generator(g.site, name))
        for name in self_consumption.undescribed(case.request.terms.self_consumption, known)
    ]


def _action(case: Case, verb: Verb) -> Action:
    form, when = request.form, posted_day()
    if verb in handling.ACTIONS:
        return complaints.action(case, verb, when)
    return Action(
        case.id,
        verb,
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


def ask(title: str, case_id: int | None, preview: Done, **extra: Any) -> str:
    agents, limits = registry.agents(g.site.db), g.site.config.limits
    is_office = not g.user.is_technician
    messages = [
        {
            **message,
            "what": Kind(message["kind"]).text,
            "to": agents[message["sector"]][message["recipient"]].name,
            "lines": reader.outline(message["content"], limits, g.site.schemas)
            if message["content"] and is_office
            else [],
        }
        for message in preview.messages[:20]
    ]
    carried = {key: value for key, value in request.form.items() if key not in ("csrf", "confirm", "checked")}
    if "revision" in extra:
        carried["revision"] = str(extra.pop("revision"))
    more = len(preview.messages) - len(messages)
    extra["questions"] = preview.questions
    return render_template(
        "confirm.html", title=title, number=case_id, messages=messages, more=more, carried=carried, **extra
    )


def tell(done: Done) -> None:
    sent = ", ".join(f"{m['process']} {m['step']} → {m['recipient']}" for m in done.messages[:10])
    flash(say("Done. Sent: {sent}.", sent=sent) if sent else say("Done."), "done")
    if done.unpublished:
        flash(say("The messages are recorded, but the outbox cannot be written. Tell the administrator."), "error")
