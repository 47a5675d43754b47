"""The imports that list several things for a point: meters, gas products and self-consumption.

The rows of a CUPS are that point's whole list, and a row with a CUPS and nothing else is an empty one.
`merge.equipment` compares it with the last list and with the registry.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import msgspec
from msgspec.structs import replace

from gateway.imports.cells import Row
from gateway.imports.loader import Loader
from gateway.imports.merge.equipment import Merged, Merger, MeterMerger, ProductMerger, SelfConsumptionMerger
from gateway.imports.readers import Readers
from gateway.imports.readers import generating_power as generating_power  # released under this module
from gateway.imports.readers import key_of as key_of  # released under this module
from gateway.registry import catalog, feed
from gateway.registry.columns import GENERATOR, facts_of
from gateway.store import corrections, import_staging, import_writes, last_lists, registry
from gateway.store import feed as feed_store
from gateway.store.corrections import Change
from gateway.store.feed import Origin
from gateway.store.import_differences import Sort
from gateway.store.registry import to_json
from processes.registry import Generator, Meter, Product, Sector, SelfConsumption

T = TypeVar("T")


class _Lists(Loader, Generic[T]):
    column: ClassVar[str]  # of `points`, and the feed's kind
    sector: ClassVar[Sector | None] = None
    item: type[T]
    merger: ClassVar[type[Merger]]
    _source = ""

    @cached_property
    def _readers(self) -> Readers:
        return Readers(self, self.kind)

    def read_item(self, row: Row, point: sqlite3.Row) -> T:
        raise NotImplementedError

    def combine(self, items: list[T]) -> list[T]:
        return items

    def read(self, rows: Iterable[Row]) -> None:
        self.stage("point_id INTEGER, item TEXT, place INTEGER, failed INTEGER")
        import_staging.fill(self.db, self._staged(rows))
        left_out = []
        for _, staged in import_staging.lists(self.db):
            if bad := next((row["line"] for row in staged if row["failed"]), None):
                left_out += [row["line"] for row in staged]
                for row in (row for row in staged if not row["failed"]):
                    self.set_aside_with(row["line"], bad)
        self.leave_out(left_out)

    def _staged(self, rows: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        content = [column for column in self.columns if column not in ("cups", "sector", "since")]
        for row in rows:
            is_whole = not row.failed
            if point := self.point(row, self.sector):
                item = to_json(self.read_item(row, point)) if is_whole and any(map(row.has, content)) else None
                place = row.whole("generator", 4, required=False)
                self._source = row.layout.source
                yield row.line, point["id"], item, place, row.failed

    def compared(self) -> Iterator[tuple[sqlite3.Row, Merger, Merged]]:
        """Each point with its list as it is to be. It writes nothing."""
        read, today = msgspec.json.Decoder(self.item).decode, self.site.today()
        for point_id, rows in import_staging.lists(self.db):
            distinct = dict.fromkeys((row["item"], row["place"]) for row in rows if row["item"])
            point = registry.point_by_id(self.db, point_id)
            merger = self.merger(self.db, point, self.choices, today)
            merged = merger.merge(tuple(self.combine([read(item) for item, _ in distinct])), self._source)
            self.result.differences.add(merged.lines)
            yield point, merger, merged

    def apply(self) -> None:
        db, (origin, fed) = self.db, self.origin()
        for point, merger, merged in self.compared():
            if changed := [line for line in merged.lines if line.sort is Sort.CHANGE]:
                self.result.changed += 1
                self._save(origin, point, merger, merged.items)
                said = (Change(None, self.column, line.ours, line.theirs) for line in changed)
                corrections.add(db, point["id"], origin, said)
                if fed:
                    self._feed(origin, point["id"], merged.items)
            last_lists.put(db, point["id"], self.column, merged.last_list)

    def _save(self, origin: Origin, point: sqlite3.Row, merger: Merger, items: Sequence[Any]) -> None:
        import_writes.set_list(self.db, point["id"], self.column, to_json(items) if items else None)

    def _feed(self, origin: Origin, point_id: int, items: Sequence[object]) -> None:
        feed_store.add(self.db, origin, feed_store.Kind(self.column), point_id, to_json(items))


class Meters(_Lists[Meter]):
    kind = column = "meters"
    item, merger = Meter, MeterMerger
    required = ("cups", "number", "type", "owner")
    columns = tuple(catalog.columns(kind))

    def _save(self, origin: Origin, point: sqlite3.Row, merger: Merger, items: Sequence[Any]) -> None:
        assert isinstance(merger, MeterMerger)
        super()._save(origin, point, merger, items)
        replaced = registry.replaced_meters(point)
        if back := replaced.keys() & {meter.number for meter in items}:
            import_writes.set_replaced_meters(
                self.db, point["id"], {o: n for o, n in replaced.items() if o not in back}
            )
        if main := merger.new_main(items):
            own = (
                Meter(main.number, main.model, main.type, main.owner)
                if point["sector"] == Sector.GAS
                else Meter(main.number)
            )
            installation = replace(registry.imported_installation(point), meter=own)
            import_writes.set_installation(self.db, point["id"], point["cups"], installation)
            change = Change(None, "meter_number", registry.devices(point)[0].number, main.number)
            corrections.add(self.db, point["id"], origin, [change])

    def _feed(self, origin: Origin, point_id: int, items: Sequence[object]) -> None:
        """The point's own columns describe its main meter."""
        super()._feed(origin, point_id, items)
        facts = facts_of(registry.load_point(self.db, registry.point_by_id(self.db, point_id)))
        feed_store.add(self.db, origin, feed_store.Kind.POINT, point_id, to_json(feed.Row(facts)))

    def read_item(self, row: Row, point: sqlite3.Row) -> Meter:
        return Meter(**self._readers.fields(row, "meter"))


