"""Writes the office's mail, in Spanish. It names points and cases, and never a customer."""

import sqlite3
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from gateway.effects import consumer_letters
from gateway.site import Site
from gateway.store import mail, worklist
from gateway.store.cases import in_spanish
from gateway.upkeep import deadlines
from gateway.wire.problems import printable
from processes.text import Text

__all__ = ()

MOST_LISTED = 100  # under each heading
# The text of these can quote a customer's data.
_KINDS = {
    "refused": "Fichero no admitido",
    "set_aside": "Fichero apartado",
    "failed": "Fichero que no se pudo responder",
    "handed_on": "Fichero para otro sistema",
    worklist.TIMER_FAILED: "Falló un vencimiento",
}


class Written(NamedTuple):
    subject: str
    body: str


def daily(site: Site) -> Written:
    db, today, horizon = site.db, site.today(), deadlines.horizon(site)
    seen = mail.seen_up_to(db, today, site.calendar.add_business_days(today, -1))
    items = list(worklist.listed(db))
    new = {item["id"] for item in items if not mail.was_listed(db, item, seen)}
    pressing = [item for item in items if _is_ours(item) and item["due"] <= horizon]
    late, soon = ([item for item in pressing if (item["due"] < str(today)) is is_late] for is_late in (True, False))
    new_only = new - {item["id"] for item in pressing}
    others = [item for item in items if item["id"] in new_only]
    parts = [f"Resumen del {today:%d/%m/%Y}"]
    for title, listed in (("Fuera de plazo", late), ("Vence pronto", soon), ("Nuevo", others)):
        parts += _section(site, title, listed, new - new_only)
    if rest := len(items) - len(pressing) - len(others):
        parts.append(f"Otros asuntos pendientes: {rest}.")
    if waiting := consumer_letters.count_to_print(site):
        parts.append(f"Cartas a consumidores por imprimir: {waiting}.\n  {site.config.console.address}/letters")
    if len(parts) == 1:
        parts.append("No hay nada pendiente.")
    subject = f"ATR {today:%d/%m/%Y}: fuera de plazo {len(late)}, vencen pronto {len(soon)}, nuevos {len(new)}"
    return Written(subject, _closed(site, parts))


def urgent(site: Site) -> list[sqlite3.Row]:
    """Not yet mailed, and on its last day or past it; or given no more than the next business day to begin with."""

    def is_urgent(item: sqlite3.Row) -> bool:
        opened = date.fromisoformat(item["opened_at"][:10])
        return bool(item["due"] <= str(max(today, site.calendar.add_business_days(opened, 1))))

    today = site.today()
    near = worklist.listed(site.db, due_by=site.calendar.add_business_days(today, 1))
    return [item for item in near if _is_ours(item) and is_urgent(item) and not mail.is_alerted(site.db, item)]


def alert(site: Site, items: Sequence[sqlite3.Row]) -> Written:
    parts = list(_section(site, "No puede esperar al próximo resumen", items, set()))
    return Written(f"ATR urgente: plazos de menos de 24 horas ({len(items)})", _closed(site, parts))


def hold(why: Text) -> Written:
    body = f"{why.es}.\n\nMientras tanto no se responde ninguna solicitud ni se vigilan los plazos.\n"
    return Written("ATR urgente: el trabajo está detenido", body)


def _is_ours(item: sqlite3.Row) -> bool:
    return bool(item["due"]) and item["kind"] not in worklist.NOT_OURS


def _section(site: Site, title: str, items: Sequence[sqlite3.Row], marked: set[int]) -> Iterator[str]:
    if items:
        yield f"{title.upper()} ({len(items)})"
    for item in items[:MOST_LISTED]:
        what = _KINDS.get(item["kind"], in_spanish(item["text_es"])) + (" (nuevo)" if item["id"] in marked else "")
        due = item["due"] and f"plazo: {date.fromisoformat(item['due']):%d/%m/%Y}"
        about = " · ".join(filter(None, (item["process"], item["cups"], due)))
        page = f"cases/{item['case_id']}" if item["case_id"] else f"files/{item['file_id']}" if item["file_id"] else ""
        lines = (printable(what), printable(about), f"{site.config.console.address}/{page}")
        yield "- " + "\n  ".join(filter(None, lines))
    if len(items) > MOST_LISTED:
        yield f"Y {len(items) - MOST_LISTED} más."


def _closed(site: Site, parts: list[str]) -> str:
    return "\n\n".join((*parts, f"Todo lo pendiente: {site.config.console.address}/\n"))
