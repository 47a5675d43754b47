"""Finds a file's encoding and decodes it, whichever usual encoding it was saved in."""

import codecs
import re
from typing import NamedTuple

FALLBACK = "atr-windows-1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {"iso8859-1", "cp1252"}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.start + 1]
    return stray.decode("cp1252", "ignore") or stray.decode("latin-1"), error.start + 1


codecs.register_error(FALLBACK, _as_windows_1252)


class Decoded(NamedTuple):
    text: str
    warning: str = ""


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 4 and start[0] and not start[1] and not start[3]:
        return "utf-16-le"
    if len(start) >= 4 and start[1] and not start[0] and not start[2]:
        return "utf-16-be"
    return None


def decode(data: bytes) -> Decoded:
    """Raises UnicodeError for damaged UTF-16, and LookupError for an unknown declared encoding.

    Western text is almost never valid UTF-8 by chance, so the bytes outrank the declaration.
    """
    marked = marked_encoding(data[:4])
    if marked and marked != "utf-8-sig":
        return Decoded(data.decode(marked))
    data = data.removeprefix(codecs.BOM_UTF8)
    found = _DECLARED.match(data[:1024])
    declared = codecs.lookup(found[1].decode()).name if found else "utf-8"
    is_unicode = declared.startswith("utf") or declared == "ascii"
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        if declared in _WESTERN:
            return Decoded(data.decode("cp1252", FALLBACK))
        if not is_unicode:
            return Decoded(data.decode(declared))
        return Decoded(data.decode("utf-8", FALLBACK), "not valid UTF-8; read as Windows-1252")
    return Decoded(text, "" if is_unicode or text.isascii() else f"declared as {declared}; read as UTF-8")
