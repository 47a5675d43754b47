"""A3: a new supply."""

import json

import pytest

from gateway.errors import Refused
from gateway.market.messages import CYCLE
from tests.registry.mirror import Mirror
from tests.support.editing import edited
from tests.support.electricity.a3 import FREE, PLACE, READY, SOLAR, ask
from tests.support.export import copied, registry_data
from tests.support.world import HOLDER, LIGHT, NEW, NEWCOMER, OLD, agent_row, code, cups, day, held_by, light_row


@pytest.fixture
def free(world):
    world.load("points", READY)
    return world


def test_n2_it_waits_for_the_crew_and_begins_a_contract_with_a_new_code(free, tmp_path):
    mirror = Mirror(free)
    [answer] = free.send(ask(free, when=CYCLE))
    shown = answer.values("ActuacionCampo", "TipoActivacionPrevista", "FechaActivacionPrevista", "Potencia")
    assert (answer, shown) == ("A3 02 > 1002", ("S", "C0", "2027-01-18", "3450"))
    assert "by RD 1955/2000, article 103.2" in free.cli("case", code(1)).stdout
    assert (free.advance_to("2027-01-20"), free.tasks(), free.point(FREE)["history"]) == ([], ["field_overdue"], [])

    [activation] = free.act(code(1), "field_done", new_meter="E7", reading=0)
    told = activation.values("Fecha", "CodContrato", "TensionDelSuministro", "TipoPM", "Comentarios", "IndEsencial")
    assert (activation, told) == (
        "A3 05 > 1002",
        ("2027-01-20", "900000000001", "02", "05", "Contador: E7 (AE 0)", "00"),
    )
    point = free.point(FREE)
    assert free.contract(FREE) == (NEW, NEWCOMER.id, "active")
    assert (point["meter_number"], point["next_reading"], point["cnae"]) == ("E7", day("2027-02-20"), "9820")
    mirror.follow(free)
    assert mirror.state() == Mirror(free).state()
    assert registry_data(copied(free, tmp_path, "csv"), FREE) == registry_data(free, FREE)
    assert free.send(free.old.c1(code(2), FREE, NEWCOMER)) == ["C1 02 > 1001", "C1 11 > 1002"]


@pytest.mark.parametrize(("holder", "essential"), [(HOLDER, "01"), (NEWCOMER, "00")])
def test_n2_a_point_whose_contract_ended_gets_nothing_of_it_but_its_own_holders_protection(world, holder, essential):
    world.load("points", light_row(since="2026-06-01", status="closed", essential="01", social_bonus="S"))
    world.send(ask(world, point=LIGHT, holder=holder, when=day("2027-01-25")))
    assert world.act(code(1), "field_done") == []
    assert world.advance_to("2027-01-25") == ["A3 05 > 1002"]
    point = world.point()
    assert (point["contract_code"], point["essential"], point["social_bonus"]) == ("900000000001", essential, None)


def test_n2_incident_answer_field_rejection_timeout_and_cancellation(free):
    free.send(ask(free))
    assert free.send(free.new.cancel("A3", code(1), FREE)) == ["A3 07 > 1002"]
    free.send(ask(free, 2))
    assert free.act(code(2), "field_incident", code="11") == ["A3 03 > 1002 11"]
    assert free.send(free.new.cancel("A3", code(2), FREE)) == ["A3 07 > 1002 42"]
    assert (free.send(free.new.answer_incident("A3", code(2), FREE, mended=True)), free.tasks()) == ([], ["field_work"])
    assert free.act(code(2), "field_reject", code="B3") == ["A3 04 > 1002 B3"]
    free.send(ask(free, 3))
    free.act(code(3), "field_incident", code="01")
    assert free.advance_to("2027-02-11") == ["A3 04 > 1002 A1"]
    assert free.send(free.new.cancel("A3", code(4), FREE)) == ["A3 07 > 1002 D2"]
    assert free.point(FREE)["history"] == []


@pytest.mark.parametrize(
    ("terms", "edits", "reasons"),
    [
        ({"point": cups(8, "0F")}, {}, "01"),
        ({"point": LIGHT}, {}, "21"),
        ({"powers": (9900, 9900)}, {}, "14"),
        ({"powers": (3456, 3456)}, {}, "D3"),
        ({"powers": (4000,)}, {}, "52"),
        ({"powers": (5000, 4000, 5000, 5000, 5000, 5000), "tariff": "020"}, {}, "15 17"),
        ({"when": day("2027-01-10")}, {}, "46"),
        ({"when": day("2027-02-11")}, {}, "C5"),
        ({"contract_type": "02"}, {}, "08"),
        ({"contract_type": "03", "end_date": day("2028-01-12")}, {}, "08"),
        ({"contract_type": "02", "end_date": day("2027-01-11")}, {}, "08"),
        ({"contract_type": "08"}, {}, "85"),
        ({}, {"DatosSolicitud/SolicitudTension": "S"}, "85"),
        ({"self_consumption": {"DatosCAU": SOLAR["DatosCAU"] | {"TipoSubseccion": "10"}}}, {}, "H2"),
        ({}, {"Cliente/IdCliente/Identificador": "11111111A"}, "36"),
        ({}, {"DatosSolicitud/SolicitudTension": "S", "DatosSolicitud/TensionSolicitada": "02"}, "D4"),
    ],
)
def test_n1_rejections(free, terms, edits, reasons):
    assert free.send(edited(ask(free, **terms), edits)) == [f"A3 02 > 1002 {reasons}"]


