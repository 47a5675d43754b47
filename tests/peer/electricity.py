"""Every electricity message. Periods, dates and parties differ in their values, so that a mix-up shows."""

from dataclasses import dataclass

from gateway.wire.electricity import a3, e1, r1, w1
from processes.electricity.codes import TABLE
from processes.outcome import Kind
from tests.peer.stories import Story
from tests.support.world import (
    HOLDER,
    LAST_RESORT,
    LIGHT,
    NEW,
    NEWCOMER,
    OLD,
    US,
    agent_row,
    code,
    cups,
    day,
    light_row,
)

FREE, CAU = cups(7, "0F"), LIGHT + "A000"
POWERS, MORE = (3450, 4600), (5700, 6900)
DECEMBER, BY_CREW = ("1001.25", "2002", "3003"), ("1111", "2112.5", "3113")
POINT = {"powers_w": "3450 4600", "holder_surname2": "Peña", "email": "nuria@example.org", "floor": "002"}
POINT |= {"door": "00B", "essential_since": "2021-03-04", "supply_since": "2015-06-07"}
METER = {"number": "E1", "type": "CA", "owner": "2", "brand": "101", "equipment_type": "L06", "seal": "P1"}
METER |= {"year": "2009", "model": "Z-5", "digits": "6"}
NEW_METER = {"number": "E2", "type": "TG", "owner": "1", "brand": "199", "equipment_type": "L09", "seal": "P2"}
NEW_METER |= {"year": "2026", "model": "Y-7", "digits": "7"}
UNIT = {"cau": CAU, "type": "12", "subsection": "21", "collective": "S", "cups_type": "01", "power_w": "5000"}
UNIT |= {"installation_type": "02", "scheme": "B", "technology": "b11", "ancillary_services": "N"}

ESSENTIAL = {"ind_esencial": "00", "fecha_ultimo_movimiento_ind_esencial": "2021-03-04"}
IDENTITY = {"tipo_identificador": "NI", "identificador": "11111111H"}
ADDRESS = {"pais": "España", "provincia": "08", "municipio": "08019", "cod_postal": "08001", "tipo_via": "CL"}
ADDRESS |= {"calle": "del Río", "numero_finca": "7", "piso": "002", "puerta": "00B"}
CONTRACT_ID = {"cod_contrato": "5001"}


@dataclass
class Case:
    world: Story
    process: str
    number: int
    cups: str = LIGHT

    @property
    def code(self):
        return code(self.number)

    def tells(self, to, step, kind, **body):
        header = {"get_codi_emisor": US, "get_codi_destinatari": to, "cups": self.cups, "codi_sollicitud": self.code}
        header |= {"seq_sollicitud": "01", "data_sollicitud": f"{self.world.today} 09:00:00"}
        self.world.hears(to, self.process, step, kind, header | body)

    def rejects(self, to, step, kind, *reasons):
        """A reason is its code, and after a colon whatever its words add to the code's own."""
        listed = [
            {"secuencial": str(n), "codigo_motivo": r[:2], "comentarios": TABLE.rejections.text(r[:2]).es + r[2:]}
            for n, r in enumerate(reasons, start=1)
        ]
        self.tells(to, step, kind, fecha_rechazo=self.world.today, rechazos=listed)

    def switch_is_accepted(self, said, powers, how, when, social_bonus):
        said = {"fecha_aceptacion": "2027-01-11", "fecha_ultima_lectura_firme": "2026-12-31"} | said
        terms = {"tipo_contrato_atr": "01"} | conditions(powers) | planned(how, when)
        self.tells(NEW, "02", Kind.ACCEPTANCE, datos_aceptacion=said, contrato=terms)
        self.tells(OLD, "11", Kind.ACCEPTANCE_NOTICE, fecha_activacion_prevista=when, ind_bono_social=social_bonus)

    def is_cancelled(self, by, step, other=""):
        self.world.send(self.world.retailer(by).cancel(self.process, self.code, self.cups))
        self.tells(by, step, Kind.CANCELLATION_ACCEPTED, fecha_aceptacion=self.world.today)
        if other:
            self.tells(other, "10", Kind.CANCELLATION_NOTICE, fecha_aceptacion=self.world.today)

    def is_not_cancelled(self, by, step, reason):
        self.world.send(self.world.retailer(by).cancel(self.process, self.code, self.cups))
        self.rejects(by, step, Kind.CANCELLATION_REJECTED, reason)

    def has_an_appointment(self, by, step):
        self.world.act(self.code, "field_incident", code="08", day=day("2027-01-27"), note="Por la mañana")
        said = {"secuencial": "1", "codigo_motivo": "08", "comentarios": "Se ha acordado una visita: Por la mañana"}
        dates = {"fecha_incidencia": self.world.today, "fecha_prevista_accion": "2027-01-27"}
        self.tells(by, step, Kind.INCIDENT, incidencias=[said], **dates)

    def fails(self, by, step, reason, other=""):
        self.world.act(self.code, "field_reject", code=reason)
        self.rejects(by, step, Kind.FIELD_REJECTION, reason)
        if other:
            self.tells(other, "12", Kind.FIELD_REJECTION_NOTICE, fecha_rechazo=self.world.today)

    def is_done(self, on, *options):
        self.world.typed("field", "done", self.code, "--date", on, *options)


