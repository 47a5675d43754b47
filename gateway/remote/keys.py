"""Loads a remote's private key, in any usual format, and its password."""

import io
import os
from pathlib import Path

import paramiko
from cryptography.exceptions import InvalidTag, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

from gateway.config import Remote
from gateway.host import passwords

__all__ = ()

_CERTIFICATE = "-cert.pub"
_NO_PRIVATE_KEY = "it is not a private key in OpenSSH's, PEM or PKCS#8 format"


class RemoteError(Exception):
    """The connection is of no more use."""


def credentials(remote: Remote, home: Path) -> tuple[paramiko.PKey | None, str]:
    """The key, and the password to log in with.

    An encrypted key with no passphrase of its own takes the password for it, which is then never sent.
    """
    try:
        password = passwords.read(home, "password", remote.password_file, remote.password_env)
        if not remote.key_file:
            return None, password
        passphrase = passwords.read(home, "passphrase", remote.passphrase_file, remote.passphrase_env)
        path = Path(str(home / os.path.expandvars(remote.key_file)).removesuffix(_CERTIFICATE))
        key, was_encrypted = _key(path, passphrase or password)
        if (certificate := Path(f"{path}{_CERTIFICATE}")).exists():
            key.load_certificate(str(certificate))
        return key, "" if was_encrypted and not passphrase else password
    except passwords.Unreadable as error:
        raise RemoteError(str(error)) from None
    except OSError as error:
        raise RemoteError(f"cannot read {error.filename}: {error.strerror}") from None
    except (paramiko.SSHException, ValueError) as error:
        raise RemoteError(f"key_file: {error}") from None


def _key(path: Path, passphrase: str) -> tuple[paramiko.PKey, bool]:
    """paramiko's own readers know neither PKCS#8 nor every cipher, so cryptography reads the file."""
    data = path.read_bytes()
    if data.startswith(b"PuTTY-"):
        raise ValueError("it is in PuTTY's format: export it from PuTTYgen as an OpenSSH key")
    try:
        loaded, was_encrypted = _load(data, None), False
    except TypeError:
        if not passphrase:
            raise ValueError("it is encrypted: give passphrase_file or passphrase_env") from None
        try:
            loaded, was_encrypted = _load(data, passphrase.encode()), True
        except (ValueError, InvalidTag):
            raise ValueError("the passphrase is wrong") from None
    except ValueError:
        raise ValueError(_NO_PRIVATE_KEY) from None
    if isinstance(loaded, rsa.RSAPrivateKey):
        return paramiko.RSAKey(key=loaded), was_encrypted
    if isinstance(loaded, ec.EllipticCurvePrivateKey) and loaded.curve.name in ("secp256r1", "secp384r1", "secp521r1"):
        return paramiko.ECDSAKey(vals=(loaded, loaded.public_key())), was_encrypted
    if isinstance(loaded, ed25519.Ed25519PrivateKey):
        plain = loaded.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
        )
        return paramiko.Ed25519Key(file_obj=io.StringIO(plain.decode())), was_encrypted
    raise ValueError("its type is not one of Ed25519, ECDSA and RSA")


def _load(data: bytes, passphrase: bytes | None) -> object:
    """Raises TypeError for an encrypted key without its passphrase."""
    try:
        if b"BEGIN OPENSSH PRIVATE KEY" in data:
            return serialization.load_ssh_private_key(data, passphrase)
        if b"-----BEGIN " in data:
            return serialization.load_pem_private_key(data, passphrase)
        return serialization.load_der_private_key(data, passphrase)
    except UnsupportedAlgorithm as error:
        said = f"{error}. To change its cipher: ssh-keygen -p -Z aes256-ctr -f FILE"
        raise RemoteError(f"key_file: it cannot be used. {said}") from None
