"""Several open cases on one point: which one is paused, and how the one that loses ends (rules G6, G7, C2 and E8)."""

from processes import interlock, lifecycle, limits, planning
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.outcome import Kind
from processes.process import Process
from processes.roles import Basis, Notice
from processes.text import Code


def settle(desk: Desk) -> None:
    """Pause and resume. It runs after every event, so no case stays paused behind one that has ended."""
    for case in desk.cases:
        if case.is_open and not (case.reconnecting or case.behind or desk.process(case).stands_aside):
            _set_pause(desk, case, interlock.waits_for(desk, case) or _prevailing(desk, case))
            if transfer := desk.transfer_of(case):
                transfer.paused_by = case.paused_by
    for case in reversed(desk.cases):  # an M2 before the D1 that it closes
        if case.is_open and isinstance(process := desk.process(case), Notice):
            process.keep_up(desk, case)
            if case.is_open:
                rival = None if case.crew_at_work else process.waits_for(desk, case)
                _set_pause(desk, case, interlock.waits_for(desk, case) or rival)


def end_others(desk: Desk, case: Case, rule: str, code: Code) -> None:
    """The contract that the other cases were about is ending. Call it before the registry changes."""
    for other in desk.others(case):
        if ending := Process.of(desk, other).ended_by(desk, other, case, code):
            closing = Process.of(desk, other).closing_type(code.reason())
            lifecycle.abandon(desk, other, rule, ending.reason(), closing=closing)


def withdraw(desk: Desk, case: Case, subject: Case) -> None:
    """`case` withdraws from a request that has not taken effect, so both end at once (rules Z2 and G14)."""
    rule = desk.process(case).answer_rule
    planning.set_date(desk, case, desk.today, Basis.SOON)
    lifecycle.accept(desk, case)
    if subject.other_told and desk.in_force:
        lifecycle.tell_other(desk, case, Kind.ACCEPTANCE_NOTICE, subject.other, desk.contract)
    desk.close(subject, Stage.CANCELLED)
    desk.note(subject, rule, f"Withdrawn by case-{case.id}", f"Desistida por case-{case.id}")
    lifecycle.complete(desk, case, rule, desk.today)


def _prevailing(desk: Desk, case: Case) -> Case | None:
    if case.crew_at_work:
        return None  # a crew is on site: the registry must learn what it did
    return next((o for o in desk.others(case) if desk.process(o).prevails_over(desk, o, case)), None)


def _set_pause(desk: Desk, case: Case, winner: Case | None) -> None:
    rule = desk.process(case).pause_rule
    if winner and case.paused_by != winner.id:
        case.paused_by = winner.id
        # An incident or the interlock has stopped the crew, and nothing must send it back meanwhile.
        case.work_started &= case.cut_made
        case.paused_on = case.paused_on or desk.today
        name = f"{winner.process} case-{winner.id}"
        if desk.process(winner).is_check:
            desk.note(case, "K1", f"Stopped until {name} has ended", f"Parada hasta que se resuelva {name}")
        else:
            desk.note(case, rule, f"Paused: {name} prevails", f"Paralizada: prevalece {name}")
    elif not winner and case.paused_on:
        is_running = not (case.work_done and limits.is_met_on_site(case))  # a later pause undoes no delay
        if case.field_due and is_running:
            case.field_due += desk.today - case.paused_on
        if case.missed_limit and is_running:
            case.missed_limit += desk.today - case.paused_on
        if case.limit and is_running:
            case.limit += desk.today - case.paused_on
        # Nothing takes effect on a day that it spent paused.
        if case.stage is Stage.AWAITING_READING:
            case.stage, case.effective = Stage.ACCEPTED, None
        if case.stage is Stage.ACCEPTED and case.planned:
            case.planned = interlock.first_lawful_day(desk, case, max(case.planned, desk.today))
        if case.suspension_ends:
            case.suspension_ends = max(case.suspension_ends, desk.today)
        case.paused_by = case.paused_on = None
        desk.note(case, rule, "Resumed: no other case prevails", "Reanudada: ya no prevalece otro caso")