# What is put in.


def registry(world, **changes):
    world.load("points", light_row(**POINT | changes))
    world.load("meters", METER | {"cups": LIGHT})
    read = {"cups": LIGHT, "date": "2026-12-31", "kind": "real"}
    world.load("readings", *(read | {"period": n, "value": value} for n, value in enumerate(DECEMBER, start=1)))


def switched(world):
    """To NEW, which asked for another voltage: undoing that needs a visit."""
    registry(world)
    switch = {"since": "2027-01-04", "retailer": NEW, "request_code": code(77), "request_process": "C2"}
    world.load("points", light_row(**POINT | switch | {"powers_w": "5700 6900", "voltage": "06"}))


def by_period(option, values):
    return [part for n, value in enumerate(values, start=1) for part in (option, f"P{n}:{value}")]


def fitting(meter):
    described = (part for name, value in meter.items() if name != "number" for part in ("--meter", f"{name}={value}"))
    return ["--new-meter", meter["number"], *described]


# What is meant.


def conditions(powers, tariff="018"):
    return {"tarifa_atr": tariff, "potencias_contratadas": [[n, watts] for n, watts in enumerate(powers, start=1)]}


def planned(how, when):
    return {"tipo_activacion_prevista": how, "fecha_activacion_prevista": when}


def contract(powers=POWERS, voltage="02", tariff="018"):
    terms = {"tipo_contrato_atr": "01", "periodicidad_facturacion": "01", "tipo_de_telegestion": "01"}
    return CONTRACT_ID | terms | conditions(powers, tariff) | {"tension_del_suministro": voltage}


def device(movement, values=DECEMBER, read_on="2026-12-31", source="60", meter=METER):
    periods = "9" if len(values) == 3 else "A"
    common = {"tipo_dhedm": periods, "magnitud_medida": "AE", "procedencia": source, "fecha_lectura_firme": read_on}
    return {
        "numero_serie": meter["number"],
        "tipo_aparato": meter["type"],
        "marca_aparato": meter["brand"],
        "modelo_marca": meter["model"],
        "tipo_equipo_medida": meter["equipment_type"],
        "tipo_propiedad_aparato": meter["owner"],
        "cod_precinto": meter["seal"],
        "periodo_fabricacion": meter["year"],
        "ruedas_enteras": meter["digits"],
        "funcion_aparato": "M",
        "tipo_movimiento": movement,
        "medidas": [
            common | {"periodo": f"{periods}{n}", "ultima_lectura_firme": value} for n, value in enumerate(values, 1)
        ],
    }


