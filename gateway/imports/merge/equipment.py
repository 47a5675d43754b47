"""Merges a point's list of meters, products or self-consumption by the comparison of three values (`three_way`).

The whole list is one value, but for the products: those are compared one by one.
"""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from gateway.imports.choices import Choice, Choices
from gateway.imports.merge.last_list import meter_key
from gateway.imports.merge.three_way import Memory, Verdict
from gateway.store import corrections, feed, last_lists, registry
from gateway.store.import_differences import Difference, Sort
from gateway.store.registry import to_json
from processes.gas.products import case_of
from processes.registry import Meter, Product, SelfConsumption

__all__ = ()

Items = tuple[Any, ...]
Parts = dict[str, Items]


class _LastList(Struct, omit_defaults=True):
    items: msgspec.Raw
    seq: int = 0  # the feed's end when it was imported
    memory: dict[str, Memory] = {}


class Merged(NamedTuple):
    items: Items  # as the point is to have them
    lines: list[Difference]
    last_list: str


class Merger:
    """For one point."""

    column: str
    item: type
    has_taken = False  # the list's side of a conflict

    def __init__(self, db: sqlite3.Connection, point: sqlite3.Row, choices: Choices, today: date) -> None:
        self.db, self.point, self.choices, self.today = db, point, choices, today

    def ours(self) -> Items:
        return self._read(self.point[self.column] or "[]")

    def imported(self) -> Items:
        """What stands for the last list where an earlier release imported it."""
        raise NotImplementedError

    def parts(self, items: Items) -> Parts:
        """The values that are compared apart."""
        return {"": items}

    def key(self, items: Items) -> str:
        """Equal for a value and its echo, which may describe it more or less fully."""
        raise NotImplementedError

    def chosen(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Items:
        return says if verdict is Verdict.CHANGE else ours

    def _read(self, data: str | bytes | msgspec.Raw) -> Items:
        items: Items = msgspec.json.decode(data, type=tuple[self.item, ...])  # type: ignore[name-defined]
        return items

    def merge(self, listed: Items, source: str) -> Merged:
        """An export says nothing of what the ERP has, so it does not become the last list."""
        stored = last_lists.get(self.db, self.point["id"], self.column)
        last = msgspec.json.decode(stored["data"], type=_LastList) if stored else _LastList(_raw(self.imported()))
        known, had = to_json(last), self._had(last.seq)
        said, says, ours = self.parts(self._read(last.items)), self.parts(listed), self.parts(self.ours())
        items, lines = list[Any](), list[Difference]()
        for name in {**says, **ours, **said}:
            values = tuple(parts.get(name, ()) for parts in (said, says, ours))
            before, theirs, now = map(self.key, values)
            memory = last.memory.setdefault(name, Memory())
            was_disputed, why = memory.is_disputed, memory.reason(before, theirs)
            memory.catch_up(before, [*(self.key(parts.get(name, ())) for parts in had), now], self.today)
            verdict = memory.judge(before, theirs, now, self.today, source, is_changed=values[0] != values[1])
            verdict = self.overruled(verdict, *values)
            if verdict is Verdict.CONFLICT and (choice := self.choices.of(self.point["cups"], self.column)):
                verdict = Verdict.CHANGE if choice is Choice.TAKE else Verdict.BEHIND
                self.has_taken |= choice is Choice.TAKE
            memory.is_disputed = verdict is Verdict.CONFLICT
            items += (result := self.chosen(verdict, *values))
            if result != values[2]:
                lines.append(self._line(Sort.CHANGE, values[2], result))
            if verdict is Verdict.BEHIND:
                lines.append(self._line(Sort.BEHIND, values[2], values[1]))
            elif verdict is Verdict.CONFLICT:
                line = self._line(Sort.CONFLICT, values[2], values[1])
                lines.append(line._replace(choice=self.column, why=why, is_new=not was_disputed))
        memories = {name: each for name, each in last.memory.items() if each != Memory()}
        is_same = Counter(items) == Counter(self.ours())
        remembered = known if source == "export" else to_json(_LastList(_raw(listed), feed.last(self.db), memories))
        return Merged(self.ours() if is_same else tuple(items), lines, remembered)

    def overruled(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Verdict:
        return verdict

    def _had(self, seq: int) -> list[Parts]:
        set_by_cases = feed.lists_set_by_cases(self.db, self.point["id"], feed.Kind(self.column), seq)
        return [self.parts(self._read(data)) for data in set_by_cases]

    def _line(self, sort: Sort, ours: Items, theirs: Items) -> Difference:
        return Difference(sort, self.point["sector"], self.point["cups"], self.column, to_json(ours), to_json(theirs))


def _raw(items: Items) -> msgspec.Raw:
    return msgspec.Raw(msgspec.json.encode(items))


def _sorted_key(items: Iterable[Any], of: Callable[[Any], object]) -> str:
    return " ".join(sorted(str(of(item)) for item in items))


class MeterMerger(Merger):
    """What is compared is which meters the point has. Their descriptions are the list's to give."""

    column, item = "meters", Meter

    def ours(self) -> Items:
        return registry.renumbered(self.point, registry.imported_meters(self.point))

    def imported(self) -> Items:
        return registry.imported_meters(self.point)

    def key(self, items: Items) -> str:
        return _sorted_key(items, lambda meter: meter_key(meter.number))

    def merge(self, listed: Items, source: str) -> Merged:
        self._in_place = {meter_key(meter.number): meter.number for meter in registry.devices(self.point)}
        made = (each for each in corrections.of_point(self.db, self.point["id"]) if each["column"] == "meter_number")
        numbers = (*registry.replaced_meters(self.point), *filter(None, (each["old"] for each in made)))
        self._removed = set(map(meter_key, numbers)) - self._in_place.keys()
        spelled = (replace(m, number=self._in_place.get(meter_key(m.number), m.number)) for m in listed)
        return super().merge(tuple({meter.number: meter for meter in spelled}.values()), source)

    def overruled(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Verdict:
        """The main meter can be replaced without ever having been in this list."""
        before, theirs = ({meter_key(meter.number) for meter in meters} for meters in (said, says))
        if verdict in (Verdict.CHANGE, Verdict.CONFLICT) and (theirs - before) & self._removed:
            return Verdict.CONFLICT if before else Verdict.BEHIND
        is_echo = theirs <= self._in_place.keys() and before - theirs <= self._removed
        return Verdict.CHANGE if verdict is Verdict.CONFLICT and is_echo else verdict

    def chosen(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Items:
        if verdict is Verdict.CHANGE:
            return says
        known = {meter.number for meter in ours}
        news = (meter for meter in says if meter not in said or meter.number not in known)
        described = {meter.number: meter for meter in news if meter_key(meter.number) in self._in_place}
        return tuple(({meter.number: meter for meter in ours} | described).values())

    def _line(self, sort: Sort, ours: Items, theirs: Items) -> Difference:
        """A main meter that no list has described is the registry's side of a difference too."""
        return super()._line(sort, ours if ours or sort is Sort.CHANGE else tuple(registry.devices(self.point)), theirs)

    def new_main(self, items: Sequence[Meter]) -> Meter | None:
        """The meter that takes the main one's place, where the list has dropped that one, or a clerk has said so."""
        main, before = next(iter(registry.devices(self.point)), None), {meter.number for meter in self.ours()}
        if not (
            registry.imported_installation(self.point).meter and main and (main.number in before or self.has_taken)
        ):
            return None
        if main.number in {meter.number for meter in items}:
            return None
        meters = [meter for meter in items if not meter.corrector]
        return next((meter for meter in meters if meter.number not in before), next(iter(meters), None))


class ProductMerger(Merger):
    column, item = "products", Product

    def imported(self) -> Items:
        return tuple(product for product in self.ours() if not case_of(product))

    def parts(self, items: Items) -> Parts:
        """A product is known by its kind and first day, since an ERP need not keep our code of it."""
        found: Parts = {}
        for product in items:
            name = f"{product.type} {product.start} {product.retailer}"
            found[name] = (*found.get(name, ()), product)
        return found

    def key(self, items: Items) -> str:
        return _sorted_key(items, lambda p: (p.toll, f"{p.daily_kwh.normalize():f}", p.annual_kwh, str(p.end)))

    def overruled(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Verdict:
        """A list can give an end to a product that the gateway activated, but not drop it while it runs."""
        if said and ours and not says and all(map(case_of, ours)) and verdict is not Verdict.BEHIND:
            is_running = any((product.end or date.max) >= self.today for product in ours)
            return Verdict.CONFLICT if is_running else Verdict.CHANGE
        is_ended = len(says) == len(ours) == 1 and says[0].code and says[0].end and not said
        is_only_ended = is_ended and replace(says[0], end=None) == replace(ours[0], end=None)
        return Verdict.CHANGE if verdict is Verdict.CONFLICT and is_only_ended else verdict

    def chosen(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Items:
        """Our own code stays: it names the case that activated the product."""
        if verdict is Verdict.CHANGE and len(says) == len(ours) == 1 and case_of(ours[0]):
            return (replace(says[0], code=ours[0].code),)
        return super().chosen(verdict, said, says, ours)


class SelfConsumptionMerger(Merger):
    column, item = "self_consumption", SelfConsumption

    def imported(self) -> Items:
        if not self.point["self_consumption_since"]:
            return self.ours()
        earlier = (contract.self_consumption_before for _, contract in registry.versions(self.db, self.point["id"]))
        return next((units for units in earlier if units is not None), ())

    def key(self, items: Items) -> str:
        def of(unit: SelfConsumption) -> object:
            return (
                unit.cau,
                unit.type,
                unit.subsection,
                bool(unit.collective),
                sorted(g.power_w for g in unit.generators),
            )

        return _sorted_key(items, of)

    def overruled(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Verdict:
        """An echo may say what a request did not, such as a generator's technology."""
        return Verdict.CHANGE if verdict is Verdict.AGREED and said != says else verdict

    def chosen(self, verdict: Verdict, said: Items, says: Items, ours: Items) -> Items:
        if verdict is not Verdict.CHANGE:
            return ours
        if self.key(said) == self.key(ours) or self.key(says) != self.key(ours):
            return says
        listed = {unit.cau: unit for unit in says}
        return tuple(_completed(unit, listed[unit.cau]) for unit in ours)


def _completed(ours: Any, echo: Any) -> Any:
    """With the fields that only its echo gives."""
    empty = {name: getattr(echo, name) for name in ours.__struct_fields__ if getattr(ours, name) in ("", None)}
    if isinstance(ours, SelfConsumption):
        by_power = sorted(echo.generators, key=lambda each: each.power_w)
        pairs = zip(sorted(ours.generators, key=lambda each: each.power_w), by_power, strict=True)
        empty["generators"] = tuple(_completed(own, listed) for own, listed in pairs)
    return replace(ours, **empty)
