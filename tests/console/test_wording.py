"""A message's page. `World.collect` holds the same of every message that any test makes the gateway send."""

from gateway.wire import electricity_in, gas_in, gas_out
from gateway.wire.schemas import electricity_root
from tests.support import wording
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, code, second_validator

# The schemas let any message bear any of these.
OF_ANY_MESSAGE = {"CodigoDelProceso", "Motivo", "CodigoMotivo"}


def test_every_element_and_code_that_a_retailer_can_send_has_words():
    read = {(process, electricity_root(root)) for process, _, root in electricity_in.READERS}
    read |= {(process, gas_out.root_of(process, step)) for process, step in gas_in.READERS}
    lacking = {
        (name, each)
        for process, root in read
        for parent, name, codes in wording.declared(second_validator(root), root)
        for each in (codes if codes and name not in OF_ANY_MESSAGE else [""])
        if wording.lacks_words(wording.sector_of(root), process, parent, name, each)
    }
    assert len(read) > 40
    assert sorted(lacking) == []


def test_a_page_has_them_in_both_sectors_and_both_languages(world, clerk):
    world.send(world.old.change("M1", code(1), LIGHT, HOLDER, powers=(3300, 3300)))
    world.send(world.new.gas_switch("2", GAS, HOLDER, new_holder=NEWCOMER))
    assert "Tipo de modificación N Técnica Para cuándo se pide A Lo antes posible" in clerk.get("/messages/1")
    assert "Peaje 018 2.0TD Potencias Potencia (W), periodo 1 3300" in clerk
    assert "M1 02 a 1001: Aceptación" in clerk.get("/messages/2")
    assert "Qué cambia 01 Nuevo titular" in clerk.get("/messages/3")
    assert f"Tipo de documento (dato nuevo) 01 NIF Documento (dato nuevo) {NEWCOMER.id}" in clerk
    assert "What changes 01 New holder" in clerk.get("/language/en").get("/messages/3")
