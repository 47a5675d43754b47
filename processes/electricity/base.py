"""What the electricity processes share: periods, repeated codes and the common checks."""

from collections.abc import Iterable, Iterator

from processes.calendar import DAY
from processes.cases import Case, Ground, customer
from processes.desk import Desk
from processes.electricity.codes import SMART_METERS, TABLE, Incident, Motive, PlannedType, Rejection
from processes.electricity.common import self_consumption
from processes.events import Action, Received, Timing
from processes.identifiers import is_valid_id
from processes.limits import Limit, Source, source_of
from processes.outcome import Kind
from processes.process import Process
from processes.registry import Sector, SupplyPoint
from processes.roles import Basis, Procedure, SectorCodes
from processes.settings import Rules
from processes.text import Reason, SetAside, Text

M1, C1, C2, B1, T1, E2 = "M1", "C1", "C2", "B1", "T1", "E2"
A3, E1, W1, B2, D1, M2, R1 = "A3", "E1", "W1", "B2", "D1", "M2", "R1"
REQUESTER_STEPS = {Kind.ACCEPTANCE: "02", Kind.REJECTION: "02", Kind.FIELD_REJECTION: "04", Kind.ACTIVATION: "05"}
# M1 and A3.
ONE_RETAILER_STEPS = {
    **REQUESTER_STEPS,
    Kind.INCIDENT: "03",
    Kind.CANCELLATION_ACCEPTED: "07",
    Kind.CANCELLATION_REJECTED: "07",
}
# C1, C2, E1 and E2 concern a second retailer.
TWO_RETAILER_STEPS = {
    **REQUESTER_STEPS,
    Kind.ACTIVATION_NOTICE: "06",
    Kind.CANCELLATION_ACCEPTED: "09",
    Kind.CANCELLATION_REJECTED: "09",
    Kind.CANCELLATION_NOTICE: "10",
    Kind.FIELD_REJECTION_NOTICE: "12",
}
_OPEN = {
    A3: Rejection.A3_OPEN,
    E1: Rejection.WITHDRAWAL_OPEN,
    E2: Rejection.REPOSICION_PREVAILS,
    M1: Rejection.M1_OPEN,
    C1: Rejection.C1_OPEN,
    C2: Rejection.C2_OPEN,
}
_B1_OPEN = {
    Motive.END_OF_ACTIVITY: Rejection.B1_01_OPEN,
    Motive.END_OF_CONTRACT: Rejection.B1_02_OPEN,
    Motive.SUSPENSION: Rejection.B1_03_OPEN,
    Motive.NON_PAYMENT: Rejection.B1_04_OPEN,
}


