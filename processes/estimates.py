"""Estimates a gas meter's reading for a day on which nobody read it (rule G3).

Consumption is spread over the days on which the supply was on, so none is counted during a cut.
"""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from processes.registry import Contract, Reading, ReadingKind, Status, SupplyPoint

__all__ = ()

KWH_PER_M3 = Decimal("11.7")
Days = Callable[[date, date], int]  # how many count, from the first day to the eve of the second


def every_day(start: date, end: date) -> int:
    return (end - start).days


def days_in_service(history: Sequence[Contract], cut_on: date | None = None) -> Days:
    """`cut_on` is a cut that the history does not have yet. Before its first version the supply counts as on."""
    turns = [(version.since, version.status is Status.ACTIVE) for version in history]
    if cut_on:
        turns = [*(turn for turn in turns if turn[0] <= cut_on), (cut_on, False)]
    ends = [*(since for since, _ in turns[1:]), date.max]
    off = [(since, until) for (since, is_on), until in zip(turns, ends, strict=False) if not is_on]

    def days(start: date, end: date) -> int:
        return every_day(start, end) - sum(max(every_day(max(a, start), min(b, end)), 0) for a, b in off)

    return days


def estimate(series: list[Reading], day: date, days: Days = every_day) -> Reading | None:
    """Between the readings on either side of the day, or else at the rate of the last ones."""
    before, after = [r for r in series if r.day < day], [r for r in series if r.day > day]
    if not before:
        return None
    last = before[-1]
    if after:
        if (rate := _rate(last, after[0], days)) is None:
            return None
        # A meter that moved while the registry had it off shows that the registry's days are wrong.
        used = rate * (days if days(last.day, after[0].day) else every_day)(last.day, day)
    elif not days(last.day, day):
        used = Decimal(0)
    elif (rate := _last_rate(before, days)) is None:
        return None
    else:
        used = rate * days(last.day, day)
    value = max((last.value + used).quantize(Decimal(1), ROUND_HALF_UP), last.value) if used else last.value
    return Reading(last.meter, day, min(value, after[0].value) if after else value, ReadingKind.ESTIMATED)


def by_yearly_figure(point: SupplyPoint, last: Reading, annual_kwh: int, days: int) -> Decimal:
    """For a meter with one reading. Only a corrector counts normal cubic metres: a meter's are compressed."""
    meter = next(meter for meter in point.meters if meter.number == last.meter)
    bar = 0 if meter.corrector else meter.pressure_bar or point.installation.pressure_bar or 0
    return (last.value + annual_kwh / KWH_PER_M3 / (1 + bar) * days / 365).quantize(Decimal(1), ROUND_HALF_UP)


def prorated(point: SupplyPoint, meter: str, day: date) -> Reading | None:
    """From real readings alone. None until there is one of that day or a later one."""
    real = [reading for reading in series_of(point, meter) if reading.kind is ReadingKind.REAL]
    if not (real and real[-1].day >= day):
        return None
    return next((r for r in real if r.day == day), None) or estimate(real, day, days_in_service(point.history))


def series_of(point: SupplyPoint, meter: str) -> list[Reading]:
    """Without an estimate, or a customer's reading, that the real ones around it show to be wrong.

    Another system's estimate across a cut is left out too, since that system may not know of the cut.
    """
    series = [r for r in point.readings if r.meter == meter and not r.period]
    wrong: set[Reading] = set()
    real, since, days = None, list[Reading](), days_in_service(point.history)
    for reading in series:
        if reading.kind is ReadingKind.REAL or reading.reset:
            wrong.update(r for r in since if r.value > reading.value and not reading.reset)
            real, since = reading, []
        elif real and (reading.value < real.value or _is_across_a_cut(real, reading, days)):
            wrong.add(reading)
        else:
            since.append(reading)
    return [reading for reading in series if reading not in wrong]


def _is_across_a_cut(real: Reading, later: Reading, days: Days) -> bool:
    return later.kind is ReadingKind.ESTIMATED and days(real.day, later.day) < every_day(real.day, later.day)


def _rate(first: Reading, second: Reading, days: Days) -> Decimal | None:
    if second.reset or second.value < first.value:
        return None
    return (second.value - first.value) / (days(first.day, second.day) or every_day(first.day, second.day))


def _last_rate(before: list[Reading], days: Days) -> Decimal | None:
    """Of the last two readings between which the supply was on."""
    for second, first in zip(reversed(before), reversed(before[:-1]), strict=False):
        if second.reset or days(first.day, second.day) or first.value != second.value:
            return _rate(first, second, days)
    return None
