"""A complaint is accepted or rejected at once."""

import re

import pytest

from gateway.wire import fields, meanings
from gateway.wire.electricity import e1
from gateway.wire.schemas import electricity_root, gas_root
from processes.catalog import FIRST
from processes.complaints import codes, subtypes
from processes.complaints.subtypes import Asker
from processes.events import Particular
from processes.identifiers import IdType
from processes.registry import Holder, Sector
from tests.complaints.side import ELECTRICITY_DATA, GAS_DATA
from tests.support import elements
from tests.support.restore import restore
from tests.support.world import HOLDER, LIGHT, NEWCOMER, SCHEMAS, STRANGER, code, cups, held_by

SUBTYPES = {
    False: SCHEMAS.codes(electricity_root("ReclamacionPeticion"), "Subtipo"),
    True: SCHEMAS.codes(gas_root("A148"), "claimsubtype"),
}
DETAILS = (
    *SCHEMAS.codes(electricity_root("CierreReclamacion"), "DetalleResultado"),
    *SCHEMAS.codes(gas_root("A348"), "resolutiondetail"),
)


def test_q1_it_is_accepted_with_our_reference_and_goes_on_the_worklist(world, side):
    before = world.point(side.point)
    [answer] = side.complain()
    assert answer == side.accepted()
    assert answer[side.either("CodigoReclamacionDistribuidora", "srcode")] == "0000000001"
    [item] = world.worklist()
    assert (item["kind"], item["can_dismiss"]) == ("complaint", False)
    assert item["text"] == "Close the complaint: Disputed reading on a bill"
    assert (world.state(code(1)), world.point(side.point)) == ("accepted", before)
    assert "case-1" in world.cli("cases", "0000000001").stdout


def test_q1_each_subtype_is_accepted_with_its_minimum_and_closed_with_each_of_its_details(world, side):
    ours = [each for each in SUBTYPES[side.is_gas] if subtypes.get(each).asker is not Asker.NOBODY]
    sent = world.send(*(side.file(subtype, n) for n, subtype in enumerate(ours, start=1)))
    assert (len(ours) > 60, sent) == (True, [side.accepted()] * len(ours))
    for number, subtype in enumerate(ours, start=1):
        listed = re.findall(r"close --detail +(\d+)", world.cli("complaint", "codes", code(number)).stdout)
        assert {detail[:3] for detail in listed} == {subtype}
        [closing] = world.act(code(number), "complaint_close", detail=listed[0])
        assert closing[side.either("DetalleResultado", "resolutiondetail")].strip() == listed[0]


@pytest.mark.parametrize(
    ("subtype", "electricity", "gas", "said"),
    [
        ("009", f"{ELECTRICITY_DATA}NumFacturaATR", f"{GAS_DATA}invoicenumber", "el número de factura"),
        ("009", "Cliente", f"{GAS_DATA}client", "el documento del cliente, el nombre del cliente"),
        ("009", "Comentarios", "extrainfo", "los comentarios"),
        ("005", "Cliente/Telefono", f"{GAS_DATA}client/telephone", "un teléfono"),
        ("021", f"{ELECTRICITY_DATA}FechaHasta", f"{GAS_DATA}incidentperiod", "las fechas desde y hasta"),
        ("058", f"{ELECTRICITY_DATA}CodigoSolicitud", f"{GAS_DATA}comreferencenum", "el código de la solicitud"),
        ("036", f"{ELECTRICITY_DATA}LecturasAportadas", f"{GAS_DATA}reading", "la lectura"),
    ],
)
def test_q1_one_that_lacks_a_minimum_field_is_told_which(world, side, subtype, electricity, gas, said):
    [answer] = side.complain(subtype, changes={side.either(electricity, gas): None})
    assert answer == side.step("02 85", "A2 R74")
    assert answer[side.either("Comentarios", "resultreasondesc")].endswith(said)
    assert world.worklist() == []


def test_q1_comments_of_only_spaces_are_none(side):
    assert side.complain(changes={side.either("Comentarios", "extrainfo"): "\u00a0"}) == [side.step("02 85", "A2 R74")]


@pytest.mark.parametrize(("reason", "answer"), [("01", ["R1 02 > 1001"]), ("02", [])])
def test_q1_a_query_needs_a_connection_file_only_if_it_is_about_the_connection(light, reason, answer):
    changes = {f"{ELECTRICITY_DATA}NumExpedienteAcometida": None, f"{ELECTRICITY_DATA}MotivoConsulta": reason}
    assert light.complain("076", changes=changes) == answer


