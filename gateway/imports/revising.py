"""How a point's rows meet its history and its facts. Nothing here writes: the outcome is a `Revision`."""

import sqlite3
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from msgspec.structs import replace

from gateway import records
from gateway.imports import completing
from gateway.imports.completing import NO_FACTS, NO_TERMS, Findings
from gateway.imports.layout import PERIODS
from gateway.imports.point_cells import Given
from gateway.imports.revision import Revision, Stored, Version
from gateway.records import Columns, Facts, as_cell
from gateway.store.changes import Source
from gateway.store.corrections import Change
from processes import gaps
from processes.identifiers import id_key
from processes.registry import Contract, Reading, ReadingKind, Sector, Status
from processes.text import Text

__all__ = ()

# A row that has an earlier version's value in one of these is older than the activation.
_CORE = frozenset(("retailer", "status", "holder_id", "essential", "tariff", "powers_w", "voltage", "contract_type"))
_CORE |= {"toll", "daily_kwh", "products_only"}
_OF_ITS_START = ("request_code", "request_process", "suspension_code", "suspension_sequence")
_POWERS = frozenset((*PERIODS, "power_w"))
_CHECKED_TOGETHER = ("tariff", "powers_w", "voltage", "powers_before_w", "minimum_supply_since")
_CERTIFICATE = ("certificate_kind", "certificate_code", "certificate_power_w", "certificate_expires")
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
            self.known = records.contract_columns(self.sector, self.contract)
            del self.known["since"]
        return self.known


class Outcome(NamedTuple):
    revision: Revision | None  # None where nothing changes, or there are errors
    findings: Findings


def revise(file: File, sector: Sector, stored: Stored | None, rows: Sequence[Given]) -> Outcome:
    reviser = _Reviser(file, sector, stored)
    return Outcome(reviser.revision(rows), reviser.found)


