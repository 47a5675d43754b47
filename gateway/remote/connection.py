"""One SFTP connection, to a pinned host, on which no call can wait for ever."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import paramiko
from paramiko.pkey import UnknownKeyType

from gateway.config import Remote

BLOCK = 32 * 1024
_RSA = ("rsa-sha2-512", "rsa-sha2-256")

logging.getLogger("paramiko").addHandler(logging.NullHandler())  # its errors reach us as exceptions


class RemoteError(Exception):
    """The connection is of no more use."""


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
            self._transport = transport = paramiko.Transport(self._socket)
            with self._call():
                self._verify_host(transport)
                if key:
                    transport.auth_publickey(remote.user, key)
                else:
                    transport.auth_password(remote.user, password)
                sftp = paramiko.SFTPClient.from_transport(transport)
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
        try:
            with self._call():
                return self._sftp.stat(path)
        except FileNotFoundError:
            return None

    def download(self, path: str, target: IO[bytes], most: int) -> int:
        """Stops once it has more than `most` bytes. Returns how many it got."""
        with self._call():
            source = self._sftp.open(path, "rb")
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
        stored = self.stat(path)
        if stored is None or stored.st_size != len(content):
            raise OSError("the server did not keep the whole file")

    def rename(self, source: str, target: str) -> None:
        """SFTP's own rename, which every server has. Our names are never reused, so it need not overwrite."""
        with self._call():
            self._sftp.rename(source, target)

    def remove(self, path: str) -> None:
        with self._call():
            self._sftp.remove(path)

    def _verify_host(self, transport: paramiko.Transport) -> None:
        pinned = pinned_keys(self._remote)
        wanted = {name for kind, _ in pinned for name in (_RSA if kind == "ssh-rsa" else (kind,))}
        options = transport.get_security_options()
        options.key_types = sorted(options.key_types, key=lambda name: name not in wanted)
        transport.banner_timeout = transport.auth_timeout = self._remote.timeout_seconds
        transport.start_client()
        offered = transport.get_remote_server_key()
        if offered.get_base64() not in {key for _, key in pinned}:
            raise RemoteError(
                f"the host key is not the pinned one, so nothing was sent: the server shows "
                f"{offered.get_name()} {offered.fingerprint}"
            )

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


def pinned_keys(remote: Remote) -> list[tuple[str, str]]:
    """Each entry is a line of a .pub file, or of ssh-keyscan's output."""
    found = []
    for line in remote.host_keys:
        words = line.split()
        place = next((n for n, word in enumerate(words) if n and word.startswith("AAAA")), None)
        if place is None:
            raise RemoteError('host_keys: each entry is a public key, as in "ssh-ed25519 AAAA..."')
        found.append((words[place - 1], words[place]))
    return found


def credentials(remote: Remote, home: Path) -> tuple[paramiko.PKey | None, str]:
    """With a key file, the password is its passphrase."""
    password = ""
    try:
        if remote.password_file:
            password = (home / os.path.expandvars(remote.password_file)).read_text("utf-8-sig").rstrip("\r\n")
        elif remote.password_env:
            password = os.environ.get(remote.password_env, "")
            if not password:
                raise RemoteError(f"password_env: the variable {remote.password_env} is not set")
        if not remote.key_file:
            return None, password
        path = home / os.path.expandvars(remote.key_file)
        # The stubs say str, but paramiko passes it to cryptography, which needs bytes.
        return paramiko.PKey.from_path(path, password.encode() or None), ""  # type: ignore[arg-type]
    except OSError as error:
        raise RemoteError(f"cannot read {error.filename}: {error.strerror}") from None
    except (paramiko.SSHException, UnknownKeyType, ValueError, TypeError):
        raise RemoteError("the key or password file cannot be read: is the passphrase right?") from None
