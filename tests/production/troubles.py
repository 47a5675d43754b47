"""Real troubles for a test: permissions that bind root too, a volume of its own, and a spoilt database."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager

from tests.support.running import COMMAND, needs


def bound(command=COMMAND):
    """The command, for which a file's mode counts even where the tests run as root."""
    if os.geteuid():
        return command
    needs(shutil.which("setpriv"), "setpriv")
    return ["setpriv", "--bounding-set=-dac_override,-dac_read_search", *command]


def run_bound(world, *arguments, status=0):
    world.site.close()
    place = ["--home", world.home, "--now", world.now.isoformat()]
    done = subprocess.run([*bound(), *place, *arguments], capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@contextmanager
def mode(path, bits):
    before = path.stat().st_mode
    path.chmod(bits)
    try:
        yield
    finally:
        path.chmod(before)


@contextmanager
def mounted(folder, *source):
    """A small tmpfs, or what `source` says."""
    arguments = ["mount", *(source or ("-t", "tmpfs", "-o", "size=8m", "none")), folder]
    needs(os.geteuid() == 0 and subprocess.run(arguments).returncode == 0, "root, to mount a disk")
    try:
        yield folder
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def findings(world, *options):
    report = json.loads(world.cli("reconcile", "--json", *options, status=1).stdout)
    return [f"{finding['kind']}: {finding['subject']}: {finding['text']}" for finding in report["findings"]]


def fall_behind(world, how, work):
    """Returns what `work` does. The database then lacks it."""
    path, copy = world.site.folders.database, world.home.parent / "copy.db"
    world.site.close()
    shutil.copyfile(path, copy)
    done = work()
    if how == "the WAL is lost":
        shutil.copyfile(path, copy)  # without the WAL, as it is while the connection is open
    world.site.close()
    shutil.copyfile(copy, path)
    return done


def damage(world, table):
    """One page of noise."""
    db, path = world.site.db, world.site.folders.database
    page = db.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (table,)).fetchone() or [1]
    size = db.execute("PRAGMA page_size").fetchone()[0]
    world.site.close()
    with open(path, "r+b") as file:
        file.seek((page[0] - 1) * size + (100 if table == "the schema" else 0))
        file.write(b"\xa5" * (size - 100))