def metering(movement, since, *devices, **more):
    point = {"cod_pm": LIGHT, "tipo_pm": "05", "modo_lectura": "4", "funcion": "P", "fecha_alta": "2015-06-07"}
    return [point | {"tipo_movimiento": movement, "fecha_vigor": since, "aparatos": list(devices)} | more]


def gained(since, *read):
    return metering("A", since, device("CX", *read))


def lost(since, last_day, *read):
    """The contract and the metering point, for the retailer that leaves."""
    return {"contrato": CONTRACT_ID, "puntos_medida": metering("B", since, device("DX", *read), fecha_baja=last_day)}


def self_consumption(*powers):
    generator = {"tec_generador": "b11", "tipo_instalacion": "02", "esquema_medida": "B", "ssaa": "N"}
    unit = {"cau": CAU, "tipo_autoconsumo": "12", "tipo_subseccion": "21", "colectivo": "S"}
    unit["datos_inst_gen"] = [generator | {"pot_instalada_gen": watts} for watts in powers]
    return {"datos_suministro": {"tipo_cups": "01"}, "datos_cau": [unit]}


# The stories.


def m1_changes_the_power_and_the_meter(world):
    registry(world)
    world.load("self-consumption", UNIT | {"cups": LIGHT})
    world.send(world.new.change("M1", code(1), LIGHT, HOLDER, powers=(9900, 9900)))
    Case(world, "M1", 1).rejects(NEW, "02", Kind.REJECTION, "11", "14: 9200 W")

    def ask(number):
        world.send(world.old.change("M1", code(number), LIGHT, HOLDER, powers=MORE, voltage="06"))
        case = Case(world, "M1", number)
        case.tells(
            OLD,
            "02",
            Kind.ACCEPTANCE,
            datos_aceptacion={"fecha_aceptacion": "2027-01-11", "actuacion_campo": "S"},
            contrato={"tipo_contrato_atr": "01"} | conditions(MORE) | planned("C0", "2027-01-18"),
        )
        return case

    ask(2).is_cancelled(OLD, "07")
    ask(3).fails(OLD, "04", "31")
    case = ask(4)
    world.at("2027-01-12")
    case.has_an_appointment(OLD, "03")
    case.is_not_cancelled(OLD, "07", "42")
    world.at("2027-01-15")
    first = ("0", "1", "2")
    case.is_done(
        "2027-01-14", *by_period("--last-reading", BY_CREW), *fitting(NEW_METER), *by_period("--reading", first)
    )
    meters = device("DX", BY_CREW, "2027-01-14", "30"), device("MO", first, "2027-01-14", "30", NEW_METER)
    case.tells(
        OLD,
        "05",
        Kind.ACTIVATION,
        datos_activacion={"fecha": "2027-01-14"} | ESSENTIAL,
        contrato=contract(MORE, "06") | {"autoconsumo": self_consumption("5000")},
        puntos_medida=metering("M", "2027-01-14", *meters),
    )


def c1_switches_on_a_fixed_date(world):
    registry(world, social_bonus="S")
    world.send(world.new.c1(code(1), LIGHT, NEWCOMER))
    Case(world, "C1", 1).rejects(NEW, "02", Kind.REJECTION, "03")

    def ask(number):
        world.send(world.new.c1(code(number), LIGHT, HOLDER, when=day("2027-01-20")))
        case = Case(world, "C1", number)
        case.switch_is_accepted({"actuacion_campo": "N", "bono_social": "0"}, POWERS, "F0", "2027-01-20", "S")
        return case

    ask(2).is_cancelled(NEW, "09", OLD)
    ask(3).fails(NEW, "04", "62", OLD)
    case = ask(4)
    world.advance_to("2027-01-20")
    said = {"fecha": "2027-01-20", "bono_social": "0"} | ESSENTIAL
    case.tells(
        NEW, "05", Kind.ACTIVATION, datos_activacion=said, contrato=contract(), puntos_medida=gained("2027-01-20")
    )
    said = {"fecha_activacion": "2027-01-19", "ind_bono_social": "S"}
    case.tells(OLD, "06", Kind.ACTIVATION_NOTICE, datos_notificacion=said, **lost("2027-01-20", "2027-01-19"))
    case.is_not_cancelled(NEW, "09", "43")


