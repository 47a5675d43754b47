"""The part of an import's preview that shows how the list differs, and the clerk's choices in its conflicts."""

from itertools import groupby, islice
from typing import NamedTuple

from flask import g, request

from gateway import queries
from gateway.imports import differences
from gateway.imports.choices import Choice, Choices
from gateway.imports.differences import Worded
from gateway.imports.result import Result
from gateway.store.import_differences import Sort
from processes.identifiers import cups_key

__all__ = ()

POINTS_SHOWN = 100  # of each sort: the download has them all
_PREFIX = "conflict:"
_CHOICES = {choice.value: choice for choice in Choice}


class Group(NamedTuple):
    """The lines of one point; or, of its conflicts, those that are settled together."""

    cups: str
    sector: str
    field: str  # of the form
    lines: list[Worded]


class Section(NamedTuple):
    points: int
    groups: list[Group]
    is_cut_short: bool


def shown(result: Result) -> dict[str, Section]:
    """By sort."""
    counts, agents = result.differences.points(), queries.agents(g.site.db)
    sections = {}
    for sort in (sort for sort in Sort if counts[sort]):
        lines = differences.worded(result.differences.of(sort), agents)
        groups: list[Group] = []
        for (cups, sector), own in islice(groupby(lines, lambda w: (w.line.cups, w.line.sector)), POINTS_SHOWN):
            by_choice = groupby(sorted(own, key=lambda w: w.line.choice), lambda w: w.line.choice)
            groups += (Group(cups, sector, f"{_PREFIX}{cups}:{name}", list(same)) for name, same in by_choice)
        sections[sort.value] = Section(counts[sort], groups, counts[sort] > POINTS_SHOWN)
    return sections


def for_all() -> Choice | None:
    return _CHOICES.get(request.form.get("conflicts", ""))


def chosen(*, as_corrections: bool) -> Choices:
    named = {}
    for field, value in request.form.items():
        if field.startswith(_PREFIX) and value in _CHOICES:
            cups, _, column = field.removeprefix(_PREFIX).partition(":")
            named[cups_key(cups), column] = _CHOICES[value]
    seen = request.form.get("seen", type=int)
    return Choices(for_all(), named, as_corrections, None if seen is None else min(max(seen, 0), 2**62))
