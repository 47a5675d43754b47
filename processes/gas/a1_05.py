"""A1_05: the retailer changes the access contract (rule G15)."""

from collections.abc import Iterator, Mapping
from datetime import date
from enum import Enum
from itertools import pairwise
from typing import ClassVar

from msgspec.structs import asdict, replace

from processes import essential_supply, lifecycle, planning
from processes.calendar import add_months
from processes.cases import Case
from processes.desk import Desk
from processes.gas import base, products, tolls
from processes.gas.base import A1_04, A1_05, GasProcess
from processes.gas.codes import BY_CAPACITY, Rejection
from processes.identifiers import is_valid_id
from processes.outcome import Kind
from processes.registry import Address, Contract, Holder, Reading, Status
from processes.request_details import GasChange
from processes.text import Reason, Text

__all__ = ()


class Part(Enum):
    HOLDER = Text("New holder", "Nuevo titular")
    ADDRESS = Text("The holder's address", "Dirección del titular")
    TOLL = Text("Toll", "Peaje")
    CAPACITY = Text("Daily capacity", "Caudal diario")
    CORRECTION = Text("Correction of the holder's data", "Corrección de los datos del titular")
    CAE = Text("CAE code", "Código CAE")
    PLACE = Text("The supply's address", "Dirección del suministro")
    BILLING = Text("Billing method", "Método de facturación")
    STATION = Text("Type of filling station", "Tipo de gasinera")
    PROTECTED = Text("Protected customer", "Cliente protegido")


_H, _A, _T, _C = Part.HOLDER, Part.ADDRESS, Part.TOLL, Part.CAPACITY
# By `updatereason`.
PARTS: Mapping[str, tuple[Part, ...]] = {
    "01": (_H,),
    "04": (Part.CORRECTION,),
    "09": (Part.CAE,),
    "10": (_A,),
    "11": (_T,),
    "12": (_H, _T),
    "13": (_C,),
    "14": (_H, _C),
    "15": (_T, _C),
    "16": (_H, _T, _C),
    "17": (_H, _A),
    "18": (_T, _A),
    "19": (_H, _A, _T),
    "20": (_C, _A),
    "21": (_H, _A, _C),
    "22": (_T, _A, _C),
    "23": (_H, _A, _T, _C),
    "24": (Part.PLACE,),
    "26": (Part.BILLING,),
    "27": (Part.STATION,),
    "28": (Part.PROTECTED,),
}
_LAST_EXEMPT_DAY = date(2026, 12, 31)  # RD-ley 7/2026, article 6
_WHOLE_ADDRESS = ("province", "municipality", "postcode", "street_type", "street", "street_number")


