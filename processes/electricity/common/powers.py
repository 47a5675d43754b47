"""Checks that the powers, tariff and voltage asked for suit each other and the point (rule M7)."""

from collections.abc import Iterator
from itertools import pairwise
from math import sqrt

from msgspec.structs import replace

from processes.calendar import add_months
from processes.cases import Case
from processes.desk import Desk
from processes.electricity.base import E2
from processes.electricity.codes import (
    LOW_VOLTAGES,
    OBSOLETE_VOLTAGE,
    SMART_METERS,
    TARIFF_LEVELS,
    TEMPORARY,
    VOLTAGE_LEVELS,
    VOLTS,
    Rejection,
    Tariff,
)
from processes.registry import Certificate, Contract, Status, SupplyPoint
from processes.text import Reason

__all__ = ()

SMALL_SUPPLY_W = 15_000
_STEP_W = 100
_POINT_TYPES = ((SMALL_SUPPLY_W, "05"), (50_000, "04"), (450_000, "03"), (9_999_999, "02"))
_STANDARD_AMPERES = (1.5, 3, 3.5, 5, 7.5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 63)


def is_low_voltage(contract: Contract) -> bool:
    """Where the voltage's code does not tell, the tariff does."""
    if contract.voltage in ("", OBSOLETE_VOLTAGE):
        return contract.tariff in tuple(Tariff)
    return contract.voltage in LOW_VOLTAGES


def point_type(watts: int) -> str:
    """RD 1110/2007, article 7."""
    return next((code for limit, code in _POINT_TYPES if watts <= limit), "01")


def rises(before: Contract, after: Contract) -> bool:
    if len(before.powers_w) != len(after.powers_w):
        return max(after.powers_w) > max(before.powers_w)
    return any(new > old for old, new in zip(before.powers_w, after.powers_w, strict=True))


def rises_above(watts: int, before: Contract, after: Contract) -> bool:
    """A power that was already over it, and does not rise, asks nothing new of the installation."""
    if len(before.powers_w) != len(after.powers_w):
        return max(after.powers_w) > max((watts, *before.powers_w))
    return any(new > max(old, watts) for old, new in zip(before.powers_w, after.powers_w, strict=True))


def follow_point_type(desk: Desk) -> None:
    """After each event: the type of the metering point follows a power that crosses into another class."""
    if not (desk.decision.contracts and desk.in_force and desk.contract.powers_w):
        return
    earlier = (c for c in reversed(desk.point.history) if c.since <= desk.today and c not in desk.decision.contracts)
    before, known = next(earlier, None), desk.point.installation
    if before and before.powers_w and before.status is not Status.CLOSED:
        old, new = point_type(max(before.powers_w)), point_type(max(desk.contract.powers_w))
        if old != new:
            # A type that its power does not explain, as a generator's, is only ever raised. 01 is the highest.
            kept = new if known.metering_point_type in ("", old) else min(known.metering_point_type, new)
            desk.set_installation(replace(known, metering_point_type=kept))


def authorised_w(point: SupplyPoint, contract: Contract) -> int:
    """Where the registry does not know it, the installation bears at least what is contracted."""
    return point.installation.max_power_w or max(contract.powers_w, default=0)


def objections(desk: Desk, case: Case, before: Contract, after: Contract) -> Iterator[Reason]:
    """For a new supply, `before` has only the point's voltage, if that is known."""
    installation, terms = desk.point.installation, case.request.terms
    powers, low_voltage = after.powers_w, is_low_voltage(after)
    if terms.periods != tuple(range(1, len(terms.periods) + 1)):
        yield Rejection.TARIFF_POWERS.reason("falta un periodo o se repite")
    elif fault := powers_fault(after.tariff, powers):
        yield Rejection.TARIFF_POWERS.reason(fault)
    if len(powers) == 6 and any(later < earlier for earlier, later in pairwise(powers)):
        yield Rejection.FALLING_POWERS.reason()
    if (after.tariff in tuple(Tariff)) != low_voltage:
        yield Rejection.TARIFF_VOLTAGE.reason()
    elif not before.powers_w or (before.tariff, before.voltage) != (after.tariff, after.voltage):
        yield from _level_objections(after)
    if terms.voltage_change and terms.voltage == before.voltage:
        yield Rejection.SAME_VOLTAGE.reason()
    is_over = installation.max_power_w and rises_above(installation.max_power_w, before, after)
    if is_over and not certificate_for(case, after):
        yield (Rejection.OVER_POWER if low_voltage else Rejection.OVER_POWER_HIGH).reason(
            f"{installation.max_power_w} W"
        )
    if (rights := installation.extension_rights_w) and max(powers) > max((rights, *before.powers_w)):
        yield Rejection.OVER_RIGHTS.reason(f"{rights} W")
    if powers != before.powers_w:
        yield from _change_objections(desk, case, before, after)


