"""A cut check: a case of the gateway's own, in which a person decides whether a supply stays on (rules K2 to K6).

The cuts that it is about are paused meanwhile. Accepting it keeps the supply on, and rejecting it lets them go on.
Where the supply is off, an accepted check becomes the job that reconnects it. It belongs to no CNMC process.
"""

from abc import abstractmethod
from collections.abc import Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import essential_supply, interlock, lifecycle, reconnection
from processes.cases import Case, Check, Ground, Stage
from processes.desk import Desk
from processes.distributor_started import CODE_DIGITS
from processes.events import Action, Request, Terms, Verb
from processes.interlock import Cause
from processes.limits import Limit, Source
from processes.registry import Reading, Sector
from processes.roles import Cancellable, Scheduled
from processes.text import Reason, Text

__all__ = ()

NAMES = {Sector.ELECTRICITY: "CORTE-E", Sector.GAS: "CORTE-G"}
RULES = {
    Check.CALLED_OFF: "K2",
    Check.DECLARED: "K3",
    Check.ESSENTIAL: "K3",
    Check.WRONGFUL: "K4",
    Check.CANCELLATION: "K6",
}
_GO_ON = Text("Let the cut go on", "Seguir con el corte")
_RECONNECT = Text("Order the reconnection", "Ordenar el reenganche")
_LEAVE_OFF = Text("Leave the supply off", "Dejar el suministro cortado")
# What accepting and rejecting are called.
_ANSWERS: Mapping[str, tuple[Text, Text]] = {
    Check.DECLARED: (
        Text("It is essential: protect it", "Es esencial: protegerlo"),
        Text("It is not essential", "No es esencial"),
    ),
    Check.ESSENTIAL: (Text("Keep the supply on", "Mantener el suministro"), _GO_ON),
    Check.CALLED_OFF: (Text("Call the cut off", "Dejar el corte sin efecto"), _GO_ON),
    Check.WRONGFUL: (_RECONNECT, _LEAVE_OFF),
    Check.CANCELLATION: (
        _RECONNECT,
        Text("Reject the cancellation", "Rechazar la anulación"),
    ),
}


class CutCheck(Cancellable, Scheduled):
    title = Text("Cut check", "Revisión de un corte")
    kinds: ClassVar[Mapping[str, Text]] = {kind.value: kind.text for kind in Check}
    answer_rule = field_rule = cancel_rule = "K5"
    is_check = is_own = may_cut = True  # it looks at the registry again after each import

    @abstractmethod
    def reconnection_limit(self, asked: date) -> Limit:
        """Of a supply whose retailer asked for it on that day."""

    @abstractmethod
    def reason(self, kind: str) -> Reason:
        """With which a check of that kind ends a cut."""

    def open_suspension(self, desk: Desk) -> None:
        """Give a case to an imported suspension, so that its retailer hears how it ends."""

    def answer_cancellation(self, desk: Desk, case: Case, *, accepted: bool) -> None:
        """Only electricity holds one."""

    def wording(self, case: Case, verb: Verb) -> Text | None:
        if verb is Verb.CANCEL:
            return _LEAVE_OFF
        answers = dict(zip((Verb.REVIEW_ACCEPT, Verb.REVIEW_REJECT), _ANSWERS.get(case.request.kind, ()), strict=False))
        return answers.get(verb)

    def limit(self, desk: Desk, case: Case) -> Limit:
        if case.request.kind in reconnection.ASKED_FOR:
            return self.reconnection_limit(case.received)
        return Limit(desk.today, Source.AT_ONCE)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        reconnection.record(desk, case, day)

    def keep_supply(self, desk: Desk, case: Case, action: Action) -> None:
        kind, rule = case.request.kind, RULES[Check(case.request.kind)]
        if not stands(desk, case):
            return  # an import has settled it, and the look that follows each event closes it
        if kind == Check.DECLARED:
            desk.add_own_version(
                case, essential_supply.flagged(desk.contract, case.request.terms, desk.today), desk.today
            )
            desk.note(case, rule, "The supply is now essential", "El suministro pasa a ser esencial")
        if kind == Check.CANCELLATION:
            self.answer_cancellation(desk, case, accepted=True)
        if is_left_off(desk):
            self.open_suspension(desk)
        for cut in _cuts_to_end(desk, case):
            _end(desk, cut, case, self.reason(kind))
        if is_left_off(desk):
            reconnection.order(desk, case, rule)
        else:
            desk.close(case, Stage.RESOLVED)

    def let_go(self, desk: Desk, case: Case, action: Action) -> None:
        kind = case.request.kind
        if kind == Check.CANCELLATION:
            self.answer_cancellation(desk, case, accepted=False)
        elif kind == Check.CALLED_OFF:
            for cut in desk.cases:
                cut.called_off &= not cut.is_open
        elif kind == Check.ESSENTIAL:
            for cut in stopped(desk, Cause.ESSENTIAL):
                cut.cut_confirmed = True
                desk.note(cut, "K3", f"The cut is confirmed in case-{case.id}", f"Corte confirmado en case-{case.id}")
            _leave_off(desk)
        desk.close(case, Stage.RESOLVED)
        desk.note(case, RULES[Check(kind)], "Nothing stops the cut", "Nada impide el corte", private=action.note)

    def call_off(self, desk: Desk, case: Case, action: Action) -> None:
        _leave_off(desk)
        desk.close(case, Stage.CANCELLED)
        desk.note(case, "K5", "The supply stays off", "El suministro sigue cortado", private=action.note)


