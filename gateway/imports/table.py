"""A CSV file as spreadsheets save it: any usual encoding and separator, a title above, empty rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import IO, NamedTuple

from gateway import decoding
from gateway.imports.cells import Row
from processes.text import Text

HEADER_WITHIN = 30
LONGEST_LINE = 20_000
MOST_ERRORS = 200
_SEPARATORS = ";,\t|"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Mistake(NamedTuple):
    line: int
    column: str
    text: Text


class Unreadable(Exception):
    def __init__(self, line: int, en: str, es: str, column: str = "") -> None:
        self.mistake = Mistake(line, column, Text(en, es))


@dataclass
class Result:
    rows: int = 0
    changed: int = 0
    errors: list[Mistake] = field(default_factory=list)
    error_count: int = 0
    ignored_columns: list[str] = field(default_factory=list)

    def fail(self, line: int, column: str, en: str, es: str) -> None:
        self.error_count += 1
        if len(self.errors) < MOST_ERRORS:
            self.errors.append(Mistake(line, column, Text(en, es)))


def rows(
    file: IO[bytes],
    known: Collection[str],
    required: Collection[str],
    result: Result,
    progress: Callable[[int], None] = lambda position: None,
) -> Iterator[Row]:
    """Raises Unreadable. `progress` is given the bytes read so far."""
    lines = _lines(file)
    first = list(islice(lines, HEADER_WITHIN))
    place, separator, header = _find_header(first, known)
    result.ignored_columns = [name for name in header if name and name not in known]
    for name in known:
        if header.count(name) > 1:
            raise Unreadable(place + 1, "the column appears twice", "la columna está repetida", name)
    if missing := [name for name in required if name not in header]:
        raise Unreadable(place + 1, "the column is missing", "falta la columna", ", ".join(missing))
    reader = csv.reader(chain(first[place + 1 :], lines), delimiter=separator, skipinitialspace=True)
    width, line = len(header), place + 2
    try:
        for cells in reader:
            start, line = line, place + 2 + reader.line_num
            values = [_clean(cell) for cell in cells]
            if not any(values) or (_name(values[0]) == header[0] and list(map(_name, values)) == header):
                continue  # an empty row, or the header again where two files were joined
            result.rows += 1
            if result.rows % 2000 == 0:
                progress(file.tell())
            if any(values[width:]):
                result.fail(
                    start,
                    "",
                    f"the row has more cells than the header: is there an unquoted {separator!r} in a value?",
                    f"la fila tiene más celdas que la cabecera: ¿hay un {separator!r} sin comillas en un valor?",
                )
            else:
                yield Row(start, dict(zip(header, values, strict=False)), separator, result.fail)
    except csv.Error as error:
        raise Unreadable(line, f"not CSV from here on ({error})", f"deja de ser CSV ({error})") from None


def _lines(file: IO[bytes]) -> Iterator[str]:
    start = file.read(4)
    file.seek(0)
    if start in _WORKBOOKS:
        raise Unreadable(1, "this is a workbook: save it as CSV", "es un libro de Excel: guárdelo como CSV")
    encoding = decoding.marked_encoding(start) or "utf-8"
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


def _find_header(lines: list[str], known: Collection[str]) -> tuple[int, str, list[str]]:
    best, found = 1, None
    for place, line in enumerate(lines):
        for separator in _SEPARATORS:
            names = [
                _name(_clean(cell)) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            ]
            if (score := len(set(names).intersection(known))) > best:
                best, found = score, (place, separator, names)
    if found is None:
        some = ", ".join(islice(known, 5))
        raise Unreadable(1, f"no header with the columns {some}…", f"no hay cabecera con las columnas {some}…")
    return found


def _name(cell: str) -> str:
    return re.sub(r"[ -]", "_", cell.lower())


def _clean(cell: str) -> str:
    if not cell.isascii():
        cell = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFC", cell))
    cell = " ".join(cell.split())
    # How people make Excel keep leading zeros: ="0031" and '0031.
    if cell[:1] in ("=", "'") and (kept := re.fullmatch(r"""="(\w*)"|'(\d\w*)""", cell)):
        return kept[1] or kept[2] or ""
    return cell
