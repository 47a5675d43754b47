"""E1: the consumer withdraws from a switch, a new supply or a change of contract (rules Z1 to Z3)."""

from collections.abc import Iterator, Mapping
from datetime import date
from enum import StrEnum
from typing import ClassVar

from processes import concurrency, essential_supply, lifecycle, planning
from processes.cases import Case, Ground, Stage
from processes.desk import Desk
from processes.electricity import changes, e1_target, t1
from processes.electricity.base import A3, E1, E2, TWO_RETAILER_STEPS, ElectricityProcess, request_objections
from processes.electricity.codes import Incident, PlannedType, Rejection
from processes.electricity.common import decree
from processes.events import Action, Verb
from processes.limits import Limit
from processes.outcome import Kind
from processes.registry import Reading, Status
from processes.termination import Termination
from processes.text import Code, Reason, Refused, Text
from processes.transfer import last_resort

__all__ = ()


class Result(StrEnum):
    """Tabla 118. A case has none if it only cancels a request that had not taken effect."""

    IN_SERVICE = "01"
    CUT = "02"
    TO_COR = "03"
    COR_REFUSED = "04"
    END_OF_ACTIVITY = "05"
    SWITCHED = "06"


_ALREADY_COR = "el punto ya está en la COR; puede pedirse la baja"