def test_q1_the_official_rejections(world, side):
    assert side.complain("007", 1, by=world.barred) == [side.step("02 70", "A2 R77", "1666")]
    assert side.complain("009", 2, cups=cups(77)) == [side.step("02 01", "A2 R29")]
    assert side.complain("009", 3, holder=Holder(IdType.NIF, "11111111A", "A", "B")) == [side.step("02 36", "A2 R64")]
    assert side.complain("003", 4, by=world.new, holder=STRANGER) == [side.step("02 11", "A2 R40", "1002")]
    assert side.complain("003", 5, holder=STRANGER) == [side.step("02 03", "A2 R12")]
    assert side.complain("009", 6, cups="") == [side.step("02 85", "A2 R74")]
    assert side.complain("003", 7, holder=STRANGER, claimant="08") == [side.accepted()]  # a tenant, say


def test_q1_what_the_gateway_cannot_know_is_no_ground(side):
    assert side.complain("009", 1) == side.complain("057", 2) == side.complain("030", 3) == [side.accepted()]
    assert side.complain("058", 4, named="999") == side.complain("029", 5, named="999") == [side.accepted()]


def test_q1_a_retailer_and_a_holder_that_have_gone_or_are_coming_can_complain(world, side):
    world.load("points", side.row(since="2026-06-01", retailer="1003") | held_by(NEWCOMER))
    assert side.complain("009", 1) == side.complain("003", 2) == [side.accepted()]
    assert side.complain("035", 3, by=world.new, holder=STRANGER) == [side.accepted("1002")]
    side.switch(8, NEWCOMER)
    assert side.complain("003", 4, by=world.new, holder=NEWCOMER) == [side.accepted("1002")]


def test_q1_a_stranger_to_the_registrys_history_is_held_since_that_may_be_short(world, side):
    assert side.complain("009", 1, by=world.new) + side.complain("009", 2, holder=STRANGER) == []
    assert [(item["kind"], str(item["due"])) for item in world.worklist()] == [("review", "2027-01-16")] * 2
    assert "has no field work" in world.cli("review", "accept", code(1), "--field-work", status=1).stderr
    assert "is not possible" in side.do("close", "--result", "01", status=1)
    world.advance_to("2027-01-13")
    assert world.act(code(1), "review_accept") == [side.accepted("1002")]
    assert side.limit()[0] == "2027-01-16"  # from its receipt
    assert world.act(code(2), "review_reject", code=side.either("03", "R12")) == [side.step("02 03", "A2 R12")]


def test_q1_a_site_can_review_a_subtype_and_reject_on_what_only_it_knows(world, side):
    world.configure(rules={"review": [f"{side.process}/*/009"]})
    assert side.complain() == []
    assert world.act(code(1), "review_reject", code=side.either("87", "R82")) == [side.step("02 87", "A2 R82")]


def test_q1_a_gas_complaint_against_a_retailer_is_held(world, gas):
    assert (gas.complain("103"), world.tasks()) == ([], ["review"])


def test_q1_a_duplicate_is_rejected_while_the_first_is_open(world, side):
    side.complain()
    world.advance_to("2027-01-12")
    [answer] = side.complain(number=2)
    assert answer == side.step("02 84", "A2 R81")
    assert code(1) in answer[side.either("Comentarios", "resultreasondesc")]
    assert side.complain(number=3, changes=side.invoice("F-2")) == [side.accepted()]
    side.do("close", "--result", "01")
    assert side.complain(number=4) == [side.accepted()]


def test_x4_the_same_file_or_the_same_code_again(world, side):
    content = side.file()
    assert world.send(content) + world.send(content) == [side.accepted()]
    assert side.complain("012") == side.either([], ["48 A2 > 1001 R78"])
    assert (world.details(code(1))["complaint"]["subtype"]["code"], world.state(code(1))) == ("009", "accepted")


def test_q1_one_with_no_cups_runs_from_end_to_end(world, side):
    [answer] = side.complain("026", cups="", holder=None)
    assert (answer, answer["CUPS"], answer["cups"], "__" in answer.name) == (side.accepted(), None, None, True)
    assert side.complain("026", 2, cups="", holder=None) == [side.step("02 84", "A2 R81")]
    assert side.complain("026", 3, cups="", holder=None, by=world.new) == [side.accepted("1002")]
    assert world.details(code(1))["concurrent"] == []
    side.do("ask", "--note", "¿Qué poste?")
    assert (side.inform("El de la esquina", cups=""), world.state(code(1))) == ([], "accepted")
    [closing] = side.do("close", "--result", "01")
    assert (closing, closing["CUPS"], closing["cups"]) == (side.step("05", "A3"), None, None)
    assert side.cancel(3, by=world.new, cups="") == [side.cancelled(to="1002")]
    world.cli("reconcile")
    world.cli("resend", closing.name)
    assert world.collect() == [side.step("05", "A3")]


def test_q1_one_with_no_cups_is_not_answered_again_after_a_restore(world, side):
    world.cli("backup")
    content = side.file("026", cups="", holder=None)
    world.drop(content)
    world.cli("once")
    restore(world, lost="both")  # so only its answer's name tells
    assert world.collect() + world.send(content) == [side.accepted()]


