"""Queues a notice to a consumer, by e-mail or on paper, and records that it was sent (rules C3, U3 and G16)."""

import sqlite3
from collections.abc import Iterable, Mapping
from datetime import datetime

from gateway.config import mail_address
from gateway.effects import letter_texts
from gateway.registry import addresses
from gateway.site import Site
from gateway.store import cases, letters
from gateway.store.cases import Entry
from gateway.store.database import transaction
from processes.outcome import Letter, News
from processes.registry import Agent, SupplyPoint
from processes.text import Text

__all__ = ()

_RULES = {News.ANNOUNCED: "U3", News.WITHDRAWN: "U3", News.CONNECTED: "G16"}
_MASCULINE = (News.FAILED, News.ANNOUNCED, News.CONNECTED)
_UNDOES = {News.CANCELLED: News.ACCEPTED, News.FAILED: News.ACCEPTED, News.WITHDRAWN: News.ANNOUNCED}


def queue(site: Site, letter: Letter, point: SupplyPoint, agents: Mapping[str, Agent], now: datetime) -> None:
    """In the decision's own transaction."""
    case, holder, news = letter.case, letter.to, letter.news
    if (undone := _UNDOES.get(news)) and letters.drop_waiting(site.db, case.id, undone, now):
        text = Text(
            f"The consumer's notice of the {undone.text.en} had not left, and is dropped",
            f"La carta de {undone.text.es} al consumidor no había salido, y se retira",
        )
        cases.add_to_trail(site.db, case.id, now, Entry.DECIDED, text, rule=_RULES.get(news, "C3"))
    place = addresses.lines(holder.fiscal_address or point.installation.address, case.sector, site.db)
    email = mail_address(holder.email) if site.config.mail.notices else ""
    addressee = "\n".join(filter(None, (holder.full_name, *place)))
    letters.add(site.db, case.id, now, news, addressee, letter_texts.body(site, letter, point, agents), email)
    how = Text("by mail", "por correo electrónico") if email else Text("by letter", "por carta")
    text = Text(
        f"The consumer is to be told of the {news.text.en}, {how.en}",
        f"Hay que comunicar al consumidor {_named(news)}, {how.es}",
    )
    cases.add_to_trail(site.db, case.id, now, Entry.DECIDED, text, rule=_RULES.get(news, "C3"))


def _named(news: News) -> str:
    return f"{'el' if news in _MASCULINE else 'la'} {news.text.es}"


def get(site: Site, letter_id: int) -> sqlite3.Row | None:
    return letters.get(site.db, letter_id)


def to_print(site: Site, limit: int = -1) -> list[sqlite3.Row]:
    return letters.to_print(site.db, limit, is_mailing=site.config.mail.notices)


def count_to_print(site: Site) -> int:
    return letters.count_to_print(site.db, is_mailing=site.config.mail.notices)


def note_printed(site: Site, letter_ids: Iterable[int], actor: str) -> None:
    with transaction(site.db):
        for letter in filter(None, (letters.get(site.db, letter_id) for letter_id in letter_ids)):
            _finish(site, letter, Text("printed", "impresa"), actor)


def note_mailed(site: Site, letter: sqlite3.Row) -> None:
    with transaction(site.db):
        _finish(site, letter, Text("mailed", "enviada por correo electrónico"), cases.GATEWAY)


def put_on_paper(site: Site, letter: sqlite3.Row) -> None:
    text = Text(
        "The consumer could not be mailed, so a letter is to be printed",
        "No se ha podido escribir al consumidor por correo electrónico: hay que imprimir la carta",
    )
    with transaction(site.db):
        letters.put_on_paper(site.db, letter["id"])
        rule = _RULES.get(letter["news"], "C3")
        cases.add_to_trail(site.db, letter["case_id"], site.now(), Entry.DECIDED, text, rule=rule)


def _finish(site: Site, letter: sqlite3.Row, how: Text, actor: str) -> None:
    if letters.finish(site.db, letter["id"], site.now()):
        news = News(letter["news"]).text
        text = Text(f"The consumer's notice of the {news.en}: {how.en}", f"Carta de {news.es} al consumidor: {how.es}")
        cases.add_to_trail(site.db, letter["case_id"], site.now(), Entry.ACTION, text, actor=actor)
