"""The page on which the remembered answers to imports' questions are seen, changed and forgotten."""

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway.console.pages import ID
from gateway.console.words import column_labels, say
from gateway.errors import Refused
from gateway.imports import remembered
from gateway.logs import log
from gateway.store import import_answers

__all__ = ()

blueprint = Blueprint("import_answers", __name__)


@blueprint.get("/import/answers")
def listed() -> ResponseReturnValue:
    rows = import_answers.listed(g.site.db)
    labels = {kind: column_labels(kind) for kind in {row["kind"] for row in rows}}
    return render_template(
        "answers.html", rows=rows, labels=labels, choices=lambda row: remembered.choices(g.site, row)
    )


@blueprint.post(f"/import/answers/<{ID}:answer_id>")
def change(answer_id: int) -> ResponseReturnValue:
    try:
        if "forget" in request.form:
            import_answers.forget(g.site.db, answer_id)
        else:
            remembered.change(g.site, answer_id, request.form.get("meant", ""), g.user.name)
    except Refused as refusal:
        flash(say(refusal.text), "error")
    else:
        log.info("answer_forgotten" if "forget" in request.form else "answer_changed", id=answer_id, actor=g.user.name)
        flash(say("Saved. It holds from the next import."), "done")
    return redirect(url_for("import_answers.listed"))
