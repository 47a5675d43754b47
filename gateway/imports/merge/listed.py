"""Merges a list's rows into a point that the registry already has: its present row, its past ones and those to come."""

from collections.abc import Sequence
from copy import deepcopy
from datetime import date
from itertools import pairwise

from gateway.imports.merge import last_list
from gateway.imports.merge.comparison import Comparison
from gateway.imports.merge.contracts import REQUEST, History
from gateway.imports.merge.dates import Dates
from gateway.imports.merge.defaults import NO_FACTS
from gateway.imports.merge.last_list import COLUMNS, PROTECTIONS, Cells, LastList, cells_of, protects
from gateway.imports.merge.revision import Stored
from gateway.imports.merge.three_way import BOTH
from gateway.imports.point_cells import Given
from gateway.registry import columns
from gateway.registry.columns import OF_THE_HOLDER, PARTIES, TECHNICAL, Columns, Facts
from gateway.store.import_differences import Difference
from processes.registry import Status
from processes.text import Text

__all__ = ()

_NO_REQUEST = dict.fromkeys(REQUEST, "")
_STAYS = Text(
    "the supply keeps its protection: a value for every row takes none away",
    "el suministro mantiene su protección: un valor para todas las filas no la quita",
)
_EMPTIED = Text("the row has lost its retailer and its holder", "la fila se ha quedado sin comercializadora ni titular")
_OVERTAKEN = Text(
    "a request has changed the holder or the retailer since the list gave this",
    "una solicitud ha cambiado el titular o la comercializadora desde que la lista lo anunció",
)
_PAST_STAYS = Text(
    "a row of the past is not applied where an activation or a person has set the value",
    "una fila del pasado no se aplica donde el valor viene de una activación o de una persona",
)


