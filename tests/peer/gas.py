"""Every gas message.

They are flat and share one vocabulary, so a story states the facts of its case. Each message is meant to give all of
those that its schema has a field for, and nothing else.
"""

from dataclasses import dataclass, field

from gateway.wire.gas import a1_05, a1_38, a1_42, a1_43, a1_48, a1_51
from gateway.wire.schemas import gas_root
from processes.gas.codes import TABLE
from processes.outcome import Kind
from processes.registry import Address
from tests.peer.stories import Story
from tests.support.world import GAS, HOLDER, LAST_RESORT, NEW, NEWCOMER, OLD, SCHEMAS, US, code, cups, day, gas_row

FREE, UNKNOWN = cups(6), cups(9)
POINT = {"holder_surname2": "Peña", "email": "nuria@example.org", "floor": "2", "door": "B", "network": "RED1"}
OWNED = {"type": "03", "toll": "R2", "daily_kwh": "10", "annual_kwh": "900", "code": "P1"}
OWNED |= {"start": "2027-01-01", "end": "2027-03-31"}

_PERSON = {"nationality": "ES", "documenttype": "01", "titulartype": "F"}
_PERSON |= dict.fromkeys(("telephone", "telephone1"), "600000000")
NURIA = _PERSON | {"documentnum": "11111111H", "firstname": "Núria", "familyname1": "Muñoz", "familyname2": "Peña"}
NURIA |= {"email": "nuria@example.org"}
INIGO = _PERSON | {"documentnum": "22222222J", "firstname": "Íñigo", "familyname1": "Ibáñez"}
ADDRESS = {"province": "08", "city": "08019", "zipcode": "08001", "streettype": "C", "street": "del Río"}
ADDRESS |= {"streetnumber": "7", "floor": "2", "door": "B"}
ACCEPTED, DONE = {"result": "01", "resultdesc": "Aceptada"}, {"result": "09", "resultdesc": "Realizada"}
REJECTED = {"result": "05", "resultdesc": "Rechazada"}
QUARTER = {"productcode": "P1", "producttype": "03", "producttolltype": "R2", "productqd": "10", "productqa": "900"}
QUARTER |= {"productstartdate": "2027-01-01", "productenddate": "2027-03-31"}


@dataclass
class Case:
    world: Story
    process: str
    number: int  # the gateway's own: it counts the cases from 1
    by: str
    facts: dict = field(default_factory=dict)
    cups: str = GAS

    @property
    def code(self):
        return code(500 + self.number)

    @property
    def retailer(self):
        return self.world.retailer(self.by)

    def tells(self, to, step, kind, facts, process=""):
        process, today, ours = process or self.process, self.world.today, f"{self.number:010d}"
        known = {"reqcode": ours, "comreferencenum": self.code, "cups": self.cups, "reqdate": "2027-01-11"}
        known |= {"reqhour": "09:00:00", "responsedate": today, "responsehour": "09:00:00"} | self.facts | facts
        _, fields = SCHEMAS.layout(gas_root(step + process[-2:]))
        meant = {name: known[name] for name in fields if known.get(name) is not None}
        heading = {"get_codi_emisor": US, "get_codi_destinatari": to, "data_sollicitud": f"{today} 09:00:00"}
        # The peer has these under the names that it gives them in electricity too.
        heading |= {"codi_sollicitud": meant.get("comreferencenum", ours), "req_code": ours}
        heading |= {"seq_sollicitud": meant.get("sequential", "01")}
        self.world.hears(to, process, step, kind, meant | heading)

    def is_rejected(self, request, reason):
        self.world.send(request)
        self.tells(self.by, "A2", Kind.REJECTION, REJECTED | because(reason))

    def is_cancelled(self, annulment, other=""):
        own = code(900 + self.number)
        self.world.send(self.retailer.cancel(self.process, self.code, self.cups, own_code=own))
        said = ACCEPTED | {"annulmentreason": annulment}
        nobody = dict.fromkeys(NURIA)  # the cancellation names no customer
        self.tells(self.by, "A2", Kind.CANCELLATION_ACCEPTED, said | nobody | {"comreferencenum": own}, "A1_03")
        if other:
            self.tells(other, "A2S", Kind.CANCELLATION_NOTICE, said | NURIA, "A1_03")

    def finds_nobody_in(self):
        self.world.at("2027-01-12").act(self.code, "field_incident", code="031", day=day("2027-01-27"), note="Llamar")
        said = {"informationtype": "031", "informationtypedesc": "No había nadie en el suministro", "visitnumber": "1"}
        said |= {"visitdate": "2027-01-12", "visithour": "09:00:00", "interventiondate": "2027-01-27"}
        self.tells(self.by, "A25", Kind.INCIDENT, said | {"interventiontype": "03", "extrainfo": "Llamar"})

    def fails(self, other="", named=None):
        self.world.act(self.code, "field_reject", code="R70", closing="029")
        said = {"result": "13", "resultdesc": "No realizada", "visitnumber": "0"} | because("R70")
        said |= {"closingtype": "029", "closingtypedesc": "Por causa de la distribuidora"}
        self.tells(self.by, "A4", Kind.FIELD_REJECTION, said | (named or {}))
        if other:
            self.tells(other, "A4S", Kind.FIELD_REJECTION_NOTICE, said | NURIA)

    def is_done(self, reading, **meter):
        """On the second visit. Returns its facts."""
        self.world.at("2027-01-28").act(self.code, "field_done", reading=reading, day=day("2027-01-27"))
        visit = {"activationtype": "001", "activationtypedesc": "Con trabajos en campo", "visitnumber": "2"}
        return activated("2027-01-27", reading, **meter) | visit | {"interventiondate": "2027-01-27"}


