"""The commands that show cases, points and reports, and change nothing."""

import sys
from datetime import date
from pathlib import Path
from typing import IO, Any

import click

from gateway import export, queries, reports
from gateway.cli import output
from gateway.cli.root import Day, Place, json_option, main, sector_option
from gateway.office import complaint_report
from gateway.store import cases as case_store
from gateway.store import corrections, registry
from processes.cases import STATES
from processes.catalog import PROCEDURES
from processes.registry import Sector

CHARGE_COLUMNS = ("recorded", "case", "sector", "process", "code", "cups", "payer", "kind", "first_day", "last_day")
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
@click.pass_obj
def case(place: Place, reference: str, as_json: bool) -> None:
    """Show a case's timeline and next deadline. CASE is a request code, SENDER/CODE or case-N."""
    site = place.site()
    details = queries.case_details(site, case_store.find(site.db, reference))
    (output.json if as_json else output.case)(details)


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
        output.table(
            ("at", "actor", "source", "since", "column", "old", "new", "file"), map(dict, made), "", indent="  "
        )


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
    return [*([f"NOT TODAY. {job['stop']}"] if job["stop"] else []), *job["to_do"]]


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
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
@excel_option
@json_option
@click.pass_obj
def report(place: Place, month: date | None, as_csv: bool, excel: bool, as_json: bool, complaints: bool) -> None:
    """The requests of a month, by process and retailer; and its complaints."""
    site = place.site()
    month = month or site.today().replace(day=1)
    grievances = complaint_report.rows(site, month)
    columns = complaint_report.COLUMNS if complaints else reports.COLUMNS
    rows = grievances if complaints else reports.rows(reports.tallies(site, month), month)
    if as_json:
        output.json(rows)
    elif as_csv or excel:
        sys.stdout.writelines(export.as_csv(columns, rows, excel=excel))
    else:
        output.table(columns, rows, f"No {'complaints' if complaints else 'requests'} were received in {month:%Y-%m}.")
        if grievances and not complaints:
            click.echo()
            output.table(complaint_report.COLUMNS, grievances, "")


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
