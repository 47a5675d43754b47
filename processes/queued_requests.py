"""Holds the requests that arrive while an activation waits only for its meter reading (rule G3).

The activation's date has come, so the retailer that gains the point acts as if it had it. The registry does not say
so yet, and without this wait that retailer's requests would be rejected.
"""

from processes.cases import Case, Stage
from processes.desk import Desk
from processes.text import Text

__all__ = ()


def activation_ahead(desk: Desk, case: Case) -> Case | None:
    """The one that will make the point, or its holder, what this request takes it to be."""
    if desk.process(case).is_complaint:
        return None
    waiting = (other for other in desk.cases if other.state == Stage.AWAITING_READING)
    return next((other for other in waiting if _is_for(desk, other, case)), None)


def why(ahead: Case) -> Text:
    name = f"{ahead.process} case-{ahead.id}"
    return Text(
        f"{name} waits for its reading: give that, and this is decided by itself",
        f"{name} espera su lectura: anótela, y esta solicitud se resolverá sola",
    )


def is_over(desk: Desk, case: Case) -> bool:
    return not any(other.id == case.behind and other.state == Stage.AWAITING_READING for other in desk.cases)


def _is_for(desk: Desk, ahead: Case, case: Case) -> bool:
    if desk.process(case).begins_contract and desk.process(ahead).ends_supply(desk, ahead):
        return True
    if desk.in_force and case.sender == desk.contract.retailer:
        return case.sender == ahead.sender and ahead.request.new_holder is not None
    transfer = desk.transfer_of(ahead)
    return case.sender in (ahead.sender, ahead.other, transfer and transfer.other)
