"""What a request says of the social bonus, essential supplies, certificates, powers and end dates."""

import pytest

from tests.support.editing import edited
from tests.support.electricity.certificates import cie
from tests.support.electricity.m1 import HIGH, SOLAR, m1
from tests.support.world import HOLDER, LAST_RESORT, LIGHT, NEW, NEWCOMER, OLD, code, cups, day, light_row

ONE, TWO, THREE = code(1), code(2), code(3)
NOT_WITH_BONUS = {"DatosSolicitud/ContratacionIncondicionalBS": "N"}
BONUS = {"retailer": LAST_RESORT, "social_bonus": "S"}


def flag(value, since=None):
    dated = {"DatosSolicitud/FechaUltimoMovimientoIndEsencial": since} if since else {}
    return {"DatosSolicitud/IndEsencial": value, **dated}


def switch(world, process="C1"):
    if process == "C1":
        return world.new.c1(ONE, LIGHT, HOLDER)
    return world.new.change("C2", ONE, LIGHT, HOLDER, powers=(5750, 5750))


# The social bonus.


@pytest.mark.parametrize("process", ["C1", "C2"])
def test_m11_a_switch_that_does_not_want_a_social_bonus_point_is_rejected(world, process):
    world.load("points", light_row(**BONUS))
    assert world.send(edited(switch(world, process), NOT_WITH_BONUS)) == [f"{process} 02 > 1002 D1"]
    assert (world.advance_to("2027-01-13"), world.point()["retailer"]) == ([], LAST_RESORT)


@pytest.mark.parametrize("bonus", ["", "N"])
def test_m11_that_condition_stops_no_other_switch(world, bonus):
    world.load("points", light_row(social_bonus=bonus))
    assert world.send(edited(switch(world), NOT_WITH_BONUS))[0] == "C1 02 > 1002"


def test_m11_nor_does_it_stop_a_new_holder(world):
    world.load("points", light_row(**BONUS))
    world.send(edited(world.new.change("C2", ONE, LIGHT, NEWCOMER, admin="T"), NOT_WITH_BONUS))
    assert world.advance_to("2027-01-12") == ["C2 05 > 1002", "C2 06 > 1900"]
    assert world.point()["social_bonus"] is False


@pytest.mark.parametrize("claimed", [{}, {"DatosSolicitud/BonoSocial": "1"}])
def test_m11_an_unconditional_switch_ends_the_bonus(world, claimed):
    world.load("points", light_row(**BONUS))
    acceptance, notice = world.send(edited(switch(world), claimed))
    activation, _ = world.advance_to("2027-01-12")

    assert (acceptance["BonoSocial"], notice["IndBonoSocial"], activation["BonoSocial"]) == ("0", "S", "0")
    assert world.point()["social_bonus"] is False


@pytest.mark.parametrize(("retailer", "bonus"), [(LAST_RESORT, True), (OLD, None)])
def test_m11_only_a_cor_sets_the_bonus(world, retailer, bonus):
    world.load("points", light_row(retailer=retailer))
    request = world.retailer(retailer).change("M1", ONE, LIGHT, HOLDER, admin="A")
    assert world.send(edited(request, {"DatosSolicitud/BonoSocial": "1"})) == [f"M1 02 > {retailer}"]
    assert world.point()["social_bonus"] is bonus


# The minimum vital supply.


def minimum_supply(world, kind, request=ONE):
    return world.last_resort.change("M1", request, LIGHT, HOLDER, kind=kind)


@pytest.mark.parametrize(("rules", "lowered"), [({}, ["3500", "2300"]), ({"minimum_supply_w": 3000}, ["3000", "2300"])])
def test_m12_type_m_lowers_the_power_and_type_b_restores_it(world, rules, lowered):
    world.configure(rules=rules)
    world.load("points", light_row(**BONUS, powers_w="5750 2300"))
    assert world.send(minimum_supply(world, "M")) == []
    world.act(ONE, "review_accept")
    assert world.advance_to("2027-01-12")[0].all("Potencia") == lowered
    assert world.point()["minimum_supply_since"] == day("2027-01-12")

    world.send(minimum_supply(world, "B", TWO))
    world.act(TWO, "review_accept")
    assert world.advance_to("2027-01-13")[0].all("Potencia") == ["5750", "2300"]
    assert (world.point()["minimum_supply_since"], world.point()["social_bonus"]) == (None, True)


LIMITED = BONUS | {"powers_w": "3500 3500", "powers_before_w": "4600 4600", "minimum_supply_since": "2026-12-01"}


