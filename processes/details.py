"""What only one family of processes keeps of a request. A case stores it under its tag, so a name here is for good."""

from datetime import date
from decimal import Decimal

from processes.registry import Value

__all__ = ()


class Register(Value, frozen=True):
    magnitude: str  # tabla 43
    period: str  # tabla 42: the scheme, and the period's number or 0 for the total
    value: Decimal


class OwnReadings(Value, frozen=True, tag=True):
    """W1."""

    day: date
    scheme: str  # tabla 35
    registers: tuple[Register, ...]


Details = OwnReadings
