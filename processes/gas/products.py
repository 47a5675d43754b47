"""The products that an A1_38, A1_42 or A1_43 asks for: their start and end dates, and their rejections (rule G17)."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from processes.calendar import DAY, add_months
from processes.cases import Case
from processes.desk import Desk
from processes.gas import tolls
from processes.gas.base import A1_42
from processes.gas.codes import Rejection
from processes.registry import Contract, Product, SupplyPoint
from processes.request_details import AskedProduct, GasSupply, Products
from processes.text import Code, Reason, Refused, Text

__all__ = ()


class Type(Code):
    OPEN_ENDED = "01", "Open-ended product", "Producto indefinido"
    YEAR = "02", "Yearly product", "Producto anual"
    QUARTER = "03", "Quarterly product", "Producto trimestral"
    MONTH = "04", "Monthly product", "Producto mensual"
    DAY = "05", "Daily product", "Producto diario"
    WITHIN_DAY = "06", "Within-day product", "Producto intradiario"


UNCHANGED, CHANGED, NEW = "01", "02", "03"  # reqtype
# Circular 2/2025, article 11.1: its months, and every how many months one can start.
_CALENDAR: dict[str, tuple[int, int]] = {Type.YEAR: (12, 3), Type.QUARTER: (3, 3), Type.MONTH: (1, 1)}
_OWN_CODE = re.compile(r"G(\d{10})-\d+")


def asked(case: Case) -> tuple[AskedProduct, ...]:
    details = case.request.details
    return details.products if isinstance(details, Products | GasSupply) else ()


def first_day(kind: str, day: date) -> date:
    """The first on which such a product can start, from `day` on."""
    if kind not in _CALENDAR:
        return day
    every = _CALENDAR[kind][1]
    start = date(day.year, day.month - (day.month - 1) % every, 1)
    return start if start == day else add_months(start, every)


def followed(point: SupplyPoint, case: Case, wanted: AskedProduct) -> Product | None:
    if wanted.succession not in (UNCHANGED, CHANGED) or not wanted.code:
        return None
    return next((p for p in point.products_on(case.received) if (p.code, p.type) == (wanted.code, wanted.type)), None)


def granted(point: SupplyPoint, case: Case, day: date) -> list[Product]:
    """Those that the case makes or changes, taking effect on `day`. A switch carries one on; an A1_43 renews it."""
    made = []
    for number, wanted in enumerate(asked(case), start=1):
        old = followed(point, case, wanted)
        if old and wanted.succession == UNCHANGED:
            wanted = replace(wanted, daily_kwh=None, annual_kwh=None)
        daily = old.daily_kwh if old and wanted.daily_kwh is None else wanted.daily_kwh
        if wanted.type == Type.OPEN_ENDED or daily is None:
            continue  # that is the contract itself
        if old and case.process == A1_42:
            made.append(replace(old, daily_kwh=daily, annual_kwh=wanted.annual_kwh or old.annual_kwh))
            continue
        earliest = old.end + DAY if old and old.end else case.received + DAY * (wanted.type != Type.WITHIN_DAY)
        start = first_day(wanted.type, max(day, earliest))
        end = add_months(start, _CALENDAR[wanted.type][0]) - DAY if wanted.type in _CALENDAR else start
        annual = wanted.annual_kwh or (old.annual_kwh if old else int(daily * ((end - start).days + 1)))
        made.append(Product(wanted.type, wanted.toll, daily, annual, start, end, f"G{case.number}-{number}"))
    return made


def after(point: SupplyPoint, case: Case, day: date) -> tuple[Product, ...]:
    made = granted(point, case, day)
    return (*(p for p in point.products if p.code not in {product.code for product in made}), *made)


def case_of(product: Product) -> int | None:
    """The case that made it, which its code tells."""
    return int(found[1]) if (found := _OWN_CODE.fullmatch(product.code)) else None


def set_toll(desk: Desk, day: date, toll: str) -> None:
    """Those that have not ended follow the contract's."""
    live = desk.point.products_on(day)
    desk.set_products(replace(p, toll=toll) if p in live else p for p in desk.point.products)


def end(desk: Desk, day: date, ending: Iterable[Product]) -> None:
    """Before `day`. One that has not begun is dropped."""
    gone = set(ending) & set(desk.point.products_on(day))
    kept = (
        replace(p, end=day - DAY) if p in gone else p for p in desk.point.products if p not in gone or p.start < day
    )
    desk.set_products(kept)


def end_those_of(desk: Desk, day: date, switch: Contract) -> None:
    """An undone switch takes with it the products that it, or its retailer since, brought."""
    if switch.case_id:
        end(desk, day, (p for p in desk.point.products if (case_of(p) or 0) >= switch.case_id))


def objections(desk: Desk, case: Case, toll: str) -> Iterator[Reason]:
    for wanted in asked(case):
        if wanted.type == Type.OPEN_ENDED:
            if case.process != A1_42:
                yield Rejection.OPEN_ENDED_LISTED.reason()
            elif wanted.succession == NEW and not desk.contract.products_only:
                yield Rejection.SECOND_OPEN_ENDED.reason()
        elif wanted.daily_kwh is None and wanted.succession == NEW:
            yield Rejection.MISSING_FIELDS.reason("productqd")
        if wanted.toll != toll:
            yield Rejection.TOLLS_DIFFER.reason(f"{wanted.toll} y {toll}")


def doubts(desk: Desk, case: Case, *, telemetered: bool) -> Iterator[Text]:
    for wanted in () if case.accepted else asked(case):
        if wanted.type != Type.OPEN_ENDED and wanted.succession in (UNCHANGED, CHANGED):
            if not followed(desk.point, case, wanted):
                yield Text(
                    "it follows on from a product that the registry lacks: import it, or it counts as new",
                    "continúa un producto que no consta: impórtelo, o contará como nuevo",
                )
        elif wanted.type == Type.YEAR and desk.in_force and not desk.contract.products_only:
            yield Text(
                "a yearly product may not overlap the open-ended one (Circular 2/2025, article 11.4)",
                "un producto anual no puede solaparse con el indefinido (Circular 2/2025, artículo 11.4)",
            )
        carries_on = case.process == A1_42 and wanted.succession == UNCHANGED
        if wanted.type not in (Type.OPEN_ENDED, Type.YEAR) and not (telemetered or carries_on):
            yield Text(
                "a product of under a year needs telemetering (Circular 6/2020, article 23.2)",
                "un producto de menos de un año exige telemedida (Circular 6/2020, artículo 23.2)",
            )
        if not carries_on:
            yield from excess(wanted.daily_kwh, wanted.annual_kwh)
            if tolls.is_too_small(wanted.toll, wanted.annual_kwh or 0):
                yield from tolls.doubts(wanted.toll, wanted.annual_kwh)


def excess(daily_kwh: Decimal | None, annual_kwh: int | None) -> Iterator[Text]:
    if daily_kwh and annual_kwh and daily_kwh > annual_kwh:
        yield Text(
            f"it asks for more in a day, {daily_kwh:.0f} kWh, than it expects in all, {annual_kwh}",
            f"pide más para un día, {daily_kwh:.0f} kWh, de lo que prevé en total, {annual_kwh}",
        )


def check_granted(desk: Desk, case: Case) -> None:
    """A reviewer cannot accept what has no capacity."""
    if len(granted(desk.point, case, desk.today)) < sum(wanted.type != Type.OPEN_ENDED for wanted in asked(case)):
        raise Refused(
            "A product gives no capacity, and follows on from none that is known: import that one, or reject it",
            "Un producto no trae caudal ni continúa uno que conste: importe ese producto, o rechace la solicitud",
        )