@pytest.mark.parametrize(
    ("row", "asked", "reason"),
    [
        (BONUS | {"social_bonus": "N"}, {"kind": "M"}, "G5"),
        (BONUS | {"retailer": OLD}, {"kind": "M"}, "G5"),
        (BONUS | {"essential": "01"}, {"kind": "M"}, "32"),
        (BONUS, {"kind": "B"}, "D1"),
        (LIMITED, {"kind": "M"}, "G4"),
        (LIMITED, {"powers": (4600, 4600)}, "G4"),
        (LIMITED, {"admin": "A"}, "G4"),
        (LIMITED, {"powers": (2300, 2300)}, ""),
        (LIMITED, {"admin": "T"}, ""),
    ],
)
def test_m12_rejections_by_tabla_27(world, row, asked, reason):
    world.load("points", light_row(**row))
    holder = NEWCOMER if asked.get("admin") == "T" else HOLDER
    sent = world.send(world.retailer(row["retailer"]).change("M1", ONE, LIGHT, holder, **asked))
    assert sent == [f"M1 02 > {row['retailer']} {reason}".strip()]


@pytest.mark.parametrize("motive", ["03", "04"])
@pytest.mark.parametrize(
    ("row", "today", "reasons"),
    [(BONUS, "2027-01-11", ["D1"]), (LIMITED, "2027-05-31", ["G4"]), (LIMITED, "2027-06-01", [])],
)
def test_m12_a_social_bonus_home_is_cut_only_after_its_six_months(world, motive, row, today, reasons):
    world.load("points", light_row(**row))
    world.at(today).send(world.last_resort.b1(ONE, LIGHT, HOLDER, motive))
    assert [reason.code for reason in world.case(ONE).reasons] == reasons


def test_m12_a_switch_ends_the_minimum_supply(world):
    world.load("points", light_row(**LIMITED))
    world.send(switch(world))
    assert world.advance_to("2027-01-12")[0].all("Potencia") == ["4600", "4600"]
    assert world.point()["minimum_supply_since"] is None


# Essential supplies.


@pytest.mark.parametrize("process", ["M1", "C1", "C2"])
def test_x15_a_request_cannot_take_the_protection_away(world, process):
    world.load("points", light_row(essential="01"))
    request = m1(world, powers=(5750, 5750)) if process == "M1" else switch(world, process)
    world.send(edited(request, flag("00")))
    activation = world.advance_to("2027-01-12")[0]

    assert activation.values("IndEsencial", "Potencia") == ("01", "4600" if process == "C1" else "5750")
    [item] = world.worklist()
    assert (item["kind"], "stays essential" in item["text"]) == ("attention", True)
    retailer = world.retailer(activation.to)
    assert world.send(retailer.b1(TWO, LIGHT, HOLDER, "03")) == [f"B1 02 > {activation.to} 32"]

    world.at("2027-01-13").load("points", light_row(since="2027-01-13", retailer=activation.to))
    assert (world.send(retailer.b1(THREE, LIGHT, HOLDER, "03")), world.state(THREE)) == ([], "field_work")


def test_x15_a_request_adds_protection(world):
    world.send(edited(switch(world), flag("01", "2027-01-05")))
    activation, _ = world.advance_to("2027-01-12")
    assert activation.values("IndEsencial", "FechaUltimoMovimientoIndEsencial") == ("01", "2027-01-05")
    assert world.send(world.new.b1(TWO, LIGHT, HOLDER, "04")) == ["B1 02 > 1002 32"]


@pytest.mark.parametrize(("known", "asked"), [("01", "00"), ("00", "01")])
def test_x15_a_flag_older_than_the_registrys_is_only_noted(world, known, asked):
    world.load("points", light_row(essential=known, essential_since="2026-06-01"))
    world.send(edited(m1(world, admin="A"), flag(asked, "2026-05-31")))
    assert (world.point()["essential"], world.tasks()) == (known, [])
    assert any("older than the registry's" in line["text"] for line in world.details(ONE)["timeline"])


def test_x15_a_cut_supply_that_becomes_essential_is_brought_to_a_person(world):
    world.load("points", light_row(status="suspended", since="2027-01-05"))
    world.send(edited(m1(world, NEWCOMER, admin="S"), flag("01")))
    [item] = world.worklist()
    assert (item["kind"], item["text"].startswith("This essential supply is cut")) == ("review", True)


def test_x15_an_imported_flag_reaches_the_contract_that_an_activation_made(world):
    world.send(switch(world))
    world.advance_to("2027-01-13")
    world.try_load("points", light_row(essential="01"))
    assert (world.point()["essential"], world.point()["retailer"], world.worklist()) == ("01", NEW, [])


# Certificates, and what else a person needs.


