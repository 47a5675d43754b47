"""The points import: reads each CUPS's rows, compares them with the registry, and stores the changes."""

import hashlib
import pickle
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import msgspec

from gateway.imports.cells import Row
from gateway.imports.layout import WHOLE, Layout
from gateway.imports.loader import Loader
from gateway.imports.merge import defaults, plan, revision
from gateway.imports.merge.base import File, reading_months
from gateway.imports.merge.defaults import Findings
from gateway.imports.merge.revision import Revision
from gateway.imports.point_cells import Cells, Given
from gateway.imports.readers import cups_of
from gateway.imports.result import Result
from gateway.registry import catalog
from gateway.registry.columns import Columns
from gateway.site import Site
from gateway.store import feed, import_staging, last_lists, registry
from gateway.store.feed import Source
from gateway.store.import_differences import Difference, Sort
from processes.identifiers import cups_key
from processes.registry import Sector

_NEVER_EMPTY = {*defaults.NEEDED_TERMS[Sector.GAS], *defaults.NEEDED_TERMS[Sector.ELECTRICITY]}
_NEVER_EMPTY |= {*defaults.NEEDED_FACTS[Sector.GAS], *defaults.NEEDED_FACTS[Sector.ELECTRICITY]}
_NEVER_EMPTY = (_NEVER_EMPTY | {"status", "holder_id_type"}) - {*defaults.PARTIES, "meter_number", "cnae"}
_read_revision = msgspec.msgpack.Decoder(Revision).decode


class Points(Loader):
    kind = "points"
    required = ("cups",)
    columns = tuple(catalog.columns(kind))

    def __init__(self, site: Site, result: Result) -> None:
        super().__init__(site, result)
        self.layout = Layout(self.kind)
        self._sectors: set[Sector] = set()
        self._planned_at = 0  # the feed's end when the rows were compared

    def read(self, rows: Iterable[Row]) -> None:
        self.take(rows)
        self.compare()

    def compare(self, *, checks_new: bool = True) -> None:
        """Work out what the staged rows would change. Without `checks_new`, a new point is only noted."""
        self._checks_new = checks_new
        self._file, self._planned_at = self._describe(), feed.last(self.db)
        self._kind_of_file = repr((sorted(self._file.erased), self._file.is_whole, self.layout.is_export)).encode()
        for key, staged in import_staging.by_point(self.db):
            self._plan(key, staged)
        known = catalog.columns(self.kind)
        self.result.columns = [
            read
            if not self._sectors
            or read.column in ("", "tariff", "toll")
            or any(map(known[read.column].fits, self._sectors))
            else read._replace(column="", unit="")
            for read in self.result.columns
        ]

    def take(self, rows: Iterable[Row]) -> None:
        """Read and stage the rows, without looking at what they would change."""
        self._cells = Cells(self)
        import_staging.create_points(self.db)
        import_staging.fill(self.db, self._staged(rows))

    def taken(self) -> Iterator[tuple[Sector, list[Given]]]:
        """Kept for outside callers: each point's rows that could be read."""
        for _, staged in import_staging.by_point(self.db):
            for sector, rows in groupby((row for row in staged if row["given"]), lambda row: row["sector"]):
                yield Sector(sector), [_given(row) for row in rows]

    def _staged(self, rows: Iterable[Row]) -> Iterator[tuple[object, ...]]:
        for row in rows:
            self.layout = row.layout
            if row.failed:
                yield row.line, cups_key(row.raw("cups", required=False)), "", None
                continue
            cups = cups_of(row)
            sector = self._cells.sector(row, cups) if cups or row.has("sector") else None
            given = sector and self._cells.read(row, sector, cups)
            if cups:
                self._sectors |= {sector} if sector else set()
                yield (
                    row.line,
                    cups_key(cups),
                    sector or "",
                    None if row.failed or not given else pickle.dumps(given[1:]),
                )

    def _describe(self) -> File:
        site, layout = self.site, self.layout
        columns = frozenset(layout.headings)
        is_whole = columns.issuperset(WHOLE) and not layout.is_sips and self.source is Source.IMPORT
        return File(
            today=site.today(),
            reading_months=reading_months(site.rules),
            agents=registry.agents(self.db),
            has_default_phone=bool(site.config.defaults.contact_phone),
            columns=columns,
            erased=columns if self.source is Source.AMEND else columns - _NEVER_EMPTY if is_whole else (),
            is_whole=is_whole,
            is_export=layout.is_export,
            source=layout.source,
            by_hand=self.source is Source.AMEND,
            remembered={sector: self._remembered(sector) for sector in self._sectors},
            choices=self.choices,
        )

    def _remembered(self, sector: Sector) -> Columns:
        readers = self._cells.readers.of(sector)
        cells = {column: value for column, value in self.layout.answers.for_every_row().items() if column in readers}
        row = Row(0, cells, "", lambda *_: None, Layout(self.kind))
        row.sector = sector
        return {column: value for column in cells if not defaults.is_empty(value := readers[column](row))}

    def _plan(self, key: str, staged: Sequence[sqlite3.Row]) -> None:
        unread = [row for row in staged if not row["given"]]
        for name, group in groupby((row for row in staged if row["given"]), lambda row: row["sector"]):
            own, bad = list(group), [row["line"] for row in unread if row["sector"] in ("", name)]
            digest = hashlib.blake2b(
                b"".join((self._kind_of_file, *(row["given"] for row in own))), digest_size=16
            ).digest()
            if not bad and last_lists.is_as_listed(self.db, key, name, digest):
                continue
            sector, rows = Sector(name), [_given(row) for row in own]
            if not bad:
                point = registry.point_row(self.db, sector, key)
                if not (point or self._checks_new):
                    self.result.differences.add([Difference(Sort.NEW, name, rows[-1].cups, "", "", "")])
                    continue
                stored = revision.load(self.db, point) if point else None
                change, found, differences = plan.revise(self._file, sector, stored, rows, digest)
                self.result.differences.add(differences)
                bad = self._report(sector, found)
                if change:
                    import_staging.plan(self.db, key, name, msgspec.msgpack.encode(change))
            for line in sorted({row.line for row in rows} - {*bad}) if bad else ():
                self.set_aside_with(line, bad[0])

    def _report(self, sector: Sector, found: Findings) -> list[int]:
        """Returns the bad lines."""
        for line, column, text in found.errors:
            self.result.fail(line, column, *text)
        for line, column in found.missing:
            row = Row(line, {}, "", self.result.fail, self.layout)
            row.sector = sector
            row.missing(column, self._cells.readers.retailers(sector) if column == "retailer" else None)
        if not found.failures:
            for warning in found.warnings:
                self.result.warnings.add(warning)
            self.result.notes.update(found.notes)
        return [error.line for error in found.errors] + [line for line, _ in found.missing]

    def apply(self) -> None:
        db, errors = self.db, self.result.error_count
        # Cases and corrections went on while the rows were read. Other imports did not.
        moved = {point["key"] for point in feed.points_after(db, self._planned_at)}
        self._file = replace(self._file, choices=self.choices.but_for(moved))
        for key in moved:
            self.result.differences.forget(key)
            import_staging.unplan(db, key)
            self._plan(key, import_staging.of_point(db, key))
        if self.result.error_count == errors:
            origin, fed = self.origin()
            saved = (revision.save(db, _read_revision(plan), origin, fed=fed) for plan in import_staging.planned(db))
            self.result.changed = sum(saved)


def _given(row: sqlite3.Row) -> Given:
    return Given(row["line"], *pickle.loads(row["given"]))
