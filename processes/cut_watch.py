"""Checks a point's cuts after every event, so that no process has to remember to stop one (rules K1 to K5).

It opens the cut checks that the interlock needs, closes those with nothing left to ask, and orders the reconnection
of a supply that is off with no cause.
"""

from itertools import takewhile

from msgspec.structs import replace

from processes import cut_checks, cut_reports, essential_supply, interlock, lifecycle, reconnection
from processes.calendar import add_months
from processes.cases import Case, Check, Ground, Stage, Work
from processes.cut_checks import CutCheck
from processes.desk import Desk
from processes.events import Message, Request, Terms
from processes.interlock import Cause
from processes.registry import Status
from processes.roles import Scheduled
from processes.text import Text

__all__ = ()


def look(desk: Desk) -> None:
    """Before the cases are paused or resumed."""
    for case in desk.cases:
        if case.is_open and case.reconnecting:
            reconnection.drop_if_needless(desk, case)
        elif case.is_open and case.work_done and desk.in_force:
            _follow_visit(desk, case)
    declaring = [case for case in desk.cases if case.request.terms.is_essential]
    if desk.in_force and (desk.is_suspended or declaring or _may_be_cut(desk)):
        if not all(desk.before(case) or desk.process(case).is_own for case in declaring):
            _forget_consent(desk)
        _stop_protected_cuts(desk)
        _reconnect_if_causeless(desk)
        _ask(desk)
    for case in interlock.held_checks(desk, *Check):
        if not cut_checks.stands(desk, case):
            _drop(desk, case)
    if desk.is_known and desk.point.cautions.left_off and not (_is_off(desk) and desk.contract.is_essential):
        desk.set_cautions(replace(desk.point.cautions, left_off=False))


def note_work(desk: Desk) -> None:
    """Once the cases have settled. A cut that ceases to be a case's work has its crew called back."""
    for case in desk.cases:
        process, is_cut = desk.process(case), bool(case.accepted) and interlock.cuts(desk, case)
        if is_cut:
            case.ground = interlock.ground_of(desk, case)
        if not case.has_job or case.work_done or not isinstance(process, Scheduled):
            case.work = None
        elif case.reconnecting or (desk.in_force and process.reconnects(desk, case)):
            case.work = Work.RECONNECT
        else:
            case.work = Work.CUT if is_cut else None


def note_declaration(desk: Desk, message: Message) -> None:
    """Of a request that opens no case: it repeats a code, or cannot be answered."""
    if not (isinstance(body := message.body, Request) and desk.in_force and body.terms.is_essential):
        return
    _forget_consent(desk)
    if essential_supply.adds(desk.contract, body.terms):
        _ask_if_essential(desk, f"{message.process} {message.code}", message.sender, body.terms)


def recover_declaration(desk: Desk, case: Case) -> None:
    """Formats before 8 forgot one whose request failed. The upgrade asks about those of the last year."""
    is_recent = add_months(case.received, 12) >= desk.today and not (case.declaration_seen or desk.process(case).is_own)
    has_failed = case.stage in (Stage.REJECTED, Stage.CANCELLED)
    if is_recent and has_failed and desk.in_force and essential_supply.adds(desk.contract, case.request.terms):
        case.declaration_seen = True
        _ask_if_essential(desk, f"{case.process} case-{case.id}", case.sender, case.request.terms)


def _follow_visit(desk: Desk, case: Case) -> None:
    assert case.work_done
    if case.cut_made and case.ground is None and interlock.cuts(desk, case):
        # Formats before 8 left the supply on until the case's date.
        case.ground = interlock.ground_of(desk, case)
        cut_reports.turn(desk, case, Status.SUSPENDED, case.work_done)
    else:
        lifecycle.visit_again_if_needed(desk, case)


def _forget_consent(desk: Desk) -> None:
    """A person who let an essential supply be cut had not seen this declaration."""
    for case in desk.cases:
        case.cut_confirmed &= not case.is_open
    if desk.point.cautions.left_off:
        desk.set_cautions(replace(desk.point.cautions, left_off=False))


def _may_be_cut(desk: Desk) -> bool:
    return any(interlock.ground_of(desk, case) for case in desk.cases)


def _is_off(desk: Desk) -> bool:
    return desk.in_force is not None and desk.is_suspended


def _stop_protected_cuts(desk: Desk) -> None:
    """A cut for debt of an essential supply is rejected, and a B2 is held."""
    for case in desk.cases:
        case.cut_confirmed &= not case.is_open or desk.contract.is_essential
    for case in cut_checks.stopped(desk, Cause.ESSENTIAL):
        if desk.process(case).is_own:
            lifecycle.may_go_on(desk, case)
        else:
            lifecycle.protect(desk, case)


