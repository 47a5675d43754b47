"""Works out what a point's rows would change, as a `Revision`. It writes nothing."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from gateway.imports.merge import defaults, last_list
from gateway.imports.merge.base import File
from gateway.imports.merge.contracts import History
from gateway.imports.merge.defaults import Findings
from gateway.imports.merge.installation import PointFacts
from gateway.imports.merge.last_list import COLUMNS, PROTECTIONS, LastList, protects
from gateway.imports.merge.listed import Listed
from gateway.imports.merge.revision import Revision, Stored
from gateway.imports.point_cells import Given
from gateway.registry import columns
from gateway.registry.columns import Facts
from gateway.store.corrections import Change
from gateway.store.import_differences import Difference, Sort
from processes import missing_data
from processes.registry import Sector, Status

__all__ = ()


class Outcome(NamedTuple):
    revision: Revision | None  # None where nothing is to be written, or there are errors
    findings: Findings
    differences: Sequence[Difference] = ()


def revise(
    file: File, sector: Sector, stored: Stored | None, rows: Sequence[Given], digest: bytes | None = None
) -> Outcome:
    """`digest` is that of the rows. It is remembered where they agree with the registry, to skip them next time."""
    found = Findings()
    rows = _in_order(rows, found)
    last = rows[-1]
    if not stored and "postcode" not in file.columns and "postcode" not in last.values:
        found.line = last.line
        found.fail(
            "cups",
            f"{last.cups} is not in the registry, and a new point needs a postcode and more",
            f"{last.cups} no está en el registro, y un punto nuevo necesita código postal y otros datos",
        )
        return Outcome(None, found)
    history = History(file, sector, stored, found)
    facts = PointFacts(history)
    if listed := Listed(history, stored) if stored and not file.by_hand else None:
        known = listed.last.to_json()
        reading = listed.last.cells.get("last_reading_date", ""), listed.last.cells.get("last_reading", "")
        revision = facts.revision(rows, listed.merge(rows), reading)
    else:
        for given in rows:
            history.take_whole(given)
        revision = facts.revision(rows, facts.whole(file.with_facts(rows)))
    history.check_retailer()
    if found.failures:
        return Outcome(None, found)
    changes = history.changes + facts.changes
    revision = replace(revision, versions=history.changed(), withdrawn=history.withdrawn, changes=changes)
    if not revision.is_empty:
        _warn_of_gaps(history, facts.facts)
    if file.by_hand:
        return Outcome(None if revision.is_empty else revision, found)
    if history.entries and (history.entries[-1].contract.since > file.today or (last.since or file.today) > file.today):
        digest = None
    if not (listed and stored):
        first = _first_list(history, facts.facts, rows)
        new = Difference(Sort.NEW, sector, last.cups, "", "", "")
        return Outcome(replace(revision, last_list=first.to_json(), digest=digest), found, [new])
    ended = _unprotected(history, changes)
    lines = [*listed.lines, *(_line(revision, change, ended) for change in changes)]
    if file.is_export:  # it came from here, and says nothing of what the ERP has
        revision = replace(revision, unprotected=ended, last_list=known, is_ours=True)
        return Outcome(None if revision.is_empty else revision, found, lines)
    remembered = listed.remembered(facts.facts).to_json()
    revision = replace(revision, unprotected=ended, last_list=remembered, digest=None if listed.lines else digest)
    return Outcome(revision, found, lines)


def _first_list(history: History, facts: Facts, rows: Sequence[Given]) -> LastList:
    """Of a new point: all that the registry will have of it."""
    begun, today = history.begun(), history.file.today
    if begun:
        values = begun.columns | columns.fact_columns(history.sector, facts)
    else:
        values = columns.point_row(history.sector, "", None, facts) | {"sector": ""}
    values["last_reading"] = history.file.with_facts(rows).values.get("last_reading")
    day = begun.contract.since if begun else None
    first = LastList(
        last_list.cells_of({column: value for column, value in values.items() if not defaults.is_empty(value)}),
        day,
        day,
    )
    if history.entries and history.entries[-1] is not begun:
        first.coming = last_list.coming([(entry.contract.since, entry.columns) for entry in history.entries], today)
    return first


def _unprotected(history: History, changes: Sequence[Change]) -> list[Change]:
    """The protections that end in the version in force, or in one to come."""
    floor = history.in_force().contract.since if history.entries else date.min
    ended = (c for c in changes if c.column in PROTECTIONS and protects(c.old) and not protects(c.new))
    return list({c.column: c for c in reversed(list(ended)) if c.since and c.since >= floor}.values())


def _line(revision: Revision, change: Change, ended: Sequence[Change]) -> Difference:
    sort = Sort.READING if COLUMNS[change.column].moves_with_readings else Sort.CHANGE
    sort = Sort.PROTECTION if change in ended else sort
    return Difference(sort, revision.sector, revision.cups, change.column, change.old, change.new, change.since)


def _warn_of_gaps(history: History, facts: Facts) -> None:
    if history.entries:
        contract, has_phone = history.in_force().contract, history.file.has_default_phone
        has_cau = bool(history.stored and history.stored.has_cau)
        for gap in missing_data.of(
            history.sector, contract, facts.installation, has_default_phone=has_phone, has_cau=has_cau
        ):
            history.found.warn(gap.column, f"{gap.lack.en}: {gap.effect.en}", f"{gap.lack.es}: {gap.effect.es}")


def _in_order(rows: Sequence[Given], found: Findings) -> list[Given]:
    """A row that is repeated counts once. One with the day of its end is two versions."""
    by_place: dict[tuple[date, int], Given] = {}
    parts = [(row.since, part) for row in rows for part in _split(row)]
    starts = {since for since, part in parts if since == part.since}
    # A contract may end on the day that the next begins.
    for given in (part for since, part in parts if since == part.since or part.since not in starts):
        earlier = by_place.setdefault((given.since or date.min, given.order or 0), given)
        if earlier.values != given.values:
            found.line = given.line
            found.fail(
                "since" if given.since else "cups",
                f"line {earlier.line} has another version of this CUPS from the same day",
                f"la línea {earlier.line} tiene otra versión de este CUPS desde el mismo día",
            )
    return [by_place[place] for place in sorted(by_place)]


def _split(given: Given) -> list[Given]:
    if "closed_on" not in given.values:
        return [given]
    values = dict(given.values)
    end = values.pop("closed_on")
    if values.get("status", Status.CLOSED) != Status.CLOSED or (given.since and end < given.since):
        return [given._replace(values=values)]  # an earlier contract's end
    closed = given._replace(since=end, order=None, values=values | {"status": Status.CLOSED.value})
    needed = (*defaults.PARTIES, "toll" if "toll" in values else "tariff")
    if given.since and given.since < end and all(column in values for column in needed):
        return [given._replace(values=values | {"status": Status.ACTIVE.value}), closed]
    return [closed]
