"""The planned date of a case (rule X6)."""

from datetime import date

from processes import interlock, limits
from processes.calendar import DAY, add_months
from processes.cases import Case
from processes.desk import Desk
from processes.events import Timing
from processes.registry import SupplyPoint
from processes.roles import Basis, Scheduled


def plan(desk: Desk, case: Case, *, field_work: bool, retroactive: bool = False) -> None:
    """Only gas is `retroactive`: its fixed date may lie behind, though not behind the contract."""
    asked, basis = asked_for(desk, case)
    day = max(asked, desk.contract.since if retroactive else desk.today)
    if case.request.timing is not Timing.SOON:
        case.not_before = day
    if field_work:
        day = max(day, desk.today + DAY * desk.rules.field_estimate_days)
        basis = Basis.FIELD_WORK if day == asked else Basis.DELAYED
    elif retroactive and day != asked:
        basis = Basis.DELAYED
    case.field_work = field_work
    set_date(desk, case, limits.capped(desk, case, day), basis)


def postpone(desk: Desk, case: Case, earliest: date, basis: Basis) -> None:
    """Keep a notice period."""
    if planned(case) < earliest:
        set_date(desk, case, earliest, basis)
        if case.not_before:
            case.not_before = earliest


def keep_to_lawful_days(desk: Desk, case: Case) -> None:
    """Rule B3: no cut for debt is planned for a day on which it is forbidden."""
    if (day := interlock.first_lawful_day(desk, case, planned(case))) != case.planned:
        case.planned, case.date_code = day, case.date_code or desk.process(case).codes.dates[Basis.DELAYED]


def set_date(desk: Desk, case: Case, day: date, basis: Basis) -> None:
    case.planned = day
    case.date_code = desk.process(case).codes.dates[basis]


def planned(case: Case) -> date:
    assert case.planned, "the case has not been planned"
    return case.planned


def asked_for(desk: Desk, case: Case) -> tuple[date, Basis]:
    request = case.request
    tomorrow = desk.today + DAY
    if request.timing is Timing.FIXED and request.fixed_date:
        return request.fixed_date, Basis.FIXED
    if request.timing is Timing.CYCLE:
        return next_reading(desk.point, desk.today, Scheduled.of(desk, case).reading_months(desk.rules)), Basis.CYCLE
    if request.timing is Timing.TEN_DAY:
        days = (tomorrow + DAY * n for n in range(11))
        return next(day for day in days if day.day in (1, 11, 21)), Basis.FIXED
    return tomorrow, Basis.SOON


def next_reading(point: SupplyPoint, start: date, cycle_months: int) -> date:
    """The first reading round on or after `start`."""
    known = point.installation.next_reading
    months = 0
    while (day := add_months(known, months)) < start:
        months += cycle_months
    return day
