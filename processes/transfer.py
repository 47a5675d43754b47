"""The transfer to the last-resort retailer, the same in both sectors (rules T1 and G10).

The distributor offers the point on behalf of another case, such as a B1. That case keeps the date, and activates
the transfer.
"""

from abc import abstractmethod
from collections.abc import Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import lifecycle
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.events import Reply, Request, Terms
from processes.outcome import Kind
from processes.planning import planned
from processes.process import Process
from processes.registry import Agent, Contract, Reading, Sector, Status
from processes.roles import Consulting
from processes.settings import Rules
from processes.text import Blocked


def last_resorts(sector: Sector, agents: Mapping[str, Agent], rules: Rules) -> list[str]:
    chosen = rules.gas_last_resort if sector is Sector.GAS else rules.electricity_last_resort
    return [
        agent.code for agent in agents.values() if agent.last_resort and agent.active and chosen in ("", agent.code)
    ]


def last_resort(desk: Desk) -> str:
    sector = desk.ctx.sector
    able = last_resorts(sector, desk.ctx.agents, desk.rules)
    if len(able) != 1:
        raise Blocked(
            f"A transfer needs one active last-resort retailer and the registry has {len(able)}: "
            f"import it, or name it in rules.{sector}_last_resort",
            f"El traspaso necesita una comercializadora de último recurso activa y el registro tiene "
            f"{len(able)}: añádala, o pida al administrador que elija una",
        )
    return able[0]


class Transfer(Consulting):
    code_digits: ClassVar[int]

    @abstractmethod
    def reply_limit(self, desk: Desk, parent: Case) -> date: ...

    @abstractmethod
    def leave_time_to_reply(self, desk: Desk, parent: Case) -> None: ...

    def withdraw_if_disqualified(self, desk: Desk, parent: Case) -> str | None:
        """Take back an offer to a retailer that can no longer have the point. Returns its motive."""
        case = desk.transfer_of(parent)
        if case is None or desk.is_active_agent(case.other):
            return None
        lifecycle.withdraw_transfer(desk, parent, "X12", overtaken=False)
        return case.request.kind

    def offer(self, desk: Desk, parent: Case, motive: str, contract: Contract) -> None:
        """Offer `contract` from the parent's planned date."""
        phone = parent.request.contact_phone if contract.holder == desk.contract.holder else ""
        request = Request(kind=motive, contact_phone=phone, terms=Terms(essential=contract.essential))
        case = desk.open_case(self.name, request, sender=desk.ctx.distributor, code="", cups=desk.point.cups)
        case.code = f"{case.id:0{self.code_digits}d}"
        case.sequence = "01" if self.sector is Sector.ELECTRICITY else ""
        case.parent = parent.id
        case.stage = Stage.CONSULTING
        case.planned = planned(parent)
        case.reply_due = self.reply_limit(desk, parent)
        case.other = last_resort(desk)
        desk.note(
            case,
            self.answer_rule,
            f"Offered to the last-resort retailer {case.other}, for case-{parent.id}",
            f"Ofrecido a la comercializadora de último recurso {case.other}, por case-{parent.id}",
        )
        # A contract that a reposición brings back does not answer for the debt of the one that it undoes.
        unpaid = self.has_debt(desk, parent) if contract == desk.contract else contract.status is Status.SUSPENDED
        desk.send(case, Kind.CONSULTATION, to=case.other, contract=contract, detail="S" if unpaid else "N")

    @abstractmethod
    def has_debt(self, desk: Desk, parent: Case) -> bool:
        """Whether a cut or a termination for non-payment is made or under way."""

    def replied(self, desk: Desk, case: Case, reply: Reply | None) -> None:
        assert case.parent
        parent = desk.case(case.parent)
        rule = self.answer_rule
        refusal = []
        if reply is None:
            desk.note(case, rule, "No reply in time: silence accepts", "Sin respuesta en plazo: se da por aceptado")
        elif reply.accepted:
            desk.note(case, rule, "The last-resort retailer accepts", "La comercializadora acepta el traspaso")
        elif self._may_refuse(desk, case, reply):
            refusal = list(reply.reasons) or [self.codes.unpaid_debt.reason()]
        else:
            codes = ", ".join(reason.code for reason in reply.reasons)
            desk.ask_attention(
                case,
                rule,
                f"The last-resort retailer refused ({codes}), which it may do only for unpaid debt on a "
                "supply that is not essential. The transfer goes on: tell it so",
                f"La comercializadora de último recurso rechazó ({codes}), y solo puede hacerlo por impago "
                "en un suministro no esencial. El traspaso sigue: avísela",
            )
        case.other_reference = reply.reference if reply else ""
        if refusal:
            case.reasons = tuple(refusal)
            desk.close(case, Stage.REJECTED)
            desk.note(case, rule, "The last-resort retailer refuses", "La comercializadora rechaza el traspaso")
        else:
            case.stage = Stage.ACCEPTED
            case.accepted = desk.today
        Process.of(desk, parent).transfer_settled(desk, parent, refusal)

    def hand_over(self, desk: Desk, case: Case, contract: Contract, day: date, readings: list[Reading]) -> None:
        before = desk.contract
        after = desk.add_version(case, replace(contract, retailer=case.other, suspension_code=""), day)
        lifecycle.complete(desk, case, self.answer_rule, day)
        desk.send(case, Kind.ACTIVATION, to=case.other, contract=after, readings=readings)
        desk.send(case, Kind.ACTIVATION_NOTICE, to=before.retailer, contract=before, readings=readings)

    def _may_refuse(self, desk: Desk, case: Case, reply: Reply) -> bool:
        essential = case.request.terms.is_essential or (desk.in_force and desk.contract.is_essential)
        for_debt = not reply.reasons or any(r.code == self.codes.unpaid_debt for r in reply.reasons)
        return for_debt and not essential
