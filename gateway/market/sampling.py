"""The input of a sample request: the point, the command's options, and the retailers that could send it."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from msgspec.structs import replace

from gateway.errors import Refused
from gateway.market.messages import Retailer, When, person
from processes.cases import Case
from processes.registry import Agent, Contract, Holder, SupplyPoint

__all__ = ()


@dataclass
class Sampling:
    process: str
    point: SupplyPoint
    pending: Sequence[Case]  # the retailers' open requests
    agents: Mapping[str, Agent]
    as_retailer: Callable[[str], Retailer]
    today: date
    sender: str
    kind: str
    when: When
    code: str
    complaints: Sequence[Case] = ()  # the open ones

    @property
    def cups(self) -> str:
        return self.point.cups

    @property
    def contract(self) -> Contract:
        if not self.point.history:
            raise Refused(f"{self.cups} has never had a contract", f"{self.cups} nunca ha tenido contrato")
        return self.point.contract_on(self.today) or self.point.history[-1]

    @property
    def customer(self) -> Holder:
        """The holder, with a telephone."""
        holder = self.contract.holder
        return holder if holder.phone else replace(holder, phone=self.newcomer.phone)

    @property
    def newcomer(self) -> Holder:
        return person(secrets.randbelow(10**8), surname="Nuevo")

    def retailer(self, default: str) -> Retailer:
        return self.as_retailer((self.sender or default).zfill(4))

    def present(self) -> Retailer:
        return self.retailer(self.contract.retailer)

    def rival(self) -> Retailer:
        return self.anyone(but=self.contract.retailer)

    def anyone(self, but: str = "") -> Retailer:
        able = [agent for agent in self.agents.values() if agent.active and not agent.blocked and agent.code != but]
        if not (able or self.sender):
            raise Refused("This needs another active retailer in the registry", "Falta otra comercializadora")
        return self.retailer(self.sender or min(able, key=lambda agent: agent.last_resort).code)

    def last_switch(self) -> tuple[Contract, Contract]:
        for earlier, later in reversed(list(pairwise(self.point.history))):
            if earlier.retailer != later.retailer and later.request_code:
                return earlier, later
        raise Refused(f"{self.cups} has had no switch to undo", f"{self.cups} no tiene un cambio que deshacer")
