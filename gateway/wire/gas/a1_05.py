"""The messages of A1_05."""

from datetime import date

from msgspec.structs import replace

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender, When
from processes.events import Request
from processes.gas.a1_05 import PARTS, Part
from processes.gas.base import A1_05
from processes.registry import Holder
from processes.request_details import GasChange

__all__ = ()


def _request(item: Node, sent_on: date | None) -> Request:
    request = reading.request(item, sent_on)
    details = GasChange(
        person=reading.new_person(item),
        toll=item["newtolltype"],
        annual_kwh=reading.whole(item, "newreqestimatedqa"),
        billing_method=item["newfactmethod"],
        station_type=item["gasstationtype"],
        cae_code=item["newcaecode"],
    )
    is_new = Part.HOLDER in PARTS.get(request.kind, ())
    return replace(request, new_holder=request.new_holder if is_new else None, details=details)


def _facts(draft: Draft) -> Fields:
    request = draft.case.request
    if isinstance(request.details, GasChange) and Part.CAE in PARTS.get(request.kind, ()):
        return {"caecode": request.details.cae_code}
    return {}


def request(
    asker: Sender,
    code: str,
    cups: str,
    holder: Holder,
    reason: str,
    *,
    new: Holder | None = None,
    when: When = None,
    **fields: object,
) -> bytes:
    """`fields` go by their elements' names."""
    item = asker.gas_item(code, cups, holder, when) | {"updatereason": reason}
    if new:
        item |= {f"new{name}": value for name, value in writing.document(new, "ES").items()}
        item |= {"newfirstname": new.name, "newfamilyname1": new.surname1, "newtelephone": new.phone}
    return asker.gas(A1_05, "A1", [item | fields])


MESSAGES = {A1_05: Messages({"A1": _request, "A26": reading.incident_answer}, _facts)}
