"""Reads cases, points and the worklist as plain data, which the command line prints and the console shows."""

import re
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import msgspec

from gateway.errors import NotFound
from gateway.office import complaints
from gateway.registry import columns, search_terms
from gateway.site import Site
from gateway.store import cases, evidence, lookups, registry, search_index, undecided
from gateway.store import worklist as items_store
from gateway.store.cases import label
from gateway.wire import fields, meanings
from processes import agenda
from processes.cases import Case
from processes.catalog import PROCEDURES
from processes.electricity.common.uncounted_suspensions import uncounted
from processes.identifiers import code_key, cups_key, fold
from processes.outcome import ChargeKind
from processes.registry import Contract, Reading, Sector, SupplyPoint
from processes.roles import Requested

Data = dict[str, Any]
_OWN_NUMBER = re.compile(r"\d{10}")  # a `Case.number`, which a customer may quote


@dataclass(frozen=True)
class CaseFilter:
    text: str = ""  # a CUPS, a request code, or a holder's id or name
    process: str = ""
    state: str = ""  # also "open" or "closed"
    retailer: str = ""
    first: date | None = None
    last: date | None = None
    points: tuple[str, ...] = ()  # the CUPS that the text has found, whose cases count too

    def sql(self) -> tuple[str, list[object]]:
        terms: list[tuple[str, list[object]]] = [_search_cases(self.text, self.points)] if self.text.strip() else []
        if self.process:
            terms.append(("process = ?", [self.process.upper()]))
        if self.state in ("open", "closed"):
            terms.append(("closed IS NULL" if self.state == "open" else "closed IS NOT NULL", []))
        elif self.state:
            terms.append(("state = ?", [self.state]))
        if self.retailer:
            terms.append(("? IN (sender, other)", [self.retailer.zfill(4)]))
        if self.first:
            terms.append(("received >= ?", [str(self.first)]))
        if self.last:
            terms.append(("received <= ?", [str(self.last)]))
        return " AND ".join(term for term, _ in terms) or "1", [value for _, values in terms for value in values]


def _as_cups(text: str) -> str | None:
    """The start of a CUPS, if that is what the text looks like."""
    squeezed = "".join(text.split()).upper()
    is_cups = squeezed.startswith("ES") and squeezed[2:12].isdigit() and len(squeezed) >= 12 and squeezed.isalnum()
    return cups_key(squeezed) if is_cups else None


def _name_terms(text: str) -> tuple[str, list[object]]:
    # The longest rules out most rows.
    words = sorted(fold(text.replace(",", " ")).split()[:8], key=len, reverse=True) or [text]
    return " AND ".join("instr(holder_name, ?)" for _ in words), list(words)


def _search_cases(text: str, points: tuple[str, ...]) -> tuple[str, list[object]]:
    if key := _as_cups(text):
        return "cups_key BETWEEN ? AND ?", [key, key + "~"]
    text = re.sub(r"(?i)^\s*caso[ -](?=\d)", "case-", text)
    exact: list[object] = [
        cases.number_in(f"case-{text.strip()}" if _OWN_NUMBER.fullmatch(text.strip()) else text, "case"),
        code_key(text.strip().rpartition("/")[2]),
        *(ids := search_terms.holder_ids(text)),
    ]
    names, words = _name_terms(text)
    among = f"cups_key IN ({', '.join('?' * len(points))})"
    return f"(id = ? OR code_key = ? OR holder_id IN ({', '.join('?' * len(ids))}) OR {among} OR ({names}))", [
        *exact,
        *map(cups_key, points),
        *words,
    ]


def case_summary(case: Case) -> Data:
    return {
        "id": label(case.id),
        "sector": case.sector.value,
        "process": case.process,
        "sender": case.sender,
        "code": case.code,
        "sequence": case.sequence or None,
        "cups": case.cups,
        "state": case.state,
        "other": case.other or None,
        "received": case.received,
        "planned": case.planned,
        "effective": case.effective,
        "closed": case.closed,
        "reasons": [reason.code for reason in case.reasons],
    }


def list_cases(
    db: sqlite3.Connection,
    wanted: CaseFilter,
    *,
    newest_first: bool = False,
    limit: int = -1,
    offset: int = 0,
) -> Iterator[Case]:
    return lookups.cases_where(db, *wanted.sql(), newest_first=newest_first, limit=limit, offset=offset)


