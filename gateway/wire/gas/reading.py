"""Readers for the parts that several gas processes' messages share."""

from datetime import date
from decimal import Decimal

from gateway.wire.parsing import Node
from processes.events import Cancellation, IncidentAnswer, Reply, Request, Terms, Timing
from processes.gas.codes import Rejection
from processes.identifiers import IdType
from processes.registry import Address, Holder
from processes.request_details import AskedProduct
from processes.text import Reason

__all__ = ()

ID_TYPES = {"01": IdType.NIF, "03": IdType.PASSPORT, "04": IdType.NIE, "07": IdType.VAT, "08": IdType.OTHER}
TIMINGS = {
    "01": Timing.TEN_DAY,
    "02": Timing.CYCLE,
    "03": Timing.FIXED,
    "04": Timing.FIXED,
    "05": Timing.SOON,
}
ACCEPTED, MENDED = "01", "02"


def request(item: Node, sent_on: date | None) -> Request:
    """The requests share their element names."""
    timing = TIMINGS[item["modeffectdate"]] if item["modeffectdate"] else Timing.SOON
    fixed_date = item.day("reqtransferdate") or item.day("reqcanceldate") or item.day("reqactivationdate")
    return Request(
        kind=item["updatereason"] or item["cancelreason"] or item["tipodesistimiento"] or item["operationtype"],
        timing=timing,
        fixed_date=fixed_date if timing is Timing.FIXED else None,
        customer=customer(item),
        new_holder=_new_holder(item),
        terms=Terms(
            cnae=item["cnae"] or item["newcnae"],
            essential=item["essentialtype"] or item["newessentialtype"],
            protected=item["protectedtype"] or item["newprotectedtype"],
            daily_kwh=item.number("newreqqd"),
        ),
        reference=item["comreferencenumdes"],
        unconditional=item["disconnectedserviceaccepted"] != "N",
        subrogation=item.flag("surrogacy"),
        contact_phone=item["contactphonenumber"] or item["telephone1"],
        heading_date=sent_on,
        made_at=(item["reqdate"], item["reqhour"]),
        own_reading=_own_reading(item),
    )


def _own_reading(item: Node) -> tuple[date, Decimal] | None:
    if (value := item.number("readingvalue")) is None:
        return None
    day = item.day("readingdate") or item.day("reqdate")
    return (day, value) if day else None


def customer(item: Node) -> Holder | None:
    if not (given := item.elements("documentnum")):
        return None
    return Holder(
        id_type=ID_TYPES.get(item["documenttype"], IdType.OTHER),
        id=item["documentnum"] or given[0].text or "",  # one of only spaces is echoed, and found invalid
        nationality=item["nationality"],
        company=item.flag("titulartype", yes="J"),
    )


def _new_holder(item: Node) -> Holder | None:
    return new_person(item) if item["newdocumenttype"] and item["newdocumentnum"] else None


def new_person(item: Node) -> Holder:
    """The processes spell some of these apart."""
    address = Address(
        street_type=item["newstreettypeowner"],
        street=item["newstreetowner"],
        street_number=item["newstreetnumberowner"],
        postcode=item["newzipcodeowner"],
        municipality=item["newcityowner"],
        province=item["newprovinceowner"],
        staircase=item["newstaircase"] or item["newstaircaseowner"],
        floor=item["newfloor"] or item["newfloorowner"],
        door=item["newdoor"] or item["newdoorowner"],
        portal=item["newportal"] or item["newportalowner"],
    )
    return Holder(
        id_type=ID_TYPES.get(item["newdocumenttype"], IdType.OTHER),
        id=item["newdocumenttype"] and item["newdocumentnum"],
        name=item["newfirstname"],
        surname1=item["newfamilyname1"],
        surname2=item["newfamilyname2"],
        phone=item["newtelephone1"] or item["newtelephone2"] or item["newtelephone"],
        email=item["newemail"],
        nationality=item["newnationality"],
        company=item.flag("newtitulartype", yes="J"),
        address=None if address == Address() else address,
        phone2=item["newtelephone1"] and item["newtelephone2"],
        language=item["newlanguage"],
        usual_home=item.flag("newregularaddress"),
    )


def address(node: Node, ending: str = "") -> Address:
    """Its street's elements may be in a group of their own."""
    street = node / "street" if (node / "street")["street"] else node
    return Address(
        street_type=street[f"streettype{ending}"],
        street=street[f"street{ending}"],
        street_number=street[f"streetnumber{ending}"],
        postcode=node[f"zipcode{ending}"],
        municipality=node[f"city{ending}"],
        province=node[f"province{ending}"],
        staircase=street[f"staircase{ending}"],
        floor=street[f"floor{ending}"],
        door=street[f"door{ending}"],
        portal=street[f"portal{ending}"],
    )


def whole(node: Node, name: str) -> int | None:
    return None if (number := node.number(name)) is None else int(number)


def products(item: Node) -> tuple[AskedProduct, ...]:
    return tuple(
        AskedProduct(
            type=each["producttype"],
            toll=each["producttolltype"],
            daily_kwh=each.number("productqd" if each["productqd"] else "productqi"),
            annual_kwh=whole(each, "productqa"),
            succession=each["reqtype"],
            code=each["productcode"],
            start_hour=each["productstarthour"],
        )
        for each in (item / "productlist").all("product")
    )


def cancellation(item: Node, sent_on: date | None) -> Cancellation:
    return Cancellation(item["comreferencenumanul"], item["annulmentreason"], customer(item))


def incident_answer(item: Node, sent_on: date | None) -> IncidentAnswer:
    contact = item / "contact"
    names = ("contactname", "contacttelephone1", "contacttelephone2", "contacttelephone3", "contactemail")
    details = (*(contact[name] for name in names), item["extrainfo"])
    return IncidentAnswer(item["stateincidence"] == MENDED, ", ".join(filter(None, details)))


def reply(item: Node, sent_on: date | None) -> Reply:
    code = item["resultreason"]
    reasons = (Reason(code, Rejection.describe(code).es),) if code else ()
    return Reply(item["result"] == ACCEPTED, reasons, item["comreferencenum"])
