"""The form that begins a B2, a D1 or an M2."""

from collections.abc import Iterator

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway.console import confirmation, forms, repeats
from gateway.console.forms import Field, field
from gateway.console.words import say
from gateway.errors import Refused
from gateway.imports import d1_m2_input
from gateway.imports.cells import YES_OR_NO
from gateway.office import point_page, start_process
from gateway.office.start_process import Proposal
from gateway.operations import Stale
from gateway.registry import vocabulary
from gateway.registry.columns import GENERATOR
from processes.catalog import CATALOG
from processes.electricity.base import B2, D1, M2
from processes.registry import Sector
from processes.text import Text, Unconfirmed

__all__ = ()

blueprint = Blueprint("start_form", __name__)
_FLAGS = ("collective", "ancillary_services", "single_contract")
_DAYS = ("counted_from", "first_day", "last_day")


@blueprint.route(
    f"/points/electricity/<cups>/start/<any({', '.join(start_process.PROCESSES)}):process>", methods=["GET", "POST"]
)
def start(cups: str, process: str) -> ResponseReturnValue:
    site, actor, error, status = g.site, g.user.name, "", 200
    cups = point_page.find(site, cups, Sector.ELECTRICITY)["cups"]
    title = f"{process} · {say(CATALOG[process].title)}"
    back = url_for("pages.point", sector=Sector.ELECTRICITY, cups=cups)
    is_new = request.method == "GET" and not request.form
    seen = start_process.last_started(site.db, cups) if is_new else forms.posted_revision()
    proposal = start_process.propose(site, cups, process, request.args.get("cau", ""))
    main, sections = list(_main(process, proposal)), dict(_sections(process, proposal))
    try:
        if forms.is_submitted():
            order = _order(cups, process)
            _, preview = start_process.start(site, order, actor, seen=seen, preview=True)
            if not confirmation.is_agreed(preview):
                given = (*main, *(each for own in sections.values() for each in own))
                typed = [("CUPS", cups), *forms.typed(given)]
                return confirmation.ask(title, None, preview, typed=typed, can_edit=True, back=back)
            with repeats.taking():
                made, done = start_process.start(site, order, actor, seen=seen)
            confirmation.tell(done)
            return redirect(url_for("pages.case", case_id=made[0]))
    except Stale:
        if repeats.was_taken():
            return redirect(back)
        seen = start_process.last_started(site.db, cups)
        error = say("Another process has been begun on this point meanwhile, so nothing was done. Look at its cases.")
    except Refused as refusal:
        error, status = say(refusal.text), 422
        main = list(_main(process, proposal, asks_day=isinstance(refusal, Unconfirmed)))
    return render_template(
        "start.html", title=title, cups=cups, main=main, sections=sections, revision=seen, back=back, error=error
    ), status


def _order(cups: str, process: str) -> start_process.Order:
    form, day = request.form, forms.posted_day()
    subjects = [cups, *form.get("others", "").replace(",", " ").replace(";", " ").split()]
    if "everyone" in form:
        if not form.get("cau"):
            raise Refused("Give the CAU", "Indique el CAU")
        subjects.append(form["cau"])
    motives = [form[name] for name in ("motive", "motive2") if form.get(name)]
    values = {name: form[name] for name in d1_m2_input.NAMES if name in form}
    return start_process.Order(
        process, subjects, motives, day, values, form.get("to", ""), "field_work" in form, _is_day_confirmed()
    )


def _is_day_confirmed() -> bool:
    """The tick holds for the date that was questioned, and not for another that is typed later."""
    day = request.form.get("day")
    return bool(day) and request.form.get("confirmed_day") in ("on", day)


def _main(process: str, proposal: Proposal, *, asks_day: bool = False) -> Iterator[Field]:
    motives = CATALOG[process].kinds
    hint = say("It is proposed from the notice that this closes. Check it.") if proposal.motive else ""
    yield field("motive", say("Reason"), choices=motives, default=proposal.motive, needed=True, hint=hint)
    if process == M2:
        yield field("motive2", say("A second reason, if there is one"), choices=motives)
    yield field("day", say("The change begins on"), "date", hint=say("Leave it empty for as soon as it can."))
    if asks_day or _is_day_confirmed():
        tick = field(
            "confirmed_day", say("That date is past, and it is right"), "checkbox", value=request.form.get("day")
        )
        yield tick._replace(value="") if asks_day else tick
    if process != D1:
        yield field("field_work", say("It needs field work"), "checkbox")


def _sections(process: str, proposal: Proposal) -> Iterator[tuple[str, list[Field]]]:
    if process == B2:
        return
    yield (
        say("Self-consumption"),
        [
            *(_field(name, proposal) for name in (*d1_m2_input.UNIT, *GENERATOR)),
            field("everyone", say("For every point of that CAU"), "checkbox"),
            field("others", say("Other points, one CUPS on each line"), "textarea", rows=3),
        ],
    )
    if process == D1:
        to = field(
            "to", say("Retailer to tell that the point can be contracted"), choices=forms.retailers(Sector.ELECTRICITY)
        )
        yield say("Other motives"), [_field("essential", proposal), to]
        yield say("Discount for a delay"), [_field(name, proposal) for name in d1_m2_input.DELAY]


def _field(name: str, proposal: Proposal) -> Field:
    choices = YES_OR_NO if name in _FLAGS else {}
    if name in d1_m2_input.ELEMENTS:
        kind = "points" if name == "essential" else d1_m2_input.KIND
        meanings = vocabulary.of(kind, name, Sector.ELECTRICITY).meanings
        choices = {code: meanings.get(code, Text("", "")) for code in d1_m2_input.codes(g.site, name)}
    present, announced = proposal.present.get(name), proposal.announced.get(name)
    hints = (
        present and say("At present: {value}.", value=say(present)),
        announced and announced != present and say("Announced: {value}.", value=say(announced)),
    )
    return field(
        name,
        say(d1_m2_input.label(name)) + (" (W)" if name == "power_w" else ""),
        "date" if name in _DAYS else "text",
        choices=choices,
        default=proposal.cau if name == "cau" else "",
        hint=" ".join(hint for hint in hints if isinstance(hint, str)),
    )
