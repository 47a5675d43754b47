"""The read-only pages: Today, search, a case, a point, a message and the reports."""

import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from flask import Blueprint, Response, abort, g, render_template, request, stream_with_context
from flask.typing import ResponseReturnValue

from gateway import export, queries, reports
from gateway.console import drawing, reader
from gateway.console.words import asked_for, name, say
from gateway.effects.consumer_letters import count_to_print
from gateway.errors import NotFound
from gateway.office import case_archive, case_page, complaint_report, point_page
from gateway.office import undecided_files as undecided
from gateway.registry import columns
from gateway.upkeep import findings
from gateway.wire.problems import BadFile
from processes.calendar import add_months
from processes.cases import STATES, Case
from processes.catalog import CATALOG, PROCEDURES
from processes.gas.a1_03 import Annulling

PAGE, TODAY_PAGE, POINTS_SHOWN = 50, 100, 20
CASE_COLUMNS = ("id", "process", "sender", "code", "cups", "holder_id", "holder", "received", "state", "reasons")
blueprint = Blueprint("pages", __name__)
ID = "int(max=1000000000000000)"
SECTOR = "any(electricity, gas)"


@blueprint.get("/")
def today() -> ResponseReturnValue:
    site, page, kind = g.site, page_asked(), request.args.get("kind", "")
    items = queries.worklist(site, g.language, kind=kind, limit=TODAY_PAGE + 1, offset=(page - 1) * TODAY_PAGE)
    stuck = list(islice(findings.stuck_publications(site), PAGE + 1))
    return render_template(
        "today.html",
        items=items[:TODAY_PAGE],
        page=page,
        more=len(items) > TODAY_PAGE,
        kind=kind,
        letters=count_to_print(site),
        counts=queries.worklist_counts(site.db),
        stuck=[
            (key, row, row["message_id"] and queries.message(site.db, row["message_id"])) for key, row in stuck[:PAGE]
        ],
        more_stuck=len(stuck) > PAGE,
    )


@blueprint.get("/dismissed")
def dismissed() -> ResponseReturnValue:
    page = page_asked()
    items = queries.dismissed(g.site, g.language, limit=PAGE + 1, offset=(page - 1) * PAGE)
    return render_template("dismissed.html", items=items[:PAGE], page=page, more=len(items) > PAGE)


@blueprint.get("/search")
def search() -> ResponseReturnValue:
    """The points, the files and the cases turn their pages together."""
    site, page, (wanted, points) = g.site, page_asked(), asked()
    found = list(queries.list_cases(site.db, wanted, newest_first=True, limit=PAGE + 1, offset=(page - 1) * PAGE))
    passed = (page - 1) * POINTS_SHOWN
    if passed and points:
        points = queries.search_points(site.db, wanted.text, POINTS_SHOWN + 1, passed)
    files = undecided.find(site, wanted.text, POINTS_SHOWN + 1, passed) if wanted.text else []
    known = {(a.code, f"{a.code} · {a.name}") for own in queries.agents(site.db).values() for a in own.values()}
    return render_template(
        "search.html",
        wanted=wanted,
        found=[case_row(case) for case in found[:PAGE]],
        points=[point_page.summary(site, row) for row in points[:POINTS_SHOWN]],
        files=files[:POINTS_SHOWN],
        page=page,
        more=len(found) > PAGE or max(len(points), len(files)) > POINTS_SHOWN,
        processes=[
            (name, f"{name} · {say(p.title)}") for name, p in PROCEDURES.items() if not isinstance(p, Annulling)
        ],
        states=[(state, name(state)) for state in ("open", "closed", *map(str, STATES))],
        retailers=sorted(known),
    )


@blueprint.get("/search.csv")
def search_csv() -> ResponseReturnValue:
    found = queries.list_cases(g.site.db, asked()[0], newest_first=True)
    return as_csv("cases", CASE_COLUMNS, map(case_row, found))


@blueprint.get(f"/cases/<{ID}:case_id>")
def case(case_id: int) -> ResponseReturnValue:
    site = g.site
    found = case_page.get(site, case_id)
    details, shown = queries.case_details(site, found, g.language), case_page.of(site, found, g.language)
    deadline, known = details["next_deadline"], queries.agents(site.db)[found.sector]
    main = {"self-consumption.power_w", "powers_w", "tariff"}
    same = main - {row.key for row in shown.compared if row.differs} if shown.compared else set()
    return render_template(
        "case.html",
        **shown._asdict(),
        has_job=found.has_job,
        case=details,
        number=case_id,
        request_=found.request,
        asks=asked_for(found, same),
        is_own=PROCEDURES[found.process].is_own,
        holder=case_row(found),
        parties=case_archive.parties(site, found),
        days_left=deadline and site.calendar.business_days_between(site.today(), deadline["date"]),
        diagram=drawing.sequence(details["timeline"], site.config.site.code(found.sector), found.sender, known),
    )


@blueprint.get(f"/points/<{SECTOR}:sector>/<cups>")
def point(sector: str, cups: str) -> ResponseReturnValue:
    site = g.site
    row = point_page.find(site, cups, sector)
    own = queries.list_cases(site.db, queries.CaseFilter(row["key"]), newest_first=True, limit=PAGE)
    shown = point_page.of(site, row)
    return render_template(
        "point.html",
        point=shown.details,
        shown=shown,
        found=[case_row(case) for case in own if case.sector == sector],
        startable=[key for key, p in CATALOG.items() if p.is_own and p.sector == sector and key in site.runs],
    )