# What is put in.


def registry(world):
    world.load("points", gas_row(**POINT))


def switched(world):
    registry(world)
    switch = {"since": "2027-01-04", "retailer": NEW, "request_code": code(77), "request_process": "41"}
    world.load("points", gas_row(**POINT | switch))


def read_on(world, when, value):
    world.load("readings", {"cups": GAS, "date": when, "value": value, "kind": "real"})


# What is meant.


def because(reason):
    """Its code, and after a colon whatever its words add to the code's own."""
    return {"resultreason": reason[:3], "resultreasondesc": TABLE.rejections.text(reason[:3]).es + reason[3:]}


def terms(toll="R2", daily="40", yearly="7800"):
    return {
        **dict.fromkeys(("tolltype", "finaltolltypegranted"), toll),
        **dict.fromkeys(("reqqd", "qdgranted", "finalqdgranted"), daily),
        **dict.fromkeys(("reqestimatedqa", "clientyearlyconsumption", "finalclientyearlyconsumption"), yearly),
        **dict.fromkeys(("reqoutgoingpressure", "outgoingpressuregranted"), "0.022"),
        "StatusPS": "1",
        "enservicio": "S",
        "telemetering": "N",
        "gasusetype": "01",
        "netsituation": "RED1",
        "lastinspectionsdate": "2025-03-12",
        "lastinspectionsresult": "01",
        "factmethod": "2",
        "cnae": "9820",
        "protectedtype": "0",
        "essentialtype": "0",
    }


def accepted(when, **more):
    return ACCEPTED | {"foreseentransferdate": when} | more


def activated(when, reading, number="G1", readingtype="F", contract="5001"):
    meter = {"countermodel": "G-4", "countertype": "fuelle", "counternumber": number, "counterproperty": "02"}
    meter |= {"reallecture": str(reading), "counterpressure": "0.022"}
    said = dict.fromkeys(("atrcode", "previousatrcode", "atr"), contract.zfill(24))
    return DONE | said | {"transfereffectivedate": when, "readingtype": readingtype, "counterlist": [meter]}


def february(number):
    product = {"productcode": f"G{number:010d}-1", "producttype": "04", "producttolltype": "R2", "productqd": "100"}
    return product | {"productqa": "2800", "productstartdate": "2027-02-01", "productenddate": "2027-02-28"}


# The stories.


