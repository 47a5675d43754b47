"""The retailers' complaints in a market, and the office that handles them."""

import random

from gateway.market.messages import person
from gateway.office import complaints
from gateway.store import cases
from gateway.wire.electricity import r1
from gateway.wire.gas import a1_48
from processes.complaints.subtypes import Datum
from processes.events import Verb
from tests.market.grievances import COMPLAINTS
from tests.market.retailers import is_gas
from tests.market.staff import URGENT
from tests.support.editing import edited

SUBTYPES = ("003", "009", "009", "012", "022", "026", "028", "035", "058", "059", "065", "070")
# What the gateway rightly does not let an operator do.
_REFUSALS = ("is not possible", "cannot yet be put down", "was retyped", "first use", "is not exactly one")


class Complaining:
    """It has dice of its own, so the rest of the market plays the same with it as without."""

    def __init__(self, market, seed):
        self.market, self.chance = market, random.Random(seed)
        self.made = []

    def complain(self, asked):
        """About the point of a request, and perhaps about that request."""
        market, chance = self.market, self.chance
        sender, _, named, point = asked
        contract, subtype, number = market.office.history(point)[-1], chance.choice(SUBTYPES), market.new_code()
        gas = is_gas(point)
        retailer = market.retailers.agents[chance.choice((sender, contract.retailer))]
        holder = contract.holder if chance.random() < 0.9 else person(7)
        if subtype == "070" and self.made:
            named = self.made[-1]
        if subtype in ("026", "070"):
            point, holder = chance.choice(("", point)), None

        def write(code):
            content = (a1_48 if gas else r1).request(retailer, code, point, holder, subtype, named=named)
            return edited(content, {"extrainfo" if gas else "Comentarios": None}) if is_short else content

        is_short = chance.random() < 0.1
        self.made.append(number)
        market.drop(retailer.code, write(number))
        if chance.random() < 0.1:
            market.drop(retailer.code, write(market.new_code()))
        if chance.random() < 0.2:
            cups = chance.choice((point, point, ""))
            cancellation = retailer.cancel("A1_48" if gas else "R1", number, cups, own_code=market.new_code())
            self._send(retailer.code, cancellation, (1, 3, 20))

    def hear(self, message):
        if message("FechaLimiteEnvio", "limitsenddate") and self.chance.random() < 0.75:
            retailer, cups = self.market.retailers.agents[message.to], self.chance.choice((message("CUPS", "cups"), ""))
            content = (a1_48 if message.is_gas else r1).information(retailer, message.code, cups, "Va", Datum.INVOICE)
            self._send(message.to, content, (1, 2, 5, 19, 25))

    def work(self, *, always=False):
        office, chance = self.market.office, self.chance
        for item in office.worklist():
            if item["process"] not in COMPLAINTS or not (always or item["kind"] in URGENT or chance.random() < 0.25):
                continue
            if item["can_dismiss"]:
                office.dismiss(item["id"])
            else:
                self.market.act(office.case(item["case"]), *chance.choice(self._options(item["case"])), _REFUSALS)

    def _options(self, reference):
        chance, site = self.chance, self.market.world.site
        case = cases.find(site.db, reference)
        if case.state == "held":
            return [(Verb.REVIEW_ACCEPT, {}), (Verb.REVIEW_REJECT, {"code": "R40" if case.sector == "gas" else "11"})]
        options = [
            (Verb.COMPLAINT_CLOSE, {"detail": chance.choice(list(complaints.details(site, case))), "note": "Motivos"}),
            (Verb.COMPLAINT_CLOSE, {"code": chance.choice(list(complaints.results(site, case))), "note": "Motivos"}),
            (Verb.COMPLAINT_PROGRESS, {"field_work": chance.random() < 0.3}),
            (Verb.COMPLAINT_ASK, chance.choice(({"code": "05"}, {"subtype": chance.choice(SUBTYPES)}))),
            (Verb.COMPLAINT_RETYPE, {"subtype": chance.choice(SUBTYPES)}),
        ]
        if (draft := complaints.draft(site, case)) and draft.result:
            options += [(Verb.COMPLAINT_CLOSE, {"code": draft.result, "detail": draft.detail, "note": draft.text})] * 2
        return options

    def _send(self, sender, content, delays):
        self.market.drop_later(self.chance.choice(delays), (sender, content))
