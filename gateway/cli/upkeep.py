"""The administrator's commands."""

import sys
from pathlib import Path
from typing import IO

import click

from gateway.cli import output
from gateway.cli.root import Place, json_option, main, operator

quiet_option = click.option("--quiet", is_flag=True, help="Print nothing when all is well.")


@main.command()
@click.option("--repair", is_flag=True, help="Publish what is waiting, and rebuild missing timers.")
@click.option("--against", type=click.File("rb"), help="The ERP's points export, in the import format.")
@quiet_option
@json_option
@click.pass_obj
def reconcile(place: Place, repair: bool, against: IO[bytes] | None, quiet: bool, as_json: bool) -> None:
    """Compare the database with the folders and remotes. Exits 1 on findings."""
    from gateway import logs
    from gateway.upkeep.reconcile import reconcile as audit

    logs.configure("error")
    result = audit(place.site(), repair=repair, against=against)
    if result.findings or result.repaired or not quiet:
        if as_json:
            output.json(result)
        else:
            click.echo("\n".join((*map(output.plain, result.lines()), f"Report: {result.report}")))
    sys.exit(1 if result.findings else 0)


@main.command()
@quiet_option
@click.pass_obj
def backup(place: Place, quiet: bool) -> None:
    """Erase what is past retention; then copy the database to var/backups, verify the copy, and rotate."""
    from gateway.host import holds
    from gateway.upkeep import backup as backups
    from gateway.upkeep import retention

    site = place.site()
    held = holds.find(site)  # under a wrong clock, retention would erase too much
    obstacles: list[str] = []
    cases, files = (0, 0) if held else retention.erase_old(site, obstacles.append)
    path = backups.backup(site)
    if not quiet:
        if cases or files:
            click.echo(f"Erased the personal data of {cases} cases and {files} files.", err=True)
        click.echo(path)
    if held:
        raise click.ClickException(held.en)
    if obstacles:
        raise click.ClickException(
            f"The backup was made, but erased text may still be in var/gateway.db and its WAL: {obstacles[0]}. "
            "Run `backup` again"
        )


@main.command()
@click.argument(
    "source", metavar="[BACKUP]", required=False, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--adopt", is_flag=True, help="inbox/ or outbox/ was a mount, and on purpose is none now.")
@click.pass_obj
def restore(place: Place, source: Path | None, adopt: bool = False) -> None:
    """Go back to a backup (default: the one that holds most), and list what was published since."""
    from gateway.upkeep.restore import restore as go_back

    click.echo("\n".join(go_back(place.site(), source, adopt=adopt).lines()))


@main.command()
@click.pass_obj
def adopt(place: Place) -> None:
    """Go on with an inbox or outbox that was replaced on purpose."""
    from gateway import logs
    from gateway.upkeep.adopt import adopt as take

    logs.configure("error")
    for line in take(place.site()):
        click.echo(line)


@main.command()
@click.pass_obj
def check(place: Place) -> None:
    """Test the configuration, schemas, database, clock, folders, registry and remotes."""
    from gateway.upkeep.check import run

    well = True
    for ok, subject, text in run(place.site()):
        well &= ok
        click.echo(f"{'ok  ' if ok else 'FAIL'}  {subject}: {output.plain(text)}")
    sys.exit(0 if well else 1)


@main.command()
@click.option("--confirm", is_flag=True, help="The clock is right: let the work go on.")
@click.pass_obj
def clock(place: Place, confirm: bool) -> None:
    """Say whether the work is held for a wrong clock. Exits 1 if it is."""
    from gateway.host import clock_watch
    from gateway.logs import log

    site = place.site()
    click.echo(f"It is {site.now():%Y-%m-%d %H:%M} on this site.")
    if not (trouble := clock_watch.trouble(site)):
        click.echo("No work is held for the clock.")
    elif confirm:
        clock_watch.confirm(site)
        log.warning("clock_confirmed", actor=operator())
        click.echo("Confirmed. The work goes on, and every timer that is due by that time fires.")
    else:
        raise click.ClickException(trouble.en)


@main.command()
@click.argument("year", type=click.IntRange(2008, 2100), required=False)
@json_option
@click.pass_obj
def calendar(place: Place, year: int | None, as_json: bool) -> None:
    """Print a year's holidays, to compare with the official calendar. Default: this year."""
    from gateway.upkeep import holidays

    site = place.site()
    year = year or site.today().year
    days, predicted = list(holidays.of_year(site, year)), holidays.is_predicted(site, year)
    if as_json:
        output.json({"year": year, "region": site.config.site.region, "predicted": predicted, "holidays": days})
        return
    for day in days:
        day["counts as"] = "business day" if day["business_day"] else "holiday"
    output.table(("date", "weekday", "counts as", "source", "name"), days, "No holidays.")
    if predicted:
        click.echo(
            f"\n{year} is only predicted. Put what the official calendar adds in site.holidays, and what it lacks in "
            f"site.working_days. Then set site.holidays_checked = {year}."
        )


@main.command()
@click.argument("agent")
@click.option("--only", type=click.Choice(["sshd", "layout"]), help="Print one part, to redirect or pipe.")
@click.option("--chroots", type=click.Path(path_type=Path), help="Default: /srv/atr-sftp.")
@click.option("--keys", type=click.Path(path_type=Path), help="Default: /etc/ssh/atr-keys.")
@click.pass_obj
def mailbox(place: Place, agent: str, only: str | None, chroots: Path | None, keys: Path | None) -> None:
    """Print the sshd configuration and the folder layout that let an agent log in by SFTP."""
    from gateway.remote import hosting

    site = place.site()
    name, where = hosting.mailbox_of(site, agent), (chroots or hosting.CHROOTS, keys or hosting.KEYS)
    if only != "layout":
        click.echo(f"# /etc/ssh/sshd_config.d/{hosting.login(name)}.conf\n{hosting.sshd_config(name, *where)}")
    if only != "sshd":
        click.echo(f"# Run as root, once sshd has been reloaded with the above.\n{hosting.layout(site, name, *where)}")


@main.group()
def user() -> None:
    """Manage the console's users."""


@user.command("add")
@click.argument("name")
@click.option("--role", type=click.Choice(["viewer", "operator", "technician"]), required=True)
@click.option("--password-stdin", is_flag=True, help="Read the password from standard input.")
@click.pass_obj
def add_user(place: Place, name: str, role: str, password_stdin: bool) -> None:
    """Add a user, or set an existing one's role and password."""
    from gateway.console import access

    db = place.site().db
    if password_stdin:
        password = sys.stdin.readline().rstrip("\r\n")
    else:
        password = click.prompt("Password", hide_input=True, confirmation_prompt=True)
    lost = access.set_user(db, name, role, password)
    click.echo(f"{name} can log in as {role}.")
    _say_unassigned(lost)


def _say_unassigned(case_ids: list[int]) -> None:
    if case_ids:
        click.echo(f"Their jobs are nobody's now: {', '.join(f'case-{number}' for number in case_ids)}.")


@user.command("remove")
@click.argument("name")
@click.pass_obj
def remove_user(place: Place, name: str) -> None:
    """Remove a user, and end their sessions."""
    from gateway.console import access

    lost = access.remove_user(place.site().db, name)
    click.echo(f"Removed {name}.")
    _say_unassigned(lost)


@user.command("list")
@click.pass_obj
def list_users(place: Place) -> None:
    """List the users."""
    from gateway.console import access

    output.table(("name", "role"), (each._asdict() for each in access.users(place.site().db)), "No users.")