def a1_02_switches_a_point_with_a_corrector(world):
    registry(world)
    meter = {"cups": GAS, "number": "G1", "type": "fuelle", "owner": "02", "model": "G-4"}
    world.load("meters", meter, meter | {"number": "K1", "device": "corrector", "type": "02", "model": "K-9"})
    world.load("products", OWNED | {"cups": GAS})
    case = Case(world, "A1_02", 1, NEW, INIGO)
    case.is_rejected(world.new.gas_switch(case.code, GAS, NEWCOMER), "R12")
    granted = terms() | {"productlist": [QUARTER]}

    def ask(number):
        case = Case(world, "A1_02", number, NEW, NURIA)
        world.send(world.new.gas_switch(case.code, GAS, HOLDER, when=day("2027-01-20")))
        case.tells(NEW, "A2", Kind.ACCEPTANCE, accepted("2027-01-20") | granted)
        case.tells(OLD, "A2S", Kind.ACCEPTANCE_NOTICE, accepted("2027-01-20"))
        return case

    ask(2).is_cancelled("002", OLD)
    ask(3).fails(OLD)
    case = ask(4)
    read = {"cups": GAS, "date": "2027-01-20", "kind": "real"}
    world.at("2027-01-20").load(
        "readings", read | {"meter": "G1", "value": "1044.7"}, read | {"meter": "K1", "value": 988}
    )
    world.run()
    corrector = {"correctormodel": "K-9", "correctortype": "02", "correctornumber": "K1", "correctorproperty": "02"}
    said = activated("2027-01-20", 1044) | {"correctorlist": [corrector | {"correctedlecture": "988"}]}
    case.tells(NEW, "A3", Kind.ACTIVATION, said | granted)
    case.tells(OLD, "A3S", Kind.ACTIVATION_NOTICE, said)

    world.send(world.new.cancel("A1_02", case.code, GAS, own_code=code(999)))
    said = REJECTED | {"annulmentreason": "002", "comreferencenum": code(999)}
    case.tells(NEW, "A2", Kind.CANCELLATION_REJECTED, said | because("R42") | dict.fromkeys(NURIA), "A1_03")


def a1_41_brings_a_new_holder_and_more_capacity(world):
    registry(world)
    case = Case(world, "A1_41", 1, NEW, NURIA | {"updatereason": "02"})
    case.is_rejected(world.new.gas_switch(case.code, GAS, HOLDER, daily_kwh=30), "S12")

    def ask(number):
        case = Case(world, "A1_41", number, NEW, {"updatereason": "03"})
        world.send(world.new.gas_switch(case.code, GAS, HOLDER, new_holder=NEWCOMER, daily_kwh=55))
        case.tells(
            NEW, "A2", Kind.ACCEPTANCE, accepted("2027-01-18", newmodeffectdate="04") | terms(daily="55") | NURIA
        )
        case.tells(OLD, "A2S", Kind.ACCEPTANCE_NOTICE, accepted("2027-01-18") | NURIA)
        return case

    ask(2).is_cancelled("019", OLD)
    ask(3).fails(OLD, NURIA)
    case = ask(4)
    case.finds_nobody_in()
    visit = case.is_done(1055)
    case.tells(NEW, "A3", Kind.ACTIVATION, visit | terms(daily="55") | INIGO)
    case.tells(OLD, "A3S", Kind.ACTIVATION_NOTICE, visit | NURIA)


def a1_42_switches_with_a_product(world):
    registry(world)
    case = Case(world, "A1_42", 1, NEW, NURIA)
    case.is_rejected(a1_42.request(world.new, case.code, GAS, HOLDER, [a1_42.new_product("04", "R3")]), "S20: R3 y R2")

    def ask(number):
        case = Case(world, "A1_42", number, NEW, NURIA)
        world.send(a1_42.request(world.new, case.code, GAS, HOLDER, [a1_42.new_product("04", "R2")]))
        world.act(case.code, "review_accept")  # the point has no telemetering
        case.tells(NEW, "A2", Kind.ACCEPTANCE, accepted("2027-01-12", productlist=[february(number)]) | terms())
        case.tells(OLD, "A2S", Kind.ACCEPTANCE_NOTICE, accepted("2027-01-12"))
        return case

    ask(2).fails(OLD)
    case = ask(3)
    case.finds_nobody_in()
    visit = case.is_done(1056)
    case.tells(NEW, "A3", Kind.ACTIVATION, visit | terms() | {"productlist": [february(3)]})
    case.tells(OLD, "A3S", Kind.ACTIVATION_NOTICE, visit)


def a1_43_adds_a_product(world):
    registry(world)
    month = [a1_42.new_product("04", "R2")]
    case = Case(world, "A1_43", 1, NEW, NURIA)
    case.is_rejected(a1_43.request(world.new, case.code, GAS, HOLDER, month), "R40")

    def ask(number):
        case = Case(world, "A1_43", number, OLD, NURIA | {"productlist": [february(number)]})
        world.send(a1_43.request(world.old, case.code, GAS, HOLDER, month))
        world.act(case.code, "review_accept")
        case.tells(OLD, "A2", Kind.ACCEPTANCE, ACCEPTED)
        return case

    ask(2).fails()
    case = ask(3)
    case.finds_nobody_in()
    case.is_done(1057)
    world.advance_to("2027-02-01")
    case.tells(OLD, "A3", Kind.ACTIVATION, DONE)


