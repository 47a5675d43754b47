"""Opens an .xlsx workbook with openpyxl, mending on the way what openpyxl would refuse or misread."""

import io
import re
import zipfile
from typing import IO, Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

__all__ = ()

# "Strict Open XML" is the same format under other namespaces, which a part declares at its start.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_START = 2**16
# Only the formats of numbers matter. Some programs write these others in ways that openpyxl refuses.
_LOOKS = re.compile(rb"<((?:\w+:)?)(fonts|fills|borders|dxfs|colors|tableStyles)\b[^>]*(?<!/)>.*?</\1\2>", re.DOTALL)
_OF_LOOKS = re.compile(rb""" (?:fontId|fillId|borderId)=["']\d+["']""")
_NAMED_STYLES = re.compile(rb"<((?:\w+:)?)cellStyles\b[^>]*(?<!/)>.*?</\1cellStyles>", re.DOTALL)


def _transitional(content: bytes) -> bytes:
    for strict, usual in _STRICT.items():
        content = content.replace(strict, usual)
    return content


class _Part(io.RawIOBase):
    """A part whose start has been mended."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source, self._start = source, io.BytesIO(_transitional(source.read(_START)))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._start.read(len(buffer)) or self._source.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._source.close()
        super().close()


class _Archive:
    """As much of a ZipFile as openpyxl uses."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.filename, self.namelist, self.close = archive.filename, archive.namelist, archive.close

    def open(self, name: str) -> IO[bytes]:
        return io.BufferedReader(_Part(self._archive.open(name)))

    def read(self, name: str) -> bytes:
        content = _transitional(self._archive.read(name))
        return _OF_LOOKS.sub(b"", _NAMED_STYLES.sub(b"", _LOOKS.sub(b"", content))) if "styles" in name else content


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """With their escapes as they are written: openpyxl takes out a part of one, and leaves the others."""
        package: Any = self.package
        if (part := package.find(SHARED_STRINGS)) is None:
            return
        with self.archive.open(part.PartName[1:]) as source:
            for _, node in iterparse(source):
                if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                    text: Any = Text.from_tree(node)
                    self.shared_strings.append(text.content)
                    node.clear()

    def read_properties(self) -> None:
        """Who wrote it, and when, does not matter."""

    read_custom = read_theme = read_properties


def load(file: IO[bytes], *, data_only: bool) -> Any:
    reader: Any = _Reader(file, read_only=True, data_only=data_only, keep_links=False)
    reader.archive = _Archive(reader.archive)
    reader.read()
    return reader.wb