class _Reviser:
    def __init__(self, file: File, sector: Sector, stored: Stored | None) -> None:
        self.file, self.sector, self.stored = file, sector, stored
        self.found = Findings()
        self.history = [_Entry(sector, contract, number) for number, contract in stored.versions] if stored else []
        self.changes: list[Change] = []
        self.no_terms, self.no_facts = NO_TERMS[sector], NO_FACTS[sector]
        self.remembered = file.remembered.get(sector, {})

    def revision(self, rows: Sequence[Given]) -> Revision | None:
        rows, found = self._in_order(rows), self.found
        last = rows[-1]
        if not self.stored and "postcode" not in self.file.columns and "postcode" not in last.values:
            found.line = last.line
            found.fail(
                "cups",
                f"{last.cups} is not in the registry, and a new point needs a postcode and more",
                f"{last.cups} no está en el registro, y un punto nuevo necesita código postal y otros datos",
            )
            return None
        withdrawn = self._withdraw(rows)
        for given in rows:
            found.line = given.line
            self._read_terms(given)
        self._check_retailer(last)
        revision = self._read_facts(last, rows)
        if found.failures:
            return None
        versions = [
            Version(entry.contract, entry.stored_id, order, entry.corrected)
            for entry, (order, _) in zip(
                self.history, records.day_orders(e.contract for e in self.history), strict=True
            )
            if entry.is_changed
        ]
        revision = replace(revision, versions=versions, withdrawn=withdrawn, changes=self.changes)
        revision = replace(revision, hidden_by=self._hider(last))
        if revision.is_empty:
            return None
        self._report_gaps(revision)
        return revision

    def _in_order(self, rows: Sequence[Given]) -> list[Given]:
        """A row that is repeated counts once. One with the day of its end is two versions."""
        by_place: dict[tuple[date, int], Given] = {}
        for given in (part for row in rows for part in _split(row)):
            earlier = by_place.setdefault((given.since or date.min, given.order or 0), given)
            if earlier.values != given.values:
                self.found.line = given.line
                self.found.fail(
                    "since" if given.since else "cups",
                    f"line {earlier.line} has another version of this CUPS from the same day",
                    f"la línea {earlier.line} tiene otra versión de este CUPS desde el mismo día",
                )
        return [by_place[place] for place in sorted(by_place)]

    def _withdraw(self, rows: Sequence[Given]) -> list[tuple[int, int]]:
        """That is how a mistyped year is taken back."""
        if not (self.file.is_whole and self.history):
            return []
        days, kept, gone = {given.since for given in rows}, [], []
        for entry, (order, version) in zip(
            self.history, records.day_orders(e.contract for e in self.history), strict=True
        ):
            if (
                entry.stored_id
                and not version.case_id
                and version.since > self.file.today
                and version.since not in days
            ):
                gone.append((entry.stored_id, order))
            else:
                kept.append(entry)
        self.history = kept
        return gone

    # The contract.

    def _read_terms(self, given: Given) -> None:
        said = {c: value for c, value in given.values.items() if c in self.no_terms or c in _POWERS}
        earlier = [entry for entry in self.history if given.since is None or entry.contract.since <= given.since]
        if self._names_nobody(given, said) and not (earlier and (given.since or "since" not in self.file.columns)):
            if not self.stored:
                self.found.notes.append(("", _NO_CONTRACT))
        elif given.since is None:
            if "since" in self.file.columns or not self.history:
                self.found.missing.append((given.line, "since"))
            else:
                self._correct_present(given, said)
        elif (entry := _of_the_day(earlier, given)) is None:
            self._add(given, said, earlier[-1] if earlier else None, len(earlier))
        elif self._is_present_state(entry, said):
            if self._in_force().contract.case_id:
                self._correct(self._in_force(), given._replace(since=None), said)
        else:
            self._correct(entry, given, said)

    def _names_nobody(self, given: Given, said: Columns) -> bool:
        """Whether the row could be that of a point without a contract."""
        own = said.keys() - {"voltage", *given.answered}
        if own & {*completing.PARTIES} or said.get("status", Status.CLOSED) != Status.CLOSED:
            return False
        return not own or "status" in own or any(column in self.file.columns for column in completing.PARTIES)

    def _in_force(self) -> _Entry:
        begun = (e for e in reversed(self.history) if e.contract.case_id or e.contract.since <= self.file.today)
        return next(begun, self.history[0])

    def _is_present_state(self, entry: _Entry, said: Columns) -> bool:
        """Many lists give today's contract under the day on which the supply began, which would rewrite its past."""
        later = [e for e in self.history[self._place(entry) + 1 :] if e.contract.case_id]
        if not later or entry.contract.case_id or self.file.by_hand:
            return False
        said = dict(said)
        if self.sector is Sector.ELECTRICITY:
            completing.with_powers(said, entry.columns, Findings())
        differs = [column for column in _CORE & said.keys() if said[column] != entry.columns[column]]
        return bool(differs) and any(all(said[c] == e.columns[c] for c in differs) for e in later)

    def _place(self, entry: _Entry) -> int:
        return next(place for place, other in enumerate(self.history) if other is entry)

    def _add(self, given: Given, said: Columns, base: _Entry | None, place: int) -> None:
        assert given.since
        stored = self.no_terms
        if base:
            stored = base.columns | {column: "" for column in _OF_ITS_START if column in stored}
            if stored["status"] == Status.CLOSED and "retailer" in said:
                stored["status"] = ""
        said = self._said(given, said, stored, base, erases=base is not None)
        if new := self._completed(given, said, stored):
            contract = records.contract_from(self.sector, new, given.since)
            self.history.insert(place, _Entry(self.sector, contract, is_changed=True, known=new))
            self._note_if_older(place)
            if self.file.by_hand:
                self.changes.append(Change(given.since, "since", "", str(given.since)))
                before = base.columns if base else self.no_terms
                self.changes += _differences(given.since, before, new)

    def _correct_present(self, given: Given, said: Columns) -> None:
        """What has not begun is corrected too, where it had the same value."""
        entry = self._in_force()
        before = entry.columns
        self._correct(entry, given, said)
        for later in self.history[self._place(entry) + 1 :]:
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
        entry.contract = records.contract_from(self.sector, new, since, entry.contract)
        entry.known, entry.is_changed, entry.corrected = new, True, changed
        if is_activated or self.file.by_hand:
            self.changes += _differences(since, stored, new)
        if is_activated and not self.file.by_hand:
            self.found.notes.append(("", _CORRECTED))
        elif not is_activated:
            self._note_if_older(self._place(entry))

    def _note_if_older(self, place: int) -> None:
        if any(entry.contract.case_id for entry in self.history[place + 1 :]):
            self.found.notes.append(("", _OLDER))

    def _said(self, given: Given, said: Columns, stored: Columns, base: _Entry | None, *, erases: bool) -> Columns:
        """With the columns that it clears, and without what it must not undo."""
        said = dict(said)
        if self.sector is Sector.ELECTRICITY:
            completing.with_powers(said, stored, self.found)
        if base is None:
            return said
        if erases and (self.file.by_hand or said.get("status") != Status.CLOSED):
            said = self._cleared(given, self.no_terms) | said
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
        undone = self._undone(given, said, stored, base.contract.since)
        if said.get("holder_id", stored["holder_id"]) != stored["holder_id"] and "holder_id" not in undone:
            return said  # another holder, of whom those corrections say nothing
        return self._without(said, undone)

    def _cleared(self, given: Given, empty: Columns) -> Columns:
        return {c: empty[c] for c in self.file.erased if c in empty and c not in given.unread and c not in given.values}

    def _undone(self, given: Given, said: Columns, stored: Columns, since: date | None) -> list[str]:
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

    def _without(self, said: Columns, stale: Collection[str]) -> Columns:
        for column in dict.fromkeys(stale):
            self.found.warn(
                column,
                "it repeats a value that has since been changed here, and is not applied: use `amend` to go back",
                "repite un valor que ya se cambió aquí, y no se aplica: para volver a él, corrija el punto",
            )
        return {column: value for column, value in said.items() if column not in stale}

    def _not_stale(self, entry: _Entry, given: Given, said: Columns) -> Columns:
        """What a row may correct in a version that the gateway activated."""
        differs = {c: v for c, v in said.items() if v != entry.columns[c] and c not in _OF_ITS_START}
        if not differs:
            self.found.notes.append(("", _ECHO))
            return {}
        earlier = []
        for other in reversed(self.history[: self._place(entry)]):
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
        return self._without({c: v for c, v in said.items() if c not in _OF_ITS_START}, undone)

    def _completed(self, given: Given, said: Columns, stored: Columns) -> Columns | None:
        found, failures = self.found, self.found.failures
        new = completing.merged(stored, said, self.no_terms)
        told = said | ({"suspension_code": ""} if "suspension_code" in self.file.columns else {})
        completing.complete_terms(self.sector, new, told, self.remembered, found)
        if not given.is_activated:
            if not self.file.is_export and any(
                new[f"fiscal_{c}"] != stored[f"fiscal_{c}"] for c in completing.NEEDED_ALWAYS
            ):
                completing.complete_address(new, "fiscal_", found)
            is_live = self.sector is Sector.ELECTRICITY and new["status"] != Status.CLOSED
            if is_live and found.failures == failures and any(new[c] != stored[c] for c in _CHECKED_TOGETHER):
                completing.check_powers(new, found)
        return new if found.failures == failures else None

    def _check_retailer(self, last: Given) -> None:
        """An earlier retailer may be long gone; the present one must be reachable."""
        if not self.history:
            return
        present = [self.history[-1], self._in_force()]
        for retailer in {
            e.contract.retailer for e in present if e.is_changed and e.contract.status is not Status.CLOSED
        }:
            if retailer not in self.file.agents[self.sector]:
                self.found.fail(
                    "retailer",
                    f"{retailer} is not a known {self.sector} agent: import the agents first",
                    f"{retailer} no es un agente conocido: importe antes los agentes",
                )

    def _hider(self, last: Given) -> Contract | None:
        """X15. An activation outranks an older row, and so would hide its protection without a word."""
        latest = self.history[-1].contract if self.history else None
        is_hidden = (
            latest and latest.case_id and not latest.is_essential and last.values.get("essential", "").strip("0")
        )
        return latest if is_hidden and not self.file.by_hand else None

    # The facts that outlive contracts.

    @cached_property
    def _last_in_service(self) -> Columns | None:
        return next((e.columns for e in reversed(self.history) if e.contract.status is not Status.CLOSED), None)

    def _read_facts(self, last: Given, rows: Sequence[Given]) -> Revision:
        stored, found = self.stored, self.found
        imported = shown = self.no_facts
        if stored:
            shown = records.fact_columns(self.sector, stored.facts)
            imported = records.fact_columns(self.sector, Facts(stored.installation, stored.facts.certificate))
        is_latest = self.file.by_hand or not (
            last.since and any(e.contract.since > last.since and not e.contract.case_id for e in self.history)
        )
        said = self._said_facts(last, imported, shown) if is_latest else {}
        new = completing.merged(imported, said, self.no_facts)
        last_reading = new["last_reading_date"]
        if (
            "next_reading" not in said
            and "last_reading_date" in said
            and (new["next_reading"] or date.min) <= last_reading
        ):
            new["next_reading"] = None if last_reading != imported["last_reading_date"] else new["next_reading"]
        if any(new[column] != imported[column] for column in completing.NEEDED_ALWAYS):
            completing.complete_address(new, "", found)
        terms = self._last_in_service
        if found.failures and not terms and not self._names_nobody(last, last.values):
            terms = self.no_terms  # so that all that the row lacks is told at once
        completing.complete_facts(
            self.sector, new, terms, self.file.reading_months[self.sector], self.remembered, found
        )
        for column in ("max_power_w", "extension_rights_w", "access_rights_w"):
            if said.get(column) and said[column] != shown[column]:
                completing.check_limit(column, said[column], terms, found)
        readings = self._readings(rows, new, shown)
        if self.file.by_hand:
            now = shown | {c: new[c] for c in new if c in said or new[c] != imported[c]}
            self.changes += _differences(None, shown, now)
        return self._facts_revision(last, new, said, shown, readings)

    def _said_facts(self, last: Given, imported: Columns, shown: Columns) -> Columns:
        said = {column: value for column, value in last.values.items() if column in self.no_facts}
        if not self.stored:
            return said
        said = self._cleared(last, self.no_facts) | said
        if self.file.is_export or self.file.by_hand:
            said = {column: value for column, value in said.items() if value != shown[column]}
        is_raised = imported.get("max_power_w") != shown.get("max_power_w")
        if is_raised and not self.file.by_hand and said.get("max_power_w") in (None, imported["max_power_w"]):
            # The row is older than the certificate that a request brought.
            said = {column: value for column, value in said.items() if column not in ("max_power_w", *_CERTIFICATE)}
        return self._without(said, self._undone(last, said, shown, None))

    def _facts_revision(
        self, last: Given, new: Columns, said: Columns, shown: Columns, readings: list[Reading]
    ) -> Revision:
        stored = self.stored
        facts = records.facts_from(self.sector, new, stored.installation if stored else records.NO_INSTALLATION)
        installation = facts.installation
        if not self.history and self.sector is Sector.ELECTRICITY and (voltage := last.values.get("voltage")):
            if self.file.by_hand and voltage != installation.voltage:
                self.changes.append(Change(None, "voltage", installation.voltage, voltage))
            installation = replace(installation, voltage=voltage)
        if not stored:
            return Revision(
                self.sector, last.cups, None, installation, bool(facts.certificate), facts.certificate, readings
            )
        sets_certificate = facts.certificate != stored.facts.certificate
        sets_certificate |= self.file.by_hand and "max_power_w" in said and facts.certificate is not None
        if sets_certificate and "max_power_w" not in said:
            installation = replace(installation, max_power_w=shown["max_power_w"] or 0)
        # A list that leaves out the last two characters of a CUPS does not take them away.
        cups = last.cups if len(last.cups) >= len(stored.cups) and not self.file.by_hand else stored.cups
        is_same = installation == stored.installation and cups == stored.cups
        number = said.get("meter_number") if self.file.by_hand else None
        replaced = (
            {old: now for old, now in stored.replaced.items() if old != number} if number in stored.replaced else None
        )
        return Revision(
            *(self.sector, cups, stored.id, None if is_same else installation),
            *(sets_certificate, facts.certificate, readings, replaced),
        )

    def _readings(self, rows: Sequence[Given], facts: Columns, shown: Columns) -> list[Reading]:
        readings = []
        for given in rows:
            if (value := given.values.get("last_reading")) is None:
                continue
            day = given.values.get("last_reading_date") or (self.file.by_hand and shown["last_reading_date"])
            meter = given.values.get("meter_number") or shown["meter_number"] or facts["meter_number"]
            if not day:
                if (given.line, "last_reading_date") not in self.found.missing:
                    self.found.missing.append((given.line, "last_reading_date"))
            elif not self._undone(given, {"last_reading": value}, shown, None):
                readings.append(Reading(meter, day, value, ReadingKind.REAL))
        known = {replace(reading, reset=False) for reading in self.stored.readings} if self.stored and readings else ()
        return [reading for reading in dict.fromkeys(readings) if reading not in known]

    def _report_gaps(self, revision: Revision) -> None:
        if self.history and (installation := revision.installation or (self.stored and self.stored.facts.installation)):
            contract = self._in_force().contract
            for gap in gaps.of(self.sector, contract, installation, has_default_phone=self.file.has_default_phone):
                self.found.warn(gap.column, f"{gap.lack.en}: {gap.effect.en}", f"{gap.lack.es}: {gap.effect.es}")


def _split(given: Given) -> list[Given]:
    if "closed_on" not in given.values:
        return [given]
    values = dict(given.values)
    end = values.pop("closed_on")
    if values.get("status", Status.CLOSED) != Status.CLOSED or (given.since and end < given.since):
        return [given._replace(values=values)]  # an earlier contract's end
    closed = given._replace(since=end, order=None, values=values | {"status": Status.CLOSED.value})
    needed = (*completing.PARTIES, "toll" if "toll" in values else "tariff")
    if given.since and given.since < end and all(column in values for column in needed):
        return [given._replace(values=values | {"status": Status.ACTIVE.value}), closed]
    return [closed]


def _of_the_day(earlier: Sequence[_Entry], given: Given) -> _Entry | None:
    """The stored version that a dated row is about, if any."""
    day = [entry for entry in earlier if entry.contract.since == given.since]
    if given.order and given.order <= len(day):
        return day[given.order - 1]
    return day[-1] if day and (not given.order or day[-1].contract.case_id) else None


def _differences(since: date | None, old: Columns, new: Columns) -> list[Change]:
    return [Change(since, c, as_cell(old[c]), as_cell(new[c])) for c in new if new[c] != old[c]]
