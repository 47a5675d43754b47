"""The differences between the registry and the ERP's own list of points, as an import of it would find them."""

from collections.abc import Iterator
from typing import IO

from gateway.imports import run
from gateway.imports.points import Points
from gateway.imports.result import Result
from gateway.registry import catalog
from gateway.site import Site
from gateway.store import import_staging, registry
from gateway.store.database import snapshot
from gateway.store.import_differences import Difference, Sort
from gateway.upkeep.findings import Finding, Kind
from processes.registry import Status

_REMARKS = {
    Sort.CONFLICT: ": a conflict, since {why}",
    Sort.PROTECTION: ": importing the list ends a protection",
    Sort.CHANGE: "",
    Sort.BEHIND: ": the ERP is behind",
}


def differences(site: Site, file: IO[bytes]) -> Iterator[Finding]:
    db, result = site.db, Result()
    loader = Points(site, result)
    run.read(loader, file, into=loader.take)
    has_unread_rows = bool(result.error_count)
    if not result.is_unreadable:
        with snapshot(db):
            loader.compare(checks_new=False)
    for line, column, text in result.errors:
        yield Finding(Kind.ERP, f"line {line}", f"{column}: {text.en}")
    for sort, remark in _REMARKS.items():
        lines = (line for line in result.differences.of(sort) if _is_told(line, site))
        for cups, said in dict.fromkeys((line.cups, _said(line, remark)) for line in lines):
            yield Finding(Kind.ERP, cups, said)
    for new in result.differences.of(Sort.NEW):
        yield Finding(Kind.ERP, new.cups, "the ERP has the point, and the gateway does not")
    if has_unread_rows:
        return  # a point may seem absent only because its row could not be read
    for row in import_staging.points_not_staged(db):
        contract = registry.load_point(db, row).contract_on(site.today())
        if contract and contract.status is not Status.CLOSED:
            yield Finding(Kind.ERP, row["cups"], "the gateway has the point, and the ERP does not")


def _is_told(line: Difference, site: Site) -> bool:
    """Only what holds today is: not the past, a day to come, or how a version began."""
    if line.column == "since" or catalog.columns("points")[line.column].tells_beginning:
        return False
    if line.day is None:
        return True
    point = registry.load_point(site.db, registry.find_point(site.db, line.cups, line.sector))
    contract = point.contract_on(site.today())
    return line.day <= site.today() and (contract is None or line.day >= contract.since)


def _said(line: Difference, remark: str) -> str:
    """The report may be mailed, so it shows no personal data."""
    is_personal = catalog.columns("points")[line.column].is_personal
    said = "differs" if is_personal else f"is {line.ours or 'empty'} here and {line.theirs or 'empty'} in the ERP"
    return f"{line.column} {said}{remark.format(why=line.why and line.why.en)}"
