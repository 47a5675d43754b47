"""Handles a retailer's attempt to call a cut off, by a cancellation or a gas reopening (rule K2).

Whatever answer the attempt gets, each cut that it may have meant is marked, and the interlock stops that cut until a
person decides. An attempt that matches no cut is remembered, since the request for the cut may still be on its way.
"""

from msgspec.structs import replace

from processes import cut_checks, interlock
from processes.calendar import DAY
from processes.cases import Case, Check, Ground, Stage
from processes.desk import Desk
from processes.events import Cancellation, Message, Request
from processes.identifiers import code_key
from processes.outcome import Task, TaskKind
from processes.registry import CallOff
from processes.roles import Procedure, Requested
from processes.text import Text

__all__ = ()

_REMEMBERED_FOR = 30 * DAY
_MOST_REMEMBERED = 20


def is_attempt(process: Procedure, message: Message) -> bool:
    body = message.body
    return isinstance(body, Cancellation) or (isinstance(body, Request) and process.is_reopening(body))


def unanswered(desk: Desk, message: Message, named: Case | None) -> None:
    """It opened no case and ended none: it repeats a code, or could not be decided."""
    if isinstance(body := message.body, Cancellation):
        cancellation_refused(desk, message, named)
    elif isinstance(body, Request) and desk.in_force and desk.catalog[message.process].is_reopening(body):
        debt_settled(desk, message.sender)
        if desk.contract.retailer == message.sender:
            _ask_if_off(desk, message.sender)


def cancellation_refused(desk: Desk, message: Message, named: Case | None) -> None:
    """`named` is the sender's own request that the cancellation names, if there is one."""
    assert isinstance(message.body, Cancellation)
    if desk.in_force is None:
        return
    if named and named.is_open and desk.process(named).may_cut and not named.reconnecting:
        _too_late(desk, named)
        return
    key = code_key(message.body.reference or message.code)
    is_about_cuts = desk.catalog[message.process].may_cancel_a_cut(message)
    for case in _requests_of(desk, message.sender):
        if code_key(case.code) == key or (is_about_cuts and desk.process(case).ends_supply(desk, case)):
            _mark(desk, case)
    if is_about_cuts and desk.contract.retailer == message.sender:
        _ask_if_off(desk, message.sender)
        if named is None:
            _remember(desk, CallOff(message.sender, desk.today, code=key))


def after_the_end(desk: Desk, message: Message) -> None:
    """A contract that has just been ended cannot come back, so the office is only told (rules K2 and K3)."""
    last = desk.point.contract_on(desk.today) if desk.is_known and desk.in_force is None else None
    if not (last and last.case_id and desk.today - last.since <= _REMEMBERED_FOR) or desk.decision.contracts:
        return
    body, process = message.body, desk.catalog[message.process]
    if isinstance(body, Request) and body.terms.is_essential and not process.begins_contract:
        en, es = "declares the supply essential", "declara esencial el suministro"
    elif message.sender != last.retailer or not is_attempt(process, message):
        return
    elif isinstance(body, Request) or process.may_cancel_a_cut(message):
        en, es = "tries to call its cut off", "intenta dejar el corte sin efecto"
    else:
        return
    name = f"{message.process} {message.code}"
    text = Text(
        f"{name}, from {message.sender}, {en}, but the contract has ended, so the supply is off or soon will be: "
        "tell it that a new supply must be asked for",
        f"{name}, de {message.sender}, {es}, pero el contrato está de baja, con el corte hecho o pendiente: "
        "dígale que debe pedir un alta",
    )
    desk.decision.tasks.append(Task(last.case_id, TaskKind.ATTENTION, text, desk.today))


def debt_settled(desk: Desk, retailer: str) -> None:
    """It has called off one cut for debt, so its others on the point are in doubt."""
    for case in _requests_of(desk, retailer):
        if interlock.ground_of(desk, case) in interlock.FOR_DEBT and case.stage is not Stage.SUSPENDED:
            _mark(desk, case)


def follow(desk: Desk, acted_on: int | None) -> None:
    """After each event. `acted_on` is the case that a person has just decided, if any."""
    for case in list(desk.cases) if desk.in_force else ():
        is_new = desk.before(case) is None
        if desk.process(case).is_reopening(case.request):
            _follow_reopening(desk, case, is_new=is_new, by_person=case.id == acted_on)
        elif is_new and desk.point.cautions.call_offs and case in _requests_of(desk, case.sender):
            _meet_earlier(desk, case)


def _follow_reopening(desk: Desk, case: Case, *, is_new: bool, by_person: bool) -> None:
    if is_new:
        debt_settled(desk, case.sender)
    is_ours = case.accepted or desk.contract.retailer == case.sender
    if case.stage is Stage.REJECTED and desk.has_just_ended(case) and is_ours and not by_person:
        _ask_if_off(desk, case.sender)
        if not desk.is_suspended:
            _remember(desk, CallOff(case.sender, desk.today, made_at=case.request.made_at))


def _meet_earlier(desk: Desk, case: Case) -> None:
    """A request arrives after the attempt to call it off."""
    cautions, made_at = desk.point.cautions, case.request.made_at
    is_for_debt = interlock.ground_of(desk, case) in interlock.FOR_DEBT
    found = [
        earlier
        for earlier in cautions.call_offs
        if earlier.retailer == case.sender
        and desk.today - earlier.day <= _REMEMBERED_FOR
        and (earlier.code == code_key(case.code) or (is_for_debt and made_at and made_at < earlier.made_at))
    ]
    if found:
        _mark(desk, case)
        desk.set_cautions(replace(cautions, call_offs=tuple(c for c in cautions.call_offs if c not in found)))


def _too_late(desk: Desk, case: Case) -> None:
    if (interlock.ground_of(desk, case) or case.ground) is Ground.IMPERATIVE:
        desk.ask_attention(
            case,
            "K2",
            "The retailer has tried to cancel this cut for safety, which goes on: ask it why",
            "La comercializadora ha intentado anular este corte por seguridad, que sigue adelante: pregúntele por qué",
        )
    elif interlock.ground_of(desk, case) or desk.process(case).ends_supply(desk, case):
        _mark(desk, case)


def _requests_of(desk: Desk, retailer: str) -> list[Case]:
    """Its open requests of the processes that can cut."""
    own = (case for case in desk.cases if case.is_open and case.sender == retailer and not case.reconnecting)
    return [case for case in own if isinstance(process := desk.process(case), Requested) and process.may_cut]


def _mark(desk: Desk, case: Case) -> None:
    if not case.called_off:
        case.called_off = True
        desk.note(case, "K2", "Its retailer has tried to call it off", "Su comercializadora ha intentado anularla")


def _ask_if_off(desk: Desk, retailer: str) -> None:
    if cut_checks.is_left_off(desk) and not interlock.held_checks(desk, Check.CALLED_OFF, Check.CANCELLATION):
        question = Text(
            f"{retailer} has tried in vain to have this cut supply reconnected. "
            "Accept to order the reconnection; reject to leave it off",
            f"{retailer} ha intentado sin éxito que se reenganche este suministro. Pregúntele si la deuda está pagada",
        )
        cut_checks.ask(desk, Check.CALLED_OFF, question, retailer=retailer)


def _remember(desk: Desk, attempt: CallOff) -> None:
    cautions = desk.point.cautions
    recent = (earlier for earlier in cautions.call_offs if desk.today - earlier.day <= _REMEMBERED_FOR)
    desk.set_cautions(replace(cautions, call_offs=(*recent, attempt)[-_MOST_REMEMBERED:]))
