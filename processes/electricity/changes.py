"""Checks the changes that an M1 or a C2 asks for: their rejections, their doubts, and the field work that they need.

What it imports as `name as name` was released under this module, and stays importable from it.
"""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from processes.cases import Case, customer
from processes.desk import Desk
from processes.electricity.base import M1
from processes.electricity.codes import (
    SECONDARY,
    SMART_METERS,
    TEMPORARY,
    TESTING,
    Administrative,
    Change,
    Rejection,
)
from processes.electricity.common import decree, powers, self_consumption, social_bonus
from processes.electricity.common.powers import SMALL_SUPPLY_W as SMALL_SUPPLY_W
from processes.electricity.common.powers import powers_fault as powers_fault
from processes.electricity.common.requested_terms import (
    ENDLESS_TESTS,
    changes_self_consumption,
    self_consumption_asked,
    sets_end_date,
    sets_terms,
    temporary_objections,
    with_technical,
)
from processes.electricity.common.requested_terms import administrative as administrative
from processes.electricity.common.requested_terms import changed as changed
from processes.electricity.common.requested_terms import changes_holder as changes_holder
from processes.electricity.common.requested_terms import is_technical as is_technical
from processes.events import Request
from processes.outcome import ChargeKind
from processes.registry import Contract, Holder, SupplyPoint
from processes.text import Reason, Text

_REVIEWED = (
    Administrative.SHARING_AGREEMENT,
    Administrative.SELF_CONSUMPTION_DETAILS,
    Administrative.DOCUMENTS,
    Administrative.HYDROGEN,
)


# Checks.


def objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """The rejections that concern what is to change (rules M6 and M7)."""
    request = case.request
    missing = list(_missing_fields(request, desk.in_force))
    if missing:
        yield Rejection.MISSING_FIELD.reason(", ".join(missing))
    if desk.in_force is None:
        return
    yield from _holder_objections(desk.contract.holder, case)
    if request.kind in social_bonus.MINIMUM_SUPPLY_TYPES:
        yield from social_bonus.minimum_supply_objections(desk, case)
    elif request.kind and not missing:
        after = changed(desk.contract, case, desk.today)
        yield from _end_date_objections(case, after)
        if sets_terms(request):
            yield from _technical_objections(desk, case, after)


def doubts(desk: Desk, case: Case) -> Iterator[Text]:
    """What a person must judge in the request (rule X11). None of it is asked again after the acceptance."""
    request, kind = case.request, administrative(case.request)
    if case.accepted:
        return
    if request.kind in social_bonus.MINIMUM_SUPPLY_TYPES:
        yield Text("it concerns the minimum vital supply", "afecta al suministro mínimo vital")
    if kind in _REVIEWED:
        yield Text(f"administrative type {kind} rests on documents", f"el tipo {kind} depende de documentos")
    if request.kind not in tuple(Change) or (kind and kind not in tuple(Administrative)):
        yield Text("its type is newer than the rules", "su tipo es posterior a estas reglas")
    if changes_self_consumption(desk.point, request):
        yield Text("it changes the self-consumption", "modifica el autoconsumo")
        yield from self_consumption.doubts(self_consumption_asked(request), desk.point.self_consumption)
    if sets_terms(request):
        after = changed(desk.contract, case, desk.today)
        if powers.rises_above(powers.authorised_w(desk.point, desk.contract), desk.contract, after):
            yield _power_doubt(desk.point.installation.max_power_w)
        if after.contract_type == TESTING and not after.end_date:
            yield ENDLESS_TESTS


def _power_doubt(authorised: int) -> Text:
    if not authorised:
        return Text(
            "it raises the power, and the registry lacks the authorised one",
            "sube la potencia y el registro no tiene la máxima autorizada",
        )
    return Text(
        f"the power is over the authorised {authorised} W, and rests on a new certificate",
        f"la potencia supera los {authorised} W autorizados y se apoya en un certificado nuevo",
    )


def needs_review(desk: Desk, case: Case) -> Text | None:
    """Kept for outside callers: the rules ask `doubts`."""
    return next(doubts(desk, case), None)


def needs_field_work(desk: Desk, case: Case) -> bool:
    request = case.request
    if must_be_verified(desk, case):
        return True
    if is_technical(request) and (request.terms.meter_change or changes_self_consumption(desk.point, request)):
        return True
    if not is_technical(request) and desk.contract.minimum_supply_since is None:
        return False
    after = contract_after(desk, case, desk.today)
    return needs_visit(powers.certified(desk.point, case, after), desk.contract, after)


def needs_visit(point: SupplyPoint, before: Contract, after: Contract) -> bool:
    """Only a power change, on a smart meter and within the authorised power, is made remotely (rule M3)."""
    if technical_terms(replace(after, powers_w=before.powers_w)) != technical_terms(before):
        return True
    is_smart, most = point.installation.smart_meter in SMART_METERS, powers.authorised_w(point, before)
    return after.powers_w != before.powers_w and (not is_smart or powers.rises_above(most, before, after))


def must_be_verified(desk: Desk, case: Case) -> bool:
    """Whether the installation must be inspected first (rules M2 and M13).

    Under the decree, an old one must be for a power increase (article 38.7), but not for a new holder (39.6).
    """
    if administrative(case.request) == Administrative.SUBROGATION:
        by_age = not case.decree and decree.is_old_supply(desk, desk.rules.verification_years)
        if by_age or desk.point.installation.verify_installation:
            return True
    return _raises_old_supply(desk, case)


