"""A point as stored, the changes that an import makes to it (`Revision`), and the writing of those changes."""

import sqlite3
from collections.abc import Sequence
from typing import NamedTuple

from gateway.registry import catalog, columns, feed
from gateway.registry.columns import Facts
from gateway.store import cases, corrections, import_writes, last_lists, registry, suspension_ends, worklist
from gateway.store import feed as feed_store
from gateway.store.corrections import Change
from gateway.store.feed import Kind, Origin
from gateway.store.registry import to_json
from processes.outcome import TaskKind
from processes.registry import Certificate, Contract, Installation, Meter, Reading, Sector, Status, Value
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
    meters: tuple[Meter, ...]  # those of the meters import
    certificate: Certificate | None  # only if it was imported
    has_cau: bool
    last_list: sqlite3.Row | None
    written: list[tuple[Contract, bool]]  # the versions written since that list; or all, if it is not kept


class Version(Value, frozen=True):
    contract: Contract
    corrects: int | None
    day_order: int
    corrected: tuple[str, ...] = ()
    follows: bool = False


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
    meters: list[Meter] | None = None  # None where the list stays
    unprotected: Sequence[Change] = ()  # the protections that it ends
    last_list: str = ""  # as it is to be remembered; empty where that stays
    digest: bytes | None = None
    is_ours: bool = False  # a clerk's own list: the ERP is then behind it

    @property
    def changes_facts(self) -> bool:
        return bool(self.installation or self.sets_certificate or self.replaced is not None or self.meters is not None)

    @property
    def is_empty(self) -> bool:
        return not (self.changes_facts or self.versions or self.withdrawn or self.readings)


def load(db: sqlite3.Connection, row: sqlite3.Row) -> Stored:
    point, last = registry.load_point(db, row), last_lists.get(db, row["id"], last_lists.POINTS)
    return Stored(
        id=row["id"],
        cups=row["cups"],
        versions=registry.versions(db, row["id"]),
        installation=registry.imported_installation(row),
        facts=columns.facts_of(point),
        readings=point.readings,
        replaced=registry.replaced_meters(row),
        corrections=corrections.of_point(db, row["id"]),
        meters=registry.imported_meters(row),
        certificate=registry.imported_certificate(row),
        has_cau=bool(point.self_consumption or point.self_consumption_since),
        last_list=last,
        written=last_lists.versions_after(db, row["id"], last["version_id"] if last else 0),
    )


def save(db: sqlite3.Connection, revision: Revision, origin: Origin, *, fed: bool) -> int:
    """Returns how many rows it counts for. With `fed` it goes in the feed too."""
    point_id, installation = revision.point_id, revision.installation
    if point_id and revision.is_ours:
        last_lists.put(db, point_id, last_lists.POINTS, revision.last_list)
    if point_id is None:
        assert installation
        point_id = import_writes.add_point(db, revision.sector, revision.cups, installation)
    elif installation:
        import_writes.set_installation(db, point_id, revision.cups, installation)
    if revision.sets_certificate:
        import_writes.set_certificate(db, point_id, revision.certificate)
    if revision.replaced is not None:
        import_writes.set_replaced_meters(db, point_id, revision.replaced)
    if revision.meters is not None:
        import_writes.set_list(db, point_id, "meters", to_json(revision.meters) if revision.meters else None)
    for contract_id, _ in revision.withdrawn:
        import_writes.withdraw(db, contract_id)
    added = [registry.add_version(db, point_id, v.contract, v.corrects, follows=v.follows) for v in revision.versions]
    readings = [reading for reading in revision.readings if import_writes.save_last_reading(db, point_id, reading)]
    if added or revision.withdrawn:
        is_cut = any(version.contract.status is Status.SUSPENDED for version in revision.versions)
        if is_cut or revision.point_id:
            suspension_ends.watch_imported(db, point_id, is_cut=is_cut)
    if revision.changes:
        corrections.add(db, point_id, origin, revision.changes)
        _tell_cases(db, revision, origin)
    for ended in revision.unprotected:
        _report_protection(db, revision.cups, ended, origin)
    if revision.last_list and not revision.is_ours:
        last_lists.put(db, point_id, last_lists.POINTS, revision.last_list, revision.digest)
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


def _report_protection(db: sqlite3.Connection, cups: str, ended: Change, origin: Origin) -> None:
    assert ended.since
    what, day = catalog.columns("points")[ended.column].text, max(ended.since, origin.at.date())
    name = f" {origin.file}" if origin.file else ""
    text = Text(
        f"The list{name} ends a protection of {cups} on {day}: {what.en}. If that is wrong, amend the point",
        f"La lista{name} quita una protección a {cups} desde el {day:%d/%m/%Y}: {what.es}. "
        "Si es un error, corrija el punto",
    )
    worklist.add(db, TaskKind.ATTENTION, text, origin.at, due=origin.at.date())


def _feed(
    db: sqlite3.Connection, point_id: int, revision: Revision, added: list[int], readings: list[Reading], origin: Origin
) -> None:
    for contract_id, order in revision.withdrawn:
        feed_store.add(db, origin, Kind.CONTRACT_WITHDRAWN, point_id, ref=contract_id, day_order=order)
    for reading in readings:
        feed_store.add(db, origin, Kind.READING, point_id, to_json(reading))
    if not (added or revision.changes_facts):
        return
    row = registry.point_by_id(db, point_id)
    if revision.meters is not None:
        feed_store.add(db, origin, Kind.METERS, point_id, to_json(registry.listed_meters(row)))
    point = registry.load_point(db, row)
    facts, of_facts = columns.facts_of(point), tuple(c.column for c in revision.changes if c.since is None)
    told = [(v.contract, number, v.day_order, v.corrected) for v, number in zip(revision.versions, added, strict=True)]
    if not point.history:
        feed_store.add(db, origin, Kind.POINT, point_id, to_json(feed.Row(facts, of_facts)))
    elif not told:  # only its facts change, and they are told in the whole row of its last version
        order = list(columns.day_orders(point.history))[-1][0]
        told = [(point.history[-1], registry.versions(db, point_id)[-1][0], order, ())]
    for contract, number, order, corrected in told:
        data = to_json(feed.Row(facts, corrected + of_facts))
        feed_store.add(db, origin, Kind.CONTRACT, point_id, data, case_id=contract.case_id, ref=number, day_order=order)
