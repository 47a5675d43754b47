"""The gas switch by itself: annex 1."""

import shutil
from decimal import Decimal

import pytest
from msgspec.structs import replace

from gateway.errors import Refused
from gateway.intake import draining
from gateway.market.messages import CYCLE, gas_item
from gateway.wire.schemas import BUNDLED
from tests.support.gas.a1_41 import ACCEPTED, ACTIVATED, PRODUCT, item, switch
from tests.support.world import GAS, HOLDER, NEW, NEWCOMER, OLD, STRANGER, THIRD, Sent, cups, day, gas_row


def test_g1_g2_annex_1_a_change_of_holder_needs_no_field_work(world):
    acceptance, notice = world.send(switch(world, request="000041"))
    assert [acceptance, notice] == ACCEPTED
    assert acceptance.values("result", "foreseentransferdate", "newmodeffectdate") == ("01", "2027-01-12", None)
    assert (acceptance.code, world.case("41").answer_due) == ("000041", day("2027-01-19"))

    activation, notice = world.advance_to("2027-01-12")
    assert [activation, notice] == ACTIVATED
    assert activation.values("documentnum", "familyname1", "tolltype") == (NEWCOMER.id, "Ibáñez", "R2")
    assert activation["reallecture"] == notice["reallecture"]
    assert world.contract(GAS) == (NEW, NEWCOMER.id, "active")


@pytest.mark.parametrize("ending", ["activated", "rejected", "timed out", "cancelled", "withdrawn"])
def test_g1_no_message_to_the_outgoing_retailer_holds_the_new_holders_data(world, ending):
    newcomer = replace(NEWCOMER, phone="699887766")
    sent = world.send(switch(world, None, new_holder=newcomer, daily_kwh=60))
    note = f"{newcomer.full_name} ({newcomer.id}) no abre"
    if ending == "activated":
        sent += world.act("41", "field_done", reading=1100)
    elif ending == "rejected":
        sent += world.act("41", "field_reject", code="R86", note=note)
    elif ending == "timed out":
        sent += world.act("41", "field_incident", code="031", note=note) + world.advance_to("2027-02-11")
    elif ending == "cancelled":
        sent += world.send(world.new.gas("A1_03", "A1", [gas_item("41", GAS, newcomer) | {"annulmentreason": "019"}]))
    else:
        sent += world.send(world.new.gas_withdrawal("49", GAS, newcomer, "41"))

    told = [message for message in sent if message.to == OLD]
    assert len(told) == 2
    for message in told:
        assert message["documentnum"] in (HOLDER.id, None)
        for private in (newcomer.id, newcomer.name, newcomer.surname1, newcomer.phone):
            assert private not in message.content.decode()


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"when": CYCLE}, ("2027-01-31", None)),
        ({"when": day("2027-02-10")}, ("2027-02-10", None)),
        ({"when": day("2027-01-13"), "daily_kwh": 60}, ("2027-01-18", "04")),
    ],
)
def test_g1_a_moved_date_states_its_reason(world, asked, expected):
    assert world.send(switch(world, **asked))[0].values("foreseentransferdate", "newmodeffectdate") == expected


def test_g1_as_soon_as_possible_is_at_most_21_days_and_ten_day_dates_are_kept(world):
    world.configure(rules={"field_estimate_days": 40})
    assert world.send(switch(world, daily_kwh=60))[0]["foreseentransferdate"] == "2027-02-01"
    world.send(world.new.cancel("A1_41", "41", GAS))
    assert (
        world.send(world.new.gas("A1_41", "A1", [item("42", modeffectdate="01")]))[0]["foreseentransferdate"]
        == "2027-01-21"
    )


