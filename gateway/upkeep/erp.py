"""The differences between the registry and the ERP's own points export."""

from collections.abc import Iterator
from typing import IO

import msgspec

from gateway import queries
from gateway.imports import run
from gateway.imports.points import Points
from gateway.imports.table import Result
from gateway.site import Site
from gateway.store import registry
from gateway.upkeep.findings import Finding, Kind
from processes.identifiers import fold, id_key
from processes.registry import Installation, Sector, Status, SupplyPoint

# These change without a message from us, or only say how a version began.
_NOT_COMPARED = {"since", "request_code", "request_process", "case", "next_reading", "last_reading_date"}
_NOT_COMPARED |= {"last_reading", "email", "cups"}
# An export may leave these out, and then says nothing of them.
_OPTIONAL = {"end_date", "social_bonus", "main_cups", "minimum_supply_since", "powers_before_w"}
_OPTIONAL |= {"extension_rights_w", "supply_since"}
_PERSONAL = {"holder_id", "holder_name", "holder_surname1", "holder_surname2", "phone", "street", "street_number"}


def differences(site: Site, file: IO[bytes]) -> Iterator[Finding]:
    db, today, result = site.db, site.today(), Result()
    run.read(Points(site, result), file)
    for line, column, text in result.errors:
        yield Finding(Kind.ERP, f"line {line}", f"{column}: {text.en}")
    if not db.execute("SELECT 1 FROM temp.stage").fetchone():
        return
    # With max(), SQLite takes the other columns from the row that has it.
    sql = "SELECT sector, cups, contract, installation, max(since) FROM stage WHERE since <= ? GROUP BY key, sector"
    for name, cups, contract, installation, _ in db.execute(sql, (str(today),)):
        sector = Sector(name)
        if (row := registry.point_row(db, sector, cups)) is None:
            yield Finding(Kind.ERP, cups, "the ERP has the point, and the gateway does not")
            continue
        point, facts = registry.load_point(db, row), msgspec.json.decode(installation, type=Installation)
        their_point = SupplyPoint(cups, facts, (), meters=(facts.meter,) if facts.meter else ())
        theirs = queries.point_columns(their_point, sector, registry.read_contract(contract))
        ours = queries.point_columns(point, sector, point.contract_on(today) or point.history[0])
        for column, value in ours.items():
            if column in _NOT_COMPARED or (column in _OPTIONAL and theirs[column] in (None, "")):
                continue
            if _comparable(column, value) != _comparable(column, theirs[column]):
                # The report may be mailed, so it shows no personal data.
                said = "differs" if column in _PERSONAL else f"is {value} here and {theirs[column]} in the ERP"
                yield Finding(Kind.ERP, cups, f"{column} {said}")
    if result.error_count:
        return  # a point may seem absent only because its row could not be read
    for row in db.execute(
        "SELECT * FROM points p WHERE sector IN (SELECT DISTINCT sector FROM stage) "
        "AND NOT EXISTS (SELECT 1 FROM stage WHERE key = p.key AND sector = p.sector)"
    ):
        contract = registry.load_point(db, row).contract_on(today)
        if contract and contract.status is not Status.CLOSED:
            yield Finding(Kind.ERP, row["cups"], "the gateway has the point, and the ERP does not")


def _comparable(column: str, value: object) -> object:
    if not isinstance(value, str):
        return value
    return id_key(value) if column == "holder_id" else fold(value)
