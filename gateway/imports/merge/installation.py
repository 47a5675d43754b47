"""Applies a point's present row to what belongs to no contract: its installation, its meter and its readings."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from gateway.imports.merge import defaults
from gateway.imports.merge.base import differences
from gateway.imports.merge.contracts import History
from gateway.imports.merge.defaults import NO_FACTS
from gateway.imports.merge.last_list import meter_key
from gateway.imports.merge.revision import Revision, Stored
from gateway.imports.point_cells import Given
from gateway.registry import columns
from gateway.registry.columns import NO_INSTALLATION, Columns, Facts, as_cell
from gateway.store.corrections import Change
from processes.registry import Reading, ReadingKind
from processes.text import Text

__all__ = ()

_LATER_READING = Text(
    "the registry has a later reading, which stays the last",
    "el registro tiene una lectura posterior, que sigue siendo la última",
)


class PointFacts:
    def __init__(self, history: History) -> None:
        """The history has taken the rows already."""
        self.file, self.sector, self.stored, self.found = history.file, history.sector, history.stored, history.found
        self.history, self.no_facts = history, NO_FACTS[history.sector]
        self.changes: list[Change] = []  # for the record of corrections
        self.facts = Facts(NO_INSTALLATION)  # as the point will show them

    def whole(self, last: Given) -> Columns:
        """What a row says that is not compared with anything: a person's, or a new point's."""
        said = {c: value for c, value in last.values.items() if c in self.no_facts or c == "voltage"}
        if not self.stored:
            return said
        shown = columns.fact_columns(self.sector, self.stored.facts)
        return {
            c: value for c, value in (self.file.cleared(last, self.no_facts) | said).items() if value != shown.get(c)
        }

    def revision(self, rows: Sequence[Given], said: Columns, listed_reading: tuple[str, str] | None = None) -> Revision:
        """`said` are the values to apply. `listed_reading` is the last list's day and value, which are no news."""
        stored, found, last = self.stored, self.found, self.file.with_facts(rows)
        found.line = last.line
        imported = shown = self.no_facts
        if stored:
            shown = columns.fact_columns(self.sector, stored.facts)
            imported = columns.fact_columns(self.sector, Facts(stored.installation, stored.facts.certificate))
        voltage, said = said.get("voltage"), {column: value for column, value in said.items() if column != "voltage"}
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
        if found.failures and not terms and not self.history.names_nobody(last):
            terms = self.history.no_terms  # so that all that the row lacks is told at once
        months, remembered = self.file.reading_months[self.sector], self.file.remembered.get(self.sector, {})
        defaults.complete_facts(self.sector, new, terms, months, remembered, found)
        for column in ("max_power_w", "extension_rights_w", "access_rights_w"):
            if said.get(column) and said[column] != shown[column]:
                defaults.check_limit(column, said[column], terms, found)
        self.facts = facts = columns.facts_from(self.sector, new, stored.installation if stored else NO_INSTALLATION)
        if voltage and not self.history.entries and voltage != facts.installation.voltage:
            self.changes += [Change(None, "voltage", facts.installation.voltage, voltage)] if stored else []
            self.facts = facts = replace(facts, installation=replace(facts.installation, voltage=voltage))
        readings = self._readings(rows, new, shown, listed_reading)
        if not stored:
            paper = facts.certificate
            return Revision(self.sector, last.cups, None, facts.installation, bool(paper), paper, readings)
        now = shown | {c: new[c] for c in new if c in said or new[c] != imported[c]}
        if (
            not self.file.by_hand
            and shown.get("last_reading") is not None
            and now["last_reading_date"] < self._last_real(stored, shown)
        ):
            now |= {column: shown[column] for column in ("last_reading", "last_reading_date")}
            found.warn("last_reading_date", *_LATER_READING)
        self.changes += differences(None, shown, now)
        self.facts = columns.facts_from(self.sector, now, facts.installation)
        return self._of_stored(stored, last, facts, said, shown, readings)

    def _last_real(self, stored: Stored, shown: Columns) -> date:
        real = (r.day for r in stored.readings if r.kind is ReadingKind.REAL and r.meter == shown["meter_number"])
        return max(real, default=date.min)

    def _of_stored(
        self, stored: Stored, last: Given, facts: Facts, said: Columns, shown: Columns, readings: list[Reading]
    ) -> Revision:
        installation = facts.installation
        sets_certificate = facts.certificate != stored.facts.certificate
        sets_certificate |= "max_power_w" in said and facts.certificate is not None
        if sets_certificate and "max_power_w" not in said:
            installation = replace(installation, max_power_w=shown["max_power_w"] or 0)
        # A list that leaves out the last two characters of a CUPS does not take them away.
        cups = last.cups if len(last.cups) >= len(stored.cups) and not self.file.by_hand else stored.cups
        is_same = installation == stored.installation and cups == stored.cups
        revision = Revision(
            self.sector,
            cups,
            stored.id,
            None if is_same else installation,
            sets_certificate,
            facts.certificate,
            readings,
        )
        if "meter_number" not in said:
            return revision
        # The new number takes the old meter's place. The list of meters described that one, and not this.
        number, old = said["meter_number"], shown["meter_number"]
        replaced = {was: now for was, now in stored.replaced.items() if was != number}
        kept = [m for m in stored.meters if m.number == number or stored.replaced.get(m.number, m.number) != old]
        return replace(
            revision,
            replaced=None if replaced == stored.replaced else replaced,
            meters=None if len(kept) == len(stored.meters) or not number else kept,
        )

    def _readings(
        self, rows: Sequence[Given], facts: Columns, shown: Columns, listed: tuple[str, str] | None
    ) -> list[Reading]:
        readings = []
        for given in rows:
            if (value := given.values.get("last_reading")) is None:
                continue
            day = given.values.get("last_reading_date") or (self.file.by_hand and shown["last_reading_date"])
            meter = given.values.get("meter_number") or shown["meter_number"] or facts["meter_number"]
            meter = shown["meter_number"] if meter_key(meter) == meter_key(shown["meter_number"]) else meter
            if not day:
                if (given.line, "last_reading_date") not in self.found.missing:
                    self.found.missing.append((given.line, "last_reading_date"))
            elif (str(day), as_cell(value.normalize())) != listed:
                readings.append(Reading(meter, day, value, ReadingKind.REAL))
        known = {replace(reading, reset=False) for reading in self.stored.readings} if self.stored and readings else ()
        return [reading for reading in dict.fromkeys(readings) if reading not in known]
