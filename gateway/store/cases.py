"""Cases with their timers, trail and charges."""

import re
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from enum import StrEnum

import msgspec

from gateway.errors import NotFound, Refused
from gateway.store.registry import to_json
from processes import deadlines
from processes.cases import Case, Stage
from processes.catalog import CATALOG, CHECKS, COMPLAINTS, PROCEDURES
from processes.events import Attempt, Cancellation, Message, Request, TimerKind
from processes.gas.base import A1_03, A1_46
from processes.identifiers import code_key, cups_key, fold, id_key
from processes.outcome import Charge
from processes.registry import Holder, Sector
from processes.text import Text

read_case = msgspec.json.Decoder(Case).decode
GATEWAY = "gateway"
_OPEN = "FROM cases WHERE cups_key = ? AND closed IS NULL AND sector = ?"
_COMPLAINTS = ", ".join(f"'{name}'" for name in COMPLAINTS)
# Each of these two has an index with the very same conditions.
_OPEN_REQUESTS = f"""FROM cases INDEXED BY cases_open_requests
    WHERE cups_key = ? AND sector = ? AND closed IS NULL AND process NOT IN ({_COMPLAINTS})"""
_ALIKE = f"""FROM cases INDEXED BY cases_open_complaints
    WHERE cups_key = ? AND sector = ? AND closed IS NULL AND process IN ({_COMPLAINTS})
        AND coalesce(json_extract(data, '$.request.particulars'), '[]') = json(?)"""


class Entry(StrEnum):
    """The kinds of line in a trail."""

    RECEIVED = "received"
    ACTION = "action"
    DECIDED = "decided"
    SENT = "sent"


def label(case_id: int) -> str:
    """The gateway's own id. It has a prefix, since a gas reference may be a small number too."""
    return f"case-{case_id}"


def in_spanish(text: str) -> str:
    """The rules name a case by its label in both languages."""
    return re.sub(r"\b([Cc])ase-(?=\d)", r"\1aso ", text)


def number_in(reference: str, prefix: str) -> int | None:
    digits = reference.strip().lower().removeprefix(f"{prefix}-")
    is_id = digits != reference.strip().lower() and digits.isascii() and digits.isdigit() and len(digits) < 18
    return int(digits) if is_id else None


def next_id(db: sqlite3.Connection) -> int:
    row = db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'cases'").fetchone()
    return int(row[0]) + 1 if row else 1


def get(db: sqlite3.Connection, case_id: int) -> Case:
    row = db.execute("SELECT data FROM cases WHERE id = ?", (case_id,)).fetchone()
    if row is None:
        raise NotFound(f"No {label(case_id)}", f"No existe {label(case_id)}")
    return read_case(row[0])


def find(db: sqlite3.Connection, reference: str) -> Case:
    """By the gateway's id, the sender's request code, or SENDER/CODE."""
    if (case_id := number_in(reference, "case")) is not None:
        return get(db, case_id)
    sender, _, code = reference.strip().rpartition("/")
    found = [read_case(r[0]) for r in db.execute("SELECT data FROM cases WHERE code_key = ?", (code_key(code),))]
    found = [case for case in found if not sender or case.sender == sender.zfill(4)]
    # The number of a transfer or a notice is the gateway's own, and gives way to a retailer's code.
    found = [case for case in found if not (case.parent or PROCEDURES[case.process].is_own)] or found
    latest = {(case.process, case.sender): case for case in sorted(found, key=lambda case: case.id)}
    if not latest:
        raise NotFound(f"No case has the code {reference}", f"Ningún caso tiene el código {reference}")
    if len(latest) > 1:
        listed = "".join(
            f"\n  {label(c.id)}  {c.process}  {c.sender}/{c.code}  {c.cups}  {c.state}" for c in latest.values()
        )
        raise Refused(f"{reference} names several cases:{listed}", f"{reference} designa varios casos:{listed}")
    return next(iter(latest.values()))


def of_point(db: sqlite3.Connection, sector: Sector, cups: str, codes: Sequence[str]) -> list[Case]:
    """The open cases, and those with one of the given code keys or labels."""
    return _of_point(db, _OPEN, sector, cups, codes)


def to_decide(db: sqlite3.Connection, sector: Sector, cups: str, codes: Sequence[str] = ()) -> list[Case]:
    """The same, without the complaints that `codes` do not name: they bear on no other case, and may be thousands."""
    return _of_point(db, _OPEN_REQUESTS, sector, cups, codes)


