"""The input of a message's writer: the outgoing message, its point and the settings."""

from dataclasses import dataclass
from datetime import date, datetime

from gateway.config import Defaults
from gateway.wire.schemas import Schemas
from processes.cases import Case
from processes.outcome import Outgoing
from processes.registry import Contract, Holder, SupplyPoint
from processes.text import Blocked

LONGEST_NAME = 80  # of a name or a surname, in both sectors


@dataclass(slots=True)
class Draft:
    out: Outgoing
    known_point: SupplyPoint | None
    distributor: str
    now: datetime
    defaults: Defaults
    schemas: Schemas
    leaving_date: str = "last_day"

    @property
    def today(self) -> date:
        return self.now.date()

    @property
    def case(self) -> Case:
        assert self.out.case
        return self.out.case

    @property
    def contract(self) -> Contract:
        assert self.out.contract
        return self.out.contract

    @property
    def point(self) -> SupplyPoint:
        assert self.known_point
        return self.known_point

    @property
    def contract_code(self) -> str:
        """The contract's number, or else the CUPS's twelve digits, which are as unique in a distributor (rule X18)."""
        return self.contract.contract_code or self.point.cups[6:18]

    def phone(self, holder: Holder) -> str:
        """The number that a last-resort retailer must be given."""
        if number := holder.phone or self.case.request.contact_phone or self.defaults.contact_phone:
            return number
        raise Blocked(
            "The last-resort retailer must be given a telephone number and the holder has none: "
            "amend the point, or set defaults.contact_phone",
            "El traspaso necesita un teléfono y el titular no tiene: corrija el punto",
        )
