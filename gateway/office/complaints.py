"""What a clerk needs to handle a complaint: the codes to choose from, the cases it names, and a draft closing."""

import re
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from typing import Any

from msgspec.structs import replace

from gateway.errors import Refused
from gateway.site import Site
from gateway.store import cases
from gateway.wire.schemas import electricity_root, gas_root
from processes.cases import Case, Handling
from processes.complaints import codes, drafting, subtypes
from processes.complaints.codes import Result, Wanted
from processes.complaints.drafting import Draft
from processes.complaints.handling import remarks
from processes.complaints.subtypes import Asker
from processes.events import Action, Verb
from processes.identifiers import fold
from processes.registry import Sector
from processes.text import Text

__all__ = ()

CLOSING_LIMIT = 4000  # characters, in both sectors
_CLOSINGS = {Sector.ELECTRICITY: electricity_root("CierreReclamacion"), Sector.GAS: gas_root("A348")}
_ADDRESS = re.compile(r"https?://[!-~]{1,247}")


def other_subtypes(site: Site, case: Case) -> dict[str, Text]:
    """Those that it can be retyped as. One that the table lacks has no known type."""
    now, known = subtypes.of(case), subtypes.listed()
    offered = (known[code] for code in _listed(site, case, "Subtipo", "claimsubtype") if code in known)
    return {s.code: s.text for s in offered if s.asker is not Asker.NOBODY and (s.code, s.type) != (now.code, now.type)}


def results(site: Site, case: Case) -> dict[str, Text]:
    return {code: Result.describe(code) for code in _listed(site, case, "ResultadoReclamacion", "result")}


def details(site: Site, case: Case) -> dict[str, Text]:
    """Of its subtype."""
    own, listed = subtypes.of(case).code, _listed(site, case, "DetalleResultado", "resolutiondetail")
    return {code: codes.detail(code).text for code in listed if codes.detail(code).subtype == own}


def wanted() -> dict[str, Text]:
    return {kind.value: kind.text for kind in Wanted}


def checked(site: Site, case: Case, action: Action) -> Action:
    """With its codes as the schemas spell them. Each may have been given by its meaning."""
    if action.document and not _ADDRESS.fullmatch(action.document):
        raise Refused(
            "A document is an http or https address of up to 255 characters, with no spaces",
            "Un documento es una dirección http o https de hasta 255 caracteres, sin espacios",
        )
    offered = results(site, case) if action.verb is Verb.COMPLAINT_CLOSE else wanted()
    code = _chosen(action.code, offered)
    of_result = {key: text for key, text in details(site, case).items() if code in ("", codes.detail(key).result)}
    subtype = _chosen(action.subtype, other_subtypes(site, case))
    return replace(action, code=code, subtype=subtype, detail=_chosen(action.detail, of_result))


def parse_amount(text: str) -> Decimal:
    """Euros, as a person types them. "1.500" could be either of two numbers, so it is refused."""
    found = re.fullmatch(r"(\d{1,8}|\d{1,3}(?:\.\d{3}){1,2}(?=,))(?:[.,](\d\d?))?\s*€?", text.strip(), re.ASCII)
    if not found or len(whole := found[1].replace(".", "")) > 8:
        raise Refused(f"{text!r} is not an amount such as 1500.50", f"{text!r} no es un importe como 1500,50")
    return Decimal(f"{whole}.{(found[2] or '').ljust(2, '0')}")


def named(site: Site, case: Case) -> list[Case]:
    return drafting.cases_named(case, partial(cases.with_codes, site.db, case.sector))


def draft(site: Site, case: Case) -> Draft | None:
    if not (made := drafting.draft(case, named(site, case), site.today(), site.calendar, site.rules)):
        return None
    return made._replace(
        text=made.text[:CLOSING_LIMIT], detail=made.detail if made.detail in details(site, case) else ""
    )


def summary(site: Site, case: Case, language: str) -> dict[str, Any]:
    subtype, handling, made = subtypes.of(case), case.handling or Handling(), draft(site, case)

    def coded(code: str, text: Text) -> dict[str, str] | None:
        return {"code": code, "text": getattr(text, language)} if code else None

    sent = subtypes.get(case.request.subkind)
    return {
        "number": case.number if case.accepted else None,
        "type": subtype.type,
        "subtype": coded(subtype.code, subtype.text),
        "sent_as": coded(sent.code if handling.retyped else "", sent.text),
        "reply_due": case.reply_due if case.state == "consulting" else None,
        "remarks": [getattr(text, language) for text in remarks(case)] if case.is_open and case.accepted else [],
        "result": coded(case.result, Result.describe(case.result)),
        "detail": coded(handling.detail, codes.detail(handling.detail).text),
        "paid": handling.paid,
        "is_late": bool(case.limit and case.state != "cancelled" and (case.closed or site.today()) > case.limit),
        "draft": made and {"text": made.text, "result": made.result or None, "detail": made.detail or None},
    }


def _listed(site: Site, case: Case, electricity: str, gas: str) -> list[str]:
    """The codes that the closing's schema takes in the sector's element."""
    element = gas if case.sector is Sector.GAS else electricity
    return [code.strip() for code in site.schemas.codes(_CLOSINGS[case.sector], element)]


def _chosen(typed: str, offered: Mapping[str, Text]) -> str:
    """By its code, or by words that only one meaning has, in either language."""
    if not (words := fold(typed)):
        return ""
    if words.isdigit():
        found = [code for code in offered if code.lstrip("0") == words.lstrip("0")]
    else:
        found = [code for code, text in offered.items() if words in map(fold, text)]
        found = found or [code for code, text in offered.items() if any(words in fold(said) for said in text)]
    if len(found) != 1:
        listed = "".join(f"\n  {code}  {offered[code].en}" for code in found or offered)
        raise Refused(f"{typed!r} is not exactly one of these:{listed}", "Elija una opción de la lista")
    return found[0]
