"""What the office hands over: each delivery of a message, a case as a ZIP, and the data of the monthly return."""

import hashlib
import json
import zipfile

import pytest

from gateway import publishing
from gateway.market.messages import gas_item
from tests.support.electricity import a3
from tests.support.world import GAS, HOLDER, LIGHT, NEWCOMER, agent_row, code, cups, gas_row, light_row

ONE = code(1)


@pytest.fixture
def switch(world):
    """Its request, and the four messages that it caused, all collected."""
    request = world.new.c1(ONE, LIGHT, HOLDER)
    sent = world.send(request, name="Cambio de Núria.xml") + world.advance_to("2027-01-12")
    publishing.note_collected(world.site)
    return request, sent


def messages(world):
    timeline = json.loads(world.cli("case", ONE, "--json").stdout)["timeline"]
    return {line["message"]["step"]: line["message"] for line in timeline if line["message"]}


def test_a_resend_keeps_the_first_delivery_and_adds_its_own(world, switch):
    world.at("2027-01-20").cli("resend", "msg-2")
    acceptance = messages(world)["02"]
    assert acceptance["delivered_at"] == "2027-01-12T09:00:00"
    assert [each["delivered_at"] for each in acceptance["deliveries"]] == ["2027-01-12T09:00:00", None]
    assert "in the outbox 2027-01-20 09:00, not delivered yet" in world.cli("case", ONE).stdout
    world.collect()
    publishing.note_collected(world.at("2027-01-21").site)
    shown = world.cli("case", ONE).stdout
    assert "in the outbox 2027-01-11 09:00, collected 2027-01-12 09:00" in shown
    assert "in the outbox 2027-01-20 09:00, collected 2027-01-21 09:00" in shown
    assert (messages(world)["02"]["delivered_at"][:10], messages(world)["01"]["deliveries"]) == ("2027-01-12", [])
    assert json.loads(world.cli("deadlines", "--json").stdout)[0]["delivered"] == "2027-01-12"


def test_resend_of_a_case_says_to_whom_it_sends_and_can_be_told(world, switch):
    said = world.cli("resend", ONE).stdout
    assert "It goes to 1001 Agente 1001, and to nobody else" in said
    assert ("to 1002 was C1 05 (msg-4): --to 1002" in said, world.collect()) == (True, ["C1 06 > 1001"])
    world.cli("resend", ONE, "--to", "1002")
    assert world.collect() == ["C1 05 > 1002"]
    for reference in (ONE, "msg-2"):
        assert "went to 1003" in world.cli("resend", reference, "--to", "1003", status=1).stderr
    assert world.collect() == []


