"""The geometry of the sequence diagram and the charts. The templates turn it into SVG."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gateway.reports import Tally
from processes.catalog import CATALOG
from processes.registry import Agent
from processes.text import Text

LANE, TOP, ROW = 230, 86, 50
OUTCOMES = ("activated", "open", "cancelled", "rejected_later", "rejected")


class Lane(NamedTuple):
    x: int
    code: str
    name: str  # empty for the distributor


class Arrow(NamedTuple):
    y: int
    start: int
    end: int
    step: str
    what: str
    at: str
    message: str


class Diagram(NamedTuple):
    width: int
    height: int
    lanes: list[Lane]
    arrows: list[Arrow]


def sequence(timeline: Sequence[Mapping[str, Any]], us: str, requester: str, agents: Mapping[str, Agent]) -> Diagram:
    """The requester on the left, the distributor next to it, and the others on the right."""
    steps = [line for line in timeline if line["message"]]
    parties = [line["message"][end] for line in steps for end in ("sender", "recipient")]
    order = dict.fromkeys((requester, us, *parties))
    x = {code: LANE // 3 + LANE * n for n, code in enumerate(order)}
    lanes = [Lane(x[code], code, "" if code == us or code not in agents else agents[code].name) for code in order]
    arrows = [
        Arrow(
            y=TOP + ROW * n,
            start=x[line["message"]["sender"]],
            end=x[line["message"]["recipient"]],
            step=line["message"]["step"],
            what=line["text"].partition(": ")[2],
            at=line["at"],
            message=line["message"]["id"],
        )
        for n, line in enumerate(steps)
    ]
    return Diagram(LANE * (len(order) - 1) + 2 * (LANE // 3), TOP + ROW * len(arrows) - 14, lanes, arrows)


class Segment(NamedTuple):
    kind: str
    amount: int
    start: float  # percent
    width: float


class Bar(NamedTuple):
    code: str
    label: Text
    total: int
    segments: list[Segment]


def outcome_bars(rows: Sequence[Mapping[str, Any]]) -> list[Bar]:
    longest = max((row["received"] for row in rows), default=1)
    bars = []
    for row in rows:
        segments, start = [], 0.0
        for kind in filter(row.get, OUTCOMES):
            segments.append(Segment(kind, row[kind], round(start, 2), round(100 * row[kind] / longest, 2)))
            start += 100 * row[kind] / longest
        bars.append(Bar(row["process"], CATALOG[row["process"]].title, row["received"], segments))
    return bars


def reason_bars(tallies: Mapping[tuple[str, str], Tally], most: int = 10) -> list[Bar]:
    counts = Counter[tuple[str, Text]]()
    for (process, _), tally in tallies.items():
        for code, count in tally.reasons.items():
            counts[code, CATALOG[process].codes.rejections.describe(code)] += count
    top = counts.most_common(most)
    return [Bar(code, text, n, [Segment("rejected", n, 0, round(100 * n / top[0][1], 2))]) for (code, text), n in top]
