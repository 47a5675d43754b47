"""The monthly report's complaints: those received in a month, by subtype, result and lateness."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from gateway.site import Site
from gateway.store import cases
from processes.calendar import add_months
from processes.cases import Stage
from processes.complaints import subtypes
from processes.complaints.codes import Result

__all__ = ()

COUNTS = (
    *("received", "rejected", "cancelled", "open", "upheld", "not_upheld", "unmanageable", "duplicate"),
    *("closed_late", "closed_late_after_asking", "overdue"),
)
COLUMNS = ("month", "process", "subtype", "description", *COUNTS)
_RESULTS = {result.value: result.name.lower() for result in Result}


def rows(site: Site, month: date, language: str = "en") -> list[dict[str, Any]]:
    """A complaint that was retyped counts under its last subtype."""
    found: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    counted = cases.complaints_in(site.db, month, add_months(month, 1), site.today())
    for process, subtype, state, result, is_late, asked, count in counted:
        if state == Stage.RESOLVED:
            columns = {_RESULTS.get(result, ""): True, "closed_late": is_late}
            columns["closed_late_after_asking"] = is_late and asked
        elif state in (Stage.REJECTED, Stage.CANCELLED):
            columns = {state: True}
        else:
            columns = {"open": True, "overdue": is_late}
        found[process, subtype].update({"received": count} | {name: count for name, does in columns.items() if does})
    return [
        {
            "month": f"{month:%Y-%m}",
            "process": process,
            "subtype": subtype,
            "description": getattr(subtypes.get(subtype).text, language),
            **{name: counts[name] for name in COUNTS},
        }
        for (process, subtype), counts in sorted(found.items())
    ]
