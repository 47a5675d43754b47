"""A1_38: a new gas supply."""

import pytest
from msgspec.structs import replace

from gateway.effects import consumer_letters
from gateway.errors import Refused
from processes.registry import Address
from tests.registry.mirror import Mirror
from tests.support.export import copied, registry_data
from tests.support.gas.a1_38 import FREE, HOME, PLACE, READY, ask, product
from tests.support.world import GAS, NEW, NEWCOMER, agent_row, as_csv, cups, day, gas_row


@pytest.fixture
def free(world):
    world.load("points", READY)
    return world


def test_g16_it_waits_for_the_crew_and_its_reading_and_then_is_a_point_like_any_other(world, tmp_path):
    world.load("points", PLACE)
    mirror = Mirror(world)
    [answer] = ask(world, reqoutgoingpressure="0.055", streetowner="Mayor")
    assert (answer, answer.values("tolltype", "foreseentransferdate")) == ("38 A2 > 1002", ("R1", "2027-01-18"))
    assert world.advance_to("2027-01-19") == []
    with pytest.raises(Refused, match=f"amend {FREE} meter_number=… meter_model=… meter_type=…$"):
        world.act("1", "field_done")
    world.cli("amend", FREE, "meter_number=G6", "meter_model=G-4", "meter_type=fuelle")
    assert (world.act("1", "field_done"), world.state("1")) == ([], "awaiting_reading")

    [done] = world.act("1", "field_done", reading=3)
    told = done.values("atr", "interventiondate", "street", "counterproperty", "counterpressure", "reallecture")
    assert (done, told) == ("38 A3 > 1002", ("900000000001".zfill(24), "2027-01-19", "del Río", "02", "0.055", "3"))
    point = world.point(FREE)
    assert world.contract(FREE) == (NEW, NEWCOMER.id, "active")
    assert (point["fiscal_street"], point["annual_kwh"], point["holder_name"]) == ("Mayor", 4000, "Íñigo")
    mirror.follow(world)
    assert mirror.state() == Mirror(world).state()
    assert registry_data(copied(world, tmp_path, "csv"), FREE) == registry_data(world, FREE)

    world.send(world.old.gas_switch("2", FREE, NEWCOMER))
    world.advance_to("2027-01-20")
    assert world.act("2", "field_done", reading=4) == ["02 A3 > 1001", "02 A3S > 1002"]


def test_g16_g17_its_products_take_the_place_of_an_ended_contracts(world):
    world.load("points", gas_row(since="2026-06-01", status="closed"))
    old = {"cups": GAS, "type": "02", "toll": "R2", "daily_kwh": "5", "annual_kwh": "9", "start": "2026-04-01"}
    world.load("products", old | {"end": "2027-03-31"})
    assert ask(world, point=GAS, products=[product("02"), product("04")]) == []
    [answer] = world.act("1", "review_accept")
    assert answer.all("productstartdate") == ["2027-04-01", "2027-02-01"]
    [done] = world.act("1", "field_done", reading=1001)
    assert done.all("productenddate") == ["2028-03-31", "2027-02-28"]
    point = world.point(GAS)
    assert (str(point["products"][0]["end"]), point["products_only"]) == ("2027-01-10", True)

    stale = world.home / "list.csv"
    stale.write_bytes(as_csv([old]))
    assert "stays" in world.cli("import", "products", stale).stdout
    assert [p.get("code") for p in world.point(GAS)["products"]] == [None, "G0000000001-1", "G0000000001-2"]


def test_g16_work_done_before_a_fixed_date_is_told_with_the_contracts_first_day(free):
    ask(free, when=day("2027-01-25"))
    assert free.act("1", "field_done", reading=0) + free.advance_to("2027-01-25") == []
    [done] = free.act("1", "field_done", reading=0)
    assert (done["interventiondate"], str(free.point(FREE)["since"])) == ("2027-01-25", "2027-01-25")


def test_g16_an_accent_saved_apart_from_its_letter_does_not_make_another_address(free):
    ask(free, street="del Ri\u0301o")
    [done] = free.act("1", "field_done", reading=0)
    assert (done["street"], free.point(FREE)["fiscal_street"]) == ("del Río", "")


