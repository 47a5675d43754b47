"""The pages and downloads with which the office shows what it did, and when."""

import io
from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from flask import Blueprint, g, render_template, request, send_file
from flask.typing import ResponseReturnValue

from gateway.console import pages
from gateway.console.pages import ID, PAGE
from gateway.console.words import say
from gateway.office import case_archive, case_page, deadline_report, request_report
from processes.calendar import DAY, add_months

__all__ = ()

blueprint = Blueprint("proof", __name__)


class Period(NamedTuple):
    first: date
    last: date
    only_late: bool

    def rows(self) -> Iterator[deadline_report.Row]:
        found = deadline_report.rows(g.site, self.first, self.last, g.language)
        return (row for row in found if row["days_late"] or not self.only_late)


def period_asked() -> Period:
    """This month, unless other days are given."""
    month = pages.month_asked()
    first, last = (request.args.get(key, None, date.fromisoformat) for key in ("from", "to"))
    first = first or (last.replace(day=1) if last else month)
    return Period(first, last or max(add_months(month, 1) - DAY, first), bool(request.args.get("late")))


@blueprint.get("/deadlines")
def deadlines() -> ResponseReturnValue:
    page, period = pages.page_asked(), period_asked()
    rows = list(islice(period.rows(), (page - 1) * PAGE, page * PAGE + 1))
    return render_template("deadlines.html", rows=rows[:PAGE], period=period, page=page, more=len(rows) > PAGE)


@blueprint.get("/requests.csv")
def requests_csv() -> ResponseReturnValue:
    month = pages.month_asked()
    rows = request_report.rows(g.site, month, with_earlier=bool(request.args.get("earlier")))
    return pages.as_csv(f"requests-{month:%Y-%m}", request_report.COLUMNS, rows)


@blueprint.get(f"/cases/<{ID}:case_id>.zip")
def archive(case_id: int) -> ResponseReturnValue:
    retailer, content = request.args.get("for", ""), io.BytesIO()
    case_archive.write(g.site, case_page.get(g.site, case_id), content, retailer)
    content.seek(0)
    name = "-".join(filter(None, (say("Case").lower(), str(case_id), retailer)))
    return send_file(content, as_attachment=True, download_name=f"{name}.zip")