def a1_05_changes_the_capacity_and_then_the_holder(world):
    registry(world)
    case = Case(world, "A1_05", 1, OLD, NURIA | {"updatereason": "11"})
    case.is_rejected(a1_05.request(world.old, case.code, GAS, HOLDER, "11", newtolltype="R2"), "R24")
    granted = terms(daily="75", yearly="14000")

    def ask(number):
        case = Case(world, "A1_05", number, OLD, NURIA | {"updatereason": "13"})
        world.send(a1_05.request(world.old, case.code, GAS, HOLDER, "13", newreqqd=75, newreqestimatedqa=14000))
        case.tells(OLD, "A2", Kind.ACCEPTANCE, accepted("2027-01-18", newmodeffectdate="04") | granted)
        return case

    ask(2).fails()
    case = ask(3)
    case.finds_nobody_in()
    case.tells(OLD, "A3", Kind.ACTIVATION, case.is_done(1058) | granted)

    case = Case(world, "A1_05", 4, OLD, {"updatereason": "01"})
    world.send(a1_05.request(world.old, case.code, GAS, HOLDER, "01", new=NEWCOMER, when=day("2027-02-03")))
    case.tells(OLD, "A2", Kind.ACCEPTANCE, accepted("2027-02-03") | granted | NURIA)
    read_on(world.at("2027-02-03"), "2027-02-03", 1070)
    world.run()
    case.tells(OLD, "A3", Kind.ACTIVATION, activated("2027-02-03", 1070) | granted | INIGO)


def a1_38_connects_a_supply(world):
    place = {"sector": "gas", "cups": FREE, "postcode": "08001", "municipality": "08019", "pressure_bar": "0.022"}
    world.load("points", place | {"meter_number": "G6", "meter_model": "G-4", "meter_type": "fuelle"})
    home = Address("C", "del Río", "7", "08001", "08019", "08", floor="2", door="B")
    case = Case(world, "A1_38", 1, NEW, INIGO)
    case.is_rejected(a1_38.request(world.new, case.code, GAS, NEWCOMER, home), "R51")
    granted = terms("R1", "25", "4000") | {"netsituation": "08019", "gasstationtype": "00"}

    def ask(number):
        case = Case(world, "A1_38", number, NEW, INIGO, FREE)
        world.send(a1_38.request(world.new, case.code, FREE, NEWCOMER, home, reqqd=25))
        case.tells(NEW, "A2", Kind.ACCEPTANCE, accepted("2027-01-18", newmodeffectdate="04") | granted)
        return case

    case = ask(2)
    world.act(case.code, "cancel", code="023")
    said = {"annulmentreason": "023", "annulmentreqcode": "0000000002", "annulmentcomreferencenum": case.code}
    case.tells(NEW, "A2", Kind.CANCELLATION_NOTICE, ACCEPTED | said, "A2_19")
    ask(3).fails()
    case = ask(4)
    case.finds_nobody_in()
    visit = case.is_done(0, number="G6", contract="900000000004") | {"interventionhour": "09:00:00"}
    case.tells(NEW, "A3", Kind.ACTIVATION, visit | granted | ADDRESS)


def a1_04_ends_the_activity(world):
    registry(world)
    facts = NURIA | {"cancelreason": "01"}
    case = Case(world, "A1_04", 1, NEW, facts)
    case.is_rejected(world.new.gas_termination(case.code, GAS, HOLDER, "01"), "R40")

    def ask(number):
        case = Case(world, "A1_04", number, OLD, facts)
        world.send(world.old.gas_termination(case.code, GAS, HOLDER, "01"))
        case.tells(OLD, "A2", Kind.ACCEPTANCE, accepted("2027-01-19", newmodeffectdate="16"))
        return case

    ask(2).fails()
    case = ask(3)
    case.finds_nobody_in()
    case.tells(OLD, "A3", Kind.ACTIVATION, case.is_done(1059) | {"moreinformation": "N"})


