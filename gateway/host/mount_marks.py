"""Detects that inbox/ or outbox/ is not mounted, or has been replaced by another folder.

Each folder carries a random mark, which the database records. The mark is an extended attribute, so that other
programs see no new file. Where the volume has no such attributes, it is an empty folder whose name starts with a dot.
"""

import errno
import os
import secrets
import sqlite3
from contextlib import suppress
from pathlib import Path

from gateway import disk
from gateway.errors import Trouble
from gateway.site import Folders, Site
from gateway.store import mount_marks as store
from gateway.store.mount_marks import Known

__all__ = ()

_ATTRIBUTE, _FOLDER = "user.atr-gateway", ".atr-gateway"


def read(folder: Path) -> str:
    """Empty if it has none."""
    try:
        return os.getxattr(folder, _ATTRIBUTE).decode(errors="replace")
    except OSError as error:
        if error.errno not in (errno.ENODATA, errno.ENOTSUP, errno.ENOENT):
            raise
    try:
        return min(os.listdir(folder / _FOLDER), default="")
    except (FileNotFoundError, NotADirectoryError):
        return ""


def make(folders: Folders, folder: Path) -> Known:
    """A mark that it has is kept: a backup may know the folder by it."""
    if not (mark := read(folder)):
        mark = secrets.token_hex(16)
        try:
            os.setxattr(folder, _ATTRIBUTE, mark.encode(), os.XATTR_CREATE)
        except FileExistsError:
            pass  # another process was first
        except OSError:
            (folder / _FOLDER).mkdir(exist_ok=True)
            (folder / _FOLDER / mark).mkdir()
            disk.sync(folder / _FOLDER)
        disk.sync(folder)
    return Known(read(folder), is_mount=not disk.can_rename(folder, folders.var))


def learn(db: sqlite3.Connection, folders: Folders, folder: Path) -> None:
    """Take a folder as it is, if none is known yet; or a volume mounted on a site that has exchanged nothing."""
    known = store.get(db, folder.name)
    if known and (known.is_mount or not store.is_unused(db) or disk.can_rename(folder, folders.var)):
        return
    with suppress(OSError):  # `check` reports a folder that cannot be written, and its mailboxes may still be
        store.put(db, folder.name, make(folders, folder))


def trouble(db: sqlite3.Connection, folder: Path) -> Trouble | None:
    """It only reads."""
    try:
        if (known := store.get(db, folder.name)) is None or known.mark == read(folder):
            return None
    except OSError as error:
        return Trouble(f"cannot read {folder}: {error.strerror}")
    return stranger(folder)


def stranger(folder: Path) -> Trouble:
    return Trouble(
        f"{folder} is not the folder that the gateway knew, so work is held: mount it. "
        "If it was replaced on purpose, run `atr-gateway adopt`"
    )


def verify(site: Site, *folders: Path) -> disk.Problems:
    """Those that are not the known ones. Not inside a transaction that may be rolled back."""
    problems: disk.Problems = {}
    for folder in folders:
        learn(site.db, site.folders, folder)
        if found := trouble(site.db, folder):
            problems[folder] = found
    return problems


def require(site: Site, folder: Path) -> None:
    for problem in verify(site, folder).values():
        raise problem