def _of_point(db: sqlite3.Connection, still_open: str, sector: Sector, cups: str, codes: Sequence[str]) -> list[Case]:
    place = (cups_key(cups), sector.value)
    rows = dict(db.execute(f"SELECT id, data {still_open}", place)) if cups else {}
    for code in codes:
        number = number_in(code, "case")
        sql = f"SELECT id, data FROM cases WHERE {'id' if number else 'code_key'} = ? AND +cups_key = ? AND sector = ?"
        rows.update(db.execute(sql, (number or code, *place)))
    return [read_case(data) for data in rows.values()]


def alike(db: sqlite3.Connection, sector: Sector, request: Request, cups: str = "") -> list[Case]:
    """The open complaints on that CUPS, or on none, that say what this one says."""
    rows = db.execute(f"SELECT data {_ALIKE}", (cups_key(cups), sector.value, to_json(request.particulars)))
    return [read_case(data) for (data,) in rows]


def with_codes(db: sqlite3.Connection, sector: Sector, codes: Iterable[str]) -> list[Case]:
    """On any point, or on none."""
    sql = "SELECT id, data FROM cases WHERE code_key = ? AND sector = ?"
    rows = dict(row for code in codes for row in db.execute(sql, (code_key(code), sector.value)))
    return [read_case(data) for _, data in sorted(rows.items())]


def last_of(db: sqlite3.Connection, cups: str, processes: Sequence[str]) -> int:
    """The id of the point's last case of those processes, or 0."""
    sql = f"SELECT max(id) FROM cases WHERE cups_key = ? AND process IN ({', '.join('?' * len(processes))})"
    return int(db.execute(sql, (cups_key(cups), *processes)).fetchone()[0] or 0)


def received_in(db: sqlite3.Connection, first: date, after: date) -> Iterator[sqlite3.Row]:
    """Counted by all that the report tells apart. A notice goes under the retailer that it tells."""
    own = ", ".join(f"'{name}'" for name, process in CATALOG.items() if process.is_own)
    apart = ", ".join((own, _COMPLAINTS, *(f"'{name}'" for name in CHECKS)))
    # The index holds all that the first part reads, in the order in which it groups.
    parts = (
        f"""SELECT process, {retailer}, received, answer_due, answered, accepted IS NOT NULL, closed IS NOT NULL, state,
                reasons, limit_due, limit_ended, count(*)
            FROM cases WHERE received >= ?1 AND received < ?2 AND parent IS NULL AND process {among}
            GROUP BY received, process, {retailer}, answer_due, answered, accepted, closed, state, reasons, limit_due,
                limit_ended"""
        for retailer, among in (("sender", f"NOT IN ({apart})"), ("other", f"IN ({own})"))
    )
    return db.execute(" UNION ALL ".join(parts), (str(first), str(after)))


def complaints_in(db: sqlite3.Connection, first: date, after: date, today: date) -> Iterator[sqlite3.Row]:
    """Those received then, counted by process, subtype, state, result, lateness, and whether we asked for more."""
    return db.execute(
        f"""SELECT process,
                coalesce(json_extract(data, '$.handling.retyped'), json_extract(data, '$.request.subkind')), state,
                json_extract(data, '$.result'),
                coalesce(closed, ?3) > coalesce(json_extract(data, '$.limit'), answer_due),
                json_extract(data, '$.handling.waited') NOT NULL, count(*)
            FROM cases WHERE received >= ?1 AND received < ?2 AND process IN ({_COMPLAINTS})
            GROUP BY 1, 2, 3, 4, 5, 6""",
        (str(first), str(after), str(today)),
    )


def earlier_attempt(db: sqlite3.Connection, message: Message) -> Attempt | None:
    """The last use of this request code by the same sender in the same process, if any (rule X4)."""
    if isinstance(message.body, Request):
        row = db.execute(
            "SELECT data FROM cases WHERE code_key = ? AND sender = ? AND process = ? ORDER BY id DESC LIMIT 1",
            (code_key(message.code), message.sender, message.process),
        ).fetchone()
        case = row and read_case(row[0])
        return Attempt(case.id, case.sequence, case.stage is Stage.REJECTED) if case else None
    if isinstance(message.body, Cancellation) and message.process in (A1_03, A1_46):
        row = db.execute(
            # Each has an index of its own, which only its name in the text selects.
            f"SELECT case_id FROM messages WHERE process = '{message.process}' AND sender = ? "
            "AND ltrim(code, '0') = ? AND outcome = 'decided'",
            (message.sender, message.code.lstrip("0")),
        ).fetchone()
        return Attempt(row[0]) if row else None
    return None