class Desistimiento(ElectricityProcess, Termination):
    name = E1
    title = Text("Withdrawal", "Desistimiento")
    kinds: ClassVar[Mapping[str, Text]] = {
        "01": Text("Within the 14 days", "En el plazo de 14 días"),
        "02": Text("The retailer broke the contracting rules", "Por incumplimiento de la comercializadora"),
    }
    rejection_rule, pause_rule = "Z1", "Z3"
    answer_rule = field_rule = cancel_rule = "Z2"
    transfer: ClassVar[t1.TransferToCor] = t1.TransferToCor()
    needs = (transfer.name,)
    steps: ClassVar[Mapping[Kind, str]] = {**TWO_RETAILER_STEPS, Kind.ACCEPTANCE_NOTICE: "11", Kind.INCIDENT: "03"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from request_objections(desk, case)
        if not desk.is_known:
            yield Rejection.UNKNOWN_CUPS.reason()
            return
        if subject := e1_target.pending(desk, case):
            yield from e1_target.pending_objections(case, subject)
        elif found := e1_target.made(desk, case):
            yield from e1_target.made_objections(desk, case, found)
            if not case.accepted and e1_target.why_to_cor(desk, found) and last_resort(desk) == case.sender:
                yield Rejection.NOT_WITHDRAWABLE.reason(_ALREADY_COR)
        elif not e1_target.may_be_unrecorded(desk, case):
            yield e1_target.why_none(desk, case).reason()
        if case.result == Result.TO_COR and not desk.transfer_of(case) and desk.contract.is_essential:
            yield Rejection.ESSENTIAL.reason()
        for other in desk.earlier(case):
            if other.process == E2:
                yield Rejection.REPOSICION_PREVAILS.reason()
            elif other.process == E1 or not subject:  # what a pending switch has paused goes on without it
                yield Rejection.EARLIER_OPEN.reason()

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        if case.accepted:
            return
        if subject := e1_target.pending(desk, case):
            if subject.work_started:
                yield Text(
                    "that request's field work has begun: call the crew back and accept, or accept once it is done",
                    "los trabajos de esa solicitud han empezado: avise al técnico y acepte, o acepte cuando terminen",
                )
        elif (found := e1_target.made(desk, case)) is None or not e1_target.is_known(found):
            yield Text(
                "the history lacks that request, or the contract before it",
                "el historial no tiene esa solicitud, o el contrato anterior",
            )
        elif found.process != A3 and not found.version.case_id and desk.point.self_consumption:
            yield Text(
                "that request was imported, and may have begun the point's self-consumption",
                "esa solicitud se importó, y pudo dar de alta el autoconsumo del punto",
            )

    def decree_limit(self, desk: Desk, case: Case) -> Limit | None:
        reconnects = case.result == Result.IN_SERVICE and desk.is_suspended
        return decree.reconnection_limit(desk.today) if reconnects else None

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if e1_target.why_to_cor(desk, e1_target.of(desk, case)):
            planning.plan(desk, case, field_work=field_work)
            self.transfer.leave_time_to_reply(desk, case)
            return
        planning.plan(desk, case, field_work=field_work or self.needs_visit_now(desk, case))
        planning.keep_to_lawful_days(desk, case)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if subject := e1_target.pending(desk, case):
            _cancel(desk, case, subject)
            return
        found = e1_target.of(desk, case)
        motive = e1_target.why_to_cor(desk, found)
        is_cut = found.process == A3 or e1_target.restored(desk, case, found).status is Status.SUSPENDED
        case.result = Result.TO_COR if motive else Result.CUT if is_cut else Result.IN_SERVICE
        self.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case)
        if motive:
            self.transfer.offer(
                desk, case, motive, essential_supply.flagged(desk.contract, case.request.terms, desk.today)
            )
        elif found.is_switch and found.earlier:
            lifecycle.tell_other(desk, case, Kind.ACCEPTANCE_NOTICE, found.earlier.retailer, found.earlier)

    def check(self, desk: Desk, case: Case, action: Action) -> None:
        is_unwanted = (action.verb, action.code) == (Verb.FIELD_INCIDENT, Incident.WANTS_SUPPLY)
        if is_unwanted and (case.result == Result.TO_COR or e1_target.of(desk, case).process != A3):
            raise Refused(
                "Incident 13 is only for a withdrawn new supply", "La incidencia 13 es solo para un alta desistida"
            )

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        found = e1_target.of(desk, case)
        if case.result == Result.TO_COR or found.process == A3:
            return not (desk.transfer_of(case) or desk.is_suspended)
        after = e1_target.restored(desk, case, found)
        return (
            after.status is not desk.contract.status
            or changes.needs_visit(desk.point, desk.contract, after)
            or e1_target.self_consumption_to_restore(desk, found) is not None
        )

    def ground(self, desk: Desk, case: Case) -> Ground | None:
        if case.result == Result.TO_COR:
            return Ground.REFUSED if case.accepted and not desk.transfer_of(case) else None
        if case.result and (found := e1_target.made(desk, case)) and found.process == A3:
            return Ground.LEAVING
        return Ground.DEBT if _cuts_again(desk, case) else None

    def reconnects(self, desk: Desk, case: Case) -> bool:
        found = e1_target.made(desk, case) if desk.is_suspended and case.result != Result.TO_COR else None
        if not (found and found.is_switch and found.earlier):
            return False
        return e1_target.restored(desk, case, found).status is Status.ACTIVE

    def diverted(self, desk: Desk, case: Case) -> bool:
        if case.result == Result.TO_COR or not (motive := e1_target.why_to_cor(desk, e1_target.of(desk, case))):
            return super().diverted(desk, case)
        if last_resort(desk) == case.sender:
            lifecycle.abandon(desk, case, "Z2", Rejection.NOT_WITHDRAWABLE.reason(_ALREADY_COR))
            return True
        desk.note(case, "Z2", "It can no longer go back: to the COR", "Ya no puede volver atrás: pasa a la COR")
        _release_earlier(desk, case)
        case.result, case.stage = Result.TO_COR, Stage.ACCEPTED
        self.transfer.leave_time_to_reply(desk, case)
        self.transfer.offer(desk, case, motive, desk.contract)
        return True

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before, found = desk.contract, e1_target.of(desk, case)
        if case.result == Result.TO_COR or found.process == A3:
            after = self.end_contract(desk, case, day, readings)
            if case.result == Result.TO_COR and after.status is Status.CLOSED:
                case.result = Result.COR_REFUSED
            desk.send(case, Kind.ACTIVATION, contract=before, detail=case.result)
            return
        earlier = e1_target.restored(desk, case, found)
        if found.is_switch:
            concurrency.end_others(desk, case, "Z3", Rejection.OVERTAKEN)
        if (units := e1_target.self_consumption_to_restore(desk, found)) is not None:
            desk.set_self_consumption(units)
        after = desk.add_version(case, earlier, day)
        case.result = Result.CUT if after.status is Status.SUSPENDED else Result.IN_SERVICE
        lifecycle.complete(desk, case, "Z2", day)
        desk.send(case, Kind.ACTIVATION, contract=before, detail=case.result)
        desk.send(case, Kind.ACTIVATION_NOTICE, to=after.retailer, contract=after)

    def ends_supply(self, desk: Desk, case: Case) -> bool:
        return case.result in (Result.TO_COR, Result.CUT) or lets_a_switch_by(desk, case)

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        return other is e1_target.pending(desk, case)  # which must not take effect while this is held

    def ended_by(self, desk: Desk, case: Case, other: Case, code: Code) -> Code | None:
        return None if other is e1_target.pending(desk, case) else code

    def date_code_when_overtaken(self, desk: Desk, case: Case) -> str:
        return PlannedType.TRANSFER

    def overtaken(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        """The consumer has left this retailer, as it wished, by a switch or by an end of activity."""
        if not case.accepted:
            return
        by_switch = any(desk.process(other).is_switch for other in desk.others(case))
        _release_earlier(desk, case)
        case.result = Result.SWITCHED if by_switch else Result.END_OF_ACTIVITY
        lifecycle.complete(desk, case, "Z3", day)
        desk.send(case, Kind.ACTIVATION, detail=case.result)
        lifecycle.withdraw_transfer(desk, case, "Z3", overtaken=True)


def lets_a_switch_by(desk: Desk, case: Case) -> bool:
    """Tabla 27, D7: it is from a C2 with a new holder, who has no earlier retailer to go back to."""
    found = e1_target.made(desk, case) if case.process == E1 and desk.in_force else None
    return bool(found and found.is_switch and found.has_new_holder)


def _cuts_again(desk: Desk, case: Case) -> bool:
    found = e1_target.made(desk, case) if desk.in_force and case.result != Result.TO_COR else None
    if not (found and found.is_switch and found.earlier) or desk.is_suspended:
        return False
    return e1_target.restored(desk, case, found).status is Status.SUSPENDED


def _cancel(desk: Desk, case: Case, subject: Case) -> None:
    """Nothing has changed yet, so the acceptance and the activation leave together."""
    concurrency.withdraw(desk, case, subject)
    is_live = desk.in_force and not desk.is_suspended
    desk.send(case, Kind.ACTIVATION, detail=Result.IN_SERVICE if is_live else Result.CUT)
    if case.other_told:
        desk.send(case, Kind.ACTIVATION_NOTICE, to=case.other, contract=desk.point.last_contract_of(case.other))


def _release_earlier(desk: Desk, case: Case) -> None:
    """The earlier retailer was told that it would get the point back, and will not."""
    if case.other_told:
        desk.send(case, Kind.FIELD_REJECTION_NOTICE, to=case.other)
        case.other_told = False
