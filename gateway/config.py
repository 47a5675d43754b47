"""The settings in config/gateway.toml. A mistake in one is reported with its key."""

import ipaddress
import re
import tomllib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from gateway.decoding import decode
from gateway.errors import ConfigError
from processes.catalog import CATALOG, FIRST
from processes.registry import Sector
from processes.settings import Rules

MEGABYTE = 2**20
REGIONS = "AN AR AS CB CE CL CM CN CT EX GA IB MC MD ML NC PV RI VC".split()  # noqa: SIM905
FOLDER_NAME = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,23}"

AgentCode = Annotated[str, Meta(pattern=r"^([0-9]{4})?$")]
Positive = Annotated[int, Meta(ge=1)]
Seconds = Annotated[float, Meta(ge=0, le=86_400)]
Interval = Annotated[float, Meta(gt=0, le=86_400)]


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class SiteSettings(Table, frozen=True):
    electricity: AgentCode = ""
    gas: AgentCode = ""
    region: str = ""
    sandbox: bool = False
    timezone: Literal["", "Europe/Madrid", "Atlantic/Canary"] = ""
    holidays: tuple[str, ...] = ()
    working_days: tuple[date, ...] = ()
    holidays_checked: Annotated[int, Meta(ge=0, le=2200)] = 0
    processes: Literal["all"] | tuple[str, ...] = FIRST
    name: str = ""
    contact: str = ""
    electricity_register_code: str = ""
    gas_register_code: str = ""

    @property
    def runs(self) -> frozenset[str]:
        """By the catalog's names. The manual calls the gas transfer 50."""
        if self.processes == "all":
            return frozenset(CATALOG)
        return frozenset("A13_50" if name == "50" else name.upper() for name in self.processes)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone or ("Atlantic/Canary" if self.region == "CN" else "Europe/Madrid"))

    @property
    def sectors(self) -> tuple[Sector, ...]:
        """Those that the site serves."""
        return tuple(sector for sector in Sector if self.code(sector))

    def code(self, sector: Sector) -> str:
        return self.gas if sector is Sector.GAS else self.electricity

    def register_code(self, sector: Sector) -> str:
        return self.gas_register_code if sector is Sector.GAS else self.electricity_register_code


class Limits(Table, frozen=True):
    xml_mb: Positive = 20
    zip_mb: Positive = 200
    zip_entries: Positive = 20_000
    workbook_mb: Positive = 400


class IntakeSettings(Table, frozen=True):
    scan_seconds: Annotated[float, Meta(gt=0, le=60)] = 5
    settle_seconds: Seconds = 5
    stall_seconds: Seconds = 300
    grace_seconds: Seconds = 2


class Defaults(Table, frozen=True):
    billing_period: Literal["01", "02"] = "01"
    phone_prefix: Annotated[str, Meta(pattern=r"^[0-9]{1,4}$")] = "34"
    nationality: Annotated[str, Meta(pattern=r"^[A-Z]{2}$")] = "ES"
    protected: Literal["0", "1", "2"] = "0"
    contact_phone: Annotated[str, Meta(pattern=r"^([0-9]{6,12})?$")] = ""


class Upkeep(Table, frozen=True):
    backups: Positive = 14
    retention_months: Annotated[int, Meta(ge=0, le=1200)] = 0
    uncollected_days: Annotated[int, Meta(ge=1, le=366)] = 3
    metrics_file: str = "var/metrics.prom"


