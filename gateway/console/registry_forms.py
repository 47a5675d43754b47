"""The forms that correct a point, and add or edit an agent."""

from collections.abc import Iterator, Mapping, Sequence

from flask import Blueprint, abort, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway import operations
from gateway.console import actions
from gateway.console.forms import Field, retailers
from gateway.console.pages import ID, SECTOR
from gateway.console.words import column_labels, say
from gateway.errors import Refused
from gateway.imports import amend
from gateway.imports.cells import YES_OR_NO
from gateway.imports.merge.defaults import OF_THE_HOLDER
from gateway.imports.result import Result
from gateway.office import undecided_files
from gateway.registry import catalog, columns, vocabulary
from gateway.registry.catalog import Type
from gateway.registry.columns import as_cell
from gateway.store import registry
from gateway.store.municipalities import in_use
from gateway.store.undecided import waiting_from
from processes.registry import Sector
from processes.text import Text

__all__ = ()

blueprint = Blueprint("registry_forms", __name__)
_ENCODINGS = dict.fromkeys(("UTF-8", "ISO-8859-1"), Text("", ""))
_BLANK = {"name": "", "role": "retailer", "status": "active", "encoding": "UTF-8", "mailbox": "", "register_code": ""}


@blueprint.route(f"/points/<{SECTOR}:sector>/<cups>/amend", methods=["GET", "POST"])
def correct_point(sector: str, cups: str) -> ResponseReturnValue:
    site, errors = g.site, list[str]()
    row = registry.find_point(site.db, cups, sector)
    columns = amend.present(site, row["id"])
    shown = {name: as_cell(value) for name, value in columns.items() if name not in ("sector", "cups")} | {"since": ""}
    typed = {name: request.form[name] for name in shown if request.form.get(name, shown[name]) != shown[name]}
    if "holder_name" in typed:
        # For another holder, `amend` would empty what it is not given; but the form shows it kept.
        typed = {name: shown[name] for name in OF_THE_HOLDER if name in shown} | typed
    if request.method == "POST":
        try:
            result, made = amend.amend(site, row, typed, g.user.name, seen=request.form.get("seen", ""))
        except Refused as refusal:
            flash(say(refusal.text), "error")
            return redirect(url_for("registry_forms.correct_point", sector=sector, cups=cups))
        if result.is_loaded:
            operations.resume_after_import(site)
            flash(say("Saved.") if made else say("Nothing had changed."), "done")
            for remark in _remarks(result, "points"):
                flash(remark, "warning")
            return redirect(url_for("pages.point", sector=sector, cups=cups))
        errors = _errors(result, "points")
    return render_template(
        "amend.html",
        point=columns,
        sections=_sections(Sector(sector), shown | typed),
        since=typed.get("since", ""),
        seen=amend.digest(columns),
        listed=errors,
    ), (422 if errors else 200)


def _sections(sector: Sector, values: Mapping[str, str]) -> dict[str, list[Field]]:
    titles = {"holder": say("Holder"), "contract": say("Contract"), "address": say("Address")}
    titles |= {"fiscal": say("Fiscal address, if it is another"), "installation": say("Installation")}
    sections: dict[str, list[Field]] = {title: [] for title in titles.values()}
    labels = column_labels("points")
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
    known = registry.agents(g.site.db)[Sector(sector)].get(code) or abort(404)
    return _agent_form(columns.agent_row(known), {"sector": sector, "code": code})


@blueprint.route(f"/items/<{ID}:item_id>/agent", methods=["GET", "POST"])
def welcome(item_id: int) -> ResponseReturnValue:
    """Add the sender of a file that was set aside, and decide all that it has sent."""
    site = g.site
    if not (message := undecided_files.stranger(site, operations.find_item(site.db, f"item-{item_id}")["file_id"])):
        return redirect(url_for("actions.retry", item_id=item_id))
    fixed = {"sector": message["sector"], "code": message["sender"]}
    waiting = waiting_from(site.db, message["sector"], message["sender"], message["recipient"])
    return _agent_form(fixed | _BLANK, fixed, waiting)


def _retry_all(waiting: Sequence[int]) -> ResponseReturnValue:
    done = operations.Done()
    for item_id in waiting:
        try:
            retried = operations.retry(g.site, f"item-{item_id}", g.user.name)
        except Refused as refusal:
            flash(say(refusal.text), "error")
        else:
            done = operations.Done(
                done.messages + retried.messages, done.file_ids + retried.file_ids, retried.unpublished
            )
    actions.tell(done)
    return redirect(
        url_for("pages.file", file_id=done.file_ids[0]) if len(done.file_ids) == 1 else url_for("pages.today")
    )


def _agent_form(
    stored: Mapping[str, str], fixed: Mapping[str, str], waiting: Sequence[int] = ()
) -> ResponseReturnValue:
    values = {name: request.form.get(name, value) for name, value in stored.items()} | dict(fixed)
    errors = []
    if request.method == "POST":
        result = amend.save_agent(g.site, values, g.user.name, is_new=not fixed or bool(waiting))
        if result.is_loaded:
            operations.resume_after_import(g.site)
            if waiting:
                return _retry_all(waiting)
            flash(say("Saved."), "done")
            return redirect(url_for("pages.agents"))
        errors = _errors(result, "agents")
    labels = column_labels("agents")
    choices = {name: vocabulary.of("agents", name).meanings for name in values} | {"encoding": _ENCODINGS}
    fields = [
        Field(name, labels[name], value, choices[name], is_optional=False)
        for name, value in values.items()
        if name not in fixed
    ]
    return render_template("agent.html", fixed=fixed, fields=fields, listed=errors, waiting=len(waiting)), (
        422 if errors else 200
    )


def _errors(result: Result, kind: str) -> list[str]:
    labels = column_labels(kind)
    return [f"{labels.get(column, column)}: {say(text)}" for _, column, text in result.errors]


def _remarks(result: Result, kind: str) -> Iterator[str]:
    labels = column_labels(kind)
    warned = (group.examples[0][1:] for group in result.warnings)
    for column, text in (*result.notes, *warned):
        yield f"{labels[column]}: {say(text)}" if column in labels else say(text)
