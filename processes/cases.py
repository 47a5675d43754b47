"""A case: one request, from its arrival to its end. The store keeps it as JSON."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from processes.events import Request
from processes.registry import Sector
from processes.text import Reason, Text


class Stage(StrEnum):
    HELD = "held"  # a person must decide
    CONSULTING = "consulting"  # another retailer must reply
    ACCEPTED = "accepted"
    AWAITING_READING = "awaiting_reading"
    SUSPENDED = "suspended"  # B1 motive 03, after the cut
    ANNOUNCED = "announced"  # a D1 that waits for its M2
    ACTIVATED = "activated"
    REJECTED = "rejected"
    CANCELLED = "cancelled"


CLOSED = frozenset({Stage.ACTIVATED, Stage.REJECTED, Stage.CANCELLED})
STATES = (*Stage, "field_work", "incident", "paused")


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
    result: str = ""  # how a reposición or a withdrawal is to end
    debt_passes: bool | None = None  # whether debt and deposit go to the new holder
    # Review.
    doubts: tuple[Text, ...] = ()  # every cause for which it has been held
    keeps_self_consumption: bool = False
    # Limits, each with the `limits.Source` that gives it.
    decree: bool = False  # RD 88/2026 applied when it arrived
    answer_source: str = ""
    limit: date | None = None  # for the field work, or for the activation
    limit_source: str = ""
    reading_due: date | None = None
    estimate_on: date | None = None  # when it stops waiting for a real reading
    # For the crew.
    new_contact: str = ""  # from the answer to an incident
    verification: bool = False
    reconnecting: bool = False  # a suspension is cancelled, and only the reconnection is left

    @property
    def is_open(self) -> bool:
        return self.stage not in CLOSED

    @property
    def crew_at_work(self) -> bool:
        """While an incident is open the crew has left, with the work undone."""
        return self.work_started and not self.incident_due

    @property
    def state(self) -> str:
        """The stage as people see it: one of `STATES`."""
        if self.stage in (Stage.ACCEPTED, Stage.AWAITING_READING, Stage.SUSPENDED, Stage.ANNOUNCED) and self.paused_by:
            return "paused"
        if self.stage is Stage.ACCEPTED and self.incident_due:
            return "incident"
        if self.stage is Stage.ACCEPTED and self.field_work and not self.work_done:
            return "field_work"
        return self.stage.value
