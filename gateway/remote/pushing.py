"""Delivering the outbox to a remote, in order."""

import posixpath
import sqlite3
from contextlib import suppress
from functools import cache

from gateway.config import Remote
from gateway.host import holds, mount_marks
from gateway.logs import log
from gateway.remote.connection import Connection
from gateway.site import Site
from gateway.store import cases, publications
from gateway.store.database import transaction


class Pusher:
    def __init__(self, site: Site, remote: Remote) -> None:
        self._site = site
        self._remote = remote
        self._unrecorded: set[int] = set()  # delivered while the database could not be written

    def waiting(self) -> list[sqlite3.Row]:
        if not self._remote.push:
            return []
        is_ours = cache(lambda sector, agent: self._site.config.route(sector, agent) == self._remote)
        return [row for row in publications.to_push(self._site.db) if is_ours(row["sector"], row["agent"])]

    def push(self, connection: Connection, problems: list[str]) -> None:
        """A file that the server refuses holds up the later messages of its case, and no others."""
        blocked: set[int | str] = set()
        if waiting := self.waiting():
            mount_marks.require(self._site, self._site.folders.outbox)  # or the copies would stay in the true one
        for row in waiting:
            holds.require_none(self._site)
            if (thread := row["case_id"] or publications.thread(row)) in blocked:
                continue
            try:
                if row["id"] not in self._unrecorded:
                    self._upload(connection, row)
            except OSError as error:
                blocked.add(thread)
                problems.append(f"cannot deliver {row['name']}: {error}")
            else:
                self._record(row, problems)

    def _upload(self, connection: Connection, row: sqlite3.Row) -> None:
        content = publications.content(self._site.db, row["id"])
        folder = self._remote.push.replace("{agent}", row["agent"])
        final = posixpath.join(folder, row["name"])
        # An earlier attempt may have got through just before a crash or a lost connection.
        with suppress(OSError):  # a server that cannot say gets it again
            if (there := connection.stat(final)) and there.st_size == len(content):
                return
        temporary = posixpath.join(folder, f".{row['name']}.part")
        connection.upload(temporary, content)
        connection.rename(temporary, final)

    def _record(self, row: sqlite3.Row, problems: list[str]) -> None:
        site = self._site
        self._unrecorded.add(row["id"])
        try:
            (site.folders.outbox / row["mailbox"] / row["name"]).unlink(missing_ok=True)
        except OSError as error:
            problems.append(f"delivered, but cannot remove {error.filename}: {error.strerror}")
        with transaction(site.db):
            publications.mark_delivered(site.db, row["id"], site.now(), self._remote.name)
        self._unrecorded.discard(row["id"])
        case = row["case_id"] and cases.label(row["case_id"])
        log.info("delivered", remote=self._remote.name, file=row["name"], case=case, cups=row["cups"])
