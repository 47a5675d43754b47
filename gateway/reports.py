"""The monthly report: the requests received in a month, by process and retailer, and how they fared."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from gateway.site import Site
from gateway.store import cases
from processes.calendar import add_months

COLUMNS = (
    *("month", "process", "retailer", "received", "accepted", "rejected", "rejected_by_reason", "activated"),
    *(
        "rejected_later",
        "cancelled",
        "open",
        "mean_business_days",
        "within_limit_percent",
        "executed_within_limit_percent",
    ),
)


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    reasons: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Tally") -> None:
        self.counts.update(other.counts)
        self.reasons.update(other.reasons)

    def row(self, month: date, process: str, retailer: str) -> dict[str, Any]:
        n = self.counts
        return {
            **{column: n[column] for column in COLUMNS},
            "month": f"{month:%Y-%m}",
            "process": process,
            "retailer": retailer,
            "rejected_by_reason": [f"{code}={count}" for code, count in self.reasons.most_common()],
            "mean_business_days": round(n["days"] / n["timed"], 1) if n["timed"] else None,
            "within_limit_percent": _percent(n["in_time"], n["judged"]),
            "executed_within_limit_percent": _percent(n["executed_in_time"], n["executions"]),
        }


def _percent(part: int, whole: int) -> float | None:
    """Rounded down, so that a missed limit never shows as 100."""
    return 1000 * part // whole / 10 if whole else None


def tallies(site: Site, month: date) -> dict[tuple[str, str], Tally]:
    """By process and retailer. Transfers and complaints are left out."""
    found: dict[tuple[str, str], Tally] = {}
    today = str(site.today())
    elapsed = cache(lambda a, b: site.calendar.business_days_between(date.fromisoformat(a), date.fromisoformat(b)))
    counted = cases.received_in(site.db, month, add_months(month, 1))
    for process, sender, received, due, answered, accepted, closed, state, reasons, limit, ended, count in counted:
        tally = found.setdefault((process, sender), Tally())
        ending = "rejected_later" if state == "rejected" and accepted else state if closed else "open"
        tally.counts.update({"received": count, "accepted": count * accepted, ending: count})
        if ending == "rejected":
            tally.reasons.update(dict.fromkeys(reasons.split(), count))
        if due and answered:
            tally.counts.update({"timed": count, "days": count * elapsed(received, answered)})
            tally.counts.update({"judged": count, "in_time": count * (answered <= due)})
        elif due and not closed and due < today:
            tally.counts["judged"] += count
        if limit and (ended or limit < today):
            tally.counts.update({"executions": count, "executed_in_time": count * ((ended or today) <= limit)})
    return found


def total(found: dict[tuple[str, str], Tally], process: str = "") -> Tally:
    together = Tally()
    for (name, _), tally in found.items():
        if process in ("", name):
            together.add(tally)
    return together


def rows(found: dict[tuple[str, str], Tally], month: date) -> list[dict[str, Any]]:
    return [tally.row(month, *key) for key, tally in sorted(found.items())]
