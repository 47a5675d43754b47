"""A1_42: a change of retailer that brings products (rule G18). In all else it is an A1_41."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from processes.cases import Case
from processes.desk import Desk
from processes.gas import products
from processes.gas.a1_41 import SwitchWithChanges
from processes.gas.base import A1_42
from processes.registry import Contract, Reading
from processes.text import Reason, Text

__all__ = ()


class SwitchWithProducts(SwitchWithChanges):
    name = A1_42
    title = Text("Switch with products", "Cambio de comercializadora con productos")

    def objections(self, desk: Desk, case: Case) -> Iterator[Reason]:
        yield from super().objections(desk, case)
        if not case.accepted:
            yield from products.objections(desk, case, desk.contract.toll)

    def doubts(self, desk: Desk, case: Case) -> Iterator[Text]:
        yield from products.doubts(desk, case, telemetered=desk.point.installation.telemetered)
        if not case.accepted and _capacity(desk.contract, case) is not None:
            yield Text("it changes the open-ended product", "cambia el producto indefinido")

    def admit(self, desk: Desk, case: Case, *, field_work: bool) -> None:
        products.check_granted(desk, case)
        super().admit(desk, case, field_work=field_work)

    def changed(self, desk: Desk, case: Case, day: date) -> Contract:
        contract = super().changed(desk, case, day)
        if (capacity := _capacity(contract, case)) is None:
            return contract
        return replace(contract, daily_kwh=capacity, products_only=False)

    def carry_out(self, desk: Desk, case: Case, day: date, readings: list[Reading]) -> None:
        desk.set_products(products.after(desk.point, case, day))
        super().carry_out(desk, case, day, readings)


def _capacity(contract: Contract, case: Case) -> Decimal | None:
    """That of the open-ended product, where the list changes or begins it."""
    listed = (
        p for p in products.asked(case) if p.type == products.Type.OPEN_ENDED and p.succession != products.UNCHANGED
    )
    return next((p.daily_kwh for p in listed if contract.products_only or p.daily_kwh != contract.daily_kwh), None)
