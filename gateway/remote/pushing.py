"""Delivering the outbox to a remote, in order."""

import posixpath
import sqlite3
from functools import cache

from gateway.config import Remote
from gateway.logs import log
from gateway.remote.connection import Connection
from gateway.site import Site
from gateway.store import cases, publications
from gateway.store.database import transaction

_WAITING = f"""SELECT p.id, p.sector, p.agent, p.mailbox, p.name, m.case_id, m.cups
               FROM (SELECT * FROM publications WHERE {publications.UNDELIVERED} AND state = 'published') p
               LEFT JOIN messages m ON m.id = p.message_id ORDER BY p.id"""


class Pusher:
    def __init__(self, site: Site, remote: Remote) -> None:
        self._site = site
        self._remote = remote
        self._unrecorded: set[int] = set()  # delivered while the database could not be written

    def waiting(self) -> list[sqlite3.Row]:
        if not self._remote.push:
            return []
        is_ours = cache(lambda sector, agent: self._site.config.route(sector, agent) == self._remote)
        return [row for row in self._site.db.execute(_WAITING) if is_ours(row["sector"], row["agent"])]

    def push(self, connection: Connection, problems: list[str]) -> None:
        """A file that the server refuses holds up the later messages of its case, and no others."""
        blocked: set[int] = set()
        for row in self.waiting():
            if row["case_id"] in blocked:
                continue
            try:
                if row["id"] not in self._unrecorded:
                    self._upload(connection, row)
            except OSError as error:
                blocked.add(row["case_id"] or 0)
                problems.append(f"cannot deliver {row['name']}: {error}")
            else:
                self._record(row)

    def _upload(self, connection: Connection, row: sqlite3.Row) -> None:
        content = publications.content(self._site.db, row["id"])
        folder = self._remote.push.replace("{agent}", row["agent"])
        final = posixpath.join(folder, row["name"])
        # An earlier attempt may have got through just before a crash or a lost connection.
        if (there := connection.stat(final)) is None or there.st_size != len(content):
            temporary = posixpath.join(folder, f".{row['name']}.part")
            connection.upload(temporary, content)
            connection.rename(temporary, final)

    def _record(self, row: sqlite3.Row) -> None:
        site = self._site
        self._unrecorded.add(row["id"])
        (site.folders.outbox / row["mailbox"] / row["name"]).unlink(missing_ok=True)
        with transaction(site.db):
            publications.mark_delivered(site.db, row["id"], site.now(), self._remote.name)
        self._unrecorded.discard(row["id"])
        case = row["case_id"] and cases.label(row["case_id"])
        log.info("delivered", remote=self._remote.name, file=row["name"], case=case, cups=row["cups"])
