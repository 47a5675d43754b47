"""What a crew reports of the meters: its readings, and a meter that it changes (X23)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from processes.cases import Case
from processes.desk import Desk
from processes.events import Action, Read
from processes.registry import Meter, Reading, ReadingKind, Sector
from processes.text import Refused, Text

__all__ = ()

NO_TOTALS = ("PM", "EP")  # maximum demand and excess power may fall
_PERIODS = [set(periods) for periods in ("", "123", "123456")]
_KWH_PER_M3 = Decimal("11.7")
_USUAL_DAYS = 400
_TIMES_ABOVE, _TIMES_BELOW, _TRIFLE = 4, 10, 100
_MOST_WHEN_NEW = 1000


def record(desk: Desk, case: Case, action: Action, day: date) -> None:
    first = [*(Read(value, meter) for meter, value in action.readings), *action.registers]
    if (action.last_readings or action.meter) and not action.new_meter:
        raise Refused("Give the new meter's number with --new-meter", "Indique el número del contador nuevo")
    if action.meter and not first:
        raise Refused("Give the new meter's first reading", "Indique la primera lectura del contador nuevo")
    if action.new_meter:
        _change_meter(desk, case, action, day)
    _keep_all(desk, case, [replace(read, meter=_in_place(desk, read.meter)) for read in first], day, action.rollover)


def _change_meter(desk: Desk, case: Case, action: Action, day: date) -> None:
    meters, known = desk.point.meters, desk.point.installation
    numbers = [meter.number for meter in meters]
    old, _, new = action.new_meter.rpartition("=")
    is_first = bool(new) and not (old or meters)
    old = old or (numbers[0] if len(numbers) == 1 else "")
    if not is_first and (old not in numbers or new in numbers or not new):
        listed = ", ".join(numbers)
        raise Refused(
            f"Give the new meter's number, as OLD=NEW where there are several (in place: {listed})",
            f"Indique el número del contador nuevo, y a cuál sustituye si hay varios (instalados: {listed})",
        )
    if is_first and action.last_readings:
        raise Refused("The point had no meter to read", "El punto no tenía contador que leer")
    _keep_all(desk, case, [replace(read, meter=old) for read in action.last_readings], day, action.rollover)
    removed = None if is_first else meters[numbers.index(old)]
    fitted = replace(action.meter or removed or Meter(""), number=new)
    case.removed_meter, case.fitted_meter = removed, new
    desk.decision.fitted = action.meter and fitted
    is_gas = case.sector is Sector.GAS
    if is_first or (is_gas and action.meter and known.meter and old == numbers[0]):
        # The point's own columns describe a gas meter, and only name an electricity one.
        desk.set_installation(replace(known, meter=fitted if is_gas else Meter(new)))
    desk.decision.point = replace(desk.point, meters=tuple(fitted if m is removed else m for m in meters) or (fitted,))
    if is_first:
        desk.note(case, "X23", f"Meter {new} installed", f"Contador {new} instalado")
    else:
        desk.decision.replaced_meters[old] = new
        desk.note(case, "X23", f"Meter {old} replaced by {new}", f"Contador {old} sustituido por {new}")


def _in_place(desk: Desk, named: str) -> str:
    numbers = [meter.number for meter in desk.point.meters]
    if not named and len(numbers) > 1:
        listed = ", ".join(numbers)
        raise Refused(
            f"The point has several devices ({listed}): give each reading as METER=VALUE",
            f"El punto tiene varios aparatos ({listed}): indique a cuál corresponde cada lectura",
        )
    number = desk.decision.replaced_meters.get(named, named) or next(iter(numbers), "")
    if number not in numbers:
        raise Refused(f"The point has no meter {named}", f"El punto no tiene el contador {named}")
    return number


def _keep_all(desk: Desk, case: Case, reads: Sequence[Read], day: date, rollover: bool) -> None:
    dials: dict[tuple[str, str], set[str]] = defaultdict(set)
    for read in reads:
        if case.sector is Sector.GAS and (read.period or read.magnitude):
            raise Refused("A gas reading has no period or magnitude", "El gas no tiene periodo ni magnitud")
        if read.period and read.period in dials[read.meter, read.magnitude]:
            raise Refused(f"Period {read.period} is given twice", f"El periodo {read.period} está repetido")
        dials[read.meter, read.magnitude].add(read.period)
    for (meter, _), periods in dials.items():
        if periods - {""} not in _PERIODS:
            raise Refused(
                f"Give every period of meter {meter}: P1 to P3, or P1 to P6",
                f"Faltan periodos del contador {meter}: anótelos todos, aunque marquen 0",
            )
    for read in reads:
        _keep(desk, case, read, day, rollover)


def _keep(desk: Desk, case: Case, read: Read, day: date, rollover: bool) -> None:
    number, value, name = read.meter, read.value, dial(read.meter, read.magnitude, read.period)
    series = [
        r
        for r in desk.point.readings
        if (r.meter, r.period, r.magnitude) == (number, read.period, read.magnitude)
        and r.kind is not ReadingKind.CUSTOMER
        and read.magnitude not in NO_TOTALS
    ]
    before, following = [r for r in series if r.day < day], next((r for r in series if r.day > day), None)
    lower = bool(before) and value < before[-1].value
    if lower and not rollover:
        previous = before[-1]
        raise Refused(
            f"The reading {value} is below the previous one ({previous.value} on {previous.day}) of {name}; "
            "if it is right, confirm it with --rollover or --new-meter",
            f"La lectura {value} es menor que la anterior ({previous.value} el {previous.day:%d/%m/%Y}) de {name}; "
            "si es correcta, confirme la vuelta de contador o el contador nuevo",
        )
    if following and value > following.value and not following.reset and not rollover:
        raise Refused(
            f"The reading {value} is above a later one ({following.value} on {following.day})",
            f"La lectura {value} supera una posterior ({following.value} el {following.day:%d/%m/%Y})",
        )
    reading = Reading(number, day, value, ReadingKind.REAL, read.period, read.magnitude, lower)
    desk.add_reading(reading)
    desk.note(
        case,
        "X23",
        f"Meter {name} read {value} on {day}" + (", after a rollover" if lower else ""),
        f"Contador {name}: {value} el {day:%d/%m/%Y}" + (", tras dar la vuelta" if lower else ""),
    )
    if not lower and read.magnitude in ("", "AS") and (doubt := _doubt(desk, case, reading, before)):
        question = Text(f"{name}: {doubt.en}", f"{name}: {doubt.es}")
        desk.decision.questions.append(question)
        desk.note(case, "X23", f"An unusual reading. {question.en}", f"Lectura fuera de lo normal. {question.es}")


def dial(meter: str, magnitude: str, period: str) -> str:
    return " ".join(filter(None, (meter, magnitude, period and f"P{period}")))


def _doubt(desk: Desk, case: Case, reading: Reading, before: list[Reading]) -> Text | None:
    if not before:
        is_high = reading.meter == case.fitted_meter and reading.value > _MOST_WHEN_NEW
        return (
            Text(f"{reading.value} is a lot for a new meter", f"{reading.value} es mucho para un contador nuevo")
            if is_high
            else None
        )
    unit = "m³" if case.sector is Sector.GAS else "kWh"
    used, days = reading.value - before[-1].value, (reading.day - before[-1].day).days
    en, es = f"{used:.0f} {unit} in {days} days", f"{used:.0f} {unit} en {days} días"
    if (daily := _usual(desk, before)) is not None:
        usual, is_in_service = daily * days, desk.in_force is not None and not desk.is_suspended
        is_low = is_in_service and usual > _TRIFLE and used < usual / _TIMES_BELOW
        if is_low or used > max(usual * _TIMES_ABOVE, usual + _TRIFLE):
            return Text(f"{en}, where about {usual:.0f} is usual", f"{es}, cuando lo normal son unos {usual:.0f}")
    elif desk.in_force and (watts := max(desk.contract.powers_w, default=0)) and used * 1000 > watts * 24 * days:
        return Text(f"{en} is more than the power allows", f"{es} es más de lo que da la potencia")
    return None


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
    return yearly / _KWH_PER_M3 / 365 if yearly else None
