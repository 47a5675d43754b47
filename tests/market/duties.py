"""What the CNMC's tables and the law ask of a distributor, judged from its messages.

The code lists and periods are written out here again, so that a slip in the gateway's own cannot hide.
"""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from tests.market.message import NEW_SUPPLIES, Message, add_business_days, is_business_day

DAY = timedelta(1)

# Tabla 27, by column, and the H0 that only the schemas have.
_ANY = "01 02 11 36 37 38 39 40 42 43 70 A4 I7 I8 99 "
_CHANGES = (
    "03 07 08 09 14 15 17 18 20 22 23 26 27 28 29 31 46 47 48 49 50 52 53 54 55 56 57 58 59 60 61 62 63 65 68 69 85 "
    "A1 A2 A3 A5 A6 A7 A8 A9 B1 B2 B7 B8 C5 D1 D2 D3 D4 D5 D7 E6 E7 E8 E9 F1 G1 G2 G5 G6 G7 G8 G9 "
    "H0 H1 H2 H3 H4 H5 H6 H7 "
)
_ANY_GAS = "R29 R64 R70 R77 R78 "
_PRODUCTS = "S19 S20 S21 S22 S24 "
_GAS_SWITCH = "R07 R08 R12 R32 R34 R37 R43 R46 R49 R76 R89 R93 R94 R95 S07 S18 S35 "
REJECTIONS = {
    "M1": _ANY + _CHANGES + "12 32 66 67 B5 B6 G4 H9 J4",
    "C1": _ANY + "03 08 26 28 46 62 85 A2 A3 B2 B4 B7 B8 B9 C2 C3 C5 D1 D2 D7 H8",
    "C2": _ANY + _CHANGES + "B4 B9 C2 C3 H8",
    "B1": _ANY + "03 32 34 46 58 64 83 85 B5 B6 B7 B8 C1 C4 C5 C7 D2 D7",
    "B1/01": "A1 C6",
    "B1/03": "35 C8 D1 G4",
    "B1/04": "D1 G4",
    "E2": _ANY + "26 28 31 58 A1 A3 B2 E1 I1 I2 I3 I4 I5 I6 J1 J2 J3 J5 J6",
    "A3": "01 07 08 09 14 15 17 18 20 21 22 23 26 27 28 29 31 36 37 38 39 40 42 43 46 47 48 50 52 53 54 57 58 "
    "59 60 61 62 63 70 85 99 A1 A3 A4 A5 A6 A7 A8 A9 B1 B2 B3 B4 B5 B6 B7 B8 C3 C5 D2 D3 D4 D5 E7 E8 G2 G7 "
    "H0 H1 H2 H3 H4 H7 I7 I8",
    "E1": "01 03 11 26 28 31 36 42 43 70 99 A1 A3 A4 B2 C9 D6 D8 D9 E1 E2 E3 H8 I7 I8",
    "W1": "01 11 70 71 72 73 74 75 76 77 78 79 80",  # the table has no code for the first two
    "M2": "26 99 H0 H4 H7",
    # Gas has no such table. These are the codes whose meaning fits, among those that this market can bring about.
    "02": _ANY_GAS + _GAS_SWITCH,
    "41": _ANY_GAS + _GAS_SWITCH + "R19 R26 R61 S12",
    "03": _ANY_GAS + "R41 R42",
    "46": "R41 R42 R78",
    "04": _ANY_GAS + "R07 R08 R12 R32 R34 R36 R40 R46 R76 R83 R85 R90 R94 S35",
    "44": _ANY_GAS + "R34 R36 R40 R46 R76 R79 R83 R85 R88 R90 S08 S35",
    "49": _ANY_GAS + "R34 R76 R83 R90 R98 R99 S01 S02 S06 S16 S35",
    "05": _ANY_GAS + "R07 R08 R12 R19 R24 R26 R32 R34 R36 R38 R40 R46 R61 R73 R76 R83 R94 S05 S09 S27 S35",
    "38": _ANY_GAS + _PRODUCTS + "R07 R08 R32 R35 R43 R44 R51 R62 R76 R94",
    "42": _ANY_GAS + _GAS_SWITCH + _PRODUCTS + "R19 R61",
    "43": _ANY_GAS + _PRODUCTS + "R07 R08 R12 R32 R34 R36 R38 R40 R46 R76 R94 S05 S23 S35",
    "51": _ANY_GAS + "R34 R76 R98 S29 S31 S33 S34 S36 S37 S39 S40 S41 S42",
}
INCIDENTS = "01 08 09 10 11 12 14"  # tabla 28; and 13 for an end of activity or a withdrawal


