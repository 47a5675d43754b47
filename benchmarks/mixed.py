"""A backlog of every process, in both sectors, on a site that `rig.new_site` has filled with electricity points."""

import csv
import io
import os
import random
import sqlite3
import time
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import date, datetime, timedelta
from itertools import count, islice
from pathlib import Path

from benchmarks import rig
from gateway import logs, setup
from gateway.market import samples
from gateway.market.messages import When, gas_changes, gas_item, person
from gateway.office import start_process
from gateway.site import Site
from processes.catalog import CATALOG
from processes.registry import Sector

SEED = 1
TODAY = date.fromisoformat(rig.NOW[:10])
LATER = TODAY + timedelta(days=14)
# Sizes are in thousandths of the backlog's files. A request has a point to itself; its type is `sample`'s if empty.
REQUESTS = {
    ("M1", ""): 70,
    ("M1", "power"): 60,
    ("C1", ""): 130,
    ("C2", ""): 70,
    ("B1", ""): 40,
    ("A3", ""): 40,
    ("E1", ""): 15,
    ("E2", ""): 15,
    ("W1", ""): 50,
    ("R1", ""): 60,
    ("A1_02", ""): 70,
    ("A1_41", ""): 40,
    ("A1_04", ""): 25,
    ("A1_05", ""): 30,
    ("A1_38", ""): 25,
    ("A1_42", ""): 10,
    ("A1_43", ""): 10,
    ("A1_44", ""): 20,
    ("A1_48", ""): 30,
    ("A1_49", ""): 10,
    ("A1_51", ""): 10,
}
WRONG_HOLDER, CANCELLED, FOLLOWED_UP = 50, 20, 10
BATCHES, IN_A_BATCH, ZIPS, IN_A_ZIP = 5, 10, 5, 5
_ON_VACANT, _ON_SWITCHED = ("A3", "A1_38"), ("E1", "E2", "A1_49", "A1_51")
_OWN_NUMBERS = 10_000_000  # of the points and requests made here, above those of the other steps
_END_OF_ENERGY_CONTRACT = {"B1": "02", "A1_04": "05"}
_COLLECTIVE = {
    "type": "12",
    "subsection": "21",
    "collective": "S",
    "power_w": "8000",
    "installation_type": "02",
    "scheme": "B",
    "technology": "b11",
}


def measure(home: Path, unused: Sequence[int], files: int, most_mb: int) -> None:
    """`unused` are numbers of the site's points that no case has touched: it needs two for every three files."""
    logs.configure("error")
    started = time.perf_counter()
    with closing(Site(home, lambda: datetime.fromisoformat(rig.NOW))) as site:
        db = site.db
        unprepared = _last_ids(db)
        market = _Market(site, unused, files)
        market.import_points()
        market.begin()
        messages = market.drop_backlog()
        rig.say("mixed backlog: preparing it", f"{time.perf_counter() - started:.0f} s")
        prepared = _last_ids(db)
        seconds, peak = _drain(site)
        _check(db, unprepared, prepared, messages)
        new = "SELECT count(*), count(accepted) FROM cases WHERE id > :cases AND parent IS NULL"
        requests, accepted = db.execute(new, prepared).fetchone()
    assert accepted > requests / 2, f"only {accepted} of {requests} requests were accepted"
    rig.say("  files, messages, processes", f"{files:,}, {messages:,}, {len(CATALOG)}")
    rig.say("  requests accepted at once", f"{accepted / requests:.0%} of {requests:,}")
    rig.say("  drained in", f"{seconds:.0f} s, {peak:.0f} MB", f"under {most_mb} MB", peak < most_mb)
    rig.collect(home)


