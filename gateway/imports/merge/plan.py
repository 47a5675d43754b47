"""Works out what a point's rows would change, as a `Revision`. It writes nothing."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from gateway.imports.merge import defaults
from gateway.imports.merge.base import File
from gateway.imports.merge.contracts import History
from gateway.imports.merge.defaults import Findings
from gateway.imports.merge.installation import PointFacts
from gateway.imports.merge.revision import Revision, Stored
from gateway.imports.point_cells import Given
from processes import missing_data
from processes.registry import Sector, Status

__all__ = ()


class Outcome(NamedTuple):
    revision: Revision | None  # None where nothing changes, or there are errors
    findings: Findings


def revise(file: File, sector: Sector, stored: Stored | None, rows: Sequence[Given]) -> Outcome:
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
    withdrawn = history.withdraw(rows)
    for given in rows:
        found.line = given.line
        history.read_terms(given)
    history.check_retailer()
    facts = PointFacts(history)
    revision = facts.revision(last, rows)
    if found.failures:
        return Outcome(None, found)
    revision = replace(
        revision,
        versions=history.changed(),
        withdrawn=withdrawn,
        changes=history.changes + facts.changes,
        hidden_by=history.hider(last),
    )
    if revision.is_empty:
        return Outcome(None, found)
    if history.entries and (installation := revision.installation or (stored and stored.facts.installation)):
        for gap in missing_data.of(
            sector, history.in_force().contract, installation, has_default_phone=file.has_default_phone
        ):
            found.warn(gap.column, f"{gap.lack.en}: {gap.effect.en}", f"{gap.lack.es}: {gap.effect.es}")
    return Outcome(revision, found)


def _in_order(rows: Sequence[Given], found: Findings) -> list[Given]:
    """A row that is repeated counts once. One with the day of its end is two versions."""
    by_place: dict[tuple[date, int], Given] = {}
    for given in (part for row in rows for part in _split(row)):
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
