"""Takes back or moves the contract versions that a list brought, where the next list no longer has their day."""

from collections.abc import Sequence
from datetime import date

from gateway.imports.choices import Choice
from gateway.imports.merge.base import differences
from gateway.imports.merge.contracts import Entry, History
from gateway.imports.merge.last_list import PROTECTIONS, Cells, LastList, cells_of, key, overtaken
from gateway.imports.merge.three_way import Memory
from gateway.imports.point_cells import Given
from gateway.registry.columns import PARTIES
from gateway.store.import_differences import Difference, Sort
from processes.text import Text

__all__ = ()

_CORRECTED = Text(
    "the list no longer has this version, but a person has corrected it",
    "la lista ya no trae esta versión, pero una persona la ha corregido",
)
_OLD_EXPORT = Text(
    "the export lacks this version: it may be older than the list that brought it",
    "la exportación no trae esta versión: puede ser anterior a la lista que la trajo",
)
_MOVED = Text(
    "the list now gives another day for a change that it has made",
    "la lista da ahora otra fecha a un cambio que ya hizo",
)


class Dates:
    """For a whole list's rows of one point. It updates `last`."""

    def __init__(self, history: History, last: LastList, cups: str, rows: Sequence[Given]) -> None:
        self.history, self.file, self.last, self.cups, self.rows = history, history.file, last, cups, rows
        self.promised = dict(last.coming)  # what the last list changed on each day to come
        self.cancelled: Cells = {}  # the changes of party among those that an activation has since cancelled
        for day, cells in self.promised.items():
            for version in history.until(day)[-1:]:
                self.cancelled |= {party: cells[party] for party in overtaken(cells, cells_of(version.columns))}
        self.lines: list[Difference] = []
        self._days = {given.since for given in rows}

    def withdraw_missing(self) -> None:
        """Those of a day to come. So a mistyped year, or a change of mind, is taken back."""
        self.last.coming = {}
        for entry in reversed(self.history.entries[:]):
            day = entry.contract.since
            if day not in self.promised or day in self._days or entry.contract.case_id:
                continue
            why = _OLD_EXPORT if self.file.is_export else _CORRECTED if self.history.amended(day) else None
            choice = self._choice(day, "", why) if why else Choice.TAKE
            if choice is Choice.TAKE:
                self.history.withdraw(entry, self.rows[-1])
            elif choice is None:
                self.last.coming[day] = self.promised[day]

    def move_misdated(self) -> bool:
        """The version in force, if the list began it and now dates it otherwise. Returns whether it moved.

        Many ERPs move a row's date whenever they touch it. So a later day in the past is believed only where the list
        gives the version before it too, or with `as_corrections`.
        """
        history, given, today = self.history, self.rows[-1], self.file.today
        entry = history.in_force()
        place, day = history.entries.index(entry), entry.contract.since
        listed_days, self.last.misdated = (self.last.since, self.last.misdated), None
        if not place or not given.since or day in self._days or day not in listed_days:
            return False
        before = history.entries[place - 1]
        if given.since <= before.contract.since or not self._repeats(given, entry, before):
            return False
        is_believed = len(self.rows) > 1 or self.file.choices.as_corrections
        if not is_believed and day < given.since <= today and f"{day} since {given.since}" not in self.last.disputed:
            return False
        if not is_believed and self._choice(day, str(given.since), _MOVED) is not Choice.TAKE:
            self.last.misdated = day
            return False
        history.withdraw(entry, given)
        history.add(given, given.since, {}, entry.columns)
        self.last.since = given.since
        if given.since > today:  # the list's word for today is again that of the version before
            changed = {c: value for c, value in before.columns.items() if value != entry.columns[c]}
            self.last.cells |= cells_of(changed)
            history.changes += differences(today, entry.columns, {c: changed[c] for c in PROTECTIONS if c in changed})
            self.last.memory |= {column: Memory() for column in changed}
            self.last.since = before.contract.since
        return True

    def _repeats(self, given: Given, entry: Entry, before: Entry) -> bool:
        """Whether a list alone made `entry`, for a new holder, retailer or status, and the row says the same."""
        if entry.contract.case_id or self.history.amended(entry.contract.since) or self.file.is_export:
            return False
        row = self.file.cleared(given, self.history.no_terms) | given.values
        says, now, was = (cells_of(values) for values in (row, entry.columns, before.columns))
        changed = [party for party in PARTIES if key(party, now) != key(party, was)]
        between = (each for each in self.rows[:-1] if each.since and each.since > before.contract.since)
        is_same = all(key(c, says) == key(c, now) for c in (*changed, *(says.keys() & now.keys())))
        return bool(changed) and is_same and not any(between)

    def _choice(self, day: date, theirs: str, why: Text) -> Choice | None:
        """Where the clerk has made none, it is reported as a conflict."""
        place, disputed = f"{day} since {theirs}", self.last.disputed
        if choice := self.file.choices.of(self.cups, "since") or (None if disputed.get(place, True) else Choice.KEEP):
            disputed[place] = False
            return choice
        line = Difference(Sort.CONFLICT, self.history.sector, self.cups, "since", str(day), theirs, None, "since", why)
        self.lines.append(line._replace(is_new=place not in disputed))
        disputed[place] = True
        return None
