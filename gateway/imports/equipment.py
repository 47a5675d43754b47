"""The imports that list several things for a point: meters, gas products and self-consumption.

The rows of a CUPS replace that point's list. A row with a CUPS and nothing else empties it.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import ClassVar, Generic, TypeVar

import msgspec
from msgspec.structs import replace

from gateway.imports.cells import Row
from gateway.imports.loader import Loader
from gateway.imports.readers import Readers
from gateway.imports.readers import generating_power as generating_power  # released under this module
from gateway.imports.readers import key_of as key_of  # released under this module
from gateway.registry import catalog, feed
from gateway.registry.columns import GENERATOR, facts_of
from gateway.store import feed as feed_store
from gateway.store import import_staging, import_writes, registry
from gateway.store.feed import Origin
from gateway.store.registry import to_json
from processes.gas.products import case_of
from processes.registry import Generator, Meter, Product, Sector, SelfConsumption
from processes.text import Text

T = TypeVar("T")
_OUTDATED = Text(
    "a request has changed the point's self-consumption since, so the row is not applied",
    "una solicitud ha cambiado después el autoconsumo del punto, y la fila no se aplica",
)
_KEPT = Text(
    "a product that the gateway activated is not in the list, and stays",
    "un producto que activó la pasarela no está en la lista, y se mantiene",
)


class _Lists(Loader, Generic[T]):
    column: ClassVar[str]  # of `points`, and the feed's kind
    sector: ClassVar[Sector | None] = None
    item: type[T]

    @cached_property
    def _readers(self) -> Readers:
        return Readers(self, self.kind)

    def read_item(self, row: Row, point: sqlite3.Row) -> T:
        raise NotImplementedError

    def combine(self, items: list[T]) -> list[T]:
        return items

    def is_outdated(self, row: Row, point: sqlite3.Row) -> bool:
        return False

    def _fitted(self, items: list[T], point: sqlite3.Row) -> list[T]:
        """The list as it is to be stored, with the point as it is now."""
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
                if self.is_outdated(row, point) and not row.failed:
                    row.warn("since", *_OUTDATED)
                else:
                    yield row.line, point["id"], item, place, row.failed

    def apply(self) -> None:
        db, (origin, fed), read = self.db, self.origin(), msgspec.json.Decoder(self.item).decode
        for point_id, rows in import_staging.lists(db):
            distinct = dict.fromkeys((row["item"], row["place"]) for row in rows if row["item"])
            items = self.combine([read(item) for item, _ in distinct])
            items = self._fitted(items, registry.point_by_id(db, point_id))
            if import_writes.set_list(db, point_id, self.column, to_json(items) if items else None):
                self.result.changed += 1
                if fed:
                    self._feed(origin, point_id, items)

    def _feed(self, origin: Origin, point_id: int, items: Sequence[object]) -> None:
        feed_store.add(self.db, origin, feed_store.Kind(self.column), point_id, to_json(items))


class Meters(_Lists[Meter]):
    kind = column = "meters"
    item = Meter
    required = ("cups", "number", "type", "owner")
    columns = tuple(catalog.columns(kind))

    def _fitted(self, items: list[Meter], point: sqlite3.Row) -> list[Meter]:
        return list(registry.renumbered(point, items))

    def _feed(self, origin: Origin, point_id: int, items: Sequence[object]) -> None:
        """The point's own columns describe its main meter."""
        super()._feed(origin, point_id, items)
        facts = facts_of(registry.load_point(self.db, registry.point_by_id(self.db, point_id)))
        feed_store.add(self.db, origin, feed_store.Kind.POINT, point_id, to_json(feed.Row(facts)))

    def read_item(self, row: Row, point: sqlite3.Row) -> Meter:
        return Meter(**self._readers.fields(row, "meter"))


class Products(_Lists[Product]):
    kind = column = "products"
    item, sector = Product, Sector.GAS
    required = ("cups", "type", "toll", "daily_kwh", "annual_kwh", "start")
    columns = tuple(catalog.columns(kind))

    def _fitted(self, items: list[Product], point: sqlite3.Row) -> list[Product]:
        """A list that lacks a product that the gateway activated is older than that. To end one, give its `end`."""
        listed = {product.code for product in items}
        live = registry.load_point(self.db, point).products_on(self.site.today())
        kept = [product for product in live if case_of(product) and product.code not in listed]
        self.result.notes.update([("code", _KEPT)] * len(kept))
        return items + kept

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
    item, sector = SelfConsumption, Sector.ELECTRICITY
    required = ("cups", "cau", "type", "subsection")
    columns = tuple(catalog.columns(kind))

    def read_item(self, row: Row, point: sqlite3.Row) -> SelfConsumption:
        has_generator = any(map(row.has, GENERATOR))
        generators = (Generator(**self._readers.fields(row, "generator")),) if has_generator else ()
        return SelfConsumption(**self._readers.fields(row, "unit"), generators=generators)

    def is_outdated(self, row: Row, point: sqlite3.Row) -> bool:
        """An import never undoes a later activation."""
        since, activated = row.day("since", required=False), point["self_consumption_since"]
        return bool(activated) and (since is None or str(since) < activated)

    def combine(self, items: list[SelfConsumption]) -> list[SelfConsumption]:
        """A CAU has a row for each generator."""
        by_cau: dict[str, SelfConsumption] = {}
        for item in items:
            earlier = by_cau[item.cau].generators if item.cau in by_cau else ()
            by_cau[item.cau] = replace(item, generators=earlier + item.generators)
        return list(by_cau.values())