def a13_50_passes_the_point_to_the_cur(world):
    registry(world)
    town = {name: ADDRESS[name] for name in ("province", "city", "zipcode")}
    place = {"addressPS": town | {"street": {name: part for name, part in ADDRESS.items() if name not in town}}}

    def offer(number):
        parent = Case(world, "A1_04", number, OLD, NURIA | {"cancelreason": "05"})
        world.send(world.old.gas_termination(parent.code, GAS, HOLDER, "05", when=day("2027-01-25")))
        parent.tells(OLD, "A2", Kind.ACCEPTANCE, accepted("2027-01-25"))
        case = Case(world, "A13_50", number + 1, LAST_RESORT, NURIA | terms() | place | {"comreferencenum": None})
        said = {"transferreason": "01", "reqtransferdate": "2027-01-25", "suspbajaimpagoencurso": "N"}
        said |= {"client": NURIA, "contact": {"contactname": "Núria Muñoz Peña"}, "typefiscaladdress": "S"}
        case.tells(LAST_RESORT, "A13", Kind.CONSULTATION, said)
        return parent, case

    parent, case = offer(1)
    parent.is_cancelled("004")
    said = ACCEPTED | {"annulmentreason": "039", "annulmentreqcode": "0000000002"}
    case.tells(LAST_RESORT, "A2", Kind.CANCELLATION_NOTICE, said, "A2_19")

    _, case = offer(3)
    reply = {"reqcode": "0000000004", "cups": GAS, "result": "01", "comreferencenum": code(321)}
    world.send(world.last_resort.gas("A13_50", "A14", [reply]))
    world.advance_to("2027-01-25")
    # From 940 on 1 December to 1000 on the 31st is 2 a day, and 25 days have gone by since.
    said = activated("2027-01-25", 1050, readingtype="C") | {"extrainfo": "Lectura estimada"}
    case.tells(LAST_RESORT, "A15", Kind.ACTIVATION, said | {"comreferencenum": code(321)})
    case.tells(OLD, "A15S", Kind.ACTIVATION_NOTICE, said)


def a1_44_cuts_for_debt(world):
    registry(world)
    case = Case(world, "A1_44", 1, OLD, {"operationtype": "A10002"})
    case.is_rejected(world.old.gas_operation(case.code, GAS, "A10002"), "R88: no está cortado")

    def ask(number):
        case = Case(world, "A1_44", number, OLD, {"operationtype": "A10011"})
        world.send(world.old.gas_operation(case.code, GAS, "A10011"))
        case.tells(OLD, "A2", Kind.ACCEPTANCE, ACCEPTED)
        return case

    ask(2).fails()
    case = ask(3)
    case.finds_nobody_in()
    case.tells(OLD, "A3", Kind.ACTIVATION, case.is_done(1060))


def a1_49_withdraws_from_a_switch(world):
    switched(world)
    case = Case(world, "A1_49", 1, NEW)
    case.is_rejected(world.new.gas_withdrawal(case.code, GAS, HOLDER, code(78)), "R98")

    def ask(number):
        case = Case(world, "A1_49", number, NEW, {"indanulable": "N", "indactcampo": "N"})
        world.send(world.new.gas_withdrawal(case.code, GAS, HOLDER, code(77)))
        case.tells(NEW, "A2", Kind.ACCEPTANCE, accepted("2027-01-12"))
        case.tells(OLD, "A2S", Kind.ACCEPTANCE_NOTICE, accepted("2027-01-12"))
        return case

    ask(2).fails(OLD)
    case = ask(3)
    case.finds_nobody_in()
    said = case.is_done(1061) | terms() | NURIA | {"resactivacion": "01"}
    case.tells(NEW, "A3", Kind.ACTIVATION, said)
    case.tells(OLD, "A3S", Kind.ACTIVATION_NOTICE, said)


def a1_51_undoes_a_switch(world):
    switched(world)
    case = Case(world, "A1_51", 1, NEW)
    case.is_rejected(a1_51.request(world.new, case.code, GAS, HOLDER, code(78), "01"), "R98")

    def ask(number):
        case = Case(world, "A1_51", number, NEW, NURIA | {"indactcampo": "N"})
        world.send(a1_51.request(world.new, case.code, GAS, HOLDER, code(77), "02"))
        asked = {"solicitudreferencia": code(77), "tiporeposicion": "02", "foreseentransferdate": "2027-01-26"}
        case.tells(OLD, "A28", Kind.CONSULTATION, asked | ADDRESS)
        world.send(world.old.reply("A1_51", f"{number:010d}", GAS))
        case.tells(NEW, "A2", Kind.ACCEPTANCE, accepted("2027-01-12"))
        return case

    ask(2).fails(OLD)
    case = ask(3)
    case.finds_nobody_in()
    said = case.is_done(1062) | terms() | {"resactivacion": "01"}
    case.tells(OLD, "A3", Kind.ACTIVATION, said | {"comreferencenum": None})
    case.tells(NEW, "A3S", Kind.ACTIVATION_NOTICE, said)


