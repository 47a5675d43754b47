"""How a clerk wants an import to treat what the registry already has: its conflicts, and its past."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from gateway.errors import Refused
from processes.identifiers import cups_key

__all__ = ()

ALL = "all"


class Choice(StrEnum):
    KEEP = "keep"  # the registry's value, and the conflict is not reported again
    TAKE = "take"  # the list's value


@dataclass(frozen=True)
class Choices:
    for_all: Choice | None = None  # None leaves a conflict open: the registry stays, and it is reported again
    named: Mapping[tuple[str, str], Choice] = field(default_factory=dict)  # by CUPS's key, and column or ""
    as_corrections: bool = False
    seen_at: int | None = None  # the feed's end when the clerk saw the conflicts
    unseen: Collection[str] = ()  # the keys of the points that have changed since then
    used: set[tuple[str, str]] = field(default_factory=set)  # those of `named` that met a conflict

    def of(self, cups: str, column: str) -> Choice | None:
        key = cups_key(cups)
        self.used.update(self.named.keys() & {(key, column), (key, "")})
        return None if key in self.unseen else self.named.get((key, column), self.named.get((key, ""), self.for_all))

    def but_for(self, keys: Iterable[str]) -> "Choices":
        """A choice does not hold for a point that has changed since it was made."""
        return replace(self, unseen={*self.unseen, *keys})

    @classmethod
    def parse(cls, take: Iterable[str], keep: Iterable[str], *, as_corrections: bool = False) -> "Choices":
        """Each is `all`, a CUPS, or CUPS:COLUMN."""
        named: dict[tuple[str, str], Choice] = {}
        for choice, typed in (*((Choice.TAKE, each) for each in take), *((Choice.KEEP, each) for each in keep)):
            cups, _, column = typed.strip().partition(":")
            if cups.lower() != ALL and len(cups) not in (20, 22):
                raise Refused(f"{typed!r} is not `all`, a CUPS or CUPS:COLUMN", f"{typed!r} no es un CUPS")
            if cups.lower() == ALL and column:
                raise Refused(f"{typed!r}: a column is chosen for one CUPS", "Una columna se elige para un solo CUPS")
            key = ALL if cups.lower() == ALL else cups_key(cups)
            if named.setdefault((key, column.lower()), choice) is not choice:
                raise Refused(f"{typed} is both to be taken and to be kept", f"{typed} se toma y se mantiene a la vez")
        return cls(named.pop((ALL, ""), None), named, as_corrections)
