"""The social bonus, and the minimum vital supply that goes with it (rules M11 and M12; tables 7, 27 and 116)."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from processes.calendar import add_months
from processes.cases import Case
from processes.desk import Desk
from processes.electricity.base import M1
from processes.electricity.codes import Change, Rejection
from processes.registry import Contract
from processes.text import Reason

__all__ = ()

MINIMUM_SUPPLY_TYPES = (Change.MINIMUM_SUPPLY, Change.END_OF_MINIMUM_SUPPLY)


def minimum_supply_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """For a request of type M or B. One on a point whose bonus the registry does not know is left to its reviewer."""
    contract = desk.contract
    if case.process != M1 or contract.social_bonus is False or not _is_cor(desk, case):
        yield Rejection.NOT_FOR_MINIMUM_SUPPLY.reason()
    elif case.request.kind == Change.MINIMUM_SUPPLY:
        if contract.is_essential:
            yield Rejection.ESSENTIAL.reason("tampoco se le aplica el suministro mínimo vital")
        if contract.minimum_supply_since and not case.accepted:
            yield Rejection.MINIMUM_SUPPLY.reason()
    elif contract.social_bonus and not contract.minimum_supply_since and not case.accepted:
        yield Rejection.SOCIAL_BONUS.reason("no consta en suministro mínimo vital")


def cut_objections(desk: Desk) -> Iterator[Reason]:
    """A social-bonus supply is cut for debt only after its months of minimum vital supply."""
    contract = desk.contract
    if contract.minimum_supply_since:
        ends = add_months(contract.minimum_supply_since, desk.rules.minimum_supply_months)
        if desk.today < ends:
            yield Rejection.MINIMUM_SUPPLY.reason(f"no puede cortarse antes del {ends:%d/%m/%Y}")
    elif contract.social_bonus:
        yield Rejection.SOCIAL_BONUS.reason("antes hay que pedir el suministro mínimo vital")


def applied(desk: Desk, case: Case, after: Contract, day: date, *, passes: bool) -> Contract:
    """`after` with its bonus and its minimum vital supply. `passes` says that it has a new holder or retailer."""
    before, asked, kind = desk.contract, case.request.terms.social_bonus, case.request.kind
    bonus = before.social_bonus
    if asked is not None and _is_cor(desk, case):
        bonus = asked
    elif bonus and (passes or asked is False):
        bonus = False
    after = replace(after, social_bonus=bonus)
    if kind == Change.MINIMUM_SUPPLY and not before.minimum_supply_since:
        lowered = tuple(min(watts, desk.rules.minimum_supply_w) for watts in before.powers_w)
        kept = before.powers_w if lowered != before.powers_w else ()
        return replace(after, minimum_supply_since=day, powers_w=lowered, powers_before_w=kept)
    if not before.minimum_supply_since:
        return after
    if after.powers_w != before.powers_w:
        after = replace(after, powers_before_w=())  # the customer has chosen a power since
    if passes or kind == Change.END_OF_MINIMUM_SUPPLY:
        powers = after.powers_before_w or after.powers_w
        return replace(after, minimum_supply_since=None, powers_w=powers, powers_before_w=())
    return after


def note_unapplied(desk: Desk, case: Case) -> None:
    if case.request.terms.social_bonus and not _is_cor(desk, case):
        desk.note(case, "M11", "Only a COR can set the social bonus", "Solo una COR puede aplicar el bono social")


def _is_cor(desk: Desk, case: Case) -> bool:
    return case.sender in desk.ctx.agents and desk.ctx.agents[case.sender].last_resort