def test_q1_it_blocks_nothing_and_outlives_the_contract(world, side):
    side.complain()
    assert len(side.switch(2)) == 2
    world.advance_to("2027-02-01")
    assert (world.contract(side.point)[0], world.state(code(1))) == ("1002", "accepted")
    assert side.do("close", "--result", "01") == [side.step("05", "A3")]


def test_q1_its_code_is_not_taken_for_a_requests(world, light, gas):
    light.switch(1)
    light.complain("058", 1, by=world.new)
    assert world.send(e1.request(world.new, code(2), LIGHT, HOLDER, code(1)))[0] == "E1 02 > 1002"
    gas.complain(number=5)
    assert world.send(world.old.cancel("A1_04", code(5), gas.point, own_code="6")) == ["03 A2 > 1001 R41"]
    assert world.state(code(5)) == "accepted"


def test_x19_where_it_is_off_it_is_handed_on_and_can_be_taken_back(world, side):
    world.configure(site={"processes": list(FIRST)})
    content = side.file()
    assert world.send(content, name="c.xml") + side.inform("Más datos") + side.cancel() == []
    assert (world.tasks(), min(world.handoff.iterdir()).read_bytes()) == (["handed_on"] * 3, content)
    assert side.process in world.cli("check").stdout
    world.configure(site={"processes": "all"})
    world.at("2027-01-13").cli("retry", "c.xml")
    assert (world.collect(), side.limit()[0]) == ([side.accepted()], "2027-01-16")


def test_x19_one_that_is_open_when_it_is_turned_off_runs_to_its_end(world, side):
    side.complain()
    side.do("ask", "--code", "iban")
    world.configure(site={"processes": list(FIRST)})
    assert (side.inform("Aquí está"), world.tasks()) == ([], ["complaint"])
    assert side.cancel() == [side.cancelled()]


def test_sample_writes_a_complaint_of_any_subtype_and_its_cancellation(world, side):
    content = world.cli("sample", side.process, "--type", "21").stdout_bytes
    assert world.send(content) == [side.accepted()]
    assert world.details("case-1")["complaint"]["subtype"]["code"] == "021"
    if side.is_gas:
        assert world.send(world.cli("sample", "A1_46").stdout_bytes) == ["46 A2 > 1001"]


def test_x13_every_subtype_and_detail_of_the_schemas_has_words_and_no_other_has():
    assert set(subtypes.listed()) == {*SUBTYPES[False], *SUBTYPES[True]}
    ours = [detail for subtype in subtypes.listed() for detail in codes.details_of(subtype)]
    assert {detail.code for detail in ours} == {each.strip() for each in DETAILS}
    assert len({(detail.subtype, detail.result, detail.text) for detail in ours}) == len(ours)
    assert max(len(said) for each in (*ours, *subtypes.listed().values()) for said in each.text) < 80
    assert {detail.result for detail in ours} <= set(codes.Result)


@pytest.mark.parametrize("root", [r for r, (_, head) in elements.READ.items() if {"R1", "48"} & set(head.values())])
def test_x16_every_code_that_a_complaint_shows_is_in_words(root):
    sector, bare = elements.READ[root][0], []
    for path in elements.leaves_of(root):
        row, listed = elements.row_of(root, path), path[-1].type.enumeration
        is_address = re.search("(?i)province|TipoVia|Aclarador", path[-1].local_name)
        if listed and row.is_shown and not is_address:
            words = {code for codes in meanings.table(sector).get(row.element, {}).values() for code in codes}
            bare += [f"{row.element} {code}" for code in listed if code not in words]
    assert bare == []


def test_x16_a_date_and_a_code_read_as_people_write_them():
    def shown(field, value):
        return fields.as_line(Sector.GAS, [Particular(field, value)])

    assert shown("incidentperiod", "2027-01-02 2027-01-03") == "Periodo: 02/01/2027 - 03/01/2027"
    assert shown("document", "03 AB123") == "Documento del cliente: Pasaporte: AB123"
    assert (shown("conceptcontract", "77"), shown("extrainfo", "01")) == (
        "Se discute del contrato: 77",
        "Observaciones: 01",
    )


@pytest.mark.parametrize(
    ("subtype", "lacks"),
    [("076", {"cups": ""}), *((each, {"changes": {"Cliente": None}}) for each in ("001", "007", "018", "019"))],
)
def test_q1_one_that_lacks_what_only_one_public_list_requires_is_held(world, light, subtype, lacks):
    assert light.complain(subtype, **lacks) == []
    assert "it lacks data" in world.details(code(1))["held_for"][0]
    assert world.act(code(1), "review_accept") == [light.accepted()]
