"""What the kinds of import have in common."""

import sqlite3
from collections.abc import Iterable
from functools import cache, partial
from typing import ClassVar

from gateway.errors import Refused
from gateway.imports.cells import Row
from gateway.imports.table import Result
from gateway.site import Site
from gateway.store import registry
from gateway.wire.schemas import electricity_root, gas_root
from processes.registry import Sector

SECTORS = {"electricity": Sector.ELECTRICITY, "gas": Sector.GAS, "electricidad": Sector.ELECTRICITY}


class Loader:
    """Rows are checked first, while the daemon goes on working; only `apply` holds the write lock."""

    columns: ClassVar[tuple[str, ...]]
    required: ClassVar[tuple[str, ...]]

    def __init__(self, site: Site, result: Result) -> None:
        self.site = site
        self.db = site.db
        self.result = result
        self.codes = cache(lambda root, element: dict.fromkeys(site.schemas.codes(root, element)))
        self.electricity_codes = partial(self.codes, electricity_root("ActivacionTraspasoCOR"))
        self.gas_codes = partial(self.codes, gas_root("A341"))

    def read(self, rows: Iterable[Row]) -> None:
        raise NotImplementedError

    def apply(self) -> None:
        """Inside a transaction, which is rolled back if it finds errors."""
        raise NotImplementedError

    def point(self, row: Row, sector: Sector | None = None) -> sqlite3.Row | None:
        if not (cups := row.raw("cups")):
            return None
        try:
            return registry.find_point(self.db, cups, sector or row.choice("sector", SECTORS, required=False))
        except Refused as refusal:
            row.fail("cups", *refusal.text)
            return None

    def stage(self, columns: str) -> None:
        """A temporary table, which SQLite keeps on disk: a million rows need no memory."""
        self.db.execute("DROP TABLE IF EXISTS temp.stage")
        self.db.execute(f"CREATE TEMP TABLE stage (line INTEGER PRIMARY KEY, {columns})")
