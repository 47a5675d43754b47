"""The rows that were left out, with their causes, as a file that can be mended and imported."""

from collections.abc import Iterator
from typing import IO

from gateway import export
from gateway.imports import headers, table
from gateway.imports.formats.sheet import Sheet, clean
from gateway.imports.formats.xlsx_file import ZIP
from gateway.imports.loader import Loader
from gateway.imports.result import Result
from gateway.imports.set_and_map import Answers
from gateway.store.import_staging import BadLines

__all__ = ()


def ending(file: IO[bytes]) -> str:
    """They keep the file's own format."""
    file.seek(0)
    return ".xlsx" if file.read(len(ZIP)) == ZIP else ".csv"


def write(target: IO[bytes], file: IO[bytes], loader: Loader, answers: Answers, bad: BadLines, language: str) -> None:
    with table.opened(file, loader.columns, answers, loader.site.config.limits, Result()) as sheet:
        rows = _rows(sheet, loader.result, bad, language)
        if sheet.separator:
            lines = export.delimited(
                ([export.as_text(clean(cell)) for cell in cells] for cells in rows), sheet.separator
            )
            target.write("\ufeff".encode())
            target.writelines(line.encode() for line in lines)
        else:
            export.write_workbook(target, {sheet.name: rows})


def _rows(sheet: Sheet, result: Result, bad: BadLines, language: str) -> Iterator[list[str]]:
    # A unit that was told from the whole file's figures could not be told from a few.
    units = {read.header: read.unit for read in result.columns if read.is_unit_inferred}
    header = [f"{cell} ({units[cell]})" if cell in units else cell for cell in sheet.header]
    old = header.index(headers.CAUSE) if headers.CAUSE in header else None

    def own(cells: list[str]) -> list[str]:
        return cells if old is None else cells[:old] + cells[old + 1 :]

    yield [headers.CAUSE, *own(header)]
    causes = iter(bad)
    wanted = next(causes, None)
    for line, cells in sheet.rows:
        if wanted is None:
            return
        if line == wanted[0]:
            yield [f"línea {line}: {wanted[2]}" if language == "es" else f"line {line}: {wanted[1]}", *own(cells)]
            wanted = next(causes, None)
