"""The real command, as a process of its own."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

COMMAND = [sys.executable, "-m", "gateway"]


def eventually(condition, seconds=60):
    """The bound only ends a test that would otherwise hang."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def needs(available, what):
    """Skip where the machine lacks it, but never in CI, which installs it."""
    if not available:
        (pytest.fail if os.environ.get("CI") and os.geteuid() == 0 else pytest.skip)(f"this test needs {what}")


@contextmanager
def daemon(world, *, command=COMMAND, **options):
    """Yields the process, once it has started. Its `log()` gives what it has logged so far."""
    path = world.home.parent / f"daemon-{time.time_ns()}.log"
    arguments = [*command, "--home", world.home, "--now", world.now.isoformat(), "run"]
    with open(path, "w") as log, subprocess.Popen(arguments, stderr=log, **options) as process:
        process.log = path.read_text
        try:
            eventually(lambda: '"started"' in process.log() or process.poll() is not None)
            yield process
        finally:
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()


def answers(world, count):
    """Wait for that many messages in the outbox, and collect them."""
    eventually(lambda: len(list(world.outbox.glob("*/*.xml"))) >= count)
    return world.collect()
