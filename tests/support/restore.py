"""Running `restore` after losing the database, the ledger or both."""

import shutil


def restore(world, lost="nothing", status=0):
    world.site.close()
    if lost in ("the database", "both"):
        world.site.folders.database.write_bytes(b"noise" * 1000)
    if lost in ("the ledger", "both"):
        shutil.rmtree(world.site.folders.ledger)
    return world.cli("restore", status=status).output
