"""A1_44: a gas suspension, and its reopening."""

from gateway.market.messages import gas_item
from tests.support.gas.a1_04 import terminate
from tests.support.world import GAS, HOLDER, OLD, Sent, gas_row


def test_g13_a_suspension_and_its_reopening(world):
    assert world.send(world.old.gas_operation("1", GAS, "A10002")) == ["44 A2 > 1001 R88"]
    assert world.send(world.old.gas_operation("2", GAS, "A10011")) == ["44 A2 > 1001"]
    assert world.act("2", "field_incident", code="031") == ["44 A25 > 1001 031"]
    assert world.send(world.old.answer_incident("A1_44", "2", GAS, mended=True)) == []
    assert world.act("2", "field_done") == ["44 A3 > 1001"]
    assert world.contract(GAS) == (OLD, HOLDER.id, "suspended")

    assert world.send(world.old.gas_operation("3", GAS, "A10002")) == ["44 A2 > 1001"]
    assert world.act("3", "field_done") == ["44 A3 > 1001"]
    assert world.contract(GAS) == (OLD, HOLDER.id, "active")


def test_g13_a_reopening_calls_off_a_cut_that_is_not_yet_made(world):
    world.send(world.old.gas_operation("1", GAS, "A10011"))
    assert world.send(world.old.gas_operation("2", GAS, "A10002")) == [
        "44 A4 > 1001 R85",
        "44 A2 > 1001",
        "44 A3 > 1001",
    ]
    assert (world.contract(GAS), world.tasks(), world.charges()) == ((OLD, HOLDER.id, "active"), [], [])


def test_g13_an_essential_supply_is_not_cut_for_debt(world):
    world.load("points", gas_row(essential="1"))
    sent = world.send(world.old.gas_operation("1", GAS, "A10011"), terminate(world, "02"))
    assert sent == ["44 A2 > 1001 R90", "04 A2 > 1001 R90"]


def test_g13_other_operations_are_handed_on_without_the_ones_answered_here(world):
    operations = [gas_item(str(n), GAS) | {"operationtype": kind} for n, kind in enumerate(("A10005", "A10011"), 1)]
    assert world.send(world.old.gas("A1_44", "A1", operations)) == ["44 A2 > 1001"]

    [handed] = world.handoff.iterdir()
    assert Sent("", "", handed.read_bytes()).all("operationtype") == ["A10005"]
    assert world.cli("validate", handed).exit_code == 0
    assert sorted(world.tasks()) == ["field_work", "handed_on"]
