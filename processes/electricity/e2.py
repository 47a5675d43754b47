"""E2: the reposición, which undoes a mistaken switch (E1 to E8).

"Incoming" and "outgoing" are the retailers of that switch. Either may ask; the other is the receiver.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from processes import concurrency, lifecycle, limits, planning
from processes.calendar import DAY
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import changes, decree, mistakes, selfconsumption, t1
from processes.electricity.base import A3, E2, TWO_RETAILER_STEPS, ElectricityProcess, customer, point_objections
from processes.electricity.codes import Rejection, ReposicionResult, TransferMotive
from processes.events import Reply
from processes.limits import Limit
from processes.outcome import ChargeKind, Kind
from processes.registry import Contract, PastSwitch, Reading, Status
from processes.text import Reason, Text


class Reposicion(ElectricityProcess):
    name = E2
    title = Text("Reposición", "Reposición")
    answer_rule, rejection_rule, field_rule, cancel_rule = "E2", "E1", "E5", "E6"
    answer_setting = "reposicion_answer_days"
    transfer = t1.TransferToCor()
    needs = (transfer.name,)
    steps: ClassVar[Mapping[Kind, str]] = {**TWO_RETAILER_STEPS, Kind.INCIDENT: "03", Kind.CONSULTATION: "14"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from point_objections(desk)
        if not desk.is_known:
            return
        if mistake := mistakes.find(desk, case):
            yield from mistakes.objections(desk, case, mistake)
        else:
            yield mistakes.why_none(desk, case).reason()
        for other in desk.earlier(case):
            if other.process in (E2, A3):
                yield (Rejection.E2_OPEN if other.process == E2 else Rejection.A3_OPEN).reason()

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        earlier, switch, since_then = mistake = mistakes.of(desk, case)
        named = customer(case)
        if not earlier.holder.same_id(named) and (mistakes.by_outgoing(case) or not switch.holder.same_id(named)):
            yield Text("the id is not that of a holder on record", "el identificador no es de un titular que conste")
        if any(not version.holder.same_id(switch.holder) for version in since_then):
            yield Text(
                "the point has had a new holder since the switch, whom this would replace (else reject it, I5)",
                "el punto tiene un titular posterior al cambio, al que sustituiría (si no procede, rechace con I5)",
            )
        before, changed = mistakes.earlier_self_consumption(mistake), desk.point.self_consumption_since
        if before is not None and selfconsumption.differ(before, desk.point.self_consumption):
            yield Text(
                "the self-consumption has changed since: it is restored, unless you confirm a certificate for that",
                "el autoconsumo ha cambiado desde entonces: se repone, salvo que confirme un certificado del cambio",
            )
        elif before is None and changed and changed >= switch.since:
            yield Text(
                "the self-consumption has changed since, and the earlier one is not on record: import it if need be",
                "el autoconsumo ha cambiado desde entonces y no consta el anterior: impórtelo si hay que reponerlo",
            )

    def decree_limit(self, desk: Desk, case: Case) -> Limit | None:
        reconnects = desk.is_suspended and mistakes.restored(desk, case).status is Status.ACTIVE
        return decree.reconnection_limit(desk.today) if reconnects else None

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        planning.plan(desk, case, field_work=field_work or case.field_work or self.needs_visit_now(desk, case))
        if case.decree and mistakes.cuts_again(desk, case):
            case.planned = decree.first_cut_day(desk.ctx.calendar, planning.planned(case))

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        case.field_work |= field_work
        if case.other_told or desk.transfer_of(case):  # it was held after the others had their say
            self._accept(desk, case)
            return
        _flag_crews(desk, case)
        # The incoming retailer is always asked before it loses the point at another's wish.
        if not mistakes.by_outgoing(case) and (motive := mistakes.why_not_back(desk, case)):
            self._offer_to_cor(desk, case, motive)
            return
        earlier, switch, _ = mistakes.of(desk, case)
        receiver = switch.retailer if mistakes.by_outgoing(case) else earlier.retailer
        case.stage = Stage.CONSULTING
        case.reply_due = desk.ctx.calendar.add_business_days(desk.today, desk.rules.reposicion_reply_days)
        self.plan(desk, case, field_work=False)
        case.planned = case.reply_due + DAY
        desk.note(case, "E2", f"Consults {receiver}", f"Se consulta a {receiver}")
        lifecycle.tell_other(desk, case, Kind.CONSULTATION, receiver, desk.contract)

    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        case.reply_due = None
        if reply is None and not (mistakes.by_outgoing(case) or desk.rules.silence_accepts_incoming):
            lifecycle.hold(desk, case, "E3", Text("the receiver did not reply", "la receptora no respondió"))
        elif reply is None or reply.accepted:
            if reply is None:
                en, es = "No reply in time: silence accepts", "Sin respuesta en plazo: se da por aceptada"
                desk.note(case, "E3", en, es)
            if lifecycle.may_go_on(desk, case):
                self._accept(desk, case)
        elif not mistakes.by_outgoing(case) and any(r.code == Rejection.CONTRACT_ENDED for r in reply.reasons):
            self._offer_to_cor(desk, case, TransferMotive.EARLIER_CONTRACT_ENDED)
        else:
            lifecycle.reject(desk, case, "E2", list(reply.reasons))

    def transfer_settled(self, desk: Desk, case: Case, refusal: list[Reason]) -> None:
        if refusal:
            comments = "; ".join(reason.text for reason in refusal)
            lifecycle.abandon(desk, case, "E7", Rejection.UNPAID_DEBT.reason(comments))
        elif lifecycle.may_go_on(desk, case):
            self._accept(desk, case)

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        after = mistakes.restored(desk, case)
        return (
            after.status is not desk.contract.status
            or changes.needs_visit(desk.point, desk.contract, after)
            or mistakes.self_consumption_to_restore(desk, case) is not None
        )

    def diverted(self, desk: Desk, case: Case) -> bool:
        if desk.transfer_of(case):
            motive = self.transfer.withdraw_if_disqualified(desk, case)
        else:
            motive = mistakes.why_not_back(desk, case)
        if motive:
            self._offer_to_cor(desk, case, motive)
        return bool(motive)

    def cuts_on_forbidden_day(self, desk: Desk, case: Case, day: date) -> bool:
        return (
            desk.rules.decree_88_2026 and mistakes.cuts_again(desk, case) and decree.forbids_cut(desk.ctx.calendar, day)
        )

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        before, mistake, restored = desk.contract, mistakes.of(desk, case), mistakes.restored(desk, case)
        concurrency.end_others(desk, case, "E8", Rejection.REPOSICION_PREVAILS)
        lifecycle.complete(desk, case, "E4", day)
        if (units := mistakes.self_consumption_to_restore(desk, case)) is not None:
            desk.set_self_consumption(units)
        if transfer := desk.transfer_of(case):
            case.result = ReposicionResult.TO_COR
            self.transfer.hand_over(desk, transfer, mistakes.for_cor(restored, day), day, readings)
            if mistakes.by_outgoing(case):  # its request must end, and the result says that the point is not its own
                desk.send(case, Kind.ACTIVATION, contract=restored, detail=case.result)
        else:
            is_cut = restored.status is Status.SUSPENDED
            case.result = ReposicionResult.SUSPENDED if is_cut else ReposicionResult.IN_SERVICE
            after = desk.add_version(case, restored, day)
            desk.send(case, Kind.ACTIVATION, to=after.retailer, contract=after, detail=case.result)
        desk.send(case, Kind.ACTIVATION_NOTICE, to=before.retailer, contract=before, detail=case.result)
        _record_consequences(desk, case, mistake, before, day)

    def still_applies(self, desk: Desk, case: Case) -> bool:
        mistake = mistakes.find(desk, case)
        return mistake is not None and mistake.switch.retailer == desk.contract.retailer

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        return True

    def _accept(self, desk: Desk, case: Case) -> None:
        if desk.transfer_of(case):
            # Annex 4: the transfer takes effect on the day that the COR was told.
            case.planned = case.not_before = max(planning.planned(case), desk.today)
        elif motive := mistakes.why_not_back(desk, case):
            self._offer_to_cor(desk, case, motive)
            return
        else:
            self.plan(desk, case, field_work=False)
        if case.accepted:
            case.stage = Stage.ACCEPTED
        else:
            _note_supply(desk, case)
            lifecycle.accept(desk, case)

    def _offer_to_cor(self, desk: Desk, case: Case, motive: str) -> None:
        case.stage = Stage.CONSULTING
        # An outgoing retailer that was only consulted steps out of the case.
        case.other_told &= mistakes.by_outgoing(case)
        if not case.accepted:
            setting = "reposicion_transfer_answer_days"
            case.answer_due = desk.ctx.calendar.add_business_days(case.received, getattr(desk.rules, setting))
            case.answer_source, case.answer_near = limits.source_of(desk.rules, setting), False
            self.plan(desk, case, field_work=False)
        self.transfer.leave_time_to_reply(desk, case)
        desk.note(
            case,
            "E7",
            "The earlier contract cannot return: the point goes to the COR",
            "El contrato anterior no puede volver: el punto pasa a la COR",
        )
        self.transfer.offer(desk, case, motive, mistakes.for_cor(mistakes.restored(desk, case), planning.planned(case)))


def _flag_crews(desk: Desk, case: Case) -> None:
    for other in desk.others(case):
        if other.crew_at_work and not other.work_done and desk.process(other).ends_supply(desk, other):
            desk.ask_attention(
                case,
                "E8",
                f"A crew is out to cut this supply (case-{other.id}), maybe from the wrong home: check first",
                f"Hay un corte en marcha (case-{other.id}), quizá en la vivienda equivocada: compruébelo antes",
            )


def _note_supply(desk: Desk, case: Case) -> None:
    if mistakes.cuts_again(desk, case):
        desk.note(case, "E4", "Cut the supply, as before the switch", "Corte el suministro, como antes del cambio")
    elif desk.contract.status is not mistakes.restored(desk, case).status:
        desk.note(case, "E4", "Reconnect the supply", "Reenganche el suministro")


def _record_consequences(desk: Desk, case: Case, mistake: PastSwitch, before: Contract, day: date) -> None:
    """§4.1: until the reposición, every cost falls on the incoming retailer."""
    payer, since = mistake.switch.retailer, mistake.switch.since
    if day > since:
        desk.charge(case, "E4", ChargeKind.REPOSICION_PERIOD, payer, since, day - DAY)
    reconnected = before.status is Status.SUSPENDED and not desk.is_suspended
    if reconnected:
        desk.charge(case, "E4", ChargeKind.RECONNECTION, payer, day, day)
    undone = changes.technical_terms(before) != changes.technical_terms(mistake.earlier)
    if undone or (case.field_work and not reconnected):
        desk.charge(case, "E4", ChargeKind.REPOSICION_COSTS, payer, day, day)
    if before.status is not desk.contract.status and case.work_done and before.since > case.work_done:
        en, es = "The supply changed after the crew's visit", "El suministro cambió tras la visita del técnico"
        desk.ask_attention(case, "E4", f"{en}: leave it as the registry says", f"{es}: déjelo como dice el registro")
