"""A1_43: the point's retailer adds products to its contract (rule G20). The case is open until the first starts."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import ClassVar

from processes import lifecycle, planning
from processes.cases import Case
from processes.desk import Desk
from processes.events import Timing
from processes.gas import a1_05, base, products
from processes.gas.base import A1_43, GasProcess
from processes.gas.codes import Rejection
from processes.outcome import Kind
from processes.registry import Reading
from processes.roles import Basis
from processes.text import Code, Reason, Text

__all__ = ()


class AddedProducts(GasProcess):
    name = A1_43
    title = Text("Products", "Contratación de productos")
    answer_rule = rejection_rule = pause_rule = "G20"
    is_movement = False
    steps: ClassVar[Mapping[Kind, str]] = {**base.REQUESTER_STEPS, Kind.INCIDENT: "A25"}

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from base.retailer_objections(desk, case)
        yield from base.ending_objections(desk, case)
        if any(map(a1_05.changes_toll, desk.earlier(case))):
            yield Rejection.OWN_CHANGE_OPEN.reason()
        if not case.accepted:  # a new holder takes on the contract's products
            yield from base.document_objections(desk, case)
            starts = (product.start for product in products.granted(desk.point, case, case.received))
            yield from base.date_objections(desk, case, max(starts, default=date.min))
            yield from _start_objections(case)
        yield from products.objections(desk, case, desk.contract.toll)

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        yield from products.doubts(desk, case, telemetered=desk.point.installation.telemetered)
        if desk.is_suspended and not case.accepted:
            yield base.STAYS_CUT

    def plan(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        planning.plan(desk, case, field_work=field_work)
        is_soon = case.request.timing is Timing.SOON and not field_work
        granted = products.granted(desk.point, case, desk.today if is_soon else planning.planned(case))
        planning.set_date(desk, case, min(product.start for product in granted), Basis.FIXED)

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        products.check_granted(desk, case)
        self.plan(desk, case, field_work=field_work)
        lifecycle.accept(desk, case)
        if not case.field_work and planning.planned(case) <= desk.today:
            lifecycle.activate(desk, case, desk.today)

    def needs_reading(self, case: Case) -> bool:
        return False

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        desk.set_products(products.after(desk.point, case, day))
        lifecycle.complete(desk, case, "G20", day)
        desk.send(case, Kind.ACTIVATION, contract=desk.contract)

    def bars(self, desk: Desk, case: Case, later: Case) -> Iterator[Reason]:
        if a1_05.changes_toll(later):
            yield Rejection.OWN_CHANGE_OPEN.reason("hay productos pendientes con el peaje actual")

    def ended_by(self, desk: Desk, case: Case, other: Case, code: Code) -> Code:
        return code if code is Rejection.REPOSICION_PREVAILS else Rejection.BEFORE_ITS_START


def _start_objections(case: Case) -> Iterator[Reason]:
    if (day := case.request.fixed_date) is None:
        return
    for wanted in products.asked(case):
        if day < case.received or (day == case.received and wanted.type != products.Type.WITHIN_DAY):
            yield Rejection.STARTS_TOO_EARLY.reason()
        elif products.first_day(wanted.type, day) != day:
            yield Rejection.WRONG_START.reason()
