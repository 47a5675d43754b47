"""Applies a point's rows to its contract history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from gateway.imports.layout import PERIODS
from gateway.imports.merge import defaults
from gateway.imports.merge.base import File, Reviser, differences
from gateway.imports.merge.defaults import NO_TERMS, Findings
from gateway.imports.merge.revision import Stored, Version
from gateway.imports.point_cells import Given
from gateway.registry import columns
from gateway.registry.columns import Columns
from gateway.store.corrections import Change
from processes.identifiers import id_key
from processes.registry import Contract, Sector, Status
from processes.text import Text

__all__ = ()

# A row that has an earlier version's value in one of these is older than the activation.
_CORE = frozenset(("retailer", "status", "holder_id", "essential", "tariff", "powers_w", "voltage", "contract_type"))
_CORE |= {"toll", "daily_kwh", "products_only"}
_OF_ITS_START = ("request_code", "request_process", "suspension_code", "suspension_sequence")
_POWERS = frozenset((*PERIODS, "power_w"))
_CHECKED_TOGETHER = ("tariff", "powers_w", "voltage", "powers_before_w", "minimum_supply_since")
_ECHO = Text(
    "the ERP's echo of what the gateway activated: nothing to change",
    "eco del ERP de lo que activó la pasarela: nada que cambiar",
)
_CORRECTED = Text("corrects a version that the gateway activated", "corrige una versión que activó la pasarela")
_OLDER = Text(
    "older than the gateway's last activation: it changes only the history before that",
    "anterior a la última activación de la pasarela: solo cambia el historial previo",
)
_NO_CONTRACT = Text(
    "no retailer or holder: a point without a contract", "sin comercializadora ni titular: sin contrato"
)


@dataclass
class _Entry:
    sector: Sector
    contract: Contract
    stored_id: int | None = None
    is_changed: bool = False
    corrected: tuple[str, ...] = ()
    known: Columns | None = None

    @property
    def columns(self) -> Columns:
        if self.known is None:
            self.known = columns.contract_columns(self.sector, self.contract)
            del self.known["since"]
        return self.known


class History(Reviser):
    def __init__(self, file: File, sector: Sector, stored: Stored | None, found: Findings) -> None:
        super().__init__(file, sector, stored, found)
        self.entries = [_Entry(sector, contract, number) for number, contract in stored.versions] if stored else []
        self.no_terms = NO_TERMS[sector]

    def changed(self) -> list[Version]:
        return [
            Version(entry.contract, entry.stored_id, order, entry.corrected)
            for entry, order in self._with_day_orders()
            if entry.is_changed
        ]

    def last_in_service(self) -> Columns | None:
        return next((e.columns for e in reversed(self.entries) if e.contract.status is not Status.CLOSED), None)

    def has_imported_after(self, day: date) -> bool:
        return any(entry.contract.since > day and not entry.contract.case_id for entry in self.entries)

    def _with_day_orders(self) -> Iterator[tuple[_Entry, int]]:
        orders = columns.day_orders(entry.contract for entry in self.entries)
        return zip(self.entries, (order for order, _ in orders), strict=True)

    def withdraw(self, rows: Sequence[Given]) -> list[tuple[int, int]]:
        """That is how a mistyped year is taken back."""
        if not (self.file.is_whole and self.entries):
            return []
        days, kept, gone = {given.since for given in rows}, [], []
        for entry, order in self._with_day_orders():
            since = entry.contract.since
            if entry.stored_id and not entry.contract.case_id and since > self.file.today and since not in days:
                gone.append((entry.stored_id, order))
            else:
                kept.append(entry)
        self.entries = kept
        return gone

    def read_terms(self, given: Given) -> None:
        said = {c: value for c, value in given.values.items() if c in self.no_terms or c in _POWERS}
        earlier = [entry for entry in self.entries if given.since is None or entry.contract.since <= given.since]
        if self.names_nobody(given, said) and not (earlier and (given.since or "since" not in self.file.columns)):
            if not self.stored:
                self.found.notes.append(("", _NO_CONTRACT))
        elif given.since is None:
            if "since" in self.file.columns or not self.entries:
                self.found.missing.append((given.line, "since"))
            else:
                self._correct_present(given, said)
        elif (entry := _of_the_day(earlier, given)) is None:
            self._add(given, said, earlier[-1] if earlier else None, len(earlier))
        elif self._is_present_state(entry, said):
            if self.in_force().contract.case_id:
                self._correct(self.in_force(), given._replace(since=None), said)
        else:
            self._correct(entry, given, said)

    def names_nobody(self, given: Given, said: Columns) -> bool:
        """Whether the row could be that of a point without a contract."""
        own = said.keys() - {"voltage", *given.answered}
        if own & {*defaults.PARTIES} or said.get("status", Status.CLOSED) != Status.CLOSED:
            return False
        return not own or "status" in own or any(column in self.file.columns for column in defaults.PARTIES)

    def in_force(self) -> _Entry:
        begun = (e for e in reversed(self.entries) if e.contract.case_id or e.contract.since <= self.file.today)
        return next(begun, self.entries[0])

    def _is_present_state(self, entry: _Entry, said: Columns) -> bool:
        """Many lists give today's contract under the day on which the supply began, which would rewrite its past."""
        later = [e for e in self.entries[self._place(entry) + 1 :] if e.contract.case_id]
        if not later or entry.contract.case_id or self.file.by_hand:
            return False
        said = dict(said)
        if self.sector is Sector.ELECTRICITY:
            defaults.with_powers(said, entry.columns, Findings())
        differs = [column for column in _CORE & said.keys() if said[column] != entry.columns[column]]
        return bool(differs) and any(all(said[c] == e.columns[c] for c in differs) for e in later)

    def _place(self, entry: _Entry) -> int:
        return next(place for place, other in enumerate(self.entries) if other is entry)

    def _add(self, given: Given, said: Columns, base: _Entry | None, place: int) -> None:
        assert given.since
        stored = self.no_terms
        if base:
            stored = base.columns | {column: "" for column in _OF_ITS_START if column in stored}
            if stored["status"] == Status.CLOSED and "retailer" in said:
                stored["status"] = ""
        said = self._said(given, said, stored, base, erases=base is not None)
        if new := self._completed(given, said, stored):
            contract = columns.contract_from(self.sector, new, given.since)
            self.entries.insert(place, _Entry(self.sector, contract, is_changed=True, known=new))
            self._note_if_older(place)
            if self.file.by_hand:
                self.changes.append(Change(given.since, "since", "", str(given.since)))
                before = base.columns if base else self.no_terms
                self.changes += differences(given.since, before, new)

    def _correct_present(self, given: Given, said: Columns) -> None:
        """What has not begun is corrected too, where it had the same value."""
        entry = self.in_force()
        before = entry.columns
        self._correct(entry, given, said)
        for later in self.entries[self._place(entry) + 1 :]:
            same = {c: entry.columns[c] for c in entry.corrected if later.columns[c] == before[c]}
            if same and later.columns["holder_id"] == before["holder_id"]:
                self._correct(later, given, same)

    def _correct(self, entry: _Entry, given: Given, said: Columns) -> None:
        stored, is_activated = entry.columns, bool(entry.contract.case_id)
        said = self._said(given, said, stored, entry, erases=self.file.by_hand or not is_activated)
        if is_activated and not self.file.by_hand:
            said = self._not_stale(entry, given, said)
        if all(stored[column] == value for column, value in said.items()):
            return
        new = self._completed(given, said, stored)
        if not new or not (changed := tuple(column for column in new if new[column] != stored[column])):
            return
        since = entry.contract.since
        entry.contract = columns.contract_from(self.sector, new, since, entry.contract)
        entry.known, entry.is_changed, entry.corrected = new, True, changed
        if is_activated or self.file.by_hand:
            self.changes += differences(since, stored, new)
        if is_activated and not self.file.by_hand:
            self.found.notes.append(("", _CORRECTED))
        elif not is_activated:
            self._note_if_older(self._place(entry))

    def _note_if_older(self, place: int) -> None:
        if any(entry.contract.case_id for entry in self.entries[place + 1 :]):
            self.found.notes.append(("", _OLDER))

    def _said(self, given: Given, said: Columns, stored: Columns, base: _Entry | None, *, erases: bool) -> Columns:
        """With the columns that it clears, and without what it must not undo."""
        said = dict(said)
        if self.sector is Sector.ELECTRICITY:
            defaults.with_powers(said, stored, self.found)
        if base is None:
            return said
        if erases and (self.file.by_hand or said.get("status") != Status.CLOSED):
            said = self.cleared(given, self.no_terms) | said
        if self.file.by_hand:
            return said
        if "holder_id" in said and id_key(said["holder_id"]) == id_key(stored["holder_id"]):
            said["holder_id"] = stored["holder_id"]
        if "essential" in given.answered and base.contract.is_essential and not said.get("essential", "").strip("0"):
            said.pop("essential", None)
            self.found.warn(
                "essential",
                "the supply stays essential: a value for every row takes no protection away",
                "el suministro sigue siendo esencial: un valor para todas las filas no quita la protección",
            )
        undone = self.undone(given, said, stored, base.contract.since)
        if said.get("holder_id", stored["holder_id"]) != stored["holder_id"] and "holder_id" not in undone:
            return said  # another holder, of whom those corrections say nothing
        return self.without(said, undone)

    def _not_stale(self, entry: _Entry, given: Given, said: Columns) -> Columns:
        """What a row may correct in a version that the gateway activated."""
        differs = {c: v for c, v in said.items() if v != entry.columns[c] and c not in _OF_ITS_START}
        if not differs:
            self.found.notes.append(("", _ECHO))
            return {}
        earlier = []
        for other in reversed(self.entries[: self._place(entry)]):
            earlier.append(other.columns)
            if not other.contract.case_id:
                break
        undone = [column for column, value in differs.items() if any(value == columns[column] for columns in earlier)]
        if "essential" in undone and not entry.contract.is_essential:
            undone.remove("essential")  # no activation takes a protection away, so this undoes none
        if contradicted := sorted((_CORE & {*undone}) | (differs.keys() & {"retailer", "status"})):
            day = entry.contract.since
            self.found.warn(
                contradicted[0],
                f"taken for a stale echo of the activation of {day}, which stays: use `amend` if that is wrong",
                f"se toma por un eco atrasado de la activación del {day:%d/%m/%Y}, que sigue: si no, corrija el punto",
            )
            return {}
        return self.without({c: v for c, v in said.items() if c not in _OF_ITS_START}, undone)

    def _completed(self, given: Given, said: Columns, stored: Columns) -> Columns | None:
        found, failures = self.found, self.found.failures
        new = defaults.merged(stored, said, self.no_terms)
        told = said | ({"suspension_code": ""} if "suspension_code" in self.file.columns else {})
        defaults.complete_terms(self.sector, new, told, self.remembered, found)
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

    def hider(self, last: Given) -> Contract | None:
        """The activated version that would silently hide an older row's essential mark, if any (rule X15)."""
        latest = self.entries[-1].contract if self.entries else None
        is_hidden = (
            latest and latest.case_id and not latest.is_essential and last.values.get("essential", "").strip("0")
        )
        return latest if is_hidden and not self.file.by_hand else None


def _of_the_day(earlier: Sequence[_Entry], given: Given) -> _Entry | None:
    """The stored version that a dated row is about, if any."""
    day = [entry for entry in earlier if entry.contract.since == given.since]
    if given.order and given.order <= len(day):
        return day[given.order - 1]
    return day[-1] if day and (not given.order or day[-1].contract.case_id) else None
