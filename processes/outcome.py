"""The result of a decision: the messages to send, and the changes, notes and tasks to store."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from processes.cases import Case
from processes.registry import Contract, Holder, Meter, Reading, SupplyPoint, Value
from processes.text import Code, Reason, Text


class Kind(Code):
    """What an outgoing message means. Each process gives these its own step numbers."""

    ACCEPTANCE = "acceptance", "Acceptance", "Aceptación"
    REJECTION = "rejection", "Rejection", "Rechazo"
    ACCEPTANCE_NOTICE = "acceptance_notice", "Notice of acceptance", "Aviso de aceptación"
    CONSULTATION = "consultation", "Consultation", "Consulta"
    NOTICE = "notice", "Notice of a change", "Aviso de un cambio"
    INCIDENT = "incident", "Incident or progress", "Incidencia o estado"
    FIELD_REJECTION = "field_rejection", "Rejection after acceptance", "Rechazo tras la aceptación"
    FIELD_REJECTION_NOTICE = "field_rejection_notice", "Notice of rejection", "Aviso de rechazo"
    ACTIVATION = "activation", "Activation", "Activación"
    ACTIVATION_NOTICE = "activation_notice", "Notice of activation", "Aviso de activación"
    CANCELLATION_ACCEPTED = "cancellation_accepted", "Cancellation accepted", "Anulación aceptada"
    CANCELLATION_REJECTED = "cancellation_rejected", "Cancellation rejected", "Anulación rechazada"
    CANCELLATION_NOTICE = "cancellation_notice", "Notice of cancellation", "Aviso de anulación"
    PROGRESS = "progress", "Progress", "Estado de la reclamación"
    QUESTION = "question", "Request for information", "Petición de información"
    RETYPING_QUESTION = "retyping_question", "Request for data to retype it", "Petición de datos para reclasificarla"
    RETYPING = "retyping", "Retyping", "Reclasificación"
    CLOSING = "closing", "Closing", "Cierre"


INTERIM = (Kind.PROGRESS, Kind.QUESTION, Kind.RETYPING_QUESTION, Kind.RETYPING)  # of a complaint


class Outgoing(Value, frozen=True):
    kind: Kind
    to: str
    process: str
    step: str
    code: str
    cups: str
    sequence: str = ""
    case_id: int | None = None
    case: Case | None = None  # as it stood when the message was decided
    contract: Contract | None = None  # the only contract that this recipient may be told of
    customer: Holder | None = None  # whom the recipient named
    reasons: tuple[Reason, ...] = ()
    detail: str = ""  # a closing type, a cancellation's reason, an activation's result, or a person's text
    readings: tuple[Reading, ...] = ()
    day: date | None = None  # of an appointment, or a new expected date


class Note(Value, frozen=True):
    """A line of a case's trail. Only `private` may hold personal data."""

    case_id: int
    rule: str
    text: Text
    private: str = ""


class ChargeKind(Code):
    RECONNECTION = "reconnection", "Reconnection fee", "Derechos de reenganche"
    REPOSICION_PERIOD = "reposicion_period", "Energy and access tariff", "Energía y tarifa de acceso"
    REPOSICION_COSTS = "reposicion_costs", "Cost of the changes undone", "Coste de los cambios deshechos"
    VERIFICATION = "verification", "Verification fee", "Derechos de verificación"


class Charge(Value, frozen=True):
    case_id: int
    kind: ChargeKind
    payer: str
    start: date
    end: date


class TaskKind(StrEnum):
    """Why a case is on the worklist."""

    REVIEW = "review"
    ANSWER_NEAR = "answer_near"
    ANSWER_MISSED = "answer_missed"
    FIELD_WORK = "field_work"
    FIELD_OVERDUE = "field_overdue"
    INCIDENT = "incident"
    READING = "reading"
    ANNOUNCED = "announced"
    PLANNED = "planned"  # a B2 or M2 that will take effect by itself, unless it is called off
    COMPLAINT = "complaint"
    CALL_BACK = "call_back"  # a job that was given out is not to be done
    ATTENTION = "attention"  # raised once by a rule, and closed by a person


class Task(Value, frozen=True):
    case_id: int
    kind: TaskKind
    text: Text
    due: date | None = None


class News(Code):
    """What a consumer is told of."""

    ACCEPTED = "accepted", "acceptance", "aceptación"
    CANCELLED = "cancelled", "cancellation", "anulación"
    FAILED = "failed", "rejection", "rechazo"
    ANNOUNCED = "announced", "change of self-consumption", "cambio de autoconsumo"
    WITHDRAWN = "withdrawn", "withdrawal of that change", "retirada de ese cambio"
    CONNECTED = "connected", "first day of supply", "inicio del suministro"


class Letter(Value, frozen=True):
    case: Case
    news: News
    to: Holder


class Provisional(Value, frozen=True):
    """A reading that was sent, and that a later real one is to correct."""

    case_id: int
    meter: str
    day: date


class Decision(Struct):
    point: SupplyPoint | None  # as the decision leaves it
    subject: int | None = None  # the case that the event was about
    cases: list[Case] = []  # new or changed; `processes.agenda` gives their timers and tasks
    contracts: list[Contract] = []
    readings: list[Reading] = []
    replaced_meters: dict[str, str] = {}
    journal: list[Note | Outgoing] = []  # in the order decided
    charges: list[Charge] = []
    tasks: list[Task] = []
    letters: list[Letter] = []
    fitted: Meter | None = None  # a new meter, as its crew described it
    questions: list[Text] = []  # what a person should look at again before confirming
    provisional: list[Provisional] = []

    @property
    def messages(self) -> list[Outgoing]:
        return [entry for entry in self.journal if isinstance(entry, Outgoing)]
