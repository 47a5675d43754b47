"""Retailers and an operator that use the real gateway through its folders, watched by the checker."""

import json
from collections import defaultdict
from datetime import timedelta
from decimal import Decimal

from lxml import etree

from gateway import codes, operations, starting
from gateway.errors import Refused
from gateway.intake import draining
from gateway.market.messages import CYCLE, gas_item, person
from gateway.store import cases, registry
from gateway.wire.electricity import a3, e1, w1
from gateway.wire.gas import a1_05, a1_38, a1_42, a1_43, a1_46, a1_51
from processes import agenda
from processes.events import Action, Verb
from processes.text import Unconfirmed
from tests.editing import edited
from tests.electricity.test_d1_and_m2 import UNIT
from tests.gas.test_a1_38 import HOME
from tests.market.checker import Checker
from tests.market.complaining import Complaining
from tests.market.message import Message
from tests.world import LAST_RESORT, NEW, OLD, THIRD, World, agent_row, code, cups, gas_row, held_by, light_row

RETAILERS = (OLD, NEW, THIRD)
LIGHT_REQUESTS = ("M1 admin", "M1 holder", "M1 technical", "C1", "C2", "B1 01", "B1 02", "B1 03", "B1 04", "E2")
LIGHT_REQUESTS += ("A3", "E1", "W1")
GAS_REQUESTS = ("A1_02", "A1_41", "A1_04", "A1_04 05", "A1_44 A10011", "A1_44 A10002", "A1_49", "batch")
GAS_REQUESTS += ("A1_05", "A1_38", "A1_42", "A1_43", "A1_51")
SWITCHES = ("C1", "C2", "A1_02", "A1_41", "A1_42")
# A process, a motive, and whether it takes a self-consumption.
_CHANGES = (("B2", "02", False), ("B2", "03", False), ("D1", "02", False), ("D1", "15", True), ("D1", "15", True))
_CHANGES += (("D1", "06", True), ("D1", "17", True), ("M2", "04", True), ("M2", "02", True), ("M2", "06", True))
# What the gateway rightly does not let an operator do.
_REFUSALS = ("is not possible", "has no field work", "import them", "only for a withdrawn new supply")


