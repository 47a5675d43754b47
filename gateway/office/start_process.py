"""`start`: an operator begins a process of the distributor's own, on one point or on several."""

import re
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from gateway import operations
from gateway.engine import Session, session
from gateway.errors import NotFound, Refused
from gateway.imports import d1_m2_input
from gateway.operations import Done, Stale
from gateway.site import Site
from gateway.store import cases, registry
from gateway.store.cases import Entry
from processes.catalog import CATALOG
from processes.electricity.base import B2, D1
from processes.events import Request, Start
from processes.outcome import Decision
from processes.registry import Sector
from processes.text import Text, Unconfirmed

__all__ = ()

PROCESSES = tuple(name for name, process in CATALOG.items() if process.is_own)
MOST_MOTIVES = 2
_CAU = re.compile(r"[A-Z0-9]{26}")
_FARTHEST_DAYS = 366


@dataclass(frozen=True)
class Order:
    process: str
    subjects: Sequence[str]  # each a CUPS, or a CAU for all its points
    motives: Sequence[str]
    day: date | None = None
    values: Mapping[str, str] = field(default_factory=dict)
    to: str = ""
    field_work: bool = False
    confirmed_day: bool = False  # the day is past, and that is meant


def start(
    site: Site, order: Order, actor: str, *, seen: int | None = None, preview: bool = False
) -> tuple[list[int], Done]:
    """On all its points or on none. Returns the new cases too. `seen` is `last_started`, when the operator looked."""
    subjects = ["".join(subject.split()).upper() for subject in order.subjects]
    event = _event(site, order, [subject for subject in subjects if _CAU.fullmatch(subject)])
    with session(site, commit=not preview) as opened:
        points = {row["id"]: row for subject in subjects for row in _points(opened.db, subject)}
        if seen not in (None, last_started(opened.db, subjects[0])):
            raise Stale("It has just been started, so nothing was done", "Acaba de iniciarse: no se ha repetido")
        if event.to and event.to not in opened.agents[Sector.ELECTRICITY]:
            raise Refused(
                f"The agent {event.to} is not in the registry", f"El agente {event.to} no está en el registro"
            )
        made = [_start_on(opened, row["cups"], event, actor) for row in points.values()]
        messages = operations.sent_in(opened)
    return made, Done(messages) if preview else operations.published(site, messages)


def last_started(db: sqlite3.Connection, cups: str) -> int:
    return cases.last_of(db, cups, PROCESSES)


def _event(site: Site, order: Order, caus: list[str]) -> Start:
    if order.process not in site.runs:
        raise Refused(
            f"{order.process} is not in site.processes", f"{order.process} no está activado en site.processes"
        )
    motives = [motive.strip().zfill(2) for motive in order.motives]
    if not 1 <= len(motives) <= MOST_MOTIVES:
        raise Refused("Give one motive, or for an M2 two", "Indique un motivo, o dos en un M2")
    if order.day and abs((order.day - site.today()).days) > _FARTHEST_DAYS:
        raise Refused("The date is over a year away", "La fecha queda a más de un año")
    if order.day and order.day < site.today() and order.process != D1 and not order.confirmed_day:
        raise _past_day(order.process, order.day)
    values = {name: value for name, value in order.values.items() if value}
    if len(caus) == 1 and order.process != B2:
        values.setdefault("cau", caus[0])
    elif caus:
        raise Refused("A CAU stands for its points in a D1 or M2, one at a time", "Indique un solo CAU, en un D1 o M2")
    request = Request(motives[0], "".join(motives[1:]), fixed_date=order.day, details=d1_m2_input.read(site, values))
    return Start(order.process, request, order.to and order.to.zfill(4), order.field_work)


def _past_day(process: str, day: date) -> Unconfirmed:
    """A mistyped year would end a contract, or change its billing, from long ago. Nothing undoes that."""
    ends = Text("the contract ends", "el contrato causa baja")
    en, es = ends if process == B2 else Text("the change takes effect", "el cambio tiene efecto")
    said = f"{day} is past: {en} from that day, and the retailer is told so. If that is right, confirm it"
    return Unconfirmed(
        said,
        f"El {day:%d/%m/%Y} ya ha pasado: {es} desde ese día, y así se comunica. Si es correcto, confírmelo",
        in_terminal=f"{said} with --confirm-day",
    )


def _points(db: sqlite3.Connection, subject: str) -> list[sqlite3.Row]:
    if not _CAU.fullmatch(subject):
        return [registry.find_point(db, subject, Sector.ELECTRICITY)]
    if not (members := registry.members(db, subject)):
        raise NotFound(f"No point is part of {subject}: list their CUPS", f"Ningún punto forma parte de {subject}")
    return members


def _start_on(opened: Session, cups: str, event: Start, actor: str) -> int:
    def record(decision: Decision) -> None:
        assert decision.subject
        text = Text(f"Start {event.process}", f"Iniciar {event.process}")
        cases.add_to_trail(opened.db, decision.subject, opened.now, Entry.ACTION, text, actor=actor)

    known = cases.to_decide(opened.db, Sector.ELECTRICITY, cups)
    try:
        return opened.apply(Sector.ELECTRICITY, cups, known, event, record, actor=actor).subject or 0
    except Refused as refusal:
        en, es = refusal.text
        raise Refused(f"{cups}: {en}", f"{cups}: {es}", in_terminal=f"{cups}: {refusal}") from None
