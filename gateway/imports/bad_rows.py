"""The rows that were left out, with their causes, as a file that can be mended and imported."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import chain, repeat
from typing import IO

from gateway import export
from gateway.imports import headers, table
from gateway.imports.formats.sheet import Sheet, clean
from gateway.imports.loader import Loader
from gateway.imports.result import Result
from gateway.imports.set_and_map import Answers
from gateway.registry import catalog
from gateway.registry.catalog import Type
from gateway.registry.columns import typed
from gateway.store.import_staging import BadLines

__all__ = ()


def write(
    keep: Callable[[str], AbstractContextManager[IO[bytes]]],
    file: IO[bytes],
    loader: Loader,
    answers: Answers,
    bad: BadLines,
    language: str,
) -> None:
    """`keep` opens the file, given its ending: .csv for a list in CSV, and .xlsx for any workbook."""
    with (
        table.opened(file, loader.columns, answers, loader.site.config.limits, Result()) as sheet,
        keep(".csv" if sheet.separator else ".xlsx") as target,
    ):
        rows = _rows(sheet, loader.result, bad, language)
        if sheet.separator:
            lines = export.delimited(
                ([export.as_text(clean(cell)) for cell in cells] for cells in rows), sheet.separator
            )
            target.write("\ufeff".encode())
            target.writelines(line.encode() for line in lines)
        else:
            export.write_workbook(target, {re.sub(r"[][*?:/\\]", " ", sheet.name)[:31] or "1": _typed(rows, loader)})


def _typed(rows: Iterator[list[str]], loader: Loader) -> Iterator[Sequence[object]]:
    """Dates and numbers become such again. A column that is not read may hold dates."""
    declared, header = catalog.columns(loader.kind), next(rows)
    types = {read.header: declared[read.column].type for read in loader.result.columns if read.column in declared}
    kinds = [types.get(cell) or types.get(cell.rpartition(" (")[0], Type.DAY) for cell in header]
    yield header
    yield from (list(map(typed, chain(kinds, repeat(Type.TEXT)), cells)) for cells in rows)


def _rows(sheet: Sheet, result: Result, bad: BadLines, language: str) -> Iterator[list[str]]:
    # A unit that was told from the whole file's figures could not be told from a few.
    units = {read.header: read.unit for read in result.columns if read.is_unit_inferred}
    header = [f"{cell} ({units[cell]})" if cell in units else cell for cell in sheet.header]
    old = next((place for place, cell in enumerate(header) if cell in headers.CAUSE), None)

    def own(cells: list[str]) -> list[str]:
        return cells if old is None else cells[:old] + cells[old + 1 :]

    yield [headers.CAUSE.es if language == "es" else headers.CAUSE.en, *own(header)]
    causes = iter(bad)
    wanted = next(causes, None)
    for line, cells in sheet.rows:
        if wanted is None:
            return
        if line == wanted[0]:
            yield [f"línea {line}: {wanted[2]}" if language == "es" else f"line {line}: {wanted[1]}", *own(cells)]
            wanted = next(causes, None)
