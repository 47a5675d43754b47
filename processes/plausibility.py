"""Checks a new reading against the earlier ones (rule X23). An odd one is queried with a person, and never refused."""

from decimal import Decimal

from processes.cases import Case
from processes.desk import Desk
from processes.estimates import KWH_PER_M3
from processes.registry import Meter, Reading, Sector
from processes.text import Text

__all__ = ()

_USUAL_DAYS, _USUAL_DIGITS = 400, 5
_TIMES_ABOVE, _TIMES_BELOW, _TRIFLE = 4, 10, 100
_MOST_WHEN_NEW = 1000


def may_have_rolled(meter: Meter, last: Reading) -> bool:
    """It was in the last tenth of its dial."""
    return last.value >= Decimal("0.9") * _dial_size(meter, last)


def doubt_of_rollover(meter: Meter, last: Reading, reading: Reading) -> Text | None:
    if may_have_rolled(meter, last):
        return None
    return Text(
        f"{reading.value} after {last.value} is no rollover, since the dial was far from its end",
        f"{reading.value} tras {last.value} no es una vuelta de contador: le faltaba mucho para el final",
    )


def doubt(desk: Desk, case: Case, reading: Reading, before: list[Reading]) -> Text | None:
    """`before` are the dial's real readings, oldest first."""
    if not before:
        is_high = reading.meter == case.fitted_meter and reading.value > _MOST_WHEN_NEW
        en, es = f"{reading.value} is a lot for a new meter", f"{reading.value} es mucho para un contador nuevo"
        return Text(en, es) if is_high else None
    last = before[-1]
    used, days = reading.value - last.value, (reading.day - last.day).days
    if reading.reset:
        meter = next(meter for meter in desk.point.meters if meter.number == reading.meter)
        if odd := doubt_of_rollover(meter, last, reading):
            return odd
        used += _dial_size(meter, last)
    if reading.magnitude not in ("", "AS"):
        return None
    unit = "m³" if case.sector is Sector.GAS else "kWh"
    en, es = f"{used:.0f} {unit} in {days} days", f"{used:.0f} {unit} en {days} días"
    if (daily := _usual(desk, before)) is not None:
        usual, is_in_service = daily * days, desk.in_force is not None and not desk.is_suspended
        is_low = is_in_service and usual > _TRIFLE and used < usual / _TIMES_BELOW
        if is_low or used > max(usual * _TIMES_ABOVE, usual + _TRIFLE):
            return Text(f"{en}, where about {usual:.0f} is usual", f"{es}, cuando lo normal son unos {usual:.0f}")
    elif desk.in_force and (watts := max(desk.contract.powers_w, default=0)) and used * 1000 > watts * 24 * days:
        return Text(f"{en} is more than the power allows", f"{es} es más de lo que da la potencia")
    return None


def _dial_size(meter: Meter, last: Reading) -> int:
    return int(10 ** max(len(str(int(last.value))), meter.digits or _USUAL_DIGITS))


def _usual(desk: Desk, before: list[Reading]) -> Decimal | None:
    """A day's consumption: by the dial's last year or so, or else by a gas contract's yearly figure."""
    first = last = before[-1]
    for earlier in reversed(before[:-1]):
        if first.reset or earlier.value > first.value or (last.day - earlier.day).days > _USUAL_DAYS:
            break
        first = earlier
    if first is not last:
        return (last.value - first.value) / (last.day - first.day).days
    yearly = desk.in_force and desk.in_force.annual_kwh
    return yearly / KWH_PER_M3 / 365 if yearly else None
