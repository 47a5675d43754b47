"""The console's two languages. Pages are written in English, and spanish.toml translates them."""

import re
import tomllib
from collections.abc import Container, Iterator, Mapping
from datetime import date, datetime
from pathlib import Path

from flask import Flask, g, request, url_for
from markupsafe import Markup

from gateway import queries
from gateway.operations import VERBS
from gateway.registry import addresses, catalog, in_words, vocabulary
from gateway.store.cases import in_spanish
from gateway.wire import meanings
from processes.cases import Case
from processes.catalog import PROCEDURES
from processes.gas import products
from processes.registry import Sector, SelfConsumption
from processes.request_details import Announced, GasSupply, OwnReadings
from processes.roles import Requested
from processes.text import Text

SPANISH: dict[str, str] = tomllib.loads(Path(__file__).with_name("spanish.toml").read_text(encoding="utf-8"))
# Names that the program uses for states and kinds, as people say them.
NAMES = {
    "held": "Held for review",
    "municipalities": "Municipalities",
    "consulting": "Waiting for a reply",
    "accepted": "Accepted",
    "field_work": "Field work",
    "incident": "Open incident",
    "awaiting_reading": "Waiting for a reading",
    "paused": "Paused",
    "announced": "Announced",
    "suspended": "Supply cut",
    "activated": "Activated",
    "rejected": "Rejected",
    "rejected_later": "Rejected after acceptance",
    "cancelled": "Cancelled",
    "resolved": "Resolved",
    "complaint": "Complaint",
    "open": "Open",
    "closed": "Closed",
    "active": "In service",
    "terminated": "Contract ended",
    "never": "Never had a contract",
    "review": "Held for review",
    "answer_near": "Answer near its limit",
    "answer_missed": "Answer overdue",
    "field_overdue": "Field work overdue",
    "reading": "Reading missing",
    "planned": "Planned",
    "attention": "Needs attention",
    "call_back": "Call the crew back",
    "timer_failed": "Timer failed",
    "refused": "File refused",
    "set_aside": "File set aside",
    "failed": "Could not be answered",
    "handed_on": "For another system",
    "decided": "Processed",
    "duplicate": "Repeated: not answered again",
    "processing": "Being processed",
    "waiting": "Still to be dealt with",
    "dismissed": "Dismissed, with no answer from here",
    "answered": "Answered when it was tried again",
    "retried": "Tried again, and not answered",
    "unpublished": "Not in its folder yet",
    "undelivered": "Not delivered to the remote",
    "uncollected": "Not collected",
    "electricity": "Electricity",
    "gas": "Gas",
    "agents": "Agents",
    "points": "Supply points",
    "readings": "Readings",
    "meters": "Meters",
    "products": "Gas products",
    "self-consumption": "Self-consumption",
    "real": "Real",
    "estimated": "Estimated",
    "customer": "From the customer",
    "operator": "operator",
    "reconcile": "nightly audit",
    "import": "import",
    "technician": "technician",
    "viewer": "read only",
    "retailer": "Retailer",
    "last_resort": "Last-resort retailer",
    "blocked": "Blocked",
    "disqualified": "Disqualified",
}


def asked_for(case: Case, unchanged: Container[str] = ()) -> str:
    """The request in a few words, without the terms that it only repeats."""
    request, terms = case.request, case.request.terms
    process = PROCEDURES[case.process]
    if process.is_complaint:
        return ""
    phrases = (
        process.kinds.get(request.kind),
        meanings.table(case.sector).get("TipoSolicitudAdministrativa", {}).get(0, {}).get(request.subkind)
        or process.kinds.get(request.subkind),
    )
    parts = [say(phrase) for phrase in phrases if phrase]
    watts = sum(generator.power_w for unit in terms.self_consumption or () for generator in unit.generators)
    if watts and "self-consumption.power_w" not in unchanged:
        parts.append(f"{say('Self-consumption')} {say(in_words.amounts('W', watts))}")
    if terms.powers_w and request.kind != "S" and not ("powers_w" in unchanged and "tariff" in unchanged):
        tariff = vocabulary.of("points", "tariff", case.sector).meanings.get(terms.tariff, in_words.same(terms.tariff))
        parts.append(f"{say(tariff)} {say(in_words.amounts('W', *terms.powers_w))}".strip())
    if terms.daily_kwh and request.kind != "01":
        parts.append(f"{figure(terms.daily_kwh)} kWh/{say('day')}")
    parts += _details(case)
    if request.reference and not process.is_own:
        parts.append(say("Undo the request {code}", code=request.reference))
    return " · ".join(parts)


