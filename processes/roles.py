"""The base class of every CNMC process, and the roles that a process can add to it.

A process inherits the roles that it has, and mypy names the abstract methods that it lacks. Its sector's class comes
first among its bases, and supplies the methods that are the same for the whole sector. None of them holds state:
that is on the desk.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from enum import Enum, auto
from typing import ClassVar, Self

from msgspec import Struct

from processes.cases import Case, Ground, Stage
from processes.code_tables import Table
from processes.desk import Desk
from processes.events import Action, Message, Received, Reply, Request, Start, Verb
from processes.limits import Limit
from processes.outcome import Kind
from processes.registry import Reading, Sector, SupplyPoint
from processes.settings import Rules
from processes.text import Code, Reason, Text

__all__ = ()


class Basis(Enum):
    """Why a case is planned for its date."""

    SOON = auto()
    CYCLE = auto()
    FIXED = auto()
    FIELD_WORK = auto()  # on the date asked for
    DELAYED = auto()  # by field work, or because the date asked for has gone
    NOTICE = auto()
    RECONNECTION = auto()


class SectorCodes(Struct, frozen=True, kw_only=True):
    """The codes with which the shared rules answer in one sector."""

    rejections: type[Code]
    incidents: type[Code]
    progress: frozenset[str]  # the incident codes that only report progress
    dates: Mapping[Basis, str]
    timeout: Code
    overtaken: Code
    no_contract: Code
    nothing_to_cancel: Code
    cancel_activated: Code
    cancel_started: Code
    unpaid_debt: Code  # the one ground on which a last-resort retailer may refuse
    dated: frozenset[str] = frozenset()  # the incident and progress codes that must come with a date
    new_date: str = ""  # the one of those that moves the activation
    unwanted: str = ""  # the incident that only delays a termination
    other_holder: frozenset[str] = frozenset()  # the rejections that rest on the registry's id of the holder
    no_entry: tuple[str, ...] = ()  # the incidents that say why a crew could not reconnect


class Procedure:
    name: ClassVar[str]
    title: ClassVar[Text]
    kinds: ClassVar[Mapping[str, Text]] = {}  # its types or motives, in words
    sector: ClassVar[Sector]
    codes: ClassVar[SectorCodes]
    table: ClassVar[Table]
    steps: ClassVar[Mapping[Kind, str]]
    # The ids of the rules that the trail cites.
    answer_rule: ClassVar[str]
    rejection_rule: ClassVar[str]
    field_rule: ClassVar[str]
    cancel_rule: ClassVar[str]
    pause_rule: ClassVar[str]
    answer_setting: ClassVar[str]  # the key of `answer_days`
    needs: ClassVar[tuple[str, ...]] = ()  # the processes that a site must run with it
    is_switch: ClassVar[bool] = False
    is_movement: ClassVar[bool] = True  # while it is open, an earlier switch cannot be withdrawn from
    begins_contract: ClassVar[bool] = False
    may_cut: ClassVar[bool] = False
    is_own: ClassVar[bool] = False  # the distributor begins it, and tells `case.other`
    is_complaint: ClassVar[bool] = False
    is_check: ClassVar[bool] = False  # a cut check, which is no CNMC process
    may_lack_cups: ClassVar[bool] = False
    stands_aside: ClassVar[bool] = True  # its cases are not among `desk.others`

    @classmethod
    def of(cls, desk: Desk, case: Case) -> Self:
        """The case's process, in this role."""
        process = desk.process(case)
        assert isinstance(process, cls), f"{case.process} is not {cls.__name__}"
        return process

    def address(self, kind: Kind) -> tuple[str, str]:
        """The process and step under which a message travels."""
        return self.name, self.steps[kind]

    def answer_days(self, rules: Rules) -> int:
        return int(getattr(rules, self.answer_setting))

    @abstractmethod
    def may_reuse_code(self, desk: Desk, event: Received) -> bool:
        """Whether a known code with new content is a new attempt. If it is not, this deals with it (rule X4)."""

    def cancellation_reason(self, case: Case, *, overtaken: bool) -> str:
        return ""

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        """What the registry cannot settle, so that a person must. Asked only where there is no objection."""
        return iter(())

    def ends_supply(self, desk: Desk, case: Case) -> bool:
        """It would cut the supply or end the contract, so a switch prevails over it."""
        return False

    def law_on_cut_days(self, desk: Desk, ground: Ground) -> Text | None:
        """The article that forbids this cut for debt on a non-business day or its eve, if one does."""
        return None

    def reviewed(self, desk: Desk, case: Case, action: Action) -> None:
        """Take what the reviewer who accepts it has added to the request."""

    def is_read_on_site(self, point: SupplyPoint) -> bool:
        """Its meter sends no readings, so a crew that is there must read it."""
        return False

    def notice_ends(self, desk: Desk, case: Case) -> date | None:
        """The first day of a termination that has been given its whole notice."""
        return None

    def is_reopening(self, request: Request) -> bool:
        """It says that the debt is paid."""
        return False

    def may_cancel_a_cut(self, message: Message) -> bool:
        """Of a cancellation that names no open request."""
        return False

    def wording(self, case: Case, verb: Verb) -> Text | None:
        """What an action is called, where its usual name would mislead."""
        return None

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        """The other is paused meanwhile."""
        return False

    def bars(self, desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
        """Why this open case rejects a later request, where that one's own rules do not look for it."""
        return iter(())

    def questions(self, desk: Desk, case: Case, later: Case) -> Iterator[Text]:
        """The same, where no source says which of the two is to give way."""
        return iter(())


class Requested(Procedure):
    """A retailer asks, and is answered."""

    @abstractmethod
    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        """Asked on arrival, at acceptance and at activation: see `processes.conditions`."""

    @abstractmethod
    def reasons_to_send(self, objections: Iterable[Reason]) -> list[Reason]:
        """The rejection reasons to send: all of them in electricity, the first in gas (rule X10)."""

    @abstractmethod
    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        """Go on with a request that has no objection. A reviewer may have ordered `field_work`."""

    def limit_while_held(self, desk: Desk, case: Case) -> Limit | None:
        """A limit that runs from receipt, whatever a person takes to decide."""
        return None

    def is_past_cancelling(self, desk: Desk, case: Case) -> bool:
        return case.work_started

    def cancel(self, desk: Desk, case: Case) -> None:
        desk.close(case, Stage.CANCELLED)

    def holds_cancellation(self, desk: Desk, event: Received) -> bool:
        """Asked of one that names no request that the gateway knows. True if it is now a person's to answer."""
        return False

    def reopened_by(self, desk: Desk, event: Received) -> Case | None:
        """A case that a cancellation can mean although the gateway has no open record of it."""
        return None


class Scheduled(Procedure):
    """It changes the registry on a date, or once its field work is done."""

    has_field_work: ClassVar[bool] = True

    @abstractmethod
    def reading_months(self, rules: Rules) -> int: ...

    def foresee(self, desk: Desk, case: Case, day: date) -> None:
        """Leave the desk's point as it will be in the end. It is asked only of a copy, to show a person."""
        self.carry_out(desk, case, day, [])

    @abstractmethod
    def limit(self, desk: Desk, case: Case) -> Limit | None:
        """By when its field work or its activation is due. A case with field work always has one."""

    @abstractmethod
    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        """Change the registry with effect from `day`, and tell the parties."""

    def check(self, desk: Desk, case: Case, action: Action) -> None:
        """Raise Refused if this process cannot take an action that the case's state allows."""

    def needs_reading(self, case: Case) -> bool:
        return False

    def bills_by_reading(self, case: Case) -> bool:
        """Otherwise its message only has to show one, and the last known will do."""
        return True

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        """Asked of a case planned without field work, on its date: the point may have changed since."""
        return False

    def diverted(self, desk: Desk, case: Case) -> bool:
        """Asked on its date: whoever was to get the point no longer can, so the case has taken another way."""
        return False

    def ground(self, desk: Desk, case: Case) -> Ground | None:
        """Why the case takes the supply away, if it does. Only `interlock` asks, and only where `may_cut` is set."""
        return None

    def reconnects(self, desk: Desk, case: Case) -> bool:
        """It turns on a supply that is off."""
        return False

    def cuts_on_forbidden_day(self, desk: Desk, case: Case, day: date) -> bool:
        """Kept for outside callers. The rules ask `interlock.why_not`."""
        from processes import interlock  # which is built on the roles

        return interlock.first_lawful_day(desk, case, day) != day


class Consulting(Procedure):
    """It asks a retailer, and waits for the reply."""

    @abstractmethod
    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        """None is that retailer's silence."""


class Cancellable(Procedure):
    """The distributor can call it off."""

    cancel_codes: ClassVar[Mapping[str, Text]] = {}  # the reasons, where its message gives one

    @abstractmethod
    def call_off(self, desk: Desk, case: Case, action: Action) -> None: ...


class Notice(Cancellable):
    """The distributor begins it, and tells the point's retailer. It stands aside from the requests."""

    is_own = may_cut = True  # it looks at the registry again after each import

    @abstractmethod
    def begin(self, desk: Desk, case: Case, start: Start) -> None:
        """Raises Refused."""

    @abstractmethod
    def keep_up(self, desk: Desk, case: Case) -> None:
        """Asked after each event on the point, which may have ended its cause or changed whom it must tell."""

    def waits_for(self, desk: Desk, case: Case) -> Case | None:
        return None
