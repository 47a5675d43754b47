"""The read-only pages: Today, search, a case, a point, a message and the reports."""

import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import islice
from typing import Any

from flask import Blueprint, Response, abort, g, render_template, request, stream_with_context
from flask.typing import ResponseReturnValue

from gateway import export, operations, queries, reports
from gateway.console import drawing, reader
from gateway.console.words import TARIFFS, asked_for, column_labels, name, say
from gateway.effects.consumer_letters import count_to_print
from gateway.engine import Session
from gateway.errors import NotFound
from gateway.imports.differences import LISTS
from gateway.office import case_preview, complaint_report
from gateway.office.undecided_files import find as find_files
from gateway.registry import columns
from gateway.store import cases, corrections, files, jobs, letters, registry
from gateway.upkeep import findings
from gateway.wire.problems import BadFile
from processes import agenda
from processes.calendar import add_months
from processes.cases import STATES, Case, Work
from processes.catalog import CATALOG, PROCEDURES
from processes.gas.a1_03 import Annulling
from processes.registry import Status, SupplyPoint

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


@blueprint.get("/search")
def search() -> ResponseReturnValue:
    db, page, (wanted, points) = g.site.db, page_asked(), asked()
    found = list(queries.list_cases(db, wanted, newest_first=True, limit=PAGE + 1, offset=(page - 1) * PAGE))
    points = points if page == 1 else []
    return render_template(
        "search.html",
        wanted=wanted,
        found=[case_row(case) for case in found[:PAGE]],
        points=[queries.point_details(g.site, row) for row in points[:POINTS_SHOWN]],
        more_points=len(points) > POINTS_SHOWN,
        files=find_files(g.site, wanted.text, POINTS_SHOWN) if wanted.text and page == 1 else [],
        page=page,
        more=len(found) > PAGE,
        processes=[
            (name, f"{name} · {say(p.title)}") for name, p in PROCEDURES.items() if not isinstance(p, Annulling)
        ],
        states=[(state, name(state)) for state in ("open", "closed", *map(str, STATES))],
        retailers=sorted({(a.code, f"{a.code} · {a.name}") for a in registry.everyone(registry.agents(db))}),
    )


@blueprint.get("/search.csv")
def search_csv() -> ResponseReturnValue:
    found = queries.list_cases(g.site.db, asked()[0], newest_first=True)
    return _csv("cases", CASE_COLUMNS, map(case_row, found))


@blueprint.get(f"/cases/<{ID}:case_id>")
def case(case_id: int) -> ResponseReturnValue:
    site = g.site
    found = cases.get(site.db, case_id)
    details = queries.case_details(site, found, g.language)
    known = registry.agents(site.db)[found.sector]
    deadline = details["next_deadline"]
    row = registry.point_row(site.db, found.sector, found.cups)
    opened = Session(site)
    before, after = case_preview.foresee(opened, found)
    compared = case_preview.rows(opened, found.sector, before, after) if before and after else []
    same = {"generation", "powers", "tariff"} - {each.key for each in compared if each.differs} if compared else set()
    return render_template(
        "case.html",
        compared=compared,
        job=jobs.of_case(site.db, case_id),
        letters=letters.of_case(site.db, case_id),
        has_job=found.has_job,
        case=details,
        number=case_id,
        request_=found.request,
        asks=asked_for(found, same),
        is_own=PROCEDURES[found.process].is_own,
        holder=case_row(found),
        point=row and queries.point_details(site, row),
        verbs={verb: operations.wording(found, verb) for verb in agenda.actions(found)},
        may_have_cut=row and _may_have_cut(found, registry.load_point(site.db, row)),
        days_left=deadline and site.calendar.business_days_between(site.today(), deadline["date"]),
        agents=known,
        diagram=drawing.sequence(details["timeline"], site.config.site.code(found.sector), found.sender, known),
    )


def _may_have_cut(case: Case, point: SupplyPoint) -> bool:
    """Its cut was stopped, and a crew that did not hear of it may have made it."""
    contract = point.contract_on(g.site.today())
    is_on = contract is not None and contract.status is Status.ACTIVE
    return is_on and case.may_have_cut and case.work is not Work.CUT


@blueprint.get(f"/points/<{SECTOR}:sector>/<cups>")
def point(sector: str, cups: str) -> ResponseReturnValue:
    db = g.site.db
    row = registry.find_point(db, cups, sector)
    own = queries.list_cases(db, queries.CaseFilter(row["key"]), newest_first=True, limit=PAGE)
    return render_template(
        "point.html",
        point=queries.point_details(g.site, row),
        found=[case_row(case) for case in own if case.sector == sector],
        agents=registry.agents(db)[row["sector"]],
        tariffs=TARIFFS,
        startable=[key for key, p in CATALOG.items() if p.is_own and p.sector == sector and key in g.site.runs],
        corrections=corrections.of_point(db, row["id"]),
        labels=column_labels("points") | {name: say(text) for name, text in LISTS.items()},
    )


@blueprint.get("/agents")
def agents() -> ResponseReturnValue:
    listed = [columns.agent_row(agent) for agent in registry.everyone(registry.agents(g.site.db))]
    return render_template("agents.html", agents=listed)


@blueprint.get(f"/messages/<{ID}:message_id>")
def message(message_id: int) -> ResponseReturnValue:
    found = queries.message(g.site.db, message_id)
    lines = reader.outline(found["content"], g.site.config.limits, g.site.schemas) if found["content"] else None
    what = cases.said_of(g.site.db, found["case_id"], message_id)
    return render_template("message.html", message=found, lines=lines, what=what)


@blueprint.get(f"/messages/<{ID}:message_id>/download")
def message_download(message_id: int) -> ResponseReturnValue:
    found = queries.message(g.site.db, message_id)
    return _download(found["name"], found["content"])


@blueprint.get("/files")
def undecided_files() -> ResponseReturnValue:
    page, text = page_asked(), _filter().text
    found = find_files(g.site, text, PAGE + 1, (page - 1) * PAGE)
    return render_template("undecided.html", found=found[:PAGE], text=text, page=page, more=len(found) > PAGE)


@blueprint.get(f"/files/<{ID}:file_id>")
def file(file_id: int) -> ResponseReturnValue:
    site, lines = g.site, None
    if not (found := queries.file_outcomes(site.db, [file_id], g.language)):
        abort(404)
    if found[0]["messages"] and (content := files.content(site.db, file_id)):
        with suppress(BadFile):  # the limits may have been lowered since
            lines = reader.outline(content, site.config.limits, site.schemas)
    return render_template("files.html", files=found, uploaded=False, lines=lines)


@blueprint.get(f"/files/<{ID}:file_id>/download")
def file_download(file_id: int) -> ResponseReturnValue:
    row = files.get(g.site.db, file_id) or abort(404)
    return _download(row["name"], files.content(g.site.db, file_id))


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
    return _csv(f"report-{month:%Y-%m}", reports.COLUMNS, reports.rows(reports.tallies(g.site, month), month))


@blueprint.get("/complaints.csv")
def complaints_csv() -> ResponseReturnValue:
    month = month_asked()
    return _csv(f"complaints-{month:%Y-%m}", complaint_report.COLUMNS, complaint_report.rows(g.site, month, g.language))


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


def _csv(name: str, columns: tuple[str, ...], rows: Iterable[dict[str, Any]]) -> Response:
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
