"""Fetches a remote's files into the inbox. A file is removed from the remote only once it is safely on our disk."""

import json
import os
import posixpath
import secrets
import stat
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from paramiko import SFTPAttributes

from gateway import disk
from gateway.config import MEGABYTE, Remote
from gateway.host import mount_marks
from gateway.intake import inbox
from gateway.remote.connection import Connection, RemoteError
from gateway.site import Site
from gateway.store import registry


class Version(NamedTuple):
    modified: int
    name: str
    size: int

    @classmethod
    def of(cls, name: str, attributes: SFTPAttributes) -> "Version":
        return cls(int(attributes.st_mtime or 0), name, attributes.st_size or 0)


def listing(connection: Connection, remote: Remote) -> list[Version]:
    """Oldest first."""
    try:
        found = connection.list(remote.fetch)
    except FileNotFoundError:
        raise RemoteError(f"the folder {remote.fetch} does not exist") from None
    except OSError as error:
        raise RemoteError(f"cannot list {remote.fetch}: {error}") from None
    files = (f for f in found if stat.S_ISREG(f.st_mode or stat.S_IFREG) and not inbox.is_ignored(f.filename))
    return sorted(Version.of(file.filename, file) for file in files if "/" not in file.filename)


@dataclass
class _Sighting:
    since: float  # by our own clock
    breaks: int = 0  # how often fetching it has cost the connection
    cut_short: bool = False  # it does not look whole, so it gets longer to grow
    safe: bool = False  # it is here, and only its removal is left
    failed: bool = False


class Fetcher:
    """A file is fetched once two listings, some seconds apart by our own clock, show it unchanged.

    When each was first seen is kept in var/, since under `once` each run is a new process.
    """

    def __init__(self, site: Site, remote: Remote) -> None:
        self._site = site
        self._remote = remote
        self._notes = site.folders.var / f"remote-{remote.name}.json"
        self._noted = "[]"
        self._seen = self._recall()

    @property
    def is_waiting(self) -> bool:
        """Some file will be ready at the next look."""
        return any(not (seen.cut_short or seen.safe or seen.failed) for seen in self._seen.values())

    def fetch(self, connection: Connection, problems: list[str]) -> int:
        now, remote, earlier = time.time(), self._remote, self._seen
        self._seen = {version: earlier.get(version) or _Sighting(now) for version in listing(connection, remote)}
        fetched = 0
        try:
            # A file that has twice cost the connection goes last, so it cannot keep the others waiting.
            for version, seen in sorted(self._seen.items(), key=lambda pair: pair[1].breaks // 2):
                stalled = abs(now - seen.since) >= self._site.config.intake.stall_seconds
                settled = version in earlier and abs(now - seen.since) >= remote.settle_seconds
                if settled and (stalled or not seen.cut_short):
                    fetched += self._try(connection, version, stalled, problems)
        finally:
            self._note(problems)
        return fetched

    def _try(self, connection: Connection, version: Version, stalled: bool, problems: list[str]) -> bool:
        seen, failure = self._seen[version], f"cannot fetch {_local_name(version.name)}"
        try:
            return self._move(connection, version, stalled)
        except OSError as error:
            seen.failed = True
            problems.append(f"{failure}: {error}")
            return False
        except RemoteError as error:
            seen.breaks += 1
            raise RemoteError(f"{failure}: {error}") from None

    def _move(self, connection: Connection, version: Version, stalled: bool) -> bool:
        path, seen = posixpath.join(self._remote.fetch, version.name), self._seen[version]
        if not seen.safe:
            if not self._download(connection, path, version, stalled):
                return False
            seen.safe = True
        if _is_unchanged(connection, path, version):
            connection.remove(path)
        del self._seen[version]
        return True

    def _recall(self) -> dict[Version, _Sighting]:
        with suppress(OSError, ValueError, TypeError):  # without it, a file only waits for longer
            noted = self._notes.read_text()
            seen = {Version(*version): _Sighting(float(since), int(n)) for version, since, n in json.loads(noted)}
            self._noted = noted
            return seen
        return {}

    def _note(self, problems: list[str]) -> None:
        noted = json.dumps([(version, seen.since, seen.breaks) for version, seen in self._seen.items()])
        try:
            if noted != self._noted:
                disk.replace_file(self._notes, noted.encode())
                self._noted = noted
        except OSError as error:
            problems.append(f"cannot write {self._notes}: {error.strerror}")

    def _download(self, connection: Connection, path: str, version: Version, stalled: bool) -> bool:
        limits = self._site.config.limits
        if version.size > max(limits.zip_mb, limits.xml_mb) * MEGABYTE:
            raise OSError("it is over the size limits, and is left on the remote")
        mount_marks.require(self._site, self._site.folders.inbox)
        folder = self._mailbox()
        disk.make_mailbox(folder)
        temporary = f".fetch-{self._remote.name}.part"
        with disk.folder(folder) as parent:
            (folder / temporary).unlink(missing_ok=True)
            descriptor = os.open(temporary, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o640, dir_fd=parent)
            try:
                with open(descriptor, "w+b") as file:
                    size = connection.download(path, file, version.size)
                    file.flush()
                    if size != version.size or not _is_unchanged(connection, path, version):
                        return False
                    if not stalled and not inbox.is_whole(descriptor, size, limits):
                        self._seen[version].cut_short = True
                        return False
                    os.fsync(descriptor)
                name = _local_name(version.name)
                if os.path.lexists(folder / name):
                    name = f"{secrets.token_hex(4)}-{name}"
                os.rename(temporary, name, src_dir_fd=parent, dst_dir_fd=parent)
                os.fsync(parent)
            finally:
                (folder / temporary).unlink(missing_ok=True)
        return True

    def _mailbox(self) -> Path:
        """A hub may speak for any agent. Another server speaks for its one agent, through that agent's mailbox."""
        remote, top = self._remote, self._site.folders.inbox
        if remote.hub:
            return top.resolve()
        agents = registry.everyone(registry.agents(self._site.db))
        mailboxes = {agent.mailbox for agent in agents if remote.serves(agent.sector, agent.code)}
        if len(mailboxes) != 1:
            raise RemoteError(
                f"agent {remote.agents[0]} must be one company in the registry: import it, or set sectors"
            )
        return top / mailboxes.pop()


def _local_name(name: str) -> str:
    """One that is not UTF-8 is read as Latin-1."""
    try:
        name.encode()
    except UnicodeError:
        name = name.encode(errors="surrogateescape").decode("latin-1")
    return disk.plain_name(name)


def _is_unchanged(connection: Connection, path: str, version: Version) -> bool:
    now = connection.stat(path)
    return now is not None and Version.of(version.name, now) == version
