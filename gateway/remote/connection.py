"""One SFTP connection to a host whose key is pinned. Every call on it has a timeout."""

import logging
import posixpath
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import paramiko

from gateway.config import Remote
from gateway.remote import handshake
from gateway.remote.handshake import pinned_keys as pinned_keys
from gateway.remote.keys import RemoteError as RemoteError
from gateway.remote.keys import credentials as credentials

BLOCK = 32 * 1024

logging.getLogger("paramiko").addHandler(logging.NullHandler())  # its errors reach us as exceptions


class _Client(paramiko.SFTPClient):
    """A name or an error's text need not be UTF-8. paramiko has no setting for that, and drops the whole listing."""

    def _request(self, *arguments: Any) -> Any:
        kind, message = super()._request(*arguments)  # type: ignore[misc]
        return kind, self._lenient(message)

    def _convert_status(self, message: Any) -> None:
        super()._convert_status(self._lenient(message))  # type: ignore[misc]

    @staticmethod
    def _lenient(message: Any) -> Any:
        message.__class__ = _Message
        return message


class _Message(paramiko.Message):
    def get_text(self) -> str:
        return self.get_binary().decode(errors="surrogateescape")


def _raw(path: str) -> bytes:
    """A listed name, as the server's own bytes."""
    return path.encode(errors="surrogateescape")


class Connection:
    """A refusal that concerns one file raises OSError; anything worse raises RemoteError."""

    def __init__(self, remote: Remote, home: Path) -> None:
        self._remote = remote
        self._home = home
        self._socket: socket.socket | None = None
        self._transport: paramiko.Transport | None = None
        self._timed_out = False

    def __enter__(self) -> "Connection":
        remote = self._remote
        try:
            key, password = credentials(remote, self._home)
            self._socket = socket.create_connection((remote.host, remote.port), remote.timeout_seconds)
            self._transport = transport = handshake.Transport(self._socket)
            with self._call():
                handshake.verify_host(transport, remote)
                handshake.log_in(transport, remote.user, key, password)
                sftp = _Client.from_transport(transport)
            if sftp is None:
                raise RemoteError("the server offers no SFTP")
            self._sftp = sftp
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise RemoteError(f"cannot connect: {error}") from None
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Safe from another thread, whose call then fails."""
        if self._transport:
            self._transport.close()
        if self._socket:
            self._socket.close()

    def list(self, folder: str) -> list[paramiko.SFTPAttributes]:
        with self._call():
            return self._sftp.listdir_attr(folder)

    def stat(self, path: str) -> paramiko.SFTPAttributes | None:
        """Where the server refuses that, by its folder's listing. Raises OSError if it refuses both."""
        try:
            with self._call():
                return self._sftp.stat(_raw(path))
        except FileNotFoundError:
            return None
        except OSError:
            folder, name = posixpath.split(path.rstrip("/"))
        try:
            return next((file for file in self.list(folder or ".") if file.filename == name), None)
        except FileNotFoundError:
            return None

    def download(self, path: str, target: IO[bytes], most: int) -> int:
        """Stops once it has more than `most` bytes. Returns how many it got."""
        with self._call():
            source = self._sftp.open(_raw(path), "rb")
        size = 0
        try:
            while size <= most:
                with self._call():
                    block = source.read(BLOCK)
                if not block:
                    break
                size += target.write(block)
        finally:
            with self._call():
                source.close()
        return size

    def upload(self, path: str, content: bytes) -> None:
        with self._call():
            target = self._sftp.open(path, "wb", bufsize=0)
        try:
            for start in range(0, len(content), BLOCK):
                with self._call():
                    target.write(content[start : start + BLOCK])
        finally:
            with self._call():
                target.close()
        try:
            stored = self.stat(path)
        except OSError:
            return  # a drop box that shows nothing: it has acknowledged each write, and the close
        if stored is None or stored.st_size != len(content):
            raise OSError("the server did not keep the whole file")

    def rename(self, source: str, target: str) -> None:
        """SFTP's own rename, which every server has. Our names are never reused, so it need not overwrite."""
        with self._call():
            self._sftp.rename(source, target)

    def remove(self, path: str) -> None:
        with self._call():
            self._sftp.remove(_raw(path))

    @contextmanager
    def _call(self) -> Iterator[None]:
        """paramiko's own timeouts do not cover every wait, so a timer closes the connection instead."""

        def give_up() -> None:
            self._timed_out = True
            self.close()

        timer = threading.Timer(self._remote.timeout_seconds, give_up)
        timer.daemon = True
        timer.start()
        try:
            yield
        except (paramiko.SSHException, paramiko.SFTPError, EOFError, OSError, UnicodeError) as error:
            if self._timed_out:
                raise RemoteError(f"no answer in {self._remote.timeout_seconds:g} seconds") from None
            if isinstance(error, OSError) and self._transport and self._transport.is_active():
                raise
            raise RemoteError(str(error) or "the connection was lost") from None
        finally:
            timer.cancel()
