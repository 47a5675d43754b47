"""Downloads for people: workbooks in the page's language. The CSV routes are for programs."""

import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import Any

from flask import Blueprint, g, send_file
from flask.typing import ResponseReturnValue

from gateway import export, queries, reports
from gateway.console import pages, proof
from gateway.console.words import name, retailer_of, say
from gateway.office import complaint_report
from processes.calendar import DAY, add_months
from processes.catalog import PROCEDURES

__all__ = ()

blueprint = Blueprint("workbooks", __name__)
Row = Mapping[str, Any]


@blueprint.get("/search.xlsx")
def cases() -> ResponseReturnValue:
    columns = {
        "number": say("Case"),
        **_about(),
        "code": say("Request"),
        "cups": "CUPS",
        "holder_id": say("Document"),
        "holder": say("Customer in the request"),
        "received": say("Received"),
        "state": say("State"),
        "effective": say("In effect from"),
        "reasons": say("Reasons"),
    }
    found = map(pages.case_row, queries.list_cases(g.site.db, pages.asked()[0], newest_first=True))
    rows = (
        row
        | {"number": int(row["id"].rpartition("-")[2]), "retailer": retailer_of(row), "state": name(row["state"])}
        | {"reasons": "; ".join(_reason(row["process"], code) for code in row["reasons"])}
        for row in found
    )
    return _download(say("Cases"), {say("Cases"): _sheet(columns, _named(rows))})


@blueprint.get("/report.xlsx")
def report() -> ResponseReturnValue:
    month = pages.month_asked()
    sheets = {say("Requests"): _requests(month), say("Complaints"): _complaints(month), say("Charges"): _charges(month)}
    return _download(f"{say('Report')} {month:%Y-%m}", sheets)


@blueprint.get("/charges.xlsx")
def charges() -> ResponseReturnValue:
    month = pages.month_asked()
    return _download(f"{say('Charges')} {month:%Y-%m}", {say("Charges"): _charges(month)})


@blueprint.get("/deadlines.xlsx")
def deadlines() -> ResponseReturnValue:
    period = proof.period_asked()
    columns = {
        "number": say("Case"),
        **_about(),
        "code": say("Request"),
        "cups": "CUPS",
        "what": say("Limit"),
        "source": say("Its source"),
        "received": say("Received"),
        "due": say("Last day"),
        "done": say("Done on"),
        "delivered": say("Delivered on"),
        "days_late": say("Days late"),
        "remark": say("Remarks"),
    }
    rows = ({**row, "number": int(row["case"].rpartition("-")[2]) if row["case"] else None} for row in period.rows())
    title = say("Deadlines")
    return _download(f"{title} {period.first} {period.last}", {title: _sheet(columns, _named(rows))})


def _requests(month: date) -> Iterator[Sequence[object]]:
    columns = {
        **_about(),
        "received": say("Requests received"),
        "accepted": say("Accepted requests"),
        "rejected": say("Rejected requests"),
        "activated": say("Activated requests"),
        "rejected_later": say("Rejected after acceptance"),
        "cancelled": say("Cancelled requests"),
        "open": say("Open requests"),
        "mean_business_days": say("Business days to answer"),
        "within_limit_percent": f"{say('Answered within the limit')} (%)",
        "executed_within_limit_percent": f"{say('Carried out within the limit')} (%)",
        "reasons": say("Reasons"),
    }
    rows = (
        tally.row(month, process, retailer)
        | {"reasons": "; ".join(f"{_reason(process, code)} ({n})" for code, n in tally.reasons.most_common())}
        for (process, retailer), tally in sorted(reports.tallies(g.site, month).items())
    )
    return _sheet(columns, _named(rows))


def _complaints(month: date) -> Iterator[Sequence[object]]:
    columns = {
        "process": say("Process"),
        "subtype": say("Subtype"),
        "description": say("Subject"),
        "received": say("Complaints received"),
        "rejected": say("Rejected complaints"),
        "cancelled": say("Cancelled complaints"),
        "open": say("Open complaints"),
        "overdue": say("Open and overdue"),
        "upheld": say("Upheld"),
        "not_upheld": say("Not upheld"),
        "unmanageable": say("Blocked by the customer"),
        "duplicate": say("Duplicates"),
        "closed_late": say("Complaints closed late"),
        "closed_late_after_asking": say("Of those, after asking for information"),
    }
    return _sheet(columns, complaint_report.rows(g.site, month, g.language))


def _charges(month: date) -> Iterator[Sequence[object]]:
    columns = {
        "recorded": say("Date"),
        **_about(),
        "code": say("Request"),
        "cups": "CUPS",
        "description": say("To be billed"),
        "first_day": say("Since"),
        "last_day": say("Until"),
    }
    found = queries.charges(g.site.db, first=month, last=add_months(month, 1) - DAY, language=g.language)
    days = ("recorded", "first_day", "last_day")
    rows = (row | {"retailer": row["payer"]} | {key: date.fromisoformat(row[key]) for key in days} for row in found)
    return _sheet(columns, _named(rows))


def _about() -> dict[str, str]:
    return {"process": say("Process"), "title": say("What"), "retailer": say("Retailer"), "name": say("Name")}


def _named(rows: Iterable[Row]) -> Iterator[Row]:
    agents = queries.agents(g.site.db)
    for row in rows:
        process = PROCEDURES[row["process"]]
        agent = agents[process.sector].get(row["retailer"])
        yield {**row, "title": say(process.title), "name": agent.name if agent else ""}


def _reason(process: str, code: str) -> str:
    return f"{code} {say(PROCEDURES[process].codes.rejections.describe(code))}"


def _sheet(columns: Mapping[str, str], rows: Iterable[Row]) -> Iterator[Sequence[object]]:
    return chain([list(columns.values())], ([row[key] for key in columns] for row in rows))


def _download(title: str, sheets: Mapping[str, Iterable[Sequence[object]]]) -> ResponseReturnValue:
    file = tempfile.TemporaryFile(dir=g.site.folders.var)  # noqa: SIM115  (the response closes it)
    export.write_workbook(file, sheets)
    file.seek(0)
    return send_file(file, as_attachment=True, download_name=f"{title.lower().replace(' ', '-')}.xlsx")
