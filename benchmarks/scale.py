"""A site of a million points and 100,000 cases, against one a tenth the size."""

import sqlite3
import statistics
import time
from contextlib import closing
from datetime import datetime
from pathlib import Path

from benchmarks import mixed, rig
from gateway import logs
from gateway.console import access
from gateway.console.app import create_app
from gateway.market.messages import gas_changes, gas_item, person
from gateway.office import jobs, undecided_files
from gateway.site import Site

POINTS, CASES, SAMPLE, ROUNDS, GAS_REQUESTS = 1_000_000, 100_000, 3000, 3, 10_000
MIXED_FILES = 30_000
UNUSED = range(300_001, 800_001)  # points on which no other step opens a case
MOST_MB = 250
NEXT_DAY = "2027-01-12T09:00"


def imports(work: Path) -> None:
    large = work / "large"
    first = rig.new_site(large, POINTS, keep_list=True)
    _memory(f"import of {POINTS:,} rows", first.seconds, first.megabytes)
    again = rig.run(large, "import", "points", large / "points.csv")
    _memory("the same list again", again.seconds, again.megabytes)
    share = again.seconds / first.seconds
    rig.say("against its first import", f"{share:.0%}", "at most 50%", share <= 0.5)
    (large / "points.csv").unlink()


def measure(work: Path) -> None:
    large, small = work / "large", work / "small"
    imports(work)
    _backlog(large)
    rig.new_site(small, POINTS // 10)
    rig.drop(small, ((n, rig.m1(n, n)) for n in range(1, CASES // 10 + 1)))
    rig.run(small, "once")
    _cost(large, small)
    _look_ups(large)
    _pages(large)
    exported = rig.run(large, "export", "points")
    _memory("export of the points", exported.seconds, exported.megabytes)
    rig.say("check", f"{rig.run(large, 'check').seconds:.0f} s")
    rig.say("reconcile", f"{rig.run(large, 'reconcile', now=NEXT_DAY).seconds:.0f} s")
    rig.say("backup", f"{rig.run(large, 'backup').seconds:.0f} s")
    rig.say("size of the database", f"{(large / 'var/gateway.db').stat().st_size / 2**30:.1f} GB")
    mixed.measure(large, UNUSED, MIXED_FILES, MOST_MB)


def gas_batch(work: Path) -> None:
    site = work / "gas"
    rig.new_site(site, GAS_REQUESTS, "gas")
    items = [
        gas_item(str(n), rig.cups(n), person(n))
        | gas_changes(person(n + 1), 60)
        | {"disconnectedserviceaccepted": True}
        for n in range(1, GAS_REQUESTS + 1)
    ]
    rig.drop(site, [(1, rig.retailer("1002").gas("A1_41", "A1", items))])
    done = rig.run(site, "once")
    assert rig.collect(site) == 2 * GAS_REQUESTS
    _memory(f"one gas file of {GAS_REQUESTS:,} requests", done.seconds, done.megabytes)


def _memory(what: str, seconds: float, megabytes: float) -> None:
    rig.say(what, f"{seconds:.0f} s, {megabytes:.0f} MB", f"under {MOST_MB} MB", megabytes < MOST_MB)


def _backlog(site: Path) -> None:
    """The daemon starts behind 100,000 files, with a timer overdue and an operator at work."""
    held = [
        (n, rig.retailer().change("M1", f"{n:012d}", rig.cups(n), person(n), admin="D"))
        for n in range(900_001, 900_011)
    ]
    rig.drop(site, [*held, (900_012, rig.m1(900_012, 900_012))])
    rig.run(site, "once", now="2027-01-10T09:00")
    rig.collect(site)
    rig.drop(site, ((n, rig.m1(n, n)) for n in range(1, CASES + 1)))
    started, timer, peak = time.perf_counter(), 0.0, 0.0
    actions: list[float] = []
    with rig.daemon(site) as process, closing(sqlite3.connect(site / "var/gateway.db")) as db:
        while (decided := db.execute("SELECT max(id) FROM cases").fetchone()[0] - 11) < CASES:
            if not timer and db.execute("SELECT closed FROM cases WHERE id = 11").fetchone()[0]:
                timer = time.perf_counter() - started
            if len(actions) < min(decided * 10 / CASES, 9):
                actions.append(rig.run(site, "review", "accept", f"case-{len(actions) + 1}").seconds)
            peak = max(peak, rig.family_megabytes(process.pid))
            time.sleep(0.2)
        seconds = time.perf_counter() - started
    rig.run(site, "review", "accept", "case-10")
    _memory(f"backlog of {CASES:,} files", seconds, peak)
    rig.say("  an overdue timer fired after", f"{timer:.0f} s", "during the backlog", 0 < timer < seconds)
    rig.say("  an operator's command took, at worst", f"{max(actions):.1f} s")


def _cost(large: Path, small: Path) -> None:
    """Start-up is taken off, and the two sites take turns."""
    costs: dict[Path, list[float]] = {large: [], small: []}
    for round_number in range(ROUNDS):
        for site, size in ((large, CASES), (small, CASES // 10)):
            rig.collect(site)
            first = 2 * size + round_number * SAMPLE
            start_up = rig.run(site, "once").seconds
            rig.drop(site, ((n, rig.m1(n, n)) for n in range(first, first + SAMPLE)))
            costs[site].append((rig.run(site, "once").seconds - start_up) / SAMPLE * 1e6)
    big, little = statistics.median(costs[large]), statistics.median(costs[small])
    rig.say("cost of a message: large site, small site", f"{big:.0f} µs, {little:.0f} µs")
    rig.say("  their ratio", f"{big / little:.2f}", "within 1.5", big / little <= 1.5)
    rig.collect(large)


def _look_ups(site: Path) -> None:
    for arguments in (
        ("point", rig.cups(777_777)),
        ("case", f"{50_000:012d}"),
        ("cases",),
        ("cases", "ibanez"),
        ("worklist",),
    ):
        seconds = statistics.median(rig.run(site, *arguments).seconds for _ in range(5))
        rig.say(" ".join(arguments), f"{seconds:.2f} s", "under 0.5 s", seconds < 0.5)
    rig.say("cases --json, all of them", f"{rig.run(site, 'cases', '--json').seconds:.1f} s")
    for command in ("deadlines --late", "report --requests --csv"):
        done = rig.run(site, *command.split())
        rig.say(f"{command}, over all of them", f"{done.seconds:.1f} s, {done.megabytes:.0f} MB")


def _pages(home: Path) -> None:
    """With 300 field jobs open, and as many files set aside."""
    for sender, offset in ((rig.retailer(), 0), (rig.retailer("9999"), 1000)):
        points = (n + offset for n in rig.WITHOUT_SMART_METER)
        asked = ((n, sender.change("M1", f"{n:012d}", rig.cups(n), person(n), powers=(5750, 5750))) for n in points)
        rig.drop(home, asked)
    rig.run(home, "once")
    rig.collect(home)
    logs.configure("error")
    site = Site(home, lambda: datetime.fromisoformat(rig.NOW))
    assert len(jobs.listed(site)) == len(undecided_files.find(site, "", 1000)) == len(rig.WITHOUT_SMART_METER)
    client = create_app(site).test_client()
    with client.session_transaction() as session:
        session["login"] = access.log_in(site.db, "bench", access.add_single_use(site.db, "bench"))
    searches = [rig.cups(5), person(999_999).id, "munoz", "nuria+n999999", "nobody", "munoz,+nuria", "munoz+garcia"]
    searches += [
        "calle+mayor+12",
        "mayor+5000",
        "600+777+777",
        "E-0777777",
        "777777",
        "C/+Mayor,+12,+3º+1ª",
        "34600777777",
    ]
    for path in (
        *("/", "/search", "/search?page=1500", "/search?state=paused&retailer=1003"),
        *(f"/search?q={text}" for text in searches),
        *("/cases/50000", "/messages/50000", f"/points/electricity/{rig.cups(5)}", "/report", "/jobs", "/files"),
        *("/deadlines", "/dismissed"),
    ):
        times = []
        for _ in range(5):
            started = time.perf_counter()
            assert client.get(path).status_code == 200, path
            times.append(1000 * (time.perf_counter() - started))
        rig.say(f"page {path}", f"{statistics.median(times):.0f} ms", "under 300 ms", statistics.median(times) < 300)
