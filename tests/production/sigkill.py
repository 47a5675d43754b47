"""`make crash`: SIGKILL the daemon at random moments while a retailer empties the outbox, then count."""

import argparse
import os
import random
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from gateway import logs
from gateway.upkeep.reconcile import reconcile
from tests.support.running import daemon
from tests.support.world import OLD, Sent, World, code, cups, light_row, simple_request, zipped

POINTS, PER_ROUND = 500, 120
BACKLOG, BACKLOG_EVERY = 2600, 25  # long enough for the helper process


def run(folder, kills, seed):
    chance = random.Random(seed)
    world = World(folder / "site")
    points = [cups(1000 + n, "0F") for n in range(POINTS)]
    world.load("points", *(light_row(cups=point) for point in points))
    answered, stop = Counter(), threading.Event()

    def collect():
        for path in world.outbox.glob("*/*.xml"):
            answered[Sent("", "", path.read_bytes()).code] += 1
            path.unlink()

    def retailer():
        while not stop.wait(0.002):
            collect()

    collector = threading.Thread(target=retailer)
    collector.start()
    requests = with_work_in_hand = 0
    try:
        for kill in range(1, kills + 1):
            size, seconds = (PER_ROUND, 0.45) if kill % BACKLOG_EVERY else (BACKLOG, 2)
            numbers = range(requests + 1, requests + size + 1)
            files = {f"{n}.xml": simple_request(world, n, chance.choice(points)) for n in numbers}
            requests += size
            for name, content in ({f"{requests}.zip": zipped(files)} if chance.random() < 0.25 else files).items():
                world.drop(content, name, OLD)
            with daemon(world) as process:
                time.sleep(chance.uniform(0, seconds))
                process.kill()
            unpublished = world.site.db.execute("SELECT 1 FROM publications WHERE state != 'published'").fetchone()
            with_work_in_hand += bool(unpublished or os.listdir(world.site.folders.spool))
        world.cli("once")
    finally:
        stop.set()
        collector.join()
    collect()
    return {
        "kills": kills,
        "with work in hand": with_work_in_hand,
        "requests": requests,
        "answers": answered.total(),
        "lost": sum(code(n) not in answered for n in range(1, requests + 1)),
        "doubled": sum(count > 1 for count in answered.values()),
        "findings": len(reconcile(world.site).findings),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    logs.configure("error")
    with tempfile.TemporaryDirectory() as scratch:
        figures = run(Path(scratch), options.kills, options.seed)
    print(", ".join(f"{name}: {figure}" for name, figure in figures.items()))
    raise SystemExit(bool(figures["lost"] or figures["doubled"] or figures["findings"]))
