"""The commands by which an operator acts on a case or a worklist item: `review`, `field`, `retry` and the like."""

import sys
from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, Any

import click

from gateway import queries
from gateway.cli import output
from gateway.cli.root import Day, Place, main, operator
from gateway.errors import Refused
from gateway.site import Site
from gateway.store import cases
from processes.catalog import CATALOG
from processes.events import Action, Read, Verb

if TYPE_CHECKING:
    from gateway.operations import Done

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
_code = click.option("--code", required=True, help="The CNMC's code.")
note_option = click.option("--note", default="", help="In Spanish: it is sent to the retailer.")
_report = (
    _code,
    note_option,
    click.option("--date", "day", type=Day(), help="The appointment, or the new expected date."),
)


def _readings(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> tuple[Read, ...]:
    from gateway.office.meter_input import parse_read

    try:
        return tuple(map(parse_read, given))
    except Refused as refusal:
        raise click.BadParameter(str(refusal)) from None


def _pairs(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if odd := [text for text in given if "=" not in text]:
        raise click.BadParameter(f"{odd[0]!r} is not NAME=VALUE")
    return {name: value for name, _, value in (text.partition("=") for text in given)}


_reading = click.option(
    "--reading",
    "registers",
    metavar="[METER=][AS/][P1:]N",
    callback=_readings,
    multiple=True,
    help="Repeat it for each device, magnitude and period.",
)
_no_reading = click.option("--no-reading", metavar="WHY", default="", help="Why the crew could not read the meter.")
_confirm_cut = click.option(
    "--confirm-day",
    "--confirm-cut",
    "confirmed_day",
    is_flag=True,
    help="The supply really was cut that day, although it was not to be.",
)


def show(site: Site, done: "Done") -> None:
    for message in done.messages:
        verb = "Queued" if message["id"] in done.waiting else "Sent"
        click.echo(f"{verb} {message['process']} {message['step']} to {message['recipient']} (msg-{message['id']})")
    files = queries.file_outcomes(site.db, done.file_ids)
    for file in files:
        click.echo(f"{file['name']}: {file['outcome']}")
        for case in file["cases"]:
            click.echo(f"  {case['id']} {case['process']} {case['code']} is {case['state']}")
        if file["report"]:
            click.echo(file["report"])
    for problem in done.unpublished:
        click.echo(f"Recorded, and waiting to be published: {problem}", err=True)
    if done.unpublished or any(file["report"] for file in files):
        sys.exit(1)


def perform(site: Site, action: Action, revision: int | None = None) -> None:
    from gateway import operations

    done = operations.act(site, action, operator(), revision=revision)
    case = cases.get(site.db, action.case_id)
    click.echo(f"{cases.label(case.id)} {case.process} {case.code} is {case.state}")
    for question in done.questions:
        click.echo(f"Warning: this is unusual, and was recorded. {output.plain(question.en)}", err=True)
    show(site, done)


def add_action(group: click.Group, verb: Verb, summary: str, *options: Decorator) -> None:
    def run(place: Place, /, reference: str, **details: Any) -> None:
        site = place.site()
        case = cases.find(site.db, reference)
        if described := details.pop("described", None):
            from gateway.office import meter_input

            details["meter"] = meter_input.describe(site, case, details["new_meter"], described)
        perform(site, Action(case.id, verb, **details))

    command: Callable[..., Any] = click.pass_obj(run)
    for option in (*reversed(options), click.argument("reference", metavar="CASE")):
        command = option(command)
    group.command(verb.rpartition("_")[2], help=summary)(command)


@main.group()
def field() -> None:
    """Report field work on a case."""


@main.group()
def review() -> None:
    """Decide a held request."""


add_action(
    field,
    Verb.FIELD_START,
    "Work began on site. Only a suspension for debt can still be cancelled.",
    click.option("--confirm-day", "confirmed_day", is_flag=True, help="It is a cut that may not be made today."),
)
add_action(field, Verb.FIELD_PROGRESS, "Gas: tell the retailer how the work stands, without starting it.", *_report)
add_action(field, Verb.FIELD_INCIDENT, "Report an incident to the retailer.", *_report)
add_action(field, Verb.FIELD_RESOLVE, "The open incident is mended.")
add_action(
    field,
    Verb.FIELD_REJECT,
    "Reject the request after field work.",
    _code,
    note_option,
    click.option("--closing", default="", help="Gas: 028 the customer's cause, 029 the distributor's."),
)
add_action(
    field,
    Verb.FIELD_DONE,
    "The work is finished; or, give the reading that a case waits for.",
    click.option("--date", "day", type=Day(), help="Default: today, or the day whose reading is awaited."),
    _reading,
    _no_reading,
    click.option(
        "--last-reading",
        "last_readings",
        metavar="[AS/][P1:]N",
        callback=_readings,
        multiple=True,
        help="Of the meter that is taken away.",
    ),
    click.option(
        "--meter",
        "described",
        metavar="COLUMN=VALUE",
        callback=_pairs,
        multiple=True,
        help="What the new meter is, by the columns of the meters import.",
    ),
    click.option("--rollover", is_flag=True, help="The reading is lower because the meter passed through zero."),
    click.option("--new-meter", metavar="[OLD=]NUMBER", default="", help="The reading is of a new meter."),
    _confirm_cut,
)
add_action(
    field,
    Verb.FIELD_CUT,
    "The supply was cut although it was not to be. Its reconnection is due at once.",
    click.option("--date", "day", type=Day(), help="Default: today."),
    _reading,
    _no_reading,
    _confirm_cut,
)
add_action(
    review,
    Verb.REVIEW_ACCEPT,
    "Accept it. Its conditions are checked again first. On a cut check, this keeps the supply on.",
    click.option("--field-work", is_flag=True, help="It needs field work."),
    click.option("--keep-self-consumption", is_flag=True, help="E2: a certificate covers its change, so it stays."),
    click.option("--technology", metavar="CODE", default="", help="Of a generator that lacks it, such as b11."),
    click.option("--scheme", metavar="CODE", default="", help="The metering scheme of a generator that lacks it."),
)
add_action(
    review,
    Verb.REVIEW_REJECT,
    "Reject it. On a cut check, this lets the cut go on.",
    click.option("--code", default="", help="The CNMC's code. A cut check takes none."),
    note_option,
)
add_action(
    main,
    Verb.CANCEL,
    "Call off a B2, D1 or M2, an A1_38 that was accepted, or a cut check's reconnection.",
    click.option("--code", default="", help="Why, for an M2 or an A1_38."),
    note_option,
)


@field.command()
@click.argument("references", metavar="CASE...", nargs=-1, required=True)
@click.option("--to", "technician", metavar="NAME", help="A technician's user; empty takes it back. Default: the same.")
@click.option(
    "--date", "day", type=Day(), help="When it is to be done. Default: the same day, unless it is taken back."
)
@click.pass_obj
def assign(place: Place, references: tuple[str, ...], technician: str | None, day: date | None) -> None:
    """Give jobs to a technician and a day."""
    from gateway.office import jobs

    if technician is None and day is None:
        raise click.UsageError("Give --to, --date or both.")
    site, keep = place.site(), jobs.Keep.AS_IT_IS
    found = [cases.find(site.db, reference).id for reference in references]
    when = day or (None if technician == "" else keep)
    for name in jobs.assign(site, found, keep if technician is None else technician, when, operator()):
        click.echo(f"Tell {name} that the job is no longer theirs.")
    named = ", ".join(map(cases.label, found))
    click.echo(f"Planned {named} for {day}." if technician is None else f"Gave {named} to {technician or 'nobody'}.")


@main.command()
@click.argument("process", type=click.Choice([name for name, p in CATALOG.items() if p.is_own], case_sensitive=False))
@click.argument("subjects", metavar="CUPS...", nargs=-1, required=True)
@click.option("--motive", "motives", metavar="CODE", multiple=True, required=True, help="An M2 may have two.")
@click.option("--date", "day", type=Day(), help="When it takes effect. Default: as soon as it can.")
@click.option(
    "--set", "values", metavar="NAME=VALUE", multiple=True, callback=_pairs, help="What a D1 or M2 is to say."
)
@click.option("--to", metavar="CODE", default="", help="The retailer to tell that a point can be contracted.")
@click.option("--field-work", is_flag=True, help="A B2 or M2 waits for `field done`.")
@click.option("--confirm-day", "confirmed_day", is_flag=True, help="The date of a B2 or M2 is past, and that is meant.")
@click.pass_obj
def start(place: Place, /, **order: Any) -> None:
    """Begin a process on the distributor's own initiative. A CAU stands for all its points."""
    from gateway.office import start_process

    site = place.site()
    made, done = start_process.start(site, start_process.Order(**order), operator())
    for case in (cases.get(site.db, case_id) for case_id in made):
        click.echo(f"{cases.label(case.id)} {case.process} {case.code} {case.cups} is {case.state}")
    show(site, done)


@main.command()
@click.argument("item")
@click.pass_obj
def retry(place: Place, item: str) -> None:
    """Process a kept or handed-on file again, or fire a timer that failed. ITEM is item-N or the file's name."""
    from gateway import operations

    site = place.site()
    show(site, operations.retry(site, item, operator()))


@main.command()
@click.argument("message")
@click.option("--to", metavar="CODE", default="", help="Of a CASE, the last message that went to this retailer.")
@click.pass_obj
def resend(place: Place, message: str, to: str = "") -> None:
    """Publish a sent message again. MESSAGE is msg-N, its file's name, or a CASE for its last message."""
    from gateway import operations
    from gateway.store import messages, registry

    site = place.site()
    chosen = operations.find_message(site.db, message, to)
    done = operations.resend(site, f"msg-{chosen['id']}", operator())
    agents = registry.agents(site.db)[chosen["sector"]]
    last_to_each = {row["recipient"]: row for row in messages.of_case(site.db, chosen["case_id"])}
    click.echo(
        output.plain(f"It goes to {chosen['recipient']} {agents[chosen['recipient']].name}, and to nobody else.")
    )
    for row in (row for code, row in last_to_each.items() if code != chosen["recipient"]):
        last = f"{row['process']} {row['step']} (msg-{row['id']})"
        click.echo(f"The case's last message to {row['recipient']} was {last}: --to {row['recipient']} sends that.")
    show(site, done)


@main.command()
@click.argument("items", metavar="ITEM...", nargs=-1, required=True)
@click.pass_obj
def dismiss(place: Place, items: tuple[str, ...]) -> None:
    """Close worklist items. ITEM is item-N or the file's name."""
    from gateway import operations

    site = place.site()
    for item in items:
        operations.dismiss(site, item, operator())
        click.echo(f"Dismissed {output.plain(item)}")


@main.command()
@click.argument("items", metavar="ITEM...", nargs=-1, required=True)
@click.pass_obj
def reopen(place: Place, items: tuple[str, ...]) -> None:
    """Put dismissed items back on the worklist. ITEM is item-N or the file's name."""
    from gateway import operations

    site = place.site()
    for item in items:
        click.echo(f"Reopened item-{operations.reopen(site, item, operator())}")
