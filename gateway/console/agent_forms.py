"""The forms that add or edit an agent."""

from collections.abc import Mapping, Sequence

from flask import Blueprint, abort, flash, g, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from gateway import operations, queries
from gateway.console import confirmation, forms, repeats, words
from gateway.console.forms import Field
from gateway.console.pages import ID, SECTOR
from gateway.console.words import say
from gateway.errors import Refused
from gateway.imports import amend
from gateway.office import undecided_files
from gateway.office.point_terms import Row
from gateway.registry import columns, vocabulary
from gateway.registry.in_words import same
from processes.registry import Sector
from processes.text import Text

__all__ = ()

blueprint = Blueprint("agent_forms", __name__)
MOST_LISTED = 20
_ENCODINGS = dict.fromkeys(("UTF-8", "ISO-8859-1"), Text("", ""))
_GRAVE = {"status", "role", "mailbox"}  # a request that is rejected by one, or a message that goes astray, stays so
_BLANK = {"name": "", "role": "retailer", "status": "active", "encoding": "UTF-8", "mailbox": "", "register_code": ""}


@blueprint.route("/agents/new", methods=["GET", "POST"])
def new_agent() -> ResponseReturnValue:
    return _agent_form({"sector": g.site.config.site.sectors[0].value, "code": "", **_BLANK}, {})


@blueprint.route(f"/agents/<{SECTOR}:sector>/<code>", methods=["GET", "POST"])
def agent(sector: str, code: str) -> ResponseReturnValue:
    known = queries.agents(g.site.db)[Sector(sector)].get(code) or abort(404)
    return _agent_form(columns.agent_row(known), {"sector": sector, "code": code})


@blueprint.route(f"/items/<{ID}:item_id>/agent", methods=["GET", "POST"])
def welcome(item_id: int) -> ResponseReturnValue:
    """Add the sender of a file that was set aside, and decide all that it has sent."""
    site = g.site
    if not (message := undecided_files.stranger(site, operations.find_item(site.db, f"item-{item_id}")["file_id"])):
        return redirect(url_for("actions.retry", item_id=item_id))
    fixed = {"sector": message["sector"], "code": message["sender"]}
    waiting = undecided_files.waiting_like(site, message)
    return _agent_form(fixed | _BLANK, fixed, waiting)


def _retry_all(waiting: Sequence[int]) -> ResponseReturnValue:
    done = operations.Done()
    for item_id in waiting:
        try:
            retried = operations.retry(g.site, f"item-{item_id}", g.user.name)
        except Refused as refusal:
            flash(say(refusal.text), "error")
        else:
            done.messages += retried.messages
            done.file_ids += retried.file_ids
            done.undecided += retried.undecided
            done.waiting |= retried.waiting
    if done.file_ids:
        confirmation.tell(done)
    return redirect(
        url_for("pages.file", file_id=done.file_ids[0]) if len(done.file_ids) == 1 else url_for("pages.today")
    )


def _agent_form(
    stored: Mapping[str, str], fixed: Mapping[str, str], waiting: Sequence[int] = ()
) -> ResponseReturnValue:
    site, errors, is_new = g.site, list[str](), not fixed or bool(waiting)
    typed, meanwhile = forms.edits({name: value for name, value in stored.items() if name not in fixed})
    values, labels = {**stored, **typed}, forms.labels("agents")
    choices = {name: vocabulary.of("agents", name).meanings for name in values} | {"encoding": _ENCODINGS}
    fields = [Field(name, labels[name], value, choices[name]) for name, value in values.items() if name not in fixed]
    back = url_for("pages.today" if waiting else "pages.agents")
    if meanwhile and repeats.was_taken():
        return redirect(back)
    if forms.is_submitted() and not meanwhile:
        saved = values if is_new else {**typed, **fixed}
        asks = not forms.is_confirmed() and (bool(waiting) or (not is_new and bool(typed.keys() & _GRAVE)))
        result = amend.save_agent(site, saved, g.user.name, is_new=is_new, preview=True)
        if not (asks or result.error_count):
            with repeats.taking():
                result = amend.save_agent(site, saved, g.user.name, is_new=is_new)
        errors = forms.errors(result, "agents")
        if asks and not errors:
            return _ask_to_save(fields, stored, waiting, back)
        if result.is_loaded:
            operations.resume_after_import(site)
            if waiting:
                return _retry_all(waiting)
            flash(say("Saved."), "done")
            return redirect(back)
    return render_template(
        "agent.html",
        fixed=fixed,
        fields=[each._replace(is_optional=not each.choices) for each in fields],
        was=stored,
        meanwhile=forms.changed(fields, meanwhile, stored),
        listed=errors,
        waiting=len(waiting),
        back=back,
    ), (422 if errors else 200)


def _ask_to_save(fields: Sequence[Field], stored: Mapping[str, str], waiting: Sequence[int], back: str) -> str:
    title = f"{say('Retailer')} {words.agent(stored['code'], stored['sector'])}"
    if waiting:
        said = say(
            "Its files that were set aside ({n}) are decided and answered as soon as you confirm.", n=len(waiting)
        )
        items = (queries.item(g.site, item_id, g.language) for item_id in waiting[:MOST_LISTED])
        typed = [
            *forms.typed(fields),
            *((f"{i['process']} {i['code']}", f"{words.title_of(i['process'])} · {i['cups']}") for i in items),
        ]
        return confirmation.ask(title, None, operations.Done(), typed=typed, explanation=said, can_edit=True, back=back)
    changes = [
        Row(
            each.name, same(each.label), same(forms.shown(each, stored[each.name])), same(forms.shown(each, each.value))
        )
        for each in fields
        if each.value != stored[each.name]
    ]
    said = say("From now on its requests are answered, and its messages are sent, by these values.")
    return confirmation.ask(title, None, operations.Done(), changes=changes, explanation=said, can_edit=True, back=back)
