"""The changes to a contract that an M1 or a C2 can ask for: their checks and their effect."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from msgspec.structs import replace

from processes.calendar import add_months
from processes.cases import Case
from processes.desk import Desk
from processes.electricity.base import customer
from processes.electricity.codes import (
    LOW_VOLTAGES,
    NO_SELF_CONSUMPTION,
    SMART_METERS,
    Administrative,
    Change,
    Rejection,
    Tariff,
)
from processes.events import Request
from processes.registry import Contract, Holder, SelfConsumption, SupplyPoint
from processes.text import Reason, Text

SMALL_SUPPLY_W = 15_000
_REVIEWED = (
    Administrative.SHARING_AGREEMENT,
    Administrative.SELF_CONSUMPTION_DETAILS,
    Administrative.DOCUMENTS,
    Administrative.HYDROGEN,
)


def is_technical(request: Request) -> bool:
    return request.kind not in ("", Change.ADMINISTRATIVE)


def administrative(request: Request) -> str:
    """The type of administrative change. A purely technical request has none, whatever it says."""
    return request.subkind if request.kind in (Change.ADMINISTRATIVE, Change.BOTH) else ""


def changes_holder(request: Request) -> bool:
    return administrative(request) in (Administrative.TRANSFER, Administrative.SUBROGATION)


def objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """M6 and M7, as far as they concern what is to change."""
    missing = list(_missing_fields(case.request))
    if missing:
        yield Rejection.MISSING_FIELD.reason(", ".join(missing))
    if desk.in_force:
        yield from _holder_objections(desk.contract.holder, case)
        if is_technical(case.request) and not missing:
            yield from _technical_objections(desk, case)


def needs_review(desk: Desk, case: Case) -> Text | None:
    """X11."""
    request = case.request
    if request.kind in (Change.MINIMUM_SUPPLY, Change.END_OF_MINIMUM_SUPPLY):
        return Text("it concerns the minimum vital supply", "afecta al suministro mínimo vital")
    if (kind := administrative(request)) in _REVIEWED:
        return Text(f"administrative type {kind} rests on documents", f"el tipo {kind} depende de documentos")
    if request.kind not in tuple(Change) or (kind and kind not in tuple(Administrative)):
        return Text("its type is newer than the rules", "su tipo es posterior a estas reglas")
    if _changes_self_consumption(desk.point, request):
        return Text("it changes the self-consumption", "modifica el autoconsumo")
    return None


def needs_field_work(desk: Desk, case: Case) -> bool:
    request = case.request
    if administrative(request) == Administrative.SUBROGATION and _must_be_verified(desk):
        return True
    if not is_technical(request):
        return False
    if request.terms.meter_change or _changes_self_consumption(desk.point, request):
        return True
    return needs_visit(desk.point, desk.contract, _with_technical(desk.contract, request))


def needs_visit(point: SupplyPoint, before: Contract, after: Contract) -> bool:
    """M3: only a power change, on a smart meter and within the authorised power, is made remotely."""
    if technical_terms(replace(after, powers_w=before.powers_w)) != technical_terms(before):
        return True
    installation = point.installation
    remote = installation.smart_meter in SMART_METERS and max(after.powers_w) <= installation.max_power_w
    return after.powers_w != before.powers_w and not remote


def technical_terms(contract: Contract) -> tuple[object, ...]:
    return contract.tariff, contract.contract_type, contract.powers_w, contract.voltage


def changed(contract: Contract, case: Case, day: date) -> Contract:
    """M2: technical data in an administrative request is not applied."""
    request, terms = case.request, case.request.terms
    kind = administrative(request)
    if is_technical(request):
        contract = _with_technical(contract, request)
    if terms.end_date and (is_technical(request) or kind == Administrative.END_DATE):
        contract = replace(contract, end_date=terms.end_date)
    if terms.essential and terms.essential != contract.essential:
        contract = replace(contract, essential=terms.essential, essential_since=terms.essential_since or day)
    if terms.social_bonus is not None or changes_holder(request):
        contract = replace(contract, social_bonus=terms.social_bonus)
    return replace(
        contract,
        holder=_holder_after(contract.holder, case),
        cnae=terms.cnae or contract.cnae,
        billing_period=terms.billing_period or contract.billing_period,
    )


def apply_self_consumption(desk: Desk, case: Case) -> None:
    """It belongs to the point, not to a contract version, so that a reposición leaves it (E4)."""
    if _changes_self_consumption(desk.point, case.request):
        asked = _self_consumption_asked(desk.point, case.request)
        desk.decision.point = replace(desk.point, self_consumption=asked)


def record_debt(desk: Desk, case: Case) -> None:
    """M1 §4.2."""
    if not changes_holder(case.request):
        return
    case.debt_passes = administrative(case.request) == Administrative.SUBROGATION
    if case.debt_passes:
        en, es = "Debt and deposit pass to the new holder", "La deuda y el depósito pasan al nuevo titular"
    else:
        en, es = "No debt passes; the deposit is settled anew", "No pasa deuda; el depósito se regulariza"
    desk.note(case, "M10", en, es)


def _missing_fields(request: Request) -> Iterator[str]:
    terms, kind = request.terms, administrative(request)
    if request.kind in (Change.ADMINISTRATIVE, Change.BOTH) and not kind:
        yield "TipoSolicitudAdministrativa"
    if request.kind in (Change.TECHNICAL, Change.BOTH) and not (terms.tariff or terms.voltage_change):
        yield "Contrato"
    if is_technical(request) and terms.voltage_change and not terms.voltage:
        yield "TensionSolicitada"
    if kind == Administrative.END_DATE and not terms.end_date:
        yield "FechaFinalizacion"
    if kind == Administrative.BILLING_PERIOD and not terms.billing_period:
        yield "PeriodicidadFacturacion"


def _holder_objections(holder: Holder, case: Case) -> Iterator[Reason]:
    named = customer(case)
    if changes_holder(case.request):
        if holder.same_id(named):
            yield Rejection.SAME_HOLDER.reason()
    elif administrative(case.request) == Administrative.CORRECTION:
        if not holder.same_id(named) and not holder.same_name(named):
            yield Rejection.ID_AND_NAME.reason()
    elif not holder.same_id(named):
        yield Rejection.OTHER_HOLDER.reason()


def _holder_after(holder: Holder, case: Case) -> Holder:
    named, kind = customer(case), administrative(case.request)
    if changes_holder(case.request):
        return named
    if kind not in (Administrative.CORRECTION, Administrative.DETAILS):
        return holder
    if named.phone:
        holder = replace(holder, phone=named.phone, phone_prefix=named.phone_prefix)
    holder = replace(holder, email=named.email or holder.email, address=named.address)
    if kind == Administrative.DETAILS:
        return holder
    return replace(named, phone=holder.phone, phone_prefix=holder.phone_prefix, email=holder.email)


def _with_technical(contract: Contract, request: Request) -> Contract:
    terms = request.terms
    return replace(
        contract,
        tariff=terms.tariff or contract.tariff,
        contract_type=terms.contract_type or contract.contract_type,
        powers_w=terms.powers_w or contract.powers_w,
        power_control=terms.power_control or contract.power_control,
        voltage=terms.voltage if terms.voltage_change else contract.voltage,
    )


def _technical_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    request, before = case.request, desk.contract
    after = _with_technical(before, request)
    powers, low_voltage = after.powers_w, after.voltage in LOW_VOLTAGES
    periods = request.terms.periods
    if periods != tuple(range(1, len(periods) + 1)):
        yield Rejection.TARIFF_POWERS.reason("falta un periodo o se repite")
    elif fault := powers_fault(after.tariff, powers):
        yield Rejection.TARIFF_POWERS.reason(fault)
    if len(powers) == 6 and any(later < earlier for earlier, later in pairwise(powers)):
        yield Rejection.FALLING_POWERS.reason()
    if (after.tariff in tuple(Tariff)) != low_voltage:
        yield Rejection.TARIFF_VOLTAGE.reason()
    if max(powers) > (authorised := desk.point.installation.max_power_w):
        yield (Rejection.OVER_POWER if low_voltage else Rejection.OVER_POWER_HIGH).reason(f"{authorised} W")
    if request.kind == Change.TECHNICAL and not _changes_something(desk, request, after):
        yield Rejection.NO_CHANGE.reason()
    if powers != before.powers_w and _power_changed_lately(desk):
        yield Rejection.SECOND_POWER_CHANGE.reason(f"un cambio cada {desk.rules.power_change_months} meses")


def powers_fault(tariff: str, powers: tuple[int, ...]) -> str:
    if tariff == Tariff.T20:
        if len(powers) != 2 or max(powers) > SMALL_SUPPLY_W:
            return "la 2.0TD lleva dos potencias, ninguna mayor de 15 kW"
    elif len(powers) != 6:
        return "esta tarifa lleva seis potencias"
    elif tariff in tuple(Tariff) and max(powers) <= SMALL_SUPPLY_W:
        return "la 3.0TD lleva alguna potencia mayor de 15 kW"
    return "" if max(powers) > 0 else "todas las potencias son cero"


def _changes_something(desk: Desk, request: Request, after: Contract) -> bool:
    before = desk.contract
    return (
        technical_terms(after) != technical_terms(before)
        # A registry that does not know the power control cannot tell that it changes.
        or before.power_control not in ("", after.power_control)
        or request.terms.meter_change
        or _changes_self_consumption(desk.point, request)
    )


def _power_changed_lately(desk: Desk) -> bool:
    months = desk.rules.power_change_months
    return months > 0 and any(
        after.powers_w != before.powers_w and add_months(after.since, months) > desk.today
        for before, after in pairwise(desk.point.history)
    )


def _must_be_verified(desk: Desk) -> bool:
    years = desk.rules.verification_years
    is_old = years > 0 and add_months(desk.point.history[0].since, 12 * years) < desk.today
    return desk.point.installation.verify_installation or is_old


def _changes_self_consumption(point: SupplyPoint, request: Request) -> bool:
    applies = is_technical(request) or administrative(request) == Administrative.SELF_CONSUMPTION_DETAILS
    if not applies or request.terms.self_consumption is None:
        return False
    return set(_self_consumption_asked(point, request)) != set(point.self_consumption)


def _self_consumption_asked(point: SupplyPoint, request: Request) -> tuple[SelfConsumption, ...]:
    """What the request says, completed with what only the registry knows of the same CAU."""
    known = {unit.cau: unit for unit in point.self_consumption}
    asked = []
    for unit in request.terms.self_consumption or ():
        if unit.type in NO_SELF_CONSUMPTION:
            continue
        old = known.get(unit.cau, unit)
        generators = list(unit.generators or old.generators)
        if len(generators) == len(old.generators):
            generators = [
                replace(new, technology=was.technology, scheme=new.scheme or was.scheme, cil=new.cil or was.cil)
                for new, was in zip(generators, old.generators, strict=True)
            ]
        collective = old.collective if unit.collective is None else unit.collective
        asked.append(replace(unit, collective=collective, generators=tuple(generators)))
    return tuple(asked)