def c2_switches_with_more_power(world):
    registry(world)
    world.send(world.new.change("C2", code(1), LIGHT, HOLDER, powers=MORE, when=day("2027-01-04")))
    Case(world, "C2", 1).rejects(NEW, "02", Kind.REJECTION, "46")
    Case(world, "C2", 9).is_not_cancelled(NEW, "09", "D2")

    def ask(number):
        world.send(world.new.change("C2", code(number), LIGHT, HOLDER, powers=MORE, voltage="06"))
        case = Case(world, "C2", number)
        case.switch_is_accepted({"actuacion_campo": "S", "potencia_actual": "4600"}, MORE, "C0", "2027-01-18", "N")
        return case

    ask(2).is_cancelled(NEW, "09", OLD)
    ask(3).fails(NEW, "04", "27", OLD)
    case = ask(4)
    case.has_an_appointment(NEW, "03")
    world.at("2027-01-15")
    case.is_done("2027-01-14", *by_period("--reading", BY_CREW))
    read = BY_CREW, "2027-01-14", "30"
    case.tells(
        NEW,
        "05",
        Kind.ACTIVATION,
        datos_activacion={"fecha": "2027-01-14"} | ESSENTIAL,
        contrato=contract(MORE, "06"),
        puntos_medida=gained("2027-01-14", *read),
    )
    said = {"fecha_activacion": "2027-01-13", "ind_bono_social": "N"}
    case.tells(OLD, "06", Kind.ACTIVATION_NOTICE, datos_notificacion=said, **lost("2027-01-14", "2027-01-13", *read))


def a3_connects_a_supply_with_six_periods(world):
    place = {"sector": "electricity", "cups": FREE, "postcode": "08001", "municipality": "08019"}
    world.load("points", place | {"voltage": "06", "max_power_w": "30000", "smart_meter": "01"})
    world.send(a3.request(world.new, code(1), LIGHT, NEWCOMER))
    Case(world, "A3", 1).rejects(NEW, "02", Kind.REJECTION, "21")
    powers = (16000, 17000, 18000, 19000, 20000, 21000)

    def ask(number):
        world.send(a3.request(world.new, code(number), FREE, NEWCOMER, powers=powers, tariff="019"))
        case = Case(world, "A3", number, FREE)
        said = {"fecha_aceptacion": "2027-01-11", "actuacion_campo": "S"}
        terms = conditions(powers, "019") | planned("C0", "2027-01-18")
        case.tells(NEW, "02", Kind.ACCEPTANCE, datos_aceptacion=said, contrato=terms)
        return case

    ask(2).is_cancelled(NEW, "07")
    ask(3).fails(NEW, "04", "60")
    case = ask(4)
    case.has_an_appointment(NEW, "03")
    case.is_not_cancelled(NEW, "07", "42")
    world.at("2027-01-15")
    first = ("0", "1", "2", "3", "4", "5")
    case.is_done("2027-01-14", *fitting(NEW_METER), *by_period("--reading", first))
    meter = device("MO", first, "2027-01-14", "30", NEW_METER)
    case.tells(
        NEW,
        "05",
        Kind.ACTIVATION,
        datos_activacion={"fecha": "2027-01-14"} | ESSENTIAL | {"fecha_ultimo_movimiento_ind_esencial": "1900-01-01"},
        contrato=contract(powers, "06", "019") | {"cod_contrato": "900000000004"},
        puntos_medida=metering("A", "2027-01-14", meter, cod_pm=FREE, tipo_pm="04", fecha_alta="2027-01-14"),
    )


