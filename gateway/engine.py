"""Runs one decision: loads the point, asks the rules, validates the answers, and stores the result.

A `Session` lives inside one write transaction, which its caller commits. A `Turn` is one event passing through it.
"""

import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from gateway.effects import consumer_letters, crew_recalls, future_versions, prorations
from gateway.errors import ConfigError, Refused, raise_if_environment
from gateway.host import holds
from gateway.logs import fault, log, write_many
from gateway.registry import feed
from gateway.site import Site
from gateway.store import cases, database, messages, publications, registry, suspension_ends, worklist
from gateway.store import feed as feed_store
from gateway.store.cases import Entry
from gateway.store.feed import Origin, Source
from gateway.store.publications import Area
from gateway.wire import rendering
from gateway.wire.draft import Draft
from processes import agenda
from processes.cases import Case
from processes.decide import decide
from processes.desk import Context
from processes.events import Event
from processes.outcome import Decision, Note, Outgoing
from processes.registry import Agent, Sector, SupplyPoint
from processes.text import Blocked, Text

LONGEST_SECONDS = 1.0


@dataclass(slots=True)
class Turn:
    """An event on its way through the steps, each of which fills in its own part."""

    sector: Sector
    cups: str
    known: Sequence[Case]
    event: Event
    record_cause: Callable[[Decision], None] | None
    origin: dict[str, object]  # for the log
    row: sqlite3.Row | None = None
    point: SupplyPoint | None = None
    ctx: Context = field(init=False)
    decision: Decision = field(init=False)
    written: list[bytes] = field(default_factory=list)
    refusal: Refused | None = None


