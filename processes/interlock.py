"""The interlock: says whether a supply may be cut on a given day, and if not, why (rule K1).

Planning, assigning, the work order, the crew's reports and the activation all ask `why_not`, in both sectors. A
process only says on what ground it cuts. Where a person must decide, `cut_checks` opens a case for it.
"""

from datetime import date
from enum import Enum, auto
from typing import NamedTuple

from processes import essential_supply
from processes.calendar import DAY, Calendar
from processes.cases import Case, Check, Ground, Stage
from processes.desk import Desk
from processes.roles import Requested, Scheduled
from processes.text import Text

__all__ = ()

FOR_DEBT = (Ground.DEBT, Ground.REFUSED)


class Cause(Enum):
    ESSENTIAL = auto()
    DECLARED = auto()
    CALLED_OFF = auto()
    RECONNECTING = auto()
    EARLY = auto()
    FORBIDDEN_DAY = auto()


class Stop(NamedTuple):
    cause: Cause
    text: Text

    @property
    def is_about_the_day(self) -> bool:
        """Otherwise no day will do, until a person has acted."""
        return self.cause in (Cause.EARLY, Cause.FORBIDDEN_DAY)


_ESSENTIAL = Stop(Cause.ESSENTIAL, Text("The supply is essential", "El suministro es esencial"))
_DECLARED = Stop(
    Cause.DECLARED,
    Text("A request has declared the supply essential", "Una solicitud ha declarado esencial el suministro"),
)
_CALLED_OFF = Stop(
    Cause.CALLED_OFF,
    Text("The retailer has tried to call the cut off", "La comercializadora ha intentado anular el corte"),
)
_RECONNECTING = Stop(
    Cause.RECONNECTING, Text("The supply must be reconnected first", "Antes hay que reenganchar el suministro")
)
_ANSWERED_BY = {
    Cause.ESSENTIAL: (Check.ESSENTIAL,),
    Cause.DECLARED: (Check.DECLARED,),
    Cause.CALLED_OFF: (Check.CALLED_OFF, Check.CANCELLATION),
}


def why_not(desk: Desk, case: Case, day: date) -> Stop | None:
    """Why `case` may not cut its supply on `day`, or end the contract of one that is off. None if it may."""
    ground = ground_of(desk, case)
    if ground is None or ground is Ground.IMPERATIVE:
        return None
    if desk.contract.is_essential and not case.cut_confirmed:
        return _ESSENTIAL
    if held_checks(desk, Check.DECLARED) or any(is_unseen_declaration(desk, other) for other in desk.cases):
        return _DECLARED
    if case.called_off or (
        ground in FOR_DEBT and desk.is_suspended and held_checks(desk, *_ANSWERED_BY[Cause.CALLED_OFF])
    ):
        return _CALLED_OFF
    if _own_reconnection(desk):
        return _RECONNECTING
    if desk.is_suspended:
        return None
    if case.not_before and day < case.not_before:
        return Stop(
            Cause.EARLY,
            Text(
                f"The supply of {case.cups} may not be cut before {case.not_before}",
                f"El suministro {case.cups} no se puede cortar antes del {case.not_before:%d/%m/%Y}",
            ),
        )
    if is_forbidden_day(desk.ctx.calendar, day) and (law := law_on_days(desk, case)):
        return Stop(
            Cause.FORBIDDEN_DAY,
            Text(
                f"No cut for debt may be made on {day}, a non-business day or its eve ({law.en})",
                f"El {day:%d/%m/%Y} es inhábil o víspera, y no se puede cortar por impago ({law.es})",
            ),
        )
    return None


def ground_of(desk: Desk, case: Case) -> Ground | None:
    """None for a case that takes no supply away."""
    process = desk.process(case)
    if not (process.may_cut and case.is_open and desk.in_force) or case.reconnecting:
        return None
    return process.ground(desk, case) if isinstance(process, Scheduled) else None


def cuts(desk: Desk, case: Case) -> bool:
    """It would turn off a supply that is on."""
    return ground_of(desk, case) is not None and not desk.is_suspended


def needs_a_person(desk: Desk, case: Case) -> Stop | None:
    """What stops an accepted case on any day."""
    stop = why_not(desk, case, desk.today) if case.accepted else None
    return stop if stop and not stop.is_about_the_day else None


def waits_for(desk: Desk, case: Case) -> Case | None:
    """The check, or the reconnection, behind which the case is paused."""
    if (stop := needs_a_person(desk, case)) is None:
        return None
    if stop.cause is Cause.RECONNECTING:
        return _own_reconnection(desk)
    return next(iter(held_checks(desk, *_ANSWERED_BY[stop.cause])), None)


def held_checks(desk: Desk, *kinds: Check) -> list[Case]:
    """The checks of those kinds that a person has yet to decide."""
    return [c for c in desk.cases if c.stage is Stage.HELD and desk.process(c).is_check and c.request.kind in kinds]


def is_unseen_declaration(desk: Desk, case: Case) -> bool:
    """A request, open or just ended, says that the supply is essential. The registry does not, and no check asks."""
    if case.declaration_seen or not (desk.in_force and essential_supply.adds(desk.contract, case.request.terms)):
        return False
    return isinstance(desk.process(case), Requested) and (case.is_open or desk.has_just_ended(case))


def _own_reconnection(desk: Desk) -> Case | None:
    return next((c for c in desk.cases if c.is_open and c.reconnecting and desk.process(c).is_check), None)


# The days.


def is_forbidden_day(calendar: Calendar, day: date) -> bool:
    """Rule B3: the office must be open that day and the next, to reconnect."""
    return not (calendar.is_business_day(day) and calendar.is_business_day(day + DAY))


def law_on_days(desk: Desk, case: Case) -> Text | None:
    """The article that keeps this cut off the forbidden days, if one does."""
    ground = ground_of(desk, case)
    if ground is None or ground not in FOR_DEBT or desk.is_suspended:
        return None
    return desk.process(case).law_on_cut_days(desk, ground)


def first_lawful_day(desk: Desk, case: Case, day: date) -> date:
    """`day` or a later one, for planning."""
    if law_on_days(desk, case):
        while is_forbidden_day(desk.ctx.calendar, day):
            day += DAY
    return day