def _terminate(world, number, motive, field_work):
    world.send(world.old.b1(code(number), LIGHT, HOLDER, motive, when=day("2027-01-25")))
    case = Case(world, "B1", number)
    said = {"fecha_aceptacion": "2027-01-11", "actuacion_campo": field_work, "fecha_ultima_lectura_firme": "2026-12-31"}
    said |= planned("C0" if field_work == "S" else "F0", "2027-01-25")
    case.tells(OLD, "02", Kind.ACCEPTANCE, datos_aceptacion=said)
    return case


def b1_ends_the_activity(world):
    registry(world)
    world.send(world.new.b1(code(1), LIGHT, HOLDER, "01"))
    Case(world, "B1", 1).rejects(NEW, "02", Kind.REJECTION, "11")
    _terminate(world, 2, "01", "S").is_cancelled(OLD, "04")
    _terminate(world, 3, "01", "S").fails(OLD, "07", "C6")
    case = _terminate(world, 4, "01", "S")
    case.has_an_appointment(OLD, "06")
    case.is_not_cancelled(OLD, "04", "42")
    world.act("case-5", "review_reject")  # its cut check
    world.at("2027-01-28")
    case.is_done("2027-01-27", *by_period("--reading", BY_CREW))
    gone = lost("2027-01-27", "2027-01-27", BY_CREW, "2027-01-27", "30")
    case.tells(OLD, "05", Kind.ACTIVATION, datos_activacion_baja={"fecha_activacion": "2027-01-27"}, **gone)


def t1_passes_the_point_to_a_cor_that_takes_latin_1(world):
    home = {"fiscal_postcode": "28001", "fiscal_municipality": "28079", "fiscal_province": "28"}
    registry(world, fiscal_street_type="AV", fiscal_street="de Cádiz", fiscal_street_number="12", **home)
    world.load("self-consumption", UNIT | {"cups": LIGHT})
    world.load("agents", agent_row("electricity", LAST_RESORT, encoding="ISO-8859-1"))
    reach = {"telefonos": [["34", "600000000"]], "correo_electronico": "nuria@example.org"}
    name = {"nombre_de_pila": "Núria", "primer_apellido": "Muñoz", "segundo_apellido": "Peña"}
    billed = {"pais": "España", "provincia": "28", "municipio": "28079", "cod_postal": "28001", "tipo_via": "AV"}
    billed = {"indicador_tipo_direccion": "F", "direccion": billed | {"calle": "de Cádiz", "numero_finca": "12"}}
    solar = {"autoconsumo": self_consumption("5000")}

    def offer(number):
        parent, case = _terminate(world, number, "02", "N"), Case(world, "T1", number + 1)
        said = {"motivo_traspaso": "01", "fecha_prevista_accion": "2027-01-25", "cnae": "9820"}
        contact = {"persona_de_contacto": "Núria Muñoz Peña"} | reach
        case.tells(
            LAST_RESORT,
            "01",
            Kind.CONSULTATION,
            datos_solicitud=said | ESSENTIAL | {"susp_baja_impago_en_curso": "N"},
            contrato={"tipo_contrato_atr": "01", "contacto": contact} | conditions(POWERS) | solar,
            cliente=IDENTITY | name | reach | billed | {"tipo_persona": "F", "nombre": "Muñoz Peña, Núria"},
            direccion_ps=ADDRESS,
        )
        return parent, case

    parent, case = offer(1)
    parent.is_cancelled(OLD, "04")
    case.tells(LAST_RESORT, "10", Kind.CANCELLATION_NOTICE, fecha_aceptacion="2027-01-11")
    _, case = offer(3)
    world.advance_to("2027-01-25")
    case.tells(
        LAST_RESORT,
        "05",
        Kind.ACTIVATION,
        datos_activacion={"fecha_activacion": "2027-01-25", "en_servicio": "S"} | ESSENTIAL,
        contrato=contract() | solar,
        puntos_medida=gained("2027-01-25"),
    )
    said = {"fecha_activacion": "2027-01-24"}
    case.tells(OLD, "06", Kind.ACTIVATION_NOTICE, datos_notificacion=said, **lost("2027-01-25", "2027-01-24"))


