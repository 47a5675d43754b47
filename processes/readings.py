"""Meter readings for an activation: the operator's, an imported one, or an estimate (G3)."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from processes.calendar import DAY
from processes.cases import Case
from processes.desk import Desk
from processes.events import Timing
from processes.metering import record as record  # released under this module
from processes.planning import next_reading
from processes.protection import UNKNOWN_DATE
from processes.registry import Reading, ReadingKind, SupplyPoint
from processes.roles import Scheduled

_LARGE_KWH = 100_000


def for_activation(desk: Desk, case: Case, day: date) -> list[Reading] | None:
    """One reading of that day for each device, or None while any is missing."""
    point = desk.point
    if desk.process(case).begins_contract:  # a first reading is never estimated
        read = [r for r in point.readings if r.day == day and r.kind is ReadingKind.REAL]
        return read if read and {meter.number for meter in point.meters} <= {r.meter for r in read} else None
    cut = _cut_on(desk, case)
    real_only = cut is None and (_is_large(desk) or desk.today <= (_cycle_wait(desk, case, day) or date.min))
    found = []
    for meter in point.meters:
        series = [r for r in _series(point, meter.number) if not (real_only and r.kind is ReadingKind.CUSTOMER)]
        reading = next((r for r in series if r.day == day), None)
        may_estimate = not real_only or any(r.day > day for r in series)
        if reading is None and may_estimate and not point.installation.telemetered:
            reading = _estimate_with_cut(series, day, cut)
        if reading is None:
            return None
        found.append(reading)
    # An estimate is not stored: the next one would rest on it, and it could refuse a true reading.
    for reading in found:
        if reading not in point.readings:
            desk.note(
                case,
                "G3",
                f"Reading of meter {reading.meter} estimated at {reading.value}",
                f"Lectura del contador {reading.meter} estimada en {reading.value}",
            )
    return found or None


def await_reading(desk: Desk, case: Case, day: date) -> None:
    """Set when the missing reading is due, where that is later than usual, and when it is given up."""
    case.reading_due = case.estimate_on = None
    if desk.process(case).begins_contract or desk.point.installation.telemetered or _cut_on(desk, case):
        return
    if _is_large(desk):
        cycle = next_reading(desk.point, day, Scheduled.of(desk, case).reading_months(desk.rules))
        case.reading_due = desk.ctx.calendar.add_business_days(cycle, desk.rules.gas_reading_wait_days)
    elif last_day := _cycle_wait(desk, case, day):
        case.reading_due = last_day
        case.estimate_on = last_day + DAY if desk.today <= last_day else None


def take_customers(desk: Desk, case: Case) -> None:
    """Keep the reading that a request brings, unless the registry shows that it cannot be right."""
    if case.request.own_reading is None:
        return
    day, value = case.request.own_reading
    meters = [meter.number for meter in desk.point.meters if not meter.corrector]
    series = _series(desk.point, meters[0]) if len(meters) == 1 else []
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


def _is_large(desk: Desk) -> bool:
    """A1_41, footnote 4: its reading is prorated once the next real one is in, and never extrapolated."""
    return (desk.contract.annual_kwh or 0) >= _LARGE_KWH


def _cycle_wait(desk: Desk, case: Case, day: date) -> date | None:
    """The last day of the wait for the real reading, where the case takes effect with the reading round."""
    days = desk.rules.gas_reading_wait_days
    with_round = case.request.timing is Timing.CYCLE and day == case.not_before and not case.date_code
    return desk.ctx.calendar.add_business_days(day, days) if with_round and days else None


def _cut_on(desk: Desk, case: Case) -> date | None:
    """The day on which one of our own crews stopped the supply, if it has stayed stopped."""
    contract = desk.contract
    if desk.is_suspended and contract.case_id:
        return contract.since
    return case.work_done if desk.process(case).ends_supply(desk, case) else None


def _estimate_with_cut(series: list[Reading], day: date, cut: date | None) -> Reading | None:
    """Nothing is consumed after a cut."""
    if cut is None or cut >= day:
        return estimate(series, day)
    since_cut = [r for r in series if cut <= r.day < day]
    known = since_cut[-1] if since_cut else estimate(series, cut)
    return known and Reading(known.meter, day, known.value, ReadingKind.ESTIMATED)


def estimate(series: list[Reading], day: date) -> Reading | None:
    """On the line through the readings on either side of the day, or else through the last two."""
    before = [r for r in series if r.day < day]
    after = [r for r in series if r.day > day]
    pair = [*before[-1:], after[0]] if after else before[-2:]
    if len(pair) < 2 or pair[1].reset or pair[1].value < pair[0].value:
        return None
    first, second = pair
    value = first.value + (second.value - first.value) * (day - first.day).days / (second.day - first.day).days
    whole = max(value.quantize(Decimal(1), ROUND_HALF_UP), before[-1].value)
    return Reading(first.meter, day, min(whole, second.value) if after else whole, ReadingKind.ESTIMATED)


def _series(point: SupplyPoint, meter: str) -> list[Reading]:
    """Without a customer's reading that the next one read by the distributor shows to be too high."""
    series = [r for r in point.readings if r.meter == meter and not r.period]
    kept: list[Reading] = []
    ceiling = None
    for reading in reversed(series):
        if reading.kind is not ReadingKind.CUSTOMER:
            ceiling = None if reading.reset else reading.value
        elif ceiling is not None and reading.value > ceiling:
            continue
        kept.append(reading)
    return kept[::-1]
