"""Tariff and voltage, the authorised power, an undescribed generator, and the holder's country."""

import pytest

from tests.support.electricity.a3 import READY, ask
from tests.support.electricity.m1 import HIGH, ONE, SOLAR, TWO, m1
from tests.support.world import HOLDER, LIGHT, light_row


@pytest.mark.parametrize(
    ("voltage", "tariff", "is_right"),
    [
        *(("27", tariff, False) for tariff in ("021", "022", "023")),  # 20 kV
        ("30", "021", False),  # 26.5 kV
        ("31", "021", True),  # 30 kV
        ("35", "022", False),  # 66 kV
        ("36", "022", True),  # 110 kV
        ("37", "023", False),  # 132 kV
        ("38", "023", True),  # 220 kV
    ],
)
def test_m7_a_high_voltage_tariff_needs_its_own_level(world, voltage, tariff, is_right):
    world.load("points", light_row(**HIGH | {"voltage": voltage}))
    [answer] = world.send(m1(world, tariff=tariff, powers=(50000,) * 6))
    assert answer.reasons == ([] if is_right else ["17"])


def test_m7_a_new_supply_too_but_not_a_change_that_leaves_an_imported_mismatch_as_it_is(world):
    world.load("points", light_row(**HIGH | {"tariff": "021"}), READY | {"voltage": "27", "max_power_w": "60000"})
    assert world.send(m1(world, tariff="021", powers=(40000,) * 6)) == ["M1 02 > 1001"]
    assert world.send(ask(world, 2, tariff="021", powers=(50000,) * 6)) == ["A3 02 > 1002 17"]


def test_m7_e4_the_type_of_metering_point_follows_the_power_there_and_back(world):
    world.load("points", light_row(max_power_w="50000"))
    world.send(world.new.change("C2", ONE, LIGHT, HOLDER, tariff="019", powers=(20000,) * 6))
    assert world.act(ONE, "field_done")[0]["TipoPM"] == "04"
    world.load("points", light_row(max_power_w="50000"))  # the ERP does not know yet
    assert world.point()["metering_point_type"] == "04"

    world.at("2027-01-13").send(m1_by_new(world, tariff="018", powers=(9200, 9200)))
    assert world.act(TWO, "field_done")[0]["TipoPM"] == "05"


def m1_by_new(world, **asked):
    return world.new.change("M1", TWO, LIGHT, HOLDER, **asked)


@pytest.mark.parametrize(
    ("powers", "answer"), [((4600, 10000), "N"), ((9500, 9500), "N"), ((10000, 10100), "14"), ((9000, 10000), "N")]
)
def test_m7_code_14_is_only_for_a_power_that_rises_over_the_certificates(world, powers, answer):
    world.load("points", light_row(powers_w="10000 10000"))
    [sent] = world.send(m1(world, powers=powers))
    assert (sent.reasons or [sent["ActuacionCampo"]]) == [answer]
    assert (world.advance_to("2027-01-12") == ["M1 05 > 1001"], world.point()["max_power_w"]) == (answer == "N", 9200)


# A generator that the request does not describe.

PANELS = {"PotInstaladaGen": 3000, "TipoInstalacion": "01", "EsquemaMedida": "A"}
ROOF = {"DatosCAU": SOLAR["DatosCAU"] | {"Colectivo": False, "DatosInstGen": PANELS}}


def test_x11_x16_the_reviewer_is_asked_for_a_generators_technology(world):
    world.send(m1(world, powers=(4600, 4600), self_consumption=ROOF))
    assert "accept it with --technology" in world.cli("case", ONE).stdout
    assert "b11" in world.cli("review", "accept", ONE, "--technology", "carbón", status=1).stderr
    assert "Warning" not in world.cli("review", "accept", ONE, "--technology", "Fotovoltaica").stderr
    world.collect()
    assert world.act(ONE, "field_done")[0].values("TecGenerador", "PotInstaladaGen") == ("b11", "3000")


def test_x16_one_who_does_not_give_it_is_warned(world):
    world.send(m1(world, powers=(4600, 4600), self_consumption=ROOF))
    assert "the activation will leave it out" in world.cli("review", "accept", ONE).stderr


# The holder's country.

FISCAL = {"fiscal_street_type": "CL", "fiscal_street": "Mayor", "fiscal_street_number": "3"}
FISCAL |= {"fiscal_postcode": "25620", "fiscal_municipality": "25234"}


@pytest.mark.parametrize("country", ["España", "ESPAÑA", "ES", "Espanya"])
@pytest.mark.parametrize(("address", "told"), [({}, ("S", "08")), (FISCAL, ("F", "25"))])
def test_x18_a_holder_whose_country_is_spain_is_transferred(world, country, address, told):
    world.load("points", light_row(fiscal_country=country, **address))
    _, offer = world.send(world.old.b1(ONE, LIGHT, HOLDER, "02"))
    assert offer.values("IndicadorTipoDireccion", "Provincia") == told
    assert "fiscal" not in world.cli("check").stdout


def test_x18_no_province_is_made_up_from_a_foreign_postcode(world):
    world.load("points", light_row(**FISCAL | {"fiscal_postcode": "75001"}))
    assert (world.send(world.old.b1(ONE, LIGHT, HOLDER, "02")), world.tasks()) == ([], ["failed"])
    assert "fiscal" in world.cli("check").stdout
