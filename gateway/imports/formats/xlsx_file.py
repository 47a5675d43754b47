"""Reads an .xlsx workbook row by row, within the site's limits on size."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain, islice, repeat
from typing import IO, Any

from gateway.config import MEGABYTE, Limits
from gateway.export import MOST_ROWS
from gateway.imports.formats.sheet import EXCEL_ZERO, HEADER_WITHIN, NO_VALUE, Line, Score, Sheet, clean
from gateway.imports.result import Unreadable

__all__ = ()

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MOST_COLUMNS = 1000
MOST_SHEETS = 100
MOST_TEXTS = 3_000_000  # distinct ones, which are all held in memory
_LONGEST_ROW = 2 * MEGABYTE
_LARGEST_INDEX = 10 * MEGABYTE  # the styles, the list of sheets and their like are parsed whole
_EXACT_BELOW = 10**15  # Excel keeps 15 digits
_ROOT = re.compile(rb"<(?:\w+:)?(\w+)")
_ITEM_END = re.compile(rb"</(?:\w+:)?(?:row|si)>|<(?:\w+:)?(?:row[^<>]*|si)/>")
_UNCOMPUTED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>")


@contextmanager
def opened(file: IO[bytes], score: Score, limits: Limits) -> Iterator[list[Sheet]]:
    """The visible sheets that have a header."""
    with _reading(1):
        has_uncomputed = _inspect(file, limits)
    import openpyxl  # slow to import, and neither a CSV file nor a refusal needs it

    with ExitStack() as stack:
        with _reading(1):
            values = stack.enter_context(closing(openpyxl.load_workbook(file, True, data_only=True, keep_links=False)))
            formulas = openpyxl.load_workbook(file, True, keep_links=False) if has_uncomputed else None
        if len(values.worksheets) > MOST_SHEETS:
            raise _too_large(f"over {MOST_SHEETS} sheets", f"más de {MOST_SHEETS} hojas")
        zero = EXCEL_ZERO if values.epoch.year < 1904 else values.epoch.date()
        found = []
        for page in values.worksheets:
            if page.sheet_state == "visible":
                rows = _rows(page, formulas[page.title] if formulas else None)
                first = list(islice(rows, HEADER_WITHIN))
                headers = [[clean(cell) for cell in cells] for _, cells in first]
                scores = [score(header) for header in headers]
                if any(scores):
                    at = scores.index(max(scores))
                    found.append(Sheet(page.title, at + 1, headers[at], chain(first[at + 1 :], rows), "", zero))
        yield found


@contextmanager
def _reading(line: int) -> Iterator[None]:
    """openpyxl raises whatever a damaged part happens to cause, and warns of each feature that it skips."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:
        raise Unreadable(
            line,
            f"it is no .xlsx workbook, or a damaged one ({type(error).__name__}): save it as CSV, or as .xlsx again",
            "no es un libro .xlsx, o está dañado: guárdelo como CSV, o de nuevo como .xlsx",
        ) from None


def _inspect(file: IO[bytes], limits: Limits) -> bool:
    """Refuses what is past a limit before anything is parsed. Returns whether a formula lacks its result."""
    has_uncomputed = False
    with zipfile.ZipFile(file) as archive:
        parts = archive.infolist()
        if len(parts) > limits.zip_entries:
            raise _too_large(f"over {limits.zip_entries} parts (limits.zip_entries)", "demasiadas partes")
        if sum(part.file_size for part in parts) > limits.workbook_mb * MEGABYTE:
            size = f"{limits.workbook_mb} MB"
            raise _too_large(f"over {size} unpacked (limits.workbook_mb)", f"más de {size} sin comprimir")
        for part in parts:
            with archive.open(part) as content:
                start = content.read(MEGABYTE)
                head = start[:4096].replace(b"\0", b"")
                if b"<!DOCTYPE" in head and not part.filename.endswith(".svg"):
                    raise ValueError("a DOCTYPE")  # no spreadsheet writes one
                root = found[1] if (found := _ROOT.search(head)) else b""
                if root in (b"worksheet", b"sst"):
                    if root == b"sst" and part.file_size > limits.workbook_mb * MEGABYTE // 4:
                        raise _too_large("texts of over a quarter of limits.workbook_mb", "demasiado texto")
                    chunks = chain([start], iter(lambda: content.read(MEGABYTE), b""))
                    has_uncomputed |= _scan(chunks, MOST_TEXTS if root == b"sst" else MOST_ROWS)
                elif (
                    root in (b"styleSheet", b"workbook", b"Types", b"Relationships") and part.file_size > _LARGEST_INDEX
                ):
                    raise _too_large("over 10 MB of styles or names", "más de 10 MB de estilos o nombres")
    return has_uncomputed


def _scan(chunks: Iterator[bytes], most: int) -> bool:
    count, since_end, has_uncomputed, tail = 0, 0, False, b""
    for chunk in chunks:
        ends = _item_ends(chunk)
        count, since_end = count + ends, 0 if ends else since_end + len(chunk)
        if count > most:
            raise _too_large(f"over {most} rows or distinct texts", f"más de {most} filas o textos distintos")
        if since_end >= _LONGEST_ROW:
            raise _too_large("a row of over 2 MB", "una fila de más de 2 MB")
        if not has_uncomputed and (b"f>" in chunk or b"f " in chunk):
            has_uncomputed = bool(_UNCOMPUTED.search(tail + chunk))
        tail = chunk[-200:]
    return has_uncomputed


def _item_ends(chunk: bytes) -> int:
    """Where no tag is empty or has a prefix, as in most lists of texts, counting is many times faster than matching."""
    if b"/>" in chunk or b":si>" in chunk or b":row>" in chunk:
        return len(_ITEM_END.findall(chunk))
    return chunk.count(b"</si>") + chunk.count(b"</row>")


def _too_large(en: str, es: str) -> Unreadable:
    return Unreadable(1, f"the workbook has {en}: save it as CSV", f"el libro tiene {es}: guárdelo como CSV")


def _rows(page: Any, formulas: Any) -> Iterator[Line]:
    for each in filter(None, (page, formulas)):
        each.reset_dimensions()  # some programs state a wrong size
    pairs = zip(page.iter_rows(), formulas.iter_rows(values_only=True) if formulas else repeat(()), strict=False)
    line = 0
    while True:
        with _reading(line + 1):
            batch = [_texts(cells[:MOST_COLUMNS], written) for cells, written in islice(pairs, 200)]
        if not batch:
            return
        yield from enumerate(batch, start=line + 1)
        line += len(batch)
        if line > MOST_ROWS:
            raise _too_large(f"over {MOST_ROWS} rows", f"más de {MOST_ROWS} filas")


def _texts(cells: tuple[Any, ...], formulas: tuple[Any, ...]) -> list[str]:
    texts = [_text(cell) for cell in cells]
    for place, (cell, formula) in enumerate(zip(cells, formulas, strict=False)):
        if cell.value is None and formula is not None and cell.data_type != "str":
            texts[place] = formula if re.fullmatch(r'="\w*"', str(formula)) else NO_VALUE
    return texts


def _text(cell: Any) -> str:
    """As the cell shows, where that matters."""
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        return str(value.date())
    if isinstance(value, date | time) or not isinstance(value, int | float):
        return str(value)
    if abs(value) >= _EXACT_BELOW:
        return f"{value:.5E}"
    if value == int(value):
        shown = cell.number_format
        return str(int(value)).zfill(0 if shown.strip("0") else len(shown))
    figure = f"{Decimal(f'{value:.15g}'):f}"
    return figure + "0" if figure[-4:-3] == "." else figure  # or it could be taken for thousands
