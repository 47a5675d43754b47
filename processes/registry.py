"""What the distributor knows: agents, supply points and their contract history.

The store keeps these structures as JSON, so their field names are part of the database format.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from processes.identifiers import IdType, code_key, fold, id_key


class Value(Struct, frozen=True, omit_defaults=True):
    """An immutable value whose JSON leaves out what is not set."""


class Sector(StrEnum):
    ELECTRICITY = "electricity"
    GAS = "gas"


class Status(StrEnum):
    ACTIVE = "active"
    SUSPENDED = "suspended"
    CLOSED = "closed"


class Agent(Value, frozen=True):
    sector: Sector
    code: str
    name: str
    mailbox: str
    last_resort: bool = False
    active: bool = True
    encoding: str = "UTF-8"
    blocked: bool = False  # it may gain no point, and is otherwise active
    register_code: str = ""  # in the CNMC's list of agents, such as R2-415


class Address(Value, frozen=True):
    street_type: str = ""
    street: str = ""
    street_number: str = ""
    postcode: str = ""
    municipality: str = ""
    province: str = ""
    country: str = ""
    po_box: str = ""
    staircase: str = ""
    floor: str = ""
    door: str = ""
    portal: str = ""
    town: str = ""  # the INE's code of a place within the municipality
    duplicator: str = ""
    clarifier_type: str = ""
    clarifier: str = ""

    @property
    def is_in_spain(self) -> bool:
        return names_spain(self.country)


def province_of(postcode: str) -> str:
    """Empty for a postcode that cannot be Spanish."""
    return postcode[:2] if "01" <= postcode[:2] <= "52" else ""


def names_spain(country: str) -> bool:
    """As any list writes it. An address that names no country is in Spain."""
    return fold(country) in ("", "es", "esp", "724", "espana", "espanya", "espainia", "spain")


class Holder(Value, frozen=True):
    id_type: IdType
    id: str
    name: str = ""
    surname1: str = ""
    surname2: str = ""
    phone: str = ""
    phone_prefix: str = ""
    email: str = ""
    nationality: str = ""
    company: bool | None = None
    address: Address | None = None  # the fiscal address, where it is not the supply point's
    phone2: str = ""
    language: str = ""
    usual_home: bool | None = None

    @property
    def full_name(self) -> str:
        return " ".join(part for part in (self.name, self.surname1, self.surname2) if part)

    @property
    def fiscal_address(self) -> Address | None:
        """As a message gives it. A list that says "España" of everybody gives no address by that alone."""
        given = self.address
        if given is None or not given.is_in_spain:
            return given
        if given == Address(country=given.country):
            return None
        return replace(given, province=given.province or province_of(given.postcode))

    @property
    def is_company(self) -> bool:
        """As declared, or else as the first letter of a Spanish tax number tells."""
        if self.company is not None:
            return self.company
        return self.id_type is IdType.NIF and id_key(self.id)[:1] in tuple("ABCDEFGHJNPQRSUVW")

    def same_id(self, other: "Holder") -> bool:
        return id_key(self.id) == id_key(other.id)

    def same_name(self, other: "Holder") -> bool:
        """A name that was imported in one cell may have its surnames first."""
        return bool(self._spellings() & other._spellings())

    def _spellings(self) -> set[str]:
        surnames_first = (self.surname1, self.surname2, self.name)
        return {" ".join(fold(name).replace(",", " ").split()) for name in (self.full_name, " ".join(surnames_first))}


class Generator(Value, frozen=True):
    power_w: int
    installation_type: str
    scheme: str = ""
    technology: str = ""
    cil: str = ""
    ancillary_services: bool | None = None
    single_contract: bool | None = None


class SelfConsumption(Value, frozen=True):
    cau: str
    type: str
    subsection: str
    collective: bool | None = None
    generators: tuple[Generator, ...] = ()
    cups_type: str = ""  # tabla 131: consumption, or ancillary services


class Contract(Value, frozen=True):
    """One version of a point's access contract. Versions are added, never changed."""

    since: date
    retailer: str
    status: Status
    contract_code: str
    holder: Holder
    cnae: str
    essential: str
    request_code: str = ""
    request_process: str = ""
    case_id: int | None = None  # None for an imported version
    essential_since: date | None = None
    suspension_code: str = ""  # the B1 that cut the supply
    # Electricity.
    tariff: str = ""
    contract_type: str = ""
    powers_w: tuple[int, ...] = ()
    voltage: str = ""
    power_control: str = ""
    billing_period: str = ""
    end_date: date | None = None
    social_bonus: bool | None = None
    # Gas.
    toll: str = ""
    annual_kwh: int | None = None
    daily_kwh: Decimal | None = None
    protected: str = ""
    billing_method: str = ""
    products_only: bool = False  # the open-ended product has ended (A1_04 motive 09)
    # Electricity again: new fields come last.
    main_cups: str = ""  # of a standby, duplicate or reserve supply
    minimum_supply_since: date | None = None
    powers_before_w: tuple[int, ...] = ()  # those that the minimum vital supply lowered
    self_consumption_before: tuple[SelfConsumption, ...] | None = None  # where this version's case changed it
    suspension_sequence: str = ""  # of the B1 that cut the supply

    @property
    def is_essential(self) -> bool:
        return bool(self.essential.strip("0"))


class Meter(Value, frozen=True):
    """A meter, or a gas volume corrector."""

    number: str
    model: str = ""
    type: str = ""
    owner: str = ""
    corrector: bool = False
    pressure_bar: Decimal | None = None
    brand: str = ""
    equipment_type: str = ""
    seal: str = ""
    year: int | None = None
    digits: int | None = None
    owner_name: str = ""