def test_g2_g4_annex_1_more_capacity_goes_through_the_field(world):
    world.send(switch(world, new_holder=None, daily_kwh=60))
    assert world.act("41", "field_progress", code="50") == ["41 A25 > 1002 050"]
    assert world.state("41") == "field_work"
    assert world.act("41", "field_incident", code="909") == ["41 A25 > 1002 909"]
    assert world.send(world.new.answer_incident("A1_41", "41", GAS, mended=True)) == []
    # The same words answer a second incident, and are no duplicate.
    world.at("2027-01-15").act("41", "field_incident", code="031")
    world.send(world.new.answer_incident("A1_41", "41", GAS, mended=True))
    assert world.advance_to("2027-03-01") == []

    activation, notice = world.act("41", "field_done", reading=1234)
    assert [activation, notice] == ACTIVATED
    assert activation.values("finalqdgranted", "reallecture", "readingtype", "visitnumber") == ("60", "1234", "F", "3")
    assert world.contract(GAS) == (NEW, HOLDER.id, "active")


def test_g4_x8_annex_1_the_timeout_tells_both(world):
    world.send(switch(world, daily_kwh=60))
    world.act("41", "field_incident", code="031")
    assert world.advance_to("2027-02-10") == []

    rejection, notice = world.advance_to("2027-02-11")
    assert [rejection, notice] == ["41 A4 > 1002 R76", "41 A4S > 1001 R76"]
    assert rejection["closingtype"] == "022"
    assert rejection["resultreasondesc"].startswith("Incidencia no subsanada")
    assert world.contract(GAS) == (OLD, HOLDER.id, "active")


@pytest.mark.parametrize(
    ("reason", "given", "closing"), [("R84", "", "028"), ("R04", "", "029"), ("R70", "028", "028")]
)
def test_g4_annex_1_a_field_rejection_tells_both(world, reason, given, closing):
    world.send(switch(world, daily_kwh=60))
    sent = world.act("41", "field_reject", code=reason, closing=given, note="x" * 400)
    assert (sent, sent[0]["closingtype"]) == ([f"41 A4 > 1002 {reason}", f"41 A4S > 1001 {reason}"], closing)


def test_g2_several_meters_a_corrector_and_products_appear(world):
    device = {"cups": GAS, "model": "M", "owner": "2", "device": "meter", "type": "turbina"}
    world.load("meters", device | {"number": "G2"}, device | {"number": "K1", "device": "corrector", "type": "2"})
    ended = {"start": "2026-12-01", "end": "2026-12-31", "code": "OLD"}
    world.load("products", PRODUCT | {"end": "2027-01-31", "code": "P1", "retailer": OLD}, PRODUCT | ended)
    assert world.send(switch(world, daily_kwh=60))[0].all("productcode") == ["P1"]
    with pytest.raises(Refused, match="several devices"):
        world.act("41", "field_done", reading=5)

    world.cli("field", "done", "41", "--reading", "G1=1100", "--reading", "G2=7,5")
    assert (world.collect(), world.state("41")) == ([], "awaiting_reading")
    world.cli("field", "done", "41", "--reading", "K1=1090")

    activation, notice = world.collect()
    for message in (activation, notice):
        assert (message.all("counternumber"), message.all("reallecture")) == (["G1", "G2"], ["1100", "7"])
        assert message.values("correctornumber", "correctedlecture") == ("K1", "1090")
    assert activation.values("productcode", "productqd") == ("P1", "12.5")
    assert world.send(world.third.gas_switch("7", GAS, NEWCOMER))[0] == "02 A2 > 1003"


def test_g3_the_estimate_follows_the_last_two_readings_and_is_marked(world):
    world.send(switch(world))
    for message in world.advance_to("2027-01-12"):
        assert message.values("reallecture", "readingtype") == ("1024", "C")  # 2 a day, for 12 days
    assert world.point(GAS)["last_reading"] == 1000


@pytest.mark.parametrize(
    ("row", "kind", "expected"),
    [({}, "customer", "I"), ({"telemetering": "S"}, "real", "D"), ({"smart_gas_meter": "S"}, "estimated", "B")],
)
def test_g3_an_imported_reading_of_the_day_is_used(world, row, kind, expected):
    world.load("points", gas_row(**row))
    world.load("readings", {"cups": GAS, "date": "2027-01-12", "value": "1050", "kind": kind})
    world.send(switch(world))
    assert world.advance_to("2027-01-12")[0].values("reallecture", "readingtype") == ("1050", expected)


