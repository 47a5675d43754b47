"""A real site on a movable clock, with retailers that drop real files and collect the answers."""

import csv
import io
import itertools
import tempfile
import zipfile
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path

import xmlschema
from click.testing import CliRunner
from lxml import etree
from stdnum.es.cups import calc_check_digits

from gateway import config, operations, queries, setup
from gateway.cli import main
from gateway.imports import run as imports
from gateway.imports.choices import Choices
from gateway.intake import draining
from gateway.market.messages import Retailer, person
from gateway.site import Folders, Site
from gateway.store import cases, registry
from gateway.wire.schemas import in_force
from processes.events import Action, Verb
from tests.support.wording import unworded

SCHEMAS = in_force()
US = "4321"
EVERYONE = OLD, NEW, THIRD, BARRED, LAST_RESORT = "1001", "1002", "1003", "1666", "1900"
ANSWERED = ["M1 02 > 1001"]  # what `simple_request` gets
HOLDER = person(11111111, "Núria", "Muñoz")
NEWCOMER = person(22222222, "Íñigo", "Ibáñez")
STRANGER = person(33333333, "Otra", "Persona")
MONDAY = "2027-01-11"


def cups(number, suffix=""):
    start = f"ES{US}{number:012d}"
    return start + calc_check_digits(start) + suffix


def code(number):
    return f"{number:012d}"


def day(text):
    return date.fromisoformat(text)


LIGHT, GAS = cups(1, "0F"), cups(2)
_COMMON = {
    "since": "2020-01-01",
    "request_code": "",
    "request_process": "",
    "retailer": OLD,
    "status": "active",
    "contract_code": "5001",
    "street": "del Río",
    "street_number": "7",
    "postcode": "08001",
    "province": "08",
    "municipality": "08019",
    "cnae": "9820",
    "next_reading": "2027-01-31",
    "last_reading_date": "2026-12-31",
}


def held_by(holder):
    names = {"holder_name": holder.name, "holder_surname1": holder.surname1, "phone": holder.phone}
    return {"holder_id_type": holder.id_type, "holder_id": holder.id, **names}


def light_row(**changes):
    own = {"sector": "electricity", "cups": LIGHT, "street_type": "CL", "essential": "00", "meter_number": "E1"}
    own |= {"tariff": "018", "contract_type": "01", "powers_w": "4600 4600", "max_power_w": "9200"}
    own |= {"voltage": "02", "smart_meter": "01", "metering_point_type": "05"}
    return _COMMON | held_by(HOLDER) | own | changes


