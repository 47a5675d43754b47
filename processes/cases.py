"""A case: one request, from its arrival to its end. The store keeps it as JSON."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from processes.events import Request
from processes.registry import Holder, Meter, Sector, Value
from processes.text import Code, Reason, Text


class Stage(StrEnum):
    HELD = "held"  # a person must decide
    CONSULTING = "consulting"  # a retailer must reply
    ACCEPTED = "accepted"
    AWAITING_READING = "awaiting_reading"
    SUSPENDED = "suspended"  # B1 motive 03, after the cut
    ANNOUNCED = "announced"  # a D1 that waits for its M2
    ACTIVATED = "activated"
    REJECTED = "rejected"
    CANCELLED = "cancelled"
    RESOLVED = "resolved"  # a complaint that has had its closing, or a cut check that is decided


CLOSED = frozenset({Stage.ACTIVATED, Stage.REJECTED, Stage.CANCELLED, Stage.RESOLVED})
STATES = (*Stage, "field_work", "incident", "paused")


class Ground(StrEnum):
    """Why a case takes a supply away."""

    DEBT = "debt"
    REFUSED = "refused"  # the last-resort retailer will not have it, for debt
    LEAVING = "leaving"  # the customer no longer wants it, or its contract has run out
    IMPERATIVE = "imperative"  # safety, or a court's order


class Work(StrEnum):
    """What a case's job does to the supply."""

    CUT = "cut"
    RECONNECT = "reconnect"


class Check(Code):
    """What a cut check is about."""

    DECLARED = "declared", "Declared essential", "Declarado esencial"
    ESSENTIAL = "essential", "An essential supply", "Suministro esencial"
    CALLED_OFF = "called_off", "An attempt to call the cut off", "Intento de anular el corte"
    CANCELLATION = "cancellation", "A cancellation of a cut with no B1", "Anulación de un corte sin B1"
    WRONGFUL = "wrongful", "Off with no cause", "Cortado sin causa"


class Waited(StrEnum):
    """For the reply to the last request for information."""

    NEVER = ""
    STILL = "still"
    ANSWERED = "answered"
    IN_VAIN = "in_vain"


class Handling(Value, frozen=True):
    """What has been done about a complaint."""

    told: int = 0  # messages between its acceptance and its closing
    waited: Waited = Waited.NEVER
    wanted: str = ""  # the kind of information last asked for
    proposed: str = ""  # the subtype whose data were asked for
    supplied: tuple[str, ...] = ()  # the data that came later
    retyped: str = ""
    before: tuple[str, ...] = ()  # its type and subtype until it was last retyped
    detail: str = ""  # of its result
    paid: Decimal | None = None  # euros
    document: str = ""  # its address


class CutLimit(Value, frozen=True):
    """The limit that a suspension's cut had, kept once its case has become the job that reconnects."""

    due: date
    source: str
    done: date


class Case(Struct, omit_defaults=True, kw_only=True):
    id: int
    sector: Sector
    process: str
    sender: str  # the distributor itself, in a transfer or a notice
    code: str
    cups: str  # as sent
    request: Request
    received: date
    stage: Stage
    sequence: str = ""
    # The answer.
    answer_due: date | None = None
    answered: date | None = None
    accepted: date | None = None
    answer_near: bool = False
    reasons: tuple[Reason, ...] = ()
    # The other retailer: outgoing, consulted or last-resort.
    other: str = ""
    other_told: bool = False  # it knows of the case, so it must hear how it ends
    other_reference: str = ""
    reply_due: date | None = None
    # The date.
    planned: date | None = None
    date_code: str = ""
    date_note: str = ""  # in Spanish, where the code alone does not say why the date moved
    not_before: date | None = None
    effective: date | None = None
    closed: date | None = None
    # Field work.
    field_work: bool = False
    field_due: date | None = None
    field_overdue: bool = False
    work_started: bool = False
    work_done: date | None = None
    visits: int = 0
    incident_code: str = ""
    incident_due: date | None = None
    suspension_ends: date | None = None
    # Other cases.
    parent: int | None = None  # the case that began this transfer
    paused_by: int | None = None
    paused_on: date | None = None
    result: str = ""  # how a reposición or a withdrawal is to end, or a complaint has ended
    debt_passes: bool | None = None  # whether debt and deposit go to the new holder
    # Review.
    doubts: tuple[Text, ...] = ()  # every cause for which it has been held
    keeps_self_consumption: bool = False
    # Limits, each with the `limits.Source` that gives it.
    decree: bool = False  # RD 88/2026 applied when it arrived, or when a person accepted it
    answer_source: str = ""
    limit: date | None = None  # for the field work, the activation, or a complaint's closing
    limit_source: str = ""
    reading_due: date | None = None
    estimate_on: date | None = None  # when it stops waiting for a real reading
    # For the crew.
    new_contact: str = ""  # from the answer to an incident
    verification: bool = False
    reconnecting: bool = False  # a suspension is cancelled, and only the reconnection is left
    handling: Handling | None = None
    answer_missed: bool = False
    removed_meter: Meter | None = None  # by its crew
    fitted_meter: str = ""
    # The interlock.
    work: Work | None = None  # while it has a job that turns the supply off or on
    ground: Ground | None = None  # kept from when it was to cut a live supply, even once it has ended
    cut_made: bool = False  # by its crew, with the interlock's consent
    reconnected: bool = False  # by its crew, ahead of its activation
    called_off: bool = False  # its retailer has tried to, and no person has looked yet
    cut_confirmed: bool = False  # a person lets it go on although the supply is essential
    declaration_seen: bool = False  # it declares the supply essential, and a check has asked about that
    behind: int | None = None  # it is held until that case has its reading
    brought: tuple[str, ...] | None = None  # the holder's details that the request which it undoes set, if known
    cut_limit: CutLimit | None = None
    missed_limit: date | None = None  # one that had passed when a new date was announced
    notice_due: date | None = None  # for the notice of its activation, once its day of effect has come
    notice_source: str = ""
    stopped_on: date | None = None  # it was paused from that day until it closed
    # From the last report of an incident or of progress.
    appointment: date | None = None
    report_note: str = ""

    @property
    def is_open(self) -> bool:
        return self.stage not in CLOSED

    @property
    def number(self) -> str:
        """The distributor's own code for it, as a message gives it."""
        return f"{self.id:010d}"

    @property
    def crew_at_work(self) -> bool:
        """While an incident is open the crew has left, with the work undone."""
        return self.work_started and not self.incident_due

    @property
    def has_job(self) -> bool:
        """Somebody has to go to the point."""
        return self.state in ("field_work", "incident", Stage.AWAITING_READING) or (self.is_open and self.reconnecting)

    @property
    def may_have_cut(self) -> bool:
        """It was to cut the supply, and a crew may have done so whatever has become of the case."""
        return self.ground is not None and not self.cut_made

    @property
    def state(self) -> str:
        """The stage as people see it: one of `STATES`."""
        if self.paused_by and self.stage in (Stage.ACCEPTED, Stage.AWAITING_READING, Stage.SUSPENDED, Stage.ANNOUNCED):
            return "paused"
        if self.incident_due and self.stage is Stage.ACCEPTED:
            return "incident"
        if self.field_work and not self.work_done and self.stage is Stage.ACCEPTED:
            return "field_work"
        return str(self.stage)


def customer(case: Case) -> Holder:
    """Of a request whose schema makes it name one."""
    assert case.request.customer, f"this {case.process} names no customer"
    return case.request.customer
