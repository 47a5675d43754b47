"""The changes to a contract that an M1 or a C2 can ask for: their checks and their effect."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from processes import protection
from processes.calendar import add_months
from processes.cases import Case
from processes.desk import Desk
from processes.electricity import bonus, decree, powers, selfconsumption
from processes.electricity.base import M1, customer
from processes.electricity.codes import (
    ANNUAL,
    SECONDARY,
    SMART_METERS,
    TEMPORARY,
    TESTING,
    Administrative,
    Change,
    Rejection,
)
from processes.electricity.powers import SMALL_SUPPLY_W as SMALL_SUPPLY_W
from processes.electricity.powers import powers_fault as powers_fault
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


def is_technical(request: Request) -> bool:
    return request.kind not in ("", Change.ADMINISTRATIVE)


def administrative(request: Request) -> str:
    """The type of administrative change. A purely technical request has none, whatever it says."""
    return request.subkind if request.kind in (Change.ADMINISTRATIVE, Change.BOTH) else ""


def changes_holder(request: Request) -> bool:
    return administrative(request) in (Administrative.TRANSFER, Administrative.SUBROGATION)


# Checks.


def objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """M6 and M7, as far as they concern what is to change."""
    request = case.request
    missing = list(_missing_fields(request, desk.in_force))
    if missing:
        yield Rejection.MISSING_FIELD.reason(", ".join(missing))
    if desk.in_force is None:
        return
    yield from _holder_objections(desk.contract.holder, case)
    if request.kind in bonus.MINIMUM_SUPPLY_TYPES:
        yield from bonus.minimum_supply_objections(desk, case)
    elif request.kind and not missing:
        after = changed(desk.contract, case, desk.today)
        yield from _end_date_objections(case, after)
        if _sets_terms(request):
            yield from _technical_objections(desk, case, after)


def doubts(desk: Desk, case: Case) -> Iterator[Text]:
    """X11. They are all about the request, so they end with its acceptance."""
    request, kind = case.request, administrative(case.request)
    if case.accepted:
        return
    if request.kind in bonus.MINIMUM_SUPPLY_TYPES:
        yield Text("it concerns the minimum vital supply", "afecta al suministro mínimo vital")
    if kind in _REVIEWED:
        yield Text(f"administrative type {kind} rests on documents", f"el tipo {kind} depende de documentos")
    if request.kind not in tuple(Change) or (kind and kind not in tuple(Administrative)):
        yield Text("its type is newer than the rules", "su tipo es posterior a estas reglas")
    if _changes_self_consumption(desk.point, request):
        yield Text("it changes the self-consumption", "modifica el autoconsumo")
    if _sets_terms(request):
        after = changed(desk.contract, case, desk.today)
        if max(after.powers_w) > (authorised := desk.point.installation.max_power_w):
            yield Text(
                f"the power is over the authorised {authorised} W, and rests on a new certificate",
                f"la potencia supera los {authorised} W autorizados y se apoya en un certificado nuevo",
            )
        if after.contract_type == TESTING and not after.end_date:
            yield Text("a contract for tests has no end date", "un contrato de pruebas no trae fecha de fin")


def needs_review(desk: Desk, case: Case) -> Text | None:
    return next(doubts(desk, case), None)


def needs_field_work(desk: Desk, case: Case) -> bool:
    request = case.request
    if must_be_verified(desk, case):
        return True
    if is_technical(request) and (request.terms.meter_change or _changes_self_consumption(desk.point, request)):
        return True
    may_differ = is_technical(request) or desk.contract.minimum_supply_since is not None
    return may_differ and needs_visit(desk.point, desk.contract, contract_after(desk, case, desk.today))


def needs_visit(point: SupplyPoint, before: Contract, after: Contract) -> bool:
    """M3: only a power change, on a smart meter and within the authorised power, is made remotely."""
    if technical_terms(replace(after, powers_w=before.powers_w)) != technical_terms(before):
        return True
    installation = point.installation
    remote = installation.smart_meter in SMART_METERS and max(after.powers_w) <= installation.max_power_w
    return after.powers_w != before.powers_w and not remote


def must_be_verified(desk: Desk, case: Case) -> bool:
    """M2 and M13. Under the decree, age asks it of a power increase (38.7), and of no change of holder (39.6)."""
    if administrative(case.request) == Administrative.SUBROGATION:
        by_age = not case.decree and decree.is_old_supply(desk, desk.rules.verification_years)
        if by_age or desk.point.installation.verify_installation:
            return True
    return _raises_old_supply(desk, case)


def technical_terms(contract: Contract) -> tuple[object, ...]:
    return contract.tariff, contract.contract_type, contract.powers_w, contract.voltage


# Effects.


def changed(contract: Contract, case: Case, day: date) -> Contract:
    """What the request itself sets. M2: technical data in an administrative request is not applied."""
    request, terms = case.request, case.request.terms
    if _sets_terms(request):
        contract = _with_technical(contract, request)
    if terms.end_date and _sets_end_date(request):
        contract = replace(contract, end_date=terms.end_date)
    return replace(
        protection.flagged(contract, terms, day),
        holder=_holder_after(contract.holder, case),
        cnae=terms.cnae or contract.cnae,
        billing_period=terms.billing_period or contract.billing_period,
    )


def contract_after(desk: Desk, case: Case, day: date) -> Contract:
    """`changed`, with what also depends on who asks."""
    passes = changes_holder(case.request) or case.sender != desk.contract.retailer
    return bonus.applied(desk, case, changed(desk.contract, case, day), day, passes=passes)


def prepare(desk: Desk, case: Case) -> None:
    """What accepting the request records, ahead of its activation."""
    bonus.note_unapplied(desk, case)
    if _sets_terms(case.request):
        powers.record_certificate(desk, case, changed(desk.contract, case, desk.today))
    if _raises_old_supply(desk, case):
        case.verification = True
        desk.note(case, "M13", "An old installation: verify it", "Instalación antigua: hay que verificarla")


def apply_self_consumption(desk: Desk, case: Case) -> None:
    """It belongs to the point, not to a contract version. Call it before the new version is added."""
    known = desk.point.self_consumption
    if (asked := _self_consumption_asked(case.request)) is not None:
        units = selfconsumption.completed(asked, known)
        if set(units) != set(known):
            desk.set_self_consumption(units)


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


def _sets_terms(request: Request) -> bool:
    """The powers of the minimum vital supply come from the rule, not from the request."""
    return is_technical(request) and request.kind not in bonus.MINIMUM_SUPPLY_TYPES


def _sets_end_date(request: Request) -> bool:
    return _sets_terms(request) or administrative(request) == Administrative.END_DATE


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
    if _sets_terms(request) and becomes_secondary and not terms.main_cups:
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
    """M2: a date that the request does not apply cannot reject it."""
    request = case.request
    if not _sets_end_date(request):
        return
    is_temporary = after.contract_type in TEMPORARY
    end = after.end_date if is_temporary else request.terms.end_date
    if end and end < case.received:
        yield Rejection.END_DATE.reason("ya ha pasado")
    elif is_temporary and (end is None or end > add_months(case.received, 12)):
        yield Rejection.END_DATE.reason("un contrato eventual o de temporada debe acabar antes de un año")


def _technical_objections(desk: Desk, case: Case, after: Contract) -> Iterator[Reason]:
    request = case.request
    yield from powers.objections(desk, case, after)
    yield from selfconsumption.objections(request.terms.self_consumption or ())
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
        or _changes_self_consumption(desk.point, request)
    )


def _raises_old_supply(desk: Desk, case: Case) -> bool:
    years = desk.rules.verification_years or decree.VERIFICATION_YEARS
    if not (case.decree and _sets_terms(case.request) and decree.is_old_supply(desk, years)):
        return False
    after = _with_technical(desk.contract, case.request)
    return powers.is_low_voltage(after) and powers.rises(desk.contract, after)


def _holder_after(holder: Holder, case: Case) -> Holder:
    named, kind = customer(case), administrative(case.request)
    if changes_holder(case.request):
        return named
    if kind == Administrative.DOCUMENTS:
        return replace(holder, id_type=named.id_type, id=named.id)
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
    contract_type = terms.contract_type or contract.contract_type
    return replace(
        contract,
        tariff=terms.tariff or contract.tariff,
        contract_type=contract_type,
        end_date=None if contract_type == ANNUAL != contract.contract_type else contract.end_date,
        main_cups=(terms.main_cups or contract.main_cups) if contract_type in SECONDARY else "",
        powers_w=terms.powers_w or contract.powers_w,
        power_control=terms.power_control or contract.power_control,
        voltage=terms.voltage if terms.voltage_change else contract.voltage,
    )


def _changes_self_consumption(point: SupplyPoint, request: Request) -> bool:
    asked = _self_consumption_asked(request)
    return asked is not None and selfconsumption.differ(asked, point.self_consumption)


def _self_consumption_asked(request: Request) -> selfconsumption.Units | None:
    applies = _sets_terms(request) or administrative(request) == Administrative.SELF_CONSUMPTION_DETAILS
    asked = request.terms.self_consumption
    return selfconsumption.active(asked) if applies and asked is not None else None