class Electricity(Procedure):
    """What the sector gives each role."""

    sector = Sector.ELECTRICITY
    pause_rule = "C2"
    answer_setting = "electricity_answer_days"
    table = TABLE
    codes = SectorCodes(
        rejections=Rejection,
        incidents=Incident,
        progress=frozenset(),
        dates={
            Basis.SOON: PlannedType.SOON,
            Basis.CYCLE: PlannedType.CYCLE,
            Basis.FIXED: PlannedType.FIXED,
            Basis.FIELD_WORK: PlannedType.FIELD_WORK,
            Basis.DELAYED: PlannedType.FIELD_WORK,
            Basis.RECONNECTION: PlannedType.FIELD_WORK,
            Basis.NOTICE: PlannedType.NOTICE,
        },
        timeout=Rejection.TIMEOUT,
        overtaken=Rejection.OVERTAKEN,
        no_contract=Rejection.NO_CONTRACT,
        nothing_to_cancel=Rejection.NO_REQUEST,
        cancel_activated=Rejection.ACTIVATED,
        cancel_started=Rejection.WORK_STARTED,
        unpaid_debt=Rejection.UNPAID_DEBT,
        dated=frozenset({Incident.APPOINTMENT}),
        unwanted=Incident.WANTS_SUPPLY,
        other_holder=frozenset({Rejection.OTHER_HOLDER, Rejection.ID_AND_NAME, Rejection.NOT_THE_ASKER}),
        no_entry=(Incident.ABSENT, Incident.INSTALLATION_FAULT, Incident.METER_FAULT, Incident.WRONG_PHONE),
    )

    def reading_months(self, rules: Rules) -> int:
        return rules.electricity_reading_months

    def reviewed(self, desk: Desk, case: Case, action: Action) -> None:
        self_consumption.describe_generators(desk, case, action)

    def is_read_on_site(self, point: SupplyPoint) -> bool:
        return bool(point.meters) and point.installation.smart_meter not in SMART_METERS

    def law_on_cut_days(self, desk: Desk, ground: Ground) -> Text | None:
        return Text("RD 88/2026, article 47.2", "RD 88/2026, artículo 47.2") if desk.rules.decree_88_2026 else None

    def decree_limit(self, desk: Desk, case: Case) -> Limit | None:
        """Where RD 88/2026 has one for this case."""
        return None

    def limit(self, desk: Desk, case: Case) -> Limit | None:
        legal = self.decree_limit(desk, case) if case.decree else None
        if not case.field_work or (legal and legal.source is Source.RECONNECTION):
            return legal
        source = source_of(desk.rules, "field_work_days", case)
        if legal and source is not Source.SITE:
            return legal
        return Limit(desk.today + DAY * desk.rules.field_work_days, source)

    def reasons_to_send(self, objections: Iterable[Reason]) -> list[Reason]:
        return list(dict.fromkeys(objections))

    def may_reuse_code(self, desk: Desk, event: Received) -> bool:
        earlier, message = event.earlier, event.message
        if earlier and earlier.rejected and message.sequence >= earlier.sequence:
            return True
        # A rejection would close the retailer's live case, so none is sent.
        raise SetAside(
            f"The request code {message.code} was already used with other content; a new attempt "
            "follows a rejection, with no lower SecuencialDeSolicitud",
            f"El código de solicitud {message.code} ya se usó con otro contenido; un nuevo intento "
            "debe seguir a un rechazo y no llevar un SecuencialDeSolicitud menor",
        )


class ElectricityProcess(Electricity, Process):
    """A retailer's request about an electricity contract."""


def is_suspension(case: Case) -> bool:
    return case.process == B1 and case.request.kind == Motive.SUSPENSION


def point_objections(desk: Desk) -> Iterator[Reason]:
    if not desk.is_known:
        yield Rejection.UNKNOWN_CUPS.reason()
    elif desk.in_force is None:
        yield Rejection.NO_CONTRACT.reason()


def common_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """The checks that every request for a contract must pass (rule M6)."""
    yield from point_objections(desk)
    yield from request_objections(desk, case)


def request_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """On its sender, its customer's id and its date."""
    request, process = case.request, desk.process(case)
    gains_point = process.is_switch or process.begins_contract
    # Once accepted, the rest goes on: it gains the retailer nothing, and is the customer's wish.
    if not desk.is_active_agent(case.sender) and (not case.accepted or gains_point):
        yield Rejection.DISQUALIFIED.reason()
    if not is_valid_id(customer(case).id_type, customer(case).id):
        yield Rejection.INVALID_ID.reason()
    if request.timing is Timing.FIXED:
        ahead = desk.rules.fixed_date_ahead_days
        if request.fixed_date is None:
            yield Rejection.MISSING_FIELD.reason("FechaPrevistaAccion")
        elif request.fixed_date < case.received:
            yield Rejection.DATE_PAST.reason()
        elif request.fixed_date > case.received + DAY * ahead:
            yield Rejection.DATE_TOO_FAR.reason(f"el máximo es de {ahead} días naturales")
    if gains_point and (agent := desk.ctx.agents.get(case.sender)) and agent.blocked:
        yield Rejection.BLOCKED.reason()


def is_open(other: Case) -> Reason:
    """The rejection that names an open request."""
    return (_B1_OPEN[Motive(other.request.kind)] if other.process == B1 else _OPEN[other.process]).reason()
