"""A case as one ZIP, for an inspector or a retailer: its messages as they came and went, and its history in Spanish."""

import hashlib
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime
from typing import IO

from gateway import export, queries
from gateway.errors import Refused
from gateway.office import deadline_report
from gateway.queries import Data
from gateway.site import Site
from gateway.store import cases, registry
from gateway.wire.problems import printable
from processes.cases import Case

__all__ = ()

HISTORY = "historial.txt"


def parties(site: Site, case: Case) -> list[str]:
    """The retailers that have sent or been sent one of its messages."""
    named = (line["message"] for line in queries.timeline(site.db, case.id) if line["message"])
    return list(dict.fromkeys(map(_party, named)))


def write(site: Site, case: Case, target: IO[bytes], retailer: str = "") -> int:
    """Returns how many messages it holds.

    A retailer's copy has only what passed between it and the distributor, since the rest would tell it who the other
    retailer or the other holder is (RD 88/2026 article 8.5).
    """
    if retailer and (retailer := retailer.zfill(4)) not in (known := parties(site, case)):
        raise Refused(
            f"{retailer} is no party to {cases.label(case.id)}: its parties are {', '.join(known) or 'none'}",
            f"{retailer} no es parte en este caso",
        )
    details = queries.case_details(site, case, "es")
    timeline = [line for line in details["timeline"] if not retailer or _is_theirs(line, retailer)]
    lines, count = [*_heading(site, case, details, retailer), "", "HISTORIAL"], 0
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(name: str, at: datetime, content: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(name, at.timetuple()[:6]), content, zipfile.ZIP_DEFLATED)

        for line in timeline:
            lines += _told(line, is_whole=not retailer)
            if not (message := line["message"]):
                continue
            content = queries.message(site.db, cases.number_in(message["id"], "msg") or 0)["content"]
            if content is None:
                lines.append("    Su contenido se ha borrado, al cumplirse el plazo de conservación.")
                continue
            count += 1
            add(name := _name(count, message), datetime.fromisoformat(line["at"]), content)
            lines += (f"    Fichero: {name}", f"    SHA-256: {hashlib.sha256(content).hexdigest()}")
        add(HISTORY, site.now(), "\r\n".join((*lines, "")).encode("utf-8-sig"))
        if not retailer:
            add("case.json", site.now(), export.as_json(queries.case_details(site, case)).encode())
    return count


def _is_theirs(line: Data, retailer: str) -> bool:
    return bool(line["message"]) and _party(line["message"]) == retailer


def _party(message: Data) -> str:
    """The retailer that it went to, or came from."""
    return str(message["recipient" if message["deliveries"] else "sender"])


def _name(number: int, message: Data) -> str:
    """A sender chose its file's name, so only plain characters are kept."""
    if message["deliveries"]:
        return f"{number:02d}_enviado_{message['deliveries'][0]['file']}"
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", (message["file"] or "").rpartition("/")[2].rpartition(".")[0])[:100]
    return f"{number:02d}_recibido_{stem or message['id']}.xml"


def _heading(site: Site, case: Case, details: Data, retailer: str) -> Iterator[str]:
    agents, own = registry.agents(site.db)[case.sector], site.config.site

    def named(code: str) -> str:
        return printable(f"{code} {agents[code].name}" if code in agents else code)

    yield f"Caso {case.id}: {details['title']} ({case.process} {printable(case.code)})"
    yield f"CUPS: {printable(case.cups)}"
    yield f"Distribuidora: {own.code(case.sector)} {own.name}".rstrip()
    if retailer:
        yield f"Copia para {named(retailer)}, con los mensajes que ha enviado y recibido"
    else:
        yield f"Comercializadoras: {'; '.join(map(named, parties(site, case)))}"
    yield f"Generado el {site.now():%d/%m/%Y %H:%M}. Las horas son las de {own.zone}."
    if retailer in ("", case.sender) and (limits := list(deadline_report.of_case(site, case, "es"))):
        yield from ("", "PLAZOS")
        yield from map(_limit, limits)


def _limit(row: deadline_report.Row) -> str:
    days = row["days_late"]
    parts = (
        f"{row['what']}: hasta el {_day(row['due'])}" + (f", según {row['source']}" if row["source"] else ""),
        row["done"] and f"Hecho el {_day(row['done'])}",
        days and f"Retraso: {days} {'día' if days == 1 else 'días'}",
        row["delivered"] and f"Entregado el {_day(row['delivered'])}",
        row["remark"],
    )
    return ". ".join(part for part in parts if isinstance(part, str)) + "."


def _told(line: Data, *, is_whole: bool) -> Iterator[str]:
    why = f"regla {line['rule']}" if line["rule"] else line["actor"] if line["kind"] == cases.Entry.ACTION else ""
    yield printable(f"{_moment(line['at'])}  {cases.in_spanish(line['text'])}" + (f" ({why})" if why else ""), 4000)
    if is_whole and line["detail"]:
        yield from (f"    | {printable(part, 4000)}" for part in line["detail"].splitlines())
    for delivery in line["message"]["deliveries"] if line["message"] else ():
        left, at = delivery["published_at"], delivery["delivered_at"]
        how = "recogido" if delivery["delivered_to"] == "collected" else "entregado en su servidor"
        got = f"{how} el {_moment(at)}" if at else "aún sin entregar"
        yield f"    En el buzón el {_moment(left)}; {got}." if left else "    Aún no está en el buzón."


def _day(day: date) -> str:
    return f"{day:%d/%m/%Y}"


def _moment(moment: str) -> str:
    return f"{datetime.fromisoformat(moment):%d/%m/%Y %H:%M:%S}"
