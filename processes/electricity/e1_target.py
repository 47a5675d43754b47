"""Finds the request that an E1 withdraws from, checks that it can be withdrawn, and works out what replaces it."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from processes import essential_supply, restored_contract
from processes.calendar import add_months
from processes.cases import Case, customer
from processes.desk import Desk
from processes.electricity.base import A3, C1, C2, M1
from processes.electricity.changes import technical_terms
from processes.electricity.codes import Rejection, TransferMotive
from processes.electricity.common import requested_terms, self_consumption, social_bonus
from processes.identifiers import code_key
from processes.registry import Contract, Holder, Status
from processes.text import Blocked, Reason

__all__ = ()

_PROCESSES = (C1, C2, A3, M1)  # tabla 27, E2


class Made(NamedTuple):
    """A request that has taken effect."""

    process: str  # empty where the history does not tell
    earlier: Contract | None
    version: Contract
    since_then: tuple[Contract, ...]

    @property
    def is_switch(self) -> bool:
        return self.process in (C1, C2)

    @property
    def has_new_holder(self) -> bool:
        """A correction changes the id or the name, and never both."""
        if self.earlier is None or self.process == A3:
            return False
        before, after = self.earlier.holder, self.version.holder
        return not (before.same_id(after) or before.same_name(after))


def named(desk: Desk, case: Case) -> list[Case]:
    """The retailers' requests under the code that it names."""
    return [c for c in desk.referred(case) if not (c.parent or desk.process(c).is_own)]


def pending(desk: Desk, case: Case) -> Case | None:
    own = (c for c in named(desk, case) if c.sender == case.sender and c.process in _PROCESSES)
    return next((c for c in own if c.is_open and c.id < case.id), None)


def made(desk: Desk, case: Case) -> Made | None:
    history, key = desk.point.history, code_key(case.request.reference)
    for n, version in enumerate(history):
        is_ours = version.retailer == case.sender and version.request_process in ("", *_PROCESSES)
        if is_ours and code_key(version.request_code) == key and (version.case_id or version.since <= desk.today):
            process = version.request_process or _inferred(history[n - 1] if n else None, version)
            earlier = next((c for c in reversed(history[:n]) if not _is_echo(c, version, process)), None)
            is_new = earlier is not None and earlier.status is Status.CLOSED
            return Made(A3 if is_new else process, earlier, version, history[n + 1 :])
    return None


def of(desk: Desk, case: Case) -> Made:
    found = made(desk, case)
    if found is None or not is_known(found):
        raise Blocked(
            "The history lacks that request, or the contract before it: import them, with their request_code",
            "El historial no tiene esa solicitud o el contrato anterior: impórtelos, con su código de solicitud",
        )
    return found


def is_known(found: Made) -> bool:
    return found.process == A3 or found.earlier is not None


def may_be_unrecorded(desk: Desk, case: Case) -> bool:
    """The sender's contract was imported lately with no request code, so the reference may be true."""
    now = desk.in_force
    if not now or now.retailer != case.sender or now.request_code or named(desk, case):
        return False
    return add_months(now.since, desk.rules.withdrawal_months) >= case.received


def why_none(desk: Desk, case: Case) -> Rejection:
    senders = {other.sender for other in named(desk, case)}
    senders |= {version.retailer for version in desk.point.versions_begun_by(case.request.reference)}
    if case.sender in senders:
        return Rejection.NOT_WITHDRAWABLE
    return Rejection.WRONG_RETAILER if senders else Rejection.UNKNOWN_REFERENCE


def pending_objections(case: Case, subject: Case) -> Iterator[Reason]:
    request = subject.request
    only_holder = requested_terms.changes_holder(request) and not requested_terms.is_technical(request)
    if subject.process == M1 and (only_holder or request.kind in social_bonus.MINIMUM_SUPPLY_TYPES):
        yield Rejection.NOT_WITHDRAWABLE.reason()
    yield from _holder_objections(case, customer(subject))


