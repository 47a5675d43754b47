"""The messages of A1_42."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from gateway.wire.building import Fields
from gateway.wire.gas import Messages, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender, When
from processes.events import Request
from processes.gas import products
from processes.gas.base import A1_42
from processes.registry import Holder
from processes.request_details import Products

__all__ = ()


def _request(item: Node, sent_on: date | None) -> Request:
    request, owner = reading.request(item, sent_on), item / "newowner"
    holder = None
    if owner:
        home = reading.address(owner / "address") if owner["typefiscaladdress"] == "F" and owner / "address" else None
        holder = replace(
            reading.new_person(owner / "newclient"), address=home, usual_home=owner.flag("newregularaddress")
        )
    return replace(request, new_holder=holder, details=Products(reading.products(item)))


def request(
    asker: Sender,
    code: str,
    cups: str,
    holder: Holder,
    listed: Sequence[Fields],
    *,
    new: Holder | None = None,
    when: When = None,
) -> bytes:
    item = asker.gas_item(code, cups, holder, when)
    item |= {"disconnectedserviceaccepted": True, "productlist": {"product": list(listed)}}
    if new:
        document = writing.document(new, "ES")
        client = {f"new{name}": document[name] for name in ("nationality", "documenttype", "documentnum")}
        client |= {"newfirstname": new.name, "newfamilyname1": new.surname1, "newtelephone1": new.phone}
        item |= {"updatereason": "01", "surrogacy": False, "newowner": {"newclient": client, "typefiscaladdress": "S"}}
    return asker.gas(A1_42, "A1", [item])


def new_product(kind: str, toll: str, daily_kwh: int = 100) -> Fields:
    return {"reqtype": products.NEW, "producttype": kind, "producttolltype": toll, "productqd": daily_kwh}


MESSAGES = {A1_42: Messages({"A1": _request, "A26": reading.incident_answer})}
