"""A sector's table of codes, from its `codes.txt`: what each code means, where it belongs, and who gives it.

The rules, the operator's choices and the manual all read it.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from processes import data_files
from processes.text import Reason, Text, unlisted

__all__ = ()


class Use(StrEnum):
    REJECTION = "rejection"
    INCIDENT = "incident"
    PROGRESS = "progress"


class Giver(StrEnum):
    GATEWAY = "gateway"
    PERSON = "person"
    BOTH = "both"
    RETAILER = "retailer"  # it is received, and at most passed on
    NOBODY = "nobody"  # withdrawn, or of no process that is known


class Checked(StrEnum):
    """How long the gateway keeps looking for the cause of a rejection."""

    NEVER = ""
    ONCE = "once"  # until the request is accepted
    UNTIL_ACTIVE = "until_active"  # also when field work starts, and at activation
    AFTER_IMPORTS = "after_imports"  # and after each import: it protects from a cut, which cannot wait


class Row(NamedTuple):
    use: Use
    code: str
    giver: Giver
    checked: Checked
    processes: tuple[str, ...]  # each `PROCESS`, or `PROCESS/TYPE` for one type or motive of it
    text: Text

    def fits(self, process: str, kind: str) -> bool:
        return process in self.processes or f"{process}/{kind}" in self.processes


class Codes:
    """The codes of one field. One that only a newer schema lists belongs to every process."""

    def __init__(self, package: str, *uses: Use) -> None:
        self._rows: dict[str, Row] = {}
        for row in data_files.read(package, "codes.txt"):
            if (use := Use(row["kind"])) in uses:
                code, giver, checked = row["code"], Giver(row["given by"]), Checked(row["checked"])
                self._rows[code] = Row(use, code, giver, checked, tuple(row["processes"].split()), row.text)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows.values())

    def get(self, code: str) -> Row | None:
        return self._rows.get(code)

    def member(self, code: str) -> tuple[str, str, str]:
        """The value of a `Code` member: the rules name the codes that they use."""
        return code, *self._rows[code].text

    def text(self, code: str) -> Text:
        return row.text if (row := self.get(code)) else unlisted(code)

    def fits(self, code: str, process: str, kind: str) -> bool:
        return row.fits(process, kind) if (row := self.get(code)) else True

    def checked(self, code: str) -> Checked:
        return row.checked if (row := self.get(code)) else Checked.NEVER


class Table:
    def __init__(self, package: str, *, other: str) -> None:
        """`other` is the rejection for a cause that has no code of its own."""
        self.rejections = Codes(package, Use.REJECTION)
        self.incidents = Codes(package, Use.INCIDENT, Use.PROGRESS)
        self._other = other

    def fitted(self, reason: Reason, process: str, kind: str) -> Reason:
        """A cause whose code is another process's goes under the catch-all code, in words."""
        if self.rejections.fits(reason.code, process, kind):
            return reason
        meaning = self.rejections.text(reason.code).es
        return Reason(self._other, reason.text if reason.text.startswith(meaning) else f"{meaning}: {reason.text}")
