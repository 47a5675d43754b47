"""What the readers of .xlsx, .xls and .ods share: finding the header, writing a number as text, and refusing."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from itertools import chain, islice

from gateway.config import MEGABYTE, Limits
from gateway.imports.formats.sheet import EXCEL_ZERO, HEADER_WITHIN, Line, Score, Sheet, clean
from gateway.imports.result import Unreadable

__all__ = ()

MOST_COLUMNS = 1000
MOST_SHEETS = 100
LONGEST_ROW = 2 * MEGABYTE
_EXACT_BELOW = 10**15  # a spreadsheet keeps 15 digits


def with_header(pages: Iterable[tuple[str, Iterator[Line]]], score: Score, zero: date = EXCEL_ZERO) -> list[Sheet]:
    """Of the named pages, those that have a header."""
    found = []
    for count, (name, rows) in enumerate(pages, start=1):
        if count > MOST_SHEETS:
            raise too_large(f"over {MOST_SHEETS} sheets", f"más de {MOST_SHEETS} hojas")
        first = list(islice(rows, HEADER_WITHIN))
        headers = [[clean(cell) for cell in cells] for _, cells in first]
        scores = [score(header) for header in headers]
        if any(scores):
            at = scores.index(max(scores))
            found.append(Sheet(name, first[at][0], headers[at], chain(first[at + 1 :], rows), "", zero))
    return found


def as_text(number: float, shown: str = "") -> str:
    """`shown` is the cell's format, which may keep leading zeros."""
    if abs(number) >= _EXACT_BELOW:
        return f"{number:.5E}"
    if number == int(number):
        return str(int(number)).zfill(0 if shown.strip("0") else len(shown))
    figure = f"{Decimal(f'{number:.15g}'):f}"
    return figure + "0" if figure[-4:-3] == "." else figure  # or it could be taken for thousands


def check_size(archive: zipfile.ZipFile, limits: Limits) -> None:
    parts = archive.infolist()
    if len(parts) > limits.zip_entries:
        raise too_large(f"over {limits.zip_entries} parts (limits.zip_entries)", "demasiadas partes")
    if sum(part.file_size for part in parts) > limits.workbook_mb * MEGABYTE:
        size = f"{limits.workbook_mb} MB"
        raise too_large(f"over {size} unpacked (limits.workbook_mb)", f"más de {size} sin comprimir")


def too_large(en: str, es: str) -> Unreadable:
    return Unreadable(1, f"the workbook has {en}: save it as CSV", f"el libro tiene {es}: guárdelo como CSV")


@contextmanager
def reading(line: int, ending: str = ".xlsx") -> Iterator[None]:
    """A library raises whatever a damaged part happens to cause, and warns of each feature that it skips."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:
        raise Unreadable(
            line,
            f"it is no {ending} workbook, or a damaged one, or it has a password ({type(error).__name__}): "
            "save it as CSV, or as .xlsx again",
            f"no es un libro {ending}, o está dañado, o tiene contraseña: guárdelo como CSV, o de nuevo como .xlsx",
        ) from None
