"""The commands that handle a complaint."""

from typing import Any

import click

from gateway.cli import output
from gateway.cli.acting import add_action, note_option, perform
from gateway.cli.root import Day, Place, main
from gateway.errors import Refused
from gateway.office import complaints
from gateway.site import Site
from gateway.store import cases
from processes.cases import Case
from processes.catalog import COMPLAINTS
from processes.events import Action, Verb

__all__ = ()


@main.group()
def complaint() -> None:
    """Handle an accepted complaint. A code can also be given by words of its meaning."""


add_action(
    complaint,
    Verb.COMPLAINT_PROGRESS,
    "Tell the retailer how it stands.",
    note_option,
    click.option("--work-begun", "field_work", is_flag=True, help="What is done cannot be undone: no cancelling."),
)
add_action(
    complaint,
    Verb.COMPLAINT_ASK,
    "Ask the retailer for information. Our own period runs on.",
    note_option,
    click.option("--code", default="", help="The kind of information."),
    click.option("--subtype", default="", help="Ask for what this subtype needs, in order to retype it."),
    click.option("--until", "day", type=Day(), help="The last day for the reply. Default: rules.complaint_reply_days."),
)
add_action(
    complaint, Verb.COMPLAINT_RETYPE, "Give it another subtype.", click.option("--subtype", required=True), note_option
)


@complaint.command()
@click.argument("reference", metavar="CASE")
@click.option("--result", "code", default="", help="01 upheld, 02 not, 03 blocked by the customer, 05 duplicate.")
@click.option("--detail", default="", help="One of its subtype: see `complaint codes`.")
@note_option
@click.option("--paid", metavar="EUROS", default="", help="The compensation that was paid.")
@click.option("--document", metavar="URL", default="", help="Where the retailer can fetch a document.")
@click.option("--draft", is_flag=True, help="Offer the text drafted from the case that it names, before any note.")
@click.pass_obj
def close(place: Place, /, reference: str, paid: str, draft: bool, **given: Any) -> None:
    """Close it, with its result."""
    site = place.site()
    case = _complaint(site, reference)
    revision = cases.revision(site.db, case.id) if draft else None
    if draft:
        if not (made := complaints.draft(site, case)):
            raise Refused("There is no draft: it has ended, or names no case of its retailer's", "No hay borrador")
        given["note"] = f"{made.text} {given['note']}".strip()
        if not (given["code"] or given["detail"]):
            given |= {"code": made.result, "detail": made.detail}
    action = Action(case.id, Verb.COMPLAINT_CLOSE, paid=complaints.parse_amount(paid) if paid else None, **given)
    if draft:
        _confirm(site, case, complaints.checked(site, case, action))
    perform(site, action, revision)


@complaint.command()
@click.argument("reference", metavar="CASE")
@click.pass_obj
def codes(place: Place, reference: str) -> None:
    """List the codes that fit it, with their meanings."""
    site = place.site()
    case = _complaint(site, reference)
    lists = {
        "close --result": complaints.results(site, case),
        "close --detail": complaints.details(site, case),
        "ask --code": complaints.wanted(),
        "retype --subtype": complaints.other_subtypes(site, case),
    }
    rows = (
        {"for": option, "code": code, "meaning": text.en}
        for option, listed in lists.items()
        for code, text in listed.items()
    )
    output.table(("for", "code", "meaning"), rows, "")


def _complaint(site: Site, reference: str) -> Case:
    case = cases.find(site.db, reference)
    if case.process not in COMPLAINTS:
        raise Refused(f"{cases.label(case.id)} is no complaint: it is a {case.process}", "No es una reclamación")
    return case


def _confirm(site: Site, case: Case, action: Action) -> None:
    click.echo("\n".join(map(output.plain, action.note.splitlines())))
    if not (action.code or action.detail):
        raise Refused("The dates do not settle the result: give --result", "Elija el resultado")
    for code, listed in (
        (action.code, complaints.results(site, case)),
        (action.detail, complaints.details(site, case)),
    ):
        if code:
            click.echo(f"{code} {listed[code].en}")
    click.confirm("Send this closing?", abort=True)