class GasContractChange(GasProcess):
    name = A1_05
    title = Text("Change of contract", "Modificación del contrato")
    kinds: ClassVar[Mapping[str, Text]] = {
        reason: Text(*map(", ".join, zip(*(part.value for part in parts), strict=True)))
        for reason, parts in PARTS.items()
    }
    answer_rule = rejection_rule = pause_rule = "G15"
    steps: ClassVar[Mapping[Kind, str]] = {**base.REQUESTER_STEPS, Kind.INCIDENT: "A25"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from base.retailer_objections(desk, case)
        yield from base.ending_objections(desk, case)
        yield from base.document_objections(desk, case)
        yield from base.date_objections(desk, case)
        if missing := ", ".join(_missing(case)):
            yield Rejection.MISSING_FIELDS.reason(missing)
        else:
            yield from _holder_objections(desk.contract, case)
            yield from _terms_objections(desk, case)

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        parts, contract, asked = _parts(case), desk.contract, _asked(case)
        if case.accepted:
            return
        if not parts:
            yield Text("its reason is newer than the rules", "su motivo es posterior a estas reglas")
        if Part.PLACE in parts:
            yield Text(
                "the message has no field for the supply's address: correct the point by its comments",
                "el mensaje no tiene campos para la dirección del suministro: corrija el punto según sus observaciones",
            )
        if Part.CAE in parts:
            yield Text(
                "the registry keeps no CAE code: record it in the ERP", "aquí no se guarda el CAE: anótelo en el ERP"
            )
        if desk.is_suspended and {_H, _T, _C} & {*parts}:
            yield base.STAYS_CUT
        if _T in parts and _changed_lately(desk, "toll"):
            yield Text("the toll changed under a year ago", "el peaje se cambió hace menos de un año")
        if _T in parts and any(not product.is_open_ended for product in desk.point.products_on(desk.today)):
            yield Text("its products would change their toll too", "sus productos cambiarían también de peaje")
        if _T in parts or (_C in parts and asked.annual_kwh is not None):
            after = _changed(contract, case, desk.today)
            yield from tolls.doubts(after.toll, after.annual_kwh)
        if _lowers_too_soon(desk, case):
            yield Text("it lowers the capacity within a year, as some may in 2026", "baja el caudal antes de un año")
        if Part.BILLING in parts and asked.billing_method == BY_CAPACITY and not desk.point.installation.telemetered:
            yield Text("billing by capacity needs telemetering", "facturar por caudal exige telemedida")
        if Part.CORRECTION in parts and asked.person.id and not contract.holder.same_id(asked.person):
            yield Text("it corrects the holder's id, which rests on a document", "corrige el documento del titular")

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        parts, asked = _parts(case), case.request.terms.daily_kwh
        raises = _C in parts and (asked or 0) > (desk.contract.daily_kwh or 0)
        planning.plan(desk, case, field_work=field_work or raises, retroactive=not {_T, _C} & {*parts})

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        self.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case, _changed(desk.contract, case, planning.planned(case)))

    def bills_by_reading(self, case: Case) -> bool:
        return _changes_the_bill(case)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        parts, asked = _parts(case), _asked(case)
        for other in desk.others(case):
            if self.prevails_over(desk, case, other) and not other.crew_at_work:
                lifecycle.abandon(desk, other, "G15", Rejection.NEW_HOLDER_PREVAILS.reason())
        if Part.STATION in parts:
            desk.set_installation(replace(desk.point.installation, gas_station_type=asked.station_type))
        if _T in parts:
            products.set_toll(desk, day, asked.toll)
        if _H in parts:
            case.debt_passes = case.request.subrogation
        after = desk.add_version(case, _changed(desk.contract, case, day), day)
        lifecycle.complete(desk, case, "G15", day)
        desk.send(case, Kind.ACTIVATION, contract=after, readings=readings)

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        """A new holder who takes on no debt is not cut for it."""
        return _H in _parts(case) and not case.request.subrogation and base.is_suspension(other)

    def bars(self, desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
        if later.process == A1_05:
            yield Rejection.OWN_CHANGE_OPEN.reason()

    def questions(self, desk: Desk, case: Case, later: Case) -> Iterator[Text]:
        if _changes_the_bill(case) and (desk.process(later).is_switch or later.process == A1_04):
            yield Text(
                f"a change of contract is open (case-{case.id}), which this would end if it came first",
                f"hay una modificación abierta (case-{case.id}), que decaería si esta se activa antes",
            )


def changes_toll(case: Case) -> bool:
    return case.process == A1_05 and _T in _parts(case)


def _changes_the_bill(case: Case) -> bool:
    """Who pays it, or how it is worked out. A reason that is newer than the rules may."""
    return not _parts(case) or bool({_H, _T, _C, Part.BILLING} & {*_parts(case)})


def _parts(case: Case) -> tuple[Part, ...]:
    return PARTS.get(case.request.kind, ())


def _asked(case: Case) -> GasChange:
    assert isinstance(case.request.details, GasChange)
    return case.request.details


def _missing(case: Case) -> Iterator[str]:
    asked, terms = _asked(case), case.request.terms
    person, address = asked.person, asked.person.address or Address()
    needed = {
        _H: ("newdocumenttype, newdocumentnum, newfamilyname1", person.id and person.full_name),
        _A: ("la dirección completa del titular", all(getattr(address, part) for part in _WHOLE_ADDRESS)),
        _T: ("newtolltype", asked.toll),
        _C: ("newreqqd", terms.daily_kwh is not None),
        Part.CAE: ("newcaecode", asked.cae_code),
        Part.BILLING: ("newfactmethod", asked.billing_method),
        Part.STATION: ("gasstationtype", asked.station_type),
        Part.PROTECTED: ("newprotectedtype", terms.protected or terms.essential),
    }
    return (needed[part][0] for part in _parts(case) if part in needed and not needed[part][1])


def _holder_objections(contract: Contract, case: Case) -> Iterator[Reason]:
    parts, person, holder = _parts(case), _asked(case).person, contract.holder
    if {_H, Part.CORRECTION} & {*parts} and person.id and not is_valid_id(person.id_type, person.id):
        yield Rejection.INVALID_DOCUMENT.reason()
    if _H in parts and person.same_id(holder):
        yield Rejection.SAME_HOLDER.reason("el nuevo titular ya es el titular")
    if (
        Part.CORRECTION in parts
        and person.id
        and person.full_name
        and not (person.same_id(holder) or person.same_name(holder))
    ):
        yield Rejection.ID_AND_NAME.reason()
    if {_H, _A} & {*parts}:
        yield from base.town_objections(person.address)


def _terms_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    parts, contract, asked = _parts(case), desk.contract, _asked(case)
    if _C in parts and contract.products_only:
        yield Rejection.WRONG_FOR_PRODUCT.reason("no hay producto indefinido")
    if _T in parts and asked.toll == contract.toll:
        yield Rejection.SAME_TOLL.reason()
    if _C in parts and case.request.terms.daily_kwh == contract.daily_kwh:
        yield Rejection.SAME_CAPACITY.reason()
    if _lowers_too_soon(desk, case) and case.received > _LAST_EXEMPT_DAY:
        yield Rejection.TOO_SOON.reason("el caudal no puede bajarse hasta un año después")
    same_station = asked.station_type == desk.point.installation.gas_station_type
    is_unknown = not parts or {Part.CAE, Part.PLACE} & {*parts} or (Part.STATION in parts and not same_station)
    if not is_unknown and _changed(contract, case, desk.today) == contract:
        yield Rejection.NO_CHANGE.reason()


def _lowers_too_soon(desk: Desk, case: Case) -> bool:
    """Circular 2/2025, article 11.4."""
    asked, present = case.request.terms.daily_kwh, desk.contract.daily_kwh
    lowers = _C in _parts(case) and asked is not None and present is not None and asked < present
    return lowers and _changed_lately(desk, "daily_kwh", case.request.fixed_date)


def _changed_lately(desk: Desk, term: str, day: date | None = None) -> bool:
    """By a change that was asked for: not by a new contract, nor by undoing a switch."""
    return any(
        getattr(before, term) not in (None, getattr(after, term))
        and before.status is not Status.CLOSED
        and after.request_process not in (base.A1_49, base.A1_51)
        and after.since <= desk.today
        and add_months(after.since, 12) > max(day or desk.today, desk.today)
        for before, after in pairwise(desk.point.history)
    )


def _changed(contract: Contract, case: Case, day: date) -> Contract:
    """Data that the reason does not cover is not applied."""
    parts, asked, terms = _parts(case), _asked(case), case.request.terms
    return replace(
        essential_supply.flagged(contract, terms, day),
        holder=_holder_after(contract.holder, asked.person, parts),
        toll=asked.toll if _T in parts else contract.toll,
        daily_kwh=terms.daily_kwh if _C in parts else contract.daily_kwh,
        annual_kwh=asked.annual_kwh if {_T, _C} & {*parts} and asked.annual_kwh is not None else contract.annual_kwh,
        billing_method=asked.billing_method if Part.BILLING in parts else contract.billing_method,
        cnae=terms.cnae or contract.cnae,
        protected=terms.protected or contract.protected,
    )


def _holder_after(holder: Holder, given: Holder, parts: tuple[Part, ...]) -> Holder:
    if _H in parts:
        return given
    if _A in parts:
        return replace(holder, address=given.address)
    if Part.CORRECTION not in parts:
        return holder
    said = {name: value for name, value in asdict(given).items() if value not in (None, "") and name != "address"}
    if not given.id:
        del said["id_type"]
    if given.full_name:
        said |= {"name": given.name, "surname1": given.surname1, "surname2": given.surname2}
    return replace(holder, **said)
