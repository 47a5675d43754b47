"""X18: a point is not refused for what only a rare message needs."""

import pytest
from msgspec.structs import replace

from gateway.wire import addresses
from processes.registry import Address, Sector
from tests.registry.lists import said
from tests.support.world import GAS, HOLDER, LIGHT, code, cups, gas_row, light_row


@pytest.mark.parametrize(
    ("written", "sent"),
    [
        ({"floor": "2º B"}, {"floor": "002", "door": "B"}),
        ({"floor": "3ºA"}, {"floor": "003", "door": "A"}),
        ({"floor": "Bajo dcha."}, {"floor": "BA", "door": "ZP"}),
        ({"floor": "Ático", "door": "1ª", "staircase": "Izda"}, {"floor": "AT", "door": "001", "staircase": "IZQ"}),
        ({"floor": "2", "door": "00B"}, {"floor": "2", "door": "00B"}),
        ({"floor": "Buhardilla"}, {"clarifier": "Buhardilla"}),
        ({"street_number": "123-125"}, {"street_number": "123", "clarifier": "123-125"}),
        ({"street": "Nuestra Señora de los Desamparados"}, {"street": "Ntra. Sra. de los Desamparados"}),
        ({"street": "Nuestra Señora del Río"}, {"street": "Nuestra Señora del Río"}),
        ({"street": "x" * 50}, {"street": "x" * 30}),
    ],
)
def test_x18_an_address_is_made_to_fit_an_electricity_message(written, sent):
    assert addresses.fitted(Address(**written), Sector.ELECTRICITY) == Address(**sent)


def test_x18_a_point_loads_with_warnings_and_check_counts_what_it_lacks(world):
    rows = [light_row(cups=cups(n), phone="", holder_id="11111111A" if n == 5 else HOLDER.id) for n in (3, 4, 5)]
    result = world.try_load("points", *rows)
    assert (result.errors, said(result.warnings)) == ([], {("phone", 3), ("holder_id", 1)})

    report = world.cli("check").stdout
    assert f"3 points (such as {cups(3)}) have no telephone: a transfer to the last-resort retailer waits" in report
    assert f"1 point ({cups(5)}) has a NIF or NIE that fails its check" in report


def test_x18_a_wrong_id_in_the_registry_holds_the_request_that_it_would_reject(world):
    world.load("points", light_row(holder_id="11111111A"), gas_row(holder_id="11111111A"))
    assert world.send(world.new.c1(code(1), LIGHT, HOLDER), world.new.gas_switch("2", GAS, HOLDER)) == []
    assert world.tasks() == ["review", "review"]
    assert world.act(code(1), "review_accept") == ["C1 02 > 1002", "C1 11 > 1001"]


def test_x18_more_power_is_held_where_the_authorised_one_is_not_known(world):
    world.load("points", light_row(cups=cups(3), max_power_w=""), light_row(cups=cups(4), max_power_w=""))
    less, more = (
        world.old.change("M1", code(n), cups(n), HOLDER, powers=(watts, watts)) for n, watts in ((3, 3450), (4, 5750))
    )
    assert (world.send(less, more), world.state(code(4))) == (["M1 02 > 1001"], "held")


def test_x18_a_transfer_waits_for_a_telephone_and_then_gives_the_fiscal_address_and_a_shortened_street(world):
    street = "Nuestra Señora de los Desamparados"
    home = {"fiscal_street_type": "AV", "fiscal_street": "Nova", "fiscal_street_number": "9", "fiscal_floor": "1"}
    home |= {"fiscal_postcode": "25620", "fiscal_municipality": "25234"}
    world.load("points", light_row(street=street, phone="", contract_code="", **home))
    request = world.old.b1(code(1), LIGHT, replace(HOLDER, phone=""), "02")
    assert (world.send(request), world.tasks()) == ([], ["failed"])

    world.cli("amend", LIGHT, "phone=973650001")
    world.cli("retry", world.worklist()[0]["id"])
    [transfer] = [sent for sent in world.collect() if sent.process == "T1"]
    assert (sorted(transfer.all("Calle")), world.point()["street"]) == (
        ["Nova", "Ntra. Sra. de los Desamparados"],
        street,
    )
    assert transfer["IndicadorTipoDireccion"] == "F"


def test_a_point_that_never_had_a_contract_rejects_requests_until_it_has_one(world):
    place = {"postcode": "08001", "municipality": "08019"}
    new = {"cups": cups(3), "sector": "electricity", "voltage": "02", "access_rights_w": "5750", "contractable": "S"}
    world.load("points", new | place, {"cups": cups(4), "sector": "gas"} | place)
    assert "never had a contract" in world.cli("point", cups(3)).stdout
    sent = world.send(world.new.c1(code(1), cups(3), HOLDER), world.new.gas_switch("2", cups(4), HOLDER))
    assert sent == ["C1 02 > 1002 02", "02 A2 > 1002 R34"]
    world.cli("reconcile")

    world.load("points", light_row(cups=cups(3)))
    assert world.send(world.new.c1(code(3), cups(3), HOLDER)) == ["C1 02 > 1002", "C1 11 > 1001"]