def e1_withdraws_from_a_switch(world):
    switched(world)
    world.send(e1.request(world.new, code(1), LIGHT, HOLDER, code(78)))
    Case(world, "E1", 1).rejects(NEW, "02", Kind.REJECTION, "E1")

    def ask(number):
        world.send(e1.request(world.new, code(number), LIGHT, HOLDER, code(77)))
        case = Case(world, "E1", number)
        said = {"fecha_aceptacion": "2027-01-11", "ind_anulable": "N", "actuacion_campo": "S"}
        case.tells(NEW, "02", Kind.ACCEPTANCE, fecha_activacion_prevista="2027-01-18", **said)
        case.tells(OLD, "11", Kind.ACCEPTANCE_NOTICE, fecha_activacion_prevista="2027-01-18", **said)
        return case

    ask(2).is_cancelled(NEW, "09", OLD)
    ask(3).fails(NEW, "04", "D8", OLD)
    case = ask(4)
    case.has_an_appointment(NEW, "03")
    case.is_not_cancelled(NEW, "09", "42")
    world.at("2027-01-15")
    case.is_done("2027-01-14", *by_period("--reading", BY_CREW))
    read = BY_CREW, "2027-01-14", "30"
    said = {"fecha_activacion": "2027-01-14", "resultado_activacion": "01", "ind_anulable": "N"}
    case.tells(NEW, "05", Kind.ACTIVATION, datos_notificacion=said, **lost("2027-01-14", "2027-01-14", *read))
    case.tells(
        OLD,
        "06",
        Kind.ACTIVATION_NOTICE,
        datos_activacion={"fecha": "2027-01-14", "en_servicio": "S", "ind_anulable": "N"} | ESSENTIAL,
        contrato=contract(),
        puntos_medida=gained("2027-01-14", *read),
    )


def e2_undoes_a_switch(world):
    switched(world)
    world.send(world.new.e2(code(1), LIGHT, HOLDER, code(78), "01"))
    Case(world, "E2", 1).rejects(NEW, "02", Kind.REJECTION, "E1")

    def ask(number):
        world.send(world.new.e2(code(number), LIGHT, HOLDER, code(77), "02"))
        case = Case(world, "E2", number)
        asked = {"codigo_de_solicitud_ref": code(77), "tipo_de_reposicion": "02", "actuacion_campo": "S"}
        asked["fecha_prevista_accion"] = "2027-01-26"
        case.tells(OLD, "14", Kind.CONSULTATION, solicitud_reposicion=asked, direccion_ps=ADDRESS)
        world.send(world.old.reply("E2", case.code, LIGHT))
        said = {"fecha_aceptacion": "2027-01-11", "actuacion_campo": "S", "fecha_activacion_prevista": "2027-01-18"}
        case.tells(NEW, "02", Kind.ACCEPTANCE, **said)
        return case

    ask(2).is_cancelled(NEW, "09", OLD)
    ask(3).fails(NEW, "04", "I4", OLD)
    case = ask(4)
    case.has_an_appointment(NEW, "03")
    case.is_not_cancelled(NEW, "09", "42")
    world.at("2027-01-15")
    case.is_done("2027-01-14", *by_period("--reading", BY_CREW))
    read = BY_CREW, "2027-01-14", "30"
    case.tells(
        OLD,
        "05",
        Kind.ACTIVATION,
        datos_notificacion={"fecha_activacion": "2027-01-14", "resultado_activacion": "01"} | ESSENTIAL,
        contrato=contract(),
        puntos_medida=gained("2027-01-14", *read),
        id_cliente=IDENTITY,
    )
    said = {"fecha": "2027-01-14", "resultado_activacion": "01", "en_servicio": "S"}
    case.tells(NEW, "06", Kind.ACTIVATION_NOTICE, datos_activacion=said, **lost("2027-01-14", "2027-01-14", *read))


