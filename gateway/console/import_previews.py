"""Keeps an uploaded list for an hour under a random name, so that the file imported is the one previewed."""

import re
import secrets
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO

from flask import abort, g

from gateway import disk
from gateway.upkeep import retention

__all__ = ()


def new_token() -> str:
    return secrets.token_hex(16)


def path_of(token: str, ending: str) -> Path:
    if not re.fullmatch(r"[0-9a-f]{32}", token):
        abort(400)
    folder: Path = g.site.folders.var / retention.PREVIEWS
    folder.mkdir(mode=0o700, exist_ok=True)
    retention.erase_previews(g.site)
    return folder / f"{token}.{ending}"


def keep_bad_rows(token: str, ending: str) -> AbstractContextManager[IO[bytes]]:
    return disk.whole_file(path_of(token, f"bad{ending}"))


def bad_rows(token: str) -> Path | None:
    return next((path for ending in ("xlsx", "csv") if (path := path_of(token, f"bad.{ending}")).exists()), None)
