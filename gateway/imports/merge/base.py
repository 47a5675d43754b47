"""What the rows of one file share, as the merge needs it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from gateway.imports.choices import Choices
from gateway.imports.point_cells import Given
from gateway.registry.columns import Columns, as_cell
from gateway.store.corrections import Change
from processes.registry import Sector
from processes.settings import Rules

__all__ = ()


@dataclass(frozen=True)
class File:
    """What the rows of one file, or one correction, have in common."""

    today: date
    reading_months: Mapping[Sector, int]
    agents: Mapping[Sector, Collection[str]]
    has_default_phone: bool = False
    columns: Collection[str] = ()
    erased: Collection[str] = ()  # the columns that an empty cell clears
    is_whole: bool = False  # it has every row of its points, so a future version that it lacks is taken back
    is_export: bool = False
    source: str = "erp"  # see `Layout.source`
    by_hand: bool = False
    remembered: Mapping[Sector, Columns] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)

    def with_facts(self, rows: Sequence[Given]) -> Given:
        """The row that gives the point's facts, such as its meter: the last that has begun, if any has."""
        begun = (given for given in reversed(rows) if self.is_export or (given.since or self.today) <= self.today)
        return next(begun, rows[-1])

    def cleared(self, given: Given, empty: Columns) -> Columns:
        """The columns among those of `empty` that the row clears, with their empty values."""
        return {c: empty[c] for c in self.erased if c in empty and c not in given.unread and c not in given.values}


def reading_months(rules: Rules) -> dict[Sector, int]:
    return {Sector.ELECTRICITY: rules.electricity_reading_months, Sector.GAS: rules.gas_reading_months}


def differences(since: date | None, old: Columns, new: Columns) -> list[Change]:
    return [Change(since, c, as_cell(old[c]), as_cell(new[c])) for c in new if new[c] != old[c]]
