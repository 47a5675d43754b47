"""The documents in a claimed file: itself, or the entries of a ZIP."""

import errno
import os
import re
import stat
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from gateway import disk
from gateway.config import MEGABYTE, Limits
from gateway.intake.inbox import ENDINGS, READ_FLAGS, ZIP_START
from gateway.wire.parsing import too_large
from gateway.wire.problems import BadFile, printable

_INDEX_ENTRY, _FILE_ENTRY = b"PK\x01\x02", b"PK\x03\x04"
_END_RECORD, _LONGEST_END = b"PK\x05\x06", 22 + 0xFFFF
_USUAL_SIZE = 32 * 1024
_CLUTTER = ("thumbs.db", "desktop.ini")


class Entry(NamedTuple):
    number: int  # 0 for a file that is no ZIP
    name: str
    data: bytes


def open_regular(path: Path | str) -> IO[bytes]:
    """Raises BadFile for anything but a readable regular file. A symlink is never followed."""
    if not stat.S_ISREG(os.lstat(path).st_mode):
        raise BadFile.of(
            "not_regular",
            "It is a symlink, a folder or another thing that is not a regular file",
            "Es un enlace, una carpeta u otra cosa que no es un fichero normal",
        )
    try:
        descriptor = os.open(path, READ_FLAGS)
    except PermissionError:
        raise BadFile.of(
            "unreadable",
            "The file's permissions do not let the gateway read it",
            "Los permisos del fichero no permiten leerlo",
        ) from None
    return open(descriptor, "rb", buffering=0)


def entries(file: IO[bytes], name: str, limits: Limits) -> Iterator[Entry]:
    """Raises BadFile, and for a ZIP does so before the first entry: none of a bad one is used."""
    if not name.lower().endswith(ENDINGS):
        raise wrong_ending()
    file.seek(0)
    start = file.read(_USUAL_SIZE)
    is_zip = start.startswith(ZIP_START) or (bool(start) and name.lower().endswith(".zip"))
    size = file.seek(0, os.SEEK_END)
    if size == len(start) and not is_zip:
        yield Entry(0, name, start)
        return
    file.seek(0)
    if is_zip:
        yield from _zip_entries(file, size, name, limits)
    elif size > limits.xml_mb * MEGABYTE:
        raise too_large(limits)
    else:
        yield Entry(0, name, file.read())


def wrong_ending() -> BadFile:
    return BadFile.of("unknown", "Only .xml and .zip files are read", "Solo se leen ficheros .xml y .zip")


def _zip_entries(file: IO[bytes], size: int, name: str, limits: Limits) -> Iterator[Entry]:
    if size > limits.zip_mb * MEGABYTE + limits.zip_entries * 1024:
        raise _over_size(limits)
    # Counted before zipfile builds an object for each entry.
    if sum(block.count(_INDEX_ENTRY) for block in iter(lambda: file.read(MEGABYTE), b"")) > 2 * limits.zip_entries:
        raise _over_count(limits)
    try:
        archive = zipfile.ZipFile(file)
        _check_count(file, size, len(archive.infolist()))
        members = _checked(archive, limits)
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        ValueError,
        OverflowError,
        NotImplementedError,
    ) as error:
        raise _damaged(error) from None
    except OSError as error:
        if error.errno != errno.EINVAL:  # a damaged offset makes zipfile seek before the start
            raise
        raise _damaged(error) from None
    for number, member in enumerate(members, start=1):
        inner = disk.plain_name(_path(member).name)
        yield Entry(number, f"{name}/{inner}", archive.read(member))


def _check_count(file: IO[bytes], size: int, found: int) -> None:
    """One wrong length in the index makes zipfile pass over the entries after it without a word."""
    file.seek(max(size - _LONGEST_END, 0))
    stated = int.from_bytes(file.read().rpartition(_END_RECORD)[2][6:8], "little")
    if stated not in (found % 0x10000, 0xFFFF):
        raise zipfile.BadZipFile(f"its index should list {stated} entries, and lists {found}")


def _checked(archive: zipfile.ZipFile, limits: Limits) -> list[zipfile.ZipInfo]:
    listed = archive.infolist()
    if len(listed) > limits.zip_entries:
        raise _over_count(limits)
    if sum(member.file_size for member in listed) > limits.zip_mb * MEGABYTE:
        raise _over_size(limits)
    for member in listed:
        _check_entry(member, limits)
        if _is_clutter(member):
            archive.open(member).close()  # this compares its two names, so damage cannot make it look like clutter
    members = [member for member in listed if not _is_clutter(member)]
    if not members:
        raise BadFile.of("empty", "The ZIP holds no files", "El ZIP no contiene ficheros")
    for member in members:
        with archive.open(member) as content:
            if content.read(4) == _FILE_ENTRY and member.filename.lower().endswith(".xml"):
                raise _nested(member)
            while content.read(MEGABYTE):  # reading to the end checks the CRC
                pass
    return members


def _check_entry(member: zipfile.ZipInfo, limits: Limits) -> None:
    path, shown = _path(member), printable(member.filename, 200)
    if path.is_absolute() or ".." in path.parts or re.match(r"[A-Za-z]:", member.filename):
        en, es = "names a path outside it", "nombra una ruta fuera de él"
    elif stat.S_ISLNK(member.external_attr >> 16):
        en, es = "holds a symlink", "contiene un enlace"
    elif member.flag_bits & 0x41:
        en, es = "is encrypted", "está cifrado"
    elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile cannot bound the memory that the other methods use.
        en, es = "uses a compression other than Deflate", "usa una compresión que no es Deflate"
    elif member.file_size > limits.xml_mb * MEGABYTE:
        en = f"holds a file over the limit of {limits.xml_mb} MB (limits.xml_mb)"
        es = f"contiene un fichero que supera el límite de {limits.xml_mb} MB"
    elif path.suffix.lower() == ".zip":
        raise _nested(member)
    else:
        return
    raise BadFile.of("zip", f"The ZIP {en}: {shown}", f"El ZIP {es}: {shown}")


def _path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    """Folders, and what macOS and Windows add when they zip one."""
    path = _path(member)
    is_folder = member.filename.endswith(("/", "\\"))
    return is_folder or path.name.startswith(".") or "__MACOSX" in path.parts or path.name.lower() in _CLUTTER


def _nested(member: zipfile.ZipInfo) -> BadFile:
    shown = printable(member.filename, 200)
    return BadFile.of("zip", f"The ZIP holds a nested ZIP: {shown}", f"El ZIP contiene otro ZIP: {shown}")


def _damaged(error: Exception) -> BadFile:
    said = printable(str(error), 200)
    return BadFile.of("zip", f"The ZIP is damaged: {said}", "El ZIP está dañado o incompleto")


def _over_size(limits: Limits) -> BadFile:
    return BadFile.of(
        "too_large",
        f"The ZIP unpacks to over the limit of {limits.zip_mb} MB (limits.zip_mb)",
        f"El ZIP supera el límite de {limits.zip_mb} MB descomprimido",
    )


def _over_count(limits: Limits) -> BadFile:
    return BadFile.of(
        "too_large",
        f"The ZIP has more entries than the limit of {limits.zip_entries} (limits.zip_entries)",
        f"El ZIP supera el límite de {limits.zip_entries} ficheros",
    )
