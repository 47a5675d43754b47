"""Reads one row of a points list into typed values. A row may leave columns out."""

from datetime import date
from typing import NamedTuple

from gateway.imports import people
from gateway.imports.cells import Row
from gateway.imports.headers import TELLING
from gateway.imports.layout import PERIODS
from gateway.imports.loader import SECTORS, Loader
from gateway.imports.readers import Readers
from gateway.imports.readers import check_reading as check_reading
from gateway.registry import vocabulary
from gateway.registry.columns import FISCAL, Columns
from gateway.store import registry
from processes.identifiers import cups_key
from processes.registry import Sector

__all__ = ()

_AS_SENT = frozenset(("holder_id", "holder_name", "phone", "phone2", "phone_prefix", "email", "cnae", *FISCAL))


class Given(NamedTuple):
    line: int
    cups: str
    since: date | None
    order: int | None  # among the versions of its day
    values: Columns  # as `gateway.registry.columns` has them
    unread: tuple[str, ...] = ()  # cells that are not empty, and were left out with a warning
    answered: tuple[str, ...] = ()  # values that come from `--set`
    is_activated: bool = False  # an export's row for a version that a request made


class Cells:
    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        self.readers = Readers(loader, "points")

    def sector(self, row: Row, cups: str) -> Sector | None:
        """As given; or else as the row's own columns, the registry or the site tell."""
        if row.raw("sector", required=False):
            return row.choice("sector", SECTORS)
        told = {sector for sector, columns in TELLING.items() if any(map(row.has, columns))}
        for written in filter(None, (row.raw("tariff", False), row.raw("toll", False))):
            for sector, column in ((Sector.ELECTRICITY, "tariff"), (Sector.GAS, "toll")):
                words = vocabulary.of("points", column, sector)
                told |= {sector} if written in words.meanings or words.code_for(written) else set()
        site = self._loader.site.config.site
        if len(told) != 1:
            stored = registry.points_named(self._loader.db, cups_key(cups))
            told = {Sector(point["sector"]) for point in stored if len(stored) == 1 or point["cups"] == cups}
            if not stored and "postcode" not in row.layout.headings:
                told = {Sector.ELECTRICITY}  # no point can be made of the row, in either sector
        if len(told) != 1:
            served = set(site.sectors)
            told = served if len(served) == 1 else {sector for sector in served if site.code(sector) == cups[2:6]}
        return told.pop() if len(told) == 1 else row.choice("sector", SECTORS)

    def read(self, row: Row, sector: Sector, cups: str) -> Given:
        row.sector, is_gas = sector, sector is Sector.GAS
        row.rename(*(("tariff", "toll") if is_gas else ("toll", "tariff")))  # offices use either word for both
        readers, is_activated = self.readers.of(sector), row.has("case") and row.layout.is_export
        values: Columns = {}
        for column in row.filled():
            if is_activated and column in _AS_SENT:
                values[column] = row.raw(column, required=False)
            elif (reader := readers.get(column)) and (value := reader(row)) is not None and value != "":
                values[column] = value
        for column in ("max_power_w", "certificate_power_w"):
            if values.get(column) == 0:  # it is not known
                del values[column]
        if "powers_w" in values and not row.has("powers_w") and any(map(row.has, (*PERIODS, "power_w"))):
            del values["powers_w"]  # it came from `--set`
        unread = () if is_activated else people.read(row, values)
        if "request_code" in values and "request_process" not in values and "request_process" in row.layout.headings:
            row.missing("request_process")
        answered = tuple(column for column in row.layout.answers.sets if not row.has(column))
        since, order = values.pop("since", None), values.pop("day_order", None)
        return Given(row.line, cups[:20] if is_gas else cups, since, order, values, unread, answered, is_activated)
