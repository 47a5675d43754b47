"""M1: the retailer changes the access contract (rules M1 to M13)."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from msgspec.structs import replace

from processes import lifecycle, planning, reconnection
from processes.calendar import DAY, add_months
from processes.cases import Case, Stage
from processes.desk import Desk
from processes.electricity import b1, changes
from processes.electricity.base import E2, M1, ONE_RETAILER_STEPS, ElectricityProcess, common_objections, is_open
from processes.electricity.codes import (
    SMART_METERS,
    TWO_MONTHLY,
    Administrative,
    Change,
    Incident,
    PlannedType,
    Rejection,
)
from processes.electricity.common import decree, powers, requested_terms, social_bonus
from processes.limits import Limit
from processes.outcome import Kind
from processes.registry import Reading, Status
from processes.roles import Basis
from processes.text import Reason, Text


class ContractChange(ElectricityProcess):
    name = M1
    title = Text("Change of contract", "Modificación del contrato")
    kinds: ClassVar[Mapping[str, Text]] = {
        Change.MINIMUM_SUPPLY: Text("Minimum vital supply", "Suministro mínimo vital"),
        Change.END_OF_MINIMUM_SUPPLY: Text("End of the minimum vital supply", "Fin del suministro mínimo vital"),
    }
    answer_rule, rejection_rule, field_rule, cancel_rule, pause_rule = "M1", "M6, M7", "M4", "M5", "E8"
    steps: ClassVar[Mapping[Kind, str]] = ONE_RETAILER_STEPS

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        request = case.request
        yield from common_objections(desk, case)
        if desk.in_force and desk.contract.retailer != case.sender:
            yield Rejection.WRONG_RETAILER.reason()
        yield from changes.objections(desk, case)
        for other in desk.earlier(case):
            if other.process == E2:
                # It would be in force at once, and the reposición would then undo it unseen.
                if requested_terms.administrative(request) == Administrative.SUBROGATION:
                    yield Rejection.REPOSICION_PREVAILS.reason()
            elif not _may_overtake(case, other):
                yield is_open(other)
        if desk.in_force:
            yield from _state_objections(desk, case)

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        yield from changes.doubts(desk, case)
        is_subrogation = (
            _is_immediate(case) and requested_terms.administrative(case.request) == Administrative.SUBROGATION
        )
        if is_subrogation and not case.accepted and not changes.needs_field_work(desk, case):
            months = self.reading_months(desk.rules)
            first_missed = planning.next_reading(desk.point, _cycle_start(desk), months)
            if add_months(first_missed, months) < desk.today:
                yield Text(
                    "the new holder would be billed from a reading that is two rounds old: import the last one first",
                    "se facturaría al nuevo titular desde una lectura de hace dos ciclos: importe antes la última",
                )

    def decree_limit(self, desk: Desk, case: Case) -> Limit | None:
        if _reconnects(desk, case) and not case.not_before:
            return decree.reconnection_limit(case.received)
        if not requested_terms.is_technical(case.request):
            return None
        before, after = desk.contract, changes.contract_after(desk, case, desk.today)
        if (before.tariff, before.powers_w) == (after.tariff, after.powers_w):
            return None
        return decree.change_limit(desk, case, low_voltage=powers.is_low_voltage(before))

    def limit_while_held(self, desk: Desk, case: Case) -> Limit | None:
        return decree.while_held(desk, case)

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        kind = requested_terms.administrative(case.request)
        field_work = field_work or _reconnects(desk, case) or changes.needs_field_work(desk, case)
        if field_work or not _is_immediate(case):
            planning.plan(desk, case, field_work=field_work)
            if kind == Administrative.SHARING_AGREEMENT and not field_work:
                case.date_code = PlannedType.COLLECTIVE
        elif kind == Administrative.SUBROGATION:
            planning.set_date(desk, case, _cycle_start(desk), Basis.CYCLE)
        else:
            planning.set_date(desk, case, max(desk.today, desk.contract.since), Basis.SOON)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        changes.prepare(desk, case)
        self.plan(desk, case, field_work=field_work)
        day = planning.planned(case)
        lifecycle.accept(desk, case, changes.contract_after(desk, case, day))
        if _is_immediate(case) and not case.field_work:
            self._apply(desk, case, "M2", day)

    def needs_visit_now(self, desk: Desk, case: Case) -> bool:
        return _reconnects(desk, case)

    def reconnects(self, desk: Desk, case: Case) -> bool:
        return _reconnects(desk, case)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        reconnects = _reconnects(desk, case) or case.reconnected
        suspension = b1.suspension(desk) if reconnects else None
        for other in desk.others(case):
            if other is not suspension and self.prevails_over(desk, case, other):
                lifecycle.abandon(desk, other, "B1", Rejection.OVERTAKEN.reason("el punto tiene nuevo titular"))
        self._apply(desk, case, "M3", day, reconnects=reconnects)
        desk.send(case, Kind.ACTIVATION, contract=desk.contract)
        if reconnects:
            reconnection.charge(desk, case, "M9", case.sender, day)
        if suspension:
            desk.close(suspension, Stage.CANCELLED)
            en, es = "Reconnected for a new holder", "Reenganchado para un nuevo titular"
            desk.note(suspension, "M9", f"{en}, by case-{case.id}", f"{es}, por case-{case.id}")
            desk.send(suspension, Kind.CANCELLATION_ACCEPTED)

    def prevails_over(self, desk: Desk, case: Case, other: Case) -> bool:
        # Neither a suspension nor an unwanted termination may end the contract while a new holder is on the way.
        return _is_transfer(case) and (other.stage is Stage.SUSPENDED or other.incident_code == Incident.WANTS_SUPPLY)

    def _apply(self, desk: Desk, case: Case, rule: str, day: date, *, reconnects: bool = False) -> None:
        after = changes.contract_after(desk, case, day)
        changes.apply_self_consumption(desk, case)
        desk.add_version(case, replace(after, status=Status.ACTIVE) if reconnects else after, day)
        lifecycle.complete(desk, case, rule, day)
        changes.record_debt(desk, case)
        changes.record_fees(desk, case, day)


def _cycle_start(desk: Desk) -> date:
    """§4.2: a subrogation does not break the billing cycle, so the new holder starts with the one under way."""
    return max(min(desk.point.last_firm_reading(desk.today), desk.today) + DAY, desk.contract.since)


def _is_transfer(case: Case) -> bool:
    return requested_terms.administrative(case.request) == Administrative.TRANSFER


def _is_immediate(case: Case) -> bool:
    """§4.1: without field work, the acceptance of an administrative change is its activation."""
    request = case.request
    waits = request.subkind in (Administrative.TRANSFER, Administrative.SHARING_AGREEMENT)
    return request.kind == Change.ADMINISTRATIVE and not waits


def _reconnects(desk: Desk, case: Case) -> bool:
    return desk.is_suspended and _is_transfer(case)


def _may_overtake(case: Case, other: Case) -> bool:
    """§4.3: the holder can change once the cut is made (rules M9 and M10), but not before (rule M8).

    Tabla 28 adds incident 13.
    """
    if other.stage is Stage.SUSPENDED:
        return requested_terms.changes_holder(case.request)
    return _is_transfer(case) and other.incident_due is not None and other.incident_code == Incident.WANTS_SUPPLY


def _state_objections(desk: Desk, case: Case) -> Iterator[Reason]:
    """What the state of the supply rules out, by tabla 27."""
    request, contract, kind = case.request, desk.contract, requested_terms.administrative(case.request)
    only_holder = _is_transfer(case) or (
        requested_terms.changes_holder(request) and not requested_terms.is_technical(request)
    )
    if desk.is_suspended and not only_holder:
        yield Rejection.SUSPENDED.reason()
    is_remote = desk.point.installation.smart_meter in SMART_METERS
    if kind == Administrative.BILLING_PERIOD and request.terms.billing_period == TWO_MONTHLY and is_remote:
        yield Rejection.SMART_METER.reason()
    if contract.minimum_supply_since and not case.accepted and request.kind not in social_bonus.MINIMUM_SUPPLY_TYPES:
        after = requested_terms.changed(contract, case, desk.today)
        lowers = after.powers_w != contract.powers_w and not powers.rises(contract, after)
        if not (lowers or requested_terms.changes_holder(request)):
            yield Rejection.MINIMUM_SUPPLY.reason("solo admite un cambio de titular o menos potencia")