@pytest.mark.parametrize("source", ["import", "operator"])
def test_g3_a_telemetered_point_waits_for_its_reading(world, source):
    world.load("points", gas_row(telemetering="S"))
    world.send(switch(world))
    assert world.advance_to("2027-01-15") == []
    assert [(item["kind"], item["due"]) for item in world.worklist()] == [("reading", day("2027-01-13"))]

    if source == "import":
        world.load("readings", {"cups": GAS, "date": "12/01/2027", "value": "1050", "kind": "real"})
    else:
        world.cli("field", "done", "41", "--reading", "1050")
    sent = world.collect()
    assert (sent, sent[0]["transfereffectivedate"], world.tasks()) == (ACTIVATED, "2027-01-12", [])


@pytest.mark.parametrize(("confirmation", "meter"), [({"rollover": True}, "G1"), ({"new_meter": "G9"}, "G9")])
def test_g3_a_lower_reading_needs_confirming(world, confirmation, meter):
    world.send(switch(world, daily_kwh=60))
    with pytest.raises(Refused, match="below the previous one"):
        world.act("41", "field_done", reading=3)
    assert world.state("41") == "field_work"

    assert world.act("41", "field_done", reading=3, **confirmation)[0].values("counternumber", "reallecture") == (
        meter,
        "3",
    )
    world.load("points", gas_row())  # a stale export
    assert (world.point(GAS)["meter_number"], world.point(GAS)["last_reading"]) == (meter, Decimal(3))
    # No estimate is drawn across the break.
    world.send(world.third.gas_switch("7", GAS, NEWCOMER))
    assert (world.advance_to("2027-01-12"), world.tasks()) == ([], ["reading"])


def test_g3_the_reading_type_follows_the_sites_schema(world):
    common = world.home / "xsd" / "CommonTagsCONT.xsd"
    shutil.copy(BUNDLED / common.name, common)
    before, name, rest = common.read_bytes().partition(b'name="ReadingType"')
    listed, end, after = rest.partition(b"</restriction>")
    for letter, digit in ((b"A", b"0"), (b"B", b"1"), (b"C", b"2")):
        listed = listed.replace(b'"' + letter + b'"', b'"' + digit + b'"')
    common.write_bytes(before + name + listed + end + after)
    world.configure()
    world.send(switch(world))

    draining.run_pass(world.at("2027-01-12").site)
    assert [Sent("", "", path.read_bytes())["readingtype"] for path in world.outbox.glob("*/*")] == ["0", "0"]


@pytest.mark.parametrize(
    ("row", "changes", "reason"),
    [
        ({"status": "closed"}, {}, "R34"),
        ({}, {"cups": cups(99)}, "R29"),
        ({"retailer": NEW}, {}, "R43"),
        ({}, {"documentnum": STRANGER.id}, "R12"),
        ({}, {"newdocumentnum": "22222222A"}, "R64"),
        ({}, {"modeffectdate": "04"}, "R07"),
        ({}, {"modeffectdate": "04", "reqtransferdate": "2027-01-10"}, "R08"),
        ({}, {"modeffectdate": "04", "reqtransferdate": "2027-02-11"}, "R94"),
        ({}, {"modeffectdate": "04", "reqtransferdate": "9999-12-31"}, "R94"),
        ({}, {"newdocumentnum": None}, "R61"),
        ({}, {"newfirstname": None, "newfamilyname1": None}, "R61"),
        ({}, {"updatereason": "03"}, "R61"),
        ({}, {"newdocumentnum": HOLDER.id}, "R19"),
        ({}, {"updatereason": "02", "newreqqd": "40.0"}, "R26"),
        ({}, {"updatereason": "02", "newreqqd": "39"}, "S12"),
        ({"pressure_bar": "16.5"}, {}, "R49"),
    ],
)
def test_g5_rejections(world, row, changes, reason):
    world.load("points", gas_row(**row))
    [rejection] = world.send(world.new.gas("A1_41", "A1", [item("41", **changes)]))
    assert (rejection, rejection["result"]) == (f"41 A2 > 1002 {reason}", "05")


