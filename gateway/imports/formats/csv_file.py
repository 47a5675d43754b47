"""Reads a CSV file in any usual encoding and with any usual separator. It may have a title above its header."""

import csv
import io
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import IO

from gateway import decoding
from gateway.imports.formats import code_pages
from gateway.imports.formats.sheet import HEADER_WITHIN, Line, Score, Sheet, clean, is_totals
from gateway.imports.result import Unreadable

__all__ = ()

LONGEST_LINE = 20_000
_SEPARATORS = ";,\t|"


@contextmanager
def opened(file: IO[bytes], score: Score) -> Iterator[list[Sheet]]:
    """The file's one table, or none if it has no header."""
    start = file.read(4)
    file.seek(0)
    encoding = decoding.marked_encoding(start) or code_pages.unusual(file)
    file.seek(0)
    with closing(_lines(file, encoding or "utf-8")) as lines:
        first = list(islice(lines, HEADER_WITHIN))
        best, found, name = 0, [], code_pages.NAMES.get(encoding or "", "")
        for place in range(len(first)):
            for separator in _SEPARATORS:
                reader = csv.reader(first[place:], delimiter=separator, skipinitialspace=True)
                try:
                    header = [clean(cell) for cell in next(reader)]
                except csv.Error:
                    continue
                if (points := score(header)) > best:
                    end = place + reader.line_num  # a header's cell may have several lines
                    rows = _rows(chain(first[end:], lines), end, separator, len(header))
                    best, found = points, [Sheet("", place + 1, header, rows, separator, encoding=name)]
        yield found


def _rows(lines: Iterable[str], before: int, separator: str, width: int) -> Iterator[Line]:
    last = ""

    def watched() -> Iterator[str]:
        nonlocal last
        for line in lines:
            last = line
            yield line

    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True)
    line, whole_rows, is_ragged = before + 1, 0, False
    try:
        for cells in reader:
            start, line = line, before + 1 + reader.line_num
            if line > start + 1 and any(cell.partition("\n")[2].count(separator) >= width - 1 > 0 for cell in cells):
                raise Unreadable(
                    start,
                    "a quotation mark is not closed, and takes in the rows after it",
                    "hay unas comillas sin cerrar, que abarcan las filas siguientes",
                )
            if len(cells) >= width:
                whole_rows += 1
            elif len(cells) > 1:
                if whole_rows and not is_ragged and not last.endswith("\n") and not is_totals(cells):
                    raise Unreadable(start, "the file ends in the middle of a row", "el archivo acaba a media fila")
                is_ragged = True
            yield start, cells
    except csv.Error as error:
        raise Unreadable(line, f"not CSV from here on ({error})", "deja de ser CSV: revise las comillas") from None


def _lines(file: IO[bytes], encoding: str) -> Generator[str, None, None]:
    errors = decoding.FALLBACK if encoding.startswith("utf-8") else "strict"
    text = io.TextIOWrapper(file, encoding, errors)
    number = 0
    try:
        while line := text.readline(LONGEST_LINE + 1):
            number += 1
            if len(line) > LONGEST_LINE:
                raise Unreadable(
                    number,
                    f"the line is over {LONGEST_LINE} characters",
                    f"supera los {LONGEST_LINE} caracteres",
                )
            yield line.rstrip("\x1a")
    except UnicodeError:
        raise Unreadable(number + 1, f"damaged {encoding} text", f"texto {encoding} dañado") from None
    finally:
        if not file.closed:
            text.detach()