class Products(_Lists[Product]):
    kind = column = "products"
    item, merger, sector = Product, ProductMerger, Sector.GAS
    required = ("cups", "type", "toll", "daily_kwh", "annual_kwh", "start")
    columns = tuple(catalog.columns(kind))

    def read_item(self, row: Row, point: sqlite3.Row) -> Product:
        product = Product(**self._readers.fields(row, "product"))
        if product.start and product.end and product.end < product.start:
            row.fail("end", "it is before the start", "es anterior al inicio")
        # One that the point has had is no second retailer: its products passed on with the point.
        own = (
            {contract.retailer for contract in registry.load_point(self.db, point).history} if product.retailer else ()
        )
        return replace(product, retailer="") if product.retailer in own else product


class SelfConsumptions(_Lists[SelfConsumption]):
    kind, column = "self-consumption", "self_consumption"
    item, merger, sector = SelfConsumption, SelfConsumptionMerger, Sector.ELECTRICITY
    required = ("cups", "cau", "type", "subsection")
    columns = tuple(catalog.columns(kind))

    def read_item(self, row: Row, point: sqlite3.Row) -> SelfConsumption:
        has_generator = any(map(row.has, GENERATOR))
        generators = (Generator(**self._readers.fields(row, "generator")),) if has_generator else ()
        return SelfConsumption(**self._readers.fields(row, "unit"), generators=generators)

    def is_outdated(self, row: Row, point: sqlite3.Row) -> bool:
        """Kept for outside callers: whether the row is dated before a case's change. The import does not ask."""
        since, activated = row.day("since", required=False), point["self_consumption_since"]
        return bool(activated) and (since is None or str(since) < activated)

    def combine(self, items: list[SelfConsumption]) -> list[SelfConsumption]:
        """A CAU has a row for each generator."""
        by_cau: dict[str, SelfConsumption] = {}
        for item in items:
            earlier = by_cau[item.cau].generators if item.cau in by_cau else ()
            by_cau[item.cau] = replace(item, generators=earlier + item.generators)
        return list(by_cau.values())
