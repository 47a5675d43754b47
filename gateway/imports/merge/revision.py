"""A point as stored, the changes that an import makes to it (`Revision`), and the writing of those changes."""

import sqlite3
from collections.abc import Sequence
from typing import NamedTuple

from gateway.registry import catalog, columns, feed
from gateway.registry.columns import Facts
from gateway.store import cases, corrections, import_writes, registry, suspension_ends, worklist
from gateway.store import feed as feed_store
from gateway.store.corrections import Change
from gateway.store.feed import Kind, Origin
from gateway.store.registry import to_json
from processes.outcome import TaskKind
from processes.registry import Certificate, Contract, Installation, Reading, Sector, Status, Value
from processes.text import Text

__all__ = ()


class Stored(NamedTuple):
    id: int
    cups: str
    versions: list[tuple[int, Contract]]
    installation: Installation  # as it was imported
    facts: Facts  # with what cases and other imports have added
    readings: tuple[Reading, ...]
    replaced: dict[str, str]
    corrections: list[sqlite3.Row]


class Version(Value, frozen=True):
    contract: Contract
    corrects: int | None
    day_order: int
    corrected: tuple[str, ...] = ()


class Revision(Value, frozen=True):
    sector: Sector
    cups: str
    point_id: int | None  # None for a new point
    installation: Installation | None  # None where it stays
    sets_certificate: bool
    certificate: Certificate | None
    readings: list[Reading]
    replaced: dict[str, str] | None = None
    versions: Sequence[Version] = ()
    withdrawn: Sequence[tuple[int, int]] = ()  # each with its place in its day
    changes: Sequence[Change] = ()
    hidden_by: Contract | None = None

    @property
    def changes_facts(self) -> bool:
        return bool(self.installation or self.sets_certificate or self.replaced is not None)

    @property
    def is_empty(self) -> bool:
        return not (self.changes_facts or self.versions or self.withdrawn or self.readings or self.hidden_by)


def load(db: sqlite3.Connection, row: sqlite3.Row) -> Stored:
    point = registry.load_point(db, row)
    return Stored(
        id=row["id"],
        cups=row["cups"],
        versions=registry.versions(db, row["id"]),
        installation=registry.imported_installation(row),
        facts=columns.facts_of(point),
        readings=point.readings,
        replaced=registry.replaced_meters(row),
        corrections=corrections.of_point(db, row["id"]),
    )


def save(db: sqlite3.Connection, revision: Revision, origin: Origin, *, fed: bool) -> int:
    """Returns how many rows it counts for. With `fed` it goes in the feed too."""
    point_id, installation = revision.point_id, revision.installation
    if point_id is None:
        assert installation
        point_id = import_writes.add_point(db, revision.sector, revision.cups, installation)
    elif installation:
        import_writes.set_installation(db, point_id, revision.cups, installation)
    if revision.sets_certificate:
        import_writes.set_certificate(db, point_id, revision.certificate)
    if revision.replaced is not None:
        import_writes.set_replaced_meters(db, point_id, revision.replaced)
    for contract_id, _ in revision.withdrawn:
        import_writes.withdraw(db, contract_id)
    added = [registry.add_version(db, point_id, version.contract, version.corrects) for version in revision.versions]
    readings = [reading for reading in revision.readings if import_writes.save_last_reading(db, point_id, reading)]
    if added or revision.withdrawn:
        is_cut = any(version.contract.status is Status.SUSPENDED for version in revision.versions)
        if is_cut or revision.point_id:
            suspension_ends.watch_imported(db, point_id, is_cut=is_cut)
    if revision.changes:
        corrections.add(db, point_id, origin, revision.changes)
        _tell_cases(db, revision, origin)
    if revision.hidden_by:
        _report_hidden_flag(db, revision.hidden_by, origin)
    if fed:
        _feed(db, point_id, revision, added, readings, origin)
    return len(added) or int(bool(revision.changes_facts or revision.withdrawn or readings))


def _tell_cases(db: sqlite3.Connection, revision: Revision, origin: Origin) -> None:
    for version in revision.versions:
        if case_id := version.contract.case_id:
            named = ", ".join(version.corrected)
            labels = ", ".join(catalog.columns("points")[column].label for column in version.corrected)
            text = Text(f"The contract that it activated is corrected: {named}", f"Se corrige su contrato: {labels}")
            cases.add_to_trail(db, case_id, origin.at, cases.Entry.ACTION, text, actor=origin.actor or origin.source)


def _report_hidden_flag(db: sqlite3.Connection, activated: Contract, origin: Origin) -> None:
    assert activated.case_id
    day = activated.since
    text = Text(
        f"An import marks this supply essential in a row older than the activation of {day}, so it is not: "
        "amend the point",
        f"Una importación da este suministro por esencial en una fila anterior a la activación del {day:%d/%m/%Y}, "
        "y no se ha aplicado: corrija el punto",
    )
    worklist.add_once(db, TaskKind.ATTENTION, text, origin.at, activated.case_id)


def _feed(
    db: sqlite3.Connection, point_id: int, revision: Revision, added: list[int], readings: list[Reading], origin: Origin
) -> None:
    for contract_id, order in revision.withdrawn:
        feed_store.add(db, origin, Kind.CONTRACT_WITHDRAWN, point_id, ref=contract_id, day_order=order)
    for reading in readings:
        feed_store.add(db, origin, Kind.READING, point_id, to_json(reading))
    if not (added or revision.changes_facts):
        return
    point = registry.load_point(db, registry.point_by_id(db, point_id))
    facts, of_facts = columns.facts_of(point), tuple(c.column for c in revision.changes if c.since is None)
    told = [(v.contract, number, v.day_order, v.corrected) for v, number in zip(revision.versions, added, strict=True)]
    if not point.history:
        feed_store.add(db, origin, Kind.POINT, point_id, to_json(feed.Row(facts, of_facts)))
    elif not told:  # only its facts change, and they are told in the whole row of its last version
        order = list(columns.day_orders(point.history))[-1][0]
        told = [(point.history[-1], registry.versions(db, point_id)[-1][0], order, ())]
    for contract, number, order, corrected in told:
        row = to_json(feed.Row(facts, corrected + of_facts))
        feed_store.add(db, origin, Kind.CONTRACT, point_id, row, case_id=contract.case_id, ref=number, day_order=order)
