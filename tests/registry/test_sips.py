"""The CNMC's supply-point files, in the columns that the import reads."""

from decimal import Decimal

import pytest

from tests.registry.lists import A, load
from tests.registry.sips_rows import GAS_ROW, HELD, LACKING, LIGHT_ROW, TERMS
from tests.support.world import HOLDER, LIGHT, NEW, OLD, as_csv, code, cups, day


def test_an_electricity_file_loads_and_a_request_is_answered(world):
    assert load(world, as_csv([LIGHT_ROW])).errors == []
    point = world.point(A)
    assert (point["since"], point["status"], point["powers_w"]) == (day("2025-03-01"), "active", "4600 4600")
    assert (point["max_power_w"], point["social_bonus"], point["access_rights_w"]) == (5750, True, 4600)
    assert world.send(world.old.change("M1", code(1), A, HOLDER, powers=(5750, 5750))) == ["M1 02 > 1001"]


def test_a_holder_who_lives_elsewhere_gives_the_fiscal_address(world):
    home = {"codigoProvinciaTitular": "08", "codigoMunicipioTitular": "08019", "codigoPostalTitular": "08001"}
    load(world, as_csv([LIGHT_ROW | home | {"tipoViaTitular": "AV", "viaTitular": "Nova", "numFincaTitular": "9"}]))
    assert [world.point(A)[key] for key in ("street", "fiscal_street", "fiscal_postcode")] == ["Major", "Nova", "08001"]


def test_a_point_with_no_retailer_has_no_contract(world):
    empty = dict.fromkeys((*HELD, *TERMS, "codigoComercializadorVigente"), "")
    load(world, as_csv([LIGHT_ROW | empty | {"codigoTensionV": "02"}]))
    assert [world.point(A)[key] for key in ("history", "voltage", "contractable")] == [[], "02", True]


def test_a_later_file_keeps_what_sips_does_not_carry(world):
    row = LIGHT_ROW | {"cups": LIGHT, "codigoComercializadorVigente": NEW}
    assert load(world, as_csv([row])).errors == []
    assert [world.point()[key] for key in ("retailer", "phone", "meter_number")] == [NEW, HOLDER.phone, "E1"]


def test_the_earlier_electricity_layout_has_no_holder_so_it_only_updates_known_points(world):
    row = {"cups": LIGHT, "codigoPostalPS": "08001", "municipioPS": "08019", **TERMS, "codigoComercializadora": OLD}
    row |= {"codigoTelegestion": "01"}
    assert load(world, as_csv([row])).errors == []
    assert (world.point()["max_power_w"], world.point()["holder_id"]) == (5750, HOLDER.id)
    assert "holder_id" in {error.column for error in load(world, as_csv([row | {"cups": A}])).errors}


def test_a_gas_file_asks_for_what_it_lacks_and_then_loads(world):
    assert {column for column, _ in load(world, as_csv([GAS_ROW])).questions} == set(LACKING)

    assert load(world, as_csv([GAS_ROW]), LACKING).errors == []
    point = world.point(cups(11))
    assert (point["sector"], point["daily_kwh"], point["pressure_bar"]) == ("gas", 40, Decimal("0.022"))
    assert world.send(world.new.gas_switch("1", cups(11), HOLDER)) == ["02 A2 > 1002", "02 A2S > 1001"]


@pytest.mark.parametrize("written", ["40 000", "40.000", "4,0000E+04", "40"])
def test_a_gas_capacity_is_in_wh_or_kwh_as_its_size_tells(world, written):
    load(world, as_csv([GAS_ROW | {"caudalMaximoDiarioEnWh": written}]), LACKING)
    assert world.point(cups(11))["daily_kwh"] == 40


def test_a_file_of_consumption_is_no_file_of_readings(world):
    content = as_csv([{"cups": LIGHT, "fechaInicioMesConsumo": "2026-11-01", "consumoEnergiaActivaEnWhP1": "5"}])
    assert "consumption, not meter readings" in load(world, content, kind="readings").errors[0].text.en
