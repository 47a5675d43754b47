"""The readings import."""

from collections.abc import Iterable, Iterator

from gateway.imports.cells import Row
from gateway.imports.loader import Loader
from gateway.imports.point_rows import check_reading
from gateway.store import registry
from processes.registry import ReadingKind, Sector

_KINDS = {kind.value: kind for kind in ReadingKind}
# "1", "P1", and the CNMC's "91" and "A1" all name the first period; 0 is the total.
_PERIODS = {f"{prefix}{n}": str(n or "") for n in range(7) for prefix in ("", "p", "9", "a")} | {"total": ""}
_ACTIVE_ENERGY = "AE"
_SAME_SERIES = (
    "r.point_id = s.point_id AND r.meter = s.meter AND r.period = s.period AND r.magnitude = s.magnitude "
    f"AND r.source != '{registry.FROM_REQUEST}'"
)


class Readings(Loader):
    required = ("cups", "date", "value", "kind")
    columns = (*required, "sector", "meter", "period", "magnitude", "rollover")

    def read(self, rows: Iterable[Row]) -> None:
        self.stage("point_id INTEGER, day TEXT, meter TEXT, period TEXT, magnitude TEXT, value TEXT, kind, reset")
        self.db.executemany("INSERT INTO stage VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", self._staged(rows))

    def _staged(self, rows: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        today = self.site.today()
        for row in rows:
            point, day, kind = self.point(row), row.day("date"), row.choice("kind", _KINDS)
            is_gas = point is not None and point["sector"] == Sector.GAS
            value = row.number("value", 10, 3 if is_gas else 2)
            check_reading(row, "value", value)
            period = row.choice("period", _PERIODS, required=False) or ""
            magnitude = row.code("magnitude", self.electricity_codes("MagnitudMedida"), required=False)
            if is_gas and (period or magnitude):
                row.fail(
                    "period",
                    "a gas reading has no period or magnitude",
                    "el gas no tiene periodo ni magnitud",
                )
            if day and day > today and not self.site.config.site.sandbox:
                row.fail("date", "it is in the future", "es una fecha futura")
            numbers = [meter.number for meter in registry.devices(point)] if point else []
            meter = row.serial("meter", 18, required=len(numbers) > 1) or next(iter(numbers), "")
            if point and meter and meter not in numbers:
                row.fail("meter", f"the point has no meter {meter}", f"el punto no tiene el contador {meter}")
            reset = bool(row.flag("rollover"))
            if point and kind and not row.failed:
                magnitude = "" if magnitude == _ACTIVE_ENERGY else magnitude
                yield row.line, point["id"], str(day), meter, period, magnitude, str(value), kind.value, reset

    def apply(self) -> None:
        db = self.db
        self.result.changed = db.execute(
            """INSERT INTO readings SELECT point_id, day, meter, period, magnitude, value, kind, reset, 'readings'
               FROM stage WHERE true ORDER BY line
               ON CONFLICT DO UPDATE SET value = excluded.value, kind = excluded.kind, source = excluded.source,
                   reset = max(reset, excluded.reset)
               WHERE (value, kind) != (excluded.value, excluded.kind) OR excluded.reset > reset"""
        ).rowcount
        # Maximum demand (PM) and excess power (EP) are no running totals.
        for row in db.execute(
            f"""SELECT s.line, s.value, s.magnitude IN ('PM', 'EP') AS may_fall, own.value AS stored, own.reset,
                    (SELECT value FROM readings r WHERE {_SAME_SERIES} AND r.day < s.day
                     ORDER BY r.day DESC LIMIT 1) AS previous,
                    (SELECT iif(reset, NULL, value) FROM readings r WHERE {_SAME_SERIES} AND r.day > s.day
                     ORDER BY r.day LIMIT 1) AS following
                FROM stage s JOIN readings own USING (point_id, day, meter, period, magnitude) ORDER BY s.line"""
        ):
            line, value, previous, following = row["line"], row["value"], row["previous"], row["following"]
            if value != row["stored"]:
                en, es = "a later line has another value for that day", "otra línea da otro valor a ese día"
            elif row["may_fall"]:
                continue
            elif previous and float(value) < float(previous) and not row["reset"]:
                en = f"{value} is below the previous reading, {previous}: if it is right, put yes under `rollover`"
                es = f"{value} es menor que la lectura anterior, {previous}: si es correcta, ponga sí en `rollover`"
            elif following and float(value) > float(following):
                en = f"{value} is above the next reading, {following}"
                es = f"{value} es mayor que la lectura siguiente, {following}"
            else:
                continue
            self.result.fail(line, "value", en, es)