def _level_objections(contract: Contract) -> Iterator[Reason]:
    needed, level = TARIFF_LEVELS.get(contract.tariff), VOLTAGE_LEVELS.get(contract.voltage)
    if needed and level and needed != level:
        yield Rejection.TARIFF_VOLTAGE.reason(f"a esta tensión corresponde la 6.{level}TD")


def powers_fault(tariff: str, powers: tuple[int, ...]) -> str:
    if tariff == Tariff.T20:
        if len(powers) != 2 or max(powers) > SMALL_SUPPLY_W:
            return "la 2.0TD lleva dos potencias, ninguna mayor de 15 kW"
    elif len(powers) != 6:
        return "esta tarifa lleva seis potencias"
    elif tariff in tuple(Tariff) and max(powers) <= SMALL_SUPPLY_W:
        return "la 3.0TD lleva alguna potencia mayor de 15 kW"
    return "" if max(powers) > 0 else "todas las potencias son cero"


def certificate_for(case: Case, after: Contract) -> Certificate | None:
    """One in the request that covers the powers, or that may: it does not always state its own."""
    valid = [c for c in case.request.certificates if c.expires is None or c.expires >= case.received]
    if any(c.power_w is not None for c in case.request.certificates):
        return next((c for c in valid if (c.power_w or 0) >= max(after.powers_w)), None)
    return next(iter(valid), None)


def certified(point: SupplyPoint, case: Case, after: Contract) -> SupplyPoint:
    """The point as it is once a reviewer has accepted a power above the authorised one."""
    certificate = certificate_for(case, after)
    if certificate is None or max(after.powers_w) <= point.installation.max_power_w:
        return point
    watts = certificate.power_w or max(after.powers_w)
    installation = replace(point.installation, max_power_w=watts)
    return replace(point, installation=installation, certificate=replace(certificate, power_w=watts))


def record_certificate(desk: Desk, case: Case, after: Contract) -> None:
    point = certified(desk.point, case, after)
    if point is not desk.point and (paper := point.certificate):
        desk.decision.point = point
        en, es = f"Its {paper.kind} authorises {paper.power_w} W", f"Su {paper.kind} autoriza {paper.power_w} W"
        desk.note(case, "M7", en, es, private=paper.code)


def _change_objections(desk: Desk, case: Case, before: Contract, after: Contract) -> Iterator[Reason]:
    in_steps = desk.point.installation.smart_meter in SMART_METERS and max(after.powers_w) <= SMALL_SUPPLY_W
    if in_steps and after.voltage in VOLTS:
        odd = [w for w in after.powers_w if w not in before.powers_w and w % _STEP_W and not _is_standard(w, after)]
        if odd:
            yield Rejection.ODD_POWER.reason(f"{odd[0]} W")
    if case.decree and {before.contract_type, after.contract_type} <= TEMPORARY:
        yield Rejection.OTHER.reason("un contrato eventual o de temporada no cambia de potencia (RD 88/2026, 35.3)")
    if before.powers_w and _changed_lately(desk, after):
        yield Rejection.SECOND_POWER_CHANGE.reason(f"un cambio cada {desk.rules.power_change_months} meses")


def _is_standard(watts: int, contract: Contract) -> bool:
    volts, phases = VOLTS[contract.voltage]
    return any(abs(watts - sqrt(phases) * volts * amperes) <= 1 for amperes in _STANDARD_AMPERES)


def _changed_lately(desk: Desk, asked: Contract) -> bool:
    """Only the same holder's own changes count: not a reposición, nor the minimum vital supply."""
    months = desk.rules.power_change_months
    return months > 0 and any(
        after.powers_w != before.powers_w
        and add_months(after.since, months) > desk.today
        and after.holder.same_id(asked.holder)
        and after.request_process != E2
        and before.minimum_supply_since == after.minimum_supply_since
        for before, after in pairwise(desk.point.history)
    )