def test_m7_x16_a_power_that_rests_on_a_new_certificate_is_held_and_accepting_records_it(world):
    contact = {"Contrato/Contacto/PersonaDeContacto": "Portería", "Contrato/Contacto/Telefono/PrefijoPais": "34"}
    contact |= {"Contrato/Contacto/Telefono/Numero": "611222333"}
    paper = "RegistrosDocumento/RegistroDoc/"
    more = {"Comentarios": "Cargador <nuevo>", f"{paper}TipoDocAportado": "08", f"{paper}DireccionUrl": "http://x.es/1"}
    assert world.send(edited(m1(world, powers=(9900, 9900)), cie(11500) | contact | more)) == []

    shown = world.cli("case", ONE).stdout
    for part in ("(CIE): CIE-77", "(W): 11500", "Cargador <nuevo>", "Portería +34 611222333", "Other: http://x.es/1"):
        assert part in shown
    assert (world.state(ONE), world.point()["max_power_w"]) == ("held", 9200)
    assert world.worklist()[0]["due"] == day("2027-01-14")  # once accepted it needs no visit, so it has 72 hours

    assert world.act(ONE, "review_accept") == ["M1 02 > 1001"]
    assert world.advance_to("2027-01-12")[0].all("Potencia") == ["9900", "9900"]
    world.load("points", light_row())  # the ERP has not heard of it
    assert (world.point()["max_power_w"], world.point()["certificate"]["code"]) == (11500, "CIE-77")
    assert world.send(m1(world, request=TWO, powers=(11500, 11500))) == ["M1 02 > 1001"]


def test_m7_a_commissioning_record_does_the_same_in_high_voltage(world):
    world.load("points", light_row(**HIGH))
    record = {"CodigoApm": "APM-1", "PotenciaInstAT": 80000, "FechaEmisionApm": "2026-12-01"}
    record |= {"TensionSuministroAPM": "27", "NifInstalador": NEWCOMER.id}
    request = m1(world, powers=(70000,) * 6, tariff="020")
    assert world.send(edited(request, {f"DocTecnica/DatosAPM/{name}": value for name, value in record.items()})) == []
    world.act(ONE, "review_accept")
    assert world.point()["max_power_w"] == 80000


@pytest.mark.parametrize("certificate", [cie(9800), cie(11500, expires="2027-01-10")])
def test_m7_a_certificate_that_does_not_cover_the_power_changes_nothing(world, certificate):
    assert world.send(edited(m1(world, powers=(9900, 9900)), certificate)) == ["M1 02 > 1001 14"]


# Powers and voltages.


@pytest.mark.parametrize(
    ("row", "watts", "reason"),
    [
        ({}, 4321, " D3"),
        ({}, 4300, ""),
        ({}, 345, ""),  # 230 V at 1.5 A
        ({}, 8051, ""),
        ({}, 8052, " D3"),
        ({}, 6928, " D3"),
        ({"voltage": "06"}, 6928, ""),  # three phases of 400 V at 10 A
        ({"voltage": "06"}, 8050, " D3"),
        ({"smart_meter": "03"}, 4321, ""),
    ],
)
def test_m7_a_changed_power_is_standard_or_a_step_of_100_w(world, row, watts, reason):
    world.load("points", light_row(**row, powers_w="4600 1234"))
    assert world.send(m1(world, powers=(watts, 1234))) == [f"M1 02 > 1001{reason}"]


@pytest.mark.parametrize(("rights", "watts", "reason"), [("5750", 5800, " 22"), ("5750", 5750, ""), ("", 9200, "")])
def test_m7_the_extension_rights_count_where_the_registry_has_them(world, rights, watts, reason):
    world.load("points", light_row(extension_rights_w=rights))
    assert world.send(m1(world, powers=(watts, watts))) == [f"M1 02 > 1001{reason}"]


@pytest.mark.parametrize("voltage", ["45", "46", "47", "48", "49"])
def test_m7_e1_voltages_45_to_49_are_low(world, voltage):
    world.load("points", light_row(voltage=voltage))
    world.send(world.new.change("C2", ONE, LIGHT, HOLDER, powers=(3450, 3450)))
    assert world.advance_to("2027-01-12") == ["C2 05 > 1002", "C2 06 > 1001"]
    assert world.send(world.new.e2(TWO, LIGHT, HOLDER, ONE, "01")) == ["E2 14 > 1001"]


def test_m7_a_c2_that_changes_nothing_goes_ahead(world):
    assert world.send(world.new.change("C2", ONE, LIGHT, HOLDER, powers=(4600, 4600)))[0] == "C2 02 > 1002"


SAME_SOLAR = {"cups": LIGHT, "cau": LIGHT + "A000", "type": "12", "subsection": "21"}


