"""The parts of a request that only some processes have.

A stored case names these classes in its JSON, so they must never be renamed.
"""

from datetime import date
from decimal import Decimal

from processes.registry import Address, Holder, SelfConsumption, Value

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


class Delay(Value, frozen=True):
    """The discount for a self-consumption that was activated late."""

    invoice: str
    counted_from: date
    first_day: date
    last_day: date
    days: int
    annual_kwh: Decimal
    hourly_kwh: Decimal
    power_w: int


class Announced(Value, frozen=True, tag=True):
    """D1 and M2."""

    unit: SelfConsumption | None = None  # as it is to be. What a person leaves out is empty, or 0 W
    essential: str = ""
    delay: Delay | None = None


class GasChange(Value, frozen=True, tag=True):
    """A1_05. Its reason says which of these apply."""

    person: Holder  # any part may be empty, even the id
    toll: str = ""
    annual_kwh: int | None = None
    billing_method: str = ""
    station_type: str = ""
    cae_code: str = ""


class AskedProduct(Value, frozen=True):
    type: str
    toll: str
    daily_kwh: Decimal | None = None
    annual_kwh: int | None = None
    succession: str = ""  # `reqtype`
    code: str = ""  # of the product that it follows on from
    start_hour: str = ""  # of one within the day


class Products(Value, frozen=True, tag=True):
    """A1_42 and A1_43."""

    products: tuple[AskedProduct, ...] = ()


class GasSupply(Value, frozen=True, tag=True):
    """A1_38."""

    place: Address
    use: str
    meter_owner: str
    telemetered: bool
    station_type: str
    toll: str = ""
    annual_kwh: int | None = None
    pressure_bar: Decimal | None = None
    billing_method: str = ""
    products: tuple[AskedProduct, ...] = ()


class Grievance(Value, frozen=True, tag=True):
    """R1 and A1_48. The request's `kind` and `subkind` are its type and subtype."""

    claimant: str  # tabla 83
    given: tuple[str, ...] = ()  # which of the data that a subtype can require it has
    requests: tuple[str, ...] = ()  # the codes that it names
    complaints: tuple[str, ...] = ()
    query: str = ""  # tabla 140
    wanted_by: date | None = None
    is_urgent: bool = False


Details = OwnReadings | Announced | GasChange | GasSupply | Products | Grievance
