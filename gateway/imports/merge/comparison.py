"""Compares one row with the last list and the registry, column by column, and says which of its values to apply.

`three_way` judges each column. Here the columns that only make sense together are decided together.
"""

from collections.abc import Collection, Iterator
from datetime import date

from gateway.imports.choices import Choice
from gateway.imports.merge import defaults
from gateway.imports.merge.base import File
from gateway.imports.merge.last_list import COLUMNS, PROTECTIONS, Cells, cells_of, key, protects
from gateway.imports.merge.three_way import BOTH, GOES_BACK, Memory, Verdict
from gateway.registry.columns import OF_THE_HOLDER, PARTIES, TECHNICAL, Columns
from gateway.store.import_differences import Difference, Sort
from processes.registry import Sector, Status
from processes.text import Text

__all__ = ()

_OF_A_CONTRACT = ("contract", "holder", "fiscal")
_WANTED = (Verdict.CHANGE, Verdict.CONFLICT)
_WITH_PROTECTION = {"essential": ("essential_since",), "minimum_supply_since": ("powers_before_w",)}
_OTHER_HOLDER = Text("the row is about a holder who no longer has the point", "la fila es de un titular anterior")
_OLDER = Text("the row is older than the last list's", "la fila es anterior a la de la última lista")
_TOGETHER = Text(
    "tariff, powers and voltage go together, and both have changed them",
    "tarifa, potencias y tensión van juntas, y han cambiado en los dos",
)
_EARLIER_CONTRACT = Text(
    "it may be the end of an earlier contract than the one in force",
    "puede ser la baja de un contrato anterior al vigente",
)
_ENDED = Text(
    "the contract has ended here, and the list has not shown that", "aquí está de baja, y la lista no lo ha dicho"
)
_RECONNECTED = Text(
    "it is cut here, and the row has a later day or a new holder: it may have been reconnected",
    "aquí consta cortado, y la fila trae un día posterior u otro titular: puede que se haya reenganchado",
)
_ENDED_HERE = Text(
    "the list now gives a protection that has been ended here", "la lista da ahora una protección que aquí se quitó"
)
_NOT_A_LISTS = Text(
    "a request or a person gave this protection, so only correcting the point ends it",
    "esta protección la dio una solicitud o una persona: solo se quita corrigiendo el punto",
)


