"""The comparison of three values: what the last list said, what this one says, and what the registry has.

Dates cannot tell whether the ERP or the gateway is right about a point. But these three tell who has changed it:

- The list says the same as the last: nothing changes. If the registry differs, the ERP is behind.
- The list has changed, and the registry has not: it is the ERP's change, and is applied.
- The list has changed to a value that the registry has had since: it is an echo, and nothing changes.
- Both have changed, to different values: it is a conflict. The registry stays, and a person chooses.

A list may also go back to a value that it had left: it is last month's file, or comes from another system. Where that
would undo an echo, or what a list of another source changed, it is a conflict too.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from enum import Enum, auto

from msgspec import Struct

from processes.text import Text

__all__ = ()

LONGEST_LAG = timedelta(days=92)  # after this, a list that has agreed with the registry can echo nothing older
BOTH = Text("both have changed it", "ha cambiado en los dos")
GOES_BACK = Text(
    "the list goes back to an earlier value: it may be an old file",
    "la lista vuelve a un valor anterior: puede ser un fichero antiguo",
)
STILL_OPEN = Text(
    "an earlier list raised it, and it is not settled", "viene de una lista anterior, y sigue sin resolver"
)
_MOST_LEFT = 3


class Verdict(Enum):
    AGREED = auto()
    BEHIND = auto()
    CHANGE = auto()
    CONFLICT = auto()


class Memory(Struct, omit_defaults=True):
    """What is remembered of one column between two lists, besides its value. Most columns have nothing."""

    unseen: list[str] = []  # the registry's own values that no list has shown yet, oldest first
    agreed_on: date | None = None  # when the list came to agree with the registry without having shown them
    is_disputed: bool = False  # it has a conflict that nobody has settled
    is_own: bool = False  # it is a protection that a request or a person gave
    left: dict[str, str] = {}  # the list's last few values, each with the source that changed it, or "" if none did
    overruled: dict[str, str] = {}  # by source, its last value, where a clerk kept the registry's instead

    def catch_up(self, said: str, values: Iterable[str], today: date) -> None:
        """`values` are those that the registry has taken since the last list."""
        if self.agreed_on and self.agreed_on + LONGEST_LAG < today:
            self.unseen, self.agreed_on = [], None
        count, last = len(self.unseen), self.unseen[-1] if self.unseen and not self.agreed_on else said
        for value in values:
            if value != last:
                self.unseen.append(last := value)
        if len(self.unseen) > count:
            self.agreed_on = None

    def reason(self, said: str, says: str) -> Text:
        """Why a conflict would be one. Ask before `judge`."""
        return STILL_OPEN if says == said else GOES_BACK if says in self.left else BOTH

    def judge(self, said: str, says: str, ours: str, today: date, source: str, *, is_changed: bool) -> Verdict:
        """Values that differ only in spelling are given alike. `is_changed` tells a new spelling too."""
        verdict = self._verdict(said, says, ours, is_changed)
        passed = self.unseen[: self.unseen.index(says) + 1] if is_changed and says in self.unseen else []
        del self.unseen[: len(passed)]
        if self.overruled.get(source, says) != says:
            del self.overruled[source]
        if says != said:
            self.left |= dict.fromkeys(passed[:-1], "")
            if self.left.pop(says, source) != source and verdict is Verdict.CHANGE:
                verdict = Verdict.CONFLICT
            self.left[said] = source if verdict is Verdict.CHANGE else ""
            self.left = dict(list(self.left.items())[-_MOST_LEFT:])
        self.is_disputed = verdict is Verdict.CONFLICT
        if not self.unseen:
            self.agreed_on = None
        elif verdict in (Verdict.AGREED, Verdict.CHANGE):
            self.agreed_on = self.agreed_on or today
        return verdict

    def _verdict(self, said: str, says: str, ours: str, is_changed: bool) -> Verdict:
        if says == ours:
            return Verdict.CHANGE if is_changed and said == ours and not self.unseen else Verdict.AGREED
        if not is_changed or says == said:
            return Verdict.CONFLICT if self.is_disputed else Verdict.BEHIND
        if says in self.unseen:
            # The registry went there and came back. Once a list has agreed since, this may be a late echo or news.
            return Verdict.CONFLICT if self.agreed_on else Verdict.BEHIND
        return Verdict.CHANGE if said == ours else Verdict.CONFLICT