class ConsoleSettings(Table, frozen=True):
    host: str = "127.0.0.1"
    port: Annotated[int, Meta(ge=0, le=65_535)] = 8080
    behind_proxy: bool = False
    url: Annotated[str, Meta(pattern=r"^(https?://\S+)?$")] = ""

    @property
    def address(self) -> str:
        """For links in a mail."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return self.url.rstrip("/") or f"http://{host}:{self.port}"


class Mail(Table, frozen=True, rename={"sender": "from"}):
    host: str = ""
    port: Annotated[int, Meta(ge=1, le=65_535)] = 587
    sender: str = ""
    to: str | tuple[str, ...] = ()
    security: Literal["", "starttls", "tls", "none"] = ""
    user: str = ""
    password_file: str = ""
    password_env: str = ""
    ca_file: str = ""
    timeout_seconds: Interval = 30
    digest_hour: Annotated[int, Meta(ge=0, le=23)] = 7
    notices: bool = False

    @property
    def recipients(self) -> tuple[str, ...]:
        listed = re.split("[,;]", self.to) if isinstance(self.to, str) else self.to
        return tuple(filter(None, map(str.strip, listed)))

    @property
    def is_tls_at_once(self) -> bool:
        return self.security == "tls" or (not self.security and self.port == 465)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def mail_address(text: str) -> str:
    """The one plain address in `name@host` or `Name <name@host>`, or else nothing."""
    address = r"[A-Za-z0-9_%+'-]+(?:\.[A-Za-z0-9_%+'-]+)*@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)*"
    found = re.fullmatch(rf"({address})|[^<>]*<({address})>", text.strip())
    return (found[1] or found[2]) if found and text.strip().isprintable() else ""


class Remote(Table, frozen=True):
    name: Annotated[str, Meta(pattern=f"^{FOLDER_NAME}$")]
    host: str
    user: str
    host_keys: Annotated[tuple[str, ...], Meta(min_length=1)]
    port: Annotated[int, Meta(ge=1, le=65_535)] = 22
    key_file: str = ""
    password_file: str = ""
    password_env: str = ""
    hub: bool = False
    agents: tuple[Annotated[str, Meta(pattern=r"^[0-9]{4}$")], ...] = ()
    sectors: tuple[Sector, ...] = ()
    fetch: str = ""
    push: str = ""
    poll_seconds: Interval = 60
    settle_seconds: Seconds = 5
    timeout_seconds: Interval = 30
    passphrase_file: str = ""
    passphrase_env: str = ""

    def serves(self, sector: str, agent: str) -> bool:
        return (not self.sectors or sector in self.sectors) and (not self.agents or agent in self.agents)


class Config(Table, frozen=True):
    site: SiteSettings = SiteSettings()
    limits: Limits = Limits()
    intake: IntakeSettings = IntakeSettings()
    defaults: Defaults = Defaults()
    rules: Rules = Rules()
    upkeep: Upkeep = Upkeep()
    console: ConsoleSettings = ConsoleSettings()
    remotes: tuple[Remote, ...] = ()
    mail: Mail = Mail()

    def route(self, sector: str, agent: str) -> Remote | None:
        """The remote that takes this agent's messages. One that names the agent wins over a whole sector's."""
        able = [remote for remote in self.remotes if remote.push and remote.serves(sector, agent)]
        return max(able, key=lambda remote: (bool(remote.agents), bool(remote.sectors)), default=None)


def path_in(home: Path) -> Path:
    return home / "config" / "gateway.toml"


def load(home: Path) -> Config:
    path = path_in(home)
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise ConfigError(f"{home} is not a site: run `atr-gateway init` there, or give --home") from None
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    return parse(raw, str(path))


def parse(raw: bytes, source: str) -> Config:
    try:
        table = tomllib.loads(decode(raw).text)
        # Dates may be written with or without quotes.
        config = msgspec.convert(msgspec.to_builtins(table), Config)
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise ConfigError(f"{source}: {error}") from None
    except msgspec.ValidationError as error:
        raise ConfigError(f"{source}: {_by_key(str(error))}") from None
    if mistakes := list(_mistakes(config)):
        raise ConfigError("\n".join(f"{source}: {key}: {text}" for key, text in mistakes))
    return replace(config, rules=replace(config.rules, _written=frozenset(table.get("rules", ()))))


def _by_key(message: str) -> str:
    text, _, place = message.partition(" - at `$")
    key = place.strip("`.")
    if field := re.fullmatch(r"Object (contains unknown|missing required) field `(.*)`", text):
        key = f"{key}.{field[2]}".lstrip(".")
        text = "no such key" if "unknown" in field[1] else "missing"
    elif key == "site.processes":
        text = 'write "all", or a list such as ["M1", "C1"]'
    elif text == "Expected `str`, got `int`":
        text = 'write it in quotes, as in "0031"'
    return f"{key}: {text}"


def _mistakes(config: Config) -> Iterator[tuple[str, str]]:
    site, rules = config.site, config.rules
    if rules._written:
        yield "rules._written", "no such key"
    if not site.sectors:
        yield "site.electricity", "give this distributor's agent code here, or in site.gas"
    if site.region and site.region not in REGIONS:
        yield "site.region", f"{site.region!r} is not one of {' '.join(REGIONS)}"
    for holiday in site.holidays:
        if not _is_holiday(holiday):
            yield "site.holidays", f"{holiday!r} is neither YYYY-MM-DD nor MM-DD"
    for name in sorted(site.runs):
        if name not in CATALOG:
            yield "site.processes", f"{name!r} is not one of {' '.join(CATALOG)}"
        elif lacking := [other for other in CATALOG[name].needs if other not in site.runs]:
            yield "site.processes", f"{name} cannot run without {' and '.join(lacking)}"
    for entry in rules.review:
        if not re.fullmatch(r"\w+(/(\w+|\*/\w+|\w+/\w+))?", entry) or entry.split("/")[0] not in CATALOG:
            yield "rules.review", f"{entry!r} is not PROCESS or PROCESS/TYPE, for one of {' '.join(CATALOG)}"
    if 0 < config.upkeep.retention_months <= (needed := max(rules.reposicion_months, rules.withdrawal_months)):
        yield "upkeep.retention_months", f"must be over {needed}: a switch can be undone for that long"
    yield from _mail_mistakes(config.mail)
    names = [remote.name for remote in config.remotes]
    for n, remote in enumerate(config.remotes):
        if names.index(remote.name) != n:
            yield f"remotes[{n}].name", f"{remote.name!r} is used twice"
        if not (remote.key_file or remote.password_file or remote.password_env):
            yield f"remotes[{n}].key_file", "give this, password_file or password_env"
        if not remote.fetch and not remote.push:
            yield f"remotes[{n}].fetch", "give a folder to fetch from, one to push to, or both"
        elif remote.fetch == remote.push:
            yield f"remotes[{n}].push", "must differ from fetch, or the gateway would fetch its own messages"
        if not remote.hub and len(remote.agents) != 1:
            yield f"remotes[{n}].agents", "name the one agent whose server this is, or set hub = true"


def _mail_mistakes(mail: Mail) -> Iterator[tuple[str, str]]:
    if not mail.host:
        if mail.sender or mail.recipients or mail.notices:
            yield "mail.host", "give the SMTP server"
        return
    if mail.security == "none" and not is_loopback(mail.host):
        yield "mail.security", '"none" is only for a relay on this machine, such as 127.0.0.1'
    if not mail_address(mail.sender):
        yield "mail.from", "give one address, as in atr@example.org"
    if not (mail.recipients or mail.notices):
        yield "mail.to", "give the office's address, or a list of them"
    for address in (address for address in mail.recipients if not mail_address(address)):
        yield "mail.to", f"{address!r} is not an address"
    if bool(mail.user) != bool(mail.password_file or mail.password_env):
        yield "mail.user", "give both this and password_file or password_env, or neither"


def _is_holiday(text: str) -> bool:
    full = f"2000-{text}" if len(text) == len("MM-DD") else text
    try:
        return date.fromisoformat(full).isoformat() == full
    except ValueError:
        return False
