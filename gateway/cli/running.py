"""The commands that set a site up and run it."""

import signal
import sqlite3
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from gateway import config, queries
from gateway.cli import output
from gateway.cli.root import Place, main
from gateway.host import clock_watch, holds
from gateway.site import Site
from gateway.store import database


@main.command()
@click.option("--electricity", metavar="CODE", default="", help="This distributor's electricity agent code.")
@click.option("--gas", metavar="CODE", default="", help="This distributor's gas agent code.")
@click.option("--region", type=click.Choice(config.REGIONS, case_sensitive=False), help="For regional holidays.")
@click.option("--sandbox", is_flag=True, help="A site for trying things, on which --now works.")
@click.option("--sample-registry", is_flag=True, help="Load the sample registry. Only on a sandbox.")
@click.pass_obj
def init(place: Place, electricity: str, gas: str, region: str | None, sandbox: bool, sample_registry: bool) -> None:
    """Make a site. Nothing that is already there is overwritten."""
    from gateway import setup

    electricity, gas = (code and code.zfill(4) for code in (electricity, gas))
    is_new = not config.path_in(place.home).exists()
    setup.init(place.home, electricity=electricity, gas=gas, region=region or "", sandbox=sandbox)
    click.echo(f"The site is ready in {place.home.resolve()}")
    if sample_registry:
        from gateway.market.demo import load_sample_registry

        site = place.site()
        if not site.config.site.sandbox:
            raise click.UsageError("--sample-registry works only on a sandbox site")
        load_sample_registry(site)
    elif is_new:
        if not (electricity or gas or sandbox):
            click.echo(f"Put this distributor's agent code in {config.path_in(place.home)}.")
        if not region:
            click.echo("No --region was given, so only national holidays count.")
        click.echo("Next: `import agents FILE`, `import points FILE`, `check`, and `run`.")


@main.command()
@click.pass_obj
def run(place: Place) -> None:
    """Run the daemon until SIGTERM or Ctrl-C."""
    from gateway.service.daemon import Daemon

    daemon = Daemon(place.site(ticking=True))
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: daemon.stop())
    daemon.run()


@main.command()
@click.pass_obj
def once(place: Place) -> None:
    """Drain the inbox, fire the timers that are due, publish, and exit."""
    site = place.site()
    try:
        problems = _work_once(site)
    except (sqlite3.DatabaseError, database.Unreadable) as error:
        if holds.note_if_damage(site, error):
            _mail_once(site)  # which tells the office
        raise
    problems += _mail_once(site)
    for problem in problems:
        click.echo(f"Error: {problem}", err=True)
    sys.exit(1 if problems else 0)


def _work_once(site: Site) -> list[str]:
    """Returns the problems."""
    from gateway import publishing
    from gateway.intake import draining
    from gateway.remote.workers import exchange_once

    site.db.execute("SELECT 1")
    site.folders.create()
    site.watch_clock = clock_watch.Watch(site).trouble
    remotes = exchange_once(site, fetch=True)
    done = draining.run_until_still(site)
    remotes |= exchange_once(site, fetch=False)
    publishing.note_collected(site)
    database.checkpoint(site.db)
    waiting = f", {len(done.not_ready)} still being written" if done.not_ready else ""
    click.echo(f"{done.files} files, {done.timers} timers{waiting}.")
    return [*publishing.describe(done.problems), *(f"remote {name}: {said}" for name, said in remotes.items())]


def _mail_once(site: Site) -> list[str]:
    if not site.config.mail.host:
        return []
    from gateway.mail.post import Post

    return [problem.en for problem in filter(None, [Post(site).send_due()])]


@main.command()
@click.option("--console", "with_console", is_flag=True, help="Then open the console on the demo's data.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="For the console. Default: any free one.")
@click.option(
    "--keep", type=click.Path(file_okay=False, path_type=Path), help="Play it in this new folder, and keep it."
)
def demo(with_console: bool, port: int, keep: Path | None) -> None:
    """Play a small market in a scratch site, and print each case's timeline."""
    from gateway import logs
    from gateway.market.demo import Demo

    if keep and keep.exists() and any(keep.iterdir()):
        raise click.UsageError(f"{keep} is not empty")
    logs.configure("error")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        market = Demo(keep or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="atr-demo-"))))
        stack.enter_context(market.running())
        market.play()
        site = market.site
        for case in queries.list_cases(site.db, queries.CaseFilter()):
            output.case(queries.case_details(site, case))
            click.echo()
        if with_console:
            from gateway.console import access, server

            password = access.add_single_use(site.db, "demo")
            console = stack.enter_context(server.listening(site, port))
            click.echo(f"Console: {console.url}\nOne-time login: user demo, password {password}\nCtrl-C ends the demo.")
            if sys.stdout.isatty():
                with suppress(OSError):
                    click.launch(console.url)
            console.serve()


@main.command()
@click.option("--port", type=click.IntRange(0, 65535), help="Default: console.port.")
@click.pass_obj
def console(place: Place, port: int | None) -> None:
    """Serve the operator's web pages."""
    from gateway.console import server

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    site = place.site(ticking=True)
    with server.listening(site, site.config.console.port if port is None else port) as listening:
        click.echo(f"Console: {listening.url}")
        listening.serve()
