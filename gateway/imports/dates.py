"""Dates as spreadsheets and people write them. The day always comes before the month."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import lru_cache

from processes.identifiers import fold

__all__ = ()

# Late in the evening in UTC it is already the next day here, so that is not taken.
_TIME = r"(?:[ t](?!2[23]:.*(?:z|\+00:?00)$)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.? ?m\.?|z|\+0[012]:?00)?)?"
_ISO = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})" + _TIME, re.ASCII)
_COMPACT = re.compile(r"(19\d\d|20\d\d)(\d\d)(\d\d)", re.ASCII)
_DAY_FIRST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)" + _TIME, re.ASCII)
_NAMED = re.compile(r"(?:[a-z]+, )?(\d{1,2})(?: de |[-/ ])([a-z]{3,10})\.?(?: del? |[-/ ])(\d{4}|\d\d)" + _TIME)
_NAMED_FIRST = re.compile(r"([a-z]{3,10})\.? (\d{1,2}),? (\d{4})" + _TIME)
_SERIAL = re.compile(r"([1-7]\d{4})(?:[.,]\d+)?", re.ASCII)  # from 1927: fewer digits could be a year
_NONE = re.compile(r"[0/.: -]+|.*9999.*|30/12/1899.*|1899-12-30.*|0?0/0?1/1900|0001-01-01.*|01/01/0001.*")
_MONTHS = (
    *("enero january", "febrero february", "marzo march", "abril april", "mayo may", "junio june", "julio july"),
    *("agosto august", "septiembre setiembre september", "octubre october", "noviembre november"),
    "diciembre december",
)
_CENTURY_TURNS = 50


@lru_cache(maxsize=20_000)
def parse(written: str, serial_zero: date) -> date | None:
    value = fold(written)
    if found := _SERIAL.fullmatch(value):
        return serial_zero + timedelta(days=int(found[1]))
    if found := _ISO.fullmatch(value) or _COMPACT.fullmatch(value):
        return _day(found[1], int(found[2]), found[3])
    if found := _DAY_FIRST.fullmatch(value):
        return _day(found[3], int(found[2]), found[1])
    if found := _NAMED.fullmatch(value):
        return _day(found[3], _month(found[2]), found[1])
    if found := _NAMED_FIRST.fullmatch(value):
        return _day(found[3], _month(found[1]), found[2])
    return None


def means_none(written: str) -> bool:
    """What databases store for "no date"."""
    return bool(_NONE.fullmatch(written))


def is_month_first(written: str) -> bool:
    found = _DAY_FIRST.fullmatch(fold(written))
    return bool(found and int(found[2]) > 12 and _day(found[3], int(found[1]), found[2]))


def in_doubt(cells: Iterable[str]) -> str:
    """A date that could have the month first, unless another shows that the day comes first."""
    dated = [found for cell in cells if cell[:1].isdigit() and (found := _DAY_FIRST.fullmatch(cell))]
    if any(int(found[1]) > 12 for found in dated):
        return ""
    return next((found[0] for found in dated if int(found[1]) != int(found[2]) and int(found[2]) <= 12), "")


def _month(name: str) -> int:
    return next((n for n, names in enumerate(_MONTHS, 1) if any(full.startswith(name) for full in names.split())), 0)


def _day(year: str, month: int, day: str) -> date | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < _CENTURY_TURNS else 1900
    try:
        return date(number, month, int(day)) if 1900 <= number <= 2200 else None
    except ValueError:
        return None
