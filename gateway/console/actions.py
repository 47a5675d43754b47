"""The pages that act on a case, a message or a worklist item. Each shows what it would do, and asks first."""

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway import operations, queries
from gateway.console import complaints, confirmation, forms, jobs, repeats, words
from gateway.console.action_form import Form
from gateway.console.confirmation import ask as ask
from gateway.console.confirmation import tell as tell
from gateway.console.pages import ID
from gateway.console.words import agent, day, say
from gateway.errors import Refused
from gateway.office import case_page
from gateway.operations import Done, Stale
from processes.events import Verb
from processes.text import Unconfirmed

blueprint = Blueprint("actions", __name__)
_VERBS = ", ".join(Verb)


@blueprint.route(f"/cases/<{ID}:case_id>/<any({_VERBS}):verb>", methods=["GET", "POST"])
def act(case_id: int, verb: str) -> ResponseReturnValue:
    site = g.site
    seen = forms.posted_revision() if request.method == "POST" or request.form else case_page.revision(site, case_id)
    form = Form(case_page.get(site, case_id), Verb(verb))
    if g.get("is_off_the_job"):
        if repeats.was_taken():
            return redirect(url_for("jobs.listed"))
        return _not_done(form, say("That job is finished, or no longer yours."), url_for("jobs.listed"))
    try:
        is_allowed = case_page.allows(form.case, form.verb)
        if forms.is_submitted() or (is_allowed and not (request.form or form.fields())):
            return _take(form, seen)
    except Stale as stale:
        if repeats.was_taken():
            return redirect(jobs.case_page(case_id))
        form = Form(case_page.get(site, case_id), form.verb)
        return _page(form, case_page.revision(site, case_id), say(stale.text), seen=seen)
    except Refused as refusal:
        form.asks_day |= isinstance(refusal, Unconfirmed)
        return _page(form, seen, say(refusal.text), status=422 if request.method == "POST" else 200)
    return _page(form, seen)


def _take(form: Form, seen: int) -> ResponseReturnValue:
    """Only once its confirmation has been seen, and any question on it answered."""
    site, action, actor = g.site, form.action(), g.user.name
    preview = operations.act(site, action, actor, revision=seen, preview=True)
    if not confirmation.is_agreed(preview):
        return ask(
            _title(form),
            form.case.id,
            preview,
            case=queries.case_summary(form.case),
            typed=form.typed(action),
            question=form.question(),
            explanation=form.explanation(),
            can_edit=bool(form.fields()),
            revision=seen,
        )
    with repeats.taking():
        tell(operations.act(site, action, actor, revision=seen))
    return redirect(url_for("jobs.listed") if form.job and g.user.is_technician else jobs.case_page(form.case.id))


def _page(
    form: Form, revision: int, error: str = "", *, seen: int | None = None, status: int = 200
) -> ResponseReturnValue:
    """`seen` is the revision at which a form was loaded that has gone stale."""
    case, is_office = form.case, not g.user.is_technician
    since = case_page.since(g.site, case.id, seen, g.language) if seen is not None and is_office else []
    if not case_page.allows(case, form.verb):
        why = error if seen is not None else say("The case no longer allows that action.")
        return _not_done(form, why, jobs.case_page(case.id), since)
    return render_template(
        "action.html",
        title=_title(form),
        case=queries.case_summary(case),
        number=case.id,
        revision=revision,
        error=error,
        since=since,
        fields=form.fields(),
        question=form.question(),
        explanation=form.explanation(),
        job=form.job and form.job.page(),
        **complaints.page(case, form.verb) if form.process.is_complaint else {},
    ), status


def _not_done(form: Form, why: str, back: str, since: list[queries.Data] | None = None) -> ResponseReturnValue:
    """The action can no longer be taken. What was typed is shown, to be copied or sent as a cut's report."""
    if not form.has_text():
        flash(why, "error")
        return redirect(back)
    return render_template(
        "not_done.html",
        title=_title(form),
        number=form.case.id,
        why=why,
        since=since or [],
        typed=form.typed(),
        back=back,
        revision=case_page.revision(g.site, form.case.id),
        may_have_cut=bool(form.job) and form.case.may_have_cut,
    )


def _title(form: Form) -> str:
    return say(operations.wording(form.case, form.verb))


@blueprint.route(f"/messages/<{ID}:message_id>/resend", methods=["GET", "POST"])
def resend(message_id: int) -> ResponseReturnValue:
    site, reference = g.site, f"msg-{message_id}"
    back = url_for("pages.message", message_id=message_id)
    if not (forms.is_confirmed() or forms.is_bare()):
        message = operations.find_message(site.db, reference)
        copies = queries.message(site.db, message_id)["copies"]
        return ask(say("Send again"), message["case_id"], Done([message]), revision=copies, back=back)
    try:
        tell(operations.resend(site, reference, g.user.name, copies=forms.posted_revision()))
    except Stale as stale:
        flash(say(stale.text), "error")
    return redirect(back)


@blueprint.route(f"/items/<{ID}:item_id>/retry", methods=["GET", "POST"])
def retry(item_id: int) -> ResponseReturnValue:
    site, reference = g.site, f"item-{item_id}"
    try:
        if not forms.is_bare():
            item = operations.find_item(site.db, reference)
            preview = operations.retry(site, reference, g.user.name, preview=True)
            if not confirmation.is_agreed(preview):
                return ask(say("Try again"), item["case_id"], preview, typed=_about(item_id), revision=0)
        done = operations.retry(site, reference, g.user.name)
    except Refused as refusal:
        flash(say(refusal.text), "error")
        return redirect(url_for("pages.today"))
    tell(done)
    return redirect(url_for("pages.file", file_id=done.file_ids[0]) if done.file_ids else url_for("pages.today"))


@blueprint.route(f"/items/<{ID}:item_id>/dismiss", methods=["GET", "POST"])
def dismiss(item_id: int) -> ResponseReturnValue:
    try:
        if not forms.is_confirmed():
            item = operations.find_item(g.site.db, f"item-{item_id}")
            said = say("It leaves Today, and can be reopened from there.")
            if item["file_id"]:
                said = (
                    f"{say('The file will not be answered from here, and its limit will no longer be watched.')} {said}"
                )
            return ask(say("Mark as dealt with"), None, Done(), typed=_about(item_id), explanation=said)
        operations.dismiss(g.site, f"item-{item_id}", g.user.name)
        flash(say("Marked as dealt with."), "done")
    except Refused as refusal:
        flash(say(refusal.text), "error")
    return redirect(url_for("pages.today"))


@blueprint.post(f"/items/<{ID}:item_id>/reopen")
def reopen(item_id: int) -> ResponseReturnValue:
    try:
        operations.reopen(g.site, f"item-{item_id}", g.user.name)
        flash(say("It is back on Today."), "done")
    except Refused as refusal:
        flash(say(refusal.text), "error")
    return redirect(url_for("pages.today"))


def _about(item_id: int) -> list[tuple[str, str]]:
    item = queries.item(g.site, item_id, g.language)
    return [
        (say("Why it is on Today"), words.as_said(item["text"])),
        (say("File"), item["file"]),
        (say("Request"), " ".join(filter(None, (item["process"], item["code"])))),
        (say("Retailer"), agent(item["retailer"], item["sector"])),
        ("CUPS", item["cups"]),
        (say("Limit"), day(item["due"])),
    ]
