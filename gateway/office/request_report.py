"""`report --requests`: a row for each request, with what the CNMC's monthly return on switching groups by."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import TypedDict

from gateway.site import Site
from gateway.store import evidence, registry
from gateway.store.cases import label
from gateway.store.registry import Agents
from processes import deadlines
from processes.calendar import DAY, add_months
from processes.cases import Case, Stage
from processes.catalog import PROCEDURES
from processes.deadlines import Deadline, Duty
from processes.outcome import Kind
from processes.registry import Contract, Status, SupplyPoint, province_of

__all__ = ()

# † These two are as retailers' programs write the return, whose own schema is not public.
_CHANGE_TYPES = {"C1": "C3", "C2": "C3", "A3": "C4", "E1": "C6"}
_ON_TIME, _LATE, _VERY_LATE, _LATE_DAYS = "00", "05", "15", 15


class Row(TypedDict):
    case: str
    sector: str
    process: str
    kind: str | None
    change_type: str | None
    code: str
    cups: str
    province: str | None
    point_type: str | None
    tariff: str | None
    distributor: str
    distributor_register_code: str | None
    retailer: str
    retailer_register_code: str | None
    outgoing: str | None
    outgoing_register_code: str | None
    received: date
    answer: str | None
    answered: date | None
    days_to_answer: int | None
    answer_delay: str | None
    reasons: list[str]
    incidents: int
    activated: date | None
    days_to_activate: int | None
    activation_delay: str | None
    state: str
    closed: date | None


COLUMNS = tuple(Row.__annotations__)


def rows(site: Site, month: date, *, with_earlier: bool = False) -> Iterator[Row]:
    """Of those received in the month. `with_earlier` adds those that were still open when it began."""
    agents, earlier = registry.agents(site.db), evidence.cases_open_on(site.db, month) if with_earlier else iter(())
    for case in chain(earlier, evidence.cases_received(site.db, month, add_months(month, 1) - DAY)):
        process = PROCEDURES[case.process]
        if not (case.parent or process.is_own or process.is_complaint):
            yield _row(site, case, agents)


def _row(site: Site, case: Case, agents: Agents) -> Row:
    process, terms, today = PROCEDURES[case.process], case.request.terms, site.today()
    stored = registry.point_row(site.db, case.sector, case.cups)
    point = registry.load_point(site.db, stored) if stored else None
    before = _contract_before(point, case) if point else None
    outgoing = (case.other or (before.retailer if before else "")) if process.is_switch else ""
    place = point.installation.address if point else None
    activated = case.closed if case.stage is Stage.ACTIVATED else None
    limits = (each for each in deadlines.of(case, process, site.calendar, site.rules) if each.duty is not Duty.ANSWER)
    execution = max(limits, key=lambda each: each.days_late(today), default=None)
    made = next((c for c in point.history if c.case_id == case.id), None) if point else None
    tariff = terms.tariff or next((c.tariff or c.toll for c in (made, before) if c), "")

    def register_code(code: str) -> str | None:
        return (agent.register_code or None) if (agent := agents[case.sector].get(code)) else None

    return Row(
        case=label(case.id),
        sector=case.sector.value,
        process=case.process,
        kind=case.request.kind + case.request.subkind or None,
        change_type=_CHANGE_TYPES.get(case.process),
        code=case.code,
        cups=case.cups,
        province=(place and (place.province or province_of(place.postcode))) or None,
        point_type=(point and point.installation.metering_point_type) or None,
        tariff=tariff or None,
        distributor=site.config.site.code(case.sector),
        distributor_register_code=site.config.site.register_code(case.sector) or None,
        retailer=case.sender,
        retailer_register_code=register_code(case.sender),
        outgoing=outgoing or None,
        outgoing_register_code=register_code(outgoing),
        received=case.received,
        answer=("accepted" if case.accepted else "rejected") if case.answered else None,
        answered=case.answered,
        days_to_answer=(case.answered - case.received).days if case.answered else None,
        answer_delay=_delay(deadlines.answer(case), today),
        reasons=[reason.code for reason in case.reasons],
        incidents=sum(message["kind"] == Kind.INCIDENT for message in evidence.sent_in_case(site.db, case.id)),
        activated=activated,
        days_to_activate=(activated - case.received).days if activated else None,
        activation_delay=_delay(execution, today) or (_ON_TIME if activated else None),
        state=case.state,
        closed=case.closed,
    )


def _contract_before(point: SupplyPoint, case: Case) -> Contract | None:
    """The one that the request met when it came."""
    earlier = (c for c in reversed(point.history) if c.since <= case.received and (c.case_id or 0) < case.id)
    found = next(earlier, None)
    return found if found and found.status is not Status.CLOSED else None


def _delay(deadline: Deadline | None, today: date) -> str | None:
    if deadline is None:
        return None
    days = deadline.days_late(today)
    return _VERY_LATE if days > _LATE_DAYS else _LATE if days else _ON_TIME
