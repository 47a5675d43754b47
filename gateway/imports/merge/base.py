"""What `contracts` and `installation` share: the kind of file being imported, and what a row must not undo."""

import sqlite3
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from gateway.imports.merge.defaults import Findings
from gateway.imports.merge.revision import Stored
from gateway.imports.point_cells import Given
from gateway.registry.columns import Columns, as_cell
from gateway.store.corrections import Change
from gateway.store.feed import Source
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
    by_hand: bool = False
    remembered: Mapping[Sector, Columns] = field(default_factory=dict)


def reading_months(rules: Rules) -> dict[Sector, int]:
    return {Sector.ELECTRICITY: rules.electricity_reading_months, Sector.GAS: rules.gas_reading_months}


class Reviser:
    def __init__(self, file: File, sector: Sector, stored: Stored | None, found: Findings) -> None:
        self.file, self.sector, self.stored, self.found = file, sector, stored, found
        self.changes: list[Change] = []  # for the record of corrections
        self.remembered = file.remembered.get(sector, {})

    def cleared(self, given: Given, empty: Columns) -> Columns:
        return {c: empty[c] for c in self.file.erased if c in empty and c not in given.unread and c not in given.values}

    def undone(self, given: Given, said: Columns, stored: Columns, since: date | None) -> list[str]:
        """The columns in which the row repeats a value that was corrected after its day. `since` is None for facts."""

        def guards(made: sqlite3.Row) -> bool:
            if since is None or made["since"] is None:
                return since is None and made["since"] is None
            if given.since is None:
                return bool(made["source"] == Source.AMEND and made["since"] <= str(since))
            return bool(made["since"] <= str(since) and str(given.since) <= made["at"][:10])

        return [
            column
            for made in (self.stored.corrections if self.stored and not self.file.by_hand else ())
            if (column := made["column"]) in said
            and said[column] != stored[column]
            and as_cell(said[column]) == made["old"]
            and guards(made)
        ]

    def without(self, said: Columns, stale: Collection[str]) -> Columns:
        for column in dict.fromkeys(stale):
            self.found.warn(
                column,
                "it repeats a value that has since been changed here, and is not applied: use `amend` to go back",
                "repite un valor que ya se cambió aquí, y no se aplica: para volver a él, corrija el punto",
            )
        return {column: value for column, value in said.items() if column not in stale}


def differences(since: date | None, old: Columns, new: Columns) -> list[Change]:
    return [Change(since, c, as_cell(old[c]), as_cell(new[c])) for c in new if new[c] != old[c]]