def unzipped(world, tmp_path, reference, *options):
    said = world.cli("case", reference, "--zip", tmp_path / "caso.zip", *options).stdout
    with zipfile.ZipFile(tmp_path / "caso.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}, said


def test_a_zip_has_each_message_byte_for_byte_and_the_history_in_spanish(world, switch, tmp_path):
    request, sent = switch
    found, said = unzipped(world, tmp_path, ONE)
    *names, history, _ = found
    assert [found[name] for name in names] == [request, *(message.content for message in sent)]
    assert names[:2] == ["01_recibido_Cambio_de_N_ria.xml", f"02_enviado_{sent[0].name}"]
    text = found[history].decode("utf-8-sig")
    for part in (
        "Comercializadoras: 1002 Agente 1002; 1001 Agente 1001",
        "Activación: hasta el 12/01/2027, según RD 88/2026, artículo 18.2. Hecho el 12/01/2027. Entregado el 12/01",
        "Activada con efecto del 12/01/2027 (regla",
        "En el buzón el 11/01/2027 09:00:00; recogido el 12/01/2027 09:00:00.",
        hashlib.sha256(request).hexdigest(),
    ):
        assert part in text
    assert json.loads(found["case.json"]) == json.loads(world.cli("case", ONE, "--json").stdout)
    assert ("add --for CODE" in said, (tmp_path / "caso.zip").stat().st_mode & 0o077) == (True, 0)


@pytest.mark.parametrize(("retailer", "other", "steps"), [("1002", "1001", "01 02 05"), ("1001", "1002", "11 06")])
def test_a_retailers_copy_names_no_other_retailer(world, switch, tmp_path, retailer, other, steps):
    found, _ = unzipped(world, tmp_path, ONE, "--for", retailer)
    *names, history = found
    assert [f">{step}</".encode() in found[name] for name, step in zip(names, steps.split(), strict=True)] == [
        True
    ] * len(names)
    assert other not in found[history].decode("utf-8-sig") + "".join(names)


def test_a_zip_for_a_stranger_is_refused_and_leaves_the_file_as_it_was(world, switch, tmp_path):
    (target := tmp_path / "caso.zip").write_text("antes")
    assert "its parties are 1002, 1001" in world.cli("case", ONE, "--zip", target, "--for", "1003", status=1).stderr
    assert target.read_text() == "antes"
    assert "needs --zip" in world.cli("case", ONE, "--for", "1001", status=2).stderr


def test_a_zip_has_nothing_of_the_other_customers_of_a_batch_and_says_what_was_erased(world, tmp_path):
    world.load("points", gas_row(cups=cups(9)))
    items = [gas_item(number, point) | {"operationtype": "A10002"} for number, point in (("1", GAS), ("2", cups(9)))]
    world.send(world.old.gas("A1_44", "A1", items))
    found, _ = unzipped(world, tmp_path, "case-1")
    assert (len(found), cups(9).encode() in b"".join(found.values())) == (4, False)
    world.configure(upkeep={"retention_months": 20})
    publishing.note_collected(world.site)
    world.at("2029-01-01").cli("backup")
    found, _ = unzipped(world, tmp_path, "case-1")
    assert (list(found), "se ha borrado" in found["historial.txt"].decode()) == (["historial.txt", "case.json"], True)


def requests(world, *options):
    return json.loads(world.cli("report", "--requests", "--json", *options).stdout)


def test_the_returns_rows_have_what_it_groups_by(world):
    world.configure(site={"electricity_register_code": "R1-123"})
    world.load(
        "agents", *(agent_row("electricity", agent, register_code=f"r2-{agent[-1]}") for agent in ("1001", "1002"))
    )
    world.load("points", light_row(cups=cups(3)))
    world.send(world.new.c1(ONE, LIGHT, HOLDER), world.third.c1(code(2), cups(3), NEWCOMER))
    world.start("B2", "02", "--date", "2027-06-01", on=(cups(3),))
    world.at("2027-01-14").run()
    switched, rejected = requests(world)
    assert switched == {
        "case": "case-1",
        "sector": "electricity",
        "process": "C1",
        "kind": None,
        "change_type": "C3",
        "code": ONE,
        "cups": LIGHT,
        "province": "08",
        "point_type": "05",
        "tariff": "018",
        "distributor": "4321",
        "distributor_register_code": "R1-123",
        "retailer": "1002",
        "retailer_register_code": "R2-002",
        "outgoing": "1001",
        "outgoing_register_code": "R2-001",
        "received": "2027-01-11",
        "answer": "accepted",
        "answered": "2027-01-11",
        "days_to_answer": 0,
        "answer_delay": "00",
        "reasons": [],
        "incidents": 0,
        "activated": "2027-01-14",
        "days_to_activate": 3,
        "activation_delay": "05",
        "state": "activated",
        "closed": "2027-01-14",
    }
    keys = ("answer", "reasons", "outgoing", "retailer_register_code", "activation_delay")
    assert [rejected[key] for key in keys] == ["rejected", ["03"], "1001", None, None]
    assert "R2-002;1001;R2-001" in world.cli("report", "--requests", "--excel").stdout
    assert "R2-002" in world.cli("export", "agents").stdout


def test_the_next_month_can_add_those_that_were_still_open(world):
    world.load("points", a3.READY)
    world.send(a3.ask(world))
    world.act(ONE, "field_incident", code="01")
    world.at("2027-02-05").act(ONE, "field_done", no_reading="Sin contador")
    [row] = requests(world, "--with-earlier")
    keys = ("change_type", "outgoing", "incidents", "activated", "activation_delay")
    assert ([row[key] for key in keys], requests(world)) == (["C4", None, 1, "2027-02-05", "15"], [])
    assert requests(world, "--with-earlier", "--month", "2027-03") == []


def test_a_register_code_is_checked_and_an_agents_list_without_it_keeps_it(world):
    world.load("agents", agent_row("electricity", "1001", register_code="R2-415"))
    [(_, column, text)] = world.try_load("agents", agent_row("electricity", "1001", register_code="415")).errors
    assert (column, text.en) == ("register_code", "'415' is not like R2-415")
    world.load("agents", agent_row("electricity", "1001"))
    assert "R2-415" in world.cli("export", "agents").stdout


def test_an_erased_case_does_not_bring_out_the_batch_that_another_case_still_keeps(world, tmp_path):
    world.configure(upkeep={"retention_months": 20})
    items = [gas_item(number, point) | {"operationtype": "A10011"} for number, point in (("1", cups(9)), ("2", GAS))]
    world.send(world.old.gas("A1_44", "A1", items))
    publishing.note_collected(world.site)
    world.at("2029-01-01").cli("backup")
    assert list(unzipped(world, tmp_path, "case-1")[0]) == ["historial.txt", "case.json"]
    assert len(unzipped(world, tmp_path, "case-2")[0]) == 4