def foreign_codes(message, asked):
    variant = f"{message.process}/{asked('Motivo') if asked else ''}"
    if message.meaning == "incident":
        allowed = INCIDENTS + " 13" * (variant in ("B1/01", "E1/"))
    else:
        allowed = f"{REJECTIONS.get(message.process, '')} {REJECTIONS.get(variant, '')}"
    return [code for code in message.reasons if code not in allowed.split()]


class Billing:
    """The days that each retailer will bill, by its own messages."""

    def __init__(self, wrong):
        self.wrong = wrong
        self.spans = defaultdict(list)  # by CUPS: [first day, last day, retailer]

    def add_point(self, printed):
        self.spans[printed["cups"][:20]].append([date.min, date.max, printed["retailer"]])

    def gains(self, message, first):
        self.spans[message.cups].append([first, date.max, message.to])

    def loses(self, message, last):
        for span in [span for span in self.spans[message.cups] if span[1:] == [date.max, message.to]][:1]:
            span[1] = last

    def settle(self, cups):
        billed = sorted(span for span in self.spans[cups] if span[0] <= span[1])
        for earlier, later in pairwise(billed):
            if later[0] <= earlier[1]:
                self.wrong("a day billed to two retailers", f"{cups} {later[0]}: {earlier[2]} and {later[2]}")


class Essentials:
    """A request that takes effect can make a supply essential. Only an import or a new contract ends that."""

    def __init__(self, wrong):
        self.wrong = wrong
        self.points = set()

    def imported(self, printed):
        cups = printed["cups"][:20]
        self.points = self.points | {cups} if printed["essential"].strip("0") else self.points - {cups}

    def sent(self, message, asked):
        if message.cups in self.points and _cuts_for_debt(message, asked):
            self.wrong("an essential supply cut for debt", message)
        if message.meaning == "activated" and message.process in NEW_SUPPLIES:
            self.imported({"cups": message.cups, "essential": message("IndEsencial", "essentialtype")})
        if message.meaning == "activated" and asked and asked.declares_essential:
            self.points.add(message.cups)


def _cuts_for_debt(message, asked):
    if message.process == "E2":
        return message("ResultadoActivacion") == "02"
    if message.process == "51":
        return message("resactivacion") == "01" and message("enservicio") == "N"
    if message.process == "E1":  # the COR has refused it for debt, or an earlier retailer gets it back cut
        is_back_cut = not asked and (message("EnServicio"), message("IndAnulable")) == ("N", "N")
        return message("ResultadoActivacion") == "04" or is_back_cut
    if not asked or message.is_no:
        return False
    motive = message.process, asked("Motivo", "cancelreason", "operationtype")
    if message.meaning == "answer":
        return motive == ("B1", "03")  # a suspension is answered when the cut is made
    # The end of an energy contract ends in a cut only where the last-resort retailer has refused it for debt.
    unpaid = (("B1", "02"), ("B1", "03"), ("B1", "04"), ("04", "02"), ("04", "05"), ("44", "A10011"))
    return message.meaning == "activated" and motive in unpaid


@dataclass
class Duty:
    asked: Message
    received: date
    limit: date | None = None  # known from the acceptance on
    done: date | None = None
    listed: bool = False
    pausable: bool = False  # a reposición has been asked for meanwhile, and it stops the clock


