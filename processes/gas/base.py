"""What the gas processes share: periods, repeated references and the common checks."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import ClassVar

from processes.calendar import DAY
from processes.cases import Case, Ground, Stage
from processes.desk import Desk
from processes.events import Received, Request, Timing
from processes.gas.codes import (
    PROGRESS,
    TABLE,
    Annulment,
    Closing,
    Information,
    Motive,
    MovedDate,
    Operation,
    Rejection,
)
from processes.identifiers import is_valid_id
from processes.limits import Limit, Source
from processes.outcome import Kind, Note, Outgoing
from processes.planning import planned
from processes.process import Process
from processes.registry import Address, Sector, SupplyPoint
from processes.roles import Basis, Procedure, SectorCodes
from processes.settings import Rules
from processes.text import Reason, Text

A1_02, A1_03, A1_04, A1_05, A1_38 = "A1_02", "A1_03", "A1_04", "A1_05", "A1_38"
A1_41, A1_42, A1_43, A1_44, A1_46 = "A1_41", "A1_42", "A1_43", "A1_44", "A1_46"
A1_48, A1_49, A1_51, A13_50 = "A1_48", "A1_49", "A1_51", "A13_50"
A2_19 = "A2_19"  # the distributor's own cancellation: a message, and no process
ANNULMENTS = {
    A1_02: Annulment.SWITCH,
    A1_41: Annulment.SWITCH_WITH_CHANGES,
    A1_04: Annulment.TERMINATION,
    A1_49: Annulment.WITHDRAWAL,
    A1_05: Annulment.CHANGE,
    A1_38: Annulment.NEW_SUPPLY,
    A1_42: Annulment.SWITCH_WITH_PRODUCTS,
    A1_43: Annulment.PRODUCTS,
    A1_51: Annulment.REPOSICION,
}
REQUESTER_STEPS = {
    Kind.ACCEPTANCE: "A2",
    Kind.REJECTION: "A2",
    Kind.ACTIVATION: "A3",
    Kind.FIELD_REJECTION: "A4",
}
NOTICE_STEPS = {
    Kind.ACCEPTANCE_NOTICE: "A2S",
    Kind.ACTIVATION_NOTICE: "A3S",
    Kind.FIELD_REJECTION_NOTICE: "A4S",
}
MAX_PRESSURE_BAR = 16
_LAST_RESORT_BAR, _LAST_RESORT_KWH = 4, 50_000  # the most that has the right to the last-resort tariff
STAYS_CUT = Text("the supply is cut, and this would not reopen it", "el suministro está cortado, y seguiría así")
_CLOSINGS: dict[str, Closing] = {
    Rejection.TIMEOUT: Closing.TIMEOUT,
    Rejection.OVERTAKEN: Closing.SWITCH,
    Rejection.CUT_CALLED_OFF: Closing.NEW_REQUEST,
    Rejection.NEW_HOLDER_PREVAILS: Closing.NEW_REQUEST,
    Rejection.REPOSICION_PREVAILS: Closing.NEW_REQUEST,
    Rejection.NO_CONTRACT: Closing.CONTRACT_ENDED,
    Rejection.INSTALLATION_FAULT: Closing.CUSTOMER,
    Rejection.WANTS_NO_GAS: Closing.CUSTOMER,
}


class Gas(Procedure):
    """What the sector gives each role."""

    sector = Sector.GAS
    field_rule, cancel_rule, pause_rule = "G4", "G12", "G6, G7"
    answer_setting = "gas_answer_days"
    table = TABLE
    codes = SectorCodes(
        rejections=Rejection,
        incidents=Information,
        progress=PROGRESS,
        dates={
            Basis.SOON: "",
            Basis.CYCLE: "",
            Basis.FIXED: "",
            Basis.FIELD_WORK: "",
            Basis.DELAYED: MovedDate.ANOTHER_DATE,
            Basis.NOTICE: MovedDate.NOTICE,
            Basis.RECONNECTION: MovedDate.RECONNECTION,
        },
        timeout=Rejection.TIMEOUT,
        overtaken=Rejection.OVERTAKEN,
        no_contract=Rejection.NO_CONTRACT,
        nothing_to_cancel=Rejection.NO_REQUEST,
        cancel_activated=Rejection.TOO_LATE,
        cancel_started=Rejection.TOO_LATE,
        unpaid_debt=Rejection.UNPAID_DEBT,
        dated=frozenset({Information.NEW_DATE}),
        new_date=Information.NEW_DATE,
        other_holder=frozenset({Rejection.OTHER_HOLDER, Rejection.NOT_THE_SWITCHER}),
        no_entry=(Information.ABSENT, Information.UNREACHABLE, Information.FAULT),
    )

    def address(self, kind: Kind) -> tuple[str, str]:
        # Cancelling is a process of its own.
        return (A1_03, "A2S") if kind is Kind.CANCELLATION_NOTICE else super().address(kind)

    def reading_months(self, rules: Rules) -> int:
        return rules.gas_reading_months

    def is_read_on_site(self, point: SupplyPoint) -> bool:
        return bool(point.meters) and not point.installation.telemetered

    def law_on_cut_days(self, desk: Desk, ground: Ground) -> Text | None:
        """RD 104/2010 applies it to those with the right to the last-resort tariff (1.2), and after a refusal (2.4)."""
        pressure, yearly = desk.point.installation.pressure_bar or 0, desk.contract.annual_kwh or 0
        applies = ground is Ground.REFUSED or (pressure <= _LAST_RESORT_BAR and yearly <= _LAST_RESORT_KWH)
        return Text("RD 1434/2002, article 57.3", "RD 1434/2002, artículo 57.3") if applies else None

    def limit(self, desk: Desk, case: Case) -> Limit | None:
        return Limit(planned(case), Source.ANNOUNCED) if case.field_work else None

    def reasons_to_send(self, objections: Iterable[Reason]) -> list[Reason]:
        # Only the first is sought, so each check may count on those before it having passed.
        return list(islice(objections, 1))

    def closing_type(self, reason: Reason) -> str:
        return _CLOSINGS.get(reason.code, Closing.DISTRIBUTOR)

    def cancellation_reason(self, case: Case, *, overtaken: bool) -> str:
        return ANNULMENTS[case.process]

    def needs_reading(self, case: Case) -> bool:
        return True

    def may_reuse_code(self, desk: Desk, event: Received) -> bool:
        """R78. No case is opened, so that the reference keeps naming one request."""
        message, request = event.message, event.message.body
        assert isinstance(request, Request) and event.earlier
        desk.decision.subject = known = event.earlier.case_id
        if known:
            text = Text("Its reference came again with other content", "Su referencia llegó con otro contenido")
            desk.decision.journal.append(Note(known, "X4", text))
        unopened = Case(
            id=0,
            sector=self.sector,
            process=self.name,
            sender=message.sender,
            code=message.code,
            cups=message.cups,
            request=request,
            received=event.on,
            stage=Stage.REJECTED,
        )
        desk.decision.journal.append(
            Outgoing(
                kind=Kind.REJECTION,
                to=message.sender,
                process=self.name,
                step=self.steps[Kind.REJECTION],
                code=message.code,
                cups=message.cups,
                case_id=known,
                case=unopened,
                customer=request.customer,
                reasons=(Rejection.REPEATED_CODE.reason(),),
            )
        )
        return False


class GasProcess(Gas, Process):
    """A retailer's request about a gas contract."""

    needs: ClassVar[tuple[str, ...]] = (A1_03,)


