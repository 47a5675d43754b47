"""Runs the rules on a copy of a point, to see what they would do. Nothing is stored or sent."""

from collections.abc import Iterable
from contextlib import suppress

from msgspec.structs import replace

from processes import conditions, deadlines
from processes.cases import Case, Stage
from processes.catalog import CATALOG, PROCEDURES
from processes.decide import decide
from processes.desk import Context, Desk
from processes.events import Cancellation, Message, Received
from processes.limits import Limit, Source
from processes.registry import Agent, Status, SupplyPoint
from processes.roles import Requested, Scheduled
from processes.text import Refused

__all__ = ()


def point_after(point: SupplyPoint, cases: Iterable[Case], case_id: int, ctx: Context) -> SupplyPoint | None:
    """As an open case would leave it. None where the case changes nothing more, or can no longer go ahead."""
    desk = Desk(point, cases, ctx, PROCEDURES)
    case = desk.case(case_id)
    process = desk.process(case)
    if not isinstance(process, Scheduled) or not case.is_open or case.parent or case.stage is Stage.SUSPENDED:
        return None
    if process.is_check and not case.reconnecting:
        return None
    with suppress(Refused):
        if case.reconnecting:
            desk.add_version(case, replace(desk.contract, status=Status.ACTIVE), desk.today)
            return desk.point
        if isinstance(process, Requested):
            if conditions.objections(desk, case):
                return None
            if case.stage is Stage.HELD and not case.accepted:
                process.admit(desk, case, field_work=False)
        if case.is_open:
            process.foresee(desk, case, max(case.planned or desk.today, desk.last_change))
        return desk.point
    return None


def can_be_cancelled(point: SupplyPoint | None, cases: Iterable[Case], case_id: int, ctx: Context) -> bool:
    """By the retailer that asked for it."""
    desk = Desk(point, cases, ctx, PROCEDURES)
    case = desk.case(case_id)
    process = desk.process(case)
    is_live = case.is_open and not case.reconnecting
    return is_live and isinstance(process, Requested) and not process.is_past_cancelling(desk, case)


def usual_answer_limit(process: str, message: Message | None, ctx: Context) -> Limit:
    """Of a message received on the context's day."""
    cancels = message is not None and isinstance(message.body, Cancellation)
    return deadlines.usual_answer(CATALOG[process], ctx.today, ctx.calendar, ctx.rules, is_cancellation=cancels)


def first_limit(point: SupplyPoint | None, cases: Iterable[Case], message: Message, ctx: Context) -> Limit:
    """The earliest that a request would be given on the context's day, even if its sender were registered."""
    sender = Agent(ctx.sector, message.sender, "", "")
    ctx = replace(ctx, agents={message.sender: sender, **ctx.agents})
    found = []
    with suppress(Refused):
        decision = decide(point, cases, Received(message, ctx.today), ctx)
        for case in (case for case in decision.cases if case.id == decision.subject):
            given = ((case.answer_due, case.answer_source), (case.limit, case.limit_source))
            found = [Limit(max(day, ctx.today), Source(source or Source.USUAL)) for day, source in given if day]
    return min(found, key=lambda limit: limit.day, default=usual_answer_limit(message.process, message, ctx))
