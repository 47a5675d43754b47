"""What a retailer sent for a person to read, with its codes in words, from `meanings.txt`."""

import re
from functools import cache
from pathlib import Path

from processes.events import Particular
from processes.registry import Sector
from processes.text import Text

__all__ = ()

_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")


@cache
def table(sector: Sector) -> dict[str, dict[int, dict[str, Text]]]:
    """By the row of `fields.txt`, the word's place in its value, and the code."""
    found: dict[str, dict[int, dict[str, Text]]] = {}
    for line in Path(__file__).with_name("meanings.txt").read_text(encoding="utf-8").splitlines():
        if not line.startswith("#"):
            places, codes, en, es = line.split("|")
            for own, field, place in (place.split(",") for place in places.split()):
                if own == sector[0]:
                    found.setdefault(field, {}).setdefault(int(place), {}).update(
                        dict.fromkeys(codes.split(), Text(en, es))
                    )
    return found


def of(sector: Sector, particular: Particular) -> Text:
    """A code that the table lacks stays as it is."""
    words = [Text(word, word) for word in particular.value.split(" ")]
    if all(_DAY.fullmatch(word.en) for word in words):
        return Text(" - ".join(word.en for word in words), " - ".join(_DAY.sub(r"\3/\2/\1", word.es) for word in words))
    for place, codes in table(sector).get(particular.field, {}).items():
        if place < len(words) and (meaning := codes.get(words[place].en)):
            words[place] = meaning if len(words) == 1 else Text(f"{meaning.en}:", f"{meaning.es}:")
    return Text(*(" ".join(language) for language in zip(*words, strict=True)))
