"""Bringing a remote's files into the inbox. One is removed there only once it is safe here."""

import os
import posixpath
import secrets
import stat
import time
from pathlib import Path
from typing import NamedTuple

from paramiko import SFTPAttributes

from gateway import disk
from gateway.config import MEGABYTE, Remote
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
    except OSError as error:
        raise RemoteError(f"cannot list {remote.fetch}: {error}") from None
    files = (f for f in found if stat.S_ISREG(f.st_mode or stat.S_IFREG) and not inbox.is_ignored(f.filename))
    return sorted(Version.of(file.filename, file) for file in files if "/" not in file.filename)


class Fetcher:
    """A file is fetched once two listings, some seconds apart by our own clock, show it unchanged."""

    def __init__(self, site: Site, remote: Remote) -> None:
        self._site = site
        self._remote = remote
        self._seen: dict[Version, float] = {}
        self._cut_short: set[Version] = set()  # it does not look whole, so it gets longer to grow
        self._safe: set[Version] = set()  # it is here, and only its removal is left

    @property
    def is_waiting(self) -> bool:
        """Some file will be ready at the next look."""
        return bool(self._seen.keys() - self._cut_short - self._safe)

    def fetch(self, connection: Connection, problems: list[str]) -> int:
        now, remote = time.monotonic(), self._remote
        earlier = self._seen
        self._seen = {version: earlier.get(version, now) for version in listing(connection, remote)}
        self._cut_short &= self._seen.keys()
        self._safe &= self._seen.keys()
        fetched = 0
        for version, since in list(self._seen.items()):
            stalled = now - since >= self._site.config.intake.stall_seconds
            settled = version in earlier and now - since >= remote.settle_seconds
            if settled and (stalled or version not in self._cut_short):
                try:
                    fetched += self._move(connection, version, stalled)
                except OSError as error:
                    self._cut_short.add(version)
                    problems.append(f"cannot fetch {disk.plain_name(version.name)}: {error}")
        return fetched

    def _move(self, connection: Connection, version: Version, stalled: bool) -> bool:
        path = posixpath.join(self._remote.fetch, version.name)
        if version not in self._safe:
            if not self._download(connection, path, version, stalled):
                return False
            self._safe.add(version)
        if _is_unchanged(connection, path, version):
            connection.remove(path)
        del self._seen[version]
        self._safe.discard(version)
        return True

    def _download(self, connection: Connection, path: str, version: Version, stalled: bool) -> bool:
        limits = self._site.config.limits
        if version.size > max(limits.zip_mb, limits.xml_mb) * MEGABYTE:
            raise OSError("it is over the size limits, and is left on the remote")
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
                        self._cut_short.add(version)
                        return False
                    os.fsync(descriptor)
                name = disk.plain_name(version.name)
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


def _is_unchanged(connection: Connection, path: str, version: Version) -> bool:
    now = connection.stat(path)
    return now is not None and Version.of(version.name, now) == version
