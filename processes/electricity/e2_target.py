"""Checks that an E2 can undo the switch that it names, and finds the self-consumption to restore."""

from collections.abc import Iterator

from processes import reposicion_target
from processes.calendar import add_months
from processes.cases import Case, customer
from processes.desk import Desk
from processes.electricity.codes import Rejection
from processes.electricity.common import powers, self_consumption
from processes.identifiers import is_valid_id
from processes.registry import PastSwitch
from processes.text import Reason

__all__ = ()


def why_none(desk: Desk, case: Case) -> Rejection:
    reference, named = case.request.reference, desk.referred(case)
    if any(c.is_open and desk.process(c).is_switch for c in named):
        return Rejection.NOT_YET_ACTIVE
    if named or desk.point.versions_begun_by(reference):
        return Rejection.NOT_A_SWITCH
    return Rejection.UNKNOWN_REFERENCE


def objections(desk: Desk, case: Case, mistake: PastSwitch) -> Iterator[Reason]:
    earlier, switch, _ = mistake
    if switch.since > desk.today or any(desk.process(other).is_switch for other in desk.earlier(case)):
        yield Rejection.NOT_YET_ACTIVE.reason()
    if reposicion_target.has_moved_on(mistake):
        yield Rejection.LATER_SWITCH.reason()
    if case.received > add_months(switch.since, desk.rules.reposicion_months):
        yield Rejection.TOO_OLD.reason()
    if not powers.is_low_voltage(earlier):
        yield Rejection.HIGH_VOLTAGE.reason()
    # Tabla 27 and the field sheet: only the outgoing retailer's id can reject its request.
    if reposicion_target.by_outgoing(case) and not earlier.holder.same_id(named := customer(case)):
        if not is_valid_id(named.id_type, named.id):
            yield Rejection.INVALID_ID.reason()
        elif reposicion_target.has_true_id(earlier.holder):
            yield Rejection.NOT_EARLIER_HOLDER.reason()
    if case.sender != reposicion_target.asker(case, mistake):
        yield Rejection.WRONG_RETAILER.reason()
    elif reposicion_target.by_outgoing(case) and not case.other and not desk.is_active_agent(case.sender):
        yield Rejection.DISQUALIFIED.reason()


def earlier_self_consumption(mistake: PastSwitch) -> self_consumption.Units | None:
    """None where no case of the gateway's is known to have changed it since."""
    recorded = (version.self_consumption_before for version in (mistake.switch, *mistake.since_then))
    return next((units for units in recorded if units is not None), None)


def self_consumption_to_restore(desk: Desk, case: Case) -> self_consumption.Units | None:
    before = None if case.keeps_self_consumption else earlier_self_consumption(reposicion_target.of(desk, case))
    return self_consumption.to_restore(desk, before)
