"""The forms that correct a point, and name a municipality."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway import operations
from gateway.console import confirmation, forms, repeats
from gateway.console.forms import Field, retailers
from gateway.console.pages import SECTOR
from gateway.console.words import day, say
from gateway.errors import Refused
from gateway.imports import amend
from gateway.imports.cells import YES_OR_NO
from gateway.imports.merge.defaults import OF_THE_HOLDER
from gateway.imports.result import Result
from gateway.office import point_page
from gateway.office.point_terms import Row
from gateway.registry import catalog, vocabulary
from gateway.registry.catalog import Type
from gateway.registry.columns import as_cell
from gateway.store.municipalities import in_use
from processes.registry import Sector

__all__ = ()

blueprint = Blueprint("registry_forms", __name__)


@blueprint.route(f"/points/<{SECTOR}:sector>/<cups>/amend", methods=["GET", "POST"])
def correct_point(sector: str, cups: str) -> ResponseReturnValue:
    site, errors, actor = g.site, list[str](), g.user.name
    row, back = point_page.find(site, cups, sector), url_for("pages.point", sector=sector, cups=cups)
    columns = amend.present(site, row["id"])
    shown = {name: as_cell(value) for name, value in columns.items() if name not in ("sector", "cups")} | {"since": ""}
    typed, meanwhile = forms.edits(shown)
    is_stale = bool(request.form) and request.form.get("seen") != amend.digest(columns)
    if is_stale and repeats.was_taken():
        return redirect(back)
    if forms.is_submitted() and not is_stale:
        # For another holder, `amend` would empty what it is not given; but the form shows it kept.
        values = {name: shown[name] for name in OF_THE_HOLDER if name in shown and "holder_name" in typed} | typed
        try:
            result, made = amend.amend(site, row, values, actor, seen=request.form["seen"], preview=True)
            if not forms.is_confirmed() and amend.is_grave(made, values):
                return _ask_to_correct(Sector(sector), cups, made, values.get("since", ""), back)
            if not result.error_count:
                with repeats.taking():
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
            errors = forms.errors(result, "points")
    sections = _sections(Sector(sector), shown | typed)
    return render_template(
        "amend.html",
        point=columns,
        sections=sections,
        since=typed.get("since", ""),
        seen=amend.digest(columns),
        was=shown,
        is_stale=is_stale,
        meanwhile=forms.changed(chain(*sections.values()), meanwhile, shown),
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


def _sections(sector: Sector, values: Mapping[str, str]) -> dict[str, list[Field]]:
    titles = {"holder": say("Holder"), "contract": say("Contract"), "address": say("Address")}
    titles |= {"fiscal": say("Fiscal address, if it is another"), "installation": say("Installation")}
    sections: dict[str, list[Field]] = {title: [] for title in titles.values()}
    labels = forms.labels("points")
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
        for error in forms.errors(result, "municipalities"):
            flash(error, "error")
        if result.is_loaded:
            flash(say("Saved."), "done")
        return redirect(url_for("registry_forms.municipalities"))
    return render_template("municipalities.html", rows=in_use(g.site.db))


def _remarks(result: Result, kind: str) -> Iterator[str]:
    labels = forms.labels(kind)
    warned = (group.examples[0][1:] for group in result.warnings)
    for column, text in (*result.notes, *warned):
        yield f"{labels[column]}: {say(text)}" if column in labels else say(text)
