"""The forms that correct a point, and add or edit an agent."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway import operations, queries
from gateway.console import confirmation, forms
from gateway.console.forms import Field, retailers
from gateway.console.pages import ID, SECTOR
from gateway.console.words import agent as agent_named
from gateway.console.words import day, say
from gateway.errors import Refused
from gateway.imports import amend
from gateway.imports.cells import YES_OR_NO
from gateway.imports.merge.defaults import OF_THE_HOLDER
from gateway.imports.result import Result
from gateway.office import point_page, undecided_files
from gateway.office.point_terms import Row
from gateway.registry import catalog, columns, vocabulary
from gateway.registry.catalog import Type
from gateway.registry.columns import as_cell
from gateway.registry.in_words import same
from gateway.store.municipalities import in_use
from processes.registry import Sector
from processes.text import Text

__all__ = ()

blueprint = Blueprint("registry_forms", __name__)
_ENCODINGS = dict.fromkeys(("UTF-8", "ISO-8859-1"), Text("", ""))
_GRAVE = {"status", "role", "mailbox"}  # a request that is rejected by one, or a message that goes astray, stays so
_BLANK = {"name": "", "role": "retailer", "status": "active", "encoding": "UTF-8", "mailbox": "", "register_code": ""}


@blueprint.route(f"/points/<{SECTOR}:sector>/<cups>/amend", methods=["GET", "POST"])
def correct_point(sector: str, cups: str) -> ResponseReturnValue:
    site, errors, actor = g.site, list[str](), g.user.name
    row, back = point_page.find(site, cups, sector), url_for("pages.point", sector=sector, cups=cups)
    columns = amend.present(site, row["id"])
    shown = {name: as_cell(value) for name, value in columns.items() if name not in ("sector", "cups")} | {"since": ""}
    typed, meanwhile = forms.edits(shown)
    is_stale = bool(request.form) and request.form.get("seen") != amend.digest(columns)
    if forms.is_submitted() and not is_stale:
        # For another holder, `amend` would empty what it is not given; but the form shows it kept.
        values = {name: shown[name] for name in OF_THE_HOLDER if name in shown and "holder_name" in typed} | typed
        try:
            result, made = amend.amend(site, row, values, actor, seen=request.form["seen"], preview=True)
            if not forms.is_confirmed() and amend.is_grave(made, values):
                return _ask_to_correct(Sector(sector), cups, made, values.get("since", ""), back)
            result, made = amend.amend(site, row, values, actor, seen=request.form["seen"])
        except Refused as refusal:
            errors = [say(refusal.text)]
        else:
            if result.is_loaded:
                operations.resume_after_import(site)
                flash(say("Saved.") if made else say("Nothing had changed."), "done")
                for remark in _remarks(result, "points"):
                    flash(remark, "warning")
                return redirect(back)
            errors = _errors(result, "points")
    sections = _sections(Sector(sector), shown | typed)
    return render_template(
        "amend.html",
        point=columns,
        sections=sections,
        since=typed.get("since", ""),
        seen=amend.digest(columns),
        was=shown,
        is_stale=is_stale,
        meanwhile=_changed(chain(*sections.values()), meanwhile, shown),
        listed=errors,
    ), (422 if errors else 200)


def _ask_to_correct(sector: Sector, cups: str, made: Sequence[Any], since: str, back: str) -> str:
    corrections = point_page.worded(g.site, sector, made)
    changes = dict.fromkeys(Row(each["column"], each["label"], each["old"], each["new"]) for each in corrections)
    return confirmation.ask(
        say("Correct the point"),
        None,
        operations.Done(),
        typed=[("CUPS", cups), (say("The change begins on"), day(since))],
        explanation=say(
            "Requests are answered, and cuts are stopped or let go on, by these values. The retailer is not told."
        ),
        changes=list(changes),
        can_edit=True,
        back=back,
    )


def _changed(fields: Iterable[Field], names: Container[str], now: Mapping[str, str]) -> list[tuple[str, str]]:
    """The label and the present value of those that others have changed."""
    return [(each.label, forms.shown(each, now[each.name]) or "–") for each in fields if each.name in names]


def _sections(sector: Sector, values: Mapping[str, str]) -> dict[str, list[Field]]:
    titles = {"holder": say("Holder"), "contract": say("Contract"), "address": say("Address")}
    titles |= {"fiscal": say("Fiscal address, if it is another"), "installation": say("Installation")}
    sections: dict[str, list[Field]] = {title: [] for title in titles.values()}
    labels = _labels("points")
    for name, column in catalog.columns("points").items():
        if name not in values or name == "since":
            continue
        choices = {Type.FLAG: YES_OR_NO, Type.CODE: vocabulary.of("points", name, sector).meanings}.get(column.type, {})
        field = Field(
            name,
            f"{labels[name]} ({column.unit})" if column.unit else labels[name],
            values[name],
            retailers(sector) if name == "retailer" else choices,
            "date" if column.type is Type.DAY else "text",
        )
        sections[titles.get(column.owner, titles["installation"])].append(field)
    return sections


@blueprint.route("/municipalities", methods=["GET", "POST"])
def municipalities() -> ResponseReturnValue:
    if request.method == "POST":
        result = amend.name_municipality(
            g.site, request.form.get("code", ""), request.form.get("name", ""), g.user.name
        )
        for error in _errors(result, "municipalities"):
            flash(error, "error")
        if result.is_loaded:
            flash(say("Saved."), "done")
        return redirect(url_for("registry_forms.municipalities"))
    return render_template("municipalities.html", rows=in_use(g.site.db))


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
    values, labels = {**stored, **typed}, _labels("agents")
    choices = {name: vocabulary.of("agents", name).meanings for name in values} | {"encoding": _ENCODINGS}
    fields = [Field(name, labels[name], value, choices[name]) for name, value in values.items() if name not in fixed]
    back = url_for("pages.today" if waiting else "pages.agents")
    if forms.is_submitted() and not meanwhile:
        saved = values if is_new else {**typed, **fixed}
        asks = not forms.is_confirmed() and (bool(waiting) or (not is_new and bool(typed.keys() & _GRAVE)))
        result = amend.save_agent(site, saved, g.user.name, is_new=is_new, preview=asks)
        errors = _errors(result, "agents")
        if asks and not errors:
            return _ask_to_save(fields, stored, len(waiting), back)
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
        meanwhile=_changed(fields, meanwhile, stored),
        listed=errors,
        waiting=len(waiting),
        back=back,
    ), (422 if errors else 200)


def _ask_to_save(fields: Sequence[Field], stored: Mapping[str, str], waiting: int, back: str) -> str:
    title = f"{say('Retailer')} {agent_named(stored['code'], stored['sector'])}"
    if waiting:
        said = say("Its files that were set aside ({n}) are decided and answered as soon as you confirm.", n=waiting)
        typed = list(forms.typed(fields))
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


def _labels(kind: str) -> dict[str, str]:
    return {name: say(column.text) for name, column in catalog.columns(kind).items()}


def _errors(result: Result, kind: str) -> list[str]:
    labels = _labels(kind)
    return [f"{labels.get(column, column)}: {say(text)}" for _, column, text in result.errors]


def _remarks(result: Result, kind: str) -> Iterator[str]:
    labels = _labels(kind)
    warned = (group.examples[0][1:] for group in result.warnings)
    for column, text in (*result.notes, *warned):
        yield f"{labels[column]}: {say(text)}" if column in labels else say(text)
