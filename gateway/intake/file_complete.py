"""Tells from a file's content whether all of it has arrived."""

import os
import re

from gateway.config import MEGABYTE, Limits
from gateway.intake import archives
from gateway.wire.parsing import parse
from gateway.wire.problems import BadFile

__all__ = ()

ZIP_START = b"PK"
_MARKS_AND_BLANKS = b"\xef\xbb\xbf\xff\xfe \t\r\n\x1a"
_ROOT = re.compile(rb"(?s)(?:\s++|<!--.*?-->|<\?.*?\?>)*+<([\w:.-]+)[\s>]")
_UNPARSED = re.compile(rb"<[!?]")
_ENOUGH = 4096


def is_whole(descriptor: int, size: int, limits: Limits, *, closed: bool = True) -> bool:
    """A well-formed document is never the first part of a longer one, and a ZIP's index comes last.

    A `closed` file that more bytes could not mend counts as whole too, to be refused at once.
    """
    data = os.pread(descriptor, _ENOUGH, 0)
    if data.startswith(ZIP_START):
        with open(descriptor, "rb", closefd=False) as file:
            return archives.has_index(file) or (closed and size > limits.zip_mb * MEGABYTE)
    if size > limits.xml_mb * MEGABYTE:
        return closed
    if size > len(data):
        data = os.pread(descriptor, size, 0)
    if closed and _ends_its_root(data):
        return True
    try:
        parse(data, limits)
    except BadFile as bad:
        return closed and bad.cause in ("doctype", "too_large")
    except Exception:  # a fault of ours: reading it meets the same, and keeps the file for a person
        return False
    return True


def _ends_its_root(data: bytes) -> bool:
    """Its last tag can only be its root's end, so the usual file need not be parsed here.

    That tag could also stand in a comment or end an inner element, and zero bytes are a hole still to be filled.
    """
    if not (root := _ROOT.match(data := data.strip(_MARKS_AND_BLANKS))):
        return False
    name, body = root[1], data[root.end() :]
    return body.endswith(b"</%b>" % name) and not (b"<" + name in body or b"\0" in body or _UNPARSED.search(body))


def may_be_first_part(descriptor: int, size: int) -> bool:
    """It begins as XML or a ZIP does, and does not end with its root's closing tag."""
    # Without their zero bytes, UTF-16's tags read as UTF-8's.
    start, end = (os.pread(descriptor, _ENOUGH, at).replace(b"\0", b"") for at in (0, max(size - _ENOUGH, 0)))
    start = start.lstrip(_MARKS_AND_BLANKS)
    if root := _ROOT.match(start):
        return not end.rstrip(_MARKS_AND_BLANKS).endswith(b"</" + root[1] + b">")
    return start.startswith(b"<") or ZIP_START.startswith(start[:2])
