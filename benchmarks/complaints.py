"""Many open complaints on one point: what they cost, and whether another retailer has to wait for them."""

import os
import time
from pathlib import Path

from benchmarks import rig
from gateway.market.messages import person
from gateway.wire.electricity import r1

COUNT = 3000


def _complaint(number: int, point: int) -> bytes:
    content = r1.request(rig.retailer(), f"{number:012d}", rig.cups(point) + "0F", person(point), "009")
    return content.replace(b"de ejemplo", b"%d" % number)  # or each would be rejected as a repeat of the first


def _site(home: Path, points: int) -> Path:
    rig.new_site(home, COUNT + 1)
    (held := home / "held").mkdir()
    for number in range(1, COUNT + 1):
        (held / f"{number:07d}.xml").write_bytes(_complaint(number, 1 + number % points))
    os.sync()
    return home


def _release(home: Path) -> None:
    for path in sorted((home / "held").iterdir()):
        path.rename(home / "inbox" / path.name)


def measure(work: Path) -> None:
    seconds = []
    for points in (COUNT, 1):
        _release(home := _site(work / f"on-{points}", points))
        seconds.append(rig.run(home, "once").seconds)
        assert len(list(home.glob("outbox/1001/R1_02_*"))) == COUNT
        rig.say(f"{COUNT:,} complaints on {points:,} point{'s' * (points > 1)}", f"{seconds[-1]:.1f} s")
    ratio = seconds[1] / seconds[0]
    rig.say("on one point, against on many", f"{ratio:.2f} times", "at most 2", ratio <= 2)

    home, point = _site(work / "meanwhile", 1), COUNT + 1
    request = rig.retailer("1002").c1(f"{1:012d}", rig.cups(point) + "0F", person(point))
    (home / "inbox" / "1002").mkdir(exist_ok=True)
    with rig.daemon(home):
        _release(home)
        started = time.perf_counter()
        (home / "inbox" / "1002" / "switch.xml").write_bytes(request)
        while not any(home.glob("outbox/1002/C1_02_*")):
            time.sleep(0.01)
        waited, left = time.perf_counter() - started, COUNT - len(list(home.glob("outbox/1001/R1_02_*")))
    rig.say("another retailer's request, sent just after them", f"{waited:.1f} s", "within 3 s", waited < 3)
    rig.say("complaints still unanswered by then", f"{left:,}")