class Listed:
    def __init__(self, history: History, stored: Stored) -> None:
        self.history, self.stored = history, stored
        self.file, self.sector, self.found = history.file, history.sector, history.found
        self.lines: list[Difference] = []  # the conflicts, and where the ERP is behind
        self.listed: set[str] = set()  # the columns that the list gives
        self._cancelled: Cells = {}
        self.before = self.present(stored.facts)
        # What the activations have changed, and the version that stood before the first of them.
        pairs = [(earlier, entry) for earlier, entry in pairwise(history.entries) if entry.contract.case_id]
        self._activated = {c for was, now in pairs for c in now.columns if now.columns[c] != was.columns[c]}
        self._activated |= {*OF_THE_HOLDER} if "holder_id" in self._activated else set()
        self._activated |= {*TECHNICAL} if self._activated & {*TECHNICAL} else set()
        self._before_activations = pairs[0][0] if pairs else None
        self.last = last_list.recall(self.sector, stored, self.before, self.file.today)

    def present(self, facts: Facts) -> Columns:
        """The version in force with the point's facts."""
        begun = self.history.begun()
        row = columns.point_row(self.sector, "", begun.contract if begun else None, facts)
        return {column: value for column, value in row.items() if column not in ("sector", "cups", "since")}

    def merge(self, rows: Sequence[Given]) -> Columns:
        """Changes the history. Returns the values to apply to the point's facts."""
        history, today, choices = self.history, self.file.today, self.file.choices
        begun = [given for given in rows if (given.since or today) <= today]
        dates = Dates(history, self.last, self.stored.cups, rows)
        self._cancelled = dates.cancelled
        if self.file.is_whole:
            dates.withdraw_missing()
        if not history.begun():
            self.lines += dates.lines
            return self._first_contract(rows)
        if self.file.is_whole and dates.move_misdated():
            self.before = self.present(self.stored.facts)
        self.lines += dates.lines
        if choices.as_corrections and begun and self._is_older(begun[-1]):
            self._past(begun)
            return {}
        # One row with the day of its end is no history, but it may tell of a tenancy that came and went.
        gives_history = len({given.line for given in begun}) > 1
        floor = max(history.in_force().contract.since, self.last.since or date.min)
        past = [given for given in begun[:-1] if gives_history or (given.since or floor) > floor]
        facts = self._present(begun[-1] if begun else None, self.file.with_facts(rows), past)
        self._past(begun if choices.as_corrections else past)
        said = dict(self.last.cells)
        for given in rows[len(begun) :]:
            said = self._coming(given, said, dates.cancelled | dates.promised.get(given.since or today, {}))
        return facts

    def remembered(self, facts: Facts) -> LastList:
        """Once the rows are applied. What they changed in a column that they lack counts as said."""
        after, begun = self.present(facts), self.history.begun()
        moved = {c: value for c, value in after.items() if value != self.before[c] and c not in self.listed}
        self.last.cells |= cells_of(moved)
        for column in moved:
            self.last.memory.pop(column, None)
        self.last.in_force_since = begun.contract.since if begun else None
        today, misdated = str(self.file.today), f"{self.last.misdated} since"
        self.last.disputed = {
            at: state for at, state in self.last.disputed.items() if at[:10] > today or at.startswith(misdated)
        }
        return self.last

    def _first_contract(self, rows: Sequence[Given]) -> Columns:
        """There is no contract for the rows to undo."""
        facts = self._present(None, self.file.with_facts(rows), ())
        for given in rows:
            self.history.take_whole(given)
        begun = self.history.begun()
        self.last.since = begun.contract.since if begun else None
        self.last.coming = last_list.coming(
            [(e.contract.since, e.columns) for e in self.history.entries], self.file.today
        )
        if not self.history.entries and (voltage := rows[-1].values.get("voltage")):
            compared = self._compare(self.last.cells, {"voltage": voltage}, self.before)
            self.lines += compared.settle()
            self.last.cells = compared.says
            facts |= compared.taken()
        return facts

    def _had_contract(self) -> bool:
        return all(self.last.cells.get(party) for party in PARTIES)

    def _is_older(self, given: Given) -> bool:
        return bool(given.since and self.last.since and given.since < self.last.since)

    def _compare(self, said: Cells, row: Columns, ours: Columns, *, remembers: bool = True) -> Comparison:
        memory = self.last.memory if remembers else deepcopy(self.last.memory)
        return Comparison(self.file, self.sector, self.stored.cups, said, row, ours, memory)

    def _terms(self, given: Given, said: Cells) -> Columns:
        self.found.line = given.line
        row = self.history.terms(given, {column: said.get(column, "") for column in ("tariff", "powers_w")})
        _complete_municipality(row, "fiscal_", said)
        for column in (column for column in PROTECTIONS if column in given.answered and column in row):
            if protects(columns.as_cell(self.before[column])) and not protects(columns.as_cell(row[column])):
                del row[column]
                self.found.warn(column, *_STAYS)
        return row

    def _present(self, given: Given | None, last: Given, past: Sequence[Given]) -> Columns:
        history, said, no_facts = self.history, self.last.cells, NO_FACTS[self.sector]
        row = self.file.cleared(last, no_facts) | {c: value for c, value in last.values.items() if c in no_facts}
        _complete_municipality(row, "", said)
        is_emptied = False
        if given and history.has_terms(given):
            row |= self._terms(given, said)
        elif given and history.names_nobody(given) and self.file.is_whole and self._had_contract():
            # The ERP has emptied the row. It speaks of the contract that its last list had.
            row |= {party: said[party] for party in PARTIES[:2]} | {"status": Status.CLOSED.value}
            is_emptied = "status" not in given.values
        elif given:
            row, given = row | {"status": Status.CLOSED.value} if said.get("status") == Status.CLOSED else row, None
        compared = self._compare(said, row, self.before)
        has_new_date = bool(given and given.since and given.since != self.last.since)
        if given and self._is_older(given):
            entries = history.entries[: history.entries.index(history.in_force())]
            compared.distrust([cells_of(entry.columns) for entry in entries])
        is_later = bool(given and given.since and given.since > history.in_force().contract.since)
        if not ((has_new_date and is_later) or self.file.choices.as_corrections):
            compared.distrust_a_return()
        for party in (party for party, cell in self._cancelled.items() if compared.says.get(party) == cell):
            compared.doubt(party, _OVERTAKEN)
        if is_emptied:
            compared.doubt("status", _EMPTIED)
        compared.tie(predates_version=has_new_date and not is_later, follows_version=has_new_date and is_later)
        self.lines += compared.settle()
        taken = compared.taken()
        if given:
            # What is taken of an earlier list's conflict begins on the day that it had then.
            is_dated = has_new_date or (compared.takes_open_conflict() and given.since == self.last.disputed_since)
            self._apply(given, compared, is_dated=is_dated and given.since is not None, past=past)
            is_open = any(self.last.memory[c].is_disputed for c in self.last.memory if c in history.no_terms)
            self.last.disputed_since = (given.since if has_new_date else self.last.disputed_since) if is_open else None
            self.last.since = given.since or self.last.since
        self.last.cells = compared.says
        self.listed |= row.keys()
        return {column: value for column, value in taken.items() if column in no_facts}

    def _apply(self, given: Given, compared: Comparison, *, is_dated: bool, past: Sequence[Given]) -> None:
        """To the version in force, or as a new one. `is_dated` says that the row's date is that of its change."""
        history, entry, today = self.history, self.history.in_force(), self.file.today
        day = given.since if is_dated and given.since and given.since > entry.contract.since else None
        taken = {column: value for column, value in compared.taken().items() if column in history.no_terms}
        beginning, is_activated = compared.beginning(), bool(entry.contract.case_id)
        has_news = any(value != entry.columns[c] for c, value in taken.items()) or bool(beginning and not is_activated)
        # A history may go somewhere and back between two lists, as with a cut and its reconnection.
        has_news |= bool(day) and any(row.since and row.since > entry.contract.since for row in past)
        if not (has_news or (day and self.file.choices.as_corrections and not is_activated)):
            return
        said = {column: value for column, value in compared.kept().items() if column in history.no_terms} | taken
        parties = {column for column in PARTIES if compared.differs(column) and column in taken}
        corrects = self.file.choices.as_corrections or (bool(past) and given.since == entry.contract.since)
        if is_activated:
            corrects &= parties <= {"holder_id"}  # or the activation would be gone from the history
        else:
            corrects |= entry.contract.since == today or (is_dated and given.since == entry.contract.since)
        if day or (parties and not corrects):
            if "retailer" not in taken or "status" in compared.row:
                said = {"status": entry.columns["status"]} | said
            history.add(given, day or max(today, entry.contract.since), _NO_REQUEST, said | beginning)
        else:
            history.correct(entry, given, said if is_activated else said | beginning)

    def _past(self, rows: Sequence[Given]) -> None:
        """Rewrites the versions before the one in force, but for what an activation or a person set."""
        history, entries = self.history, self.history.entries
        for given in rows:
            self.found.line = given.line
            if not history.has_terms(given) or given.since is None:
                continue
            entry, earlier = history.of_the_day(given), history.until(given.since)
            place = entries.index(entry) if entry else len(earlier) - 1  # of its version, or of the one before it
            if place >= entries.index(history.in_force()) or (entry and entry.contract.case_id):
                continue
            base = entries[place].columns if place >= 0 else history.no_terms
            said = history.terms(given, base, erases=place >= 0)
            _complete_municipality(said, "fiscal_", cells_of(base))
            is_near = self._before_activations is not None and place >= entries.index(self._before_activations)
            fixed = (self._activated if is_near else set()) | history.amended(given.since, or_before=True)
            fixed |= {*OF_THE_HOLDER} if "holder_id" in fixed else set()
            # An ERP ends the earlier party's contract where we hand it over. That end is not the supply's.
            is_anothers = any(said.get(party, base[party]) != base[party] for party in fixed & {*PARTIES[:2]})
            if is_anothers or (entries[place + 1].contract.case_id and said.get("status") == Status.CLOSED):
                fixed.add("status")
            if any(said[column] != base[column] for column in fixed & said.keys()):
                self.found.notes.append(("", _PAST_STAYS))
            said |= {column: base[column] for column in fixed if column in base and (entry or column not in REQUEST)}
            if entry:
                history.correct(entry, given, said)
            elif not is_near or any(value != base[c] for c, value in said.items() if not COLUMNS[c].tells_beginning):
                history.add(given, given.since, _NO_REQUEST, said | (_NO_REQUEST if is_near else {}))

    def _coming(self, given: Given, said: Cells, promised: Cells) -> Cells:
        """A row of a day to come changes only what it changes in the list. Returns what the list then says.

        `promised` is what the last list changed on that day.
        """
        history, day = self.history, given.since
        assert day
        entry = history.of_the_day(given)
        place = history.entries.index(entry) if entry else len(history.until(day))
        if not place or (entry and entry.contract.case_id):
            return said
        before = history.entries[place - 1].columns
        amended = {c: entry.columns[c] for c in history.amended(day) if c in before} if entry else {}
        compared = self._compare(said, self._terms(given, said), before | amended, remembers=False)
        for column in (column for column in compared.row if not compared.is_changed(column)):
            compared.leave(column)
        for column in amended:
            compared.doubt(column, BOTH)
        for column in last_list.overtaken(promised, cells_of(entry.columns if entry else before)):
            compared.doubt(column, _OVERTAKEN)
        compared.tie()
        if entry:
            compared.accept_if_in(cells_of(entry.columns))
        self.lines += compared.settle(day, self.last.disputed)
        taken = compared.taken()
        if entry:
            unchanged = {c: before[c] for c in compared.row if not COLUMNS[c].tells_beginning}
            history.correct(entry, given, unchanged | compared.kept() | amended | taken | compared.beginning())
        elif any(value != before[column] for column, value in taken.items()):
            wanted = {"status": before["status"]} | compared.kept() | taken | compared.beginning()
            history.add(given, day, _NO_REQUEST, wanted)
        waiting = {c: promised[c] for c in promised if c in compared.row and compared.says[c] == promised[c]}
        self.last.coming[day] = self.last.coming.get(day, {}) | waiting | cells_of(taken | compared.beginning())
        return compared.says


def _complete_municipality(row: Columns, prefix: str, said: Cells) -> None:
    """A municipality's number within its province, as its whole code."""
    if 0 < len(number := row.get(f"{prefix}municipality", "")) <= 3:
        postcode = row.get(f"{prefix}postcode") or said.get(f"{prefix}postcode", "")
        if province := row.get(f"{prefix}province") or postcode[:2]:
            row[f"{prefix}municipality"] = province + number.zfill(3)
