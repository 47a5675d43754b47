"""The switch that a reposición undoes: whether it can be undone, and the contract that is to come back."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from processes import protection
from processes.calendar import add_months
from processes.cases import Case
from processes.desk import Desk
from processes.electricity import powers, selfconsumption
from processes.electricity.base import C1, C2, customer
from processes.electricity.codes import ANNUAL, Rejection, ReposicionType, TransferMotive
from processes.identifiers import IdType, code_key, is_valid_id
from processes.registry import Contract, Holder, PastSwitch, Status
from processes.text import Blocked, Reason

__all__ = ()


def by_outgoing(case: Case) -> bool:
    return case.request.kind == ReposicionType.BY_OUTGOING


def find(desk: Desk, case: Case) -> PastSwitch | None:
    # A new connection has nothing to go back to.
    found = desk.point.switches(case.request.reference, (C1, C2))
    return next((past for past in found if past.earlier.status is not Status.CLOSED), None)


def of(desk: Desk, case: Case) -> PastSwitch:
    if (mistake := find(desk, case)) is None:
        raise Blocked(
            "An import has taken the switch to undo out of the contract history",
            "Una importación ha quitado del historial el cambio que se repone",
        )
    return mistake


def why_none(desk: Desk, case: Case) -> Rejection:
    reference = case.request.reference
    named = [c for c in desk.cases if c is not case and code_key(c.code) == code_key(reference)]
    if any(c.is_open and desk.process(c).is_switch for c in named):
        return Rejection.NOT_YET_ACTIVE
    if named or desk.point.versions_begun_by(reference):
        return Rejection.NOT_A_SWITCH
    return Rejection.UNKNOWN_REFERENCE


def objections(desk: Desk, case: Case, mistake: PastSwitch) -> Iterator[Reason]:
    earlier, switch, since_then = mistake
    if switch.since > desk.today or any(desk.process(other).is_switch for other in desk.earlier(case)):
        yield Rejection.NOT_YET_ACTIVE.reason()
    if any(c.retailer != switch.retailer or c.status is Status.CLOSED for c in since_then):
        yield Rejection.LATER_SWITCH.reason()
    if case.received > add_months(switch.since, desk.rules.reposicion_months):
        yield Rejection.TOO_OLD.reason()
    if not powers.is_low_voltage(earlier):
        yield Rejection.HIGH_VOLTAGE.reason()
    # Tabla 27 and the field sheet: only the outgoing retailer's id can reject its request.
    if by_outgoing(case) and not earlier.holder.same_id(named := customer(case)):
        if not is_valid_id(named.id_type, named.id):
            yield Rejection.INVALID_ID.reason()
        elif _has_true_id(earlier.holder):
            yield Rejection.NOT_EARLIER_HOLDER.reason()
    if case.sender != (earlier.retailer if by_outgoing(case) else switch.retailer):
        yield Rejection.WRONG_RETAILER.reason()
    elif by_outgoing(case) and not case.other and not desk.is_active_agent(case.sender):
        yield Rejection.DISQUALIFIED.reason()


def restored(desk: Desk, case: Case) -> Contract:
    """The earlier contract, as it is to come back."""
    earlier, named = protection.restored(of(desk, case).earlier, desk.contract), customer(case)
    if by_outgoing(case) and not _has_true_id(earlier.holder):
        # The E2 field sheet: a registry without a valid id takes the retailer's.
        return replace(earlier, holder=replace(earlier.holder, id_type=named.id_type, id=named.id))
    return earlier


def why_not_back(desk: Desk, case: Case) -> TransferMotive | None:
    """§4.1."""
    earlier = of(desk, case).earlier
    if not desk.is_active_agent(earlier.retailer):
        return TransferMotive.EARLIER_RETAILER_GONE
    return TransferMotive.EARLIER_CONTRACT_ENDED if _has_ended(earlier, desk.today) else None


def for_cor(contract: Contract, day: date) -> Contract:
    """A short contract that has run out cannot be offered as one, since it would have no end date."""
    return replace(contract, end_date=None, contract_type=ANNUAL) if _has_ended(contract, day) else contract


def cuts_again(desk: Desk, case: Case) -> bool:
    mistake = desk.in_force and find(desk, case)
    return bool(mistake) and not desk.is_suspended and restored(desk, case).status is Status.SUSPENDED


def earlier_self_consumption(mistake: PastSwitch) -> selfconsumption.Units | None:
    """None where no case of the gateway's is known to have changed it since."""
    recorded = (version.self_consumption_before for version in (mistake.switch, *mistake.since_then))
    return next((units for units in recorded if units is not None), None)


def self_consumption_to_restore(desk: Desk, case: Case) -> selfconsumption.Units | None:
    before = None if case.keeps_self_consumption else earlier_self_consumption(of(desk, case))
    return before if before is not None and selfconsumption.differ(before, desk.point.self_consumption) else None


def _has_true_id(holder: Holder) -> bool:
    return holder.id_type is not IdType.OTHER and is_valid_id(holder.id_type, holder.id)


def _has_ended(contract: Contract, day: date) -> bool:
    return contract.end_date is not None and contract.end_date < day
