"""A new supply: the first contract on a point that has none, the same in both sectors (rules N2 and G16)."""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from processes import lifecycle, planning
from processes.calendar import add_months
from processes.cases import Case, customer
from processes.desk import Desk
from processes.events import Action, Timing, Verb
from processes.outcome import Kind
from processes.process import Process
from processes.registry import Contract, Installation, Reading, Status
from processes.text import Refused, Text

__all__ = ()

_IN_SPANISH = {
    "voltage": "tensión",
    "smart_meter": "telegestión",
    "meter_number": "número del contador",
    "meter_model": "modelo del contador",
    "meter_type": "tipo de contador",
    "street_type": "tipo de vía",
    "street": "vía",
    "street_number": "número",
    "pressure_bar": "presión",
}


class NewSupply(Process):
    begins_contract = True

    @abstractmethod
    def asked(self, desk: Desk, case: Case, day: date) -> Contract:
        """The contract that the request would make."""

    @abstractmethod
    def lacking(self, desk: Desk, case: Case, action: Action) -> Iterator[str]:
        """The import's columns that the activation needs, and that neither the request nor the crew gives."""

    @abstractmethod
    def connect(self, desk: Desk, case: Case, day: date) -> None:
        """Give the point what the request says of it."""

    def is_recorded(self, desk: Desk, case: Case) -> bool:
        """The ERP has made this contract already, so none of its conditions is left to check."""
        now = desk.in_force
        return bool(case.accepted and now and now.retailer == case.sender and now.holder.same_id(customer(case)))

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        coming = [c for c in desk.point.history if c.since > desk.today and c.status is not Status.CLOSED]
        if coming and not (coming[0].retailer == case.sender and coming[0].holder.same_id(customer(case))):
            day = coming[0].since
            yield Text(
                f"the registry has another contract from {day}",
                f"el registro tiene otro contrato desde el {day:%d/%m/%Y}",
            )

    def blank(self, desk: Desk, case: Case, day: date) -> Contract:
        """What both sectors' contracts have. The same holder keeps the protection that it had."""
        terms, named, last = case.request.terms, customer(case), desk.point.contract_on(desk.today)
        code = desk.contract.contract_code if self.is_recorded(desk, case) else ""
        # An ERP counts its own codes from below, so this is none of them.
        contract = Contract(day, case.sender, Status.ACTIVE, code or f"9{case.id:011d}", named, terms.cnae, "")
        if last and last.is_essential and last.holder.same_id(named):
            return replace(contract, essential=last.essential, essential_since=last.essential_since)
        return contract

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        if case.request.timing is Timing.CYCLE:  # tabla 8: it has no reading cycle yet
            case.request = replace(case.request, timing=Timing.SOON)
        planning.plan(desk, case, field_work=True)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        self.plan(desk, case, field_work=True)
        lifecycle.accept(desk, case, self.asked(desk, case, planning.planned(case)))

    def check(self, desk: Desk, case: Case, action: Action) -> None:
        if action.verb is Verb.FIELD_DONE:
            need(desk, list(self.lacking(desk, case, action)))

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        contract = self.asked(desk, case, day)
        self.connect(desk, case, day)
        desk.set_installation(self._with_reading_dates(desk, day))
        contract = desk.add_version(case, contract, day)
        lifecycle.complete(desk, case, self.field_rule, day)
        desk.send(case, Kind.ACTIVATION, contract=contract, readings=readings)

    def _with_reading_dates(self, desk: Desk, day: date) -> Installation:
        known = desk.point.installation
        last = day if known.last_reading_date == date.min else known.last_reading_date
        first_round = add_months(day, self.reading_months(desk.rules))
        coming = first_round if known.next_reading == date.min else known.next_reading
        return replace(known, last_reading_date=last, next_reading=coming)


def need(desk: Desk, columns: list[str]) -> None:
    if columns:
        typed = " ".join(f"{column}=…" for column in columns)
        raise Refused(
            f"The registry lacks what the retailer must be told. First run: amend {desk.point.cups} {typed}",
            "Faltan datos que hay que comunicar a la comercializadora. La oficina debe corregir antes el punto: "
            + ", ".join(_IN_SPANISH[column] for column in columns),
        )
