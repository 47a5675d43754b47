"""Finds what is wrong with the site's folders, for `check` and `reconcile`. It changes nothing."""

import os
from collections.abc import Iterator
from pathlib import Path

from gateway import disk
from gateway.host import mount_marks
from gateway.site import Folders, Site
from gateway.store import registry

__all__ = ()


def faults(site: Site) -> Iterator[tuple[Path, str]]:
    """Of the inbox, the outbox and their mailboxes. Each text names its path."""
    folders = site.folders
    mailboxes = sorted({agent.mailbox for agent in registry.everyone(registry.agents(site.db))})
    for top in (folders.inbox, folders.outbox):
        if trouble := mount_marks.trouble(site.db, top):
            yield top, str(trouble)
            continue
        for path in (top / name for name in mailboxes):
            if os.path.islink(path):
                yield path, f"{path} is a symlink, which the gateway does not follow"
            elif os.path.exists(path):
                try:
                    disk.check_usable(path)
                except OSError as error:
                    yield path, f"{path} is not a folder that this user can write: {error.strerror}"


def locked_out(folders: Folders) -> Iterator[tuple[Path, str]]:
    """What root, or a copy made by root, has left in var/. It needs no database."""
    paths = [folders.var]
    for folder in (folders.var, folders.ledger):
        paths += sorted(folder.iterdir()) if os.access(folder, os.R_OK | os.X_OK) else ()
    needed = [path for path in paths if path != folders.status and path.suffix != ".prom"]  # those are replaced whole
    if barred := [path for path in needed if os.path.exists(path) and not os.access(path, os.R_OK | os.W_OK)]:
        names = ", ".join(os.path.relpath(path, folders.home) for path in barred[:5])
        yield barred[0], f"this user cannot write {names}: as root, `chown -R` {folders.var} to the service's user"
