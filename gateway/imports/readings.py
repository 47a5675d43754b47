"""The readings import."""

import sqlite3
from collections.abc import Iterable, Iterator
from decimal import Decimal

from msgspec.structs import replace

from gateway.imports.cells import Row
from gateway.imports.layout import BY_PERIOD
from gateway.imports.loader import Loader
from gateway.imports.readers import check_reading
from gateway.registry import catalog
from gateway.store import feed, import_staging, registry
from gateway.store.registry import to_json
from processes import plausibility
from processes.electricity.codes import Tariff
from processes.metering import NO_TOTALS
from processes.registry import Meter, ReadingKind, Sector
from processes.text import Text

_KINDS = {kind.value: kind for kind in ReadingKind}
# "1", "P1", and the CNMC's "91" and "A1" all name the first period; 0 is the total.
_PERIODS = {f"{prefix}{n}": str(n or "") for n in range(7) for prefix in ("", "p", "9", "a")} | {"total": ""}
_ACTIVE_ENERGY = "AE"


class Readings(Loader):
    kind = "readings"
    required = ("cups", "date", "value", "kind")
    columns = tuple(catalog.columns(kind))

    def read(self, rows: Iterable[Row]) -> None:
        self.stage(
            "point_id INTEGER, day TEXT, meter TEXT, period TEXT, magnitude TEXT, value TEXT, kind TEXT, "
            "reset INTEGER, unchecked INTEGER, known INTEGER"
        )
        import_staging.fill(self.db, self._staged(row for row in rows if not row.failed))

    def _staged(self, rows: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        today = self.site.today()
        for row in rows:
            point, day, kind = self.point(row), row.day("date"), row.choice("kind", _KINDS)
            is_gas = row.sector == Sector.GAS
            period = row.choice("period", _PERIODS, required=False) or ""
            magnitude = row.code("magnitude", self.electricity_codes("MagnitudMedida"), required=False)
            values = self._values(row, point, period, magnitude) if point else {}
            if is_gas and (any(values) or magnitude):
                row.fail("period", "a gas reading has no period or magnitude", "el gas no tiene periodo ni magnitud")
            if day and day > today and not self.site.config.site.sandbox:
                row.fail("date", "it is in the future", "es una fecha futura")
            meter, flags = self._meter(row, point), (bool(row.flag("rollover")), bool(row.flag("unchecked")))
            if point and kind and not row.failed:
                magnitude = "" if magnitude == _ACTIVE_ENERGY else magnitude
                for dial, value in values.items():
                    yield row.line, point["id"], str(day), meter, dial, magnitude, str(value), kind.value, *flags, False

    def _values(self, row: Row, point: sqlite3.Row, period: str, magnitude: str) -> dict[str, Decimal | None]:
        """By period. A row has one value, or a column for each period, or both: that one is then the total."""
        values = {column[1]: self._value(row, column, magnitude) for column in BY_PERIOD if row.has(column)}
        if values and period:
            row.fail(
                "period", "the row has a column for each period too", "la fila trae además una columna por periodo"
            )
        unused = [dial for dial in "456" if values.get(dial) == 0]
        if unused and (history := registry.load_point(self.db, point).history) and history[-1].tariff == Tariff.T20:
            values = {dial: value for dial, value in values.items() if dial not in unused}  # it has three periods
        if row.has("value") or not values:
            values[period] = self._value(row, "value", magnitude)
        return values

    def _value(self, row: Row, column: str, magnitude: str) -> Decimal | None:
        if row.sector == Sector.GAS:
            value = row.amount(column, "m3", 10, 3)
        elif magnitude in ("", _ACTIVE_ENERGY, "AS"):
            value = row.amount(column, "kWh", 10, 3 if row.layout.is_export else 2)
        elif magnitude in NO_TOTALS and (heading := row.layout.headings.get(column)) and heading.unit == "kW":
            value = row.amount(column, "W", 10, 2)
        else:
            value = row.number(column, 10, 2)
        check_reading(row, column, value)
        return value

    def _meter(self, row: Row, point: sqlite3.Row | None) -> str:
        if row.flag("removed_meter"):
            return row.serial("meter", 18, required=False)
        numbers = [meter.number for meter in registry.devices(point)] if point else []
        meter = row.serial("meter", 18, required=len(numbers) > 1) or next(iter(numbers), "")
        if point and meter and meter not in numbers:
            # A spreadsheet drops a number's leading zeros.
            if len(same := [number for number in numbers if number.lstrip("0") == meter]) == 1:
                return same[0]
            row.fail("meter", f"the point has no meter {meter}", f"el punto no tiene el contador {meter}")
        return meter

    def apply(self) -> None:
        db, (origin, fed) = self.db, self.origin()
        import_staging.drop_superseded_estimates(db)
        import_staging.mark_known_readings(db)
        self.result.changed = import_staging.save_readings(db)
        for row in import_staging.saved_readings(db):
            if fault := _fault(row):
                self.result.fail(row["line"], "value", *fault)
                continue
            if row["reset"] and row["previous"] and not (row["known"] or row["unchecked"]):
                self._doubt_rollover(row)
            if fed and not row["known"] and row["given"] == row["value"]:
                feed.add(db, origin, feed.Kind.READING, row["point_id"], to_json(registry.read_reading(row)))

    def _doubt_rollover(self, row: sqlite3.Row) -> None:
        reading, devices = registry.read_reading(row), registry.devices(registry.point_by_id(self.db, row["point_id"]))
        last = replace(reading, value=Decimal(row["previous"]))
        meter = next((meter for meter in devices if meter.number == reading.meter), Meter(""))
        if reading.value < last.value and (doubt := plausibility.doubt_of_rollover(meter, last, reading)):
            self.result.warn(row["line"], "rollover", *doubt)


def _fault(row: sqlite3.Row) -> Text | None:
    value, previous, following = row["given"], row["previous"], row["following"]
    if row["unchecked"]:
        return None
    if value != row["value"]:
        return Text("another line has another value for that day", "otra línea da otro valor a ese día")
    if row["known"] or row["magnitude"] in NO_TOTALS:
        return None
    if previous and float(value) < float(previous) and not row["reset"]:
        return Text(
            f"{value} is below the previous reading, {previous}: if it is right, put yes under `rollover`",
            f"{value} es menor que la lectura anterior, {previous}: si es correcta, ponga sí en «Vuelta de contador»",
        )
    if following and float(value) > float(following) and row["kind"] != ReadingKind.ESTIMATED:  # which is superseded
        return Text(
            f"{value} is above the next reading, {following}", f"{value} es mayor que la lectura siguiente, {following}"
        )
    return None
