"""The differences between the registry and the ERP's own points export."""

from collections.abc import Iterator
from datetime import date
from typing import IO

from gateway.imports import run
from gateway.imports.merge import defaults
from gateway.imports.point_cells import Given
from gateway.imports.points import Points
from gateway.imports.result import Result
from gateway.registry import columns
from gateway.registry.columns import Columns
from gateway.site import Site
from gateway.store import import_staging, registry
from gateway.upkeep.findings import Finding, Kind
from processes.identifiers import fold, id_key
from processes.registry import Sector, Status

# These change without a message from us, or only say how a version began.
_NOT_COMPARED = {"since", "request_code", "request_process", "next_reading", "last_reading_date", "last_reading"}
_NOT_COMPARED |= {"sector", "cups", "email", "phone_prefix"}
# An empty cell of any other column says nothing.
_TOLD_BY_EMPTY = {"retailer", "holder_surname1", "holder_surname2", "phone", "meter_number"}
_PERSONAL = ("holder_", "phone", "fiscal_", "cadastral_", *columns.ADDRESS[1:-4])


def differences(site: Site, file: IO[bytes]) -> Iterator[Finding]:
    db, today, result = site.db, site.today(), Result()
    loader = Points(site, result)
    run.read(loader, file, into=loader.take)
    for line, column, text in result.errors:
        yield Finding(Kind.ERP, f"line {line}", f"{column}: {text.en}")
    for sector, rows in loader.taken():
        begun = [given for given in rows if (given.since or date.min) <= today]
        if not begun:
            continue
        given = max(begun, key=lambda given: (given.since or date.min, given.order or 0))
        if (row := registry.point_row(db, sector, given.cups)) is None:
            yield Finding(Kind.ERP, given.cups, "the ERP has the point, and the gateway does not")
            continue
        point = registry.load_point(db, row)
        contract = point.contract_on(today) or next(iter(point.history), None)
        ours = columns.point_row(sector, point.cups, contract, columns.facts_of(point))
        theirs = dict.fromkeys(_TOLD_BY_EMPTY & loader.layout.headings.keys(), "") | _said(sector, given, ours, today)
        for column, value in ours.items():
            if column in theirs and column not in _NOT_COMPARED and _key(column, value) != _key(column, theirs[column]):
                # The report may be mailed, so it shows no personal data.
                is_personal = column.startswith(_PERSONAL)
                said = "differs" if is_personal else f"is {value} here and {theirs[column]} in the ERP"
                yield Finding(Kind.ERP, given.cups, f"{column} {said}")
    if result.error_count:
        return  # a point may seem absent only because its row could not be read
    for row in import_staging.points_not_staged(db):
        contract = registry.load_point(db, row).contract_on(today)
        if contract and contract.status is not Status.CLOSED:
            yield Finding(Kind.ERP, row["cups"], "the gateway has the point, and the ERP does not")


def _said(sector: Sector, given: Given, ours: Columns, today: date) -> Columns:
    said = dict(given.values)
    if sector is Sector.ELECTRICITY:
        defaults.with_powers(said, ours, defaults.Findings())
    if (given.since or date.min) <= said.get("closed_on", date.max) <= today:
        said.setdefault("status", Status.CLOSED.value)
    if len(said.get("municipality", "")) in (1, 2, 3):
        said["municipality"] = ours["province"] + said["municipality"].zfill(3)
    if defaults.same_name(said, ours):
        said |= {column: ours[column] for column in defaults.NAME}
    return said


def _key(column: str, value: object) -> object:
    if not isinstance(value, str):
        return value
    return id_key(value) if column == "holder_id" else fold(value)
