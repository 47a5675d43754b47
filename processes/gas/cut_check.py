"""The cut check in gas: its codes and its limit."""

from datetime import date

from processes.cut_checks import NAMES, CutCheck
from processes.gas.base import Gas, reopening_limit
from processes.gas.codes import Rejection
from processes.limits import Limit
from processes.reconnection import ASKED_FOR
from processes.registry import Sector
from processes.text import Reason

__all__ = ()


class GasCutCheck(CutCheck, Gas):
    name = NAMES[Sector.GAS]
    reading_months = Gas.reading_months

    def reconnection_limit(self, asked: date) -> Limit:
        return reopening_limit(asked)

    def reason(self, kind: str) -> Reason:
        if kind in ASKED_FOR:
            return Rejection.OTHER.reason("queda sin efecto porque lo pide la comercializadora")
        return Rejection.ESSENTIAL.reason()
