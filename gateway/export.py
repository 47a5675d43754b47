"""Writes JSON, CSV and workbooks. A cell is written so that no spreadsheet takes its text for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, islice, zip_longest
from typing import IO, Any

import msgspec

from gateway.errors import Refused

MOST_ROWS = 1_048_576  # of a sheet, as in Excel

_json = msgspec.json.Encoder(decimal_format="number", enc_hook=str)


def as_json(data: object) -> str:
    return msgspec.json.format(_json.encode(data)).decode()


def as_json_list(items: Iterable[object]) -> Iterator[str]:
    """One item to a line, so that a long list needs no memory."""
    mark = "["
    for item in items:
        yield f"{mark}\n{_json.encode(item).decode()}"
        mark = ","
    yield "[]\n" if mark == "[" else "\n]\n"


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]], *, excel: bool = False) -> Iterator[str]:
    """`excel` is for the Spanish one: a byte-order mark, semicolons and decimal commas."""
    cells = chain([columns], ([_cell(row[column], excel) for column in columns] for row in rows))
    lines = delimited(cells, ";" if excel else ",", "\r\n" if excel else "\n")
    yield ("\ufeff" if excel else "") + next(lines)
    yield from lines


def delimited(rows: Iterable[Iterable[str]], separator: str, ending: str = "\r\n") -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=separator, lineterminator=ending)
    for cells in rows:
        buffer.seek(0)
        buffer.truncate()
        writer.writerow(cells)
        yield buffer.getvalue()


def write_workbook(target: IO[bytes], sheets: Mapping[str, Iterable[Sequence[object]]]) -> None:
    """A text stays text, as do the cells typed in later: no code loses its zeros, and nothing is run."""
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def written(page: Any, value: Any) -> Cell:
        if not isinstance(value, str):
            cell = WriteOnlyCell(page, value)
            cell.number_format = "dd/mm/yyyy" if isinstance(value, date) else "General"
            return cell
        escaped = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)  # or it would be read as a character's code
        cell = WriteOnlyCell(page, ILLEGAL_CHARACTERS_RE.sub("\ufffd", escaped))
        cell.data_type, cell.number_format = "s", "@"
        return cell

    for title, rows in sheets.items():
        page = book.create_sheet(title)
        lines = iter(rows)
        first = list(islice(lines, 20))
        for place, cells in enumerate(zip_longest(*first, fillvalue=""), start=1):
            column = page.column_dimensions[get_column_letter(place)]
            column.width, column.number_format = min(max(len(str(cell)) for cell in cells) + 3, 60), "@"
        page.freeze_panes = "A2"
        for count, row in enumerate(chain(first, lines)):
            if count == MOST_ROWS:
                page.close()
                raise Refused(
                    f"A sheet holds {MOST_ROWS} rows: use CSV", f"En una hoja caben {MOST_ROWS} filas: use CSV"
                )
            page.append([None if value in ("", None) else written(page, value) for value in row])
    book.save(target)


def _cell(value: object, excel: bool) -> str:
    if isinstance(value, float | Decimal):
        figure = f"{value:f}" if isinstance(value, Decimal) else str(value)
        return figure.replace(".", ",") if excel else figure
    text = " ".join(value) if isinstance(value, list) else "" if value is None else str(value)
    return as_text(text) if isinstance(value, str) else text


def as_text(cell: str) -> str:
    """A spreadsheet would run it as a formula. The import takes the apostrophe off again."""
    return f"'{cell}" if cell.lstrip().lstrip("'").startswith(("=", "+", "-", "@")) else cell
