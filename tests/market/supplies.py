"""Judges each supply: what the crews did to it, against the registry, the retailers' messages and the jobs."""

from collections import defaultdict

from tests.market.message import NEW_SUPPLIES, wire_name

_FOR_SAFETY = (("04", "04"), ("B2", "02"), ("B2", "04"))  # a process and its motive
_GAS_DEBTS = (("04", "02"), ("44", "A10011"))
_REOPENING = "A10002"


def _motive(asked):
    return asked.process, asked("Motivo", "cancelreason", "operationtype")


class Supplies:
    def __init__(self, wrong):
        self.wrong = wrong
        self.is_on = {}  # by CUPS, as the crews left it
        self.unreported = set()
        self.without_contract = set()  # on, for a new supply that is not active yet or after a B2 with no crew
        self.requests = defaultdict(dict)  # by CUPS, and then by sender and code
        self.called_off = defaultdict(set)  # likewise, until a person has looked
        self.declared = set()
        self.causeless = {}  # the supplies that should not be off, and why
        self.cut_by = {}  # the sender and code of the request that keeps each off
        self.to_look_at = set()

    # What the retailers and the gateway say.

    def received(self, message):
        cups, key = message.cups, (message.sender, message.code)
        if message.meaning == "cancel":
            self.called_off[cups].add((message.sender, message("comreferencenumanul", "comreferencenumdes") or key[1]))
        elif message.meaning == "request":
            is_reopening = message("operationtype") == _REOPENING
            for other, asked in self.requests[cups].items() if is_reopening else ():
                if other[0] == message.sender and _motive(asked) in _GAS_DEBTS:
                    self.called_off[cups].add(other)
            self.requests[cups].setdefault(key, message)
            if message.declares_essential:
                self.declared.add(cups)

    def sent(self, message, asked):
        cups, key = message.cups, (message.to, message.code)
        self.to_look_at.add(cups)
        if message.meaning == "ended":
            self.without_contract.add(cups)
        elif message.meaning == "activated" and message.process in NEW_SUPPLIES:
            self.without_contract.discard(cups)
            self.declared.discard(cups)
        elif message.meaning == "restored" or (message.process, message.meaning) == ("E1", "activated"):
            self.causeless.pop(cups, None)  # the earlier contract comes back as it was
        is_yes = not message.is_no
        if is_yes and message.meaning == "answer" and asked and asked("operationtype") == _REOPENING:
            self._lose_cause(cups, "its retailer has asked for its reopening")
        elif is_yes and (message.process, message.meaning) == ("B1", "cancelled") and self.cut_by.get(cups) == key:
            self._lose_cause(cups, "its suspension is cancelled")
        elif message.meaning == "failed" and {"32", "R90", "A4"} & {*message.reasons} and self.cut_by.get(cups) == key:
            self._lose_cause(cups, "its cut is rejected")
        elif is_yes and message.meaning == "cancelled" and message.is_gas:
            self.causeless.pop(cups, None)  # it may have taken its reopening back

    def _lose_cause(self, cups, why):
        if self.is_on.get(cups) is False and cups not in self.unreported:
            self.causeless[cups] = why

    # What people do.

    def imported(self, cups):
        self.declared.discard(cups)  # the ERP has given its word on the flag

    def decided(self, cups):
        """A person has let a cut go on, or left a supply off."""
        self.called_off.pop(cups, None)
        self.declared.discard(cups)
        self.causeless.pop(cups, None)

    def known(self, cups, is_on):
        self.is_on[cups] = is_on

    def turned(self, cups, is_on):
        self.is_on[cups] = is_on
        self.causeless.pop(cups, None)
        self.to_look_at.add(cups)
        if not is_on:
            self.unreported.add(cups)
        self.without_contract.discard(cups)

    def reported(self, cups, order, had_to_confirm):
        """`had_to_confirm`: the gateway said that this cut was not to be made."""
        self.unreported.discard(cups)
        self.to_look_at.add(cups)
        if order is None:
            return
        key = order["sender"], order["code"]
        if order["to_do"][0].startswith("Connect"):
            self.without_contract.add(cups)
        if not order["is_cut"] or cups not in self.is_on:
            return
        self.cut_by[cups] = key
        if (wire_name(order["process"]), order["type"]) in _FOR_SAFETY:
            return
        if had_to_confirm:
            self.causeless[cups] = "it was cut by mistake"
        elif key in self.called_off[cups]:
            self.wrong("cut after its retailer called it off", f"{cups} {key}")
        elif cups in self.declared:
            self.wrong("cut after it was declared essential", f"{cups} {key}")

    # The look.

    def watched(self):
        """The points whose state it must be shown."""
        found, self.to_look_at = self.to_look_at | set(self.causeless), set()
        return sorted(cups for cups in found if cups in self.is_on and cups not in self.unreported)

    def seen(self, views):
        """Each has a point's `cups` and `status`, its `jobs`, and whether a person `is_asked` about its supply."""
        for view in views:
            cups, status = view["cups"], view["status"]
            is_spared = status == "closed" and cups in self.without_contract
            if self.is_on[cups] != (status == "active") and not is_spared:
                self.wrong("the registry is not what the crews left", f"{cups} is {status}")
                del self.is_on[cups]  # one breach
            if status != "closed":
                self.without_contract.discard(cups)
            if status != "suspended":
                self.causeless.pop(cups, None)
            elif cups in self.causeless and not (view["is_asked"] or any(map(_reconnects, view["jobs"]))):
                self.wrong("off with no cause, and no reconnection is due", f"{cups}: {self.causeless.pop(cups)}")


def _reconnects(order):
    return order["to_do"][0].startswith("Reconnect") and order["limit"] is not None
