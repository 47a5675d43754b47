"""One event, one decision: load the point, ask the rules, validate the messages, and store it all.

A `Session` lives inside one write transaction, which its caller commits.
"""

import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from gateway import feed, letters, recalls
from gateway.errors import ENVIRONMENT, ConfigError, Refused
from gateway.logs import fault, log, write_many
from gateway.site import Site
from gateway.store import cases, changes, database, messages, publications, registry, suspensions, worklist
from gateway.store.cases import Entry
from gateway.store.changes import Origin, Source
from gateway.store.publications import Area
from gateway.wire import rendering
from gateway.wire.draft import Draft
from processes import agenda
from processes.cases import Case
from processes.decide import decide
from processes.desk import Context
from processes.events import Event
from processes.outcome import Decision, Note, Outgoing
from processes.registry import Agent, Sector
from processes.text import Blocked, Text


class Session:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.db = site.db
        self.now = site.now()
        self.today = self.now.date()
        self.agents = registry.agents(self.db)
        self.sent: list[int] = []
        self._next_case_id = cases.next_id(self.db)
        self._lines: list[tuple[str, str, dict[str, object]]] = []

    def log(self, level: str, event: str, **facts: object) -> None:
        """Written once the transaction is committed, so the log claims nothing that did not happen."""
        self._lines.append((level, event, facts))

    def flush_log(self) -> None:
        write_many(self._lines)

    def context(self, sector: Sector) -> Context:
        site = self.site
        return Context(
            sector=sector,
            today=self.today,
            calendar=site.calendar,
            rules=site.rules,
            distributor=site.config.site.code(sector),
            agents=self.agents[sector],
            next_case_id=self._next_case_id,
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
        try:
            with database.savepoint(self.db):
                decision, sent = self._apply(sector, cups, known, event, record_cause)
        except (Refused, *ENVIRONMENT):
            raise
        except ConfigError as error:
            raise Blocked(str(error), "Falla la configuración o un esquema: avise al administrador") from error
        except Exception as error:
            # One message that meets a fault must not stop the others.
            log.error("fault", cups=cups, **origin, **fault(error))
            said = f"{type(error).__name__}: {error}"
            raise Blocked(f"Internal fault. {said}", "Fallo interno del programa: avise al administrador") from error
        self.sent += sent
        self._next_case_id = max((self._next_case_id, *(case.id + 1 for case in decision.cases)))
        self.log(
            "info",
            "decided",
            **origin,
            case=decision.subject and cases.label(decision.subject),
            cups=cups,
            states={cases.label(case.id): case.state for case in decision.cases},
            sent=[f"{out.process} {out.step} to {out.to}" for out in decision.messages],
        )
        return decision

    def _apply(
        self,
        sector: Sector,
        cups: str,
        known: Sequence[Case],
        event: Event,
        record_cause: Callable[[Decision], None] | None,
    ) -> tuple[Decision, list[int]]:
        db = self.db
        row = registry.point_row(db, sector, cups)
        point = row and registry.load_point(db, row)
        ctx = self.context(sector)
        decision = decide(point or None, known, event, ctx)
        contract = point.contract_on(self.today) if point else None
        for case in decision.cases:
            cases.save(db, case, contract.holder if contract else None)
            self.schedule(case)
        if row and point:
            added = registry.save_changes(db, row, point, decision, self.today)
            feed.record(db, row["id"], point, decision, added, self.now)
            feed.record_facts(db, row, point, decision, self.now)
        if row and contract and decision.contracts and sector is Sector.ELECTRICITY:
            suspensions.follow(db, row["id"], contract, decision.contracts[-1], self.now)
        if record_cause:
            record_cause(decision)
        sent = []
        for entry in decision.journal:
            if isinstance(entry, Note):
                cases.add_to_trail(
                    db,
                    entry.case_id,
                    self.now,
                    Entry.DECIDED,
                    entry.text,
                    rule=entry.rule,
                    private=entry.private,
                )
            else:
                sent.append(self._send(entry, decision, ctx))
        for charge in decision.charges:
            charge_id, origin = cases.add_charge(db, charge, self.today), Origin(self.now, Source.CASE)
            changes.add(
                db, origin, changes.Kind.CHARGE, row["id"] if row else None, case_id=charge.case_id, ref=charge_id
            )
        for task in decision.tasks:
            worklist.add(db, task.kind, task.text, self.now, case_id=task.case_id, due=task.due)
        if decision.point:
            for letter in decision.letters:
                letters.queue(self.site, letter, decision.point, ctx.agents, self.now)
        recalls.follow(db, known, event, decision, self.now)
        return decision, sent

    def schedule(self, case: Case) -> None:
        """Make the case's timers and its worklist item follow from its state."""
        calendar, rules, is_new = self.site.calendar, self.site.rules, case.id >= self._next_case_id
        cases.set_timers(self.db, case.id, agenda.timers(case, calendar, rules), is_new=is_new)
        worklist.follow(self.db, case.id, agenda.task(case, calendar, rules), self.now, is_new=is_new)

    def _send(self, out: Outgoing, decision: Decision, ctx: Context) -> int:
        if (agent := ctx.agents.get(out.to)) is None:
            raise Blocked(
                f"The {ctx.sector} agent {out.to} is not in the registry, so it cannot be told",
                f"El agente {out.to} no está en el registro y no se le puede avisar",
            )
        defaults, schemas = self.site.config.defaults, self.site.schemas
        draft = Draft(out, decision.point, ctx.distributor, self.now, defaults, schemas, ctx.rules.leaving_date)
        message_id = messages.add(self.db, self.now, ctx.sector, ctx.distributor, out, rendering.render(draft, agent))
        name = rendering.file_name(out.process, out.step, ctx.distributor, out.to, out.code, out.cups, message_id)
        self.publish(name, agent, message_id)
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
        """The case with the open ones of its point."""
        others = cases.of_point(self.db, case.sector, case.cups, ())
        return [case, *(other for other in others if other.id != case.id)]


@contextmanager
def session(site: Site, *, commit: bool = True) -> Iterator[Session]:
    db: sqlite3.Connection = site.db
    with database.transaction(db, commit=commit):
        opened = Session(site)
        yield opened
    if commit:
        opened.flush_log()