def search_points(db: sqlite3.Connection, text: str, limit: int, offset: int = 0) -> list[sqlite3.Row]:
    """By CUPS, street or meter; or by the id, name, telephone or contract number of any holder that it has had."""
    from gateway.registry import search

    if key := _as_cups(text):
        return search_index.starting(db, key, limit, offset)
    return search.points(db, text, limit, offset)


def case_details(site: Site, case: Case, language: str = "en") -> Data:
    db = site.db
    deadline = agenda.deadline(case, site.calendar, site.rules)
    return {
        **case_summary(case),
        "title": getattr(PROCEDURES[case.process].title, language),
        "type": case.request.kind + case.request.subkind or None,
        "answer_due": case.answer_due,
        "answered": case.answered,
        "field_work": case.field_work,
        "paused_by": case.paused_by and label(case.paused_by),
        "debt_passes": case.debt_passes,
        "next_deadline": deadline and {"date": deadline[0], "what": getattr(deadline[1], language)},
        "actions": [verb.value for verb in agenda.actions(case)],
        "limits": [
            {"what": getattr(what, language), "date": day, "source": source and getattr(source.text, language)}
            for what, day, source in agenda.limits(case)
        ],
        "held_for": [getattr(doubt, language) for doubt in case.doubts],
        "particulars": [
            {
                "field": p.field,
                "label": getattr(fields.label(case.sector, p), language),
                "value": p.value,
                "words": getattr(meanings.of(case.sector, p), language),
            }
            for p in case.request.particulars
        ],
        "new_contact": case.new_contact or None,
        "complaint": complaints.summary(site, case, language) if PROCEDURES[case.process].is_complaint else None,
        "names": [case_summary(other) for other in complaints.named(site, case)],
        "timeline": timeline(db, case.id, language),
        "concurrent": [case_summary(other) for other in lookups.overlapping(db, case, 50)],
        "charges": list(charges(db, case_id=case.id, language=language)),
    }


def timeline(db: sqlite3.Connection, case_id: int, language: str = "en") -> list[Data]:
    return [_trail_line(db, row, language) for row in lookups.trail(db, case_id)]


def _deliveries(db: sqlite3.Connection, message_id: int) -> Data:
    """Each time that a message was sent. `delivered_at` is the first delivery of any of them."""
    found = [
        {"file": row["name"], "publication": row["state"]}
        | {key: row[key] for key in ("queued_at", "published_at", "delivered_at", "delivered_to")}
        for row in evidence.deliveries(db, message_id)
    ]
    last = found[-1] if found else {}
    first = min(filter(None, (each["delivered_at"] for each in found)), default=None)
    return {
        "publication": last.get("publication"),
        "delivered_at": first,
        "file": last.get("file"),
        "deliveries": found,
    }


def _trail_line(db: sqlite3.Connection, row: sqlite3.Row, language: str) -> Data:
    message = row["message_id"] and {
        "id": f"msg-{row['message_id']}",
        **{key: row[key] for key in ("process", "step", "sender", "recipient")},
        **_deliveries(db, row["message_id"]),
        **({"file": row["file_name"]} if row["file_name"] else {}),
    }
    return {
        **{key: row[key] for key in ("at", "kind", "actor")},
        "rule": row["rule"] or None,
        "text": row[f"text_{language}"],
        "detail": row["private"],
        "message": message,
    }


def charges(
    db: sqlite3.Connection,
    *,
    case_id: int | None = None,
    first: date = date.min,
    last: date = date.max,
    language: str = "en",
) -> Iterator[Data]:
    for row in lookups.charges(db, case_id, first, last):
        yield {
            "case": label(row["case_id"]),
            **{key: row[key] for key in ("recorded", "sector", "process", "code", "cups", "payer", "kind")},
            "description": getattr(ChargeKind(row["kind"]).text, language),
            "first_day": row["first_day"],
            "last_day": row["last_day"],
        }


def worklist_counts(db: sqlite3.Connection) -> dict[str, int]:
    return items_store.counts(db)


def worklist(site: Site, language: str = "en", *, kind: str = "", limit: int = -1, offset: int = 0) -> list[Data]:
    """Most urgent first."""
    return list(_items(site, items_store.listed(site.db, kind, limit, offset), language))


def dismissed(site: Site, language: str, *, limit: int, offset: int) -> list[Data]:
    """The items that can be reopened, each with who dismissed it and when."""
    rows = list(items_store.dismissed(site.db, limit, offset))
    return [
        item | {"at": row["closed_at"], "by": row["closed_by"]}
        for row, item in zip(rows, _items(site, rows, language), strict=True)
    ]


