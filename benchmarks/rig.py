"""What the benchmarks share: sites of a given size, and the real command run and measured."""

import csv
import os
import re
import resource
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from stdnum.es.cups import calc_check_digits

from gateway import setup
from gateway.market.messages import Retailer, person
from gateway.wire.schemas import Schemas

WORK = Path(__file__).parent / ".work"  # beside the code, since /tmp may be memory and hide the cost of a sync
NOW = "2027-01-11T09:00"
COMMAND = [sys.executable, "-m", "gateway"]
# The child reports its own peak, since rusage would count the memory of the benchmark that forked it.
_WITH_PEAK = """
import atexit, sys
atexit.register(lambda: sys.stderr.write(open("/proc/self/status").read()))
from gateway.cli import main
main()
"""
SURNAMES = ("García", "Muñoz", "Ibáñez", "Puig", "Etxeberria", "Núñez", "Soler")
STREETS = ("Mayor", "del Molino", "de la Iglesia", "San José", "Real", "de la Fuente", "del Río")
WITHOUT_SMART_METER = range(800_001, 800_301)
SCHEMAS = Schemas()


class Run(NamedTuple):
    seconds: float
    megabytes: float  # peak resident memory


def retailer(code: str = "1001") -> Retailer:
    return Retailer(code, setup.SANDBOX_CODE, SCHEMAS, lambda: datetime.fromisoformat(NOW))


def cups(number: int) -> str:
    # Multiplied, so that neighbouring numbers are not neighbours in the index.
    start = f"ES4321{number * 618_033_988_749 % 10**12:012d}"
    return start + calc_check_digits(start)


def m1(number: int, point: int) -> bytes:
    """In turn: a power change, a transfer, a subrogation, and one that is rejected."""
    code, name, sender = f"{number:012d}", cups(point) + "0F", retailer()
    if number % 4 == 0:
        return sender.change("M1", code, name, person(point), powers=(5750, 5750))
    return sender.change("M1", code, name, person(5 * 10**7 + number), admin="TSA"[number % 4 - 1])


def drop(site: Path, files: Iterable[tuple[int, bytes]]) -> None:
    for number, content in files:
        (site / "inbox" / f"{number:07d}.xml").write_bytes(content)
    os.sync()  # the gateway is not to pay for flushing what the benchmark wrote


def command(site: Path, *arguments: object, now: str = NOW) -> list[str]:
    return [*COMMAND, "--home", str(site), "--now", now, *map(str, arguments)]


def run(site: Path, *arguments: object, now: str = NOW, cap_mb: int = 0, status: int = 0) -> Run:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (cap_mb * 2**20,) * 2)

    with open(WORK / "log", "w") as log, open(os.devnull, "w") as output:
        started = time.perf_counter()
        line = [sys.executable, "-c", _WITH_PEAK, *command(site, *arguments, now=now)[len(COMMAND) :]]
        child = subprocess.run(line, stdout=output, stderr=log, preexec_fn=cap if cap_mb else None)
        seconds = time.perf_counter() - started
    with open(WORK / "log", "rb") as written:
        written.seek(max(written.seek(0, os.SEEK_END) - 4000, 0))
        tail = written.read().decode(errors="replace")
    if child.returncode != status:
        raise RuntimeError(f"{arguments} failed: {tail}")
    return Run(seconds, peak_megabytes(tail))


def peak_megabytes(process_status: str) -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", process_status)[-1]) / 1024


def family_megabytes(pid: int) -> float:
    """The peaks of a running process and of its helper, added up."""
    total = 0.0
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError, IndexError):
            text = status.read_text()
            if f"\nPid:\t{pid}\n" in text or (
                f"\nPPid:\t{pid}\n" in text and b"helper" in status.with_name("cmdline").read_bytes()
            ):
                total += peak_megabytes(text)
    return total


@contextmanager
def daemon(site: Path, now: str = NOW) -> Iterator[subprocess.Popen[bytes]]:
    path = WORK / "daemon-log"
    with open(path, "w") as log, subprocess.Popen(command(site, "run", now=now), stderr=log) as process:
        try:
            while not path.stat().st_size:
                time.sleep(0.01)
            yield process
        finally:
            process.terminate()


def new_site(site: Path, points: int, sector: str = "electricity", *, keep_list: bool = False) -> Run:
    """Returns the run of its import. With `keep_list`, that list stays in the site as points.csv."""
    samples = setup.bundled_config() / "registry"
    setup.init(site, region="CT", sandbox=True)
    run(site, "import", "agents", samples / "agents.csv")
    with open(samples / f"points-{sector}.csv", encoding="utf-8") as file:
        model = next(csv.DictReader(file)) | {"last_reading_date": "2026-12-31", "next_reading": "2027-01-31"}
    export = site / "points.csv"
    with open(export, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(model))
        writer.writeheader()
        for n in range(1, points + 1):
            own = {"cups": cups(n) + ("" if sector == "gas" else "0F"), "holder_id": person(n).id, "contract_code": n}
            own |= {"phone": 600_000_000 + n, "meter_number": f"E-{n:07d}"}
            own |= {"street": STREETS[n // 7 % 7], "street_number": n % 997 + 1}
            if n in WITHOUT_SMART_METER:
                own["smart_meter"] = "03"
            writer.writerow(model | own | {"holder_surname1": SURNAMES[n % 7], "holder_surname2": f"N{n}"})
    os.sync()
    imported = run(site, "import", "points", export)
    if not keep_list:
        export.unlink()
    return imported


def collect(site: Path) -> int:
    count = 0
    for path in site.glob("outbox/*/*.xml"):
        path.unlink()
        count += 1
    return count


def say(what: str, figure: str, target: str = "", met: bool = True) -> None:
    verdict = f"({target}: {'met' if met else 'MISSED'})" if target else ""
    print(f"{what:62} {figure:>22}  {verdict}", flush=True)
