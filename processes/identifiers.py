"""How CUPS, references, names and identity documents are compared (rule X5)."""

import re
import unicodedata
from enum import StrEnum


class IdType(StrEnum):
    NIF = "NIF"
    NIE = "NIE"
    PASSPORT = "PASSPORT"
    VAT = "VAT"
    OTHER = "OTHER"


def cups_key(cups: str) -> str:
    return cups[:20].upper()


def code_key(code: str) -> str:
    return code.lstrip("0") or code[:1]


def id_key(identifier: str) -> str:
    """An old NIE had a zero after its X, and a DNI is often written without its leading zeros."""
    key = re.sub(r"[\s-]", "", identifier).upper().removeprefix("ES")
    if len(key) == 9:
        return key
    if re.fullmatch(r"X0[0-9]{7}[A-Z]", key):
        return "X" + key[2:]
    return key.zfill(9) if re.fullmatch(r"[0-9]{6,7}[A-Z]", key) else key


def fold(text: str) -> str:
    """Lower case, without accents or repeated spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def is_valid_id(id_type: IdType, identifier: str) -> bool:
    """Only NIF and NIE have a check digit. A foreigner's NIE is also their NIF."""
    if id_type not in (IdType.NIF, IdType.NIE):
        return bool(id_key(identifier))
    from stdnum.es import nie, nif  # slow to import, and look-ups never need it

    return bool((nif if id_type is IdType.NIF else nie).is_valid(id_key(identifier)))
