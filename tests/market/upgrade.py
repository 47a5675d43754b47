"""A site goes from the first release to this one, by the steps of docs/upgrade.md."""

import json
from collections import Counter
from dataclasses import dataclass

from gateway import config
from gateway.site import Site
from tests.market.office import Office
from tests.market.staff import essential_columns
from tests.support.world import GAS, LIGHT, World, as_csv

# What an audit may find on a sound site that has been stopped for a day.
_EXPECTED = ("unprocessed", "uncollected", "deadline_near", "deadline_missed")


@dataclass
class Crossing:
    """What the first release left."""

    counts: Counter  # the checker's, until then
    open_cases: list
    waiting: int
    uncollected: int
    handed_on: int


class _Inherited(World):
    """On a site that is there already."""

    def __init__(self, home, now):
        self.home, self.now = home, now
        self.site = Site(home, lambda: self.now)


def upgrade(market):
    """It ends with this release's first pass, and what the manual asks for after it."""
    old, home = market.office, market.office.home
    open_cases = old.open_cases()
    waiting, uncollected = (len(list(home.glob(f"{box}/*/*.xml"))) for box in ("inbox", "outbox"))
    counts = market.checker.counts.copy()
    old.command("backup")
    old.close()

    path = config.path_in(home)
    text = path.read_text().replace("[site]\n", '[site]\nprocesses = "all"\n')
    path.write_text(text.replace("[intake]\n", "[intake]\ngrace_seconds = 0\n"))  # a simulated day takes no time
    market.office = Office(_Inherited(home, old.now))
    market.office.command("check")
    differing = _reconcile_with_the_erp(market)
    market.checker.upgraded([point for point, flag in differing.items() if flag == "1"])
    market.staff.import_flags(differing)

    market.is_collecting = True
    market.run()
    return Crossing(counts, open_cases, waiting, uncollected, _take_back(market))


def _reconcile_with_the_erp(market):
    """Returns the ERP's essential flags where they differ. It knows of them what the checker does."""
    flags = {point: "1" if point[:20] in market.checker.essentials.points else "0" for point in market.points}
    rows = [{"cups": point, **essential_columns(point, flag)} for point, flag in flags.items()]
    export = market.office.home / "erp.csv"
    export.write_bytes(as_csv(rows))
    audit = json.loads(market.world.cli("reconcile", "--against", export, "--json", status=1).stdout)

    differing = {}
    for finding in audit["findings"]:
        kind, point = finding["kind"], finding["subject"]
        if kind == "erp" and finding["text"].startswith("essential is"):
            differing[point] = flags[point]
        elif kind not in _EXPECTED and (kind, point) not in (("erp", LIGHT), ("erp", GAS)):  # which the market ignores
            market.checker.wrong("the audit after the upgrade found a fault", finding)
    return differing


def _take_back(market):
    """No other system has answered what was handed on."""
    paths = market.handoff()
    for path in paths:
        content = path.read_bytes()
        market.checker.received(content, market.handed_on[content])
        market.office.command("retry", path.name)
        market.collect()
    market.handed_on = {}
    return len(paths)