def gas_row(**changes):
    own = {"sector": "gas", "cups": GAS, "street_type": "C", "essential": "0", "meter_number": "G1", "toll": "R2"}
    own |= {"annual_kwh": "7800", "daily_kwh": "40", "pressure_bar": "0.022", "telemetering": "N", "gas_use": "01"}
    own |= {"last_inspection_date": "2025-03-12", "last_inspection_result": "01", "meter_model": "G-4"}
    own |= {"meter_type": "fuelle", "meter_owner": "02", "last_reading": "1000"}
    return _COMMON | held_by(HOLDER) | own | changes


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(column for row in rows for column in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def agent_row(sector, agent, **changes):
    role, status = (
        "last_resort" if agent == LAST_RESORT else "retailer",
        "disqualified" if agent == BARRED else "active",
    )
    return {"sector": sector, "code": agent, "name": f"Agente {agent}", "role": role, "status": status} | changes


@lru_cache(16)  # each takes 3 MB
def second_validator(root):
    """`skip` spares only the check of the CNMC's own files against the schema of schemas."""
    return xmlschema.XMLSchema(str(SCHEMAS.roots[root]), validation="skip")


@cache
def _model_database():
    """Made once, by `init` and real imports, for each world to copy."""
    with tempfile.TemporaryDirectory() as home:
        world = World(Path(home), is_model=True)
        world.load("agents", *(agent_row(sector, agent) for sector in ("electricity", "gas") for agent in EVERYONE))
        world.load("points", light_row(), gas_row())
        world.load("readings", {"cups": GAS, "date": "2026-12-01", "value": "940", "kind": "real"})
        world.site.db.execute("DELETE FROM folders")  # `init` marks each copy's own inbox and outbox
        world.site.close()
        return world.site.folders.database.read_bytes()


@dataclass
class Sent:
    """A message found in an outbox. It compares equal to "PROCESS STEP > RECIPIENT [REASONS]"."""

    mailbox: str
    name: str
    content: bytes

    def __post_init__(self):
        self.root = etree.fromstring(self.content)
        self.process = self["CodigoDelProceso"] or self["processcode"]
        self.step = self["CodigoDePaso"] or self["messagetype"]
        self.to = self["CodigoREEEmpresaDestino"] or self["destinycompany"]
        self.code = self["CodigoDeSolicitud"] or self["comreferencenum"] or self["reqcode"]
        self.reasons = self.all("CodigoMotivo") + self.all("resultreason") + self.all("informationtype")

    def all(self, name):
        return [element.text for element in self.root.iter(f"{{*}}{name}")]

    def __getitem__(self, name):
        return next(iter(self.all(name)), None)

    def values(self, *names):
        return tuple(self[name] for name in names)

    def __repr__(self):
        return " ".join((self.process, self.step, ">", self.to, *self.reasons))

    def __eq__(self, other):
        return repr(self) == other


class World:
    def __init__(self, home, *, is_model=False):
        self.home = home
        self.now = datetime.combine(day(MONDAY), time(9))
        self._files = itertools.count(1)
        if not is_model:
            folders = Folders(home)
            folders.create()
            folders.database.write_bytes(_model_database())
        setup.init(home, region="CT", sandbox=True)
        self.site = None
        self._settings = {"site": {"electricity": US, "gas": US, "region": "CT", "sandbox": True, "processes": "all"}}
        self.configure(intake={"settle_seconds": 0, "grace_seconds": 0})
        self.inbox, self.outbox = self.site.folders.inbox, self.site.folders.outbox
        self.rejected, self.handoff = self.site.folders.rejected, self.site.folders.handoff
        self.old, self.new, self.third, self.barred, self.last_resort = map(self.retailer, EVERYONE)

    def retailer(self, agent, to=US):
        return Retailer(agent, to, SCHEMAS, lambda: self.now)

    def configure(self, remotes=None, **tables):
        for name, table in tables.items():
            self._settings[name] = self._settings.get(name, {}) | table
        if remotes is not None:
            self._settings["remotes"] = remotes
        blocks = [(f"[{name}]", table) for name, table in self._settings.items() if name != "remotes"]
        blocks += [("[[remotes]]", table) for table in self._settings.get("remotes", ())]
        text = "".join(
            f"{title}\n"
            + "".join(f"{k} = {str(v).lower() if isinstance(v, bool) else repr(v)}\n" for k, v in t.items())
            for title, t in blocks
        )
        config.path_in(self.home).write_text(text)
        if self.site:
            self.site.close()
        self.site = Site(self.home, lambda: self.now)

    # The registry.

    def try_load(self, kind, *rows, **options):
        content = rows[0] if isinstance(rows[0], bytes) else as_csv(rows)
        return imports.run(self.site, kind, io.BytesIO(content), **options)

    def load(self, kind, *rows):
        """Sets the scene: the rows correct what the registry has. `try_load` imports them as an ERP's list."""
        assert self.try_load(kind, *rows, choices=Choices(as_corrections=True)).errors == []
        operations.resume_after_import(self.site)

    def point(self, name=LIGHT):
        return queries.point_details(self.site, registry.find_point(self.site.db, name))

    def contract(self, name=LIGHT):
        point = self.point(name)
        return point["retailer"], point["holder_id"], point["status"]

    # Files and time.

    def drop(self, content, name=None, mailbox=""):
        path = self.inbox / mailbox / (name or f"{next(self._files):05d}.xml")
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
        return path

    def send(self, *contents, **where):
        for content in contents:
            self.drop(content, **where)
        return self.run()

    def run(self):
        assert draining.run_pass(self.site).problems == {}
        return self.collect()

    def at(self, when):
        """Move the clock with the daemon stopped."""
        self.now = datetime.combine(day(when), time(9))
        return self

    def advance_to(self, when):
        """Let the daemon see every day."""
        sent = []
        while self.now.date() < day(when):
            self.now += timedelta(days=1)
            sent += self.run()
        return sent

    def collect(self):
        """Empty the outbox, in the order sent, checking each message with the second validator, and its words."""
        sent = []
        for path in sorted(self.outbox.glob("*/*.xml"), key=lambda path: path.name.split("_")[6]):
            message = Sent(path.parent.name, path.name, path.read_bytes())
            self.take(message)
            sent.append(message)
            path.unlink()
        return sent

    def take(self, message):
        second_validator(message.root.tag).validate(message.root)
        assert not list(unworded(second_validator(message.root.tag), message.root, message.process))

    # The operator.

    def case(self, reference):
        return cases.find(self.site.db, reference)

    def state(self, reference):
        return self.case(reference).state

    def details(self, reference):
        return queries.case_details(self.site, self.case(reference))

    def act(self, reference, verb, reading=None, **details):
        if reading is not None:
            details["readings"] = (("", Decimal(reading)),)
        operations.act(self.site, Action(self.case(reference).id, Verb(verb), **details), "tester")
        return self.collect()

    def start(self, process, motive, *options, on=(LIGHT,), status=0, **values):
        """Returns what it sent, or else why not."""
        typed = (part for name, value in values.items() for part in ("--set", f"{name}={value}"))
        result = self.cli("start", process, *on, "--motive", motive, *options, *typed, status=status)
        return result.stderr if status else self.collect()

    def worklist(self):
        return queries.worklist(self.site)

    def tasks(self):
        return [item["kind"] for item in self.worklist()]

    def charges(self):
        return [(c["kind"], c["payer"], c["first_day"], c["last_day"]) for c in queries.charges(self.site.db)]

    def reports(self):
        return {p.name.removesuffix(".error.txt"): p.read_text() for p in self.rejected.glob("*.error.txt")}

    def cli(self, *arguments, status=0, **options):
        place = ["--home", str(self.home), "--now", self.now.isoformat()]
        result = CliRunner().invoke(main, [*place, *map(str, arguments)], catch_exceptions=False, **options)
        assert result.exit_code == status, result.output
        return result


def telemeter(world, point=GAS, **changes):
    """The gas point sends a reading each day, as a product of under a year needs."""
    world.load("points", gas_row(cups=point, telemetering="S", **changes))
    days = (day("2027-01-01") + timedelta(n) for n in range(90))
    world.load(
        "readings", *({"cups": point, "date": d, "value": 1002 + 2 * n, "kind": "real"} for n, d in enumerate(days))
    )


def simple_request(world, number=1, point=LIGHT):
    """An M1 that is answered by one 02 and needs nothing more."""
    return world.old.change("M1", code(number), point, HOLDER, admin="A")


def query(world, number=1):
    """A P0, which is no contracting process and so is handed on."""
    return world.old.electricity("P0", "01", "SolicitudInformacionAlRegistroDePS", code(number), LIGHT, {})


def zipped(entries, **options):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", **{"compression": zipfile.ZIP_DEFLATED} | options) as writing:
        for name, content in entries.items():
            writing.writestr(name, content)
    return archive.getvalue()
