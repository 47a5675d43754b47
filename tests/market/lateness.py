"""Finds the limits that the distributor missed, and by how many days. It shares no code with the gateway.

It works each limit out from the messages exchanged and the days that the crews give. No message says that a case is
held or paused, or has turned out to need a crew, and some acceptances give no date. So it is shown each open case's
state and planned date too.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

from tests.market.grievances import Complaint, is_about_a_complaint
from tests.market.message import REPOSICIONES, Message, add_business_days

DAY = timedelta(1)
_DATES = ("FechaActivacionPrevista", "foreseentransferdate", "FechaActivacion", "Fecha", "transfereffectivedate")
_TIMED_WHILE_HELD = ("C1", "C2", "M1", "A3", "R1", "48")


@dataclass
class Followed:
    asked: Message
    received: date
    answer_due: date | None
    changes_power: bool
    answered: date | None = None
    accepted: date | None = None
    planned: date | None = None
    not_before: date | None = None
    in_field: bool = False
    work: str = "Field work"
    due: date | None = None
    work_done: date | None = None
    ended: date | None = None
    state: str = ""
    paused_on: date | None = None
    waits_for_round: date | None = None  # the day whose reading is to come with the reading round
    subtypes: list = field(default_factory=list)

    @property
    def is_suspension(self):
        return (self.asked.process, self.asked("Motivo")) == ("B1", "03")


class Lateness:
    def __init__(self):
        self.requests = {}  # by sender and code
        self.cancellations = defaultdict(list)  # the same: the day of each that waits for its answer, and what it names
        self.reconnections = {}  # of the suspensions that were cancelled after their cut: the limit
        self.reposiciones = defaultdict(list)  # by CUPS
        self.is_off = set()  # by CUPS, as the crews left it
        self._late = []

    def received(self, message, day, powers):
        key = message.sender, message.code
        if message.meaning == "cancel" or (message.process, message.step) == ("R1", "08"):
            self.cancellations[key].append((day, message("comreferencenumanul", "comreferencenumdes") or message.code))
        elif message.meaning == "request" and key not in self.requests:
            days = 15 if message.process in REPOSICIONES else 6 if message.is_gas and message.process != "48" else 5
            changes_power = " ".join(message.values.get("Potencia", ())) not in ("", powers)
            request = self.requests[key] = Followed(message, day, add_business_days(day, days), changes_power)
            request.subtypes = [message("Subtipo", "claimsubtype")]
            self.reposiciones[message.cups] += [request] * (message.process in REPOSICIONES)

    def sent(self, message, day):
        request = self.requests.get((message.to, message.code))
        if message.meaning == "cancelled" or (message.process, message.step) == ("R1", "09"):
            self._cancelled(message, day)
        elif message("annulmentreason") in ("022", "023", "024"):
            self.requests[message.to, message("annulmentcomreferencenum")].ended = day
        elif message.meaning == "offer":
            for waiting in self.reposiciones[message.cups]:
                if not (waiting.answered or waiting.ended):  # it has longer, to hear the last-resort retailer
                    waiting.answer_due = add_business_days(waiting.received, 20)
        elif request is None or request.asked.process != message.process or message("resultreason") == "R78":
            return
        elif is_about_a_complaint(message):
            self._complaint(request, message, day)
        elif message.meaning == "answer":
            self._answered(request, message, day)
        elif message.meaning in ("activated", "restored", "undone") and not request.ended:
            request.ended = day
            if effective := message(*_DATES[2:]):
                request.planned = date.fromisoformat(effective[:10])
        elif message.meaning == "failed":
            request.ended = request.ended or day

    def _complaint(self, request, message, day):
        if message.step in ("02", "A2"):
            request.answered = day
            request.ended = day if message.is_no else None
        elif message.step in ("05", "A3"):
            request.ended = day
        elif "Retipificacion" in message.values or message("interventiontype") == "01":
            request.subtypes.append(message("Subtipo", "newclaimsubtype"))
        if request.answered and not message.is_no:
            request.due = Complaint(request.asked, request.received, subtypes=tuple(request.subtypes)).limit

    def _answered(self, request, message, day):
        request.answered, asked = day, request.asked
        if message.is_no:
            request.ended = day
        elif not request.is_suspension:
            request.accepted = day
            request.in_field = message("ActuacionCampo") == "S"
            if announced := message(*_DATES):
                self._plan(request, date.fromisoformat(announced), day)
            if "S" in (message("indanulable"), message("IndAnulable")):
                request.ended = day
                self.requests[asked.sender, asked("comreferencenumdes", "CodigoDeSolicitudRef")].ended = day

    def _plan(self, request, planned, day):
        asked, request.planned = request.asked, planned
        timing = asked("IndActivacion", "modeffectdate")
        if timing in ("F", "03", "04") and (fixed := asked("FechaPrevistaAccion", "reqtransferdate", "reqcanceldate")):
            request.not_before = min(max(date.fromisoformat(fixed), day), planned)
        elif timing in ("L", "01", "02") or asked.process == "43":
            request.not_before = planned
        self._set_limit(request, day)

    def _cancelled(self, message, day):
        waiting = self.cancellations[message.to, message.code]
        received, named = waiting.pop(0) if waiting else (day, message.code)  # a new holder ends a suspension unasked
        self._note(
            "Answer to a cancellation", message.code, add_business_days(received, 6 if message.is_gas else 5), day
        )
        if not message.is_no and (request := self.requests.get((message.to, named))):
            request.ended = request.ended or day
            if request.is_suspension and request.work_done:
                self.reconnections[message.to, named] = received + DAY  # RD 88/2026, 51.2

    def _set_limit(self, request, day):
        asked, received, in_field = request.asked, request.received, request.in_field
        reconnects = asked.cups in self.is_off
        if asked.process in ("C1", "C2"):
            due = add_business_days(received, 5 if in_field else 1)  # 18.2
        elif (
            asked.process == "M1"
            and reconnects
            and asked("TipoSolicitudAdministrativa") == "T"
            and not request.not_before
        ):
            due, request.work = received + DAY, "Reconnection"  # 51.2
        elif asked.process == "M1" and request.changes_power:
            due = add_business_days(received, 5) if in_field else received + 3 * DAY  # 38.6
        elif asked.process == "A3":
            due = add_business_days(received, 5)  # RD 1955/2000, 103.2
        elif not in_field:
            return
        elif asked("operationtype") == "A10002":
            due, request.work = received + 2 * DAY, "Reconnection"  # RD 1434/2002, 57.4
        elif asked.is_gas:
            due = request.planned
        elif asked.process in ("E1", "E2") and reconnects:
            due, request.work = day + DAY, "Reconnection"
        else:
            due = max(day + 15 * DAY, request.planned or day) if asked.process == "B1" else day + 15 * DAY
        request.due = max(due, request.not_before or due)

    # What no message says.

    def see(self, cases, day):
        for case in cases:
            state = case.state
            if (request := self.requests.get(case.key)) is None or request.ended:
                continue
            if request.is_suspension and not request.accepted and state in ("field_work", "paused"):
                request.accepted, request.answer_due, request.in_field = day, None, True
            if request.accepted and not request.planned:
                self._plan(request, case.planned, day)
            if state == "paused" and not request.paused_on:
                request.paused_on = day
            elif state not in ("paused", "held", "rejected") and request.paused_on:
                if request.due and not (request.work_done and not self._is_by_activation(request)):
                    request.due += day - request.paused_on
                request.paused_on, request.planned = None, request.planned and max(request.planned, day)
            if request.state == "held" != state != "rejected" and request.accepted and request.accepted < day:
                request.planned = request.planned and max(request.planned, day)
            if case.needs_crew and request.accepted and (request.work_done or not request.in_field):
                request.in_field, request.work_done, request.planned = True, None, case.planned
                self._set_limit(request, day)
            request.state, request.planned = state, case.effective or request.planned

    def see_all(self, cases, day):
        """Every open case. A reconnection that has none is no longer needed."""
        self.see(cases, day)
        for key in self.reconnections.keys() - {case.key for case in cases}:
            self._note("Reconnection", key[1], self.reconnections.pop(key), day)

    def listed(self, worklist):
        """Only its item tells a held request's period, and whether a reading is to come with the round."""
        for item in worklist:
            request = self.requests.get((item["sender"], item["code"]))
            is_waiting = request and request.answer_due and not request.answered and item["kind"] == "review"
            if is_waiting and request.asked.process in _TIMED_WHILE_HELD:
                request.answer_due = min(request.answer_due, item["due"])
            is_unread = request and request.planned and item["kind"] == "reading"
            if is_unread and item["due"] == add_business_days(request.planned, 5):
                request.waits_for_round = request.planned

    def worked(self, key, day):
        """A crew's report of the job that the case was for."""
        if due := self.reconnections.pop(key, None):
            self._note("Reconnection", key[1], due, day)
        elif request := self.requests.get(key):
            request.work_done = day
            request.planned = max(day, request.not_before or day)

    # The verdict.

    def found(self):
        """Each as what was late, the request's code and the days. It is asked once every case has ended."""
        for (_, code), request in self.requests.items():
            stop = request.paused_on or request.ended
            if request.answer_due:
                self._note("Answer", code, request.answer_due, request.answered or request.ended)
            if request.due and is_about_a_complaint(request.asked):
                self._note("Closing", code, request.due, request.ended)
            elif request.due and self._is_by_activation(request):
                self._note("Activation", code, request.due, stop)
                continue
            elif request.due:
                self._note(request.work, code, request.due, request.work_done or stop)
            is_ready = request.work_done or not request.in_field
            if request.planned and request.ended and is_ready and not request.is_suspension:
                self._note("Notice of activation", code, self._notice_due(request), stop)
        return sorted(self._late)

    @staticmethod
    def _notice_due(request):
        days = 5 if request.waits_for_round == request.planned else 1
        return add_business_days(max(request.planned, request.accepted), days)

    @staticmethod
    def _is_by_activation(request):
        asked = request.asked
        return (
            not request.in_field
            or asked.process in ("C1", "C2")
            or (asked.process == "M1" and (request.changes_power or request.not_before == request.due))
        )

    def _note(self, what, code, due, day):
        if day and day > due:
            self._late.append((what, code, (day - due).days))
