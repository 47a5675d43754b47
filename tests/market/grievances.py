"""Judges the complaints of a market from their messages and the worklist. It shares no code with the gateway."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

from tests.market.message import Message, add_business_days

COMPLAINTS = ("R1", "A1_48")  # as the worklist names them
REJECTIONS = {"R1": "01 03 11 36 42 43 70 84 85 86 87 88 C9 G3", "48": "R12 R29 R40 R64 R70 R74 R77 R78 R81 R82"}
REJECTIONS["46"] = "R41 R42 R78"
BILLS = ("009", "012")  # of the subtypes that this market sends
METERING = (*BILLS, "003", "028")


def is_about_a_complaint(message):
    return message.process in ("R1", "48") or message("annulmentreason") == "102"


@dataclass
class Complaint:
    message: Message
    received: date
    state: str = "received"  # then open, and ended
    subtypes: tuple = ()

    @property
    def limit(self):
        """Every customer here is a person with a small supply."""
        limits = [add_business_days(self.received, 15)]
        if not self.message.is_gas and set(self.subtypes) & set(METERING):
            limits.append(add_business_days(self.received, 5))
        if set(self.subtypes) & set(BILLS):
            limits.append(self.received + timedelta(5))
        return min(limits)


class Complaints:
    def __init__(self, wrong):
        self.wrong = wrong
        self.known, self.live = {}, set()  # by sender and code
        self.cancellations, self.owed = {}, Counter()

    def received(self, message, day):
        key = message.sender, message.code
        if message.step in ("01", "A1") and message.process != "46":
            self.known[key] = Complaint(message, day, subtypes=(message("Subtipo", "claimsubtype"),))
            self.live.add(key)
        elif message.step == "08" or message.process == "46":
            self.cancellations[key] = message("comreferencenumdes") or message.code
            self.owed[key] += 1

    def sent(self, message, day, by_a_person):
        key = message.to, message.code
        for code in message.reasons:
            if code not in REJECTIONS[message.process].split():
                self.wrong("a code outside its process", f"{code} in {message}")
        if message.step == "09" or message.process == "46":
            self._cancelled(message, key)
        elif (complaint := self.known.get(key)) is None or complaint.message.cups != message.cups:
            self.wrong("sent to no party", message)
        elif message.step in ("02", "A2"):
            if complaint.state != "received":
                self.wrong("answered twice", message)
            elif day > add_business_days(complaint.received, 5):
                self.wrong("answered late", message)
            self._move(key, "ended" if message.is_no else "open")
        elif complaint.state != "open":
            self.wrong("sent to a complaint that is not open", message)
        elif not by_a_person:
            self.wrong("a complaint moved on without a person", message)
        elif message.step in ("05", "A3"):
            self._closed(message, key, complaint)
        elif "Retipificacion" in message.values or message("interventiontype") == "01":
            complaint.subtypes += (message("Subtipo", "newclaimsubtype"),)
        elif (until := message("FechaLimiteEnvio", "limitsenddate")) and until < str(add_business_days(day, 10)):
            self.wrong("too little time to reply", message)

    def _closed(self, message, key, complaint):
        subtype, result = message("Subtipo", "claimsubtype"), message("ResultadoReclamacion", "result")
        detail = message("DetalleResultado", "resolutiondetail") or subtype + result
        if subtype != complaint.subtypes[-1] or not detail.startswith(subtype + result):
            self.wrong("a closing of another subtype or result", message)
        self._move(key, "ended")

    def _cancelled(self, message, key):
        self.owed[key] -= 1
        named = message.to, self.cancellations.get(key)
        if self.owed[key] < 0:
            self.wrong("answers no cancellation", message)
        elif not message.is_no and named not in self.live:
            self.wrong("cancels what is not open", message)
        elif not message.is_no:
            self._move(named, "ended")

    def _move(self, key, state):
        self.known[key].state = state
        if state == "ended":
            self.live.discard(key)

    def look_at(self, worklist):
        """Once the gateway has had its pass."""
        due = {(i["sender"], i["code"]): i["due"] for i in worklist if not i["can_dismiss"]}
        in_hand = {(i["sender"], i["code"]) for i in worklist if i["kind"] == "complaint"}
        for key in sorted(self.live):
            complaint = self.known[key]
            if key not in due:
                self.wrong("a complaint neither closed nor on the worklist", complaint.message)
                self.live.discard(key)
            elif key in in_hand and complaint.state == "received":
                self.wrong("never answered", complaint.message)
            elif due[key] > complaint.limit or (complaint.state == "open" and due[key] != complaint.limit):
                self.wrong("a complaint listed under another limit", f"{complaint.message} {due[key]}")

    def finish(self):
        for key in self.live:
            self.wrong("a complaint never closed", key)
        for key in +self.owed:
            self.wrong("cancellation never answered", key)
