"""The imports that list several things for a point: meters, gas products and self-consumption.

The rows of a CUPS replace that point's list. A row with a CUPS and nothing else empties it.
"""

import re
import sqlite3
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import ClassVar, Generic, TypeVar

import msgspec
from msgspec.structs import replace

from gateway.imports.cells import Row
from gateway.imports.loader import Loader
from gateway.store import registry
from gateway.store.registry import to_json
from processes.registry import Generator, Meter, Product, Sector, SelfConsumption

T = TypeVar("T")
_GENERATOR = ("power_w", "installation_type", "scheme", "technology", "cil", "ancillary_services", "single_contract")


class _Lists(Loader, Generic[T]):
    column: ClassVar[str]  # of `points`
    sector: ClassVar[Sector | None] = None
    item: type[T]

    def read_item(self, row: Row, point: sqlite3.Row) -> T:
        raise NotImplementedError

    def combine(self, items: list[T]) -> list[T]:
        return items

    def is_outdated(self, row: Row, point: sqlite3.Row) -> bool:
        return False

    def read(self, rows: Iterable[Row]) -> None:
        self.stage("point_id INTEGER, item TEXT")
        self.db.executemany("INSERT INTO stage VALUES (?, ?, ?)", self._staged(rows))

    def _staged(self, rows: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        content = [column for column in self.columns if column not in ("cups", "sector", "since")]
        for row in rows:
            if point := self.point(row, self.sector):
                is_empty = not any(row.raw(column, required=False) for column in content)
                item = None if is_empty else to_json(self.read_item(row, point))
                if not self.is_outdated(row, point) and not row.failed:
                    yield row.line, point["id"], item

    def apply(self) -> None:
        read = msgspec.json.Decoder(self.item).decode
        staged = self.db.execute("SELECT point_id, item FROM stage ORDER BY point_id, line")
        for point_id, rows in groupby(staged, key=lambda row: row[0]):
            items = self.combine([read(item) for item in dict.fromkeys(row[1] for row in rows) if item])
            sql = f"UPDATE points SET {self.column} = ?1 WHERE id = ?2 AND {self.column} IS NOT ?1"
            self.result.changed += self.db.execute(sql, (to_json(items) if items else None, point_id)).rowcount


class Meters(_Lists[Meter]):
    column, item = "meters", Meter
    required = ("cups", "number", "type", "owner")
    columns = (
        *required,
        "sector",
        "device",
        "model",
        "pressure_bar",
        "brand",
        "equipment_type",
        "seal",
        "year",
        "digits",
        "owner_name",
    )

    def read_item(self, row: Row, point: sqlite3.Row) -> Meter:
        number = row.serial("number", 18)
        if point["sector"] == Sector.GAS:
            codes = self.gas_codes
            corrector = bool(row.choice("device", {"meter": False, "corrector": True}, required=False))
            return Meter(
                number=number,
                model=row.text("model", 50),
                type=row.code("type", codes("correctortype")) if corrector else row.text("type", 50),
                owner=row.code("owner", codes("counterproperty")),
                corrector=corrector,
                pressure_bar=row.number("pressure_bar", 5, 3, required=False),
            )
        codes = self.electricity_codes
        return Meter(
            number=number,
            model=row.text("model", 30, required=False),
            type=row.code("type", codes("TipoAparato")),
            owner=row.code("owner", codes("TipoPropiedadAparato")),
            brand=row.digits("brand", 3, pad=3),
            equipment_type=row.code("equipment_type", codes("TipoEquipoMedida")),
            seal=row.serial("seal", 8),
            year=row.whole("year", 4),
            digits=row.whole("digits", 2, required=False),
            owner_name=row.text("owner_name", 20, required=False),
        )


class Products(_Lists[Product]):
    column, item, sector = "products", Product, Sector.GAS
    required = ("cups", "type", "toll", "daily_kwh", "annual_kwh", "start")
    columns = (*required, "end", "code", "retailer")

    def read_item(self, row: Row, point: sqlite3.Row) -> Product:
        start, end = row.day("start") or date.min, row.day("end", required=False)
        if end and end < start:
            row.fail("end", "it is before the start", "es anterior al inicio")
        retailer = row.digits("retailer", 4, required=False, pad=4)
        # One that the point has had is no second retailer: its products passed on with the point.
        own = {contract.retailer for contract in registry.load_point(self.db, point).history} if retailer else ()
        return Product(
            type=row.code("type", self.gas_codes("producttype")),
            toll=row.code("toll", self.gas_codes("producttolltype")),
            daily_kwh=row.number("daily_kwh", 9, 7) or Decimal(0),
            annual_kwh=row.whole("annual_kwh", 12) or 0,
            start=start,
            end=end,
            code=row.serial("code", 26, required=False),
            retailer="" if retailer in own else retailer,
        )


class SelfConsumptions(_Lists[SelfConsumption]):
    column, item, sector = "self_consumption", SelfConsumption, Sector.ELECTRICITY
    required = ("cups", "cau", "type", "subsection")
    columns = (*required, "since", "collective", "cups_type", *_GENERATOR)

    def read_item(self, row: Row, point: sqlite3.Row) -> SelfConsumption:
        codes = self.electricity_codes
        generators = []
        if any(row.raw(column, required=False) for column in _GENERATOR):
            generators.append(
                Generator(
                    power_w=row.whole("power_w", 14) or 0,
                    installation_type=row.code("installation_type", codes("TipoInstalacion")),
                    scheme=row.code("scheme", codes("EsquemaMedida")),
                    technology=row.code("technology", codes("TecGenerador")),
                    cil=_key(row, "cil", 25, required=False),
                    ancillary_services=row.flag("ancillary_services"),
                    single_contract=row.flag("single_contract"),
                )
            )
        return SelfConsumption(
            cau=_key(row, "cau", 26, required=True),
            type=row.code("type", codes("TipoAutoconsumo")),
            subsection=row.code("subsection", codes("TipoSubseccion")),
            collective=row.flag("collective"),
            generators=tuple(generators),
            cups_type=row.code("cups_type", codes("TipoCUPS"), required=False),
        )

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


def _key(row: Row, column: str, length: int, *, required: bool) -> str:
    value = row.raw(column, required).upper()
    if value and not re.fullmatch(rf"[A-Z0-9]{{{length}}}", value):
        row.fail(column, f"it must be {length} letters and digits", f"debe tener {length} letras y cifras")
    return value
