"""An idle daemon: how soon it answers, and what it costs to keep."""

import os
import random
import statistics
import time
from pathlib import Path

from benchmarks import rig

DROPS, IDLE_SECONDS = 100, 60


def measure(work: Path) -> None:
    site, chance = work / "site", random.Random(1)
    rig.new_site(site, DROPS)
    waits = []
    with rig.daemon(site) as process:
        for number in range(1, DROPS + 1):
            content = rig.m1(number, number)
            time.sleep(chance.uniform(0.05, 1.2))
            started = time.perf_counter()
            (site / "inbox" / f"{number}.xml").write_bytes(content)
            while not rig.collect(site):
                time.sleep(0.002)
            waits.append(1000 * (time.perf_counter() - started))
        time.sleep(2)
        before = _cpu_seconds(process.pid)
        time.sleep(IDLE_SECONDS)
        share = (_cpu_seconds(process.pid) - before) / IDLE_SECONDS
    p95 = statistics.quantiles(waits, n=20)[-1]
    rig.say(f"from drop to answer, median of {DROPS}", f"{statistics.median(waits):.0f} ms")
    rig.say("from drop to answer, 95th percentile", f"{p95:.0f} ms", "under 300 ms", p95 < 300)
    rig.say(f"share of a core, idle for {IDLE_SECONDS} s", f"{share:.2%}", "under 1%", share < 0.01)


def _cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