def test_g5_x10_the_other_rejections_and_only_the_first_reason(world):
    assert world.send(world.barred.gas_switch("1", GAS, STRANGER, daily_kwh=1)) == ["41 A2 > 1666 R77"]
    old_request = switch(world, request="2", when=day("2027-01-11"))
    assert world.at("2027-02-11").send(old_request) == ["41 A2 > 1002 R32"]
    world.send(switch(world))
    assert world.send(switch(world, request="3")) == ["41 A2 > 1002 R37"]
    assert world.send(world.third.gas_switch("3", GAS, HOLDER)) == ["02 A2 > 1003 R46"]
    world.load("products", PRODUCT | {"retailer": THIRD})
    assert world.send(switch(world, request="4")) == ["41 A2 > 1002 S07"]


def test_g5_a_recent_past_date_takes_effect_from_that_day(world):
    request = switch(world, when=day("2027-01-11"))
    sent = world.at("2027-01-14").send(request)
    assert (sent, sent[2]["transfereffectivedate"]) == (ACCEPTED + ACTIVATED, "2027-01-11")


def test_x4_x5_a_reference_used_again_gets_r78_and_leaves_its_case_alone(world):
    world.send(switch(world))
    [rejection] = world.send(switch(world, request="0041", daily_kwh=60))
    assert (rejection, rejection.code, world.state("41")) == ("41 A2 > 1002 R78", "0041", "accepted")


def test_each_request_of_a_batch_is_decided_and_answered_by_itself(world):
    world.load("points", gas_row(cups=cups(3)))
    first = item("1")
    sent = world.send(world.new.gas("A1_41", "A1", [first, item("2", cups(99)), item("3"), item("4", cups(3))]))

    assert sent == [*ACCEPTED, "41 A2 > 1002 R29", "41 A2 > 1002 R37", *ACCEPTED]
    assert [len(message.root) for message in sent] == [2] * 6
    # X4: a request is the same request in another batch.
    again = [first | {"reqdate": "2027-01-11", "reqhour": "09:00:00"}, item("5", cups(98))]
    world.now = world.now.replace(hour=10)
    assert world.send(world.new.gas("A1_41", "A1", again)) == ["41 A2 > 1002 R29"]


@pytest.mark.parametrize("own_code", ["", "900"])
def test_g12_a_cancellation_tells_both(world, own_code):
    world.send(switch(world))
    answer, notice = world.send(world.new.cancel("A1_41", "041", GAS, own_code=own_code))

    assert [answer, notice] == ["03 A2 > 1002", "03 A2S > 1001"]
    assert (answer.code, notice["annulmentreason"]) == (own_code or "041", "019")
    assert (world.advance_to("2027-01-13"), world.state("41")) == ([], "cancelled")


def test_g12_a_cancellation_is_refused(world):
    world.send(switch(world, daily_kwh=60))
    assert world.send(world.third.cancel("A1_41", "41", GAS)) == ["03 A2 > 1003 R41"]
    assert world.send(world.new.cancel("A1_41", "404", GAS, own_code="1")) == ["03 A2 > 1002 R41"]
    assert world.send(world.new.cancel("A1_41", "41", GAS, own_code="1")) == ["03 A2 > 1002 R78"]
    world.act("41", "field_start")
    assert world.send(world.new.cancel("A1_41", "41", GAS, own_code="2")) == ["03 A2 > 1002 R42"]


def test_g1_the_plain_switch_follows_the_same_rules(world):
    assert world.send(switch(world, STRANGER, "1", new_holder=None)) == ["02 A2 > 1002 R12"]
    assert world.send(switch(world, request="2", new_holder=None)) == ["02 A2 > 1002", "02 A2S > 1001"]
    assert world.act("2", "field_reject", code="R70") == ["02 A4 > 1002 R70", "02 A4S > 1001 R70"]
    world.send(switch(world, request="3", new_holder=None))
    assert world.advance_to("2027-01-12") == ["02 A3 > 1002", "02 A3S > 1001"]
    assert world.contract(GAS) == (NEW, HOLDER.id, "active")
