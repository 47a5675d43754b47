"""Builds the contract that a reposición or a withdrawal restores, keeping what must survive from the time between."""

from collections.abc import Iterable

from msgspec.structs import asdict, replace

from processes import essential_supply
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.registry import Contract, Holder

__all__ = ()


def note_brought(desk: Desk, case: Case) -> None:
    """On arrival, when the request that it names is at hand: which of the holder's details are that one's doing."""
    if not (case.request.reference and desk.in_force):
        return
    if named := [other.request for other in desk.referred(case) if other.stage is Stage.ACTIVATED]:
        given = named[-1].customer if named[-1].subkind else None  # only an administrative change applies them
        case.brought = still_as(given, desk.contract.holder) if given else ()


def still_as(given: Holder, present: Holder) -> tuple[str, ...]:
    return tuple(name for name, value in asdict(given).items() if value == getattr(present, name))


def contract(case: Case, earlier: Contract, present: Contract) -> Contract:
    back = holder(earlier.holder, present.holder, case.brought or ())
    return replace(essential_supply.restored(earlier, present), holder=back)


def holder(earlier: Holder, present: Holder, brought: Iterable[str]) -> Holder:
    """The same person keeps what has been corrected since. Only what the undone request brought is taken back."""
    if not earlier.same_id(present):
        return earlier
    return replace(present, **{name: getattr(earlier, name) for name in brought})