@blueprint.get("/agents")
def agents() -> ResponseReturnValue:
    listed = [columns.agent_row(agent) for own in queries.agents(g.site.db).values() for agent in own.values()]
    return render_template("agents.html", agents=listed)


@blueprint.get(f"/messages/<{ID}:message_id>")
def message(message_id: int) -> ResponseReturnValue:
    found = queries.message(g.site.db, message_id)
    lines = reader.outline(found["content"], g.site.config.limits, g.site.schemas) if found["content"] else None
    what = case_page.said_of(g.site, found)
    return render_template("message.html", message=found, lines=lines, what=what)


@blueprint.get(f"/messages/<{ID}:message_id>/download")
def message_download(message_id: int) -> ResponseReturnValue:
    found = queries.message(g.site.db, message_id)
    return _download(found["name"], found["content"])


@blueprint.get("/files")
def undecided_files() -> ResponseReturnValue:
    page, text = page_asked(), _filter().text
    standing = request.args.get("standing", "")
    found = undecided.find(g.site, text, PAGE + 1, (page - 1) * PAGE, standing)
    return render_template(
        "undecided.html",
        found=found[:PAGE],
        text=text,
        standing=standing,
        standings=undecided.STANDINGS,
        page=page,
        more=len(found) > PAGE,
    )


@blueprint.get(f"/files/<{ID}:file_id>")
def file(file_id: int) -> ResponseReturnValue:
    site, lines = g.site, None
    if not (found := queries.file_outcomes(site.db, [file_id], g.language)):
        abort(404)
    if found[0]["messages"] and (content := undecided.content(site, file_id)[1]):
        with suppress(BadFile):  # the limits may have been lowered since
            lines = reader.outline(content, site.config.limits, site.schemas)
    return render_template("files.html", files=found, uploaded=False, lines=lines)


@blueprint.get(f"/files/<{ID}:file_id>/download")
def file_download(file_id: int) -> ResponseReturnValue:
    return _download(*undecided.content(g.site, file_id))


@blueprint.get("/report")
def report() -> ResponseReturnValue:
    month = month_asked()
    tallies = reports.tallies(g.site, month)
    total = reports.total(tallies)
    by_process = [reports.total(tallies, name).row(month, name, "") for name in sorted({p for p, _ in tallies})]
    return render_template(
        "report.html",
        month=month,
        earlier=add_months(month, -1),
        later=add_months(month, 1),
        rows=reports.rows(tallies, month),
        total=total.row(month, "", ""),
        outcomes=drawing.outcome_bars(by_process),
        outcome_kinds=drawing.OUTCOMES,
        reasons=drawing.reason_bars(tallies),
        complaints=complaint_report.rows(g.site, month, g.language),
    )


@blueprint.get("/report.csv")
def report_csv() -> ResponseReturnValue:
    month = month_asked()
    return as_csv(f"report-{month:%Y-%m}", reports.COLUMNS, reports.rows(reports.tallies(g.site, month), month))


@blueprint.get("/complaints.csv")
def complaints_csv() -> ResponseReturnValue:
    month = month_asked()
    return as_csv(
        f"complaints-{month:%Y-%m}", complaint_report.COLUMNS, complaint_report.rows(g.site, month, g.language)
    )


def case_row(case: Case) -> dict[str, Any]:
    named = case.request.new_holder or case.request.customer
    holder = {"holder_id": named.id if named else "", "holder": named.full_name if named else ""}
    return queries.case_summary(case) | holder


def page_asked() -> int:
    return min(max(request.args.get("page", 1, int), 1), 10**6)


def _filter() -> queries.CaseFilter:
    text, process, state, retailer = (
        request.args.get(k, "").strip()[:100] for k in ("q", "process", "state", "retailer")
    )
    first, last = (request.args.get(key, None, date.fromisoformat) for key in ("from", "to"))
    return queries.CaseFilter(text, process, state, retailer, first, last)


def asked() -> tuple[queries.CaseFilter, list[sqlite3.Row]]:
    """The search, and its points. Where those are few, their cases are found too."""
    wanted = _filter()
    points = queries.search_points(g.site.db, wanted.text, POINTS_SHOWN + 1) if wanted.text else []
    return replace(wanted, points=tuple(row["cups"] for row in points if len(points) <= POINTS_SHOWN)), points


def month_asked() -> date:
    asked = request.args.get("month", None, lambda text: date.fromisoformat(f"{text}-01"))
    today: date = g.site.today()
    return asked if asked and 1900 < asked.year < 2200 else today.replace(day=1)


def as_csv(name: str, columns: tuple[str, ...], rows: Iterable[Mapping[str, Any]]) -> Response:
    lines = stream_with_context(export.as_csv(columns, rows, excel=g.language == "es"))
    return Response(lines, mimetype="text/csv", headers={"Content-Disposition": f'attachment; filename="{name}.csv"'})


def _download(name: str, content: bytes | None) -> Response:
    """Never shown by the browser as a page: it is a retailer's content."""
    if content is None:
        raise NotFound("The content is not in the database", "El contenido no está en la base de datos")
    response = Response(content, mimetype="application/octet-stream")
    safe = name.rpartition("/")[2].encode("ascii", "replace").decode().replace("?", "_")
    response.headers.set("Content-Disposition", "attachment", filename=safe)
    return response
