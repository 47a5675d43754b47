"""The whole pipeline against the peer's reading and validating alone, and where the time goes."""

import os
import shutil
import statistics
import subprocess
import time
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stderr
from datetime import datetime
from pathlib import Path
from typing import Any

from benchmarks import peer, rig
from gateway import engine, publishing
from gateway.intake import draining, helper, receiving, spool
from gateway.site import Site
from gateway.wire import documents, rendering

FILES, ROUNDS = 5000, 3
_PEER_READS = """
import pathlib, sys, time
from gestionatr.input.messages import M1
files, started = sorted(pathlib.Path(sys.argv[1]).iterdir()), time.perf_counter()
for path in files:
    message = M1(path.read_bytes())
    message.parse_xml()
    assert message.valid
print(len(files) / (time.perf_counter() - started))
"""
STAGES: list[tuple[str, Any, str]] = [
    ("claim: readiness and rename", spool, "claim"),
    ("parse and validate, before the helper is up", documents, "read"),
    ("take the helper's digests", helper.Helper, "answer"),
    ("load the point", engine.Session, "_load"),
    ("the rules", engine, "decide"),
    ("build and validate the answers", rendering, "render"),
    ("store the decision", engine.Session, "_store"),
    ("commit and log", receiving.Receiver, "commit"),
    ("publish: stage, sync, rename", publishing, "publish"),
    ("delete from the spool", spool.Releaser, "release"),
    ("store the file, find its cases and duplicates", draining, "run_pass"),
]


def measure(work: Path) -> None:
    model = work / "model"
    rig.new_site(model, FILES)
    files = [(n, rig.m1(n, n)) for n in range(1, FILES + 1)]

    def fresh(name: str) -> Path:
        site = Path(shutil.copytree(model, work / name))
        rig.drop(site, files)
        return site

    peer_rates, rates = [], []
    for round_number in range(ROUNDS):
        site = fresh(f"round{round_number}")
        read = subprocess.run([peer.python(), "-c", _PEER_READS, site / "inbox"], check=True, capture_output=True)
        peer_rates.append(float(read.stdout))
        rates.append(FILES / rig.run(site, "once").seconds)
        assert len(list(site.glob("outbox/*/*.xml"))) == FILES
    ratio = statistics.median(rates) / statistics.median(peer_rates)
    rig.say(f"{peer.PEER}, reading and validating", _spread(peer_rates))
    rig.say(f"once on {FILES} M1 files, start-up included", _spread(rates))
    rig.say("times the peer's rate", f"{ratio:.1f}", "at least 5", ratio >= 5)
    rig.say("start-up: once on an empty inbox", f"{rig.run(model, 'once').seconds:.2f} s")
    _break_down(fresh("timed"))


def _spread(rates: list[float]) -> str:
    return f"{statistics.median(rates):.0f}/s ({min(rates):.0f}-{max(rates):.0f})"


def _break_down(home: Path) -> None:
    """Wall time of each stage, less that of the stages inside it."""
    spent: Counter[str] = Counter()
    inside = [0]

    def timed(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            inside.append(0)
            started = time.perf_counter_ns()
            try:
                return function(*arguments, **options)
            finally:
                elapsed = time.perf_counter_ns() - started
                spent[name] += elapsed - inside.pop()
                inside[-1] += elapsed

        return call

    originals = [(owner, attribute, getattr(owner, attribute)) for _, owner, attribute in STAGES]
    for name, owner, attribute in STAGES:
        setattr(owner, attribute, timed(name, getattr(owner, attribute)))
    site = Site(home, lambda: datetime.fromisoformat(rig.NOW))
    with open(os.devnull, "w") as sink, redirect_stderr(sink):
        draining.run_pass(site)
    site.close()
    for owner, attribute, original in originals:
        setattr(owner, attribute, original)
    for name, nanoseconds in spent.most_common():
        rig.say(f"  {name}", f"{nanoseconds / FILES / 1000:.0f} µs, {nanoseconds / spent.total():.0%}")