def full_year(year: int | None) -> int | None:
    """A meter's plate often has two digits."""
    return year if year is None or year > 99 else year + (2000 if year < 50 else 1900)


class Installation(Value, frozen=True):
    """The facts of a point that outlive its contracts. A reading date that is not known is `date.min`."""

    address: Address
    next_reading: date
    last_reading_date: date
    meter: Meter | None = None
    # Electricity.
    max_power_w: int = 0  # 0 where it is not known
    smart_meter: str = ""
    metering_point_type: str = ""
    metering_point_code: str = ""
    reading_mode: str = ""
    verify_installation: bool = False
    # Gas.
    pressure_bar: Decimal | None = None
    telemetered: bool = False
    smart_gas_meter: bool = False
    gas_use: str = ""
    last_inspection_date: date | None = None
    last_inspection_result: str = ""
    network: str = ""
    # Electricity again: new fields come last.
    extension_rights_w: int | None = None
    supply_since: date | None = None
    # What a new supply needs.
    voltage: str = ""  # of a point that has never had a contract
    access_rights_w: int | None = None
    rights_expire: date | None = None
    contractable: bool | None = None
    not_contractable_reason: str = ""  # tabla 123
    open_file: str = ""  # the class of a connection, anomaly or fraud file
    cadastral_reference: str = ""
    gas_station_type: str = ""
    has_self_consumption: bool = False  # a list says so, whether or not its CAU has been imported


class Certificate(Value, frozen=True):
    """A CIE or an APM: the paper that says what power an installation can bear."""

    kind: str
    code: str = ""
    power_w: int | None = None  # None where the request does not say
    expires: date | None = None


class ReadingKind(StrEnum):
    REAL = "real"
    ESTIMATED = "estimated"
    CUSTOMER = "customer"


class Reading(Value, frozen=True):
    meter: str
    day: date
    value: Decimal
    kind: ReadingKind
    period: str = ""
    magnitude: str = ""
    reset: bool = False  # a confirmed rollover or new meter: it does not continue the readings before it


class Product(Value, frozen=True):
    """A gas access contract of limited length. `retailer` is set only where it is not the point's."""

    type: str
    toll: str
    daily_kwh: Decimal
    annual_kwh: int
    start: date
    end: date | None = None
    code: str = ""
    retailer: str = ""

    @property
    def is_open_ended(self) -> bool:
        return self.type == "01"


class CallOff(Value, frozen=True):
    """A retailer's attempt to call off a cut that was not there."""

    retailer: str
    day: date
    code: str = ""  # the request that a cancellation named
    made_at: tuple[str, ...] = ()  # a gas reopening's own date and hour


class Cautions(Value, frozen=True):
    """What the interlock remembers of a point, apart from its cases."""

    call_offs: tuple[CallOff, ...] = ()
    left_off: bool = False  # it is essential and cut, and a person has said that it stays so


class SupplyPoint(Value, frozen=True):
    cups: str
    installation: Installation
    history: tuple[Contract, ...]  # oldest first; empty if it has never had a contract
    meters: tuple[Meter, ...] = ()  # every device in place, the main meter first
    readings: tuple[Reading, ...] = ()  # oldest first
    products: tuple[Product, ...] = ()
    self_consumption: tuple[SelfConsumption, ...] = ()
    self_consumption_since: date | None = None  # when a case last changed it
    certificate: Certificate | None = None  # the last one by which a reviewer raised the authorised power
    cautions: Cautions = Cautions()

    def contract_on(self, today: date) -> Contract | None:
        """The latest version, leaving out imported ones that have not begun."""
        return next((c for c in reversed(self.history) if c.case_id or c.since <= today), None)

    def products_on(self, day: date) -> list[Product]:
        """Those that have not ended."""
        return [product for product in self.products if product.end is None or product.end >= day]

    def with_capacity(self, daily_kwh: Decimal) -> "SupplyPoint":
        """The open-ended product is the contract itself, so it bears the same capacity."""
        products = (replace(p, daily_kwh=daily_kwh) if p.is_open_ended else p for p in self.products)
        return replace(self, products=tuple(products))

    def last_firm_reading(self, today: date) -> date:
        real = (r.day for r in self.readings if r.kind is ReadingKind.REAL and r.day <= today)
        return max((self.installation.last_reading_date, *real))

    def last_contract_of(self, retailer: str) -> Contract | None:
        return next((c for c in reversed(self.history) if c.retailer == retailer), None)

    def versions_begun_by(self, request_code: str) -> list[Contract]:
        return [c for c in self.history if code_key(c.request_code) == code_key(request_code)]

    def switches(self, request_code: str, processes: tuple[str, ...]) -> Iterator["PastSwitch"]:
        """The changes of retailer made under this code, newest first: two retailers may have used it."""
        history = self.history
        for n in range(len(history) - 1, 0, -1):
            earlier, switch = history[n - 1], history[n]
            # The ERP's own row for the switch may stand before the gateway's, and need not bear the code.
            that_day = (c for c in history[n:] if (c.since, c.retailer) == (switch.since, switch.retailer))
            if earlier.retailer != switch.retailer and any(
                c.request_process in processes and code_key(c.request_code) == code_key(request_code) for c in that_day
            ):
                if earlier.case_id and earlier.case_id == switch.case_id:  # its crew reconnected ahead of its date
                    earlier = history[n - 2]
                yield PastSwitch(earlier, switch, history[n + 1 :])


class PastSwitch(NamedTuple):
    earlier: Contract
    switch: Contract
    since_then: tuple[Contract, ...]
