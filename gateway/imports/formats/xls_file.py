"""Reads an .xls workbook, the format of Excel 97 to 2003. It is held in memory whole, and has 65,536 rows at most."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from gateway.config import MEGABYTE, Limits
from gateway.imports.formats.sheet import EXCEL_ZERO, Line, Score, Sheet
from gateway.imports.formats.workbook import as_text, reading, too_large, with_header

__all__ = ()

LARGEST_MB = 32


@contextmanager
def opened(file: IO[bytes], score: Score, limits: Limits) -> Iterator[list[Sheet]]:
    """The visible sheets that have a header."""
    most = min(LARGEST_MB, limits.workbook_mb)
    if len(content := file.read(most * MEGABYTE + 1)) > most * MEGABYTE:
        raise too_large(f"over {most} MB in the .xls format", f"más de {most} MB en formato .xls")
    import xlrd

    with reading(1, ".xls"):
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)
    zero = EXCEL_ZERO.replace(1904, 1, 1) if book.datemode else EXCEL_ZERO
    yield with_header(((page.name, _rows(book, page)) for page in book.sheets() if not page.visibility), score, zero)


def _rows(book: Any, page: Any) -> Iterator[Line]:
    for line in range(1, page.nrows + 1):
        with reading(line, ".xls"):
            cells = [_text(book, cell) for cell in page.row(line - 1)]
        yield line, cells


def _text(book: Any, cell: Any) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value)).upper()
    if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_900_000:
        return str(xlrd.xldate_as_datetime(cell.value, book.datemode).date())
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_text(cell.value, (shown and shown.format_str) or "")
    return str(cell.value)