def test_g16_progress_incident_field_rejection_and_both_cancellations(free):
    ask(free)
    assert free.act("1", "field_progress", code="005") == ["38 A25 > 1002 005"]
    assert free.send(free.new.cancel("A1_38", "1", FREE)) == ["03 A2 > 1002"]
    ask(free, "2")
    assert free.act("2", "field_incident", code="061") == ["38 A25 > 1002 061"]
    assert (free.send(free.new.answer_incident("A1_38", "2", FREE, mended=True)), free.tasks()) == ([], ["field_work"])
    assert free.act("2", "field_reject", code="R84") == ["38 A4 > 1002 R84"]
    for number, reason in enumerate(("022", "023", "024"), start=3):
        ask(free, str(number))
        free.cli("cancel", str(number), "--code", reason.lstrip("0"))
        [sent] = free.collect()
        told = sent.values("annulmentreason", "annulmentcomreferencenum", "documentnum")
        assert (sent, told) == ("19 A2 > 1002", (reason, str(number), NEWCOMER.id))
    assert (free.point(FREE)["history"], free.tasks()) == ([], [])


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ({"point": cups(8)}, "R29"),
        ({"point": GAS}, "R51"),
        ({"holder": replace(NEWCOMER, id="22222222A")}, "R64"),
        ({"when": day("2027-02-11")}, "R94"),
        ({"place": replace(HOME, province="25")}, "R11"),
        ({"telemetering": True}, "R62"),
        ({"products": [product("01")]}, "S24"),
        ({"products": [product("04", "R2")]}, "S20"),
    ],
)
def test_g16_rejections(free, terms, reason):
    assert ask(free, **terms) == [f"38 A2 > 1002 {reason}"]


def test_g16_rejections_by_who_has_or_wants_the_point(free):
    assert ask(free, "5", GAS, free.old) == ["38 A2 > 1001 R43"]
    ask(free)
    assert ask(free, "2") + ask(free, "3", by=free.old) == ["38 A2 > 1002 R35", "38 A2 > 1001 R44"]
    free.load("agents", agent_row("gas", NEW, status="disqualified"))
    assert free.act("1", "field_done", reading=0) == ["38 A4 > 1002 R77"]
    ask(free, "4", by=free.old)
    free.load("points", gas_row(cups=FREE, since="2027-01-11"))
    assert free.act("4", "field_start") == ["38 A4 > 1001 R51"]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"place": Address("C", "Mayor", "1", "25620", "25234", "25")}, "another town"),
        ({"products": [product("05")]}, "needs telemetering"),
        ({"products": [product("04")]}, "needs telemetering"),
        ({"products": [product("03")]}, "needs telemetering"),
        ({"products": [product("02")]}, "with no product until 2027-04-01"),
        ({"reqqd": 999999999}, "more in a day, 999999999 kWh, than it expects in all, 4000"),
        ({"reqestimatedqa": 5001}, "toll R1 does not fit 5001 kWh a year, which give R2"),
        ({"tolltype": None, "reqestimatedqa": 0}, "gives no toll"),
    ],
)
def test_g16_what_the_registry_cannot_settle_is_held(free, terms, cause):
    assert ask(free, **terms) == []
    [held] = free.details("1")["held_for"]
    assert cause in held
    if "tolltype" in terms:
        with pytest.raises(Refused, match="reject it"):
            free.act("1", "review_accept")
    else:
        assert free.act("1", "review_accept") == ["38 A2 > 1002"]


@pytest.mark.parametrize(("yearly", "toll"), [(5000, "R1"), (5001, "R2"), (300000, "R4"), (600_000_000, "L1")])
def test_g16_with_no_toll_its_consumption_gives_one(free, yearly, toll):
    [answer] = ask(free, tolltype=None, reqestimatedqa=yearly)
    assert (answer, answer["tolltype"]) == ("38 A2 > 1002", toll)


def test_g16_the_consumer_is_told_the_first_day_once_it_is_known(free):
    ask(free)
    assert consumer_letters.to_print(free.site) == []
    free.at("2027-01-14").act("1", "field_done", reading=0, day=day("2027-01-13"))
    [letter] = consumer_letters.to_print(free.site)
    assert (letter["addressee"].split("\n")[0], "desde el 13/01/2027" in letter["text"]) == ("Íñigo Ibáñez", True)
    assert "Su suministro de gas ya está en servicio" in free.cli("letters").stdout
