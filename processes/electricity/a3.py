"""A3: a new supply, on a CUPS that has no contract (rules N1 and N2)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import essential_supply, newsupply
from processes.cases import Case
from processes.desk import Desk
from processes.electricity.base import A3, E1, ONE_RETAILER_STEPS, Electricity, is_open, request_objections
from processes.electricity.codes import NOT_ESSENTIAL, SECONDARY, TEMPORARY, TESTING, Rejection
from processes.electricity.common import powers, self_consumption
from processes.electricity.common.requested_terms import ENDLESS_TESTS, temporary_objections, with_technical
from processes.events import Action, Verb
from processes.limits import Limit, Source
from processes.newsupply import NewSupply
from processes.outcome import Kind
from processes.registry import Contract
from processes.text import Reason, Text

__all__ = ()

_CONNECTION_DAYS = 5  # RD 1955/2000, article 103.2.C


class NewElectricitySupply(Electricity, NewSupply):
    name = A3
    title = Text("New supply", "Alta")
    rejection_rule = "N1"
    answer_rule = field_rule = cancel_rule = pause_rule = "N2"
    steps: ClassVar[Mapping[Kind, str]] = ONE_RETAILER_STEPS

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        if self.is_recorded(desk, case):
            return
        if not desk.is_known:
            yield Rejection.UNKNOWN_CUPS.reason()
        elif desk.in_force:
            yield Rejection.IN_FORCE.reason()
        yield from request_objections(desk, case)
        for other in desk.earlier(case):
            yield Rejection.EARLIER_OPEN.reason() if other.process == E1 else is_open(other)
        yield from _data_objections(case)
        if desk.is_known and not desk.in_force:
            after = self.asked(desk, case, desk.today)
            before = replace(after, voltage=_voltage(desk), powers_w=(), contract_type="")
            yield from powers.objections(desk, case, before, after)

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        yield from super().doubts(desk, case)
        yield from _point_doubts(desk)
        if not case.accepted:
            yield from _paper_doubts(desk, case, self.asked(desk, case, desk.today))

    def limit(self, desk: Desk, case: Case) -> Limit | None:
        if desk.rules.is_own("field_work_days"):
            return super().limit(desk, case)
        return Limit(desk.ctx.calendar.add_business_days(case.received, _CONNECTION_DAYS), Source.CONNECTION)

    def limit_while_held(self, desk: Desk, case: Case) -> Limit | None:
        return None if case.request.fixed_date or desk.rules.is_own("field_work_days") else self.limit(desk, case)

    def asked(self, desk: Desk, case: Case, day: date) -> Contract:
        terms, contract = case.request.terms, self.blank(desk, case, day)
        contract = replace(
            contract, essential=contract.essential or NOT_ESSENTIAL, voltage=_voltage(desk) or terms.voltage
        )
        contract = replace(with_technical(contract, case.request), end_date=terms.end_date)
        return essential_supply.flagged(contract, terms, day)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        contract = self.asked(desk, case, desk.today)
        newsupply.need(desk, [] if contract.voltage else ["voltage"])
        powers.record_certificate(desk, case, contract)
        super().admit(desk, case, field_work=field_work)

    def check(self, desk: Desk, case: Case, action: Action) -> None:
        super().check(desk, case, action)
        if action.verb is Verb.FIELD_DONE and not (desk.point.meters or action.new_meter):
            desk.question(case, "N2", "The new supply has no meter", "El nuevo suministro se queda sin contador")

    def lacking(self, desk: Desk, case: Case, action: Action) -> Iterator[str]:
        if not self.asked(desk, case, desk.today).voltage:
            yield "voltage"
        if not desk.point.installation.smart_meter:
            yield "smart_meter"

    def connect(self, desk: Desk, case: Case, day: date) -> None:
        known, terms = desk.point.installation, case.request.terms
        desk.set_installation(replace(known, metering_point_type=powers.point_type(max(terms.powers_w)), voltage=""))
        self_consumption.apply(desk, _units(case))


def _voltage(desk: Desk) -> str:
    last = desk.point.contract_on(desk.today)
    return last.voltage if last else desk.point.installation.voltage


def _units(case: Case) -> self_consumption.Units:
    return self_consumption.active(case.request.terms.self_consumption or ())


def _data_objections(case: Case) -> Iterator[Reason]:
    terms = case.request.terms
    if terms.voltage_change and not terms.voltage:
        yield Rejection.MISSING_FIELD.reason("TensionSolicitada")
    if terms.contract_type in SECONDARY and not terms.main_cups:
        yield Rejection.MISSING_FIELD.reason("CUPSPrincipal")
    start, end = case.request.fixed_date or case.received, terms.end_date
    if end and end <= start:
        yield Rejection.END_DATE.reason("no es posterior al alta")
    elif terms.contract_type in TEMPORARY:
        yield from temporary_objections(end, start)
    yield from self_consumption.objections(terms.self_consumption or ())


def _point_doubts(desk: Desk) -> Iterator[Text]:
    """An import may be months old, and these pass. So a person looks, and has the codes for each."""
    known = desk.point.installation
    if known.contractable is False or known.not_contractable_reason:
        why = f" ({known.not_contractable_reason})" if known.not_contractable_reason else ""
        yield Text(f"the registry says that it cannot be contracted{why}", f"el punto consta como no contratable{why}")
    if known.open_file:
        yield Text("the registry has a connection, anomaly or fraud file open", "el punto tiene un expediente abierto")


def _paper_doubts(desk: Desk, case: Case, after: Contract) -> Iterator[Text]:
    point, known = desk.point, desk.point.installation
    if not after.voltage:
        yield Text("neither the registry nor the request gives the voltage", "no consta la tensión del punto")
    if not known.max_power_w:
        yield Text("the registry lacks the authorised power", "el registro no tiene la potencia máxima autorizada")
    elif max(after.powers_w) > known.max_power_w:
        yield Text("its power rests on a new certificate", "su potencia se apoya en un certificado nuevo")
    if known.rights_expire and known.rights_expire < case.received:
        yield Text("the extension rights have expired", "los derechos de extensión han caducado")
    if point.certificate and point.certificate.expires and point.certificate.expires < case.received:
        yield Text("the registry's certificate has expired", "el certificado que consta ha caducado")
    if after.contract_type in TEMPORARY and not (case.request.certificates or point.certificate):
        yield Text("a temporary supply has no certificate", "un suministro eventual no trae certificado")
    if after.contract_type == TESTING and not after.end_date:
        yield ENDLESS_TESTS
    if self_consumption.differ(_units(case), point.self_consumption):
        yield Text("its self-consumption is not the registry's", "su autoconsumo no es el que consta")
        yield from self_consumption.doubts(_units(case), point.self_consumption)
