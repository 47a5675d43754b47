"""The documents in a claimed file: itself, or the entries of a ZIP."""

import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from gateway.config import MEGABYTE, Limits
from gateway.intake import archives
from gateway.intake.file_complete import ZIP_START
from gateway.intake.inbox import ENDINGS, READ_FLAGS
from gateway.wire.parsing import too_large
from gateway.wire.problems import BadFile

_USUAL_SIZE = 32 * 1024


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
        for number, (inner, data) in enumerate(archives.documents(file, limits), start=1):
            yield Entry(number, f"{name}/{inner}", data)
    elif size > limits.xml_mb * MEGABYTE:
        raise too_large(limits)
    else:
        yield Entry(0, name, file.read())


def wrong_ending() -> BadFile:
    return BadFile.of("unknown", "Only .xml and .zip files are read", "Solo se leen ficheros .xml y .zip")
