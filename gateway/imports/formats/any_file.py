"""Opens a list with the reader that its content calls for, whatever the file's name says."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from gateway import decoding
from gateway.config import Limits
from gateway.imports.formats import csv_file, ods_file, xls_file, xlsx_file
from gateway.imports.formats.sheet import Score, Sheet
from gateway.imports.formats.workbook import check_size, reading
from gateway.imports.result import Unreadable
from processes.text import Text

__all__ = ()

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NOT_READ = {
    r"urn:schemas-microsoft-com:office:spreadsheet|<\?mso-application": Text(
        "an Excel 2003 XML spreadsheet", "una hoja de cálculo XML de Excel 2003"
    ),
    r"\A\s*(<(?!\?xml)|MIME-Version:)|<html": Text("a web page (HTML)", "una página web (HTML)"),
    r"\A\s*<\?xml": Text("an XML document", "un documento XML"),
}


@contextmanager
def opened(
    file: IO[bytes], score: Score, limits: Limits, choose: Callable[[Sequence[str]], str] | None
) -> Iterator[list[Sheet]]:
    """The tables that have a header. `choose` picks one of the files of a ZIP, and is None inside one."""
    file.seek(0)
    start = file.read(2048)
    file.seek(0)
    if start.startswith(OLD_EXCEL):
        reader = xls_file.opened(file, score, limits)
    elif not start.startswith(ZIP):
        _refuse_markup(start)
        reader = csv_file.opened(file, score)
    else:
        with reading(1), zipfile.ZipFile(file) as archive:
            check_size(archive, limits)
            names = archive.namelist()
        if "content.xml" in names:
            reader = ods_file.opened(file, score, limits)
        elif choose is None or not (lists := _lists_in(names)):
            reader = xlsx_file.opened(file, score, limits)
        else:
            reader = _unpacked(file, lists[0] if len(lists) == 1 else choose(lists), score, limits)
    with reader as sheets:
        yield sheets


def _refuse_markup(start: bytes) -> None:
    text = start.decode(decoding.marked_encoding(start[:4]) or "latin-1", "ignore")
    for pattern, what in _NOT_READ.items():
        if re.match(r"\s*(<[\w?!]|MIME-Version:)", text) and re.search(pattern, text, re.IGNORECASE):
            raise Unreadable(
                1,
                f"this is {what.en}, whatever its name: open it in a spreadsheet, and save it as .xlsx or CSV",
                f"es {what.es}, se llame como se llame: ábralo con una hoja de cálculo y guárdelo como .xlsx o CSV",
            )


def _lists_in(names: Sequence[str]) -> list[str]:
    """None in a workbook. Of several, a SIPS file of supply points is the one."""
    if "[Content_Types].xml" in names:
        return []
    visible = (name for name in names if not re.search(r"(^|/)(\.|__MACOSX)", name))
    lists = [name for name in visible if re.search(r"\.(csv|txt|tsv|xls[xm]?|ods)$", name, re.IGNORECASE)]
    return [name for name in lists if re.search(r"SIPS.*_PS_", name, re.IGNORECASE)] or lists


@contextmanager
def _unpacked(file: IO[bytes], name: str, score: Score, limits: Limits) -> Iterator[list[Sheet]]:
    with tempfile.TemporaryFile() as inner:
        try:
            with zipfile.ZipFile(file) as archive, archive.open(name) as content:
                shutil.copyfileobj(content, inner)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
            raise Unreadable(
                1,
                "the ZIP is damaged, has a password or is packed in an unusual way: unpack it, and import the list",
                "el ZIP está dañado, tiene contraseña o su compresión no es la usual: descomprímalo e importe la lista",
            ) from None
        with opened(inner, score, limits, None) as sheets:
            yield sheets
