"""Applies a point's latest row to what belongs to no contract: its installation, its meter and its readings."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from gateway.imports.merge import defaults
from gateway.imports.merge.base import Reviser, differences
from gateway.imports.merge.contracts import History
from gateway.imports.merge.defaults import NO_FACTS
from gateway.imports.merge.revision import Revision
from gateway.imports.point_cells import Given
from gateway.registry import columns
from gateway.registry.columns import Columns, Facts
from gateway.store.corrections import Change
from processes.registry import Reading, ReadingKind, Sector

__all__ = ()

_CERTIFICATE = ("certificate_kind", "certificate_code", "certificate_power_w", "certificate_expires")


class PointFacts(Reviser):
    def __init__(self, history: History) -> None:
        """The history has taken the rows already."""
        super().__init__(history.file, history.sector, history.stored, history.found)
        self.history, self.no_facts = history, NO_FACTS[history.sector]

    def revision(self, last: Given, rows: Sequence[Given]) -> Revision:
        stored, found = self.stored, self.found
        imported = shown = self.no_facts
        if stored:
            shown = columns.fact_columns(self.sector, stored.facts)
            imported = columns.fact_columns(self.sector, Facts(stored.installation, stored.facts.certificate))
        is_latest = self.file.by_hand or not (last.since and self.history.has_imported_after(last.since))
        said = self._said_facts(last, imported, shown) if is_latest else {}
        new = defaults.merged(imported, said, self.no_facts)
        last_reading = new["last_reading_date"]
        if (
            "next_reading" not in said
            and "last_reading_date" in said
            and (new["next_reading"] or date.min) <= last_reading
        ):
            new["next_reading"] = None if last_reading != imported["last_reading_date"] else new["next_reading"]
        if any(new[column] != imported[column] for column in defaults.NEEDED_ALWAYS):
            defaults.complete_address(new, "", found)
        terms = self.history.last_in_service()
        if found.failures and not terms and not self.history.names_nobody(last, last.values):
            terms = self.history.no_terms  # so that all that the row lacks is told at once
        defaults.complete_facts(self.sector, new, terms, self.file.reading_months[self.sector], self.remembered, found)
        for column in ("max_power_w", "extension_rights_w", "access_rights_w"):
            if said.get(column) and said[column] != shown[column]:
                defaults.check_limit(column, said[column], terms, found)
        readings = self._readings(rows, new, shown)
        if self.file.by_hand:
            now = shown | {c: new[c] for c in new if c in said or new[c] != imported[c]}
            self.changes += differences(None, shown, now)
        return self._facts_revision(last, new, said, shown, readings)

    def _said_facts(self, last: Given, imported: Columns, shown: Columns) -> Columns:
        said = {column: value for column, value in last.values.items() if column in self.no_facts}
        if not self.stored:
            return said
        said = self.cleared(last, self.no_facts) | said
        if self.file.is_export or self.file.by_hand:
            said = {column: value for column, value in said.items() if value != shown[column]}
        is_raised = imported.get("max_power_w") != shown.get("max_power_w")
        if is_raised and not self.file.by_hand and said.get("max_power_w") in (None, imported["max_power_w"]):
            # The row is older than the certificate that a request brought.
            said = {column: value for column, value in said.items() if column not in ("max_power_w", *_CERTIFICATE)}
        return self.without(said, self.undone(last, said, shown, None))

    def _facts_revision(
        self, last: Given, new: Columns, said: Columns, shown: Columns, readings: list[Reading]
    ) -> Revision:
        stored = self.stored
        facts = columns.facts_from(self.sector, new, stored.installation if stored else columns.NO_INSTALLATION)
        installation = facts.installation
        if not self.history.entries and self.sector is Sector.ELECTRICITY and (voltage := last.values.get("voltage")):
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
            elif not self.undone(given, {"last_reading": value}, shown, None):
                readings.append(Reading(meter, day, value, ReadingKind.REAL))
        known = {replace(reading, reset=False) for reading in self.stored.readings} if self.stored and readings else ()
        return [reading for reading in dict.fromkeys(readings) if reading not in known]
