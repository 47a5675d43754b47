"""The clerk's answers to an import's questions (`--set` and `--map`), given now or remembered from earlier imports."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from gateway.errors import Refused
from gateway.imports.result import HEADER, Result
from gateway.registry import catalog
from gateway.store.import_answers import Answer
from processes.identifiers import fold
from processes.registry import Sector
from processes.text import Text

__all__ = ()

# These are set like columns, and are about the file.
SHEET, PACKED, POWER_UNIT, DAILY_UNIT = "sheet", "file", "power_unit", "daily_unit"
_SETTINGS = (SHEET, PACKED, POWER_UNIT, DAILY_UNIT)
# A value of these says something of one person or point, and nothing of the next file.
_NOT_REMEMBERED = ("cups", "holder_", "company_name", "phone", "email", "address", "fiscal_address")
YES = ("s", "si", "y", "yes", "true", "verdadero", "1", "1.0", "-1", "x")
_fold = lru_cache(maxsize=4096)(fold)
_SAYS_NO_KIND = ("esencial", "essential", "suministro", "es", "ok", "0")


class Answers:
    def __init__(
        self, kind: str = "", sets: Mapping[str, str] | None = None, maps: Mapping[tuple[str, str], str] | None = None
    ) -> None:
        """`maps` is by column and what is written there."""
        self.kind = kind
        self.sets = {column: " ".join(value.split()) for column, value in (sets or {}).items()}
        self.maps = {(column, fold(written)): " ".join(to.split()) for (column, written), to in (maps or {}).items()}
        self.columns = {*self.sets, *(column for column, _ in self.maps)}  # those with any answer
        self._earlier: dict[tuple[str, str, str], str] = {}
        self._layout = ""
        self._used: set[Answer] = set()
        self._recalled: set[Answer] = set()
        known = catalog.columns(kind)
        for name in [*(set(self.sets) - set(_SETTINGS)), *(column for column, _ in self.maps if column != HEADER)]:
            if name not in known:
                raise Refused(f"{kind} has no column {name!r}", f"No existe la columna {name!r}")

    @classmethod
    def parse(cls, kind: str, sets: Iterable[str], maps: Iterable[str]) -> "Answers":
        translations = {}
        for typed in maps:
            column, _, rest = typed.partition(":")
            written, _, meant = rest.rpartition("=")
            if not written.strip():
                raise Refused(f"{typed!r} is not COLUMN:FROM=TO", f"{typed!r} no es COLUMNA:VALOR=CÓDIGO")
            translations[column.strip().lower(), written] = meant
        return cls(kind, {column.lower(): value for column, value in assignments(sets).items()}, translations)

    def recall(self, earlier: Iterable[Answer]) -> None:
        self._earlier = {answer[:3]: answer.meant for answer in earlier}
        self.columns |= {column for column, _, written in self._earlier if written}

    def use_layout(self, layout: str, *, is_export: bool) -> None:
        """A value for every row is remembered only for files with the same headers. An export needs no translating."""
        self._layout = layout
        if is_export:
            self._earlier = {}

    def meant(self, column: str, written: str, sector: str = "") -> str:
        """A cell's value, once translated or filled in."""
        if not written:
            if value := self.sets.get(column, ""):
                self._used.add(Answer(column, self._layout, "", value))
            return value
        key = _fold(written)
        # The sectors' codes differ, but for these.
        scope = "" if column in ("sector", "municipality", "province") else sector
        if (column, key) in self.maps:
            self._used.add(Answer(column, scope, key, self.maps[column, key]))
            return self.maps[column, key]
        return self._recall(column, scope, key, written)

    def translates(self, column: str, written: str) -> bool:
        """A doubtful value may have been answered with itself."""
        return any(
            answer.column == column and answer.written == _fold(written) for answer in self._used | self._recalled
        )

    def remembered(self, column: str) -> str:
        """For a value that is still missing."""
        return self._recall(column, self._layout, "", "")

    def for_every_row(self) -> dict[str, str]:
        """What `remembered` would give."""
        return {
            column: meant
            for (column, scope, written), meant in self._earlier.items()
            if (scope, written) == (self._layout, "")
        }

    def setting(self, name: str) -> str:
        return self.meant(name, "") or self.remembered(name)

    def _recall(self, column: str, scope: str, key: str, otherwise: str) -> str:
        if (meant := self._earlier.get((column, scope, key))) is None:
            return otherwise
        self._recalled.add(Answer(column, scope, key, meant))
        return meant

    def to_remember(self, result: Result) -> Iterator[Answer]:
        """Those that were used, and were not themselves asked about."""
        known = catalog.columns(self.kind)
        for answer in sorted(self._used):
            # A tariff is first looked at to tell the sector.
            is_repeat = not answer.scope and any(answer._replace(scope=one) in self._used for one in Sector)
            if is_repeat or (answer.column, answer.meant.casefold()) in result.questions:
                continue
            if _is_yes_to_essential(answer) or (answer.column, answer.written) in result.questions:
                continue
            if answer.written:
                if not answer.column.startswith(_NOT_REMEMBERED) or answer.column.endswith("_type"):
                    yield answer
            elif known[answer.column].is_remembered if answer.column in known else answer.column not in (SHEET, PACKED):
                yield answer

    def report(self, result: Result) -> None:
        for column, _, written, meant in sorted(self._recalled):
            result.notes[column, recalled(written, meant)] += 0
        used = {(answer.column, answer.written) for answer in self._used}
        for column, written in self.maps.keys() - used if not result.is_unreadable else ():
            text = Text(f"no cell holds {written!r}: that answer was not used", f"ninguna celda dice {written!r}")
            result.notes[column, text] = 0


def _is_yes_to_essential(answer: Answer) -> bool:
    """There are several kinds of essential supply, and the next list's "Sí" may be of another."""
    words = re.findall(r"\w+", answer.written)
    is_yes = answer.written in YES or (words and all(word in YES or word in _SAYS_NO_KIND for word in words))
    return answer.column == "essential" and bool(is_yes)


def recalled(written: str, meant: str) -> Text:
    if written:
        return Text(f"{written!r} is {meant!r}, as answered before", f"{written!r} es {meant!r}, como ya se respondió")
    return Text(f"not given: {meant!r}, as answered before", f"no consta: {meant!r}, como ya se respondió")


def assignments(typed: Iterable[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for assignment in typed:
        column, sign, value = assignment.partition("=")
        if not sign or not column.strip():
            raise Refused(f"{assignment!r} is not COLUMN=VALUE", f"{assignment!r} no es COLUMNA=VALOR")
        if found.setdefault(column.strip(), value) != value:
            raise Refused(f"{column} is given twice", f"{column} está repetida")
    return found