def ask(desk: Desk, kind: Check, question: Text, *, retailer: str = "", terms: Terms | None = None) -> Case:
    """Put a question on today's worklist."""
    case = _open(desk, kind, retailer, terms or Terms())
    lifecycle.hold(desk, case, RULES[kind], question)
    return case


def reconnect(desk: Desk, kind: Check, why: Text) -> None:
    """Order a reconnection that needs nobody's decision. It is due at once, and has no fee."""
    case = _open(desk, kind, "", Terms())
    desk.note(case, RULES[kind], *why)
    reconnection.order(desk, case, RULES[kind])


def stands(desk: Desk, case: Case) -> bool:
    """Whether a held check still has something to ask."""
    if desk.in_force is None:
        return False
    match case.request.kind:
        case Check.DECLARED:
            return not desk.contract.is_essential
        case Check.ESSENTIAL:
            return bool(stopped(desk, Cause.ESSENTIAL)) or is_essential_and_off(desk)
        case Check.CANCELLATION:
            return is_left_off(desk) and desk.contract.retailer == case.other
    return is_left_off(desk) or any(c.called_off and interlock.needs_a_person(desk, c) for c in desk.cases)


def stopped(desk: Desk, cause: Cause) -> list[Case]:
    return [c for c in desk.cases if (stop := interlock.needs_a_person(desk, c)) and stop.cause is cause]


def is_left_off(desk: Desk) -> bool:
    """The supply is off, no reconnection is due, and safety or a court does not keep it off."""
    if not (desk.in_force and desk.is_suspended):
        return False
    return not any(
        case.reconnecting
        or desk.process(case).is_reopening(case.request)
        or (case.cut_made and case.ground is Ground.IMPERATIVE)
        for case in desk.cases
        if case.is_open
    )


def is_essential_and_off(desk: Desk) -> bool:
    """And no person has said that it stays so."""
    if not (is_left_off(desk) and desk.contract.is_essential) or desk.point.cautions.left_off:
        return False
    return not any(case.is_open and case.cut_made and case.cut_confirmed for case in desk.cases)


def _open(desk: Desk, kind: Check, retailer: str, terms: Terms) -> Case:
    request = Request(kind=kind.value, terms=terms)
    case = desk.open_case(NAMES[desk.ctx.sector], request, sender=desk.ctx.distributor, code="", cups=desk.point.cups)
    case.code, case.other = f"{case.id:0{CODE_DIGITS}d}", retailer or desk.contract.retailer
    return case


def _cuts_to_end(desk: Desk, check: Case) -> list[Case]:
    """A declaration ends the cuts for debt. The end of an essential supply's activity gets a check of its own."""
    if check.request.kind in reconnection.ASKED_FOR:
        return [
            case
            for case in desk.cases
            if (ground := interlock.ground_of(desk, case)) not in (None, Ground.IMPERATIVE)
            and (case.called_off or (desk.is_suspended and ground in interlock.FOR_DEBT))
        ]
    cuts = stopped(desk, Cause.ESSENTIAL)
    if check.request.kind == Check.DECLARED:
        return [case for case in cuts if interlock.ground_of(desk, case) in interlock.FOR_DEBT]
    return cuts


def _end(desk: Desk, cut: Case, check: Case, reason: Reason) -> None:
    rule = RULES[Check(check.request.kind)]
    desk.note(cut, rule, f"The supply stays on, by case-{check.id}", f"Se mantiene el suministro, por case-{check.id}")
    if desk.process(cut).is_own:
        desk.close(cut, Stage.CANCELLED)
    else:
        lifecycle.abandon(desk, cut, rule, reason)


def _leave_off(desk: Desk) -> None:
    if desk.in_force and desk.is_suspended and desk.contract.is_essential:
        desk.set_cautions(replace(desk.point.cautions, left_off=True))