@pytest.mark.parametrize(
    ("asked", "changes", "reason"),
    [
        ({"voltage": "02"}, {}, "D4"),
        ({"powers": (4600, 4600), "self_consumption": SOLAR}, {}, "G8"),
        ({"powers": (5750, 5750), "admin": "R"}, {}, "G9"),
        (
            {"powers": (4600, 4600), "self_consumption": {"DatosCAU": SOLAR["DatosCAU"] | {"TipoSubseccion": "10"}}},
            {},
            "H2",
        ),
        ({"admin": "P"}, {"DatosSolicitud/PeriodicidadFacturacion": "02"}, "66"),
        ({"powers": (4600, 4600)}, {"Contrato/TipoContratoATR": "08"}, "85"),
    ],
)
def test_m6_m7_further_rejections_by_tabla_27(world, asked, changes, reason):
    world.load("self-consumption", SAME_SOLAR)
    assert world.send(edited(m1(world, **asked), changes)) == [f"M1 02 > 1001 {reason}"]


# End dates.


def of_type(world, contract_type, end, request=ONE):
    dated = {"Contrato/FechaFinalizacion": end} if end else {}
    return edited(m1(world, request=request, powers=(4600, 4600)), {"Contrato/TipoContratoATR": contract_type, **dated})


@pytest.mark.parametrize("contract_type", ["02", "03", "09"])
@pytest.mark.parametrize(
    ("end", "reason"), [(None, " 08"), ("2028-01-12", " 08"), ("2027-01-10", " 08"), ("2028-01-11", "")]
)
def test_m7_a_temporary_contract_ends_within_a_year(world, contract_type, end, reason):
    assert world.send(of_type(world, contract_type, end)) == [f"M1 02 > 1001{reason}"]


def test_m7_no_contract_gets_an_end_date_in_the_past(world):
    assert world.send(of_type(world, "01", "2027-01-10")) == ["M1 02 > 1001 08"]
    extension = m1(world, request=TWO, admin="F", kind="S", powers=(4600, 4600))
    assert world.send(edited(extension, {"Contrato/FechaFinalizacion": "2027-01-10"})) == ["M1 02 > 1001 08"]


def test_m7_a_temporary_contract_turned_annual_loses_its_end_date(world):
    world.load("points", light_row(contract_type="02", end_date="2027-06-30"))
    world.send(of_type(world, "01", None))
    assert world.act(ONE, "field_done")[0].values("TipoContratoATR", "FechaFinalizacion") == ("01", None)
    assert world.point()["end_date"] is None


# Conditional fields.


def test_x16_what_a_request_says_of_its_self_consumption_comes_back_in_the_05(world):
    generator = {"PotInstaladaGen": 3000, "TipoInstalacion": "01", "EsquemaMedida": "A"}
    unit = SOLAR["DatosCAU"] | {"DatosInstGen": generator | {"SSAA": "S", "UnicoContrato": "N"}}
    known = {"power_w": "2000", "installation_type": "01", "scheme": "A", "technology": "b11"}
    world.load("self-consumption", SAME_SOLAR | known)
    asked = {"DatosSuministro": {"TipoCUPS": "01"}, "DatosCAU": unit}
    world.send(m1(world, powers=(4600, 4600), self_consumption=asked))
    world.act(ONE, "review_accept")

    [activation] = world.act(ONE, "field_done")
    names = ("TipoCUPS", "PotInstaladaGen", "TecGenerador", "SSAA", "UnicoContrato")
    assert activation.values(*names) == ("01", "3000", "b11", "S", "N")


def test_x16_conditional_fields_are_sent_where_the_registry_has_them(world):
    main = cups(9, "0F")
    world.load("points", light_row(contract_type="08", main_cups=main, supply_since="2011-05-04"))
    generator = {"power_w": "2000", "installation_type": "01", "scheme": "A", "technology": "b11"}
    flags = {"cups_type": "02", "ancillary_services": "N", "single_contract": "S"}
    world.load("self-consumption", SAME_SOLAR | generator | flags)
    meter = {"number": "E1", "type": "TG", "owner": "4", "brand": "132", "equipment_type": "L09", "seal": "P77"}
    world.load("meters", {"cups": LIGHT, "year": "2018", "owner_name": "Medidas SL", **meter})
    world.send(switch(world))

    activation, _ = world.advance_to("2027-01-12")
    names = ("TipoCUPS", "SSAA", "UnicoContrato", "CUPSPrincipal", "Propietario", "FechaAlta")
    assert activation.values(*names) == ("02", "N", "S", main, "Medidas SL", "2011-05-04")
    assert activation["FechaUltimoMovimientoIndEsencial"] == "1900-01-01"
