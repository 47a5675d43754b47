"""The messages of process 50."""

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading, writing
from processes.gas.base import A13_50
from processes.outcome import Kind

__all__ = ()


def _facts(draft: Draft) -> Fields:
    """The reference is the CUR's own, from its reply."""
    facts: Fields = dict.fromkeys(("comreferencenum", "annulmentcomreferencenum"), draft.case.other_reference)
    facts["addressPS"] = writing.place(draft.point.installation.address)
    return facts | _offer(draft) if draft.out.kind is Kind.CONSULTATION else facts


def _offer(draft: Draft) -> Fields:
    holder, case = draft.contract.holder, draft.case
    phone = draft.phone(holder)
    person = writing.person(draft, holder) | {"telephone1": phone}
    fields = (
        "nationality",
        "documenttype",
        "documentnum",
        "firstname",
        "familyname1",
        "familyname2",
        "titulartype",
        "telephone1",
        "telephone2",
        "email",
        "language",
    )
    fiscal = holder.fiscal_address
    needed = ("province", "municipality", "postcode", "street_type", "street", "street_number")
    fiscal = fiscal if fiscal and all(getattr(fiscal, part) for part in needed) else None
    return {
        **writing.terms(draft, draft.contract),
        "transferreason": case.request.kind,
        "reqtransferdate": case.planned,
        "suspbajaimpagoencurso": draft.out.detail,
        "contact": {
            "contactname": holder.full_name[:100],
            "contacttelephone1": phone,
            "contactemail": holder.email,
        },
        "client": {name: person[name] for name in fields},
        "typefiscaladdress": "F" if fiscal else "S",
        "address": fiscal and writing.place(fiscal),
    }


MESSAGES = {A13_50: Messages({"A14": reading.reply}, _facts)}