class Market:
    def __init__(self, home, tamper=lambda files: files, hide=lambda items: items, seed=0):
        self.world = world = World(home)
        self.checker = Checker(LAST_RESORT)
        self.tamper, self.hide = tamper, hide  # to plant a fault in the messages, or in the worklist
        self.points = []
        self.asked = []  # sender, process, code and CUPS of each request
        self.named = {}  # the customer of each request, by its code
        self.questions = []  # messages that a retailer may answer
        self.later = defaultdict(list)  # files still on their way, by day
        self.last_file = None
        self.complaining = Complaining(self, seed)
        self._unseen = []
        self._codes = 0
        self.retailers = {agent: world.retailer(agent) for agent in (*RETAILERS, LAST_RESORT)}

    @property
    def today(self):
        return self.world.now.date()

    def printed(self, point):
        return json.loads(self.world.cli("point", point, "--json").stdout)

    def add_points(self, chance, count, sector=None):
        rows = []
        for number in range(100 + len(self.points), 100 + len(self.points) + count):
            is_gas = (sector or chance.choice(("gas", "electricity"))) == "gas"
            if is_gas:
                row = gas_row(cups=cups(number), telemetering=chance.choice("NNNS"), essential=chance.choice("00001"))
            else:
                meter, essential = chance.choice(("01", "01", "03")), chance.choice(("00", "00", "00", "01"))
                row = light_row(cups=cups(number, "0F"), smart_meter=meter, essential=essential)
                row["social_bonus"] = chance.choice("NNNNNNNS")
            rows.append(row | held_by(person(number)) | {"retailer": chance.choice(RETAILERS)})
        self.world.load("points", *rows)
        earlier = {"date": "2026-12-01", "value": "940", "kind": "real"}
        if readings := [earlier | {"cups": row["cups"]} for row in rows if row["sector"] == "gas"]:
            self.world.load("readings", *readings)
        self.collect()
        for row in rows:
            self.points.append(row["cups"])
            self.checker.add_point(self.printed(row["cups"]))
        return [row["cups"] for row in rows]

    def flag(self, chance, point):
        """A person makes the point essential, or ends that, by importing it as it is printed."""
        row = {key: value for key, value in self.printed(point).items() if not isinstance(value, list | dict)}
        if row["status"] != "closed":
            flag = chance.choice("01").zfill(2 if row["sector"] == "electricity" else 1)
            self.world.load("points", row | {"since": self.today, "essential": flag, "request_code": ""})
            self.checker.essentials.imported(self.printed(point))
            self.collect()

    def sanction(self, chance):
        """One retailer loses or regains its standing."""
        status = chance.choice(("active", "active", "blocked", "disqualified"))
        gas = agent_row("gas", THIRD, status=status.replace("blocked", "active"))
        self.world.load("agents", agent_row("electricity", THIRD, status=status), gas)
        self.collect()

    def history(self, point):
        db = self.world.site.db
        return registry.load_point(db, registry.find_point(db, point)).history

    # The retailers.

    def request(self, chance, point, what):
        """Mostly a sensible one; now and then from the wrong retailer, or for the wrong holder."""
        history, (process, _, detail) = self.history(point), what.partition(" ")
        contract, number = history[-1], self.new_code()
        holder = contract.holder if chance.random() < 0.95 else person(7)
        newcomer = person(chance.randrange(10**7, 10**8))
        switches = process in SWITCHES
        rivals = [agent for agent in RETAILERS if agent != contract.retailer]
        sender = chance.choice(rivals) if switches != (chance.random() < 0.04) else contract.retailer
        when = chance.choice((None, None, CYCLE, self.today + timedelta(chance.randint(-1, 31))))
        terms = {"when": when, **({"unconditional": chance.random() < 0.8} if switches else {})}
        powers = (chance.choice((2300, 3450, 4321, 5750, 5750, 9200, 9900)),) * 2
        moves = [n for n in range(1, len(history)) if history[n].retailer != history[n - 1].retailer]
        earlier, switch = (history[moves[-1] - 1], history[moves[-1]]) if moves else (contract, contract)
        pending = [a for a in self.asked[-30:] if a[3] == point and a[1] in (*SWITCHES, "A3", "M1")]
        reference = switch.request_code or code(1)
        if process == "E1":
            reference = contract.request_code or reference
        if process in ("E1", "E2", "A1_49", "A1_51") and pending and chance.random() < 0.4:
            sender, _, reference, _ = pending[-1]
        kind = chance.choice(("01", "02", "03"))
        if process in ("E2", "A1_51") and kind == "03":
            sender = earlier.retailer
        retailer = self.retailers[sender]
        match process:
            case "M1" if detail == "admin":
                content = retailer.change("M1", number, point, holder, admin=chance.choice("AACDR"), **terms)
            case "M1" if detail == "technical":
                change = chance.choice(
                    ({"powers": powers}, {"powers": powers}, {"voltage": chance.choice(("02", "06"))})
                )
                content = retailer.change("M1", number, point, holder, **change, **terms)
            case "M1" | "C2":
                change = {"admin": chance.choice("TTS"), "powers": chance.choice(((), (), powers))}
                content = retailer.change(process, number, point, newcomer, **change, **terms)
            case "C1":
                content = retailer.c1(number, point, holder, **terms)
            case "B1":
                content = retailer.b1(number, point, holder, detail, **terms)
            case "E2":
                content = retailer.e2(number, point, earlier.holder, reference, kind)
            case "A3":
                ends = self.today + timedelta(chance.randint(5, 45))
                short = {"contract_type": "02", "end_date": ends} if chance.random() < 0.3 else {}
                content = a3.request(retailer, number, point, newcomer, powers=powers, **short, **terms)
            case "E1":
                content = e1.request(retailer, number, point, self.named.get(reference, holder), reference)
            case "W1":
                values = {f"9{period}": chance.randrange(1000) for period in "123"}
                content = w1.request(retailer, number, point, self.today - timedelta(chance.randint(-1, 5)), values)
            case "A1_05":
                fields = {"newtolltype": chance.choice(("R1", "R2", "R3")), "newreqqd": chance.randint(35, 60)}
                reason = chance.choice(("01", "01", "11", "13", "16"))
                content = a1_05.request(retailer, number, point, holder, reason, new=newcomer, **fields, **terms)
            case "A1_38":
                content = a1_38.request(retailer, number, point, newcomer, HOME, reqqd=40, **terms)
            case "A1_42" | "A1_43":
                listed = [a1_42.new_product(chance.choice(("03", "04", "04", "05")), contract.toll)]
                write = a1_42.request if process == "A1_42" else a1_43.request
                content = write(retailer, number, point, holder, listed, when=when)
            case "A1_51":
                content = a1_51.request(retailer, number, point, earlier.holder, reference, kind)
            case "A1_02":
                content = retailer.gas_switch(number, point, holder, **terms)
            case "A1_41":
                more = {"daily_kwh": int(contract.daily_kwh or 0) + chance.randint(0, 9)}
                change = chance.choice(({"new_holder": newcomer}, more, {"new_holder": newcomer, **more}))
                content = retailer.gas_switch(number, point, holder, **change, **terms)
            case "A1_04":
                motive = detail or chance.choice(("01", "02", "04", "09"))
                content = retailer.gas_termination(number, point, holder, motive, **terms)
            case "A1_44":
                content = retailer.gas_operation(number, point, detail)
            case "A1_49":
                content = retailer.gas_withdrawal(number, point, holder, reference)
            case _:
                # A batch: a cut, the same reference again with other content, and the reopening.
                process, asked = "A1_44", ((number, "A10011"), (number, "A10002"), (self.new_code(), "A10002"))
                content = retailer.gas(process, "A1", [gas_item(n, point) | {"operationtype": o} for n, o in asked])
        if process in ("C1", "C2") and chance.random() < 0.5:
            content = edited(content, {"DatosSolicitud/ContratacionIncondicionalBS": "N"})
        if (process in ("C1", "C2") or what == "M1 technical") and chance.random() < 0.4:
            content = edited(content, {"DatosSolicitud/IndEsencial": chance.choice(("00", "00", "00", "01"))})
        self.named[number] = newcomer if process in ("C2", "A3") or what == "M1 holder" else holder
        self.asked.append((sender, process, number, point))
        return sender, content

    def cancellation(self, asked):
        sender, process, number, point = asked
        if process == "A1_44" and len(self.asked) % 2:
            return sender, a1_46.request(self.retailers[sender], self.new_code(), point, process, number, "A10011")
        return sender, self.retailers[sender].cancel(process, number, point, own_code=self.new_code())

    def answer(self, chance, question):
        process = {"50": "A13_50"}.get(
            question.process, f"A1_{question.process}" if question.is_gas else question.process
        )
        retailer, point = self.retailers[question.to], question("CUPS", "cups")
        if question.meaning == "incident":
            return question.to, retailer.answer_incident(process, question.code, point, mended=chance.random() < 0.7)
        refusals = {"E2": ("J1", "J2"), "T1": ("E4", "E4", "08"), "50": ("R97", "R97", "R43")}
        refusals |= {"51": ("S36", "S37"), "D1": ("F1",)}
        refusal = chance.choice(refusals[question.process]) if chance.random() < 0.4 else ""
        return question.to, retailer.reply(process, question("reqcode") or question.code, point, refusal=refusal)

    def drop(self, sender, content):
        self.world.drop(content, mailbox=sender, name=f"{self.new_code()}.xml")
        self._unseen.append(content)
        self.last_file = sender, content

    def new_code(self):
        self._codes += 1
        return code(10**6 + self._codes)

    # The gateway and its operator.

    def run(self):
        for content in self._unseen:
            self.checker.received(content, self.today)
        self._unseen = []
        assert draining.run_pass(self.world.site).problems == {}
        self.collect()
        shown = self.hide(self.world.worklist())
        self.checker.decree.look_at(shown, self.today)
        self.checker.complaints.look_at(shown)

    def worklist(self, *, complaints=False):
        return [item for item in self.world.worklist() if (item["process"] in ("R1", "A1_48")) == complaints]

    def start(self, chance, point, *, closing=False):
        """The office begins a process of its own, or closes a D1. What does not fit the point is refused."""
        unit = UNIT | {"cau": f"{point}A000", "power_w": str(chance.choice((3000, 5000)))}
        when = chance.choice((None, None, self.today + timedelta(chance.randint(1, 25))))
        process, motive, values = chance.choice(_CHANGES[-3:] if closing else _CHANGES)
        order = starting.Order(process, [point], [motive], when, unit if values else {}, "", chance.random() < 0.2)
        try:
            starting.start(self.world.site, order, "operator")
        except Refused as refusal:
            if "Internal fault" in str(refusal) or "would be invalid" in str(refusal):
                self.checker.wrong("the gateway failed", f"{order}: {refusal}")
        self.collect()

    def collect(self):
        paths = sorted(self.world.outbox.glob("*/*"), key=lambda path: path.name.rpartition("_")[2])
        files = [(path.parent.name, path.read_bytes()) for path in paths if path.suffix == ".xml"]
        for path in paths:
            path.unlink()
        self.checker.sent(self.tamper(files), self.today)
        for _, content in files:
            message = Message(etree.fromstring(content))
            if message.process in ("R1", "48"):
                self.complaining.hear(message)
            elif message.meaning in ("incident", "offer", "notice") or message.step in ("14", "A28"):
                self.questions.append(message)

    def work(self, chance, item):
        """Do something about a worklist item, unless an earlier action has changed its case."""
        site = self.world.site
        for seen in self.hide([item]):
            self.checker.decree.listed(seen, self.today)
        if item["kind"] in ("failed", "timer_failed", "refused"):
            self.checker.wrong("the gateway failed", item["text"])
        if item["can_dismiss"]:
            operations.dismiss(site, item["id"], "operator")
            return
        case = cases.find(site.db, item["case"])
        is_gas = case.sector == "gas"
        rejection = {"code": "R70" if is_gas else "78" if case.process == "W1" else "99"}
        reading = {"readings": (("", Decimal(1000 + 2 * (self.today - self.today.replace(2026, 12, 31)).days)),)}
        if case.state == "announced" and chance.random() < 0.8:
            self.start(chance, case.cups, closing=True)
            return
        if case.state == "held":
            options = [(Verb.REVIEW_ACCEPT, {"field_work": n == 0}) for n in range(3)] + [
                (Verb.REVIEW_REJECT, rejection)
            ]
        elif case.state == "awaiting_reading":
            options = [(Verb.FIELD_DONE, reading | {"day": case.effective, "rollover": True})]
        elif case.state in ("field_work", "incident"):
            done = (Verb.FIELD_DONE, reading | {"rollover": True} if is_gas and chance.random() < 0.7 else {})
            options = [done] * 5 + [(Verb.FIELD_START, {}), (Verb.FIELD_REJECT, rejection), (Verb.FIELD_RESOLVE, {})]
            options += [(Verb.FIELD_INCIDENT, {"code": "031" if is_gas else "01"})] * 2
            # Any that the operator is offered.
            offered = (Verb.FIELD_INCIDENT, Verb.FIELD_REJECT) if not is_gas else ()
            for verb in offered:
                if listed := list(codes.choices(site, case, verb)):
                    options.append((verb, {"code": chance.choice(listed), "day": self.today}))
        elif case.state == "announced":
            options = []
        else:
            return
        if Verb.CANCEL in agenda.actions(case):
            options.append((Verb.CANCEL, {"code": next(iter(codes.choices(site, case, Verb.CANCEL)), "")}))
        verb, details = chance.choice(options)
        try:
            operations.act(site, Action(case.id, verb, **details), "operator")
        except Unconfirmed:
            pass  # the crew waits for a day on which it may cut
        except Refused as refusal:
            if not any(said in str(refusal) for said in _REFUSALS):
                self.checker.wrong("the gateway failed", f"{item['case']} {verb}: {refusal}")
            elif verb is Verb.REVIEW_ACCEPT:
                operations.act(site, Action(case.id, Verb.REVIEW_REJECT, **rejection), "operator")
        self.collect()

    def next_day(self):
        self.world.now += timedelta(1)
        for file in self.later.pop(self.today, ()):
            self.drop(*file)

    def review_in_time(self, chance):
        for item in self.worklist():
            if item["kind"] in ("review", "answer_near", "answer_missed"):
                self.work(chance, item)

    def finish(self, chance):
        """Stop asking, and let the operator do only what the worklist shows, until nothing is left."""
        db = self.world.site.db
        for _ in range(400):
            self.run()
            items = self.world.worklist()
            for item in self.worklist():
                self.work(chance, item)
            for item in self.worklist(complaints=True):
                self.complaining.work(item, always=True)
            if not (items or self.later or db.execute("SELECT 1 FROM timers").fetchone()):
                break
            self.next_day()
        violations = self.checker.finish(map(self.printed, self.points))
        self.world.site.close()
        return violations
