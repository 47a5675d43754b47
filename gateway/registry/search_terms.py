"""Reads what a person types in the search box: an id, a telephone or an address, each as people write it."""

import re

from gateway.registry import vocabulary
from processes.identifiers import fold, id_key
from processes.registry import Address, Sector

__all__ = ()

MOST_WORDS = 8
_WORD = re.compile(r"[^\W_]+")
_TELEPHONE = re.compile(r"(?:(?:00)?34)?(\d{9})")
_NUMBER_SIGN = re.compile(r"(?i)\b(?:n\.?[º°o]|n[uú]m(?:ero)?)\b\.?|\bn\.?[º°]")
_ORDINAL = re.compile(r"(?i)(?<=\d)\.?(?:[ºª°]|(?:er|r|n|t|è|o)\b)")
# Words that say which part of a dwelling's address comes next, and other ways of writing a floor or a door.
_LABELS = {"portal", "escalera", "esc", "piso", "planta", "pl", "puerta", "pta", "bloque", "bl"}
_SAME = {"bj": "bajo", "bajos": "bajo", "baixos": "bajo", "izquierda": "iz", "izda": "iz", "izq": "iz"}
_SAME |= {"derecha": "dr", "dcha": "dr", "der": "dr", "atico": "at", "entresuelo": "en", "entlo": "en"}
_LINKS = {"de", "del", "d", "la", "el", "los", "las"}
_STREET_TYPES = {"av", "cl", "pl", "pg", "pz", "ps", "po", "cr", "rb", "rd"}  # besides those that an import knows


def words(text: str) -> list[str]:
    """As the index has them."""
    return [word.lstrip("0") or "0" if word.isdigit() else word for word in _WORD.findall(fold(text))]


def squeezed(text: str) -> str:
    return "".join(_WORD.findall(text))


def is_number(text: str) -> bool:
    return squeezed(text).isdigit()


def holder_ids(text: str) -> list[str]:
    """The keys under which an id could be stored. Its dots, its leading zeros and its last letter may be missing."""
    key = id_key(re.sub(r"[./]", "", text))
    found = [id_key(text), key]
    if dni := re.fullmatch(r"([0-9]{5,8})([A-Z]?)", key):
        from stdnum.es.dni import calc_check_digit  # slow to import

        number = dni[1].zfill(8)
        found += (number + (dni[2] or calc_check_digit(number)), number)
    elif re.fullmatch(r"[XYZ][0-9]{7}", key):
        from stdnum.es import nie

        found.append(key + nie.calc_check_digit(key))
    elif re.fullmatch(r"[A-HJNP-SUVW][0-9]{7}", key):
        from stdnum.es import cif

        found += (key + last for last in cif.calc_check_digits(key))
    return list(dict.fromkeys(filter(None, found)))


def readings(text: str) -> list[list[str]]:
    """The sets of words that the text could mean. A telephone may be typed, and stored, with or without its 34."""
    if is_number(text) and (number := _TELEPHONE.fullmatch(squeezed(text))):
        return [words(each) for each in dict.fromkeys((number[1], f"34{number[1]}", squeezed(text)))]
    return [_without_street_type(words(_NUMBER_SIGN.sub(" ", text)))[:MOST_WORDS]]


def address(text: str) -> tuple[list[str], list[str]]:
    """The words up to the street's number, and those after it. Both are empty for a text that is no address."""
    found = _without_street_type(words(_ORDINAL.sub(" ", _NUMBER_SIGN.sub(" ", text))))
    number = next((n for n in range(1, len(found)) if found[n].isdigit() and not found[n - 1].isdigit()), None)
    if number is None or len(found[number]) > 4:
        return _street(text), []
    street = [word for word in found[:number] if word not in _LINKS] or found[:number]
    return [*street[:MOST_WORDS], found[number]], _of_dwelling(" ".join(found[number + 1 :]))


def _street(text: str) -> list[str]:
    """Of an address with no number, without the town that may follow a comma."""
    first = words(text.partition(",")[0])
    street = _without_street_type(first)
    return street[:MOST_WORDS] if street != first and "," in text else []


def is_dwelling(number: str, typed: list[str], place: Address, town: str) -> bool:
    """Whether the words after the street's number are all in that address, with the floor and the door in order."""
    parts = (place.duplicator, place.portal, place.staircase, place.floor, place.door)
    own = _of_dwelling(place.street_number) + _of_dwelling(" ".join(filter(None, parts)))
    anywhere = {*words(f"{town} {place.clarifier}")}
    if own[:1] != [number]:
        return False
    left = iter(own[1:])
    return all(word in left for word in typed if word in own or word not in anywhere)


def _of_dwelling(text: str) -> list[str]:
    """A figure and a letter are apart, so that 3º 1ª, 3-1 and 03 01 are the same, as are 2B and 2º B."""
    text = re.sub(r"(?i)(\d\s+\d+)a\b", r"\1", _ORDINAL.sub(" ", text))  # after a floor, 1a is the first door
    found = words(re.sub(r"(?<=\d)(?=[^\W\d])", " ", text))
    return [_SAME.get(word, word) for word in found if word not in _LABELS]


def _without_street_type(found: list[str]) -> list[str]:
    """The registry has the kind of street as a code."""
    kinds = (vocabulary.of("points", "street_type", sector) for sector in Sector)
    if len(found) < 2 or not (found[0] in _STREET_TYPES or any(kind.code_for(found[0]) for kind in kinds)):
        return found
    rest = [word for word in found[1:] if word not in _LINKS] or found[1:]
    return rest[:-2] if rest[-2:] == ["s", "n"] and len(rest) > 2 else rest
