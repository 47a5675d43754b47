"""A point's contract history while an import changes it: adding, correcting and withdrawing versions.

It does as it is told. `listed` decides what a list may change.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from gateway.imports.layout import PERIODS
from gateway.imports.merge import defaults
from gateway.imports.merge.base import File, differences
from gateway.imports.merge.defaults import NO_TERMS, Findings
from gateway.imports.merge.revision import Stored, Version
from gateway.imports.point_cells import Given
from gateway.registry import columns
from gateway.registry.columns import TECHNICAL, Columns
from gateway.store import corrections
from gateway.store.corrections import Change
from processes.registry import Contract, Sector, Status
from processes.text import Text

__all__ = ()

REQUEST = ("request_code", "request_process")
_OF_ITS_START = (*REQUEST, "suspension_code", "suspension_sequence")
_POWERS = frozenset((*PERIODS, "power_w"))
_CHECKED_TOGETHER = (*TECHNICAL, "powers_before_w", "minimum_supply_since")
_NO_CONTRACT = Text(
    "no retailer or holder: a point without a contract", "sin comercializadora ni titular: sin contrato"
)


@dataclass(eq=False)
class Entry:
    sector: Sector
    contract: Contract
    stored_id: int | None = None
    is_changed: bool = False
    corrected: tuple[str, ...] = ()
    follows: bool = False  # it is new, and comes after an activation of its own day
    known: Columns | None = None

    @property
    def columns(self) -> Columns:
        if self.known is None:
            self.known = columns.contract_columns(self.sector, self.contract)
            del self.known["since"]
        return self.known


class History:
    def __init__(self, file: File, sector: Sector, stored: Stored | None, found: Findings) -> None:
        self.file, self.sector, self.stored, self.found = file, sector, stored, found
        self.entries = [Entry(sector, contract, number) for number, contract in stored.versions] if stored else []
        self.no_terms = NO_TERMS[sector]
        self.changes: list[Change] = []  # for the record of corrections
        self.withdrawn: list[tuple[int, int]] = []

    def changed(self) -> list[Version]:
        return [
            Version(entry.contract, entry.stored_id, order, entry.corrected, entry.follows)
            for entry, order in self._with_day_orders()
            if entry.is_changed
        ]

    def _with_day_orders(self) -> Iterator[tuple[Entry, int]]:
        orders = columns.day_orders(entry.contract for entry in self.entries)
        return zip(self.entries, (order for order, _ in orders), strict=True)

    def last_in_service(self) -> Columns | None:
        return next((e.columns for e in reversed(self.entries) if e.contract.status is not Status.CLOSED), None)

    def begun(self) -> Entry | None:
        """The version in force."""
        begun = (e for e in reversed(self.entries) if e.contract.case_id or e.contract.since <= self.file.today)
        return next(begun, None)

    def in_force(self) -> Entry:
        """Or else the first that is to come."""
        return self.begun() or self.entries[0]

    def until(self, day: date) -> list[Entry]:
        return [entry for entry in self.entries if entry.contract.since <= day]

    def of_the_day(self, given: Given) -> Entry | None:
        """The stored version that a dated row is about, if any."""
        day = [entry for entry in self.entries if entry.contract.since == given.since]
        if given.order and given.order <= len(day):
            return day[given.order - 1]
        return day[-1] if day and (not given.order or day[-1].contract.case_id) else None

    def amended(self, day: date, *, or_before: bool = False) -> set[str]:
        """The columns that a person has set in the versions of that day."""
        made = corrections.by_hand(self.stored.corrections) if self.stored else ()
        first = "0" if or_before else str(day)
        return {each["column"] for each in made if first <= (each["since"] or "") <= str(day)}

    def terms(self, given: Given, stored: Columns, *, erases: bool = True) -> Columns:
        """What a row says of the contract. `stored` gives the tariff and the powers that it leaves out."""
        said = {c: value for c, value in given.values.items() if c in self.no_terms or c in _POWERS}
        if self.sector is Sector.ELECTRICITY:
            defaults.with_powers(said, stored, self.found)
        if erases and (self.file.by_hand or said.get("status") != Status.CLOSED):
            return self.file.cleared(given, self.no_terms) | said
        return said

    def has_terms(self, given: Given) -> bool:
        """Whether the row is about a contract. One that lacks the date that it needs is reported, and is not."""
        has_earlier = bool(self.until(given.since or date.max))
        if self.names_nobody(given) and not (has_earlier and (given.since or "since" not in self.file.columns)):
            if not self.stored:
                self.found.notes.append(("", _NO_CONTRACT))
            return False
        if given.since is None and ("since" in self.file.columns or not self.entries):
            self.found.missing.append((given.line, "since"))
            return False
        return True

    def names_nobody(self, given: Given) -> bool:
        """Whether the row could be that of a point without a contract."""
        own = {c for c in given.values if c in self.no_terms or c in _POWERS} - {"voltage", *given.answered}
        if own & {*defaults.PARTIES} or given.values.get("status", Status.CLOSED) != Status.CLOSED:
            return False
        return not own or "status" in own or any(column in self.file.columns for column in defaults.PARTIES)

    def take_whole(self, given: Given) -> None:
        """A row that is not compared with anything: a person's, or one of a point whose contract is new to us."""
        self.found.line = given.line
        if not self.has_terms(given):
            return
        if entry := self.of_the_day(given) if given.since else self.in_force():
            self.correct(entry, given, self.terms(given, entry.columns))
        else:
            assert given.since
            base = next(reversed(self.until(given.since)), None)
            said = self.terms(given, base.columns if base else self.no_terms, erases=base is not None)
            self.add(given, given.since, {c: "" for c in _OF_ITS_START if c in self.no_terms}, said)

    def add(self, given: Given, day: date, start: Columns, said: Columns) -> None:
        """A new version: the one before it, with `start` in place of how that began, and then `said`."""
        earlier = self.until(day)
        before = earlier[-1].columns if earlier else self.no_terms
        stored = before | start if earlier else before
        if stored["status"] == Status.CLOSED and "retailer" in said:
            stored["status"] = ""
        if new := self._completed(given, said, stored):
            entry = Entry(self.sector, columns.contract_from(self.sector, new, day), is_changed=True, known=new)
            entry.follows = any(e.contract.case_id and e.contract.since == day for e in earlier)
            self.entries.insert(len(earlier), entry)
            if self.stored:
                self.changes += [Change(day, "since", "", str(day)), *differences(day, before | start, new)]
            self._carry(entry, given, before)

    def correct(self, entry: Entry, given: Given, said: Columns) -> None:
        before = entry.columns
        if self._set(entry, given, said):
            self._carry(entry, given, before)

    def _set(self, entry: Entry, given: Given, said: Columns) -> bool:
        stored = entry.columns
        if all(stored[column] == value for column, value in said.items()):
            return False
        new = self._completed(given, said, stored)
        if not new or not (changed := [column for column in new if new[column] != stored[column]]):
            return False
        since = entry.contract.since
        entry.contract = columns.contract_from(self.sector, new, since, entry.contract)
        entry.known, entry.is_changed = new, True
        entry.corrected = tuple(dict.fromkeys((*entry.corrected, *changed))) if entry.stored_id else ()
        if self.stored:
            self.changes += differences(since, stored, new)
        return True

    def _carry(self, entry: Entry, given: Given, before: Columns) -> None:
        """A change to the version in force, or to one to come, goes on into those after it."""
        place = self.entries.index(entry)
        if self.stored and place >= self.entries.index(self.in_force()) and before is not self.no_terms:
            self._carry_into(self.entries[place + 1 :], given, before, entry.columns)

    def _carry_into(self, entries: list[Entry], given: Given, before: Columns, after: Columns) -> None:
        fixed: set[str] = set()  # what a person has set for a later day stays, from that day on
        for later in entries:
            fixed |= self.amended(later.contract.since)
            if carried := {c: v for c, v in columns.carried(before, after, later.columns).items() if c not in fixed}:
                self._set(later, given, later.columns | carried)

    def withdraw(self, entry: Entry, given: Given) -> None:
        """What it had changed is taken out of the versions after it too."""
        assert entry.stored_id
        place, since = self.entries.index(entry), entry.contract.since
        self.withdrawn.append((entry.stored_id, next(n for each, n in self._with_day_orders() if each is entry)))
        self.changes.append(Change(since, "since", str(since), ""))
        del self.entries[place]
        if place:
            self._carry_into(self.entries[place:], given, entry.columns, self.entries[place - 1].columns)

    def _completed(self, given: Given, said: Columns, stored: Columns) -> Columns | None:
        found, failures = self.found, self.found.failures
        new = defaults.merged(stored, said, self.no_terms)
        told = said | ({"suspension_code": ""} if "suspension_code" in self.file.columns else {})
        defaults.complete_terms(self.sector, new, told, self.file.remembered.get(self.sector, {}), found)
        if not given.is_activated:
            if not self.file.is_export and any(
                new[f"fiscal_{c}"] != stored[f"fiscal_{c}"] for c in defaults.NEEDED_ALWAYS
            ):
                defaults.complete_address(new, "fiscal_", found)
            is_live = self.sector is Sector.ELECTRICITY and new["status"] != Status.CLOSED
            if is_live and found.failures == failures and any(new[c] != stored[c] for c in _CHECKED_TOGETHER):
                defaults.check_powers(new, found)
        return new if found.failures == failures else None

    def check_retailer(self) -> None:
        """An earlier retailer may be long gone; the present one must be reachable."""
        if not self.entries:
            return
        present = [self.entries[-1], self.in_force()]
        for retailer in {
            e.contract.retailer for e in present if e.is_changed and e.contract.status is not Status.CLOSED
        }:
            if retailer not in self.file.agents[self.sector]:
                self.found.fail(
                    "retailer",
                    f"{retailer} is not a known {self.sector} agent: import the agents first",
                    f"{retailer} no es un agente conocido: importe antes los agentes",
                )
