"""`Process`, the base class of a retailer's request that changes a contract and may conflict with other requests."""

from abc import abstractmethod
from datetime import date

from msgspec.structs import replace

from processes import limits
from processes.cases import Case
from processes.desk import Desk
from processes.events import Reply
from processes.registry import Reading
from processes.roles import Basis, Consulting, Requested, Scheduled, SectorCodes
from processes.text import Code, Reason, SetAside, Text

__all__ = ["Basis", "Process", "SectorCodes"]  # two are those of `roles`, and were released under this module


class Process(Requested, Scheduled, Consulting):
    stands_aside = False

    @abstractmethod
    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        """Set the case's date and field work, and nothing else: it is also tried on a copy of a held case."""

    def still_applies(self, desk: Desk, case: Case) -> bool:
        """Whether the contract in force is still the one that the case is about: an import can change it."""
        return desk.contract.retailer == case.sender

    def closing_type(self, reason: Reason) -> str:
        return ""

    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        raise SetAside(f"{self.name} asks no retailer for a reply", f"{self.name} no consulta a nadie")

    def transfer_settled(self, desk: Desk, case: Case, refusal: list[Reason]) -> None:
        """The last-resort retailer has taken the transfer that `case` began, or validly refused it."""

    def suspension_expired(self, desk: Desk, case: Case) -> None:
        """The months of the cut that it made have run out."""

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        """The reason that a switch gives for moving to this case's date."""
        return self.codes.dates[Basis.DELAYED]

    def overtaken(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        """What prevails over it is activating. A case that this leaves open ends with a rejection."""

    def ended_by(self, desk: Desk, case: Case, other: Case, code: Code) -> Code | None:
        """`other` takes the contract away, and ends the open cases with `code`. None lets this one go on."""
        return code

    def field_limit(self, desk: Desk, case: Case) -> date:
        """Kept for outside callers. The rules ask `limit`, so override that."""
        limit = limits.find(desk, case if case.field_work else replace(case, field_work=True))
        assert limit
        return limit.day

    def needs_review(self, desk: Desk, case: Case) -> Text | None:
        """Kept for outside callers. The rules ask `doubts`, so override that."""
        return next(self.doubts(desk, case), None)