def technical_terms(contract: Contract) -> tuple[object, ...]:
    return contract.tariff, contract.contract_type, contract.powers_w, contract.voltage


# Effects.


def contract_after(desk: Desk, case: Case, day: date) -> Contract:
    """`changed`, with what also depends on who asks."""
    passes = changes_holder(case.request) or case.sender != desk.contract.retailer
    return social_bonus.applied(desk, case, changed(desk.contract, case, day), day, passes=passes)


def prepare(desk: Desk, case: Case) -> None:
    """What accepting the request records, ahead of its activation."""
    social_bonus.note_unapplied(desk, case)
    if sets_terms(case.request):
        after, most = changed(desk.contract, case, desk.today), desk.point.installation.max_power_w
        if not most or powers.rises_above(most, desk.contract, after):
            powers.record_certificate(desk, case, after)
    if _raises_old_supply(desk, case):
        case.verification = True
        desk.note(case, "M13", "An old installation: verify it", "Instalación antigua: hay que verificarla")


def apply_self_consumption(desk: Desk, case: Case) -> None:
    """It belongs to the point, not to a contract version. Call it before the new version is added."""
    if (asked := self_consumption_asked(case.request)) is not None:
        self_consumption.apply(desk, asked)


def record_debt(desk: Desk, case: Case) -> None:
    """M1 §4.2, and article 39.2 of the decree."""
    if not changes_holder(case.request):
        return
    subrogates = administrative(case.request) == Administrative.SUBROGATION
    case.debt_passes = subrogates and not desk.rules.decree_88_2026
    if case.debt_passes:
        en, es = "Debt and deposit pass to the new holder", "La deuda y el depósito pasan al nuevo titular"
    elif subrogates:
        en, es = "No debt passes to the new holder", "La deuda no pasa al nuevo titular"
    else:
        en, es = "No debt passes; the deposit is settled anew", "No pasa deuda; el depósito se regulariza"
    desk.note(case, "M10", en, es)


def record_fees(desk: Desk, case: Case, day: date) -> None:
    if case.verification:
        desk.charge(case, "M13", ChargeKind.VERIFICATION, case.sender, day, day)


def _missing_fields(request: Request, contract: Contract | None) -> Iterator[str]:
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
    becomes_secondary = contract and terms.contract_type in SECONDARY and contract.contract_type not in SECONDARY
    if sets_terms(request) and becomes_secondary and not terms.main_cups:
        yield "CUPSPrincipal"


def _holder_objections(holder: Holder, case: Case) -> Iterator[Reason]:
    named, kind = customer(case), administrative(case.request)
    if changes_holder(case.request):
        if holder.same_id(named):
            yield Rejection.SAME_HOLDER.reason()
    elif kind == Administrative.CORRECTION:
        if not holder.same_id(named) and not holder.same_name(named):
            yield Rejection.ID_AND_NAME.reason()
    elif not holder.same_id(named) and not (kind == Administrative.DOCUMENTS and holder.same_name(named)):
        yield Rejection.OTHER_HOLDER.reason()


def _end_date_objections(case: Case, after: Contract) -> Iterator[Reason]:
    """The rejections for a wrong end date. A date that the request does not apply is not checked (rule M2)."""
    request = case.request
    if not sets_end_date(request):
        return
    is_temporary = after.contract_type in TEMPORARY
    end = after.end_date if is_temporary else request.terms.end_date
    if end and end < case.received:
        yield Rejection.END_DATE.reason("ya ha pasado")
    elif is_temporary:
        yield from temporary_objections(end, case.received)


def _technical_objections(desk: Desk, case: Case, after: Contract) -> Iterator[Reason]:
    request = case.request
    yield from powers.objections(desk, case, desk.contract, after)
    yield from self_consumption.objections(request.terms.self_consumption or ())
    if _changes_something(desk, request, after):
        if administrative(request) == Administrative.SHARING_AGREEMENT:
            yield Rejection.SHARING_AND_MORE.reason()
    elif case.process == M1 and request.kind == Change.TECHNICAL and not request.terms.voltage_change:
        is_self_consumption = request.terms.self_consumption and desk.point.self_consumption
        yield (Rejection.SAME_SELF_CONSUMPTION if is_self_consumption else Rejection.NO_CHANGE).reason()


def _changes_something(desk: Desk, request: Request, after: Contract) -> bool:
    before = desk.contract
    return (
        technical_terms(after) != technical_terms(before)
        or after.end_date != before.end_date
        # A registry that does not know the power control cannot tell that it changes.
        or before.power_control not in ("", after.power_control)
        or request.terms.meter_change
        or changes_self_consumption(desk.point, request)
    )


def _raises_old_supply(desk: Desk, case: Case) -> bool:
    years = desk.rules.verification_years or decree.VERIFICATION_YEARS
    if not (case.decree and sets_terms(case.request) and decree.is_old_supply(desk, years)):
        return False
    after = with_technical(desk.contract, case.request)
    return powers.is_low_voltage(after) and powers.rises(desk.contract, after)
