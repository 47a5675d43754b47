"""Tells Excel's "CSV (MS-DOS)" and "CSV (Macintosh)" from Windows-1252, which nothing in such a file declares.

Each reading of the file's accented words is scored by how many come out as words of Spain's languages. A general
detector of encodings guesses badly here: a list has few accents, and they are in names.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import IO

__all__ = ()

NAMES = {"cp850": "MS-DOS (code page 850)", "mac_roman": "Macintosh (Mac Roman)"}
_WORD = re.compile(rb"[A-Za-z0-9]{0,30}[\x80-\xff][A-Za-z0-9\x80-\xff]{0,60}")
_ENOUGH = 2000
_LOWER, _UPPER = "a-záéíóúñüçàèòïãõâêôöä", "A-ZÁÉÍÓÚÑÜÇÀÈÒÏÃÕÂÊÔÖÄ"
_PLAUSIBLE = re.compile(rf"[{_UPPER}]?[{_LOWER}]{{2,}}|[{_UPPER}]{{2,}}|[{_UPPER}][{_LOWER}]|[a-zA-Z0-9]*")
# What stands between two words in Windows text: l’Alba, Mayor–Sol, 2ºB, and a space that does not break.
_BETWEEN = re.compile(r"(?<=\b[dlsnmDLSNMO])[’´]|[–—](?![a-z])|\xa0|[ºª°·€“”«»]")
# A space that does not break after one capital is the á of MS-DOS, as in Sánchez. A ç never stands before a consonant.
_IMPOSSIBLE = re.compile(r"(?:^|\b[A-Z])\xa0[a-z]|[çÇ](?i:[b-df-hj-np-tv-z])")


def unusual(file: IO[bytes]) -> str | None:
    """The file's encoding, if it is one of `NAMES`."""
    words = [word for word in islice(_accented(file), _ENOUGH) if not _is_utf8(word)]
    scores = {name: sum(_is_plausible(word.decode(name, "replace")) for word in words) for name in ("cp1252", *NAMES)}
    best = max(scores, key=scores.__getitem__)
    return best if best in NAMES else None


def _accented(file: IO[bytes]) -> Iterator[bytes]:
    while chunk := file.read(2**20):
        if not chunk.isascii():
            yield from _WORD.findall(chunk + file.readline(2**16))


def _is_utf8(word: bytes) -> bool:
    return word.decode("utf-8", "ignore").encode() == word


def _is_plausible(word: str) -> bool:
    return not _IMPOSSIBLE.search(word) and all(_PLAUSIBLE.fullmatch(part) for part in _BETWEEN.split(word))
