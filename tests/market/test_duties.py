"""The checker fails on a planted breach of each duty, and passes the same story without it."""

import pytest

from tests.market.crews import Hasty
from tests.market.market import Market
from tests.market.office import Office
from tests.support.editing import edited
from tests.support.world import GAS, HOLDER, LIGHT, NEW, OLD, STRANGER, code, gas_row

each_way = pytest.mark.parametrize("planted", [False, True])


@pytest.fixture
def market(world):
    made = Market(Office(world))
    for point in (LIGHT, GAS):
        made.add_point(point)
    return made


def replace_in_messages(market, old, new):
    sent = market.checker.sent
    market.checker.sent = lambda files, *rest: sent([(box, content.replace(old, new)) for box, content in files], *rest)


def send(market, sender, content):
    market.drop(sender, content)
    market.run()


def wait(market, days):
    for _ in range(days):
        market.next_day()
        market.run()


def act(market, reference, verb, **details):
    assert market.act(market.office.case(reference), verb, details, ()) == ""


def found(market):
    market.checker.validity.finish()
    return {violation.partition(":")[0] for violation in market.checker.violations}


@each_way
@pytest.mark.parametrize("sector", ["electricity", "gas"])
def test_a_code_of_another_process(market, sector, planted):
    new = market.world.new
    if planted:
        replace_in_messages(market, *((b">R12<", b">R90<") if sector == "gas" else (b"Motivo>03<", b"Motivo>12<")))
    send(market, NEW, new.gas_switch("1", GAS, STRANGER) if sector == "gas" else new.c1(code(1), LIGHT, STRANGER))
    assert found(market) == ({"a code outside its process"} if planted else set())


@each_way
def test_a_leaving_retailer_that_is_given_the_new_ones_first_day(market, planted):
    market.world.configure(rules={"leaving_date": "activation_day" if planted else "last_day"})
    send(market, NEW, market.world.new.c1(code(1), LIGHT, HOLDER))
    wait(market, 1)
    assert ("a day billed to two retailers" in found(market)) == bool(found(market)) == planted


@each_way
@pytest.mark.parametrize("sector", ["electricity", "gas"])
def test_an_essential_supply_that_the_gateway_has_forgotten(market, sector, planted):
    world = market.world
    if sector == "gas":
        world.load("points", gas_row(essential="1"))
        market.checker.imported(market.office.printed(GAS))
    else:
        request = world.old.change("M1", code(2), LIGHT, HOLDER, powers=(5750, 5750))
        send(market, OLD, edited(request, {"DatosSolicitud/IndEsencial": "01"}))
        wait(market, 2)
    if planted:
        world.cli("amend", GAS if sector == "gas" else LIGHT, "essential=No")  # and the checker is not told

    cut = world.old.gas_operation("1", GAS, "A10011") if sector == "gas" else world.old.b1(code(1), LIGHT, HOLDER, "03")
    send(market, OLD, cut)
    if planted:
        act(market, "1", "field_done")
    assert found(market) == ({"an essential supply cut for debt"} if planted else set())


@each_way
@pytest.mark.parametrize("story", ["downtime", "slow crew", "held", "reconnection"])
def test_a_missed_limit_that_the_worklist_does_not_show(market, story, planted):
    world = market.world
    if planted:
        market.office.worklist = list
    if story == "downtime":
        send(market, NEW, world.new.c1(code(1), LIGHT, HOLDER))
        world.at("2027-01-13")
        market.run()
    elif story == "slow crew":
        send(market, NEW, world.new.change("C2", code(1), LIGHT, HOLDER, voltage="06"))
        wait(market, 7)
        assert found(market) == set()
        wait(market, 1)
    elif story == "held":
        send(market, NEW, world.new.change("C2", code(1), LIGHT, HOLDER, admin="D"))
    else:
        send(market, OLD, world.old.b1(code(1), LIGHT, HOLDER, "03"))
        market.crews.visit(Hasty(), market.office.case(code(1)), {})
        send(market, OLD, world.old.cancel("B1", code(1), LIGHT))
    also = {"off with no cause, and no reconnection is due"} if story == "reconnection" else set()
    assert found(market) == ({"a limit of the decree missed unseen", *also} if planted else set())


@each_way
def test_dates_announced_as_if_there_were_no_decree(market, planted):
    world = market.world
    world.configure(rules={"decree_88_2026": not planted, "field_estimate_days": 11})
    send(market, NEW, world.new.change("C2", code(1), LIGHT, HOLDER, voltage="06"))
    send(market, NEW, world.new.cancel("C2", code(1), LIGHT))
    send(market, OLD, world.old.b1(code(2), LIGHT, HOLDER, "04"))
    send(market, OLD, world.old.cancel("B1", code(2), LIGHT))
    world.configure(rules={"field_estimate_days": 1})
    send(market, OLD, world.old.b1(code(3), LIGHT, HOLDER, "01"))
    breaches = {
        "a date announced past the decree's limit",
        "a cut planned for a forbidden day",
        "a termination without its notice",
    }
    assert found(market) == (breaches if planted else set())


@pytest.mark.parametrize("upgraded", [False, True])
def test_the_first_releases_faults_are_excused_only_until_the_upgrade(market, upgraded):
    world, checker = market.world, market.checker
    checker.excuses.apply = True
    if upgraded:
        checker.upgraded([])
    world.configure(rules={"decree_88_2026": False, "field_estimate_days": 11, "leaving_date": "activation_day"})
    replace_in_messages(market, b"Motivo>03<", b"Motivo>12<")
    send(market, NEW, world.new.c1(code(1), LIGHT, STRANGER))
    send(market, OLD, world.old.b1(code(2), LIGHT, HOLDER, "04"))
    send(market, OLD, world.old.cancel("B1", code(2), LIGHT))
    send(market, NEW, world.new.c1(code(3), LIGHT, HOLDER))
    wait(market, 1)
    faults = {"a code outside its process", "a cut planned for a forbidden day", "a day billed to two retailers"}
    assert found(market) >= faults if upgraded else found(market) == set()
    assert checker.excuses.counts.total() == (0 if upgraded else len(faults))


def test_no_other_fault_of_the_first_release_is_excused(market):
    world, checker = market.world, market.checker
    checker.excuses.apply = True
    replace_in_messages(market, b"Motivo>03<", b"Motivo>J4<")
    send(market, NEW, world.new.c1(code(1), LIGHT, STRANGER))
    checker.imported({"cups": LIGHT, "essential": "01"})  # and no request has cleared it
    send(market, OLD, world.old.b1(code(2), LIGHT, HOLDER, "03"))
    act(market, code(2), "field_done")
    checker.upgraded([LIGHT])
    faults = {"a code outside its process", "an essential supply cut for debt", "an essential flag dropped"}
    assert (found(market), checker.excuses.counts) == (faults, {})