def w1_gives_a_reading_that_a_b2_closes_with(world):
    registry(world)
    values = {"91": 1050, "92": 2060, "93": 3070}
    world.send(w1.request(world.old, code(11), LIGHT, day("2027-01-10"), values | {"92": 1999}))
    Case(world, "W1", 11).rejects(OLD, "02", Kind.REJECTION, "77")
    world.send(w1.request(world.old, code(12), LIGHT, day("2027-01-10"), values))
    said = {"fecha_aceptacion": "2027-01-11"}
    Case(world, "W1", 12).tells(OLD, "02", Kind.ACCEPTANCE, datos_aceptacion_lectura=said, **said)

    world.start("B2", "04", "--date", "2027-01-13")
    world.advance_to("2027-01-13")
    gone = lost("2027-01-13", "2027-01-13", ("1050", "2060", "3070"), "2027-01-10", "50")
    said = {"motivo": "04", "fecha_activacion": "2027-01-13"}
    Case(world, "B2", 3).tells(OLD, "05", Kind.ACTIVATION, datos_activacion_baja=said, **gone)


def d1_announces_and_m2_makes_a_self_consumption(world):
    registry(world)
    solar = self_consumption("3000", "5000")

    def announced(number, motive, **said):
        said["motivo_cambio_atr_desde_distribuidora"] = motive
        Case(world, "D1", number).tells(OLD, "01", Kind.NOTICE, notificacion_cambios_atr_desde_distribuidor=[said])

    dates = {"fecha_maxima_rechazo": "2027-01-25", "fecha_prevista_aplicacion_cambio_atr": "2027-02-01"}
    world.start("D1", "02", "--date", "2027-02-01")
    announced(1, "02", periodicidad_facturacion="02", **dates)
    world.act("case-1", "cancel")
    said = {"datos_anulacion": {"fecha_anulacion": "2027-01-11"}}
    Case(world, "D1", 1).tells(
        OLD, "10", Kind.CANCELLATION_NOTICE, anulacion_notificacion_cambios_atr_desde_distribuidor=said
    )

    world.start("D1", "15", "--date", "2027-02-01", **UNIT | {"power_w": "3000+5000"})
    announced(2, "15", info_registro_autocons={"autoconsumo": solar}, **dates)
    world.send(world.old.reply("D1", code(2), LIGHT))
    world.start("M2", "04")
    world.advance_to("2027-02-01")
    Case(world, "M2", 3).tells(
        OLD,
        "05",
        Kind.ACTIVATION,
        datos_activacion={"fecha": "2027-02-01", "motivo_activacion_unidireccional": [{"motivo": "04"}]} | ESSENTIAL,
        contrato=CONTRACT_ID | {"autoconsumo": solar},
        puntos_medida=metering("M", "2027-02-01", device("CX")),
    )
    world.start("M2", "02", "--field-work")
    Case(world, "M2", 4).fails(OLD, "02", "H0")

    period = {"counted_from": "1/10/2026", "first_day": "1/12/2026", "last_day": "31/12/2026", "days": "31"}
    world.start("D1", "13", invoice="F-1", annual_kwh="6000", hourly_kwh="0,68", installed_w="8 kW", **period)
    delay = {"codigo_fiscal_factura": "F-1", "fecha_inicio_conteo_activ_autocons": "2026-10-01"}
    delay |= {"fecha_desde": "2026-12-01", "fecha_hasta": "2026-12-31", "dias_retardo_activ_autocons": "31"}
    delay |= {"valor_energia_anual_calculado": "6000", "valor_energia_horaria_calculada": "0.68"}
    announced(5, "13", info_retardo_activ_autocons=[delay | {"pot_instalada_gen": "8000"}])


