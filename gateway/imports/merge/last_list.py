"""What the last list said of a point, and which values the registry has given it since."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise, takewhile

import msgspec
from msgspec import Struct

from gateway.imports.merge import defaults
from gateway.imports.merge.revision import Stored
from gateway.imports.merge.three_way import Memory
from gateway.registry import catalog, columns
from gateway.registry.catalog import Type
from gateway.registry.columns import OF_THE_HOLDER, PARTIES, Columns, Facts, as_cell
from gateway.store import corrections
from gateway.store.feed import Source
from processes.identifiers import fold, id_key
from processes.registry import Contract, Sector

__all__ = ()

Cells = dict[str, str]
COLUMNS = catalog.columns("points")
PROTECTIONS = tuple(name for name, column in COLUMNS.items() if column.is_protection)
_FORGOTTEN = "?"


class LastList(Struct, omit_defaults=True):
    """It is stored as JSON."""

    cells: Cells  # the empty ones are left out. A column that no list has had is as the imports left it.
    since: date | None = None  # the date of its row
    in_force_since: date | None = None  # when the version that was then in force had begun
    memory: dict[str, Memory] = {}
    coming: dict[date, Cells] = {}  # what its rows of later days changed
    disputed: dict[str, bool] = {}  # the conflicts of those rows, and whether each is still open
    disputed_since: date | None = None  # the new date of a row whose change is in conflict
    misdated: date | None = None  # the day of a version that the list now dates otherwise, while that is in conflict

    def to_json(self) -> str:
        cells = {column: cell for column, cell in self.cells.items() if cell}
        memory = {column: each for column, each in self.memory.items() if each != _NOTHING}
        return msgspec.json.encode(msgspec.structs.replace(self, cells=cells, memory=memory)).decode()


_NOTHING = Memory()
from_json = msgspec.json.Decoder(LastList).decode


def cells_of(values: Mapping[str, object]) -> Cells:
    return {c: v if type(v) is str else as_cell(v.normalize() if type(v) is Decimal else v) for c, v in values.items()}


def key(column: str, cells: Mapping[str, str]) -> str:
    """Equal for two spellings of one value. Each part of a name has the whole name's, however it is split."""
    if column in defaults.NAME:
        return " ".join(defaults.words(*(cells.get(part, "") for part in defaults.NAME)))
    cell = cells.get(column, "")
    if column == "holder_id":
        return id_key(cell)
    if column == "meter_number":
        return meter_key(cell)
    if (kind := COLUMNS[column].type) is Type.FIGURE and cell:
        return f"{Decimal(cell).normalize():f}"
    return "" if kind is Type.FLAG and cell == "N" else fold(cell) if kind is Type.TEXT else cell


def meter_key(number: str) -> str:
    """A spreadsheet drops the leading zeros of a number."""
    return number.lstrip("0").upper() or number


def protects(cell: str) -> bool:
    return cell.strip("0") not in ("", "N")


def coming(versions: Sequence[tuple[date, Columns]], today: date) -> dict[date, Cells]:
    """What each version of a day to come changes in the one before it."""
    return {
        day: cells_of({c: value for c, value in later.items() if c != "since" and value != earlier.get(c)})
        for (_, earlier), (day, later) in pairwise([(date.min, Columns()), *versions])
        if day > today
    }


def recall(sector: Sector, stored: Stored, ours: Columns, today: date) -> LastList:
    """With its memory brought up to the registry's present values, which are `ours`."""
    if stored.last_list:
        last = from_json(stored.last_list["data"])
        versions, after = _begun(stored.written, last.in_force_since, today), stored.last_list["correction_id"]
        of_facts = [made for made in stored.corrections if made["id"] > after and not made["since"]]
    else:
        last, versions = _as_imported(sector, stored, today)
        of_facts = [made for made in stored.corrections if made["source"] != Source.IMPORT and not made["since"]]
    for day in sorted(day for day in last.coming if day <= today):
        last.cells |= (promised := last.coming.pop(day))
        last.since = day
        version = next((each for _, each in reversed(stored.versions) if each.since <= day), None)
        cancelled = overtaken(promised, cells_of(columns.contract_columns(sector, version))) if version else ()
        for column in promised if cancelled else ():
            last.disputed.setdefault(f"{day} {column}", True)
    for place, is_open in last.disputed.items():  # a conflict stays open when its day has come
        if is_open and place[:10] <= str(today) and (column := place[11:]) in ours:
            last.memory.setdefault(column, Memory()).is_disputed = True

    now, taken = cells_of(ours), defaultdict(list)
    for made in (made for made in of_facts if made["new"] is not None and made["column"] in now):
        taken[made["column"]].append(key(made["column"], {made["column"]: made["new"]}))
    states = [*(cells_of(columns.contract_columns(sector, version)) for version in versions), now]
    moved = {column for state in states for column, cell in state.items() if cell != last.cells.get(column, "")}
    for column in now:
        if column in last.memory or column in taken or column in moved:
            values = [*taken[column], *(key(column, state) for state in states if column in state)]
            memory = last.memory.setdefault(column, Memory())
            memory.catch_up(key(column, last.cells), values, today)
            memory.is_own = memory.is_own and protects(now[column])
    for column in (column for column in PROTECTIONS if protects(now.get(column, ""))):
        if _is_on_record_as_ours(sector, stored, column, today):
            last.memory.setdefault(column, Memory()).is_own = True
    return last


