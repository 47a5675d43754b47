"""The commands that show cases, points and reports, and change nothing."""

import io
import os
import sys
from datetime import date
from pathlib import Path
from typing import IO, Any

import click

from gateway import export, queries, reports
from gateway.cli import output
from gateway.cli.root import Day, Place, json_option, main, sector_option
from gateway.office import complaint_report, request_report
from gateway.store import cases as case_store
from gateway.store import corrections, registry
from processes.cases import STATES
from processes.catalog import PROCEDURES
from processes.registry import Sector

CHARGE_COLUMNS = ("recorded", "case", "sector", "process", "code", "cups", "payer", "kind", "first_day", "last_day")
csv_option = click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
excel_option = click.option("--excel", is_flag=True, help="CSV for Spanish Excel: semicolons and decimal commas.")


@main.command()
@click.argument("text", default="")
@click.option("--process", type=click.Choice(list(PROCEDURES), case_sensitive=False))
@click.option("--state", type=click.Choice(["open", "closed", *map(str, STATES)]))
@click.option("--retailer", metavar="CODE", default="")
@click.option("--limit", type=click.IntRange(0), help="Only the latest N; 0 for all. Default: 100, or all with --json.")
@json_option
@click.pass_obj
def cases(
    place: Place, text: str, process: str | None, state: str | None, retailer: str, limit: int | None, as_json: bool
) -> None:
    """List cases, or find them by CUPS, request code, or holder's id or name."""
    wanted = queries.CaseFilter(text, process or "", state or "", retailer)
    limit = (0 if as_json else 100) if limit is None else limit
    found = queries.list_cases(place.site().db, wanted, newest_first=True, limit=limit or -1)
    listed = [queries.case_summary(case) for case in found][::-1]
    if as_json:
        output.json(listed)
        return
    output.table(("id", "process", "sender", "code", "cups", "received", "state", "reasons"), listed, "No cases.")
    if limit and len(listed) == limit:
        click.echo(f"These are the latest {limit}: --limit 0 lists all.", err=True)