def made_objections(desk: Desk, case: Case, found: Made) -> Iterator[Reason]:
    earlier, version = found.earlier, found.version
    if found.process == M1 and earlier:
        only_holder = found.has_new_holder and technical_terms(earlier) == technical_terms(version)
        if only_holder or (earlier.minimum_supply_since != version.minimum_supply_since and not found.has_new_holder):
            yield Rejection.NOT_WITHDRAWABLE.reason()
    yield from _holder_objections(case, version.holder)
    if desk.in_force and desk.contract.retailer == case.sender and not desk.contract.holder.same_id(customer(case)):
        yield Rejection.OTHER_HOLDER.reason()
    if any(_is_movement(version, later) for later in found.since_then):
        yield Rejection.LATER_MOVEMENT.reason()


def why_to_cor(desk: Desk, found: Made) -> TransferMotive | None:
    """Tabla 119. It has no motive for an earlier contract that cannot return, so that goes as a withdrawn switch."""
    if found.is_switch and found.has_new_holder:
        return TransferMotive.WITHDRAWN_SWITCH
    before = () if found.process == A3 else found.version.self_consumption_before
    own = (unit for unit in desk.point.self_consumption if not unit.collective)
    if before is not None and any(unit.cau not in {known.cau for known in before} for unit in own):
        return TransferMotive.WITHDRAWN_SELF_CONSUMPTION
    if found.is_switch and (earlier := found.earlier):
        has_ended = earlier.end_date is not None and earlier.end_date <= desk.today
        if has_ended or not desk.is_active_agent(earlier.retailer):
            return TransferMotive.WITHDRAWN_SWITCH
    return None


def restored(desk: Desk, case: Case, found: Made) -> Contract:
    """Tabla 118: a supply that goes back to being cut has no open B1. An M1 gives back no earlier holder."""
    assert found.earlier
    now, earlier = essential_supply.flagged(desk.contract, case.request.terms, desk.today), found.earlier
    if found.is_switch:
        return replace(restored_contract.contract(case, earlier, now), suspension_code="")
    kept = ["tariff", "contract_type", "powers_w", "voltage", "power_control", "end_date", "main_cups"]
    if not found.has_new_holder:
        kept += ["cnae", "billing_period"]
        brought = restored_contract.still_as(found.version.holder, now.holder) if case.brought is None else case.brought
        now = replace(now, holder=restored_contract.holder(earlier.holder, now.holder, brought))
    return replace(now, **{name: getattr(earlier, name) for name in kept})


def self_consumption_to_restore(desk: Desk, found: Made) -> self_consumption.Units | None:
    return self_consumption.to_restore(desk, found.version.self_consumption_before)


def _inferred(previous: Contract | None, version: Contract) -> str:
    return "" if previous is None else M1 if previous.retailer == version.retailer else C2


def _is_echo(other: Contract, version: Contract, process: str) -> bool:
    """The ERP's own row for the same request may stand before the gateway's. So may its crew's reconnection."""
    if other.case_id and other.case_id == version.case_id:
        return True
    if other.retailer != version.retailer or other.status is Status.CLOSED:
        return False
    return process != M1 or (other.since == version.since and not other.case_id)


def _is_movement(version: Contract, later: Contract) -> bool:
    """A cut, a reconnection and a notice of the distributor's are none."""
    same_parties = later.retailer == version.retailer and later.holder.same_id(version.holder)
    is_same = same_parties and technical_terms(later) == technical_terms(version)
    return not is_same or later.status is Status.CLOSED or later.self_consumption_before is not None


def _holder_objections(case: Case, holder: Holder) -> Iterator[Reason]:
    if not holder.same_id(customer(case)):
        yield Rejection.NOT_THE_ASKER.reason()
    if customer(case).is_company or (holder.is_company and holder.same_id(customer(case))):
        yield Rejection.COMPANY.reason()
