"""The deadlines of Real Decreto 88/2026, which take precedence over those in the CNMC's texts (rule X14)."""

from copy import copy
from datetime import date

from processes import limits
from processes.calendar import DAY, add_months
from processes.cases import Case
from processes.desk import Desk
from processes.limits import Limit, Source
from processes.process import Process

__all__ = ()

VERIFICATION_YEARS = 20


def switch_limit(desk: Desk, case: Case) -> Limit:
    """Article 18.2. Its 24 hours run on working days, and the gateway counts whole days."""
    return Limit(desk.ctx.calendar.add_business_days(case.received, 5 if case.field_work else 1), Source.SWITCH)


def change_limit(desk: Desk, case: Case, *, low_voltage: bool) -> Limit:
    """Article 38.6."""
    if not case.field_work:
        return Limit(case.received + 3 * DAY, Source.CHANGE)
    return Limit(desk.ctx.calendar.add_business_days(case.received, 5 if low_voltage else 10), Source.CHANGE)


def reconnection_limit(asked: date) -> Limit:
    """Article 51.2: 24 hours, on any day."""
    return Limit(asked + DAY, Source.RECONNECTION)


def while_held(desk: Desk, case: Case) -> Limit | None:
    """The limit that the case would get if it were accepted now."""
    if not case.decree:
        return None
    trial = copy(case)
    Process.of(desk, case).plan(desk, trial, field_work=False)
    limit = limits.find(desk, trial)
    return limit if limit and limit.source not in (Source.CNMC, Source.USUAL, Source.SITE) else None


def is_old_supply(desk: Desk, years: int) -> bool:
    since = desk.point.installation.supply_since or desk.point.history[0].since
    return years > 0 and add_months(since, 12 * years) < desk.today
