"""B2: the distributor ends a contract by itself, and then tells the retailer (rules U1 and U2)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import concurrency, distributor_started, interlock, lifecycle
from processes.cases import Case, Ground
from processes.desk import Desk
from processes.electricity.base import B2, E1, E2, Electricity
from processes.electricity.codes import TEMPORARY, TESTING, Rejection
from processes.electricity.common import requested_terms
from processes.events import Action, Request, Start, Terms
from processes.outcome import Kind
from processes.registry import Contract, Reading, Status
from processes.roles import Notice, Scheduled
from processes.text import Code, Reason, Refused, Text

__all__ = ()


class Cause(Code):
    """Tabla 120."""

    END_DATE = "01", "The short contract's end date has come", "Llega la fecha de fin del contrato temporal"
    ORDER = "02", "A court or an authority orders it", "Lo ordena un juzgado o un organismo oficial"
    COR_REFUSED = "03", "The COR has refused the transfer", "La COR ha rechazado el traspaso"
    SAFETY = "04", "The network's safety", "Seguridad de la red"
    STILL_CUT = "05", "Cut for two months since a withdrawal", "Dos meses cortado tras un desistimiento"


_IMPERATIVE = (Cause.ORDER, Cause.SAFETY)
_PERSONAL = (Cause.COR_REFUSED, Cause.STILL_CUT)  # about one holder with one retailer
_GROUNDS: Mapping[str, Ground] = {
    Cause.END_DATE: Ground.LEAVING,
    Cause.COR_REFUSED: Ground.REFUSED,
    Cause.STILL_CUT: Ground.DEBT,
}


class OwnTermination(Electricity, Notice, Scheduled):
    name = B2
    title = Text("Termination by the distributor", "Baja unidireccional")
    kinds: ClassVar[Mapping[str, Text]] = {ground.value: ground.text for ground in Cause}
    answer_rule = field_rule = cancel_rule = pause_rule = "U1"
    steps: ClassVar[Mapping[Kind, str]] = {Kind.ACTIVATION: "05"}

    def begin(self, desk: Desk, case: Case, start: Start) -> None:
        request, ends = case.request, end_date(desk.contract)
        if request.subkind or request.details or start.to:
            raise Refused("A B2 takes one motive, and a date", "Un B2 solo lleva un motivo y una fecha")
        if any(
            o.request.kind in _IMPERATIVE or request.kind not in _IMPERATIVE
            for o in distributor_started.others(desk, case, B2)
        ):
            raise Refused("The point has an open B2 already", "El punto ya tiene un B2 abierto")
        if request.kind == Cause.END_DATE and not ends:
            raise Refused("It is no short contract with an end date", "No es un contrato temporal con fecha de fin")
        if request.kind == Cause.STILL_CUT and not desk.is_suspended:
            raise Refused("The supply is not cut", "El suministro no está cortado")
        day = request.fixed_date or desk.today
        if request.kind == Cause.END_DATE and ends:
            day = request.fixed_date or (ends if ends > desk.today else day)
            if day < ends:
                raise Refused(f"The contract runs to {ends}", f"El contrato dura hasta el {ends:%d/%m/%Y}")
            case.request = replace(request, terms=Terms(end_date=ends))
        if request.kind in _PERSONAL:
            case.request = replace(request, customer=desk.contract.holder)
        if day >= desk.today:  # a date that is past records what was done
            day = interlock.first_lawful_day(desk, case, day)
        distributor_started.schedule(desk, case, day, field_work=start.field_work, doubt=start.doubt)

    def ground(self, desk: Desk, case: Case) -> Ground:
        return _GROUNDS.get(case.request.kind, Ground.IMPERATIVE)

    def diverted(self, desk: Desk, case: Case) -> bool:
        """After a wait, its day may be one on which the supply may not be cut."""
        is_recorded = case.request.fixed_date and case.request.fixed_date < case.received
        if case.work_done or is_recorded or (day := interlock.first_lawful_day(desk, case, desk.today)) == desk.today:
            return False
        case.planned = day
        return True

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        if desk.contract.is_essential:
            yield Text("it ends the contract of an essential supply", "da de baja un suministro esencial")

    def keep_up(self, desk: Desk, case: Case) -> None:
        contract, motive = desk.in_force, case.request.kind
        if contract is None:
            distributor_started.drop(desk, case, "The contract has ended already", "El contrato ya ha terminado")
        elif (
            (motive == Cause.END_DATE and end_date(contract) != case.request.terms.end_date)
            or (motive == Cause.STILL_CUT and not desk.is_suspended)
            or (motive in _PERSONAL and _has_changed_hands(case, contract))
        ):
            distributor_started.drop(
                desk, case, "Its cause has gone: the contract stays", "Ya no hay causa: el contrato sigue"
            )
            if case.work_started:
                desk.ask_attention(
                    case, "U1", "Call the crew back, and undo a cut", "Avise al técnico y deshaga el corte"
                )
        else:
            case.other = contract.retailer

    def waits_for(self, desk: Desk, case: Case) -> Case | None:
        """A request that could take its cause away."""
        if case.request.kind in _IMPERATIVE:
            return None
        return next((other for other in desk.others(case) if _could_save(desk, case, other)), None)

    def bars(self, desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
        if case.request.kind in _IMPERATIVE:
            yield Rejection.EARLIER_OPEN.reason("la distribuidora va a dar de baja el contrato")

    def call_off(self, desk: Desk, case: Case, action: Action) -> None:
        distributor_started.drop(
            desk, case, "Called off: the contract stays", "Anulada: el contrato sigue", private=action.note
        )

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before = desk.contract
        concurrency.end_others(desk, case, "U1", Rejection.NO_CONTRACT)
        desk.add_version(case, replace(before, status=Status.CLOSED), day)
        lifecycle.complete(desk, case, "U1", day)
        desk.send(case, Kind.ACTIVATION, contract=before)
        if before.status is Status.ACTIVE and not case.work_done:
            en, es = "The contract has ended", "El contrato ha terminado"
            desk.ask_attention(case, "U1", f"{en}: see that the supply is cut", f"{es}: compruebe que se corta")


def end_date(contract: Contract) -> date | None:
    """The M2 field sheet: only these types have one at which the distributor ends them."""
    is_short = contract.status is not Status.CLOSED and contract.contract_type in (*TEMPORARY, TESTING)
    return contract.end_date if is_short else None


def run_out(desk: Desk, *, is_foreseen: bool) -> None:
    """Start the B2 of a contract that has reached its end date (rule U2).

    It is held for a person if the date had already passed when it was imported, since the list may be out of date.
    """
    if any(case.is_open and case.process == B2 for case in desk.cases):
        return
    ends = end_date(desk.contract)
    assert ends
    doubt = Text(
        f"its end date, {ends}, is past: it may have been extended", f"acabó el {ends:%d/%m/%Y}, salvo prórroga"
    )
    request = Request(kind=Cause.END_DATE, fixed_date=max(ends, desk.contract.since) if is_foreseen else None)
    distributor_started.start(desk, Start(B2, request, doubt=None if is_foreseen else doubt))


def _has_changed_hands(case: Case, contract: Contract) -> bool:
    holder = case.request.customer
    return contract.retailer != case.other or not (holder and holder.same_id(contract.holder))


def _could_save(desk: Desk, case: Case, other: Case) -> bool:
    if other.process in (E1, E2):
        return True
    if case.request.kind == Cause.END_DATE:
        terms = other.request.terms
        extends = terms.end_date not in (None, case.request.terms.end_date)
        return requested_terms.sets_end_date(other.request) and (
            extends or terms.contract_type not in ("", *TEMPORARY, TESTING)
        )
    return desk.process(other).is_switch or requested_terms.changes_holder(other.request)
