"""Reads an OpenDocument spreadsheet (.ods, as LibreOffice saves) row by row, within the site's limits on size."""

import re
import zipfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from typing import IO

from lxml import etree

from gateway.config import Limits
from gateway.export import MOST_ROWS
from gateway.imports.formats.sheet import HEADER_WITHIN, NO_VALUE, Line, Score, Sheet
from gateway.imports.formats.workbook import (
    LONGEST_ROW,
    MOST_COLUMNS,
    MOST_SHEETS,
    as_text,
    check_size,
    reading,
    too_large,
    with_header,
)

__all__ = ()

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_SHEET, _ROW, _SHEET_STYLE = f"{_TABLE}table", f"{_TABLE}table-row", f"{_STYLE}table-properties"
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
_CHUNK = 2**16
_Element = etree._Element


@contextmanager
def opened(file: IO[bytes], score: Score, limits: Limits) -> Iterator[list[Sheet]]:
    """The visible sheets that have a header. All are in one part, which is read again for each of those."""
    with ExitStack() as stack:
        with reading(1, ".ods"):
            archive = stack.enter_context(zipfile.ZipFile(file))
            check_size(archive, limits)
            starts = _starts(archive)
        found = []
        for place, name, first in starts:
            for sheet in with_header([(name, iter(first))], score):
                rows = stack.enter_context(closing(_rows(archive, place, sheet.line)))
                found.append(sheet._replace(rows=rows))
        yield found


def _starts(archive: zipfile.ZipFile) -> list[tuple[int, str, list[Line]]]:
    """Each visible sheet's place, its name and its first rows. It reads everything, and so meets any limit first."""
    starts: dict[int, tuple[str, list[Line]]] = {}
    for place, name, line in _every_row(archive, first_only=True):
        starts.setdefault(place, (name, []))[1].append(line)
    return [(place, name, first) for place, (name, first) in starts.items()]


def _rows(archive: zipfile.ZipFile, place: int, after: int) -> Generator[Line, None, None]:
    with closing(_every_row(archive, only=place)) as found:
        while True:
            with reading(after + 1, ".ods"):
                batch = [line for _, _, line in islice(found, 200)]
            if not batch:
                return
            yield from (line for line in batch if line[0] > after)


def _every_row(
    archive: zipfile.ZipFile, *, only: int = 0, first_only: bool = False
) -> Generator[tuple[int, str, Line], None, None]:
    """The rows that are not empty, each with its sheet's place and name."""
    hidden: set[str | None] = set()
    place, name, number, is_wanted, given = 0, "", 0, False, 0
    for event, element in _events(archive):
        if element.tag == _SHEET_STYLE and element.get(f"{_TABLE}display") == "false":
            hidden |= {style.get(f"{_STYLE}name") for style in islice(element.iterancestors(), 1)}
        elif (event, element.tag) == ("start", _SHEET):
            if (place := place + 1) > MOST_SHEETS:
                raise too_large(f"over {MOST_SHEETS} sheets", f"más de {MOST_SHEETS} hojas")
            name, number, given = element.get(f"{_TABLE}name", ""), 0, 0
            is_wanted = only in (0, place) and element.get(f"{_TABLE}style-name") not in hidden
        elif (event, element.tag) == ("end", _ROW):
            times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            has_text = any(len(cell) or cell.get(f"{_OFFICE}value-type") for cell in element)
            if has_text and number + times > MOST_ROWS:
                raise too_large(f"over {MOST_ROWS} rows", f"más de {MOST_ROWS} filas")
            if is_wanted and has_text and not (first_only and given >= HEADER_WITHIN):
                cells = _cells(element)
                for repeat in range(min(times, HEADER_WITHIN) if first_only else times):
                    given += 1
                    yield place, name, (number + repeat + 1, list(cells))
            number += times
            element.clear()
            while (earlier := element.getprevious()) is not None and (parent := element.getparent()) is not None:
                parent.remove(earlier)


def _events(archive: zipfile.ZipFile) -> Iterator[tuple[str, _Element]]:
    tags = (_SHEET, _ROW, _SHEET_STYLE)
    parser = etree.XMLPullParser(("start", "end"), tag=tags, resolve_entities=False, no_network=True)
    unfinished = 0  # bytes since the last row ended
    with archive.open("content.xml") as content:
        chunk = content.read(_CHUNK)
        if b"<!DOCTYPE" in chunk.replace(b"\0", b""):
            raise ValueError("a DOCTYPE")  # no spreadsheet writes one
        while chunk:
            parser.feed(chunk)
            events = list(parser.read_events())
            unfinished = 0 if events else unfinished + len(chunk)
            if unfinished > LONGEST_ROW:
                raise too_large("a row, or styles, of over 2 MB", "una fila, o estilos, de más de 2 MB")
            yield from events
            chunk = content.read(_CHUNK)
    parser.close()


def _cells(row: _Element) -> list[str]:
    cells: list[str] = []
    for cell in row:
        cells += [_text(cell)] * min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), MOST_COLUMNS - len(cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text(cell: _Element) -> str:
    """As the cell shows, where that matters. An error is the text that shows it."""
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
    for space in cell.iter(*_SPACES):
        space.text = " "
    shown = "\n".join("".join(map(str, paragraph.itertext())) for paragraph in paragraphs)
    if re.fullmatch(r"(Err|Error) ?: ?\d{3}", shown) and cell.get(f"{_TABLE}formula"):
        return "#VALUE!"
    if shown.startswith("#") and shown.strip("#"):
        return shown
    if kind in ("float", "currency", "percentage"):
        return as_text(float(cell.get(f"{_OFFICE}value", "")), "0" * len(shown) if shown.isdigit() else "")
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "")[:10]
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").upper()
    if cell.get(f"{_TABLE}formula") and not (kind or paragraphs):
        return NO_VALUE
    return shown or cell.get(f"{_OFFICE}string-value", "")
