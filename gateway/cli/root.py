"""The global options, and the exit statuses: 0 done, 1 refused or found, 2 wrong usage or configuration."""

import gc
import getpass
import io
import os
import sqlite3
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

import click

from gateway.cli import environment
from gateway.errors import ConfigError, Refused, is_damage
from gateway.host import holds
from gateway.site import Site
from gateway.store import database
from gateway.store.long_jobs import Job
from processes.registry import Sector


class _Telling:
    """A command's patience for the write lock. It says once what it is waiting for."""

    has_told = False

    def __call__(self, seconds: float, job: Job | None) -> bool:
        if job and seconds > 1 and not self.has_told:
            self.has_told = True
            click.echo(f"{job.value.en}: waiting for it to end.", err=True)
        return database.usual_patience(seconds, job)


@dataclass
class Place:
    home: Path
    now: datetime | None

    def site(self, *, ticking: bool = False) -> Site:
        """With `ticking` the clock runs on from --now, as a daemon needs."""
        now, started = self.now, time.monotonic()
        clock = now and (lambda: now + timedelta(seconds=(time.monotonic() - started) * ticking))
        site = Site(self.home, clock or None)
        if not ticking:
            site.patience = _Telling()
        click.get_current_context().call_on_close(site.close)
        return site


class Misconfigured(click.ClickException):
    exit_code = 2


class Root(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except ConfigError as error:
            raise Misconfigured(str(error)) from None
        except Refused as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            raise
        except sqlite3.DatabaseError as error:
            said = holds.damaged(error).en if is_damage(error) else f"The database cannot be used now: {error}"
            raise click.ClickException(said) from None
        except OSError as error:
            raise click.ClickException(str(error)) from None


class Day(click.DateTime):
    def __init__(self, *formats: str) -> None:
        super().__init__(formats or ("%Y-%m-%d", "%d/%m/%Y"))

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "YYYY-MM-DD" if "%d" in self.formats[0] else "YYYY-MM"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        day: date = super().convert(value, param, ctx).date()
        if not 1900 <= day.year <= 2200:
            self.fail(f"{value} is not a plausible date", param, ctx)
        return day


@click.group(cls=Root, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--home",
    type=click.Path(file_okay=False, path_type=Path),
    envvar="ATR_GATEWAY_HOME",
    default=".",
    help="The site's folder. Default: ATR_GATEWAY_HOME, then the current folder.",
)
@click.option(
    "--now",
    type=click.DateTime(["%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d"]),
    metavar="YYYY-MM-DDTHH:MM",
    help="Act at this site-local time. Only on a sandbox site.",
)
@click.option(
    "--env-file",
    type=click.Path(path_type=Path, readable=False),
    envvar="ATR_GATEWAY_ENV_FILE",
    help="Read variables from this file, if it exists, as the units do. Default: ATR_GATEWAY_ENV_FILE.",
)
@click.version_option(package_name="atr-gateway")
@click.pass_context
def main(ctx: click.Context, home: Path, now: datetime | None, env_file: Path | None = None) -> None:
    """The distributor's side of the CNMC's retail energy switching."""
    # A decision makes many short-lived objects and almost no cycles, so the collector need rarely run.
    gc.set_threshold(50_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")  # cron's locale is often ASCII
    if env_file:
        _read_variables(env_file)
    ctx.obj = Place(home, now)


def _read_variables(path: Path) -> None:
    """Only a remote needs them, so a failure does not stop a backup."""
    try:
        for name, value in environment.parse(path.read_text("utf-8-sig")).items():
            os.environb[name.encode()] = value.encode()  # whatever cron's locale is
    except FileNotFoundError:
        pass
    except (OSError, ValueError) as error:
        cause = f"{error.strerror}; let this user's group read it" if isinstance(error, OSError) else "save it as UTF-8"
        click.echo(f"Warning: {path} was not read: {cause}", err=True)


json_option: Callable[..., Any] = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
sector_option: Callable[..., Any] = click.option("--sector", type=click.Choice([sector.value for sector in Sector]))


def operator() -> str:
    """Who acts, for the trail."""
    try:
        return os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        return f"uid {os.getuid()}"