def _details(case: Case) -> Iterator[str]:
    match case.request.details:
        case Announced(unit=SelfConsumption() as unit):
            yield unit.cau
            yield from (say(in_words.amounts("W", each.power_w)) for each in unit.generators if each.power_w)
        case OwnReadings() as read:
            yield f"{day(read.day)}: {' / '.join(figure(register.value) for register in read.registers)}"
        case GasSupply(place=place):
            yield addresses.address(place, case.sector, g.site.db)
    for product in products.asked(case):
        capacity = f" {figure(product.daily_kwh)} kWh/{say('day')}" if product.daily_kwh else ""
        yield f"{say(products.Type.describe(product.type))} {product.toll}{capacity}"


def say(text: str | Text, **values: object) -> str:
    """Plain text: the template escapes it, values and all."""
    spanish = g.get("language", "es") == "es"
    if isinstance(text, Text):
        return in_spanish(text.es) if spanish else text.en
    return (SPANISH[text] if spanish else text).format(**values)


def retailer_of(case: Mapping[str, str]) -> str:
    """The one that asks, or else the one that the distributor tells."""
    return case["sender" if isinstance(PROCEDURES[case["process"]], Requested) else "other"]


def agent(code: str | None, of: str | None = None) -> str:
    """With its name. `of` is a sector or a process; without one that tells, the code is looked for in each sector."""
    if "agents" not in g:
        g.agents = queries.agents(g.site.db)
    sector = PROCEDURES[of].sector if of and of in PROCEDURES else of
    known = next((own[code] for each, own in g.agents.items() if code in own and sector in (each, None)), None)
    if known is None and sector not in (*Sector, None):
        return agent(code)
    return f"{code} · {known.name}" if known else code or ""


def title_of(process: str) -> str:
    return say(PROCEDURES[process].title) if process in PROCEDURES else ""


def as_said(text: str | Text) -> str:
    """Of a text that is in both languages, or already in the page's."""
    return say(text if isinstance(text, Text) else Text(text, text))


def option(code: str, text: Text) -> str:
    """A choice of a list. A code of our own, in lower case, goes by its words alone."""
    said = say(text)
    return said if said and code.islower() else " · ".join(filter(None, (code, said)))


def name(key: str) -> str:
    return say(NAMES[key]) if key in NAMES else key


def column_labels(kind: str) -> dict[str, str]:
    """In English a column goes by the manual's name."""
    labels = {key: column.label if g.language == "es" else key for key, column in catalog.columns(kind).items()}
    return labels | {
        "sheet": say("Sheet"),
        "file": say("File"),
        "power_unit": say("Unit"),
        "daily_unit": say("Unit"),
        "header": say("Header"),
    }


def day(value: date | str | None) -> str:
    return f"{date.fromisoformat(str(value)[:10]):%d/%m/%Y}" if value else ""


def moment(value: str) -> str:
    return f"{datetime.fromisoformat(value):%d/%m/%Y %H:%M}"


def figure(value: object) -> str:
    text = "" if value is None else str(value)
    return text.replace(".", ",") if g.language == "es" else text


def linked(text: str) -> Markup:
    """A retailer's text, with its http and https addresses as links. Nothing else in it becomes one."""
    parts = re.split(r"(?i)((?<!\S)https?://[^\s/]\S*)", text)
    link = Markup('<a href="{0}" rel="noopener noreferrer" target="_blank">{0}</a>')
    return Markup().join(link.format(part) if n % 2 else part for n, part in enumerate(parts))


def with_args(endpoint: str | None = None, **changes: object) -> str:
    """This page's address, or another's, with the same query but for `changes`."""
    kept = {key: value for key, value in request.args.items() if key.isalpha() and key != "endpoint" and value}
    return url_for(endpoint or request.endpoint or "", **{**kept, **changes})  # type: ignore[arg-type]


def install(app: Flask) -> None:
    app.jinja_env.globals.update(_=say, with_args=with_args, option=option, verbs_said=VERBS)
    app.jinja_env.filters.update(
        name=name,
        day=day,
        moment=moment,
        figure=figure,
        linked=linked,
        said=as_said,
        agent=agent,
        number=lambda label: int(label.rpartition("-")[2]),
        retailer_of=retailer_of,
        title_of=title_of,
    )
