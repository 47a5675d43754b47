"""`start`: an operator begins a process of the distributor's own, on one point or on several."""

import re
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from gateway import operations
from gateway.engine import Session, session
from gateway.errors import NotFound, Refused
from gateway.imports import d1_m2_input
from gateway.office import point_terms
from gateway.office.consequences import Consequences, Watch
from gateway.operations import Done, Stale
from gateway.registry import catalog, in_words
from gateway.site import Site
from gateway.store import cases, registry
from gateway.store.cases import Entry
from processes.cases import Stage
from processes.catalog import CATALOG
from processes.electricity import m2
from processes.electricity.base import B2, D1, M2
from processes.electricity.d1_m2_terms import unit_of
from processes.events import Request, Start
from processes.outcome import Decision
from processes.registry import Sector, SelfConsumption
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
        begun = [_start_on(opened, row["cups"], event, actor, preview=preview) for row in points.values()]
        messages = operations.sent_in(opened)
    made = [case_id for case_id, _ in begun]
    if not preview:
        return made, operations.published(site, messages)
    return made, Done(
        messages, follows=_together({row["cups"]: of for row, (_, of) in zip(points.values(), begun, strict=True)})
    )


def _together(each: Mapping[str, Consequences]) -> Consequences:
    """Of several points, every one is named, and the changes shown are the first's."""
    first = next(iter(each.values()))
    if len(each) == 1:
        return first
    listed = ", ".join(each)
    named = Text(f"It is begun on {len(each)} points: {listed}", f"Se inicia en {len(each)} puntos: {listed}")
    lines = dict.fromkeys(line for follows in each.values() for line in follows.lines)
    return first._replace(lines=(named, *lines))


class Proposal(NamedTuple):
    """For the form of a D1 or an M2."""

    present: Mapping[str, Text]  # by the name of each value
    announced: Mapping[str, Text]  # by the D1 that an M2 would close
    motive: str
    cau: str


def propose(site: Site, cups: str, process: str, cau: str = "") -> Proposal:
    point = registry.load_point(site.db, registry.find_point(site.db, cups, Sector.ELECTRICITY))
    agents, known = registry.agents(site.db), cases.to_decide(site.db, Sector.ELECTRICITY, cups)
    waiting = [case for case in known if process == M2 and case.state == Stage.ANNOUNCED]
    notices = [case for case in waiting if cau in ("", unit_of(case).cau)]
    notice = notices[0] if len(notices) == 1 else None
    cau = unit_of(notice).cau if notice else cau

    def said(*units: SelfConsumption) -> dict[str, Text]:
        terms = point_terms.self_consumption(agents, units)
        return {term.key.partition(".")[2]: term.said for term in terms if term.said.en}

    present = said(*(unit for unit in point.self_consumption if cau in ("", unit.cau)))
    if contract := point.contract_on(site.today()):
        essential = catalog.columns("points")["essential"]
        present["essential"] = in_words.value("points", essential, Sector.ELECTRICITY, contract.essential, agents)
    if notice is None:
        return Proposal(present, {}, "", cau)
    return Proposal(present, said(unit_of(notice)), m2.motive_for(notice, point.self_consumption), cau)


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


def _start_on(opened: Session, cups: str, event: Start, actor: str, *, preview: bool) -> tuple[int, Consequences]:
    def record(decision: Decision) -> None:
        assert decision.subject
        text = Text(f"Start {event.process}", f"Iniciar {event.process}")
        cases.add_to_trail(opened.db, decision.subject, opened.now, Entry.ACTION, text, actor=actor)

    known = cases.to_decide(opened.db, Sector.ELECTRICITY, cups)
    watch = Watch(opened, Sector.ELECTRICITY, cups, known) if preview else None
    try:
        decision = opened.apply(Sector.ELECTRICITY, cups, known, event, record, actor=actor)
    except Refused as refusal:
        en, es = refusal.text
        raise Refused(f"{cups}: {en}", f"{cups}: {es}", in_terminal=f"{cups}: {refusal}") from None
    return decision.subject or 0, watch.after(decision) if watch else Consequences()
