"""E2: the reposición of an electricity switch (rules E1 to E8). The steps are in `processes.reposicion`."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import reposicion_target
from processes.cases import Case
from processes.desk import Desk
from processes.electricity import changes, e2_target, t1
from processes.electricity.base import A3, E2, TWO_RETAILER_STEPS, ElectricityProcess, point_objections
from processes.electricity.codes import Rejection, ReposicionResult
from processes.electricity.common import decree, self_consumption
from processes.limits import Limit
from processes.outcome import Kind
from processes.registry import Contract, Status
from processes.reposicion import Undoing
from processes.text import Reason, Text


class Reposicion(ElectricityProcess, Undoing):
    name = E2
    title = Text("Reposición", "Reposición")
    answer_rule, rejection_rule, field_rule, cancel_rule = "E2", "E1", "E5", "E6"
    silence_rule, effect_rule, transfer_rule, pause_rule = "E3", "E4", "E7", "E8"
    prevails, contract_ended = Rejection.REPOSICION_PREVAILS, Rejection.CONTRACT_ENDED
    later_movement = Rejection.LATER_SWITCH
    no_ground, last_resort_refuses = Rejection.NO_GROUND, Rejection.UNPAID_DEBT
    answer_setting = "reposicion_answer_days"
    transfer = t1.TransferToCor()
    needs = (transfer.name,)
    steps: ClassVar[Mapping[Kind, str]] = {**TWO_RETAILER_STEPS, Kind.INCIDENT: "03", Kind.CONSULTATION: "14"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from point_objections(desk)
        if not desk.is_known:
            return
        if mistake := reposicion_target.find(desk, case):
            yield from e2_target.objections(desk, case, mistake)
        else:
            yield e2_target.why_none(desk, case).reason()
        for other in desk.earlier(case):
            if other.process in (E2, A3):
                yield (Rejection.E2_OPEN if other.process == E2 else Rejection.A3_OPEN).reason()

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        yield from super().doubts(desk, case)
        mistake = reposicion_target.of(desk, case)
        before, changed = e2_target.earlier_self_consumption(mistake), desk.point.self_consumption_since
        if self_consumption.to_restore(desk, before) is not None:
            yield Text(
                "the self-consumption has changed since: it is restored, unless you confirm a certificate for that",
                "el autoconsumo ha cambiado desde entonces: se repone, salvo que confirme un certificado del cambio",
            )
        elif before is None and changed and changed >= mistake.switch.since:
            yield Text(
                "the self-consumption has changed since, and the earlier one is not on record: import it if need be",
                "el autoconsumo ha cambiado desde entonces y no consta el anterior: impórtelo si hay que reponerlo",
            )

    def decree_limit(self, desk: Desk, case: Case) -> Limit | None:
        return decree.reconnection_limit(desk.today) if self.reconnects(desk, case) else None

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        after = replace(
            reposicion_target.restored(desk, case), contract_type=desk.contract.contract_type
        )  # that is paper
        return (
            after.status is not desk.contract.status
            or changes.needs_visit(desk.point, desk.contract, after)
            or e2_target.self_consumption_to_restore(desk, case) is not None
        )

    def result(self, restored: Contract | None) -> str:
        if restored is None:
            return ReposicionResult.TO_COR
        return ReposicionResult.SUSPENDED if restored.status is Status.SUSPENDED else ReposicionResult.IN_SERVICE

    def terms_of(self, contract: Contract) -> tuple[object, ...]:
        return changes.technical_terms(contract)

    def restore_point(self, desk: Desk, case: Case, day: date) -> None:
        if (units := e2_target.self_consumption_to_restore(desk, case)) is not None:
            desk.set_self_consumption(units)