def is_suspension(case: Case) -> bool:
    return case.process == A1_44 and case.request.kind == Operation.SUSPENSION


def is_for_debt(case: Case) -> bool:
    """A cut or a termination that a reopening ends."""
    return is_suspension(case) or (case.process, case.request.kind) == (A1_04, Motive.NON_PAYMENT)


def reopening_limit(asked: date) -> Limit:
    """RD 1434/2002, article 57.4: 48 hours from the payment, of which the retailer's request is the first news."""
    return Limit(asked + 2 * DAY, Source.REOPENING)


def notice_limit(desk: Desk, case: Case) -> date:
    """Annexes 2 and 4: a termination is asked for at least six business days ahead."""
    days = desk.rules.gas_termination_notice_days
    return max(desk.ctx.calendar.add_business_days(case.received, days), desk.today + DAY)


def point_objections(desk: Desk) -> Iterator[Reason]:
    if not desk.is_known:
        yield Rejection.UNKNOWN_CUPS.reason()
    elif desk.in_force is None:
        yield Rejection.NO_CONTRACT.reason()


def retailer_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """For a request that only the point's own retailer may make."""
    yield from point_objections(desk)
    if desk.contract.retailer != case.sender:
        yield Rejection.WRONG_RETAILER.reason()
    # What it asked for while it was active gains it nothing, and is still carried out.
    if not desk.is_active_agent(case.sender) and not case.accepted:
        yield Rejection.INACTIVE.reason()


def ending_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """Reject a termination or a change while the contract is being switched, or is already ending (rule G9)."""
    for other in desk.earlier(case):
        if desk.process(other).is_switch:
            yield Rejection.SWITCH_OPEN.reason()
        elif other.process == A1_04:
            yield Rejection.TERMINATION_OPEN.reason()
        elif other.process == A1_49:
            ends_supply = case.process in (A1_04, A1_44)
            yield (
                Rejection.OTHER.reason("hay un desistimiento abierto")
                if ends_supply
                else Rejection.WITHDRAWAL_OPEN.reason()
            )


def document_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    request = case.request
    for person in (request.customer, request.new_holder):
        if person and not is_valid_id(person.id_type, person.id):
            yield Rejection.INVALID_DOCUMENT.reason()
    if request.customer and not request.customer.same_id(desk.contract.holder):
        yield Rejection.OTHER_HOLDER.reason()


def pressure_objections(desk: Desk) -> Iterator[Reason]:
    if (desk.point.installation.pressure_bar or 0) > MAX_PRESSURE_BAR:
        yield Rejection.HIGH_PRESSURE.reason()


def town_objections(*addresses: Address | None) -> Iterator[Reason]:
    """The INE's code of a municipality begins with its province's."""
    for address in filter(None, addresses):
        if (
            address.province
            and len(address.municipality) == 5
            and not address.municipality.startswith(address.province)
        ):
            yield Rejection.TOWN_ELSEWHERE.reason(address.municipality)


def date_objections(desk: Desk, case: Case, soonest: date = date.min) -> Iterator[Reason]:
    """`soonest` is the first day that a calendar allows, which is never too far ahead."""
    request, rules = case.request, desk.rules
    if request.timing is not Timing.FIXED:
        return
    if (day := request.fixed_date) is None:
        yield Rejection.DATE_MISSING.reason()
    elif request.heading_date and day < request.heading_date:
        yield Rejection.DATE_BEFORE_HEADING.reason()
    elif day < case.received - DAY * rules.fixed_date_back_days:
        yield Rejection.DATE_TOO_OLD.reason(f"el máximo es de {rules.fixed_date_back_days} días naturales")
    elif day > max(case.received + DAY * rules.fixed_date_ahead_days, soonest):
        yield Rejection.DATE_TOO_FAR.reason(f"el máximo es de {rules.fixed_date_ahead_days} días naturales")
