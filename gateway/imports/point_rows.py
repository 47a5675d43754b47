"""One row of a points file, read on its own as a new point."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gateway.imports.cells import Row
from gateway.imports.loader import Loader
from gateway.imports.merge import plan
from gateway.imports.merge.base import File, reading_months
from gateway.imports.point_cells import Cells
from gateway.imports.readers import check_reading, cups_of
from gateway.registry import catalog
from processes.registry import Contract, Installation, Sector

__all__ = ["COLUMNS", "COMMON", "PointRow", "check_reading", "read"]

COLUMNS = tuple(catalog.columns("points"))
COMMON = tuple(name for name, column in catalog.columns("points").items() if all(map(column.fits, Sector)))


class PointRow(NamedTuple):
    sector: Sector
    cups: str
    contract: Contract
    installation: Installation
    last_reading: Decimal | None


def read(row: Row, loader: Loader) -> PointRow | None:
    """For outside callers: the import itself reads a point's rows together, over what the registry has."""
    cells, cups = Cells(loader), cups_of(row)
    if (sector := cells.sector(row, cups)) is None:
        return None
    given = cells.read(row, sector, cups)
    if row.failed:
        return None
    months = reading_months(loader.site.rules)
    file = File(date.max, months, {sector: [given.values.get("retailer", "")]}, columns=("postcode",))
    revision, found, _ = plan.revise(file, sector, None, [given])
    for _, column, text in found.errors:
        row.fail(column, *text)
    for _, column in found.missing:
        row.missing(column)
    if revision and not revision.versions:
        row.missing("holder_id")
    if not (revision and revision.installation and revision.versions):
        return None
    return PointRow(
        sector, given.cups, revision.versions[-1].contract, revision.installation, given.values.get("last_reading")
    )
