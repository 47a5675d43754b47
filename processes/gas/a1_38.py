"""A1_38: a new gas supply, on a CUPS that has no contract (rule G16)."""

from collections.abc import Iterator, Mapping
from copy import copy
from datetime import date
from typing import ClassVar

from msgspec.structs import asdict, replace

from processes import essential_supply, planning
from processes.cases import Case, Stage, customer
from processes.desk import Desk
from processes.events import Action
from processes.gas import base, products, tolls
from processes.gas.base import A1_03, A1_38, A2_19, MAX_PRESSURE_BAR, Gas
from processes.gas.codes import Rejection
from processes.identifiers import is_valid_id
from processes.newsupply import NewSupply
from processes.outcome import Kind
from processes.registry import Address, Contract, Meter
from processes.request_details import GasSupply
from processes.roles import Cancellable
from processes.text import Reason, Refused, Text

__all__ = ()

_NOT_ESSENTIAL, _PASSED = "0", "01"


class NewGasSupply(Gas, NewSupply, Cancellable):
    name = A1_38
    title = Text("New supply", "Alta")
    answer_rule = rejection_rule = "G16"
    needs = (A1_03,)
    steps: ClassVar[Mapping[Kind, str]] = {**base.REQUESTER_STEPS, Kind.INCIDENT: "A25"}
    cancel_codes: ClassVar[Mapping[str, Text]] = {
        "022": Text("The works are overdue", "Las obras no han acabado en plazo"),
        "023": Text("The works were cancelled", "Las obras se han anulado"),
        "024": Text("The customer is absent", "El cliente está ausente"),
    }

    def address(self, kind: Kind) -> tuple[str, str]:
        return (A2_19, "A2") if kind is Kind.CANCELLATION_NOTICE else super().address(kind)

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        if self.is_recorded(desk, case):
            return
        order, named = _order(case), customer(case)
        if not desk.is_known:
            yield Rejection.UNKNOWN_CUPS.reason()
        if desk.in_force:
            is_own = desk.contract.retailer == case.sender and not case.accepted
            yield (Rejection.ALREADY_RETAILER if is_own else Rejection.IN_SERVICE).reason()
        if not desk.is_active_agent(case.sender):
            yield Rejection.INACTIVE.reason()
        for other in desk.earlier(case):
            yield (Rejection.OWN_SUPPLY_OPEN if other.sender == case.sender else Rejection.SUPPLY_OPEN).reason()
        if not is_valid_id(named.id_type, named.id):
            yield Rejection.INVALID_DOCUMENT.reason()
        yield from base.date_objections(desk, case)
        yield from base.town_objections(order.place, named.address)
        yield from base.pressure_objections(desk)
        if order.telemetered and case.request.terms.daily_kwh is None and not order.products:
            yield Rejection.NEEDS_CAPACITY.reason()
        yield from products.objections(desk, case, _toll_asked(desk, case))

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        yield from super().doubts(desk, case)
        if case.accepted:
            return
        order, known = _order(case), desk.point.installation
        if (
            order.place.postcode not in ("", known.address.postcode)
            and order.place.municipality != known.address.municipality
        ):
            yield Text(
                "it gives another town than the registry's: is it this CUPS?", "da otra población: ¿es este CUPS?"
            )
        if not _toll_asked(desk, case):
            yield Text(
                "it gives no toll, so it would get the last contract's",
                "no trae peaje: llevaría el del último contrato",
            )
        yield from tolls.doubts(_toll_asked(desk, case), order.annual_kwh)
        yield from self._capacity_doubts(desk, case)
        if known.pressure_bar is None and (order.pressure_bar or 0) > MAX_PRESSURE_BAR:
            yield Text(
                "it asks for over 16 bar, unless those are millibars", "pide más de 16 bar, salvo que sean milibares"
            )
        if desk.point.history and order.telemetered != known.telemetered:
            yield Text("it and the registry disagree on telemetering", "discrepa del registro en la telemedida")
        yield from products.doubts(desk, case, telemetered=order.telemetered)

    def _capacity_doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        order, foreseen = _order(case), copy(case)
        for daily_kwh in (case.request.terms.daily_kwh, *(product.daily_kwh for product in order.products)):
            yield from products.excess(daily_kwh, order.annual_kwh)
        if self.asked(desk, case, desk.today).products_only:
            self.plan(desk, foreseen, field_work=True)
            day = planning.planned(foreseen)
            if (start := min((p.start for p in products.granted(desk.point, case, day)), default=day)) > day:
                yield Text(
                    f"it would be in service with no product until {start}",
                    f"estaría en servicio sin ningún producto hasta el {start:%d/%m/%Y}",
                )

    def asked(self, desk: Desk, case: Case, day: date) -> Contract:
        order, terms, last = _order(case), case.request.terms, desk.point.contract_on(desk.today)
        contract = self.blank(desk, case, day)
        contract = replace(
            contract,
            essential=contract.essential or _NOT_ESSENTIAL,
            toll=_toll_asked(desk, case) or (last.toll if last else ""),
            daily_kwh=terms.daily_kwh,
            annual_kwh=order.annual_kwh,
            protected=terms.protected,
            billing_method=order.billing_method,
            # Circular 2/2025, article 11.4: it stands instead of the open-ended one.
            products_only=any(product.type == products.Type.YEAR for product in order.products),
        )
        return essential_supply.flagged(contract, terms, day)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if not self.asked(desk, case, desk.today).toll:
            raise Refused(
                "Neither the request nor an earlier contract gives a toll: reject it, and say so",
                "Ni la solicitud ni un contrato anterior dan el peaje: rechácela, indicándolo",
            )
        super().admit(desk, case, field_work=field_work)

    def lacking(self, desk: Desk, case: Case, action: Action) -> Iterator[str]:
        known, order = desk.point.installation, _order(case)
        meter, place = action.meter or next(iter(desk.point.meters), Meter("")), _place(desk, case)
        needed = {"meter_number": meter.number, "meter_model": meter.model, "meter_type": meter.type}
        needed |= {"street_type": place.street_type, "street": place.street, "street_number": place.street_number}
        yield from (column for column, value in needed.items() if not value)
        if known.pressure_bar is None and not (order.pressure_bar and order.pressure_bar <= MAX_PRESSURE_BAR):
            yield "pressure_bar"

    def connect(self, desk: Desk, case: Case, day: date) -> None:
        known, order = desk.point.installation, _order(case)
        desk.set_installation(
            replace(
                known,
                address=_place(desk, case),
                meter=known.meter and replace(known.meter, owner=known.meter.owner or order.meter_owner),
                pressure_bar=order.pressure_bar if known.pressure_bar is None else known.pressure_bar,
                telemetered=known.telemetered or (order.telemetered and not desk.point.history),
                gas_use=order.use,
                gas_station_type=order.station_type,
                # RD 1434/2002, article 34: the installation is checked as it is put in service.
                last_inspection_date=known.last_inspection_date or day,
                last_inspection_result=known.last_inspection_result or _PASSED,
            )
        )
        meters = tuple(replace(meter, owner=meter.owner or order.meter_owner) for meter in desk.point.meters)
        desk.decision.point = replace(desk.point, meters=meters)
        if not desk.in_force:
            products.end(desk, day, desk.point.products)
        desk.set_products(products.after(desk.point, case, day))

    def call_off(self, desk: Desk, case: Case, action: Action) -> None:
        why = self.cancel_codes[action.code]
        desk.close(case, Stage.CANCELLED)
        desk.note(case, "G16", f"Called off: {why.en}", f"Anulada: {why.es}", private=action.note)
        desk.send(case, Kind.CANCELLATION_NOTICE, detail=action.code)


def _order(case: Case) -> GasSupply:
    assert isinstance(case.request.details, GasSupply)
    return case.request.details


def _toll_asked(desk: Desk, case: Case) -> str:
    """Or else the one that its consumption gives, unless the point's last was of another family."""
    order, last = _order(case), desk.point.contract_on(desk.today) if desk.is_known else None
    if given := order.toll or next((product.toll for product in order.products), ""):
        return given
    is_usual = not (last and last.toll) or tolls.is_by_consumption(last.toll)
    return tolls.for_consumption(order.annual_kwh) if order.annual_kwh and is_usual else ""


def _place(desk: Desk, case: Case) -> Address:
    """The registry's. Only where that has no street does the request's count."""
    known, given = desk.point.installation.address, _order(case).place
    if known.street and known.street_number:
        return replace(known, street_type=known.street_type or given.street_type)
    return replace(known, **{part: value for part, value in asdict(given).items() if not getattr(known, part)})
