"""The messages of A1_43."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from gateway.wire.building import Fields
from gateway.wire.draft import Draft
from gateway.wire.gas import Messages, reading, writing
from gateway.wire.parsing import Node
from gateway.wire.sender import Sender, When
from processes.events import Request
from processes.gas import products
from processes.gas.base import A1_43
from processes.outcome import Kind
from processes.registry import Holder
from processes.request_details import Products

__all__ = ()


def _request(item: Node, sent_on: date | None) -> Request:
    return replace(reading.request(item, sent_on), details=Products(reading.products(item)))


def _facts(draft: Draft) -> Fields:
    """Only its own products, and not all the point's."""
    case = draft.case
    if draft.out.kind not in (Kind.ACCEPTANCE, Kind.ACTIVATION):
        return {}
    granted = products.granted(draft.point, case, case.effective or case.planned or draft.today)
    pairs = zip(granted, products.asked(case), strict=True)
    hours = {made.code: wanted.start_hour for made, wanted in pairs if made.type == products.Type.WITHIN_DAY}
    return {"productlist": writing.product_list(granted, hours)}


def request(
    asker: Sender, code: str, cups: str, holder: Holder, listed: Sequence[Fields], *, when: When = None
) -> bytes:
    item = asker.gas_item(code, cups, holder, when)
    return asker.gas(A1_43, "A1", [item | {"productlist": {"product": list(listed)}}])


MESSAGES = {A1_43: Messages({"A1": _request, "A26": reading.incident_answer}, _facts)}
