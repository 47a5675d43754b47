"""Takes a crew's report of the meters: the readings, and any meter that it changed (rule X23)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from processes import plausibility
from processes.cases import Case
from processes.desk import Desk
from processes.events import Action, Read
from processes.registry import Meter, Reading, ReadingKind, Sector, Status
from processes.text import Refused, Text

__all__ = ()

NO_TOTALS = ("PM", "EP")  # maximum demand and excess power may fall
_PERIODS = [set(periods) for periods in ("", "123", "123456")]
_OLDEST_METER = 1950


def record_visit(desk: Desk, case: Case, action: Action, day: date) -> None:
    """A crew on site gives a real reading, or says why it cannot."""
    if action.no_reading:
        desk.note(case, "X23", "The meter could not be read", "No se pudo leer el contador", private=action.no_reading)
    elif desk.process(case).is_read_on_site(desk.point) and not (action.readings or action.registers):
        desk.question(
            case,
            "X23",
            "The crew gave no reading of the meter, and no reason (--no-reading)",
            "El técnico no ha anotado la lectura del contador, ni por qué",
        )
    record(desk, case, action, day)


def record(desk: Desk, case: Case, action: Action, day: date) -> None:
    first = [*(Read(value, meter) for meter, value in action.readings), *action.registers]
    if (action.last_readings or action.meter) and not action.new_meter:
        raise Refused(
            "Give the new meter's number",
            "Indique el número del contador nuevo",
            in_terminal="Give the new meter's number with --new-meter",
        )
    if action.meter and not first:
        raise Refused("Give the new meter's first reading", "Indique la primera lectura del contador nuevo")
    if other := action.meter_also_at:
        desk.question(case, "X23", f"The meter is also in place at {other}", f"El contador consta también en {other}")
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
    for doubt in _meter_doubts(desk, action, removed, fitted):
        desk.question(case, "X23", *doubt)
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


def _meter_doubts(desk: Desk, action: Action, removed: Meter | None, fitted: Meter) -> Iterator[Text]:
    if removed and not (action.last_readings or action.no_reading):
        yield Text(
            f"Meter {removed.number} is taken away with no last reading, so what it counted last is lost",
            f"El contador {removed.number} se retira sin su última lectura: se pierde lo último que contó",
        )
    if action.meter and fitted.year is not None and not _OLDEST_METER <= fitted.year <= desk.today.year:
        yield Text(f"No meter was made in {fitted.year}", f"Ningún contador es del año {fitted.year}")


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
        and (r.kind is ReadingKind.REAL or r.reset)  # a real reading supersedes any other
        and read.magnitude not in NO_TOTALS
    ]
    same_day = next((r for r in series if r.day == day and r.value != value), None)
    if same_day and any(v.since == day and v.status is Status.SUSPENDED for v in desk.point.history):
        _keep_the_cuts(desk, case, name, same_day, value)
        return
    before, following = [r for r in series if r.day < day], next((r for r in series if r.day > day), None)
    lower = bool(before) and value < before[-1].value
    if lower and not rollover:
        previous = before[-1]
        below = f"The reading {value} is below the previous one ({previous.value} on {previous.day}) of {name}"
        raise Refused(
            f"{below}; if it is right, say that the meter passed through zero, or is a new one",
            f"La lectura {value} es menor que la anterior ({previous.value} el {previous.day:%d/%m/%Y}) de {name}; "
            "si es correcta, confirme la vuelta de contador o el contador nuevo",
            in_terminal=f"{below}; if it is right, confirm it with --rollover or --new-meter",
        )
    if following and value > following.value and not following.reset:
        above = Text(
            f"The reading {value} is above a later one ({following.value} on {following.day})",
            f"La lectura {value} supera una posterior ({following.value} el {following.day:%d/%m/%Y})",
        )
        if not rollover:
            raise Refused(*above)
        desk.question(case, "X23", *above)
    if same_day:
        desk.question(
            case,
            "X23",
            f"{name}: {value} replaces that day's reading, {same_day.value}",
            f"{name}: {value} sustituye a la lectura de ese día, {same_day.value}",
        )
    reading = Reading(number, day, value, ReadingKind.REAL, read.period, read.magnitude, lower)
    desk.add_reading(reading)
    desk.note(
        case,
        "X23",
        f"Meter {name} read {value} on {day}" + (", after a rollover" if lower else ""),
        f"Contador {name}: {value} el {day:%d/%m/%Y}" + (", tras dar la vuelta" if lower else ""),
    )
    if read.magnitude not in NO_TOTALS and (doubt := plausibility.doubt(desk, case, reading, before)):
        desk.question(case, "X23", f"{name}: {doubt.en}", f"{name}: {doubt.es}")


def _keep_the_cuts(desk: Desk, case: Case, name: str, cuts: Reading, value: Decimal) -> None:
    """The registry holds one reading a day, and the retailer may have been sent the cut's."""
    if value < cuts.value:
        raise Refused(
            f"The reading {value} is below that of the same day's cut ({cuts.value}) of {name}. If the cut's is "
            "the wrong one, finish with --no-reading, and have the office import the right one",
            f"La lectura {value} es menor que la del corte de ese día ({cuts.value}) de {name}. Si la errónea es "
            "la del corte, termine sin lectura, explíquelo y avise a la oficina",
        )
    desk.question(
        case,
        "X23",
        f"{name} shows {value}, and showed {cuts.value} when it was cut that day. The cut's reading is kept",
        f"{name} marca {value}, y marcaba {cuts.value} al cortarlo ese día. Se conserva la lectura del corte",
    )


def dial(meter: str, magnitude: str, period: str) -> str:
    return " ".join(filter(None, (meter, magnitude, period and f"P{period}")))
