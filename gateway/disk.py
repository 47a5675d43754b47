"""File operations that survive a power cut, and safe handling of names and folders that others can write to."""

import ctypes
import errno
import fcntl
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from gateway.errors import Trouble

SYNC_ONE_BY_ONE = 16

Problems = dict[Path, OSError]  # by the file or folder at fault


def note(problems: Problems, doing: str, path: Path, error: OSError) -> None:
    problems[path] = Trouble(f"cannot {doing} {path}: {error.strerror or error}")


@contextmanager
def folder(path: Path) -> Iterator[int]:
    """A descriptor of a real folder: a symlink put in its place is not followed."""
    descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def make_mailbox(path: Path) -> None:
    """With its parent's permissions, whatever the umask of the command that first needs it."""
    with suppress(FileExistsError):
        path.mkdir()
        path.chmod(path.parent.stat().st_mode & 0o777)
        sync(path.parent)


def check_usable(path: Path) -> None:
    """Raises unless files can be listed, made and removed in the folder."""
    with folder(path) as descriptor:
        if not os.access(path, os.R_OK | os.W_OK | os.X_OK):
            mode = os.fstat(descriptor).st_mode & 0o777
            raise PermissionError(errno.EACCES, f"{os.strerror(errno.EACCES)} (its mode is {mode:o})")


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def sync_volume(descriptor: int) -> bool:
    """For many files, far cheaper than a sync each. False if it failed, which may be for any file's fault."""
    syncfs = getattr(ctypes.CDLL(None), "syncfs", None)
    return syncfs is not None and syncfs(descriptor) == 0


def write_all(directory: Path, files: Iterable[tuple[str, bytes]], count: int, mode: int) -> None:
    """Write files durably."""
    together = count > SYNC_ONE_BY_ONE
    with folder(directory) as parent:
        for name, content in files:
            descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_NOFOLLOW, mode, dir_fd=parent)
            try:
                rest = memoryview(content)
                while rest:
                    rest = rest[os.write(descriptor, rest) :]
                if not together:
                    os.fsync(descriptor)
            finally:
                os.close(descriptor)
        if together and not sync_volume(parent):
            raise OSError(errno.EIO, "its volume could not be synced", str(directory))
        os.fsync(parent)


def replace_file(path: Path, content: bytes, mode: int = 0o600) -> None:
    """Readers see the old content or the new. For files that can be made again: it is not synced."""
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        temporary.write_bytes(content)
        temporary.chmod(mode)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """It takes its place only once it is written and durable."""
    temporary = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}")
    try:
        with open(temporary, "xb") as file:
            with suppress(FileNotFoundError):
                shutil.copymode(path, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise Trouble(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        temporary.unlink(missing_ok=True)


def move_across(source: Path, target: Path) -> None:
    """A regular file, to another mount. It appears there whole, and leaves its place only once that is durable."""
    temporary = target.with_name(".moving")
    shutil.copyfile(source, temporary)
    sync(temporary)
    temporary.rename(target)
    sync(target.parent)
    source.unlink()


def can_rename(source: Path, target: Path) -> bool:
    """Whether two folders are on one mount. The kernel checks that before it looks for the file."""
    name = f".probe-{secrets.token_hex(8)}"
    try:
        os.rename(source / name, target / name)
    except OSError as error:
        return error.errno != errno.EXDEV
    return True


@contextmanager
def lock(path: Path, *, wait: bool = True, shared: bool = False) -> Iterator[None]:
    """Raises BlockingIOError if it is held and `wait` is off. It is released when its process dies."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
    try:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)


def is_locked(path: Path) -> bool:
    try:
        with lock(path, wait=False, shared=True):
            return False
    except BlockingIOError:
        return True


def plain_name(name: str, limit: int = 120) -> str:
    """A sender's file name, made safe to use and to show. Its ending is kept."""
    name = re.sub(r"[^\w .,()+=@-]", "_", name).lstrip(". -") or "file"
    stem, suffix = os.path.splitext(name)
    suffix = suffix[:10]
    return stem.encode()[: limit - len(suffix.encode())].decode(errors="ignore") + suffix