def _reconnect_if_causeless(desk: Desk) -> None:
    if not cut_checks.is_left_off(desk):
        return
    for case in desk.cases:
        has_failed = desk.has_just_ended(case) and case.stage in (Stage.REJECTED, Stage.CANCELLED)
        if has_failed and case.id == desk.contract.case_id and case.ground not in (None, Ground.IMPERATIVE):
            why = Text(
                f"case-{case.id} cut the supply, and has not gone ahead",
                f"El suministro se cortó por case-{case.id}, que no ha seguido adelante",
            )
            cut_checks.reconnect(desk, Check.WRONGFUL, why)
            return
    if cut_checks.is_essential_and_off(desk) and _was_cut_here_for_debt(desk):
        why = Text("This cut supply is now essential", "Este suministro cortado pasa a ser esencial")
        cut_checks.reconnect(desk, Check.ESSENTIAL, why)


def _was_cut_here_for_debt(desk: Desk) -> bool:
    """An imported cut may have been for safety. Only a request's own version names its process."""
    history = desk.point.history
    begun = reversed(history[: history.index(desk.contract) + 1])
    *_, first = takewhile(lambda version: version.status is Status.SUSPENDED, begun)
    return bool(first.case_id and first.request_process)


def _ask(desk: Desk) -> None:
    is_at_stake = desk.is_suspended or any(case.accepted and interlock.ground_of(desk, case) for case in desk.cases)
    for case in list(desk.cases):
        # With nothing at stake, an open request brings the protection itself when it takes effect.
        if interlock.is_unseen_declaration(desk, case) and (is_at_stake or not case.is_open):
            case.declaration_seen = True
            _ask_if_essential(desk, f"{case.process} case-{case.id}", case.sender, case.request.terms)
    if not interlock.held_checks(desk, Check.ESSENTIAL):
        if cuts := [case for case in cut_checks.stopped(desk, Cause.ESSENTIAL) if case.stage is not Stage.HELD]:
            name = f"{cuts[0].process} case-{cuts[0].id}"
            question = Text(
                f"{name} would take away an essential supply. Accept to keep it on; reject if it is really to end",
                f"{name} dejaría sin servicio un suministro esencial. Compruebe con el titular si debe hacerse",
            )
            cut_checks.ask(desk, Check.ESSENTIAL, question)
        elif cut_checks.is_essential_and_off(desk):
            question = Text(
                "this essential supply is cut. Accept to have it reconnected; reject if safety keeps it off",
                "este suministro esencial consta cortado. Hay que reengancharlo, salvo que sea por seguridad",
            )
            cut_checks.ask(desk, Check.ESSENTIAL, question)
    if cuts := [case for case in cut_checks.stopped(desk, Cause.CALLED_OFF) if not interlock.waits_for(desk, case)]:
        name = f"{cuts[0].process} case-{cuts[0].id}"
        question = Text(
            f"{cuts[0].sender} has tried to call off {name}. Accept to keep the supply on; reject to let it go on",
            f"{cuts[0].sender} ha intentado anular {name}. Pregúntele si el suministro debe seguir en servicio",
        )
        cut_checks.ask(desk, Check.CALLED_OFF, question, retailer=cuts[0].sender)


def _ask_if_essential(desk: Desk, name: str, sender: str, terms: Terms) -> None:
    if interlock.held_checks(desk, Check.DECLARED):
        return
    en, es = (", WHICH IS CUT", ", QUE ESTÁ CORTADO") if desk.is_suspended else ("", "")
    question = Text(
        f"{name}, from {sender}, declares essential this supply{en}. Accept to protect it; reject if it is not",
        f"{name}, de {sender}, declara esencial este suministro{es}. Compruébelo hoy mismo",
    )
    declared = Terms(essential=terms.essential, essential_since=terms.essential_since)
    cut_checks.ask(desk, Check.DECLARED, question, retailer=sender, terms=declared)


def _drop(desk: Desk, case: Case) -> None:
    if case.request.kind == Check.CANCELLATION:
        is_met = desk.in_force is not None and not cut_checks.is_left_off(desk)
        CutCheck.of(desk, case).answer_cancellation(desk, case, accepted=is_met)
    desk.close(case, Stage.CANCELLED)
    desk.note(case, "K5", "Nothing is left to decide", "Ya no hay nada que decidir")
