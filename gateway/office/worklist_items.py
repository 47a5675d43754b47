"""Finding a worklist item, dismissing it, and reopening it."""

import sqlite3

from gateway.engine import session
from gateway.errors import NotFound, Refused
from gateway.site import Site
from gateway.store import cases, worklist
from gateway.store.cases import Entry
from processes.text import Text

__all__ = ()


def find_item(db: sqlite3.Connection, reference: str, *, or_handed_on: bool = False) -> sqlite3.Row:
    """An open worklist item, by its id or by the name of its file."""
    item = worklist.find(db, *_item_named(reference))
    if not item or (item["closed_at"] and not or_handed_on):
        raise NotFound(f"Nothing open on the worklist is {reference}", f"{reference} ya no está pendiente")
    return item


def _item_named(reference: str) -> tuple[int | None, str]:
    number = cases.number_in(reference, "item") or cases.number_in(f"item-{reference}", "item")
    return number, reference.rpartition("/")[2]


def dismiss(site: Site, reference: str, actor: str) -> None:
    with session(site) as opened:
        item = find_item(opened.db, reference)
        if item["follows_case"]:
            raise Refused(
                f"item-{item['id']} closes by itself when {cases.label(item['case_id'])} moves on: act on the case",
                "Este aviso se cierra solo cuando el caso avanza: actúe sobre el caso",
            )
        worklist.dismiss(opened.db, item["id"], opened.now, actor)
        if item["case_id"]:
            text = Text(f"Dismiss: {item['text_en']}", f"Dar por atendido: {item['text_es']}")
            cases.add_to_trail(opened.db, item["case_id"], opened.now, Entry.ACTION, text, actor=actor)
        opened.log("info", "dismissed", item=f"item-{item['id']}", actor=actor)


def reopen(site: Site, reference: str, actor: str) -> int:
    """Undo a dismissal: the item is back with its limit, and its file can be tried again. Returns its number."""
    with session(site) as opened:
        item = worklist.find_dismissed(opened.db, *_item_named(reference))
        if item is None:
            raise NotFound(f"Nothing that was dismissed is {reference}", "Ese aviso no consta como dado por atendido")
        if item["is_erased"]:
            raise Refused("Retention has erased what it was about", "Sus datos ya se han borrado")
        worklist.reopen(opened.db, item["id"])
        if item["case_id"]:
            text = Text(f"Reopen: {item['text_en']}", f"Reabrir: {item['text_es']}")
            cases.add_to_trail(opened.db, item["case_id"], opened.now, Entry.ACTION, text, actor=actor)
        opened.log("info", "reopened", item=f"item-{item['id']}", actor=actor)
    return int(item["id"])
