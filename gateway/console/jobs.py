"""The pages of field jobs, and the check on which pages a technician may open."""

from datetime import date

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway.console.forms import posted_day, posted_ids
from gateway.console.pages import ID, page_asked
from gateway.console.words import say
from gateway.errors import NotFound, Refused
from gateway.office import jobs
from processes.events import Verb

__all__ = ()

blueprint = Blueprint("jobs", __name__)
PAGE = 100
VERBS = (Verb.FIELD_START, Verb.FIELD_PROGRESS, Verb.FIELD_INCIDENT, Verb.FIELD_RESOLVE, Verb.FIELD_DONE)
FOR_OPERATORS = {"jobs.assign", "jobs.sheets"}
_FOR_ANY_TECHNICIAN = {"jobs.listed", "guide.page", "guide.picture", "login.logout"}


def admit_technician() -> ResponseReturnValue | None:
    """Whatever is not named here is closed to the role."""
    endpoint, named = request.endpoint, request.view_args or {}
    if endpoint == "pages.today":
        return redirect(url_for("jobs.listed"))
    if endpoint in _FOR_ANY_TECHNICIAN:
        return None
    if endpoint == "actions.act" and named["verb"] == Verb.FIELD_CUT:  # the job may have been taken away since
        return None if jobs.was_with(g.site, named["case_id"], g.user.name) else abort(403)
    if endpoint == "jobs.order" or (endpoint == "actions.act" and named["verb"] in VERBS):
        if jobs.is_with(g.site, named["case_id"], g.user.name):
            return None
        if jobs.was_with(g.site, named["case_id"], g.user.name):
            if endpoint == "actions.act":
                g.is_off_the_job = True  # the page then does nothing, and shows what was typed
                return None
            flash(say("That job is finished, or no longer yours."), "warning")
            return redirect(url_for("jobs.listed"))
    return abort(403)


def case_page(case_id: int) -> str:
    """Where this user sees the case."""
    return url_for("jobs.order" if g.user.is_technician else "pages.case", case_id=case_id)


@blueprint.get("/jobs")
def listed() -> ResponseReturnValue:
    site, page = g.site, page_asked()
    technician = g.user.name if g.user.is_technician else request.args.get("technician", "")
    day = request.args.get("day", None, date.fromisoformat)
    found = jobs.listed(site, g.language, technician=technician, day=day, limit=PAGE + 1, offset=(page - 1) * PAGE)
    return render_template(
        "jobs.html",
        found=found[:PAGE],
        page=page,
        more=len(found) > PAGE,
        recalled=jobs.recalled(site, technician),
        technicians=jobs.technicians(site),
        technician=technician,
        nobody=jobs.NOBODY,
        day=day,
    )


@blueprint.get(f"/jobs/<{ID}:case_id>")
def order(case_id: int) -> ResponseReturnValue:
    try:
        job = jobs.order(g.site, case_id, g.language)
    except NotFound as gone:
        flash(say(gone.text), "warning")
        return redirect(url_for("pages.case", case_id=case_id))
    verbs = [verb for verb in VERBS if verb in job["actions"]]
    return render_template("job.html", job=job, verbs=verbs, technicians=jobs.technicians(g.site), nobody=jobs.NOBODY)


@blueprint.post("/jobs/assign")
def assign() -> ResponseReturnValue:
    """In the list, what is left empty stays as it is. On a job's own page an empty day clears it."""
    form, chosen, keep = request.form, request.form.get("technician", ""), jobs.Keep.AS_IT_IS
    try:
        day = posted_day() or (None if "single" in form or chosen == jobs.NOBODY else keep)
        if not chosen and day is keep:
            raise Refused("Choose a technician or a day", "Elija un técnico o un día")
        technician = "" if chosen == jobs.NOBODY else chosen or keep
        relieved = jobs.assign(g.site, _ticked(), technician, day, g.user.name)
    except Refused as refusal:
        flash(say(refusal.text), "error")
    else:
        flash(say("Saved."), "done")
        for name in relieved:
            flash(say("Tell {name} that the job is no longer theirs.", name=name), "warning")
    one = form.get("case", None, int) if "single" in form else None
    return redirect(url_for("jobs.order", case_id=one) if one else url_for("jobs.listed"))


@blueprint.post("/jobs/print")
def sheets() -> ResponseReturnValue:
    try:
        return render_template("sheets.html", found=jobs.printed(g.site, _ticked(), g.user.name, g.language))
    except Refused as refusal:
        flash(say(refusal.text), "error")
        return redirect(url_for("jobs.listed"))


def _ticked() -> list[int]:
    if not (ticked := posted_ids("case")):
        raise Refused("Tick at least one job", "Marque al menos un trabajo")
    return ticked