def test_n1_more_than_the_extension_rights_or_than_is_authorised_in_high_voltage(world):
    world.load("points", READY | {"extension_rights_w": "3000"})
    assert world.send(ask(world, 2)) == ["A3 02 > 1002 22"]
    world.load("points", READY | {"voltage": "15", "max_power_w": "60000", "extension_rights_w": "90000"})
    assert world.send(ask(world, powers=(70000,) * 6, tariff="020")) == ["A3 02 > 1002 A9"]


def test_n1_more_power_on_a_new_certificate_and_another_coming_contract_are_held(free):
    free.load("points", light_row(cups=FREE, since="2027-02-01"))
    assert (
        free.send(
            edited(
                ask(free, powers=(9900, 9900)),
                {
                    "DocTecnica/DatosCie/CIEElectronico/CodigoCie": "7",
                    "DocTecnica/DatosCie/CIEElectronico/SelloElectronico": "1",
                    "DocTecnica/DatosCie/ValidezCIE": "ES",
                },
            )
        )
        == []
    )
    held = " ".join(free.details(code(1))["held_for"])
    assert ("another contract from 2027-02-01" in held, "new certificate" in held) == (True, True)


def test_n2_the_sites_own_period_counts_and_once_connected_it_cannot_be_cancelled(free):
    free.configure(rules={"field_work_days": 20})
    free.send(ask(free))
    assert [str(item["due"]) for item in free.worklist()] == ["2027-01-31"]
    free.act(code(1), "field_done")
    assert free.send(free.new.cancel("A3", code(1), FREE)) == ["A3 07 > 1002 43"]


@pytest.mark.parametrize(("status", "reason"), [("blocked", "C3"), ("disqualified", "70")])
def test_n1_a_retailer_that_may_gain_no_point_is_stopped_up_to_the_activation(free, status, reason):
    free.send(ask(free))
    free.load("agents", agent_row("electricity", NEW, status=status))
    assert free.act(code(1), "field_done") == [f"A3 04 > 1002 {reason}"]
    assert free.send(ask(free, 2)) == [f"A3 02 > 1002 {reason}"]


@pytest.mark.parametrize(
    ("columns", "terms", "cause"),
    [
        ({"max_power_w": ""}, {}, "lacks the authorised power"),
        ({"contractable": "N", "not_contractable_reason": "03"}, {}, "cannot be contracted (03)"),
        ({"open_file": "N"}, {}, "file open"),
        ({"rights_expire": "2026-01-01"}, {}, "rights have expired"),
        ({"certificate_code": "C1", "certificate_expires": "2026-01-01"}, {}, "certificate has expired"),
        ({}, {"contract_type": "02", "end_date": day("2027-03-01")}, "has no certificate"),
        ({}, {"contract_type": "10"}, "no end date"),
        ({}, {"self_consumption": SOLAR}, "self-consumption"),
    ],
)
def test_n1_what_the_registry_cannot_settle_is_held(world, columns, terms, cause):
    world.load("points", READY | columns)
    assert world.send(ask(world, **terms)) == []
    [held] = world.details(code(1))["held_for"]
    assert cause in held
    assert world.act(code(1), "review_accept") + world.act(code(1), "field_done") == ["A3 02 > 1002", "A3 05 > 1002"]
    assert len(world.point(FREE)["self_consumption"]) == ("self_consumption" in terms)


def test_n2_what_the_messages_need_is_asked_of_the_operator_by_name(world):
    world.load("points", PLACE)
    world.send(ask(world))
    world.cli("reconcile")
    with pytest.raises(Refused, match=f"amend {FREE} voltage="):
        world.act(code(1), "review_accept")
    world.cli("amend", FREE, "voltage=230")
    assert world.act(code(1), "review_accept") == ["A3 02 > 1002"]
    with pytest.raises(Refused, match="smart_meter="):
        world.act(code(1), "field_done")
    world.cli("amend", FREE, "smart_meter=01")
    assert world.act(code(1), "field_done") == ["A3 05 > 1002"]


def test_n2_a_contract_that_the_erp_recorded_first_keeps_its_code_and_anothers_stops_it(free):
    free.send(ask(free))
    free.load("points", light_row(cups=FREE, since="2027-01-11", retailer=NEW, **held_by(NEWCOMER)))
    assert free.act(code(1), "field_done")[0].values("CodigoDePaso", "CodContrato") == ("05", "5001")

    other = cups(8, "0F")
    free.load("points", READY | {"cups": other})
    free.send(ask(free, 2, other))
    free.load("points", light_row(cups=other, since="2027-01-11"))
    assert (free.act(code(2), "field_done"), free.contract(other)[0]) == (["A3 04 > 1002 21"], OLD)


def test_n2_the_list_from_before_the_connection_undoes_nothing(free):
    before = free.cli("export", "points").stdout.encode()
    free.send(ask(free))
    free.act(code(1), "field_done", new_meter="E7")
    connected = json.loads(free.cli("point", FREE, "--json").stdout)
    assert free.try_load("points", before).errors == []
    assert json.loads(free.cli("point", FREE, "--json").stdout) == connected
