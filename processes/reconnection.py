"""The reconnection that follows a cancelled suspension, as a field job of that same case (B2).

The retailer's case has ended with the answer to its cancellation, so the job stands in no request's way.
"""

from datetime import date

from msgspec.structs import replace

from processes import limits
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.outcome import ChargeKind
from processes.registry import Status

__all__ = ()


def order(desk: Desk, case: Case) -> None:
    case.stage, case.accepted, case.planned = Stage.ACCEPTED, desk.today, desk.today
    case.reconnecting = case.field_work = case.decree = True
    case.work_started = case.field_overdue = False
    case.work_done = case.suspension_ends = case.not_before = case.paused_by = case.paused_on = None
    case.incident_code = ""
    limits.fix(desk, case)
    case.field_due = case.limit
    desk.note(case, "B2", "The supply must be reconnected", "Hay que reenganchar el suministro")


def record(desk: Desk, case: Case, day: date) -> None:
    """The supply is in service again, at the cost of the retailer that had it cut."""
    day = max(day, desk.contract.since)
    desk.add_version(case, replace(desk.contract, status=Status.ACTIVE), day)
    desk.charge(case, "B2", ChargeKind.RECONNECTION, case.sender, day, day)
    desk.close(case, Stage.CANCELLED)


def drop_if_needless(desk: Desk, case: Case) -> None:
    if desk.in_force is None or not desk.is_suspended:
        desk.close(case, Stage.CANCELLED)
        desk.note(
            case,
            "B2",
            "Nothing is left to reconnect: the supply is in service, or its contract has ended",
            "Ya no hay que reenganchar: el suministro está en servicio, o su contrato ha terminado",
        )
