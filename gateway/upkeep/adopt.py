"""`adopt`: going on with an inbox or outbox that was replaced on purpose."""

import os
import sqlite3
from collections.abc import Iterator

from gateway import disk, publishing
from gateway.host import mount_marks
from gateway.site import Folders, Site
from gateway.store import mount_marks as store
from gateway.store import publications
from gateway.store.database import transaction

__all__ = ()


def adopt(site: Site) -> Iterator[str]:
    """Yields what it has done."""
    folders, db = site.folders, site.db
    folders.create()
    with disk.lock(folders.lock("intake")), disk.lock(folders.lock("publish")):
        found = {folder: mount_marks.make(folders, folder) for folder in (folders.inbox, folders.outbox)}
        with transaction(db):
            replaced = [folder for folder in found if mount_marks.trouble(db, folder)]
            again = requeue_missing(db, folders) if folders.outbox in replaced else 0
            for folder, known in found.items():
                store.put(db, folder.name, known)
    if not replaced:
        yield "inbox/ and outbox/ are the folders that the gateway knew: there is nothing to adopt."
        return
    yield from (f"Adopted {folder}." for folder in replaced)
    if again:
        yield f"{again} messages are not known to have been delivered, and are published again."
    if folders.inbox in replaced:
        yield "Move into the new inbox what was waiting in the old one, and the files of its .spool folder."
    yield "Mount each hosted mailbox again: its bind mounts still show the old folders."
    yield from publishing.describe(publishing.publish(site))


def requeue_missing(db: sqlite3.Connection, folders: Folders) -> int:
    """That a message is not in another outbox than the one it was put in says nothing of its collection."""
    missing = [
        row["id"]
        for row in publications.undelivered(db, ("staged", "published"))
        if not os.path.lexists(folders.outbox / row["mailbox"] / row["name"])
    ]
    publications.set_state(db, missing, "pending")
    return len(missing)
