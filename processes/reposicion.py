"""The reposición, which undoes a mistaken switch: the same in both sectors (rules E1 to E8, and G19).

"Incoming" and "outgoing" are the retailers of that switch. Either may ask; the other is the receiver. The sections
cited are those of the CNMC's text of process E2.
"""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import date
from typing import ClassVar

from processes import concurrency, lifecycle, limits, planning, reconnection, reposicion_target
from processes.calendar import DAY
from processes.cases import Case, Ground, Stage, customer
from processes.desk import Desk
from processes.electricity.codes import TransferMotive
from processes.events import Reply
from processes.outcome import ChargeKind, Kind
from processes.process import Process
from processes.registry import Contract, PastSwitch, Reading, Status
from processes.text import Code, Reason, Text
from processes.transfer import Transfer

__all__ = ()


class Undoing(Process):
    may_cut = True
    transfer: ClassVar[Transfer]
    silence_rule: ClassVar[str]
    effect_rule: ClassVar[str]
    transfer_rule: ClassVar[str]
    # The sector's rejections.
    prevails: ClassVar[Code]
    contract_ended: ClassVar[Code]
    later_movement: ClassVar[Code]
    no_ground: ClassVar[Code]
    last_resort_refuses: ClassVar[Code]

    @abstractmethod
    def result(self, restored: Contract | None) -> str:
        """The code for a contract that comes back, or for a transfer."""

    @abstractmethod
    def terms_of(self, contract: Contract) -> tuple[object, ...]:
        """Those whose undoing has a cost."""

    @abstractmethod
    def restore_point(self, desk: Desk, case: Case, day: date) -> None:
        """Undo what the switch changed outside the contract."""

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        earlier, switch, since_then = reposicion_target.of(desk, case)
        named, code = customer(case), self.later_movement
        if not earlier.holder.same_id(named) and (
            reposicion_target.by_outgoing(case) or not switch.holder.same_id(named)
        ):
            yield Text("the id is not that of a holder on record", "el identificador no es de un titular que conste")
        if any(not version.holder.same_id(switch.holder) for version in since_then):
            yield Text(
                f"the point has had a new holder since the switch, whom this would replace (else reject it, {code})",
                f"el punto tiene un titular posterior al cambio, al que sustituiría (si no, rechace con {code})",
            )

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        planning.plan(desk, case, field_work=field_work or case.field_work or self.needs_visit_now(desk, case))
        planning.keep_to_lawful_days(desk, case)

    def ground(self, desk: Desk, case: Case) -> Ground | None:
        return Ground.DEBT if reposicion_target.cuts_again(desk, case) else None

    def reconnects(self, desk: Desk, case: Case) -> bool:
        is_off = desk.is_suspended and reposicion_target.find(desk, case) is not None
        return is_off and reposicion_target.restored(desk, case).status is Status.ACTIVE

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        case.field_work |= field_work
        if case.other_told or desk.transfer_of(case):  # it was held after the others had their say
            self._accept(desk, case)
            return
        self._flag_crews(desk, case)
        # The incoming retailer is always asked before it loses the point at another's wish.
        if not reposicion_target.by_outgoing(case) and (motive := reposicion_target.why_not_back(desk, case)):
            self._offer(desk, case, motive)
            return
        earlier, switch, _ = reposicion_target.of(desk, case)
        receiver = switch.retailer if reposicion_target.by_outgoing(case) else earlier.retailer
        case.stage = Stage.CONSULTING
        case.reply_due = desk.ctx.calendar.add_business_days(desk.today, desk.rules.reposicion_reply_days)
        self.plan(desk, case, field_work=False)
        case.planned = case.reply_due + DAY
        desk.note(case, self.answer_rule, f"Consults {receiver}", f"Se consulta a {receiver}")
        lifecycle.tell_other(desk, case, Kind.CONSULTATION, receiver, desk.contract)

    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        case.reply_due = None
        if reply is None and not (reposicion_target.by_outgoing(case) or desk.rules.silence_accepts_incoming):
            lifecycle.hold(
                desk, case, self.silence_rule, Text("the receiver did not reply", "la receptora no respondió")
            )
        elif reply is None or reply.accepted:
            if reply is None:
                en, es = "No reply in time: silence accepts", "Sin respuesta en plazo: se da por aceptada"
                desk.note(case, self.silence_rule, en, es)
            if lifecycle.may_go_on(desk, case):
                self._accept(desk, case)
        elif not reposicion_target.by_outgoing(case) and any(r.code == self.contract_ended for r in reply.reasons):
            self._offer(desk, case, TransferMotive.EARLIER_CONTRACT_ENDED)
        else:
            lifecycle.reject(desk, case, self.answer_rule, list(reply.reasons) or [self.no_ground.reason()])

    def transfer_settled(self, desk: Desk, case: Case, refusal: list[Reason]) -> None:
        if refusal:
            comments = "; ".join(reason.text for reason in refusal)
            lifecycle.abandon(desk, case, self.transfer_rule, self.last_resort_refuses.reason(comments))
        elif lifecycle.may_go_on(desk, case):
            self._accept(desk, case)

    def diverted(self, desk: Desk, case: Case) -> bool:
        if desk.transfer_of(case):
            motive = self.transfer.withdraw_if_disqualified(desk, case)
        else:
            motive = reposicion_target.why_not_back(desk, case)
        if motive:
            self._offer(desk, case, motive)
        return bool(motive)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before, mistake, restored = (
            desk.contract,
            reposicion_target.of(desk, case),
            reposicion_target.restored(desk, case),
        )
        transfer = desk.transfer_of(case)
        concurrency.end_others(desk, case, self.pause_rule, self.prevails)
        lifecycle.complete(desk, case, self.effect_rule, day)
        self.restore_point(desk, case, day)
        case.result = self.result(None if transfer else restored)
        if transfer:
            self.transfer.hand_over(desk, transfer, reposicion_target.for_last_resort(restored, day), day, readings)
            self.tell_of_no_return(desk, case, before, restored, readings)
        else:
            after = desk.add_version(case, restored, day)
            desk.send(case, Kind.ACTIVATION, to=after.retailer, contract=after, detail=case.result, readings=readings)
            desk.send(
                case, Kind.ACTIVATION_NOTICE, to=before.retailer, contract=before, detail=case.result, readings=readings
            )
        self.charge_period(desk, case, mistake, day)
        self._charge_changes(desk, case, mistake, before, day)

    def tell_of_no_return(
        self, desk: Desk, case: Case, before: Contract, restored: Contract, readings: list[Reading]
    ) -> None:
        """An outgoing retailer's own request must end, and the result says that the point is not its own."""
        if reposicion_target.by_outgoing(case):
            desk.send(case, Kind.ACTIVATION, contract=restored, detail=case.result, readings=readings)
        desk.send(
            case, Kind.ACTIVATION_NOTICE, to=before.retailer, contract=before, detail=case.result, readings=readings
        )

    def still_applies(self, desk: Desk, case: Case) -> bool:
        mistake = reposicion_target.find(desk, case)
        return mistake is not None and mistake.switch.retailer == desk.contract.retailer

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        return True

    def _accept(self, desk: Desk, case: Case) -> None:
        if desk.transfer_of(case):
            # Annex 4: the transfer takes effect on the day that the last-resort retailer was told.
            case.planned = case.not_before = max(planning.planned(case), desk.today)
        elif motive := reposicion_target.why_not_back(desk, case):
            self._offer(desk, case, motive)
            return
        else:
            self.plan(desk, case, field_work=False)
        if case.accepted:
            case.stage = Stage.ACCEPTED
        else:
            self._note_supply(desk, case)
            lifecycle.accept(desk, case)

    def _offer(self, desk: Desk, case: Case, motive: str) -> None:
        case.stage = Stage.CONSULTING
        # An outgoing retailer that was only consulted steps out of the case.
        case.other_told &= reposicion_target.by_outgoing(case)
        if not case.accepted:
            setting = "reposicion_transfer_answer_days"
            case.answer_due = desk.ctx.calendar.add_business_days(case.received, getattr(desk.rules, setting))
            case.answer_source = limits.source_of(desk.rules, setting, case)
            case.answer_near = case.answer_missed = False
            self.plan(desk, case, field_work=False)
        self.transfer.leave_time_to_reply(desk, case)
        desk.note(
            case,
            self.transfer_rule,
            "The earlier contract cannot return: the point goes to the last-resort retailer",
            "El contrato anterior no puede volver: el punto pasa a la comercializadora de último recurso",
        )
        self.transfer.offer(
            desk,
            case,
            motive,
            reposicion_target.for_last_resort(reposicion_target.restored(desk, case), planning.planned(case)),
        )

    def _flag_crews(self, desk: Desk, case: Case) -> None:
        for other in desk.others(case):
            if other.crew_at_work and not other.work_done and desk.process(other).ends_supply(desk, other):
                desk.ask_attention(
                    case,
                    self.pause_rule,
                    f"A crew is out to cut this supply (case-{other.id}), maybe from the wrong home: check first",
                    f"Hay un corte en marcha (case-{other.id}), quizá en la vivienda equivocada: compruébelo antes",
                )

    def _note_supply(self, desk: Desk, case: Case) -> None:
        if reposicion_target.cuts_again(desk, case):
            desk.note(
                case,
                self.effect_rule,
                "Cut the supply, as before the switch",
                "Corte el suministro, como antes del cambio",
            )
        elif desk.contract.status is not reposicion_target.restored(desk, case).status:
            desk.note(case, self.effect_rule, "Reconnect the supply", "Reenganche el suministro")

    def charge_period(self, desk: Desk, case: Case, mistake: PastSwitch, day: date) -> None:
        """§4.1: until the reposición, every cost falls on the incoming retailer."""
        payer, since = mistake.switch.retailer, mistake.switch.since
        if day > since:
            desk.charge(case, self.effect_rule, ChargeKind.REPOSICION_PERIOD, payer, since, day - DAY)

    def _charge_changes(self, desk: Desk, case: Case, mistake: PastSwitch, before: Contract, day: date) -> None:
        payer = mistake.switch.retailer
        reconnected = case.reconnected or (before.status is Status.SUSPENDED and not desk.is_suspended)
        if reconnected:
            reconnection.charge(desk, case, self.effect_rule, payer, day)
        undone = self.terms_of(before) != self.terms_of(mistake.earlier)
        if undone or (case.field_work and not reconnected):
            desk.charge(case, self.effect_rule, ChargeKind.REPOSICION_COSTS, payer, day, day)
        if before.status is not desk.contract.status and case.work_done and before.since > case.work_done:
            en, es = "The supply changed after the crew's visit", "El suministro cambió tras la visita del técnico"
            desk.ask_attention(
                case, self.effect_rule, f"{en}: leave it as the registry says", f"{es}: déjelo como dice el registro"
            )
