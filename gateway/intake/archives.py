"""Reads the documents of a ZIP and of the ZIPs inside it. The whole archive is checked before any of it is used."""

import errno
import os
import re
import shutil
import stat
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

from gateway import disk
from gateway.config import MEGABYTE, Limits
from gateway.wire.problems import BadFile, printable

__all__ = ()

_INDEX_ENTRY, _FILE_ENTRY = b"PK\x01\x02", b"PK\x03\x04"
_END_RECORD, _LONGEST_END = b"PK\x05\x06", 22 + 0xFFFF
_CLUTTER = ("thumbs.db", "desktop.ini")
_IN_MEMORY = 16 * MEGABYTE  # a larger inner ZIP goes to a temporary file
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, ValueError, OverflowError, NotImplementedError)


@dataclass
class _Total:
    """What an archive and those in it unpack to."""

    entries: int = 0
    size: int = 0
    documents: int = 0


def documents(file: IO[bytes], limits: Limits) -> Iterator[tuple[str, bytes]]:
    """Each with its name, after that of its inner ZIP. Raises BadFile before the first."""
    total = _Total()
    with _damage_refused(""):
        archive = _opened(file, limits)
        inner = _check(archive, limits, total)
    _check_stated_entries(archive, inner, limits, total.entries)
    for member in inner:
        with _damage_refused(member.filename), _extracted(archive, member) as content:
            if deeper := _check(_opened(content, limits), limits, total):
                shown = printable(f"{member.filename}/{deeper[0].filename}", 200)
                raise BadFile.of(
                    "zip",
                    f"The ZIP is nested more than one level deep: {shown}",
                    f"El ZIP tiene más de un nivel de anidamiento: {shown}",
                )
    if not total.documents:
        raise BadFile.of("empty", "The ZIP holds no files", "El ZIP no contiene ficheros")
    nested = set(inner)
    for member in _members(archive):
        if member not in nested:
            yield _name(member), archive.read(member)
            continue
        with _extracted(archive, member) as content, zipfile.ZipFile(content) as within:
            for document in _members(within):
                yield f"{_name(member)}/{_name(document)}", within.read(document)


def has_index(file: IO[bytes]) -> bool:
    """Whether its last part has arrived. The index of a ZIP inside it does not count."""
    size = file.seek(0, os.SEEK_END)
    start = file.seek(max(size - _LONGEST_END, 0))
    before, found, record = file.read().rpartition(_END_RECORD)
    if not found or len(record) < 18:
        return False
    length, offset = struct.unpack("<II", record[8:16])
    if before[-20:-16] == b"PK\x06\x07":  # ZIP64: this locator points at a record that lies just before it
        length, offset = 56 + 20, int.from_bytes(before[-12:-4], "little")
    return bool(offset + length >= start + len(before))


def _opened(file: IO[bytes], limits: Limits) -> zipfile.ZipFile:
    size = file.seek(0, os.SEEK_END)
    if size > limits.zip_mb * MEGABYTE + limits.zip_entries * 1024:
        raise _over_size(limits)
    file.seek(0)
    # Counted before zipfile builds an object for each entry. Stored inner ZIPs show theirs too.
    if sum(block.count(_INDEX_ENTRY) for block in iter(lambda: file.read(MEGABYTE), b"")) > 3 * limits.zip_entries:
        raise _over_count(limits)
    archive = zipfile.ZipFile(file)
    file.seek(0)
    if file.read(4) == _FILE_ENTRY and not has_index(file):
        # zipfile would read the last inner ZIP of one that is cut short, as if that were all.
        raise zipfile.BadZipFile("it is cut short, or is several archives joined")
    # One wrong length in the index makes zipfile pass over the entries after it without a word.
    file.seek(max(size - _LONGEST_END, 0))
    stated, found = _stated_entries(file.read()), len(archive.infolist())
    if stated not in (found % 0x10000, 0xFFFF):
        raise zipfile.BadZipFile(f"its index should list {stated} entries, and lists {found}")
    return archive


def _stated_entries(end: bytes) -> int:
    _, found, record = end.rpartition(_END_RECORD)
    return int.from_bytes(record[6:8], "little") if found else 0


def _check_stated_entries(archive: zipfile.ZipFile, inner: list[zipfile.ZipInfo], limits: Limits, count: int) -> None:
    """Thousands of small inner ZIPs are slow to open, and each says at its end how many entries it has."""
    for member in (member for member in inner if member.file_size <= _LONGEST_END):
        with _damage_refused(member.filename), archive.open(member) as content:
            stated = _stated_entries(content.read(_LONGEST_END))
        count += stated if stated != 0xFFFF else 0  # which says only that the count is elsewhere
        _check_limits(count, 0, limits)


def _check(archive: zipfile.ZipFile, limits: Limits, total: _Total) -> list[zipfile.ZipInfo]:
    """Returns the ZIPs in it, which add to the total what they hold and not themselves."""
    listed, inner = archive.infolist(), []
    _check_limits(len(listed), sum(member.file_size for member in listed), limits)
    for member in listed:
        _check_entry(member, limits)
        is_clutter = _is_clutter(member)
        if _is_named_zip(member) and not is_clutter:
            inner.append(member)  # extracting it checks it
            continue
        # Opening it compares its two names, so damage cannot make it look like clutter.
        with archive.open(member) as content:
            if not is_clutter and member.filename.lower().endswith(".xml") and content.read(4) == _FILE_ENTRY:
                inner.append(member)
                continue
            total.entries += 1
            total.size += member.file_size
            total.documents += not is_clutter
            _check_limits(total.entries, total.size, limits)
            while not is_clutter and content.read(MEGABYTE):  # reading to the end checks the CRC
                pass
    return inner


def _check_limits(entries: int, size: int, limits: Limits) -> None:
    if entries > limits.zip_entries:
        raise _over_count(limits)
    if size > limits.zip_mb * MEGABYTE:
        raise _over_size(limits)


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
    elif member.file_size > limits.xml_mb * MEGABYTE and not _is_named_zip(member):
        en = f"holds a file over the limit of {limits.xml_mb} MB (limits.xml_mb)"
        es = f"contiene un fichero que supera el límite de {limits.xml_mb} MB"
    else:
        return
    raise BadFile.of("zip", f"The ZIP {en}: {shown}", f"El ZIP {es}: {shown}")


@contextmanager
def _extracted(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as copy, archive.open(member) as content:
        shutil.copyfileobj(content, copy)
        yield copy


@contextmanager
def _damage_refused(inner: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        # A damaged offset makes zipfile seek before the start. It also takes a read error for damage.
        for cause in (error, error.__context__):
            if isinstance(cause, OSError) and cause.errno != errno.EINVAL:
                raise cause from None
        where = inner and f" ({printable(inner, 200)})"
        raise BadFile.of(
            "zip", f"The ZIP is damaged{where}: {printable(str(error), 200)}", f"El ZIP está dañado o incompleto{where}"
        ) from None


def _members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    return [member for member in archive.infolist() if not _is_clutter(member)]


def _path(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _name(member: zipfile.ZipInfo) -> str:
    return disk.plain_name(_path(member).name)


def _is_named_zip(member: zipfile.ZipInfo) -> bool:
    return member.filename.lower().endswith(".zip")


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    """Folders, and what macOS and Windows add when they zip one."""
    path = _path(member)
    is_folder = member.filename.endswith(("/", "\\"))
    return is_folder or path.name.startswith(".") or "__MACOSX" in path.parts or path.name.lower() in _CLUTTER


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
