"""Meter readings for an activation: the operator's, an imported one, or an estimate (rule G3)."""

from datetime import date

from processes import estimates
from processes.calendar import DAY, add_months
from processes.cases import Case
from processes.desk import Desk
from processes.essential_supply import UNKNOWN_DATE
from processes.estimates import estimate as estimate  # released under this module
from processes.events import Timing
from processes.metering import record as record  # released under this module
from processes.outcome import Provisional
from processes.registry import Reading, ReadingKind
from processes.roles import Scheduled

_LARGE_KWH = 100_000
_MOST_ROUNDS = 2  # an older reading's rate may be another season's


def for_activation(desk: Desk, case: Case, day: date) -> list[Reading] | None:
    """One reading of that day for each device, or None while any is missing."""
    point = desk.point
    if desk.process(case).begins_contract:  # a first reading is never estimated
        read = [r for r in point.readings if r.day == day and r.kind is ReadingKind.REAL]
        return read if read and {meter.number for meter in point.meters} <= {r.meter for r in read} else None
    found = [reading for meter in point.meters if (reading := _of_meter(desk, case, meter.number, day))]
    if not found or len(found) < len(point.meters):
        return None
    # An estimate is not stored: the next one would rest on it.
    for reading in found:
        if reading not in point.readings:
            desk.note(
                case,
                "G3",
                f"Reading of meter {reading.meter} estimated at {reading.value}",
                f"Lectura del contador {reading.meter} estimada en {reading.value}",
            )
        if _is_to_be_prorated(desk, case, reading):
            desk.decision.provisional.append(Provisional(case.id, reading.meter, day))
    return found


def _of_meter(desk: Desk, case: Case, meter: str, day: date) -> Reading | None:
    process, series = Scheduled.of(desk, case), estimates.series_of(desk.point, meter)
    bills = process.bills_by_reading(case)
    is_awaited = bills and desk.today <= (_cycle_wait(desk, case, day) or date.min)
    if is_awaited:
        series = [r for r in series if r.kind is not ReadingKind.CUSTOMER]
    reading = next((r for r in series if r.day == day), None)
    is_enclosed = any(r.day > day for r in series)
    if reading is None and not desk.point.installation.telemetered:
        days = estimates.days_in_service(desk.point.history, _cut_by(desk, case))
        if is_enclosed or not (is_awaited or _is_stale(series, day, days, process.reading_months(desk.rules))):
            reading = estimate(series, day, days)
            if reading is None and len(series) == 1 and not is_enclosed and (yearly := _large_kwh(desk)):
                value = estimates.by_yearly_figure(desk.point, series[0], yearly, days(series[0].day, day))
                reading = Reading(meter, day, value, ReadingKind.ESTIMATED)
    return reading or (None if bills else next((r for r in reversed(series) if r.day < day), None))


def _is_stale(series: list[Reading], day: date, days: estimates.Days, round_months: int) -> bool:
    """The supply has been on for over two rounds since anybody saw the meter."""
    seen = max((r.day for r in series if r.kind is not ReadingKind.ESTIMATED), default=None)
    return seen is None or days(seen, day) > (add_months(seen, _MOST_ROUNDS * round_months) - seen).days


def _large_kwh(desk: Desk) -> int:
    """A1_41, footnote 4: such a customer keeps its date, and is prorated afterwards. 0 for any other."""
    yearly = desk.contract.annual_kwh or 0
    return yearly if yearly >= _LARGE_KWH else 0


def _is_to_be_prorated(desk: Desk, case: Case, reading: Reading) -> bool:
    is_large = bool(_large_kwh(desk)) and Scheduled.of(desk, case).bills_by_reading(case)
    return is_large and estimates.prorated(desk.point, reading.meter, reading.day) != reading


def await_reading(desk: Desk, case: Case, day: date) -> None:
    """Set when the missing reading is due, where that is later than usual, and when it is given up."""
    case.reading_due = case.estimate_on = None
    if last_day := _cycle_wait(desk, case, day):
        case.reading_due = last_day
        case.estimate_on = last_day + DAY if desk.today <= last_day else None


def first_read(desk: Desk, day: date) -> date:
    """The first day from `day` on which every device has a real reading; or else `day`."""
    real = [r for r in desk.point.readings if r.kind is ReadingKind.REAL and r.day >= day]
    numbers = {meter.number for meter in desk.point.meters}
    return next((r.day for r in real if numbers <= {other.meter for other in real if other.day == r.day}), day)


def take_customers(desk: Desk, case: Case) -> None:
    """Keep the reading that a request brings, unless the registry shows that it cannot be right."""
    if case.request.own_reading is None:
        return
    day, value = case.request.own_reading
    meters = [meter.number for meter in desk.point.meters if not meter.corrector]
    known = estimates.series_of(desk.point, meters[0]) if len(meters) == 1 else []
    series = [r for r in known if r.kind is not ReadingKind.ESTIMATED or r.reset]
    before, after = [r for r in series if r.day <= day][-1:], [r for r in series if r.day > day][:1]
    if (
        len(meters) == 1
        and UNKNOWN_DATE < day <= desk.today
        and all(r.day < day and r.value <= value for r in before)
        and all(r.value >= value for r in after)
    ):
        desk.add_reading(Reading(meters[0], day, value, ReadingKind.CUSTOMER))
        en, es = "is kept", "se guarda"
    else:
        en, es = "is not kept: it does not fit the meter's own readings", "no se guarda: no casa con las del contador"
    desk.note(
        case,
        "G3",
        f"The customer's reading of {day}, {value}, {en}",
        f"La lectura del cliente del {day:%d/%m/%Y}, {value}, {es}",
    )


def _cycle_wait(desk: Desk, case: Case, day: date) -> date | None:
    """The last day of the wait for the real reading, where the case takes effect with the reading round."""
    if desk.process(case).begins_contract or desk.point.installation.telemetered:
        return None
    if desk.is_suspended or _cut_by(desk, case) or _large_kwh(desk):
        return None
    days = desk.rules.gas_reading_wait_days
    with_round = case.request.timing is Timing.CYCLE and day == case.not_before and not case.date_code
    return desk.ctx.calendar.add_business_days(day, days) if with_round and days else None


def _cut_by(desk: Desk, case: Case) -> date | None:
    """The day on which the case's own crew stopped the supply."""
    return case.work_done if desk.process(case).ends_supply(desk, case) else None
