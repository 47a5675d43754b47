"""Reads what an M1 or a C2 asks for, and builds the contract that would result."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from processes import essential_supply
from processes.calendar import add_months
from processes.cases import Case, customer
from processes.electricity.codes import ANNUAL, SECONDARY, Administrative, Change, Rejection
from processes.electricity.common import self_consumption, social_bonus
from processes.events import Request
from processes.registry import Contract, Holder, SupplyPoint
from processes.text import Reason, Text

__all__ = ()

ENDLESS_TESTS = Text("a contract for tests has no end date", "un contrato de pruebas no trae fecha de fin")


def is_technical(request: Request) -> bool:
    return request.kind not in ("", Change.ADMINISTRATIVE)


def administrative(request: Request) -> str:
    """The type of administrative change. A purely technical request has none, whatever it says."""
    return request.subkind if request.kind in (Change.ADMINISTRATIVE, Change.BOTH) else ""


def changes_holder(request: Request) -> bool:
    return administrative(request) in (Administrative.TRANSFER, Administrative.SUBROGATION)


def sets_terms(request: Request) -> bool:
    """The powers of the minimum vital supply come from the rule, not from the request."""
    return is_technical(request) and request.kind not in social_bonus.MINIMUM_SUPPLY_TYPES


def sets_end_date(request: Request) -> bool:
    return sets_terms(request) or administrative(request) == Administrative.END_DATE


def changed(contract: Contract, case: Case, day: date) -> Contract:
    """What the request itself sets. Technical data in an administrative request is not applied (rule M2)."""
    request, terms = case.request, case.request.terms
    if sets_terms(request):
        contract = with_technical(contract, request)
    if terms.end_date and sets_end_date(request):
        contract = replace(contract, end_date=terms.end_date)
    return replace(
        essential_supply.flagged(contract, terms, day),
        holder=_holder_after(contract.holder, case),
        cnae=terms.cnae or contract.cnae,
        billing_period=terms.billing_period or contract.billing_period,
    )


def with_technical(contract: Contract, request: Request) -> Contract:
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


def temporary_objections(end: date | None, start: date) -> Iterator[Reason]:
    """For a temporary or seasonal contract."""
    if end is None or end > add_months(start, 12):
        yield Rejection.END_DATE.reason("un contrato eventual o de temporada debe acabar antes de un año")


def changes_self_consumption(point: SupplyPoint, request: Request) -> bool:
    asked = self_consumption_asked(request)
    return asked is not None and self_consumption.differ(asked, point.self_consumption)


def self_consumption_asked(request: Request) -> self_consumption.Units | None:
    applies = sets_terms(request) or administrative(request) == Administrative.SELF_CONSUMPTION_DETAILS
    asked = request.terms.self_consumption
    return self_consumption.active(asked) if applies and asked is not None else None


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
