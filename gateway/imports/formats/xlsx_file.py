"""Reads an .xlsx workbook row by row, within the site's limits on size.

It uses openpyxl, which streams. python-calamine is faster, but holds a whole sheet in memory (257 MB for 100,000
points), and gives `#N/A` or a formula with no result as an empty cell, which would clear that value in the registry.
"""

import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date, datetime, time
from enum import Enum, auto
from itertools import chain, islice, repeat
from typing import IO, Any

from gateway.config import MEGABYTE, Limits
from gateway.export import MOST_ROWS
from gateway.imports.formats.sheet import EXCEL_ZERO, NO_VALUE, Line, Score, Sheet
from gateway.imports.formats.workbook import (
    LONGEST_ROW,
    MOST_COLUMNS,
    as_text,
    check_size,
    reading,
    too_large,
    with_header,
)

__all__ = ()

MOST_TEXTS = 3_000_000  # distinct ones, which are all held in memory
_LARGEST_INDEX = 10 * MEGABYTE  # the styles, the list of sheets and their like are parsed whole
_ROOT = re.compile(rb"<(?:\w+:)?(\w+)")
_ITEM_END = re.compile(rb"</(?:\w+:)?(?:row|si)>|<(?:\w+:)?(?:row[^<>]*|si)/>")
_UNCOMPUTED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)(?:<(?:\w+:)?v ?/>|<v></v>)?</(?:\w+:)?c>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_TO_BE_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_ESCAPE = re.compile(r"_x((?!D[89A-F])[0-9A-F]{4})_", re.IGNORECASE)  # how a character that XML lacks is written


class _Formulas(Enum):
    COMPUTED = auto()  # or there are none
    SOME_MISSING = auto()  # some have no result
    PLACEHOLDERS = auto()  # a program wrote them, and asks that they be worked out when the workbook is opened


@contextmanager
def opened(file: IO[bytes], score: Score, limits: Limits) -> Iterator[list[Sheet]]:
    """The visible sheets that have a header."""
    with reading(1):
        formulas = _inspect(file, limits)
    from gateway.imports.formats import xlsx_parts  # openpyxl is slow to import, and a refusal does not need it

    with ExitStack() as stack:
        with reading(1):
            values = stack.enter_context(closing(xlsx_parts.load(file, data_only=True)))
            written = xlsx_parts.load(file, data_only=False) if formulas is not _Formulas.COMPUTED else None
        zero = EXCEL_ZERO if values.epoch.year < 1904 else values.epoch.date()
        pages = (
            (page.title, _rows(page, written[page.title] if written else None, formulas))
            for page in values.worksheets
            if page.sheet_state == "visible"
        )
        yield with_header(pages, score, zero)


def _inspect(file: IO[bytes], limits: Limits) -> _Formulas:
    """Refuses what is past a limit before anything is parsed."""
    found, is_to_be_computed = set[_Formulas](), False
    with zipfile.ZipFile(file) as archive:
        check_size(archive, limits)
        parts = archive.infolist()
        for part in parts:
            with archive.open(part) as content:
                start = content.read(MEGABYTE)
                head = start[:4096].replace(b"\0", b"")
                if b"<!DOCTYPE" in head and not part.filename.endswith(".svg"):
                    raise ValueError("a DOCTYPE")  # no spreadsheet writes one
                root = tag[1] if (tag := _ROOT.search(head)) else b""
                if root in (b"worksheet", b"sst"):
                    if root == b"sst" and part.file_size > limits.workbook_mb * MEGABYTE // 4:
                        raise too_large("texts of over a quarter of limits.workbook_mb", "demasiado texto")
                    chunks = chain([start], iter(lambda: content.read(MEGABYTE), b""))
                    found |= _scan(chunks, MOST_TEXTS if root == b"sst" else MOST_ROWS)
                elif (
                    root in (b"styleSheet", b"workbook", b"Types", b"Relationships") and part.file_size > _LARGEST_INDEX
                ):
                    raise too_large("over 10 MB of styles or names", "más de 10 MB de estilos o nombres")
                elif root == b"workbook":
                    is_to_be_computed = bool(_TO_BE_COMPUTED.search(start + content.read()))
    if found and is_to_be_computed:
        return _Formulas.PLACEHOLDERS
    return _Formulas.SOME_MISSING if _Formulas.SOME_MISSING in found else _Formulas.COMPUTED


def _scan(chunks: Iterator[bytes], most: int) -> set[_Formulas]:
    """Empty if the part has no formula."""
    count, since_end, found, tail = 0, 0, set[_Formulas](), b""
    for chunk in chunks:
        ends = _item_ends(chunk)
        count, since_end = count + ends, 0 if ends else since_end + len(chunk)
        if count > most:
            raise too_large(f"over {most} rows or distinct texts", f"más de {most} filas o textos distintos")
        if since_end >= LONGEST_ROW:
            raise too_large("a row of over 2 MB", "una fila de más de 2 MB")
        text = tail + chunk
        if _Formulas.SOME_MISSING not in found and (b"f>" in text or b"f " in text) and _FORMULA.search(text):
            found.add(_Formulas.SOME_MISSING if _UNCOMPUTED.search(text) else _Formulas.COMPUTED)
        tail = chunk[-200:]
    return found


def _item_ends(chunk: bytes) -> int:
    """Where no tag is empty or has a prefix, as in most lists of texts, counting is many times faster than matching."""
    if b"/>" in chunk or b":si>" in chunk or b":row>" in chunk:
        return len(_ITEM_END.findall(chunk))
    return chunk.count(b"</si>") + chunk.count(b"</row>")


def _rows(page: Any, formulas: Any, state: _Formulas) -> Iterator[Line]:
    for each in filter(None, (page, formulas)):
        each.reset_dimensions()  # some programs state a wrong size
    pairs = zip(page.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False)
    line = 0
    while True:
        with reading(line + 1):
            batch = [_texts(cells[:MOST_COLUMNS], written, state) for cells, written in islice(pairs, 200)]
        if not batch:
            return
        yield from enumerate(batch, start=line + 1)
        line += len(batch)
        if line > MOST_ROWS:
            raise too_large(f"over {MOST_ROWS} rows", f"más de {MOST_ROWS} filas")


def _texts(cells: tuple[Any, ...], formulas: tuple[Any, ...], state: _Formulas) -> list[str]:
    texts = [_text(cell) for cell in cells]
    for place, (cell, formula) in enumerate(zip(cells, formulas, strict=False)):
        lacks_result = state is _Formulas.PLACEHOLDERS or (cell.value is None and cell.data_type != "str")
        if formula.data_type == "f" and lacks_result:
            texts[place] = formula.value if re.fullmatch(r'="\w*"', str(formula.value)) else NO_VALUE
    return texts


def _text(cell: Any) -> str:
    """As the cell shows, where that matters."""
    value = cell.value
    if value is None or isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value) if value and "_x" in value else value or ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime):
        return str(value.date())
    if isinstance(value, date | time) or not isinstance(value, int | float):
        return str(value)
    return as_text(value, cell.number_format)
