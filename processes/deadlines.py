"""Each limit that the distributor had in a case, and whether it was met (rule X25).

The `deadlines` command, the monthly report and the draft of a complaint's closing all judge by this.
"""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from processes import limits
from processes.calendar import Calendar
from processes.cases import Case, Stage
from processes.limits import Source
from processes.outcome import Kind
from processes.roles import Procedure
from processes.settings import Rules
from processes.text import Code

__all__ = ()

_RECONNECTIONS = (Source.RECONNECTION, Source.REOPENING, Source.AT_ONCE)
_SWITCHES = ("C1", "C2")


class Duty(Code):
    ANSWER = "answer", "Answer", "Respuesta"
    FIELD_WORK = "field_work", "Field work", "Trabajos en campo"
    RECONNECTION = "reconnection", "Reconnection", "Reenganche"
    ACTIVATION = "activation", "Activation", "Activación"
    NOTICE = "notice", "Notice of activation", "Aviso de la activación"
    CLOSING = "closing", "Closing", "Cierre"
    CANCELLATION = "cancellation", "Answer to a cancellation", "Respuesta a una anulación"


class Deadline(NamedTuple):
    duty: Duty
    due: date
    source: str  # a `Source`, or empty where it was not recorded
    done: date | None
    stopped: date | None = None  # when it ceased to run: the case ended, or was paused

    @property
    def ended(self) -> date | None:
        return min(filter(None, (self.done, self.stopped)), default=None)

    def days_late(self, today: date) -> int:
        """Calendar days. While it is not done they go on growing."""
        return max(((self.ended or today) - self.due).days, 0)


def of(case: Case, process: Procedure, calendar: Calendar, rules: Rules) -> Iterator[Deadline]:
    """None of a transfer, a B2, a D1 or an M2, which no retailer asked for."""
    if case.parent or (process.is_own and not process.is_check):
        return
    found = (answer(case), _cut(case), execution(case, process), notice(case, process, calendar, rules))
    for deadline in filter(None, found):
        if not deadline.source:  # format 1 knew only the usual periods
            setting = process.answer_setting if deadline.duty is Duty.ANSWER else "field_work_days"
            deadline = deadline._replace(source=limits.source_of(rules, setting, case))
        yield deadline


def answer(case: Case) -> Deadline | None:
    if not case.answer_due:
        return None
    return Deadline(Duty.ANSWER, case.answer_due, case.answer_source, case.answered, case.closed)


def execution(case: Case, process: Procedure) -> Deadline | None:
    """Its field work, its activation, or a complaint's closing."""
    if not (due := case.missed_limit or case.limit or case.field_due):
        return None
    if process.is_complaint:
        duty, done = Duty.CLOSING, case.closed if case.stage is Stage.RESOLVED else None
    elif limits.is_met_on_site(case):
        duty, done = Duty.RECONNECTION if case.limit_source in _RECONNECTIONS else Duty.FIELD_WORK, case.work_done
    else:
        duty, done = Duty.ACTIVATION, _activated(case)
    return Deadline(duty, due, case.limit_source, done, _stopped(case))


def for_report(case: Case, process: Procedure) -> tuple[date | None, date | None]:
    """The limit by which the report judges its execution, and the day on which that ceased to run.

    A case that ended or was paused within its limit has nothing to be judged by.
    """
    if process.is_own:
        return None, None
    if (cut := case.cut_limit) and cut.done > cut.due:
        return cut.due, cut.done
    found = execution(case, process) or _fixed_notice(case)
    if found is None or (found.stopped and not found.done and found.stopped <= found.due):
        return (cut.due, cut.done) if cut else (None, None)
    return found.due, found.ended


def notice(case: Case, process: Procedure, calendar: Calendar, rules: Rules) -> Deadline | None:
    """Of an activation that no other limit covers, from the day on which it takes effect (rule X7)."""
    if fixed := _fixed_notice(case):
        return fixed
    is_covered = case.limit and not limits.is_met_on_site(case)
    is_cut = case.suspension_ends or case.reconnecting
    is_at_once = case.closed == case.accepted and not case.field_work
    if is_covered or is_cut or is_at_once or (case.field_work and not case.work_done):
        return None
    if not (case.accepted and case.planned and Kind.ACTIVATION in process.steps):
        return None
    day = max(case.effective or case.planned, case.accepted)
    due = case.reading_due or calendar.add_business_days(day, rules.activation_notice_days)
    source = limits.source_of(rules, "activation_notice_days", case)
    return Deadline(Duty.NOTICE, due, source, _activated(case), _stopped(case))


def take_effect_on(case: Case, day: date, process: Procedure, calendar: Calendar, rules: Rules) -> None:
    """Set its day of effect, and keep the limit of its notice, which a later change of the settings must not move."""
    if case.effective != day or not case.notice_due:
        case.effective, case.notice_due = day, None
        if found := notice(case, process, calendar, rules):
            case.notice_due, case.notice_source = found.due, found.source


def _fixed_notice(case: Case) -> Deadline | None:
    if not (case.effective and case.notice_due):
        return None
    return Deadline(Duty.NOTICE, case.notice_due, case.notice_source, _activated(case), _stopped(case))


def usual_answer(
    process: Procedure, received: date, calendar: Calendar, rules: Rules, *, is_cancellation: bool
) -> limits.Limit:
    """Of a message that has no case to keep its limit in (rule X22)."""
    source = limits.usual_source(rules, process.answer_setting, process.name)
    if is_cancellation and process.name in _SWITCHES and rules.decree_88_2026 and source is not Source.SITE:
        source = Source.CANCELLATION
    return limits.Limit(calendar.add_business_days(received, process.answer_days(rules)), source)


def _cut(case: Case) -> Deadline | None:
    cut = case.cut_limit
    return Deadline(Duty.FIELD_WORK, cut.due, cut.source, cut.done) if cut else None


def _activated(case: Case) -> date | None:
    return case.closed if case.stage is Stage.ACTIVATED else None


def _stopped(case: Case) -> date | None:
    return case.paused_on or (case.closed and (case.stopped_on or case.closed))
