"""The form in which every reader gives a list: a header, and rows of text."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from gateway.registry.columns import as_cell

__all__ = ()

HEADER_WITHIN = 30
EXCEL_ZERO = date(1899, 12, 30)
Score = Callable[[Sequence[str]], int]  # how much a row looks like the header; 0 for not at all
Line = tuple[int, list[str]]
NO_VALUE = "#FORMULA!"  # stands for a formula that was saved without its result
_TOTAL = re.compile(
    r"((grand |sub)?total(es|s)?|sumas?)( de)?( general| suministros| puntos| registros| filas| cups| potencia)?"
    r"\W*[\d .,]*(suministros|puntos|registros|filas)?\W*",
    re.IGNORECASE,
)
_EXPONENT = re.compile(r"\d(?:[.,](\d{1,20}))?E([+-][01]\d)", re.ASCII)
_FIGURE = re.compile(r"-?[\d .,]+( ?[a-z]{1,11})?|=\w+\(.*\)", re.IGNORECASE)


class Sheet(NamedTuple):
    name: str  # empty for CSV
    line: int  # of the header
    header: list[str]
    rows: Iterator[Line]
    separator: str = ""  # empty for a workbook
    serial_zero: date = EXCEL_ZERO
    encoding: str = ""  # only an unusual one


def clean(cell: str) -> str:
    if not cell.isascii():
        cell = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFC", cell))
    if "\0" in cell:  # some databases pad a text with them
        cell = re.sub(r"(?<![^\s\0])\0+|\0+(?![^\s\0])", " ", cell)
    cell = " ".join(cell.split())
    # How a spreadsheet is made to keep leading zeros, and not to run text: ="0031", '0031 and '=text.
    if cell[:1] in ("=", "'") and (kept := re.fullmatch(r"""="(\w*)"|'(\d\w*|'*[=+@-].*)""", cell)):
        return kept[1] or kept[2] or ""
    if cell[-4:-3] == "E" and (power := _EXPONENT.fullmatch(cell)) and len(power[1] or "") >= int(power[2]):
        return as_cell(Decimal(cell.replace(",", ".")))  # it has lost no whole digit
    return cell


def is_totals(cells: Sequence[str]) -> bool:
    """A label such as "Total", and nothing else but figures."""
    words = [cell for cell in map(clean, cells) if cell and not is_figure(cell)]
    return len(words) == 1 and bool(_TOTAL.fullmatch(words[0]))


def is_figure(cell: str) -> bool:
    return cell == NO_VALUE or bool(_FIGURE.fullmatch(cell))
