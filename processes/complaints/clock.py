"""A complaint's deadlines: for the distributor to close it, and for the retailer to reply (rules Q2 and Q3)."""

from collections.abc import Iterator
from datetime import date

from processes.calendar import DAY, Calendar
from processes.cases import Case
from processes.complaints import subtypes
from processes.complaints.subtypes import Matter
from processes.desk import Desk
from processes.electricity.common.powers import SMALL_SUPPLY_W
from processes.identifiers import id_key
from processes.limits import Limit, Source
from processes.registry import Contract, Sector
from processes.request_details import Grievance
from processes.settings import Rules

__all__ = ()

CUSTOMER_SERVICE_LAW = date(2026, 12, 28)  # Ley 10/2025 binds from this day
LEAST_REPLY_DAYS = 10  # its article 13.3, in business days
_RETAILER = "06"  # tabla 83: it complains on its own account
_NOT_FOR_PROFIT = tuple("EGHR")  # a tax number's letter: joint owners, associations, flat owners, religious bodies


def limit(desk: Desk, case: Case) -> Limit:
    """The earliest of the periods that apply, each counted from receipt."""
    return min(_limits(desk, case), key=lambda found: found.day)


def is_consumers(desk: Desk, case: Case) -> bool:
    """Whether Ley 10/2025 protects whoever complains. In doubt it does, since its periods are the shorter."""
    if case.received < CUSTOMER_SERVICE_LAW or grievance(case).claimant == _RETAILER:
        return False
    contract = _contract(desk, case)
    person = case.request.customer or (contract.holder if contract else None)
    return not (person and person.is_company) or id_key(person.id).startswith(_NOT_FOR_PROFIT)


def reply_by(today: date, calendar: Calendar, rules: Rules) -> date:
    """Unless a person names another day."""
    return max(today + DAY * rules.complaint_reply_days, calendar.add_business_days(today, LEAST_REPLY_DAYS))


def grievance(case: Case) -> Grievance:
    assert isinstance(case.request.details, Grievance)
    return case.request.details


def _limits(desk: Desk, case: Case) -> Iterator[Limit]:
    rules, matters, protected = desk.rules, subtypes.of(case).matters, is_consumers(desk, case)

    def by(setting: str, source: Source, *, business: bool = True) -> Limit:
        days = getattr(rules, setting)
        day = desk.ctx.calendar.add_business_days(case.received, days) if business else case.received + DAY * days
        return Limit(day, Source.SITE if rules.is_own(setting) else source)

    if case.sector is Sector.ELECTRICITY and Matter.METERING in matters and _may_be_small(desk, case):
        yield by("metering_complaint_days", Source.METERING_COMPLAINT)
    if protected and Matter.BILLING in matters:
        yield by("billing_complaint_days", Source.BILLING_COMPLAINT, business=False)
    general = Source.COMPLAINT if case.decree else Source.CONSUMER_COMPLAINT if protected else Source.USUAL
    yield by("complaint_days", general)


def _contract(desk: Desk, case: Case) -> Contract | None:
    """The last one with its sender, who may have lost the point since; or else the point's own."""
    if not desk.is_known:
        return None
    begun = [version for version in desk.point.history if version.since <= case.received]
    return next(reversed([version for version in begun if version.retailer == case.sender] or begun), None)


def _may_be_small(desk: Desk, case: Case) -> bool:
    contract = _contract(desk, case)
    return contract is None or max(contract.powers_w, default=0) < SMALL_SUPPLY_W