class Decree:
    """RD 88/2026. A switch or a change of power meets its limit, or the worklist shows that it does not."""

    def __init__(self, wrong):
        self.wrong = wrong
        self.duties = {}  # by sender and code
        self.received_on = {}
        self.reposiciones = defaultdict(set)  # the open ones, by CUPS
        self.cut, self.cancelled = {}, set()  # by CUPS, the suspension that keeps it off; and those cancelled
        self.reconnections = {}  # the cancelled suspensions that the worklist has yet to show

    def received(self, asked, day, powers):
        key = asked.sender, asked.code
        self.received_on[key] = day
        changes_power = " ".join(asked.values.get("Potencia", ())) not in ("", powers)
        if asked.process == "E2":
            self.reposiciones[asked.cups].add(key)
            for duty in self.duties.values():
                duty.pausable |= (duty.asked.cups, duty.asked.process) == (asked.cups, "M1")
        elif duty := self.duties.get((asked.sender, asked("CodigoDeSolicitudRef"))):
            duty.pausable = True  # by a withdrawal that is held
        elif asked.process in ("C1", "C2") or (asked.process == "M1" and changes_power):
            self.duties[key] = Duty(asked, day)

    def reconnected(self, cups):
        """Perhaps by the crew of a switch or a new holder, ahead of its date."""
        self.cut.pop(cups, None)

    def cancellation(self, message):
        self.cancelled.add((message.sender, message.code))

    def sent(self, message, asked, day):
        key, meaning = (message.to, message.code), message.meaning
        ends = meaning in ("failed", "restored", "undone") or (meaning, message.is_no) in (
            ("answer", True),
            ("cancelled", False),
        )
        if message.process == "E2" and ends:
            self.reposiciones[message.cups].discard(key)
        if asked and message("IndAnulable") == "S":
            self.duties.pop((asked.sender, asked("CodigoDeSolicitudRef")), None)
        if message.process == "B1" and asked:
            self._termination(message, asked, key, day)
        if not (duty := self.duties.get(key)) or duty.asked.process != message.process:
            return
        if ends:
            del self.duties[key]
        elif meaning == "activated":
            duty.done = day
        elif meaning == "answer":
            self._accepted(duty, message, day)

    def listed(self, item, day):
        key = item["sender"], item["code"]
        if duty := self.duties.get(key):
            duty.listed |= bool(duty.limit and (day > duty.limit or item["due"] <= duty.limit))
        if key in self.reconnections and item["kind"].startswith("field") and item["due"] <= self.reconnections[key]:
            del self.reconnections[key]

    def look_at(self, worklist, day):
        """Once the gateway has had its pass."""
        for item in worklist:
            self.listed(item, day)
        shown = {(item["sender"], item["code"]) for item in worklist}
        for key, duty in list(self.duties.items()):
            is_late = duty.limit and (duty.done or day) > duty.limit and not duty.pausable
            if (is_late and not (duty.listed if duty.done else key in shown)) or not (duty.limit or key in shown):
                self.wrong("a limit of the decree missed unseen", f"{duty.asked} {duty.limit}")
                del self.duties[key]
            elif duty.done:
                del self.duties[key]
        for key in self.reconnections:
            self.wrong("a limit of the decree missed unseen", f"reconnection {key}")
        self.reconnections = {}

    def _accepted(self, duty, message, day):
        asked, in_field = duty.asked, message("ActuacionCampo") == "S"
        announced = date.fromisoformat(message("FechaActivacionPrevista"))
        if in_field or asked.process != "M1":
            duty.limit = add_business_days(duty.received, 5 if in_field else 1)  # 18.2, and 38.6 in low voltage
        else:
            duty.limit = duty.received + 3 * DAY
        if asked("IndActivacion") == "F":
            duty.limit = max(duty.limit, date.fromisoformat(asked("FechaPrevistaAccion")))
        elif asked("IndActivacion") == "L":
            duty.limit = max(duty.limit, announced)
        duty.pausable |= asked.process == "M1" and bool(self.reposiciones[asked.cups])
        duty.listed = day > duty.limit  # until now it was held, and so on the worklist
        if announced > max(duty.limit, day):
            self.wrong("a date announced past the decree's limit", message)
            duty.limit = announced  # one breach, and it is still held to its word

    def _termination(self, message, asked, key, day):
        motive, is_cancelled = asked("Motivo"), self.cut.get(message.cups) == key and key in self.cancelled
        if message.meaning == "cancelled" and not message.is_no and is_cancelled:
            self.reconnections[key] = day + DAY  # 51.2
        if message.meaning != "answer" or message.is_no:
            return
        announced = date.fromisoformat(message("FechaActivacionPrevista"))
        cuts = (motive, message("ActuacionCampo")) == ("04", "S")
        if motive == "03":
            self.cut[message.cups] = key
        elif announced < add_business_days(self.received_on[key], 5):
            self.wrong("a termination without its notice", message)  # 40.1
        elif cuts and not all(map(is_business_day, (announced, announced + DAY))):
            self.wrong("a cut planned for a forbidden day", message)  # 47.2
