"""The desk: the working copy of one supply point and its cases while one event is decided.

Rules read the point and the cases from it, and tell it what to change and what to send. It gathers all that in a
`Decision`, and stores nothing.
"""

from collections.abc import Iterable, Mapping
from copy import copy
from datetime import date
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from processes.calendar import Calendar
from processes.cases import Case, Stage
from processes.events import Request
from processes.identifiers import code_key
from processes.outcome import Charge, ChargeKind, Decision, Kind, Note, Outgoing, Task, TaskKind
from processes.registry import (
    Agent,
    Cautions,
    Contract,
    Installation,
    Product,
    Reading,
    Sector,
    SelfConsumption,
    Status,
    SupplyPoint,
)
from processes.settings import Rules
from processes.text import Blocked, Reason, Text

if TYPE_CHECKING:
    from processes.roles import Procedure


class Context(Struct, frozen=True, kw_only=True):
    sector: Sector
    today: date
    calendar: Calendar
    rules: Rules
    distributor: str
    agents: Mapping[str, Agent]  # of this sector, by code
    next_case_id: int


class Desk:
    """Works on copies, so that the caller's values stay as they were."""

    def __init__(
        self, point: SupplyPoint | None, cases: Iterable[Case], ctx: Context, catalog: Mapping[str, "Procedure"]
    ) -> None:
        self.ctx = ctx
        self.today = ctx.today
        self.received = ctx.today  # of the message in hand, which may have waited
        self.rules = ctx.rules
        self.catalog = catalog
        self.decision = Decision(point)
        self._before = {case.id: case for case in cases}
        self.cases = [copy(case) for _, case in sorted(self._before.items())]
        self._next_id = ctx.next_case_id
        self._self_consumption_before: tuple[SelfConsumption, ...] | None = None
        self.has_new_self_consumption = False  # by this event
        self.in_force = self._find_contract()

    def finish(self) -> Decision:
        for out in self.decision.messages:
            self._check_codes(out)
        self.decision.cases = [case for case in self.cases if case != self._before.get(case.id)]
        return self.decision

    def _check_codes(self, out: Outgoing) -> None:
        """A code that does not belong to the process is never sent (rule X13)."""
        for reason in out.reasons:
            table = self.catalog[out.process].table
            listed = table.incidents if out.kind is Kind.INCIDENT else table.rejections
            if not listed.fits(reason.code, out.process, out.case.request.kind if out.case else ""):
                raise Blocked(
                    f"The code {reason.code} does not belong to this {out.process}",
                    f"El código {reason.code} no corresponde a este {out.process}",
                )

    # The registry.

    @property
    def is_known(self) -> bool:
        return self.decision.point is not None

    @property
    def point(self) -> SupplyPoint:
        if self.decision.point is None:
            raise Blocked("The CUPS is not in the registry", "El CUPS no está en el registro")
        return self.decision.point

    def _find_contract(self) -> Contract | None:
        contract = self.point.contract_on(self.today) if self.is_known else None
        return contract if contract and contract.status is not Status.CLOSED else None

    @property
    def contract(self) -> Contract:
        if (contract := self.in_force) is None:
            raise Blocked("The point has no contract in force", "El punto no tiene contrato en vigor")
        return contract

    @property
    def under_decree(self) -> bool:
        return self.rules.decree_88_2026 and self.ctx.sector is Sector.ELECTRICITY

    @property
    def is_suspended(self) -> bool:
        return self.contract.status is Status.SUSPENDED

    @property
    def last_change(self) -> date:
        """No version can begin before it."""
        last = self.point.contract_on(self.today)
        return last.since if last else date.min

    def is_active_agent(self, code: str) -> bool:
        return code in self.ctx.agents and self.ctx.agents[code].active

    def add_version(self, case: Case, contract: Contract, day: date) -> Contract:
        return self._add(case, replace(contract, request_code=case.code, request_process=case.process), day)

    def add_own_version(self, case: Case, contract: Contract, day: date) -> Contract:
        """One that is no request's result, so that no later request can name it."""
        return self._add(case, replace(contract, request_code="", request_process=""), day)

    def _add(self, case: Case, contract: Contract, day: date) -> Contract:
        is_cut = contract.status is Status.SUSPENDED
        version = replace(
            contract,
            since=day,
            case_id=case.id,
            suspension_code=contract.suspension_code if is_cut else "",
            suspension_sequence=contract.suspension_sequence if is_cut and contract.suspension_code else "",
            self_consumption_before=self._self_consumption_before,
        )
        self._self_consumption_before = None
        if version.daily_kwh is not None and self.in_force and version.daily_kwh != self.in_force.daily_kwh:
            self.decision.point = self.point.with_capacity(version.daily_kwh)
        history = sorted((*self.point.history, version), key=lambda c: c.since)
        self.decision.point = replace(self.point, history=tuple(history))
        self.decision.contracts.append(version)
        self.in_force = self._find_contract()
        return version

    def set_self_consumption(self, units: tuple[SelfConsumption, ...]) -> None:
        """Call it before `add_version`: that version keeps what there was, for a reposición (rule E4)."""
        self._self_consumption_before = self.point.self_consumption
        self.has_new_self_consumption = True
        self.decision.point = replace(self.point, self_consumption=units)

    def set_installation(self, installation: Installation) -> None:
        self.decision.point = replace(self.point, installation=installation)

    def set_cautions(self, cautions: Cautions) -> None:
        self.decision.point = replace(self.point, cautions=cautions)

    def set_products(self, products: Iterable[Product]) -> None:
        self.decision.point = replace(self.point, products=tuple(products))

    def add_reading(self, reading: Reading) -> None:
        def slot(r: Reading) -> tuple[date, str, str, str]:
            return r.day, r.meter, r.period, r.magnitude

        kept = [r for r in self.point.readings if slot(r) != slot(reading)]
        self.decision.point = replace(self.point, readings=tuple(sorted((*kept, reading), key=slot)))
        self.decision.readings.append(reading)

    # The cases.

    def process(self, case: Case) -> "Procedure":
        return self.catalog[case.process]

    def case(self, case_id: int) -> Case:
        return next(case for case in self.cases if case.id == case_id)

    def before(self, case: Case) -> Case | None:
        """As it was when the event came, unless the event opened it."""
        return self._before.get(case.id)

    def has_just_ended(self, case: Case) -> bool:
        before = self.before(case)
        return not case.is_open and (before is None or before.is_open)

    def others(self, case: Case) -> list[Case]:
        """The other open requests about the contract. A transfer is none: it stands or falls with its parent."""
        still_open = (c for c in self.cases if c.is_open and c is not case and not (c.reconnecting or c.behind))
        return [c for c in still_open if not self.process(c).stands_aside]

    def earlier(self, case: Case) -> list[Case]:
        """The open cases that came first: only these can stand in a request's way."""
        return [other for other in self.others(case) if other.id < case.id]

    def referred(self, case: Case) -> list[Case]:
        """The other cases under the code that it names. A complaint may have the same code, and is not meant."""
        key = code_key(case.request.reference)
        return [c for c in self.cases if c is not case and code_key(c.code) == key and not self.process(c).is_complaint]

    def transfer_of(self, case: Case) -> Case | None:
        return next((c for c in self.cases if c.parent == case.id and c.is_open), None)

    def open_case(self, process: str, request: Request, *, sender: str, code: str, cups: str) -> Case:
        case = Case(
            id=self._next_id,
            sector=self.ctx.sector,
            process=process,
            sender=sender,
            code=code,
            cups=cups,
            request=request,
            received=self.today,
            stage=Stage.HELD,
            decree=self.under_decree,
        )
        self._next_id += 1
        self.cases.append(case)
        return case

    def close(self, case: Case, stage: Stage) -> None:
        case.stage = stage
        case.closed, case.stopped_on = self.today, case.paused_on
        case.paused_by = case.paused_on = case.incident_due = None

    # The record.

    def send(
        self,
        case: Case,
        kind: Kind,
        *,
        to: str = "",
        contract: Contract | None = None,
        reasons: Iterable[Reason] = (),
        detail: str = "",
        readings: Iterable[Reading] = (),
        day: date | None = None,
    ) -> None:
        """Send to the case's own retailer, unless `to` names another party."""
        to = to or (case.other if self.process(case).is_own else case.sender)
        process, step = self.process(case).address(kind)
        self.decision.journal.append(
            Outgoing(
                kind=kind,
                to=to,
                process=process,
                step=step,
                code=case.code,
                sequence=case.sequence,
                cups=case.cups if to == case.sender else self.point.cups,
                case_id=case.id,
                case=copy(case),
                contract=contract,
                customer=case.request.customer if to == case.sender else None,
                reasons=tuple(reasons),
                detail=detail,
                readings=tuple(readings),
                day=day,
            )
        )

    def note(self, case: Case, rule: str, en: str, es: str, *, private: str = "") -> None:
        self.decision.journal.append(Note(case.id, rule, Text(en, es), private))

    def ask_attention(self, case: Case, rule: str, en: str, es: str) -> None:
        self.note(case, rule, en, es)
        self.decision.tasks.append(Task(case.id, TaskKind.ATTENTION, Text(en, es), self.today))

    def question(self, case: Case, rule: str, en: str, es: str) -> None:
        """What a person reports is unusual, and is taken. The console asks first, and the command line warns."""
        self.note(case, rule, en, es)
        self.decision.questions.append(Text(en, es))

    def charge(self, case: Case, rule: str, kind: ChargeKind, payer: str, start: date, end: date) -> None:
        self.decision.charges.append(Charge(case.id, kind, payer, start, end))
        self.note(case, rule, f"Due from {payer}: {kind.text.en}", f"A cargo de {payer}: {kind.text.es}")
