"""Watches every decision of every test for a code that the gateway may not give by itself.

`codes.txt` leaves some codes to a person or a retailer. The gateway may pass one of those on, but never choose it.
"""

from processes.catalog import PROCEDURES
from processes.code_tables import Giver
from processes.events import Action, Received, Reply
from processes.outcome import Kind


class Watch:
    """Stands in for `decide`, which it calls, and keeps what it finds: the engine would swallow an exception."""

    def __init__(self, decide):
        self.decide = decide
        self.found = []

    def __call__(self, point, known, event, ctx):
        given = {reason.code for case in known for reason in case.reasons}
        givers = {Giver.GATEWAY, Giver.BOTH}
        if isinstance(event, Action):
            given.add(event.code)
        elif isinstance(event, Received) and isinstance(reply := event.message.body, Reply) and not reply.accepted:
            given |= {reason.code for reason in reply.reasons}
            givers.add(Giver.RETAILER)  # a refusal with no code, or another process's, is passed on under its own
        decision = self.decide(point, known, event, ctx)
        for process, is_incident, code in codes_of(decision):
            table = PROCEDURES[process].table
            row = (table.incidents if is_incident else table.rejections).get(code)
            if row and row.giver not in givers and code not in given:
                self.found.append(f"{process} gave {code}, which only a {row.giver} gives")
        return decision


def codes_of(decision):
    """Those that it sends, and those that it leaves in a case, from where a later decision could send them."""
    for out in decision.messages:
        yield from ((out.process, out.kind is Kind.INCIDENT, reason.code) for reason in out.reasons)
    for case in decision.cases:
        yield from ((case.process, False, reason.code) for reason in case.reasons)
