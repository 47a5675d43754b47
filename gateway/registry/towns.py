"""The municipalities by name: the name that an address shows, and the code that a list's name stands for."""

import re
import sqlite3
from collections import defaultdict

from gateway.store import import_answers, municipalities
from processes.identifiers import fold

__all__ = ()

# The INE lists "A Coruña" as "Coruña, A", and once listed it as "Coruña (A)".
_ARTICLE = re.compile(r"(.+?)(?:, | ?\()(el|la|los|las|a|o|as|os|els|les|es|sa|ses|s'|l'|lo)\)?", re.IGNORECASE)


def name_of(db: sqlite3.Connection, code: str) -> str:
    """As it is written on an envelope. Without a list, it is the name that a clerk gave in answer to an import."""
    if name := municipalities.name_of(db, code[:5]):
        return "/".join(map(_article_first, name.split("/")))
    return import_answers.written_for(db, "municipality", code).title() if code else ""


def _article_first(name: str) -> str:
    if not (found := _ARTICLE.fullmatch(name.strip())):
        return name.strip()
    return found[2].capitalize() + ("" if found[2].endswith("'") else " ") + found[1]


def _key(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", fold(_article_first(name.replace("’", "'").replace("´", "'"))))


class Names:
    """Every municipality that has a name."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self._by_key: dict[str, dict[str, str]] = defaultdict(dict)
        for code, name, _ in municipalities.every(db):
            for part in name.split("/"):  # a name in two languages
                self._by_key[_key(part)][code] = name

    def find(self, written: str) -> dict[str, str]:
        """The names by code of those that could be meant. A province in brackets after the name does not count."""
        for attempt in (written, re.sub(r" ?\([^()]*\)$", "", written)):
            parts = [self._by_key.get(_key(part), {}) for part in attempt.split("/")]
            if found := {code: name for code, name in parts[0].items() if all(code in part for part in parts)}:
                return found
        return {}