@main.command()
@click.argument("reference", metavar="CASE")
@json_option
@click.option("--zip", "archive", type=click.Path(dir_okay=False, path_type=Path), help="Write its messages and trail.")
@click.option("--for", "retailer", metavar="CODE", default="", help="The ZIP holds only what this retailer may see.")
@click.pass_obj
def case(place: Place, reference: str, as_json: bool, archive: Path | None = None, retailer: str = "") -> None:
    """Show a case's timeline and next deadline. CASE is a request code, SENDER/CODE or case-N."""
    if (retailer and not archive) or (as_json and archive):
        raise click.UsageError("--for needs --zip, and --zip does not go with --json.")
    site = place.site()
    found = case_store.find(site.db, reference)
    if not archive:
        (output.json if as_json else output.case)(queries.case_details(site, found))
        return
    from gateway.office import case_archive

    count = case_archive.write(site, found, content := io.BytesIO(), retailer)
    with open(os.open(archive, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:  # it has personal data
        file.write(content.getvalue())
    click.echo(f"Wrote {count} message{'s' * (count != 1)} and the trail to {archive}")
    if not retailer and len(case_archive.parties(site, found)) > 1:
        click.echo("It holds more than one retailer's messages. For a copy to give to one, add --for CODE.")


@main.command()
@click.argument("cups")
@sector_option
@json_option
@click.pass_obj
def point(place: Place, cups: str, sector: str | None, as_json: bool) -> None:
    """Show a supply point: the contract in force, and the history."""
    site = place.site()
    row = registry.find_point(site.db, cups, sector)
    details = queries.point_details(site, row)
    if as_json:
        output.json(details)
        return
    for key, value in details.items():
        if not isinstance(value, list | tuple) and value not in (None, ""):
            click.echo(f"{key:23} {output.plain(list(value.values()) if isinstance(value, dict) else value)}")
    terms = ("toll", "daily_kwh") if details["sector"] == Sector.GAS else ("tariff", "powers_w")
    click.echo("\nHistory")
    columns = ("since", "retailer", "status", "holder_id", *terms, "request_process", "request_code", "case")
    output.table(columns, details["history"], "  It has never had a contract.", indent="  ")
    if made := corrections.of_point(site.db, row["id"]):
        click.echo("\nCorrections")
        from gateway.imports.differences import in_codes

        shown = ({**each, **{side: in_codes(each["column"], each[side]) for side in ("old", "new")}} for each in made)
        output.table(("at", "actor", "source", "since", "column", "old", "new", "file"), shown, "", indent="  ")


@main.command()
@json_option
@click.pass_obj
def worklist(place: Place, as_json: bool) -> None:
    """List what needs a person, most urgent first."""
    items = queries.worklist(place.site())
    if as_json:
        output.json(items)
        return
    for item in items:
        item["about"] = (
            f"{item['case']} {item['process']} {item['code']} {item['cups']}" if item["case"] else item["file"]
        )
        item["left"] = "late" if item["overdue"] else item["business_days_left"]
    output.table(("id", "kind", "due", "left", "about", "text"), items, "Nothing needs a person.")


@main.command("jobs")
@click.option("--technician", metavar="NAME", default="", help="Only this one's.")
@click.option("--date", "day", type=Day(), help="Only those planned for this day.")
@json_option
@click.pass_obj
def list_jobs(place: Place, technician: str, day: date | None, as_json: bool) -> None:
    """List the field work to do. With --json, each whole work order."""
    from gateway.office import jobs

    found = jobs.listed(place.site(), technician=technician, day=day)
    if as_json:
        output.json(found)
        return
    rows = (job | {"to do": "ESSENTIAL SUPPLY: " * job["essential"] + "; ".join(_steps(job))} for job in found)
    output.table(("case", "day", "technician", "limit", "cups", "address", "to do"), rows, "No jobs.")


def _steps(job: dict[str, Any]) -> list[str]:
    stop, appointment = job["stop"], job["appointment"]
    steps = (stop and f"NOT TODAY. {stop}", *job["to_do"], appointment and f"appointment on {appointment}", job["note"])
    return [step for step in steps if step]


@main.command()
@click.option("--from", "first", type=Day(), help="Recorded on or after this day.")
@click.option("--to", "last", type=Day(), help="Recorded on or before this day.")
@excel_option
@json_option
@click.pass_obj
def charges(place: Place, first: date | None, last: date | None, excel: bool, as_json: bool) -> None:
    """List, as CSV, what the rules say that retailers must be billed for."""
    rows = queries.charges(place.site().db, first=first or date.min, last=last or date.max)
    if as_json:
        output.json(list(rows))
    else:
        sys.stdout.writelines(export.as_csv(CHARGE_COLUMNS, rows, excel=excel))


@main.command()
@click.option("--month", type=Day("%Y-%m"), help="Default: this month.")
@click.option("--complaints", is_flag=True, help="Only the complaints, by subtype, result and lateness.")
@click.option("--requests", is_flag=True, help="A row for each request, for the CNMC's monthly return.")
@click.option("--with-earlier", is_flag=True, help="With --requests: also those still open when the month began.")
@csv_option
@excel_option
@json_option
@click.pass_obj
def report(
    place: Place,
    month: date | None,
    as_csv: bool,
    excel: bool,
    as_json: bool,
    complaints: bool,
    requests: bool = False,
    with_earlier: bool = False,
) -> None:
    """The requests of a month, by process and retailer; and its complaints."""
    if (requests and complaints) or (with_earlier and not requests):
        raise click.UsageError("--with-earlier needs --requests, and --requests does not go with --complaints.")
    site = place.site()
    month = month or site.today().replace(day=1)
    if requests:
        listed = request_report.rows(site, month, with_earlier=with_earlier)
        empty = f"No requests were received in {month:%Y-%m}."
        output.rows(request_report.COLUMNS, listed, empty, as_json=as_json, as_csv=as_csv, excel=excel)
        return
    grievances = complaint_report.rows(site, month)
    columns = complaint_report.COLUMNS if complaints else reports.COLUMNS
    rows = grievances if complaints else reports.rows(reports.tallies(site, month), month)
    empty = f"No {'complaints' if complaints else 'requests'} were received in {month:%Y-%m}."
    output.rows(columns, rows, empty, as_json=as_json, as_csv=as_csv, excel=excel)
    if grievances and not (complaints or as_json or as_csv or excel):
        click.echo()
        output.table(complaint_report.COLUMNS, grievances, "")


@main.command()
@click.option("--from", "first", type=Day(), help="Received on or after this day.")
@click.option("--to", "last", type=Day(), help="Received on or before this day.")
@click.option("--late", is_flag=True, help="Only the limits that were missed.")
@csv_option
@excel_option
@json_option
@click.pass_obj
def deadlines(place: Place, /, first: date | None, last: date | None, late: bool, **form: bool) -> None:
    """Each limit of each request: its source, when it was met and delivered, and the days late."""
    from gateway.office import deadline_report

    if first and last and last < first:
        raise click.UsageError("--to is before --from.")
    found = deadline_report.rows(place.site(), first or date.min, last or date.max)
    empty = "No limit was missed." if late else "No requests were received then."
    output.rows(deadline_report.COLUMNS, (row for row in found if row["days_late"] or not late), empty, **form)


@main.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.pass_obj
def validate(place: Place, files: tuple[Path, ...]) -> None:
    """Check XML or ZIP files against the schemas. It changes nothing, and needs no site."""
    from gateway import validation

    valid = True
    for name, verdict, problems in validation.check(place.home, files):
        click.echo(f"{output.plain(name)}: {verdict}")
        if problems:
            valid = False
            click.echo("".join(f"  {line}\n" for line in problems.splitlines()))
    sys.exit(0 if valid else 1)


@main.command()
@click.argument("process")
@click.argument("cups", default="")
@click.option("--sender", metavar="CODE", default="", help="Default: a retailer that may ask for it.")
@click.option("--type", "kind", default="", help="The process's type, subtype or motive; `power` for an M1 or C2.")
@click.option("--date", "when", type=Day(), help="Ask for a fixed date.")
@click.option("--code", default="", help="The request code. Default: a new one.")
@click.option(
    "--output", "-o", "target", type=click.File("wb", atomic=True), default="-", help="Default: standard output."
)
@click.pass_obj
def sample(
    place: Place,
    process: str,
    cups: str,
    sender: str,
    kind: str,
    when: date | None,
    code: str,
    target: IO[bytes],
) -> None:
    """Write a valid request for a point of the registry. PROCESS is one that a retailer begins, such as M1."""
    from gateway.market import samples
    from gateway.wire import documents, problems

    process = f"A1_{process}" if process.isdigit() else process.upper()
    if process not in samples.PROCESSES:
        raise click.BadParameter(f"choose from {' '.join(samples.PROCESSES)}", param_hint="PROCESS")
    site = place.site()
    content = samples.sample(site, process, cups, sender=sender, kind=kind, when=when, code=code)
    try:
        documents.read(content, site.schemas, site.config.limits)
    except problems.BadFile as bad:
        raise click.UsageError(f"That request would be invalid.\n{problems.describe(bad.problems, 'en')}") from None
    target.write(content)
