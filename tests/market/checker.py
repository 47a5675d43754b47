"""Judges a market from the outside: from the files exchanged, `point --json`, the worklist and the crews' word.

It imports nothing of the gateway, so a misreading of the rules there is not repeated here by sharing code.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta

from lxml import etree

from tests.market.duties import Billing, Decree, Essentials, foreign_codes
from tests.market.excuses import Excuses
from tests.market.grievances import COMPLAINTS, Complaints, is_about_a_complaint
from tests.market.lateness import Lateness
from tests.market.message import (
    LAST_DAY_GIVEN,
    NEW_SUPPLIES,
    NOTICES,
    REPOSICIONES,
    SWITCHES,
    TRANSFERS,
    Message,
    add_business_days,
)
from tests.market.supplies import Supplies
from tests.market.validity import Validity

_BEGINNINGS = ("offer", "notice", "ended", "changed", "not_changed")  # of what no retailer asks for
PAIRED = {"failed": "told_failed", "activated": "told_activated", "cancelled": "told_cancelled"}


@dataclass
class Request:
    message: Message
    received: date
    answers: int = 0
    accepted: bool = False
    endings: int = 0
    may_end_again: bool = False  # a suspension that a reposición brought back
    told: str = ""  # the other retailer, while it expects to hear how the request ends
    with_transfer: bool = False

    @property
    def receiver_is_out(self):
        """With a transfer, an outgoing retailer that was only consulted hears no more."""
        return self.with_transfer and self.message("TipoDeReposicion", "tiporeposicion") != "03"

    @property
    def is_suspension(self):
        """Which is answered when its cut is made."""
        return (self.message.process, self.message("Motivo")) == ("B1", "03")

    @property
    def is_open(self):
        return not self.endings and (self.accepted or not self.answers)


@dataclass
class Point:
    """What the retailers believe, from their messages."""

    holders: set
    timeline: list  # (first day, retailer or None)
    powers: str = ""
    requests: list = field(default_factory=list)
    offers: dict = field(default_factory=dict)  # open transfers: code to last-resort retailer
    notices: dict = field(default_factory=dict)  # the D1s that were not withdrawn: code to retailer

    def open(self, *processes):
        return [r for r in self.requests if r.message.process in processes and r.is_open]


class Checker:
    def __init__(self, last_resort, *, first_release=False):
        self.last_resort = last_resort
        self.violations = []
        self.points = {}
        self.requests = {}
        self.cancellations = {}  # by key: the request that it names, and how many answers are owed
        self.reused = Counter()
        self.seen = set()
        self.counts = Counter()
        self.billing, self.essentials, self.decree = Billing(self.wrong), Essentials(self.wrong), Decree(self.wrong)
        self.complaints, self.validity = Complaints(self.wrong), Validity(self.wrong)
        self.supplies, self.excuses = Supplies(self.wrong), Excuses(first_release)
        self.lateness = Lateness()

    def wrong(self, what, subject):
        if not self.excuses.cover(what, subject):
            self.violations.append(f"{what}: {subject}")

    def upgraded(self, not_essential):
        """With the points whose flag the first release has lost. From here on nothing is excused."""
        for cups in not_essential:
            if not self.excuses.cover_flag(cups[:20]):
                self.wrong("an essential flag dropped", cups)
        self.excuses.apply = False

    # What the site's staff import and see.

    def add_point(self, printed):
        timeline = self._timeline(printed)
        self.points[printed["cups"][:20]] = Point({timeline[-1][1]}, timeline, printed.get("powers_w", ""))
        self.billing.add_point(printed)
        self.essentials.imported(printed)

    def imported(self, printed):
        self.essentials.imported(printed)
        self.excuses.imported(printed["cups"][:20])
        self.supplies.imported(printed["cups"][:20])

    def look_at(self, worklist, day):
        """Once the gateway has had its pass."""
        self.decree.look_at(worklist, day)
        self.complaints.look_at(worklist)
        self.lateness.listed(worklist)

    def listed(self, item, day):
        self.decree.listed(item, day)

    def decided(self, point):
        self.supplies.decided(point[:20])

    def supplies_seen(self, views):
        self.supplies.seen(views)

    # What the crews do.

    def supply_known(self, point, is_on):
        self.supplies.known(point[:20], is_on)

    def turned(self, point, is_on):
        self.supplies.turned(point[:20], is_on)
        (self.lateness.is_off.discard if is_on else self.lateness.is_off.add)(point[:20])
        if is_on:
            self.decree.reconnected(point[:20])

    def reported(self, point, order, had_to_confirm):
        self.counts["cuts that had to be confirmed"] += had_to_confirm
        self.supplies.reported(point[:20], order, had_to_confirm)

    def _point(self, cups):
        return self.points.get(cups) or Point(set(), [])

    # Files from retailers, as the gateway is about to see them.

    def received(self, content, day):
        if content in self.seen:
            return
        self.seen.add(content)
        root = etree.fromstring(content)
        for message in [Message(root[0], item) for item in root[1:]] if "sctd" in root.tag else [Message(root)]:
            key = (message.process, message.sender, message.code)
            self.supplies.received(message)
            self.lateness.received(message, day, self._point(message.cups).powers)
            is_new = message.meaning == "request" and key not in self.requests
            self.counts[f"{message.process} begun"] += is_new or (message.meaning == "cancel" and message.is_gas)
            if is_about_a_complaint(message):
                self.complaints.received(message, day)
                self.counts["complaints"] += message.meaning == "request"
            elif message.meaning == "request" and key in self.requests:
                self.reused[key] += message.is_gas
            elif message.meaning == "request":
                self.requests[key] = Request(message, day)
                self._point(message.cups).requests.append(self.requests[key])
                self.counts["requests"] += 1
                self.excuses.received(message, message.cups in self.essentials.points)
                self.decree.received(message, day, self._point(message.cups).powers)
            elif message.meaning == "cancel":
                self.cancellations.setdefault(
                    key, [message("comreferencenumanul", "comreferencenumdes") or message.code, 0]
                )[1] += 1
                self.decree.cancellation(message)

    # Files from the gateway: all that one pass or one action left in the outbox, in order.

    def sent(self, files, day, typed=None):
        """Returns their messages. After an action, `typed` is its case's process, and the code that it gave."""
        acted_on, typed_code = typed or (None, None)
        messages, owed = [], Counter()
        moves = defaultdict(list)
        for mailbox, content in files:
            root = etree.fromstring(content)
            messages.append(message := Message(root))
            self.counts["messages"] += 1
            self.counts[f"{message.process} {message.step}"] += 1
            self.counts[f"{message.process} begun"] += message.meaning in _BEGINNINGS
            self.validity.sent(root.tag, content, message)
            self.lateness.sent(message, day)
            if mailbox != message.to:
                self.wrong("in another's mailbox", message)
            if is_about_a_complaint(message):
                self.complaints.sent(message, day, acted_on in COMPLAINTS)
                continue
            request = self.requests.get((message.process, message.to, message.code))
            asked = request and request.message
            for code in foreign_codes(message, asked):
                if not self.excuses.cover_code(code, message, typed_code):
                    self.wrong("a code outside its process", f"{code} in {message}")
            self.excuses.sent(message, asked)
            self.essentials.sent(message, asked)
            self.decree.sent(message, asked, day)
            self.supplies.sent(message, asked)
            if message.process in NOTICES:
                self._own(message)
            elif self.excuses.withdraws_transfer(message):
                self._latest_offer_withdrawn(message)
            elif message("annulmentreason") in ("022", "023", "024"):
                self._called_off(message)
            elif message.process in TRANSFERS:
                self._transfer(message, owed)
            elif message.meaning.startswith("told"):
                self._notice(message, owed)
            elif message.meaning in ("restored", "undone"):
                self._reposicion(message, owed)
            else:
                self._to_requester(message, day, owed)
            self._follow_contract(message, moves[message.cups])
        for (meaning, cups), count in owed.items():
            if count:
                self.wrong("its pair did not leave with it", f"{meaning} {cups}")
        for cups, changes in moves.items():
            self._settle(cups, changes)
            self.billing.settle(cups)
        return messages

    def _own(self, message):
        point = self._point(message.cups)
        if message.meaning == "notice_withdrawn":
            is_party = point.notices.pop(message.code, None) == message.to
        else:  # a change that is not made may be of a contract that has just ended
            last = next(retailer for _, retailer in reversed(point.timeline) if retailer)
            is_party = message.to in point.holders or (message.meaning, message.to) == ("not_changed", last)
        if not is_party or (message.process, message.step, message.code) in self.seen:
            self.wrong("sent to no party", message)
        self.seen.add((message.process, message.step, message.code))
        if message.meaning == "notice":
            point.notices[message.code] = message.to

    def _called_off(self, message):
        request = self.requests.get(("38", message.to, message("annulmentcomreferencenum")))
        if request is None or not (request.accepted and request.is_open):
            self.wrong("sent to no party", message)
        else:
            request.endings += 1

    def _to_requester(self, message, day, owed):
        key, meaning = (message.process, message.to, message.code), message.meaning
        if meaning == "cancelled":
            request = self._cancelled(message, key)
            if request is None:
                return
        elif message("resultreason") == "R78":
            self.reused[key] -= 1
            return
        elif (request := self.requests.get(key)) is None or request.message.cups != message.cups:
            self.wrong("sent to no party", message)
            return
        if meaning == "answer":
            self._answered(request, message, day)
        elif not request.is_open and not request.may_end_again:
            self.wrong("sent after the end", message)
        elif not (request.answers or meaning == "cancelled" or request.is_suspension):
            self.wrong("sent before its answer", message)
        elif meaning != "incident":
            request.endings, request.may_end_again = 1, False
        if meaning == "answer":
            owed["told", message.cups] += request.accepted and message.process in SWITCHES
        elif meaning in PAIRED and request.told and not request.receiver_is_out:
            owed[PAIRED[meaning], message.cups] += 1

    def _cancelled(self, message, key):
        """The request that an accepted cancellation ends."""
        cancellation = self.cancellations.get(key)
        if cancellation and cancellation[1]:
            cancellation[1] -= 1
        elif message.process != "B1" or message.is_no:  # a new holder ends a suspension unasked
            self.wrong("answers no cancellation", message)
            return None
        if message.is_no:
            return None
        code = cancellation[0] if cancellation else message.code
        own = (r for r in self._point(message.cups).requests if r.message.sender == message.to)
        request = next((r for r in own if r.message.code == code), None)
        if request is None:
            self.wrong("sent to no party", message)
        return request

    def _answered(self, request, message, day):
        asked = request.message
        request.answers += 1
        request.accepted = not message.is_no
        days = (20 if request.with_transfer else 15) if asked.process in REPOSICIONES else 6 if asked.is_gas else 5
        if request.answers > 1 or request.endings:
            self.wrong("answered twice", message)
        elif day > add_business_days(request.received, days) and not (request.is_suspension and request.accepted):
            self.wrong("answered late", message)
        on_paper = (asked.process, asked("TipoModificacion"), message("ActuacionCampo")) == ("M1", "S", "N")
        has_activation = asked("TipoSolicitudAdministrativa") in ("T", "R")
        if request.accepted and on_paper and (not has_activation or self.excuses.sends_no_activation(asked)):
            request.endings += 1
        if request.accepted and "S" in (message("indanulable"), message("IndAnulable")):
            self._withdrawn(asked).endings += 1
        if request.accepted and (asked.process == "W1" or message("indanulable") == "S"):
            request.endings += 1

    def _withdrawn(self, withdrawal):
        reference = withdrawal("comreferencenumdes", "CodigoDeSolicitudRef")
        keys = ((process, withdrawal.sender, reference) for process in (*SWITCHES, "A3", "M1"))
        return next(self.requests[key] for key in keys if key in self.requests)

    def _withdrawal(self, message):
        """The E1 that a message is of."""
        return next(r for r in self._point(message.cups).requests if r.message.code == message.code)

    def _stays(self, message):
        """An E1 that leaves the point with its retailer."""
        return (
            message("IndAnulable") == "S" or self._withdrawn(self._withdrawal(message).message).message.process == "M1"
        )

    def _notice(self, message, owed):
        point = self._point(message.cups)
        own = [r for r in point.requests if message.process in (r.message.process, "03")]
        withdrawal = self._withdrawal(message) if message.process == "E1" else None
        if withdrawal and (message.meaning, message.to) == ("told_activated", withdrawal.message.sender):
            if not self._stays(message):
                self.wrong("sent to no party", message)
            return
        if message.meaning != "told":
            # A withdrawal goes on without an earlier retailer that has been disqualified.
            is_dropped = (message.process, message("resultreason")) == ("49", "R77")
            is_dropped |= bool(withdrawal and withdrawal.is_open and message.meaning == "told_failed")
            owed[message.meaning, message.cups] -= not is_dropped
            if not (told := [r for r in own if r.told == message.to and r.is_open == is_dropped]):
                self.wrong("sent to no party", message)
            for request in told:
                request.told = ""
            return
        owed["told", message.cups] -= message.process in SWITCHES
        undoes = message.process in ("E1", "49", *REPOSICIONES)
        parties = point.holders | {retailer for _, retailer in point.timeline[-2:] if undoes}
        if message.process == "51":  # it names no request, and two may be alike
            said = ("solicitudreferencia", "tiporeposicion")
            own = [r for r in own if not r.answers and all(r.message(name) == message(name) for name in said)]
            for request in own:
                request.told = message.to
            own = [r for r in own if r.message.sender != message.to]
        else:
            own = [r for r in own if r.message.code == message.code or (message.is_gas and r.accepted)]
        if message.to not in parties or not own or own[-1].message.sender == message.to:
            self.wrong("sent to no party", message)
        elif message("indanulable") == "S":
            self._withdrawn(own[-1].message).told = ""
        else:
            own[-1].told = message.to
        if message("IndAnulable") == "S":
            self._withdrawn(own[-1].message).told = ""

    def _reposicion(self, message, owed):
        point = self._point(message.cups)
        to_cor = message.returns_nothing
        owed["reposición", message.cups] += 0 if to_cor else 1 if message.meaning == "restored" else -1
        own = (r for r in reversed(point.requests) if r.message.process == message.process)
        request = next((r for r in own if (r.message.code == message.code if message.code else r.accepted)), None)
        if request is None or not (message.to in (request.message.sender, request.told) or to_cor):
            self.wrong("sent to no party", message)
        elif message.to == request.message.sender:
            if not request.accepted or request.endings:
                self.wrong("sent after the end", message)
            request.endings += 1
        for cut in point.requests:
            if cut.message.process == "B1" and cut.message.code == message("CodigoSolCorte"):
                cut.may_end_again = True

    def _transfer(self, message, owed):
        point, code = self._point(message.cups), message.code
        if message.meaning == "offer":
            if message.to != self.last_resort or code in point.offers:
                self.wrong("sent to no party", message)
            point.offers[code] = message.to
            for request in (
                point.open(*REPOSICIONES) if message("MotivoTraspaso", "transferreason") in ("05", "06") else ()
            ):
                request.with_transfer = True
        elif message.meaning == "told_activated":
            owed["transfer", message.cups] -= 1
            # The transfer is how a termination for end of contract ends.
            for request in point.open("B1", "04"):
                if request.accepted and request.message("Motivo", "cancelreason") == ("05" if message.is_gas else "02"):
                    request.endings += 1
        else:
            owed["transfer", message.cups] += message.meaning == "activated"
            if point.offers.pop(code, None) != message.to:
                self.wrong("sent to no party", message)

    def _latest_offer_withdrawn(self, message):
        offers = self._point(message.cups).offers
        if not offers or offers.popitem()[1] != message.to:
            self.wrong("sent to no party", message)

    # Who has the point.

    def _follow_contract(self, message, changes):
        process, meaning, point = message.process, message.meaning, self._point(message.cups)
        day = message("Fecha", "FechaActivacion", "transfereffectivedate", "interventiondate")
        if process == "49":
            gains = meaning == "told_activated"
            loses = meaning == "activated" and message("resactivacion") in ("01", "03")
        elif process in ("B1", "04"):
            request = self.requests.get((process, message.to, message.code))
            gains, loses = False, meaning == "activated" and not (request and request.message("cancelreason") == "09")
        elif process == "E1":
            moves = meaning in ("activated", "told_activated") and not self._stays(message)
            gains = moves and meaning == "told_activated"
            loses = moves and message("ResultadoActivacion") in ("01", "02", "04")
        elif process in (*NEW_SUPPLIES, "B2"):
            gains, loses = meaning == "activated", meaning == "ended"
        elif process in REPOSICIONES:
            moves = not message.returns_nothing
            gains, loses = moves and meaning == "restored", moves and meaning == "undone"
        else:
            moves = process in SWITCHES + TRANSFERS
            gains, loses = moves and meaning == "activated", moves and meaning == "told_activated"
        if meaning in ("activated", "restored", "told_activated") and "Potencia" in message.values:
            point.powers = " ".join(message.values["Potencia"])
        if gains:
            self.billing.gains(message, date.fromisoformat(day))
            is_first = process in NEW_SUPPLIES and not point.holders
            point.holders.add(message.to)
            if is_first:
                point.timeline.append((day, message.to))
                return
            changes.append((day, +1, message.to))
        if loses:
            is_day_after = process not in LAST_DAY_GIVEN or self.excuses.gives_first_day(message)
            last = date.fromisoformat(day) - timedelta(is_day_after)
            self.billing.loses(message, last)
            day = str(last + timedelta(1))
            if message.to not in point.holders:
                self.wrong("told of losing a point that it does not have", message)
            if process == "B2" or (day, +1, message.to) not in changes[-1:]:
                point.holders.discard(message.to)
            changes.append((day, -1, message.to))
        if meaning == "activated" and process in ("M1", "44", "05", "43") and message.to not in point.holders:
            self.wrong("sent to no party", message)
        if gains or loses:
            self._extend_timeline(point, changes)

    def _extend_timeline(self, point, changes):
        """A gain and its loss come in either order; a loss alone is the end of the contract."""
        day, sign, retailer = changes[-1]
        half = len(changes) > 1 and changes[-2][:2] == (day, -sign) and point.timeline[-1][0] == day
        if sign > 0 and half and point.timeline[-1][1] is None:
            point.timeline[-1] = (day, retailer)
        elif sign > 0:
            point.timeline.append((day, retailer))
        elif not point.holders:
            point.timeline.append((day, None))

    def _settle(self, cups, changes):
        point = self._point(cups)
        days = [day for day, _ in point.timeline]
        unmatched = Counter(day for day, sign, _ in changes if sign > 0) - Counter(d for d, s, _ in changes if s < 0)
        if len(point.holders) > 1 or unmatched or days != sorted(days):
            self.wrong("two retailers on one day", f"{cups} {point.timeline}")

    @staticmethod
    def _timeline(printed):
        versions = [(v["since"], None if v["status"] == "closed" else v["retailer"]) for v in printed["history"]]
        return _changes_only(versions)

    # The end: the market has been left to run until the worklist is empty and no timer is left.

    def finish(self, printed_points):
        self.validity.finish()
        self.complaints.finish()
        for request in self.requests.values():
            if not request.answers and not request.endings:
                self.wrong("never answered", request.message)
            elif request.is_open:
                self.wrong("accepted and never ended", request.message)
        for key, (_, unanswered) in self.cancellations.items():
            if unanswered:
                self.wrong("cancellation never answered", key)
        for key, count in self.reused.items():
            if count:
                self.wrong("a reused reference did not get one R78", key)
        for printed in printed_points:
            point = self.points[printed["cups"][:20]]
            believed = (_changes_only(point.timeline), point.powers)
            if believed != (self._timeline(printed), printed.get("powers_w", "")):
                self.wrong("the retailers' view is not the registry's", f"{printed['cups']} {believed}")
        return self.violations


def _changes_only(timeline):
    return [entry for n, entry in enumerate(timeline) if n == 0 or entry[1] != timeline[n - 1][1]]
