"""The base class of every kind of import."""

import sqlite3
from collections.abc import Iterable
from functools import cache, partial
from typing import ClassVar

from gateway.errors import Refused
from gateway.imports.cells import Row
from gateway.imports.choices import Choices
from gateway.imports.result import Result
from gateway.site import Site
from gateway.store import feed, import_staging, registry
from gateway.store.feed import Origin, Source
from gateway.wire.schemas import electricity_root, gas_root
from processes.registry import Sector

SECTORS = {"electricity": Sector.ELECTRICITY, "gas": Sector.GAS, "electricidad": Sector.ELECTRICITY}


class Loader:
    """Rows are checked first, while the daemon goes on working; only `apply` holds the write lock."""

    kind: ClassVar[str] = ""
    columns: ClassVar[tuple[str, ...]]
    required: ClassVar[tuple[str, ...]]  # those that a file must have

    def __init__(self, site: Site, result: Result) -> None:
        self.site = site
        self.db = site.db
        self.result = result
        self.actor = ""
        self.name = ""  # of the file
        self.choices = Choices()
        self.source = Source.IMPORT
        self.skips = False  # whether `apply` is to go ahead without the bad rows
        self.codes = cache(lambda root, element: dict.fromkeys(site.schemas.codes(root, element)))
        self.electricity_codes = partial(self.codes, electricity_root("ActivacionTraspasoCOR"))
        self.gas_codes = partial(self.codes, gas_root("A341"))

    def read(self, rows: Iterable[Row]) -> None:
        raise NotImplementedError

    def apply(self) -> None:
        """Inside a transaction, which is rolled back if it finds errors."""
        raise NotImplementedError

    def leave_out(self, lines: Iterable[int]) -> None:
        """The rows in which `apply` found errors, before it is tried again."""
        import_staging.remove(self.db, lines)

    def origin(self) -> tuple[Origin, bool]:
        """Who changes the registry, and whether the feed is to be told."""
        origin = Origin(self.site.now(), self.source, self.actor, self.name)
        return origin, feed.takes(self.db, origin)

    def point(self, row: Row, sector: Sector | None = None) -> sqlite3.Row | None:
        if not (cups := row.raw("cups")):
            return None
        try:
            point = registry.find_point(self.db, cups, sector or row.choice("sector", SECTORS, required=False))
        except Refused as refusal:
            row.fail("cups", *refusal.text)
            return None
        row.sector = point["sector"]
        return point

    def set_aside_with(self, line: int, bad_line: int) -> None:
        """A point is loaded whole or not at all."""
        if self.skips:
            self.result.fail(
                line,
                "cups",
                f"left out with line {bad_line}, which is of the same point",
                f"se omite junto con la línea {bad_line}, que es del mismo punto",
            )

    def stage(self, columns: str) -> None:
        """A temporary table, which SQLite keeps on disk: a million rows need no memory."""
        import_staging.create(self.db, columns)
