"""What can happen to a supply point: a message, a timer, or an operator's action."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from processes.registry import Certificate, Holder, Meter, SelfConsumption, Value
from processes.request_details import Details
from processes.text import Reason, Text


class Timing(StrEnum):
    SOON = "soon"
    CYCLE = "cycle"
    FIXED = "fixed"
    TEN_DAY = "ten_day"  # gas: the next 1st, 11th or 21st


class Terms(Value, frozen=True):
    """The contract data that a request carries. The process decides which of it applies."""

    cnae: str = ""
    essential: str = ""
    essential_since: date | None = None
    tariff: str = ""
    contract_type: str = ""
    powers_w: tuple[int, ...] = ()
    periods: tuple[int, ...] = ()  # the period that each power was given for
    voltage_change: bool = False
    voltage: str = ""
    power_control: str = ""
    billing_period: str = ""
    end_date: date | None = None
    social_bonus: bool | None = None
    meter_change: bool = False
    self_consumption: tuple[SelfConsumption, ...] | None = None
    daily_kwh: Decimal | None = None
    protected: str = ""
    main_cups: str = ""

    @property
    def is_essential(self) -> bool:
        """The request says that the supply is."""
        return bool(self.essential.strip("0"))


class Particular(Value, frozen=True, array_like=True):
    """Something that a message says for a person to read."""

    field: str
    value: str


class Request(Value, frozen=True):
    """The message that opens a case. It is stored with the case."""

    kind: str = ""  # the process's own type or motive code
    subkind: str = ""  # the type of administrative change, a complaint's subtype, or an M2's second motive
    timing: Timing = Timing.SOON
    fixed_date: date | None = None
    customer: Holder | None = None  # whom the request names
    new_holder: Holder | None = None  # gas names the present and the new holder apart
    terms: Terms = Terms()
    reference: str = ""  # the request that it reverses, or the D1 that an M2 closes
    unconditional: bool = True  # the retailer takes the point even when it is being cut
    subrogation: bool | None = None
    contact_phone: str = ""
    heading_date: date | None = None
    made_at: tuple[str, ...] = ()  # gas: the request's own date and hour, for echoing
    takes_social_bonus: bool = True  # the retailer takes the point even when it has the social bonus
    own_reading: tuple[date, Decimal] | None = None  # gas: what the customer read
    certificates: tuple[Certificate, ...] = ()
    particulars: tuple[Particular, ...] = ()  # contact, comments, documents, and all else that is shown
    details: Details | None = None


class Cancellation(Value, frozen=True):
    reference: str = ""  # gas: the request to cancel, where it is named
    reason: str = ""
    customer: Holder | None = None
    operation: str = ""  # A1_46: the type of the job


class Information(Value, frozen=True):
    """More about a complaint. Its words are among the message's particulars."""

    given: tuple[str, ...] = ()  # as in `details.Grievance`
    is_reply: bool = True  # gas says when it is unprompted


class IncidentAnswer(Value, frozen=True):
    mended: bool
    contact: str = ""


class Reply(Value, frozen=True):
    """A consulted retailer's yes or no: E2 15, T1 02, D1 02, A14_50, A29_51."""

    accepted: bool
    reasons: tuple[Reason, ...] = ()
    reference: str = ""  # gas: the last-resort retailer's own reference


Body = Request | Cancellation | IncidentAnswer | Reply | Information


class Message(Value, frozen=True):
    process: str
    step: str
    sender: str
    code: str
    cups: str  # as sent
    body: Body
    sequence: str = ""
    # Of a follow-up.
    dated: date | None = None  # by its own header
    particulars: tuple[Particular, ...] = ()


class Attempt(Value, frozen=True):
    """The last use of a request code by the same sender in the same process, on any CUPS."""

    case_id: int | None
    sequence: str = ""
    rejected: bool = False


class Received(Value, frozen=True):
    message: Message
    on: date
    earlier: Attempt | None = None


class TimerKind(StrEnum):
    ACTIVATION = "activation"
    INCIDENT_LIMIT = "incident_limit"
    REPLY_LIMIT = "reply_limit"
    SUSPENSION_LIMIT = "suspension_limit"
    FIELD_OVERDUE = "field_overdue"
    ANSWER_NEAR = "answer_near"
    NEW_READING = "new_reading"  # set by any import: it may have brought a reading, or a protection from cuts
    READING_LIMIT = "reading_limit"
    ANSWER_MISSED = "answer_missed"


class TimerDue(Value, frozen=True):
    case_id: int
    kind: TimerKind


class SuspensionRunsOut(Value, frozen=True):
    """One that was imported, and so has no case."""

    ends: date


class ContractRunsOut(Value, frozen=True):
    """A short contract's end date has come."""

    is_foreseen: bool  # the gateway knew of it beforehand, and is in time


class Look(Value, frozen=True):
    """The point is looked at with no case to act on: an import has changed it, or a request could not be decided."""

    undecided: Message | None = None


class Start(Value, frozen=True):
    """The distributor begins a process. The request's `kind` and `subkind` are its motives."""

    process: str
    request: Request
    to: str = ""  # the retailer to tell, where the point has none
    field_work: bool = False
    doubt: Text | None = None  # of one that began by itself, and that a person must confirm


class Verb(StrEnum):
    REVIEW_ACCEPT = "review_accept"
    REVIEW_REJECT = "review_reject"
    FIELD_START = "field_start"
    FIELD_PROGRESS = "field_progress"
    FIELD_INCIDENT = "field_incident"
    FIELD_RESOLVE = "field_resolve"
    FIELD_DONE = "field_done"
    FIELD_REJECT = "field_reject"
    FIELD_CUT = "field_cut"  # the supply was cut although it was not to be
    CANCEL = "cancel"
    COMPLAINT_PROGRESS = "complaint_progress"
    COMPLAINT_ASK = "complaint_ask"
    COMPLAINT_RETYPE = "complaint_retype"
    COMPLAINT_CLOSE = "complaint_close"


class Read(Value, frozen=True):
    """One figure of a dial, as a crew reports it."""

    value: Decimal
    meter: str = ""  # empty for the only one
    period: str = ""  # 1 to 6, or empty for the total
    magnitude: str = ""  # tabla 43, or empty for the energy consumed


class Action(Value, frozen=True):
    case_id: int
    verb: Verb
    code: str = ""
    note: str = ""
    closing: str = ""  # gas: whose cause a field rejection is
    field_work: bool = False
    day: date | None = None
    readings: tuple[tuple[str, Decimal], ...] = ()  # meter number ("" for the main one) and value
    rollover: bool = False
    new_meter: str = ""
    confirmed_day: bool = False  # the crew really went ahead although the interlock said no
    keep_self_consumption: bool = False  # a reposición leaves it, since a certificate covers its change
    # Of a complaint. Its `code` is the kind of information to ask for, or the result.
    subtype: str = ""
    detail: str = ""
    paid: Decimal | None = None
    document: str = ""
    # Of the end of field work.
    registers: tuple[Read, ...] = ()  # like `readings`, of the meters that the crew leaves in place
    last_readings: tuple[Read, ...] = ()  # of the one that it takes away
    meter: Meter | None = None  # what `new_meter` is
    no_reading: str = ""  # why the crew could not read the meter
    meter_also_at: str = ""  # the CUPS of another point that has the new meter. The gateway fills it in
    # Of a review: what the request's generators lack.
    technology: str = ""
    scheme: str = ""


Event = Received | TimerDue | Action | SuspensionRunsOut | ContractRunsOut | Start | Look
