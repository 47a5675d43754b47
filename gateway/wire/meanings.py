"""The codes of a message in words: from `meanings.txt`, the import's own tables, and those of the rules."""

import re
from collections.abc import Callable, Mapping
from functools import cache

from gateway.registry import vocabulary
from gateway.wire import labels
from processes import data_files
from processes.catalog import CATALOG, GAS_PROCESSES
from processes.complaints import subtypes
from processes.complaints.codes import Result, detail
from processes.electricity import codes as electricity
from processes.events import Particular
from processes.gas import codes as gas
from processes.registry import Sector
from processes.text import Text

__all__ = ()

_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_FLAGS = dict.fromkeys("S1", Text("Yes", "Sí")) | dict.fromkeys("N0", Text("No", "No"))
_CODES = {Sector.ELECTRICITY: electricity.TABLE, Sector.GAS: gas.TABLE}


def _title(sector: Sector, code: str) -> Text | None:
    process = CATALOG.get(GAS_PROCESSES.get(code, code))
    return process.title if process else table(sector).get("processcode", {}).get(0, {}).get(code)


# By the last column of labels.txt. Each takes the sector, the process and the code.
_TABLES: Mapping[str, Callable[[Sector, str, str], Text | None]] = {
    "flag": lambda sector, process, code: _FLAGS.get(code),
    "processes": lambda sector, process, code: _title(sector, code),
    "kinds": lambda sector, process, code: CATALOG[process].kinds.get(code) if process in CATALOG else None,
    "rejections": lambda sector, process, code: _CODES[sector].rejections.text(code),
    "incidents": lambda sector, process, code: _CODES[sector].incidents.text(code),
    "closings": lambda sector, process, code: gas.Closing.describe(code),
    "subtypes": lambda sector, process, code: subtypes.get(code).text,
    "results": lambda sector, process, code: Result.describe(code),
    "details": lambda sector, process, code: detail(code).text,
}


@cache
def table(sector: Sector) -> dict[str, dict[int, dict[str, Text]]]:
    """By the element, the word's place in its value, and the code."""
    found: dict[str, dict[int, dict[str, Text]]] = {}
    for row in data_files.read(__package__, "meanings.txt"):
        for initial, field, place in (where.split(",") for where in row.section.split()):
            if initial == sector[0]:
                codes = found.setdefault(field, {}).setdefault(int(place), {})
                codes.update(dict.fromkeys(row["codes"].split(), row.text))
    return found


def of_code(sector: Sector, process: str, label: labels.Label, code: str) -> Text | None:
    """None for a value that is no code, or that no table has."""
    if label.codes in _TABLES:
        return _TABLES[label.codes](sector, process, code)
    kind, dot, column = label.codes.partition(".")
    if dot and (imported := vocabulary.of(kind, column, sector).meanings.get(code)):
        return imported
    return table(sector).get(label.element if dot else label.codes, {}).get(0, {}).get(code)


def of(sector: Sector, particular: Particular) -> Text:
    """A code that the tables lack stays as it is."""
    words = [Text(word, word) for word in particular.value.split(" ")]
    if all(_DAY.fullmatch(word.en) for word in words):
        return Text(" - ".join(word.en for word in words), " - ".join(_DAY.sub(r"\3/\2/\1", word.es) for word in words))
    label = labels.find(sector, "", "", re.split("[:/]", particular.field)[-1])
    if particular.field not in table(sector) and label and (meaning := of_code(sector, "", label, particular.value)):
        return meaning
    for place, codes in table(sector).get(particular.field, {}).items():
        if place < len(words) and (meaning := codes.get(words[place].en)):
            words[place] = meaning if len(words) == 1 else Text(f"{meaning.en}:", f"{meaning.es}:")
    return Text(*(" ".join(language) for language in zip(*words, strict=True)))
