"""Codes with their meanings, and the ways in which people write them, from values.txt."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, lru_cache

from gateway.registry import catalog
from processes import data_files
from processes.identifiers import fold
from processes.text import Text

__all__ = ()

Choices = dict[str, Text]
_NO_MEANING = Text("", "")


@dataclass
class Vocabulary:
    meanings: Choices = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    doubtful: frozenset[str] = frozenset()

    def code_for(self, written: str) -> str:
        """A name in two languages, "Alicante/Alacant", counts if both parts agree."""
        if code := self.spellings.get(_key(written)):
            return code
        parts = {self.spellings.get(_key(part), "") for part in written.split("/")}
        return parts.pop() if len(parts) == 1 else ""

    def choices(self, listed: Collection[str]) -> Choices:
        return {code: self.meanings.get(code, _NO_MEANING) for code in listed}


@cache
def of(kind: str, column: str, sector: str = "") -> Vocabulary:
    found = Vocabulary()
    for row in data_files.read(__package__, "values.txt"):
        names = row.section.split()
        if len(names) > 1 and names[0] in ("electricity", "gas") and names[0] != sector:
            continue
        if column not in names and f"{kind}.{column}" not in names:
            continue
        code, (en, es), others = row["code"], row.text, catalog.listed(row["other spellings"])
        if code == "?":
            found.doubtful = frozenset(others)
        else:
            found.meanings[code] = Text(en or es, es)
            found.spellings |= {_key(written): code for written in (es, *others)}
    return found


@lru_cache(maxsize=4096)
def _key(written: str) -> str:
    text = fold(written).replace("×", "x").replace("*", "x")
    text = re.sub(r"(?<=\d{3})[.,]00?(?!\d)", "", text)  # 230.0
    if high := re.fullmatch(r"(\d{1,3}(?:[.,]\d)?) ?kv", text):
        return str(int(Decimal(high[1].replace(",", ".")) * 1000))
    if low := re.fullmatch(r"(?:(\d) ?x ?)?(\d[\d.]*)(?: ?v)?(?: ?[/-] ?(\d{3}))? ?v?", text):
        figures = sorted(filter(None, (low[2].replace(".", ""), low[3])))
        return (f"{low[1]}x" if low[1] else "") + "/".join(figures)
    return re.sub(r"[^a-z0-9/]", "", text)
