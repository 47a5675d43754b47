"""W1: the retailer passes on a reading that the customer took (rule L1). It blocks no other request."""

from collections.abc import Iterator, Mapping
from typing import ClassVar

from processes import lifecycle, plausibility
from processes.cases import Case
from processes.desk import Desk
from processes.electricity.base import W1, Electricity
from processes.electricity.codes import Rejection
from processes.electricity.common.powers import SMALL_SUPPLY_W
from processes.outcome import Kind
from processes.registry import Meter, Reading, ReadingKind
from processes.request_details import OwnReadings
from processes.roles import Requested
from processes.text import Reason, Refused, Text

__all__ = ()

_TAKEN, _EXPORTED = "AE", "AS"  # tabla 43: every other magnitude is reactive energy, or a power
_METERS = ("", "CA", "CC", "CG", "CT")  # tabla 24: the devices that count active energy
_MAXIMETER = "2"  # tabla 51
_SCHEMES = ("9", "A")  # tabla 35: those of today's tariffs


class CustomerReading(Electricity, Requested):
    name = W1
    title = Text("Customer's reading", "Autolectura")
    answer_rule = rejection_rule = "L1"
    steps: ClassVar[Mapping[Kind, str]] = {Kind.ACCEPTANCE: "02", Kind.REJECTION: "02"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        own = _own(case)
        if not desk.is_active_agent(case.sender):
            yield Rejection.DISQUALIFIED.reason()
        if (contract := desk.in_force) is None:
            yield (Rejection.CONTRACT_CLOSED if desk.is_known else Rejection.UNKNOWN_CUPS).reason()
            return
        if contract.retailer != case.sender:
            yield Rejection.WRONG_RETAILER.reason()
            return  # the other codes would tell it of another's customer
        if max(contract.powers_w) > SMALL_SUPPLY_W:
            yield Rejection.OVER_15_KW.reason()
        if contract.power_control == _MAXIMETER or any(r.magnitude not in (_TAKEN, _EXPORTED) for r in own.registers):
            yield Rejection.MAXIMETER.reason()
        if own.day < desk.point.installation.last_reading_date:
            yield Rejection.ALREADY_BILLED.reason()
        if len(meters := _meters(desk)) > 1:
            yield Rejection.SEVERAL_METERS.reason()
        elif not _fits_registers(desk, own):
            yield Rejection.OTHER_REGISTERS.reason()
        elif meters:
            yield from _value_objections(desk, meters[0], own)

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        own, point = _own(case), desk.point
        if not _meters(desk):
            yield Text("the registry has no meter for the point", "el registro no tiene el contador del punto")
        if own.day > desk.today:
            yield Text("it is dated in the future", "lleva una fecha futura")
        elif own.day <= point.last_firm_reading(desk.today):
            yield Text("it is no later than a real reading, which may be billed", "no es posterior a una lectura real")
        if own.scheme not in _SCHEMES:
            yield Text("its periods are those of a tariff that has gone", "sus periodos son de una tarifa extinguida")
        yield from dict.fromkeys(_value_doubts(desk, own))

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        own = _own(case)
        if field_work or own.day > desk.today:
            raise Refused(
                "A customer's reading has no field work, and cannot be accepted before its date",
                "Una autolectura no lleva trabajos en campo, ni puede aceptarse antes de su fecha",
            )
        for reading in _readings(desk, own):
            last = _last_real(desk, reading)
            if not (last and last.day == reading.day):  # it replaces no real one
                desk.add_reading(reading)
            if not last:
                desk.note(case, "L1", "No real reading to compare it with", "No hay lectura real con que compararla")
        case.accepted = case.answered = desk.today
        lifecycle.complete(desk, case, "L1", own.day)
        desk.send(case, Kind.ACCEPTANCE)


def _own(case: Case) -> OwnReadings:
    assert isinstance(case.request.details, OwnReadings)
    return case.request.details


def _meters(desk: Desk) -> list[Meter]:
    return [meter for meter in desk.point.meters if meter.type in _METERS]


def _readings(desk: Desk, own: OwnReadings) -> list[Reading]:
    """As the registry keeps them: the total has no period, and the energy taken has no magnitude."""
    return [
        Reading(
            meter.number,
            own.day,
            r.value,
            ReadingKind.CUSTOMER,
            r.period[1:].strip("0"),
            r.magnitude.replace(_TAKEN, ""),
        )
        for meter in _meters(desk)
        for r in own.registers
    ]


def _real(desk: Desk, meter: str, magnitude: str) -> list[Reading]:
    return [r for r in desk.point.readings if (r.meter, r.magnitude, r.kind) == (meter, magnitude, ReadingKind.REAL)]


def _last_real(desk: Desk, reading: Reading) -> Reading | None:
    series = reversed(_real(desk, reading.meter, reading.magnitude))
    return next((r for r in series if r.period == reading.period and r.day <= reading.day), None)


def _fits_registers(desk: Desk, own: OwnReadings) -> bool:
    """Each register once, of the scheme that it names, and the same periods as the last real reading had."""
    named = [(r.magnitude, r.period) for r in own.registers]
    if len(set(named)) < len(named) or any(period[:1] != own.scheme for _, period in named):
        return False
    given = {r.period for r in _readings(desk, own) if r.period and not r.magnitude}
    real = [r for meter in _meters(desk) for r in _real(desk, meter.number, "") if r.period]
    known = {r.period for r in real if r.day == real[-1].day}
    # A meter with six registers uses the first three under a 2.0TD.
    return not (given and known) or given in (known, known - set("456"))


def _value_objections(desk: Desk, meter: Meter, own: OwnReadings) -> Iterator[Reason]:
    for reading in _readings(desk, own):
        last = _last_real(desk, reading)
        if meter.digits and reading.value >= 10**meter.digits:
            yield Rejection.TOO_MANY_DIGITS.reason(f"tiene {meter.digits}")
        elif last and reading.value < last.value and not plausibility.may_have_rolled(meter, last):
            yield Rejection.BELOW_LAST_READING.reason()


def _value_doubts(desk: Desk, own: OwnReadings) -> Iterator[Text]:
    """Tabla 27 gives no threshold, so only what the contracted power cannot deliver is questioned."""
    for reading in _readings(desk, own):
        if (last := _last_real(desk, reading)) is None:
            continue
        most_kwh = max(desk.contract.powers_w) * 24 * ((reading.day - last.day).days + 1) // 1000
        if reading.value < last.value:
            yield Text(
                "it is lower, but the meter may have passed zero", "es menor, pero el contador pudo dar la vuelta"
            )
        elif reading.value - last.value > most_kwh:
            yield Text("it is more than the contracted power can deliver", "supera lo que da la potencia contratada")
