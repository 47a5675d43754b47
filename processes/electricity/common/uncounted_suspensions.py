"""Ends a suspension whose two months no open case counts: it was imported, or an E1 or E2 restored it (rule B4)."""

from collections.abc import Iterable
from datetime import date
from itertools import takewhile
from typing import NamedTuple

from processes import distributor_started
from processes.calendar import add_months
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import b1, b2
from processes.electricity.base import B2, E1
from processes.events import Request, Start
from processes.registry import Status, SupplyPoint
from processes.settings import Rules
from processes.text import Text

__all__ = ()


class Uncounted(NamedTuple):
    cut: date
    ends: date
    is_b1s: bool  # the registry names the B1 that made the cut, and that request has had no last message
    is_e1s: bool = False  # a withdrawal brought it back


def uncounted(point: SupplyPoint, cases: Iterable[Case], today: date, rules: Rules) -> Uncounted | None:
    now = point.contract_on(today)
    if not now or now.status is not Status.SUSPENDED:
        return None
    if any(case.is_open and (case.stage is Stage.SUSPENDED or case.reconnecting) for case in cases):
        return None
    begun = point.history[: point.history.index(now) + 1]
    *_, first = takewhile(lambda c: (c.status, c.suspension_code) == (now.status, now.suspension_code), reversed(begun))
    is_b1s = bool(first.suspension_code) and first.case_id is None and first.retailer == now.retailer
    is_e1s = first.request_process == E1 and first.case_id is not None and first.retailer == now.retailer
    return Uncounted(first.since, add_months(first.since, rules.suspension_months), is_b1s, is_e1s)


def run_out(desk: Desk, ends: date) -> None:
    """It gets the case that it would have had, whose timer then ends the contract unless another case prevails."""
    found = uncounted(desk.point, desk.cases, desk.today, desk.rules)
    if found and found.is_e1s:
        distributor_started.start(
            desk, Start(B2, Request(kind=b2.Cause.STILL_CUT, fixed_date=max(ends, desk.contract.since)))
        )
    elif case := b1.suspension(desk):
        desk.decision.subject = case.id
        case.accepted = case.answered = desk.today  # its retailer has had the 02
        case.suspension_ends = ends
        desk.note(case, "B4", "An imported suspension has run out", "Vence una suspensión importada")


def for_a_person(cups: str, found: Uncounted) -> Text:
    return Text(
        f"{cups} has been suspended since {found.cut}, which is ground for ending its contract from {found.ends}. "
        "The gateway will not end it: ask its retailer for a B1 of motive 04, or import its true state",
        f"{cups} consta cortado desde el {found.cut:%d/%m/%Y}, lo que es causa de baja desde el {found.ends:%d/%m/%Y}. "
        "No se dará de baja solo: pida a su comercializadora un B1 de motivo 04, o importe su estado real",
    )
