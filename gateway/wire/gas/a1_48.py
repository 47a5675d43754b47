"""The messages of A1_48."""

from collections.abc import Collection, Iterator
from datetime import date

from msgspec.structs import replace

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender
from processes.cases import Handling
from processes.complaints import codes, subtypes
from processes.complaints.subtypes import Datum
from processes.events import Information, Request
from processes.gas.base import A1_48
from processes.outcome import Kind
from processes.registry import Holder
from processes.request_details import Grievance

__all__ = ()

_REFERENCES = {
    "wrongattentiontype": (Datum.TREATMENT,),
    "comreferencenum": (Datum.REQUEST,),
    "targetclaimcomreferencenum": (Datum.COMPLAINT,),
    "conceptcontract": (Datum.TERM,),
    "conceptfacturation": (Datum.BILLED_ITEM,),
    "contact": (Datum.CONTACT,),
    "nnssexpedient": (Datum.CONNECTION_FILE,),
    "fraudrecordnum": (Datum.FRAUD_FILE,),
    "incidentperiod": (Datum.PERIOD,),
    "invoicenumber": (Datum.INVOICE,),
    "incidentlocation": (Datum.PLACE,),
    "reading": (Datum.READING_DATE, Datum.READINGS),
    "incident": (Datum.INCIDENT_DATE,),
    "client": (Datum.ID, Datum.NAME),
    "claimedcompensation": (Datum.AMOUNT,),
    "iban": (Datum.IBAN,),
}
_INTERVENTIONS = {Kind.RETYPING: "01", Kind.QUESTION: "02", Kind.PROGRESS: "04", Kind.RETYPING_QUESTION: "05"}
_UNPROMPTED = "01"  # an A26's informationtype
_ANSWER_DOCUMENT = "04"  # doctype
_MOST_SEQUENTIAL, _INTERIM_TEXT = 99, 400


def _request(item: Node, sent_on: date | None) -> Request:
    references = (item / "claimreferencelist").all("claimreference")
    grievance = Grievance(
        claimant=item["claimertype"],
        given=tuple(sorted(set(_given(item)))),
        requests=tuple(filter(None, (each["comreferencenum"] for each in references))),
        complaints=tuple(filter(None, (each["targetclaimcomreferencenum"] for each in references))),
        wanted_by=item.day("legallimitdate"),
        is_urgent=item["priority"] == "1",
    )
    return Request(
        item["claimtype"],
        item["claimsubtype"],
        customer=next((_customer(each / "client") for each in references if each / "client"), None),
        made_at=(item["reqdate"], item["reqhour"]),
        details=grievance,
    )


def _customer(client: Node) -> Holder | None:
    name, holder = client / "name", reading.customer(client / "document")
    return holder and replace(
        holder,
        name=name["firstname"] or name["businessName"],
        surname1=name["familyname1"],
        surname2=name["familyname2"],
        company=client.flag("titulartype", yes="J"),
    )


def _information(item: Node, sent_on: date | None) -> Information:
    given = set(_given(item))
    for each in (item / "variableinflist").all("variableinf"):
        given.update(subtypes.SUPPLIED.get(each["variabletype"], ()) if each["variablevalue"] else ())
    return Information(tuple(sorted(given)), is_reply=item["informationtype"] != _UNPROMPTED)


def _given(item: Node) -> Iterator[str]:
    references = (item / "claimreferencelist").all("claimreference")
    for each in references:
        yield from (datum for name, data in _REFERENCES.items() if each.has(name) for datum in data)
        if (each / "contact").has("contacttelephone") or (each / "client").has("telephone"):
            yield Datum.PHONE
    if (item / "claimer").has("claimertelephone"):
        yield Datum.PHONE
    if item["extrainfo"]:
        yield Datum.COMMENTS