class _Market:
    def __init__(self, site: Site, unused: Sequence[int], files: int) -> None:
        self.site, self.home, self.files = site, site.folders.home, files
        self.random = random.Random(SEED)
        self.numbers = count(_OWN_NUMBERS)
        self.unused = iter(self.random.sample(unused, min(files, len(unused))))
        self.imported: dict[tuple[Sector, str], Iterator[int]] = {}
        self.backlog: list[bytes] = []

    def share(self, thousandths: int) -> int:
        return max(self.files * thousandths // 1000, 1)

    def import_points(self) -> None:
        """Gas points, and in both sectors some without a contract and some that switched last week."""
        for sector in Sector:
            with open(setup.bundled_config() / "registry" / f"points-{sector}.csv", encoding="utf-8") as file:
                models = list(csv.DictReader(file))
            sizes = {"vacant": self.share(50), "switched": self.share(50)}
            if sector is Sector.GAS:
                sizes["active"] = self.share(400)
            path = self.home / "points.csv"
            with open(path, "w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(models[0]))
                writer.writeheader()
                for state, size in sizes.items():
                    numbers = list(islice(self.numbers, size))
                    self.imported[sector, state] = iter(numbers)
                    writer.writerows(row for n in numbers for row in _rows(models, sector, state, n))
            rig.run(self.home, "import", "points", path)
            path.unlink()

    def begin(self) -> None:
        """The cases that are open before the backlog, and their follow-ups in it."""
        few, asked = range(self.share(FOLLOWED_UP)), []
        before = _last_ids(self.site.db)
        for process, motive in _END_OF_ENERGY_CONTRACT.items():  # each brings a T1 or a 50
            asked += [self._request(process, self._point(process), motive) for _ in few]
        for process in ("E2", "A1_51"):
            asked += [self._request(process, self._point(process)) for _ in few]
        cancelled = []
        for process, by, when in (("A1_02", "A1_03", LATER), ("A1_48", "A1_46", None)):
            points = [self._point(process) for _ in few]
            asked += [self._request(process, cups, when=when) for cups in points]
            cancelled += [(by, cups) for cups in points]
        rig.drop(self.home, enumerate(asked))
        rig.run(self.home, "once")
        for process, motive in (("B2", "04"), ("D1", "15"), ("M2", "04")):
            points = [self._point(process) for _ in few]
            values = {} if process == "B2" else _COLLECTIVE | {"cau": f"{points[0]}A000"}
            start_process.start(self.site, start_process.Order(process, points, [motive], values=values), "bench")
        rig.collect(self.home)
        self.backlog += [self._request(process, cups) for process, cups in cancelled]
        awaiting_reply = (
            "SELECT id, sector, process, code, cups, other FROM cases"
            " WHERE id > :cases AND process IN ('T1', 'A13_50', 'D1', 'E2', 'A1_51')"
        )
        for number, sector, process, code, cups, other in self.site.db.execute(awaiting_reply, before):
            named = f"{number:010d}" if sector == Sector.GAS else code  # a gas reply gives the distributor's number
            self.backlog.append(rig.retailer(other).reply(process, named, cups))

    def drop_backlog(self) -> int:
        """Returns how many messages it holds."""
        backlog, rival = self.backlog, rig.retailer("1002")
        for (process, kind), thousandths in REQUESTS.items():
            backlog += [self._request(process, self._point(process), kind) for _ in range(self.share(thousandths))]
        for _ in range(self.share(WRONG_HOLDER)):
            backlog.append(rival.c1(self._code(), self._point("C1"), person(next(self.numbers))))
        for _ in range(self.share(CANCELLED)):  # the shuffle puts half of the cancellations ahead of their requests
            code, n = self._code(), next(self.unused)
            cups = _cups(Sector.ELECTRICITY, n)
            backlog += [rival.c1(code, cups, person(n), when=LATER), rival.cancel("C1", code, cups)]
        zipped = ZIPS * self.share(IN_A_ZIP)
        while len(backlog) - zipped + ZIPS + BATCHES < self.files:  # the rest are the commonest request
            backlog.append(self._request("C1", self._point("C1")))
        messages = len(backlog) + BATCHES * self.share(IN_A_BATCH)
        self.random.shuffle(backlog)
        files = [("xml", content) for content in backlog[zipped:]]
        files += [("zip", _zip(backlog[first:zipped:ZIPS])) for first in range(ZIPS)]
        files += [("xml", self._gas_batch()) for _ in range(BATCHES)]
        assert len(files) == self.files, "too few files to hold every kind"
        self.random.shuffle(files)
        for number, (suffix, content) in enumerate(files):
            (self.site.folders.inbox / f"{number:07d}.{suffix}").write_bytes(content)
        os.sync()
        return messages

    def _gas_batch(self) -> bytes:
        items = [
            gas_item(self._code(), rig.cups(n), person(n))
            | gas_changes(person(next(self.numbers)), 60)
            | {"disconnectedserviceaccepted": True}
            for n in islice(self.imported[Sector.GAS, "active"], self.share(IN_A_BATCH))
        ]
        return rig.retailer("1002").gas("A1_41", "A1", items)

    def _point(self, process: str) -> str:
        sector = CATALOG[process].sector
        state = "vacant" if process in _ON_VACANT else "switched" if process in _ON_SWITCHED else "active"
        return _cups(sector, next(self.imported.get((sector, state), self.unused)))

    def _code(self) -> str:
        return f"{next(self.numbers):012d}"

    def _request(self, process: str, cups: str, kind: str = "", when: When = None) -> bytes:
        return samples.sample(self.site, process, cups, kind=kind, when=when, code=self._code())


def _cups(sector: Sector, number: int) -> str:
    return rig.cups(number) + ("" if sector is Sector.GAS else "0F")


def _rows(models: list[dict[str, str]], sector: Sector, state: str, n: int) -> Iterator[dict[str, str]]:
    """After the sample registry's points."""
    own = {"cups": _cups(sector, n)}
    meter = {"meter_number": f"M-{n}"}
    if state == "vacant":
        model = next(model for model in models if not model["retailer"])
        yield model | own | (meter if model["meter_number"] else {})
        return
    own |= meter | {"holder_id": person(n).id, "contract_code": str(n)}
    own |= {"last_reading_date": "2026-12-31", "next_reading": "2027-01-31"}
    yield models[0] | own
    if state == "switched":
        switch = next(model for model in models if model["request_code"])
        own |= {name: switch[name] for name in ("retailer", "request_process")}
        yield models[0] | own | {"since": str(TODAY - timedelta(days=7)), "request_code": f"{n:012d}"}


def _zip(contents: Iterable[bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, content in enumerate(contents):
            archive.writestr(f"{number:07d}.xml", content)
    return packed.getvalue()


def _last_ids(db: sqlite3.Connection) -> dict[str, int]:
    tables = ("cases", "files", "messages", "publications")
    return {table: db.execute(f"SELECT coalesce(max(id), 0) FROM {table}").fetchone()[0] for table in tables}


def _drain(site: Site) -> tuple[float, float]:
    """Seconds, and the peak in MB. A file leaves the spool once its answers are published."""
    started, peak, is_waiting = time.perf_counter(), 0.0, True
    with rig.daemon(site.folders.home) as process:
        while is_waiting:
            time.sleep(0.2)
            assert process.poll() is None, "the daemon has stopped"
            is_waiting = _holds_files(site.folders.inbox) or _holds_files(site.folders.spool)
            peak = max(peak, rig.family_megabytes(process.pid))
        return time.perf_counter() - started, peak


def _holds_files(folder: Path) -> bool:
    with os.scandir(folder) as entries:
        return any(entry.is_file() for entry in entries)


def _check(db: sqlite3.Connection, unprepared: dict[str, int], prepared: dict[str, int], messages: int) -> None:
    """Of this step's rows alone: an earlier one sets files aside on purpose."""
    for query in (
        "SELECT name, outcome, report_en FROM files WHERE id > :files AND outcome != 'decided'",
        "SELECT process, outcome, cause_en FROM messages WHERE id > :messages AND outcome NOT IN ('decided', 'sent')",
        "SELECT name, state FROM publications WHERE id > :publications AND state != 'published'",
        "SELECT case_id, kind FROM timers WHERE case_id > :cases AND failed_on IS NOT NULL",
    ):
        wrong = [tuple(row) for row in db.execute(f"{query} LIMIT 5", unprepared)]
        assert not wrong, wrong
    incoming = "SELECT process FROM messages WHERE id > :messages AND outcome = 'decided'"
    decided = Counter(process for (process,) in db.execute(incoming, prepared))
    assert decided.total() == messages, f"{decided.total()} of {messages} messages were decided"
    begun = {process for (process,) in db.execute("SELECT process FROM cases WHERE id > :cases", unprepared)}
    unanswerable = {"B2", "M2"}  # a retailer sends nothing in these
    missing = CATALOG.keys() - decided.keys() - (begun & unanswerable)
    assert not missing, f"the backlog lacks {sorted(missing)}"