class Session:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.db = site.db
        self.now = site.now()
        self.today = self.now.date()
        self.agents = registry.agents(self.db)
        self.sent: list[int] = []
        self._began = time.monotonic()
        self._next_case_id = cases.next_id(self.db)
        self._next_case_id_foreseen = self._next_case_id  # past the cases that are decided and not yet stored
        self._lines: list[tuple[str, str, dict[str, object]]] = []

    @property
    def is_overlong(self) -> bool:
        """Whether to commit before the next decision, so that no other writer is kept waiting."""
        return time.monotonic() - self._began > LONGEST_SECONDS

    def log(self, level: str, event: str, **facts: object) -> None:
        """Written once the transaction is committed, so the log claims nothing that did not happen."""
        self._lines.append((level, event, facts))

    def flush_log(self) -> None:
        write_many(self._lines)

    def context(self, sector: Sector, next_case_id: int = 0) -> Context:
        site = self.site
        return Context(
            sector=sector,
            today=self.today,
            calendar=site.calendar,
            rules=site.rules,
            distributor=site.config.site.code(sector),
            agents=self.agents[sector],
            next_case_id=next_case_id or self._next_case_id,
        )

    def apply(
        self,
        sector: Sector,
        cups: str,
        known: Sequence[Case],
        event: Event,
        record_cause: Callable[[Decision], None] | None = None,
        **origin: object,
    ) -> Decision:
        """Raises Refused, with nothing changed. `record_cause` writes what precedes the decision in the trail."""
        [turn] = self.apply_all([Turn(sector, cups, known, event, record_cause, origin)])
        if turn.refusal:
            raise turn.refusal
        return turn.decision

    def apply_all(self, turns: Sequence[Turn]) -> Iterator[Turn]:
        """Yields each once it is stored, or has a `refusal` and has changed nothing. No two may share a point.

        Each step is done for all before the next begins, so that its code stays in the processor's cache.
        """
        self._next_case_id_foreseen = self._next_case_id
        for step in (self._load, self._decide, self._write):
            for turn in turns:
                _attempt(step, turn)
        for turn in turns:
            _attempt(self._store, turn)
            yield turn

    def _load(self, turn: Turn) -> None:
        turn.row = registry.point_row(self.db, turn.sector, turn.cups)
        turn.point = registry.load_point(self.db, turn.row) if turn.row else None

    def _decide(self, turn: Turn) -> None:
        turn.ctx = self.context(turn.sector, self._next_case_id_foreseen)
        turn.decision = decide(turn.point, turn.known, turn.event, turn.ctx)
        self._next_case_id_foreseen = _after(turn.decision, self._next_case_id_foreseen)

    def _write(self, turn: Turn) -> None:
        ctx, site = turn.ctx, self.site
        for out in turn.decision.messages:
            if (agent := ctx.agents.get(out.to)) is None:
                raise Blocked(
                    f"The {ctx.sector} agent {out.to} is not in the registry, so it cannot be told",
                    f"El agente {out.to} no está en el registro y no se le puede avisar",
                )
            settings = (site.config.defaults, site.schemas, ctx.rules.leaving_date)
            draft = Draft(out, turn.decision.point, ctx.distributor, self.now, *settings)
            turn.written.append(rendering.render(draft, agent))

    def _store(self, turn: Turn) -> None:
        decision = turn.decision
        with database.savepoint(self.db):
            self._store_state(turn)
            if turn.record_cause:
                turn.record_cause(decision)
            sent = self._store_journal(turn)
            self._store_follow_ups(turn)
        self.sent += sent
        self._next_case_id = _after(decision, self._next_case_id)
        self.log(
            "info",
            "decided",
            **turn.origin,
            case=decision.subject and cases.label(decision.subject),
            cups=turn.cups,
            states={cases.label(case.id): case.state for case in decision.cases},
            sent=[f"{out.process} {out.step} to {out.to}" for out in decision.messages],
        )

    def _store_state(self, turn: Turn) -> None:
        """The cases, and the registry with its feed."""
        db, row, point, decision = self.db, turn.row, turn.point, turn.decision
        contract = point.contract_on(self.today) if point else None
        for case in decision.cases:
            cases.save(db, case, contract.holder if contract else None)
            self.schedule(case)
        if row and point:
            added = registry.save_changes(db, row, point, decision, self.today)
            feed.record(db, row["id"], point, decision, added, self.now)
            feed.record_facts(db, row, point, decision, self.now)
            future_versions.follow(db, row, point, decision, self.now)
        if row and contract and decision.contracts and turn.sector is Sector.ELECTRICITY:
            suspension_ends.follow(db, row["id"], contract, decision.contracts[-1], self.now)

    def _store_journal(self, turn: Turn) -> list[int]:
        """Returns the ids of the messages."""
        sent: list[int] = []
        for entry in turn.decision.journal:
            if isinstance(entry, Note):
                cases.add_to_trail(
                    self.db, entry.case_id, self.now, Entry.DECIDED, entry.text, rule=entry.rule, private=entry.private
                )
            else:
                sent.append(self._send(entry, turn.written[len(sent)], turn.ctx))
        return sent

    def _store_follow_ups(self, turn: Turn) -> None:
        """Charges, and what falls to people."""
        db, decision, point_id = self.db, turn.decision, turn.row["id"] if turn.row else None
        for charge in decision.charges:
            charge_id, origin = cases.add_charge(db, charge, self.today), Origin(self.now, Source.CASE)
            feed_store.add(db, origin, feed_store.Kind.CHARGE, point_id, case_id=charge.case_id, ref=charge_id)
        for task in decision.tasks:
            worklist.add(db, task.kind, task.text, self.now, case_id=task.case_id, due=task.due)
        if decision.point:
            for letter in decision.letters:
                consumer_letters.queue(self.site, letter, decision.point, turn.ctx.agents, self.now)
        if point_id and (decision.provisional or decision.readings):
            prorations.follow(db, point_id, decision, self.now)
        crew_recalls.follow(db, turn.known, turn.event, decision, self.now, str(turn.origin.get("actor", "")))

    def schedule(self, case: Case) -> None:
        """Make the case's timers and its worklist item follow from its state."""
        calendar, rules, is_new = self.site.calendar, self.site.rules, case.id >= self._next_case_id
        cases.set_timers(self.db, case.id, agenda.timers(case, calendar, rules), is_new=is_new)
        worklist.follow(self.db, case.id, agenda.task(case, calendar, rules), self.now, is_new=is_new)

    def _send(self, out: Outgoing, content: bytes, ctx: Context) -> int:
        message_id = messages.add(self.db, self.now, ctx.sector, ctx.distributor, out, content)
        name = rendering.file_name(out.process, out.step, ctx.distributor, out.to, out.code, out.cups, message_id)
        self.publish(name, ctx.agents[out.to], message_id)
        if out.case_id:
            text = Text(
                f"{out.process} {out.step} to {out.to}: {out.kind.text.en}",
                f"{out.process} {out.step} a {out.to}: {out.kind.text.es}",
            )
            cases.add_to_trail(self.db, out.case_id, self.now, Entry.SENT, text, message_id=message_id)
        return message_id

    def publish(self, name: str, agent: Agent, message_id: int) -> None:
        publications.queue(self.db, Area.OUTBOX, name, self.now, agent=agent, message_id=message_id)

    def open_cases(self, case: Case) -> list[Case]:
        """The case with the open ones of its point that bear on it."""
        others = cases.to_decide(self.db, case.sector, case.cups)
        return [case, *(other for other in others if other.id != case.id)]


def _after(decision: Decision, next_case_id: int) -> int:
    for case in decision.cases:
        next_case_id = max(next_case_id, case.id + 1)
    return next_case_id


def _attempt(step: Callable[[Turn], None], turn: Turn) -> None:
    try:
        if not turn.refusal:
            step(turn)
    except Refused as refusal:
        turn.refusal = refusal
    except ConfigError as error:
        turn.refusal = Blocked(str(error), "Falla la configuración o un esquema: avise al administrador")
    except Exception as error:
        raise_if_environment(error)
        # One message that meets a fault must not stop the others.
        log.error("fault", cups=turn.cups, **turn.origin, **fault(error))
        said = f"{type(error).__name__}: {error}"
        turn.refusal = Blocked(f"Internal fault. {said}", "Fallo interno del programa: avise al administrador")
        turn.refusal.__cause__ = error


@contextmanager
def session(site: Site, *, commit: bool = True) -> Iterator[Session]:
    db: sqlite3.Connection = site.db
    holds.require_none(site)
    with database.transaction(db, commit=commit):
        opened = Session(site)
        yield opened
    if commit:
        opened.flush_log()