def item(site: Site, item_id: int, language: str) -> Data:
    return next(_items(site, [items_store.described(site.db, item_id)], language))


def _items(site: Site, rows: Iterable[sqlite3.Row], language: str) -> Iterator[Data]:
    today, left = site.today(), {}
    for row in rows:
        due = row["due"] and date.fromisoformat(row["due"])
        if due and due not in left:
            left[due] = site.calendar.business_days_between(today, due)
        is_ours = row["case_id"] and not isinstance(PROCEDURES[row["process"]], Requested)
        yield {
            "id": f"item-{row['id']}",
            "kind": row["kind"],
            "text": row[f"text_{language}"],
            "due": due,
            "overdue": bool(due and due < today),
            "business_days_left": left.get(due),
            "case": row["case_id"] and label(row["case_id"]),
            **{key: row[key] for key in ("process", "sender", "code", "cups", "kept_as", "file_id")},
            "file": row["name"],
            "can_dismiss": not row["follows_case"],
            "sector": row["sector"],
            "retailer": (row["other"] if is_ours else row["sender"]) or None,
        }


def file_outcomes(db: sqlite3.Connection, file_ids: list[int], language: str = "en") -> list[Data]:
    found = []
    for file_id in file_ids:
        if row := lookups.file(db, file_id, language):
            opened = [case_summary(case) for case in lookups.cases_of_file(db, file_id, 200)]
            others = [dict(message) for message in undecided.messages_of(db, file_id, 200)]
            found.append({**row, **standing(db, file_id), "cases": opened, "messages": others})
    return found


def standing(db: sqlite3.Connection, file_id: int) -> Data:
    """What has been done about a file that opened no case: it is `waiting`, `dismissed`, `retried` or `answered`."""
    row = undecided.standing(db, file_id)
    return dict(row) if row else {"standing": None}


def message(db: sqlite3.Connection, message_id: int) -> Data:
    """With its content, its file's name, and each time that it was sent."""
    if (row := lookups.message(db, message_id)) is None:
        raise NotFound(f"No msg-{message_id}", f"No existe el mensaje {message_id}")
    sent = _deliveries(db, message_id)
    return {**row, **sent, "name": row["name"] or sent["file"], "copies": len(sent["deliveries"])}


def point_details(site: Site, row: sqlite3.Row) -> Data:
    """The import's columns for the contract in force, and the history."""
    point, sector = registry.load_point(site.db, row), Sector(row["sector"])
    contract = point.contract_on(site.today()) or next(iter(point.history), None)
    return {
        **point_columns(point, sector, contract),
        "suspension_ends": _suspension_ends(site, sector, point),
        "history": [contract_columns(sector, version) for version in point.history],
        **msgspec.to_builtins(
            {
                "meters": point.meters,
                "products": point.products,
                "self_consumption": point.self_consumption,
                "readings": _latest(point.readings),
                "certificate": point.certificate,
            }
        ),
    }


def _latest(readings: tuple[Reading, ...]) -> list[Reading]:
    """The last 24, and the rest of those of their days."""
    return [reading for reading in readings if reading.day >= readings[-24:][0].day]


def _suspension_ends(site: Site, sector: Sector, point: SupplyPoint) -> date | None:
    if sector is Sector.GAS:
        return None
    known = cases.to_decide(site.db, sector, point.cups)
    found = uncounted(point, known, site.today(), site.rules)
    return found.ends if found else next((case.suspension_ends for case in known if case.suspension_ends), None)


def contract_columns(sector: Sector, contract: Contract) -> Data:
    return columns.contract_columns(sector, contract) | {"case": contract.case_id and label(contract.case_id)}


def point_columns(point: SupplyPoint, sector: Sector, contract: Contract | None) -> Data:
    """Here the last reading is the main meter's last of any kind."""
    row = columns.point_row(sector, point.cups, contract, columns.facts_of(point))
    row["case"] = label(contract.case_id) if contract and contract.case_id else None
    last = next((r for r in reversed(point.readings) if r.meter == row["meter_number"] and point.meters), None)
    if last:
        row["last_reading_date"] = max(point.installation.last_reading_date, last.day)
    return row | {"last_reading": last and last.value} if sector is Sector.GAS else row


def agents(db: sqlite3.Connection) -> registry.Agents:
    """By sector and code."""
    return registry.agents(db)