def _facts(draft: Draft) -> Fields:
    case, kind, text = draft.case, draft.out.kind, draft.out.detail
    subtype, handling = subtypes.of(case), case.handling or Handling()
    facts: Fields = {"claimtype": subtype.type, "claimsubtype": subtype.code, "srcode": case.accepted and case.number}
    if kind is Kind.CLOSING:
        document = {"date": draft.today, "doctype": _ANSWER_DOCUMENT, "url": handling.document}
        return facts | {
            "result": case.result,
            "resultdesc": codes.Result.describe(case.result).es,
            "resolutiondetail": handling.detail,
            "resolutiondetaildesc": handling.detail and codes.detail(handling.detail).text.es,
            "creditedcompensation": handling.paid,
            "extrainfo": text,
            "registerdoclist": {"registerdoc": document} if handling.document else None,
        }
    if kind not in _INTERVENTIONS:
        return facts
    facts |= {"sequential": min(handling.told, _MOST_SEQUENTIAL), "interventiontype": _INTERVENTIONS[kind]}
    facts |= {"visitnumber": None, "extrainfo": text[:_INTERIM_TEXT]}
    if kind in (Kind.QUESTION, Kind.RETYPING_QUESTION):
        asked = {"moreinformation": text, "moreinformationtype": handling.wanted, "limitsenddate": case.reply_due}
        facts["informationlist"] = {"information": asked}
    if kind in (Kind.RETYPING, Kind.RETYPING_QUESTION):
        new = subtype if kind is Kind.RETYPING else subtypes.get(handling.proposed)
        facts |= {"newclaimtype": new.type, "newclaimsubtype": new.code}
    if kind is Kind.RETYPING:  # it names the complaint as the retailer has known it
        facts["claimtype"], facts["claimsubtype"] = handling.before
    return facts


def _example(data: Collection[Datum], holder: Holder | None, day: date, named: str) -> Fields:
    """A value for each, in the schema's order."""
    place = {"incidentlocationdesc": "Plaza Mayor", "incidentlocationprovince": "08", "incidentlocationcity": "08019"}
    values: Fields = {
        **dict.fromkeys(("comreferencenum", "targetclaimcomreferencenum"), named),
        "contact": {"contactname": "Contacto", "contacttelephone": {"telephonenumber": "600000000"}},
        "incidentperiod": {"datefrom": day, "dateto": day},
        "incidentlocation": place,
        "reading": {"readingdate": day, "readingvalue": 1000},
        "incident": {"incidentdate": day},
        "claimedcompensation": 100,
        "iban": "ES0000000000000000000000",
    }
    fields = {name: values.get(name, "02") if set(own) & set(data) else None for name, own in _REFERENCES.items()}
    return {"claimreference": fields | {"client": holder and _client(holder)}}


def _client(holder: Holder) -> Fields:
    stated = writing.document(holder, "ES")
    person = {"firstname": holder.name, "familyname1": holder.surname1, "familyname2": holder.surname2}
    town = {"province": "08", "city": "08019", "zipcode": "08001"}
    return {
        "document": {name: stated[name] for name in ("documenttype", "documentnum")},
        "titulartype": stated["titulartype"],
        "name": person if holder.name and holder.surname1 else {"businessName": holder.full_name},
        "telephone": {"telephonenumber": holder.phone} if holder.phone else None,
        "clientAddress": town | {"streettype": "C", "street": "Mayor", "streetnumber": "1"},
    }


def request(
    asker: Sender,
    code: str,
    cups: str,
    holder: Holder | None,
    subtype: str,
    *,
    named: str = "1",
    claimant: str = "01",
) -> bytes:
    """With the least that its subtype requires. `named` is the request or the complaint that it is about."""
    listed = subtypes.get(subtype, "01")
    item: Fields = {"comreferencenum": code, "cups": cups, "claimertype": claimant}
    item |= {"claimtype": listed.type, "claimsubtype": subtype, "extrainfo": "Reclamación de ejemplo"}
    item["claimreferencelist"] = _example(listed.needs, holder, asker.now().date(), named)
    return asker.gas(A1_48, "A1", [item])


def information(asker: Sender, code: str, cups: str, text: str, *data: Datum) -> bytes:
    today = asker.now().date()
    item: Fields = {"comreferencenum": code, "cups": cups, "sequential": 1, "informationdate": today}
    item |= {"informationtype": "03" if data else "02", "extrainfo": text}
    return asker.gas(A1_48, "A26", [item | {"claimreferencelist": _example(data, None, today, "1") if data else None}])


MESSAGES = {A1_48: Messages({"A1": _request, "A26": _information}, _facts)}
