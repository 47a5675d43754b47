"""Logs in to an SFTP server: checks its pinned host key, then offers our key, our password, or both."""

from typing import Any

import paramiko
from paramiko.ssh_exception import IncompatiblePeer

from gateway.config import Remote
from gateway.remote.keys import RemoteError
from gateway.wire.problems import printable

__all__ = ()

_RSA = ("rsa-sha2-512", "rsa-sha2-256")
_SHA1 = "ssh-rsa signs with SHA-1, which is no longer safe: ask its owner for rsa-sha2-256 or an Ed25519 key"
_LISTS = {"kex": "kex_algo_list", "host key": "server_key_algo_list", "ciphers": "server_encrypt_algo_list"}
_LISTS |= {"macs": "server_mac_algo_list"}


class Transport(paramiko.Transport):
    """It keeps what the server offered, which paramiko leaves out of its error."""

    offered: dict[str, list[str]] | None = None

    def _really_parse_kex_init(self, *arguments: Any, **options: Any) -> Any:
        parsed = super()._really_parse_kex_init(*arguments, **options)  # type: ignore[misc]
        self.offered = self.offered or parsed
        return parsed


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


def verify_host(transport: Transport, remote: Remote) -> None:
    pinned = pinned_keys(remote)
    wanted = {name for kind, _ in pinned for name in (_RSA if kind == "ssh-rsa" else (kind,))}
    options = transport.get_security_options()
    options.key_types = sorted(options.key_types, key=lambda name: name not in wanted)
    transport.banner_timeout = transport.auth_timeout = remote.timeout_seconds
    try:
        transport.start_client()
    except IncompatiblePeer as error:
        lists = transport.offered or {}
        offered = [name for word, key in _LISTS.items() if word in str(error) for name in lists.get(key, ())]
        said = f"{error}: it offers only {printable(', '.join(offered), 300)}" if offered else str(error)
        raise RemoteError(f"{said}. {_SHA1}" if "ssh-rsa" in offered else said) from None
    shown = transport.get_remote_server_key()
    if shown.get_base64() not in {key for _, key in pinned}:
        raise RemoteError(
            f"the host key is not the pinned one, so nothing was sent: the server shows "
            f"{shown.get_name()} {shown.fingerprint}"
        )


def log_in(transport: Transport, user: str, key: paramiko.PKey | None, password: str) -> None:
    """A server may want both, in either order."""
    ways = [way for way, given in (("key", key), ("password", password or not key)) if given]
    accepted: list[str] = []
    wanted: list[str] = []
    for way in (*ways, *ways[:-1]):
        if way in accepted:
            continue
        try:
            wanted = (
                transport.auth_publickey(user, key) if key and way == "key" else transport.auth_password(user, password)
            )
        except paramiko.BadAuthenticationType as error:
            wanted = error.allowed_types
        except paramiko.AuthenticationException as error:
            if not transport.is_active():
                raise
            only_sha1 = "pubkey algorithm" in str(error)
            why = f"takes no SHA-2 signature by an RSA key. {_SHA1}" if only_sha1 else f"refuses the {way} of {user}"
            if way == "key" and isinstance(key, paramiko.RSAKey) and not only_sha1:
                why += ". It does not know that key, or takes only SHA-1 signatures (ssh-rsa), which are not made here"
            raise RemoteError(f"Authentication failed: the server {why}") from None
        else:
            if transport.is_authenticated():
                return
            accepted.append(way)
    done = f"accepts the {' and the '.join(accepted)}, and also " if accepted else ""
    hint = (
        "" if password or wanted == ["publickey"] else ". Give password_file, and passphrase_file for an encrypted key"
    )
    raise RemoteError(f"Authentication failed: the server {done}wants {printable(' or '.join(wanted), 100)}{hint}")
