"""The pages on which the office prints its letters to consumers."""

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway.console import confirmation, forms
from gateway.console.forms import posted_ids
from gateway.console.pages import ID
from gateway.console.words import say
from gateway.effects import consumer_letters
from gateway.effects.letter_texts import SUBJECTS
from gateway.operations import Done

__all__ = ()

blueprint = Blueprint("letters", __name__)
BATCH = 100


@blueprint.route("/letters", methods=["GET", "POST"])
def waiting() -> ResponseReturnValue:
    if request.method == "POST" and not forms.is_confirmed():
        said = say("Go on only if they have all come out of the printer: they will no longer be listed.")
        typed, back = [(say("Letters to consumers"), str(len(posted_ids("letter"))))], url_for("letters.waiting")
        return confirmation.ask(say("Mark them as printed"), None, Done(), typed=typed, explanation=said, back=back)
    if request.method == "POST":
        consumer_letters.note_printed(g.site, posted_ids("letter"), g.user.name)
        flash(say("Done."), "done")
        return redirect(url_for("letters.waiting"))
    found = consumer_letters.to_print(g.site, BATCH)
    return render_template(
        "letters.html", found=found, total=consumer_letters.count_to_print(g.site), subjects=SUBJECTS
    )


@blueprint.get(f"/letters/<{ID}:letter_id>")
def one(letter_id: int) -> ResponseReturnValue:
    found = consumer_letters.get(g.site, letter_id) or abort(404)
    return render_template("letters.html", found=[found], total=0, subjects=SUBJECTS)
