"""The retailers of a market: their requests, cancellations and answers, each as a sender and a file."""

from datetime import timedelta

from gateway.market.messages import CYCLE, Retailer, gas_item, person
from gateway.wire.electricity import a3, e1, w1
from gateway.wire.gas import a1_05, a1_38, a1_42, a1_43, a1_46, a1_51
from tests.support.editing import edited
from tests.support.gas.a1_38 import HOME
from tests.support.world import LAST_RESORT, NEW, OLD, SCHEMAS, THIRD, US, code

RETAILERS = (OLD, NEW, THIRD)
SWITCHES = ("C1", "C2", "A1_02", "A1_41", "A1_42")
# Those that the first release knew, and then the rest.
_FIRST_LIGHT = ("M1 admin", "M1 holder", "M1 technical", "C1", "C2", "B1 01", "B1 02", "B1 03", "B1 04", "E2")
_FIRST_GAS = ("A1_02", "A1_41", "A1_04", "A1_04 05", "A1_44 A10011", "A1_44 A10002", "A1_49", "batch")
_LIGHT = (*_FIRST_LIGHT, "A3", "E1", "W1")
_GAS = (*_FIRST_GAS, "A1_05", "A1_38", "A1_42", "A1_43", "A1_51")


def is_gas(point):
    """Here an electricity CUPS always has its two last characters."""
    return len(point) == 20


class Retailers:
    def __init__(self, market):
        self.market = market
        self.agents = {a: Retailer(a, US, SCHEMAS, lambda: market.office.now) for a in (*RETAILERS, LAST_RESORT)}
        self.use_every_process = not market.office.is_first_release
        self.asked = []  # sender, process, code and CUPS of each request
        self.named = {}  # the customer of each request, by its code
        self.questions = []  # messages that a retailer may answer

    def kinds(self, point):
        """What may be asked for it."""
        light, gas = (_LIGHT, _GAS) if self.use_every_process else (_FIRST_LIGHT, _FIRST_GAS)
        return gas if is_gas(point) else light

    def hear(self, message):
        if message.meaning in ("incident", "offer", "notice") or message.step in ("14", "A28"):
            self.questions.append(message)

    def request(self, chance, point, what):
        """Mostly a sensible one; now and then from the wrong retailer, or for the wrong holder."""
        market = self.market
        history, (process, _, detail) = market.office.history(point), what.partition(" ")
        contract, number = history[-1], market.new_code()
        holder = contract.holder if chance.random() < 0.95 else person(7)
        newcomer = person(chance.randrange(10**7, 10**8))
        switches = process in SWITCHES
        rivals = [agent for agent in RETAILERS if agent != contract.retailer]
        sender = chance.choice(rivals) if switches != (chance.random() < 0.04) else contract.retailer
        when = chance.choice((None, None, CYCLE, market.today + timedelta(chance.randint(-1, 31))))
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
        retailer = self.agents[sender]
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
                ends = market.today + timedelta(chance.randint(5, 45))
                short = {"contract_type": "02", "end_date": ends} if chance.random() < 0.3 else {}
                content = a3.request(retailer, number, point, newcomer, powers=powers, **short, **terms)
            case "E1":
                content = e1.request(retailer, number, point, self.named.get(reference, holder), reference)
            case "W1":
                values = {f"9{period}": chance.randrange(1000) for period in "123"}
                content = w1.request(retailer, number, point, market.today - timedelta(chance.randint(-1, 5)), values)
            case "A1_05":
                fields = {"newtolltype": chance.choice(("R1", "R2", "R3")), "newreqqd": chance.randint(35, 60)}
                reason = chance.choice(("01", "01", "11", "13", "16", "04", "28"))
                fields |= {"newtelephone": "600111222", "newessentialtype": "1" if reason == "28" else None}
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
                process, asked = "A1_44", ((number, "A10011"), (number, "A10002"), (market.new_code(), "A10002"))
                content = retailer.gas(process, "A1", [gas_item(n, point) | {"operationtype": o} for n, o in asked])
        if process in ("C1", "C2") and chance.random() < 0.5:
            content = edited(content, {"DatosSolicitud/ContratacionIncondicionalBS": "N"})
        if (process in ("C1", "C2") or what in ("M1 technical", "M1 admin")) and chance.random() < 0.4:
            content = edited(content, {"DatosSolicitud/IndEsencial": chance.choice(("00", "00", "00", "01"))})
        self.named[number] = newcomer if process in ("C2", "A3") or what == "M1 holder" else holder
        self.asked.append((sender, process, number, point))
        return sender, content

    def cancellation(self, asked):
        market, (sender, process, number, point) = self.market, asked
        if process == "A1_44" and len(self.asked) % 2 and self.use_every_process:
            return sender, a1_46.request(self.agents[sender], market.new_code(), point, process, number, "A10011")
        return sender, self.agents[sender].cancel(process, number, point, own_code=market.new_code())

    def answer(self, chance, question):
        process = {"50": "A13_50"}.get(
            question.process, f"A1_{question.process}" if question.is_gas else question.process
        )
        retailer, point = self.agents[question.to], question("CUPS", "cups")
        if question.meaning == "incident":
            return question.to, retailer.answer_incident(process, question.code, point, mended=chance.random() < 0.7)
        refusals = {"E2": ("J1", "J2"), "T1": ("E4", "E4", "08"), "50": ("R97", "R97", "R43")}
        refusals |= {"51": ("S36", "S37"), "D1": ("F1",)}
        refusal = chance.choice(refusals[question.process]) if chance.random() < 0.4 else ""
        return question.to, retailer.reply(process, question("reqcode") or question.code, point, refusal=refusal)
