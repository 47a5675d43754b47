"""The messages of A1_05."""

from datetime import date
from typing import TYPE_CHECKING

from msgspec.structs import replace

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading, writing
from gateway.wire.parsing import Node
from processes.details import GasChange
from processes.events import Request
from processes.gas.a1_05 import PARTS, Part
from processes.gas.base import A1_05
from processes.registry import Holder

if TYPE_CHECKING:
    from gateway.market.messages import Retailer, When
    from gateway.market.sampling import Sampling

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
    asker: "Retailer",
    code: str,
    cups: str,
    holder: Holder,
    reason: str,
    *,
    new: Holder | None = None,
    when: "When" = None,
    **fields: object,
) -> bytes:
    """`fields` go by their elements' names."""
    item = asker.gas_item(code, cups, holder, when) | {"updatereason": reason}
    if new:
        item |= {f"new{name}": value for name, value in writing.document(new, "ES").items()}
        item |= {"newfirstname": new.name, "newfamilyname1": new.surname1, "newtelephone": new.phone}
    return asker.gas(A1_05, "A1", [item | fields])


def _sample(asked: "Sampling") -> bytes:
    contract, reason = asked.contract, asked.kind or "01"
    place = asked.point.installation.address
    toll, annual_kwh = ("R2", 9000) if contract.toll == "R1" else ("R1", 4000)
    given: dict[Part, Fields] = {
        Part.ADDRESS: {
            "newprovinceowner": place.province,
            "newcityowner": place.municipality,
            "newzipcodeowner": place.postcode,
            "newstreettypeowner": "C",
            "newstreetowner": "del Ejemplo",
            "newstreetnumberowner": "1",
        },
        Part.TOLL: {"newtolltype": toll, "newreqestimatedqa": annual_kwh},
        Part.CAPACITY: {"newreqqd": (contract.daily_kwh or 0) + 10},
        Part.CORRECTION: {"newemail": f"{asked.code}@example.org"},
        Part.CAE: {"newcaecode": "1234"},
        Part.BILLING: {"newfactmethod": "1" if contract.billing_method == "2" else "2"},
        Part.STATION: {"gasstationtype": "01"},
        Part.PROTECTED: {"newprotectedtype": "0" if contract.protected == "1" else "1"},
    }
    parts = PARTS.get(reason, ())
    fields = {name: value for part in parts for name, value in given.get(part, {}).items()}
    new = asked.newcomer if Part.HOLDER in parts else None
    return request(asked.present(), asked.code, asked.cups, contract.holder, reason, new=new, when=asked.when, **fields)


MESSAGES = {A1_05: Messages({"A1": _request, "A26": reading.incident_answer}, _facts, _sample)}
