"""What a gas switch says beyond its parties, and the readings that its date waits for."""

from datetime import timedelta
from decimal import Decimal

import pytest

from gateway.errors import Refused
from gateway.market.messages import CYCLE
from tests.support.gas.a1_41 import ACTIVATED, PRODUCT, item, switch
from tests.support.world import GAS, NEWCOMER, day


def ask(world, **changes):
    return world.new.gas("A1_41", "A1", [item("41", **changes)])


def read(world, date, value, kind="real"):
    world.load("readings", {"cups": GAS, "date": date, "value": value, "kind": kind})
    return world.collect()


def test_g3_x16_the_customers_reading_is_kept_for_the_requests_date(world):
    world.send(ask(world, readingvalue=1110))
    assert world.point(GAS)["readings"][-1] == {"meter": "G1", "day": "2027-01-11", "value": "1110", "kind": "customer"}
    assert world.advance_to("2027-01-12")[0]["reallecture"] == "1120"  # 10 a day, and no longer 2


def test_g3_a_customers_reading_that_cannot_be_right_is_shown_and_not_kept(world):
    world.send(ask(world, readingvalue=999))
    assert "Customer's reading: 999" in world.cli("case", "41").stdout
    assert world.advance_to("2027-01-12")[0]["reallecture"] == "1024"


def test_g3_nor_does_one_that_is_too_high_refuse_the_true_reading(world):
    world.send(ask(world, readingvalue=9000, updatereason="03", newreqqd=60))
    assert world.at("2027-01-13").act("41", "field_done", reading=1030)[0]["reallecture"] == "1030"


def test_g2_x16_the_new_holders_details_reach_the_a3(world):
    details = {"telephone2": "699000111", "language": "02", "regularaddress": "S", "email": "i@example.org"}
    address = {"provinceowner": "08", "cityowner": "08019", "zipcodeowner": "08002", "streettypeowner": "C"}
    address |= {"streetowner": "Nova", "streetnumberowner": "3"}
    door = {"portal": "B", "staircase": "2", "floor": "4", "door": "1"}
    world.send(ask(world, **{f"new{name}": value for name, value in (details | address | door).items()}))

    activation, notice = world.advance_to("2027-01-12")
    expected = details | address | {f"{name}owner": value for name, value in door.items()}
    assert {name: activation[name] for name in expected} == expected
    assert b"699000111" not in notice.content


def test_g2_x16_the_open_ended_product_follows_the_capacity(world):
    open_ended = PRODUCT | {"type": "01", "code": "IND", "daily_kwh": "40"}
    world.load("products", open_ended, PRODUCT | {"code": "MES", "end": "2027-01-31"})
    acceptance, _ = world.send(switch(world, daily_kwh=60))
    assert [Decimal(p["daily_kwh"]) for p in world.point(GAS)["products"]] == [40, Decimal("12.5")]

    activation, _ = world.act("41", "field_done")
    assert acceptance.all("productqd") == activation.all("productqd") == ["60", "12.5"]
    assert [Decimal(p["daily_kwh"]) for p in world.point(GAS)["products"]] == [60, Decimal("12.5")]


def test_x15_a_gas_switch_adds_protection_and_cannot_take_it_away(world):
    world.send(ask(world, essentialtype="1"))
    assert world.advance_to("2027-01-12")[0]["essentialtype"] == "1"
    world.send(
        world.third.gas(
            "A1_41", "A1", [item("7", documentnum=NEWCOMER.id, updatereason="02", newreqqd=60, essentialtype="0")]
        )
    )
    assert (world.act("7", "field_done")[0]["essentialtype"], world.tasks()) == ("1", ["attention"])


def test_g4_a_new_expected_date_moves_the_activation(world):
    world.send(switch(world))
    with pytest.raises(Refused, match="needs its date"):
        world.act("41", "field_progress", code="060")
    world.cli("field", "progress", "41", "--code", "060", "--date", "2027-01-20")
    [notice] = world.collect()
    assert (notice, notice["interventiondate"]) == ("41 A25 > 1002 060", "2027-01-20")

    with pytest.raises(Refused, match="cannot be brought forward"):
        world.act("41", "field_progress", code="060", day=day("2027-01-15"))
    assert world.advance_to("2027-01-19") == []
    assert world.advance_to("2027-01-20")[0]["transfereffectivedate"] == "2027-01-20"


@pytest.mark.parametrize(("model", "date"), [("01", "2027-01-21"), ("02", "2027-01-31")])
def test_x6_g1_with_field_work_a_ten_day_or_cycle_date_is_kept_as_a_fixed_one(world, model, date):
    assert (
        world.send(ask(world, modeffectdate=model, updatereason="02", newreqqd=60))[0]["foreseentransferdate"] == date
    )
    assert [str(item["due"]) for item in world.worklist()] == [date]
    assert world.at("2027-01-13").act("41", "field_done") == []
    read(world.at(date), date, "1100")
    sent = world.run()
    assert (sent, sent[0]["transfereffectivedate"]) == (ACTIVATED, date)


def test_g3_a_cycle_switch_waits_for_the_days_real_reading(world):
    world.send(switch(world, when=CYCLE))
    assert (world.advance_to("2027-02-02"), world.state("41")) == ([], "awaiting_reading")
    activation, _ = read(world, "2027-01-31", "1200")
    assert activation.values("transfereffectivedate", "reallecture", "readingtype") == ("2027-01-31", "1200", "F")


@pytest.mark.parametrize(("days", "last_day"), [(5, "2027-02-05"), (1, "2027-02-01"), (0, "2027-01-30")])
def test_g3_and_estimates_it_when_the_wait_is_over(world, days, last_day):
    world.configure(rules={"gas_reading_wait_days": days})
    world.send(switch(world, when=CYCLE))
    assert world.advance_to(last_day) == []
    activation, _ = world.advance_to(str(day(last_day) + timedelta(1)))
    assert activation.values("transfereffectivedate", "reallecture", "readingtype") == ("2027-01-31", "1062", "C")
