"""Data for other programs: JSON, and CSV that a spreadsheet reads as text."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

import msgspec

_json = msgspec.json.Encoder(decimal_format="number", enc_hook=str)


def as_json(data: object) -> str:
    return msgspec.json.format(_json.encode(data)).decode()


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]], *, excel: bool = False) -> Iterator[str]:
    """`excel` is for the Spanish one: a byte-order mark, semicolons and decimal commas."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=";" if excel else ",", lineterminator="\r\n" if excel else "\n")

    def line(cells: Iterable[str]) -> str:
        buffer.seek(0)
        buffer.truncate()
        writer.writerow(cells)
        return buffer.getvalue()

    yield ("\ufeff" if excel else "") + line(columns)
    for row in rows:
        yield line(_cell(row[column], excel) for column in columns)


def _cell(value: object, excel: bool) -> str:
    if isinstance(value, float):
        return str(value).replace(".", ",") if excel else str(value)
    text = " ".join(value) if isinstance(value, list) else "" if value is None else str(value)
    # A spreadsheet would run it as a formula.
    return f"'{text}" if isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@")) else text
