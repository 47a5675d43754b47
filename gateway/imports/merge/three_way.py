"""The comparison of three values: what the last list said, what this one says, and what the registry has.

Dates cannot tell whether the ERP or the gateway is right about a point. But these three tell who has changed it:

- The list says the same as the last: nothing changes. If the registry differs, the ERP is behind.
- The list has changed, and the registry has not: it is the ERP's change, and is applied.
- The list has changed to a value that the registry has had since: it is an echo, and nothing changes.
- Both have changed, to different values: it is a conflict. The registry stays, and a person chooses.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from enum import Enum, auto

from msgspec import Struct

from processes.text import Text

__all__ = ()

LONGEST_LAG = timedelta(days=92)  # after this, a list that has agreed with the registry can echo nothing older
BOTH = Text("both have changed it", "ha cambiado en los dos")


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

    def catch_up(self, said: str, values: Iterable[str], today: date) -> bool:
        """`values` are those that the registry has taken since the last list. Returns whether any is new."""
        if self.agreed_on and self.agreed_on + LONGEST_LAG < today:
            self.unseen, self.agreed_on = [], None
        count, last = len(self.unseen), self.unseen[-1] if self.unseen and not self.agreed_on else said
        for value in values:
            if value != last:
                self.unseen.append(last := value)
        if len(self.unseen) > count:
            self.agreed_on = None
        return len(self.unseen) > count

    def judge(self, said: str, says: str, ours: str, today: date, *, is_changed: bool) -> Verdict:
        """Values that differ only in spelling are given alike. `is_changed` tells a new spelling too."""
        verdict = self._verdict(said, says, ours, is_changed)
        if is_changed and says in self.unseen:
            del self.unseen[: self.unseen.index(says) + 1]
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
