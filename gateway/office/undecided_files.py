"""Lists the files that opened no case, for the console."""

import sqlite3
from typing import Any

from gateway import queries
from gateway.errors import NotFound
from gateway.site import Site
from gateway.store import files, registry, undecided
from processes.identifiers import code_key, cups_key
from processes.registry import Sector

__all__ = ()

STANDINGS = ("waiting", "dismissed", "answered", "retried")


def find(site: Site, text: str, limit: int, offset: int = 0, standing: str = "") -> list[dict[str, Any]]:
    """By name, sender, request code, or the start of a CUPS."""
    squeezed = "".join(text.split()).upper()
    cups = cups_key(squeezed) if len(squeezed) >= 12 else ""
    rows = undecided.find(
        site.db, name=text, code=code_key(squeezed), cups=cups, limit=limit, offset=offset, stands=standing
    )
    return [
        {**row, **queries.standing(site.db, row["id"]), "messages": undecided.messages_of(site.db, row["id"], 3)}
        for row in rows
    ]


def stranger(site: Site, file_id: int) -> sqlite3.Row | None:
    """The file's first message, if it is for this distributor and was set aside from a sender that is no agent."""
    for message in undecided.messages_of(site.db, file_id, 1):
        sector = Sector(message["sector"])
        is_ours = message["outcome"] == "set_aside" and message["recipient"] == site.config.site.code(sector)
        if is_ours and message["sender"] not in registry.agents(site.db)[sector]:
            return message
    return None


def waiting_like(site: Site, message: sqlite3.Row) -> list[int]:
    """The open items of all that its sender has had set aside."""
    return undecided.waiting_from(site.db, message["sector"], message["sender"], message["recipient"])


def content(site: Site, file_id: int) -> tuple[str, bytes | None]:
    """Of any file, with its name."""
    if (row := files.get(site.db, file_id)) is None:
        raise NotFound(f"No file {file_id}", f"No existe el fichero {file_id}")
    return row["name"], files.content(site.db, file_id)