def forget_mistakes(sector: Sector, last: LastList, history: Sequence[Contract]) -> None:
    """For retention: drops what it has of a holder that no version has. A list that says it again is in conflict."""
    versions = [cells_of(columns.contract_columns(sector, version)) for version in history]
    for column in (column for column in OF_THE_HOLDER if COLUMNS[column].type is Type.TEXT):
        if last.cells.get(column, "") not in ("", *(version.get(column) for version in versions)):
            last.cells[column] = _FORGOTTEN
        if memory := last.memory.get(column):
            known = {"", *(key(column, version) for version in versions)}
            memory.unseen = [value for value in memory.unseen if value in known]
            memory.overruled = {source: value for source, value in memory.overruled.items() if value in known}
            memory.left = {value: source for value, source in memory.left.items() if value in known}


def _is_on_record_as_ours(sector: Sector, stored: Stored, column: str, today: date) -> bool:
    """Whether a person or a request gave a protection that is in force, whatever a list has said of it since."""
    begun = (version for _, version in reversed(stored.versions) if version.case_id or version.since <= today)
    *_, first = takewhile(lambda each: protects(as_cell(columns.contract_columns(sector, each)[column])), begun)
    made = [each for each in stored.corrections if each["column"] == column]
    made = [each for each in made if str(first.since) <= each["since"] <= str(today)]
    if by_hand := corrections.by_hand(made):
        new = max(by_hand, key=lambda each: (each["since"], each["id"]))["new"]
        return new is None or protects(new)  # retention erases the values
    return bool(first.case_id) and not any(each["since"] == str(first.since) for each in made)


def overtaken(promised: Cells, version: Cells) -> list[str]:
    """The new holder, retailer or status that a list gave for a day, where an activation has since cancelled it."""
    return [party for party in PARTIES if party in promised and key(party, promised) != key(party, version)]


def _begun(written: list[tuple[Contract, bool]], floor: date | None, today: date) -> list[Contract]:
    """Those that have been in force. A correction of the past, or of a day to come, has not."""
    found, floor = [], floor or date.min
    for contract, corrects in written:
        if (contract.case_id and not corrects) or floor <= contract.since <= today:
            found.append(contract)
            floor = max(floor, contract.since)
    return found


def _as_imported(sector: Sector, stored: Stored, today: date) -> tuple[LastList, list[Contract]]:
    """For a point that an earlier release imported: its last imported values, and the versions that came after."""
    history = [contract for _, contract in stored.versions]
    by_hand = {m["since"] for m in stored.corrections if (m["source"], m["column"]) == (Source.AMEND, "since")}
    listed = [c for c in history if not c.case_id and str(c.since) not in by_hand]
    contract = next((c for c in reversed(listed) if c.since <= today), None)
    facts = Facts(stored.installation, stored.certificate, stored.facts.last_reading)
    cells = cells_of(columns.point_row(sector, stored.cups, contract and _as_activated(stored, contract), facts))
    for made in reversed(stored.corrections):
        is_about_it = made["since"] in (None, cells["since"]) and cells.get(made["column"]) == made["new"]
        if is_about_it and made["source"] != Source.IMPORT:
            cells[made["column"]] = made["old"]
    floor = contract.since if contract else date.min
    for made in stored.corrections:  # a list's corrections of what the gateway had activated
        if made["source"] == Source.IMPORT and (made["since"] or "") >= str(floor) and made["new"] is not None:
            cells[made["column"]] = made["new"]
    last = LastList({c: cell for c, cell in cells.items() if c not in ("sector", "cups", "since")})
    last.since = contract.since if contract else None
    versions = [(version.since, columns.contract_columns(sector, version)) for version in history]
    last.coming = {day: said for day, said in coming(versions, today).items() if str(day) not in by_hand}
    before = history[: history.index(contract) + 1] if contract else []
    _distrust_inherited(sector, stored, before, last)
    after = history[len(before) - 1 :] if contract else history
    return last, [
        version for version in after if version.case_id or (contract is not version and version.since <= today)
    ]


def _as_activated(stored: Stored, listed: Contract) -> Contract:
    """A listed version as the next activation found it. What a list wrote in it later never came into force."""
    found, seen = listed, None
    for version, corrects in stored.written:
        if version.case_id and not corrects and version.since >= listed.since:
            return seen or found
        if not version.case_id and (seen.since if seen else date.min) <= version.since <= listed.since:
            seen = version
    return found


def _distrust_inherited(sector: Sector, stored: Stored, versions: Sequence[Contract], last: LastList) -> None:
    """The last of `versions` may have a value from an activation or a person, and no list may have shown it."""
    states = [(version, cells_of(columns.contract_columns(sector, version))) for version in versions]
    changes = [(was, now) for (_, was), (version, now) in pairwise(states) if version.case_id]
    for made in corrections.by_hand(stored.corrections):
        if made["since"] and made["new"] is not None and made["column"] not in ("since", *defaults.NAME):
            changes.append(({made["column"]: made["old"]}, {made["column"]: made["new"]}))
    for was, now in changes:
        for column in (column for column in now if column != "since"):
            if key(column, was) != key(column, now) == key(column, last.cells):
                last.memory.setdefault(column, Memory()).left[key(column, was)] = ""
