"""Finds the switch that a reposición undoes, and the contract to restore. Both sectors use its codes."""

from datetime import date

from msgspec.structs import replace

from processes import restored_contract
from processes.cases import Case, customer
from processes.desk import Desk
from processes.electricity.codes import ANNUAL, ReposicionType, TransferMotive
from processes.identifiers import IdType, is_valid_id
from processes.registry import Contract, Holder, PastSwitch, Status
from processes.text import Blocked

__all__ = ()


def has_moved_on(mistake: PastSwitch) -> bool:
    return any(c.retailer != mistake.switch.retailer or c.status is Status.CLOSED for c in mistake.since_then)


def asker(case: Case, mistake: PastSwitch) -> str:
    """The retailer that its type says is asking."""
    return (mistake.earlier if by_outgoing(case) else mistake.switch).retailer


def by_outgoing(case: Case) -> bool:
    return case.request.kind == ReposicionType.BY_OUTGOING


def find(desk: Desk, case: Case) -> PastSwitch | None:
    # A new connection has nothing to go back to.
    found = desk.point.switches(case.request.reference, tuple(name for name, p in desk.catalog.items() if p.is_switch))
    return next((past for past in found if past.earlier.status is not Status.CLOSED), None)


def of(desk: Desk, case: Case) -> PastSwitch:
    if (mistake := find(desk, case)) is None:
        raise Blocked(
            "An import has taken the switch to undo out of the contract history",
            "Una importación ha quitado del historial el cambio que se repone",
        )
    return mistake


def restored(desk: Desk, case: Case) -> Contract:
    """The earlier contract, as it is to come back."""
    earlier, named = restored_contract.contract(case, of(desk, case).earlier, desk.contract), customer(case)
    if by_outgoing(case) and not has_true_id(earlier.holder):
        # The E2 field sheet: a registry without a valid id takes the retailer's.
        return replace(earlier, holder=replace(earlier.holder, id_type=named.id_type, id=named.id))
    return earlier


def why_not_back(desk: Desk, case: Case) -> TransferMotive | None:
    """§4.1."""
    earlier = of(desk, case).earlier
    if not desk.is_active_agent(earlier.retailer):
        return TransferMotive.EARLIER_RETAILER_GONE
    return TransferMotive.EARLIER_CONTRACT_ENDED if _has_ended(earlier, desk.today) else None


def for_last_resort(contract: Contract, day: date) -> Contract:
    """A short contract that has run out cannot be offered as one, since it would have no end date."""
    return replace(contract, end_date=None, contract_type=ANNUAL) if _has_ended(contract, day) else contract


def cuts_again(desk: Desk, case: Case) -> bool:
    mistake = desk.in_force and find(desk, case)
    return bool(mistake) and not desk.is_suspended and restored(desk, case).status is Status.SUSPENDED


def has_true_id(holder: Holder) -> bool:
    return holder.id_type is not IdType.OTHER and is_valid_id(holder.id_type, holder.id)


def _has_ended(contract: Contract, day: date) -> bool:
    return contract.end_date is not None and contract.end_date < day