def save(db: sqlite3.Connection, case: Case, holder: Holder | None) -> None:
    """`holder` is the point's, for finding a case whose request names nobody."""
    named = case.request.new_holder or case.request.customer or holder
    if named and holder and not named.full_name and named.same_id(holder):
        named = holder
    days = (
        case.answer_due,
        case.answered,
        case.accepted,
        case.closed,
        *deadlines.for_report(case, PROCEDURES[case.process]),
    )
    db.execute(
        """INSERT INTO cases (id, sector, process, sender, code, code_key, cups, cups_key, received, holder_id,
               holder_name, state, other, parent, answer_due, answered, accepted, closed, limit_due, limit_ended,
               reasons, data)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
           ON CONFLICT (id) DO UPDATE SET state = excluded.state, other = excluded.other,
               answer_due = excluded.answer_due, answered = excluded.answered, accepted = excluded.accepted,
               closed = excluded.closed, limit_due = excluded.limit_due, limit_ended = excluded.limit_ended,
               reasons = excluded.reasons, data = excluded.data""",
        (
            *(case.id, case.sector.value, case.process, case.sender, case.code, code_key(case.code)),
            *(case.cups, cups_key(case.cups), str(case.received)),
            *((id_key(named.id), fold(named.full_name)) if named else ("", "")),
            *(case.state, case.other, case.parent, *(day and str(day) for day in days)),
            *(" ".join(reason.code for reason in case.reasons), to_json(case)),
        ),
    )


def set_timers(db: sqlite3.Connection, case_id: int, timers: Mapping[TimerKind, date], *, is_new: bool) -> None:
    if not is_new:
        db.execute("DELETE FROM timers WHERE case_id = ? AND kind != 'new_reading'", (case_id,))
    for kind, due in timers.items():
        db.execute("INSERT INTO timers (case_id, kind, due) VALUES (?, ?, ?)", (case_id, kind.value, str(due)))


def release_timers(db: sqlite3.Connection, case_id: int, today: date) -> sqlite3.Row | None:
    """Those that failed, or that a restore held, may fire again. Returns the first that is due."""
    db.execute("UPDATE timers SET failed_on = NULL WHERE case_id = ?", (case_id,))
    sql = "SELECT * FROM timers WHERE case_id = ? AND due <= ? ORDER BY due LIMIT 1"
    row: sqlite3.Row | None = db.execute(sql, (case_id, str(today))).fetchone()
    return row


def wake_after_import(db: sqlite3.Connection) -> None:
    """Have the cases look at the registry again that wait for a reading, or that may cut a supply."""
    cutting = [name for name, process in PROCEDURES.items() if process.may_cut]
    db.execute(
        "INSERT OR REPLACE INTO timers (case_id, kind, due) SELECT id, 'new_reading', received FROM cases "
        f"WHERE closed IS NULL AND (state = 'awaiting_reading' OR process IN ({', '.join('?' * len(cutting))}))",
        cutting,
    )


def add_to_trail(
    db: sqlite3.Connection,
    case_id: int,
    at: datetime,
    kind: Entry,
    text: Text,
    *,
    actor: str = GATEWAY,
    rule: str = "",
    message_id: int | None = None,
    private: str = "",
) -> None:
    db.execute(
        "INSERT INTO trail (case_id, at, kind, actor, rule, text_en, text_es, message_id, private) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (case_id, at.isoformat(), kind.value, actor, rule, *text, message_id, private or None),
    )


def said_of(db: sqlite3.Connection, case_id: int | None, message_id: int) -> Text | None:
    """What the trail calls that message."""
    sql = "SELECT text_en, text_es FROM trail WHERE case_id = ? AND message_id = ? ORDER BY id"
    row = db.execute(sql, (case_id, message_id)).fetchone()
    return Text(*row) if row else None


def revision(db: sqlite3.Connection, case_id: int) -> int:
    """It grows with everything that happens to the case."""
    return int(db.execute("SELECT count(*) FROM trail WHERE case_id = ?", (case_id,)).fetchone()[0])


def add_charge(db: sqlite3.Connection, charge: Charge, today: date) -> int | None:
    return db.execute(
        "INSERT INTO charges (case_id, kind, payer, first_day, last_day, recorded) VALUES (?, ?, ?, ?, ?, ?)",
        (charge.case_id, charge.kind.value, charge.payer, str(charge.start), str(charge.end), str(today)),
    ).lastrowid