def a1_48_is_handled_and_closed(world):
    outage, billing = {"claimtype": "05", "claimsubtype": "022"}, {"claimtype": "02", "claimsubtype": "009"}
    case = Case(world, "A1_48", 1, OLD, outage, UNKNOWN)
    case.is_rejected(a1_48.request(world.old, case.code, UNKNOWN, HOLDER, "022"), "R29")

    def complain(number):
        case = Case(world, "A1_48", number, OLD, outage | {"srcode": f"{number:010d}"})
        world.send(a1_48.request(world.old, case.code, GAS, HOLDER, "022"))
        case.tells(OLD, "A2", Kind.ACCEPTANCE, ACCEPTED)
        return case

    def cancel(case, kind, said):
        own = code(900 + case.number)
        world.send(world.old.cancel("A1_48", case.code, GAS, own_code=own))
        echoed = {"comreferencenum": own, "annulmentreason": "102"} | dict.fromkeys(outage)  # it gives no subtype
        case.tells(OLD, "A2", kind, said | echoed, "A1_46")

    cancel(complain(2), Kind.CANCELLATION_ACCEPTED, ACCEPTED | {"reqcodetoanul": "0000000002"})
    case = complain(3)

    def interim(kind, sequential, intervention, text, **said):
        case.tells(
            OLD, "A25", kind, {"sequential": sequential, "interventiontype": intervention, "extrainfo": text} | said
        )

    world.at("2027-01-12")
    text = "Iremos el <miércoles> & miraremos"
    world.typed("complaint", "progress", case.code, "--note", text)
    interim(Kind.PROGRESS, "1", "04", text)
    text = "La de la caldera"
    world.typed("complaint", "ask", case.code, "--code", "01", "--note", text, "--until", "2027-02-03")
    asked = {"moreinformation": text, "moreinformationtype": "01", "limitsenddate": "2027-02-03"}
    interim(Kind.QUESTION, "2", "02", text, informationlist=[asked])
    world.send(a1_48.information(world.old, case.code, GAS, "Son 80 euros"))
    world.typed("complaint", "ask", case.code, "--subtype", "009", "--until", "2027-02-04")
    text = "Para pasarla al subtipo 009 necesitamos el número de factura."
    asked, new = (
        {"moreinformation": text, "limitsenddate": "2027-02-04"},
        {"newclaimtype": "02", "newclaimsubtype": "009"},
    )
    interim(Kind.RETYPING_QUESTION, "3", "05", text, informationlist=[asked], **new)
    world.typed("complaint", "retype", case.code, "--subtype", "009", "--note", "Es de facturación")
    interim(Kind.RETYPING, "4", "01", "Es de facturación", **new)

    world.at("2027-01-14")
    link, text = "https://example.org/a?b=1&c=2", "Se corrige la lectura: 1.030,05 €"
    closing = "--detail", "0090104", "--paid", "1.030,05", "--document", link, "--note", text
    world.typed("complaint", "close", case.code, *closing)
    said = {"result": "01", "resultdesc": "Procede", "resolutiondetail": "0090104", "extrainfo": text}
    said |= {"resolutiondetaildesc": "El lector se equivocó", "creditedcompensation": "1030.05"}
    document = {"date": "2027-01-14", "doctype": "04", "url": link}
    case.tells(OLD, "A3", Kind.CLOSING, said | billing | {"registerdoclist": [document]})
    cancel(case, Kind.CANCELLATION_REJECTED, REJECTED | because("R42"))


STORIES = (
    a1_02_switches_a_point_with_a_corrector,
    a1_41_brings_a_new_holder_and_more_capacity,
    a1_42_switches_with_a_product,
    a1_43_adds_a_product,
    a1_05_changes_the_capacity_and_then_the_holder,
    a1_38_connects_a_supply,
    a1_04_ends_the_activity,
    a13_50_passes_the_point_to_the_cur,
    a1_44_cuts_for_debt,
    a1_49_withdraws_from_a_switch,
    a1_51_undoes_a_switch,
    a1_48_is_handled_and_closed,
)
