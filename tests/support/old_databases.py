"""Opening a frozen database of an earlier format as the site's own."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress

from tests.support.paths import ROOT

FROZEN = ROOT / "tests" / "formats"


def opened(world, name, changes=None):
    world.site.close()
    world.site.folders.database.unlink()
    with closing(sqlite3.connect(world.site.folders.database)) as db:
        script = (FROZEN / f"{name}.sql").read_text()
        for old, new in (changes or {}).items():
            script = script.replace(old, new)
        db.executescript(script)
        if db.execute("PRAGMA user_version").fetchone()[0] >= 3:  # its folders come with it
            for folder, mark in db.execute("SELECT name, mark FROM folders").fetchall():
                with suppress(OSError):
                    os.removexattr(world.home / folder, "user.atr-gateway")
                shutil.rmtree(world.home / folder / ".atr-gateway", ignore_errors=True)
                (world.home / folder / ".atr-gateway" / mark).mkdir(parents=True)
    return world.at("2027-01-12")
