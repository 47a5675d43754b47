"""The gas messages that a distributor sends."""

from datetime import datetime

from gateway.wire import messages
from gateway.wire.building import Fields, build
from gateway.wire.draft import Draft
from gateway.wire.gas import writing
from gateway.wire.gas.writing import document, root_of
from gateway.wire.schemas import Schemas

__all__ = ["assemble", "document", "root_of", "write"]


def assemble(schemas: Schemas, process: str, step: str, sender: str, to: str, at: datetime, items: list[Fields]) -> str:
    root = root_of(process, step)
    item, names = schemas.layout(root)
    heading = {
        "dispatchingcode": "GML",
        "dispatchingcompany": sender,
        "destinycompany": to,
        "communicationsdate": at.date(),
        "communicationshour": at.time(),
        "processcode": process[-2:],
        "messagetype": step,
    }
    return build(root, {"heading": heading, item: [{name: facts.get(name) for name in names} for facts in items]})


def write(draft: Draft) -> str:
    out = draft.out
    facts = writing.common(draft)
    if shared := writing.BY_KIND.get(out.kind):
        facts |= shared(draft)
    if out.case:
        facts |= messages.GAS[out.case.process].facts(draft)
    return assemble(draft.schemas, out.process, out.step, draft.distributor, out.to, draft.now, [facts])
