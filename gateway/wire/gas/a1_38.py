"""The messages of A1_38."""

from datetime import date

from msgspec.structs import replace

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender, When
from processes.events import Request
from processes.gas.base import A1_38
from processes.outcome import Kind
from processes.registry import Address, Holder
from processes.request_details import GasSupply

__all__ = ()


def _request(item: Node, sent_on: date | None) -> Request:
    request, place, home = reading.request(item, sent_on), reading.address(item), reading.address(item, "owner")
    assert request.customer
    holder = replace(
        request.customer,
        name=item["firstname"] or item["familyname1"],  # a company's name is in the field that the schemas require
        surname1=item["firstname"] and item["familyname1"],
        surname2=item["familyname2"],
        phone=item["telephone1"] or item["telephone2"],
        phone2=item["telephone1"] and item["telephone2"],
        email=item["email"],
        language=item["language"],
        usual_home=item.flag("regularaddress"),
        address=None if home == place else home,
    )
    order = GasSupply(
        place=place,
        use=item["gasusetype"],
        meter_owner=item["counterproperty"],
        telemetered=item["telemetering"] == "S",
        station_type=item["gasstationtype"],
        toll=item["tolltype"],
        annual_kwh=reading.whole(item, "reqestimatedqa"),
        pressure_bar=item.number("reqoutgoingpressure"),
        billing_method=item["factmethod"],
        products=reading.products(item),
    )
    return replace(
        request, customer=holder, terms=replace(request.terms, daily_kwh=item.number("reqqd")), details=order
    )


def _facts(draft: Draft) -> Fields:
    if draft.out.kind is not Kind.ACTIVATION:
        return {"annulmentcomreferencenum": draft.case.code}
    facts: Fields = {"interventionhour": draft.now.time()}
    facts["interventiondate"] = draft.case.effective  # its only date, so the retailer bills from it
    return facts | writing.flat_place(draft.point.installation.address)


def request(
    asker: Sender, code: str, cups: str, holder: Holder, place: Address, *, when: When = None, **fields: object
) -> bytes:
    """For a home. `fields` go by their elements' names."""
    where = writing.flat_place(place)
    item = asker.gas_item(code, cups, holder, when) | where | {f"{name}owner": part for name, part in where.items()}
    item |= {"firstname": holder.name, "familyname1": holder.surname1, "telephone1": holder.phone}
    item |= {"gasusetype": "01", "tolltype": "R1", "reqestimatedqa": 4000, "counterproperty": "02", "aptransind": False}
    item |= {"telemetering": False, "gasstationtype": "00", "cnae": "9820", "protectedtype": "0", "essentialtype": "0"}
    return asker.gas(A1_38, "A1", [item | {"reqactivationdate": item["reqtransferdate"]} | fields])


MESSAGES = {A1_38: Messages({"A1": _request, "A26": reading.incident_answer}, _facts)}