class Comparison:
    """`said` is the last list, `row` what this one says, and `ours` the registry. It updates `memory`."""

    def __init__(
        self, file: File, sector: Sector, cups: str, said: Cells, row: Columns, ours: Columns, memory: dict[str, Memory]
    ) -> None:
        self.file, self.sector, self.cups, self.memory = file, sector, cups, memory
        self.said, self.row, self.ours = said, row, ours
        self.says, self.now = said | cells_of(row), cells_of(ours)
        if "holder_name" in row and "holder_surname1" not in row and self._is_whole_name():
            self.says |= {"holder_surname1": "", "holder_surname2": ""}
        self._was_disputed = {column for column, each in memory.items() if each.is_disputed}
        self._why: dict[str, Text] = {}
        self.verdicts = {column: self._judge(column) for column in row}
        # A conflict is settled under one column, with the others that go with it.
        self._settled_by: dict[str, str] = {}
        self._locked: set[str] = set()

    def _is_whole_name(self) -> bool:
        surnames = set(defaults.words(self.said.get("holder_surname1", "")))
        return self.is_changed("holder_id") or surnames <= set(defaults.words(self.says["holder_name"]))

    def is_changed(self, column: str) -> bool:
        if column in defaults.NAME:
            return any(self.says.get(part, "") != self.said.get(part, "") for part in defaults.NAME)
        if column in ("holder_id", "meter_number"):
            return key(column, self.says) != key(column, self.said)
        return self.says.get(column, "") != self.said.get(column, "")

    def differs(self, column: str) -> bool:
        if column not in self.row or (column not in defaults.NAME and self.says[column] == self.now[column]):
            return False
        return key(column, self.says) != key(column, self.now)

    def _judge(self, column: str) -> Verdict:
        is_changed = self.is_changed(column)
        if not is_changed and self.says[column] == self.now[column] and column not in self.memory:
            return Verdict.AGREED
        said, says, ours = (key(column, cells) for cells in (self.said, self.says, self.now))
        if COLUMNS[column].moves_with_readings:
            self.memory.pop(column, None)
            is_passed = column != "last_reading" and said not in ("", ours) and says < ours
            is_news = is_changed and not is_passed and not (self.file.is_export and says == ours)
            return Verdict.CHANGE if is_news else Verdict.AGREED
        memory = self.memory.setdefault(column, Memory())
        if column == "status" and (ours, says) == (Status.SUSPENDED, Status.ACTIVE):
            memory.left.pop(says, None)  # that is how a reconnection looks
        self._why[column] = memory.reason(said, says)
        return memory.judge(said, says, ours, self.file.today, self.file.source, is_changed=is_changed)

    def _wanted(self, among: Collection[str] | None = None) -> list[str]:
        """The columns in which the list has news."""
        found = (c for c, verdict in self.verdicts.items() if verdict in _WANTED and (among is None or c in among))
        return [c for c in found if not (COLUMNS[c].moves_with_readings or COLUMNS[c].tells_beginning)]

    def _dispute(self, name: str, together: Collection[str], why: Text, *, locked: bool = False) -> None:
        for column in (column for column in together if column in self.row and column not in self._locked):
            self.verdicts[column], self._settled_by[column] = Verdict.CONFLICT, name
            self._why[column] = why
            self._locked |= {column} if locked else set()

    def _wanted_terms(self) -> list[str]:
        return [column for column in self._wanted() if COLUMNS[column].owner in _OF_A_CONTRACT]

    def doubt(self, column: str, why: Text) -> None:
        """If the row has news in this column, a person is to decide on it, and on the terms that come with it."""
        if self._wanted([column]) and self.differs(column):
            self._dispute(column, [column, *self._wanted_terms()], why)

    def leave(self, column: str) -> None:
        """The row has no news in this column, whatever conflict an earlier one has."""
        self.verdicts[column] = Verdict.BEHIND if self.differs(column) else Verdict.AGREED

    def accept_if_in(self, version: Cells) -> None:
        """A conflict is none if an earlier import has put the row's values in that version already."""
        disputed = [c for c, verdict in self.verdicts.items() if verdict is Verdict.CONFLICT and c not in self._locked]
        pending = {self._settled_by.get(c, c) for c in disputed if key(c, version) != key(c, self.says)}
        self.verdicts |= {c: Verdict.CHANGE for c in disputed if self._settled_by.get(c, c) not in pending}

    def distrust(self, earlier: Collection[Cells]) -> None:
        """The row's date has gone back. It may be last month's file, so no party and no earlier value is taken."""
        wanted = self._wanted()
        repeats = (c for c in wanted for cells in earlier if c in cells and key(c, cells) == key(c, self.says))
        if any(column in PARTIES for column in wanted) or any(repeats):
            for column in wanted:
                self._dispute(column, [column], _OLDER)

    def distrust_a_return(self) -> None:
        """The row has no later date. With a holder or retailer that the list had left, it may be last month's file."""
        if any(self._why.get(column) is GOES_BACK for column in self._wanted(PARTIES[:2])):
            for column in self._wanted():
                self._dispute(column, [column], GOES_BACK)

    def tie(self, *, predates_version: bool = False, follows_version: bool = False) -> None:
        """The two flags say that the row has a new date, and on which side of the start of the version in force."""
        self._tie_protections()
        technical = [column for column in TECHNICAL if self.differs(column)]
        if len(technical) > 1 and self._wanted(TECHNICAL) and any(map(self._is_stale, technical)):
            self._dispute(self._wanted(TECHNICAL)[0], technical, _TOGETHER)
        if name := self._wanted(defaults.NAME):
            for column in name:
                self._settled_by.setdefault(column, "holder_name")
        self._tie_holder()
        is_anothers = self.verdicts.get("retailer") is Verdict.BEHIND
        if self._wanted(["status"]) and self.says["status"] == Status.CLOSED and predates_version and is_anothers:
            self._dispute("status", ["status"], _EARLIER_CONTRACT)
        is_cut_here = (self.now.get("status"), self.says.get("status")) == (Status.SUSPENDED, Status.ACTIVE)
        if (
            (follows_version or self._has_new_holder())
            and is_cut_here
            and self.verdicts.get("status") is Verdict.BEHIND
        ):
            self._dispute("status", ["status"], _RECONNECTED)  # or two months would end the contract of a live supply
        if self.now.get("status") == Status.CLOSED and self._is_stale("status") and self._wanted(PARTIES[:2]):
            new = [c for c in self.row if c in self.now and COLUMNS[c].owner in _OF_A_CONTRACT]
            self._dispute("status", [column for column in new if self.differs(column)], _ENDED)

    def _has_new_holder(self) -> bool:
        return self.differs("holder_id") and self.verdicts["holder_id"] is Verdict.CHANGE

    def _is_stale(self, column: str) -> bool:
        return self.differs(column) and self.verdicts[column] is not Verdict.CHANGE

    def _tie_holder(self) -> None:
        if not self.differs("holder_id") or key("holder_name", self.says) == key("holder_name", self.now):
            return  # the same person, whose id may have been mistyped
        theirs = [column for column in OF_THE_HOLDER if column in self.row]
        if self.verdicts["holder_id"] is Verdict.BEHIND:
            for column in self._wanted(theirs):
                self._dispute(self._settled_by.get(column, column), [column], _OTHER_HOLDER, locked=True)
            for column in self._wanted(PARTIES):
                self._dispute(column, [column], _OTHER_HOLDER)
        elif self.verdicts["holder_id"] is Verdict.CONFLICT:
            self._dispute("holder_id", [*theirs, *self._wanted_terms()], self._why.get("holder_id", BOTH))
        else:
            self.verdicts |= dict.fromkeys(theirs, Verdict.CHANGE)

    def _tie_protections(self) -> None:
        for column in (column for column in PROTECTIONS if self.verdicts.get(column) is Verdict.BEHIND):
            if (
                (self.is_changed(column) or self._has_new_holder())
                and protects(self.says[column])
                and not protects(self.now[column])
            ):
                self._dispute(column, [column], _ENDED_HERE)  # it may be a late echo, but a supply is at stake
        for column in self._own_protections():
            is_news = self._wanted([column]) or (column in self.row and self.is_changed(column))
            if is_news and not protects(self.says[column]):
                with_it = self._wanted(_WITH_PROTECTION.get(column, ()))
                self._dispute(column, [column, *with_it], _NOT_A_LISTS, locked=True)

    def _own_protections(self) -> list[str]:
        return [column for column in PROTECTIONS if column in self.memory and self.memory[column].is_own]

    def settle(self, day: date | None = None, earlier: dict[str, bool] | None = None) -> Iterator[Difference]:
        """Applies the clerk's choices, and yields what is left: the conflicts, and where the ERP is behind.

        For a row of a `day` to come, `earlier` has the conflicts that it had before, and whether each is still open.
        """
        for column in self.row:
            declared, name = COLUMNS[column], self._settled_by.get(column, column)
            is_plain = self.verdicts[column] is Verdict.AGREED and column not in self.memory
            if is_plain or declared.moves_with_readings or declared.tells_beginning:
                continue
            is_new = column not in self._was_disputed
            if self.verdicts[column] is Verdict.CONFLICT:
                choice = self._choice(column, name)
                if earlier is not None:
                    place = f"{day} {column}"
                    is_new, choice = place not in earlier, choice or (None if earlier.get(place, True) else Choice.KEEP)
                    earlier[place] = choice is not Choice.KEEP
                if choice is Choice.KEEP or (choice is Choice.TAKE and column not in self._locked):
                    self.verdicts[column] = Verdict.CHANGE if choice is Choice.TAKE else Verdict.BEHIND
            verdict = self.verdicts[column]
            if verdict is Verdict.CONFLICT or column in self.memory:
                memory = self.memory.setdefault(column, Memory())
                memory.is_disputed = verdict is Verdict.CONFLICT and self.differs(column)
                if verdict is Verdict.CHANGE and memory.unseen:
                    memory.agreed_on = memory.agreed_on or self.file.today
            if self.differs(column) and self.says[column] != self.now[column]:
                line = Difference(Sort.BEHIND, self.sector, self.cups, column, self.now[column], self.says[column], day)
                if verdict is Verdict.CONFLICT:
                    why, is_locked = self._why.get(column, BOTH), column in self._locked
                    yield line._replace(sort=Sort.CONFLICT, choice=name, why=why, is_locked=is_locked, is_new=is_new)
                elif verdict is Verdict.BEHIND and day is None and (line.theirs or self.memory[column].unseen):
                    yield line  # an empty cell says nothing of what was only inferred

    def _choice(self, column: str, name: str) -> Choice | None:
        """Two sources may take turns to say different things. What was kept against one stays kept."""
        overruled, source = self.memory.setdefault(column, Memory()).overruled, self.file.source
        choice, says = self.file.choices.of(self.cups, name), key(column, self.says)
        if choice is Choice.KEEP:
            overruled[source] = says
        return choice or (Choice.KEEP if self.is_changed(column) and overruled.get(source) == says else None)

    def takes_open_conflict(self) -> bool:
        return any(self.verdicts.get(column) is Verdict.CHANGE for column in self._was_disputed)

    def taken(self) -> Columns:
        """The row's values that are to be applied, but for those that say how a version began."""
        changed = (column for column, verdict in self.verdicts.items() if verdict is Verdict.CHANGE)
        return {column: self.row[column] for column in changed if not COLUMNS[column].tells_beginning}

    def beginning(self) -> Columns:
        """What the row newly says of how its version began."""
        return {
            c: self.row[c] for c, verdict in self.verdicts.items() if COLUMNS[c].tells_beginning and verdict in _WANTED
        }

    def kept(self) -> Columns:
        """The registry's values that must stay, although a change of another column would clear them."""
        agreed = [c for c, verdict in self.verdicts.items() if verdict is Verdict.AGREED and not self.differs(c)]
        protected = [each for c in self._own_protections() for each in (c, *_WITH_PROTECTION.get(c, ()))]
        return {c: self.ours[c] for c in (*agreed, *protected) if c in self.ours and not COLUMNS[c].tells_beginning}
