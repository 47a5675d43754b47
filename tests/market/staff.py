"""The distributor's staff in a market: they import, begin its own processes, and work the worklist."""

from datetime import date, timedelta
from decimal import Decimal

from gateway.errors import Refused
from gateway.market.messages import person
from gateway.office import start_process
from tests.market.grievances import COMPLAINTS
from tests.market.retailers import RETAILERS, is_gas
from tests.support.electricity.d1_m2 import UNIT
from tests.support.world import THIRD, agent_row, cups, gas_row, held_by, light_row

URGENT = ("review", "answer_near", "answer_missed")
# A process, a motive, and whether it takes a self-consumption.
_CHANGES = (("B2", "02", False), ("B2", "03", False), ("D1", "02", False), ("D1", "15", True), ("D1", "15", True))
_CHANGES += (("D1", "06", True), ("D1", "17", True), ("M2", "04", True), ("M2", "02", True), ("M2", "06", True))
# What the gateway rightly does not let an operator do. Unconfirmed: it is no day to begin a cut.
_REFUSALS = ("is not possible", "has no field work", "import them", "only for a withdrawn new supply", "Unconfirmed:")


class Staff:
    def __init__(self, market):
        self.market = market

    # Imports.

    def add_points(self, chance, count, sector=None):
        market, rows = self.market, []
        for number in range(100 + len(market.points), 100 + len(market.points) + count):
            if (sector or chance.choice(("gas", "electricity"))) == "gas":
                row = gas_row(cups=cups(number), telemetering=chance.choice("NNNS"), essential=chance.choice("00001"))
            else:
                meter, essential = chance.choice(("01", "01", "03")), chance.choice(("00", "00", "00", "01"))
                row = light_row(cups=cups(number, "0F"), smart_meter=meter, essential=essential)
                row["social_bonus"] = chance.choice("NNNNNNNS")
            rows.append(row | held_by(person(number)) | {"retailer": chance.choice(RETAILERS)})
        market.office.load("points", *rows)
        earlier = {"date": "2026-12-01", "value": "940", "kind": "real"}
        if readings := [earlier | {"cups": row["cups"]} for row in rows if row["sector"] == "gas"]:
            market.office.load("readings", *readings)
        market.collect()
        for row in rows:
            market.add_point(row["cups"])
        return [row["cups"] for row in rows]

    def flag(self, chance, points):
        """Make each point essential, or end that."""
        live = [point for point in points if self.market.office.history(point)[-1].status != "closed"]
        self.import_flags({point: chance.choice("01") for point in live})

    def import_flags(self, flags):
        """In one list, where the rest of each row is as the point is printed."""
        market, rows = self.market, []
        for point, flag in flags.items():
            row = {k: v for k, v in market.office.printed(point).items() if not isinstance(v, list | dict)}
            rows.append(row | essential_columns(point, flag) | {"since": market.today, "request_code": ""})
        if rows:
            market.office.load("points", *rows)
            for point in flags:
                market.checker.imported(market.office.printed(point))
            market.collect()

    def sanction(self, chance):
        """One retailer loses or regains its standing."""
        office, status = self.market.office, chance.choice(("active", "active", "blocked", "disqualified"))
        unblocked = status.replace("blocked", "active")  # for gas and the first release, which have no such status
        light = agent_row("electricity", THIRD, status=unblocked if office.is_first_release else status)
        office.load("agents", light, agent_row("gas", THIRD, status=unblocked))
        self.market.collect()

    # Cases.

    def start(self, chance, point, *, closing=False):
        """Begin a process of the distributor's own, or close a D1. What does not fit the point is refused."""
        market = self.market
        unit = UNIT | {"cau": f"{point}A000", "power_w": str(chance.choice((3000, 5000)))}
        when = chance.choice((None, None, market.today + timedelta(chance.randint(1, 25))))
        process, motive, values = chance.choice(_CHANGES[-3:] if closing else _CHANGES)
        order = start_process.Order(process, [point], [motive], when, unit if values else {}, "", chance.random() < 0.2)
        try:
            start_process.start(market.world.site, order, "operator")
        except Refused as refusal:
            if "Internal fault" in str(refusal) or "would be invalid" in str(refusal):
                market.checker.wrong("the gateway failed", f"{order}: {refusal}")
        market.collect()

    def worklist(self):
        """But for the complaints, which have their own staff."""
        return [item for item in self.market.office.worklist() if item["process"] not in COMPLAINTS]

    def review_in_time(self, chance):
        for item in self.worklist():
            if item["kind"] in URGENT:
                self.work(chance, item)

    def work(self, chance, item):
        """Do something about a worklist item, unless an earlier action has changed its case."""
        market = self.market
        market.checker.listed(item, market.today)
        if item["kind"] in ("failed", "timer_failed", "refused"):
            market.checker.wrong("the gateway failed", item["text"])
        if item["can_dismiss"]:
            if item["kind"] == "call_back":
                market.crews.call_back(chance, item["case"])
            market.crews.see_to(item)
            market.office.dismiss(item["id"])
            return
        case = market.office.case(item["case"])
        if case.state == "announced" and chance.random() < 0.8:
            self.start(chance, case.cups, closing=True)
        elif options := self._options(chance, case):
            verb, details = chance.choice(options)
            if verb == "field_done" and case.state != "awaiting_reading" and not market.office.is_first_release:
                market.crews.visit(chance, case, details)
            elif market.act(case, verb, details, _REFUSALS) and verb == "review_accept":
                market.act(case, "review_reject", _rejection(case), ())

    def _options(self, chance, case):
        office, today = self.market.office, self.market.today
        reading = {"readings": (("", Decimal(1000 + 2 * (today - date(2026, 12, 31)).days)),), "rollover": True}
        if case.state == "held":
            options = [("review_accept", {"field_work": n == 0}) for n in range(3)]
            options += [("review_reject", _rejection(case))] * (3 if case.process.startswith("CORTE") else 1)
            if "review_accept" not in case.actions:  # it waits behind a reading, which is the thing to give
                waiting = (c for c in office.open_cases() if (c.cups, c.state) == (case.cups, "awaiting_reading"))
                for other in waiting:
                    self.market.act(other, *self._options(chance, other)[0], _REFUSALS)
                return []
        elif case.state == "awaiting_reading":
            options = [("field_done", reading | {"day": case.effective})]
        elif case.state in ("field_work", "incident"):
            options = [("field_done", reading if case.is_gas and chance.random() < 0.7 else {})] * 5
            options += [("field_start", {}), ("field_reject", _rejection(case)), ("field_resolve", {})]
            options += [("field_incident", {"code": "031" if case.is_gas else "01"})] * 2  # a locked door
            for verb in () if case.is_gas else ("field_incident", "field_reject"):
                if offered := office.choices(case.id, verb):
                    options.append((verb, {"code": chance.choice(offered), "day": today}))
        elif case.state == "announced":
            options = []
        else:
            return []
        if "cancel" in case.actions:
            options.append(("cancel", {"code": next(iter(office.choices(case.id, "cancel")), "")}))
        return options


def essential_columns(point, flag):
    return {"sector": "gas", "essential": flag} if is_gas(point) else {"sector": "electricity", "essential": f"0{flag}"}


def _rejection(case):
    return {"code": "R70" if case.is_gas else "78" if case.process == "W1" else "99"}
