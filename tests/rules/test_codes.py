"""The two tables of codes: against the schemas, and as the rules and people use them."""

import re
from collections import defaultdict

import pytest

from gateway import codes
from gateway.errors import Refused
from gateway.wire.schemas import electricity_root, gas_root
from processes.code_tables import Giver
from processes.electricity import c1
from processes.electricity.codes import TABLE as ELECTRICITY
from processes.electricity.codes import Incident, Rejection
from processes.events import Verb
from processes.gas.codes import TABLE as GAS_TABLE
from processes.gas.codes import Information
from processes.gas.codes import Rejection as GasRejection
from processes.outcome import Kind
from processes.text import Reason
from tests.support.electricity.m1 import with_field_work
from tests.support.paths import ROOT
from tests.support.world import GAS, HOLDER, LIGHT, SCHEMAS, code

LISTS = [
    (ELECTRICITY.rejections, electricity_root("Rechazo"), "CodigoMotivo"),
    (ELECTRICITY.incidents, electricity_root("IncidenciasATRDistribuidor"), "CodigoMotivo"),
    (GAS_TABLE.rejections, gas_root("A441"), "resultreason"),
    (GAS_TABLE.incidents, gas_root("A2541"), "informationtype"),
]


@pytest.mark.parametrize(("table", "root", "element"), LISTS)
def test_x13_every_code_of_the_schemas_has_its_own_short_text_in_both_languages(table, root, element):
    assert set(SCHEMAS.codes(root, element)) - {row.code for row in table} == set()
    for row in table:
        assert 5 < min(map(len, row.text)) <= max(map(len, row.text)) < 80, row
        assert (row.text.en != row.text.es, bool(row.processes)) == (True, row.giver is not Giver.NOBODY), row
    assert len({row.text for row in table}) == len(list(table))


def test_x13_an_operators_rejection_goes_out_with_the_codes_own_text(world):
    with_field_work(world)
    [rejection] = world.act(code(1), "field_reject", code="08", note="Véase el contrato")
    assert rejection["Comentarios"] == "Falta la fecha de fin del contrato o no es válida: Véase el contrato"

    world.send(world.new.gas_switch("2", GAS, HOLDER))
    assert world.act("2", "field_reject", code="R92")[0]["resultreasondesc"].endswith("cerrado por causas técnicas")


@pytest.mark.parametrize(
    ("case", "verb", "given", "cause"),
    [
        (code(1), "field_incident", "06", "it is withdrawn"),
        (code(1), "field_incident", "13", "it belongs to B1/01, E1"),
        (code(1), "field_reject", "I4", "it belongs to E2"),
        (code(1), "field_reject", "32", "it belongs to B1, M1/M"),
        (code(1), "field_reject", "40", "only the gateway gives it"),
        ("2", "field_reject", "R90", "it belongs to A1_04/02"),
        ("2", "field_reject", "R28", "not in use"),
        ("2", "field_incident", "911", "it belongs to A1_04/02"),
        ("2", "field_progress", "031", "it is an incident"),
    ],
)
def test_x13_a_code_that_does_not_fit_is_not_offered_and_is_refused_with_the_cause(world, case, verb, given, cause):
    with_field_work(world)
    world.send(world.new.gas_switch("2", GAS, HOLDER, daily_kwh=60))

    offered = codes.choices(world.site, world.case(case), Verb(verb))
    assert (given in offered, len(offered) > 3) == (False, True)
    with pytest.raises(Refused, match=cause):
        world.act(case, verb, code=given)
    assert (world.collect(), world.state(case)) == ([], "field_work")


def test_x13_a_rule_that_names_another_processs_code_sends_its_cause_under_99(world, monkeypatch):
    monkeypatch.setattr(c1.PlainSwitch, "objections", lambda *_: iter([Reason("12", "desde ayer")]))
    [rejection] = world.send(world.new.c1(code(1), LIGHT, HOLDER))
    assert rejection == "C1 02 > 1002 99"
    assert rejection["Comentarios"] == "El suministro está cortado por falta de pago: desde ayer"


def test_x13_and_one_that_sends_it_past_that_is_stopped(world, monkeypatch):
    def admit(self, desk, case, *, field_work):
        desk.send(case, Kind.REJECTION, reasons=[Reason("12", "cortado")])

    monkeypatch.setattr(c1.PlainSwitch, "admit", admit)
    assert world.send(world.new.c1(code(1), LIGHT, HOLDER)) == []
    [item] = world.worklist()
    assert (item["kind"], "12 does not belong to this C1" in item["text"]) == ("failed", True)


def test_x13_a_receivers_code_of_another_process_is_passed_on_in_words(world):
    world.send(world.new.c1(code(1), LIGHT, HOLDER))
    world.advance_to("2027-01-12")
    world.send(world.new.e2(code(2), LIGHT, HOLDER, code(1), "01"))
    [rejection] = world.send(world.old.reply("E2", code(2), LIGHT, refusal="03"))
    assert (rejection, rejection["Comentarios"].endswith("titular: Motivo de ejemplo")) == ("E2 02 > 1002 99", True)


def test_x13_a_rule_that_gives_a_persons_code_fails_its_test(world, monkeypatch, foreign_codes):
    monkeypatch.setattr(c1.PlainSwitch, "objections", lambda *_: iter([Rejection.NO_ACCESS.reason()]))
    assert world.send(world.new.c1(code(1), LIGHT, HOLDER)) == ["C1 02 > 1002 26"]
    assert set(foreign_codes) == {"C1 gave 26, which only a person gives"}
    foreign_codes.clear()


def test_x13_a_persons_code_is_named_by_the_rules_only_where_they_recognise_it():
    """So a branch that no test reaches cannot give one either. Add a place only if it does not send the code."""
    recognised = {
        "electricity/base.py": "01 08 09 10 12 13",  # incidents that are dated, delay a termination or stop a crew
        "electricity/e1.py": "13",
        "electricity/m1.py": "13",
        "gas/base.py": "031 060 907 909 R84 R86",  # the same, and the rejections that are the customer's doing
    }
    tables = {
        "electricity": {
            "Rejection": (Rejection, ELECTRICITY.rejections),
            "Incident": (Incident, ELECTRICITY.incidents),
        },
        "gas": {"Rejection": (GasRejection, GAS_TABLE.rejections), "Information": (Information, GAS_TABLE.incidents)},
    }
    found = defaultdict(set)
    for path in (ROOT / "processes").rglob("*.py"):
        name, source = str(path.relative_to(ROOT / "processes")), path.read_text()
        for sector in (each for each in tables if f"from processes.{each}.codes import" in source):
            for enum, member in re.findall(rf"\b({'|'.join(tables[sector])})\.([A-Z][A-Z_\d]+)\b", source):
                members, table = tables[sector][enum]
                if table.get(members[member]).giver in (Giver.PERSON, Giver.NOBODY):
                    found[name].add(members[member].value)
        assert not re.search(r"""\b(Reason|Rejection|Incident|Information)\(["']""", source), f"{name} has a bare code"
    assert found == {name: set(listed.split()) for name, listed in recognised.items()}