def r1_is_handled_and_closed(world):
    world.send(r1.request(world.old, code(1), cups(9, "0F"), HOLDER, "022"))
    Case(world, "R1", 1, cups(9, "0F")).rejects(OLD, "02", Kind.REJECTION, "01")

    def complain(number):
        world.send(r1.request(world.old, code(number), LIGHT, HOLDER, "022"))
        case, ours = Case(world, "R1", number), {"codigo_reclamacion_distribuidora": f"{number:010d}"}
        case.tells(OLD, "02", Kind.ACCEPTANCE, datos_aceptacion={"fecha_aceptacion": "2027-01-11"} | ours)
        return case, ours

    complain(2)[0].is_cancelled(OLD, "09")
    case, ours = complain(3)

    def interim(kind, communication, text, **said):
        about = {"tipo_comunicacion": communication} | ours
        case.tells(OLD, "03", kind, datos_informacion=about, comentarios=text, **said)

    world.at("2027-01-12")
    text = "Iremos el <miércoles> & miraremos"
    world.typed("complaint", "progress", case.code, "--note", text)
    interim(Kind.PROGRESS, "02", text, informacion_intermedia={"desc_informacion_intermedia": text})
    text = "La de la nevera"
    world.typed("complaint", "ask", case.code, "--code", "01", "--note", text, "--until", "2027-02-03")
    asked = {"tipo_informacion_adicional": "01", "desc_peticion_informacion": text, "fecha_limite_envio": "2027-02-03"}
    interim(Kind.QUESTION, "01", text, solicitudes_informacion_adicional=[asked])
    world.send(r1.information(world.old, case.code, LIGHT, "Son 80 euros"))
    world.typed("complaint", "ask", case.code, "--subtype", "009", "--until", "2027-02-04")
    billing, text = {"tipo": "02", "subtipo": "009"}, "Para pasarla al subtipo 009 necesitamos el número de factura."
    asked = billing | {"fecha_limite_envio": "2027-02-04"}
    interim(Kind.RETYPING_QUESTION, "04", text, solicitud_informacion_adicional_para_retipificacion=asked)
    text = "Es de facturación"
    world.typed("complaint", "retype", case.code, "--subtype", "009", "--note", text)
    interim(Kind.RETYPING, "03", text, retipificacion=billing | {"desc_retipificacion": text})

    world.at("2027-01-14")
    link, text = "https://example.org/a?b=1&c=2", "Se corrige la lectura: 1.030,05 €"
    closing = "--detail", "0090104", "--paid", "1.030,05", "--document", link, "--note", text
    world.typed("complaint", "close", case.code, *closing)
    said = {"fecha": "2027-01-14", "hora": "09:00:00", "resultado_reclamacion": "01", "detalle_resultado": "0090104"}
    case.tells(
        OLD,
        "05",
        Kind.CLOSING,
        datos_cierre=said | billing | ours | {"indemnizacion_abonada": "1030.05"},
        comentarios=text,
        registros_documento=[{"tipo_doc_aportado": "05", "direccion_url": link}],
    )
    case.is_not_cancelled(OLD, "09", "43")


STORIES = (
    m1_changes_the_power_and_the_meter,
    c1_switches_on_a_fixed_date,
    c2_switches_with_more_power,
    a3_connects_a_supply_with_six_periods,
    b1_ends_the_activity,
    t1_passes_the_point_to_a_cor_that_takes_latin_1,
    e1_withdraws_from_a_switch,
    e2_undoes_a_switch,
    w1_gives_a_reading_that_a_b2_closes_with,
    d1_announces_and_m2_makes_a_self_consumption,
    r1_is_handled_and_closed,
)
