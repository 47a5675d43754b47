"""A reconnection as a field job, after a cancelled suspension (rule B2) or a cut check (rule K5).

The retailer's request has ended by then, so the job blocks no other request.
"""

from datetime import date

from msgspec.structs import replace

from processes import limits
from processes.cases import Case, Check, CutLimit, Stage
from processes.desk import Desk
from processes.outcome import ChargeKind
from processes.registry import Status

__all__ = ()

ASKED_FOR = (Check.CALLED_OFF, Check.CANCELLATION)  # the checks that a retailer's wish began. The rest have no fee


def order(desk: Desk, case: Case, rule: str = "B2") -> None:
    if case.work_done and (due := case.limit or case.field_due):
        case.cut_limit = CutLimit(due, case.limit_source, case.work_done)
    case.stage, case.accepted, case.planned = Stage.ACCEPTED, desk.today, desk.today
    case.reconnecting = case.field_work = case.decree = True
    case.work_started = case.field_overdue = False
    case.work_done = case.suspension_ends = case.not_before = case.paused_by = case.paused_on = None
    case.incident_code, case.appointment, case.report_note = "", None, ""
    limits.fix(desk, case)
    case.field_due = case.limit
    desk.note(case, rule, "The supply must be reconnected", "Hay que reenganchar el suministro")


def record(desk: Desk, case: Case, day: date) -> None:
    """The supply is in service again, at the cost of the retailer that had it cut."""
    day, in_service = max(day, desk.contract.since), replace(desk.contract, status=Status.ACTIVE)
    if desk.process(case).is_check:
        desk.add_own_version(case, in_service, day)
        charge(desk, case, "K5", case.other, day)
        desk.close(case, Stage.RESOLVED)
    else:
        desk.add_version(case, in_service, day)
        charge(desk, case, "B2", case.sender, day)
        desk.close(case, Stage.CANCELLED)


def charge(desk: Desk, case: Case, rule: str, payer: str, day: date) -> None:
    """The fee, whichever case reconnects."""
    if not is_free(desk):
        desk.charge(case, rule, ChargeKind.RECONNECTION, payer, day, day)


def is_free(desk: Desk) -> bool:
    """Only a justified cut has a fee (RD 88/2026 article 52.1; RD 1434/2002 article 59)."""
    jobs = (case for case in desk.cases if case.is_open and case.reconnecting and desk.process(case).is_check)
    return any(case.request.kind not in ASKED_FOR for case in jobs)


def drop_if_needless(desk: Desk, case: Case) -> None:
    if desk.in_force is None or not desk.is_suspended:
        desk.close(case, Stage.CANCELLED)
        desk.note(
            case,
            "K5" if desk.process(case).is_check else "B2",
            "Nothing is left to reconnect: the supply is in service, or its contract has ended",
            "Ya no hay que reenganchar: el suministro está en servicio, o su contrato ha terminado",
        )
