"""The form that begins a B2, a D1 or an M2."""

from collections.abc import Iterator

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway.console import actions
from gateway.console.forms import Field, posted_day, posted_revision, retailers
from gateway.console.words import column_labels, say
from gateway.errors import Refused
from gateway.imports import d1_m2_input
from gateway.imports.cells import YES_OR_NO
from gateway.office import start_process
from gateway.operations import Stale
from gateway.registry import vocabulary
from gateway.registry.columns import GENERATOR
from gateway.store import registry
from processes.catalog import CATALOG
from processes.electricity.base import B2, D1
from processes.registry import Sector
from processes.text import Text

__all__ = ()

blueprint = Blueprint("start_form", __name__)
_FLAGS = ("collective", "ancillary_services", "single_contract")


@blueprint.route(
    f"/points/electricity/<cups>/start/<any({', '.join(start_process.PROCESSES)}):process>", methods=["GET", "POST"]
)
def start(cups: str, process: str) -> ResponseReturnValue:
    site, form, error = g.site, request.form, ""
    cups = registry.find_point(site.db, cups, Sector.ELECTRICITY)["cups"]
    title = f"{process} · {say(CATALOG[process].title)}"
    back = url_for("pages.point", sector=Sector.ELECTRICITY, cups=cups)
    seen = posted_revision() if request.method == "POST" else start_process.last_started(site.db, cups)
    try:
        if request.method == "POST" and "edit" not in form:
            order = _order(cups, process)
            if "confirm" not in form:
                _, preview = start_process.start(site, order, g.user.name, seen=seen, preview=True)
                if preview.messages:
                    return actions.ask(title, None, preview, can_edit=True)
            made, done = start_process.start(site, order, g.user.name, seen=seen)
            actions.tell(done)
            return redirect(url_for("pages.case", case_id=made[0]))
    except Stale as stale:
        flash(say(stale.text), "error")
        return redirect(back)
    except Refused as refusal:
        error = say(refusal.text)
    return render_template(
        "start.html",
        title=title,
        cups=cups,
        process=process,
        motives=CATALOG[process].kinds,
        sections=dict(_sections(process)),
        revision=seen,
        back=back,
        error=error,
    ), (422 if error else 200)


def _order(cups: str, process: str) -> start_process.Order:
    form, day = request.form, posted_day()
    subjects = [cups, *form.get("others", "").replace(",", " ").replace(";", " ").split()]
    if "everyone" in form:
        if not form.get("cau"):
            raise Refused("Give the CAU", "Indique el CAU")
        subjects.append(form["cau"])
    motives = [form[name] for name in ("motive", "motive2") if form.get(name)]
    values = {name: form[name] for name in d1_m2_input.NAMES if name in form}
    return start_process.Order(process, subjects, motives, day, values, form.get("to", ""), "field_work" in form)


def _sections(process: str) -> Iterator[tuple[str, list[Field]]]:
    if process == B2:
        return
    labels = column_labels(d1_m2_input.KIND)
    yield say("Self-consumption"), [_field(name, labels[name]) for name in (*d1_m2_input.UNIT, *GENERATOR)]
    if process == D1:
        to = Field(
            "to", say("Retailer to tell, for motive 20"), request.form.get("to", ""), retailers(Sector.ELECTRICITY)
        )
        yield say("Other motives"), [_field("essential", say("Essential supply")), to]
        yield say("Discount for a delay"), [_field(name, say(label)) for name, label in d1_m2_input.DELAY.items()]


def _field(name: str, label: str) -> Field:
    choices = YES_OR_NO if name in _FLAGS else {}
    if name in d1_m2_input.ELEMENTS:
        kind = "points" if name == "essential" else d1_m2_input.KIND
        meanings = vocabulary.of(kind, name, Sector.ELECTRICITY).meanings
        choices = {code: meanings.get(code, Text("", "")) for code in d1_m2_input.codes(g.site, name)}
    is_day = name in ("counted_from", "first_day", "last_day")
    return Field(name, label, request.values.get(name, ""), choices, "date" if is_day else "text")
